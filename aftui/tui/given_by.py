"""The ways in which a spec can be given.

The way is no option. It follows from the fields that are filled in, so no file holds it.
"""

from collections.abc import Mapping

from aftui.spec import codecs
from aftui.spec.options import Option, applicable, situation
from aftui.tui.state import State

GIVEN_BY = Option(
    "given_by",
    "Filter",
    "Given by",
    codecs.choice(
        {
            "edges": "Two edges",
            "order": "Order and edge",
            "centre": "Centre, width",
            "stopband": "Stopband",
            "sections": "Sections",
            "roots": "Roots",
            "curve": "Curve file",
        },
        {"center": "centre", "q": "centre", "width": "centre", "settling": "stopband"}
        | dict.fromkeys(["poles", "zeros", "coefficients"], "roots"),
    ),
    "edges",
    "How you state the filter. Stopband takes an order or a settling time in place of a pass "
    "edge. A change converts what it can and clears the rest; Ctrl+Z takes it back.",
)
# The fields that each way asks for.
_FIELDS = {
    "edges": {"passband", "stopband", "ripple", "attenuation", "order"},
    "order": {"passband", "ripple", "order"},
    "centre": {"center", "bandwidth", "q", "ripple", "order"},
    "stopband": {"stopband", "attenuation", "order", "settling_time", "overshoot"},
    "sections": {"section"},
    "curve": {"target", "flatten"},
    "roots": {"numerator", "denominator", "zeros", "poles", "passband"},
}
# Every field that states the shape. A conversion starts with all of them empty, but for the
# limits on the step, which hold beside any shape.
SHAPE_FIELDS = set[str]().union(*_FIELDS.values()) - {"settling_time", "overshoot"}
SHAPED_BY_ATTENUATION = ("chebyshev2", "elliptic")


def way_of(texts: Mapping[str, str]) -> str:
    now, given = situation(texts), applicable(texts).keys()
    if now.by_sections:
        return "sections"
    if now.by_curve and not now.custom:
        return "curve"
    if now.custom:
        return "roots"
    if given & {"center", "bandwidth", "q"}:
        return "centre"
    if "passband" in given:
        return "order" if "order" in given and not given & {"stopband", "transition"} else "edges"
    if "stopband" in given and given & {"order", "settling_time", "overshoot"}:
        return "stopband"
    return "edges"


def fields_asked(state: State) -> set[str]:
    """The fields that the form offers for the way in which this spec is given."""
    asked = set(_FIELDS[way_of(state.texts)])
    if "section" in asked:
        asked |= {"passband", "stopband"}  # as limits on the whole
    if "poles" in asked and "passband" in state.texts:
        asked |= {"stopband", "ripple"}  # the roots are a prototype, which is judged as any other
    has_stopband = bool(state.texts.keys() & {"stopband", "transition"})
    if "section" in asked and "passband" in state.texts:
        asked.add("ripple")
    if has_stopband or state.value("response") in SHAPED_BY_ATTENUATION:
        asked |= {"ripple", "attenuation"}
    return asked
