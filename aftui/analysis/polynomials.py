"""Polynomials in s, as arrays of coefficients from the constant term up."""

import numpy as np

from aftui.response.section import FLOOR, Array, Section


def powers_of(s: Array, count: int) -> Array:
    """[power, point], so that coefficients @ powers evaluates a polynomial at every point."""
    return np.vander(s, count, increasing=True).T


def power_ratio(polynomials: Array, powers: Array) -> Array:
    """|N/D|² at each point of the frequency axis, from [..., (N, D), power].

    The Monte Carlo spends most of its time here, so it works in place and in real arithmetic.
    """
    top, bottom = (_squared_magnitude(polynomials[..., which, :], powers) for which in (0, 1))
    bottom += FLOOR
    return np.asarray(np.divide(top, bottom, out=bottom))


def _squared_magnitude(polynomial: Array, powers: Array) -> Array:
    """At s = jω the even powers are real and the odd ones imaginary; many a numerator lacks one."""
    count = polynomial.shape[-1]
    squared = _evaluated(polynomial[..., 0::2], powers[0:count:2].real)
    squared *= squared
    if polynomial[..., 1::2].any():
        imaginary = _evaluated(polynomial[..., 1::2], powers[1:count:2].imag)
        imaginary *= imaginary
        squared += imaginary
    return np.asarray(squared)


def _evaluated(coefficients: Array, powers: Array) -> Array:
    """[..., point], but held in memory point by point.

    A limit takes the highest or the lowest over frequency, and numpy does that several times as
    fast when it can take all the boards at one frequency together.
    """
    rows = coefficients.reshape(-1, coefficients.shape[-1])
    by_point = np.dot(powers.T, rows.T).reshape(-1, *coefficients.shape[:-1])
    return np.asarray(by_point.transpose(*range(1, by_point.ndim), 0))


def is_hurwitz(denominator: Array) -> Array:
    """Whether every root of [..., power] lies in the left half-plane, by Routh's test.

    Each row of Routh's table comes from the two above it, and must start with a positive number.
    A denominator that is negative throughout fails too: it means positive feedback at DC.
    """
    used = np.flatnonzero(np.any(denominator, axis=tuple(range(denominator.ndim - 1))))
    terms = [denominator[..., power] for power in range(used[-1], -1, -1)]
    upper, lower = terms[0::2], terms[1::2]
    stable: Array = upper[0] > 0
    with np.errstate(all="ignore"):
        while lower:
            stable = stable & (lower[0] > 0)
            padded = zip(upper[1:], [*lower[1:], np.zeros(())], strict=False)
            upper, lower = lower, [a - upper[0] / lower[0] * b for a, b in padded]
    return stable


def roots(coefficients: Array) -> tuple[complex, ...]:
    trimmed = np.trim_zeros(coefficients, "b")
    if len(trimmed) == 2:
        return (complex(-trimmed[0] / trimmed[1]),)
    if len(trimmed) == 3 and trimmed[0]:
        c, b, a = map(float, trimmed)
        # This form of the quadratic formula never subtracts near-equal numbers.
        half = -(b + (1 if b >= 0 else -1) * complex(b * b - 4 * a * c) ** 0.5) / 2
        if b * b < 4 * a * c:
            root = complex(-b / (2 * a), abs(half.imag / a))
            return root, root.conjugate()
        return complex(half.real / a), complex(c / half.real)
    return tuple(map(complex, np.roots(trimmed[::-1])))


def section_of(numerator: Array, denominator: Array) -> Section:
    top, bottom = (np.trim_zeros(p, "b") for p in (numerator, denominator))
    return Section(roots(bottom), roots(top), float(top[-1] / bottom[-1]) if len(top) else 0.0)
