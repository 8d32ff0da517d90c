"""The walk itself.

Method: it starts from the board that the spec gets as it stands, and takes the other ways from the
cheapest up. Each gets its plain board and a trial. Where the reach allows, its parts are then made
tight one after another, from the one that spreads the margins most. Only a board that might be kept
is centred in full, if the spec asks for that, and counted. A board stays while no other is both as
cheap and better, so the best so far is never lost.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from aftui.assessment.assessment import Assessment
from aftui.board.references import unknown_references
from aftui.errors import SpecError
from aftui.progress import Progress, standing_at
from aftui.search import tuning
from aftui.search.explore.cost import cost_of, least_cost_of
from aftui.search.explore.designs import Designs
from aftui.search.explore.ranking import standing, stated_percent, trial_percent
from aftui.search.explore.tight_parts import TIGHT_PERCENT, with_all_tight, with_some_tight
from aftui.search.explore.ways import Reach, other_ways
from aftui.spec.model import Spec
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, PartKind

_Sort: TypeAlias = tuple[str, str]  # a response and a topology, at any order


class Kept(NamedTuple):
    assessment: Assessment  # its spec has the options that build it
    yield_percent: float
    cost: float


class Exploration:
    def __init__(
        self,
        designs: Designs,
        reach: Reach,
        goal_percent: float,
        on_keeping: Callable[["Exploration"], None] = lambda _: None,
    ) -> None:
        self._designs, self._reach, self._goal = designs, reach, goal_percent
        self._on_keeping = on_keeping
        self._progress: Progress = designs.progress
        self.kept: list[Kept] = []  # the cheapest first, each with a better yield than the last
        self.nearest_miss: Assessment | None = None  # of those that fail or ring
        self.highest_order = 0
        self.most_percent = 0.0  # of any trial, with the tightest parts within reach
        self._allows_doubt = True  # of a pass that rests on an op-amp's unknown figures
        self._circuits_seen: set[tuple[object, ...]] = set()
        # Once a higher order has lost yield, still higher ones only add parts that can be off.
        self._peak_percent: dict[_Sort, float] = {}
        self._least_miss_db: dict[_Sort, float] = {}
        self._past_their_peak: set[_Sort] = set()

    @property
    def reaching_goal(self) -> Kept | None:
        """The cheapest."""
        return next((kept for kept in self.kept if kept.yield_percent >= self._goal), None)

    def walk(self, spec: Spec) -> "Exploration":
        """Raises the spec's own refusal if no way builds it."""
        progress, plain, refusal = self._designs.progress, None, None
        try:
            plain = self._designs.plain(spec)
            self._allows_doubt = not plain.works
            self._consider(plain)
        except SpecError as error:
            refusal = error
        ways = other_ways(spec, plain, self._reach)
        for done, way in enumerate(ways, 1):
            self._progress = self._designs.progress = standing_at(progress, done / (len(ways) + 1))
            is_past_its_peak = (way.response, way.topology) in self._past_their_peak
            if not (is_past_its_peak or self._is_too_dear(least_cost_of(way))):
                with suppress(SpecError):
                    self._consider(self._designs.plain(way.applied_to(spec)))
        self._designs.progress = progress
        if refusal and not self.kept:
            raise refusal
        return self

    def offer(self, found: Assessment) -> None:
        """Keeps it if it works, and no other board is both as cheap and better."""
        if not all(standing(found)) or (found.rests_on_unknown_figures and not self._allows_doubt):
            self.nearest_miss = max(filter(None, [self.nearest_miss, found]), key=standing)
            return
        new = Kept(found, stated_percent(found, self._progress), cost_of(found.board))
        if self._could_keep(new.cost, new.yield_percent):
            unbeaten = [
                k for k in self.kept if k.cost < new.cost or k.yield_percent > new.yield_percent
            ]
            self.kept = sorted([*unbeaten, new], key=lambda kept: kept.cost)
            self._on_keeping(self)

    def _consider(self, plain: Assessment) -> None:
        board, spec = plain.board, plain.spec
        circuits = (spec.response, board.order, *(stage.circuit.name for stage in board.stages))
        if circuits in self._circuits_seen:
            return  # as when `auto` has taken the circuits of this topology
        self._circuits_seen.add(circuits)
        self.highest_order = max(self.highest_order, board.order)
        if not all(standing(plain)) and not all(standing(best := self._designs.best(spec))):
            self.offer(best)
            if (
                plain.verdict.worst_margin < -tuning.CLEAR_MISS_DB
                and plain.ideal_opamp_verdict.passes
            ):
                self._record_miss((spec.response, spec.topology), plain.verdict.worst_margin)
            return
        # A twin-T with tight parts would crowd out the circuits to compare it with.
        tightens = self._reach.tightens and not (spec.topology == "twin-t" and self.kept)
        at_best = self._trial(with_all_tight(spec, *PartKind) if tightens else spec)
        self._record_peak((spec.response, spec.topology), at_best)
        if not self._is_promising(spec, at_best):
            return
        for tighter in self._tightened(spec) if tightens else [spec]:
            if self._is_promising(tighter, self._trial(tighter)):
                on_offer = self._designs.on_offer(tighter)
                percent = max(map(trial_percent, on_offer))
                cost = min(cost_of(found.board) for found in on_offer)
                if self._could_keep(cost, percent + tuning.TRIAL_DOUBT_PERCENT):
                    best = self._designs.best(tighter)
                    if not unknown_references(best.board, dict(tighter.tolerance)):
                        self.offer(best)
                if percent >= tuning.AMPLE_YIELD_PERCENT:
                    return

    def _tightened(self, spec: Spec) -> Iterator[Spec]:
        """As it is; with tight resistors; with tight capacitors; and with tight parts of both."""
        yield spec
        if self._trial(with_all_tight(spec, RESISTOR)) > worth_a_step_after(self._trial(spec)):
            yield from self._tightening(spec, RESISTOR)
        yield from self._tightening(spec, CAPACITOR)
        yield from self._tightening(with_all_tight(spec, CAPACITOR), RESISTOR)

    def _tightening(self, spec: Spec, kind: PartKind) -> Iterator[Spec]:
        """With more and more parts of one kind tight, and last with all of them."""
        if spec.tolerances.by_kind[kind] <= TIGHT_PERCENT[kind]:
            return
        all_tight = with_all_tight(spec, kind)
        if self._is_promising(spec, at_best := self._trial(all_tight)):
            for some in with_some_tight(self._designs.plain(spec), kind):
                if self._is_promising(some, at_best):
                    yield some
            yield all_tight

    def _trial(self, spec: Spec) -> float:
        self._progress(0)
        return trial_percent(self._designs.plain(spec))

    def _record_miss(self, sort: _Sort, margin_db: float) -> None:
        """Where the op-amp makes a higher order miss by more, still higher ones ask more of it."""
        if margin_db < self._least_miss_db.setdefault(sort, margin_db):
            self._past_their_peak.add(sort)
        self._least_miss_db[sort] = max(margin_db, self._least_miss_db[sort])

    def _record_peak(self, sort: _Sort, percent: float) -> None:
        peak = self._peak_percent.get(sort, 0)
        if percent < peak - tuning.TRIAL_DOUBT_PERCENT:
            self._past_their_peak.add(sort)
        self._peak_percent[sort] = max(percent, peak)
        self.most_percent = max(percent, self.most_percent)

    def _is_promising(self, spec: Spec, plain_percent: float) -> bool:
        """Whether a board could be kept at this spec's cost, if its plain trial gives so much."""
        percent = plain_percent + tuning.TRIAL_DOUBT_PERCENT
        if spec.is_fully_centred:
            # Centring wins the boards that are near a limit, and they are most at a yield of half.
            share = plain_percent / 100
            percent += tuning.GAIN_FROM_CENTRING_PERCENT * 2 * math.sqrt(share * (1 - share))
        return self._could_keep(cost_of(self._designs.plain(spec).board), percent)

    def _could_keep(self, cost: float, percent: float) -> bool:
        if self._is_too_dear(cost) or (self._reach.wants_goal_only and percent < self._goal):
            return False
        as_cheap = [kept.yield_percent for kept in self.kept if kept.cost <= cost]
        return min(percent, 100) > max(as_cheap, default=-1)

    def _is_too_dear(self, cost: float) -> bool:
        working = self.reaching_goal
        return working is not None and cost > self._reach.dearest * working.cost


def worth_a_step_after(percent: float) -> float:
    """The yield that saves enough of the boards which are still lost to be worth more cost."""
    return percent + max(tuning.LOST_BOARDS_WORTH_A_ROW * (100 - percent), 1)
