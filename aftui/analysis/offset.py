"""Where the outputs rest with no signal: the DC error from offset voltages and bias currents."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aftui.analysis.eigenvalues import nearly_dc
from aftui.analysis.equations import NodalEquations
from aftui.analysis.resting import resting
from aftui.circuit.elements import GROUND, ErrorCurrent, ErrorVoltage
from aftui.circuit.netlist import Netlist, Port
from aftui.spec.opamps import OpAmpModel

_NO_ERROR_V = 1e-12  # less is only what nearly DC lets through a coupling capacitor


class Offset(NamedTuple):
    """The worst DC error at one port, in volts.

    Each op-amp's offset may have either sign, so their magnitudes add. The bias currents of one
    kind of op-amp all flow the same way, so they can cancel.
    """

    from_offsets_v: float = 0.0
    from_bias_v: float = 0.0

    @property
    def volts(self) -> float:
        return self.from_offsets_v + self.from_bias_v


def offsets(netlist: Netlist, opamp: OpAmpModel) -> dict[Port, Offset]:
    """At the output, and from each op-amp's pins to ground."""
    ports = {netlist.output, *(Port(net) for part in netlist.opamps for net in part.nets)}
    if not netlist.opamps or not (opamp.offset_v or opamp.bias_a):
        return dict.fromkeys(ports, Offset())
    equations = NodalEquations(netlist, opamp)
    # One right-hand side for each op-amp's offset, and a last one for all the bias currents.
    sources = np.zeros((equations.size, len(netlist.opamps) + 1))
    for column, elements in enumerate(equations.opamp_elements.values()):
        for element in elements:
            if isinstance(element, ErrorVoltage):
                sources[equations.index[element.nets[0]], column] = element.dc
            elif isinstance(element, ErrorCurrent) and element.nets[0] != GROUND:
                sources[equations.index[element.nets[0]], -1] += element.dc
    solution = np.linalg.solve(equations.matrix(nearly_dc(netlist, opamp)), sources)
    rows = {port: np.abs(equations.across(*port) @ solution) for port in ports}
    for row in rows.values():
        row[row < _NO_ERROR_V] = 0
    return {port: Offset(float(row[:-1].sum()), float(row[-1])) for port, row in rows.items()}


def input_rooms_v(
    netlist: Netlist, opamp: OpAmpModel, errors: Mapping[Port, Offset]
) -> dict[str, float]:
    """How far each op-amp's inputs can go either way within their common-mode range.

    That is from where they may rest, by the op-amp's reference. `errors` come from `offsets`. The
    room is negative if DC alone can take the inputs out of their range.
    """
    lowest_v, highest_v = opamp.common_mode_v
    rests = resting(netlist)
    rooms_v = {}
    for part in netlist.opamps:
        plus = part.nets[0]  # feedback holds the minus input there too
        resting_v = rests.volts[plus] - netlist.bias.middle_v
        error_v = errors[Port(plus)].volts + rests.doubt_v[plus]
        rooms_v[part.reference] = min(highest_v - resting_v, resting_v - lowest_v) - error_v
    return rooms_v


def saturates(netlist: Netlist, opamp: OpAmpModel, errors: Mapping[Port, Offset]) -> bool:
    """Whether DC alone can take an op-amp to a rail or to its limit of current.

    Its response then means nothing.
    """
    rests = resting(netlist)
    for part in netlist.opamps:
        off_middle_v = abs(rests.volts[part.out] - netlist.bias.middle_v)
        if off_middle_v + rests.doubt_v[part.out] + errors[Port(part.out)].volts >= opamp.swing_v:
            return True
    return any(abs(amps) >= (opamp.output_a or math.inf) for amps in rests.amps.values())
