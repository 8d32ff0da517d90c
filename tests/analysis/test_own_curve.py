"""Half-power points, noise bandwidth and shape factor of circuits that are not what was asked."""

import math

import numpy as np
import pytest
import simulator
from helpers import EXACT, design

import aftui
from aftui.analysis.figures import figures, half_power_hz

MOVED_BAND = {"kind": "bandpass", "center": "40k", "bandwidth": "1k", "order": 2, "gain": 2.25}


def simulated(built):
    """Frequencies, and the power at each over the highest."""
    low, high = built.board.ideal.span
    commands = [f"ac dec 5000 {low} {high}", "wrdata result v(out)"]
    frequencies, real, imaginary = simulator.run(aftui.export(built, "spice"), commands).T
    power = real**2 + imaginary**2
    return frequencies, power / power.max()


@pytest.mark.parametrize(
    ("options", "count"),
    [
        (MOVED_BAND | {"topology": "mfb", "gbw": "20M"}, 2),
        ({"kind": "bandstop", "passband": "900:1100", "order": 2, "gbw": "100k"}, 3),
        ({"section": "notch 1k q=2", "gbw": "100k"}, 3),
        ({"kind": "highpass", "passband": "1k", "order": 2, "gbw": "30k"}, 2),
        ({"section": "lowpass 10k q=0.7; notch 60 q=2"}, 3),
        ({"section": "lowpass 1k q=5"}, 2),
    ],
)
def test_half_power_points_against_ngspice(options, count):
    built = design(**options)
    frequencies, power = simulated(built)
    crossed = frequencies[1:][np.diff(power > 0.5)]
    assert len(crossed) == count
    assert built.figures.curve.half_power_hz == pytest.approx(crossed, rel=6e-4)


def test_the_noise_bandwidth_of_a_moved_band_against_ngspice():
    built = design(**MOVED_BAND, topology="mfb", gbw="20M")
    frequencies, power = simulated(built)
    assert built.figures.curve.enbw_hz == pytest.approx(np.trapezoid(power, frequencies), rel=2e-3)


@pytest.mark.parametrize("kind", ["bandpass", "bandstop"])
@pytest.mark.parametrize("centre_hz", [1200, 500e3])
def test_a_band_far_from_where_it_was_asked(kind, centre_hz):
    asked = design(kind=kind, passband="990:1010", order=2).board.ideal
    shape = "notch" if kind == "bandstop" else kind
    circuit = design(section=f"{shape} {centre_hz} q=200", **EXACT).assessment.circuit
    found = figures(circuit, asked)
    low, high = half_power_hz(circuit, asked.span)
    assert found.half_power_hz == (low, high)
    assert (math.sqrt(low * high), high - low) == pytest.approx((centre_hz, centre_hz / 200), 1e-3)
    # A resonance is √(ratio − 1) times its half-power width where the power is down by a ratio.
    assert found.shape_factor == pytest.approx(math.sqrt((1e6 - 1) / (10**0.6 - 1)), rel=5e-3)


def test_an_opamps_roll_off_is_no_skirt_of_a_high_pass():
    built = design(kind="highpass", passband="1k", order=4, gbw="50k")
    frequencies, power = simulated(built)
    near, far = (frequencies[np.argmax(power > level)] for level in (10**-0.6, 1e-6))
    assert built.figures.curve.shape_factor == pytest.approx(near / far, rel=1e-3)


def test_deep_ripple_is_no_edge():
    built = design(response="chebyshev1", passband="1k", order=5, ripple=5, **EXACT)
    (edge_hz,) = built.figures.curve.half_power_hz
    # The last place where ε·cos(5·acos x) is 1.
    expected = 1000 * math.cos(math.acos(1 / math.sqrt(10**0.5 - 1)) / 5)
    assert edge_hz == pytest.approx(expected, rel=1e-4)
