"""Fits a ladder's resistors to its aim, and rounds them so that their errors cancel.

Method: near the fit, the curve's errors are linear in the logarithms x of the resistors, so their
sum of squares is xᵀ·(JᵀJ)·x for the slopes J. Let S be the inverse of JᵀJ. Moving resistor i by d
to a value on offer adds d²/Sii to that sum, if each resistor j that is still free moves by
d·Sji/Sii to make up for it. So the resistors are rounded one by one, both ways, and the best few
hundred sets go on to the next.
"""

import numpy as np

from aftui.response.ideal import TRACKED_DEPTH_DB, IdealResponse
from aftui.response.section import Array
from aftui.search.ladder.row import Row
from aftui.search.stage.available_values import AvailableValues

_DENSITY = 3  # of the frequencies: enough for several in each ripple
# An error counts as 1 at this share of the ripple, plus this share of the loss where it lies.
_RIPPLE_SHARE, _LOSS_SHARE = 0.1, 0.05
_GAIN_SHARE = 0.1  # of the gain tolerance, all of which the resistors' spread can use
# A resistor that moves by 1/this, in nepers, counts as an error of 1. It keeps the levels inside
# the ladder as they were planned, and the ladder near the one that is least sensitive.
_RESTRAINT = 4.0
_NUDGE = 1e-6  # nepers, for the slopes
_MOST_STEPS = 12
_STEP_SHARES = np.array([1, 0.5, 0.2, 0.05])  # tried at once, as a whole step can overshoot
_LONGEST_STEP = 1.0  # nepers
_SETTLED = 0.98  # of the sum of squares: a step that gains less is the last
_OUT_OF_RANGE = 100.0  # added to the sum of squares: as much as ten times the error that counts


class CurveErrors:
    """The errors of a row's curve against an aim, each over the error that would count."""

    def __init__(self, row: Row, aim: IdealResponse) -> None:
        spec, self._row = row.spec, row
        sampled = aim.sampler.between(*aim.span, _DENSITY)
        sampled = sampled[aim.gain_db(sampled) > spec.gain - TRACKED_DEPTH_DB]
        self._frequencies = np.array([aim.reference_hz, *spec.stop_edges, *sampled])
        self._wanted_db = aim.gain_db(self._frequencies)
        counting_db = np.full(len(self._frequencies), spec.gain_tolerance / 2)
        if spec.stop_edges:
            loss_db = np.maximum(spec.gain - self._wanted_db, 0)
            counting_db = _RIPPLE_SHARE * spec.ripple_db + _LOSS_SHARE * loss_db
        self._weights = 1 / (counting_db * np.sqrt(len(counting_db)))
        self._gain_weight = 1 / (_GAIN_SHARE * spec.gain_tolerance)

    def of(self, values: Array) -> Array:
        """[set, error]: first the error of the gain, then those of the shape."""
        errors = self._row.gain_db(values, self._frequencies) - self._wanted_db
        gain = errors[:, :1]
        return np.hstack([gain * self._gain_weight, (errors - gain) * self._weights])

    def squared(self, values: Array) -> Array:
        return np.asarray(np.square(self.of(values)).sum(axis=1))

    def linearised(self, values: Array, free: list[int]) -> tuple[Array, Array]:
        """The step of the free parts, in nepers, that leaves the least error; and S."""
        nudged = np.tile(values, (len(free) + 1, 1))
        nudged[range(1, len(free) + 1), free] *= np.exp(_NUDGE)
        errors = self.of(nudged)
        slopes = (errors[1:] - errors[0]) / _NUDGE
        # S from the singular values of J, as JᵀJ itself can span more digits than there are.
        restrained = np.hstack([slopes, _RESTRAINT * np.eye(len(free))])
        vectors, sizes, _ = np.linalg.svd(restrained, full_matrices=False)
        inverse = (vectors / sizes**2) @ vectors.T
        return -inverse @ slopes @ errors[0], inverse


def fitted(errors: CurveErrors, values: Array, free: list[int]) -> Array:
    """The values with the free ones moved to the least error, by Gauss and Newton's method."""
    error = errors.squared(values[None])[0]
    for _ in range(_MOST_STEPS if free else 0):
        step, _ = errors.linearised(values, free)
        step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
        trials = np.tile(values, (len(_STEP_SHARES), 1))
        trials[:, free] *= np.exp(np.outer(_STEP_SHARES, step))
        found = errors.squared(trials)
        if found.min() < error:
            values = trials[found.argmin()]
        if not found.min() < _SETTLED * error:
            break
        error = found.min()
    return values


def rounded(
    errors: CurveErrors, values: Array, free: list[int], offer: AvailableValues, kept: int
) -> Array:
    """[set, part]: at most `kept` sets, in which every free resistor is on offer."""
    sets, sums = values[None].copy(), np.zeros(1)
    if not free:
        return sets
    _, inverse = errors.linearised(values, free)
    left = list(range(len(free)))
    while left:
        # The one that the others can least make up for goes first, while most of them still can.
        index = min(left, key=lambda index: inverse[index, index])
        left.remove(index)
        wanted = sets[:, free[index]]
        options = offer.neighbours(wanted)  # [side, set]
        moves = np.log(options / wanted)
        totals = sums + moves**2 / inverse[index, index] + range_penalty(offer, options)
        totals[1:][options[1:] == options[:-1]] = np.inf  # past the last value, both sides are one
        best = np.argsort(totals, axis=None)[: min(kept, np.isfinite(totals).sum())]
        sides, rows = np.unravel_index(best, totals.shape)
        following = inverse[index] / inverse[index, index]
        sets, sums = sets[rows], totals[sides, rows]
        sets[:, [free[other] for other in left]] *= np.exp(
            np.outer(moves[sides, rows], following[left])
        )
        sets[:, free[index]] = options[sides, rows]
        inverse = inverse - np.outer(following, inverse[index])
    return sets


def range_penalty(offer: AvailableValues, values: Array) -> Array:
    low, high = offer.allowed
    return np.where((values < low * (1 - 1e-9)) | (values > high * (1 + 1e-9)), _OUT_OF_RANGE, 0)
