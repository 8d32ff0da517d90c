"""Asking for more never gives less: the plain design, full centring, a target and the cure."""

import json
import re

import numpy as np
import pytest
import random_specs
import simulator
from helpers import LOWPASS, as_options, codes, command, counted_afresh, design, finding_of

import aftui
from aftui.search.goals.tradeoffs import tradeoffs
from aftui.spec.part_kinds import Stock

RUNS = 1000


def worth(built):
    """On the boards that every design of one spec is counted on."""
    return built.meets_spec, not built.assessment.resonance, built.tally.yield_percent


def with_a_real_opamp(seed):
    random = np.random.default_rng(seed)
    options = random_specs.everyday(seed) | {"attenuation": 20, "ripple": 1}  # for low orders
    edge_hz = max(np.ravel(options["passband"]))
    return options | {
        "gbw": float(edge_hz * random_specs.log_uniform(random, 100, 3000)),
        "phase_margin": float(random.choice([45, 60])),
        "output_resistance": float(random.choice([50, 300])),
        "input_capacitance": "8p",
        "capacitor_tolerance": float(random.choice([1, 2])),
        "runs": RUNS,
    }


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 8, 9, 12])
def test_asking_for_more_never_gives_less(seed):
    options = with_a_real_opamp(seed)
    plain, centred = design(**options), design(**options, centring="full")
    assert worth(centred) >= worth(plain)
    assert worth(design(**options, target_yield=(60, 90)[seed % 2])) >= worth(plain)


def test_a_target_that_the_plain_design_reaches_is_reached():
    options = {"response": "chebyshev1", "passband": "100k", "stopband": "400k", "ripple": 1}
    options |= {"attenuation": 99, "resistor_tolerance": 0.1, "capacitor_tolerance": 1}
    built = design(**options, opamp="OPA2365", topology="mfb", target_yield=90)
    assert built.meets_yield and "target-missed" not in codes(built)
    assert counted_afresh(built.assessment, 4000).yield_percent > 89


def test_a_target_never_settles_on_a_stage_that_rings():
    options = {"response": "chebyshev2", "passband": 3640, "stopband": 16274, "ripple": 1}
    options |= {"attenuation": 20, "gain": -10, "gbw": "10M", "phase_margin": 50}
    options |= {"output_resistance": 1500, "input_capacitance": "8p"}
    built = design(**options, target_yield=75)
    assert built.meets_spec and not built.assessment.resonance
    above_db = simulator.sweep_db(aftui.export(built, "spice"), 1e5, 1e8)
    assert above_db.max() < built.assessment.verdict.peak_db


def test_the_trade_offs_hold_a_row_as_good_as_the_plain_design_at_its_cost():
    options = with_a_real_opamp(0)
    plain = design(**options)
    assert plain.meets_spec
    rows = tradeoffs(aftui.Spec(**options), Stock()).rows
    assert rows[0].assessment.board.opamp_count <= plain.board.opamp_count
    assert rows[-1].yield_percent >= plain.tally.yield_percent


def test_the_cure_for_a_low_yield_is_cheap_and_its_options_build_it():
    low = design(**LOWPASS)
    cure = finding_of(low, "yield-cure")
    assert cure.remedy["order"] == "6" and "the same 3 op-amps" in cure.text
    assert finding_of(low, "low-yield").remedy == cure.remedy
    cured = design(**LOWPASS | as_options(cure.remedy))
    assert cured.board.opamp_count == low.board.opamp_count
    assert f"{cured.tally.yield_percent:.0f}% of boards" in cure.text
    assert "low-yield" not in codes(cured)


def test_a_few_runs_are_not_taken_for_a_yield():
    options = LOWPASS | {"capacitor_tolerance": 1}
    few, usual = design(**options, runs=3), design(**options)
    assert few.spread.runs == 3 and few.tally.yield_percent == usual.tally.yield_percent
    assert finding_of(few, "low-yield").text == finding_of(usual, "low-yield").text
    assert "few-runs" in codes(few)


def test_the_comparison_gives_no_plain_pass_to_a_board_that_rings():
    flags = "--kind highpass --passband 2260 --stopband 750 --ripple 0.5 --attenuation 30 --gbw 10M"
    flags += " --phase-margin 45 --output-resistance 1500 --input-capacitance 8p"
    assert "(rings)" in command(f"design {flags}").stdout
    assert re.search("Butterworth +RINGS", command(f"compare {flags}").stdout)
    row = json.loads(command(f"compare {flags} --json").stdout)[0]
    assert row["meets_spec"] and not row["works"]
