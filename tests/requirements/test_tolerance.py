"""Monte Carlo, sensitivities and the search for a yield."""

import math

import numpy as np
import pytest
import simulator
from helpers import EXACT, LOWPASS, as_options, circuits, counted_afresh, design, finding_of
from scipy import stats

import aftui
from aftui.requirements.sampler import Sampling

ROOMY = {"passband": "1k", "stopband": "3k", "ripple": 1, "attenuation": 30}


@pytest.mark.parametrize("opamp", ["ideal", "LM358"])
def test_yield_against_an_ngspice_monte_carlo(opamp):
    built = design(**LOWPASS, opamp=opamp, capacitor_tolerance=1, runs=20_000)
    sweeps = [
        "ac lin 100 10 1k",
        "wrdata result vdb(out)",
        "ac lin 3 2k 4k",
        "wrdata result vdb(out)",
    ]
    runs = 1500
    table = simulator.run(
        aftui.export(built, "spice"), simulator.monte_carlo_loop(built, runs, sweeps)
    )
    passed, stopped = np.split(table[:, 1].reshape(runs, 103), [100], axis=1)
    good = (np.ptp(passed, axis=1) <= 0.5) & (passed.max(axis=1) - stopped.max(axis=1) >= 40)
    share = np.mean(good & (np.abs(passed[:, 0]) <= 0.2))
    assert 0.1 < share < 0.9
    assert built.spread.yield_percent / 100 == pytest.approx(
        share, abs=3.5 * math.sqrt(0.25 / runs)
    )
    assert built.spread.worst_limit == "ripple"


def test_yield_and_envelope_against_a_closed_form():
    # Only C moves, and the curve is furthest off at its lowest judged point, 20 dB down.
    spread = design(section="lowpass 1k", resistor_tolerance=0, runs=40_000, **EXACT).spread
    low, high = (math.sqrt((100 * 10 ** (side * 0.02) - 1) / 99) for side in (-1, 1))
    assert spread.yield_percent == pytest.approx(100 * (high - low) / 0.1, abs=1)
    envelope = spread.envelope
    for edge, factor in ((envelope.lowest_db, 1.05), (envelope.highest_db, 0.95)):
        assert edge == pytest.approx(
            -10 * np.log10(1 + (envelope.frequencies_hz * factor / 1e3) ** 2), abs=1e-3
        )
    wilson = stats.binomtest(spread.passed, spread.runs).proportion_ci(method="wilson")
    assert spread.interval_percent == pytest.approx((100 * wilson.low, 100 * wilson.high))


def test_runs_are_seeded_and_made_only_when_asked():
    passed = [design(**ROOMY, runs=3000, seed=seed).spread.passed for seed in (1, 1, 2)]
    assert passed[0] == passed[1] != passed[2]
    assert design(**ROOMY).spread is None


def test_long_runs_report_progress_and_can_be_cancelled():
    built, shares = design(**ROOMY), []

    def progress(share):
        shares.append(share)
        if share > 0.01:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        built.assessment.count(Sampling(1_000_000), progress)
    assert shares[0] == 0 and shares[-2] <= 0.01 < shares[-1] < 0.02
    assert np.diff(shares) == pytest.approx(shares[1])


def test_the_most_sensitive_part_against_ngspice():
    built = design(**LOWPASS)
    first, *rest = built.figures.sensitivities
    ripples = []
    for factor in (0.95, 1.05):
        parts = built.parts | {first.part.reference: first.part.value * factor}
        ripples.append(simulator.measure(design(**LOWPASS, pin=parts))[1])
    assert (first.part.kind.noun, first.limit.name) == ("capacitor", "ripple")
    assert first.loss == pytest.approx(max(ripples) - built.assessment.verdict.ripple_db, abs=0.01)
    shares = [found.share for found in (first, *rest)]
    assert shares == sorted(shares, reverse=True)
    assert sorted(found.part.reference for found in (first, *rest)) == sorted(built.parts)


def test_a_target_yield_takes_the_lowest_order_that_reaches_it():
    options = ROOMY | {"topology": "sallen-key"}
    built = design(**options, target_yield=95)
    assert built.order > design(**options).order and "raised from 4" in built.warnings[0]
    assert counted_afresh(built.assessment, 20_000).yield_percent > 94.5
    lower = design(**options, order=built.order - 1, centring="full")
    assert lower.spread.yield_percent < 95


def test_a_target_yield_tries_other_circuits_unless_one_is_named():
    built = design(**LOWPASS, target_yield=90)
    assert built.meets_yield and built.board.netlist.has_ladder
    assert "the topology is ladder" in built.warnings[0]
    named = design(**LOWPASS, target_yield=90, topology="mfb", order=6)
    assert not named.meets_yield and all("mfb" in name for name in circuits(named))


def test_an_unreachable_yield_names_a_tolerance_that_would_do():
    options = LOWPASS | {"order": 5, "topology": "sallen-key"}
    built = design(**options, target_yield=99)
    assert built.spread.yield_percent < 99
    missed, cure = (finding_of(built, code) for code in ("target-missed", "yield-cure"))
    assert missed.text == "No design reaches a yield of 99%."
    cured = design(**options | as_options(cure.remedy))
    assert counted_afresh(cured.assessment, 5000).yield_percent > 98.5
