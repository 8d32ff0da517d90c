"""A board's figures, each worked out when it is first asked for."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aftui.analysis.eigenvalues import nearly_dc
from aftui.analysis.figures import CurveFigures, figures, half_power_hz
from aftui.analysis.levels import Headroom
from aftui.analysis.noise import Noise
from aftui.analysis.offset import Offset, offsets
from aftui.analysis.response import CircuitResponse
from aftui.analysis.time_response import Step, TimeResponse, step_figures, time_response
from aftui.board.board import Board
from aftui.circuit.netlist import Port
from aftui.requirements import bandwidth
from aftui.requirements.board_limits import headroom_of, input_ohm_of, noise_of
from aftui.requirements.most_boards import MostBoards, most_boards
from aftui.requirements.sensitivity import Sensitivity, sensitivities
from aftui.requirements.shift import Shift, shift_of


@dataclass(frozen=True, eq=False)
class Figures:
    board: Board
    circuit: CircuitResponse  # the board's, with its op-amp

    # In frequency and in time.

    @cached_property
    def curve(self) -> CurveFigures:
        return figures(self.circuit, self.board.ideal)

    @cached_property
    def half_power_hz(self) -> tuple[float, ...]:
        """As in `curve`, for when the others are not needed."""
        return half_power_hz(self.circuit, self.board.ideal.span)

    @cached_property
    def time_response(self) -> TimeResponse:
        return time_response(self.circuit, self.board.spec.settling_band)

    @cached_property
    def step(self) -> Step:
        if not self.board.stages and not self.board.own.has_peak:
            # An ideal integrator's step never ends, and a differentiator's is only a spike.
            return Step(0.0, None, None, None, is_coupled=False)
        return step_figures(self.circuit, self.board.spec.settling_band)

    # Levels.

    @cached_property
    def offsets(self) -> dict[Port, Offset]:
        return offsets(self.board.netlist, self.board.spec.opamp_model)

    @property
    def offset_v(self) -> float:
        return self.offsets[self.board.netlist.output].volts

    @property
    def dc_gain(self) -> float:
        s = np.array([nearly_dc(self.board.netlist, self.circuit.opamp) + 0j])
        return float(abs(self.circuit.at(s)[0]))

    @cached_property
    def noise(self) -> Noise:
        return noise_of(self.circuit, self.board.ideal)

    @cached_property
    def min_input_ohm(self) -> float:
        return input_ohm_of(self.circuit, self.board.ideal)

    @cached_property
    def headroom(self) -> Headroom | None:
        """None for a board with no op-amp."""
        return headroom_of(self.circuit, self.board.ideal)

    @property
    def input_range_v(self) -> tuple[float, float]:
        """The volts between which a sine at the input fits. Infinite with no op-amp."""
        peak_v = self.headroom.fitting_input_v if self.headroom else math.inf
        return self.board.assembly.input_v - peak_v, self.board.assembly.input_v + peak_v

    # Against the limits.

    @cached_property
    def shift(self) -> Shift | None:
        """How far the curve has moved in frequency, if that alone makes it miss."""
        return shift_of(self.board.requirements, self.circuit)

    @cached_property
    def min_gbw_hz(self) -> float | None:
        return bandwidth.min_gbw_hz(self.board.requirements, self.board.netlist)

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        return sensitivities(self.board.requirements, self.board.netlist)

    @cached_property
    def most_boards(self) -> MostBoards:
        return most_boards(self.board.requirements, self.circuit)
