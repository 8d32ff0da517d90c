"""The cheapest way to more working boards that a quick look finds."""

from aftui.assessment.assessment import Assessment
from aftui.progress import Progress
from aftui.search.explore.designs import Designs
from aftui.search.explore.exploration import Exploration, Kept, worth_a_step_after
from aftui.search.explore.ways import Reach

# Two steps, since an even order can grow by two for the op-amp that one would take.
_QUICK_LOOK = Reach(extra_orders=2, varies_topology=False, tightens=True, wants_goal_only=True)
_NEARLY_THE_MOST_PERCENT = 5  # short of the goal, a cheaper board may give this much less


def cheapest_cure(
    present: Assessment, response: str, percent: float, goal_percent: float, progress: Progress
) -> Kept | None:
    """One that reaches the goal; or else one that comes as near as any, if that gains much.

    `percent` is the present yield. The present board's spec must be one that builds it, so it
    names a family even where the `response` that was asked for is auto.
    """
    designs = Designs(present.board.stock, progress)
    designs.remember(present)
    spec = present.spec.with_response(response)
    explored = Exploration(designs, _QUICK_LOOK, goal_percent).walk(spec)
    nearly_the_most = explored.most_percent - _NEARLY_THE_MOST_PERCENT
    if not explored.kept and nearly_the_most > worth_a_step_after(percent):
        explored = Exploration(designs, _QUICK_LOOK, nearly_the_most).walk(spec)
    return explored.reaching_goal
