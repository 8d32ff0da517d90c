"""Every response on the present spec; Enter adopts one."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text
from textual.binding import Binding

from aftui.files.stock import read_stock
from aftui.progress import Progress
from aftui.result.design import Design
from aftui.result.wording import why_not_redesigned
from aftui.search.goals.compare import NOT_CARRIED_OVER, ComparisonRow, compare
from aftui.spec.options import OPTIONS
from aftui.tui.panes.base import AnalysisPane, RowPicker
from aftui.views import plots, tables
from aftui.views.chart import draw_chart


class ComparePane(RowPicker, AnalysisPane[list[ComparisonRow]]):
    BINDINGS = [Binding("enter", "adopt", "Adopt this response")]
    hint = "Enter adopt  Esc form"

    def why_not(self, design: Design) -> str:
        return why_not_redesigned(design)

    def retry(self) -> None:
        super().retry()
        aim = self.designer.design.board.aim if self.designer.design else None
        responses = list(OPTIONS["response"].codec.choices)
        self.picked = responses.index(aim.response) if aim else 0

    def inputs(self) -> object:
        return self.picked

    def analyse(self, design: Design, progress: Progress) -> list[ComparisonRow]:
        return compare(design.spec, read_stock(design.spec.stock), progress)

    def draw_result(self, design: Design, result: list[ComparisonRow]) -> Iterator[RenderableType]:
        self.rows = list(range(1, len(result) + 1))
        self.picked = min(self.picked, len(result) - 1)
        yield tables.comparison_table(result, design.board.aim.response if design.board.aim else "")
        refusal = Text(result[self.picked].refusal)
        height = self.room.height - len(result) - 1
        if refusal:
            yield refusal
            height -= len(self.to_strips([refusal]))
        chart = plots.comparison(
            design.assessment, result, plots.whole_window(design.board), self.picked
        )
        yield from draw_chart(chart, self.room.width, max(height, 7))

    def action_adopt(self) -> None:
        if isinstance(self.result, list) and (built := self.result[self.picked].assessment):
            changes = dict.fromkeys(NOT_CARRIED_OVER, "") | {"response": built.spec.response}
            if self.designer.state.value("response") == "auto" and built.spec.ripple:
                changes["ripple"] = built.spec.texts()["ripple"]  # the limit that the row keeps
            if built.spec.topology != self.designer.state.value("topology"):
                changes["topology"] = built.spec.topology
            self.designer.change(self.designer.state.edited(**changes))
