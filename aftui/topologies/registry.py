"""Every circuit, by the name that design files and JSON use."""

import copyreg

from aftui.circuit.template import Circuit
from aftui.topologies import (
    biquad,
    cauer,
    coupled_amplifier,
    equalisers,
    first_order,
    fleischer_tow,
    gain,
    multiple_feedback,
    non_inverting,
    sallen_key,
    sallen_key_third_order,
    twin_t,
    two_stage_bandpass,
)
from aftui.topologies.ladder.circuits import LADDERS, ladder_circuit

_FAMILIES = (
    first_order,
    non_inverting,
    coupled_amplifier,
    sallen_key,
    sallen_key_third_order,
    multiple_feedback,
    cauer,
    fleischer_tow,
    biquad,
    gain,
    twin_t,
    two_stage_bandpass,
    equalisers,
)
CIRCUITS: dict[str, Circuit] = {
    circuit.name: circuit for family in _FAMILIES for circuit in family.CIRCUITS
}
# A ladder is drawn only when it is asked for, so it is not among `CIRCUITS`.
NAMES = (*CIRCUITS, *LADDERS)


def circuit_named(name: str) -> Circuit:
    return ladder_circuit(*LADDERS[name]) if name in LADDERS else CIRCUITS[name]


# A circuit holds functions, which cannot be pickled, and its name says all there is to say.
copyreg.pickle(Circuit, lambda circuit: (circuit_named, (circuit.name,)))
