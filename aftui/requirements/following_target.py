"""The limit that holds a circuit to the curve of a file, and not to the roots fitted to that."""

from dataclasses import dataclass, field

import numpy as np

from aftui.analysis.response import CircuitResponse
from aftui.requirements.following import FollowsCurve, nearness
from aftui.requirements.grid import Curves, Region
from aftui.requirements.limit import Check, ErrorPlot
from aftui.response.ideal import IdealResponse
from aftui.response.section import Array
from aftui.response.targets import gain_db_of, target_of

_STRETCHES = 40  # of the target; from each, many boards are measured at two points only


@dataclass(frozen=True, eq=False)
class _WithPoints(Region):
    points_hz: Array = field(kw_only=True)  # all of them, for the verdict
    worst_hz: Array = field(kw_only=True)

    def sampled(self, ideal: IdealResponse, density: float) -> Array:
        return np.union1d(super().sampled(ideal, density), self.worst_hz)

    def traced(self, circuit: CircuitResponse, ideal: IdealResponse) -> Array:
        return np.union1d(super().traced(circuit, ideal), self.points_hz)


class FollowsTarget(FollowsCurve):
    def __init__(self, ideal: IdealResponse, reference: Region) -> None:
        super().__init__(ideal, reference)
        self._target = target_of(ideal.spec)
        points_hz = self._target.frequencies_hz
        errors = ideal.gain_db(points_hz) - self._target.gain_db
        stretches = np.array_split(np.arange(len(errors)), min(_STRETCHES, len(errors)))
        worst = [own[pick(errors[own])] for own in stretches for pick in (np.argmin, np.argmax)]
        self.tracked = _WithPoints(
            [ideal.span], watched=self._watched, points_hz=points_hz, worst_hz=points_hz[worst]
        )
        self.regions = [reference, self.tracked]

    def _allowed(self, frequencies_hz: Array, shift: float) -> tuple[Array, Array]:
        moved = [gain_db_of(self._target, frequencies_hz * (1 + own)) for own in {-shift, 0, shift}]
        return np.min(moved, axis=0), np.max(moved, axis=0)

    def _watched(self, circuit: CircuitResponse, frequencies_hz: Array) -> Array:
        allowed = self._allowed(frequencies_hz, self.ideal.allowed_shift)
        return nearness(circuit.gain_db(frequencies_hz), *allowed)

    def _built_and_allowed(self, curves: Curves) -> tuple[Array, Array, Array]:
        grid = curves.grid
        allowed = self._allowed(grid.frequencies_in(self.tracked), grid.ideal.allowed_shift)
        return curves.gain_in(self.tracked), *allowed

    def summary(self, check: Check) -> str:
        return f"off target {check.figure()} {check.at_most} {self.tolerance:.4g} dB"

    def miss(self, check: Check) -> str:
        return f"The curve is {check.shortfall} too far from its target, at {check.where}."

    def error_plot(self, circuit: CircuitResponse, frequencies_hz: Array) -> ErrorPlot:
        return self._plot_of(
            "built minus target", super().error_plot(circuit, frequencies_hz).errors
        )
