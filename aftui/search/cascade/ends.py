"""Fits the two ends of a planned filter to its source and its load.

The stage at each end is searched again, with the source or the load as part of it. It takes the
planned stage's place if it is nearly as good; otherwise a buffer goes between them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aftui.analysis.polynomials import powers_of
from aftui.assessment.assessment import Assessment
from aftui.circuit.terminations import UNTERMINATED, Terminations
from aftui.response.section import Array, Section
from aftui.search import tuning
from aftui.search.cascade.planning import Planner
from aftui.search.stage.candidates import Candidates, find_candidates
from aftui.search.stage.context import SearchContext
from aftui.spec.part_kinds import RESISTOR
from aftui.topologies.gain import BUFFER

_NONE = np.zeros(1)
_BUFFER = Candidates(BUFFER, Section(), np.zeros((1, 0)), _NONE, _NONE, _NONE, in_range=True)


def with_source_and_load(planner: Planner, plan: Sequence[Candidates]) -> list[Candidates]:
    spec, stages = planner.spec, list(plan)
    if planner.style.least_input_ohm and not planner.style.buffers_input:
        stages[0] = _with_higher_input(planner, stages[0]) or stages[0]
    first, last = stages[0], stages[-1]
    before, after = [], []
    if planner.style.buffers_input:
        before = [_BUFFER]
    elif spec.source_resistance and first.circuit.drawing.netlist.draws_input_current:
        ends = Terminations(source_ohm=spec.source_resistance)
        if not planner.style.always_buffers and (refitted := _refitted(planner, first, ends)):
            stages[0] = refitted
        else:
            before = [_BUFFER]
    if spec.load_resistance and not last.circuit.opamps:
        # A filter of one stage has the source on it as well.
        ends = stages[-1].ends._replace(load_siemens=1 / spec.load_resistance)
        if not planner.style.always_buffers and (refitted := _refitted(planner, last, ends)):
            stages[-1] = refitted
        else:
            after = [_BUFFER]
    return before + stages + after


def is_a_heavy_load(built: Assessment) -> bool:
    """Whether it starts with an MFB high-pass whose input is too low for an ordinary op-amp.

    Far above f0 that input is one resistor, which the search keeps small to hit the gain. Other
    circuits are lowest near f0, where `impedance` has seen to it already.
    """
    stages = built.board.stages
    if not stages or stages[0].circuit.name != "mfb-highpass-damped":
        return False
    return built.figures.min_input_ohm < tuning.LEAST_LOAD_OHM


def _with_higher_input(planner: Planner, planned: Candidates) -> Candidates | None:
    ohms, context = planner.style.least_input_ohm, planner.context
    raised = context._replace(impedances=context.impedances._replace(least_ohm=ohms))
    wishes = planned.wishes._replace(least_input_ohm=ohms)
    found = find_candidates(planned.circuit, planned.section, raised, wishes=wishes)
    return found if found and found.in_range else None


def _refitted(planner: Planner, planned: Candidates, ends: Terminations) -> Candidates | None:
    """The same circuit between these ends; None if a buffer is the better buy."""
    found = find_candidates(
        planned.circuit, planned.section, planner.context, ends=ends, wishes=planned.wishes
    )
    if found is None or (planned.in_range and not found.in_range):
        return None
    keeps_gain = abs(_gain_error(found) - _gain_error(planned)) <= planner.gain_slack
    usable_error = max(tuning.CLEARLY_BETTER * planned.shape_errors.min(), tuning.ROUGH_ERROR)
    keeps_shape = found.shape_errors.min() <= usable_error
    is_cheaper = found.costs.min() <= planned.costs.min() + tuning.BUFFER_COST
    if keeps_gain and keeps_shape and is_cheaper and _rest_is_negligible(found, planner.context):
        return found
    return None


def _gain_error(stage: Candidates) -> float:
    """In nepers: the least among the candidates where the selection can choose, else the first."""
    if stage.circuit.gain_control == "fine":
        return float(np.abs(stage.gain_errors).min())
    return stage.best_gain_nepers


def _rest_is_negligible(stage: Candidates, context: SearchContext) -> bool:
    """Whether the ends that are not folded into a resistor hardly move the best set's curve."""
    best, weights = stage.only(np.array([0])), context.weights
    folded = replace(best, values=best.ends.folded(best.circuit, best.values), ends=UNTERMINATED)
    s = 1j * math.tau * np.append(weights.frequencies_hz, weights.gain_hz)
    # The ends change only the denominator, so a notch's zero does not trouble this ratio.
    nepers = np.abs(np.log(np.abs(_denominator(folded, s) / _denominator(best, s))))
    errors = nepers * np.append(weights.per_frequency, weights.for_gain)
    is_exact = context.available[RESISTOR].is_exact
    allowed = tuning.UNFOLDED_EXACT_ERROR if is_exact else tuning.UNFOLDED_ERROR
    return bool(errors.max() <= allowed)


def _denominator(stage: Candidates, s: Array) -> Array:
    """Over the numerator's largest term, which takes out the factor that the two share."""
    numerator, denominator = stage.polynomials()[0]
    return np.asarray(denominator @ powers_of(s, len(denominator)) / np.abs(numerator).max())
