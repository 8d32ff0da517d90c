"""Where most boards land: the range that holds the middle 95% of them, each figure on its own.

The limits' figures are measured as for the yield. The half-power frequencies are read from each
board's gain, [board, frequency], on one grid that is dense wherever the tolerances can put an
edge or a resonance. The nominal curve says which edges there are to look for.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from aftui.analysis.figures import OwnCurve
from aftui.analysis.response import CircuitResponse, Responses
from aftui.circuit.netlist import Netlist
from aftui.requirements.sampler import GRID_DENSITY, Sampling, random_boards
from aftui.requirements.verdict import Requirements
from aftui.response.ideal import Band
from aftui.response.section import Array
from aftui.spec.part_kinds import PartKind
from aftui.spec.unchecked import HALF_POWER_DB

SHARE_PERCENT = 95
# 2000 boards leave 50 beyond each end of a range. Every board's figures are held until the end,
# so there is an upper bound too, past which the digits that are shown no longer change.
_LEAST_RUNS, _MOST_RUNS = 2000, 20_000
_CURVE_DENSITY = 8  # the highest sample is then within 0.02 dB of a resonance's peak
_SAMPLES_AROUND_AN_EDGE = 17  # a straight line between two is then within 0.01% of the crossing
_MOST_SAMPLES_FOR_A_RESONANCE = 400  # enough for a Q of 500 with 5% capacitors


class Range(NamedTuple):
    lowest: float
    highest: float


class MostBoards(NamedTuple):
    measured: Mapping[str, Range]  # by the limit's name, as in `Verdict.measured`
    half_power_hz: tuple[Range, ...]  # one for each half-power frequency of the nominal circuit


def most_boards(requirements: Requirements, circuit: CircuitResponse) -> MostBoards:
    spec = requirements.spec
    runs = min(max(spec.runs or 0, _LEAST_RUNS), _MOST_RUNS)
    grid = requirements.grid_for_every_figure(GRID_DENSITY)
    half_power = _HalfPower(circuit, requirements.ideal.span)
    frequency_count = max(len(grid.frequencies), len(half_power.frequencies))
    figures: dict[str, list[Array]] = defaultdict(list)
    edges = []
    for boards in random_boards(circuit, Sampling(runs), spec.seed, frequency_count):
        for name, values in requirements.every_figure(grid.curves_of(boards)).items():
            figures[name].append(values)
        edges.append(half_power.edges_of(boards))
    return MostBoards(
        {name: _middle(np.concatenate(values)) for name, values in figures.items()},
        tuple(_middle(np.concatenate(values)) for values in zip(*edges, strict=True)),
    )


def _middle(values: Array) -> Range:
    """Boards that lack the figure are left out; if all do, the range is NaN.

    A step that never settles counts as infinite, and so can be the upper end.
    """
    known = values[~np.isnan(values)]
    if not len(known):
        return Range(math.nan, math.nan)
    tail = (100 - SHARE_PERCENT) / 2
    method: Literal["nearest", "linear"] = "nearest" if np.isinf(known).any() else "linear"
    return Range(*np.percentile(known, [tail, 100 - tail], method=method).tolist())


def _furthest_shift(netlist: Netlist) -> float:
    """The ratio by which a frequency 1/RC rises with the loosest R and C both at their lowest."""
    loosest = dict.fromkeys(PartKind, 0.0)
    for part in netlist.passives:
        loosest[part.kind] = max(loosest[part.kind], part.tolerance_percent / 100)
    return 1 / math.prod(1 - tolerance for tolerance in loosest.values())


class _HalfPower:
    """Finds, on many boards, the half-power frequencies that the nominal circuit has."""

    def __init__(self, circuit: CircuitResponse, span: Band) -> None:
        curve = OwnCurve(circuit, span)
        self._nominal = curve.edges(HALF_POWER_DB)
        self._shift = _furthest_shift(circuit.netlist)
        samples = [circuit.sampler.between(*curve.span, _CURVE_DENSITY)]
        for edge_hz in self._nominal.frequencies_hz:
            samples.append(self._around(edge_hz, _SAMPLES_AROUND_AN_EDGE))
        for pole in circuit.poles:
            if pole.real and pole.imag > 0 and pole.imag / math.tau < curve.span[1]:
                half_widths = math.log(self._shift) * pole.imag / abs(pole.real)
                count = min(int(_CURVE_DENSITY * half_widths), _MOST_SAMPLES_FOR_A_RESONANCE)
                samples.append(self._around(pole.imag / math.tau, count))
        self.frequencies = np.unique(np.concatenate(samples))

    def _around(self, frequency_hz: float, count: int) -> Array:
        return frequency_hz * self._shift ** np.linspace(-1, 1, count)

    def edges_of(self, boards: Responses) -> list[Array]:
        """For each edge, rising: its frequency on each board, or NaN where a board lacks it."""
        gain_db = boards.gain_db(self.frequencies)
        excess_db = gain_db - (gain_db.max(axis=1, keepdims=True) - HALF_POWER_DB)
        passes = excess_db > 0
        edges = []
        if self._nominal.low_hz:
            edges.append(self._crossing(excess_db, _first(passes) - 1))
        for notch in self._nominal.notches:
            is_below = np.arange(len(self.frequencies)) < self._deepest(gain_db, notch)[:, None]
            edges.append(self._crossing(excess_db, _last(passes & is_below)))
            edges.append(self._crossing(excess_db, _first(passes & ~is_below) - 1))
        if self._nominal.high_hz:
            edges.append(self._crossing(excess_db, _last(passes)))
        return edges

    def _deepest(self, gain_db: Array, notch: Band) -> Array:
        """[board]: the lowest sample, of those to which this notch can have moved."""
        low_hz, high_hz = notch[0] / self._shift, notch[1] * self._shift
        is_near = (self.frequencies >= low_hz) & (self.frequencies <= high_hz)
        return np.asarray(np.where(is_near, gain_db, np.inf).argmin(axis=1))

    def _crossing(self, excess_db: Array, before: Array) -> Array:
        """[board]: where the excess is 0, between the sample `before` and the next; else NaN."""
        index = np.clip(before, 0, len(self.frequencies) - 2)
        rows = np.arange(len(index))
        left, right = excess_db[rows, index], excess_db[rows, index + 1]
        crosses = (index == before) & ((left > 0) != (right > 0))
        share = left / np.where(crosses, left - right, np.nan)
        low_hz, high_hz = self.frequencies[index], self.frequencies[index + 1]
        return np.where(crosses, low_hz * (high_hz / low_hz) ** share, np.nan)


def _first(flags: Array) -> Array:
    """The index of the first true value in each row; 0 if there is none."""
    return np.asarray(flags.argmax(axis=1))


def _last(flags: Array) -> Array:
    """The index of the last true value in each row; the row's last index if there is none."""
    return np.asarray(flags.shape[1] - 1 - _first(flags[:, ::-1]))
