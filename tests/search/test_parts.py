"""The search for standard parts, pins and the stock list."""

from pathlib import Path

import numpy as np
import pytest
import random_specs
import simulator
from helpers import EXACT, LOWPASS, codes, design, finding_of, refusal
from random_specs import CLASSIC, KINDS

import aftui
from aftui.response.approximation import least_order
from aftui.spec.part_kinds import PartKind
from aftui.spec.series import in_series, series_digits


def test_series_against_the_standard():
    assert series_digits("E3") == (100, 220, 470)
    assert series_digits("E12") == (100, 120, 150, 180, 220, 270, 330, 390, 470, 560, 680, 820)
    assert series_digits("E96")[:5] + series_digits("E96")[-2:] == (
        100,
        102,
        105,
        107,
        110,
        953,
        976,
    )
    assert 920 in series_digits("E192") and 919 not in series_digits("E192")


@pytest.mark.parametrize("seed", range(48))
def test_everyday_specs_pass_in_ngspice_with_standard_parts_in_range(seed):
    built = design(**random_specs.everyday(seed))
    simulator.assert_verdict_is_true(built)
    assert built.meets_spec and built.order == least_order(built.spec)
    for name, value in built.parts.items():
        low, high = built.spec.offers[PartKind.of(name)].allowed
        assert in_series(value, "E96" if name[0] == "R" else "E12") and low <= value <= high


@pytest.mark.parametrize("poles", [3, 4])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("response", CLASSIC)
def test_every_response_and_kind_at_odd_and_even_orders(response, kind, poles):
    options = random_specs.edges(kind, 2000, 9, 0.3) | {"response": response, "ripple": 2}
    built = design(**options, attenuation=30, order=poles * len(options["passband"]), gain=-3)
    simulator.assert_verdict_is_true(built)
    assert built.meets_spec


@pytest.mark.parametrize("response", ["butterworth", "chebyshev1", "chebyshev2", "legendre"])
def test_order_50_in_ngspice(response):
    built = design(response=response, passband="1k", stopband="1.15k", ripple=1, order=50)
    # The stopband's lobes are so narrow that the simulator's sweep steps over their very tops.
    simulator.assert_verdict_is_true(built, within_db=0.05)
    assert built.meets_spec and built.order == 50


@pytest.mark.parametrize(
    ("resistors", "capacitors"), [("E24", "E6"), ("E192", "E3"), ("E12", "E24")]
)
def test_other_series(resistors, capacitors):
    built = design(**LOWPASS, resistors=resistors, capacitors=capacitors)
    assert built.meets_spec
    assert all(
        in_series(v, resistors if n[0] == "R" else capacitors) for n, v in built.parts.items()
    )


def test_the_same_spec_gives_the_same_parts_whatever_the_analysis():
    assert design(**LOWPASS).parts == design(**LOWPASS, gbw="50k", capacitor_tolerance=1).parts


def test_a_slow_opamp_may_change_the_impedance_but_never_f0_or_q():
    usual = design(**LOWPASS, **EXACT)
    slow = design(**LOWPASS, **EXACT, opamp="NE5532", gbw="50k")
    assert slow.parts != usual.parts
    for own, wanted in zip(slow.board.stage_sections, usual.board.ideal.sections, strict=True):
        assert own.poles == pytest.approx(wanted.poles, rel=1e-6)


def test_parts_are_mostly_comfortable():
    parts = [
        part for seed in range(32) for part in design(**random_specs.everyday(seed)).parts.items()
    ]
    liked = [1e3 <= v <= 1e5 if name[0] == "R" else 1e-10 <= v <= 1e-7 for name, v in parts]
    assert np.mean(liked) > 0.9


def test_a_sallen_key_stage_with_gain_stays_clear_of_oscillation():
    r1, r2, r3, r4, c1, c2 = design(section="lowpass 1k q=4 gain=12").stages[0].values
    passive, regenerated = 1 / (r1 * c2) + 1 / (r2 * c2), r4 / r3 / (r2 * c1)
    # 5% capacitors, one high and one low, leave it damped.
    assert passive / 1.05 > regenerated / 0.95


def test_a_narrow_range_is_kept():
    built = design(**LOWPASS, resistor_range="2k:20k", capacitor_range="1n:470n")
    assert built.meets_spec
    assert all(
        2e3 <= v <= 20e3 if n[0] == "R" else 1e-9 <= v <= 470e-9 for n, v in built.parts.items()
    )


def test_an_impossible_range_and_a_large_capacitor_are_named():
    built = design(section="lowpass 0.01", capacitor_range="10p:100u")
    assert (
        built.meets_spec
        and "C1" in built.warnings[0]
        and "too large for C0G or film" in built.warnings[0]
    )
    outside = design(section="lowpass 0.01", pin="C1=1u").warnings[0]
    assert outside.startswith("R1 (15.8 MΩ) is outside the resistor range")


TIGHT = {"passband": "1k", "stopband": 2512, "ripple": 0.1, "attenuation": 23.66}
TIGHT |= {"resistors": "E3", "capacitors": "E3"}


def test_the_order_goes_one_up_when_no_parts_meet_the_least():
    built = design(**TIGHT)
    assert (least_order(built.spec), built.order, built.meets_spec) == (5, 6, True)
    assert "raised to 6" in built.warnings[0]


def test_a_miss_says_which_limit_by_how_much_and_what_would_help():
    built = design(**TIGHT, order=5)
    simulator.assert_verdict_is_true(built)
    missed = next(check for check in built.assessment.verdict.checks if not check.passes)
    assert f"The {missed.limit.name} is {-missed.margin:.3g} dB" in built.warnings[0]
    assert "What would help, as tried: resistors E96" in " ".join(built.warnings)
    assert "Even the ideal curve misses" in " ".join(design(**LOWPASS, order=3).warnings)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        # Texas Instruments, Op Amps for Everyone, chapter 16.
        (
            {"passband": "50k", "order": 5, "pin": "C1=1n C2=820p C3=1.5n C4=330p C5=4.7n"},
            {"R1": 3183, "R2": 1866, "R3": 4415, "R4": 1447, "R5": 4514},
        ),
        (
            {
                "kind": "bp",
                "center": "1k",
                "q": 10,
                "order": 2,
                "gain": "2x",
                "pin": "C1=100n C2=100n",
            },
            {"R1": 7958, "R2": 80.38, "R3": 31831},
        ),
        (
            {
                "passband": "1 rad/s",
                "order": 3,
                "topology": "sallen-key-3",
                "pin": "R1=1 R2=1 R3=1",
            },
            {"C1": 1.3926, "C2": 3.5468, "C3": 0.20245},
        ),
        (
            {"passband": "1000 rad/s", "order": 2, "pin": "R1=10k R2=10k"},
            {"C1": 1e-7 / 2**0.5, "C2": 1e-7 * 2**0.5},
        ),
    ],
)
def test_pins_give_the_textbook_designs(options, expected):
    parts = design(**options, **EXACT).parts
    assert {name: parts[name] for name in expected} == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("response", ["chebyshev1", "elliptic"])
def test_any_one_part_can_be_pinned_and_the_rest_adapts(response):
    options = LOWPASS | {"response": response, "gain": 6}
    for name, value in design(**options).parts.items():
        built = design(**options, pin={name: value * 1.37})
        assert built.parts[name] == value * 1.37
        # Some resistors leave a Q to one E12 capacitor; then the reason is given.
        assert built.meets_spec or f"With {name} pinned, the nearest" in " ".join(built.warnings)
        assert design(**options, pin={name: value * 1.37}, capacitors="exact").meets_spec


@pytest.mark.parametrize(
    ("options", "pin"),
    [
        ({"section": "notch 50 q=2", "topology": "biquad"}, {"C3": 100e-9}),
        ({"section": "highpass 300 q=3", "topology": "biquad"}, {"C3": 22e-9}),
    ],
)
def test_a_pin_on_a_part_that_only_a_retired_circuit_has_gets_that_circuit(options, pin):
    built = design(**options, pin=pin)
    assert built.meets_spec and pin.items() <= built.parts.items()
    assert finding_of(built, "retired-circuit").remedy == {"pin": None}
    assert "retired-circuit" not in codes(design(**options))


@pytest.mark.parametrize(("passband", "order"), [("1k:4k", 4), ("300:3k", 2), ("1k:2k", 2)])
def test_a_biquad_band_stop_follows_its_curve_with_e12_resistors(passband, order):
    options = {"kind": "bandstop", "passband": passband, "order": order}
    built = design(**options, topology="biquad", resistors="E12")
    assert built.meets_spec and "retired-circuit" not in codes(built)
    hz = np.geomspace(30, 40e3, 300)
    ideal_db = built.board.ideal.gain_db(hz)
    built_db = simulator.decibels(simulator.response(aftui.export(built, "spice"), hz))
    assert built_db[ideal_db > -20] == pytest.approx(ideal_db[ideal_db > -20], abs=0.2)


def test_an_impossible_pin_gets_the_reason():
    assert "needs C3/C2 of at least 4, not 1" in refusal(
        passband="1k", order=3, topology="sallen-key", pin="C2=10n C3=10n"
    )
    assert "has no R9; it has R1 to R2" in refusal(passband="1k", order=2, pin="R9=1k")


def test_pinning_every_part_gives_that_circuits_verdict():
    built = design(passband="1k", order=2, pin="R1=10k R2=10k C1=10n C2=10n")
    assert built.parts == {"R1": 1e4, "R2": 1e4, "C1": 1e-8, "C2": 1e-8}
    assert not built.meets_spec and "leaving out the pins" in built.warnings[-1]
    assert "is f0 1.592 kHz, Q 0.5, gain 1." in built.warnings[-2]


def test_only_stock_values_are_used():
    resistors = [
        f"{d}e{e}" for d in (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82) for e in (2, 3)
    ]
    capacitors = ["1e-9", "2.2e-9", "4.7e-9", "1e-8", "4.7e-8", "1e-7"]
    Path("drawer.csv").write_text("\n".join(resistors + capacitors))
    built = design(**LOWPASS, stock="drawer.csv")
    assert built.meets_spec and set(built.parts.values()) <= set(map(float, resistors + capacitors))


def test_our_own_parts_list_is_a_stock_list():
    first = design(**LOWPASS, name="=1+1")
    aftui.export(first, "csv", "parts.csv")
    again = design(**LOWPASS, stock="parts.csv")
    assert again.meets_spec and set(again.parts.values()) <= set(first.parts.values())


def test_a_sparse_stock_is_searched_beyond_the_nearest_values():
    Path("drawer.csv").write_text("\n".join("1k 2k2 4k7 10k 22k 47k 4n7 10n 22n 100n".split()))
    assert design(passband="1k", stopband="5k", stock="drawer.csv").meets_spec


@pytest.mark.parametrize("match", ["passband", "stopband"])
@pytest.mark.parametrize("response", ["butterworth", "chebyshev1", "chebyshev2", "elliptic"])
def test_an_exactly_matched_limit_is_kept_with_standard_parts(response, match):
    built = design(**LOWPASS | {"response": response}, match=match)
    assert built.meets_spec and built.order == least_order(built.spec)
