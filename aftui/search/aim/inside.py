"""What to aim at when a limit was to be met exactly, and rounded parts fall on its wrong side."""

from collections.abc import Iterator

from aftui.response.approximation import lies_on_stop_edge
from aftui.response.ideal import IdealResponse
from aftui.response.ideal_sections import ideal_response
from aftui.spec.model import Spec

# Each gives up a little of the exact match.
_RIPPLE_SHARE, _MORE_ATTENUATION_DB = 0.9, 0.5
_INSIDE_STOP_EDGE_DB = (0.3, 1.5)  # room for the rounding of fine parts, and of coarse ones
_LEAST_RIPPLE_DB, _MOST_ATTENUATION_DB = 0.001, 300  # the ends of those options' ranges


def curves_inside_the_limit(spec: Spec, order: int | None) -> Iterator[IdealResponse]:
    """From the nearest to the match. There are none if no limit was to be met exactly."""
    for changes in _changes(spec):
        yield ideal_response(spec.but(**changes), order).under(spec)


def _changes(spec: Spec) -> list[dict[str, object]]:
    def deeper(by_db: float) -> dict[str, object]:
        return {"attenuation": min(spec.attenuation + by_db, _MOST_ATTENUATION_DB)}

    if lies_on_stop_edge(spec):
        return [deeper(by_db) for by_db in _INSIDE_STOP_EDGE_DB]
    if not spec.stop_edges or spec.match == "balanced" or spec.has_own_order or spec.limit:
        return []
    if spec.match == "passband":
        ripple_db = max(_RIPPLE_SHARE * spec.ripple_db, _LEAST_RIPPLE_DB)
        return [{"ripple": ripple_db}, {"match": "balanced"}]
    return [deeper(_MORE_ATTENUATION_DB), {"match": "balanced"}]
