"""The yield: the share of boards that meet the spec, each with its parts drawn at random."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aftui.analysis.analyse import analyse_boards
from aftui.analysis.offset import saturates
from aftui.analysis.response import Responses
from aftui.circuit.netlist import Netlist
from aftui.progress import Progress, no_progress
from aftui.requirements.grid import Curves, FrequencyGrid
from aftui.requirements.limit import SLACK
from aftui.requirements.verdict import Requirements
from aftui.response.section import Array
from aftui.spec.opamps import OpAmpModel

DISTRIBUTION = "uniform within its tolerance"
GRID_DENSITY = 16  # a coarser grid misses the tips of the ripple, and so overstates the yield
_POINTS_AT_ONCE = 60_000  # boards times frequencies: small enough to stay in the cache
_Z_95 = 1.959964  # standard deviations that hold 95% of a normal distribution
_QUICK_POINTS = 3  # the half width of a quick yield's 95% interval, in per cent
_QUICK_MOST_RUNS = 1100  # reaches that at a yield of 50%, where it takes the most
_QUICK_LEAST_RUNS = 128  # if all of these pass, or none, the whole interval is within 3 points
_QUICK_DENSITY = 8  # half the time, and with everyday specs a yield under 0.5 points higher
_QUICK_BATCH = 220  # smaller batches would stop sooner, but each has a cost of its own


@dataclass(frozen=True, eq=False)
class Tally:
    """How many of a number of random boards meet the spec."""

    runs: int
    passed: int
    failures: dict[str, int]  # boards that miss each limit, are unstable, or saturate

    @property
    def yield_percent(self) -> float:
        return 100 * self.passed / self.runs

    @property
    def interval_percent(self) -> tuple[float, float]:
        """Wilson's 95% interval, which stays honest near 0 and 100%."""
        share, pull = self.passed / self.runs, _Z_95**2 / self.runs
        half = _Z_95 * math.sqrt(share * (1 - share) / self.runs + pull / (4 * self.runs))
        low, high = ((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
        return 100 * max(low, 0), 100 * min(high, 1)

    @property
    def doubt_percent(self) -> float:
        """Half the width of that interval."""
        low, high = self.interval_percent
        return (high - low) / 2

    @property
    def worst_limit(self) -> str | None:
        name = max(self.failures, key=lambda name: self.failures[name])
        return name if self.failures[name] else None


@dataclass(frozen=True, eq=False)
class Spread(Tally):
    """A tally, with the envelope of its boards' curves."""

    frequencies_hz: Array
    lowest_db: Array
    highest_db: Array


def boards_at_once(frequency_count: int) -> int:
    return max(16, _POINTS_AT_ONCE // frequency_count)


def random_boards(
    netlist: Netlist,
    opamp: OpAmpModel,
    runs: int,
    seed: int,
    batch: int,
    progress: Progress = no_progress,
) -> Iterator[Responses]:
    """Boards, `batch` at a time. One seed gives the same boards whatever the batch's size."""
    tolerances, random = netlist.tolerances, np.random.default_rng(seed)
    for done in range(0, runs, batch):
        progress(done / runs)
        factors = 1 + tolerances * random.uniform(-1, 1, (min(batch, runs - done), len(tolerances)))
        yield analyse_boards(netlist, opamp, factors)


class _Counter:
    """Counts the boards that pass, and those that fail for each cause."""

    def __init__(self, requirements: Requirements, netlist: Netlist) -> None:
        self._requirements = requirements
        self._saturates = saturates(netlist, requirements.spec.opamp_model)
        self._causes = [*(limit.name for limit in requirements.limits), "stability"]
        self._failures = np.zeros(len(self._causes), int)
        self._runs = self._passed = 0

    def add(self, curves: Curves, are_stable: Array) -> None:
        margins = self._requirements.margins(curves)
        missed = np.vstack([margins < -SLACK, ~are_stable])  # [cause, board]
        self._failures += missed.sum(axis=1)
        self._runs += missed.shape[1]
        self._passed += int((~missed.any(axis=0)).sum())

    def tally(self) -> Tally:
        failures = dict(zip(self._causes, self._failures.tolist(), strict=True))
        if self._saturates:
            return Tally(self._runs, 0, {"saturation": self._runs, **failures})
        return Tally(self._runs, self._passed, failures)


def quick_yield(requirements: Requirements, netlist: Netlist) -> Tally:
    """The yield to about ±3 points, from no more boards than that takes."""
    spec, grid = requirements.spec, requirements.grid(_QUICK_DENSITY)
    counter = _Counter(requirements, netlist)
    batch = min(boards_at_once(len(grid.frequencies)), _QUICK_BATCH)
    for boards in random_boards(netlist, spec.opamp_model, _QUICK_MOST_RUNS, spec.seed, batch):
        counter.add(grid.curves_of(boards), boards.are_stable())
        tally = counter.tally()
        if tally.runs >= _QUICK_LEAST_RUNS and tally.doubt_percent <= _QUICK_POINTS:
            break
    return counter.tally()


def monte_carlo(
    requirements: Requirements,
    netlist: Netlist,
    runs: int,
    seed: int,
    progress: Progress = no_progress,
) -> Spread:
    grid, opamp = requirements.grid(GRID_DENSITY), requirements.spec.opamp_model
    frequencies = np.concatenate([grid.frequencies, _between_bands(grid)])
    lowest, highest = np.full(len(frequencies), np.inf), np.full(len(frequencies), -np.inf)
    counter = _Counter(requirements, netlist)
    batch = boards_at_once(len(frequencies))
    for boards in random_boards(netlist, opamp, runs, seed, batch, progress):
        gain_db = boards.gain_db(frequencies)
        curves = Curves(grid, gain_db, grid.phase_of(boards), grid.step_gains_of(boards))
        counter.add(curves, boards.are_stable())
        lowest = np.minimum(lowest, gain_db.min(axis=0))
        highest = np.maximum(highest, gain_db.max(axis=0))
    tally, order = counter.tally(), np.argsort(frequencies)
    envelope = frequencies[order], lowest[order], highest[order]
    return Spread(tally.runs, tally.passed, tally.failures, *envelope)


def _between_bands(grid: FrequencyGrid) -> Array:
    """Frequencies at which no limit looks, which the plot of the envelope still needs."""
    between = grid.ideal.sampler.between(*grid.ideal.span, GRID_DENSITY / 4)
    for region in grid.slices:
        for low, high in region.bands:
            between = between[(between < low) | (between > high)]
    return between
