"""What the parts' tolerances do: the yield, where most boards land, and the parts to blame."""

from collections import defaultdict
from collections.abc import Sequence

from rich.table import Table

from aftui.errors import counted
from aftui.requirements.most_boards import SHARE_PERCENT
from aftui.requirements.sampler import DISTRIBUTION
from aftui.requirements.sensitivity import Sensitivity
from aftui.result.design import Design
from aftui.result.yields import frequency_range_text, is_textbook
from aftui.spec.model import Spec
from aftui.views.opamp_report import Rows
from aftui.views.tables import table


def yield_rows(design: Design) -> Rows:
    spec, tally = design.spec, design.tally
    spread_rows = [
        ("Parts", f"{_tolerances(spec)}, each {DISTRIBUTION}"),
        (f"{SHARE_PERCENT}% of boards", "\n".join(_most_boards(design))),
    ]
    if not spec.asks_for_a_filter:
        return spread_rows
    low, high = tally.interval_percent
    interval = f"(95% interval {low:.1f} to {high:.1f}%)"
    rows = [("Yield", f"{tally.yield_percent:.1f}% of {counted(tally.runs, 'board')} {interval}")]
    if is_textbook(spec):
        rows.append(("Held to", f"{spec.gain_tolerance:g} dB of the ideal, as no limit is given"))
    if limit := tally.worst_limit:
        share = 100 * tally.failures[limit] / tally.runs
        rows.append(("Fails most", f"{limit}, on {share:.1f}% of boards"))
    return [*rows, *spread_rows]


def _tolerances(spec: Spec) -> str:
    """`R 1%, C 5%, C3 C4 1%`."""
    references: dict[float, list[str]] = defaultdict(list)
    for reference, percent in spec.tolerance:
        references[percent].append(reference)
    own = [f"{' '.join(names)} {percent:g}%" for percent, names in sorted(references.items())]
    return ", ".join([f"R {spec.resistor_tolerance:g}%", f"C {spec.capacitor_tolerance:g}%", *own])


def _most_boards(design: Design) -> list[str]:
    """A line for each two figures, which is what 80 columns hold."""
    most = design.figures.most_boards
    figures = [
        f"{limit.name} {limit.range_text(*most.measured[limit.name])}"
        for limit in design.board.requirements.every_limit
    ]
    figures += [f"half power {frequency_range_text(edge)}" for edge in most.half_power_hz]
    return [", ".join(figures[start : start + 2]) for start in range(0, len(figures), 2)]


def sensitivity_table(ranked: Sequence[Sensitivity]) -> Table:
    rows = [
        [
            part.reference,
            part.value_text(),
            f"{part.tolerance_percent:g}%",
            limit.name,
            f"{loss:.3f} {limit.unit}",
            f"{100 * share:.0f}%",
        ]
        for part, limit, loss, share in ranked
    ]
    return table("Part|>Value|>Off by|Worsens|>By|>Of the margin", rows)
