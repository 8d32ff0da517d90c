"""A stage's error from its coefficients, for a circuit of the same order as its section.

Method: comparing curves for thousands of sets of parts would be slow, so their coefficients are
compared. With H = N/D, small errors in the coefficients give

    δH/H = δN/N − δD/D

which is linear in those errors. Weighted at each frequency by what an error costs there, its root
mean square over the frequencies is therefore |errors @ metric|, for one small matrix, the metric.
It has a row for each coefficient, so six for a second-order section.

That error is then split in two. The part that raises or lowers the whole curve is an error of
gain, which another stage can make up. The rest is the error of shape.

Arrays of coefficients are [set of parts, coefficient]: the numerator's and then the denominator's,
each from the constant term up, with s in units of the section's own frequency.
"""

import numpy as np

from aftui.analysis.polynomials import powers_of
from aftui.analysis.symbolic import transfer
from aftui.circuit.template import Circuit
from aftui.response.section import Array, Section
from aftui.search import tuning
from aftui.search.stage.context import ErrorWeights

_MOST_LINEAR_NEPERS = 0.1  # the linear estimate of a gain error holds no further


def _metric(target: Array, section: Section, weights: ErrorWeights) -> Array:
    powers = powers_of(1j * weights.frequencies_hz / section.f0_hz, section.order + 1)
    numerator, denominator = target.reshape(2, -1) @ powers
    # [coefficient, frequency]: δH/H for an error of 1. The tiny term keeps a notch finite.
    effects = np.vstack([powers / (numerator + 1e-30), -powers / denominator])
    effects *= weights.per_frequency
    # The triangle of a QR decomposition gives every vector the same length with far fewer columns.
    triangle = np.asarray(np.linalg.qr(np.hstack([effects.real, effects.imag]).T, mode="r"))
    return np.asarray(triangle.T / np.sqrt(len(numerator)))


class CoefficientFit:
    """Its methods take the logarithms of the values, [set of parts, part]."""

    def __init__(self, circuit: Circuit, section: Section, weights: ErrorWeights) -> None:
        self._circuit = circuit
        self._transfer = transfer(circuit)
        terms = section.order + 1
        self._numerator = slice(terms)
        units = section.omega ** np.arange(-section.order, 1.0)
        self._target = np.concatenate([section.numerator * units, section.denominator * units])
        in_units = self._transfer.weights[..., :terms] * section.omega ** np.arange(terms)
        self._weights = in_units.reshape(len(in_units), -1)
        self._metric = _metric(self._target, section, weights)
        # What one neper more of gain looks like as an error, and the vector that reads it back.
        self.one_neper = self._target[self._numerator] @ self._metric[self._numerator]
        self._nepers_in = self.one_neper / (self.one_neper @ self.one_neper)

    def _normalised(self, products: Array) -> tuple[Array, Array]:
        """Coefficients with the target's gain and a leading 1; and what each was multiplied by."""
        raw = products @ self._weights
        factors = np.repeat(1 / raw[:, -1:], raw.shape[1], axis=1)
        top = self._numerator
        gain = (raw[:, top] * factors[:, top]) @ (self._metric[top] @ self._nepers_in)
        factors[:, top] /= gain[:, None]
        return raw * factors, factors

    def errors(self, logs: Array) -> tuple[Array, Array]:
        """The error of shape, as a vector for each set; and the error of gain, in nepers."""
        coefficients, factors = self._normalised(self._transfer.products(logs))
        errors = (coefficients - self._target) @ self._metric
        # An error in the denominator raises or lowers the curve a little too.
        nepers_left = errors @ self._nepers_in
        taken_out = np.log(np.abs(factors[:, -1] / factors[:, 0]))
        gain_errors = taken_out + np.clip(nepers_left, -_MOST_LINEAR_NEPERS, _MOST_LINEAR_NEPERS)
        return errors - nepers_left[:, None] * self.one_neper, gain_errors

    def sensitivities(self, logs: Array) -> tuple[Array, Array]:
        """How far typical tolerances move the response, and the share of the damping they take.

        A part that rises by a share t multiplies each product by 1 + t·(its exponent there).
        """
        products = self._transfer.products(logs)
        coefficients, factors = self._normalised(products)
        tolerances = np.array([tuning.TYPICAL_TOLERANCE[kind] for kind in self._circuit.kinds])
        slopes = (self._transfer.exponents.T * tolerances)[:, :, None] * self._weights[:, None, :]
        # [set, part, coefficient]: how each coefficient moves with one part at its tolerance.
        moves = (products @ slopes.reshape(len(slopes), -1)).reshape(len(logs), len(tolerances), -1)
        moves *= factors[:, None, :]
        moves -= moves[:, :, -1:] * coefficients[:, None, :]  # keeps the leading one at 1
        errors = (moves.reshape(-1, moves.shape[-1]) @ self._metric).reshape(len(logs), -1)
        spread = np.sqrt(np.einsum("ij,ij->i", errors, errors))
        damping_loss = np.abs(moves[:, :, -2]).sum(axis=1) / np.abs(coefficients[:, -2])
        return spread, damping_loss
