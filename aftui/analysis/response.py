"""What every method of analysis offers, so that its users need not know which one they have."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from aftui.circuit.netlist import Netlist
from aftui.response.sampling import Sampler
from aftui.response.section import Array, decibels
from aftui.spec.opamps import OpAmpModel


class Responses(ABC):
    """The gain from port to port. For a batch of boards every result has a first axis, [board]."""

    netlist: Netlist
    opamp: OpAmpModel
    factors: Array | None = None  # [board, part]: what each value is multiplied by, in a batch

    @abstractmethod
    def at(self, s: Array) -> Array:
        """The complex gain at each complex frequency, in rad/s."""

    @abstractmethod
    def are_stable(self) -> Array:
        """For each board, whether it is stable."""

    def response(self, frequencies_hz: Array) -> Array:
        return self.at(1j * math.tau * frequencies_hz)

    def gain_db(self, frequencies_hz: Array) -> Array:
        return np.asarray(decibels(self.response(frequencies_hz)))


class CircuitResponse(Responses):
    """The response of one circuit, with its nominal parts."""

    def __init__(self, netlist: Netlist, opamp: OpAmpModel) -> None:
        self.netlist = netlist
        self.opamp = opamp

    @property
    @abstractmethod
    def poles(self) -> tuple[complex, ...]:
        """In rad/s."""

    @property
    @abstractmethod
    def zeros(self) -> tuple[complex, ...]:
        """In rad/s."""

    @abstractmethod
    def phase_degrees(self, frequencies_hz: Array) -> Array:
        """The phase, unwrapped from DC up however far apart the frequencies are."""

    @abstractmethod
    def group_delay(self, frequencies_hz: Array) -> Array:
        """In seconds."""

    @property
    def is_stable(self) -> bool:
        return bool(self.are_stable())

    @cached_property
    def sampler(self) -> Sampler:
        """Picks frequencies between which this circuit's curve hides no feature."""
        return Sampler(self.poles + self.zeros)


def delay_between(below: Array, above: Array, omega_apart: Array) -> Array:
    """The group delay, −dφ/dω, from the complex gains at two frequencies close together."""
    # Doubling the angle hides the half turn at a perfect notch, which is no delay.
    return np.asarray(np.angle((below * above.conj()) ** 2) / 2 / omega_apart)


# The relative step for that difference: well inside the resonance of a Q of a million, and still
# nine digits clear of rounding.
DELAY_STEP = 1e-7
