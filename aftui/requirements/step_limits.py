"""The limits on a low-pass's step response: its settling time and its overshoot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aftui.errors import SpecError
from aftui.requirements.grid import Curves, FrequencyGrid, Region
from aftui.requirements.limit import Check, Limit, StepMask
from aftui.response.decibels import DB_PER_NEPER
from aftui.response.ideal import IdealResponse
from aftui.response.placement import HIGHEST_STEP_Q, WITH_ZEROS
from aftui.response.section import Array
from aftui.spec.codecs import next_round_value
from aftui.spec.quantities import format_quantity

# Of the band. An error below this counts as none, so that a step that has long settled leaves
# every board the same margin, and the search heeds the other limits.
_NEGLIGIBLE_ERROR = 0.03
_MOST_EASING = 2.0  # a time that is eased by a greater factor asks for another filter
_MOST_EASING_POINTS = 10.0  # the same, for the overshoot
_LEAST_FALL = 0.9  # a low-pass ends below this share of its gain at DC


def _seconds(time_s: float, digits: int = 3) -> str:
    return format_quantity(time_s, "s", digits) if math.isfinite(time_s) else "never"


class StepLimit(Limit):
    regions: Sequence[Region]  # the frequencies that shape the step
    reads_gain_alone = False

    def worst_hz(self, curve: Curves) -> float:
        """A step has no one frequency; the slow ones decide how it ends."""
        return 0.0


@dataclass
class Settling(StepLimit):
    """The time after which the step stays within a band around its final value.

    That time jumps when the tip of a ring crosses the band, which would mislead the search. So
    the margin is the band over the worst error from the asked time on, in dB. It is smooth, and
    it is positive just when the step settles in time.
    """

    most_s: float
    band_percent: float
    regions: Sequence[Region]

    name = "settling"

    def measure(self, curves: Curves) -> Array:
        return curves.step.settling_s

    def margins(self, curves: Curves) -> Array:
        of_band = curves.step.late_error / (self.band_percent / 100)
        return np.asarray(-20 * np.log10(np.maximum(of_band, _NEGLIGIBLE_ERROR)))

    def margin_of(self, measured: Array) -> Array:
        """From the time alone, as for an error that falls at an even rate in dB."""
        return np.asarray(self._fall_db * (self.most_s / np.maximum(measured, 1e-30) - 1))

    @property
    def _fall_db(self) -> float:
        return -20 * math.log10(self.band_percent / 100)

    def summary(self, check: Check) -> str:
        if math.isinf(check.measured):
            return "never settles"
        digits = 4 if math.isclose(check.measured, self.most_s, rel_tol=0.01) else 3
        return (
            f"settles {_seconds(check.measured, digits)} {check.at_most} {_seconds(self.most_s, 4)}"
        )

    def miss(self, check: Check) -> str:
        if math.isinf(check.measured):
            return f"The step does not settle to {self.band_percent:g}%."
        late_percent = self.band_percent * 10 ** (-check.margin / 20)
        return (
            f"The step takes {_seconds(check.measured, 4)} to settle to {self.band_percent:g}%; "
            f"after {_seconds(self.most_s, 4)} it is still up to {late_percent:.3g}% off."
        )

    def range_text(self, lowest: float, highest: float) -> str:
        return f"{_seconds(lowest)} to {_seconds(highest)}"

    def is_near_miss(self, check: Check) -> bool:
        return check.measured <= _MOST_EASING * self.most_s

    def eased_for(self, check: Check) -> tuple[str, float]:
        return "settling_time", next_round_value(check.measured, 1)

    def step_masks(self) -> list[StepMask]:
        band = self.band_percent / 100
        return [StepMask(self.most_s, 1 + band, True), StepMask(self.most_s, 1 - band, False)]

    @property
    def least_margin_unit(self) -> float:
        return self._fall_db / 100  # what a filter that is 1% slower loses

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        """A decay that is slower by some share has fallen by that share fewer dB at the time."""
        return grid.weights_in(self.regions, self._fall_db / margin_unit)


@dataclass
class Overshoot(StepLimit):
    """How far the step rises past its final value, in per cent of that value."""

    most_percent: float
    regions: Sequence[Region]

    name = "overshoot"
    unit = "%"
    db_per_unit = DB_PER_NEPER / 100

    def measure(self, curves: Curves) -> Array:
        return curves.step.overshoot_percent

    def margin_of(self, measured: Array) -> Array:
        return self.most_percent - measured

    def summary(self, check: Check) -> str:
        return f"overshoot {check.figure()} {check.at_most} {self.most_percent:.4g}%"

    def miss(self, check: Check) -> str:
        return (
            f"The step overshoots by {check.figure()}%, past its limit of {self.most_percent:g}%."
        )

    def range_text(self, lowest: float, highest: float) -> str:
        return f"{lowest:.2f} to {highest:.2f}%"

    def is_near_miss(self, check: Check) -> bool:
        return -check.margin <= _MOST_EASING_POINTS and check.measured < 100

    def eased_for(self, check: Check) -> tuple[str, float]:
        return "overshoot", next_round_value(check.measured, 1)

    def step_masks(self) -> list[StepMask]:
        return [StepMask(0.0, 1 + self.most_percent / 100, True)]

    @property
    def least_margin_unit(self) -> float:
        return 0.2  # points: about what 1% in a Q does

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        """A second-order step overshoots by a third of a point more for each 1% in its Q."""
        return grid.weights_in(self.regions, 100 / 3 / margin_unit)


def step_limits(ideal: IdealResponse, signal: Region) -> list[Limit]:
    """Those that the spec sets. `signal` holds the frequencies that the filter passes."""
    spec = ideal.spec
    limits: list[Limit] = []
    if spec.has_step_limits:
        _check_step_can_be_judged(ideal)
    if spec.settling_time is not None:
        limits.append(Settling(spec.settling_time, spec.settling_band, [signal]))
    if spec.overshoot is not None:
        limits.append(Overshoot(spec.overshoot, [signal]))
    return limits


def _check_step_can_be_judged(ideal: IdealResponse) -> None:
    field = "overshoot" if ideal.spec.settling_time is None else "settling_time"
    if not _is_lowpass(ideal):
        raise SpecError(
            field, "is for a low-pass, which passes DC and then falls; this response does not"
        )
    if (q := ideal.highest_q or 0) > HIGHEST_STEP_Q:
        raise SpecError(
            field,
            f"a section has a Q of {q:.0f}, and a step is judged up to a Q of "
            f"{HIGHEST_STEP_Q:g}; lower the order or the Q",
        )


def _is_lowpass(ideal: IdealResponse) -> bool:
    zeros = [abs(zero) for section in ideal.sections for zero in section.zeros]
    poles = [abs(pole) for section in ideal.sections for pole in section.poles]
    if not all(zeros):
        return False
    if len(zeros) < len(poles) or ideal.spec.response in (*WITH_ZEROS, "auto"):
        return True
    return math.prod(np.divide(poles, zeros)) < _LEAST_FALL  # H(∞)/H(0)
