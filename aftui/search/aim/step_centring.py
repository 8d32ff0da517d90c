"""The shapes on offer for a spec with limits in time or with no passband, and their steps."""

import math
from collections.abc import Iterator

import numpy as np

from aftui.requirements.limit import SLACK
from aftui.response import prototypes
from aftui.response.approximation import band_map, order_step
from aftui.response.placement import WITH_ZEROS, own_stop_edge, placements
from aftui.response.prototypes import Roots
from aftui.response.section import Array
from aftui.response.step import StepGrid, coarse_detail
from aftui.spec.aim import Shape
from aftui.spec.model import Spec

_SHARES_OF_ROOM = (0.15, 0.3, 0.5, 0.7, 0.85)
# Against a stop edge alone. Sections that move apart lift a lobe by about 0.5 dB for each per cent.
_LOBE_DB_PER_PERCENT = 0.5


def shapes_in_time(spec: Spec, order: int) -> Iterator[tuple[Shape, Roots]]:
    """Each shape that meets the limits in time and in frequency, with its prototype."""
    for own in placements(spec, order, band_map(spec).stop_edge):
        if own.meets(spec):
            curve = own.ripple_db, own.attenuation_db
            prototype = prototypes.prototype(spec.response, order, *curve)
            for share in _SHARES_OF_ROOM:
                edge = own.edge_at(spec, share)
                yield Shape(*curve, edge), prototype.scaled(edge)


def shape_clear_of_stop_edge(spec: Spec, order: int, percent: float) -> Shape:
    """Moved from the stop edge by as much as the parts' tolerances can move it back.

    `percent` is the sum of a resistor's tolerance and a capacitor's.
    """
    guard = 1 + percent / 100
    if spec.is_banded:
        # The centre moves by that share, which is 2/width as much on the prototype's axis.
        guard = 1 + percent / 100 * math.hypot(1, 2 / band_map(spec).width)
    attenuation_db = spec.attenuation
    if spec.response in WITH_ZEROS:
        attenuation_db += _LOBE_DB_PER_PERCENT * percent
    poles = order // order_step(spec)
    stop_edge = own_stop_edge(spec.response, poles, spec.ripple_db, attenuation_db)
    return Shape(spec.ripple_db, attenuation_db, 1 / (stop_edge * min(guard, 2)))


class BoardSteps:
    """Which boards keep the limits in time, each board with its own errors in f0 and in Q.

    Shapes that differ only in frequency have the same steps on another time scale, so each curve
    is worked out once.
    """

    def __init__(self, spec: Spec, frequency_errors: Array, q_errors: Array) -> None:
        """Both are [board, pole] in nepers, for poles in the order of their imaginary parts."""
        self._spec = spec
        self._frequency_errors, self._q_errors = frequency_errors, q_errors
        self._figures: dict[bytes, tuple[Array, Array]] = {}

    def passing(self, roots: Roots) -> Array:
        """[board]"""
        spec, size = self._spec, np.abs(roots.poles).max()
        unit = roots.scaled(1 / size)
        key = np.abs(np.concatenate([unit.poles.real, unit.zeros])).round(8).tobytes()
        if key not in self._figures:
            self._figures[key] = self._overshoot_and_settling(unit)
        overshoot, settling = self._figures[key]
        most_percent = math.inf if spec.overshoot is None else spec.overshoot + SLACK
        in_time = settling / size <= (spec.settling_time or math.inf)
        return np.asarray(in_time & (overshoot <= most_percent))

    def _overshoot_and_settling(self, roots: Roots) -> tuple[Array, Array]:
        """A higher Q takes a pole nearer to the axis, at the same distance from the origin."""
        poles = roots.poles[np.argsort(roots.poles.imag)]
        damping = np.minimum(-poles.real / np.abs(poles) * np.exp(-self._q_errors), 1)
        direction = -damping + 1j * np.sign(poles.imag) * np.sqrt(1 - damping**2)
        moved = np.abs(poles) * np.exp(self._frequency_errors) * direction
        grid = StepGrid(poles, self._spec.settling_band / 100, None, coarse_detail(roots))
        figures = grid.figures(grid.gains_of(Roots(roots.zeros, moved)))
        return figures.overshoot_percent, figures.settling_s
