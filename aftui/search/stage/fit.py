"""How far a stage's parts put it from its section, in units of the margin that the filter has.

The error is split in two. The part that raises or lowers the whole curve is an error of gain,
which another stage can make up. The rest is the error of shape.

`coefficient_fit` finds them quickly from the coefficients. A circuit with cancelled poles has more
coefficients than its section, so `curve_fit` compares the curves themselves.
"""

from collections.abc import Sequence

import numpy as np

from aftui.circuit.template import Circuit, GainControl
from aftui.response.section import Array, Section
from aftui.search.stage.coefficient_fit import CoefficientFit
from aftui.search.stage.context import ErrorWeights
from aftui.search.stage.curve_fit import CurveFit

# How much `refine` cares for the gain, against the shape. A coarse gain only breaks ties.
_GAIN_WEIGHT = {"fine": 1.0, "coarse": 1e-3, "fixed": 0.0}
_NUDGE = 1e-7  # for a slope by differences: the square root of the rounding error
_CONVERGED = 1e-11


class StageFit:
    """Its methods take the logarithms of the values, [set of parts, part]."""

    def __init__(
        self, circuit: Circuit, section: Section, weights: ErrorWeights, gain_control: GainControl
    ) -> None:
        self._gain_weight = _GAIN_WEIGHT[gain_control]
        method = CurveFit if circuit.cancelled_poles else CoefficientFit
        self._method = method(circuit, section, weights)

    def errors(self, logs: Array) -> tuple[Array, Array]:
        """The error of shape, as a vector for each set; and the error of gain, in nepers."""
        return self._method.errors(logs)

    def sensitivities(self, logs: Array) -> tuple[Array, Array]:
        """How far typical tolerances move the response, and the share of the damping they take."""
        return self._method.sensitivities(logs)

    def refine(self, logs: Array, free: Sequence[int], steps: int = 30) -> Array:
        """Moves the free columns as little as it can to reach the section (Levenberg-Marquardt)."""
        logs = logs.copy()
        if not free:
            return logs
        directions = np.eye(logs.shape[1])[list(free)]
        damping = np.full(len(logs), 1e-3)
        now = self._residuals(logs)
        for _ in range(steps):
            slopes = (self._residuals(logs[:, None] + _NUDGE * directions) - now[:, None]) / _NUDGE
            step = _damped_step(slopes, now, damping)
            then = self._residuals(logs + step @ directions)
            better = (then**2).sum(axis=1) < (now**2).sum(axis=1)
            logs[better] += step[better] @ directions
            now[better] = then[better]
            # Bolder after a step that helped, and more careful after one that did not.
            damping = np.where(better, damping / 8, damping * 10 + 1e-9)
            if np.abs(now).max() < _CONVERGED:
                break
        return logs

    def _residuals(self, logs: Array) -> Array:
        """[..., residual] in nepers, for [..., part]; huge where the values make no sense."""
        errors, gain_errors = self.errors(logs.reshape(-1, logs.shape[-1]))
        shape_errors = errors / np.linalg.norm(self._method.one_neper)
        both = np.column_stack([shape_errors, self._gain_weight * gain_errors])
        return np.nan_to_num(both, nan=1e6, posinf=1e6, neginf=-1e6).reshape(*logs.shape[:-1], -1)


def _damped_step(slopes: Array, residuals: Array, damping: Array) -> Array:
    """Solves (J·Jᵀ + damping)·step = −J·residuals; no value moves by more than one neper."""
    normal = slopes @ slopes.transpose(0, 2, 1)
    least_damping = 1e-13 * np.trace(normal, axis1=1, axis2=2)  # keeps the matrix invertible
    normal += (damping + least_damping)[:, None, None] * np.eye(slopes.shape[1])
    step = -np.linalg.solve(normal, slopes @ residuals[:, :, None])[:, :, 0]
    return np.asarray(step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1))
