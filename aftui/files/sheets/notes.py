"""The words at the head of a sheet whose op-amps have supply pins."""

from aftui.result.design import Design
from aftui.result.wording import summary


def notes(design: Design) -> list[str]:
    lines, assembly = summary(design), design.board.powered_assembly
    if design.spec.power == "none" and assembly.chips:
        effect = "put the decoupling in the parts list"
        if not design.spec.surroundings.package:
            effect = f"share the op-amps out among packages and to {effect}"
        lines.append("The design has no supply, so this sheet shows a split one.")
        lines.append(f"Set the option 'power' to {effect}.")
    if assembly.input_v:
        lines.append(f"Feed the input around {assembly.input_v:g} V, the middle of the supply.")
    return lines
