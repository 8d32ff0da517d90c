"""Which circuits may build each section, in order of preference."""

from collections.abc import Sequence
from typing import NamedTuple

from aftui.circuit.template import Circuit
from aftui.errors import SpecError, listed
from aftui.response.ideal import IdealResponse
from aftui.response.section import Section, decibels
from aftui.search import tuning
from aftui.spec.lists import TOPOLOGY
from aftui.spec.model import Spec
from aftui.topologies.equalisers import EQUALISER
from aftui.topologies.non_inverting import TWO_POLES
from aftui.topologies.registry import CIRCUITS

_AUTO = {
    "lowpass": ("sallen-key", "mfb"),
    "highpass": ("sallen-key", "mfb"),
    "bandpass": ("wide", "mfb", "two-stage"),
    "notch": ("cauer",),
}
_FOR_EQUAL_CAPACITORS = {
    "lowpass": ("sallen-key", "mfb", "equal-capacitors"),
    "highpass": ("sallen-key", "mfb"),
    "bandpass": ("mfb", "two-stage", "sallen-key"),
    "notch": ("cauer",),
}
_NAMES = {
    "lowpass": "a low-pass",
    "highpass": "a high-pass",
    "bandpass": "a band-pass",
    "notch": "a notch, with zeros on the frequency axis",
    "allpass": "an all-pass",
}


class StageRequest(NamedTuple):
    """One stage to be built."""

    number: int  # of its section, from 1
    section: Section
    topologies: tuple[str, ...]  # that may build it, the preferred one first


def circuits_for(
    topologies: Sequence[str], section: Section, gain_side: str, with_retired: bool = False
) -> list[Circuit]:
    """`with_retired` puts each retired circuit in the place of those that have replaced it."""
    found = []
    for topology in topologies:
        able = [
            circuit
            for circuit in CIRCUITS.values()
            if circuit.topology == topology
            and gain_side in circuit.gains
            and circuit.builds(section)
        ]
        retired = [circuit for circuit in able if circuit.retired_because]
        if with_retired and retired and section.order == 1:
            return retired  # its successors are of another topology
        found += retired if with_retired and retired else [c for c in able if c not in retired]
    return found


def _can_build(topology: str, section: Section) -> bool:
    return bool(circuits_for([topology], section, ">"))


def able_topologies(section: Section) -> list[str]:
    return [name for name in TOPOLOGY.choices if _can_build(name, section)]


def _loses_headroom(topology: str, ideal: IdealResponse, index: int) -> bool:
    """Whether an op-amp inside the stage would swing far above the filter's output."""
    section = ideal.sections[index]
    inner_gain = circuits_for([topology], section, ">")[0].inner_gain
    if inner_gain is None:
        return False
    frequencies, running_db = ideal.running_db
    inner_db = running_db[index] + decibels(inner_gain(section, frequencies))
    return bool(inner_db.max() > running_db[-1].max() + tuning.MOST_INNER_SWING_DB)


def has_few_capacitors(spec: Spec) -> bool:
    low, high = spec.capacitor_range
    return high < low * tuning.NARROW_CAPACITOR_RANGE


def for_equal_capacitors(section: Section) -> tuple[str, ...]:
    """What `auto` tries where a stage's capacitors are equal, or nearly so."""
    q = section.q or 0
    if section.type == "lowpass" and q > tuning.HIGH_Q_FOR_EQUAL_CAPACITORS:
        return "biquad", "equal-capacitors"
    simpler = _FOR_EQUAL_CAPACITORS.get(section.type, ())
    return ("biquad", *simpler) if q > tuning.HIGH_Q * (1 + 1e-9) else (*simpler, "biquad")


def is_wide_amplifier(spec: Spec, request: StageRequest) -> bool:
    """Whether `auto` chooses this stage, and it is the input of a wide band-pass with gain."""
    is_auto = dict(spec.section_topology).get(1, spec.topology) == "auto"
    section = request.section
    if request.number != 1 or not is_auto:
        return False
    if section.type == "bandpass":
        return _can_build("wide", section) and section.gain > tuning.LEAST_AMPLIFIER_GAIN
    has_gain = spec.gain > decibels(tuning.LEAST_AMPLIFIER_GAIN)
    return spec.kind == "bandpass" and section.type == "highpass" and bool(has_gain)


def _auto(ideal: IdealResponse, index: int) -> tuple[str, ...]:
    section = ideal.sections[index]
    q = section.q or 0
    if has_few_capacitors(ideal.spec) and section.type in ("lowpass", "bandpass"):
        return for_equal_capacitors(section)
    if section.type == "biquad":
        simpler = [name for name in (TWO_POLES, EQUALISER) if _can_build(name, section)]
        return *simpler, "biquad"
    if section.type == "bandpass" and q < tuning.VERY_LOW_Q:
        return "wide", "mfb", "two-stage"
    simpler = [name for name in _AUTO.get(section.type, ()) if _can_build(name, section)]
    if simpler and (q > tuning.HIGH_Q * (1 + 1e-9) or _loses_headroom(simpler[0], ideal, index)):
        return "biquad", *simpler
    return *simpler, "biquad"


def _first_order(spec: Spec, is_last: bool) -> tuple[str, ...]:
    wanted = spec.first_order
    if wanted == "auto" or (wanted == "passive" and not is_last):
        wanted = "inverting" if spec.topology == "mfb" else "non-inverting"
    return wanted, "general"


def stage_requests(ideal: IdealResponse) -> list[StageRequest]:
    """One for each section, except that `sallen-key-3` builds two sections in one stage."""
    spec, sections = ideal.spec, ideal.sections
    by_section = dict(spec.section_topology)
    _check_section_numbers(by_section, sections)
    requests: list[StageRequest] = []
    for number, section in enumerate(sections, 1):
        topology = by_section.get(number, spec.topology)
        if section.order == 1:
            topologies = _first_order(spec, is_last=number == len(sections))
        elif topology == "sallen-key-3" and section.type == "lowpass":
            before = requests[-1].section if requests else Section()
            if before.order == 1 and before.type == "lowpass":
                merged = Section(before.poles + section.poles, (), before.scale * section.scale)
                requests[-1] = StageRequest(number - 1, merged, (topology,))
                continue
            topologies = ("sallen-key",)
        else:
            topologies = _second_order(ideal, number, topology, is_own=number in by_section)
        requests.append(StageRequest(number, section, topologies))
    return requests


def _second_order(
    ideal: IdealResponse, number: int, topology: str, is_own: bool
) -> tuple[str, ...]:
    """`is_own` says that the topology was asked for this very section."""
    section = ideal.sections[number - 1]
    if topology == "auto":
        return _auto(ideal, number - 1)
    if topology == "sallen-key" and section.type == "lowpass" and has_few_capacitors(ideal.spec):
        return topology, "equal-capacitors"
    if _can_build(topology, section):
        return (topology,)
    has_notches = any(other.type == "notch" for other in ideal.sections)
    if topology in ("cauer", "twin-t") and has_notches and not is_own:
        # An odd elliptic band-pass has one section without zeros among those with.
        return _auto(ideal, number - 1)
    field = "section_topology" if is_own else "topology"
    raise SpecError(field, _refusal(topology, number, section))


def _check_section_numbers(by_section: dict[int, str], sections: Sequence[Section]) -> None:
    for number, topology in by_section.items():
        if number > len(sections):
            raise SpecError(
                "section_topology", f"there is no section {number}; use 1 to {len(sections)}"
            )
        if topology == "ladder":
            others = listed([*able_topologies(sections[number - 1]), "auto"], "or")
            raise SpecError(
                "section_topology",
                f"a ladder builds the whole filter: set topology ladder, or for section {number} "
                f"use {others}",
            )
        if sections[number - 1].order == 1 and topology not in ("auto", "sallen-key-3"):
            raise SpecError(
                "section_topology", f"section {number} is of first order; set first-order instead"
            )


def _refusal(topology: str, number: int, section: Section) -> str:
    what = _NAMES.get(section.type, "a general biquad")
    if topology in ("cauer", "twin-t"):
        what += " with no zeros on the frequency axis"
    elif section.type == "notch" and topology in ("mfb", "sallen-key"):
        what += " away from its f0"
    elif topology == "sallen-key-equal" and section.type in ("lowpass", "highpass"):
        what += " with Q of 0.5 or less"
    others = listed([*able_topologies(section), "auto"], "or")
    return f"{topology} cannot build section {number}, {what}; use {others}"
