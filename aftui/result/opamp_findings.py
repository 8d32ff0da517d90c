"""What the op-amps do to a board besides its response: ringing, DC errors and clipping."""

from collections.abc import Iterator

from aftui.analysis.levels import Headroom
from aftui.analysis.ringing import Resonance
from aftui.board.board import Board
from aftui.circuit.netlist import Port
from aftui.errors import listed
from aftui.spec.opamps import FIGURE_OPTIONS, with_gaps_filled
from aftui.spec.options import OPTIONS
from aftui.spec.quantities import format_quantity

# A share of the swing that is worth a warning when an offset, or a lack of current, takes it.
_REAL_SHARE = 0.1


def _volts(value: float) -> str:
    return format_quantity(value, "V", 3)


def instability(board: Board) -> Iterator[str]:
    resonance = board.resonance
    if not board.verdict.stable:
        if resonance and resonance.grows and not board.resonance_is_assumed:
            yield f"The circuit is unstable: {_what_it_does(board, resonance)}."
        elif not board.stages and all(pole.real < 0 for pole in board.circuit.poles):
            yield "The circuit is unstable, as if an op-amp's plus and minus inputs were swapped."
        else:
            yield "The circuit is unstable: it will oscillate."
    elif resonance:
        opamp = "this op-amp"
        if board.resonance_is_assumed:
            opamp = f"an ordinary op-amp of {format_quantity(resonance.gbw_hz, 'Hz', 3)}"
        yield f"With {opamp}, {_what_it_does(board, resonance)}."


def _what_it_does(board: Board, resonance: Resonance) -> str:
    stage = resonance.opamp
    if block := board.block_of(resonance.opamp):
        title = f"{block.stage.circuit.title}, " if block.is_filter_stage else ""
        stage = f"{block.name} ({title}{resonance.opamp})"
    frequency = format_quantity(resonance.frequency_hz, "Hz", 3)
    if not resonance.frequency_hz:
        return f"{stage} runs to a rail"
    if resonance.grows:
        return f"{stage} oscillates at {frequency}"
    return f"{stage} rings at {frequency}, with a Q of {1 / (2 * resonance.damping):.3g}"


def opamp_effect(board: Board) -> Iterator[str]:
    """With no spec, a circuit is held only to what it does with ideal op-amps."""
    check, opamp = board.verdict.checks[0], board.spec.opamp_model
    if board.verdict.stable and not check.passes and not opamp.is_ideal:
        yield (
            f"With the {opamp.name} op-amp, the curve is up to {check.measured:.3g} dB off that of "
            f"the poles and zeros, at {check.where}."
        )


def unknown_figures(board: Board) -> Iterator[str]:
    if board.rests_on_unknown_figures:
        opamp = board.spec.opamp_model
        filled = with_gaps_filled(opamp)
        usual = [
            f"{OPTIONS[option].flag} {OPTIONS[option].codec.format(getattr(filled, figure))}"
            for figure, option in FIGURE_OPTIONS.items()
            if getattr(filled, figure) != getattr(opamp, figure)
        ]
        yield (
            f"This passes only because figures that are not known for the {opamp.name} are taken "
            f"as ideal: with a usual {listed(usual)}, it misses the spec or rings."
        )


def retired_circuits(board: Board) -> Iterator[str]:
    """Only a saved design, or one that was typed in, can have such a stage."""
    numbers: dict[str, list[str]] = {}
    for number, stage in enumerate(board.stages, 1):
        if reason := stage.circuit.retired_because:
            numbers.setdefault(reason, []).append(str(number))
    for reason, stages in numbers.items():
        subject = f"Stage {stages[0]} is" if len(stages) == 1 else f"Stages {listed(stages)} are"
        yield (
            f"{subject} a circuit that {reason}. To get one that does not, choose the parts anew: "
            "--redesign, or Ctrl+D in the app."
        )


def offset(board: Board) -> Iterator[str]:
    if not board.opamp_count:
        return
    swing_v = board.spec.opamp_model.swing_v
    worst = max(board.netlist.opamps, key=lambda opamp: board.offsets[Port(opamp.out)].volts)
    error = board.offsets[Port(worst.out)]
    if error.from_bias_v > error.from_offsets_v:
        cause = "bias current in the resistors"
    else:
        cause = "the op-amps' offset voltage"
    middle = "mid-rail" if board.assembly.middle_v else "zero"
    rests = f"{worst.reference}'s output can rest {_volts(error.volts)} off {middle}"
    if not swing_v:
        yield "On this supply the op-amp's output cannot swing at all."
    elif error.volts >= swing_v:
        yield (
            f"The DC error drives {worst.reference} to a rail, where it passes no signal: it can "
            f"reach {_volts(error.volts)}, mostly from {cause}, and the swing is {_volts(swing_v)}."
        )
    elif error.volts > _REAL_SHARE * swing_v:
        yield (
            f"The DC offset takes {error.volts / swing_v:.0%} of the swing: {rests}, "
            f"mostly from {cause}."
        )


def clipping(board: Board) -> Iterator[str]:
    # Solving for every op-amp's level takes as long as the design, so only if it can matter.
    spec = board.spec
    room = board.headroom if spec.signal or spec.opamp_model.output_a else None
    if room is None or board.saturates or not board.verdict.stable:
        return
    yield from _output_current(room)
    if not spec.signal:
        return
    if room.signal_v > room.largest_input_v:
        yield (
            f"{room.first_to_clip.opamp} clips: the largest input is "
            f"{_volts(room.largest_input_v)} peak on this supply."
        )
    needed, offered = room.slew_v_per_us, room.opamp.slew_v_per_us
    if offered and needed > offered:
        yield f"The signal needs a slew rate of {needed:.3g} V/µs; the op-amp has {offered:g}."


def _output_current(room: Headroom) -> Iterator[str]:
    by_swing = min(map(room.input_for_swing, room.levels))
    if room.opamp.output_a and room.largest_input_v < (1 - _REAL_SHARE) * by_swing:
        yield (
            f"{room.first_to_clip.opamp} runs out of output current "
            f"({format_quantity(room.opamp.output_a, 'A', 3)}) at an input of "
            f"{_volts(room.largest_input_v)} peak, where the swing would allow {_volts(by_swing)}."
        )
