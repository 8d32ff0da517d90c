"""The points that roots are fitted on and judged on, and the error of roots there."""

import math
from typing import NamedTuple

import numpy as np

from aftui.response.fit.target import Target
from aftui.response.prototypes import Roots
from aftui.response.section import Array, decibels

_EVEN_STEPS = 120  # a twelfth of an octave across the audio band
_MOST_THINNED = 300  # about nine points for each unknown at the highest order
_THINNING_ERROR = 0.05  # of the tolerance: how far a skipped point may lie from the line
_NULL_DB = 60.0  # a point this far below both its neighbours is on a null
_REACH = 10**1.5  # a root this far outside the range bends the gain inside by only 0.004 dB
_ROOT_RANGE = (math.tau * 0.01, math.tau * 100e6)  # rad/s; no parts build anything beyond


class Samples(NamedTuple):
    omegas: Array  # rad/s, rising
    gain_db: Array

    @property
    def root_range(self) -> tuple[float, float]:
        """The least and the greatest size of a root, in rad/s."""
        low, high = np.clip([self.omegas[0] / _REACH, self.omegas[-1] * _REACH], *_ROOT_RANGE)
        return float(low), float(high)

    def error_db(self, roots: Roots) -> Array:
        """The gain of the roots at a scale of 1, less the target's."""
        return np.asarray(gain_db(roots, self.omegas) - self.gain_db)

    def worst_db(self, roots: Roots) -> float:
        """The largest error at the best scale, which lies midway between the extremes."""
        return float(np.ptp(self.error_db(roots))) / 2


def gain_db(roots: Roots, omegas: Array) -> Array:
    """The gain of Π(s − zero)/Π(s − pole)."""
    s = 1j * omegas
    numerator = np.prod(s - roots.zeros[:, None], axis=0)
    return np.asarray(decibels(numerator) - decibels(np.prod(s - roots.poles[:, None], axis=0)))


def all_samples(target: Target) -> Samples:
    """The target's points, and more along the lines between those that lie far apart.

    A point that falls right on a null is left out, with its lines: its depth is rounding error.
    """
    log_hz = np.log(target.frequencies_hz)
    steps = np.ceil(np.diff(log_hz) * _EVEN_STEPS / np.ptp(log_hz)).astype(int)
    places = np.concatenate([[0], np.cumsum(np.maximum(steps, 1))])
    every_place = np.arange(places[-1] + 1)
    omegas = math.tau * np.exp(np.interp(every_place, places, log_hz))
    is_kept = np.ones(len(omegas), dtype=bool)
    rises_db = np.diff(target.gain_db)
    for before in np.flatnonzero((rises_db[:-1] < -_NULL_DB) & (rises_db[1:] > _NULL_DB)):
        is_kept[places[before] + 1 : places[before + 2]] = False
    return Samples(omegas[is_kept], np.interp(every_place, places, target.gain_db)[is_kept])


def thinned(samples: Samples, tolerance_db: float) -> Samples:
    """Samples evenly spaced in ln ω, and more of them where the curve bends sharply."""
    log_omegas = np.log(samples.omegas)
    even = np.linspace(log_omegas[0], log_omegas[-1], _EVEN_STEPS + 1)
    kept = np.unique(np.interp(even, log_omegas, np.arange(len(log_omegas))).round().astype(int))
    while len(kept) < _MOST_THINNED:
        lines_db = np.interp(log_omegas, log_omegas[kept], samples.gain_db[kept])
        missed_db = np.abs(lines_db - samples.gain_db)
        if missed_db.max() <= _THINNING_ERROR * tolerance_db:
            break
        kept = np.union1d(kept, [missed_db.argmax()])
    return Samples(samples.omegas[kept], samples.gain_db[kept])
