"""A stage's error from its curve, for a circuit with more poles than its section.

Method: at each frequency the stage's response over the section's is 1 if the parts are right. Its
weighted mean is the error of gain, and what is left once that is divided out is the error of shape.
For small errors this agrees with `coefficient_fit`, which is many times quicker.
"""

import math

import numpy as np

from aftui.analysis.polynomials import powers_of
from aftui.analysis.symbolic import transfer
from aftui.circuit.template import Circuit
from aftui.response.section import Array, Section
from aftui.search import tuning
from aftui.search.stage.context import ErrorWeights

_NUDGE = 1e-6  # for a slope by differences, well above the rounding error of a root
# Enough for the smooth error of one stage, as the grid is already densest where the curve bends.
_MOST_FREQUENCIES = 48


class CurveFit:
    """Its methods take the logarithms of the values, [set of parts, part]."""

    def __init__(self, circuit: Circuit, section: Section, weights: ErrorWeights) -> None:
        self._section = section
        self._transfer = transfer(circuit)
        self._tolerances = np.array([tuning.TYPICAL_TOLERANCE[kind] for kind in circuit.kinds])
        frequencies_hz, self._weights = _thinned(weights)
        self._powers = powers_of(1j * math.tau * frequencies_hz, self._transfer.order + 1)
        # The tiny term keeps a notch finite.
        self._numerator_powers = self._powers / (section.response(frequencies_hz) + 1e-30)
        # What one neper more of gain looks like as an error.
        self.one_neper = np.concatenate([self._weights, np.zeros_like(self._weights)])

    def _ratios(self, logs: Array) -> Array:
        """[set of parts, frequency]: the stage's response over the section's."""
        polynomials = self._transfer.polynomials(logs)
        numerators = polynomials[:, 0] @ self._numerator_powers
        return np.asarray(numerators / (polynomials[:, 1] @ self._powers))

    def errors(self, logs: Array) -> tuple[Array, Array]:
        """The error of shape, as a vector for each set; and the error of gain, in nepers."""
        ratios = self._ratios(logs)
        gains = ratios.real @ self._weights**2 / (self._weights @ self._weights)
        errors = (ratios / gains[:, None] - 1) * self._weights
        return np.hstack([errors.real, errors.imag]), np.log(np.abs(gains))

    def sensitivities(self, logs: Array) -> tuple[Array, Array]:
        """How far typical tolerances move the response, and the share of the damping they take."""
        ratios, dampings = self._ratios(logs), self._dampings(logs)
        squared_spread, damping_loss = np.zeros((2, len(logs)))
        for nudge, tolerance in zip(_NUDGE * np.eye(logs.shape[1]), self._tolerances, strict=True):
            moves = (self._ratios(logs + nudge) / ratios - 1) * tolerance / _NUDGE
            squared_spread += np.abs(moves) ** 2 @ self._weights**2
            damping_loss += np.abs(self._dampings(logs + nudge) / dampings - 1) * tolerance / _NUDGE
        return np.sqrt(squared_spread), damping_loss

    def _dampings(self, logs: Array) -> Array:
        """ω0/Q of the poles that are nearest to the section's, in units of its ω0."""
        section, order = self._section, self._transfer.order
        units = section.omega ** np.arange(order + 1)
        denominators = self._transfer.polynomials(logs)[:, 1] * units
        # A polynomial's roots are the eigenvalues of its companion matrix.
        companions = np.tile(np.eye(order, k=1), (len(logs), 1, 1))
        companions[:, -1] = np.nan_to_num(-denominators[:, :-1] / denominators[:, -1:])
        poles = np.linalg.eigvals(companions)
        distances = np.abs(poles[..., None] - np.array(section.poles) / section.omega).min(axis=-1)
        nearest = np.argsort(distances, axis=1)[:, : section.order]
        return np.asarray(-np.take_along_axis(poles, nearest, axis=1).real.sum(axis=1))


def _thinned(weights: ErrorWeights) -> tuple[Array, Array]:
    """One frequency for each run of neighbours, and weights that keep the root mean square."""
    count = len(weights.frequencies_hz)
    runs = np.array_split(np.argsort(weights.frequencies_hz), min(count, _MOST_FREQUENCIES))
    heaviest = [run[weights.per_frequency[run].argmax()] for run in runs]
    together = np.array([np.linalg.norm(weights.per_frequency[run]) for run in runs])
    return weights.frequencies_hz[heaviest], together / math.sqrt(count)
