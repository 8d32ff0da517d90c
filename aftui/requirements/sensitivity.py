"""What each part's tolerance does alone."""

from typing import NamedTuple

import numpy as np

from aftui.analysis.analyse import analyse_boards
from aftui.analysis.symbolic import transfer
from aftui.circuit.netlist import Netlist
from aftui.circuit.parts import Passive
from aftui.circuit.stage import Stage
from aftui.requirements.limit import Limit
from aftui.requirements.sampler import GRID_DENSITY, boards_at_once
from aftui.requirements.verdict import Requirements
from aftui.response.section import Array

_LEAST_MARGIN = 0.01  # a limit that is met exactly must not make every share infinite


class Sensitivity(NamedTuple):
    part: Passive
    limit: Limit  # the one that this part threatens most
    loss: float  # of that limit's margin, with the part at the worse end of its tolerance
    share: float  # of the margin that there is

    @property
    def loss_db(self) -> float:
        """The loss in dB, whatever the limit's own unit."""
        return self.loss * self.limit.db_per_unit


def _one_at_a_time(tolerances: Array) -> Array:
    """[board, part] factors: nominal, then each part high, then each part low."""
    steps = np.diag(tolerances)
    return np.vstack([np.ones(len(tolerances)), 1 + steps, 1 - steps])


def sensitivities(requirements: Requirements, netlist: Netlist) -> list[Sensitivity]:
    """The parts, from the one that moves the verdict most."""
    grid, opamp = requirements.grid(GRID_DENSITY), requirements.spec.opamp_model
    factors = _one_at_a_time(netlist.tolerances)
    batch = boards_at_once(len(grid.frequencies))
    margins = np.hstack(
        [
            requirements.margins(grid.curves_of(analyse_boards(netlist, opamp, some)))
            for some in np.split(factors, range(batch, len(factors), batch))
        ]
    )
    nominal = margins[:, :1]
    at_worse_end = margins[:, 1:].reshape(len(margins), 2, -1).min(axis=1)
    losses = nominal - at_worse_end  # [limit, part]
    shares = losses / np.maximum(np.abs(nominal), _LEAST_MARGIN)
    found = []
    for column, part in enumerate(netlist.passives):
        row = int(shares[:, column].argmax())
        loss, share = float(losses[row, column]), float(shares[row, column])
        found.append(Sensitivity(part, requirements.limits[row], loss, share))
    return sorted(found, key=lambda sensitivity: -sensitivity.share)


def can_oscillate(stage: Stage, netlist: Netlist) -> bool:
    """Whether the worst corner of its parts' tolerances takes all of a stage's damping."""
    tolerances = np.array([netlist.passive(name).tolerance_percent / 100 for name in stage.parts])
    logs = np.log(stage.values * _one_at_a_time(tolerances))
    denominators = transfer(stage.circuit).polynomials(logs)[:, 1]
    if denominators.shape[1] < 3 or not denominators[0, 2]:
        return False
    dampings = denominators[:, 1] / denominators[:, 2]
    if denominators.shape[1] > 3:  # a cubic is stable only while d1·d2 > d0·d3
        dampings -= denominators[:, 0] * denominators[:, 3] / denominators[:, 2] ** 2
    nominal, *moved = dampings
    at_worse_end = np.reshape(moved, (2, -1)).min(axis=0)
    return bool(np.maximum(nominal - at_worse_end, 0).sum() >= nominal)
