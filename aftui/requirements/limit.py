"""What every limit provides, and the result of holding one circuit to one limit."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aftui.analysis.response import CircuitResponse
from aftui.requirements.grid import Curves, FrequencyGrid, Region
from aftui.response.ideal import Band
from aftui.response.section import Array
from aftui.spec.quantities import format_quantity

_MOST_EASING_DB = 3.0  # a limit that is eased by more asks for another filter
SLACK = 0.0005  # in a limit's own unit: one that is met exactly must not fail on rounding


class Mask(NamedTuple):
    """A line on a plot that the curve may not cross."""

    band: Band
    level: float  # in the unit of the plot
    is_ceiling: bool


class StepMask(NamedTuple):
    """A line on the plot of the step that the curve may not cross, from some time on."""

    from_s: float
    level: float  # as a share of the final value
    is_ceiling: bool


class ErrorPlot(NamedTuple):
    """How far a circuit is from the ideal at each frequency, and how far it may be."""

    title: str
    errors: Array  # in the limit's unit; NaN where there is nothing to show
    masks: list[Mask]


class Limit(ABC):
    """One thing that must hold. Its figure is worked out in `measure`, and nowhere else."""

    name: str  # in the JSON and in tables
    unit: str = "dB"  # of its margin
    db_per_unit: float = 1.0  # so that margins in different units can be compared
    regions: Sequence[Region]  # where it looks

    counts_in_the_yield = True

    @property
    def code(self) -> str:
        """For the finding that it is missed."""
        return self.name

    @property
    def reads_gain_alone(self) -> bool:
        """Centring works on gains alone, so it heeds only such limits."""
        return not any(region.has_phase for region in self.regions)

    # For the verdict, the yield and the search alike.

    @abstractmethod
    def measure(self, curves: Curves) -> Array:
        """Its figure, for each curve."""

    @abstractmethod
    def margin_of(self, measured: Array) -> Array:
        """The room that a figure leaves; negative where the limit is missed."""

    @abstractmethod
    def worst_hz(self, curve: Curves) -> float:
        """Where one curve comes nearest to the limit, or goes furthest past it."""

    def margins(self, curves: Curves) -> Array:
        return self.margin_of(self.measure(curves))

    # For the user.

    @abstractmethod
    def summary(self, check: "Check") -> str:
        """The figure beside the limit, in a few characters: `ripple 0.41 ≤ 0.5 dB`."""

    @abstractmethod
    def miss(self, check: "Check") -> str:
        """A sentence on how it is missed."""

    @abstractmethod
    def eased_for(self, check: "Check") -> tuple[str, float | str]:
        """The option that sets it, and the next round value that the checked circuit keeps."""

    def is_near_miss(self, check: "Check") -> bool:
        """Whether easing it is advice worth giving."""
        return -check.margin_db <= _MOST_EASING_DB

    def range_text(self, lowest: float, highest: float) -> str:
        """Two of its figures, with their unit."""
        ends = (f"{round(end, 2) + 0.0:.2f}" for end in (lowest, highest))  # + 0 turns −0 into 0
        return f"{' to '.join(ends)} {self.unit}"

    def step_masks(self) -> list[StepMask]:
        """Its lines on a plot of the step."""
        return []

    def gain_masks(self, peak_db: float) -> list[Mask]:
        """Its lines on a plot of the gain, given the highest gain in the passband."""
        return []

    def masks_of(self, figure: str) -> list[Mask]:
        """Its lines on a plot of the phase, or of the delay."""
        return []

    def error_plot(self, circuit: CircuitResponse, frequencies_hz: Array) -> ErrorPlot | None:
        """Its own panel in the Passband view, if it has one."""
        return None

    # For the search, which counts errors in units of the margin that the ideal curve leaves.

    @property
    @abstractmethod
    def least_margin_unit(self) -> float:
        """The unit to count in where the ideal curve leaves less, or nothing at all."""

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        """[frequency]: the units of margin that a relative error of 1 in the response takes."""
        return np.zeros(len(grid.frequencies))

    def gain_weight(self, margin_unit: float) -> float:
        """The same for an error that is equal at every frequency."""
        return 0.0


class Check(NamedTuple):
    """How one circuit stands against one limit."""

    limit: Limit
    measured: float
    margin: float
    at_hz: float

    @property
    def passes(self) -> bool:
        return self.margin >= -SLACK

    @property
    def margin_db(self) -> float:
        return self.margin * self.limit.db_per_unit

    def figure(self, places: int = 2) -> str:
        """The measured figure, with one more decimal where it is too near the limit to tell."""
        if abs(self.margin) < 0.01:
            places = 3
        return f"{round(self.measured, places) + 0.0:.{places}f}"  # adding 0 turns −0 into 0

    @property
    def where(self) -> str:
        return format_quantity(self.at_hz, "Hz")

    @property
    def at_most(self) -> str:
        """The sign between the figure and a limit that is a ceiling."""
        return "≤" if self.passes else ">"

    @property
    def shortfall(self) -> str:
        return f"{-self.margin:.3g} {self.limit.unit}"
