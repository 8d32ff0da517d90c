"""Which specs a ladder can build."""

from aftui.errors import SpecError, listed
from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS
from aftui.topologies.ladder.synthesis import MOST_ORDER_OF


def can_be_ladder(spec: Spec, order: int | None) -> bool:
    """Whatever topology the spec itself names."""
    return refusal(spec, order) is None


def refusal(spec: Spec, order: int | None) -> SpecError | None:
    """Why no ladder builds this spec at this order, and what would do."""
    if spec.is_fixed_curve or spec.response == "linkwitz-riley":
        return SpecError("topology", f"ladder cannot build the response {spec.response}; use auto")
    if spec.section or spec.response == "custom" or order is None:
        return SpecError(
            "topology", "ladder cannot build your own sections, roots or coefficients; use auto"
        )
    if spec.kind not in ("lowpass", "highpass"):
        return SpecError(
            "topology", f"ladder builds a low-pass or a high-pass; for a {spec.kind} use auto"
        )
    name = OPTIONS["response"].codec.choices[spec.response]
    if spec.response not in MOST_ORDER_OF:
        return SpecError(
            "topology",
            f"ladder cannot build the zeros of the {name} response; use cauer, biquad or auto, "
            f"or the response {listed(MOST_ORDER_OF, 'or')}",
        )
    if order > MOST_ORDER_OF[spec.response]:
        return SpecError(
            "topology",
            f"ladder builds a {name} filter up to order {MOST_ORDER_OF[spec.response]}, "
            f"not {order}; use auto, or ask for less",
        )
    if spec.is_placed_by_limits:
        return SpecError(
            "topology", "ladder takes its curve from the edges, and not from limits; use auto"
        )
    if spec.section_topology:
        return SpecError(
            "section_topology",
            "a ladder is one circuit for all the sections; leave this out, or use topology auto",
        )
    return None
