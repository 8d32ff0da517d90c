"""The figures of a whole board, and the limits that the option `limit` gives on them.

Each takes the nodal equations of its own, which is too slow for a thousand boards. So in a batch a
figure is the nominal one times a power of each part's factor: the straight line, on logarithmic
axes, through the nominal board and the one with that part at its tolerance.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aftui.analysis.analyse import analyse
from aftui.analysis.levels import Headroom, least_input_ohm, levels
from aftui.analysis.nodal import NodalAnalysis
from aftui.analysis.noise import Noise, output_noise
from aftui.analysis.offset import offsets
from aftui.analysis.response import CircuitResponse, Responses
from aftui.circuit.netlist import Netlist
from aftui.requirements.given import Given
from aftui.requirements.grid import Curves
from aftui.response.decibels import DB_PER_NEPER
from aftui.response.ideal import IdealResponse
from aftui.response.section import Array
from aftui.spec.limits import GivenLimit
from aftui.spec.opamps import OpAmpModel

_AMPLE_DB = 60.0  # stands for a figure of 0, or one without bound
# Tolerances move no figure by more than this many times the loosest of them, times the highest Q.
_MOST_SPREAD = 3.0


def noise_of(circuit: CircuitResponse, ideal: IdealResponse) -> Noise:
    return output_noise(circuit, ideal.spec.noise_band or ideal.span)


def input_ohm_of(circuit: CircuitResponse, ideal: IdealResponse) -> float:
    return least_input_ohm(circuit, ideal.signal_bands)


def headroom_of(circuit: CircuitResponse, ideal: IdealResponse) -> Headroom | None:
    """None for a board with no op-amp."""
    if not circuit.netlist.opamps:
        return None
    opamp = ideal.spec.opamp_model
    found = levels(circuit, ideal.span, ideal.signal_bands, offsets(circuit.netlist, opamp))
    return Headroom(found, ideal.spec.signal or 1.0, opamp)


def _offset_v(circuit: CircuitResponse, ideal: IdealResponse) -> float:
    return offsets(circuit.netlist, circuit.opamp)[circuit.netlist.output].volts


def _swing_v(circuit: CircuitResponse, ideal: IdealResponse) -> float:
    room = headroom_of(circuit, ideal)
    return room.largest_input_v if room else math.inf


_FIGURES: dict[str, Callable[[CircuitResponse, IdealResponse], float]] = {
    "noise": lambda circuit, ideal: noise_of(circuit, ideal).total_vrms,
    "offset": _offset_v,
    "input": input_ohm_of,
    "swing": _swing_v,
}


class BoardLimit(Given):
    """Its margin is the ratio of the figure to the limit, in dB."""

    regions = ()
    reads_gain_alone = False

    def __init__(self, given: GivenLimit, ideal: IdealResponse) -> None:
        super().__init__(given, ideal.spec)
        self.figure_unit = "Ω" if given.figure == "input" else "V"
        self._ideal = ideal
        self._nominal: dict[tuple[Netlist, OpAmpModel], float] = {}
        self._powers: dict[tuple[Netlist, OpAmpModel], Array] = {}

    def measure(self, curves: Curves) -> Array:
        boards, shape = curves.boards, curves.gain_db.shape[:-1]
        if boards is None:  # a curve alone has no such figure, and counts as keeping the limit
            return np.full(shape, 0.0 if self.given.is_ceiling else math.inf)
        key = boards.netlist, boards.opamp
        nominal = self._of_nominal_parts(boards)
        if boards.factors is None or np.all(boards.factors == 1) or self._is_far(nominal, key[0]):
            return np.full(shape, nominal)
        if key not in self._powers:
            self._powers[key] = self._powers_of_parts(*key)
        return np.asarray(nominal * np.exp(np.log(boards.factors) @ self._powers[key]))

    def margin_for(self, circuit: CircuitResponse) -> float:
        """Without the rest of a verdict."""
        return float(self.margin_of(np.array(self._of_nominal_parts(circuit))))

    def _of_nominal_parts(self, boards: Responses) -> float:
        key = boards.netlist, boards.opamp
        if key not in self._nominal:
            circuit = boards if isinstance(boards, CircuitResponse) else analyse(*key)
            self._nominal[key] = _FIGURES[self.given.figure](circuit, self._ideal)
        return self._nominal[key]

    def _is_far(self, nominal: float, netlist: Netlist) -> bool:
        """Whether every board is on the same side of the limit as the nominal one."""
        reach = _MOST_SPREAD * netlist.tolerances.max() * max(self._ideal.highest_q or 1, 1)
        return bool(abs(self.margin_of(np.array(nominal))) >= min(DB_PER_NEPER * reach, _AMPLE_DB))

    def _powers_of_parts(self, netlist: Netlist, opamp: OpAmpModel) -> Array:
        powers, nominal = np.zeros(len(netlist.passives)), self._nominal[netlist, opamp]
        sampler = analyse(netlist, opamp).sampler
        for column, (part, share) in enumerate(
            zip(netlist.passives, netlist.tolerances, strict=True)
        ):
            if share:
                moved = replace(part, value=part.value * (1 + share))
                parts = tuple(moved if own is part else own for own in netlist.parts)
                circuit = NodalAnalysis(replace(netlist, parts=parts), opamp)
                circuit.sampler = sampler  # so small a move needs no other frequencies
                ratio = _FIGURES[self.given.figure](circuit, self._ideal) / nominal
                powers[column] = math.log(max(ratio, 1e-9)) / math.log(1 + share)
        return powers

    def margin_of(self, measured: Array) -> Array:
        with np.errstate(divide="ignore"):
            above_db = 20 * np.log10(measured / self.given.value)
        room_db = -above_db if self.given.is_ceiling else above_db
        return np.asarray(np.clip(room_db, -_AMPLE_DB, _AMPLE_DB))

    def worst_hz(self, curve: Curves) -> float:
        return self._ideal.reference_hz
