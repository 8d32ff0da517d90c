"""Real op-amps: verdict, bandwidth, levels and noise."""

import math
import re

import numpy as np
import pytest
import random_specs
import simulator
from helpers import EXACT, LOWPASS, design, report

import aftui
from aftui.spec.presets import PRESETS

FAST_LOWPASS = LOWPASS | {"passband": "20k", "stopband": "42k"}


@pytest.mark.parametrize("seed", range(16))
def test_the_verdict_with_a_real_opamp_is_true(seed):
    simulator.assert_verdict_is_true(
        design(**random_specs.everyday(seed), opamp=list(PRESETS)[seed % len(PRESETS)])
    )


def test_the_model_against_a_closed_form():
    built = design(section="lowpass 100M gain=20", gbw="3M", open_loop_gain=106, **EXACT)
    s = 1j * np.array([1e3, 3e5, 3e6])
    expected = 1 / (1 + s / 1e8) / (0.1 + 10 ** (-106 / 20) + s / 3e6)
    assert built.response(s.imag) == pytest.approx(expected, rel=1e-6)


def test_a_failing_opamp_is_blamed_with_its_stage():
    built = design(**FAST_LOWPASS, opamp="LM358")
    # The third stage has the highest Q.
    assert built.warnings[0].startswith(
        "The LM358 op-amp makes this design fail, most of all in stage 3"
    )


def test_a_slow_opamp_can_make_a_stage_oscillate():
    built = design(section="allpass 20k q=30", opamp="LM358")
    assert not built.assessment.verdict.stable and "unstable" in built.warnings[0]
    deck = aftui.export(built, "spice").replace("DC 0 AC 1", "PWL(0 0 1u 1m 10u 1m 11u 0)")
    ringing = np.abs(simulator.run(deck, ["tran 0.2u 2m 0 0.2u", "wrdata result v(out)"])[:, 1])
    assert ringing[-1000:].max() > 10 * ringing[:1000].max()


@pytest.mark.parametrize("opamp", ["ideal", "TL072"])
@pytest.mark.parametrize("topology", ["sallen-key", "mfb"])
def test_the_least_gain_bandwidth_is_where_the_verdict_turns(opamp, topology):
    options = LOWPASS | {"opamp": opamp, "topology": topology}
    built = design(**options)
    least = built.figures.min_gbw_hz
    for factor in (0.97, 1, 3):
        slower = design(**options, gbw=least * factor, pin=built.parts)
        simulator.assert_verdict_is_true(slower)
        assert slower.meets_spec == (factor >= 1)


def test_no_bandwidth_saves_a_circuit_that_fails_anyway():
    assert report(**LOWPASS, order=3)["min_gbw_hz"] is None


def test_peak_gain_at_every_opamp_output_against_ngspice():
    built = design(
        **LOWPASS | {"response": "elliptic"},
        opamp="TL072",
        gain=6,
        supply=12,
        rail_margin=1,
        offset_voltage=0,
        signal=2,
    )
    room, deck = built.figures.headroom, aftui.export(built, "spice")
    peaks = {}
    for name, net in re.findall(r"(?m)^X(U\d+) \S+ \S+ (\S+)", deck):
        peaks[name] = simulator.run(deck, ["ac dec 1000 10 200k", f"wrdata result mag(v({net}))"])[
            :, 1
        ].max()
    assert {level.opamp: level.peak_gain for level in room.levels} == pytest.approx(peaks, rel=2e-3)
    assert room.largest_input_v == pytest.approx(5 / max(peaks.values()), rel=2e-3)
    assert f"{max(peaks, key=peaks.get)} clips" in " ".join(built.warnings)


def test_the_slew_rate_needed():
    built = design(passband="100k", order=1, signal=4, slew_rate=0.3, gbw="1G", **EXACT)
    needed = math.tau * 100e3 * 4 / math.sqrt(2) / 1e6
    assert built.figures.headroom.slew_v_per_us == pytest.approx(needed, rel=1e-3)
    assert "needs a slew rate of 1.78 V/µs; the op-amp has 0.3" in built.warnings[-1]


@pytest.mark.parametrize("opamp", ["ideal", "TL072", "OPA1612", "MCP6002"])
@pytest.mark.parametrize("seed", [0, 5, 10, 15])
def test_noise_within_2_percent_of_ngspice(seed, opamp):
    built = design(**random_specs.everyday(seed), opamp=opamp)
    ours = built.figures.noise
    low, high = ours.band_hz
    commands = [
        f"noise v(out) V1 dec 400 {low} {high}",
        "setplot noise1",
        "wrdata result onoise_spectrum",
    ]
    frequencies, density = simulator.run(aftui.export(built, "spice"), commands).T
    assert ours.total_vrms == pytest.approx(np.trapezoid(density**2, frequencies) ** 0.5, rel=0.02)
    assert ours.density == pytest.approx(
        np.interp(ours.frequencies_hz, frequencies, density), rel=0.02
    )
    assert math.hypot(*(rms for _, rms in ours.contributors)) == pytest.approx(ours.total_vrms)


def test_an_rc_has_kt_over_c_of_noise():
    found = report(section="lowpass 1k", pin="C1=10n", noise_band="0.01:100M")
    assert found["noise_vrms"] == pytest.approx(math.sqrt(1.380649e-23 * 300.15 / 10e-9), rel=5e-3)


def test_auto_avoids_a_cauer_section_that_would_clip_long_before_the_output():
    options = {"kind": "bandstop", "passband": "100:10k", "order": 4}
    assert report(**options)["max_input_v"] > 2
    forced = report(**options, topology="cauer")
    warning = next(line for line in forced["warnings"] if "clips first; topology biquad" in line)
    swing_db = 20 * math.log10(max(forced["peak_gains"].values()))
    assert f"swings {swing_db:.0f} dB" in warning
