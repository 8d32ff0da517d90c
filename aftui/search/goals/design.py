"""A design: the board that a spec gets, and with `target-yield` the cheapest that reaches it."""

from typing import NamedTuple

from aftui.assessment.assessment import Assessment
from aftui.progress import Progress, no_progress
from aftui.search.explore.designs import Designs
from aftui.search.explore.exploration import Exploration
from aftui.search.explore.ranking import better_of, standing, stated_percent
from aftui.search.explore.ways import Reach
from aftui.spec.model import Spec
from aftui.spec.part_kinds import Stock

_FOR_A_TARGET = Reach(extra_orders=6, keeps_choices=True)
_WORTH_ANOTHER_CIRCUIT_PERCENT = 1  # short of the target; less is within the doubt of a count


class Chosen(NamedTuple):
    best: Assessment  # its spec has the options that build it with no search for a target
    plain: Assessment
    highest_order: int  # that was tried
    reaches_target: bool


def choose_board(spec: Spec, stock: Stock, progress: Progress = no_progress) -> Chosen:
    designs, target = Designs(stock, progress), spec.target_yield
    centred = spec.but(target_yield=None, centring="full") if target else spec
    plain, best = designs.plain(centred), designs.best(centred)
    if not target or _reaches(best, target):
        return Chosen(best, plain, best.board.order, reaches_target=True)
    # Only for a target may the gain move to a stage of its own.
    best = better_of(best, designs.best(spec).under(best.spec))
    explored = Exploration(designs, _FOR_A_TARGET, target)
    explored.offer(best)
    explored.walk(centred)
    if reaching := explored.reaching_goal:
        best = reaching.assessment
    elif not explored.kept:
        best = max(best, explored.nearest_miss or best, key=standing)
    elif not _reaches(best, explored.kept[-1].yield_percent - _WORTH_ANOTHER_CIRCUIT_PERCENT):
        best = explored.kept[-1].assessment
    return Chosen(best, plain, explored.highest_order, reaching is not None)


def _reaches(found: Assessment, percent: float) -> bool:
    return all(standing(found)) and stated_percent(found) >= percent
