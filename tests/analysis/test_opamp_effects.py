"""Each effect of the op-amp's model, against ngspice and closed forms."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import random_specs
import simulator
from helpers import LOWPASS, design, refusal, report

import aftui
from aftui.spec.opamps import FIGURE_OPTIONS
from aftui.spec.presets import PRESETS


def saved(stages, **options):
    """A design file with these stages, each a circuit's name and its parts."""
    lines = [f'{name} = "{value}"' for name, value in options.items()]
    for circuit, parts in stages:
        listing = ", ".join('{} = "{}"'.format(*part.split("=")) for part in parts.split())
        lines += ["[[stages]]", f'circuit = "{circuit}"', f"parts = {{ {listing} }}"]
    Path("saved.toml").write_text("\n".join(lines))
    return aftui.load("saved.toml")


def resting_volts(deck):
    return simulator.run(deck, ["op", "wrdata result v(out)"])[0, 1]


def transient(built, source, step, end):
    deck = aftui.export(built, "spice").replace("DC 0 AC 1", source)
    return simulator.run(deck, [f"tran {step} {end} 0 {step}", "wrdata result v(out)"]).T


@pytest.mark.parametrize("degrees", [30, 60, 85])
def test_the_second_pole_leaves_a_follower_its_phase_margin(degrees):
    built = saved([("rc-lowpass", "R1=1 C1=0.01p")], section="lowpass 100M", gbw="1M",
                  phase_margin=degrees)  # fmt: skip
    crossover_hz = 1e6 * math.sin(math.radians(degrees))
    closed = simulator.response(aftui.export(built, "spice"), [crossover_hz])[0]
    loop = closed / (1 - closed)
    assert (abs(loop), 180 + np.angle(loop, deg=True)) == pytest.approx((1, degrees), rel=1e-4)
    assert built.response(crossover_hz) == pytest.approx(closed, rel=1e-6)


def test_input_capacitance_adds_to_a_capacitor_even_with_ideal_gain():
    built = saved(
        [("rc-lowpass", "R1=100k C1=10p")], section="lowpass 159k", input_capacitance="5p"
    )
    expected = 1 / (1 + 1j * math.tau * 1e5 * 1e5 * 15e-12)
    assert built.response(1e5) == pytest.approx(expected)
    assert simulator.response(aftui.export(built, "spice"), [1e5]) == pytest.approx([expected])
    assert not built.meets_spec


@pytest.mark.parametrize("opamp", PRESETS)
def test_each_preset_with_a_source_and_a_load_against_ngspice(opamp):
    options = LOWPASS | {"response": "elliptic", "source_resistance": 600, "load_resistance": "2k"}
    built = design(**options, opamp=opamp)
    frequencies = np.geomspace(10, 3e7, 9)
    simulated = simulator.response(aftui.export(built, "spice"), frequencies)
    assert built.response(frequencies) == pytest.approx(simulated, rel=1e-4)


def test_a_figure_that_is_not_given_is_ideal():
    found = report(**LOWPASS, gbw="5M")
    assert (found["offset_v"], found["max_input_v"] > 4) == (0, True)
    deck = aftui.export(design(**LOWPASS, gbw="5M"), "spice")
    assert not re.search("second|offset|bias|Bout|noise", deck)


def test_offset_and_bias_against_a_closed_form():
    # A gain of 11: the plus input sees 50k, and the minus input 10k beside 100k.
    stages = [("rc-lowpass-gain", "R1=50k R2=10k R3=100k C1=10n")]
    options = {"section": "lowpass 318.3 gain=11x", "offset_voltage": "2m", "bias_current": "100n"}
    built = saved(stages, **options)
    from_bias = 11 * 100e-9 * (1e5 / 11 - 50e3)
    assert built.figures.offset_v == pytest.approx(22e-3 + abs(from_bias), rel=1e-6)
    deck = aftui.export(built, "spice")
    assert resting_volts(deck) == pytest.approx(22e-3 + from_bias, rel=1e-5)


@pytest.mark.parametrize("seed", range(0, 16, 3))
def test_the_worst_offset_adds_what_ngspice_finds_for_each_source(seed):
    built = design(**random_specs.everyday(seed), opamp="NE5532")
    deck = aftui.export(built, "spice")
    subcircuit = re.search(r"(?s)\.subckt.*\.ends", deck)[0]
    no_bias = re.sub(r"(?m)^Ibias.*\n", "", subcircuit)
    no_errors = re.sub(r"(Voffset.* DC) \S+", r"\1 0", no_bias)
    total = abs(resting_volts(re.sub(r"(Voffset.* DC) \S+", r"\1 0", deck)))
    for opamp in built.board.netlist.opamps:
        one = re.sub(rf"(?m)^(X{opamp.reference} .*) OPAMP", r"\1 ONE", deck)
        one = one.replace(subcircuit, f"{no_errors}\n{no_bias.replace('OPAMP', 'ONE')}")
        total += abs(resting_volts(one))
    assert built.figures.offset_v == pytest.approx(total, rel=1e-3)


def test_a_large_offset_is_named_with_its_cause():
    stages = [("rc-lowpass-gain", "R1=160k R2=1k R3=19k C1=100n")]
    built = saved(stages, section="lowpass 9.95 gain=20x", opamp="NE5532")
    assert resting_volts(aftui.export(built, "spice")) == pytest.approx(-1.58, abs=0.01)
    assert built.meets_spec
    assert built.warnings[0] == (
        "The DC offset takes 53% of the swing: U1's output can rest 1.6 V off zero, "
        "mostly from bias current in the resistors."
    )


def test_an_opamp_that_rests_on_its_rail_fails():
    built = design(passband="10", stopband="40", gain=66, opamp="LM358")
    assert not built.meets_spec and "to a rail" in built.warnings[0]
    deck = aftui.export(built, "spice")
    assert abs(resting_volts(deck)) == pytest.approx(3.5, abs=0.01)
    assert simulator.decibels(simulator.response(deck, [1])) < 0


@pytest.mark.parametrize(("opamp", "swing_v"), [("TL072", 3.4), ("MCP6002", 2.475)])
def test_the_deck_clips_where_the_largest_input_says(opamp, swing_v):
    built = design(passband="1k", order=2, opamp=opamp)
    assert built.figures.headroom.largest_input_v == pytest.approx(swing_v, abs=0.02)
    _, volts = transient(built, "SIN(0 4.9 50)", 1e-5, 0.04)
    assert (volts.min(), volts.max()) == pytest.approx((-swing_v, swing_v), abs=0.005)


@pytest.mark.parametrize("opamp", [{"opamp": "TL072"}, {"output_current": "40mA"}])
def test_output_current_limits_a_heavy_load(opamp):
    built = design(passband="1k", order=2, load_resistance=50, **opamp)
    assert built.figures.headroom.largest_input_v == pytest.approx(2, rel=0.02)
    assert any("U1 runs out of output current (40 mA)" in line for line in built.warnings)
    _, volts = transient(built, "SIN(0 3 50)", 1e-4, 0.008)
    assert volts.max() == pytest.approx(2, rel=0.01)
    assert design(passband="1k", order=2, load_resistance="10k", **opamp).warnings == ()


@pytest.mark.parametrize(
    "figures",
    [
        {"current_noise": "10p"},
        {"opamp_noise": "50n", "noise_corner": "300"},
        {"opamp": "OPA1612", "source_resistance": "1k"},
        {"opamp": "OPA2365"},
    ],
)
def test_current_noise_and_the_noise_corner_against_ngspice(figures):
    built = design(**LOWPASS, topology="mfb", **figures)
    ours = built.figures.noise
    commands = [
        "noise v(out) V1 dec 200 10 200k",
        "setplot noise1",
        "wrdata result onoise_spectrum",
    ]
    frequencies, density = simulator.run(aftui.export(built, "spice"), commands).T
    theirs = np.interp(ours.frequencies_hz, frequencies, density)
    assert ours.density == pytest.approx(theirs, rel=0.01)


def test_the_noise_corner_doubles_the_power_there():
    stages = [("rc-lowpass", "R1=0.01 C1=1p")]
    options = {"section": "lowpass 100M", "opamp_noise": "10n", "noise_corner": 100}
    noise = saved(stages, **options, noise_band="1:10k").figures.noise
    assert noise.total_vrms == pytest.approx(10e-9 * (9999 + 100 * math.log(1e4)) ** 0.5, rel=2e-3)


@pytest.mark.parametrize("topology", ["sallen-key", "mfb"])
def test_the_least_input_impedance_against_ngspice(topology):
    built = design(section="lowpass 1k q=5", topology=topology, source_resistance=100)
    (low, high), deck = built.board.ideal.signal_bands[0], aftui.export(built, "spice")
    commands = [f"ac dec 2000 {low} {high}", "wrdata result mag(v(s0)/i(V1))"]
    assert built.figures.min_input_ohm == pytest.approx(
        simulator.run(deck, commands)[:, 1].min(), rel=1e-3
    )


OLD_BIQUAD = ("biquad-bandpass", "R1=10k R2=10k R3=10k R4=10k R5=300k R6=300k C1=16n C2=16n")
OLD_HIGHPASS = ("mfb-highpass", "R1=7.5k R2=34k C1=100n C2=100n C3=100n")


def test_an_oscillation_is_named_with_its_stage_and_its_frequency():
    stages = [("rc-lowpass", "R1=1k C1=1n"), OLD_BIQUAD]
    built = saved(stages, section="lowpass 159k; bandpass 995 q=30", opamp="OPA2134")
    resonance = built.assessment.resonance
    assert not built.meets_spec
    assert re.match(
        r"The circuit is unstable: stage 2 .* oscillates at 3.\d+ MHz", built.warnings[0]
    )
    # From rest, the growing oscillation stays small for a few cycles, and so is still linear.
    deck = aftui.export(built, "spice").replace("DC 0 AC 1", "PWL(0 0 1n 1u)")
    deck = re.sub(r"(Voffset.* DC) \S+", r"\1 0", re.sub(r"(?m)^Ibias.*\n", "", deck))
    times, volts = simulator.run(deck, ["tran 1n 2u 0 1n", "wrdata result v(s2c)"]).T
    crossings = times[1:][volts[1:] * volts[:-1] < 0][-4:]
    assert 0.5 / np.diff(crossings).mean() == pytest.approx(resonance.frequency_hz, rel=0.03)


def test_ringing_is_laid_to_the_stage_that_rings():
    stages = [OLD_HIGHPASS, OLD_HIGHPASS]
    built = saved(stages, section="highpass 100 q=0.7; highpass 100 q=0.7", opamp="TL072")
    assert re.match(r"With this op-amp, stage 1 .* rings at", built.warnings[0])
    commands = ["ac dec 2000 10k 1Meg", "wrdata result vdb(out)"]
    frequencies, gains = simulator.run(aftui.export(built, "spice"), commands).T
    assert frequencies[gains.argmax()] == pytest.approx(
        built.assessment.resonance.frequency_hz, rel=0.01
    )


def test_a_saved_circuit_that_oscillates_keeps_its_parts_and_gets_the_way_out():
    built = saved([OLD_BIQUAD], section="bandpass 995 q=30")
    assert built.parts["R5"] == 300e3 and built.stages[0].circuit.name == "biquad-bandpass"
    assert built.warnings[0].startswith("With an ordinary op-amp of 20 MHz, stage 1 (Biquad")
    assert "--redesign" in built.warnings[1]


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_takes_its_default_supply_and_has_a_source_for_each_figure(name):
    opamp = aftui.Spec(**LOWPASS, opamp=name).opamp_model
    assert (opamp.least_supply_v or 0) <= opamp.supply_v <= opamp.most_supply_v
    known = {figure for figure in FIGURE_OPTIONS if getattr(opamp, figure) is not None}
    assert known == opamp.sources.keys() & FIGURE_OPTIONS.keys()


def test_the_supply_reads_back_and_is_held_to_the_presets_range():
    assert (aftui.Spec(**LOWPASS).supply, aftui.Spec(**LOWPASS).rail_margin) == (10, 0)
    assert aftui.Spec(**LOWPASS, opamp="MCP6002").but(opamp="TL072").supply == 10
    too_high = design(**LOWPASS, opamp="MCP6002", supply=10)
    assert "too high: the MCP6002 takes at most 6 V" in too_high.warnings[0]
    aftui.save(too_high, "f.toml")
    assert aftui.load("f.toml").spec.supply == 10
    starved = design(**LOWPASS, opamp="TL072", supply=3)
    assert not starved.meets_spec and "cannot swing at all" in starved.warnings[2]


def test_a_pass_that_rests_on_an_unknown_figure_says_so():
    stages = [("rc-lowpass", "R1=100k C1=10p")]
    built = saved(stages, section="lowpass 159k", opamp="NE5532", max_frequency="200k")
    assert built.meets_spec and "with a usual input-capacitance 5 pF" in built.warnings[0]


@pytest.mark.parametrize(
    ("option", "typed", "value"),
    [
        ("current_noise", "10 fA/√Hz", 10e-15),
        ("current_noise", "1.7p", 1.7e-12),
        ("bias_current", "-50nA", -50e-9),
        ("offset_voltage", "±3mV", 3e-3),
        ("phase_margin", "45deg", 45),
        ("output_current", "25m", 25e-3),
    ],
)
def test_the_figures_are_read_as_data_sheets_write_them(option, typed, value):
    spec = aftui.Spec(**LOWPASS, **{option: typed})
    assert getattr(spec, option) == pytest.approx(value)
    assert aftui.Spec(**spec.texts()) == spec


def test_a_figure_in_the_wrong_unit_is_refused():
    assert refusal(**LOWPASS, bias_current="3mV").startswith("bias-current: '3mV' is in V")


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_that_passes_has_more_than_the_least_bandwidth(name):
    built = design(passband="1k", stopband="4k", opamp=name)
    least = built.figures.min_gbw_hz
    assert built.meets_spec and least < PRESETS[name].gbw_hz
    slower, enough = (built.assessment.under(built.spec.but(gbw=least * k)) for k in (0.97, 1))
    assert (slower.meets_spec, enough.meets_spec) == (False, True)
