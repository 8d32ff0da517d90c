"""Each limit on hand-made curves and on a real circuit, and a limit that is added from outside."""

import math

import numpy as np
import pytest
from helpers import EXACT, LOWPASS, design

from aftui import Spec
from aftui.requirements import verdict
from aftui.requirements.following import FollowsCurve
from aftui.requirements.grid import Curves, FrequencyGrid, Region
from aftui.requirements.limit import Check, Limit, Mask
from aftui.requirements.limits import Attenuation, Gain, Ripple, limits_for
from aftui.response.ideal_sections import ideal_response
from aftui.views import plots
from aftui.views.chart import Shade

# A first-order low-pass at 1 kHz. Only `FollowsCurve` looks at the ideal curve.
IDEAL = ideal_response(Spec(section="lowpass 1k", gain_tolerance=0.25), None)
REFERENCE, PASSBAND = Region([(10, 10)]), Region([(10, 1e3)])
STOPBANDS = Region([(0.1, 1), (2e3, 2e5)])
GRID = FrequencyGrid(
    IDEAL,
    {
        REFERENCE: np.array([10.0]),
        PASSBAND: np.array([10.0, 100, 300, 600, 1e3]),
        STOPBANDS: np.array([1.0, 2e3, 2e5]),
    },
)
# At the reference; over the passband; over the stopbands.
CURVES = [
    [6.1, 6.1, 6.0, 6.2, 6.1, 5.8, -50, -36.3, -60],
    [5.7, 5.7, 5.7, 6.5, 5.8, 5.6, -30, -45.0, -60],
    [6.5, 6.5, 6.5, 6.4, 5.0, 6.5, -50, -45.0, 7.5],
]
RIPPLE = Ripple(0.5, REFERENCE, PASSBAND)
ATTENUATION = Attenuation(40, PASSBAND, STOPBANDS)
GAIN = Gain(6, 0.2, REFERENCE)


def check_of(limit, curve):
    measured, margin = float(limit.measure(curve)), float(limit.margins(curve))
    return Check(limit, measured, margin, limit.worst_hz(curve))


def figures_of(limit, curves):
    """The figure, the margin and the worst frequency of each curve; a batch must agree."""
    checks = [check_of(limit, Curves(curves.grid, row)) for row in curves.gain_db]
    assert limit.measure(curves).tolist() == [check.measured for check in checks]
    assert limit.margins(curves).tolist() == [check.margin for check in checks]
    return np.array([(check.measured, check.margin, check.at_hz) for check in checks])


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (RIPPLE, [(0.4, 0.1, 1e3), (0.9, -0.4, 300), (1.5, -1, 600)]),
        (ATTENUATION, [(42.5, 2.5, 2e3), (36.5, -3.5, 1), (-1, -41, 2e5)]),
        (GAIN, [(6.1, 0.1, 10), (5.7, -0.1, 10), (6.5, -0.3, 10)]),
    ],
)
def test_figure_margin_and_worst_frequency(limit, expected):
    assert figures_of(limit, Curves(GRID, np.array(CURVES))) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("limit", "met", "missed", "miss"),
    [
        (
            RIPPLE,
            "ripple 0.40 ≤ 0.5 dB",
            "ripple 0.90 > 0.5 dB",
            "The ripple is 0.4 dB over its limit, at worst near 300 Hz.",
        ),
        (
            ATTENUATION,
            "stop 42.5 ≥ 40 dB",
            "stop 36.50 < 40 dB",
            "The attenuation is 3.5 dB short at 1 Hz.",
        ),
        (
            GAIN,
            "gain 6.10 in 5.8..6.2 dB",
            "gain 5.70 not in 5.8..6.2 dB",
            "The gain is 0.1 dB outside its tolerance.",
        ),
    ],
)
def test_words(limit, met, missed, miss):
    good, bad = (check_of(limit, Curves(GRID, np.array(row))) for row in CURVES[:2])
    assert (limit.summary(good), limit.summary(bad), limit.miss(bad)) == (met, missed, miss)


def test_rounding_is_forgiven_but_a_thousandth_of_a_decibel_is_not():
    rounded, over = (Check(RIPPLE, 0.5 + excess, -excess, 1e3) for excess in (1e-4, 1e-3))
    assert (rounded.passes, RIPPLE.summary(rounded)) == (True, "ripple 0.500 ≤ 0.5 dB")
    assert (over.passes, RIPPLE.summary(over)) == (False, "ripple 0.501 > 0.5 dB")


def test_masks_hang_from_the_passbands_peak():
    assert RIPPLE.gain_masks(6) == [Mask((10, 1e3), 5.5, False)]
    assert ATTENUATION.gain_masks(6) == [Mask((0.1, 1), -34, True), Mask((2e3, 2e5), -34, True)]
    assert GAIN.gain_masks(6) == []


def test_following_a_curve():
    limit = FollowsCurve(IDEAL, REFERENCE)
    frequencies = np.array([10.0, 1e3, 5e3])
    grid = FrequencyGrid(IDEAL, {limit.tracked: frequencies})
    errors_db = np.array([[0.05, 0.1, -0.02], [0.1, 0.2, -0.4], [0.3, 0, -0.1]])
    gains_db = errors_db - 10 * np.log10(1 + (frequencies / 1e3) ** 2)
    assert figures_of(limit, Curves(grid, gains_db)) == pytest.approx(
        np.array([(0.1, 0.15, 1e3), (0.4, -0.15, 5e3), (0.3, -0.05, 10)])
    )
    good, bad = (check_of(limit, Curves(grid, row)) for row in gains_db[:2])
    assert limit.summary(good) == "off ideal 0.10 ≤ 0.25 dB"
    assert limit.summary(bad) == "off ideal 0.40 > 0.25 dB"
    assert limit.miss(bad) == "The curve is 0.15 dB further from the ideal than allowed, at 5 kHz."
    band = pytest.approx((10, 1e3 * math.sqrt(99)), rel=1e-3)  # to 20 dB down
    plot = limit.error_plot(design(section="lowpass 1k").assessment.circuit, frequencies)
    assert plot.masks == [Mask(band, -0.25, False), Mask(band, 0.25, True)]
    assert limit.gain_masks(0) == []


@pytest.mark.parametrize(
    ("kind", "passband", "stopband", "passbands", "stopbands", "reference_hz"),
    [
        ("lowpass", "1k", "2k", [(10, 1e3)], [(2e3, 2e5)], 10),
        ("highpass", "2k", "1k", [(2e3, 2e5)], [(10, 1e3)], 2e5),
        ("bandpass", "1k:4k", "500:8k", [(1e3, 4e3)], [(5, 500), (8e3, 8e5)], 2e3),
        ("bandstop", "500:8k", "1k:4k", [(5, 500), (8e3, 8e5)], [(1e3, 4e3)], 5),
    ],
)
def test_where_each_kind_is_judged(kind, passband, stopband, passbands, stopbands, reference_hz):
    spec = Spec(kind=kind, passband=passband, stopband=stopband)
    ripple, attenuation, gain = limits_for(ideal_response(spec, 4)).judged
    assert ripple.passband.bands == attenuation.passband.bands == passbands
    assert attenuation.stopband.bands == stopbands
    assert gain.reference.bands == [(reference_hz, reference_hz)]


def first_order_stage(corner_hz, gain_db, **options):
    """An inverting low-pass with every part pinned: gain R2/R1, and corner 1/(2π·R2·C1)."""
    parts = {"R1": 1e4 / 10 ** (gain_db / 20), "R2": 1e4, "C1": 1 / (math.tau * 1e4 * corner_hz)}
    return design(first_order="inverting", pin=parts, **options)


def loss_db(frequency_hz, corner_hz):
    return 10 * math.log10(1 + (frequency_hz / corner_hz) ** 2)


def missed_limits(built):
    return [check.limit.name for check in built.assessment.verdict.checks if not check.passes]


@pytest.mark.parametrize(
    ("corner_hz", "gain_db", "missed"),
    [
        (2250, 0, []),
        (1950, 0, ["ripple"]),
        (2600, 0, ["attenuation"]),
        (2250, 0.21, ["gain"]),
        (2250, -0.21, ["gain"]),
    ],
)
def test_one_limit_alone_fails_a_design(corner_hz, gain_db, missed):
    limits = {"passband": "1k", "stopband": "10k", "ripple": 1, "attenuation": 12, "order": 1}
    built = first_order_stage(
        corner_hz, gain_db, **limits, resistor_tolerance=0, capacitor_tolerance=0, runs=20
    )
    assert (missed_limits(built), built.meets_spec) == (missed, not missed)
    lowest, edge, stop = (loss_db(frequency, corner_hz) for frequency in (10, 1e3, 1e4))
    assert built.assessment.verdict.measured == pytest.approx(
        {"ripple": edge - lowest, "attenuation": stop - lowest, "gain": gain_db - lowest}, abs=1e-6
    )
    assert [name for name, count in built.spread.failures.items() if count == 20] == missed
    assert built.spread.passed == (0 if missed else 20)


@pytest.mark.parametrize(("gain_db", "missed"), [(0.19, []), (-0.21, ["deviation"])])
def test_straying_from_the_ideal_curve_alone_fails_a_design(gain_db, missed):
    built = first_order_stage(1e3, gain_db, section="lowpass 1k")
    assert (missed_limits(built), built.meets_spec) == (missed, not missed)
    assert built.assessment.verdict.measured["deviation"] == pytest.approx(abs(gain_db))


def test_instability_alone_fails_a_design_and_every_board():
    # With equal parts 1/Q = 2 − R4/R3. So Q is −5, which has the very curve of a Q of 5.
    parts = {"R1": 1e4, "R2": 1e4, "R3": 1e4, "R4": 2.2e4, "C1": 1e-8, "C2": 1e-8}
    built = design(
        section=f"lowpass {1e4 / math.tau} q=5 gain=3.2x",
        topology="sallen-key",
        pin=parts,
        resistor_tolerance=0,
        capacitor_tolerance=0,
        runs=20,
    )
    assert (missed_limits(built), built.meets_spec) == ([], False)
    assert (built.spread.passed, built.spread.failures) == (0, {"deviation": 0, "stability": 20})


def test_the_verdict_finds_the_very_tips_of_the_ripple():
    # An even order has its peaks and dips inside the band, wherever the samples fall.
    built = design(**LOWPASS, order=8, match="passband", **EXACT)
    swept_db = 20 * np.log10(np.abs(built.response(np.linspace(10, 1e3, 50_000))))
    assert built.assessment.verdict.peak_db == pytest.approx(swept_db.max(), abs=1e-6)
    assert built.assessment.verdict.ripple_db == pytest.approx(np.ptp(swept_db), abs=1e-5)


SKIRT_HZ = 1500.0  # between the bands of LOWPASS, where none of the usual limits looks


class Skirt(Limit):
    """The gain at one frequency stays on one side of a level."""

    name = "skirt"
    least_margin_unit = 0.1

    def __init__(self, level_db, is_ceiling):
        self.level_db = level_db
        self.is_ceiling = is_ceiling
        self.regions = [Region([(SKIRT_HZ, SKIRT_HZ)])]

    def measure(self, curves):
        return curves.gain_in(self.regions[0])[..., 0]

    def margin_of(self, measured):
        return self.level_db - measured if self.is_ceiling else measured - self.level_db

    def worst_hz(self, curve):
        return SKIRT_HZ

    def summary(self, check):
        return f"skirt {check.figure()} dB"

    def eased_for(self, check):
        return "attenuation", check.measured

    def miss(self, check):
        return f"The skirt is {check.shortfall} out."

    def gain_masks(self, peak_db):
        return [Mask((SKIRT_HZ, SKIRT_HZ), self.level_db, self.is_ceiling)]


def test_a_new_limit_reaches_the_verdict_the_yield_the_plot_and_the_search(monkeypatch):
    options = LOWPASS | {"order": 5, "resistors": "E24"}
    plain = design(**options)
    built_db = 20 * math.log10(abs(plain.response(SKIRT_HZ)))
    ideal_db = plain.board.ideal.gain_db(np.array([SKIRT_HZ]))[0]
    is_ceiling = built_db > ideal_db  # the side that the usual parts miss, whichever they are

    def with_skirt(ideal):
        usual = limits_for(ideal)
        return usual._replace(judged=[*usual.judged, Skirt(ideal_db, is_ceiling)])

    monkeypatch.setattr(verdict, "limits_for", with_skirt)

    same_parts = design(
        **options, pin=plain.parts, resistor_tolerance=0, capacitor_tolerance=0, runs=20
    )
    assert (missed_limits(same_parts), same_parts.meets_spec) == (["skirt"], False)
    assert f"The skirt is {abs(built_db - ideal_db):.3g} dB out." in same_parts.warnings
    assert (same_parts.spread.passed, same_parts.spread.failures["skirt"]) == (0, 20)
    shades = plots.bode(same_parts, (100, 1e4)).panels[0].shades
    assert Shade(SKIRT_HZ, SKIRT_HZ, ideal_db, 1 if is_ceiling else -1) in shades

    searched = design(**options)
    assert searched.meets_spec and searched.parts != plain.parts
    assert (20 * math.log10(abs(searched.response(SKIRT_HZ))) < ideal_db) == is_ceiling


class SkirtPhase(Skirt):
    """The phase's cosine at one frequency stays below a level that it cannot reach."""

    def __init__(self):
        super().__init__(2.0, is_ceiling=True)
        self.regions = [Region([(SKIRT_HZ, SKIRT_HZ)], has_phase=True)]

    def measure(self, curves):
        return np.cos(np.radians(curves.phase_in(self.regions[0])[..., 0]))


@pytest.mark.parametrize("more", [{}, {"centring": "full"}, {"topology": "ladder"}])
def test_a_new_limit_on_the_phase_breaks_neither_centring_nor_ladders(monkeypatch, more):
    def with_phase(ideal):
        usual = limits_for(ideal)
        return usual._replace(judged=[*usual.judged, SkirtPhase()])

    monkeypatch.setattr(verdict, "limits_for", with_phase)
    built = design(**LOWPASS | {"stopband": "2.01k"}, **more)  # no other test has cached its aim
    cosine = np.cos(np.angle(built.response(SKIRT_HZ)))
    assert built.meets_spec and built.tally.failures["skirt"] == 0
    assert abs(built.assessment.verdict.measured["skirt"]) == pytest.approx(abs(cosine), abs=1e-6)
