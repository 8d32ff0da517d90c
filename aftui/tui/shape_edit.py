"""What an edit of the poles and zeros does to the spec: its response changes, and no limit.

A custom response with a pass edge takes its roots for a low-pass prototype with its edge at
1 rad/s. So to keep the edges, the design's roots are taken back to that prototype.
"""

import math
from collections.abc import Iterable

from aftui.response.approximation import band_map
from aftui.result.design import Design
from aftui.spec.options import OPTIONS

# They name sections and parts, which an edit renumbers.
_CLEARED = ("section", "pin", "tolerance", "section_topology")
# A spec with a stop edge alone gets its half-power point as a pass edge, and 1 dB of room there.
_RIPPLE_AT_HALF_POWER = "4 dB"
_NEGLIGIBLE = 1e-6  # beside 1 rad/s, or beside the root's own size: an error of rounding


def _cleaned(root: complex) -> complex:
    """A root that lies on an axis but for rounding is put on it."""
    real, imag = (0.0 if abs(x) < _NEGLIGIBLE * abs(root) else x for x in (root.real, root.imag))
    return complex(real, imag)


def _one_of_each_two(roots: list[complex]) -> list[complex]:
    left, kept = list(roots), []
    while left:
        kept.append(left.pop(0))
        if left:
            left.remove(min(left, key=lambda other: abs(other - kept[-1])))
    return kept


def to_prototype(design: Design, roots: Iterable[complex]) -> list[complex]:
    """The poles, or the zeros, that `move_to_band` takes to these. With no edge, they stay.

    With s in units of the edge or the centre, the prototype's root is s for a low-pass and
    (s + 1/s)/width for a band-pass, and the inverse of those for a high-pass and a band-stop.
    Zeros that go to infinity are left out, and a band gives each root twice.
    """
    spec, edges = design.spec, design.board.ideal.pass_edges
    if not edges:
        return list(roots)
    centre_hz, width, _ = band_map(spec if spec.pass_edges else spec.but(passband=edges))
    found = [root / (math.tau * centre_hz) for root in roots if root]
    if spec.is_banded:
        found = _one_of_each_two([(s + 1 / s) / width for s in found])
    if spec.kind in ("highpass", "bandstop"):
        found = [1 / root for root in found if abs(root) > _NEGLIGIBLE]
    return [_cleaned(root) for root in found]


def shows_prototype(design: Design) -> bool:
    """A band's roots come in mirrored twos that move together, so its prototype's are edited."""
    return bool(design.board.ideal.pass_edges) and design.spec.is_banded


def as_shown(design: Design, typed: complex) -> complex:
    """A root of the form's, in rad/s where the filter has it; of a band, as it is."""
    edges = design.board.ideal.pass_edges
    if len(edges) != 1 or not typed:
        return typed
    omega = math.tau * edges[0]
    return omega / typed.conjugate() if design.spec.kind == "highpass" else omega * typed


def as_typed(design: Design, shown: complex) -> complex:
    """The inverse of `as_shown`."""
    edges = design.board.ideal.pass_edges
    if len(edges) != 1 or not shown:
        return shown
    omega = math.tau * edges[0]
    return omega / shown.conjugate() if design.spec.kind == "highpass" else shown / omega


def first_edit(design: Design) -> dict[str, str]:
    """The fields that turn the design into a custom response under the limits that it has now."""
    spec, edges = design.spec, design.board.ideal.pass_edges
    changes = dict.fromkeys(_CLEARED, "") | {"response": "custom", "topology": "auto"}
    if spec.curve_file:
        return changes  # the target stays, and sets the level
    if not edges:
        return changes | {"gain": f"{round(design.assessment.verdict.gain_db, 1) + 0.0:g} dB"}
    if not spec.passband:  # a custom response takes no centre and width
        changes["passband"] = OPTIONS["passband"].codec.format([float(f"{f:.7g}") for f in edges])
    if not spec.pass_edges:
        changes["ripple"] = _RIPPLE_AT_HALF_POWER
    elif spec.ripple is None:  # its default goes with the response
        changes["ripple"] = OPTIONS["ripple"].codec.format(round(spec.ripple_db, 4))
    return changes


def what_judges(design: Design) -> str:
    """A sentence on the limits that the edited curve is held to."""
    if design.spec.curve_file:
        return "The target still judges it."
    if not design.spec.stop_edges:
        return "With no stop edge, the board only has to follow the edited curve."
    if not design.spec.pass_edges:
        return "The stop edge still judges it, and half power becomes its pass edge."
    return "Your edges, ripple and attenuation still judge it."
