"""What the supply, the bias and the packages do to a board."""

from collections.abc import Iterator

from aftui.analysis.levels import Headroom
from aftui.analysis.resting import resting
from aftui.board.board import Board
from aftui.circuit.netlist import MID_RAIL
from aftui.circuit.parts import Capacitor
from aftui.errors import listed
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


def supply(board: Board) -> Iterator[str]:
    opamp = board.spec.opamp_model
    if not board.opamp_count:
        return
    if opamp.most_supply_v and opamp.supply_v > opamp.most_supply_v:
        yield (
            f"The supply of {opamp.supply_v:g} V from rail to rail is too high: the {opamp.name} "
            f"takes at most {opamp.most_supply_v:g} V."
        )
    if opamp.least_supply_v and opamp.supply_v < opamp.least_supply_v:
        yield (
            f"The supply of {opamp.supply_v:g} V from rail to rail is too low: the {opamp.name} "
            f"needs at least {opamp.least_supply_v:g} V."
        )
    if not opamp.takes_the_middle:
        yield f"The op-amps rest in the middle of this supply, but {_input_limits(board)}."
    if outside := board.opamps_out_of_input_range:
        yield (
            f"With no signal, the DC error can take the inputs of {listed(outside)} out of their "
            f"range on this supply: {_input_limits(board)}."
        )


def _input_limits(board: Board) -> str:
    opamp = board.spec.opamp_model
    sides = (
        (opamp.above_negative_v, "above the lower rail"),
        (opamp.below_positive_v, "below the upper rail"),
    )
    limits = listed(f"{volts:g} V {where}" for volts, where in sides if volts and volts > 0)
    return f"the {opamp.name}'s inputs have to stay {limits}"


def bias(board: Board) -> Iterator[str]:
    """What one supply does at DC, where that takes a real share of the swing or the current."""
    if not board.assembly.reference:
        return
    rests, opamp = resting(board.netlist), board.spec.opamp_model
    middle_v, opamps = board.assembly.middle_v, board.netlist.opamps
    output_v = rests.volts[board.netlist.output.plus]
    noticeable_v = _REAL_SHARE * opamp.swing_v
    if abs(rests.volts[MID_RAIL] - middle_v) > _MOST_OFF_CENTRE * middle_v:
        yield f"The divider puts the reference at {rests.volts[MID_RAIL]:.3g} V, off mid-rail."
    elif board.spec.coupling != "ac" and abs(output_v - middle_v) > noticeable_v:
        yield f"The load pulls the output down to {output_v:.3g} V: use coupling ac."
    worst = max(opamps, key=lambda part: rests.doubt_v[part.out])
    if rests.doubt_v[worst.out] > noticeable_v > 0:
        divider = listed(list(board.assembly.reference.stage.parts)[:2])
        # With DC blocked the error still reaches every output, but with no gain.
        is_amplified = rests.doubt_v[worst.out] > _GAIN_THAT_COUNTS * rests.doubt_v[MID_RAIL]
        or_coupling = ", or use coupling ac" if is_amplified else ""
        yield (
            f"The tolerance of {divider} can move {worst.reference}'s output by "
            f"{rests.doubt_v[worst.out]:.3g} V of its swing of {opamp.swing_v:.3g} V: give them a "
            f"tighter tolerance{or_coupling}."
        )
    name, amps = max(rests.amps.items(), key=lambda item: abs(item[1]))
    if opamp.output_a and abs(amps) > _MOST_DC_CURRENT * opamp.output_a:
        yield (
            f"With no signal, the load draws {format_quantity(abs(amps), 'A', 3)} from {name}, "
            f"which can give {format_quantity(opamp.output_a, 'A', 3)}: use coupling ac."
        )


def input_range(board: Board) -> Iterator[str]:
    spec = board.spec
    # Solving for every op-amp's level takes as long as the design, so only if it can matter.
    room = board.headroom if spec.power != "none" or spec.signal else None
    if room is None or board.saturates or not board.verdict.stable:
        return
    if spec.opamp_model.takes_the_middle and not board.opamps_out_of_input_range:
        yield from _common_mode(board, room)
    if board.assembly.input_v and board.dc_gain > _GAIN_THAT_COUNTS:
        yield (
            f"The gain of {board.dc_gain:.3g} applies to DC too, so the input has to stay within "
            f"{volts_range(*board.input_range_v)}. A source that rests at ground would put the "
            "output on a rail: bias it at mid-rail, or use coupling ac."
        )


def _common_mode(board: Board, room: Headroom) -> Iterator[str]:
    first = min(room.levels, key=room.input_for_common_mode)
    largest_v = room.input_for_common_mode(first)
    wanted_v = board.spec.signal or (1 - _REAL_SHARE) * room.largest_input_v
    if largest_v < min(wanted_v, room.largest_input_v):
        yield (
            f"{first.opamp} leaves its input range at an input of "
            f"{format_quantity(largest_v, 'V', 3)} peak, before any output clips: "
            f"{_input_limits(board)}."
        )


def parts_to_order(board: Board) -> Iterator[str]:
    opamp, package = board.spec.opamp_model, board.spec.surroundings.package
    if board.opamp_count and package and opamp.package and opamp.package != package:
        yield (
            f"The {opamp.name} is a {opamp.package.name}, and the pin numbers here are for a "
            f"{package.name}: order its {package.name} version, or leave package out."
        )
    couplings = [block for block in board.assembly.signal_path if not block.is_filter_stage]
    for part in (part for block in couplings for part in block.parts):
        if isinstance(part, Capacitor) and part.value > LARGEST_FILM:
            yield (
                f"{part.reference} ({part.value_text()}) is too large for film: use a bipolar "
                "electrolytic with a low leakage, and allow for its slow charging at power-up."
            )
    stocked = board.stock.values
    if missing := [
        f"{part.reference} ({part.value_text()})"
        for part in board.support_passives
        if part.kind in stocked and board.origin(part) not in ("stock", "pinned")
    ]:
        yield f"The stock list has nothing near {listed(missing, 'or')}."
