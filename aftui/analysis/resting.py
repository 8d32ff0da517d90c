"""Where each op-amp rests with no signal, as the supply, the divider and the source set it.

The op-amps are ideal here. `offset` has what their own errors add.
"""

from typing import NamedTuple

import numpy as np

from aftui.analysis.eigenvalues import nearly_dc
from aftui.analysis.equations import SOURCE, NodalEquations
from aftui.circuit.elements import current_of
from aftui.circuit.netlist import Netlist
from aftui.response.section import Array
from aftui.spec.opamps import IDEAL


class Resting(NamedTuple):
    volts: dict[str, float]  # at `out` and at each op-amp's pins, by net
    doubt_v: dict[str, float]  # how far the divider's tolerances can move each of those
    amps: dict[str, float]  # out of each op-amp, by its reference


def resting(netlist: Netlist) -> Resting:
    nets = {*netlist.output, *(net for opamp in netlist.opamps for net in opamp.nets)}
    bias = netlist.bias
    if not bias.middle_v:
        no_volts = dict.fromkeys(nets, 0.0)
        return Resting(no_volts, no_volts, {opamp.reference: 0.0 for opamp in netlist.opamps})
    equations = NodalEquations(netlist, IDEAL)
    matrix = equations.matrix(nearly_dc(netlist, IDEAL))
    supplied = sum(amps * equations.across(net) for net, amps in bias.from_the_supply)
    from_the_supply = np.linalg.solve(matrix, supplied)
    whole = from_the_supply + np.linalg.solve(matrix, bias.input_v * equations.across(SOURCE))

    def value_of(unknown: str, solution: Array) -> float:
        return round(float(equations.across(unknown) @ solution), 9) + 0.0

    return Resting(
        {net: value_of(net, whole) for net in nets},
        {net: abs(value_of(net, from_the_supply)) * bias.divider_error for net in nets},
        {opamp.reference: value_of(current_of(opamp.out), whole) for opamp in netlist.opamps},
    )
