"""What the commands `design`, `check`, `compare` and `tradeoffs` print."""

import sys
from collections.abc import Iterator, Sequence

from rich.console import Console, Group, RenderableType
from rich.text import Text

from aftui.result.design import Design
from aftui.result.power_findings import supply
from aftui.result.wording import headline, label_of
from aftui.search.explore.cost import COST_RULE
from aftui.search.goals.compare import ComparisonRow
from aftui.search.goals.tradeoffs import Table
from aftui.views import as_found, opamp_report, plots, reports, tables, yield_report
from aftui.views.chart import draw_chart
from aftui.views.glyphs import to_ascii
from aftui.views.schematic import schematic
from aftui.views.tradeoffs import flags_text, outcome, row_notes, tradeoffs_table
from aftui.views.verdict import fitted_verdict
from aftui.views.wrapping import WholeValues

_WIDEST_PLOT, _PLOT_HEIGHT = 110, 26
_MOST_SENSITIVE = 8


def _titled(title: str, *body: RenderableType) -> Group:
    return Group(Text(), Text(title, "bold underline"), *body)


def _roots_and_sections(design: Design) -> Iterator[RenderableType]:
    if design.is_as_found:
        yield _titled("Poles and zeros", tables.roots_table(design), as_found.OWN_ROOTS_NOTE)
        yield _titled("Sections", as_found.own_sections_table(design.board))
        return
    yield _titled("Poles and zeros", tables.roots_table(design))
    coefficients = tables.coefficients_table(design), tables.coefficients_note(design)
    yield _titled("Sections", tables.sections_table(design), Text(), *coefficients)


def _parts_and_circuit(design: Design, width: int) -> Iterator[RenderableType]:
    if not design.stages:
        yield _titled("Parts", as_found.connections_table(design.board), Text())
        return
    yield _titled("Parts", *(line for _, line in tables.parts_lines(design, width)))
    yield _titled("Circuit", *(line for lines in schematic(design) for line in (*lines, Text())))


def design_report(design: Design, width: int) -> Iterator[RenderableType]:
    spec = design.spec
    yield Text(f"{spec.name}: {headline(design)}" if spec.name else headline(design), "bold")
    if spec.note:
        yield Text(spec.note)
    yield fitted_verdict(design, width)
    if design.warnings:
        yield reports.warnings(design.warnings)
    for finding in design.findings:
        if finding.code == "yield-cure" and finding.remedy:
            yield Text(f"For that, add: {flags_text(finding.remedy)}")
    if design.board.can_be_redesigned and design.meets_spec and design.yield_is_too_low:
        yield Text("For all the ways to more boards, run `aftui tradeoffs` with the same options.")
    yield from _roots_and_sections(design)
    yield from _parts_and_circuit(design, width)
    chart = plots.bode(design, plots.whole_window(design.board))
    yield Group(*draw_chart(chart, min(width, _WIDEST_PLOT), _PLOT_HEIGHT))
    yield _titled("Figures", reports.figure_facts(design, design.figures.curve))
    room = design.figures.headroom
    bench = opamp_report.opamp_rows(design.assessment)
    bench += reports.noise_rows(design, design.figures.noise)
    yield _titled("On the bench", reports.facts(bench))
    if room and spec.power != "none":
        yield Group(Text(), opamp_report.bias_table(design.assessment, room))
    if room:
        yield Group(Text(), opamp_report.levels_table(design.assessment, room))
    yield _titled("Tolerances", reports.facts(yield_report.yield_rows(design)))
    if design.spread or design.yield_is_too_low:
        ranked = design.figures.sensitivities[:_MOST_SENSITIVE]
        yield Group(Text(), yield_report.sensitivity_table(ranked))


def comparison_report(rows: Sequence[ComparisonRow], width: int) -> Iterator[RenderableType]:
    yield tables.comparison_table(rows)
    for row in rows:
        if row.refusal:
            yield Text(f"{label_of('response', row.response)}: {row.refusal}", "dim")
    if first := next((row.assessment for row in rows if row.assessment), None):
        yield from (Text(f"! {finding.text}") for finding in supply(first))
        chart = plots.comparison(first, rows, plots.whole_window(first.board))
        yield Group(Text(), *draw_chart(chart, min(width, _WIDEST_PLOT), _PLOT_HEIGHT))


def tradeoffs_report(found: Table, goal_percent: float, width: int) -> Iterator[RenderableType]:
    table, _ = tradeoffs_table(found, goal_percent, width)
    yield from (table, Text(), outcome(found, goal_percent), Text(COST_RULE, "dim"))
    if not found.rows:
        return
    numbered = [(str(number), row) for number, row in enumerate(found.rows, 1)]
    flags = [(number, flags_text(row.options)) for number, row in numbered]
    yield _titled("To build a row, add these to `aftui design`", reports.facts(flags))
    notes = [(number, row_notes(row)) for number, row in numbered]
    yield _titled("On the bench", reports.facts(notes))


def console() -> Console:
    """At least 80 wide: a narrower terminal may wrap a line, but no figure is cut short."""
    found = Console(highlight=False, markup=False, emoji=False)
    found.width = max(found.width, 80)
    return found


def show(on: Console, parts: Iterator[RenderableType], ascii_only: bool) -> None:
    with on.capture() as captured:
        on.print(WholeValues(Group(*parts)))
    text = "\n".join(line.rstrip() for line in captured.get().split("\n"))
    can_encode = "utf" in (sys.stdout.encoding or "").lower()
    sys.stdout.write(text if can_encode and not ascii_only else to_ascii(text))
