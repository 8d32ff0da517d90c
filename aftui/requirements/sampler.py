"""The one sampler: boards with every part drawn at random, and how many of them meet the spec."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aftui.analysis.analyse import analyse_boards
from aftui.analysis.response import CircuitResponse, Responses
from aftui.progress import Progress, no_progress
from aftui.requirements.grid import Curves, FrequencyGrid
from aftui.requirements.limit import SLACK
from aftui.requirements.verdict import Requirements
from aftui.response.section import Array

DISTRIBUTION = "uniform within its tolerance"
GRID_DENSITY = 16  # a coarser grid misses the tips of the ripple, and so overstates the yield
_POINTS_AT_ONCE = 60_000  # boards times frequencies: small enough to stay in the cache
_Z_95 = 1.959964  # standard deviations that hold 95% of a normal distribution
_BETWEEN_LOOKS = 220  # boards; fewer would let a count stop sooner, but each batch has its cost


class Sampling(NamedTuple):
    """How much effort goes into a count of boards."""

    runs: int
    density: float = GRID_DENSITY  # of the frequencies
    enough_percent: float = 0.0  # it stops early once the yield is known to ± this
    # Boards that steer a search are other ones than those on which a yield is stated, or the
    # winner's luck would be counted.
    steers: bool = False
    keeps_envelope: bool = False


# 1100 boards give ±3 points at a yield of 50%, where it takes the most. Half the density takes half
# the time, and with everyday specs gives a yield under 0.5 points higher.
QUICK = Sampling(1100, density=8, enough_percent=3)
TRIAL = Sampling(660, density=8, enough_percent=2, steers=True)

FEWEST_RUNS_FOR_A_YIELD = 100  # with fewer, a few lucky boards could make the verdict green


def monte_carlo(runs: int) -> Sampling:
    return Sampling(runs, keeps_envelope=True)


class Envelope(NamedTuple):
    frequencies_hz: Array
    lowest_db: Array
    highest_db: Array


@dataclass(frozen=True, eq=False)
class Tally:
    """How many of a number of random boards meet the spec."""

    runs: int
    passed: int
    failures: dict[str, int]  # boards that miss each limit, or fail for another cause
    envelope: Envelope | None = None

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


def random_source(seed: int, steers: bool) -> np.random.Generator:
    return np.random.default_rng(seed + 1 if steers else seed)


def draw_factors(random: np.random.Generator, tolerances: Array, boards: int) -> Array:
    """[board, part]: what each part's value is multiplied by. `tolerances` are shares."""
    return np.asarray(1 + tolerances * random.uniform(-1, 1, (boards, len(tolerances))))


def mirrored(factors: Array) -> Array:
    """Each board and its mirror image, so that chance does not pull a centre to one side."""
    return np.vstack([factors, 2 - factors])


def boards_at_once(frequency_count: int) -> int:
    return max(16, _POINTS_AT_ONCE // frequency_count)


def random_boards(
    circuit: CircuitResponse,
    sampling: Sampling,
    seed: int,
    frequency_count: int,
    progress: Progress = no_progress,
) -> Iterator[Responses]:
    """Boards of this circuit, in batches. One seed gives the same boards whatever the effort."""
    random, batch = random_source(seed, sampling.steers), boards_at_once(frequency_count)
    if sampling.enough_percent:
        batch = min(batch, _BETWEEN_LOOKS)
    for done in range(0, sampling.runs, batch):
        progress(done / sampling.runs)
        factors = draw_factors(random, circuit.netlist.tolerances, min(batch, sampling.runs - done))
        yield analyse_boards(circuit.netlist, circuit.opamp, factors)


def count_boards(
    requirements: Requirements,
    circuit: CircuitResponse,
    grid: FrequencyGrid,
    sampling: Sampling,
    progress: Progress = no_progress,
) -> Tally:
    """Those that are stable and keep every limit on this grid."""
    frequencies = grid.frequencies
    if sampling.keeps_envelope:
        frequencies = np.concatenate([frequencies, _between_bands(grid)])
    lowest, highest = np.full(len(frequencies), np.inf), np.full(len(frequencies), -np.inf)
    causes = [*(limit.name for limit in requirements.limits), "stability"]
    counts = np.array([limit.counts_in_the_yield for limit in requirements.limits])
    failures, runs, passed = np.zeros(len(causes), int), 0, 0
    for boards in random_boards(
        circuit, sampling, requirements.spec.seed, len(frequencies), progress
    ):
        gain_db = boards.gain_db(frequencies)
        curves = Curves(grid, gain_db, grid.phase_of(boards), grid.step_gains_of(boards), boards)
        missed = np.vstack([requirements.margins(curves) < -SLACK, ~boards.are_stable()])
        missed[:-1] &= counts[:, None]
        failures += missed.sum(axis=1)  # `missed` is [cause, board]
        runs += missed.shape[1]
        passed += int((~missed.any(axis=0)).sum())
        if sampling.keeps_envelope:
            lowest = np.minimum(lowest, gain_db.min(axis=0))
            highest = np.maximum(highest, gain_db.max(axis=0))
        if Tally(runs, passed, {}).doubt_percent <= sampling.enough_percent:
            break
    rising = np.argsort(frequencies)
    envelope = Envelope(frequencies[rising], lowest[rising], highest[rising])
    by_cause = dict(zip(causes, failures.tolist(), strict=True))
    return Tally(runs, passed, by_cause, envelope if sampling.keeps_envelope else None)


def _between_bands(grid: FrequencyGrid) -> Array:
    """Frequencies at which no limit looks, which the plot of the envelope still needs."""
    between = grid.ideal.sampler.between(*grid.ideal.span, GRID_DENSITY / 4)
    for region in grid.slices:
        for low, high in region.bands:
            between = between[(between < low) | (between > high)]
    return between
