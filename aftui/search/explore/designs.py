"""The board that a spec gets as it stands: the plain one, or the centred one if it is better."""

import math
from contextlib import suppress
from functools import reduce

from aftui.assessment.assessment import Assessment
from aftui.errors import SpecError
from aftui.progress import Progress
from aftui.requirements.sampler import QUICK
from aftui.search.aim.order import first_order_tried
from aftui.search.cascade.builder import CascadeBuilder
from aftui.search.explore.ranking import better_of
from aftui.search.ladder.builder import LadderBuilder
from aftui.spec.lists import FAMILIES
from aftui.spec.model import Spec
from aftui.spec.options import NAMING_OPTIONS, TOLERANCE_OPTIONS
from aftui.spec.part_kinds import Stock


class Designs:
    """Every board of a search comes from here, so the options of its spec build it again."""

    def __init__(self, stock: Stock, progress: Progress, is_hasty: bool = False) -> None:
        self._stock, self.progress, self._is_hasty = stock, progress, is_hasty
        self._built: dict[Spec, Assessment] = {}  # by the options that its parts depend on
        self._judged: dict[tuple[Assessment, Spec], Assessment] = {}
        self._kept: Assessment | None = None

    def remember(self, present: Assessment) -> None:
        """Parts that were saved or typed in stay wherever the command would keep them."""
        if present.board.parts_are_kept:
            self._kept = present
        elif not present.spec.is_fully_centred:
            self._built[present.spec.without(*TOLERANCE_OPTIONS)] = present

    def best(self, spec: Spec) -> Assessment:
        """What `aftui design` gives, short of the search for a `target-yield`."""
        return reduce(better_of, self.on_offer(spec))

    def on_offer(self, spec: Spec) -> list[Assessment]:
        """The plain board, and then the fully centred one if the spec asks for that."""
        plain = self.plain(spec)
        if not spec.is_fully_centred or plain.board.parts_are_kept:
            return [plain]
        with suppress(SpecError):  # a pin may suit only the plain board
            shaping = plain.spec.but(order=plain.board.order_aimed_at, tolerance=None)
            return [plain, self._under(self._build(shaping), plain.spec)]
        return [plain]

    def plain(self, spec: Spec) -> Assessment:
        """With quick centring, for which the tolerances have no say in one family's parts."""
        kept = self._kept
        if kept and (spec.asks_for_same_parts(kept.spec) or not kept.board.can_be_redesigned):
            return self._under(kept, spec)
        if spec.response == "auto":
            spec = spec.with_response(self._best_family(spec.without(*NAMING_OPTIONS)))
        shaping = spec.without(*TOLERANCE_OPTIONS, "centring", "target_yield")
        return self._under(self._build(shaping), spec)

    def _build(self, spec: Spec) -> Assessment:
        if spec not in self._built:
            builder = LadderBuilder if spec.topology == "ladder" else CascadeBuilder
            self._built[spec] = builder(spec, self._stock, self.progress, self._is_hasty).build()
        return self._built[spec]

    def _under(self, built: Assessment, spec: Spec) -> Assessment:
        if (built, spec) not in self._judged:
            self._judged[built, spec] = built.under(spec)
        return self._judged[built, spec]

    def _best_family(self, spec: Spec) -> str:
        """The one that keeps the limits with the fewest op-amps, and then the best yield."""
        orders, refusals = {}, {}
        for family in FAMILIES:
            try:
                orders[family] = first_order_tried(spec.with_response(family)) or 0
            except SpecError as error:
                refusals[family] = error
        poles_per_opamp = 3 if spec.topology == "sallen-key-3" else 2
        found: list[Assessment] = []
        for family in sorted(orders, key=lambda family: orders[family]):
            fewest = min((own.board.opamp_count for own in found if own.works), default=math.inf)
            try:
                if orders[family] // poles_per_opamp <= fewest:
                    found.append(self.plain(spec.with_response(family)))
            except SpecError as error:
                refusals[family] = error
        if not found:
            raise refusals["elliptic"]  # the steepest, so its refusal says the most
        return max(found, key=_merit_as_a_family).spec.response


def _merit_as_a_family(found: Assessment) -> tuple[float, ...]:
    if not found.meets_spec:
        return False, found.verdict.stable, found.verdict.worst_margin
    return True, found.works, -found.board.opamp_count, found.count(QUICK).yield_percent
