"""The limits that the option `limit` gives on the gain, the phase and the delay."""

import math
from dataclasses import dataclass

import numpy as np

from aftui.analysis.analyse import analyse
from aftui.analysis.response import CircuitResponse
from aftui.requirements.grid import Curves, FrequencyGrid, Region
from aftui.requirements.limit import Check, Limit, Mask
from aftui.response.decibels import DB_PER_NEPER
from aftui.response.ideal import IdealResponse
from aftui.response.section import Array
from aftui.spec.codecs import next_round_value
from aftui.spec.limits import GivenLimit
from aftui.spec.model import Spec
from aftui.spec.quantities import format_quantity

# The delay is the slope of the phase between two frequencies this far to either side: well inside
# a resonance with a Q of 1000, and far above the rounding of a batch of boards.
_DELAY_STEP = 1e-5
_MOST_ROOM_DB = 20.0
_LEAST_ROOM_DB = 0.1  # an error of 1%, the step of a resistor series


class Given(Limit):
    """A figure that stays on one side of a value."""

    figure_unit: str
    code = "limit"

    def __init__(self, given: GivenLimit, spec: Spec) -> None:
        self.given, self.spec, self.name = given, spec, given.text

    def margin_of(self, measured: Array) -> Array:
        room = self.given.value - measured
        return room if self.given.is_ceiling else -room

    def figure_text(self, value: float) -> str:
        if self.figure_unit in ("dB", "deg"):
            return f"{round(value, 2) + 0.0:.2f} {self.figure_unit}"
        return format_quantity(value, self.figure_unit, 4) if math.isfinite(value) else "unbounded"

    def range_text(self, lowest: float, highest: float) -> str:
        return f"has {self.figure_text(lowest)} to {self.figure_text(highest)}"

    def summary(self, check: Check) -> str:
        sign = check.at_most if self.given.is_ceiling else "≥" if check.passes else "<"
        measured, value = self.figure_text(check.measured), self.figure_text(self.given.value)
        return f"{self.given.figure} {measured} {sign} {value}"

    def miss(self, check: Check) -> str:
        where = f", at {check.where}" if self.given.band_hz else ""
        return (
            f"The limit '{self.name}' is missed: it has {self.figure_text(check.measured)}{where}."
        )

    def is_near_miss(self, check: Check) -> bool:
        return False  # `miss` has said already how near it came

    def eased_for(self, check: Check) -> tuple[str, str]:
        is_outward = (check.measured > 0) == self.given.is_ceiling
        value = next_round_value(check.measured, 1 if is_outward else -1)
        text = f"{self.given.figure} {'<' if self.given.is_ceiling else '>'} {value:g}"
        if band := self.given.band_hz:
            text += f" over {band[0]:g}:{band[1]:g}" if band[0] < band[1] else f" at {band[0]:g}"
        return "limit", "; ".join(
            text if own == self.given else own.text for own in self.spec.limit
        )

    @property
    def least_margin_unit(self) -> float:
        return _LEAST_ROOM_DB / self.db_per_unit


class _OfFrequency(Given):
    def __init__(self, given: GivenLimit, spec: Spec, region: Region) -> None:
        super().__init__(given, spec)
        self.region, self.regions = region, [region]

    def values(self, curves: Curves) -> Array:
        """[..., frequency]: the figure over the region."""
        return curves.gain_in(self.region)

    def frequencies(self, grid: FrequencyGrid) -> Array:
        return grid.frequencies_in(self.region)

    def measure(self, curves: Curves) -> Array:
        values = self.values(curves)
        return np.asarray(values.max(axis=-1) if self.given.is_ceiling else values.min(axis=-1))

    def worst_hz(self, curve: Curves) -> float:
        return float(self.frequencies(curve.grid)[self.margin_of(self.values(curve)).argmin()])

    def masks_of(self, figure: str) -> list[Mask]:
        masks = [Mask(band, self.given.value, self.given.is_ceiling) for band in self.region.bands]
        return masks if figure == self.given.figure else []

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        return grid.weights_in(self.regions, DB_PER_NEPER / (margin_unit * self.db_per_unit))


class GainLimit(_OfFrequency):
    figure_unit = "dB"

    def __init__(self, given: GivenLimit, spec: Spec, band: tuple[float, float]) -> None:
        region = Region([band])
        super().__init__(given, spec, region)

    def margin_of(self, measured: Array) -> Array:
        """A perfect notch has room without end, which no real one comes near."""
        return np.minimum(super().margin_of(measured), _MOST_ROOM_DB)

    def gain_masks(self, peak_db: float) -> list[Mask]:
        return self.masks_of("gain")

    def gain_weight(self, margin_unit: float) -> float:
        return DB_PER_NEPER / margin_unit


class PhaseLimit(_OfFrequency):
    figure_unit = unit = "deg"
    db_per_unit = DB_PER_NEPER * math.radians(1)

    def __init__(self, given: GivenLimit, spec: Spec, band: tuple[float, float]) -> None:
        region = Region([band], watched=lambda c, hz: c.phase_degrees(hz), has_phase=True)
        super().__init__(given, spec, region)

    def values(self, curves: Curves) -> Array:
        """Curves hold the phase only within a turn. The nearest known curve tells which turn."""
        frequencies, boards = self.frequencies(curves.grid), curves.boards
        if isinstance(boards, CircuitResponse):
            return boards.phase_degrees(frequencies)
        if boards:
            known, turn = analyse(boards.netlist, boards.opamp).phase_degrees(frequencies), 360
        else:  # stages on trial, which get their polarity later
            known, turn = curves.grid.ideal.phase_degrees(frequencies), 180
            known = known - (180 if self.spec.should_invert else 0)
        return np.asarray(known + _wrapped(curves.phase_in(self.region) - known, turn))


def _wrapped(degrees: Array, turn: float) -> Array:
    return np.asarray((degrees + turn / 2) % turn - turn / 2)


@dataclass(frozen=True, eq=False)
class _PairedRegion(Region):
    """Each sample is two: just below its frequency, and just above."""

    def sampled(self, ideal: IdealResponse, density: float) -> Array:
        return _paired(super().sampled(ideal, density))

    def traced(self, circuit: CircuitResponse, ideal: IdealResponse) -> Array:
        return _paired(super().traced(circuit, ideal))

    def including(self, samples: Array, frequencies_hz: Array) -> Array:
        return np.append(samples, _paired(super().including(np.array([]), frequencies_hz)))


def _paired(frequencies_hz: Array) -> Array:
    return np.outer(frequencies_hz, [1 - _DELAY_STEP, 1 + _DELAY_STEP]).ravel()


class DelayLimit(_OfFrequency):
    figure_unit = "s"
    unit = "%"  # of the limit
    db_per_unit = DB_PER_NEPER / 100

    def __init__(self, given: GivenLimit, spec: Spec, band: tuple[float, float]) -> None:
        region = _PairedRegion([band], watched=self._watched, has_phase=True)
        super().__init__(given, spec, region)
        self._scale_s = abs(given.value) or 1 / (math.tau * band[1])

    def _watched(self, circuit: CircuitResponse, frequencies_hz: Array) -> Array:
        return np.asarray(100 * circuit.group_delay(frequencies_hz) / self._scale_s)

    def frequencies(self, grid: FrequencyGrid) -> Array:
        return grid.frequencies_in(self.region)[::2] / (1 - _DELAY_STEP)

    def values(self, curves: Curves) -> Array:
        phases = curves.phase_in(self.region)
        # The half turn at a perfect notch is no delay.
        fall = _wrapped(phases[..., ::2] - phases[..., 1::2], 180)
        return np.asarray(fall / (360 * 2 * _DELAY_STEP * self.frequencies(curves.grid)))

    def margin_of(self, measured: Array) -> Array:
        return np.asarray(100 * super().margin_of(measured) / self._scale_s)


class DelayRippleLimit(DelayLimit):
    def measure(self, curves: Curves) -> Array:
        return np.asarray(np.ptp(self.values(curves), axis=-1))

    def worst_hz(self, curve: Curves) -> float:
        delays = self.values(curve)
        return float(self.frequencies(curve.grid)[np.abs(delays - np.median(delays)).argmax()])

    def masks_of(self, figure: str) -> list[Mask]:
        return []


_CLASSES = {
    "gain": GainLimit,
    "phase": PhaseLimit,
    "delay": DelayLimit,
    "delay-ripple": DelayRippleLimit,
}


def limit_on_the_curve(given: GivenLimit, spec: Spec, band: tuple[float, float]) -> Given:
    limit: Given = _CLASSES[given.figure](given, spec, band)
    return limit
