"""A netlist: parts joined by named nets. Analysis needs nothing else."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aftui.circuit.elements import GROUND
from aftui.circuit.parts import OpAmp, Part, Passive, Resistor
from aftui.errors import AftuiError
from aftui.response.section import Array

INPUT, OUTPUT = "in", "out"
AFTER_SOURCE = "s0"
POSITIVE_RAIL, NEGATIVE_RAIL, MID_RAIL = "vcc", "vee", "ref"


class Port(NamedTuple):
    """Two nets, between which a voltage is driven or read."""

    plus: str
    minus: str = GROUND


class Bias(NamedTuple):
    """What one supply does at DC. A small signal sees none of it."""

    middle_v: float = 0.0
    input_v: float = 0.0
    # A resistor from the supply stands in the netlist as one from ground. This is the current
    # supply/R that Norton's theorem then feeds into its other net.
    from_the_supply: tuple[tuple[str, float], ...] = ()
    divider_error: float = 0.0  # the most that its tolerances move the reference, as a share


@dataclass(frozen=True)
class Netlist:
    """A voltage source drives the port `input`, and the response is read at `output`."""

    parts: tuple[Part, ...]
    input: Port = field(default=Port(INPUT), kw_only=True)
    output: Port = field(default=Port(OUTPUT), kw_only=True)
    # What the board is connected to. With a source resistance, the parts start at `AFTER_SOURCE`.
    source_ohm: float = field(default=0.0, kw_only=True)
    load_ohm: float | None = field(default=None, kw_only=True)
    bias: Bias = field(default=Bias(), kw_only=True)

    @property
    def terminations(self) -> list[Resistor]:
        """The source and the load as resistors, which are analysed but never bought."""
        resistors = []
        if self.source_ohm:
            resistors.append(Resistor("RSRC", (self.input.plus, AFTER_SOURCE), self.source_ohm))
        if self.load_ohm:
            resistors.append(Resistor("RLOAD", self.output, self.load_ohm))
        return resistors

    @cached_property
    def passives(self) -> tuple[Passive, ...]:
        """The resistors and capacitors. Every array with a column for each part has this order."""
        return tuple(part for part in self.parts if isinstance(part, Passive))

    @cached_property
    def tolerances(self) -> Array:
        """[part], as shares of the value."""
        return np.array([part.tolerance_percent / 100 for part in self.passives])

    @cached_property
    def opamps(self) -> tuple[OpAmp, ...]:
        return tuple(part for part in self.parts if isinstance(part, OpAmp))

    @cached_property
    def _passive_by_reference(self) -> dict[str, Passive]:
        return {part.reference: part for part in self.passives}

    def passive(self, reference: str) -> Passive:
        return self._passive_by_reference[reference]

    def drives(self, port: Port) -> bool:
        """Whether op-amps hold this port's voltage, whatever the load."""
        return set(port) <= {GROUND, *(opamp.out for opamp in self.opamps)}

    @property
    def draws_input_current(self) -> bool:
        """False where the input goes to op-amps' pins alone."""
        return any(self.input.plus in part.nets for part in self.passives)

    def check(self) -> None:
        """Refuses what no equations could be written for."""
        for part in self.passives:
            if not 0 < part.value < math.inf:
                raise AftuiError(f"{part.reference}: its value is not a number above zero")
        nets = {net for part in (*self.parts, *self.terminations) for net in part.nets}
        for net in (*self.input, *self.output):
            if net not in nets and net != GROUND:
                raise AftuiError(f"the circuit has no part on the net '{net}'")
        driven = dict.fromkeys(self.input, "the input") | {GROUND: "ground"}
        for opamp in self.opamps:
            if opamp.out in driven:
                raise AftuiError(f"{opamp.reference}: its output is joined to {driven[opamp.out]}")
            driven[opamp.out] = f"that of {opamp.reference}"
