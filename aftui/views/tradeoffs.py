"""The table of trade-offs: the ways to build one spec, cheapest first."""

import shlex
import textwrap
from collections.abc import Mapping
from itertools import accumulate

from rich.console import Group
from rich.table import Table as TextTable
from rich.text import Text

from aftui.result.findings import findings_beyond_the_verdict
from aftui.result.wording import label_of
from aftui.result.yields import percent_text
from aftui.search.goals.tradeoffs import Row, Table
from aftui.spec.lists import TOPOLOGY
from aftui.views import reports
from aftui.views.opamp_report import input_impedance
from aftui.views.tables import NONE, table
from aftui.views.verdict import AMBER

_HEADINGS = "#  |>Order|Topology|>Op-amps|>Parts|>Cost|>Yield|Tight parts"
_LEAST_TIGHT_WIDTH = 12


def tradeoffs_table(
    found: Table, goal_percent: float, width: int, adopted: Row | None = None
) -> tuple[TextTable, list[int]]:
    """The table, and the line on which each row starts: a long list of tight parts is wrapped."""
    figures = [
        [
            _number_cell(number, row, row is adopted),
            Text(str(row.assessment.board.order)),
            Text(_topologies(row)),
            Text(str(row.assessment.board.opamp_count)),
            Text(str(len(row.assessment.board.passives))),
            Text(f"{row.cost:.1f}"),
            _yield_cell(row, goal_percent),
        ]
        for number, row in enumerate(found.rows, 1)
    ]
    all_headings = _HEADINGS
    if any("response" in row.options for row in found.rows):  # as with `response auto`
        all_headings = all_headings.replace("|", "|Response|", 1).replace("|>Parts", "")
        for cells, row in zip(figures, found.rows, strict=True):
            del cells[4]  # the count of parts gives way, so that 80 columns hold the table
            cells.insert(1, Text(label_of("response", row.assessment.spec.response)))
    headings = all_headings.replace(">", "").split("|")[:-1]
    used = sum(max(map(len, column)) + 2 for column in zip(headings, *figures, strict=True))
    room = max(width - used, _LEAST_TIGHT_WIDTH)
    tight = [textwrap.wrap(row.tight or NONE, room) for row in found.rows]
    rows = [[*cells, Text("\n".join(lines))] for cells, lines in zip(figures, tight, strict=True)]
    return table(all_headings, rows), list(accumulate(map(len, tight), initial=1))[:-1]


def _number_cell(number: int, row: Row, is_adopted: bool) -> Text:
    """A row's warnings stand below the table, where they may be out of sight, so it is marked."""
    mark = "!" if findings_beyond_the_verdict(row.assessment) else ""
    return Text.assemble(str(number), (mark, AMBER), " •" if is_adopted else "")


def _topologies(row: Row) -> str:
    """What `auto` has picked, where that is one family."""
    picked = {
        stage.circuit.topology for stage in row.assessment.board.stages
    } & TOPOLOGY.choices.keys()
    return picked.pop() if len(picked) == 1 else row.assessment.spec.topology


def _yield_cell(row: Row, goal_percent: float) -> Text:
    words = f"{percent_text(row.yield_percent, goal_percent, 1)}%"
    return Text(words, "bold green" if row.yield_percent >= goal_percent else AMBER)


def outcome(found: Table, goal_percent: float) -> Text:
    """The cheapest row that reaches the goal, or else what would have to give."""
    for number, row in enumerate(found.rows, 1):
        if row.yield_percent >= goal_percent:
            cheapest = "cheapest" if found.is_complete else "cheapest so far"
            return Text(
                f"Row {number} is the {cheapest} with a yield of {goal_percent:g}% or more."
            )
    return Text.assemble(("! ", AMBER), found.shortfall) if found.shortfall else Text()


def row_notes(row: Row) -> Group:
    """What the cost leaves out: a cheaper circuit may load its source, or have more offset."""
    warnings = reports.warnings(own.text for own in findings_beyond_the_verdict(row.assessment))
    return Group(Text(f"Input: {input_impedance(row.assessment)}"), warnings)


def flags_text(options: Mapping[str, object]) -> str:
    """As they are typed in a shell. Each item of a list gets its own flag, so a line can wrap."""
    items = [(flag, item) for flag, text in options.items() for item in str(text).split(";")]
    return " ".join(f"--{flag} {shlex.quote(item.strip())}" for flag, item in items)
