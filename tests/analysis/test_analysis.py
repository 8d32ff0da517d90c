"""Figures, delay and time response, against closed forms and ngspice."""

import math

import numpy as np
import pytest
import simulator
from helpers import EXACT, LOWPASS, design, report

import aftui


@pytest.mark.parametrize(
    ("order", "ratio"), [(1, math.pi / 2), (2, 1.1107), (3, 1.0472), (4, 1.0262)]
)
def test_butterworth_noise_bandwidth_half_power_and_shape(order, ratio):
    found = report(passband="1k", order=order, **EXACT)
    assert found["enbw_hz"] == pytest.approx(1000 * ratio, rel=2e-4)
    assert found["half_power_hz"] == pytest.approx([1000], rel=2e-4)
    if order > 1:
        shape = ((1e6 - 1) / (10**0.6 - 1)) ** (0.5 / order)
        assert found["shape_factor"] == pytest.approx(shape, rel=1e-3)


def test_noise_bandwidth_of_a_resonance_and_of_open_bands():
    assert report(section="bandpass 1k q=10", **EXACT)["enbw_hz"] == pytest.approx(
        50 * math.pi, rel=1e-3
    )
    assert report(kind="highpass", passband="1k", order=2)["enbw_hz"] is None
    assert report(response="elliptic", passband="1k", order=4)["enbw_hz"] is None


@pytest.mark.parametrize("kind", ["bandpass", "bandstop"])
def test_half_power_edges_of_a_band(kind):
    found = report(kind=kind, passband="900:1300", order=4, **EXACT)
    assert found["half_power_hz"] == pytest.approx([900, 1300], rel=1e-4)


@pytest.mark.parametrize("kind", ["lowpass", "highpass", "bandpass"])
@pytest.mark.parametrize("topology", ["mfb", "sallen-key"])
def test_inverting_agrees_with_ngspice(kind, topology):
    built = design(section=f"{kind} 1k q=1", topology=topology)
    output = simulator.response(aftui.export(built, "spice"), [built.board.ideal.reference_hz])[0]
    assert built.inverting == (output.real < 0) == (topology == "mfb")


def test_phase_is_unwrapped_however_coarse_the_samples():
    cascade = design(passband="1k", order=10, **EXACT).assessment.circuit
    assert cascade.phase_degrees(np.array([0.01, 1e3, 1e8])) == pytest.approx(
        [0, -450, -900], abs=0.02
    )
    allpass = design(section="allpass 1k q=2", **EXACT).assessment.circuit
    assert np.diff(allpass.phase_degrees(np.array([0.01, 1e3, 1e8]))) == pytest.approx(
        [-180, -180], abs=0.01
    )


def test_bessel_group_delay():
    built = design(response="bessel", passband="1k", order=4, **EXACT)
    # With unit delay, order 4 is at half power at 2.1139 rad/s.
    assert built.assessment.circuit.group_delay(np.array([10.0, 300])) == pytest.approx(
        2.1139 / (math.tau * 1000), rel=1e-4
    )


def test_step_figures_against_closed_forms():
    tau = 1 / (math.tau * 1000)
    first = design(section="lowpass 1k", first_order="inverting", **EXACT).figures.time_response
    assert (first.rise_s, first.settling_s) == pytest.approx(
        (tau * math.log(9), tau * math.log(100)), rel=2e-3
    )
    assert first.impulse[10:] == pytest.approx(-np.exp(-first.times_s[10:] / tau) / tau, rel=5e-3)
    second = design(section="lowpass 1k q=2", **EXACT).figures.time_response
    assert second.overshoot_percent == pytest.approx(
        100 * math.exp(-math.pi / math.sqrt(15)), abs=0.02
    )


@pytest.mark.parametrize(
    "options",
    [
        LOWPASS | {"gbw": "30k", "phase_margin": 45, "output_resistance": 300},
        {"kind": "highpass", "passband": "1k", "order": 3},
        {"kind": "bandpass", "passband": "900:1100", "order": 4},
    ],
)
def test_step_response_against_an_ngspice_transient(options):
    built = design(**options)
    ours = built.figures.time_response
    end = ours.times_s[-1]
    deck = aftui.export(built, "spice").replace("DC 0 AC 1", "PWL(0 0 1n 1)")
    theirs = simulator.run(
        deck, [f"tran {end / 20_000} {end} 0 {end / 20_000}", "wrdata result v(out)"]
    )
    assert ours.step[5:] == pytest.approx(np.interp(ours.times_s[5:], *theirs.T), abs=3e-3)


def test_a_filters_own_phase_is_no_inversion():
    assert not design(kind="highpass", passband="10k", stopband="5k", max_frequency="20k").inverting
    assert not design(section="highpass 20; lowpass 1k q=3; lowpass 2k").inverting
