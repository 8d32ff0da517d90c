"""The AC sweep that an exported deck or sheet sets up: fine enough to show every feature."""

import math
from itertools import pairwise
from typing import NamedTuple

from aftui.assessment.assessment import Assessment

_LEAST_POINTS_PER_DECADE = 50
# Across a resonance's half-power width. The sweep then misses its peak by 0.04 dB at most.
_POINTS_PER_FEATURE = 10
_MOST_POINTS = 100_000  # a few seconds in ngspice; a finer sweep covers less of the skirts
_LEAST_DAMPING_SHOWN = 1e-7  # a root nearer to the axis than this is on it


class Sweep(NamedTuple):
    low_hz: float
    high_hz: float
    points_per_decade: int

    @property
    def points(self) -> int:
        return math.ceil(self.points_per_decade * math.log10(self.high_hz / self.low_hz)) + 1


def sweep_for(built: Assessment) -> Sweep:
    low, high = built.board.ideal.span
    features = _features(built)
    narrowest = min((width for _, width in features), default=math.inf)
    per_decade = math.ceil(_POINTS_PER_FEATURE * math.log(10) / narrowest)
    sweep = Sweep(low, high, max(per_decade, _LEAST_POINTS_PER_DECADE))
    if sweep.points <= _MOST_POINTS:
        return sweep
    centres = [centre for centre, _ in features]
    skirt = 10 ** (_MOST_POINTS / 2 / per_decade)
    return Sweep(max(low, min(centres) / skirt), min(high, max(centres) * skirt), per_decade)


def _features(built: Assessment) -> list[tuple[float, float]]:
    """The frequency of each resonance, notch and band, and its width over that frequency."""
    low, high = built.board.ideal.span
    roots = built.circuit.poles + built.circuit.zeros
    # A root's width is 1/Q. A zero on the axis has none: the poles beside it shape its notch.
    ideal_zeros = [zero for section in built.board.ideal.sections for zero in section.zeros]
    if not any(zero.real and zero.imag for zero in ideal_zeros):
        roots = built.circuit.poles
    features = [
        (abs(root) / math.tau, 2 * abs(root.real) / abs(root))
        for root in roots
        if root.imag and abs(root.real) > _LEAST_DAMPING_SHOWN * abs(root)
    ]
    edges = sorted(built.spec.pass_edges + built.spec.stop_edges)
    features += [(below, math.log(above / below)) for below, above in pairwise(edges)]
    return [(centre, width) for centre, width in features if low <= centre <= high]
