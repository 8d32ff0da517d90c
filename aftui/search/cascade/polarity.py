"""Gives a planned filter the polarity that is asked for, with no op-amp more if it can."""

import math
from collections.abc import Iterator, Sequence

from aftui.board.sections import section_made_by
from aftui.circuit.stage import make_stages
from aftui.response.section import Section
from aftui.search import tuning
from aftui.search.cascade.circuit_choice import circuits_for
from aftui.search.cascade.planning import Planner
from aftui.search.stage.candidates import Candidates, find_candidates
from aftui.topologies.gain import INVERTER

_FOR_A_GAIN = ("general", "inverting")
_FOR_A_REAL_POLE = ("non-inverting", "inverting", "general", "buffered")
_FOR_A_PAIR = ("sallen-key", "mfb", "wide", "non-inverting-pair", "two-stage", "cauer", "twin-t")


def with_polarity(planner: Planner, plan: Sequence[Candidates]) -> list[Candidates]:
    stages, wanted = list(plan), planner.spec.should_invert
    if wanted is None or sum(map(_inverts, stages)) % 2 == wanted:
        return stages
    # The gentlest section minds another circuit least.
    for index in sorted(range(len(stages)), key=lambda index: stages[index].section.q or 0):
        for other in _of_opposite_sign(planner, stages[index]):
            stages[index] = other
            return stages
    inverter = find_candidates(INVERTER, Section(), planner.context)
    assert inverter is not None  # two equal resistors are always there
    stages.insert(len(stages) - (not stages[-1].circuit.opamps), inverter)
    return stages


def _inverts(stage: Candidates) -> bool:
    return section_made_by(make_stages([stage.circuit], stage.values[:1])[0]).inverts


def _of_opposite_sign(planner: Planner, stage: Candidates) -> Iterator[Candidates]:
    """As good a stage with the same gain, where the spec leaves the circuit open."""
    spec, section = planner.spec, stage.section.with_gain(math.exp(stage.planned_gain_nepers))
    if section.order == 0:
        topologies: tuple[str, ...] = _FOR_A_GAIN
    elif section.order == 1:
        topologies = _FOR_A_REAL_POLE if spec.first_order == "auto" else ()
    else:
        topologies = _FOR_A_PAIR if spec.topology == "auto" and not spec.section_topology else ()
    usable_error = max(tuning.CLEARLY_BETTER * stage.shape_errors.min(), tuning.ROUGH_ERROR)
    for circuit in circuits_for(topologies, section, planner.gain_side(section)):
        if (
            circuit.parts
            and circuit is not stage.circuit
            and circuit.opamps <= stage.circuit.opamps
        ):
            found = find_candidates(circuit, section, planner.context)
            if found and found.in_range and found.shape_errors.min() <= usable_error:
                gain_error = abs(found.planned_gain_nepers - stage.planned_gain_nepers)
                if gain_error <= planner.gain_slack and _inverts(found) != _inverts(stage):
                    yield found
