"""The curve that an existing circuit makes with ideal op-amps, and what kind of filter that is."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from aftui.response.ideal import Band, IdealResponse
from aftui.response.sampling import crossings
from aftui.response.section import Section, roots_of
from aftui.spec.model import Spec
from aftui.spec.unchecked import HALF_POWER_DB, OPEN_BAND_RATIO

_STOPPED_DB = 15.0  # a curve that levels out less far below its peak is a shelf, not a stopband
_LEVEL_DB = 1.0  # what the tolerances of an all-pass's parts leave of unevenness
_USUAL_HZ = 1e3  # stands in for the corner of a circuit with no capacitor


class OwnResponse(IdealResponse):
    """Where nothing is asked of a circuit, this takes the place of the ideal curve."""

    def __init__(self, spec: Spec, sections: Sequence[Section], usual_hz: float | None) -> None:
        """`usual_hz` is 1/(2π·RC), for a circuit such as an integrator, which has no corner."""
        super().__init__(spec, sections)
        self._usual_hz = usual_hz

    def under(self, spec: Spec) -> "OwnResponse":
        return OwnResponse(spec, self.sections, self._usual_hz)

    @property
    def poles(self) -> list[complex]:
        return [pole for section in self.sections for pole in section.poles]

    @property
    def zeros(self) -> list[complex]:
        return [zero for section in self.sections for zero in section.zeros]

    @property
    def corners_hz(self) -> list[float]:
        found = [abs(root) / math.tau for root in roots_of(self.sections) if root]
        return found or [self._usual_hz or _USUAL_HZ]

    @cached_property
    def span(self) -> Band:
        high = self.spec.max_frequency or max(self.corners_hz) * OPEN_BAND_RATIO
        low = self.spec.min_frequency or min(*self.corners_hz, high) / OPEN_BAND_RATIO
        return low, max(high, low * 2)

    @cached_property
    def kind(self) -> str:
        """A value of the option `kind`, or a word for a curve that is none of those."""
        if 0 in self.poles:
            return "integrator"
        if len(self.zeros) > len(self.poles):
            return "differentiator"
        frequencies, gains = self._traced
        peak_omega = math.tau * frequencies[gains.argmax()]
        sizes = [abs(zero) for zero in self.zeros]
        # A resonance lifts the peak far above a passband too, but has no zero on its way there.
        stops_low = 0 in sizes or (
            gains[0] < self.peak_db - _STOPPED_DB and any(size < peak_omega for size in sizes)
        )
        stops_high = len(sizes) < len(self.poles) or (
            gains[-1] < self.peak_db - _STOPPED_DB and any(size > peak_omega for size in sizes)
        )
        if stops_low:
            return "bandpass" if stops_high else "highpass"
        if stops_high:
            return "lowpass"
        if gains.min() < min(gains[0], gains[-1]) - HALF_POWER_DB:
            return "bandstop"
        if np.ptp(gains) < _LEVEL_DB and self.has_right_half_plane_zero:
            return "allpass"
        if not self.poles:
            return "gain"
        return "shelf" if abs(gains[0] - gains[-1]) > np.ptp(gains) / 2 else "equaliser"

    @property
    def has_peak(self) -> bool:
        return self.kind not in ("integrator", "differentiator")

    @cached_property
    def reference_hz(self) -> float:
        """Where a design of this kind has its gain read."""
        if self.spec.gain_at:
            return self.spec.gain_at
        low, high = self.span
        if not self.has_peak:
            return math.sqrt(low * high)
        frequencies, gains = self._traced
        if self.kind == "bandpass":
            edges = crossings(self.gain_db, frequencies, gains, self.peak_db - HALF_POWER_DB)
            centre = math.sqrt(edges[0] * edges[-1]) if len(edges) == 2 else None
            return centre or float(frequencies[gains.argmax()])
        return high if self.kind == "highpass" else low
