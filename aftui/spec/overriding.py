"""Lays options over those of a file."""

import math
from collections.abc import Mapping

from aftui.spec.fields import Situation
from aftui.spec.options import OPTIONS, applicable

_WITH_SECTIONS = Situation(banded=True, custom=True, by_sections=True)
_OF_THE_EDGES = {"kind", "passband", "stopband", "ripple", "attenuation"}


def overridden(base: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """`base` with `changes` on top, less what they replace or leave without effect. Pins add up."""
    given = {name for name, value in changes.items() if value}
    kept = dict(base)
    if given & {"center", "bandwidth", "q"}:
        kept |= _center_and_bandwidth(base.get("passband"))
    replaced = _replaced_by(given)
    # Edges and sections stand side by side only where they are given together.
    if "section" in given and not base.get("section"):
        replaced |= _OF_THE_EDGES
    elif given & _OF_THE_EDGES and not (base.get("passband") or base.get("stopband")):
        replaced.add("section")
    merged = {name: value for name, value in kept.items() if name not in replaced} | dict(changes)
    for name in ("pin", "section_topology", "tolerance", "limit"):
        if base.get(name) and name in given:
            merged[name] = OPTIONS[name].parse(base[name]) + OPTIONS[name].parse(changes[name])
    # A change stays even if it does not apply, so that it is refused and not dropped in silence.
    return applicable(merged) | {name: merged[name] for name in changes}


def _center_and_bandwidth(passband: object) -> dict[str, float]:
    """A band's edges said the other way, so that a change to one of the two keeps the other."""
    edges = OPTIONS["passband"].parse(passband)
    if not edges or len(edges) != 2:
        return {}
    return {"center": math.sqrt(edges[0] * edges[1]), "bandwidth": edges[1] - edges[0]}


def _replaced_by(given: set[str]) -> set[str]:
    """The options that must go when these are given."""
    replaced = {other for name in given for other in OPTIONS[name].replaces}
    if any(not OPTIONS[name].applies.holds(_WITH_SECTIONS) for name in given):
        replaced.add("section")
    if given & {*_OF_THE_EDGES, "order"}:
        replaced |= {"target", "flatten"}
    if given & {"denominator", "poles"}:
        replaced.add("response")
    return replaced
