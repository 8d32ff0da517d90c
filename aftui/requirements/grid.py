"""The frequencies at which the limits look, and curves sampled at them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from aftui.analysis import analyse
from aftui.analysis.response import CircuitResponse, Responses
from aftui.response.ideal import Band, IdealResponse
from aftui.response.sampling import turning_points
from aftui.response.section import Array, decibels, roots_of
from aftui.response.step import StepFigures, StepGrid

# Up to this many half widths from its place, a resonance is still among the ideal curve's samples.
_COVERED_HALF_WIDTHS = 2
_MOST_SAMPLES_FOR_A_SHIFT = 200  # for each resonance, which bounds the time that a yield takes


def _gain_db(circuit: CircuitResponse, frequencies_hz: Array) -> Array:
    return circuit.gain_db(frequencies_hz)


@dataclass(frozen=True, eq=False)
class Region:
    """Bands of frequency at which one or more limits look."""

    bands: Sequence[Band]
    density_share: float = 1.0  # how closely it is sampled, against other regions
    # The curve whose peaks and dips decide those limits.
    watched: Callable[[CircuitResponse, Array], Array] = _gain_db
    has_phase: bool = False  # whether a limit reads the phase here

    def sampled(self, ideal: IdealResponse, density: float) -> Array:
        """Frequencies that suit any circuit near the ideal one."""
        share = density * self.density_share
        found = []
        for band in self.bands:
            frequencies = ideal.sampler.between(*band, share)
            if ideal.allowed_shift:
                frequencies = np.union1d(
                    frequencies, _where_resonances_may_move(ideal, band, share)
                )
            found.append(frequencies)
        return np.concatenate(found)

    def traced(self, circuit: CircuitResponse, ideal: IdealResponse) -> Array:
        """Frequencies among which are this very circuit's peaks and dips."""

        def curve(frequencies_hz: Array) -> Array:
            return self.watched(circuit, frequencies_hz)

        found = []
        for band in self.bands:
            frequencies = circuit.sampler.between(*band, 5)
            if self.has_phase or ideal.allowed_shift:
                # The circuit may then be far from the ideal curve, whose bends count as well.
                frequencies = np.union1d(frequencies, ideal.sampler.between(*band, 5))
            if len(frequencies) > 1:
                turns = turning_points(curve, frequencies, curve(frequencies))
                frequencies = np.union1d(frequencies, turns)
            found.append(frequencies)
        return np.concatenate(found)

    def including(self, samples: Array, frequencies_hz: Array) -> Array:
        """Its samples, and those of these frequencies that it holds."""
        inside = [f for f in frequencies_hz if any(low < f < high for low, high in self.bands)]
        return np.sort(np.append(samples, inside))


def _where_resonances_may_move(ideal: IdealResponse, band: Band, density: float) -> Array:
    """Even samples around each sharp resonance, as far as `frequency-tolerance` lets it move."""
    shift = ideal.allowed_shift
    found = [np.array([])]
    for root in roots_of(ideal.sections):
        centre_hz, half_width_hz = root.imag / math.tau, abs(root.real) / math.tau
        if 0 < _COVERED_HALF_WIDTHS * half_width_hz < shift * centre_hz:
            count = min(density * shift * centre_hz / half_width_hz, _MOST_SAMPLES_FOR_A_SHIFT)
            found.append(np.geomspace(centre_hz / (1 + shift), centre_hz / (1 - shift), int(count)))
    frequencies = np.concatenate(found)
    return frequencies[(frequencies > band[0]) & (frequencies < band[1])]


class FrequencyGrid:
    """The samples of several regions in one array, so that a curve is worked out once for all."""

    def __init__(
        self, ideal: IdealResponse, samples: Mapping[Region, Array], step: StepGrid | None = None
    ) -> None:
        self.ideal = ideal
        self.step = step  # None unless a limit looks at the step
        self.frequencies = np.concatenate(list(samples.values()))
        ends = [0, *accumulate(map(len, samples.values()))]
        self.slices = dict(zip(samples, (slice(*pair) for pair in pairwise(ends)), strict=True))
        self.has_phase = any(region.has_phase for region in samples)

    def including(self, frequencies_hz: Array) -> "FrequencyGrid":
        """With these frequencies too, each in the regions that hold it."""
        samples = {}
        for region in self.slices:
            samples[region] = region.including(self.frequencies_in(region), frequencies_hz)
        return FrequencyGrid(self.ideal, samples, self.step)

    def without_shift(self) -> "FrequencyGrid":
        """The same frequencies, on which curves are measured with no `frequency-tolerance`."""
        ideal = self.ideal.under(self.ideal.spec.but(frequency_tolerance=0))
        samples = {region: self.frequencies_in(region) for region in self.slices}
        return FrequencyGrid(ideal, samples, self.step)

    @cached_property
    def ideal_curves(self) -> "Curves":
        phase = self.ideal.phase_degrees(self.frequencies) if self.has_phase else None
        step_gains = self.step.gains_of(self.ideal.roots) if self.step else None
        return Curves(self, self.ideal.gain_db(self.frequencies), phase, step_gains)

    @cached_property
    def ideal_range(self) -> tuple["Curves", "Curves"]:
        """The lowest and the highest that the ideal curve is within `frequency-tolerance`."""
        if not self.ideal.allowed_shift:
            return self.ideal_curves, self.ideal_curves
        gains = self.ideal.gain_range_db(self.frequencies)
        if not self.has_phase:
            return Curves(self, gains[0]), Curves(self, gains[1])
        phases = self.ideal.phase_range_degrees(self.frequencies)
        return Curves(self, gains[0], phases[0]), Curves(self, gains[1], phases[1])

    def curves_of(self, boards: Responses) -> "Curves":
        gain_db = boards.gain_db(self.frequencies)
        return Curves(self, gain_db, self.phase_of(boards), self.step_gains_of(boards), boards)

    def step_gains_of(self, boards: Responses) -> Array | None:
        """[..., point]; None if no limit looks at the step."""
        return analyse.step_gains(boards, self.step) if self.step else None

    def phase_of(self, boards: Responses) -> Array | None:
        """[..., frequency] in degrees; None if no limit reads it."""
        return np.angle(boards.response(self.frequencies), deg=True) if self.has_phase else None

    def curves_from(self, responses: Array, step_gains: Array | None = None) -> "Curves":
        """From complex gains, [..., frequency]."""
        phase = np.angle(responses, deg=True) if self.has_phase else None
        return Curves(self, decibels(responses), phase, step_gains)

    def frequencies_in(self, region: Region) -> Array:
        return self.frequencies[self.slices[region]]

    def weights_in(self, regions: Sequence[Region], weights: Array | float) -> Array:
        """[frequency]: these weights inside the regions, and zero elsewhere."""
        everywhere = np.zeros(len(self.frequencies))
        for region in regions:
            everywhere[self.slices[region]] = weights
        return everywhere


@dataclass(frozen=True)
class Curves:
    """One response on a grid, or a batch of them.

    Gains in dB add when stages are put in a row, and so do phases. So `a + b` is the two in
    cascade, and `whole - a` is the whole with one stage taken out.
    """

    grid: FrequencyGrid
    gain_db: Array  # [..., frequency]
    phase_degrees: Array | None = None  # the same, give or take whole turns; if the grid has phase
    step_gains: Array | None = None  # [..., point], complex; if the grid has a step. They multiply.
    boards: Responses | None = None  # whose curves these are, where they are whole boards

    @cached_property
    def step(self) -> StepFigures:
        if self.grid.step is None or self.step_gains is None:
            raise ValueError("a limit on the step needs curves with step_gains")
        return self.grid.step.figures(self.step_gains)

    def gain_in(self, region: Region) -> Array:
        return self.gain_db[..., self.grid.slices[region]]

    def phase_in(self, region: Region) -> Array:
        if self.phase_degrees is None:
            raise ValueError("a limit that reads the phase needs a region with has_phase")
        return self.phase_degrees[..., self.grid.slices[region]]

    def __getitem__(self, index: int) -> "Curves":
        """One curve of a batch."""
        phase = None if self.phase_degrees is None else self.phase_degrees[index]
        step_gains = None if self.step_gains is None else self.step_gains[index]
        return Curves(self.grid, self.gain_db[index], phase, step_gains)

    def __add__(self, other: "Curves") -> "Curves":
        return self._combined(np.add, np.multiply, other)

    def __sub__(self, other: "Curves") -> "Curves":
        return self._combined(np.subtract, np.divide, other)

    def _combined(self, operation: np.ufunc, for_gains: np.ufunc, other: "Curves") -> "Curves":
        phase = step_gains = None
        if self.step_gains is not None and other.step_gains is not None:
            step_gains = for_gains(self.step_gains, other.step_gains)
        if self.phase_degrees is not None and other.phase_degrees is not None:
            phase = operation(self.phase_degrees, other.phase_degrees)
        return Curves(self.grid, operation(self.gain_db, other.gain_db), phase, step_gains)

    def in_cascade(self) -> "Curves":
        """The one curve of a batch of stages in a row."""
        phase = None if self.phase_degrees is None else self.phase_degrees.sum(axis=0)
        step_gains = None if self.step_gains is None else self.step_gains.prod(axis=0)
        return Curves(self.grid, self.gain_db.sum(axis=0), phase, step_gains)
