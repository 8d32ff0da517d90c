"""What a circuit declares: its drawing, its design equations, and what it can build."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from aftui.circuit.drawing import Drawing
from aftui.response.section import Array, Section
from aftui.spec.part_kinds import PartKind

Values: TypeAlias = dict[str, Any]  # each part's value: a number, or an array of trials
# What sets a gain: resistors (fine), a ratio of capacitors (coarse), or nothing (fixed).
GainControl: TypeAlias = Literal["fine", "coarse", "fixed"]
# Why a circuit is retired, for `Circuit.retired_because`.
OSCILLATES = "oscillates with ordinary op-amps"
LOADS_WITH_A_CAPACITOR = "loads what drives it with a capacitor, which can make an op-amp ring"


class Chooser(Protocol):
    """Hands the design equations the values that they are free to choose.

    Each call tries several values at once, along a new array axis, so the equations work out
    every combination in one pass. A pinned part always comes back as its pinned value.
    """

    # Set where coarse resistors have made a design miss, so that every freedom is worth using.
    is_short_of_values: bool

    def capacitor(self, name: str, ratio: float = 1.0, count: int | None = None) -> Array:
        """Many values (or `count`) around `ratio` times a sensible one for this frequency."""

    def near(self, name: str, value: Any) -> Array:
        """The available values on either side of `value`."""

    def same(self, name: str, value: Any) -> Array:
        """The value already chosen for another part."""

    def ratio(self, top: str, bottom: str, *ratios: float) -> Array:
        """Pairs of resistors whose ratio is close to one of `ratios`; returns their ratios."""

    def each(self, *numbers: float) -> Array:
        """Each of these numbers, for a free parameter or the two roots of a quadratic."""

    def value(self, name: str) -> Any:
        """What has been chosen for, or pinned to, this part; else None."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """One netlist. Its name and its parts' order are stored in design files: never change them."""

    name: str
    title: str
    topology: str  # the value of the option `topology` or `first-order` that asks for it
    builds: Callable[[Section], bool]
    drawing: Drawing
    # Returns the parts that it did not take from the chooser; NaN or negative where none fit.
    equations: Callable[[Section, Chooser], Values]
    gain_control: GainControl = "fine"
    # Variants of one circuit share the work by gain: "<" 1, "=" 1 or ">" 1.
    gains: str = "<=>"
    needs: Callable[[Section], str] | None = None  # the condition that pins can break
    # The gain to its hottest inner op-amp at each frequency, where that can far exceed its output.
    inner_gain: Callable[[Section, Array], Array] | None = None
    equal_parts: tuple[tuple[str, str], ...] = ()
    prefers_equal_capacitors: bool = False  # it gets them wherever the spec is still met
    positive_feedback: bool = False  # whether tolerances alone can take all its damping
    # Set for a circuit that stays only so that saved designs open and old pins find their parts. It
    # completes "Stage 2 is a circuit that ...".
    retired_because: str = ""
    # Poles of its netlist that a zero cancels, or nearly so with real parts. They add no order.
    cancelled_poles: int = 0
    approximate: bool = False  # the equations give only a start, to be refined numerically

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """The names of its resistors and capacitors in its own drawing."""
        return tuple(part.reference for part in self.drawing.netlist.passives)

    @cached_property
    def kinds(self) -> tuple[PartKind, ...]:
        """Of each of `parts`."""
        return tuple(part.kind for part in self.drawing.netlist.passives)

    def columns_of(self, kind: PartKind) -> list[int]:
        """Where the parts of this kind stand among `parts`."""
        return [column for column, own in enumerate(self.kinds) if own is kind]

    @property
    def is_ladder(self) -> bool:
        """A ladder builds every section at once, and is too large to expand into polynomials."""
        return self.topology == "ladder"

    @property
    def opamps(self) -> int:
        return len(self.drawing.opamps)


def of_type(kind: str, order: int = 2) -> Callable[[Section], bool]:
    return lambda section: section.type == kind and section.order == order


def is_symmetric_notch(section: Section) -> bool:
    return section.type == "notch" and abs(abs(section.zeros[0]) / section.omega - 1) < 1e-9


def quadratic_root(a: Any, b: Any, c: Any, sign: Any = 1) -> Array:
    """A root of a·x² + b·x + c, or NaN. A double root survives rounding."""
    discriminant = b * b - 4 * a * c
    discriminant = np.where(np.abs(discriminant) < 1e-12 * b * b, 0, discriminant)
    root: Array = (-b + sign * np.sqrt(discriminant)) / (2 * a)
    return root
