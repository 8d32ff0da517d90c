"""The ways to build one spec: for each yield, the cheapest order, topology and tolerances.

Method: the alternatives are taken from the cheapest up. Each is fully centred for the spec's own
tolerances, then for tight resistors, for tight capacitors, and for both. Between those steps,
single parts are made tight one after another, from the one that spreads the margins most. A board
that might earn a row is confirmed on fresh boards, and a row stays only while no other is both
as cheap and better. An alternative that cannot be cheaper than a row that works is not tried.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from aftui.board.board import Board
from aftui.errors import SpecError
from aftui.progress import Progress, no_progress, standing_at
from aftui.search import tuning
from aftui.search.alternatives import Alternative, OrderClimb, alternatives, what_is_held
from aftui.search.board_cost import COST_RULE, cost_of, least_cost_of
from aftui.search.engine import board_of_order
from aftui.search.for_yield import confirmed
from aftui.search.shortfall import what_would_have_to_give
from aftui.search.tight_parts import TIGHT_PERCENT, tight_parts_in_words, with_tight_parts
from aftui.search.yield_trials import Trial, trial_of
from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, PartKind, Stock

__all__ = ["COST_RULE", "Row", "Table", "goal_percent", "tradeoffs"]

_USUAL_GOAL_PERCENT = 95.0
_VARIED = ("resistor_tolerance", "capacitor_tolerance", "tolerance")


class Row(NamedTuple):
    board: Board
    yield_percent: float
    options: dict[str, str]  # by flag: what to add to the command line to get this board
    cost: float
    topology: str
    tight: str  # the parts that are tighter than the spec has them, in words


class Table(NamedTuple):
    rows: list[Row]  # the cheapest first, and each with a better yield than the one before
    is_complete: bool = False
    shortfall: str = ""  # if no row reaches the goal, which limit would have to give


def goal_percent(spec: Spec) -> float:
    return spec.target_yield or _USUAL_GOAL_PERCENT


def tradeoffs(
    spec: Spec,
    stock: Stock,
    progress: Progress = no_progress,
    show: Callable[[Table], None] = lambda _: None,
) -> Table:
    """`show` gets the table whenever its rows change."""
    search = _Search(spec, stock, show)
    own, *others = alternatives(spec, tuning.MOST_EXTRA_ORDERS_IN_TRADEOFFS, keep_choices=False)
    refusal = None
    for done, alternative in enumerate([own, *others]):
        try:
            search.consider(alternative, standing_at(progress, done / (len(others) + 1)))
        except SpecError as error:
            refusal = refusal or error
    rows = search.rows()
    if not rows and refusal:
        raise refusal
    if rows and rows[-1].yield_percent >= goal_percent(spec):
        return Table(rows, is_complete=True)
    best = rows[-1].board if rows else search.nearest_miss
    assert best is not None  # an alternative that is not refused gives a row or a miss
    shortfall = what_would_have_to_give(best, goal_percent(spec), standing_at(progress, 1))
    return Table(rows, True, f"{shortfall} {what_is_held(spec, keep_choices=False)}".strip())


class _Search:
    def __init__(self, spec: Spec, stock: Stock, show: Callable[[Table], None]) -> None:
        self._asked, self._stock, self._show = spec, stock, show
        self._spec = spec.but(target_yield=None, centring="full")
        self._found: list[Row] = []
        self._climb = OrderClimb()
        self._circuits_seen: set[tuple[object, ...]] = set()
        self.nearest_miss: Board | None = None

    def rows(self) -> list[Row]:
        """Those that no other beats, less any that add too little to be worth a line."""
        return _worth_a_line(_unbeaten(self._found), goal_percent(self._asked))

    def consider(self, alternative: Alternative, progress: Progress) -> None:
        if self._climb.is_over(alternative):
            return
        spec = self._spec.but(order=alternative.order, topology=alternative.topology)
        if self._is_too_dear(least_cost_of(alternative)):
            return
        board = board_of_order(spec, alternative.order, self._stock, progress)
        circuits = (board.order, *(stage.circuit.name for stage in board.stages))
        if circuits in self._circuits_seen:
            return  # as when `auto` has taken the circuits of this topology
        self._circuits_seen.add(circuits)
        if not board.meets_spec:
            self.nearest_miss = self.nearest_miss or board
            return
        if board.resonance:
            self.nearest_miss = self.nearest_miss or board
            return  # a circuit that rings is no way to boards that work
        tightest = trial_of(_with_all_tight(_with_all_tight(board, CAPACITOR), RESISTOR))
        self._climb.record(alternative, tightest.percent)
        if self._may_earn_a_row(
            tightest.percent + tuning.GAIN_FROM_CENTRING_PERCENT, cost_of(board)
        ):
            for trial in self._trials(board, alternative.order, progress):
                self._offer(trial, progress)
                if trial.percent >= tuning.AMPLE_YIELD_PERCENT:
                    break

    def _trials(self, board: Board, order: int | None, progress: Progress) -> Iterator[Trial]:
        """The board; with tight resistors; with tight capacitors; and with tight parts of both."""
        plain = trial_of(board)
        yield plain
        if board.spec.topology == "twin-t" and self._asked.topology != "twin-t":
            return  # its rows with tight parts would crowd out the circuits to compare it with
        if trial_of(_with_all_tight(board, RESISTOR)).percent > _worth_a_row_after(plain.percent):
            yield from self._tightening(board, RESISTOR, order, progress)
        tight_capacitors = board
        for trial in self._tightening(board, CAPACITOR, order, progress):
            tight_capacitors = trial.board
            yield trial
        if tight_capacitors.spec.capacitor_tolerance <= TIGHT_PERCENT[CAPACITOR]:
            yield from self._tightening(tight_capacitors, RESISTOR, order, progress)

    def _tightening(
        self, board: Board, kind: PartKind, order: int | None, progress: Progress
    ) -> Iterator[Trial]:
        """With more and more parts of one kind tight, and last with all of them."""
        if board.spec.tolerances.by_kind[kind] <= TIGHT_PERCENT[kind]:
            return
        all_tight = _with_all_tight(board, kind)
        at_best = trial_of(all_tight).percent
        for some in with_tight_parts(board, kind):
            if self._may_earn_a_row(at_best, cost_of(some)):
                progress(0)
                yield trial_of(some)
        if not self._is_too_dear(cost_of(all_tight)):
            # With these options `aftui design` centres anew, so the row has to as well.
            yield trial_of(board_of_order(all_tight.spec, order, self._stock, progress))

    def _is_too_dear(self, cost: float) -> bool:
        goal = goal_percent(self._asked)
        working = [row.cost for row in self._found if row.yield_percent >= goal]
        return bool(working) and cost > tuning.DEAREST_OVER_WORKING * min(working)

    def _may_earn_a_row(self, percent: float, cost: float) -> bool:
        to_beat = max((row.yield_percent for row in self._found if row.cost <= cost), default=-1)
        return percent > to_beat and not self._is_too_dear(cost)

    def _offer(self, trial: Trial, progress: Progress) -> None:
        board, cost = trial.board, cost_of(trial.board)
        if not (board.meets_spec and self._may_earn_a_row(trial.percent, cost)):
            return
        before = self.rows()
        percent = confirmed(board, progress).yield_percent
        tight = tight_parts_in_words(board, self._asked)
        self._found.append(
            Row(board, percent, self._options(board), cost, board.spec.topology, tight)
        )
        if self.rows() != before:
            self._show(Table(self.rows()))

    def _options(self, board: Board) -> dict[str, str]:
        asked, spec = self._asked, board.spec
        options = {"topology": spec.topology, "centring": "full"}
        if spec.order:
            options = {"order": str(spec.order), **options}
        for name in _VARIED:
            if getattr(spec, name) != getattr(asked, name):
                options[OPTIONS[name].flag] = OPTIONS[name].codec.format(getattr(spec, name))
        if asked.target_yield:
            options["target-yield"] = "none"  # or a row below it would start a search of its own
        return options


def _unbeaten(found: list[Row]) -> list[Row]:
    rows: list[Row] = []
    for row in sorted(found, key=lambda row: (row.cost, -row.yield_percent)):
        if not rows or row.yield_percent > rows[-1].yield_percent:
            rows.append(row)
    return rows


def _worth_a_line(unbeaten: list[Row], goal: float) -> list[Row]:
    """The cheapest, the first to reach the goal or else the best, and those that gain much."""
    rows = unbeaten[:1]
    for row in unbeaten[1:]:
        before = rows[-1].yield_percent
        is_nearest_to_goal = before < goal and (row.yield_percent >= goal or row is unbeaten[-1])
        if is_nearest_to_goal or row.yield_percent >= _worth_a_row_after(before):
            rows.append(row)
    return rows


def _worth_a_row_after(percent: float) -> float:
    return percent + max(tuning.LOST_BOARDS_WORTH_A_ROW * (100 - percent), 1)


def _with_all_tight(board: Board, kind: PartKind) -> Board:
    percent = min(TIGHT_PERCENT[kind], board.spec.tolerances.by_kind[kind])
    return board.held_to(board.spec.but(**{f"{kind.noun}_tolerance": percent}))
