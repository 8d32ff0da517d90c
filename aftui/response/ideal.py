"""The ideal response of a spec, and the bands of frequency over which a circuit is judged."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from aftui.response.own_edges import own_pass_edges
from aftui.response.prototypes import Roots
from aftui.response.sampling import Sampler, crossings, range_near, trace, turning_points
from aftui.response.section import Array, Section, cascade_db, decibels, roots_of
from aftui.response.targets import band_of, level_hz
from aftui.spec.model import Spec
from aftui.spec.unchecked import OPEN_BAND_RATIO

Band: TypeAlias = tuple[float, float]  # in Hz

TRACKED_DEPTH_DB = 20.0  # further below its peak, nobody minds how exactly a curve is followed
# A zero whose real part is under this share of its size makes a notch, on whichever side it lies:
# factoring a polynomial moves a repeated zero nearly that far off the axis.
_ON_AXIS = 1e-4
_TURN_DENSITY = 5  # enough for every peak and dip to show as a turn of the samples


class IdealResponse:
    """The curve of the ideal sections. A circuit is drawn beside it, and may have to follow it."""

    def __init__(self, spec: Spec, sections: Sequence[Section]) -> None:
        self.spec = spec
        self.sections = tuple(sections)
        self.sampler = Sampler(roots_of(sections))
        self.pass_edges = spec.pass_edges or own_pass_edges(spec, sections)
        self.passbands = spec.bands_of(self.pass_edges, passes=True)
        self.stopbands = spec.bands_of(spec.stop_edges, passes=False)

    def under(self, spec: Spec) -> "IdealResponse":
        """The same sections, with the bands of another spec."""
        return IdealResponse(spec, self.sections)

    def gain_db(self, frequencies_hz: Array) -> Array:
        return cascade_db(self.sections, frequencies_hz)

    def phase_degrees(self, frequencies_hz: Array) -> Array:
        """The phase, unwrapped from DC up, with any inversion left out.

        As s − root = −root·(1 − s/root), each root adds the angle of 1 − s/root, which starts at 0
        and never wraps. A root at the origin adds a quarter turn.
        """
        s = 1j * math.tau * frequencies_hz
        total = np.zeros(len(s))
        for section in self.sections:
            for sign, roots in ((1, section.zeros), (-1, section.poles)):
                for root in roots:
                    total += sign * (np.angle(1 - s / root) if root else math.pi / 2)
        return np.asarray(np.degrees(total))

    @property
    def _zeros(self) -> list[complex]:
        return [zero for section in self.sections for zero in section.zeros]

    @property
    def roots(self) -> Roots:
        poles = [pole for section in self.sections for pole in section.poles]
        return Roots(np.array(self._zeros, complex), np.array(poles, complex))

    @property
    def has_right_half_plane_zero(self) -> bool:
        """Whether the gain alone leaves the phase open, as it does in an all-pass."""
        return any(zero.real > _ON_AXIS * abs(zero) for zero in self._zeros)

    @property
    def notches_hz(self) -> list[float]:
        """The frequencies of the zeros on the axis."""
        return [z.imag / math.tau for z in self._zeros if abs(z.real) < _ON_AXIS * z.imag]

    @property
    def is_followed(self) -> bool:
        """Whether a circuit has to stay near this curve, and not only inside the spec's limits."""
        spec = self.spec
        return bool(spec.section) or not (self.stopbands or spec.is_placed_by_limits)

    @property
    def allowed_shift(self) -> float:
        """`frequency-tolerance` as a share. A spec with a stopband has edges that may not move."""
        return self.spec.frequency_tolerance / 100 if self.is_followed else 0.0

    def gain_range_db(self, frequencies_hz: Array) -> tuple[Array, Array]:
        """The lowest and highest gain within `allowed_shift` of each frequency."""
        return range_near(self.gain_db, self._gain_turns_hz, frequencies_hz, self.allowed_shift)

    def phase_range_degrees(self, frequencies_hz: Array) -> tuple[Array, Array]:
        """The lowest and highest phase within `allowed_shift` of each frequency."""
        turns_hz = self._phase_turns_hz
        return range_near(self.phase_degrees, turns_hz, frequencies_hz, self.allowed_shift)

    @cached_property
    def _gain_turns_hz(self) -> Array:
        # Zooming in never reaches the bottom of a perfect notch, so those are added as they are.
        return np.concatenate([self._turns_hz(self.gain_db), self.notches_hz])

    @cached_property
    def _phase_turns_hz(self) -> Array:
        return self._turns_hz(self.phase_degrees)

    def _turns_hz(self, curve: Callable[[Array], Array]) -> Array:
        low, high = self.span
        shift = self.allowed_shift
        frequencies = self.sampler.between(low * (1 - shift), high * (1 + shift), _TURN_DENSITY)
        return turning_points(curve, frequencies, curve(frequencies))

    @property
    def highest_q(self) -> float | None:
        return max((section.q for section in self.sections if section.q), default=None)

    @cached_property
    def span(self) -> Band:
        """All the judged frequencies. Left open, it ends two decades beyond the edges or roots."""
        if self.spec.curve_file:
            return band_of(self.spec)
        low = self.spec.min_frequency
        corners = self.pass_edges + self.spec.stop_edges
        if not corners:
            corners = tuple(abs(root) / math.tau for root in roots_of(self.sections) if root)
        high = self.spec.max_frequency or max(*corners, low or 0) * OPEN_BAND_RATIO
        return low or min(*corners, high) / OPEN_BAND_RATIO, high

    @cached_property
    def _traced(self) -> tuple[Array, Array]:
        return trace(self.gain_db, self.sampler, *self.span)

    @property
    def peak_db(self) -> float:
        _, gains = self._traced
        return float(gains.max())

    @cached_property
    def reference_hz(self) -> float:
        """Where the gain is read."""
        if self.spec.gain_at:
            return self.spec.gain_at
        if self.spec.curve_file:
            return level_hz(self.spec)
        if self.passbands:
            low, high = self.passbands[0]
            return {"highpass": high, "bandpass": math.sqrt(low * high)}.get(self.spec.kind, low)
        if self.spec.kind == "bandpass" and (edges := self.spec.anchor_edges):
            return math.sqrt(math.prod(edges))
        if self.spec.kind == "highpass" and self.spec.anchor_edges:
            return self.span[1]
        passes_dc = all(zero for section in self.sections for zero in section.zeros)
        if passes_dc:
            return self.span[0]
        passes_high_end = all(len(section.zeros) == section.order for section in self.sections)
        if passes_high_end:
            return self.span[1]
        frequencies, gains = self._traced
        return float(frequencies[gains.argmax()])

    @cached_property
    def tracked_bands(self) -> list[Band]:
        """Where the curve is within `TRACKED_DEPTH_DB` of its peak; or all of a range given."""
        if self.spec.is_followed_throughout:
            return [self.span]
        frequencies, gains = self._traced
        level = self.peak_db - TRACKED_DEPTH_DB
        ends = [self.span[0], *crossings(self.gain_db, frequencies, gains, level), self.span[1]]
        # The stretches between crossings lie above and below the level by turns.
        first_above = 0 if gains[0] > level else 1
        return list(pairwise(ends))[first_above::2]

    @property
    def signal_bands(self) -> list[Band]:
        """Where the wanted signal lies: the passbands, if the spec has any."""
        return self.passbands or self.tracked_bands

    @cached_property
    def running_db(self) -> tuple[Array, Array]:
        """Frequencies, and [place, frequency] the gain at the input and after each section."""
        frequencies = self.sampler.between(*self.span, 6)
        each = [decibels(section.response(frequencies)) for section in self.sections]
        return frequencies, np.cumsum([np.zeros(len(frequencies)), *each], axis=0)
