"""What the supply, the bias and the packages do to a board."""

from collections.abc import Iterator

from aftui.analysis.levels import Headroom
from aftui.analysis.resting import resting
from aftui.assessment.assessment import Assessment
from aftui.circuit.netlist import MID_RAIL
from aftui.circuit.parts import Capacitor
from aftui.errors import listed
from aftui.result.finding import Finding, error, note, warning
from aftui.spec.part_kinds import LARGEST_FILM
from aftui.spec.quantities import format_quantity

_REAL_SHARE = 0.1  # of the input that the swing allows; a smaller loss is not worth a warning
_MOST_OFF_CENTRE = 0.01  # of mid-rail: as far as 1% resistors move it
_MOST_DC_CURRENT = 0.5  # of the op-amp's limit, which is only a typical figure
_GAIN_THAT_COUNTS = 1.1  # clear of any filter that was asked for a gain of 1


def volts_range(lowest: float, highest: float) -> str:
    """`1.25 to 3.75 V`, with digits enough to tell the two ends apart."""
    places = next((n for n in range(2, 7) if highest - lowest >= 10 ** (1 - n)), 2)
    return f"{lowest + 0.0:.{places}f} to {highest + 0.0:.{places}f} V"


def supply(built: Assessment) -> Iterator[Finding]:
    opamp = built.spec.opamp_model
    if not built.board.opamp_count:
        return
    if opamp.most_supply_v and opamp.supply_v > opamp.most_supply_v:
        yield error(
            "wrong-supply",
            f"The supply of {opamp.supply_v:g} V from rail to rail is too high: the {opamp.name} "
            f"takes at most {opamp.most_supply_v:g} V.",
        )
    if opamp.least_supply_v and opamp.supply_v < opamp.least_supply_v:
        yield error(
            "wrong-supply",
            f"The supply of {opamp.supply_v:g} V from rail to rail is too low: the {opamp.name} "
            f"needs at least {opamp.least_supply_v:g} V.",
        )
    if not opamp.takes_the_middle:
        yield error(
            "wrong-supply",
            f"The op-amps rest in the middle of this supply, but {_input_limits(built)}.",
        )
    if outside := built.opamps_out_of_input_range:
        yield error(
            "inputs-out-of-range",
            f"With no signal, the DC error can take the inputs of {listed(outside)} out of their "
            f"range on this supply: {_input_limits(built)}.",
        )


def _input_limits(built: Assessment) -> str:
    opamp = built.spec.opamp_model
    sides = (
        (opamp.above_negative_v, "above the lower rail"),
        (opamp.below_positive_v, "below the upper rail"),
    )
    limits = [f"{volts:g} V {where}" for volts, where in sides if volts and volts > 0]
    return f"the {opamp.name}'s inputs have to stay {listed(limits or ['between the rails'])}"


def bias(built: Assessment) -> Iterator[Finding]:
    """What one supply does at DC, where that takes a real share of the swing or the current."""
    if not built.board.assembly.reference:
        return
    rests, opamp = resting(built.board.netlist), built.spec.opamp_model
    middle_v, opamps = built.board.assembly.middle_v, built.board.netlist.opamps
    output_v = rests.volts[built.board.netlist.output.plus]
    noticeable_v = _REAL_SHARE * opamp.swing_v
    if abs(rests.volts[MID_RAIL] - middle_v) > _MOST_OFF_CENTRE * middle_v:
        yield warning(
            "reference-off-centre",
            f"The divider puts the reference at {rests.volts[MID_RAIL]:.3g} V, off mid-rail.",
        )
    elif built.spec.coupling != "ac" and abs(output_v - middle_v) > noticeable_v:
        yield warning(
            "load-pulls-output",
            f"The load pulls the output down to {output_v:.3g} V: use coupling ac.",
            {"coupling": "ac"},
        )
    worst = max(opamps, key=lambda part: rests.doubt_v[part.out])
    if rests.doubt_v[worst.out] > noticeable_v > 0:
        divider = listed(list(built.board.assembly.reference.stage.parts)[:2])
        # With DC blocked the error still reaches every output, but with no gain.
        is_amplified = rests.doubt_v[worst.out] > _GAIN_THAT_COUNTS * rests.doubt_v[MID_RAIL]
        or_coupling = ", or use coupling ac" if is_amplified else ""
        yield warning(
            "divider-tolerance",
            f"The tolerance of {divider} can move {worst.reference}'s output by "
            f"{rests.doubt_v[worst.out]:.3g} V of its swing of {opamp.swing_v:.3g} V: give them a "
            f"tighter tolerance{or_coupling}.",
        )
    name, amps = max(rests.amps.items(), key=lambda item: abs(item[1]))
    if opamp.output_a and abs(amps) > _MOST_DC_CURRENT * opamp.output_a:
        yield warning(
            "load-current",
            f"With no signal, the load draws {format_quantity(abs(amps), 'A', 3)} from {name}, "
            f"which can give {format_quantity(opamp.output_a, 'A', 3)}: use coupling ac.",
            {"coupling": "ac"},
        )


def input_range(built: Assessment) -> Iterator[Finding]:
    spec = built.spec
    # Solving for every op-amp's level takes as long as the design, so only if it can matter.
    room = built.figures.headroom if spec.power != "none" or spec.signal else None
    if room is None or built.saturates or not built.verdict.stable:
        return
    if spec.opamp_model.takes_the_middle and not built.opamps_out_of_input_range:
        yield from _common_mode(built, room)
    if built.board.assembly.input_v and built.figures.dc_gain > _GAIN_THAT_COUNTS:
        yield note(
            "dc-gain",
            f"The gain of {built.figures.dc_gain:.3g} applies to DC too, so the input has to stay "
            f"within {volts_range(*built.figures.input_range_v)}. A source that rests at ground "
            "would put the output on a rail: bias it at mid-rail, or use coupling ac.",
            {"coupling": "ac"},
        )


def _common_mode(built: Assessment, room: Headroom) -> Iterator[Finding]:
    first = min(room.levels, key=room.input_for_common_mode)
    largest_v = room.input_for_common_mode(first)
    wanted_v = built.spec.signal or (1 - _REAL_SHARE) * room.largest_input_v
    if largest_v < min(wanted_v, room.largest_input_v):
        yield warning(
            "input-range",
            f"{first.opamp} leaves its input range at an input of "
            f"{format_quantity(largest_v, 'V', 3)} peak, before any output clips: "
            f"{_input_limits(built)}.",
        )


def parts_to_order(built: Assessment) -> Iterator[Finding]:
    opamp, package = built.spec.opamp_model, built.spec.surroundings.package
    if built.board.opamp_count and package and opamp.package and opamp.package != package:
        yield note(
            "other-package",
            f"The {opamp.name} is a {opamp.package.name}, and the pin numbers here are for a "
            f"{package.name}: order its {package.name} version, or leave package out.",
            {"package": None},
        )
    couplings = [block for block in built.board.assembly.signal_path if not block.is_filter_stage]
    for part in (part for block in couplings for part in block.parts):
        if isinstance(part, Capacitor) and part.value > LARGEST_FILM:
            yield warning(
                "too-large-for-film",
                f"{part.reference} ({part.value_text()}) is too large for film: use a bipolar "
                "electrolytic with a low leakage, and allow for its slow charging at power-up.",
            )
    stocked = built.board.stock.values
    if missing := [
        f"{part.reference} ({part.value_text()})"
        for part in built.board.support_passives
        if part.kind in stocked and built.board.origin(part) not in ("stock", "pinned")
    ]:
        yield note("not-in-stock", f"The stock list has nothing near {listed(missing, 'or')}.")
