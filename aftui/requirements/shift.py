"""Whether a circuit misses its ideal curve only because it has moved along the frequency axis.

Method: a curve that has moved up by 2% has at 1.02·f what the ideal one has at f. So the circuit
is read at frequencies scaled by a ratio, and the ratio that fits best, by least squares, is the
move. It explains the miss if a `frequency-tolerance` of about that size makes the circuit pass.
"""

from typing import NamedTuple

import numpy as np

from aftui.analysis.response import CircuitResponse
from aftui.requirements.following import Following
from aftui.requirements.grid import FrequencyGrid
from aftui.requirements.verdict import Requirements
from aftui.response.section import Array

# Per cent, up to the most that the option takes.
_ROUND_TOLERANCES = (0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50)
# A curve that needs a tolerance of more than this many times its move has changed its shape.
_MOST_TOLERANCE_PER_MOVE = 1.5
_FURTHEST_RATIO = 2.0  # no tolerance covers a move beyond this, either way
_DENSITY = 6
# Each round tries ratios within this much of the best so far, and so narrows the fit by 4.
_ZOOM_WIDTHS, _ZOOM_STEPS = 0.1 / 4 ** np.arange(8), np.linspace(-1, 1, 9)


class Shift(NamedTuple):
    percent: float  # by which the curve has moved; negative is down in frequency
    frequency_tolerance: float  # the least round one, in per cent, with which the circuit passes


def shift_of(requirements: Requirements, circuit: CircuitResponse) -> Shift | None:
    """The move that makes a circuit miss. None if it passes, or misses for any other reason."""
    if not requirements.ideal.is_followed or requirements.judge(circuit).passes:
        return None

    def passes_with(tolerance: float) -> bool:
        spec = requirements.spec.but(frequency_tolerance=tolerance)
        return Requirements(requirements.ideal.under(spec)).judge(circuit).passes

    percent = 100 * (_best_ratio(requirements, circuit) - 1)
    if not passes_with(min(_MOST_TOLERANCE_PER_MOVE * abs(percent), _ROUND_TOLERANCES[-1])):
        return None
    wider = (t for t in _ROUND_TOLERANCES if t > requirements.spec.frequency_tolerance)
    least = next(filter(passes_with, wider), None)
    return None if least is None else Shift(percent, float(least))


def _best_ratio(requirements: Requirements, circuit: CircuitResponse) -> float:
    grid = requirements.grid(_DENSITY).without_shift()

    def best_of(ratios: Array) -> float:
        return float(ratios[_misfits(requirements, grid, circuit, ratios).argmin()])

    # A sharp curve fits only very near the right ratio, so start where one pole meets another.
    ideal_poles = [pole for section in grid.ideal.sections for pole in section.poles]
    starts = np.unique(np.abs(np.divide.outer(circuit.poles, ideal_poles)))
    near = (starts > 1 / _FURTHEST_RATIO) & (starts < _FURTHEST_RATIO)
    best = best_of(np.append(1.0, starts[near]))
    for width in _ZOOM_WIDTHS:
        best = best_of(best * np.exp(width * _ZOOM_STEPS))
    return best


def _misfits(
    requirements: Requirements, grid: FrequencyGrid, circuit: CircuitResponse, ratios: Array
) -> Array:
    """[ratio]: the variance of the errors, in tolerances, so that a flat error moves nothing."""
    frequencies = np.outer(ratios, grid.frequencies)
    curves = grid.curves_from(circuit.response(frequencies.ravel()).reshape(frequencies.shape))
    limits = [limit for limit in requirements.limits if isinstance(limit, Following)]
    variances = [np.var(limit.errors(curves) / limit.tolerance, axis=-1) for limit in limits]
    return np.asarray(np.sum(variances, axis=0))
