"""The best sets of available parts for one stage. `find_candidates` lists the steps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from aftui.analysis.polynomials import section_of
from aftui.analysis.symbolic import transfer
from aftui.circuit.template import Circuit, GainControl
from aftui.circuit.terminations import UNTERMINATED, Terminations
from aftui.response.real_roots import is_shelf
from aftui.response.section import Array, Section
from aftui.search import tuning
from aftui.search.stage.chooser import Solutions, run_equations
from aftui.search.stage.context import SearchContext
from aftui.search.stage.fit import StageFit
from aftui.search.stage.impedance import ImpedanceCost, least_input_ohms
from aftui.search.stage.part_cost import PartCost
from aftui.spec.part_kinds import CAPACITOR, RESISTOR

_REFINING_STEPS = 16  # a start that is going to reach its section has done so by then
_PINNED_STEPS = 30  # pins can put the start much further away
_REACHED_ERROR = 0.05
_INPUT_FREQUENCIES = 8  # from f0 to the top of the passband
_FEWEST_SOLUTIONS = 8  # however many ways there are to round each one


class Wishes(NamedTuple):
    """What a stage's parts have to do, beyond building its section."""

    least_input_ohm: float = 0.0
    equal_capacitors: bool = False


NO_WISHES = Wishes()


@dataclass(frozen=True)
class Candidates:
    """Sets of parts for one stage, the best first. `tuning` explains errors and costs."""

    circuit: Circuit
    section: Section
    values: Array  # [candidate, part]
    shape_errors: Array
    gain_errors: Array  # in nepers, against the section's gain
    costs: Array
    in_range: bool = False  # whether they all keep to the user's ranges
    ends: Terminations = UNTERMINATED  # the source and the load that they were chosen for
    pins: Mapping[str, float] = field(default_factory=dict)
    wishes: Wishes = NO_WISHES

    @property
    def best_gain_nepers(self) -> float:
        """The gain of the first candidate."""
        if self.circuit.gain_control == "fixed":
            # A unity-gain stage has a gain of exactly 1, however far off its shape is.
            polynomials = transfer(self.circuit).polynomials(np.log(self.values[0]))
            return math.log(section_of(*polynomials).gain)
        return math.log(self.section.gain) + float(self.gain_errors[0])

    @property
    def planned_gain_nepers(self) -> float:
        """The gain to count on. A fine one counts as exact: the selection deals with its error."""
        # A shelf's gain is fixed at one end only. At the other it is a matter of its shape.
        control = self.circuit.gain_control
        if control == "fine" or (control == "fixed" and is_shelf(self.section)):
            return math.log(self.section.gain)
        return self.best_gain_nepers

    def polynomials(self, factors: Array | None = None) -> Array:
        """[candidate, (N, D), power of s], with ideal op-amps, from the source to the load.

        `symbolic` gives the loaded gain and input admittance Yin. A source divides that gain by
        1 + Rs·Yin, so the denominator is D + Y·E + Rs·(P + Y·Q). With `factors`, [board, part],
        each candidate has an axis for its boards.
        """
        logs = np.log(self.values if factors is None else self.values[:, None] * factors)
        if self.ends == UNTERMINATED:
            return transfer(self.circuit).polynomials(logs)
        loaded = transfer(self.circuit, loaded=True).polynomials(logs)
        n, d, e, p, q = np.moveaxis(loaded, -2, 0)
        source, load = self.ends
        return np.stack([n, d + load * e + source * (p + load * q)], axis=-2)

    def only(self, rows: Array) -> "Candidates":
        return replace(
            self,
            values=self.values[rows],
            shape_errors=self.shape_errors[rows],
            gain_errors=self.gain_errors[rows],
            costs=self.costs[rows],
        )


def find_candidates(
    circuit: Circuit,
    section: Section,
    context: SearchContext,
    pins: Mapping[str, float] | None = None,
    may_miss_gain: bool = False,
    ends: Terminations = UNTERMINATED,
    wishes: Wishes = NO_WISHES,
) -> Candidates | None:
    """The best sets of parts with which this circuit builds this section; None if there are none.

    `pins` are by the names in the circuit's own drawing.
    """
    context.checkpoint()
    search = _StageSearch(circuit, section, context, pins or {}, may_miss_gain, ends)
    solutions = search.granting(wishes, search.solve())
    if not len(solutions.values):
        return None
    solutions, unrounded_costs = search.shortlist(solutions)
    candidates = search.round_and_score(solutions, unrounded_costs)
    candidates = search.prefer_in_range(replace(candidates, pins=pins or {}, wishes=wishes))
    return search.best_of(candidates)


def _lowest(scores: Array, count: int) -> Array:
    """The indices, from the lowest up. Only those that can be among them are sorted."""
    rows = np.arange(len(scores))
    if len(scores) > count:
        rows = rows[~(scores > np.partition(scores, count)[count])]  # NaN compares as False
    return np.asarray(rows[np.argsort(scores[rows], kind="stable")[:count]])


def _with_equal_parts(pins: Mapping[str, float], circuit: Circuit) -> dict[str, float]:
    """Pinning one of two parts that have to be equal pins the other."""
    pins = dict(pins)
    for first, second in circuit.equal_parts:
        for name, twin in ((first, second), (second, first)):
            if name in pins:
                pins.setdefault(twin, pins[name])
    return pins


class _StageSearch:
    def __init__(
        self,
        circuit: Circuit,
        section: Section,
        context: SearchContext,
        pins: Mapping[str, float],
        may_miss_gain: bool,
        ends: Terminations,
    ) -> None:
        self.circuit, self.section, self.context = circuit, section, context
        self.ends = ends
        self.pins = _with_equal_parts(pins, circuit)
        self.gain_control: GainControl = circuit.gain_control
        if may_miss_gain and circuit.gain_control == "fine":
            self.gain_control = "coarse"
        self.fit = StageFit(circuit, section, context.weights, self.gain_control)
        self.window = context.impedances.window(section).between(ends, circuit)
        suited = {**context.available, RESISTOR: context.available[RESISTOR].within(self.window)}
        self.cost = PartCost(circuit, suited, self.pins)
        self.available = [context.available[kind] for kind in circuit.kinds]  # for each column
        # Values on each side that a part is rounded to. In a sparse series the nearest is too few.
        is_sparse = context.available[RESISTOR].is_sparse
        self.reach = 2 if context.effort.thorough and is_sparse else 1

    def solve(self) -> Solutions:
        """Sets of parts that build the section, with the solved ones not yet rounded."""
        solutions = self._from_equations(self.pins)
        if any(self.circuit.parts[column] in self.pins for column in solutions.solved):
            return self._solved_around_pins(solutions)
        if self.circuit.approximate:
            return self._refined(solutions)
        return solutions

    def granting(self, wishes: Wishes, solutions: Solutions) -> Solutions:
        values = solutions.values
        if wishes.equal_capacitors:
            values = values[np.ptp(values[:, self.circuit.columns_of(CAPACITOR)], axis=1) == 0]
        if wishes.least_input_ohm and len(values):
            top = math.tau * self.context.impedances.passband_top_hz
            omegas = np.geomspace(self.section.omega, top, _INPUT_FREQUENCIES)
            ohms = least_input_ohms(self.circuit, np.log(values), omegas)
            values = values[ohms >= tuning.INPUT_ROUNDING_ROOM * wishes.least_input_ohm]
        return solutions._replace(values=values)

    def _from_equations(self, pins: Mapping[str, float]) -> Solutions:
        return run_equations(self.circuit, self.section, pins, self.context, self.window, self.ends)

    def _folded(self, logs: Array) -> Array:
        """What the curve depends on: the parts with the source and the load counted in."""
        if self.ends == UNTERMINATED:
            return logs
        return np.asarray(np.log(self.ends.folded(self.circuit, np.exp(logs))))

    def _refine(
        self,
        logs: Array,
        free: Sequence[int],
        steps: int = _PINNED_STEPS,
        fit: StageFit | None = None,
    ) -> Array:
        """`StageFit.refine` for the parts themselves; NaN where the ends leave no room for one."""
        refined = (fit or self.fit).refine(self._folded(logs), free, steps)
        if self.ends == UNTERMINATED:
            return refined
        return np.asarray(np.log(self.ends.unfolded(self.circuit, np.exp(refined))))

    def _refined(self, starts: Solutions) -> Solutions:
        values, solved = starts.values, starts.solved
        fit = self.fit
        if starts.paired:  # the pair has set the gain, and the shape must not be bent to mend it
            fit = StageFit(self.circuit, self.section, self.context.weights, "fixed")
        refined = self._refine(np.log(values), solved, _REFINING_STEPS, fit)
        values[:, solved] = np.exp(refined)[:, solved]
        errors, _ = self.fit.errors(self._folded(np.log(values)))
        return starts._replace(values=values[np.linalg.norm(errors, axis=1) < _REACHED_ERROR])

    def _solved_around_pins(self, starts: Solutions) -> Solutions:
        """A part that the equations work out is pinned, so the others are found numerically."""
        if not len(starts.values):
            starts = self._from_equations({})
        if not len(starts.values):
            return starts
        pinned = [self.circuit.parts.index(name) for name in self.pins]
        resistors, capacitors = (
            [column for column in self.circuit.columns_of(kind) if column not in pinned]
            for kind in (RESISTOR, CAPACITOR)
        )
        logs = self._refine(self._nearest_to_pins(starts.values, pinned), resistors + capacitors)
        # The capacitors' series is the coarse one: round them first, and solve the resistors anew.
        values, _ = self._rounded(np.exp(logs), capacitors, reach=1)
        values = np.unique(values, axis=0)
        values[:, resistors] = np.exp(self._refine(np.log(values), resistors))[:, resistors]
        values[:, pinned] = list(self.pins.values())
        return Solutions(values[np.isfinite(values).all(axis=1)], resistors, starts.paired)

    def _nearest_to_pins(self, values: Array, pinned: list[int]) -> Array:
        """The logarithms of the solutions that are nearest to the pins, with the pins put in."""
        logs, wanted = np.log(values), np.log(list(self.pins.values()))
        # Raising every resistor and lowering every capacitor alike keeps the response.
        signs = np.array([1.0 if kind is RESISTOR else -1.0 for kind in self.circuit.kinds])
        logs += ((wanted - logs[:, pinned]) * signs[pinned]).mean(axis=1)[:, None] * signs
        distances = np.abs(wanted - logs[:, pinned]).sum(axis=1)
        scores = distances + tuning.PINNED_START_COST_WEIGHT * self.cost.of_sizes(logs)
        logs = logs[_lowest(scores, self.context.effort.kept)]
        logs[:, pinned] = wanted
        return logs

    def shortlist(self, solutions: Solutions) -> tuple[Solutions, Array]:
        """As many solutions as can be rounded in time, and the costs that rounding hardly changes.

        The cheap costs thin them to twice that number. Sensitivity and input impedance, which are
        slower, do the rest.
        """
        values, solved, paired = solutions
        impedance = ImpedanceCost(self.circuit, self.section, self.window, {*self.pins, *paired})
        to_round = sum(not self.available[column].is_exact for column in solved)
        ways_to_round = max((2 * self.reach) ** to_round, 4)
        count = max(self.context.effort.rounded // ways_to_round, _FEWEST_SOLUTIONS)
        logs = np.log(values)
        costs, folded = self.cost.of_sizes(logs), self._folded(logs)
        window_costs = impedance.of_resistors(folded)
        if self.gain_control == "coarse" or self.pins:
            costs = self._with_cost_of_missing(costs, folded)
        cheapest = _lowest(costs + window_costs, 2 * count)
        values, costs, folded = values[cheapest], costs[cheapest], folded[cheapest]
        unrounded_costs = window_costs[cheapest] + impedance.of_input(folded)
        unrounded_costs += self._sensitivity_costs(folded)
        if (opamp := self.context.impedances.likely_opamp) and self.circuit.opamps:
            weights = self.context.weights
            weights_at = (weights.frequencies_hz, weights.per_frequency)
            unrounded_costs += impedance.of_opamp(folded, opamp, weights_at)
        best = _lowest(costs + unrounded_costs, count)
        return solutions._replace(values=values[best]), unrounded_costs[best]

    def _with_cost_of_missing(self, costs: Array, logs: Array) -> Array:
        """For solutions that are not exact even before rounding."""
        errors, gain_errors = self.fit.errors(logs)
        gain_costs = np.abs(gain_errors) * tuning.GAIN_MISS_COST
        costs = costs + np.minimum(gain_costs, tuning.MOST_GAIN_MISS_COST)
        shape_errors = np.linalg.norm(errors, axis=1) + tuning.ROUNDING_ERROR
        return np.asarray(costs + tuning.SHAPE_MISS_WEIGHT * np.log(shape_errors))

    def _sensitivity_costs(self, logs: Array) -> Array:
        spread, damping_loss = self.fit.sensitivities(logs)
        costs: Array = self.context.effort.sensitivity_weight * np.log(spread / np.nanmin(spread))
        if self.section.order > 1:
            unsafe = np.clip(damping_loss - tuning.SAFE_DAMPING_LOSS, 0, tuning.MOST_DAMPING_LOSS)
            costs += tuning.DAMPING_LOSS_COST * unsafe
        return costs

    def round_and_score(self, solutions: Solutions, unrounded_costs: Array) -> Candidates:
        values, origins = self._rounded(solutions.values, solutions.solved, self.reach)
        if self.reach > 1:  # many solutions then round to the same values
            first = _first_of_each(values)
            values, origins = values[first], origins[first]
        logs = np.log(values)
        errors, gain_errors = self.fit.errors(self._folded(logs))
        costs = self.cost.of_sizes(logs) + self.cost.of_variety(values) + unrounded_costs[origins]
        shape_errors = np.linalg.norm(errors, axis=1)
        return Candidates(
            self.circuit, self.section, values, shape_errors, gain_errors, costs, ends=self.ends
        )

    def _rounded(self, values: Array, columns: Sequence[int], reach: int) -> tuple[Array, Array]:
        """Every way to round these columns up or down, and the row that each came from."""
        origins = np.arange(len(values))
        neighbours = [self.available[c].neighbours(values[:, c], reach) for c in columns]
        for column, options in zip(columns, neighbours, strict=True):
            values = np.tile(values, (len(options), 1))
            values[:, column] = options[:, origins].ravel()
            origins = np.tile(origins, len(options))
        return values, origins

    def prefer_in_range(self, candidates: Candidates) -> Candidates:
        """Drops those outside the user's ranges, unless none inside is of any use."""
        inside = self.cost.in_range(np.log(candidates.values))
        usable = tuning.USABLE_ERROR * max(1, np.nanmin(candidates.shape_errors))
        if np.any(candidates.shape_errors[inside] < usable):
            return replace(candidates.only(inside), in_range=True)
        return candidates

    def best_of(self, candidates: Candidates) -> Candidates | None:
        candidates = candidates.only(np.isfinite(candidates.shape_errors + candidates.costs))
        if not len(candidates.values):
            return None
        aim = 0.0
        if self.gain_control != "fine":
            # Other stages make up for this one's gain, so its candidates need only agree on it.
            weight = tuning.COARSE_GAIN_WEIGHT if self.gain_control == "coarse" else 0.0
            aim = candidates.gain_errors[self._scores(candidates, 0.0, weight).argmin()]
        scores = self._scores(candidates, aim, tuning.GAIN_ERROR_WEIGHT)
        return candidates.only(_lowest(scores, self.context.effort.kept))

    def _scores(self, candidates: Candidates, aimed_gain_error: float, gain_weight: float) -> Array:
        """ln(error) + cost, where the error is that of shape and of gain together."""
        nepers_off = np.abs(candidates.gain_errors - aimed_gain_error)
        gain_errors = nepers_off * self.context.weights.for_gain * gain_weight
        errors = np.hypot(candidates.shape_errors, gain_errors)
        is_exact = self.context.available[RESISTOR].is_exact
        negligible = tuning.NEGLIGIBLE_EXACT_ERROR if is_exact else tuning.NEGLIGIBLE_ERROR
        return np.asarray(np.log(errors + negligible) + candidates.costs)


def _first_of_each(rows: Array) -> Array:
    """Where each distinct row first stands: as from `np.unique`, in a tenth of the time.

    Sorting whole rows is slow, so each is told by a sum of its logarithms with random weights.
    """
    weights: Array = 1 + np.random.default_rng(0).random(int(rows.shape[1]))
    sums = (np.log(rows.T) * weights[:, None]).sum(axis=0)
    rising = np.argsort(sums)
    starts = np.flatnonzero(np.diff(sums[rising], prepend=-np.inf))
    return np.asarray(np.minimum.reduceat(rising, starts))
