"""The yield in every verdict, where most boards land, and the tolerance of single parts."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest
import simulator
from every_circuit import saved_with
from helpers import EXACT, LOWPASS, LOWPASS_FLAGS, command, design, refusal, report

import aftui
from aftui.requirements.most_boards import Range
from aftui.result.yields import frequency_range_text, percent_text
from aftui.views.verdict import fitted_verdict, verdict_line

ONE_POLE = {"section": "lowpass 1k", "resistor_tolerance": 0, **EXACT}
EASY = {"passband": "1k", "stopband": "4k", "ripple": 3, "attenuation": 20, "order": 4}


def colour(built):
    return verdict_line(built).badge.style.split()[-1]


@pytest.mark.parametrize("percent", [2, 2.5, 5, 20])
def test_the_quick_yield_against_a_closed_form(percent):
    # Only C moves, and the curve is furthest off at its lowest judged point, 20 dB down.
    low, high = (math.sqrt((100 * 10 ** (side * 0.02) - 1) / 99) for side in (-1, 1))
    expected = min(100 * (high - low) / (2 * percent / 100), 100)
    tally = design(**ONE_POLE, capacitor_tolerance=percent).tally
    assert tally.yield_percent == pytest.approx(expected, abs=3.5)
    assert np.ptp(tally.interval_percent) <= 6
    assert (tally.runs < 300) == (expected == 100)


def test_the_json_always_has_a_yield_and_a_monte_carlo_only_when_asked():
    found, again = (report(**LOWPASS, capacitor_tolerance=1) for _ in range(2))
    assert found == again and (found["meets_yield"], found["monte_carlo"]) == (None, None)
    with_runs = report(**LOWPASS, capacitor_tolerance=1, runs=2000)
    assert with_runs["monte_carlo"]["runs"] == 2000
    assert found["yield_percent"] == pytest.approx(with_runs["yield_percent"], abs=4)
    assert found["most_boards"].keys() == {*found["measured"], "half_power_hz"}
    centred = design(**EASY, centring="full")
    assert centred.tally.runs == 2000
    assert json.loads(aftui.export(centred, "json"))["monte_carlo"] is None


def test_most_boards_against_closed_forms():
    # The corner is at 1 kHz / factor, and the middle 95% of factors are within 4.75%.
    (corner,) = report(**ONE_POLE)["most_boards"]["half_power_hz"]
    assert corner == pytest.approx([1e3 / 1.0475, 1e3 / 0.9525], rel=2e-3)


@pytest.mark.parametrize("section", ["bandpass 1k q=40", "notch 1k q=2", "highpass 1k q=0.7"])
def test_half_power_points_against_ngspice(section):
    # Only C1 moves, so the ranges end at the boards that have it 4.75% low and high.
    built = design(section=section, resistor_tolerance=0, capacitor_tolerance=0, tolerance="C1=5")
    ends = []
    for factor in (0.9525, 1.0475):
        alter = f"alter C1 = {built.parts['C1'] * factor:.9g}"
        commands = [alter, "ac dec 3000 30 30k", "wrdata result vdb(out)"]
        frequencies, gains = simulator.run(aftui.export(built, "spice"), commands).T
        ends.append(frequencies[np.flatnonzero(np.diff(gains > gains.max() - 3.0103))])
    expected = np.sort(ends, axis=0).T
    assert np.array(built.figures.most_boards.half_power_hz) == pytest.approx(expected, rel=3e-3)


def test_green_needs_most_boards_and_amber_says_so_in_words():
    good, poor = design(**EASY), design(**LOWPASS, capacitor_tolerance=1)
    assert (colour(good), good.warnings) == ("green", ())
    assert fitted_verdict(good, 80).plain.startswith(" PASS  100% of boards")
    assert colour(poor) == "yellow" and poor.meets_spec
    share = f"{poor.tally.yield_percent:.0f}% of boards"
    assert fitted_verdict(poor, 80).plain.startswith(f" PASS  only {share}")
    assert f"Only {share} meet the spec; ripple fails most." in poor.warnings
    done = command(f"design {LOWPASS_FLAGS}")
    assert done.exit_code == 0 and "aftui tradeoffs" in done.stdout


def test_a_circuit_that_would_oscillate_is_never_green():
    old = saved_with("biquad-bandpass")
    assert old.meets_spec and colour(old) == "yellow"
    assert "would oscillate" in fitted_verdict(old, 80).plain


@pytest.mark.parametrize(("target", "reached"), [(30, True), (99, False)])
def test_a_target_takes_the_place_of_90_per_cent(target, reached):
    built = design(**ONE_POLE, target_yield=target)  # 46% by the closed form
    found = json.loads(aftui.export(built, "json"))
    assert (found["meets_spec"], found["meets_yield"]) == (True, reached)
    assert colour(built) == ("green" if reached else "yellow")


def test_a_textbook_design_shows_its_edge_until_a_limit_is_set():
    plain = design(**ONE_POLE)
    assert "95% of boards: edge 0.95 to 1.05 kHz" in fitted_verdict(plain, 80).plain
    assert (colour(plain), plain.warnings) == ("green", ())
    limited = design(**ONE_POLE, gain_tolerance=0.1)
    assert colour(limited) == "yellow" and "edge" not in fitted_verdict(limited, 80).plain


def test_a_few_lucky_runs_do_not_make_the_verdict_green():
    lucky = design(**LOWPASS, capacitor_tolerance=1, runs=1)
    assert lucky.spread.yield_percent == 100 and colour(lucky) == "yellow"


def test_a_textbook_design_whose_boards_are_far_off_tune_is_amber():
    narrow = design(kind="bandpass", center="1k", q=50, order=4)
    assert colour(narrow) == "yellow" and "detune this filter" in narrow.warnings[0]
    assert "95%" in fitted_verdict(narrow, 80).plain


def test_a_board_on_a_rail_yields_nothing():
    built = design(**EASY, gain=40, offset_voltage=0.1, runs=50)
    assert built.assessment.saturates and built.assessment.verdict.passes
    assert (built.tally.passed, built.tally.worst_limit) == (0, "saturation")


def test_figures_never_round_to_what_they_miss():
    assert [percent_text(p, 90) for p in (26.6, 89.7, 90, 99.8)] == ["27", "89", "90", "99"]
    assert frequency_range_text(Range(999.6, 1000.4)) == "0.9996 to 1.0004 kHz"


def test_one_parts_tolerance_reaches_the_yield_and_the_parts_list():
    assert design(**ONE_POLE, tolerance="C1=2").tally.yield_percent == 100
    built = design(passband="1k", order=2, kind="highpass", pin="C1=10n C2=10n", tolerance="C2=1")
    rows = list(csv.DictReader(aftui.export(built, "csv").splitlines()))
    capacitors = [(r["Reference"], r["Tolerance"]) for r in rows if r["Value"] == "10nF"]
    assert capacitors == [("C1", "5%"), ("C2", "1%")]


def test_a_tolerance_for_a_missing_part_is_refused_but_a_saved_design_opens():
    lacks = "this circuit has no C9; it has C1 to C4"
    assert refusal(**EASY, tolerance="C9=1") == f"tolerance: {lacks}"
    saved = design(**EASY)
    aftui.save(saved, "f.toml")
    Path("f.toml").write_text('tolerance = "C9=1"\n' + Path("f.toml").read_text())
    opened = aftui.load("f.toml")
    assert opened.parts == saved.parts and lacks in opened.warnings[0]
