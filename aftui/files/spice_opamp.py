"""The op-amp's network as a SPICE subcircuit.

Controlled sources stand in for its resistances, as they add no noise. SPICE has no plain noise
source, so the noise of a resistor, or of a pair of diodes, is scaled to the wanted density.
"""

import math

from aftui.analysis.noise import FOUR_KT
from aftui.circuit.elements import (
    GROUND,
    Admittance,
    Amplifier,
    Element,
    ErrorCurrent,
    ErrorVoltage,
    Follower,
    Transconductance,
)
from aftui.circuit.opamp_network import TERMINALS, opamp_network
from aftui.spec.opamps import OpAmpModel

SUBCIRCUIT, _AROUND_GROUND = "OPAMP", "OPAMP_CORE"

_ELECTRON_COULOMBS = 1.602176634e-19
_DIODE_AMPS = 1e-3  # far above the diode's leakage, so that its resistance is kT/(q·I)
_NOISE_OHMS = 1e3
_LEAST_OUTPUT_OHMS = 1e-3  # an output that limits is a current source, which needs some resistance
_CLAMP_SIEMENS = 100  # stiff enough to hold a limit to a few millivolts, and still converge


def subcircuit(opamp: OpAmpModel, with_supply_pins: bool = False) -> list[str]:
    lines = [line for element in opamp_network(opamp) for line in _element_lines(element)]
    name = _AROUND_GROUND if with_supply_pins else SUBCIRCUIT
    around_ground = [f".subckt {name} {' '.join(TERMINALS)}", *lines, ".ends"]
    return [*_with_supply_pins(), *around_ground] if with_supply_pins else around_ground


def _with_supply_pins() -> list[str]:
    """The network works around ground, so each pin is moved down by the middle of the supply.

    A floating source does that, and passes the pin's current on unchanged.
    """
    shifted = [f"{pin}0" for pin in TERMINALS]
    return [
        f".subckt {SUBCIRCUIT} plus minus vpos vneg out",
        "Ehalf middle vneg vpos vneg 0.5",
        *(f"E{pin} {pin} {low} middle 0 1" for pin, low in zip(TERMINALS, shifted, strict=True)),
        f"Xcore {' '.join(shifted)} {_AROUND_GROUND}",
        ".ends",
    ]


def _element_lines(element: Element) -> list[str]:
    match element:
        case Admittance(_, (a, b), siemens, farads):
            lines = [f"G{a} {a} {b} {a} {b} {siemens:.12g}"] if siemens else []
            name = a if b == GROUND else a + b
            return [*lines, f"C{name} {a} {b} {farads:.12g}"] if farads else lines
        case Transconductance(name, (into, plus, minus)):
            return [f"G{name} 0 {into} {plus} {minus} 1"]
        case Amplifier(name, (out, plus, minus)):
            return [f"E{name} {out} 0 {plus} {minus} 1e9"]  # SPICE has no infinite gain
        case Follower():
            return _output_lines(element)
        case ErrorVoltage():
            return _error_voltage_lines(element)
        case ErrorCurrent():
            return _error_current_lines(element)
    raise NotImplementedError(f"{element} has no SPICE form")


def _output_lines(output: Follower) -> list[str]:
    (out, control), volts, amps = output.nets, output.most_volts, output.most_amps
    if volts is None and amps is None:
        if output.ohms:
            return [f"Gout {out} 0 {out} {control} {1 / output.ohms:.12g}"]
        return [f"Eout {out} 0 {control} 0 1"]
    ohms = max(output.ohms, _LEAST_OUTPUT_OHMS)
    current = f"(V({control})-V({out}))/{ohms:.12g}"
    if amps is not None:
        current = f"max(min({current},{amps:.6g}),{-amps:.6g})"
    if volts is None:
        return ["* The output, with its limit of current", f"Bout 0 {out} I={current}"]
    # Near a limit of voltage, the current falls to what holds the output there.
    upper, lower = (f"{_CLAMP_SIEMENS}*({limit:.6g}-V({out}))" for limit in (volts, -volts))
    # The gain stage is stopped a volt beyond what the output can use, or it would wind up.
    reach = volts + ohms * (amps or 1) + 1
    beyond = f"V(pole)-max(min(V(pole),{reach:.6g}),{-reach:.6g})"
    return [
        "* The output, with its limits of swing and current",
        f"Bout 0 {out} I=max(min({current},{upper}),{lower})",
        f"Bstop pole 0 I={_CLAMP_SIEMENS}*({beyond})",
    ]


def _error_voltage_lines(error: ErrorVoltage) -> list[str]:
    sensed, pin = error.nets
    if not error.noise_per_root_hz:
        return [f"Voffset {sensed} {pin} DC {error.dc:.9g}"]
    lines = []
    if error.dc:
        lines.append(f"Voffset offset {pin} DC {error.dc:.9g}")
        pin = "offset"
    if not error.corner_hz:
        return [
            *lines,
            "* The thermal noise of Rnoise is the input voltage noise",
            f"Rnoise noise 0 {error.noise_per_root_hz**2 / FOUR_KT:.9g}",
            f"Enoise {sensed} {pin} noise 0 1",
        ]
    # A diode's noise current is 2·q·I + KF·I/f, so its corner is KF/(2·q). Between two like
    # diodes the DC voltage cancels, and the noise powers add.
    diode_ohms = FOUR_KT / 4 / (_ELECTRON_COULOMBS * _DIODE_AMPS)
    between_diodes = math.sqrt(2 * 2 * _ELECTRON_COULOMBS * _DIODE_AMPS) * diode_ohms
    lines.append("* The noise between two diodes is the input voltage noise, with its 1/f corner")
    for net in ("noise1", "noise2"):
        lines += [f"I{net} 0 {net} DC {_DIODE_AMPS:g}", f"D{net} {net} 0 FLICKER"]
    return [
        *lines,
        f".model FLICKER D(KF={2 * _ELECTRON_COULOMBS * error.corner_hz:.9g} AF=1)",
        f"Enoise {sensed} {pin} noise1 noise2 {error.noise_per_root_hz / between_diodes:.9g}",
    ]


def _error_current_lines(error: ErrorCurrent) -> list[str]:
    (pin,) = error.nets
    lines = [f"Ibias{pin} {pin} 0 DC {-error.dc:.9g}"] if error.dc else []
    if error.noise_per_root_hz:
        siemens = error.noise_per_root_hz / math.sqrt(FOUR_KT * _NOISE_OHMS)
        lines += [
            f"Rnoise{pin} noise{pin} 0 {_NOISE_OHMS:g}",
            f"Gnoise{pin} {pin} 0 noise{pin} 0 {siemens:.9g}",
        ]
    return lines
