"""Analyses a netlist by the fastest method that suits it."""

import numpy as np

from aftui.analysis.cascade import Cascade, CascadeBatch
from aftui.analysis.equations import NodalEquations
from aftui.analysis.ladder import LadderBatch, stages_are_independent
from aftui.analysis.modal import ModalBatch
from aftui.analysis.nodal import NodalAnalysis
from aftui.analysis.response import CircuitResponse, Responses
from aftui.circuit.chain import Chain, filter_alone
from aftui.circuit.netlist import Netlist
from aftui.response.section import FLOOR, Array
from aftui.response.step import StepGrid
from aftui.spec.opamps import IDEAL, OpAmpModel


def analyse(netlist: Netlist, opamp: OpAmpModel = IDEAL) -> CircuitResponse:
    if isinstance(netlist, Chain) and netlist.is_plain_cascade:
        return Cascade(netlist, opamp)
    return NodalAnalysis(netlist, opamp)


def analyse_boards(netlist: Netlist, opamp: OpAmpModel, factors: Array) -> Responses:
    """Many boards at once. `factors` is [board, part]: what each part's value is multiplied by."""
    if isinstance(netlist, Chain) and netlist.is_plain_cascade:
        return CascadeBatch(netlist, opamp, factors)
    if isinstance(netlist, Chain) and stages_are_independent(netlist, opamp):
        return LadderBatch(netlist, opamp, factors)
    return ModalBatch(netlist, opamp, factors)


def step_gains(boards: Responses, grid: StepGrid) -> Array:
    """[..., point]: the gains from which a step is worked out."""
    boards = _without_coupling(boards)
    if not isinstance(boards, NodalAnalysis):
        return boards.at(grid.points)
    # A sum over the poles is fifty times as fast. But at DC a pole at the origin would spoil it.
    nominal = np.ones((1, len(boards.netlist.passives)))
    summed = ModalBatch(boards.netlist, boards.opamp, nominal).at(grid.points[1:])[0]
    return np.concatenate([boards.at(grid.points[:1]), summed])


def _without_coupling(boards: Responses) -> Responses:
    """The same boards with any coupling capacitors left out, behind which every step ends at 0."""
    if not isinstance(boards, CircuitResponse | ModalBatch):
        return boards  # the other methods take no coupling
    if not (isinstance(boards.netlist, Chain) and boards.netlist.is_coupled):
        return boards
    alone = filter_alone(boards.netlist)
    if isinstance(boards, CircuitResponse):
        return analyse(alone, boards.opamp)
    assert boards.factors is not None
    return analyse_boards(alone, boards.opamp, boards.factors[:, : len(alone.passives)])


def stage_responses(chain: Chain, opamp: OpAmpModel, s: Array) -> Array:
    """[stage, point]: each stage's output over its input, with all the stages in place."""
    if chain.is_plain_cascade:
        return np.array(Cascade(chain, opamp).stage_responses(s))
    equations = NodalEquations(chain, opamp)
    nets = [equations.index[net] for net in (chain.input.plus, *chain.stage_outputs)]
    volts = equations.solution(s)[:, nets].T
    volts[volts == 0] = FLOOR  # deep in a stopband, rounding can leave nothing at all
    return np.asarray(volts[1:] / volts[:-1])
