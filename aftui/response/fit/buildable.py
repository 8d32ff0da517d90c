"""Spend some of the error that is to spare on roots that are easier to build."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from aftui.response.fit.refinement import (
    LEAST_SQUARES,
    MINIMAX,
    USUAL_Q,
    Limits,
    excess_db,
    outside,
    quality,
    refined,
)
from aftui.response.fit.samples import Samples
from aftui.response.prototypes import Roots
from aftui.response.section import Array

_NOTCH_Q = 50.0  # a zero sharper than this may be a true null, filled in by the measurement
_NEARLY_REAL_Q = 1.0  # a sharper pair has a peak that real roots cannot make
_PARTING = 1.3  # two real roots start this far either side of a pair, as equal ones move as one
_EXCESSES_DB = (6.0, 12.0, 20.0, 30.0)  # gain outside the range, from harmless to a last resort
_CANCELLING = 0.1  # a real pole and zero this near, relatively, make a step of under 1 dB
_HOPELESS = 3.0  # minimax seldom takes more than half off the worst error of least squares


def plainest(roots: Roots, thin: Samples, every: Samples, allowed_db: float) -> Roots:
    """The plainest roots of the same order whose worst error is within what is allowed."""
    limits = Limits(pole_q=max(USUAL_Q, quality(roots.poles).max()), keeps_real=True)
    while (plainer := _first_plainer(roots, thin, every, allowed_db, limits)) is not None:
        roots = plainer
    return roots


def tamed(roots: Roots, thin: Samples, every: Samples, allowed_db: float) -> Roots:
    """The roots with as little gain outside the range as the allowed error leaves room for."""
    pole_q = max(USUAL_Q, quality(roots.poles).max())
    omegas, highest_db = outside(thin), thin.gain_db.max()
    present_db = excess_db(roots, every)
    for most_db, keeps_real in product(_EXCESSES_DB, (True, False)):
        if present_db <= most_db:
            break
        # The ceiling is passed by as much as any other error, so it is set that much lower.
        ceiling_db = np.full(len(omegas), highest_db + max(most_db - 2 * allowed_db, 0))
        limits = Limits(pole_q, keeps_real, Samples(omegas, ceiling_db))
        tamer = refined(roots, thin, LEAST_SQUARES + MINIMAX, limits)
        if every.worst_db(tamer) <= allowed_db and excess_db(tamer, every) < present_db:
            return tamer
    return roots


def _first_plainer(
    roots: Roots, thin: Samples, every: Samples, allowed_db: float, limits: Limits
) -> Roots | None:
    for start in _plainer_starts(roots, thin):
        rough = refined(start, thin, LEAST_SQUARES, limits)
        if thin.worst_db(rough) <= _HOPELESS * allowed_db:
            plainer = refined(rough, thin, MINIMAX, limits)
            if every.worst_db(plainer) <= allowed_db:
                return plainer
    return None


def _plainer_starts(roots: Roots, samples: Samples) -> Iterator[Roots]:
    """The roots with one thing made plainer, in each way that might do."""
    zeros, poles = roots
    for zero in zeros[(zeros.imag >= 0) & (zeros != 0)]:
        others = _without(zeros, zero)
        if abs(zero) > samples.omegas[-1]:
            yield Roots(others, poles)
        if abs(zero) < samples.omegas[0]:
            yield Roots(np.append(others, np.zeros(len(zeros) - len(others))), poles)
        if zero.real and quality(zero) > _NOTCH_Q:
            yield Roots(np.append(others, [complex(0, abs(zero)), complex(0, -abs(zero))]), poles)
        for pole in poles[(poles.imag == 0) & (np.abs(poles - zero) < _CANCELLING * abs(zero))]:
            if zero.imag == 0:  # as for a flat target; the pole does as little from far above
                yield Roots(others, np.append(_without(poles, pole), -samples.root_range[1]))
    for parted in _with_a_pair_parted(zeros):
        yield Roots(parted, poles)
    for parted in _with_a_pair_parted(poles):
        yield Roots(zeros, parted)


def _with_a_pair_parted(roots: Array) -> Iterator[Array]:
    for root in roots[roots.imag > 0]:
        if quality(root) < _NEARLY_REAL_Q:
            yield np.append(_without(roots, root), [-abs(root) / _PARTING, -abs(root) * _PARTING])


def _without(roots: Array, root: complex) -> Array:
    """The roots less this one and its conjugate."""
    return np.delete(roots, [np.argmin(np.abs(roots - one)) for one in (root, root.conjugate())])
