"""The order that a search starts from."""

from aftui.response.edges import least_order_for_edges
from aftui.search.aim.within_limits import least_order_within_limits
from aftui.spec.model import Spec


def first_order_tried(spec: Spec) -> int | None:
    """The order that was given, or else the least. None for a response that has its own."""
    return None if spec.has_own_order else spec.order or lowest_order(spec)


def lowest_order(spec: Spec) -> int:
    """Whose ideal curve meets the spec. Raises a SpecError if none up to the limit does."""
    if spec.is_placed_by_limits:
        return least_order_within_limits(spec.curve)
    return least_order_for_edges(spec.curve)
