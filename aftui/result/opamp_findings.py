"""What the op-amps do to a board besides its response: ringing, DC errors and clipping."""

from collections.abc import Iterator

from aftui.analysis.levels import Headroom
from aftui.analysis.ringing import Resonance
from aftui.assessment.assessment import Assessment
from aftui.circuit.netlist import Port
from aftui.errors import listed
from aftui.result.finding import REDESIGN, Finding, error, warning
from aftui.spec.opamps import FIGURE_OPTIONS, with_gaps_filled
from aftui.spec.options import OPTIONS
from aftui.spec.quantities import format_quantity

# A share of the swing that is worth a warning when an offset, or a lack of current, takes it.
_REAL_SHARE = 0.1


def _volts(value: float) -> str:
    return format_quantity(value, "V", 3)


def instability(built: Assessment) -> Iterator[Finding]:
    resonance = built.resonance
    if not built.verdict.stable:
        if resonance and resonance.grows and not built.resonance_is_assumed:
            yield error("unstable", f"The circuit is unstable: {_what_it_does(built, resonance)}.")
        elif not built.board.stages and all(pole.real < 0 for pole in built.circuit.poles):
            yield error(
                "unstable",
                "The circuit is unstable, as if an op-amp's plus and minus inputs were swapped.",
            )
        else:
            yield error("unstable", "The circuit is unstable: it will oscillate.")
    elif resonance:
        opamp = "this op-amp"
        if built.resonance_is_assumed:
            opamp = f"an ordinary op-amp of {format_quantity(resonance.gbw_hz, 'Hz', 3)}"
        yield warning(
            "would-oscillate" if resonance.grows else "rings",
            f"With {opamp}, {_what_it_does(built, resonance)}.",
        )


def _what_it_does(built: Assessment, resonance: Resonance) -> str:
    stage = resonance.opamp
    if block := built.board.block_of(resonance.opamp):
        title = f"{block.stage.circuit.title}, " if block.is_filter_stage else ""
        stage = f"{block.name} ({title}{resonance.opamp})"
    frequency = format_quantity(resonance.frequency_hz, "Hz", 3)
    if not resonance.frequency_hz:
        return f"{stage} runs to a rail"
    if resonance.grows:
        return f"{stage} oscillates at {frequency}"
    return f"{stage} rings at {frequency}, with a Q of {1 / (2 * resonance.damping):.3g}"


def opamp_effect(built: Assessment) -> Iterator[Finding]:
    """With no spec, a circuit is held only to what it does with ideal op-amps."""
    check, opamp = built.verdict.checks[0], built.spec.opamp_model
    if built.verdict.stable and not check.passes and not opamp.is_ideal:
        yield warning(
            "opamp-bends-curve",
            f"With the {opamp.name} op-amp, the curve is up to {check.measured:.3g} dB off that of "
            f"the poles and zeros, at {check.where}.",
        )


def unknown_figures(built: Assessment) -> Iterator[Finding]:
    if built.rests_on_unknown_figures and built.fails_with_usual_figures:
        opamp = built.spec.opamp_model
        filled = with_gaps_filled(opamp)
        usual = [
            f"{OPTIONS[option].flag} {OPTIONS[option].codec.format(getattr(filled, figure))}"
            for figure, option in FIGURE_OPTIONS.items()
            if getattr(filled, figure) != getattr(opamp, figure)
        ]
        yield warning(
            "unknown-figures",
            f"This passes only because figures that are not known for the {opamp.name} are taken "
            f"as ideal: with a usual {listed(usual)}, it misses the spec or rings.",
        )


def retired_circuits(built: Assessment) -> Iterator[Finding]:
    """Only parts that were saved or typed in, or a pin that names one of its parts, bring one."""
    numbers: dict[str, list[str]] = {}
    for number, stage in enumerate(built.board.stages, 1):
        if reason := stage.circuit.retired_because:
            numbers.setdefault(reason, []).append(str(number))
    for reason, stages in numbers.items():
        subject = f"Stage {stages[0]} is" if len(stages) == 1 else f"Stages {listed(stages)} are"
        mend, remedy = "choose the parts anew: --redesign, or Ctrl+D in the app", REDESIGN
        if not built.board.parts_are_kept:
            mend, remedy = "leave out the pins, as they name parts that only it has", {"pin": None}
        words = f"{subject} a circuit that {reason}. To get one that does not, {mend}."
        yield warning("retired-circuit", words, remedy)


def offset(built: Assessment) -> Iterator[Finding]:
    if not built.board.opamp_count:
        return
    swing_v = built.spec.opamp_model.swing_v
    worst = max(
        built.board.netlist.opamps, key=lambda opamp: built.figures.offsets[Port(opamp.out)].volts
    )
    dc_error = built.figures.offsets[Port(worst.out)]
    if dc_error.from_bias_v > dc_error.from_offsets_v:
        cause = "bias current in the resistors"
    else:
        cause = "the op-amps' offset voltage"
    middle = "mid-rail" if built.board.assembly.middle_v else "zero"
    rests = f"{worst.reference}'s output can rest {_volts(dc_error.volts)} off {middle}"
    if not swing_v:
        yield error("on-a-rail", "On this supply the op-amp's output cannot swing at all.")
    elif dc_error.volts >= swing_v:
        yield error(
            "on-a-rail",
            f"The DC error drives {worst.reference} to a rail, where it passes no signal: it can "
            f"reach {_volts(dc_error.volts)}, mostly from {cause}, and the swing is "
            f"{_volts(swing_v)}.",
        )
    elif dc_error.volts > _REAL_SHARE * swing_v:
        yield warning(
            "offset",
            f"The DC offset takes {dc_error.volts / swing_v:.0%} of the swing: {rests}, "
            f"mostly from {cause}.",
        )


def clipping(built: Assessment) -> Iterator[Finding]:
    # Solving for every op-amp's level takes as long as the design, so only if it can matter.
    spec = built.spec
    room = built.figures.headroom if spec.signal or spec.opamp_model.output_a else None
    if room is None or built.saturates or not built.verdict.stable:
        return
    yield from _output_current(room)
    if not spec.signal:
        return
    if room.signal_v > room.largest_input_v:
        yield warning(
            "clips",
            f"{room.first_to_clip.opamp} clips: the largest input is "
            f"{_volts(room.largest_input_v)} peak on this supply.",
        )
    needed, offered = room.slew_v_per_us, room.opamp.slew_v_per_us
    if offered and needed > offered:
        yield warning(
            "slews",
            f"The signal needs a slew rate of {needed:.3g} V/µs; the op-amp has {offered:g}.",
        )


def _output_current(room: Headroom) -> Iterator[Finding]:
    by_swing = min(map(room.input_for_swing, room.levels))
    if room.opamp.output_a and room.largest_input_v < (1 - _REAL_SHARE) * by_swing:
        yield warning(
            "output-current",
            f"{room.first_to_clip.opamp} runs out of output current "
            f"({format_quantity(room.opamp.output_a, 'A', 3)}) at an input of "
            f"{_volts(room.largest_input_v)} peak, where the swing would allow {_volts(by_swing)}.",
        )
