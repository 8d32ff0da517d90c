"""Builds a cascade: a quick try, then more effort and other circuits after a miss."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from aftui.analysis.analyse import analyse, analyse_boards
from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.circuit.chain import chain
from aftui.circuit.terminations import UNTERMINATED
from aftui.errors import SpecError
from aftui.requirements.sampler import TRIAL, draw_factors, random_source
from aftui.requirements.sensitivity import can_oscillate
from aftui.requirements.verdict import Requirements
from aftui.response.ideal import IdealResponse
from aftui.search import tuning
from aftui.search.aim.centring import centred_shapes
from aftui.search.aim.inside import curves_inside_the_limit
from aftui.search.builder import Builder, Draft, first_to_pass, with_stages
from aftui.search.cascade.arranging import blocking_dc, for_headroom, with_gain_in
from aftui.search.cascade.circuit_choice import StageRequest, stage_requests
from aftui.search.cascade.ends import is_a_heavy_load, with_source_and_load
from aftui.search.cascade.equal_parts import Select, picks_with_equal_parts
from aftui.search.cascade.pinning import with_pins
from aftui.search.cascade.planning import Planner
from aftui.search.cascade.polarity import with_polarity
from aftui.search.cascade.real_poles import (
    has_much_offset,
    laid_out,
    needs_coupling,
    shares_in_vain,
)
from aftui.search.cascade.selection import select_parts
from aftui.search.cascade.steering import steered
from aftui.search.cascade.style import Blocking, Layout, Style
from aftui.search.cascade.yield_selection import select_for_yield
from aftui.search.stage.available_values import available_for
from aftui.search.stage.candidates import Candidates
from aftui.search.stage.context import SearchContext, error_weights
from aftui.search.stage.impedance import Impedances
from aftui.spec.model import Spec
from aftui.spec.opamps import IDEAL


@dataclass(frozen=True)
class CascadeDraft(Draft):
    plan: Sequence[Candidates]
    target: Requirements  # with the very sections that the parts were chosen for
    style: Style
    is_bold: bool  # whether a cautious style would ask less of the op-amps

    @property
    def is_safe(self) -> bool:
        """With the spec's own op-amp, and with no stage that ordinary parts can make oscillate."""
        if not (self.passes and self.assessment.meets_spec and not self.assessment.rings):
            return False
        stages = self.assessment.board.stages
        ordinary = chain(stages, lambda part: 100 * tuning.TYPICAL_TOLERANCE[part.kind])
        at_risk = (stage for stage in stages if stage.circuit.positive_feedback)
        return not any(can_oscillate(stage, ordinary) for stage in at_risk)

    def rank_by_yield(self) -> tuple[bool, bool, bool, float]:
        found = self.assessment
        return self.passes, found.meets_spec, not found.rings, found.count(TRIAL).yield_percent


class CascadeBuilder(Builder[CascadeDraft]):
    def draft(self, order: int | None) -> CascadeDraft:
        """A centred curve gets a quick search. If that misses, the even shares get the full one."""
        shapes = centred_shapes(self.spec, order)
        if self.spec.is_fully_centred:
            return self._for_yield([self.blank_board(order, shape) for shape in shapes])
        if self.spec.is_placed_by_limits:
            return self._best_style(self.blank_board(order, shapes[0]), not self.is_hasty)
        if shapes[0]:
            centred = self._best_style(self.blank_board(order, shapes[0]), tries_harder=False)
            if centred.passes:
                return centred
        return self._best_style(self.blank_board(order, None), tries_harder=not self.is_hasty)

    def pinned(self, draft: CascadeDraft, pins: dict[str, float]) -> CascadeDraft:
        board, tries_harder = draft.assessment.board, not self.is_hasty
        tries = self._aiming_at(draft.target, board, draft.style, tries_harder, draft.plan, pins)
        return first_to_pass(tries)

    def steered(self, draft: CascadeDraft, spec: Spec) -> CascadeDraft:
        def in_style(style: Style) -> CascadeDraft | None:
            self.progress(0.5)
            with suppress(SpecError):  # not every topology builds every section
                board = draft.assessment.board
                return first_to_pass(self._aiming_at(draft.target, board, style, False))
            return None

        if spec.source_resistance and spec != spec.for_the_filter_alone():
            draft = self._making_up_for_the_coupling(draft, spec)
        if spec.limit == spec.curve_limits:
            return draft
        return steered(draft, draft.style, in_style, lambda own: own.assessment.under(spec))

    def _making_up_for_the_coupling(self, draft: CascadeDraft, spec: Spec) -> CascadeDraft:
        """The source and the bias resistor behind an input capacitor are a divider."""
        whole = draft.assessment.under(spec).ideal_opamp_verdict
        loss_db = draft.assessment.ideal_opamp_verdict.gain_db - whole.gain_db
        with suppress(SpecError):  # the gain may be at the end of its range
            if loss_db > tuning.LEAST_LOSS_MADE_UP_DB:
                higher = self._aimed_higher(draft, loss_db)
                found = higher.assessment.under(spec).ideal_opamp_verdict
                is_free = (
                    len(higher.plan) <= len(draft.plan) and found.worst_margin > whole.worst_margin
                )
                if found.passes and (is_free or not whole.passes):
                    return higher
        return draft

    def other_drafts(self, draft: CascadeDraft) -> Iterator[CascadeDraft]:
        """Pins that were written for the first release name the parts of its circuits.

        It shared the spare out evenly, gave every real pole and any large gain a stage of its own,
        and had circuits that are now retired. A warning says what is wrong with those.
        """
        board = draft.assessment.board
        if not self.spec.is_placed_by_limits:
            board = self.blank_board(board.order_aimed_at, None)
        apart = Style(Layout.APART, is_cautious=True)
        for style in (apart, Style(has_retired=True), apart._replace(has_retired=True)):
            with suppress(SpecError):
                yield self._in_style(board, style, tries_harder=not self.is_hasty)

    # What is tried after a miss.

    def _best_style(self, board: Board, tries_harder: bool) -> CascadeDraft:
        def restyled(style: Style) -> CascadeDraft:
            return self._in_style(board, style, tries_harder)

        best = restyled(Style())
        if shares_in_vain(best.assessment, best.plan):
            best = restyled(Style(layout=Layout.APART))
        if needs_coupling(best.assessment):
            coupled = restyled(Style(layout=Layout.COUPLED))
            if coupled.passes and len(coupled.plan) <= len(board.ideal.sections):
                best = coupled
        if has_much_offset(best.assessment) and "highpass" in _types_before_the_last(best):
            ways = (Blocking.BANDPASSES, Blocking.HIGHPASS_LAST)
            blocked = (restyled(best.style._replace(blocking=way)) for way in ways)
            mended = [own for own in blocked if own.passes and not has_much_offset(own.assessment)]
            best = min(mended, key=lambda own: own.assessment.board.opamp_count, default=best)
        is_terminated = any(stage.ends != UNTERMINATED for stage in best.plan)
        if is_terminated and tries_harder and not best.passes:
            buffered = restyled(best.style._replace(always_buffers=True))
            best = buffered if buffered.passes else best
        if best.is_bold and not best.is_safe:
            cautious = restyled(best.style._replace(is_cautious=True))
            if cautious.is_safe or (cautious.passes and not best.passes):
                best = cautious
        if best.passes and is_a_heavy_load(best.assessment):
            lighter = restyled(best.style._replace(least_input_ohm=tuning.LEAST_LOAD_OHM))
            best = lighter if lighter.passes and len(lighter.plan) <= len(best.plan) else best
        if _has_shelves(best) and best.passes and best.assessment.resonance:
            # A deep shelf has large resistors, on which an op-amp's input capacitance can ring.
            lower = restyled(best.style._replace(most_ohm=tuning.MOST_OHM_AGAINST_RINGING))
            best = lower if lower.passes and not lower.assessment.resonance else best
        if tries_harder and not best.passes and (trim_db := _trim_that_would_do(best.assessment)):
            trimmed = restyled(best.style._replace(trim_db=trim_db))
            best = trimmed if trimmed.passes else best
        return best

    def _in_style(self, board: Board, style: Style, tries_harder: bool) -> CascadeDraft:
        """After a near miss of a limit that was to be met exactly, it aims just inside that."""
        best = first_to_pass(self._aiming_at(board.requirements, board, style, tries_harder))
        is_near = best.worst_margin > -tuning.NEAR_MISS_DB or self.spec.finds_own_edge
        if best.passes or not (is_near and tries_harder):
            return best
        for curve in curves_inside_the_limit(self.spec, board.order_aimed_at):
            inside = first_to_pass(self._aiming_at(Requirements(curve), board, style, tries_harder))
            if (best := max(best, inside, key=Draft.rank)).passes:
                break
        return best

    # Full centring.

    def _for_yield(self, boards: Sequence[Board]) -> CascadeDraft:
        """The best curve, then the best parts for it, then the best gain."""
        drafts = [self._best_style(board, tries_harder=False) for board in boards]
        best = max(drafts, key=CascadeDraft.rank_by_yield)
        if not best.passes:
            return best
        if best.is_bold and self.spec.target_yield:
            # Gain in a stage of its own costs an op-amp, and leaves the others less sensitive.
            style = best.style._replace(is_cautious=True)
            cautious = self._in_style(best.assessment.board, style, tries_harder=False)
            best = max(best, cautious, key=CascadeDraft.rank_by_yield)
        best = _picked_by_yield(best)
        with suppress(SpecError):  # the gain may be at the end of its range
            if (moved := self._with_gain_centred(best)) and moved.passes:
                best = max(best, _picked_by_yield(moved), key=CascadeDraft.rank_by_yield)
        return best

    def _with_gain_centred(self, draft: CascadeDraft) -> CascadeDraft | None:
        """A band-pass whose stages are off tune mostly loses gain, so it should aim high."""
        spec, board = self.spec, draft.assessment.board
        if board.ideal.is_followed:
            return None  # the gain then has no limit of its own
        random = random_source(spec.seed, steers=True)
        factors = draw_factors(random, board.netlist.tolerances, TRIAL.runs)
        boards = analyse_boards(board.netlist, IDEAL, factors)
        middle_db = float(np.median(boards.gain_db(np.array([board.ideal.reference_hz]))))
        if abs(middle_db - spec.gain) <= tuning.LEAST_GAIN_OFF_CENTRE_DB:
            return None
        return self._aimed_higher(draft, draft.assessment.ideal_opamp_verdict.gain_db - middle_db)

    def _aimed_higher(self, draft: CascadeDraft, by_db: float) -> CascadeDraft:
        *others, last = draft.target.ideal.sections
        sections = [*others, last.scaled(10 ** (by_db / 20))]
        spec = self.spec.but(gain=draft.target.spec.gain + by_db)
        target, board = Requirements(IdealResponse(spec, sections)), draft.assessment.board
        return first_to_pass(self._aiming_at(target, board, draft.style, tries_harder=False))

    # One try.

    def _aiming_at(
        self,
        target: Requirements,
        board: Board,
        style: Style,
        tries_harder: bool,
        unpinned: Sequence[Candidates] = (),
        pins: dict[str, float] | None = None,
    ) -> Iterator[CascadeDraft]:
        """Parts for the sections of `target`: by a quick search, and then by a thorough one."""
        requests = self._requests(target.ideal, style)
        passband_top_hz = max(top for _, top in target.ideal.signal_bands)
        for effort in self._efforts(len(requests), tries_harder):
            grid = target.grid(effort.density)
            context = SearchContext(
                available_for(self.spec, self.stock),
                error_weights(target, grid),
                Impedances(self.spec.opamp_model, passband_top_hz, style.most_ohm),
                effort,
                checkpoint=partial(self.progress, 0.5 if effort.thorough else 0.0),
            )
            planner = Planner(self.spec, context, style)
            select = partial(select_parts, requirements=target, grid=grid, restarts=effort.restarts)
            # The equations are run on values that cannot work too, and give NaN for those.
            with np.errstate(all="ignore"):
                if pins:
                    plan = with_pins(planner, unpinned, pins)
                else:
                    plan = with_polarity(planner, planner.plan(requests))
                    plan = with_source_and_load(planner, plan)
                selected = self._selected(board, plan, context, select)
            yield CascadeDraft(selected, plan, target, style, planner.was_bold)
            if target.ideal_misses(grid):
                return  # no parts can help

    def _requests(self, ideal: IdealResponse, style: Style) -> list[StageRequest]:
        if style.topology:
            ideal = ideal.under(ideal.spec.but(topology=style.topology))
        requests = laid_out(self.spec, stage_requests(ideal), style.layout)
        if self.spec.section and not style.has_retired:
            requests = for_headroom(ideal, requests)
        return with_gain_in(style.gain_place, blocking_dc(style.blocking, requests))

    def _selected(
        self, board: Board, plan: Sequence[Candidates], context: SearchContext, select: Select
    ) -> Assessment:
        """With equal parts where the spec allows, unless the parts are to be picked by yield."""
        passing = []
        picks = () if self.spec.is_fully_centred else picks_with_equal_parts(plan, context, select)
        for equal in (with_stages(board, stages) for stages in picks):
            if equal.ideal_opamp_verdict.passes:
                if equal.verdict.passes:
                    return equal
                passing.append(equal)
        free = with_stages(board, select(plan))
        if passing and not (free.ideal_opamp_verdict.passes and free.verdict.passes):
            return passing[0]
        return free

    def _efforts(self, stage_count: int, tries_harder: bool) -> list[tuning.Effort]:
        efforts = [tuning.QUICK_FOR_YIELD if self.spec.is_fully_centred else tuning.QUICK]
        if tries_harder and stage_count <= tuning.LONGEST_THOROUGH:
            budget = tuning.THOROUGH.rounded * tuning.THOROUGH_STAGES
            rounded = budget // max(stage_count, tuning.THOROUGH_STAGES)
            efforts.append(tuning.THOROUGH._replace(rounded=rounded))
        return efforts


def _has_shelves(draft: CascadeDraft) -> bool:
    return any(stage.section.type in ("shelf", "biquad") for stage in draft.plan)


def _types_before_the_last(draft: CascadeDraft) -> list[str]:
    return [stage.section.type for stage in draft.plan[:-1]]


def _picked_by_yield(draft: CascadeDraft) -> CascadeDraft:
    board = draft.assessment.board
    with np.errstate(all="ignore"):
        stages = select_for_yield(draft.plan, board.requirements, board.stages)
    picked = replace(draft, assessment=with_stages(board, stages))
    return max(picked, draft, key=CascadeDraft.rank_by_yield)


def _trim_that_would_do(missing: Assessment) -> float:
    """The flat gain, in dB, with which these parts would follow their curve best; 0 if none does.

    Coarse parts can leave all of a curve's error on one side. A spec with a stopband gets another
    order instead, which buys more for the op-amp.
    """
    requirements = missing.board.requirements
    if not missing.board.ideal.is_followed:
        return 0.0
    curve = requirements.grid(tuning.THOROUGH.density).curves_of(analyse(missing.board.netlist))
    trims_db = missing.spec.gain_tolerance * np.linspace(-1, 1, tuning.TRIMS_TRIED)
    margins = [requirements.margins_db(replace(curve, gain_db=curve.gain_db + t)) for t in trims_db]
    worst = np.min(margins, axis=1)
    return float(trims_db[worst.argmax()]) if worst.max() > 0 else 0.0
