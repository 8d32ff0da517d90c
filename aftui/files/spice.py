"""A SPICE deck that `ngspice -b` runs as it is."""

from collections.abc import Sequence

from aftui.assessment.assessment import Assessment
from aftui.circuit.assembly import Assembly
from aftui.circuit.elements import GROUND
from aftui.circuit.parts import OpAmp, Part
from aftui.files.spice_opamp import SUBCIRCUIT, subcircuit
from aftui.files.sweep import sweep_for
from aftui.result.design import Design
from aftui.result.wording import summary, with_plain_units
from aftui.spec.quantities import split_prefix


def spice_number(value: float) -> str:
    mantissa, prefix = split_prefix(value, 12)
    return mantissa + {"M": "Meg", "µ": "u"}.get(prefix, prefix)


def _part_line(part: Part, assembly: Assembly) -> str:
    if isinstance(part, OpAmp):
        plus, minus, out = part.nets
        return f"X{part.reference} {' '.join([plus, minus, *assembly.rails, out])} {SUBCIRCUIT}"
    # SPICE knows a part by its first letter, which X1.R2 from a user's netlist has further on.
    prefix = "" if part.reference.upper().startswith(part.letter) else f"{part.letter}."
    return f"{prefix}{part.reference} {' '.join(part.nets)} {spice_number(part.value)}"


def sweep_line(built: Assessment) -> str:
    sweep = sweep_for(built)
    return f".ac dec {sweep.points_per_decade} {sweep.low_hz:.6g} {sweep.high_hz:.6g}"


def spice_deck(design: Design) -> str:
    board, assembly = design.board, design.board.assembly
    # The prefix keeps a user's text from ever starting a line, where it could be a command.
    lines = [f"* {with_plain_units(line)}" for line in summary(design)]
    lines.append(f"V1 in 0 DC {assembly.input_v:g} AC 1")
    supplies = {net: volts for net, volts in assembly.rails.items() if net != GROUND}
    lines += [f"{net.upper()} {net} 0 DC {volts:g}" for net, volts in supplies.items()]
    groups: list[tuple[str, Sequence[Part]]] = [("", board.netlist.terminations)]
    groups += [(block.caption, block.parts) for block in assembly.blocks]
    groups.append(("Decoupling", assembly.decoupling))
    if not board.stages:
        groups.append(
            ("The netlist as it is analysed, with supplies as ground", board.netlist.parts)
        )
    for caption, parts in groups:
        if caption and parts:
            lines.append(f"* {caption}")
        lines += [_part_line(part, assembly) for part in parts]
    lines += subcircuit(design.spec.opamp_model, with_supply_pins=bool(assembly.rails))
    return (
        "\n".join([*lines, sweep_line(design.assessment), ".print ac vdb(out) vp(out)", ".end"])
        + "\n"
    )
