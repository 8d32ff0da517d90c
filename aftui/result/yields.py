"""What is made of a yield: whether it is enough, and the words for it."""

import math
from collections.abc import Iterator, Sequence

from aftui.assessment.assessment import Assessment
from aftui.errors import counted
from aftui.requirements.most_boards import SHARE_PERCENT, MostBoards, Range
from aftui.requirements.sampler import Tally
from aftui.result.finding import Finding, Remedy, note, warning
from aftui.spec.model import Spec
from aftui.spec.quantities import format_quantity
from aftui.spec.unchecked import HALF_POWER_DB

MOST_PERCENT = 90.0  # "most boards", where the spec has no target
_PREFIXES = {1e6: "MHz", 1e3: "kHz"}
_MOST_EDGES = 2  # more would not fit on the verdict's line


def is_textbook(spec: Spec) -> bool:
    """Whether the user set no limit, so that the circuit is only held to its ideal curve."""
    has_edge = spec.stop_edges or (spec.section and spec.pass_edges)
    has_limit = (
        has_edge or spec.has_step_limits or spec.limit or spec.target_yield or spec.curve_file
    )
    return not has_limit and spec.is_held_to_our_limit


def share_matters(spec: Spec, tally: Tally) -> bool:
    """Whether the verdict states the share: a textbook design's counts only if boards oscillate."""
    return not is_textbook(spec) or tally.failures["stability"] > 0


def enough_percent(spec: Spec) -> float:
    return spec.target_yield or MOST_PERCENT


def is_too_low(spec: Spec, tally: Tally) -> bool:
    return share_matters(spec, tally) and tally.yield_percent < enough_percent(spec)


def gain_strays(most: MostBoards, nominal_db: float) -> bool:
    """Whether boards lose or gain more than half the power where the gain is read."""
    return max(abs(end - nominal_db) for end in most.measured["gain"]) > HALF_POWER_DB


def stray_gain_text(most: MostBoards) -> str:
    lowest, highest = most.measured["gain"]
    return (
        f"The tolerances detune this filter: {SHARE_PERCENT}% of boards have a gain between "
        f"{lowest:.1f} and {highest:.1f} dB. It needs tighter parts, or trimming."
    )


def percent_text(percent: float, goal: float, places: int = 0) -> str:
    """Rounded, but never up to the goal or to 100, which it would then seem to reach."""
    rounded = round(percent, places)
    if percent < goal <= rounded or percent < 100 <= rounded:
        rounded -= 10**-places
    return f"{rounded:.{places}f}"


def share_text(tally: Tally) -> str:
    """`27%`. A sample cannot show that no board passes, so a share near 0 reads `under 3%`."""
    if tally.yield_percent < 1:
        return f"under {math.ceil(tally.interval_percent[1])}%"
    return f"{percent_text(tally.yield_percent, MOST_PERCENT)}%"


def low_share_text(tally: Tally) -> str:
    return share_text(tally) if tally.yield_percent < 1 else f"only {share_text(tally)}"


def yield_findings(built: Assessment, tally: Tally, cure: Remedy | None) -> Iterator[Finding]:
    """Without a target, a board that fails with nominal parts has had its say already."""
    if not built.spec.asks_for_a_filter:
        if built.verdict.stable and (unstable := tally.failures["stability"]):
            yield warning(
                "some-oscillate",
                f"The tolerances make {100 * unstable / tally.runs:.2g}% of boards oscillate.",
            )
        return
    if not is_too_low(built.spec, tally):
        return
    if target := built.spec.target_yield:
        percent = percent_text(tally.yield_percent, target, 1)
        yield warning(
            "low-yield", f"The yield, {percent}%, is below the target of {target:g}%.", cure
        )
        yield note("fails-most", f"The limit that fails on most boards is {tally.worst_limit}.")
    elif built.meets_spec:
        share = low_share_text(tally).capitalize()
        yield warning(
            "low-yield", f"{share} of boards meet the spec; {tally.worst_limit} fails most.", cure
        )
        if built.spec.has_step_limits and tally.worst_limit == "deviation":
            yield note("step-yield", _step_apart_from_curve(tally))


def too_few_runs(asked: Tally, stated: Tally) -> Finding:
    boards = counted(stated.runs, "board")
    words = (
        f"With runs at {asked.runs}, chance would decide the yield, so it is stated on {boards}."
    )
    return note("few-runs", words, {"runs": None})


def _step_apart_from_curve(tally: Tally) -> str:
    """With no stopband the curve is held to the ideal too, which can hide how the step fares."""
    names = [name for name in ("settling", "overshoot") if name in tally.failures]
    shares = [f"{name} fails on {100 * tally.failures[name] / tally.runs:.0f}%" for name in names]
    return (
        f"Of the limits in time, {' and '.join(shares)}; frequency-tolerance and gain-tolerance "
        "say how far the curve may be off the ideal."
    )


def frequency_range_text(frequencies: Range) -> str:
    """`0.96 to 1.04 kHz`: in one unit, with digits enough to tell the two ends apart."""
    lowest, highest = frequencies
    if not math.isfinite(lowest):
        return "not found"
    if math.isclose(lowest, highest, rel_tol=1e-5):
        return format_quantity(highest, "Hz", 4)
    scale = next((scale for scale in _PREFIXES if highest >= scale), 1.0)
    for_three_digits = 2 - math.floor(math.log10(highest / scale))
    for_the_width = -math.floor(math.log10((highest - lowest) / scale))
    places = max(for_three_digits, for_the_width, 0)
    return (
        f"{lowest / scale:.{places}f} to {highest / scale:.{places}f} {_PREFIXES.get(scale, 'Hz')}"
    )


def landing_text(spec: Spec, most: MostBoards) -> str:
    """Where a textbook design's boards land: its edges, or else how far off the ideal they are."""
    edges = most.half_power_hz
    if 0 < len(edges) <= _MOST_EDGES and not (spec.is_followed_throughout and not spec.pass_edges):
        return f"{_name_of_edges(spec, edges)} {', '.join(map(frequency_range_text, edges))}"
    if "phase" in most.measured:
        return f"phase within {most.measured['phase'].highest:.1f} deg"
    return f"off ideal within {most.measured['deviation'].highest:.2f} dB"


def _name_of_edges(spec: Spec, edges: Sequence[Range]) -> str:
    """A pass edge with another loss than half power is not the frequency that is shown."""
    if spec.pass_edges and not math.isclose(spec.ripple_db, HALF_POWER_DB, rel_tol=0.01):
        return "-3 dB at"
    return "edge" if len(edges) == 1 else "edges"
