"""Which rows the form has, and in what order. A row is an option, Given by, or a heading."""

from collections.abc import Collection

from aftui.spec import codecs
from aftui.spec.conditions import IDLE_FOR_A_NETLIST
from aftui.spec.options import OPTIONS, Option, situation
from aftui.tui.given_by import GIVEN_BY, SHAPE_FIELDS, fields_asked
from aftui.tui.state import State

_ALWAYS_OPEN = "Filter"
_HEADING_HELP = "A group of fields. While it is folded, it shows only those that hold a value."
HEADINGS = {
    option.group: Option(option.group, option.group, option.group, codecs.TEXT, "", _HEADING_HELP)
    for option in OPTIONS.values()
    if option.group != _ALWAYS_OPEN
}
# The order of the first rows. Those that state the shape stand here, whatever their group.
_TOP = (
    *("kind", "response", GIVEN_BY.name, "section", "target", "flatten"),
    *("numerator", "denominator", "zeros", "poles"),
    *("passband", "center", "bandwidth", "q", "stopband", "ripple", "attenuation"),
    *("settling_time", "overshoot"),
)


def fields_that_apply(state: State) -> list[Option]:
    """Every field that has an effect beside the others, whether it is folded away or not."""
    now = situation(state.texts)
    idle = IDLE_FOR_A_NETLIST - state.texts.keys() if state.netlist else set()
    fields = [o for o in OPTIONS.values() if o.applies.holds(now) and o.name not in idle]
    if now.by_sections or now.by_curve or not now.fixed:
        fields.insert(0 if now.by_sections or now.by_curve else 2, GIVEN_BY)
    return fields


def rows(state: State, open_groups: Collection[str], needed: Collection[str]) -> list[Option]:
    """A field that holds a value is never hidden, and nor is one that is `needed`."""
    asked = fields_asked(state)
    needed = {*needed, *state.texts}
    top: list[Option] = []
    groups: dict[str, list[Option]] = {}
    for option in fields_that_apply(state):
        if option.name in SHAPE_FIELDS or option.name in asked:
            if option.name in asked or option.name in needed:
                top.append(option)
        elif option.group == _ALWAYS_OPEN:
            top.append(option)
        else:
            group = groups.setdefault(option.group, [HEADINGS[option.group]])
            if option.group in open_groups or option.name in needed:
                group.append(option)
    top.sort(key=lambda option: _TOP.index(option.name) if option.name in _TOP else len(_TOP))
    return top + [option for group in groups.values() for option in group]
