"""Netlists written as text, for circuits that are none of aftui's own."""

from aftui.circuit.netlist import Netlist
from aftui.circuit.parts import Capacitor, OpAmp, Resistor
from aftui.spec.quantities import parse_quantity

# A third-order Butterworth ladder at 10,000 rad/s, whose inductor is a gyrator: no stage of it can
# be analysed apart from the others.
GYRATOR_LADDER = """
    R1 in x 10k, C1 x h 10n, C2 h out 10n, R2 out 0 10k,
    R3 h a 10k, C3 a b 5n, R4 b c 10k, R5 c d 10k, R6 d 0 10k, U1 h b c, U2 d b a
"""
# Its H(s) is (1 + x²)/(1 + 4x + x²), with x = s/10,000.
TWIN_T = "R1 in a 10k, R2 a out 10k, C1 a 0 20n, C2 in b 10n, C3 b out 10n, R3 b 0 5k"


def netlist(text, tolerance_percent=0.0):
    parts = []
    for reference, *words in (line.split() for line in text.split(",")):
        if reference.startswith("U"):
            parts.append(OpAmp(reference, tuple(words)))
        else:
            part_type = Resistor if reference.startswith("R") else Capacitor
            value = parse_quantity(words[2])
            parts.append(part_type(reference, tuple(words[:2]), value, tolerance_percent))
    return Netlist(tuple(parts))


def deck(circuit, subcircuit):
    """`subcircuit` is the op-amp's, as text."""
    lines = ["netlist", "V1 in 0 DC 0 AC 1"]
    for part in circuit.parts:
        nets = " ".join(part.nets)
        if isinstance(part, OpAmp):
            lines.append(f"X{part.reference} {nets} OPAMP")
        else:
            lines.append(f"{part.reference} {nets} {part.value:.12g}")
    return "\n".join([*lines, subcircuit, ""])
