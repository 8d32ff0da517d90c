"""How well a design is damped with ordinary op-amps."""

from dataclasses import replace

import numpy as np

from aftui.analysis.nodal import NodalAnalysis
from aftui.circuit.netlist import Netlist
from aftui.circuit.parts import OpAmp
from aftui.spec.opamps import ordinary_opamp

LEAST_DAMPING = 0.05


def behind_a_follower(built):
    """The filter's netlist, driven by an op-amp as a later stage would be."""
    parts = [
        replace(part, nets=tuple("driven" if net in ("in", "s0") else net for net in part.nets))
        for part in built.board.netlist.parts
    ]
    follower = OpAmp("U99", ("in", "driven", "driven"))
    return Netlist((*parts, follower))


def least_dampings(built):
    """Of all the poles, and of those above the filter's own, with a slow and a fast op-amp."""
    netlist = behind_a_follower(built)
    poles = np.concatenate([NodalAnalysis(netlist, ordinary_opamp(f)).poles for f in (3e6, 20e6)])
    dampings = -poles.real / np.abs(poles)
    above = np.abs(poles) > 1.5 * max(section.omega for section in built.board.ideal.sections)
    return dampings.min(), dampings[above].min()
