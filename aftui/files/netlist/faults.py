"""Refuses a circuit that cannot be solved, or could not work, and names the place."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from aftui.analysis.eigenvalues import natural_range
from aftui.analysis.equations import NodalEquations, NoSolution
from aftui.circuit.elements import GROUND
from aftui.circuit.netlist import Netlist
from aftui.circuit.parts import OpAmp, Part, Passive, Resistor
from aftui.errors import AftuiError, listed, quoted
from aftui.spec.opamps import IDEAL

_MOST_GAIN = 1e13  # with more, the equations are singular but for rounding


def _reached(starts: Iterable[str], steps: Iterable[tuple[str, ...]]) -> set[str]:
    """The nets that can be reached from these. A step is (from, to)."""
    onward = defaultdict(list)
    for here, there in steps:
        onward[here].append(there)
    reached, waiting = set(starts), list(starts)
    while waiting:
        new = [net for net in onward[waiting.pop()] if net not in reached]
        reached.update(new)
        waiting += new
    return reached


def _both_ways(parts: Iterable[Part]) -> list[tuple[str, ...]]:
    return [nets for part in parts for nets in (part.nets, part.nets[::-1])]


def refuse_bad_nodes(
    parts: Sequence[Part], lines: Mapping[str, int], input_net: str, output_net: str
) -> None:
    parts_on: dict[str, list[Part]] = defaultdict(list)
    for part in parts:
        for net in part.nets:
            parts_on[net].append(part)

    def error(net: str, cause: str) -> AftuiError:
        name = parts_on[net][0].reference
        return AftuiError(f"line {lines[name]}: the node {quoted(net)} of {name} {cause}")

    for end, net in (("input", input_net), ("output", output_net)):
        if net not in parts_on:
            raise AftuiError(f"no part is on the {end} node {quoted(net)}")
    opamps = [part for part in parts if isinstance(part, OpAmp)]
    driven = [GROUND, input_net, *(opamp.out for opamp in opamps)]
    connected = _reached(driven, _both_ways(p for p in parts if isinstance(p, Passive)))
    for net, own in parts_on.items():
        if len(own) == 1 and net not in (*driven, output_net):
            raise error(net, "is floating: nothing else is on it")
        if net not in connected:
            raise error(net, "is floating: nothing joins it to the input, an op-amp or ground")
    biased = _reached(driven, _both_ways(p for p in parts if isinstance(p, Resistor)))
    for opamp in opamps:
        for net in opamp.nets[:2]:
            if net not in biased:
                raise error(net, f"is floating at DC: {opamp.reference}'s input needs a resistor")
        if driven.count(opamp.out) > 1:
            raise AftuiError(
                f"line {lines[opamp.reference]}: the output of {opamp.reference} is on "
                f"{quoted(opamp.out)}, which ground, a source or another op-amp already drives"
            )


def refuse_no_solution(netlist: Netlist, lines: Mapping[str, int]) -> None:
    equations = NodalEquations(netlist, IDEAL)
    slowest, fastest = natural_range(netlist, IDEAL)
    # Off the frequency axis, where no notch and no undamped pole can lie.
    s = (0.3 + 1j) * np.array([slowest, math.sqrt(slowest * fastest), fastest])
    try:
        volts = np.abs(equations.solution(s))
    except NoSolution:
        volts = np.full((len(s), equations.size), np.inf)
    if not (volts.max(axis=1) < _MOST_GAIN).any():
        suspects = _without_feedback(netlist)
        cause = "has no feedback" if suspects else "is in a loop that cannot set its inputs equal"
        names = [f"{u.reference} on line {lines[u.reference]}" for u in suspects or netlist.opamps]
        which = listed(names[:4], "or") if names else "a part"
        raise AftuiError(f"the circuit has no solution: {which} {cause}")
    if not (volts @ equations.output).any():
        raise AftuiError("no signal gets from the input to the output; check --input and --output")


def _without_feedback(netlist: Netlist) -> list[OpAmp]:
    """The op-amps whose output cannot move either of their inputs, or only both alike."""
    held = {GROUND, *netlist.input, *(opamp.out for opamp in netlist.opamps)}
    steps = [(a, b) for a, b in _both_ways(netlist.passives) if b not in held]
    steps += [(net, opamp.out) for opamp in netlist.opamps for net in opamp.nets[:2]]
    return [
        opamp
        for opamp in netlist.opamps
        if opamp.nets[0] == opamp.nets[1] or _reached([opamp.out], steps).isdisjoint(opamp.nets[:2])
    ]
