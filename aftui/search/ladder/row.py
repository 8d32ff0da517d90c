"""The circuits of a ladder filter in a row, and their gain for any values of the parts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from aftui.circuit.stage import number_references
from aftui.circuit.template import Circuit
from aftui.requirements.grid import Curves, FrequencyGrid
from aftui.response.section import Array
from aftui.search import tuning
from aftui.spec.model import Spec
from aftui.spec.part_kinds import PartKind
from aftui.topologies.gain import BUFFER
from aftui.topologies.ladder import gyrator
from aftui.topologies.ladder.circuits import LADDERS, prototype_of
from aftui.topologies.ladder.prototype import Prototype
from aftui.topologies.registry import CIRCUITS

AMPLIFIER, ATTENUATOR = CIRCUITS["amplifier"], CIRCUITS["attenuator"]
_QUIET_SHARE = 0.8  # of a gyrator's quiet fourth resistor: most of its damping is then left


def gain_circuits(gain: float) -> list[Circuit]:
    """The stages that make this gain between them, in equal shares."""
    count = math.ceil(abs(math.log(gain)) / tuning.MOST_GAIN_IN_GAIN_STAGE)
    return [AMPLIFIER if gain > 1 else ATTENUATOR] * count


def pair_for(circuit: Circuit, gain: float) -> dict[str, float]:
    """A gain stage's two resistors, with a geometric mean of 1 Ω."""
    if circuit is AMPLIFIER:
        root = math.sqrt(gain - 1)  # H = 1 + R4/R3
        return {"R3": 1 / root, "R4": root}
    root = math.sqrt(1 / gain - 1)  # H = R2/(R1 + R2)
    return {"R1": root, "R2": 1 / root}


def _gain_of(circuit: Circuit, values: Mapping[str, Any]) -> Any:
    if circuit is AMPLIFIER:
        return 1 + values["R4"] / values["R3"]
    return values["R2"] / (values["R1"] + values["R2"])


@dataclass(frozen=True)
class Row:
    """Values are [..., part], with the parts of all the circuits in a row."""

    spec: Spec
    ladder: Circuit
    after: tuple[Circuit, ...]
    buffers_source: bool

    @property
    def circuits(self) -> list[Circuit]:
        before = [BUFFER] if self.buffers_source else []
        return [*before, self.ladder, *self.after]

    @property
    def source_ohm(self) -> float:
        """What the source adds to the ladder's input resistor, which is the first part."""
        return 0.0 if self.buffers_source else self.spec.source_resistance

    @cached_property
    def references_by_stage(self) -> list[dict[str, str]]:
        """By the names in each circuit's own drawing."""
        pairs = zip(self.circuits, number_references(self.circuits), strict=True)
        return [dict(zip(circuit.parts, own, strict=False)) for circuit, own in pairs]

    @cached_property
    def references(self) -> list[str]:
        """The ladder's are the names in its own drawing, as no part comes before it."""
        return [reference for own in self.references_by_stage for reference in own.values()]

    @cached_property
    def kinds(self) -> list[PartKind]:
        return [kind for circuit in self.circuits for kind in circuit.kinds]

    def by_stage(self, values: Array) -> Sequence[Array]:
        ends = np.cumsum([len(circuit.parts) for circuit in self.circuits])
        return np.split(values, ends[:-1], axis=-1)

    def may_ring(self, values: Array) -> Array:
        """[...]: whether a gyrator's fourth resistor is well below what keeps it quiet."""
        kind, order = LADDERS[self.ladder.name]
        column, ratio = self.references.index, gyrator.quiet_ratio(self.spec.opamp_model.gbw_hz)
        found = np.zeros(values.shape[:-1], bool)
        for each in gyrator.parts(order).gyrators if kind == "highpass" else ():
            quiet_ohm = ratio * values[..., column(each.grounded)]
            found |= values[..., column(each.fourth)] < _QUIET_SHARE * quiet_ohm
        return found

    def curves(self, values: Array, grid: FrequencyGrid) -> Curves:
        """With ideal op-amps. The phase and the step are the ladder's: the rest is flat gain."""
        own = self.by_stage(values)[self.circuits.index(self.ladder)]
        phase = step_gains = None
        if grid.has_phase:
            s = 1j * math.tau * grid.frequencies
            p = s if self.spec.kind == "lowpass" else 1 / s
            phase = -np.angle(self._prototype(own).denominators(p)[0], deg=True)
        if grid.step:
            step_gains = 1 / self._prototype(own).denominators(grid.step.points)[0]
        return Curves(grid, self.gain_db(values, grid.frequencies), phase, step_gains)

    def _prototype(self, ladder_values: Array) -> Prototype:
        named = dict(zip(self.ladder.parts, ladder_values.T, strict=True))
        named["R1"] = named["R1"] + self.source_ohm
        return prototype_of(self.ladder, named)

    def gain_db(self, values: Array, frequencies_hz: Array) -> Array:
        """[..., frequency], with ideal op-amps."""
        s = 1j * math.tau * frequencies_hz
        total = np.zeros(1)
        for circuit, own in zip(self.circuits, self.by_stage(values), strict=True):
            if circuit is self.ladder:
                p = s if self.spec.kind == "lowpass" else 1 / s
                total = total + self._prototype(own).gain_db(p)
            elif circuit is not BUFFER:
                named = dict(zip(circuit.parts, own.T, strict=True))
                total = total + 20 * np.log10(_gain_of(circuit, named))[..., None]
        return total
