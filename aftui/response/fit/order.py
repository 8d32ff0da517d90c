"""Find the least order that follows a target."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aftui.response.decibels import DB_PER_NEPER, NEPERS_PER_DB
from aftui.response.fit.buildable import plainest, tamed
from aftui.response.fit.phase import matched_to_phase
from aftui.response.fit.refinement import LEAST_SQUARES, MINIMAX, USUAL_Q, Limits, quality, refined
from aftui.response.fit.samples import Samples, all_samples, thinned
from aftui.response.fit.target import Target
from aftui.response.fit.vector_fitting import vector_fit
from aftui.response.prototypes import Roots
from aftui.response.section import pole_pair

_MOST_POLES = 16
_FIT_SHARE = 0.8  # of the tolerance; rounded parts need the rest
_SCATTER_LEFT = 0.3  # smoothing leaves wiggles of about this part of the RMS noise
_SHARPEST_Q = 300.0  # for data that clearly need more than the usual
_CLEARLY = 0.5  # which is when that halves the error
_HELPS = 0.9  # more poles have to take a tenth off the error to be worth their parts
_PATIENCE = 4  # orders without help before giving up: two peaks, as one may not show alone
_SPARE_SHARE = 0.25  # of the tolerance, the most that is spent on plainer roots
_AS_GOOD = 1.03  # errors within this ratio are alike, as the refinement comes no nearer minimax
_NEW_PEAK_Q = 3.0  # between a broad hump and a resonance; either is a few steps away
_END_POINTS = 4  # over which the slope at an end of the range is read


class Fit(NamedTuple):
    """H(s) = scale·Π(s − zero)/Π(s − pole), on the target's own level."""

    roots: Roots
    scale: float
    worst_db: float  # the largest error against the target, but for a point right on a null


class _Candidate(NamedTuple):
    """The best roots found at one order."""

    roots: Roots
    worst_db: float
    least_squares: Roots  # before minimax; the higher orders grow from these
    rms_db: float


def fit(target: Target, tolerance_db: float) -> Fit:
    """The fewest poles that leave room for rounded parts, or else that come nearest."""
    every = all_samples(target)
    thin = thinned(every, tolerance_db)
    goal_db = max(_FIT_SHARE * tolerance_db, _SCATTER_LEFT * target.noise_db)
    candidates = _rising_orders(thin, every, goal_db)
    least_db = min(candidate.worst_db for candidate in candidates)
    bar_db = next(bar for bar in (goal_db, tolerance_db, least_db / _HELPS) if least_db <= bar)
    chosen = next(candidate for candidate in candidates if candidate.worst_db <= bar_db)
    # Short of the goal there is no error to spare, but what costs next to nothing is still done.
    allowed_db = min(bar_db, max(goal_db, _AS_GOOD * chosen.worst_db))
    spare_db = _SPARE_SHARE * tolerance_db
    roots = plainest(chosen.roots, thin, every, min(allowed_db, chosen.worst_db + spare_db))
    roots = tamed(roots, thin, every, allowed_db)
    if target.phase_degrees is not None:
        log_omegas = np.log(math.tau * target.frequencies_hz)
        degrees = np.interp(np.log(thin.omegas), log_omegas, target.phase_degrees)
        roots = matched_to_phase(roots, thin.omegas, np.radians(degrees))
    error_db = every.error_db(roots)
    level_db = -(error_db.max() + error_db.min()) / 2
    return Fit(roots, math.exp(NEPERS_PER_DB * level_db), every.worst_db(roots))


def _rising_orders(thin: Samples, every: Samples, goal_db: float) -> list[_Candidate]:
    """A candidate for each order from 1, until one meets the goal or more poles stop helping."""
    candidates: list[_Candidate] = []
    for order in range(1, _MOST_POLES + 1):
        candidates.append(_best_of(_starts(order, thin, candidates), thin, every, goal_db))
        if candidates[-1].worst_db <= goal_db or _has_stalled(candidates):
            break
    return candidates


def _has_stalled(candidates: list[_Candidate]) -> bool:
    # The RMS counts too: of many equal peaks, the worst error shows no gain until the last.
    errors = np.array([(candidate.worst_db, candidate.rms_db) for candidate in candidates])
    earlier, latest = errors[:-_PATIENCE], errors[-_PATIENCE:]
    return len(earlier) > 0 and bool(np.all(latest.min(axis=0) > _HELPS * earlier.min(axis=0)))


def _best_of(starts: Iterator[Roots], thin: Samples, every: Samples, goal_db: float) -> _Candidate:
    limits = Limits()
    rough = min(
        (refined(start, thin, LEAST_SQUARES, limits) for start in starts),
        key=lambda roots: float(np.std(thin.error_db(roots))),
    )
    roots = refined(rough, thin, MINIMAX, limits)
    if every.worst_db(roots) > goal_db and quality(rough.poles).max() > USUAL_Q / _AS_GOOD:
        sharper = refined(rough, thin, LEAST_SQUARES + MINIMAX, Limits(pole_q=_SHARPEST_Q))
        if every.worst_db(sharper) < _CLEARLY * every.worst_db(roots):
            rough = roots = sharper
    return _Candidate(roots, every.worst_db(roots), rough, float(np.std(thin.error_db(rough))))


def _starts(order: int, samples: Samples, lower: list[_Candidate]) -> Iterator[Roots]:
    """Roots to refine: fresh ones, and those of lower orders with something added."""
    yield vector_fit(samples, order, order, 0)
    # Zeros at the origin and at infinity are found badly, so the slopes at the ends suggest them.
    origin_count = min(max(_slope(samples, 0, _END_POINTS), 0), order)
    infinite_count = max(-_slope(samples, -1 - _END_POINTS, -1), 0)
    if origin_count or infinite_count:
        zero_count = max(order - origin_count - infinite_count, 0)
        yield vector_fit(samples, order, zero_count, origin_count)
    if len(lower) >= 1:
        # A shelf where the error is worst. It starts flat, and so no worse than the order below.
        zeros, poles = roots = lower[-1].least_squares
        omega = _worst_omega(roots, samples)
        yield Roots(np.append(zeros, -omega), np.append(poles, -omega))
    if len(lower) >= 2:
        # Likewise a peak or a dip.
        zeros, poles = roots = lower[-2].least_squares
        pair = pole_pair(_worst_omega(roots, samples), _NEW_PEAK_Q)
        yield Roots(np.append(zeros, pair), np.append(poles, pair))


def _slope(samples: Samples, first: int, last: int) -> int:
    """The slope between two samples, in whole steps of 20 dB a decade."""
    rise = (samples.gain_db[last] - samples.gain_db[first]) / DB_PER_NEPER
    return round(float(rise / math.log(samples.omegas[last] / samples.omegas[first])))


def _worst_omega(roots: Roots, samples: Samples) -> float:
    error_db = samples.error_db(roots)
    return float(samples.omegas[np.abs(error_db - np.median(error_db)).argmax()])
