"""The one definition of the op-amp, as a small network of primitive elements.

The symbolic expansion, the nodal solver and the SPICE deck all read this network, so a new effect
is added here and nowhere else. With every figure given, the signal takes this way:

    plus ──(offset, noise)──┐
                            ├─ 1 S ─→ pole ── 1 S ─→ second ── follower ── Ro ── out
    minus ──────────────────┘          │               │
                              1/A0 + s/(2π·GBW)   1 + s/(2π·f2)

One siemens into each of those admittances gives the open-loop gain

    A(s) = 1 / (1/A0 + s/(2π·GBW)) / (1 + s/(2π·f2))

Each input also has a capacitance, a bias current and a noise current, all to ground, and a further
capacitance lies between the two.
"""

import math
from functools import lru_cache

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
from aftui.spec.opamps import OpAmpModel

TERMINALS = ("plus", "minus", "out")


@lru_cache(maxsize=256)
def opamp_network(model: OpAmpModel) -> tuple[Element, ...]:
    """The elements between the `TERMINALS` and ground. An effect that the model lacks has none."""
    elements = _inputs(model)
    sensed = "plus"
    if model.offset_v or model.noise_v_per_root_hz:
        sensed = "sensed"
        errors = (model.offset_v or 0, model.noise_v_per_root_hz or 0, model.noise_corner_hz or 0)
        elements.append(ErrorVoltage("error", (sensed, "plus"), *errors))
    open_loop_gain = 10 ** (model.gain_db / 20)
    if model.has_ideal_gain:
        gain = open_loop_gain if model.gain_matters else math.inf
        return (*elements, Amplifier("1", ("out", sensed, "minus"), gain))

    elements += [
        Transconductance("in", ("pole", sensed, "minus")),
        Admittance("pole", ("pole", GROUND), 1 / open_loop_gain, 1 / (math.tau * model.gbw_hz)),
    ]
    control = "pole"
    if math.isfinite(model.second_pole_hz):
        control = "second"
        elements += [
            Transconductance("next", ("second", "pole", GROUND)),
            Admittance("second", ("second", GROUND), 1, 1 / (math.tau * model.second_pole_hz)),
        ]
    swing_v = None if model.rail_margin_v is None else model.swing_v
    output = Follower("out", ("out", control), model.output_ohm or 0, swing_v, model.output_a)
    return (*elements, output)


def _inputs(model: OpAmpModel) -> list[Element]:
    elements: list[Element] = []
    if model.differential_farads:
        elements.append(Admittance("across", ("plus", "minus"), farads=model.differential_farads))
    for pin in ("plus", "minus"):
        if model.input_farads:
            # Both have one name, as they have one value: the symbolic expansion stays smaller.
            elements.append(Admittance("pin", (pin, GROUND), farads=model.input_farads))
        if model.bias_a or model.noise_a_per_root_hz:
            # Bias current flows into the op-amp, and so out of the net.
            errors = (-(model.bias_a or 0), model.noise_a_per_root_hz or 0)
            elements.append(ErrorCurrent(pin, (pin,), *errors))
    return elements
