"""`topology ladder`, from a spec to every output."""

from dataclasses import replace

import numpy as np
import pytest
import simulator
from driver import running
from helpers import EXACT, LOWPASS, circuits, design, refusal
from qucs_sheet import Sheet

import aftui
from aftui.search.goals.compare import compare
from aftui.search.ladder.scope import can_be_ladder
from aftui.spec.part_kinds import Stock
from aftui.spec.series import in_series
from aftui.tui.catalogue import VIEWS

HIGHPASS = LOWPASS | {"kind": "highpass", "passband": "2k", "stopband": "1k"}
BOTH = pytest.mark.parametrize("spec", [LOWPASS, HIGHPASS], ids=["lowpass", "highpass"])


def ladder(**options):
    """Without the trials for advice, which take long."""
    return replace(design(topology="ladder", **options), advice=())


@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
@pytest.mark.parametrize(
    ("response", "order", "gain"),
    [("butterworth", 1, 0), ("chebyshev1", 2, -30), ("bessel", 5, 6), ("legendre", 4, 50)],
)
def test_exact_parts_give_the_textbook_curve_in_ngspice_and_qucs(kind, response, order, gain):
    built = ladder(kind=kind, response=response, order=order, passband="1k", gain=gain, **EXACT)
    frequencies = np.geomspace(300, 3000, 7)
    simulated = simulator.response(aftui.export(built, "spice"), frequencies)
    wanted = built.board.ideal.gain_db(frequencies)
    assert simulator.decibels(simulated) == pytest.approx(wanted, abs=0.002)
    assert built.meets_spec and built.order == order
    if kind == "lowpass":
        assert built.inverting == (built.response(1).real < 0)
    for ideal, (_, made) in zip(
        built.board.ideal.sections, built.board.built_sections, strict=True
    ):
        assert (made.f0_hz, made.q or 0) == pytest.approx((ideal.f0_hz, ideal.q or 0), rel=1e-3)

    sheet = Sheet(aftui.export(built, "qucs"))
    assert sheet.faults() == []
    assert simulator.response(sheet.deck(), frequencies) == pytest.approx(simulated, rel=1e-4)
    assert simulator.is_stable(sheet.netlist(), built.board.ideal.sections[0].omega)


@BOTH
def test_the_verdict_with_standard_parts_and_a_real_opamp_is_ngspices(spec):
    built = ladder(**spec, opamp="NE5532", gain=6, source_resistance=600, load_resistance="2k")
    simulator.assert_verdict_is_true(built)
    assert built.assessment.ideal_opamp_verdict.passes and not built.assessment.rings
    assert all(in_series(v, "E96" if n[0] == "R" else "E12") for n, v in built.parts.items())


@BOTH
def test_far_more_boards_pass_than_of_a_cascade(spec):
    built = ladder(**spec, order=6, runs=1000)
    assert built.spread.yield_percent > 90
    assert built.spread.yield_percent > design(**spec, order=6, runs=1000).spread.yield_percent + 10


@BOTH
def test_a_saved_ladder_opens_with_the_same_parts_and_ideal_curve(spec, tmp_path):
    built = ladder(**spec, order=6, source_resistance=600)
    aftui.save(built, tmp_path / "ladder.toml")
    opened = aftui.load(tmp_path / "ladder.toml")
    assert opened.parts == built.parts and circuits(opened) == circuits(built)
    assert opened.board.ideal.sections == built.board.ideal.sections
    assert not opened.board.requirements.ideal_misses(opened.board.requirements.grid(8))


@BOTH
@pytest.mark.parametrize("pins", [{"C1": 22e-9}, {"R1": 4700, "C2": 4.7e-9}, {"R3": 15e3}])
def test_the_other_parts_adapt_to_pins(spec, pins):
    built = ladder(**spec, order=6, pin=" ".join(f"{name}={value}" for name, value in pins.items()))
    assert {name: built.parts[name] for name in pins} == pytest.approx(pins)
    assert built.meets_spec and built.assessment.resonance is None


@BOTH
def test_only_stocked_values_are_used(spec, tmp_path):
    ohms = [digits * decade for digits in (10, 15, 22, 33, 47, 68) for decade in (100, 1000)]
    nanofarads = [1, 2.2, 4.7, 10, 22, 47]
    rows = [*(f"{value} ohm" for value in ohms), *(f"{value}nF" for value in nanofarads)]
    (tmp_path / "stock.csv").write_text("\n".join(["value", *rows]))
    built = ladder(**spec, order=6, stock=str(tmp_path / "stock.csv"))
    for name, value in built.parts.items():
        assert value in ohms if name[0] == "R" else round(value * 1e9, 6) in nanofarads
    assert built.meets_spec


@BOTH
def test_parts_stay_in_their_ranges(spec):
    built = ladder(**spec, resistor_range="20k:500k", capacitor_range="100p:4.7n")
    assert built.meets_spec and not any("range" in warning for warning in built.warnings)


@BOTH
@pytest.mark.parametrize("match", ["passband", "stopband"])
def test_a_matched_limit_is_met_closely(spec, match):
    built = ladder(**spec, match=match)
    verdict = built.assessment.verdict
    spare = 0.5 - verdict.ripple_db if match == "passband" else verdict.attenuation_db - 40
    assert built.meets_spec and spare < (0.1 if match == "passband" else 0.7)


@BOTH
def test_a_source_too_large_for_the_input_resistor_is_buffered(spec):
    built = ladder(**spec, source_resistance="1M")
    assert circuits(built)[0] == "buffer" and built.meets_spec


@pytest.mark.parametrize("response", ["butterworth", "chebyshev1"])
def test_no_opamp_of_a_leapfrog_swings_above_its_output(response):
    assessed = ladder(response=response, passband="1k", order=8, gain=12).assessment
    peaks = [level.peak_gain for level in assessed.figures.headroom.levels]
    assert simulator.decibels(peaks) == pytest.approx(assessed.verdict.peak_db, abs=1.5)


@pytest.mark.parametrize("edge", [3, 20, 300, 5e3, 2e5])
def test_gyrators_do_not_ring_at_any_impedance(edge):
    assert ladder(kind="highpass", passband=edge, order=5).assessment.resonance is None


def test_a_slow_opamp_is_blamed_and_moves_no_part():
    slow, ideal = ladder(**LOWPASS, gbw="10k"), ladder(**LOWPASS)
    assert slow.parts == ideal.parts and not slow.meets_spec
    assert any("stage 1 (Leapfrog ladder low-pass)" in warning for warning in slow.warnings)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (LOWPASS | {"response": "elliptic"}, "use cauer, biquad or auto, or the response butter"),
        ({"kind": "bandpass", "passband": "1k:2k", "order": 4}, "for a bandpass use auto"),
        ({"section": "lowpass 1k q=2"}, "your own sections"),
        ({"response": "bessel", "passband": "1k", "order": 15}, "up to order 14, not 15"),
        (LOWPASS | {"section_topology": "2=mfb"}, "one circuit for all the sections"),
        (LOWPASS | {"topology": "auto", "section_topology": "2=ladder"}, "set topology ladder"),
        (LOWPASS | {"pin": "C9=1n"}, "has no C9; it has C1 to C5"),
    ],
)
def test_what_a_ladder_cannot_build_is_refused_with_what_would_do(options, reason):
    assert reason in refusal(**{"topology": "ladder"} | options)


def test_whether_a_ladder_would_do_is_known_for_any_topology():
    spec = aftui.Spec(**LOWPASS)
    assert can_be_ladder(spec, 20) and not can_be_ladder(spec, 21)
    assert not can_be_ladder(spec.but(response="chebyshev2"), 5)


def test_responses_with_zeros_are_compared_as_cascades():
    rows = compare(aftui.Spec(passband="1k", order=3, topology="ladder"), Stock())
    cascades = {row.response for row in rows if not row.assessment.board.netlist.has_ladder}
    assert cascades == {"chebyshev2", "elliptic"}


async def test_the_views_of_stages_and_sections_show_a_ladder():
    async with running(size=(80, 24)) as app:
        app.designer.change(app.designer.state.edited(topology="ladder"))
        await app.press(VIEWS["circuit"].key)
        await app.until("Leapfrog ladder")
        for name, words in (("circuit", "─>a"), ("stages", "each stage"), ("sections", "Ladder")):
            await app.press(VIEWS[name].key)
            assert app.bench.pane.max_scroll_x == 0 and words in app.screen
        await app.press("enter")
        assert "one circuit for all the sections" in app.messages
