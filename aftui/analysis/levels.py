"""For a sine at the input: what each op-amp's output has to give, and what the source has to."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from aftui.analysis.eigenvalues import nearly_dc
from aftui.analysis.equations import SOURCE, NodalEquations
from aftui.analysis.offset import Offset, input_rooms_v
from aftui.analysis.response import CircuitResponse
from aftui.analysis.resting import resting
from aftui.circuit.elements import current_of
from aftui.circuit.netlist import Netlist, Port
from aftui.response.ideal import Band
from aftui.response.sampling import trace
from aftui.response.section import Array
from aftui.spec.opamps import IDEAL, OpAmpModel

_NO_SIGNAL = 1e-14  # what rounding leaves at an ideal reference, for each volt at the input
_OPEN_CIRCUIT_OHMS = 1e15  # an input current below the solver's rounding is none


class Level(NamedTuple):
    """At one op-amp's output, for each volt at the input."""

    opamp: str
    peak_gain: float
    at_hz: float
    amps_per_volt: float
    slew_per_us: float
    offset: Offset
    input_gain: float  # the highest to its inputs, which feedback holds together
    input_room_v: float  # how far those can go either way from where they may rest
    # With no signal: its output's volts above the middle of the supply, and the current it gives.
    resting_v: float
    resting_a: float
    divider_error_v: float  # how far the reference's tolerances can move that output

    @property
    def error_v(self) -> float:
        return self.offset.volts + self.divider_error_v


class Headroom(NamedTuple):
    levels: list[Level]
    signal_v: float
    opamp: OpAmpModel

    def room_v(self, level: Level) -> float:
        """How far this op-amp's output can go either way from where it may rest."""
        return max(self.opamp.swing_v - abs(level.resting_v) - level.error_v, 0)

    def input_for_swing(self, level: Level) -> float:
        """The peak input at which this op-amp uses up that room."""
        return self.room_v(level) / level.peak_gain if level.peak_gain else math.inf

    def input_for_common_mode(self, level: Level) -> float:
        """The peak input at which this op-amp's inputs come too near a rail."""
        if level.input_room_v <= 0:
            return 0.0
        return level.input_room_v / level.input_gain if level.input_gain else math.inf

    def input_for_current(self, level: Level) -> float:
        """The peak input at which this op-amp runs out of current."""
        if self.opamp.output_a is None or not level.amps_per_volt:
            return math.inf
        return max(self.opamp.output_a - abs(level.resting_a), 0) / level.amps_per_volt

    def largest_input_for(self, level: Level) -> float:
        return min(self.input_for_swing(level), self.input_for_current(level))

    @property
    def first_to_clip(self) -> Level:
        return min(self.levels, key=self.largest_input_for)

    @property
    def largest_input_v(self) -> float:
        return self.largest_input_for(self.first_to_clip)

    @property
    def fitting_input_v(self) -> float:
        """The largest that also keeps every op-amp's inputs within their range."""
        return min(self.largest_input_v, *map(self.input_for_common_mode, self.levels))

    @property
    def is_limited_by_current(self) -> bool:
        return self.input_for_current(self.first_to_clip) < self.input_for_swing(self.first_to_clip)

    @property
    def slew_v_per_us(self) -> float:
        """What the signal needs."""
        return self.signal_v * max(level.slew_per_us for level in self.levels)


def levels(
    circuit: CircuitResponse,
    span: Band,
    signal_bands: Sequence[Band],
    offsets: Mapping[Port, Offset],
) -> list[Level]:
    """Voltage peaks are sought over the whole `span`; current and slew in the signal's bands."""
    frequencies = np.union1d(circuit.sampler.between(*span, 12), np.ravel(signal_bands))
    in_band = np.any(
        [(frequencies >= low) & (frequencies <= high) for low, high in signal_bands], axis=0
    )
    equations = NodalEquations(circuit.netlist, circuit.opamp)
    solution = equations.solution(1j * math.tau * frequencies)
    magnitudes = np.abs(solution)
    rests, middle_v = resting(circuit.netlist), circuit.netlist.bias.middle_v
    input_rooms = input_rooms_v(circuit.netlist, circuit.opamp, offsets)
    found = []
    for opamp in circuit.netlist.opamps:
        gains = magnitudes[:, equations.index[opamp.out]]
        gains = np.where(gains > _NO_SIGNAL, gains, 0)
        amps = magnitudes[in_band, equations.index[current_of(opamp.out)]].max()
        # A sine of peak V moves at 2π·f·V as it crosses zero.
        slew = math.tau * (gains * frequencies)[in_band].max() / 1e6
        plus = opamp.nets[0]
        level = Level(
            opamp.reference,
            peak_gain=float(gains.max()),
            at_hz=float(frequencies[gains.argmax()]),
            amps_per_volt=float(amps),
            slew_per_us=float(slew),
            offset=offsets[Port(opamp.out)],
            input_gain=float(np.abs(solution @ equations.across(plus)).max()),
            input_room_v=input_rooms[opamp.reference],
            resting_v=rests.volts[opamp.out] - middle_v,
            resting_a=rests.amps[opamp.reference],
            divider_error_v=rests.doubt_v[opamp.out],
        )
        found.append(level)
    return found


def least_input_ohm(circuit: CircuitResponse, bands: Sequence[Band]) -> float:
    """The lowest magnitude of the filter's own input impedance, without the source's."""
    equations = NodalEquations(circuit.netlist, circuit.opamp)

    def siemens(frequencies_hz: Array) -> Array:
        amps = equations.solution(1j * math.tau * frequencies_hz)[:, equations.index[SOURCE]]
        return np.asarray(np.abs(amps / (1 - amps * circuit.netlist.source_ohm)))

    def decibels(frequencies_hz: Array) -> Array:
        return np.asarray(20 * np.log10(siemens(frequencies_hz) + 1 / _OPEN_CIRCUIT_OHMS))

    most_db = max(trace(decibels, circuit.sampler, *band)[1].max() for band in bands)
    ohms = float(10 ** (-most_db / 20))
    return ohms if ohms < _OPEN_CIRCUIT_OHMS / 2 else math.inf


def dc_input_siemens(netlist: Netlist) -> float:
    """The current that 1 V of DC drives into the input, with ideal op-amps. It may be negative."""
    equations = NodalEquations(netlist, IDEAL)
    s = np.array([nearly_dc(netlist, IDEAL) + 0j])
    return float(equations.solution(s)[0, equations.index[SOURCE]].real)
