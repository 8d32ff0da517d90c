"""The all-pass that gives a fit the phase that its gain alone does not.

Method: an all-pass D(−s)/D(s) has the phase −2·arg D(jω). So for a missing phase φ, D(jω)·e^(jφ/2)
is real, which is linear in the coefficients of D. Each round weighs the points by the last 1/|D|
(Sanathanan and Koerner, 1963).
"""

import math

import numpy as np

from aftui.response.section import Array

_MOST_ORDER, _ROUNDS = 4, 5
_CLEARLY_BETTER = 4.0  # than a pure delay, which is the measurement's and not the filter's


def missing_phase(wanted_degrees: Array, made_degrees: Array) -> Array:
    """With any inversion and whole turns left out, as they stand at the first point."""
    missing = wanted_degrees - made_degrees
    return np.asarray(missing - 180 * round(missing[0] / 180))


def allpass_poles(frequencies_hz: Array, missing_degrees: Array, within_degrees: float) -> Array:
    """In rad/s, at the least order that keeps the tolerance. None are given if none does."""
    omega = math.tau * math.sqrt(frequencies_hz[0] * frequencies_hz[-1])
    s = 1j * math.tau * frequencies_hz / omega
    as_delay = (
        frequencies_hz * (missing_degrees @ frequencies_hz) / (frequencies_hz @ frequencies_hz)
    )
    delay_error = np.abs(missing_degrees - as_delay).max()
    for order in range(1, _MOST_ORDER + 1) if delay_error > within_degrees else ():
        powers = np.vander(s, order + 1, increasing=True)
        terms = (powers * np.exp(0.5j * np.radians(missing_degrees))[:, None]).imag
        weights = 1 / np.abs(1 + s) ** order
        for _ in range(_ROUNDS):
            rest = np.linalg.lstsq(terms[:, 1:] * weights[:, None], -terms[:, 0] * weights)[0]
            denominator = powers @ np.append(1, rest)
            weights = 1 / np.abs(denominator)
        poles = np.roots(np.append(1, rest)[::-1]).astype(complex)
        error = np.abs(-2 * np.degrees(np.unwrap(np.angle(denominator))) - missing_degrees).max()
        if error < min(within_degrees, delay_error / _CLEARLY_BETTER) and np.all(poles.real < 0):
            return np.asarray(poles * omega)
    return np.array([], complex)
