"""A Qucs schematic. It runs in Qucs and in Qucs-S."""

from aftui.circuit.elements import GROUND
from aftui.circuit.labels import Box
from aftui.circuit.parts import Passive
from aftui.files.sheets import power
from aftui.files.sheets.items import (
    GRID,
    Figure,
    Item,
    NetLabel,
    OpAmpSymbol,
    PassiveSymbol,
    Rail,
    Source,
    Text,
    Wire,
    moved,
    room_of,
)
from aftui.files.sheets.rows import side_by_side, stacked
from aftui.files.sheets.signal_path import TERMINATION_ROOM, with_source_and_load
from aftui.files.sheets.style import Leads, OpAmpShape, Style
from aftui.files.sweep import sweep_for
from aftui.result.design import Design
from aftui.result.wording import ascii_only, summary
from aftui.spec.part_kinds import CAPACITOR, RESISTOR
from aftui.spec.quantities import format_quantity

_LEFT, _SIGNAL_Y = 80, 600  # where the signal starts
_POWER_WIDTH = 2000
_LINE_HEIGHT = 25
_LEAST_POINTS = 2001  # for a smooth diagram
_USUAL_LIMIT_V = 15.0  # of an op-amp's output, where the board has no supply
_PROPERTIES = {
    RESISTOR: '"26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0',
    CAPACITOR: '"" 0 "neutral" 0',
}
# Quotes and angle brackets delimit fields; the others start escapes or LaTeX-style markup.
_HARMLESS = str.maketrans(
    {'"': "'", "<": "(", ">": ")", "\\": "/", "_": "-", "^": " ", "{": "(", "}": ")"}
)


def _value(part: Passive) -> str:
    return ascii_only(part.value_text(7))


_STYLE = Style(
    letter_width=9,
    line_height=20,
    leads={RESISTOR: Leads(30, 30), CAPACITOR: Leads(30, 30)},
    opamp=OpAmpShape(half_pitch=20, width=70, outline=(Box(0, -35, 75, 78),)),
    caption_room=45,
    rail_size=(36, 34),
    passive_lines=lambda part: (part.reference, f"{part.letter}={_value(part)}"),
    opamp_lines=lambda _: (),
    source_lines=lambda name, volts: (name, f"U={volts or 1:g} V"),
)


def qucs_schematic(design: Design, stem: str = "filter") -> str:
    """`stem` is the file's name without its ending; Qucs names its results after it."""
    assembly = design.board.assembly
    line = with_source_and_load(assembly, _STYLE)
    figure = moved(line.figure, _LEFT, _SIGNAL_Y)
    notes = _notes(design)
    top = min(item.at[1] for item in figure if isinstance(item, Text))
    top -= 35 + _LINE_HEIGHT * len(notes)
    rows = side_by_side(power.for_simulator(assembly, _STYLE), _POWER_WIDTH)
    figure += stacked(rows, _LEFT, room_of(figure).bottom + 50)
    room = room_of(figure)
    figure += [_STYLE.text(note, (_LEFT, top + _LINE_HEIGHT * n)) for n, note in enumerate(notes)]
    right = _LEFT + line.end[0] + 100 + (TERMINATION_ROOM if assembly.load_ohm else 0)
    below = (max(_SIGNAL_Y + 120, room.bottom) + 70) // GRID * GRID
    left = min(0, room.left)
    view = Box(left, top - 40, max(right, room.right) - left, below - (top - 40))
    return _document(figure, design, ascii_only(stem), view)


def _notes(design: Design) -> list[str]:
    lines = summary(design)
    if not design.spec.opamp_model.is_ideal:
        lines.append("The op-amps on this sheet are ideal; the SPICE export models the real one.")
    if design.board.assembly.rails:
        lines.append("An op-amp in Qucs has no supply pins. On the board they go to the supply.")
    return lines


def _component(item: Item, limit_v: float) -> str:
    """Empty for an item that is not a component."""
    (x, y), label = item.at, f"{item.label.box.left} {item.label.box.top}"
    match item:
        case PassiveSymbol(part=part, is_upright=is_upright):
            return (
                f"<{part.letter} {part.reference} 1 {x} {y} {label} 0 {int(is_upright)} "
                f'"{_value(part)}" 1 {_PROPERTIES[part.kind]}>'
            )
        case OpAmpSymbol(reference=reference, is_plus_on_top=is_plus_on_top):
            mirrored, limit = int(not is_plus_on_top), f"{limit_v:g} V"
            return f'<OpAmp {reference} 1 {x + 30} {y} 10 22 {mirrored} 0 "1e9" 0 "{limit}" 0>'
        case Source(name=name, dc_volts=None):
            return f'<Vac {name} 1 {x} {y} -70 -20 0 1 "1 V" 1 "1 kHz" 0 "0" 0 "0" 0>'
        case Source(name=name, dc_volts=volts):
            return f'<Vdc {name} 1 {x} {y} {label} 0 1 "{volts:g} V" 1>'
        case Rail(net=net) if net == GROUND:
            return f"<GND * 1 {x} {y} 0 0 0 0>"
    return ""


def _wires(figure: Figure) -> list[str]:
    """In Qucs a net's name belongs to a wire. That of a rail is on a wire of no length."""
    names = {item.at: item.net for item in figure if isinstance(item, NetLabel)}
    lines = []
    for item in figure:
        x, y = item.at
        if isinstance(item, Wire):
            name = item.is_horizontal and (names.get(item.at) or names.get(item.end))
            tag = f'"{name}" {x + 20} {y - 30} 10' if name else '"" 0 0 0'
            lines.append(f'<{x} {y} {item.end[0]} {item.end[1]} {tag} "">')
        elif isinstance(item, Rail) and item.net != GROUND:
            text_y = y - 30 if item.points_up else y + 10
            lines.append(f'<{x} {y} {x} {y} "{item.net}" {x - 10} {text_y} 0 "">')
    return lines


def _painting(text: Text) -> str:
    words = ascii_only(text.words).translate(_HARMLESS)
    return f'<Text {text.at[0]} {text.at[1]} 12 #000000 0 "{words}">'


def _document(figure: Figure, design: Design, stem: str, view: Box) -> str:
    stem = "".join(letter if letter.isalnum() or letter in "-_. " else "_" for letter in stem)
    below = view.bottom
    sweep = sweep_for(design.assessment)
    digits = 4 if sweep.high_hz > 2 * sweep.low_hz else 8  # a narrow sweep needs exact ends
    low, high = (
        ascii_only(format_quantity(end, "Hz", digits)) for end in (sweep.low_hz, sweep.high_hz)
    )
    points = max(sweep.points, _LEAST_POINTS)
    limit_v = max(design.board.assembly.rails.values(), default=_USUAL_LIMIT_V)
    blocks = {
        "Properties": [
            f"<View={view.left},{view.top},{view.right},{below + 400},1,0,0>",
            "<Grid=10,10,1>",
            f"<DataSet={stem}.dat>",
            f"<DataDisplay={stem}.dpl>",
            "<OpenDisplay=0>",
        ],
        "Symbol": [],
        "Components": [
            *filter(None, (_component(item, limit_v) for item in figure)),
            f'<.AC AC1 1 80 {below} 0 45 0 0 "log" 1 "{low}" 1 "{high}" 1 "{points}" 1 "no" 0>',
            # Qucs's own simulator refuses a sheet with an op-amp unless it has this too.
            f'<.DC DC1 1 80 {below + 200} 0 45 0 0 "26.85" 0 "0.001" 0 "1 pA" 0 "1 uV" 0 '
            '"no" 0 "150" 0 "no" 0 "none" 0 "CroutLU" 0>',
        ],
        "Wires": _wires(figure),
        # Each simulator finds its own name for the output; no equation suits both.
        "Diagrams": [
            f"<Rect 360 {below + 300} 600 300 3 #c0c0c0 1 11 1 0 1 1 1 0 1 1 1 0 1 1 315 0 225 "
            '1 1 0 "Frequency (Hz)" "Gain" "">',
            '\t<"out.v" #0000ff 0 3 0 0 0>',
            '\t<"ngspice/ac.v(out)" #ff0000 0 3 0 0 0>',
            "</Rect>",
        ],
        "Paintings": [_painting(item) for item in figure if isinstance(item, Text)],
    }
    lines = ["<Qucs Schematic 0.0.19>"]
    for name, items in blocks.items():
        lines += [f"<{name}>", *(f"  {item}" for item in items), f"</{name}>"]
    return "\n".join(lines) + "\n"
