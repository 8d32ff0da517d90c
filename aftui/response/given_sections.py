"""The poles and zeros of the sections that a user types.

With A = 10^(gain/40), and s in units of the section's frequency, the equalisers are:

    low-shelf     (s + A)/(s + 1/A)       or  (s² + s·√A/Q + A)/(s² + s/(Q·√A) + 1/A)
    high-shelf    the same, with 1/s for s
    peak          (s² + s·A/Q + 1)/(s² + s/(A·Q) + 1)
"""

import math

import numpy as np

from aftui.response.pairing import pair
from aftui.response.prototypes import Roots
from aftui.response.section import Section, pole_pair
from aftui.spec.sections import GivenSection


def given_sections(given: GivenSection) -> list[Section]:
    """For any item but a whole filter. Only a delay can take more than one."""
    if given.type in ("low-shelf", "high-shelf", "peak"):
        return [_equaliser(given)]
    first, *rest = _delay(given) if given.delay_s else [_one_section(given)]
    return [first.scaled(10 ** (given.gain_db / 20)), *rest]


def _roots(hertz: float, q: float | None) -> tuple[complex, ...]:
    omega = math.tau * hertz
    return (complex(-omega),) if q is None else pole_pair(omega, q)


def _one_section(given: GivenSection) -> Section:
    """The poles that f0 and Q give, with the zeros that belong to the type."""
    own = _roots(given.f0_hz, given.q)
    if given.to_hz:
        # Linkwitz's transform cancels a driver's poles, and leaves what lies far above alone.
        return Section(_roots(given.to_hz, given.to_q), own)
    notch = 1j * math.tau * (given.zero_hz or given.f0_hz)
    zeros: dict[str, tuple[complex, ...]] = {
        "lowpass": (),
        "highpass": (0j,) * len(own),
        "bandpass": (0j,),
        "notch": (notch, notch.conjugate()),
        "allpass": tuple(-pole.conjugate() for pole in own),
    }
    return Section(own, zeros[given.type]).with_gain(1)


def _equaliser(given: GivenSection) -> Section:
    a, hertz, q = 10 ** (given.gain_db / 40), given.f0_hz, given.q
    if given.type == "peak" and q:
        return Section(_roots(hertz, q * a), _roots(hertz, q / a))
    ratio = a if q is None else math.sqrt(a)
    below, above = _roots(hertz / ratio, q), _roots(hertz * ratio, q)
    return Section(below, above) if given.type == "low-shelf" else Section(above, below, a * a)


def _delay(given: GivenSection) -> list[Section]:
    """D(−s)/D(s), where the Bessel polynomial D makes half of the delay.

    For a delay of 1 s, its term in sᵏ is (2n − k)! / (2ⁿ⁻ᵏ·k!·(n − k)!).
    """
    n, factorial = given.pole_count, math.factorial
    terms = [
        factorial(2 * n - k) / (2 ** (n - k) * factorial(k) * factorial(n - k))
        for k in range(n + 1)
    ]
    poles = np.roots(terms[::-1]) * 2 / (given.delay_s or 1)
    lowpasses = pair(Roots(np.array([]), poles))
    return [
        Section(own.poles, tuple(-pole.conjugate() for pole in own.poles)).with_gain(1)
        for own in lowpasses
    ]
