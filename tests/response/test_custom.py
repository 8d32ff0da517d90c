"""Transfer functions by coefficients, by roots and by sections."""

import math

import numpy as np
import pytest
import random_specs
import simulator
from helpers import EXACT, design, refusal, report
from random_specs import KINDS
from scipy import signal

import aftui

FREQUENCIES = np.geomspace(30, 30_000, 25)


def simulated(built):
    return simulator.response(aftui.export(built, "spice"), FREQUENCIES)


@pytest.mark.parametrize("seed", range(40))
def test_any_stable_proper_function_is_built(seed):
    options = random_specs.transfer_function(seed)
    _, wanted = signal.freqs_zpk(options["zeros"], options["poles"], 1, math.tau * FREQUENCIES)
    ratio = simulated(design(**options, **EXACT)) / wanted
    assert ratio == pytest.approx(ratio[0].real, rel=1e-4)  # the phase too, but for the sign
    assert design(**options).meets_spec


@pytest.mark.parametrize(
    ("numerator", "denominator"),
    [
        ([5e9], [1, 3e3, 3e6, 1e9]),  # a triple real pole
        ([0.5, 0, 0], [1, 4e3, 4e7]),
        ([1, -4e3, 4e7], [1, 4e3, 4e7]),
        ([1, 0, 4e7], [1, 5e4, 4e7]),  # a notch with two real poles
        ([1e-3, 10], [1e-3, 1]),
    ],
)
def test_coefficients_keep_their_own_gain(numerator, denominator):
    built = design(response="custom", numerator=numerator, denominator=denominator, **EXACT)
    _, wanted = signal.freqs(numerator, denominator, math.tau * FREQUENCIES)
    assert np.abs(simulated(built)) == pytest.approx(np.abs(wanted), rel=2e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("prototype", [{"denominator": "1 2 2 1"}, {"poles": "-1 -0.5+0.8660254j"}])
def test_a_prototype_moves_to_the_kind_and_band(kind, prototype):
    edges = random_specs.edges(kind, 1000, 5)
    del edges["stopband"]
    custom = design(response="custom", **prototype, **edges, **EXACT)
    classic = design(**edges, order=3 * len(edges["passband"]), **EXACT)
    assert np.abs(simulated(custom)) == pytest.approx(
        np.abs(classic.response(FREQUENCIES)), rel=1e-4, abs=1e-7
    )


def test_sections_stand_as_given():
    found = report(section=["lowpass 5k gain=6", "notch 500 damping=0.2 gain=0"])
    sections = [(s["type"], s["f0_hz"], s["q"]) for s in found["sections"]]
    assert sections == [
        ("lowpass", pytest.approx(5000), None),
        ("notch", pytest.approx(500), pytest.approx(2.5)),
    ]
    assert found["meets_spec"] and found["order"] == 3
    assert found["measured"]["gain_db"] == pytest.approx(6, abs=0.2)
    assert found["measured"]["ripple_db"] is found["measured"]["attenuation_db"] is None


def test_the_curve_is_judged_down_to_20_db_below_its_peak():
    built = design(section="notch 500 q=2.5")
    frequencies = np.linspace(400, 600, 4001)
    s = 1j * frequencies / 500
    ideal = simulator.decibels((s**2 + 1) / (s**2 + s / 2.5 + 1))
    off = (simulator.decibels(built.response(frequencies)) - ideal)[ideal >= -20]
    assert built.assessment.verdict.checks[0].measured == pytest.approx(np.abs(off).max(), abs=2e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"poles": "-1000 200+3000j"},
            "poles: the pole at 200±3000j rad/s makes the function unstable",
        ),
        ({"denominator": "1 0 1e6"}, "denominator: the pole at 0±1000j"),
        ({"zeros": "-10 -2000", "poles": "-100"}, "improper; remove the zero at -2000"),
        ({"denominator": "0 0"}, "denominator: every coefficient is zero"),
        ({"denominator": "5"}, "denominator: has no pole"),
        ({"response": "custom"}, "denominator: is missing"),
        ({"poles": "-1e12"}, "past the limit"),
        ({"poles": "-1", "zeros": "0", "passband": "1k"}, "no low-pass prototype"),
        ({"section": "notch 500"}, "add its q"),
        ({"section": "lowpas 1k"}, "did you mean lowpass?"),
        ({"section": "lowpass q=1"}, "has no frequency"),
        ({"section": ["lowpass 1k q=1"] * 26}, "order 52 is past the limit"),
    ],
)
def test_refusals(options, message):
    assert message in refusal(**options)
