"""Move roots toward the least worst error in dB.

The p-norm of the error is lowered for a rising p, which tends to minimax (Pólya's algorithm; for
filters, A. Deczky, IEEE Transactions on Audio and Electroacoustics 20, 1972), in damped steps after
Levenberg and Marquardt. The unknowns are a level, ln ω of each factor and ln Q of each pair, so
that no root can leave the left half-plane. Zeros at the origin or on the axis stay there.
"""

import math
from typing import NamedTuple

import numpy as np

from aftui.response.decibels import DB_PER_NEPER
from aftui.response.fit.samples import Samples, gain_db
from aftui.response.prototypes import Roots
from aftui.response.section import Array, pole_pair

LEAST_SQUARES = (2,)
MINIMAX = (6, 20, 80)  # powers; the last comes within a few percent of equal ripple
USUAL_Q = 30.0  # above this a stage is too sensitive to its parts and its op-amp

_LEAST_Q = 0.3  # below ½, so that a pair can part into two real roots
_MOST_ZERO_Q = 1e6  # a notch 120 dB deep
_AXIS_Q = 1e15  # stands for infinity
_NEIGHBOURS = 1.5  # real roots within this ratio are taken as a pair, and so may turn complex
_MOST_STEPS = 25  # for each power; a good start needs under ten
_LONGEST_STEP = 1.0  # in ln ω or ln Q; the slopes say little about anything further
_SETTLED = 2e-3  # a step that lowers the norm by less than this part is the last
_EXACT_DB = 1e-7  # far below the digits of any file
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e-9, 1e3  # from Newton's step to none


class Limits(NamedTuple):
    """What a refinement must keep to."""

    pole_q: float = USUAL_Q
    keeps_real: bool = False  # real roots may not turn complex
    ceiling: Samples | None = None  # gain above this counts as error, and gain below it does not


class _Factors(NamedTuple):
    """Factors s + ω and s² + s·ω/Q + ω², one to an element."""

    signs: Array  # 1 for zeros, −1 for poles
    omegas: Array
    qs: Array  # 0 for a factor of first order


def refined(roots: Roots, samples: Samples, powers: tuple[int, ...], limits: Limits) -> Roots:
    """Better roots, within the limits. Far zeros are dropped or put at the origin."""
    roots = _within_range(roots, samples)
    origin_zeros = roots.zeros[roots.zeros == 0]
    problem = _Problem(_factors(roots, limits.keeps_real), len(origin_zeros), samples, limits)
    unknowns = problem.start()
    for power in powers:
        unknowns = _descend(problem, unknowns, power)
    zeros, poles = problem.roots(unknowns)
    return _within_range(Roots(np.concatenate([origin_zeros, zeros]), poles), samples)


def quality(roots: Array) -> Array:
    """Q of each root in the left half-plane; ½ for a real one."""
    size = np.abs(roots)
    return np.asarray(size / np.maximum(-2 * roots.real, size / _AXIS_Q))


def excess_db(roots: Roots, samples: Samples) -> float:
    """How far the gain anywhere rises above the highest gain within the range."""
    omegas = np.concatenate([outside(samples), np.abs(roots.poles)])
    return float(gain_db(roots, omegas).max() - gain_db(roots, samples.omegas).max())


def outside(samples: Samples) -> Array:
    """Frequencies on both sides of the range, crowded near it, to beyond any root."""
    ratios = np.exp(np.geomspace(0.02, 5, 30))
    return np.concatenate([samples.omegas[0] / ratios[::-1], samples.omegas[-1] * ratios])


def _within_range(roots: Roots, samples: Samples) -> Roots:
    low, high = samples.root_range
    margin = 1.001  # takes in a zero that was stopped at the bound
    zeros = roots.zeros[np.abs(roots.zeros) < high / margin]
    zeros = np.where(np.abs(zeros) < low * margin, 0j, zeros)
    sizes = np.abs(roots.poles)
    return Roots(zeros, roots.poles * (np.clip(sizes, low, high) / sizes))


def _factors(roots: Roots, keeps_real: bool) -> _Factors:
    rows: list[tuple[float, float, float]] = []
    for sign, some in ((1, roots.zeros), (-1, roots.poles)):
        upper = some[some.imag > 0]
        rows += [(sign, abs(root), q) for root, q in zip(upper, quality(upper), strict=True)]
        real = sorted(-some[(some.imag == 0) & (some != 0)].real)
        while real:
            lowest = real.pop(0)
            if real and real[0] < _NEIGHBOURS * lowest and not keeps_real:
                # (s + a)(s + b) has ω = √(ab) and Q = ω/(a + b).
                omega = math.sqrt(lowest * real[0])
                rows.append((sign, omega, omega / (lowest + real.pop(0))))
            else:
                rows.append((sign, lowest, 0))
    return _Factors(*np.array(rows, dtype=float).T)


class _Problem:
    """The error and its slopes for unknowns in the order: level in dB, each ln ω, each ln Q."""

    def __init__(
        self, factors: _Factors, origin_count: int, samples: Samples, limits: Limits
    ) -> None:
        self.factors = factors
        self.is_pair = factors.qs > 0
        self.count = len(factors.signs)
        self.inside = len(samples.omegas)
        omegas, wanted_db = np.hstack([samples, limits.ceiling]) if limits.ceiling else samples
        self.x = omegas**2
        self.wanted_db = wanted_db - origin_count * DB_PER_NEPER * np.log(omegas)
        self.db_per_log_power = factors.signs * DB_PER_NEPER / 2
        is_on_axis = (factors.signs > 0) & (factors.qs > _AXIS_Q / 2)
        most_q = np.where(factors.signs > 0, _MOST_ZERO_Q, limits.pole_q)
        q_bounds = np.where(is_on_axis, _AXIS_Q, [np.full(self.count, _LEAST_Q), most_q])
        omega_bounds = np.outer(samples.root_range, np.ones(self.count))
        log_bounds = np.log(np.hstack([omega_bounds, q_bounds[:, self.is_pair]]))
        self.lower, self.upper = np.hstack([[[-np.inf], [np.inf]], log_bounds])

    def start(self) -> Array:
        logs = np.log(np.concatenate([[1], self.factors.omegas, self.factors.qs[self.is_pair]]))
        unknowns: Array = np.clip(logs, self.lower, self.upper)
        unknowns[0] = -np.mean(self.error_and_slopes(unknowns)[0][: self.inside])
        return unknowns

    def error_and_slopes(self, unknowns: Array) -> tuple[Array, Array]:
        """The error in dB at each frequency, and its slopes, in a row for each unknown."""
        x, is_pair = self.x, self.is_pair
        squares = np.exp(2 * unknowns[1 : self.count + 1, None])  # w = ω² of each factor
        # With x = ω² of the signal, |s + ω|² = w + x and |s² + s·ω/Q + ω²|² = (w − x)² + w·x/Q².
        power = squares + x
        detuning = squares[is_pair] - x
        loss = squares[is_pair] * np.exp(-2 * unknowns[self.count + 1 :, None]) * x
        power[is_pair] = detuning**2 + loss
        by_omega = 2 * squares / power
        by_q = -2 * loss / power[is_pair]
        by_omega[is_pair] = 2 * detuning * by_omega[is_pair] - by_q
        scale = self.db_per_log_power
        error = unknowns[0] + scale @ np.log(power) - self.wanted_db
        error[self.inside :] = np.maximum(error[self.inside :], 0)
        slopes = [np.ones((1, len(x))), scale[:, None] * by_omega, scale[is_pair, None] * by_q]
        return error, np.concatenate(slopes)

    def roots(self, unknowns: Array) -> Roots:
        omegas = np.exp(unknowns[1 : self.count + 1])
        qs = np.zeros(self.count)
        qs[self.is_pair] = np.exp(unknowns[self.count + 1 :])
        zeros: list[complex] = []
        poles: list[complex] = []
        for sign, omega, q in zip(self.factors.signs, omegas, qs, strict=True):
            if q > _AXIS_Q / 2:
                zeros += [complex(0, omega), complex(0, -omega)]
            else:
                (zeros if sign > 0 else poles).extend(pole_pair(omega, q) if q else [-omega])
        return Roots(np.array(zeros, dtype=complex), np.array(poles, dtype=complex))


def _norm(error: Array, power: int) -> float:
    worst = np.abs(error).max() + _EXACT_DB**2
    return float(worst * (((error / worst) ** 2) ** (power // 2)).sum() ** (1 / power))


def _descend(problem: _Problem, unknowns: Array, power: int) -> Array:
    error, slopes = problem.error_and_slopes(unknowns)
    norm, damping = _norm(error, power), _FIRST_DAMPING
    for _ in range(_MOST_STEPS):
        if norm < _EXACT_DB:
            break
        # Newton's step for Σ|e|ᵖ solves (p − 1)·J·W·Jᵀ·step = −J·W·e, with W = |e|ᵖ⁻².
        weights = (np.abs(error) / norm) ** (power - 2)
        weights[problem.inside :] *= error[problem.inside :] > 0
        weighted = slopes * weights
        downhill = -weighted @ error
        is_free = np.where(downhill > 0, unknowns < problem.upper, unknowns > problem.lower)
        curvature = (power - 1) * (weighted @ slopes.T) * is_free * is_free[:, None]
        # The level's own curvature is added, to hold back unknowns that have next to no effect.
        brake = np.diag(curvature.diagonal() + curvature[0, 0])
        while True:
            step = np.linalg.solve(curvature + damping * brake, downhill * is_free)
            step /= max(1, np.abs(step[1:]).max() / _LONGEST_STEP)
            tried = np.clip(unknowns + step, problem.lower, problem.upper)
            error, slopes = problem.error_and_slopes(tried)
            # Any level is cheap to correct, and a long step leaves it furthest off.
            if power == 2 and problem.inside == len(error):
                tried[0] -= error.mean()
                error -= error.mean()
            tried_norm = _norm(error, power)
            if tried_norm < norm:
                break
            damping *= 10
            if damping > _MOST_DAMPING:
                return unknowns
        is_settled = tried_norm > (1 - _SETTLED) * norm and damping < _FIRST_DAMPING
        unknowns, norm, damping = tried, tried_norm, max(damping / 5, _LEAST_DAMPING)
        if is_settled:
            break
    return unknowns
