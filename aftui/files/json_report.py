"""A whole design as strict JSON, in SI units."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from aftui.assessment.assessment import Assessment
from aftui.files.stages import records_of
from aftui.requirements.sampler import DISTRIBUTION
from aftui.result.design import Design
from aftui.result.findings import findings_beyond_the_verdict
from aftui.result.limit_findings import given_checks
from aftui.result.summed import Summed
from aftui.search.goals.compare import ComparisonRow
from aftui.search.goals.tradeoffs import Table

# The key for each limit's figure.
_MEASURED_KEYS = {
    "gain": "gain_db",
    "ripple": "ripple_db",
    "attenuation": "attenuation_db",
    "deviation": "deviation_db",
    "phase": "phase_error_deg",
}
_STEP_KEYS = {"settling": "settling_s", "overshoot": "overshoot_percent"}  # only with their limit


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _dumps(value: object) -> str:
    return json.dumps(_finite(value), indent=2, allow_nan=False) + "\n"


def _pairs(roots: Iterable[complex]) -> list[list[float]]:
    return [[root.real + 0.0, root.imag + 0.0] for root in roots]


def _by_key(by_limit: Mapping[str, object]) -> dict[str, object]:
    in_time = {key: by_limit[name] for name, key in _STEP_KEYS.items() if name in by_limit}
    return {key: by_limit.get(name) for name, key in _MEASURED_KEYS.items()} | in_time


def _most_boards(design: Design) -> dict[str, object]:
    most = design.figures.most_boards
    return {**_by_key(most.measured), "half_power_hz": most.half_power_hz}


def _monte_carlo(design: Design) -> dict[str, object] | None:
    if design.spread is None or not (design.spec.runs or design.spec.target_yield):
        return None
    return {
        "runs": design.spread.runs,
        "distribution": DISTRIBUTION,
        "yield_interval_percent": design.spread.interval_percent,
        "failures": design.spread.failures,
        "worst_limit": design.spread.worst_limit,
        "sensitivities": [
            {"part": s.part.reference, "limit": s.limit.name, "margin_lost_db": s.loss_db}
            for s in design.figures.sensitivities
        ],
    }


def _ringing(built: Assessment) -> dict[str, object] | None:
    if built.resonance is None:
        return None
    frequency_hz, damping, opamp, _ = built.resonance
    block = built.board.block_of(opamp)
    stage = int(block.label) if block and block.is_filter_stage else None
    return {"stage": stage, "opamp": opamp, "frequency_hz": frequency_hz, "damping": damping}


def _stages(design: Design) -> list[dict[str, object]]:
    """A user's netlist is listed as one stage."""
    if not design.stages:
        opamps = [opamp.reference for opamp in design.board.netlist.opamps]
        return [{"circuit": "netlist", "parts": design.parts, "opamps": opamps}]
    return [
        {"circuit": stage.circuit.name, "parts": stage.parts, "opamps": stage.opamps}
        for stage in design.stages
    ]


def design_json(design: Design) -> str:
    built = design.assessment
    verdict = built.verdict
    found = built.figures.curve
    noise = built.figures.noise
    room = built.figures.headroom
    levels = room.levels if room else []
    has_spec, aim = design.spec.asks_for_a_filter, built.board.aim
    report = {
        "meets_spec": design.meets_spec if has_spec else None,
        "stable": verdict.stable,
        "order": design.order,
        "response": aim.response
        if aim and not (design.spec.section or design.spec.curve_file)
        else None,
        "inverting": design.inverting,
        "warnings": design.warnings,
        "findings": [finding._asdict() for finding in design.findings],
        "spec": design.spec.texts(),
        "measured": _by_key(verdict.measured),
        "limits": [
            {"text": check.limit.name, "value": check.measured, "met": check.passes}
            for check in given_checks(built)
        ],
        "poles": _pairs(pole for section in design.sections for pole in section.poles),
        "zeros": _pairs(zero for section in design.sections for zero in section.zeros),
        "sections": [
            {"type": s.type, "f0_hz": s.f0_hz, "q": s.q, "zero_hz": s.zero_hz, "gain": s.gain}
            for s in design.sections_in_signal_order
        ],
        "stages": _stages(design),
        "support": [
            record._asdict() for record in records_of(built.board)[len(built.board.stages) :]
        ],
        "packages": [
            {"reference": chip.reference, "package": chip.package.name, "sections": chip.sections}
            for chip in built.board.assembly.chips
        ],
        "half_power_hz": found.half_power_hz,
        "enbw_hz": found.enbw_hz,
        "shape_factor": found.shape_factor,
        "step": {
            "overshoot_percent": built.figures.step.overshoot_percent,
            "rise_s": built.figures.step.rise_s,
            "settling_s": built.figures.step.settling_s,
        },
        "min_gbw_hz": built.figures.min_gbw_hz,
        "peak_gains": {level.opamp: level.peak_gain for level in levels},
        "max_input_v": room and room.largest_input_v,
        "suits_supply": built.suits_its_supply,
        "input_range_v": room and built.figures.input_range_v,
        "resting_v": {u.opamp: built.board.assembly.middle_v + u.resting_v for u in levels},
        "headroom_v": {level.opamp: room.room_v(level) for level in levels} if room else {},
        "slew_rate_v_per_s": room and room.slew_v_per_us * 1e6,
        "offset_v": built.figures.offset_v,
        "min_input_ohm": built.figures.min_input_ohm,
        "ringing": _ringing(built),
        "noise_vrms": noise.total_vrms,
        "noise_includes_opamps": built.circuit.opamp.noise_v_per_root_hz is not None,
        "noise_band_hz": noise.band_hz,
        "stock": built.board.stock.summary or None,
        "yield_percent": design.tally.yield_percent if has_spec else None,
        "meets_yield": design.meets_yield,
        "most_boards": _most_boards(design),
        "monte_carlo": _monte_carlo(design),
    }
    if design.is_as_found:
        report |= {"kind": built.board.own.kind, "gain_at_hz": built.board.ideal.reference_hz}
    return _dumps(report)


def comparison_json(rows: Sequence[ComparisonRow]) -> str:
    return _dumps(
        [
            {
                "response": response,
                "meets_spec": bool(built and built.meets_spec),
                "works": bool(built and built.works),
                "order": built and built.board.order,
                "opamps": built and built.board.opamp_count,
                "highest_q": built and built.board.ideal.highest_q,
                "overshoot_percent": overshoot,
                "delay_spread_s": delay_spread,
                "settling_s": settling,
                "refusal": refusal or None,
            }
            for response, built, refusal, overshoot, delay_spread, settling in rows
        ]
    )


def tradeoffs_json(found: Table) -> str:
    return _dumps(
        [
            {
                "response": row.assessment.spec.response,
                "order": row.assessment.board.order,
                "topology": row.assessment.spec.topology,
                "opamps": row.assessment.board.opamp_count,
                "parts": len(row.assessment.board.passives),
                "tight": row.tight,
                "cost": row.cost,
                "yield_percent": row.yield_percent,
                "options": row.options,
                "min_input_ohm": row.assessment.figures.min_input_ohm,
                "warnings": [own.text for own in findings_beyond_the_verdict(row.assessment)],
                "findings": [own._asdict() for own in findings_beyond_the_verdict(row.assessment)],
                "shortfall": found.shortfall if found.shortfall and row is found.rows[-1] else None,
            }
            for row in found.rows
        ]
    )


def sum_json(summed: Summed) -> str:
    return _dumps(
        {
            "meets_spec": summed.total.meets_spec,
            "measured": {"ripple_db": summed.total.ripple_db},
            "band_hz": summed.total.band_hz,
            "yield_percent": summed.tally.yield_percent,
            "warnings": [finding.text for finding in summed.findings],
            "findings": [finding._asdict() for finding in summed.findings],
        }
    )
