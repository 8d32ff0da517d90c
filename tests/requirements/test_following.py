"""The phase limit, `frequency-tolerance` and the naming of a shift."""

import math

import numpy as np
import pytest
import simulator
from helpers import EXACT, LOWPASS, counted_afresh, design, report

import aftui
from aftui import Spec
from aftui.analysis.nodal import NodalAnalysis
from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.requirements.bandwidth import stage_to_blame
from aftui.requirements.shift import shift_of
from aftui.requirements.verdict import Requirements
from aftui.response.ideal_sections import ideal_response
from aftui.views import plots

PERFECT = {"resistor_tolerance": 0, "capacitor_tolerance": 0}
NARROW_BAND = {"kind": "bandpass", "center": 650, "bandwidth": 100, "order": 4, "gain": "10x"}


def built_as(built, asked, **options):
    """A board that is exactly the sections `built`, held to the sections `asked`."""
    ideal = ideal_response(Spec(section=asked, **PERFECT, **options), None)
    return Assessment(Board(Requirements(ideal), design(section=built, **EXACT).stages))


def moved(sections, ratio, **options):
    return built_as(sections.format(1000 * ratio), sections.format(1000), **options)


def allpass_error_deg(ratio):
    """The phase is −2·atan(f/f0), and two such curves are furthest apart at √(f0·f0′)."""
    return abs(4 * math.degrees(math.atan(math.sqrt(ratio))) - 180)


@pytest.mark.parametrize("ratio", [1.01, 0.96, 1.65, 30])
def test_the_phase_error_of_a_moved_all_pass(ratio):
    assessed = moved("allpass {}", ratio)
    error = allpass_error_deg(ratio)
    gain, phase = assessed.verdict.checks
    assert phase.measured == pytest.approx(error, abs=1e-3)
    assert phase.at_hz == pytest.approx(1000 * math.sqrt(ratio), rel=0.01)
    assert gain.passes and assessed.verdict.passes == (error < 2)
    assert counted_afresh(assessed, 5).failures["phase"] == (0 if error < 2 else 5)


def test_the_words_and_the_margin_of_a_phase_miss():
    verdict = moved("allpass {}", 1.1).verdict
    phase = verdict.checks[1]
    assert phase.limit.summary(phase) == "phase 5.46 > 2 deg"
    assert phase.limit.miss(phase).startswith("The phase is 3.46 deg further from the ideal")
    nepers = math.radians(2 - allpass_error_deg(1.1))
    assert verdict.worst_margin == pytest.approx(20 * math.log10(math.exp(nepers)), abs=1e-3)


@pytest.mark.parametrize(("q", "ratio"), [(5, 1.2), (30, 1.3), (200, 0.9)])
def test_an_error_of_most_of_a_turn_does_not_wrap(q, ratio):
    shares = np.geomspace(0.5, 2, 200_000)
    ideal, built = (2 * np.arctan2(x / q, 1 - x**2) for x in (shares, shares / ratio))
    verdict = moved(f"allpass {{}} q={q}", ratio).verdict
    assert verdict.phase_error_deg == pytest.approx(np.degrees(abs(ideal - built).max()), abs=0.02)


def test_an_inversion_is_no_phase_error():
    options = {"section": "allpass 1k; lowpass 3k q=1", **EXACT}
    one, other = (design(**options, topology=name) for name in ("mfb", "sallen-key"))
    assert one.inverting != other.inverting
    assert (
        max(one.assessment.verdict.phase_error_deg, other.assessment.verdict.phase_error_deg) < 0.01
    )


def test_the_phase_error_with_a_real_opamp_against_ngspice():
    built = design(section="allpass 2k; allpass 5k", opamp="TL072")
    frequencies = np.geomspace(20, 5e5, 120)
    ideal = math.prod((1 - 1j * frequencies / f) / (1 + 1j * frequencies / f) for f in (2e3, 5e3))
    ratios = simulator.response(aftui.export(built, "spice"), frequencies) / ideal
    error = np.abs(np.degrees(np.unwrap(np.angle(ratios / np.sign(ratios[0].real))))).max()
    assessed = built.assessment
    assert assessed.verdict.phase_error_deg == pytest.approx(error, abs=0.01)
    general = assessed.board.requirements.judge(
        NodalAnalysis(assessed.board.netlist, assessed.circuit.opamp)
    )
    assert general.phase_error_deg == pytest.approx(error, abs=0.01)


def test_only_a_zero_in_the_right_half_plane_brings_the_limit():
    assert report(zeros="3000", poles="-1000", **EXACT)["measured"]["phase_error_deg"] < 0.01
    assert report(zeros="-3000", poles="-1000")["measured"]["phase_error_deg"] is None
    for options in (LOWPASS | {"response": "elliptic"}, {"section": "notch 1k q=2"}):
        assert design(**options).board.requirements.grid(4).ideal_curves.phase_degrees is None


@pytest.mark.parametrize(
    ("series", "values"), [("E3", (1, 2.2, 4.7)), ("E6", (1, 1.5, 2.2, 3.3, 4.7, 6.8))]
)
def test_the_search_finds_the_best_time_constant_of_an_all_pass(series, values):
    built = design(section="allpass 2053", resistors=series, capacitors=series)
    products = [r * c * decade for r in values for c in values for decade in (1e-6, 1e-5, 1e-4)]
    least = min(allpass_error_deg(math.tau * 2053 * product) for product in products)
    assert built.assessment.verdict.phase_error_deg == pytest.approx(least, abs=1e-3)
    assert built.meets_spec == (least < 2)


def test_the_least_gbw_and_the_sensitivities_count_the_phase():
    # The op-amp has a noise gain of 2, so it lags by atan(2f/GBW) at the top, 100 kHz.
    assessed = design(section="allpass 1k", **EXACT).assessment
    assert assessed.figures.min_gbw_hz == pytest.approx(2e5 / math.tan(math.radians(2)), rel=0.02)
    first = assessed.figures.sensitivities[0]
    assert (first.part.reference, first.limit.name) == ("C1", "phase")
    assert first.loss == pytest.approx(allpass_error_deg(0.95), abs=0.01)


def test_the_stage_that_lags_most_is_blamed():
    assessed = design(section="allpass 1k; highpass 10 gain=10x", gbw="20M").assessment
    assert [check.passes for check in assessed.verdict.checks] == [True, False]
    assert (
        stage_to_blame(assessed.board.requirements, assessed.board.netlist, assessed.circuit.opamp)
        == 1
    )


def test_the_passband_view_shows_the_phase_error_and_its_mask():
    built = design(section="allpass 1k", pin="R1=10k R2=10k R3=10k C1=10n")
    _, panel, _ = plots.passband(built, (500, 5e3)).panels
    (curve,) = panel.curves
    expected = 2 * np.degrees(np.arctan(curve.x / 1e3) - np.arctan(curve.x * math.tau / 1e4))
    assert curve.y == pytest.approx(expected, abs=1e-4)
    assert (panel.axis.unit, [shade.limit for shade in panel.shades]) == ("deg", [-2, 2])


SHAPES = [
    "lowpass {}",
    "highpass {} q=3",
    "bandpass {} q=80",
    "notch {} q=10",
    "allpass {}",
    "allpass {} q=100",
    "notch {0} q=8; allpass {0}",
    "bandpass {0} q=40; bandpass {0} q=40; allpass {0}",
]


@pytest.mark.parametrize("sections", SHAPES)
@pytest.mark.parametrize("ratio", [0.915, 1.1])
def test_a_moved_curve_is_named_and_passes_within_the_tolerance(sections, ratio):
    assessed = moved(sections, ratio)
    shift = shift_of(assessed.board.requirements, assessed.circuit)
    assert shift == pytest.approx((100 * (ratio - 1), 10), abs=0.01)
    for tolerance, passes in ((10, True), (5, False)):
        held = assessed.under(assessed.spec.but(frequency_tolerance=tolerance))
        assert held.verdict.passes == passes
        assert counted_afresh(held, 3).passed == (3 if passes else 0)
        assert (held.verdict.worst_margin == pytest.approx(0.2, abs=1e-3)) == passes


def test_what_is_left_of_a_move_beyond_the_tolerance():
    assessed = moved("lowpass {}", 1.1, frequency_tolerance=4)
    top = math.sqrt(99)  # 20 dB down, where the slope is steepest
    left_db = 10 * math.log10((1 + (0.96 * top) ** 2) / (1 + (top / 1.1) ** 2))
    assert assessed.verdict.measured["deviation"] == pytest.approx(left_db, abs=1e-3)
    allpass = moved("allpass {}", 1.1, frequency_tolerance=4)
    assert allpass.verdict.phase_error_deg == pytest.approx(allpass_error_deg(1.056), abs=1e-3)


def test_a_moved_peak_may_not_be_higher_than_the_ideal_one():
    assessed = built_as("bandpass 1035 q=100 gain=0.3", "bandpass 1k q=100", frequency_tolerance=20)
    assert assessed.verdict.measured["deviation"] == pytest.approx(0.3, abs=1e-3)
    assert counted_afresh(assessed, 3).passed == 0


@pytest.mark.parametrize(
    ("built", "asked"),
    [
        ("lowpass 1k", "lowpass 1k"),
        ("lowpass 1050 gain=0.5", "lowpass 1k"),
        ("bandpass 1k q=11", "bandpass 1k q=10"),
        ("lowpass 1k q=0.75", "lowpass 1k q=0.7"),
        ("allpass 1k q=2.4", "allpass 1k q=2"),
        ("lowpass 5k", "lowpass 1k"),
    ],
)
def test_a_pass_or_any_other_miss_is_no_shift(built, asked):
    assessed = built_as(built, asked)
    assert shift_of(assessed.board.requirements, assessed.circuit) is None


def test_an_opamp_that_pulls_a_band_down():
    options = NARROW_BAND | {"opamp": "TL072", "gain_tolerance": 0.2}
    built = design(**options)
    shift = shift_of(built.board.requirements, built.assessment.circuit)
    frequencies = np.linspace(550, 750, 2000)
    gains = simulator.sweep_db(aftui.export(built, "spice"), 550, 750)[:-2]
    low, high = frequencies[gains > gains.max() - 3.0103][[0, -1]]
    asked_hz = math.sqrt(math.prod(built.spec.pass_edges))
    assert shift.percent == pytest.approx(100 * (math.sqrt(low * high) / asked_hz - 1), abs=0.03)
    eased = design(**options, frequency_tolerance=shift.frequency_tolerance)
    assert eased.meets_spec and eased.parts == built.parts
    for shown, crosses in ((built, True), (eased, False)):
        panel = plots.passband(shown, built.board.ideal.tracked_bands[0]).panels[1]
        assert (np.abs(panel.curves[0].y).max() > panel.shades[1].limit) == crosses


def test_the_search_uses_the_tolerance_when_coarse_parts_need_it():
    options = {"section": "lowpass 2053 q=2", "resistors": "E6", "capacitors": "E3"}
    assert not design(**options).meets_spec
    assert design(**options, frequency_tolerance=20).meets_spec


def test_a_spec_with_a_stopband_ignores_the_tolerance():
    plain, eased = design(**LOWPASS), design(**LOWPASS, frequency_tolerance=20)
    assert (eased.parts, eased.assessment.verdict.measured) == (
        plain.parts,
        plain.assessment.verdict.measured,
    )


def test_our_own_limit_allows_a_shift_within_a_tenth_of_a_step_and_says_so():
    built = design(**NARROW_BAND, opamp="TL072")
    assert built.meets_spec and "within 0.24% in frequency" in " ".join(built.warnings)
    for own in ({"frequency_tolerance": 0}, {"gain_tolerance": 0.2}):
        assert not design(**NARROW_BAND, opamp="TL072", **own).meets_spec
    assert not design(**NARROW_BAND, opamp="LM358").meets_spec
