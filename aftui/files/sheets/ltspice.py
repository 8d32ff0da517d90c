"""An LTspice schematic, from its stock symbols, with the op-amp's model and a sweep."""

from aftui.circuit.drawing import Point
from aftui.circuit.labels import Box
from aftui.circuit.parts import Passive
from aftui.files.sheets import power
from aftui.files.sheets.items import (
    GRID,
    Item,
    NetLabel,
    OpAmpSymbol,
    PassiveSymbol,
    Rail,
    Source,
    Text,
    Wire,
    room_of,
)
from aftui.files.sheets.notes import notes
from aftui.files.sheets.rows import in_rows, paragraphs, side_by_side, stacked
from aftui.files.sheets.signal_path import with_source_and_load
from aftui.files.sheets.style import Leads, OpAmpShape, Style, SupplyPins
from aftui.files.spice import spice_number, sweep_line
from aftui.files.spice_opamp import SUBCIRCUIT, subcircuit
from aftui.result.design import Design
from aftui.result.wording import ascii_only
from aftui.spec.part_kinds import CAPACITOR, RESISTOR

_LTSPICE_GRID = 16
_WIDTH = 2600  # three or four stages, which can still be read with the whole sheet in view
# Each stock symbol's name, and where its first pin is from its own origin, in LTspice's units.
_SYMBOLS = {RESISTOR: ("res", (16, 16)), CAPACITOR: ("cap", (16, 0))}
_SOURCE_FIRST_PIN = (0, 16)
_OPAMP_INPUTS = (-32, 64)  # midway between them


def _value(part: Passive) -> str:
    return spice_number(float(f"{part.value:.7g}"))


_STYLE = Style(
    letter_width=9,
    line_height=18,
    leads={RESISTOR: Leads(20, 30), CAPACITOR: Leads(20, 20)},
    opamp=OpAmpShape(
        half_pitch=10,
        width=40,
        outline=(Box(0, -20, 25, 40), Box(25, -10, 15, 20)),
        supply_pins=SupplyPins(across=20, reach=20, plus_side_is_negative=True),
    ),
    caption_room=30,
    rail_size=(36, 22),
    passive_lines=lambda part: (part.reference, _value(part)),
    opamp_lines=lambda reference: (reference, SUBCIRCUIT),
    source_lines=lambda name, volts: (name, "AC 1" if volts is None else f"{volts:g}"),
)


def ltspice_schematic(design: Design) -> str:
    assembly = design.board.powered_assembly
    rows = [
        paragraphs(map(ascii_only, notes(design)), _STYLE, _WIDTH),
        *in_rows(with_source_and_load(assembly, _STYLE), _STYLE, _WIDTH),
        *side_by_side(power.for_simulator(assembly, _STYLE), _WIDTH),
    ]
    figure = stacked(rows, 0, 0)
    room = room_of(figure)
    lines = ["Version 4", f"SHEET 1 {_xy((room.right, room.bottom))}"]
    # In the order in which LTspice itself writes them.
    for kinds in (Wire, (Rail, NetLabel), (PassiveSymbol, OpAmpSymbol, Source), Text):
        lines += [line for item in figure if isinstance(item, kinds) for line in _lines(item)]
    lines.append(f"TEXT {_xy((0, room.bottom + 40))} Left 2 !{sweep_line(design.assessment)}")
    if assembly.chips:
        model = "\\n".join(subcircuit(design.spec.opamp_model, with_supply_pins=True))
        lines.append(f"TEXT {_xy((0, room.bottom + 80))} Left 2 !{model}")
    return "\n".join(lines) + "\n"


def _scaled(point: Point) -> Point:
    return point[0] * _LTSPICE_GRID // GRID, point[1] * _LTSPICE_GRID // GRID


def _xy(point: Point) -> str:
    x, y = _scaled(point)
    return f"{x} {y}"


def _lines(item: Item) -> list[str]:
    x, y = item.at
    match item:
        case Wire():
            return [f"WIRE {_xy(item.at)} {_xy(item.end)}"]
        case Rail(net=net) | NetLabel(net=net):
            return [f"FLAG {_xy(item.at)} {net.upper()}"]
        case PassiveSymbol(part=part, is_upright=is_upright):
            (name, first_pin), leads = _SYMBOLS[part.kind], _STYLE.leads[part.kind]
            if is_upright:
                return _symbol(item, name, "R0", first_pin, (x, y - leads.before))
            return _symbol(item, name, "R90", first_pin, (x + leads.after, y))
        case Source():
            top = (x, y - _STYLE.leads[RESISTOR].before)
            return _symbol(item, "voltage", "R0", _SOURCE_FIRST_PIN, top)
        case OpAmpSymbol(is_plus_on_top=is_plus_on_top):
            turn = "M180" if is_plus_on_top else "R0"
            return _symbol(item, "Opamps\\\\opamp2", turn, _OPAMP_INPUTS, item.at)
        case Text(words=words):
            # A backslash could start a new line. Text is placed by the middle of its height.
            middle = (x, y + _STYLE.line_height // 2)
            return ["TEXT {} Left 2 ;{}".format(_xy(middle), words.replace("\\", "/"))]
    raise NotImplementedError(f"{item} has no LTspice form")


def _symbol(item: Item, name: str, turn: str, own_point: Point, on_sheet: Point) -> list[str]:
    """A stock symbol, placed so that `own_point` of it lands at `on_sheet`."""
    (across, down), (x, y) = own_point, _scaled(on_sheet)
    across, down = {"R0": (across, down), "R90": (-down, across), "M180": (across, -down)}[turn]
    origin = (x - across, y - down)
    reference, value = item.label.lines
    return [
        f"SYMBOL {name} {origin[0]} {origin[1]} {turn}",
        *_windows(item.label_box, origin, turn),
        f"SYMATTR InstName {reference}",
        f"SYMATTR Value {value}",
    ]


def _windows(label: Box, origin: Point, turn: str) -> list[str]:
    """Where the name (window 0) and the value (window 3) go. They turn with their symbol."""

    def unturned(point: Point) -> str:
        x, y = (a - b for a, b in zip(_scaled(point), origin, strict=True))
        x, y = {"R0": (x, y), "R90": (y, -x), "M180": (x, -y)}[turn]
        return f"{x} {y}"

    if turn == "R90":  # the name stands on the label's centre, and the value hangs from it
        centre = unturned((label.left + label.width // 2, label.top + label.height // 2))
        return [f"WINDOW 0 {centre} VBottom 2", f"WINDOW 3 {centre} VTop 2"]
    upper, lower = (unturned((label.left, label.top + n * label.height // 4)) for n in (1, 3))
    return [f"WINDOW 0 {upper} Left 2", f"WINDOW 3 {lower} Left 2"]
