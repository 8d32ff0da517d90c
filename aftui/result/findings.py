"""What a designer should be told about a board, as sentences, the most urgent first."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from aftui.board.board import Board
from aftui.circuit.parts import Capacitor, Passive
from aftui.errors import listed
from aftui.requirements.monte_carlo import Tally
from aftui.requirements.sensitivity import can_oscillate
from aftui.response.section import decibels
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
from aftui.result.yields import yield_findings
from aftui.spec.part_kinds import HAIR, LARGEST_C0G, LARGEST_FILM, PartKind

_HOT_DB = 14.0  # a stage that swings five times as far as the output takes most of the headroom
_FAR_ABOVE_THE_EDGE = 30.0  # a prototype's lowest pole lies within a few times its edge


def findings(board: Board, tally: Tally | None, advice: Sequence[str]) -> Iterator[str]:
    yield from supply(board)
    yield from instability(board)
    yield from bias(board)
    if board.parts_are_kept and board.spec.order not in (None, board.order):
        yield f"The circuit is of order {board.order}, and the spec asks for {board.spec.order}."
    yield from _roots_scaled_twice(board)
    yield from retired_circuits(board)
    yield from unknown_figures(board)
    if board.saturates:
        yield from offset(board)
    if not board.verdict.passes:
        yield from explain_miss(board) if board.spec.asks_for_a_filter else opamp_effect(board)
    yield from advice
    if not board.saturates:
        yield from offset(board)
    if tally:
        yield from yield_findings(board, tally)
    yield from _droop(board)
    yield from _ranges(board)
    yield from _large_capacitors(board)
    yield from _oscillation_within_tolerances(board)
    yield from _no_third_order_stage(board)
    yield from _passive_output(board)
    yield from _crossover_polarity(board)
    yield from _inner_swing(board)
    yield from clipping(board)
    yield from input_range(board)
    yield from parts_to_order(board)
    yield from board.stock.warnings
    yield from _options_without_effect(board)


def findings_beyond_the_verdict(board: Board) -> list[str]:
    """What can go wrong on the bench though the board meets its spec, and no yield counts."""
    return [
        *supply(board),
        *bias(board),
        *unknown_figures(board),
        *offset(board),
        *_oscillation_within_tolerances(board),
        *_passive_output(board),
        *_inner_swing(board),
        *clipping(board),
        *input_range(board),
    ]


def _roots_scaled_twice(board: Board) -> Iterator[str]:
    """Roots that were meant as they stand give a flat line once a pass edge scales them."""
    spec = board.spec
    if spec.poles and spec.pass_edges and min(map(abs, spec.poles)) > _FAR_ABOVE_THE_EDGE:
        yield (
            "The curve is flat far past the pass edge. With a passband, the poles are taken for a "
            "prototype with its edge at 1 rad/s; leave it out to take them as they stand."
        )


def _droop(board: Board) -> Iterator[str]:
    if board.spec.has_step_limits and board.netlist.is_coupled:
        droop = board.time_response.droop_percent
        by_then = f": by the time that it settles it has drooped {droop:.2g}%" if droop else ""
        yield f"The step is judged without the coupling, which takes it back to zero{by_then}."


def _these_are(parts: Sequence[Passive]) -> str:
    each = listed(f"{part.reference} ({part.value_text()})" for part in parts)
    return f"{each} {'is' if len(parts) == 1 else 'are'}"


def _ranges(board: Board) -> Iterator[str]:
    spec, stocked = board.spec, board.stock.values
    for kind in PartKind:
        low, high = spec.offers[kind].allowed
        parts = [part for part in board.filter_passives if part.kind is kind]
        if outside := [part for part in parts if not low / HAIR <= part.value <= high * HAIR]:
            span = f"{kind.format(low)} to {kind.format(high)}"
            yield f"{_these_are(outside)} outside the {kind.noun} range, {span}."
        if stocked and kind not in stocked:
            yield f"The stock list has no {kind.noun}s, so they are {spec.offers[kind].series} values."


def _large_capacitors(board: Board) -> Iterator[str]:
    capacitors = [part for part in board.filter_passives if isinstance(part, Capacitor)]
    if large := [part for part in capacitors if LARGEST_C0G < part.value <= LARGEST_FILM]:
        yield f"{_these_are(large)} too large for C0G ceramic: use film."
    if huge := [part for part in capacitors if part.value > LARGEST_FILM]:
        yield f"{_these_are(huge)} too large for C0G or film; other kinds drift and distort."


def _oscillation_within_tolerances(board: Board) -> Iterator[str]:
    for number, stage in enumerate(board.stages, 1):
        is_at_risk = stage.circuit.positive_feedback and board.verdict.stable
        if is_at_risk and can_oscillate(stage, board.netlist):
            yield f"Stage {number} can oscillate within its parts' tolerances: use mfb or biquad."


def _no_third_order_stage(board: Board) -> Iterator[str]:
    topologies = {stage.circuit.topology for stage in board.stages}
    if board.spec.topology == "sallen-key-3" and "sallen-key-3" not in topologies:
        yield "No stage has three poles: that takes a real low-pass pole, as an odd order has."


def _passive_output(board: Board) -> Iterator[str]:
    last = board.stages[-1].netlist if board.stages else board.netlist
    if not last.drives(last.output) and not board.netlist.load_ohm:
        yield "The last stage is passive: whatever follows must not load it."


def _crossover_polarity(board: Board) -> Iterator[str]:
    """The high-pass is the low-pass times (s/ω0)ⁿ, which is negative for n = 2, 6, 10 and so on."""
    if board.spec.response == "linkwitz-riley" and board.order % 4 == 2:
        yield (
            f"At order {board.order} the low-pass and the high-pass of a crossover are in opposite "
            "phase: exactly one of the two ways has to be inverted, or they cancel at the edge."
        )


def _inner_swing(board: Board) -> Iterator[str]:
    """From the sections alone: solving for every op-amp would take longer than the design."""
    if board.netlist.has_ladder or not board.stages:
        yield from _inner_swing_of_ladder(board)
        return
    frequencies, _ = board.ideal.running_db
    level_db = np.zeros(len(frequencies))
    peaks_db = []
    for stage, built in zip(board.stages, board.stage_sections, strict=True):
        gain = np.abs(built.response(frequencies))
        inner = stage.circuit.inner_gain(built, frequencies) if stage.circuit.inner_gain else gain
        peaks_db.append((level_db + decibels(np.maximum(gain, inner))).max())
        level_db += decibels(gain)
    index = int(np.argmax(peaks_db))
    above_db = peaks_db[index] - level_db.max()
    if above_db > _HOT_DB:
        words = f"Stage {index + 1} swings {above_db:.0f} dB above the output, so it clips first"
        if board.stages[index].circuit.inner_gain:
            words += "; topology biquad has more headroom"
        yield f"{words}."


def _options_without_effect(board: Board) -> Iterator[str]:
    spec = board.spec
    given = spec.given()
    if "phase_margin" in given and math.isinf(spec.opamp_model.gbw_hz):
        yield "The phase-margin has no effect without a gbw."
    if "noise_corner" in given and not spec.opamp_model.noise_v_per_root_hz:
        yield "The noise-corner has no effect without an opamp-noise."
    if spec.coupling == "dc" and spec.power != "single":
        yield "The coupling dc has no effect without power single."
    if "frequency_tolerance" in given and spec.stop_edges:
        yield "The frequency-tolerance has no effect, as the stopband sets the limits."
    if "phase_tolerance" in given and not board.ideal.has_right_half_plane_zero:
        yield "The phase-tolerance has no effect, as no zero lies in the right half-plane."


def _inner_swing_of_ladder(board: Board) -> Iterator[str]:
    """A ladder's sections say nothing of its inside, so here every op-amp is solved for."""
    if board.headroom is None or not board.verdict.stable:
        return
    hottest = max(board.headroom.levels, key=lambda level: level.peak_gain)
    above_db = decibels(hottest.peak_gain) - board.verdict.peak_db
    # A ladder's loss is made after it, and an op-amp that only follows the input is not hot.
    if min(above_db, decibels(hottest.peak_gain)) > _HOT_DB:
        yield f"{hottest.opamp} swings {above_db:.0f} dB above the output, so it clips first."
