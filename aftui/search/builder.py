"""What the builders of cascades and of ladders share: from a spec to one board.

Parts are aimed with ideal op-amps. So a draft `passes` if it keeps the limits with those, and
nothing here moves a pole to make up for a slow one.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.board.references import unknown_references
from aftui.circuit.stage import Stage
from aftui.errors import SpecError
from aftui.progress import Progress
from aftui.requirements.verdict import Requirements
from aftui.response.edges import next_order
from aftui.response.ideal_sections import ideal_response
from aftui.search.aim.order import first_order_tried
from aftui.spec.aim import Aim, Shape
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.model import Spec
from aftui.spec.part_kinds import Stock


@dataclass(frozen=True)
class Draft:
    """The filter alone, before anything is built around it."""

    assessment: Assessment

    @property
    def passes(self) -> bool:
        """Without any allowance, so that the search still looks for parts that need none."""
        verdict = self.assessment.ideal_opamp_verdict
        return verdict.passes and not verdict.allowed_shift_percent

    @property
    def worst_margin(self) -> float:
        return self.assessment.ideal_opamp_verdict.worst_margin

    def rank(self) -> tuple[bool, bool, float]:
        return self.passes, self.assessment.ideal_opamp_verdict.stable, self.worst_margin


OwnDraft = TypeVar("OwnDraft", bound=Draft)


def first_to_pass(drafts: Iterable[OwnDraft]) -> OwnDraft:
    """Or if none does, the one that comes nearest."""
    missed = []
    for draft in drafts:
        if draft.passes:
            return draft
        missed.append(draft)
    return max(missed, key=Draft.rank)


def with_stages(board: Board, stages: Sequence[Stage]) -> Assessment:
    return Assessment(replace(board, stages=tuple(stages)))


class Builder(ABC, Generic[OwnDraft]):
    def __init__(self, spec: Spec, stock: Stock, progress: Progress, is_hasty: bool) -> None:
        """A hasty builder stops after the quick tries, with which the usual one starts too."""
        self._whole_spec = spec
        # A pin or a single part's tolerance names a part of the result, so must not change it.
        self.spec = (
            spec.for_the_filter_alone().without("pin", "tolerance").with_curve_limits_alone()
        )
        self.stock, self.progress, self.is_hasty = stock, progress, is_hasty

    @abstractmethod
    def draft(self, order: int | None) -> OwnDraft:
        """The best filter of this order. It may miss the spec."""

    @abstractmethod
    def pinned(self, draft: OwnDraft, pins: dict[str, float]) -> OwnDraft:
        """With the same circuits, so that the pins go on naming the parts on screen."""

    def steered(self, draft: OwnDraft, spec: Spec) -> OwnDraft:
        """For what `draft` knows nothing of: the coupling, and the limits on the whole board."""
        return draft

    def other_drafts(self, draft: OwnDraft) -> Iterable[OwnDraft]:
        """Of the same order but with other parts, for a pin that names none of this one's."""
        return ()

    def build(self) -> Assessment:
        """The whole board. Pins come last, so that they never change the order."""
        draft = self._at_least_order()
        draft = self.steered(draft, self._whole_spec.without("pin", "tolerance"))
        if pins := dict(self._whole_spec.pin):
            draft = self._with_parts_for(pins, draft)
            own = {part.reference for part in draft.assessment.board.passives}
            if own & pins.keys():  # the others are for parts around the filter
                draft = self.pinned(draft, {name: pins[name] for name in pins if name in own})
        return draft.assessment.under(self._whole_spec)

    def _at_least_order(self) -> OwnDraft:
        """Or one step above it, if only that meets the spec."""
        order = first_order_tried(self.spec)
        draft = self.draft(order)
        if draft.passes or order is None or self.spec.order or self.is_hasty:
            return draft
        if (higher := next_order(self.spec, order)) <= HIGHEST_ORDER:
            with suppress(SpecError):
                if (raised := self.draft(higher)).passes:
                    return raised
        return draft

    def _with_parts_for(self, pins: Iterable[str], draft: OwnDraft) -> OwnDraft:
        def lacks(draft: OwnDraft) -> str:
            return unknown_references(draft.assessment.board.held_to(self._whole_spec), pins)

        if not (problem := lacks(draft)):
            return draft
        for other in self.other_drafts(draft):
            if not lacks(other):
                return other
        raise SpecError("pin", problem)

    def blank_board(self, order: int | None, shape: Shape | None) -> Board:
        """With its aim and its limits, and no stages yet."""
        requirements = Requirements(ideal_response(self.spec, order, shape))
        return Board(requirements, (), self.stock, Aim(self.spec.response, order, shape))
