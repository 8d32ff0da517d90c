"""The limits that hold a circuit to its ideal curve: one for the gain, and one for the phase.

At each frequency the ideal curve allows a range: every value that it takes within
`frequency-tolerance` of there, which is a single value if that is 0. A circuit's error is how far
it lies outside that range.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from aftui.analysis.response import CircuitResponse
from aftui.requirements.grid import Curves, FrequencyGrid, Region
from aftui.requirements.limit import Check, ErrorPlot, Limit, Mask
from aftui.response.decibels import DB_PER_NEPER
from aftui.response.ideal import Band, IdealResponse
from aftui.response.section import Array
from aftui.spec.codecs import next_round_value


class Following(Limit):
    """The furthest that a quantity strays from the range that the ideal curve allows."""

    ideal: IdealResponse
    tolerance: float  # in the limit's unit
    option: ClassVar[str]  # that sets the tolerance
    tracked: Region

    @abstractmethod
    def _built_and_allowed(self, curves: Curves) -> tuple[Array, Array, Array]:
        """The quantity over the tracked region, and the lowest and highest that is allowed."""

    def errors(self, curves: Curves) -> Array:
        """[..., frequency]: positive above the allowed range, negative below it, and 0 inside."""
        built, lowest, highest = self._built_and_allowed(curves)
        if not curves.grid.ideal.allowed_shift:
            return np.asarray(built - lowest)  # the same, in a third of the time
        return np.asarray(built - np.clip(built, lowest, highest))

    def measure(self, curves: Curves) -> Array:
        return np.asarray(np.abs(self.errors(curves)).max(axis=-1))

    def margin_of(self, measured: Array) -> Array:
        return self.tolerance - measured

    def worst_hz(self, curve: Curves) -> float:
        return float(curve.grid.frequencies_in(self.tracked)[np.abs(self.errors(curve)).argmax()])

    def eased_for(self, check: Check) -> tuple[str, float]:
        return self.option, next_round_value(check.measured, 1)

    @property
    def least_margin_unit(self) -> float:
        return self.tolerance

    def _curve_at(self, circuit: CircuitResponse, frequencies_hz: Array) -> Curves:
        return FrequencyGrid(self.ideal, {self.tracked: frequencies_hz}).curves_of(circuit)

    def _plot_of(self, title: str, errors: Array) -> ErrorPlot:
        if self.ideal.allowed_shift:
            title += f" within ±{self.ideal.spec.frequency_tolerance:g}%"
        sides = ((-self.tolerance, False), (self.tolerance, True))
        masks = [Mask(band, *side) for band in self.tracked.bands for side in sides]
        return ErrorPlot(title, errors, masks)


def nearness(built: Array, lowest: Array, highest: Array) -> Array:
    """How far a curve is outside a range; negative inside, so that a near touch is a peak too."""
    return np.asarray(np.maximum(built - highest, lowest - built))


class FollowsCurve(Following):
    """The furthest that the gain strays from the ideal curve, where that is near its peak."""

    name = "deviation"
    option = "gain_tolerance"

    def __init__(self, ideal: IdealResponse, reference: Region) -> None:
        self.ideal = ideal
        self.tolerance = ideal.spec.gain_tolerance
        self.tracked = Region(ideal.tracked_bands, watched=self._watched)
        self.regions = [reference, self.tracked]

    def _watched(self, circuit: CircuitResponse, frequencies_hz: Array) -> Array:
        built = circuit.gain_db(frequencies_hz)
        if self.ideal.allowed_shift:
            return nearness(built, *self.ideal.gain_range_db(frequencies_hz))
        return np.asarray(built - self.ideal.gain_db(frequencies_hz))

    def _built_and_allowed(self, curves: Curves) -> tuple[Array, Array, Array]:
        built, lowest, highest = (
            c.gain_in(self.tracked) for c in (curves, *curves.grid.ideal_range)
        )
        return built, lowest, highest

    def summary(self, check: Check) -> str:
        return f"off ideal {check.figure()} {check.at_most} {self.tolerance:.4g} dB"

    def miss(self, check: Check) -> str:
        return (
            f"The curve is {check.shortfall} further from the ideal than allowed, at {check.where}."
        )

    def error_plot(self, circuit: CircuitResponse, frequencies_hz: Array) -> ErrorPlot:
        errors = self.errors(self._curve_at(circuit, frequencies_hz))
        return self._plot_of("built minus ideal", errors)

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        return grid.weights_in(self.regions, DB_PER_NEPER / margin_unit)

    def gain_weight(self, margin_unit: float) -> float:
        return DB_PER_NEPER / margin_unit


class Phase(Following):
    """The furthest that the phase strays from the ideal, with an overall inversion left out."""

    name = "phase"
    option = "phase_tolerance"
    unit = "deg"
    # ln H = ln|H| + jφ, so a radian of phase is as large an error in H as a neper of gain.
    db_per_unit = DB_PER_NEPER * math.radians(1)

    def __init__(self, ideal: IdealResponse) -> None:
        self.ideal = ideal
        self.tolerance = ideal.spec.phase_tolerance
        self.tracked = Region(_phase_bands(ideal), watched=self._watched, has_phase=True)
        self.regions = [self.tracked]

    def _watched(self, circuit: CircuitResponse, frequencies_hz: Array) -> Array:
        """Read from the roots, as zooming in visits frequencies in no order and far apart."""
        start_hz = self.tracked.bands[0][0]
        frequencies = np.append(start_hz, frequencies_hz)
        built = circuit.phase_degrees(frequencies)
        if not self.ideal.allowed_shift:
            return np.asarray(built - self.ideal.phase_degrees(frequencies))[1:]
        allowed = self.ideal.phase_range_degrees(frequencies)
        return nearness(built - _inversion(built, *allowed), *allowed)[1:]

    def _built_and_allowed(self, curves: Curves) -> tuple[Array, Array, Array]:
        """Each less the ideal phase. That difference moves slowly, so it is safe to unwrap."""
        ideal = curves.grid.ideal_curves.phase_in(self.tracked)
        built = np.unwrap(curves.phase_in(self.tracked) - ideal, period=360)
        lowest, highest = (end.phase_in(self.tracked) - ideal for end in curves.grid.ideal_range)
        return built - _inversion(built, lowest, highest), lowest, highest

    def summary(self, check: Check) -> str:
        return f"phase {check.figure()} {check.at_most} {self.tolerance:.4g} deg"

    def miss(self, check: Check) -> str:
        return (
            f"The phase is {check.shortfall} further from the ideal than phase-tolerance allows, "
            f"at {check.where}."
        )

    def error_plot(self, circuit: CircuitResponse, frequencies_hz: Array) -> ErrorPlot:
        """The phase is followed over all that is judged, so that zooming in loses no turn."""
        judged = np.any(
            [
                (frequencies_hz >= low) & (frequencies_hz <= high)
                for low, high in self.tracked.bands
            ],
            axis=0,
        )
        path = np.union1d(self.tracked.traced(circuit, self.ideal), frequencies_hz[judged])
        errors = np.interp(frequencies_hz, path, self.errors(self._curve_at(circuit, path)))
        return self._plot_of("phase minus ideal", np.where(judged, errors, np.nan))

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        """A relative error of 1 in the response turns its phase by up to a radian."""
        return grid.weights_in(self.regions, math.degrees(1) / margin_unit)


def _inversion(built: Array, lowest: Array, highest: Array) -> Array:
    """[..., 1]: the multiple of 180° in a phase that is a sign, and no error.

    It is read at the lowest frequency, where op-amps add least lag, and holds for the whole curve:
    so an error that grows to 170° is not taken for one of −10°. If the range allowed there is wide
    enough to leave a choice, the multiple that centres the whole curve best is taken.
    """
    above, below = built - highest, built - lowest
    centring = (above.max(axis=-1, keepdims=True) + below.min(axis=-1, keepdims=True)) / 2
    return np.asarray(180 * np.round(np.clip(centring, above[..., :1], below[..., :1]) / 180))


def _phase_bands(ideal: IdealResponse) -> Sequence[Band]:
    """Where the phase is judged: with a stopband in the passbands, else wherever the gain is.

    At a notch the phase jumps by half a turn, up or down as the parts fall. So the stretch over
    which `frequency-tolerance` lets a notch move is left out, unless that would leave nothing.
    """
    whole = ideal.passbands if ideal.stopbands else ideal.tracked_bands
    bands = whole
    for notch_hz in ideal.notches_hz:
        below, above = notch_hz / (1 + ideal.allowed_shift), notch_hz / (1 - ideal.allowed_shift)
        sides = [((low, min(high, below)), (max(low, above), high)) for low, high in bands]
        bands = [(low, high) for pair in sides for low, high in pair if low < high]
    return bands or whole
