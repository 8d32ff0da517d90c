"""Gives each section a circuit and its candidates, and sees that the gain adds up.

Not every stage can make the gain that its section has. A unity-gain stage is fixed at 1, and a
ratio of capacitors is coarse. Those are planned first, and the stages whose resistors set the gain
finely make up what they miss. What is still missing then is offered to the stages once more, up
to the gain of a gain stage, and only the rest gets a stage of its own.
Gains are in nepers, so that they add.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aftui.circuit.template import GainControl
from aftui.errors import SpecError, listed
from aftui.response.decibels import NEPERS_PER_DB
from aftui.response.section import Section
from aftui.search import tuning
from aftui.search.cascade.circuit_choice import (
    StageRequest,
    able_topologies,
    circuits_for,
    has_few_capacitors,
    is_wide_amplifier,
)
from aftui.search.cascade.style import Blocking, Style
from aftui.search.stage.candidates import Candidates, Wishes, find_candidates
from aftui.search.stage.context import SearchContext
from aftui.spec.model import Spec
from aftui.spec.part_kinds import RESISTOR
from aftui.topologies.equalisers import EQUALISER
from aftui.topologies.twin_t import amplifier_gain

_E12_STEP = math.log(10) / 12
# Gain makes these much more sensitive, so they have it only where it saves an op-amp.
_BEST_WITH_A_FOLLOWER = ("sallen-key-3", "twin-t")


class _Stages(NamedTuple):
    stages: list[Candidates]
    missing_gain: float


class Planner:
    def __init__(self, spec: Spec, context: SearchContext, style: Style) -> None:
        self.spec, self.context, self.style = spec, context, style
        self.was_bold = False  # whether a cautious plan would differ from the last one
        if context.available[RESISTOR].is_exact:
            share = tuning.GAIN_SLACK_EXACT
        elif spec.stop_edges and not spec.section:
            share = tuning.GAIN_SLACK_WITH_LIMITS
        else:
            share = tuning.GAIN_SLACK_FOLLOWING
        # Gain that may go unmade. A tolerance above 1 dB is left for the parts to use.
        self.gain_slack = share * min(spec.gain_tolerance, 1) * NEPERS_PER_DB

    def plan(self, requests: Sequence[StageRequest]) -> list[Candidates]:
        plan = self._filter_stages(requests)
        if not self.style.is_cautious and abs(plan.missing_gain) > self.gain_slack:
            stretched = self._stretched(plan, requests)
            if self._opamps(stretched) < self._opamps(plan):
                plan, self.was_bold = stretched, True
        stages, missing_gain = plan
        gain_stages = self._gain_stages(missing_gain, self._gain_stage_count(missing_gain))
        if trim := self.style.trim_db * NEPERS_PER_DB:
            missing_gain = trim + (missing_gain if gain_stages else 0)
            gain_stages = self._gain_stages(missing_gain, max(len(gain_stages), 1))
        if missing_gain < 0:
            return gain_stages + stages  # a loss goes first, so that nothing clips before it
        # Nothing may load a passive stage, or amplify the offset that the last one has blocked.
        if not stages[-1].circuit.opamps or self.style.blocking is not Blocking.AS_IT_FALLS:
            return [*stages[:-1], *gain_stages, stages[-1]]
        return stages + gain_stages

    def gain_side(self, section: Section) -> str:
        """Whether the section's gain is below, at or above 1, as `Circuit.gains` writes it."""
        gain = math.log(section.gain)
        if abs(gain) <= self.gain_slack:
            return "="
        return "<" if gain < 0 else ">"

    def _filter_stages(self, requests: Sequence[StageRequest]) -> _Stages:
        plan = self._planned(requests, held_back=0.0)
        # Two uneven ratios of capacitors can hit a gain that two even ones cannot.
        if [_gain_control(request, self.style) for request in requests].count("coarse") > 1:
            for steps in range(1, tuning.MOST_UNEVEN_STEPS + 1):
                if self.gain_slack < abs(plan.missing_gain) < _E12_STEP:
                    uneven = self._planned(requests, held_back=steps * _E12_STEP)
                    if abs(uneven.missing_gain) <= self.gain_slack:
                        plan = uneven
        return plan

    def _planned(self, requests: Sequence[StageRequest], held_back: float) -> _Stages:
        """The first stage with a coarse gain is asked for `held_back` less than its share."""
        controls = [_gain_control(request, self.style) for request in requests]
        stages: dict[int, Candidates] = {}
        missing_gain = 0.0
        for control in ("fixed", "coarse", "fine"):
            indices = [index for index, own in enumerate(controls) if own == control]
            # Missing gain is made up late and excess taken off early, so no stage clips sooner.
            if control == "fine" and missing_gain > 0:
                indices.reverse()
            for index in indices:
                request = requests[index]
                asked = wanted = math.log(request.section.gain) + missing_gain
                if control == "coarse":
                    asked, held_back = wanted - held_back, 0.0
                asked = _within_one_stage(asked, request.section)
                if request.topologies[0] in _BEST_WITH_A_FOLLOWER:
                    asked = _gain_with_a_follower(request.section)
                stages[index] = self._stage_with_gain(request, asked)
                missing_gain = wanted - stages[index].planned_gain_nepers
        return _Stages([stages[index] for index in range(len(requests))], missing_gain)

    def _stretched(self, plan: _Stages, requests: Sequence[StageRequest]) -> _Stages:
        """The missing gain is offered in even shares, and what is left to any that can take it."""
        stages, missing_gain = list(plan.stages), plan.missing_gain
        for is_shared in (True, False):
            for index, request in enumerate(requests):
                if abs(missing_gain) <= self.gain_slack:
                    break
                share = missing_gain / (len(stages) - index) if is_shared else missing_gain
                if found := self._with_more_gain(request, stages[index], share):
                    missing_gain -= found.planned_gain_nepers - stages[index].planned_gain_nepers
                    stages[index] = found
        return _Stages(stages, missing_gain)

    def _with_more_gain(
        self, request: StageRequest, stage: Candidates, more: float
    ) -> Candidates | None:
        """The same family of circuit; None if a gain stage is the better buy."""
        most = tuning.MOST_GAIN_IN_GAIN_STAGE * stage.circuit.opamps
        section = request.section.with_gain(math.exp(min(stage.planned_gain_nepers + more, most)))
        for circuit in circuits_for([stage.circuit.topology], section, self.gain_side(section)):
            if circuit.gain_control == "fine":
                found = find_candidates(circuit, section, self.context, wishes=stage.wishes)
                most_cost = stage.costs.min() + tuning.GAIN_STAGE_COST
                if found and found.in_range and found.costs.min() <= most_cost:
                    return found
        return None

    def _opamps(self, plan: _Stages) -> int:
        in_stages = sum(stage.circuit.opamps for stage in plan.stages)
        return in_stages + self._gain_stage_count(plan.missing_gain)

    def _amplifier_input(self, request: StageRequest, asked: float) -> Candidates | None:
        """A first stage that blocks DC before any op-amp, and is a light load."""
        section = request.section.with_gain(math.exp(asked))
        topologies = request.topologies[:1]
        if section.type == "bandpass":
            topologies = tuple(name for name in ("wide", "two-stage") if name in request.topologies)
        wishes = Wishes(least_input_ohm=tuning.LEAST_AMPLIFIER_INPUT_OHM)
        for circuit in circuits_for(topologies, section, self.gain_side(section)):
            found = find_candidates(circuit, section, self.context, wishes=wishes)
            # Given one capacitor value, a resistor past its range is the lesser evil.
            may_be_used = found and (found.in_range or has_few_capacitors(self.spec))
            if found and may_be_used and self._makes_its_gain(found):
                return found
        return None

    def _makes_its_gain(self, stage: Candidates) -> bool:
        """With one op-amp, a wide band-pass needs a ratio of capacitors that may not be there."""
        if stage.circuit.topology != "wide" or not self.context.effort.thorough:
            return True  # the second op-amp is spent only after one has missed the spec
        errors = np.hypot(stage.shape_errors, stage.gain_errors * self.context.weights.for_gain)
        return bool(errors.min() < tuning.MOST_WIDE_BANDPASS_ERROR)

    def _stage_with_gain(self, request: StageRequest, asked: float) -> Candidates:
        """With less gain, if the circuit cannot give so much from parts in range."""
        is_input = not self.style.is_cautious and is_wide_amplifier(self.spec, request)
        if is_input and (found := self._amplifier_input(request, asked)):
            self.was_bold = True
            return found
        out_of_range = None
        for gain in (asked, *_lower_gains(asked)):
            candidates = self._best_circuit(request, request.section.with_gain(math.exp(gain)))
            if candidates and candidates.in_range:
                return self._in_place_of_a_biquad(request, candidates, gain) or candidates
            out_of_range = out_of_range or candidates
            if out_of_range and gain <= 0:
                break  # a loss is too high a price for parts in range
        if out_of_range:
            return out_of_range
        others = [t for t in able_topologies(request.section) if t not in request.topologies]
        mend = f", or use {listed(others, 'or')}" if others else ""
        raise SpecError(
            "stock" if self.spec.stock else "topology",
            f"no available parts build section {request.number} ({request.section}) "
            f"as {request.topologies[0]}; allow more values{mend}",
        )

    def _in_place_of_a_biquad(
        self, request: StageRequest, found: Candidates, asked: float
    ) -> Candidates | None:
        """For a band-pass input that got a biquad only for its gain: an MFB with less of it.

        That biquad would amplify DC inside, and load the source with Q/gain of its impedance.
        """
        is_input = request.number == 1 and request.section.type == "bandpass"
        is_last_resort = found.circuit.topology == "biquad" != request.topologies[0]
        if self.style.is_cautious or not (
            is_input and is_last_resort and "mfb" in request.topologies
        ):
            return None
        wishes = Wishes(least_input_ohm=tuning.LEAST_AMPLIFIER_INPUT_OHM)
        for gain in _lower_gains(asked):
            section = request.section.with_gain(math.exp(gain))
            for circuit in circuits_for(["mfb"], section, self.gain_side(section)):
                simpler = find_candidates(circuit, section, self.context, wishes=wishes)
                if simpler and simpler.in_range:
                    self.was_bold = True
                    return simpler
        return None

    def _best_circuit(self, request: StageRequest, section: Section) -> Candidates | None:
        """The first circuit that is good enough, or else the best of them."""
        best, topologies = None, request.topologies
        if self.style.is_cautious and "wide" in topologies:
            topologies = tuple(name for name in topologies if name != "two-stage")
        if self.style.is_cautious and section.type == "biquad" and "biquad" in topologies:
            topologies = ("biquad",)
        side = self.gain_side(section)
        for circuit in circuits_for(topologies, section, side, self.style.has_retired):
            candidates = find_candidates(circuit, section, self.context)
            if candidates and (best is None or self._is_better(candidates, best)):
                best = candidates
            if best and self._is_good_enough(best):
                break
        self.was_bold |= best is not None and best.circuit.topology in ("two-stage", EQUALISER)
        return best

    def _is_better(self, candidates: Candidates, other: Candidates) -> bool:
        """With few capacitors to choose from, any accuracy that costs no op-amp is needed."""
        if candidates.in_range != other.in_range:
            return candidates.in_range
        is_free = candidates.circuit.opamps <= other.circuit.opamps
        times = 1 if is_free and has_few_capacitors(self.spec) else tuning.CLEARLY_BETTER
        less_error = candidates.shape_errors.min() < other.shape_errors.min() / times
        return candidates.in_range and bool(less_error)

    def _is_good_enough(self, candidates: Candidates) -> bool:
        is_rough = candidates.shape_errors.min() > tuning.ROUGH_ERROR
        return candidates.in_range and not (self.context.effort.thorough and is_rough)

    def _gain_stage_count(self, gain: float) -> int:
        if abs(gain) <= self.gain_slack:
            return 0
        return math.ceil(abs(gain) / tuning.MOST_GAIN_IN_GAIN_STAGE)

    def _gain_stages(self, gain: float, count: int) -> list[Candidates]:
        if not count:
            return []
        section = Section(scale=math.exp(gain / count))
        circuit = circuits_for(["general"], section, "<" if gain < 0 else ">")[0]
        candidates = find_candidates(circuit, section, self.context)
        return [candidates for _ in range(count) if candidates]


def _within_one_stage(gain: float, section: Section) -> float:
    """Of a low- or high-pass, whose gain is also its op-amp's, only so much is asked."""
    if section.type not in ("lowpass", "highpass"):
        return gain
    return min(max(gain, -tuning.MOST_GAIN_IN_GAIN_STAGE), tuning.MOST_GAIN_IN_FILTER_STAGE)


def _gain_with_a_follower(section: Section) -> float:
    """A notch has a gain of 1 on its higher side, which need not be the side of DC."""
    return math.log(section.gain / amplifier_gain(section)) if section.type == "notch" else 0.0


def _lower_gains(asked: float) -> list[float]:
    """The gains to fall back on, the highest first."""
    smaller = (asked - tuning.GAIN_STEP_DOWN, asked / 3)
    worthwhile = [gain for gain in smaller if gain > tuning.LEAST_GAIN_WORTH_RESISTORS]
    return [gain for gain in (*worthwhile, 0.0, *tuning.FALLBACK_LOSSES) if gain < asked]


def _gain_control(request: StageRequest, style: Style) -> GainControl:
    """That of the first choice of circuit, in the variant that has gain."""
    if request.topologies[0] in _BEST_WITH_A_FOLLOWER:
        return "fixed"
    return circuits_for(request.topologies, request.section, ">", style.has_retired)[0].gain_control
