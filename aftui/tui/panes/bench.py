"""Will it work on the bench: the op-amps' limits, noise, and tolerances."""

from collections.abc import Callable, Iterator

from rich.console import RenderableType
from rich.text import Text

from aftui.analysis.noise import Noise
from aftui.errors import listed
from aftui.progress import Progress
from aftui.requirements.sensitivity import Sensitivity
from aftui.result.design import Design
from aftui.result.misses import opamp_at_fault, opamp_is_at_fault
from aftui.result.trials import Trials, passing_presets
from aftui.tui.panes.base import BLANK, AnalysisPane
from aftui.views import opamp_report, plots, reports, yield_report
from aftui.views.chart import draw_chart


class OpAmpPane(AnalysisPane[str]):
    """Its result is the words on which presets pass; the board keeps the other figures."""

    hint = "↑ ↓ scroll  Esc form"

    def analyse_in_steps(
        self, design: Design, progress: Progress, show: Callable[[str], None]
    ) -> str:
        opamp_report.opamp_rows(design.assessment)
        show("trying each preset")
        names, without = passing_presets(design.assessment, Trials(design.assessment, progress))
        if names and without:
            return f"{', '.join(names)}; but only without {listed(without)}"
        return ", ".join(names) or "no preset"

    def draw_result(self, design: Design, result: str) -> Iterator[RenderableType]:
        built = design.assessment
        if opamp_is_at_fault(built):
            yield from (Text(f"! {opamp_at_fault(built)}"), BLANK)
        yield reports.facts(
            [*opamp_report.opamp_rows(built, figures_follow=True), ("These pass", result)]
        )
        if built.figures.headroom and built.spec.power != "none":
            yield from (BLANK, opamp_report.bias_table(built, built.figures.headroom))
        if built.figures.headroom:
            yield from (BLANK, opamp_report.levels_table(built, built.figures.headroom))
        if built.spec.opamp_model.sources:
            yield from (BLANK, opamp_report.figures_table(built.spec.opamp_model))


class NoisePane(AnalysisPane[Noise]):
    hint = "Esc form"

    def analyse(self, design: Design, progress: Progress) -> Noise:
        return design.figures.noise

    def draw_result(self, design: Design, result: Noise) -> Iterator[RenderableType]:
        rows = reports.noise_rows(design, result)
        yield reports.facts(rows)
        yield from draw_chart(
            plots.noise_density(result), self.room.width, self.room.height - len(rows)
        )


class YieldPane(AnalysisPane[list[Sensitivity]]):
    hint = "↑ ↓ scroll  Esc form"

    def inputs(self) -> object:
        return self.designer.is_sampling

    def analyse(self, design: Design, progress: Progress) -> list[Sensitivity]:
        return design.figures.sensitivities

    def draw_result(self, design: Design, result: list[Sensitivity]) -> Iterator[RenderableType]:
        if design.spread and not design.awaits_yield:
            yield reports.facts(yield_report.yield_rows(design))
        else:
            waiting = self.designer.is_sampling or design is not self.designer.design
            yield Text(
                "Building boards…\n\n" if waiting else "No runs were made; Ctrl+Y makes them.\n\n"
            )
        height = max(self.room.height // 2, 9)
        yield from draw_chart(
            plots.envelope(design, plots.whole_window(design.board)), self.room.width, height
        )
        yield yield_report.sensitivity_table(result)
