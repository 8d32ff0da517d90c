"""Limits that no filter could keep together are named before any search."""

from collections.abc import Iterator
from itertools import combinations

from aftui.errors import SpecError, quoted
from aftui.spec.limits import GivenLimit
from aftui.spec.unchecked import UncheckedSpec


def check_limits(spec: UncheckedSpec) -> None:
    own = [limit._replace(text=quoted(limit.text)) for limit in spec.limit]
    pairs = [*combinations(own, 2), *((a, b) for a in own for b in _implied_by_edges(spec))]
    for first, second in pairs:
        if _contradict(first, second):
            raise SpecError("limit", f"{first} contradicts {second}; ease one of the two")


def _contradict(first: GivenLimit, second: GivenLimit) -> bool:
    if first.figure != second.figure or first.is_ceiling == second.is_ceiling:
        return False
    ceiling, floor = (first, second) if first.is_ceiling else (second, first)
    (low, high), (start, end) = (limit.band_hz or (0, 0) for limit in (ceiling, floor))
    if ceiling.figure == "delay-ripple":
        # A small ripple over one range rules out a large one only inside it.
        return floor.value >= ceiling.value and low <= start and end <= high
    return floor.value >= ceiling.value and low <= end and start <= high


def _implied_by_edges(spec: UncheckedSpec) -> Iterator[GivenLimit]:
    """The gains that the passband and the stopband allow at the most and at the least."""
    if not spec.limit or spec.section or not spec.pass_edges or spec.gain_at:
        return
    reach_db = spec.ripple_db + spec.gain_tolerance
    is_followed = not spec.stop_edges and spec.response == "custom"
    for band in [] if is_followed else spec.bands_of(spec.pass_edges, passes=True):
        words = f"the passband, which has a gain of {spec.gain:.4g} dB"
        yield GivenLimit(words, "gain", True, spec.gain + reach_db, band)
        yield GivenLimit(words, "gain", False, spec.gain - reach_db, band)
    for band in spec.bands_of(spec.stop_edges, passes=False):
        words = f"the stopband, which is {spec.attenuation:g} dB down"
        yield GivenLimit(words, "gain", True, spec.gain + reach_db - spec.attenuation, band)
