"""What a designer should be told about a board, the most urgent first."""

import math
from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from aftui.assessment.assessment import Assessment
from aftui.circuit.parts import Capacitor, Passive
from aftui.errors import listed
from aftui.requirements.sensitivity import can_oscillate
from aftui.response.section import decibels
from aftui.result.finding import REDESIGN, Finding, note, warning
from aftui.result.limit_findings import limit_findings
from aftui.result.misses import explain_miss
from aftui.result.opamp_findings import (
    clipping,
    instability,
    offset,
    opamp_effect,
    retired_circuits,
    unknown_figures,
)
from aftui.result.power_findings import bias, input_range, parts_to_order, supply
from aftui.search.cascade.ends import is_a_heavy_load
from aftui.spec.part_kinds import HAIR, LARGEST_C0G, LARGEST_FILM, PartKind
from aftui.spec.quantities import format_quantity

_HOT_DB = 14.0  # a stage that swings five times as far as the output takes most of the headroom
_FAR_ABOVE_THE_EDGE = 30.0  # a prototype's lowest pole lies within a few times its edge


def findings(
    built: Assessment, advice: Sequence[Finding], on_the_yield: Sequence[Finding]
) -> Iterator[Finding]:
    yield from supply(built)
    yield from instability(built)
    yield from bias(built)
    asked = built.spec.order
    if built.board.parts_are_kept and asked and int(asked) != built.board.order:
        words = f"The circuit is of order {built.board.order}, and the spec asks for {asked}."
        yield warning("other-order", words, REDESIGN)
    yield from _roots_scaled_twice(built)
    yield from retired_circuits(built)
    yield from unknown_figures(built)
    yield from limit_findings(built)
    if built.saturates:
        yield from offset(built)
    if not built.verdict.passes:
        yield from explain_miss(built) if built.spec.asks_for_a_filter else opamp_effect(built)
    yield from advice
    if not built.saturates:
        yield from offset(built)
    yield from on_the_yield
    yield from _droop(built)
    yield from _ranges(built)
    yield from _large_capacitors(built)
    yield from _oscillation_within_tolerances(built)
    yield from _no_third_order_stage(built)
    yield from _passive_output(built)
    yield from _crossover_polarity(built)
    yield from _heavy_load(built)
    yield from _dc_gain_inside(built)
    yield from _inner_swing(built)
    yield from clipping(built)
    yield from input_range(built)
    yield from parts_to_order(built)
    yield from (warning("stock-rows", text) for text in built.board.stock.warnings)
    yield from _options_without_effect(built)


def findings_beyond_the_verdict(built: Assessment) -> list[Finding]:
    """What can go wrong on the bench though the board meets its spec, and no yield counts."""
    return [
        *bias(built),
        *unknown_figures(built),
        *offset(built),
        *_oscillation_within_tolerances(built),
        *_passive_output(built),
        *_inner_swing(built),
        *clipping(built),
        *input_range(built),
    ]


def _roots_scaled_twice(built: Assessment) -> Iterator[Finding]:
    """Roots that were meant as they stand give a flat line once a pass edge scales them."""
    spec = built.spec
    if spec.poles and spec.pass_edges and min(map(abs, spec.poles)) > _FAR_ABOVE_THE_EDGE:
        yield warning(
            "roots-scaled",
            "The curve is flat far past the pass edge. With a passband, the poles are taken for a "
            "prototype with its edge at 1 rad/s; leave it out to take them as they stand.",
            {"passband": None},
        )


def _droop(built: Assessment) -> Iterator[Finding]:
    if built.spec.has_step_limits and built.board.netlist.is_coupled:
        droop = built.figures.time_response.droop_percent
        by_then = f": by the time that it settles it has drooped {droop:.2g}%" if droop else ""
        yield note(
            "droop",
            f"The step is judged without the coupling, which takes it back to zero{by_then}.",
        )


def _these_are(parts: Sequence[Passive]) -> str:
    each = listed(f"{part.reference} ({part.value_text()})" for part in parts)
    return f"{each} {'is' if len(parts) == 1 else 'are'}"


def _ranges(built: Assessment) -> Iterator[Finding]:
    spec, stocked = built.spec, built.board.stock.values
    for kind in PartKind:
        series, (low, high) = spec.offers[kind]
        parts = [part for part in built.board.filter_passives if part.kind is kind]
        if outside := [part for part in parts if not low / HAIR <= part.value <= high * HAIR]:
            span = f"{kind.format(low)} to {kind.format(high)}"
            yield warning(
                "out-of-range", f"{_these_are(outside)} outside the {kind.noun} range, {span}."
            )
        if stocked and kind not in stocked:
            yield note(
                "not-in-stock", f"The stock list has no {kind.noun}s, so they are {series} values."
            )


def _large_capacitors(built: Assessment) -> Iterator[Finding]:
    capacitors = [part for part in built.board.filter_passives if isinstance(part, Capacitor)]
    if large := [part for part in capacitors if LARGEST_C0G < part.value <= LARGEST_FILM]:
        yield note("needs-film", f"{_these_are(large)} too large for C0G ceramic: use film.")
    if huge := [part for part in capacitors if part.value > LARGEST_FILM]:
        yield warning(
            "too-large-for-film",
            f"{_these_are(huge)} too large for C0G or film; other kinds drift and distort.",
        )


def _oscillation_within_tolerances(built: Assessment) -> Iterator[Finding]:
    for number, stage in enumerate(built.board.stages, 1):
        is_at_risk = stage.circuit.positive_feedback and built.verdict.stable
        if is_at_risk and can_oscillate(stage, built.board.netlist):
            yield warning(
                "may-oscillate",
                f"Stage {number} can oscillate within its parts' tolerances: use mfb or biquad.",
                {"topology": "biquad"},
            )


def _no_third_order_stage(built: Assessment) -> Iterator[Finding]:
    topologies = {stage.circuit.topology for stage in built.board.stages}
    if built.spec.topology == "sallen-key-3" and "sallen-key-3" not in topologies:
        yield note(
            "no-effect",
            "No stage has three poles: that takes a real low-pass pole, as an odd order has.",
            {"topology": None},
        )


def _passive_output(built: Assessment) -> Iterator[Finding]:
    last = built.board.stages[-1].netlist if built.board.stages else built.board.netlist
    if not last.drives(last.output) and not built.board.netlist.load_ohm:
        yield note(
            "passive-output", "The last stage is passive: whatever follows must not load it."
        )


def _crossover_polarity(built: Assessment) -> Iterator[Finding]:
    """The high-pass is the low-pass times (s/ω0)ⁿ, which is negative for n = 2, 6, 10 and so on."""
    if built.spec.response == "linkwitz-riley" and built.board.order % 4 == 2:
        yield note(
            "crossover-polarity",
            f"At order {built.board.order} the low-pass and the high-pass of a crossover are in "
            "opposite phase: exactly one of the two ways has to be inverted, or they cancel at the "
            "edge.",
        )


def _heavy_load(built: Assessment) -> Iterator[Finding]:
    if is_a_heavy_load(built) and not any(own.figure == "input" for own in built.spec.limit):
        ohms = format_quantity(built.figures.min_input_ohm, "Ω", 3)
        yield warning(
            "low-input",
            f"The input falls to {ohms}, a heavy load. The limit 'input > 1k' mends that, but may "
            "cost an op-amp.",
            {"limit": "input > 1k"},
        )


def _dc_gain_inside(built: Assessment) -> Iterator[Finding]:
    """A filter that blocks DC seems safe from a source's, though its first stages may not be."""
    if not built.board.stages or built.board.netlist.is_coupled or not built.spec.is_banded:
        return
    sections = built.board.stage_sections
    passing = list(takewhile(lambda section: all(section.zeros), sections))
    gain = math.prod(section.gain for section in passing)
    if len(passing) < len(sections) and decibels(gain) > _HOT_DB:
        yield warning(
            "dc-gain",
            f"DC at the input is amplified {gain:.3g} times before stage {len(passing) + 1} blocks "
            "it. If the source has any, use coupling ac.",
            {"coupling": "ac"},
        )


def _inner_swing(built: Assessment) -> Iterator[Finding]:
    """From the sections alone: solving for every op-amp would take longer than the design."""
    if built.board.netlist.has_ladder or not built.board.stages:
        yield from _inner_swing_of_ladder(built)
        return
    frequencies, _ = built.board.ideal.running_db
    level_db = np.zeros(len(frequencies))
    peaks_db = []
    for stage, made in zip(built.board.stages, built.board.stage_sections, strict=True):
        gain = np.abs(made.response(frequencies))
        inner = stage.circuit.inner_gain(made, frequencies) if stage.circuit.inner_gain else gain
        peaks_db.append((level_db + decibels(np.maximum(gain, inner))).max())
        level_db += decibels(gain)
    index = int(np.argmax(peaks_db))
    above_db = peaks_db[index] - level_db.max()
    if above_db > _HOT_DB:
        words = f"Stage {index + 1} swings {above_db:.0f} dB above the output, so it clips first"
        remedy = None
        if built.board.stages[index].circuit.inner_gain:
            words, remedy = f"{words}; topology biquad has more headroom", {"topology": "biquad"}
        yield warning("inner-swing", f"{words}.", remedy)


def _options_without_effect(built: Assessment) -> Iterator[Finding]:
    spec = built.spec
    given = spec.given()
    if "phase_margin" in given and math.isinf(spec.opamp_model.gbw_hz):
        yield note(
            "no-effect", "The phase-margin has no effect without a gbw.", {"phase-margin": None}
        )
    if "noise_corner" in given and not spec.opamp_model.noise_v_per_root_hz:
        yield note(
            "no-effect",
            "The noise-corner has no effect without an opamp-noise.",
            {"noise-corner": None},
        )
    if spec.coupling == "dc" and spec.power != "single":
        yield note(
            "no-effect", "The coupling dc has no effect without power single.", {"coupling": None}
        )
    if "frequency_tolerance" in given and not built.board.ideal.is_followed:
        yield note(
            "no-effect",
            "The frequency-tolerance has no effect, as the stopband sets the limits.",
            {"frequency-tolerance": None},
        )
    if "phase_tolerance" in given and not built.board.ideal.has_right_half_plane_zero:
        yield note(
            "no-effect",
            "The phase-tolerance has no effect, as no zero lies in the right half-plane.",
            {"phase-tolerance": None},
        )


def _inner_swing_of_ladder(built: Assessment) -> Iterator[Finding]:
    """A ladder's sections say nothing of its inside, so here every op-amp is solved for."""
    if built.figures.headroom is None or not built.verdict.stable:
        return
    hottest = max(built.figures.headroom.levels, key=lambda level: level.peak_gain)
    above_db = decibels(hottest.peak_gain) - built.verdict.peak_db
    # A ladder's loss is made after it, and an op-amp that only follows the input is not hot.
    if min(above_db, decibels(hottest.peak_gain)) > _HOT_DB:
        yield warning(
            "inner-swing",
            f"{hottest.opamp} swings {above_db:.0f} dB above the output, so it clips first.",
        )
