"""Fits a planned filter around the parts that the user has pinned."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from aftui.circuit.stage import number_references
from aftui.circuit.template import Circuit
from aftui.circuit.terminations import Terminations
from aftui.errors import SpecError, listed
from aftui.response.section import Section
from aftui.search import tuning
from aftui.search.cascade.circuit_choice import circuits_for, for_equal_capacitors
from aftui.search.cascade.planning import Planner
from aftui.search.stage.candidates import Candidates, find_candidates
from aftui.spec.part_kinds import CAPACITOR


def with_pins(
    planner: Planner, plan: Sequence[Candidates], given: Mapping[str, float]
) -> list[Candidates]:
    """Finds candidates anew. The circuits stay, so that every reference keeps its meaning.

    Only a stage that cannot live with equal capacitors gives way, to one with as many capacitors.
    """
    every_part = {reference for own in _references(plan) for reference in own.values()}
    if every_part != given.keys():  # else it is this very circuit that is meant
        plan = [
            _for_equal_pins(planner, stage, own, given)
            for stage, own in zip(plan, _references(plan), strict=True)
        ]
    circuits, references = [candidates.circuit for candidates in plan], _references(plan)
    pins = _pins_by_stage(given, references)
    pinned = [index for index in range(len(plan)) if pins[index]]
    free = [index for index in range(len(plan)) if circuits[index].parts and not pins[index]]
    # A pinned stage may miss its gain for the sake of its shape, if a free one can make that up.
    can_make_up = any(circuits[index].gain_control == "fine" for index in free)
    may_miss_gain = can_make_up and planner.context.effort.thorough

    refitted = list(plan)
    missing_gain = 0.0
    for index in pinned + free:
        circuit, section = circuits[index], _making_up(missing_gain, plan[index], planner)
        context, ends = planner.context, plan[index].ends
        if pins[index]:
            found = find_candidates(circuit, section, context, pins[index], may_miss_gain, ends)
            if found is None:
                if find_candidates(circuit, section, context, pins[index], may_miss_gain):
                    cause = _no_room_for(ends)
                else:
                    cause = _unreachable(circuit, section, pins[index], references[index])
                names = listed(references[index][name] for name in pins[index])
                raise SpecError(
                    "pin",
                    f"with {names} pinned, the {circuit.title} stage cannot have {section}: "
                    f"{cause}; change or remove a pin",
                )
            made = found.best_gain_nepers
        else:
            found = find_candidates(circuit, section, context, ends=ends, wishes=plan[index].wishes)
            found = found or plan[index]
            made = found.planned_gain_nepers
        refitted[index] = found
        missing_gain += plan[index].planned_gain_nepers - made
    return refitted


def _references(plan: Sequence[Candidates]) -> list[dict[str, str]]:
    """For each stage, the reference on the board of each name in its own drawing."""
    circuits = [candidates.circuit for candidates in plan]
    return [
        dict(zip(circuit.parts, own, strict=False))
        for circuit, own in zip(circuits, number_references(circuits), strict=True)
    ]


def _for_equal_pins(
    planner: Planner, stage: Candidates, references: dict[str, str], given: Mapping[str, float]
) -> Candidates:
    """Another circuit, if `auto` chose this one and it cannot take two equal capacitors."""
    spec, own = planner.spec, stage.circuit
    pinned = [given.get(references[name]) for name in _capacitors(own)]
    is_auto = spec.topology == "auto" and own.topology not in dict(spec.section_topology).values()
    if not (is_auto and len(pinned) == 2 and pinned[0] and pinned[0] == pinned[1]):
        return stage
    section = stage.section.with_gain(math.exp(stage.planned_gain_nepers))
    others = circuits_for(for_equal_capacitors(section), section, planner.gain_side(section))
    out_of_range = None
    for circuit in dict.fromkeys([own, *others]):
        pins = dict.fromkeys(_capacitors(circuit), pinned[0])
        if len(pins) != 2:
            continue
        found = find_candidates(circuit, section, planner.context, pins, ends=stage.ends)
        if found and _is_near(found):
            chosen = stage if circuit is own else found
            if found.in_range:
                return chosen
            out_of_range = out_of_range or chosen
    return out_of_range or stage


def _capacitors(circuit: Circuit) -> list[str]:
    return [circuit.parts[column] for column in circuit.columns_of(CAPACITOR)]


def _is_near(found: Candidates) -> bool:
    """Where a ratio of capacitors sets the gain, the equations have an answer that is far off."""
    near_gain = np.abs(found.gain_errors) < tuning.MOST_ROUNDED_GAIN_ERROR
    return bool(np.any(near_gain & (found.shape_errors < tuning.USABLE_ERROR)))


def _making_up(missing_gain: float, planned: Candidates, planner: Planner) -> Section:
    """The stage's section, with the missing gain added if its circuit can make that."""
    if planned.circuit.gain_control == "fine" and abs(missing_gain) > planner.gain_slack / 2:
        section = planned.section.scaled(math.exp(missing_gain))
        if planner.gain_side(section) in planned.circuit.gains:
            return section
    return planned.section


def _pins_by_stage(
    pins: Mapping[str, float], references: Sequence[Mapping[str, str]]
) -> list[dict[str, float]]:
    """For each stage, its pins by the names in its own drawing."""
    return [
        {name: pins[reference] for name, reference in own.items() if reference in pins}
        for own in references
    ]


def _no_room_for(ends: Terminations) -> str:
    """Why pins that suit the bare stage fail once it has to absorb these."""
    causes = []
    if ends.source_ohm:
        causes.append("the source-resistance is more than its input resistor may be")
    if ends.load_siemens:
        causes.append("the load-resistance is less than its output resistor must be")
    return listed(causes, "or")


def _unreachable(
    circuit: Circuit, section: Section, pins: dict[str, float], references: dict[str, str]
) -> str:
    if circuit.needs and {"C1", "C2"} <= pins.keys():
        needs = circuit.needs(section).replace("C2/C1", f"{references['C2']}/{references['C1']}")
        return f"it needs {needs}, not {pins['C2'] / pins['C1']:.4g}"
    return "no positive values of the other parts reach it"
