"""A netlist's input and output are pairs of nets, neither of which need be ground."""

import math

import numpy as np
import pytest

from aftui.analysis.analyse import analyse, analyse_boards
from aftui.analysis.noise import FOUR_KT, output_noise
from aftui.circuit.netlist import Netlist, Port
from aftui.circuit.parts import Capacitor, Resistor
from aftui.spec.opamps import IDEAL

# 1 kΩ in each leg, and 100 nF across the output: H = 1/(1 + s·2R·C). The two capacitors to ground
# are in series across it, and add 10 nF.
BALANCED = Netlist(
    (
        Resistor("R1", ("inp", "outp"), 1e3),
        Resistor("R2", ("inn", "outn"), 1e3),
        Capacitor("C1", ("outp", "outn"), 90e-9),
        Capacitor("C2", ("outp", "0"), 20e-9),
        Capacitor("C3", ("outn", "0"), 20e-9),
    ),
    input=Port("inp", "inn"),
    output=Port("outp", "outn"),
)


def test_a_balanced_low_pass_against_its_closed_form():
    frequencies = np.geomspace(10, 1e5, 9)
    expected = 1 / (1 + 1j * math.tau * frequencies * 2e3 * 100e-9)
    assert analyse(BALANCED).response(frequencies) == pytest.approx(expected)
    (board,) = analyse_boards(BALANCED, IDEAL, np.ones((1, 5))).response(frequencies)
    assert board == pytest.approx(expected)


def test_its_noise_is_that_of_both_legs():
    density = output_noise(analyse(BALANCED), (1, 10)).density
    assert density[0] == pytest.approx(math.sqrt(FOUR_KT * 2e3), rel=1e-4)
