"""Choose each zero's half-plane. Mirroring a zero changes the phase and leaves the gain alone."""

import math

import numpy as np

from aftui.response.prototypes import Roots
from aftui.response.section import Array

# A mirrored zero has to take this much off the RMS error of phase. A gain that is 0.5 dB off
# moves the phase by about 3°, so less would prove nothing.
_WORTH_A_MIRROR = math.radians(3)
_CLEARLY_BETTER = 0.5  # and together they have to halve it


def matched_to_phase(roots: Roots, omegas: Array, radians: Array) -> Roots:
    """The roots, with zeros mirrored to the right half-plane where the phase clearly says so."""
    movable = roots.zeros[(roots.zeros.real < 0) & (roots.zeros.imag >= 0)]
    excess = radians - _angle(roots.zeros, omegas) + _angle(roots.poles, omegas)
    groups = [np.unique([zero, zero.conjugate()]) for zero in movable]
    # Mirroring turns a zero's angle θ into π − θ.
    columns = np.column_stack([excess, *(2 * _angle(group, omegas) for group in groups)])
    # An inversion adds a constant and a delay a multiple of ω. Gain below the range, which the fit
    # cannot know, adds a multiple of 1/ω (Bode's relation). All three are projected out.
    ignored = np.linalg.qr(np.column_stack([omegas**0, omegas / omegas[-1], omegas[0] / omegas]))[0]
    columns -= ignored @ (ignored.T @ columns)
    # Each row is one choice of zeros, after a 1 for the excess; its mean square is c·MᵀM·c/n.
    choices = (2 * np.arange(2 ** len(groups))[:, None] + 1) >> np.arange(len(groups) + 1) & 1
    squares = np.sum((choices @ (columns.T @ columns)) * choices, axis=1) / len(omegas)
    rms = np.sqrt(np.maximum(squares, 0))
    best = np.argmin(rms + _WORTH_A_MIRROR * choices.sum(axis=1))
    if rms[best] >= _CLEARLY_BETTER * rms[0]:
        return roots
    zeros = list(roots.zeros[roots.zeros.real == 0])
    for group, is_mirrored in zip(groups, choices[best, 1:], strict=True):
        zeros.extend(-group.conjugate() if is_mirrored else group)
    return Roots(np.array(zeros, dtype=complex), roots.poles)


def _angle(roots: Array, omegas: Array) -> Array:
    """The angle of Π(s − root); with no root in the right half-plane, no term of it wraps."""
    return np.asarray(np.angle(1j * omegas - roots[:, None]).sum(axis=0))
