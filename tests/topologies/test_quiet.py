"""No circuit that can be chosen oscillates or rings with ordinary op-amps."""

import re
from contextlib import suppress

import numpy as np
import pytest
import random_specs
import simulator
from damping import LEAST_DAMPING, least_dampings
from every_circuit import CHOOSABLE, RETIRED, SPECS, saved_with
from helpers import PROJECT, circuits, design
from netlists import deck

import aftui
from aftui.files.spice_opamp import subcircuit
from aftui.spec.opamps import IDEAL, ordinary_opamp
from aftui.topologies.registry import CIRCUITS


@pytest.mark.parametrize("name", CHOOSABLE)
def test_a_circuit_that_can_be_chosen_is_well_damped(name):
    every, above = least_dampings(design(**SPECS[name]))
    assert every > 0 and above > LEAST_DAMPING


@pytest.mark.parametrize("name", RETIRED)
def test_a_retired_circuit_has_the_fault_that_it_names(name):
    built = saved_with(name)
    if "oscillates" in CIRCUITS[name].retired_because:
        assert least_dampings(built)[0] < 0
    else:
        # Far above f0, where the op-amp before it runs out of gain, it draws a leading current.
        commands = ["ac lin 1 100k 100k", "wrdata result i(V1)"]
        text = deck(built.board.netlist, "\n".join(subcircuit(IDEAL)))
        _, real, imaginary = simulator.run(text, commands)[0]
        assert -imaginary > 10 * abs(real)


def test_a_notch_with_much_gain_above_it_keeps_its_damping():
    built = design(section="notch 30k q=3 zero=7k", topology="biquad")
    assert least_dampings(built)[0] > 0


def ringing_after_a_pulse(built):
    """The most volts at any op-amp's output in ngspice, 10 µs after a short pulse of 1 mV."""
    netlist = built.board.netlist
    text = deck(netlist, "\n".join(subcircuit(ordinary_opamp(3e6))))
    text = re.sub(r"(?m)^V1 .*", "V1 in 0 PULSE(0 1m 0 10n 10n 100n 1)", text)
    outputs = " ".join(f"v({opamp.out})" for opamp in netlist.opamps)
    table = simulator.run(text, ["tran 5n 12u 10u", f"wrdata result {outputs}"])
    return np.abs(table[:, 1::2]).max()


def test_in_time_the_retired_biquad_oscillates_and_its_successor_does_not():
    old = saved_with("biquad-bandpass")
    new = aftui.design(old.spec)
    assert circuits(new) == ["fleischer-tow-bandpass"]
    assert ringing_after_a_pulse(old) > 0.1
    assert ringing_after_a_pulse(new) < 1e-6


def damping_in_ngspice(built, gbw_hz, frequency_hz):
    """From how the ringing after a pulse grows or dies: by exp(−2π·damping) in each period."""
    period_s = 1 / frequency_hz
    text = deck(built.board.netlist, "\n".join(subcircuit(ordinary_opamp(gbw_hz))))
    text = re.sub(r"(?m)^V1 .*", f"V1 in 0 PULSE(0 1m 0 10n 10n {period_s / 4} 1)", text)
    step_s = period_s / 400
    commands = [f"tran {step_s} {12 * period_s} 0 {step_s}", "wrdata result v(out)"]
    seconds, volts = simulator.run(text, commands).T
    early, late = (np.ptp(volts[np.abs(seconds / period_s - at) < 1]) for at in (5, 11))
    return np.log(early / late) / (2 * np.pi * 6)


@pytest.mark.parametrize(
    ("section", "verb"),
    [("notch 10k q=8 zero=12k", "oscillates"), ("notch 5k q=8 zero=6k", "rings")],
)
def test_a_stage_that_only_a_slow_ordinary_opamp_undamps_is_warned_of(section, verb):
    built = design(section=section, topology="twin-t")
    resonance = built.assessment.resonance
    assert re.match(f"With an ordinary op-amp of 3 MHz, stage 1 .* {verb} at", built.warnings[0])
    slow, fast = (damping_in_ngspice(built, hz, resonance.frequency_hz) for hz in (3e6, 20e6))
    assert slow == pytest.approx(resonance.damping, abs=0.002)
    assert fast > 0.5 / (2 * 8)  # more than half the damping that a Q of 8 has


@pytest.mark.parametrize("seed", range(24))
def test_no_retired_circuit_is_chosen(seed):
    topology = ("biquad", "mfb", "sallen-key")[seed % 3]
    designs = [design(**random_specs.transfer_function(seed))]
    with suppress(aftui.AftuiError):  # only the biquad builds every section
        designs.append(design(**random_specs.everyday(seed) | {"gain": -10}, topology=topology))
    for built in designs:
        assert not set(circuits(built)) & set(RETIRED)


HIGHPASS_LADDER = {"kind": "highpass", "passband": 100, "stopband": 25, "topology": "ladder"}


@pytest.mark.parametrize("opamp", ["ideal", "OPA1612", "OPA2365", "LM4562"])
def test_a_high_pass_ladder_stays_quiet_with_capacitance_between_the_inputs(opamp):
    built = design(**HIGHPASS_LADDER, opamp=opamp)
    assert built.meets_spec and least_dampings(built)[1] > 0.15
    assert not built.assessment.resonance and not built.assessment.rests_on_unknown_figures


def test_a_saved_ladder_that_oscillates_opens_with_its_parts_and_is_called_out():
    old = aftui.load(PROJECT / "tests/data/oscillating-ladder.toml")
    assert old.parts["R4"] < 1.5 * old.parts["R5"]
    assert not old.meets_spec and old.tally.passed == 0
    # In ngspice, a pulse of 1 mV leaves it swinging long after.
    text = re.sub(r"(?m)^V1 .*", "V1 in 0 PULSE(0 1m 0 1n 1n 10n 1)", aftui.export(old, "spice"))
    table = simulator.run(text, ["tran 0.5n 15u 14u 0.5n", "wrdata result v(out)"])
    assert np.ptp(table[:, 1]) > 0.01
