"""First roots for a gain curve, by vector fitting of its square.

B. Gustavsen and A. Semlyen, "Rational approximation of frequency domain responses by vector
fitting", IEEE Transactions on Power Delivery 14, 1999, with Gustavsen's relaxed scaling of 2006.

|H(jω)|² is a ratio of real polynomials in x = ω², with a root at x = −r² for each root r of H. So
it is fitted with no phase, and r = −√(−x) is stable and minimum-phase. Each round multiplies the
numerator and the denominator each by a σ(x) = d + Σ cᵢ/(x − xᵢ) over its own roots, whose zeros
are its next roots. Moving the zeros as the poles are moved keeps a deep stopband well conditioned.
"""

import numpy as np

from aftui.response.decibels import NEPERS_PER_DB
from aftui.response.fit.samples import Samples
from aftui.response.prototypes import Roots
from aftui.response.section import Array

_ROUNDS = 6  # an exact curve needs two; on others the refinement does the rest
_SPLIT_NOTCH = 2.0  # two positive roots within this ratio are one double root, split by error
_OFF_AXIS = 1e-3  # radians; keeps such a root off the samples, at a Q of 1,000
_LEAST_CONSTANT = 1e-12  # d = 0 would send a root to infinity


def vector_fit(samples: Samples, pole_count: int, zero_count: int, origin_count: int) -> Roots:
    """Roots with so many poles, so many free zeros, and so many more zeros at the origin."""
    centre = np.sqrt(samples.omegas[0] * samples.omegas[-1])
    x = (samples.omegas / centre) ** 2
    log_power = 2 * NEPERS_PER_DB * samples.gain_db - origin_count * np.log(x)
    zeros, poles = _spread(x, zero_count), _spread(x, pole_count)
    for _ in range(_ROUNDS):
        log_ratio = _log_product(x, zeros) - _log_product(x, poles) - log_power
        # ratio·σ_zeros − σ_poles = 0, where ratio is the fit's power over the target's. Dividing
        # by √ratio treats too much and too little alike, as dB do.
        root_ratio = np.exp((log_ratio - np.median(log_ratio)) / 2)[:, None]
        root_ratio = np.clip(root_ratio, _LEAST_CONSTANT, 1 / _LEAST_CONSTANT)
        weight = 1 / np.hypot(root_ratio, 1 / root_ratio)
        of_zeros, of_poles = _fractions(x, zeros), _fractions(x, poles)
        rows = np.hstack([of_zeros * root_ratio, -of_poles / root_ratio]) * weight
        # The mean of σ_poles is held at 1, or else all would be 0.
        mean_row = np.concatenate([np.zeros(zero_count + 1), of_poles.mean(axis=0)])
        rows = np.vstack([rows, mean_row])
        sizes = np.linalg.norm(rows, axis=0)
        wanted = np.concatenate([np.zeros(len(x)), [1]])
        residues = np.linalg.lstsq(rows / sizes, wanted)[0] / sizes
        zeros = _relocated(zeros, residues[: zero_count + 1])
        poles = _relocated(poles, residues[zero_count + 1 :])
    all_zeros = np.concatenate([-centre * np.sqrt(-zeros), np.zeros(origin_count)])
    return Roots(all_zeros, -centre * np.sqrt(-poles))


def _spread(x: Array, count: int) -> Array:
    """Real roots, evenly across the range."""
    return -np.geomspace(x[0], x[-1], 2 * count + 1)[1::2].astype(complex)


def _log_product(x: Array, roots: Array) -> Array:
    return np.asarray(np.log(np.abs(x - roots[:, None])).sum(axis=0))


def _fractions(x: Array, roots: Array) -> Array:
    """The terms of σ as real columns: a conjugate pair gives a real and an imaginary part."""
    fractions = 1 / (x[:, None] - roots)
    return np.column_stack([np.where(roots.imag < 0, -fractions.imag, fractions.real), x**0])


def _relocated(roots: Array, residues: Array) -> Array:
    """The zeros of σ = d + c·(x − A)⁻¹·b, which are the eigenvalues of A − b·c/d.

    A root with a positive imaginary part is followed at once by its conjugate.
    """
    state = np.diag(roots.real)
    for index in np.flatnonzero(roots.imag > 0):
        state[index, index + 1], state[index + 1, index] = -roots[index].imag, roots[index].imag
    constant = residues[-1] or _LEAST_CONSTANT
    moved = np.linalg.eigvals(state - np.outer(roots.imag >= 0, residues[:-1]) / constant)
    real = moved[moved.imag == 0].real
    upper = list(moved[moved.imag > 0])
    negative = list(np.minimum(real[real <= 0], -(_LEAST_CONSTANT**2)))
    # A lone positive root would make the power negative, so it is mirrored.
    positive = sorted(real[real > 0])
    while positive:
        lowest = positive.pop(0)
        if positive and positive[0] < _SPLIT_NOTCH * lowest:
            upper.append(np.sqrt(lowest * positive.pop(0)) * np.exp(1j * _OFF_AXIS))
        else:
            negative.append(-lowest)
    pairs = [root for above in upper for root in (above, above.conjugate())]
    return np.array(negative + pairs, dtype=complex)
