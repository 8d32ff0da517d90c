"""Figures as the reports and the exports give them, against closed forms."""

import csv
import math

import numpy as np
import pytest
from helpers import EXACT, LOWPASS, circuits, counted_afresh, design, report

import aftui
from aftui.spec.quantities import parse_quantity

TAU_S = 1 / (math.tau * 1000)  # the time constant of a pole at 1 kHz


def test_the_delay_spread_of_one_pole():
    # The delay, τ/(1 + (f/f0)²), halves over the passband.
    found = design(passband="1k", order=1, **EXACT).figures.curve
    assert found.delay_spread_s == pytest.approx(TAU_S / 2, rel=1e-3)


def test_the_shape_factor_of_a_high_pass_is_above_one_too():
    shape = ((1e6 - 1) / (10**0.6 - 1)) ** (1 / 8)
    found = design(kind="highpass", passband="1k", order=4, **EXACT).figures.curve
    assert found.shape_factor == pytest.approx(shape, rel=1e-3)


def test_a_ringing_step_settles_to_one_percent_of_its_final_value():
    damping = 1 / (2 * 5)
    ringing, angles = math.sqrt(1 - damping**2), np.linspace(0, 80, 80_000)
    errors = np.exp(-damping * angles) * np.sin(ringing * angles + math.acos(damping)) / ringing
    found = design(section="lowpass 1k q=5", **EXACT).figures.time_response
    assert found.settling_s == pytest.approx(angles[np.abs(errors) > 0.01][-1] * TAU_S, rel=5e-3)


def test_two_inverting_stages_do_not_invert():
    built = design(passband="1k", order=4, topology="mfb")
    assert circuits(built) == ["mfb-lowpass", "mfb-lowpass"]
    assert built.response(1).real > 0 and not built.inverting


def test_the_fastest_opamp_sets_the_slew_rate_in_volts_a_second():
    # At the edge, the first stage of a Butterworth has a gain of its Q, 0.54; the output 0.71.
    found = report(passband="1k", order=4, signal=2, topology="mfb", **EXACT)
    shares = np.linspace(0.01, 1, 1000)  # of the pass edge
    fastest = math.tau * 1000 * 2 * (shares / np.sqrt(1 + shares**8)).max()
    assert found["slew_rate_v_per_s"] == pytest.approx(fastest, rel=5e-3)


def test_json_gives_what_is_measured_and_not_what_was_asked():
    found = report(
        passband="1k", stopband="10k", order=1, ripple=2, attenuation=10, pin="R1=10k C1=10n"
    )
    lowest, edge, stop = (10 * math.log10(1 + (math.tau * f / 1e4) ** 2) for f in (10, 1e3, 1e4))
    expected = {"gain_db": -lowest, "ripple_db": edge - lowest, "attenuation_db": stop - lowest}
    assert found["measured"] == pytest.approx(
        expected | {"deviation_db": None, "phase_error_deg": None}, abs=1e-6
    )


def test_every_column_of_the_response_table():
    built = design(section="lowpass 1k", pin="R1=10k C1=10n")  # its pole is at 10,000 rad/s
    _, *rows = csv.reader(aftui.export(built, "response-csv").splitlines())
    frequencies, gains, phases, delays, ideal_gains = np.array(rows, float).T
    ratios = math.tau * frequencies / 1e4
    assert gains == pytest.approx(-10 * np.log10(1 + ratios**2), abs=1e-5)
    assert phases == pytest.approx(-np.degrees(np.arctan(ratios)), abs=1e-5)
    assert delays == pytest.approx(1e-4 / (1 + ratios**2), rel=1e-4)
    assert ideal_gains == pytest.approx(-10 * np.log10(1 + (frequencies / 1e3) ** 2), abs=1e-5)


def test_the_deck_keeps_the_digits_of_a_value():
    deck = aftui.export(design(section="lowpass 1k", pin="R1=12.3456789k"), "spice")
    (line,) = (line for line in deck.splitlines() if line.startswith("R1 "))
    assert parse_quantity(line.split()[-1]) == pytest.approx(12_345.6789, rel=1e-10)


@pytest.mark.parametrize("gain_db", [0.05, -0.05])
def test_a_parts_sensitivity_is_taken_at_the_worse_end_of_its_tolerance(gain_db):
    # The gain is R2/R1. Off centre already, it is hurt by R1 going one way and helped by the other.
    parts = {"R1": 1e4 / 10 ** (gain_db / 20), "R2": 1e4, "C1": TAU_S / 1e4}
    assessed = design(section="lowpass 1k", first_order="inverting", pin=parts).assessment
    losses = {found.part.reference: found.loss for found in assessed.figures.sensitivities}
    worse_end = 0.99 if gain_db > 0 else 1.01
    assert losses["R1"] == pytest.approx(abs(20 * math.log10(worse_end)))


@pytest.mark.parametrize(("tolerance", "warned"), [(0.75, False), (0.95, True)])
def test_the_tolerance_from_which_a_stage_can_oscillate(tolerance, warned):
    # With equal parts 1/Q = 3 − K = 0.05. Four resistors take about 6 times their tolerance from
    # it: R3 and R4 1.95 times each, R1 and R2 once each. That is all of it from 0.85%.
    parts = {"R1": 1e4, "R2": 1e4, "R3": 1e4, "R4": 1.95e4, "C1": 1e-8, "C2": 1e-8}
    built = design(
        section=f"lowpass {1e4 / math.tau} q=20 gain=2.95x",
        topology="sallen-key",
        pin=parts,
        resistor_tolerance=tolerance,
        capacitor_tolerance=0,
    )
    assert any("can oscillate" in warning for warning in built.warnings) == warned


def test_a_yield_below_its_target_is_said():
    built = design(section="lowpass 1k", target_yield=99, capacitor_tolerance=10, **EXACT)
    said = f"The yield, {built.spread.yield_percent:.1f}%, is below the target of 99%."
    assert said in built.warnings


def test_monte_carlo_sees_the_tips_of_the_ripple():
    # With perfect parts every board is the nominal one, which misses by a hair.
    assessed = design(**LOWPASS, order=7, match="passband", **EXACT).assessment
    ripple_db = assessed.verdict.ripple_db
    for limit_db, passed in ((ripple_db - 0.002, 0), (ripple_db + 0.002, 10)):
        spec = assessed.spec.but(ripple=limit_db, resistor_tolerance=0, capacitor_tolerance=0)
        assert counted_afresh(assessed.under(spec), 10).passed == passed
