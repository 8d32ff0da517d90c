"""Several boards that are fed from one source, and the sum of their outputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from aftui.assessment.assessment import Assessment
from aftui.progress import Progress, no_progress
from aftui.requirements.limit import SLACK
from aftui.requirements.sampler import GRID_DENSITY, Sampling, Tally, random_boards
from aftui.response.sampling import Sampler, trace
from aftui.response.section import Array, decibels

_BEYOND_THE_EDGES = 10.0
_MOST_INVERTED = 2  # ways that are tried with the other polarity together


def usual_band_hz(ways: Sequence[Assessment]) -> tuple[float, float]:
    """A decade beyond the outer edges."""
    edges = [
        edge
        for way in ways
        for edge in way.board.ideal.pass_edges
        or way.figures.half_power_hz
        or [section.f0_hz for section in way.board.ideal.sections]
    ]
    return min(edges) / _BEYOND_THE_EDGES, max(edges) * _BEYOND_THE_EDGES


@dataclass(frozen=True)
class Sum:
    ways: Sequence[Assessment]
    band_hz: tuple[float, float]
    most_ripple_db: float
    inverted: tuple[int, ...] = ()  # the ways that are tried with the other polarity

    def gain_db(self, frequencies_hz: Array) -> Array:
        return self._added([way.circuit.response(frequencies_hz) for way in self.ways])

    def _added(self, responses: Sequence[Array]) -> Array:
        signed = (-own if index in self.inverted else own for index, own in enumerate(responses))
        return np.asarray(decibels(sum(signed)))

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(
            [root for way in self.ways for root in way.circuit.poles + way.circuit.zeros]
        )

    @cached_property
    def traced(self) -> tuple[Array, Array]:
        """Frequencies among which are its peaks and dips, and the gains there."""
        return trace(self.gain_db, self.sampler, *self.band_hz)

    @property
    def ripple_db(self) -> float:
        return float(np.ptp(self.traced[1]))

    @property
    def worst_hz(self) -> float:
        frequencies, gains = self.traced
        return float(frequencies[np.abs(gains - np.median(gains)).argmax()])

    @property
    def is_flat(self) -> bool:
        return self.ripple_db <= self.most_ripple_db + SLACK

    @property
    def dead_ways(self) -> list[int]:
        """Those whose response means nothing, as they oscillate or cannot run on their supply."""
        ways = enumerate(self.ways)
        return [index for index, way in ways if not way.verdict.stable or way.faults_at_dc]

    @property
    def meets_spec(self) -> bool:
        return self.is_flat and not self.dead_ways

    def with_best_polarity(self) -> "Sum":
        """Inverting some ways is the same as inverting all the others, so the fewest are named."""
        sizes = range(min(len(self.ways) // 2, _MOST_INVERTED) + 1)
        places = range(len(self.ways) - 1, -1, -1)  # of two ways, the second is named
        others = (replace(self, inverted=own) for n in sizes for own in combinations(places, n))
        return min(others, key=lambda other: round(other.ripple_db, 3))

    def count(self, sampling: Sampling, seed: int, progress: Progress = no_progress) -> Tally:
        """Each set of boards has its own random parts in every way."""
        frequencies = np.union1d(self.sampler.between(*self.band_hz, GRID_DENSITY), self.traced[0])
        each = [
            random_boards(way.circuit, sampling, seed + 2 * index, len(frequencies), progress)
            for index, way in enumerate(self.ways)
        ]
        failures, passed = np.zeros(2, int), 0
        for boards in zip(*each, strict=True):
            gains_db = self._added([own.response(frequencies) for own in boards])
            is_uneven = np.ptp(gains_db, axis=1) > self.most_ripple_db + SLACK
            missed = np.array([is_uneven, ~np.all([own.are_stable() for own in boards], axis=0)])
            failures += missed.sum(axis=1)
            passed += int((~missed.any(axis=0)).sum())
        by_cause = dict(zip(("ripple", "stability"), failures.tolist(), strict=True))
        return Tally(sampling.runs, 0 if self.dead_ways else passed, by_cause)
