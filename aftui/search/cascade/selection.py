"""Picks one candidate for every stage, for the widest worst margin of the whole filter.

Method: in decibels and degrees the filter's curve is the sum of its stages' curves. So with the
other stages held, every candidate for one stage is tried by one addition. The best takes that
stage's place, and the next stage has its turn, until no swap helps. A first stage that is 0.1 dB
high at the edge thus gets a second that is 0.1 dB low.
"""

import math
import operator
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from aftui.analysis.polynomials import is_hurwitz, power_ratio, powers_of
from aftui.circuit.stage import Stage, make_stages
from aftui.requirements.grid import Curves, FrequencyGrid
from aftui.requirements.verdict import Requirements
from aftui.response.section import FLOOR, Array
from aftui.search import tuning
from aftui.search.stage.candidates import Candidates
from aftui.search.stage.context import margin_units


class _Selection(NamedTuple):
    worst_margin: float
    picks: list[int]  # the candidate for each stage


def select_parts(
    plan: Sequence[Candidates], requirements: Requirements, grid: FrequencyGrid, restarts: int
) -> tuple[Stage, ...]:
    plan = [_stable_only(candidates) for candidates in plan]
    first_picks = [0 for _ in plan]
    if grid.ideal.allowed_shift:
        # `frequency-tolerance` is room for op-amps and part tolerances. Rounding may use it up
        # only if no parts follow the curve without it.
        best = _best(
            plan, _Swapper(plan, requirements, grid.without_shift()), first_picks, restarts
        )
        if best.worst_margin < 0:
            best = _best(plan, _Swapper(plan, requirements, grid), best.picks, restarts)
    else:
        best = _best(plan, _Swapper(plan, requirements, grid), first_picks, restarts)
    values = [candidates.values[pick] for candidates, pick in zip(plan, best.picks, strict=True)]
    return make_stages([candidates.circuit for candidates in plan], values)


def _best(
    plan: Sequence[Candidates], swapper: "_Swapper", first_picks: list[int], restarts: int
) -> _Selection:
    best = swapper.improved(first_picks)
    random = np.random.default_rng(0)  # seeded, so that a spec always gets the same parts
    for restart in range(restarts):
        is_hopeless = (
            restart >= tuning.FIRST_RESTARTS and best.worst_margin < tuning.HOPELESS_MARGIN
        )
        if len(plan) == 1 or is_hopeless or best.worst_margin > tuning.ENOUGH_MARGIN:
            break
        # To leave a pick that no single swap improves, change two stages at random.
        picks = list(best.picks)
        for stage in random.choice(len(plan), 2, replace=False):
            picks[stage] = int(random.integers(len(plan[stage].values)))
        best = max(best, swapper.improved(picks))
    return best


def _stable_only(candidates: Candidates) -> Candidates:
    """A curve cannot tell a stable stage from its unstable mirror image."""
    stable = is_hurwitz(candidates.polynomials()[:, 1])
    return candidates.only(stable) if stable.any() else candidates


def curves_of(polynomials: Array, grid: FrequencyGrid) -> Curves:
    """[..., frequency], from [..., (N, D), power of s]."""
    polynomials = polynomials / np.abs(polynomials[..., 1:, :]).max(axis=-1, keepdims=True)
    powers = powers_of(1j * math.tau * grid.frequencies, polynomials.shape[-1])
    step_gains = None
    if grid.step:
        at_points = powers_of(grid.step.points, polynomials.shape[-1])
        step_gains = polynomials[..., 0, :] @ at_points
        step_gains /= polynomials[..., 1, :] @ at_points
    if grid.has_phase:
        numerators, denominators = np.moveaxis(polynomials @ powers, -2, 0)
        return grid.curves_from(numerators / denominators, step_gains)
    return Curves(grid, 10 * np.log10(power_ratio(polynomials, powers) + FLOOR), None, step_gains)


def _merit(margins: Array, extra_costs: Array) -> Array:
    """[candidate], from [limit, candidate]: the worst margin, less a little for worse parts."""
    worst = margins.min(axis=0)
    tie_break = tuning.OTHER_MARGINS_WEIGHT * np.minimum(margins, 1).mean(axis=0)
    affordable = tuning.MOST_MARGIN_FOR_COST * np.maximum(worst, 0)
    given_up = np.minimum(tuning.MARGIN_PER_COST * extra_costs, affordable)
    share_counted = np.clip(worst / tuning.FULL_COST_MARGIN, 0, 1)
    return np.asarray(worst + tie_break - share_counted * given_up)


class _Swapper:
    def __init__(
        self, plan: Sequence[Candidates], requirements: Requirements, grid: FrequencyGrid
    ) -> None:
        self._requirements = requirements
        self._curves = [curves_of(candidates.polynomials(), grid) for candidates in plan]
        self._extra_costs = [candidates.costs - candidates.costs[0] for candidates in plan]
        self._found: dict[tuple[int | None, ...], tuple[int, float]] = {}
        self._units = margin_units(requirements, grid)[:, None]
        # A limit that even the ideal curve misses is not worth breaking the others for, so its
        # margin is counted from the ideal curve's.
        self._unavoidable = np.zeros_like(self._units)
        if requirements.ideal_misses(grid):
            self._unavoidable = np.minimum(requirements.margins(grid.ideal_curves), 0)[:, None]

    def improved(self, picks: list[int]) -> _Selection:
        """Swaps one stage at a time, until a whole round has changed nothing."""
        unchanged = 0
        for turn in range(tuning.MOST_SWEEPS * len(picks)):
            stage = turn % len(picks)
            best, worst_margin = self._best_beside((*picks[:stage], None, *picks[stage + 1 :]))
            unchanged = unchanged + 1 if best == picks[stage] else 1
            picks[stage] = best
            if unchanged >= len(picks):
                break
        return _Selection(worst_margin, picks)

    def _best_beside(self, picks: tuple[int | None, ...]) -> tuple[int, float]:
        """The candidate for the one stage that has no pick, and the worst margin with it."""
        if picks not in self._found:  # most restarts soon come to picks that were seen before
            stage, pairs = picks.index(None), zip(self._curves, picks, strict=True)
            others = [curves[pick] for curves, pick in pairs if pick is not None]
            margins = self._margins(reduce(operator.add, [*others, self._curves[stage]]))
            best = int(_merit(margins, self._extra_costs[stage]).argmax())
            self._found[picks] = best, float(margins[:, best].min())
        return self._found[picks]

    def _margins(self, curves: Curves) -> Array:
        """[limit, candidate], in units of the ideal curve's."""
        margins = self._requirements.margins(curves)
        return np.asarray((margins - self._unavoidable) / self._units)
