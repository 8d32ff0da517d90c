"""The search for parts at one order and one shape of curve, with more effort after a miss."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from aftui.board.board import Board
from aftui.circuit.chain import chain
from aftui.circuit.terminations import UNTERMINATED
from aftui.progress import Progress
from aftui.requirements.grid import FrequencyGrid
from aftui.requirements.sensitivity import can_oscillate
from aftui.requirements.verdict import Requirements
from aftui.response.approximation import Shape, lies_on_stop_edge
from aftui.response.ideal import IdealResponse
from aftui.response.ideal_sections import ideal_response
from aftui.search import tuning
from aftui.search.aim.step_centring import aims_inside_stop_edge
from aftui.search.cascade.circuit_choice import stage_requests
from aftui.search.cascade.ends import with_source_and_load
from aftui.search.cascade.equal_parts import Select, picks_with_equal_parts
from aftui.search.cascade.pinning import with_pins
from aftui.search.cascade.planning import Planner
from aftui.search.cascade.real_poles import Layout, laid_out, needs_coupling, shares_in_vain
from aftui.search.cascade.selection import select_parts
from aftui.search.stage.available_values import available_for
from aftui.search.stage.candidates import Candidates
from aftui.search.stage.context import SearchContext, error_weights
from aftui.search.stage.impedance import Impedances
from aftui.spec.model import Spec
from aftui.spec.part_kinds import Stock


def has_own_order(spec: Spec) -> bool:
    return bool(spec.section) or spec.response == "custom" or spec.is_fixed_curve


class Attempt(NamedTuple):
    """Parts are chosen for ideal op-amps, so an attempt is judged with those."""

    board: Board
    plan: Sequence[Candidates]
    aim: Requirements  # with the sections that the parts were chosen for
    shape: Shape | None = None  # of the board's ideal curve
    is_bold: bool = False  # whether a cautious plan would ask less of the op-amps

    @property
    def passes(self) -> bool:
        return self.board.ideal_opamp_verdict.passes

    @property
    def worst_margin(self) -> float:
        return self.board.ideal_opamp_verdict.worst_margin

    @property
    def works(self) -> bool:
        """With the spec's own op-amp, and with no stage that ordinary parts can make oscillate."""
        if not (self.passes and self.board.meets_spec and not self.board.rings):
            return False
        stages = self.board.stages
        ordinary = chain(stages, lambda part: 100 * tuning.TYPICAL_TOLERANCE[part.kind])
        at_risk = (stage for stage in stages if stage.circuit.positive_feedback)
        return not any(can_oscillate(stage, ordinary) for stage in at_risk)

    def rank(self) -> tuple[bool, bool, float]:
        return self.passes, self.board.ideal_opamp_verdict.stable, self.worst_margin


class PartSearch(NamedTuple):
    """The search for one spec's parts, at whatever order it is asked."""

    spec: Spec
    stock: Stock
    progress: Progress
    sensitivity_weight: float = tuning.QUICK.sensitivity_weight
    quick_only: bool = False
    always_buffer: bool = False  # the source and the load, even where a stage could take them
    is_cautious: bool = False  # see `Planner`
    layout: Layout = Layout.SHARED  # of the real poles

    def attempt(self, order: int | None, shape: Shape | None = None) -> Attempt:
        """The best board of this order, with the pins left out."""
        best = self._attempt(order, shape)
        if best.is_bold and not best.works:
            cautious = self._replace(is_cautious=True)._attempt(order, shape)
            if cautious.works or (cautious.passes and not best.passes):
                return cautious
        return best

    def _attempt(self, order: int | None, shape: Shape | None) -> Attempt:
        requirements = Requirements(ideal_response(self.spec, order, shape))
        best = self._aiming_at(requirements, requirements)
        if shares_in_vain(best.board, best.plan):
            return self._replace(layout=Layout.APART).attempt(order, shape)
        if self.layout is not Layout.COUPLED and needs_coupling(best.board):
            coupled = self._replace(layout=Layout.COUPLED).attempt(order, shape)
            if coupled.passes and len(coupled.plan) <= len(requirements.ideal.sections):
                return coupled
        for changes in self._aims_inside_a_matched_limit():
            is_near = best.worst_margin > -tuning.NEAR_MISS_DB or self.spec.finds_own_edge
            if not best.passes and is_near:
                aim = ideal_response(self.spec.but(**changes), order).under(self.spec)
                best = max(best, self._aiming_at(Requirements(aim), requirements), key=Attempt.rank)
        is_terminated = any(stage.ends != UNTERMINATED for stage in best.plan)
        if is_terminated and not best.passes and not self.quick_only:
            buffered = self._replace(always_buffer=True)._attempt(order, shape)
            if buffered.passes:
                return buffered
        return best._replace(shape=shape)

    def with_gain_moved(self, attempt: Attempt, by_db: float) -> Attempt:
        """Another attempt, which aims at a gain that is this much higher."""
        spec = self.spec.but(gain=self.spec.gain + by_db)
        *others, last = attempt.aim.ideal.sections
        aim = IdealResponse(spec, [*others, last.scaled(10 ** (by_db / 20))])
        moved = self._aiming_at(Requirements(aim), attempt.board.requirements)
        return moved._replace(shape=attempt.shape)

    def pinned(self, unpinned: Attempt) -> Attempt:
        """Pins never change the order or the circuits, so they go on naming the parts on screen."""
        if not self.spec.pin:
            return unpinned
        return self._aiming_at(unpinned.aim, unpinned.board.requirements, unpinned.plan)

    def _aims_inside_a_matched_limit(self) -> list[dict[str, object]]:
        spec = self.spec
        if lies_on_stop_edge(spec) and not self.quick_only:
            return aims_inside_stop_edge(spec)
        if (
            self.quick_only
            or not spec.stop_edges
            or spec.match == "balanced"
            or has_own_order(spec)
        ):
            return []
        # Each is kept within the range of its option.
        ripple = max(tuning.INSIDE_RIPPLE_SHARE * spec.ripple_db, 0.001)
        attenuation = min(spec.attenuation + tuning.INSIDE_ATTENUATION_DB, 300)
        if spec.match == "passband":
            return [{"ripple": ripple}, {"match": "balanced"}]
        return [{"attenuation": attenuation}, {"match": "balanced"}]

    def _aiming_at(
        self, aim: Requirements, judged_by: Requirements, unpinned: Sequence[Candidates] = ()
    ) -> Attempt:
        """A quick search for the sections of `aim`, and if that misses a thorough one."""
        requests = laid_out(self.spec, stage_requests(aim.ideal), self.layout)
        attempts: list[Attempt] = []
        for effort in self._efforts(len(requests)):
            grid = aim.grid(effort.density)
            planner = Planner(self.spec, self._context(aim, grid, effort), self.is_cautious)
            # The equations are run on values that cannot work too, and give NaN for those.
            with np.errstate(all="ignore"):
                if unpinned:
                    plan = with_pins(planner, unpinned)
                else:
                    plan = with_source_and_load(planner, planner.plan(requests), self.always_buffer)
                select = partial(
                    select_parts, requirements=aim, grid=grid, restarts=effort.restarts
                )
                board = self._board(plan, planner.context, select, judged_by)
            attempts.append(Attempt(board, plan, aim, is_bold=planner.was_bold))
            if attempts[-1].passes or aim.ideal_misses(grid):
                break
        return max(attempts, key=Attempt.rank)

    def _board(
        self,
        plan: Sequence[Candidates],
        context: SearchContext,
        select: Select,
        judged_by: Requirements,
    ) -> Board:
        """With equal parts where the spec allows, unless the parts are to be picked by yield."""
        passing = []
        picks = () if self.spec.is_fully_centred else picks_with_equal_parts(plan, context, select)
        for stages in picks:
            board = Board(judged_by, stages, self.stock)
            if board.ideal_opamp_verdict.passes:
                if board.meets_spec:
                    return board
                passing.append(board)
        free = Board(judged_by, select(plan), self.stock)
        if passing and not (free.ideal_opamp_verdict.passes and free.meets_spec):
            return passing[0]
        return free

    def _context(
        self, aim: Requirements, grid: FrequencyGrid, effort: tuning.Effort
    ) -> SearchContext:
        share_done = 0.5 if effort.thorough else 0.0
        passband_top_hz = max(top for _, top in aim.ideal.signal_bands)
        return SearchContext(
            available_for(self.spec, self.stock),
            error_weights(aim, grid),
            Impedances(self.spec.opamp_model, passband_top_hz),
            effort,
            checkpoint=partial(self.progress, share_done),
        )

    def _efforts(self, stage_count: int) -> list[tuning.Effort]:
        efforts = [tuning.QUICK]
        if stage_count <= tuning.LONGEST_THOROUGH and not self.quick_only:
            budget = tuning.THOROUGH.rounded * tuning.THOROUGH_STAGES
            rounded = budget // max(stage_count, tuning.THOROUGH_STAGES)
            efforts.append(tuning.THOROUGH._replace(rounded=rounded))
        return [effort._replace(sensitivity_weight=self.sensitivity_weight) for effort in efforts]
