"""The yields that steer a search. They are never shown, as picking the best counts its luck."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aftui.analysis.analyse import analyse_boards
from aftui.analysis.response import Responses
from aftui.board.board import Board
from aftui.requirements.grid import Curves
from aftui.requirements.limit import SLACK, Limit
from aftui.requirements.monte_carlo import boards_at_once
from aftui.response.section import Array
from aftui.search import tuning
from aftui.spec.opamps import OpAmpModel


class Trial(NamedTuple):
    percent: float
    board: Board


def _trial_boards(board: Board, opamp: OpAmpModel | None) -> Iterator[tuple[Curves, Responses]]:
    netlist = board.netlist
    grid = board.requirements.grid(tuning.TRIAL_DENSITY)
    random = np.random.default_rng(board.spec.seed + 1)  # the yield that is shown takes the seed
    errors = random.uniform(-1, 1, (tuning.TRIAL_BOARDS, len(netlist.passives)))
    batch = boards_at_once(len(grid.frequencies))
    for some in np.split(errors, range(batch, len(errors), batch)):
        factors = 1 + netlist.tolerances * some
        boards = analyse_boards(netlist, opamp or board.spec.opamp_model, factors)
        yield grid.curves_of(boards), boards


def trial_margins(board: Board, opamp: OpAmpModel | None = None) -> Array:
    """[limit, board], with the spec's op-amp unless another is given. −∞ for an unstable board."""
    return np.hstack(
        [
            np.where(boards.are_stable(), board.requirements.margins(curves), -np.inf)
            for curves, boards in _trial_boards(board, opamp)
        ]
    )


def trial_figures(board: Board, limit: Limit) -> Array:
    """[board]: one limit's figure on the same boards."""
    return np.concatenate([limit.measure(curves) for curves, _ in _trial_boards(board, None)])


def trial_of(board: Board, opamp: OpAmpModel | None = None) -> Trial:
    passes = trial_margins(board, opamp).min(axis=0) >= -SLACK
    return Trial(100 * float(passes.mean()), board)
