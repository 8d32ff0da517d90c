"""Runs a circuit's design equations over every combination of the values they may choose.

Each choice comes back as an array along an axis of its own. With 25 values for C1, of shape (25,),
and 25 for C2, of shape (25, 1), numpy works out an equation such as 1/(ω²·C1·C2) for all 625
pairs at once, though it is written as for one.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from aftui.circuit.template import Circuit, Values
from aftui.circuit.terminations import UNTERMINATED, Terminations, source_column
from aftui.response.section import Array, Section
from aftui.search import tuning
from aftui.search.stage.available_values import Available
from aftui.search.stage.context import SearchContext
from aftui.search.stage.impedance import Window
from aftui.spec.part_kinds import CAPACITOR, RESISTOR

_RATIO_ANCHORS = 96  # values tried for the lower resistor of a pair: one decade of E96
_EXACT = 1e-9  # a relative difference that is only rounding


class Solutions(NamedTuple):
    values: Array  # [solution, part]
    solved: list[int]  # the columns that were worked out, and are not yet available values
    paired: tuple[str, ...] = ()  # the resistors that were chosen in pairs, for a ratio


class GridChooser:
    """The `Chooser` that the search hands to the design equations; that protocol explains it."""

    def __init__(
        self,
        circuit: Circuit,
        section: Section,
        pins: Mapping[str, float],
        context: SearchContext,
        window: Window,
        source_ohm: float = 0.0,
    ) -> None:
        column = source_column(circuit)
        # By resistor: what lies in series with it, outside the stage.
        self._in_series = {} if column is None else {circuit.parts[column]: source_ohm}
        self.chosen: Values = {}
        self.paired: list[str] = []
        self._pair_window = context.impedances.pair_window(section)
        self._pair_resistors = context.available[RESISTOR].within(self._pair_window)
        self._available, self._pins, self._effort = context.available, pins, context.effort
        self._kind_of = dict(zip(circuit.parts, circuit.kinds, strict=True))
        self._axes = 0
        self.is_short_of_values = context.effort.thorough and context.available[RESISTOR].is_coarse
        if pinned := [value for name, value in pins.items() if self._kind_of[name] is CAPACITOR]:
            self._sensible_farads = math.prod(pinned) ** (1 / len(pinned))
        else:
            self._sensible_farads = _sensible_capacitor(section.omega, context.available, window)

    def capacitor(self, name: str, ratio: float = 1.0, count: int | None = None) -> Array:
        capacitors, wanted = self._available[CAPACITOR], self._sensible_farads * ratio
        many = self._effort.capacitors
        if count:
            scaled = count * many // tuning.QUICK.capacitors
            return self._take(name, capacitors.around(wanted, scaled))
        # Slide toward the allowed range by up to a decade, so that few values fall outside it.
        low, high = capacitors.usable
        reach = min(10 ** (many // 2 / 12), math.sqrt(high / low))
        centre = np.clip(np.clip(wanted, low * reach, high / reach), wanted / 10, wanted * 10)
        return self._take(name, capacitors.around(centre, many))

    def near(self, name: str, value: Any) -> Array:
        return self._take(name, self._available[self._kind_of[name]].neighbours(np.asarray(value)))

    def same(self, name: str, value: Any) -> Array:
        taken = np.asarray(self._pins.get(name, value))
        self.chosen[name] = taken
        return taken

    def each(self, *numbers: float) -> Array:
        return self._on_new_axis(np.array(numbers, float))

    def value(self, name: str) -> Any:
        return self.chosen.get(name, self._pins.get(name))

    def ratio(self, top: str, bottom: str, *ratios: float) -> Array:
        is_free = len(ratios) > 1
        tops, bottoms = np.hstack([self._pairs(top, bottom, ratio, is_free) for ratio in ratios])
        self.paired += [top, bottom]
        self.chosen[top] = self._on_new_axis(tops)
        self.chosen[bottom] = bottoms.reshape(self.chosen[top].shape)
        return np.asarray(self._ratio_of(top, bottom, self.chosen[top], self.chosen[bottom]))

    def _ratio_of(self, top: str, bottom: str, tops: Array, bottoms: Array) -> Array:
        return (tops + self._in_series.get(top, 0)) / (bottoms + self._in_series.get(bottom, 0))

    def _take(self, name: str, options: Array) -> Array:
        pinned = self._pins.get(name)
        taken = self._on_new_axis(options) if pinned is None else np.array(pinned)
        self.chosen[name] = taken
        return taken

    def _on_new_axis(self, options: Array) -> Array:
        """Moves the first axis out past all the axes that earlier choices have taken."""
        self._axes += 1
        skipped = [1 for _ in range(self._axes - options.ndim)]
        return options.reshape(len(options), *skipped, *options.shape[1:])

    def _pairs(self, top: str, bottom: str, ratio: float, is_free: bool) -> Array:
        """[(top, bottom), pair]: the nearest ratios on each side; of a free ratio, only one."""
        if top in self._pins and bottom in self._pins:
            return np.array([[self._pins[top]], [self._pins[bottom]]])
        if top in self._pins:
            return self._pairs(bottom, top, 1 / ratio, is_free)[::-1]
        resistors = self._pair_resistors
        with_top, with_bottom = (self._in_series.get(name, 0) for name in (top, bottom))
        if bottom in self._pins:
            bottoms = np.array([self._pins[bottom]])
        else:
            centre = resistors.middle / math.sqrt(max(ratio, _EXACT))
            centre = max(centre, tuning.WINDOW_INSET * with_top / max(ratio, _EXACT))
            bottoms = resistors.around(centre, _RATIO_ANCHORS, every=True)
        tops = resistors.neighbours((bottoms + with_bottom) * ratio - with_top)
        pairs = np.array(np.broadcast_arrays(tops, bottoms)).reshape(2, -1)
        errors = np.log(self._ratio_of(top, bottom, *pairs) / ratio)
        ranked = self._ranked(pairs, errors, is_free)
        if is_free or (abs(errors[ranked[0]]) < _EXACT and self._effort.ratios == 1):
            return pairs[:, ranked[:1]]
        below, above = ranked[errors[ranked] <= _EXACT], ranked[errors[ranked] > _EXACT]
        return pairs[:, np.concatenate([side[: self._effort.ratios] for side in (below, above)])]

    def _ranked(self, pairs: Array, errors: Array, is_free: bool) -> Array:
        """The pairs' indices from the best, given each one's error in nepers."""
        resistors, logs = self._pair_resistors, np.log(pairs)
        off_centre = np.abs(logs.mean(axis=0) - math.log(resistors.middle))
        off_centre += tuning.OUTSIDE_WINDOW_RATIO_WEIGHT * self._outside_window(pairs)
        weight = tuning.OFF_CENTRE_FREE_RATIO_ERROR if is_free else tuning.OFF_CENTRE_RATIO_ERROR
        low, high = np.log(resistors.usable)
        outside = (np.maximum(logs - high, 0) + np.maximum(low - logs, 0)).sum(axis=0)
        # A whole neper more puts any pair outside the range behind those inside it.
        leaves_range = np.where(outside > _EXACT, 1.0, 0.0)
        return np.argsort(np.abs(errors) + weight * off_centre + outside + leaves_range)

    def _outside_window(self, pairs: Array) -> Array:
        """In nepers: too low in series for the op-amp's output, or too high in parallel."""
        series = pairs.sum(axis=0)
        parallel = pairs.prod(axis=0) / series
        window = self._pair_window
        return window.nepers_below(np.log(series)) + window.nepers_above(np.log(parallel))


def _sensible_capacitor(omega: float, available: Available, window: Window) -> float:
    """With R·C = 1/ω, the C that puts R and C equally far from their comfortable middles.

    The window for R comes before that, and the user's ranges before the window.
    """
    resistors, capacitors = available[RESISTOR], available[CAPACITOR]
    even = math.sqrt(capacitors.middle / (omega * resistors.middle))
    suited = 1 / (omega * window.nearest(1 / (omega * even)))
    low = max(capacitors.usable[0], 1 / (omega * resistors.usable[1]))
    high = min(capacitors.usable[1], 1 / (omega * resistors.usable[0]))
    return min(max(suited, low), high) if low <= high else math.sqrt(low * high)


def run_equations(
    circuit: Circuit,
    section: Section,
    pins: Mapping[str, float],
    context: SearchContext,
    window: Window,
    ends: Terminations = UNTERMINATED,
) -> Solutions:
    """Every combination of choices for which the equations give positive, finite values."""
    chooser = GridChooser(circuit, section, pins, context, window, ends.source_ohm)
    solved = circuit.equations(section, chooser)
    parts = chooser.chosen | solved
    columns = np.array(np.broadcast_arrays(*(parts[name] for name in circuit.parts)))
    columns = columns.reshape(len(columns), -1)
    solved_columns = [circuit.parts.index(name) for name in solved]
    if ends != UNTERMINATED:  # the equations give a resistor with its source or load folded in
        columns[solved_columns] = ends.unfolded(circuit, columns.T).T[solved_columns]
    possible = ((columns > 0) & (columns < math.inf)).all(axis=0)
    return Solutions(columns[:, possible].T, solved_columns, tuple(chooser.paired))
