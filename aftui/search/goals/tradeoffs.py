"""The ways to build one spec: for each yield, the cheapest order, topology and tolerances."""

from collections.abc import Callable
from typing import NamedTuple

from aftui.assessment.assessment import Assessment
from aftui.progress import Progress, no_progress, standing_at
from aftui.search.explore.designs import Designs
from aftui.search.explore.exploration import Exploration, Kept, worth_a_step_after
from aftui.search.explore.tight_parts import tight_parts_in_words
from aftui.search.explore.ways import Reach, what_is_held
from aftui.search.goals.shortfall import what_would_have_to_give
from aftui.spec.model import Spec
from aftui.spec.part_kinds import Stock

_USUAL_GOAL_PERCENT = 95.0
# Nobody would pay more than a quarter above the cheapest board that works.
_REACH = Reach(extra_orders=4, tightens=True, dearest=1.25)


class Row(NamedTuple):
    assessment: Assessment
    yield_percent: float
    cost: float
    options: dict[str, str]  # by flag: what to add to the command line to get this board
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
    """`show` gets the table whenever its rows may have changed."""
    goal = goal_percent(spec)

    def rows_of(explored: Exploration) -> list[Row]:
        return [_row(kept, spec) for kept in _worth_a_line(explored.kept, goal)]

    explored = Exploration(
        Designs(stock, progress), _REACH, goal, lambda e: show(Table(rows_of(e)))
    )
    rows = rows_of(explored.walk(spec.but(target_yield=None, centring="full")))
    if explored.reaching_goal:
        return Table(rows, is_complete=True)
    best = rows[-1].assessment if rows else explored.nearest_miss
    assert best is not None  # a way that is not refused gives a row or a miss
    shortfall = what_would_have_to_give(best, goal, standing_at(progress, 1))
    return Table(rows, True, f"{shortfall} {what_is_held(spec, keeps_choices=False)}".strip())


def _row(kept: Kept, asked: Spec) -> Row:
    board = kept.assessment.board
    options = {"topology": board.spec.topology, "centring": "full"}
    if board.order_aimed_at:
        options = {"order": str(board.order_aimed_at), **options}
    return Row(*kept, options | board.spec.flags_over(asked), tight_parts_in_words(board, asked))


def _worth_a_line(unbeaten: list[Kept], goal: float) -> list[Kept]:
    """The cheapest, the first to reach the goal or else the best, and those that gain much."""
    rows = unbeaten[:1]
    for row in unbeaten[1:]:
        before = rows[-1].yield_percent
        is_nearest_to_goal = before < goal and (row.yield_percent >= goal or row is unbeaten[-1])
        if is_nearest_to_goal or row.yield_percent >= worth_a_step_after(before):
            rows.append(row)
    return rows
