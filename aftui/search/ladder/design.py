"""The search for a ladder's parts, and the ideal curve that a ladder is shown beside."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from aftui.board.board import Board
from aftui.circuit.stage import Stage, make_stages
from aftui.progress import Progress, no_progress
from aftui.requirements.limit import SLACK
from aftui.requirements.verdict import Requirements
from aftui.response.approximation import lies_on_stop_edge
from aftui.response.ideal import IdealResponse
from aftui.response.ideal_sections import ideal_response
from aftui.response.section import Array
from aftui.search import tuning
from aftui.search.aim.step_centring import aims_inside_stop_edge
from aftui.search.cascade.pinning import pins_by_stage
from aftui.search.ladder.aims import centred_aim, nearest_aim, normalised
from aftui.search.ladder.plan import Plan
from aftui.search.ladder.rounding import CurveErrors, fitted, range_penalty, rounded
from aftui.search.ladder.scope import can_be_ladder, refusal
from aftui.search.ladder.spread import SteeringBoards, share_missing
from aftui.search.ladder.starts import Starts
from aftui.search.stage.available_values import Available, available_for
from aftui.spec.model import Spec
from aftui.spec.part_kinds import RESISTOR, Stock
from aftui.topologies.ladder.circuits import LADDERS, ladder_section

_MARGIN_DENSITY, _YIELD_DENSITY = 16, 5  # of the frequencies, to pass a set and to rank it
_WORTH_A_WORSE_START = 0.01  # of the boards: for less, the better impedance and ratios stay


class _Effort(NamedTuple):
    starts: Mapping[str, int]  # sets of capacitors, by the kind of filter
    kept: int  # sets of resistors for each, while they are rounded
    keeps_pairs_equal: bool


_QUICK = _Effort({"lowpass": 1, "highpass": 3}, kept=100, keeps_pairs_equal=True)
_FULL = _Effort({"lowpass": 4, "highpass": 6}, kept=200, keeps_pairs_equal=True)
_THOROUGH = _Effort({"lowpass": 12, "highpass": 12}, kept=600, keeps_pairs_equal=False)


class _Found(NamedTuple):
    values: Array
    worst_margin: float

    @property
    def passes(self) -> bool:
        return self.worst_margin >= -SLACK


def ladder_board(spec: Spec, order: int, stock: Stock, progress: Progress = no_progress) -> Board:
    """The best ladder of this order, with the spec's pins. It may miss the spec."""
    if error := refusal(spec, order):
        raise error
    aim = centred_aim(spec, order)
    available = available_for(spec, stock)
    search = _Search(Requirements(aim), Starts(aim, available).plan(), available, progress)
    pins_by_stage(dict(spec.pin), search.plan.references_by_stage)  # refuses a part that it lacks
    attempts = []
    for attempt in search.attempts(order):
        attempts.append(attempt)
        if attempt.passes or search.requirements.ideal_misses(search.grid):
            break
    values = max(attempts, key=lambda attempt: attempt.worst_margin).values
    stages = make_stages(search.plan.circuits, search.plan.by_stage(values))
    return Board(Requirements(ladder_ideal(spec, stages) or aim), stages, stock)


def ladder_ideal(spec: Spec, stages: Sequence[Stage]) -> IdealResponse | None:
    """The curve that these stages are nearest to, of those that a ladder for this spec may aim at.

    None unless they are one ladder that suits the spec, with nothing but gain stages beside it.
    """
    filters = [stage for stage in stages if set(stage.circuit.kinds) - {RESISTOR}]
    if len(filters) != 1 or not filters[0].circuit.is_ladder:
        return None
    ladder = filters[0]
    kind, order = LADDERS[ladder.circuit.name]
    if not can_be_ladder(spec, order) or kind != spec.kind or spec.order not in (None, order):
        return None
    if ladder is stages[0]:
        ladder = ladder.terminated(source_ohm=spec.source_resistance)
    return nearest_aim(spec, normalised(spec, np.array(ladder_section(ladder).poles) / math.tau))


class _Search:
    def __init__(
        self, requirements: Requirements, plan: Plan, available: Available, progress: Progress
    ) -> None:
        self.requirements, self.plan = requirements, plan
        self.grid = requirements.grid(_MARGIN_DENSITY)
        self._available, self._progress = available, progress
        self._pins: Mapping[str, float] = dict(plan.spec.pin)

    def attempts(self, order: int) -> Iterator[_Found]:
        """With more effort each time. Last it gives up a limit that was to be met exactly."""
        spec, aim = self.plan.spec, self.requirements.ideal
        yield self._aiming_at(aim, _FULL if spec.is_fully_centred else _QUICK)
        yield self._aiming_at(aim, _THOROUGH)
        if lies_on_stop_edge(spec):
            for changes in aims_inside_stop_edge(spec):
                yield self._aiming_at(ideal_response(spec.but(**changes), order), _THOROUGH)
        elif spec.stop_edges and spec.match != "balanced":
            # Each is kept within the range of its option.
            if spec.match == "passband":
                inside = spec.but(ripple=max(tuning.INSIDE_RIPPLE_SHARE * spec.ripple_db, 0.001))
            else:
                inside = spec.but(
                    attenuation=min(spec.attenuation + tuning.INSIDE_ATTENUATION_DB, 300)
                )
            yield self._aiming_at(ideal_response(inside, order), _THOROUGH)
            yield self._aiming_at(centred_aim(spec.but(match="balanced"), order), _THOROUGH)

    def _aiming_at(self, aim: IdealResponse, effort: _Effort) -> _Found:
        plan, offer = self.plan, self._available[RESISTOR]
        errors = CurveErrors(plan, aim)
        finalists = []
        count = effort.starts[plan.spec.kind]
        for start in Starts(aim, self._available).starts(plan, self._pins, count):
            self._progress(0.5)
            settled = {*self._pins, *(start.equal_pairs if effort.keeps_pairs_equal else ())}
            free = [
                column
                for column, name in enumerate(plan.references)
                if plan.kinds[column] is RESISTOR and name not in settled
            ]
            sets = rounded(errors, fitted(errors, start.values, free), free, offer, effort.kept)
            costs = errors.squared(sets) + range_penalty(offer, sets[:, free]).sum(axis=1)
            if not plan.may_ring(sets).all():
                costs[plan.may_ring(sets)] = np.inf
            ranked = costs.argsort()[: np.isfinite(costs).sum()]
            finalists.append(self._first_to_pass(sets[ranked]))
        passing = [found for found in finalists if found.passes]
        if not passing:
            return max(finalists, key=lambda found: found.worst_margin)
        return self._with_best_yield(passing)

    def _first_to_pass(self, sets: Array) -> _Found:
        """Or if none does, the one that comes nearest."""
        for some in (sets[:1], sets):  # the first nearly always passes
            curves = self.plan.curves(some, self.grid)
            margins = self.requirements.margins_db(curves).min(axis=0)
            best = int(np.minimum(margins, 0).argmax())
            found = _Found(some[best], float(margins[best]))
            if found.passes:
                break
        return found

    def _with_best_yield(self, finalists: Sequence[_Found]) -> _Found:
        if len(finalists) == 1:
            return finalists[0]
        if not self.plan.spec.stop_edges:
            # With no limits of the user's own, the curve itself is what was asked for.
            return max(finalists, key=lambda found: round(found.worst_margin, 2))
        grid = self.requirements.grid(_YIELD_DENSITY)
        factors = SteeringBoards(self.plan.spec).factors(self.plan.kinds)
        misses = []
        for found in finalists:
            curves = self.plan.curves(found.values * factors, grid)
            misses.append(float(share_missing(self.requirements.margins(curves))))
        enough = min(misses) + _WORTH_A_WORSE_START
        return next(found for found, miss in zip(finalists, misses, strict=True) if miss <= enough)
