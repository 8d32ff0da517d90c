"""Picks one candidate for every stage, for the most boards that meet the spec.

Method: as in `selection`, one stage is swapped at a time. But each candidate is a few hundred
curves, one for each of the same random boards, and a pick is scored by how many of those pass. That
prefers values that are less sensitive, and rounding errors that move the curve toward the middle of
its limits. The op-amps are ideal throughout, so nothing is moved to make up for a slow one.
"""

import operator
from collections.abc import Sequence
from functools import reduce

import numpy as np

from aftui.circuit.stage import Stage, make_stages
from aftui.requirements.grid import Curves, FrequencyGrid
from aftui.requirements.sampler import draw_factors, mirrored, random_source
from aftui.requirements.verdict import Requirements
from aftui.response.section import Array
from aftui.search import tuning
from aftui.search.aim.centring import steering_tolerances
from aftui.search.cascade.selection import curves_of
from aftui.search.stage.candidates import Candidates


def select_for_yield(
    plan: Sequence[Candidates], requirements: Requirements, start: Sequence[Stage]
) -> tuple[Stage, ...]:
    """`start` is a pick from the same plan that meets the spec."""
    grid = requirements.grid(tuning.YIELD_SELECTION_DENSITY)
    random = random_source(requirements.spec.seed, steers=True)
    plan = [_shortlist(candidates, stage) for candidates, stage in zip(plan, start, strict=True)]
    boards = [_boards_of(candidates, grid, random) for candidates in plan]
    picks = [0 for _ in plan]
    total = reduce(operator.add, (curves[0] for curves in boards))
    spreads = requirements.margins(total).std(axis=1)[:, None, None] + 1e-9
    unchanged = 0
    for turn in range(tuning.MOST_YIELD_SWEEPS * len(plan)):
        stage = turn % len(plan)
        trials = boards[stage] + (total - boards[stage][picks[stage]])
        best = int(_merit(requirements.margins(trials) / spreads, plan[stage].costs).argmax())
        unchanged = unchanged + 1 if best == picks[stage] else 1
        picks[stage], total = best, trials[best]
        if unchanged >= len(plan):
            break
    values = [candidates.values[pick] for candidates, pick in zip(plan, picks, strict=True)]
    return make_stages([candidates.circuit for candidates in plan], values)


def _shortlist(candidates: Candidates, start: Stage) -> Candidates:
    """The stage's present parts first, and then the best others."""
    is_present = (candidates.values == start.values).all(axis=1)
    rows = np.argsort(~is_present, kind="stable")
    return candidates.only(rows[: tuning.YIELD_CANDIDATES])


def _boards_of(candidates: Candidates, grid: FrequencyGrid, random: np.random.Generator) -> Curves:
    """[candidate, board, frequency]. The first board has the nominal values."""
    shares = steering_tolerances(grid.ideal.spec)
    tolerances = np.array([shares[kind] for kind in candidates.circuit.kinds])
    drawn = mirrored(draw_factors(random, tolerances, tuning.YIELD_BOARDS // 2))
    factors = np.vstack([np.ones(len(tolerances)), drawn])
    # One candidate at a time stays in the cache, and takes a third as long.
    each = [curves_of(polynomials, grid) for polynomials in candidates.polynomials(factors)]
    # In memory by frequency, as `power_ratio` leaves each candidate's.
    gains_db = np.stack([curves.gain_db.T for curves in each], axis=1, dtype=np.float32)
    gains_db = gains_db.transpose(1, 2, 0)
    phases = np.array([curves.phase_degrees for curves in each]) if grid.has_phase else None
    step_gains = np.array([curves.step_gains for curves in each]) if grid.step else None
    return Curves(grid, gains_db, phases, step_gains)


def _merit(margins: Array, costs: Array) -> Array:
    """[candidate], from [limit, candidate, board] in standard deviations over the boards.

    A board counts by degrees as its worst margin passes zero. A plain count would reward luck, and
    would be flat where no board passes or all do.
    """
    worst = margins.min(axis=0)
    soft_yield = ((1 + np.tanh(worst / tuning.SOFT_PASS_WIDTH)) / 2).mean(axis=1)
    # The odds, so that going from 2% to 3% counts like going from 97% to 98%.
    odds = np.log((soft_yield + 1e-3) / (1.001 - soft_yield))
    merit = odds - tuning.ODDS_PER_COST * costs
    nominal_passes = worst[:, 0] > tuning.LEAST_NOMINAL_MARGIN
    return np.asarray(np.where(nominal_passes, merit, worst[:, 0] - 1e3))
