"""The panes that list what a design is: roots, sections, figures and warnings."""

from collections.abc import Iterable, Iterator

from rich.console import RenderableType
from rich.text import Text
from textual.binding import Binding

from aftui.analysis.figures import CurveFigures
from aftui.errors import printable
from aftui.progress import Progress
from aftui.result.design import Design
from aftui.result.wording import headline, label_of
from aftui.search.cascade.circuit_choice import able_topologies
from aftui.spec.options import OPTIONS
from aftui.tui.dialogs import Menu
from aftui.tui.panes.base import BLANK, AnalysisPane, Pane, RowPicker
from aftui.views import as_found, plots, reports, tables
from aftui.views.chart import draw_chart

_LEAST_MAP_HEIGHT = 12


class PolesPane(Pane):
    hint = "↑ ↓ scroll  Esc form"

    def why_not(self, design: Design) -> str:
        return "" if design.sections else "This circuit has no poles and no zeros."

    def draw(self, design: Design) -> Iterable[RenderableType]:
        table = tables.roots_table(design)
        height = max(self.room.height - table.row_count - 1, _LEAST_MAP_HEIGHT)
        height -= height % 2  # which leaves an odd number of rows, with the real axis on one
        chart = plots.pole_zero_map(design, self.room.width, height)
        return [*draw_chart(chart, self.room.width, height), table]


class SectionsPane(RowPicker):
    BINDINGS = [Binding("enter", "topology", "Choose this section's topology")]
    hint = "Enter topology  Esc form"

    def hint_for(self, design: Design) -> str:
        return "Esc form" if design.is_as_found else self.hint

    def draw(self, design: Design) -> Iterator[RenderableType]:
        if design.is_as_found:
            self.rows = []
            yield from (as_found.own_sections_table(design.board), BLANK, as_found.OWN_ROOTS_NOTE)
            return
        self.rows = list(range(1, len(design.board.ideal.sections) + 1))
        yield from (tables.sections_table(design), BLANK)
        yield from (tables.coefficients_table(design), tables.coefficients_note(design))

    def action_topology(self) -> None:
        if self.design is None or self.design.is_as_found:
            return
        if self.design.board.netlist.has_ladder:
            self.notify(
                "A ladder is one circuit for all the sections. Change Topology in the form."
            )
            return
        number, first_order = (
            self.picked + 1,
            self.design.board.ideal.sections[self.picked].order == 1,
        )
        option = OPTIONS["first_order" if first_order else "topology"]
        able = (
            option.codec.choices
            if first_order
            else able_topologies(self.design.board.ideal.sections[self.picked])
        )
        names = list(dict.fromkeys(["auto", *able]))

        def adopt(key: str | None) -> None:
            state = self.designer.state
            if key and first_order:
                self.designer.change(state.edited(first_order=names[int(key) - 1]))
            elif key:
                self.designer.change(
                    state.with_entry("section_topology", number, names[int(key) - 1])
                )

        entries = [(str(index), label_of(option.name, name)) for index, name in enumerate(names, 1)]
        spec = self.design.spec
        now = (
            spec.first_order
            if first_order
            else dict(spec.section_topology).get(number, spec.topology)
        )
        menu = Menu(
            f"Circuit for section {number}", entries, at=names.index(now) if now in names else 0
        )
        self.app.push_screen(menu, adopt)


class FiguresPane(AnalysisPane[CurveFigures]):
    hint = "Esc form"

    def inputs(self) -> object:
        return self.designer.error

    def analyse(self, design: Design, progress: Progress) -> CurveFigures:
        return design.figures.curve

    def draw_result(self, design: Design, result: CurveFigures) -> Iterator[RenderableType]:
        if self.designer.error:
            yield from (Text(f"! {printable(str(self.designer.error))}", "red"), BLANK)
        yield Text(headline(design), "bold")
        yield from map(Text, filter(None, (design.spec.name, design.spec.note)))
        yield from (Text("  ").join(reports.verdict_parts(design)[:-1]), BLANK)
        if design.warnings:
            yield from (reports.warnings(design.warnings), BLANK)
        yield reports.figure_facts(design, result)
