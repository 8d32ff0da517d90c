"""The ways to build the present spec, cheapest first; Enter adopts one."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from rich.console import Group, RenderableType
from rich.text import Text
from textual.binding import Binding

from aftui.errors import SpecError
from aftui.files.stock import read_stock
from aftui.progress import Progress
from aftui.result.design import Design
from aftui.result.wording import why_not_redesigned
from aftui.search.explore.cost import COST_RULE
from aftui.search.goals.tradeoffs import Row, Table, goal_percent, tradeoffs
from aftui.spec.model import Spec
from aftui.spec.options import option_name
from aftui.spec.overriding import overridden
from aftui.tui.panes.base import BLANK, AnalysisPane, RowPicker
from aftui.views import reports
from aftui.views.tradeoffs import flags_text, outcome, row_notes, tradeoffs_table

# What a row may set. Adopting one puts the rest back as they were before any was adopted.
_ROW_OPTIONS = (
    "response",
    "ripple",
    "order",
    "topology",
    "centring",
    "tolerance",
    "resistor_tolerance",
    "capacitor_tolerance",
)


class _Adoption(NamedTuple):
    """The options that a row governs, as text; empty where one is left out."""

    before: Mapping[str, str]
    after: Mapping[str, str]

    def holds_in(self, spec: Spec) -> bool:
        texts = spec.texts()
        return all(texts.get(name, "") == text for name, text in self.after.items())


def _adoption_of(row: Row, spec: Spec) -> _Adoption:
    options = {option_name(flag): text for flag, text in row.options.items()}
    before, after = spec.texts(), Spec(**overridden(spec.given(), options)).texts()
    names = [*_ROW_OPTIONS, *options]
    return _Adoption(*({name: texts.get(name, "") for name in names} for texts in (before, after)))


def _precomputed(table: Table) -> Table:
    """A board keeps the figures behind its notes. A ladder's would stall the keys if drawn cold."""
    for row in table.rows:
        row_notes(row)
    return table


class TradeoffsPane(RowPicker, AnalysisPane[Table]):
    BINDINGS = [Binding("enter", "adopt", "Adopt this row; Ctrl+Z takes it back")]
    hint = "Enter adopt  PgDn the row's notes  Esc stop, or form"
    _adoptions: tuple[_Adoption, ...] = ()  # the latest first

    def why_not(self, design: Design) -> str:
        return why_not_redesigned(design)

    def subject(self, design: Design) -> Spec:
        """The spec without any row that is adopted, so that adopting one keeps the table."""
        for adoption in self._adoptions:
            if adoption.holds_in(design.spec):
                with suppress(SpecError):  # later edits may have made the row's order necessary
                    return design.spec.but(**{n: t or None for n, t in adoption.before.items()})
        return design.spec

    @property
    def is_searching(self) -> bool:
        return self.designer.analysing.is_busy

    def inputs(self) -> object:
        return self.picked

    def analyse_in_steps(
        self, design: Design, progress: Progress, show: Callable[[Table], None]
    ) -> Table:
        spec = self.subject(design)
        show(Table([]))  # the rows for an earlier spec must not be adopted meanwhile
        stock = read_stock(spec.stock)
        return tradeoffs(spec, stock, progress, lambda table: show(_precomputed(table)))

    def draw_result(self, design: Design, result: Table) -> Iterator[RenderableType]:
        spec = self.subject(design)
        goal = goal_percent(spec)
        adopted = (row for row in result.rows if _adoption_of(row, spec).holds_in(design.spec))
        table, self.rows = tradeoffs_table(result, goal, self.room.width, next(adopted, None))
        yield from (table, BLANK, outcome(result, goal))
        if result.rows:
            self.picked = min(self.picked, len(result.rows) - 1)
            picked = result.rows[self.picked]
            flags = Text(flags_text(picked.options))
            yield reports.facts([(f"Row {self.picked + 1}:", Group(row_notes(picked), flags))])
        yield from (BLANK, Text(COST_RULE, "dim"))

    def action_adopt(self) -> None:
        designer = self.designer
        if not (self.design and designer.design and isinstance(self.result, Table) and self.rows):
            return
        spec = self.subject(self.design)
        if designer.error or spec != self.subject(designer.design):
            self.notify("These rows are for an earlier spec.", timeout=2)
            return
        adoption = _adoption_of(self.result.rows[self.picked], spec)
        self._adoptions = (adoption, *self._adoptions)
        # The row's yield is that of its own parts, so none are kept.
        designer.change(designer.state.locking(()).edited(**adoption.after))
