"""Parts that suit the op-amp and the board, and a source and a load that are part of the filter."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import simulator
from helpers import EXACT, LOWPASS, circuits, codes, command, design, refusal
from qucs_sheet import Sheet

import aftui
from aftui.board.sections import section_made_by
from aftui.progress import no_progress
from aftui.search.explore.designs import Designs
from aftui.spec.opamps import FIGURE_OPTIONS
from aftui.spec.part_kinds import Stock
from aftui.spec.presets import PRESETS
from aftui.spec.series import in_series
from aftui.views.schematic import schematic

VIDEO = {"passband": "5.25M", "stopband": "27M", "attenuation": 40, "gain": "2x", "gbw": "210M"}
HIGHPASS = {"kind": "highpass", "passband": "1k", "stopband": 250}
BANDPASS = {"kind": "bandpass", "passband": "800:1.25k", "stopband": "300:3.3k", "attenuation": 25}
PASSIVE = {"passband": "1k", "order": 3, "first_order": "passive"}


def deck(built):
    return aftui.export(built, "spice")


def with_parts_for_an_ideal_opamp(**options):
    aftui.save(design(**options | {"opamp": "ideal"}), "ideal.toml")
    text = Path("ideal.toml").read_text().replace('opamp = "ideal"\n', "")
    Path("ideal.toml").write_text(f'opamp = "{options["opamp"]}"\n{text}')
    return aftui.load("ideal.toml")


def assert_follows_the_ideal_curve(built, within_db=0.2):
    ideal = built.board.ideal
    frequencies = np.concatenate([np.geomspace(*band, 15) for band in ideal.signal_bands])
    simulated = simulator.decibels(simulator.response(deck(built), frequencies))
    assert simulated == pytest.approx(ideal.gain_db(frequencies), abs=within_db)


# The impedance of the parts.


@pytest.mark.parametrize("options", [{}, {"input_capacitance": "2p"}, {"resistors": "E24"}])
def test_a_video_filter_keeps_its_stopband_with_stray_capacitance(options):
    text = deck(design(**VIDEO, **options))
    if "input_capacitance" not in options:
        pins = {net for nets in re.findall(r"(?m)^XU\d+ (\S+) (\S+)", text) for net in nets}
        strays = "".join(f"CS{net} {net} 0 2p\n" for net in pins)
        text = text.replace("V1 in", f"{strays}V1 in")
    passed = simulator.sweep_db(text, 52.5e3, 5.25e6)
    assert passed.max() - simulator.sweep_db(text, 27e6, 2.7e9).max() > 40
    assert np.ptp(passed) < 3.02


def test_bias_current_gets_small_resistors():
    def offset_v(built):
        return abs(simulator.run(deck(built), ["op", "wrdata result v(out)"])[0, -1])

    options = {"passband": 10, "stopband": 40, "gain": 20, "opamp": "NE5532"}
    assert offset_v(design(**options)) < offset_v(with_parts_for_an_ideal_opamp(**options)) / 5


def test_a_quiet_opamp_gets_small_resistors():
    def noise_v(built):
        commands = ["noise v(out) V1 dec 200 10 200k", "wrdata result onoise_total"]
        return simulator.run(deck(built), commands)[0, -1]

    options = LOWPASS | {"topology": "mfb", "opamp": "OPA1612"}
    assert noise_v(design(**options)) < noise_v(with_parts_for_an_ideal_opamp(**options)) / 4


def test_a_weak_output_gets_large_resistors():
    options = {"passband": "100k", "stopband": "400k", "opamp": "MCP6002"}
    suited, plain = design(**options), with_parts_for_an_ideal_opamp(**options)
    assert simulator.measure(suited)[2] > simulator.measure(plain)[2] + 3


@pytest.mark.parametrize("opamp", ["LM358", "NE5532", "OPA1612"])
def test_the_opamp_never_moves_the_ideal_curve(opamp):
    built = design(**LOWPASS, **EXACT, gain=6, opamp=opamp)
    sheet = Sheet(aftui.export(built, "qucs"))  # its op-amps are ideal
    frequencies = np.geomspace(10, 1e4, 20)
    simulated = simulator.decibels(simulator.response(sheet.deck(), frequencies))
    assert simulated == pytest.approx(built.board.ideal.gain_db(frequencies), abs=1e-3)


@pytest.mark.parametrize("text", ["lowpass 10k q=8", "highpass 50k q=6"])
def test_a_stage_is_a_light_enough_load(text):
    built = design(section=text)
    f0 = built.board.ideal.sections[0].f0_hz
    table = simulator.run(deck(built), [f"ac dec 20 {f0 / 3} {f0 * 3}", "wrdata result i(V1)"])
    assert 1 / np.hypot(table[:, 1], table[:, 2]).max() > 1000


# The source.

ABSORBING = {
    "sallen-key": LOWPASS | {"order": 6},
    "first-order": LOWPASS,
    "mfb": LOWPASS | {"topology": "mfb", "gain": 6},
    "band-pass": BANDPASS,
    "third-order": {"passband": "1k", "order": 3, "topology": "sallen-key-3"},
    "after a capacitor": HIGHPASS | {"order": 5, "first_order": "inverting"},
    "attenuator": {"section": "lowpass 1k gain=-12", "first_order": "passive"},
}


@pytest.mark.parametrize("parts", [{}, EXACT], ids=["standard", "exact"])
@pytest.mark.parametrize("ohms", [50, 4700])
@pytest.mark.parametrize("name", ABSORBING)
def test_an_input_resistor_absorbs_the_source(name, ohms, parts):
    options = ABSORBING[name] | parts
    built = design(**options, source_resistance=ohms)
    assert circuits(built) == circuits(design(**options)) and built.meets_spec
    assert_follows_the_ideal_curve(built, within_db=0.011 if parts else 0.2)
    assert parts or all(in_series(v, "E96") for n, v in built.parts.items() if n[0] == "R")


@pytest.mark.parametrize("ohms", ["600", "100k", "1M", "100M"])
@pytest.mark.parametrize(
    "options",
    [LOWPASS, HIGHPASS, BANDPASS, LOWPASS | {"response": "elliptic"}],
    ids=["low-pass", "high-pass", "band-pass", "elliptic"],
)
def test_any_source_meets_the_spec_with_parts_in_range(options, ohms):
    built = design(**options, source_resistance=ohms)
    simulator.assert_verdict_is_true(built)
    assert built.meets_spec and built.order == design(**options).order
    assert not any("outside" in warning for warning in built.warnings)


def test_a_buffer_is_added_only_where_the_source_matters():
    assert circuits(design(**HIGHPASS, source_resistance=1)) == circuits(design(**HIGHPASS))
    buffered = design(**HIGHPASS, source_resistance="10k")
    assert circuits(buffered) == ["buffer", *circuits(design(**HIGHPASS))]
    amplified = design(section="lowpass 1k gain=12", first_order="passive", source_resistance="1M")
    assert circuits(amplified) == ["amplifier", "passive-lowpass"]


def test_a_stage_with_its_source_folded_in_is_its_section():
    stage = design(section="lowpass 1k q=2", source_resistance="3k", **EXACT).board.stages[0]
    made = section_made_by(stage.terminated(source_ohm=3e3))
    assert (made.f0_hz, made.q) == pytest.approx((1e3, 2))
    assert section_made_by(stage).f0_hz > 1.02e3


def test_pins_name_the_parts_to_buy():
    options = {"passband": "1k", "order": 2, "source_resistance": 600} | EXACT
    parts = design(**options, pin="R1=9.4k R2=10k").parts
    # With 10 kΩ twice, a Butterworth stage has C1 = 1/(√2·ω0·R).
    assert (parts["R1"], parts["C1"]) == pytest.approx((9400, 1 / (2**0.5 * 2e7 * np.pi)), rel=1e-4)
    assert_follows_the_ideal_curve(design(**options, pin="C1=10n"), within_db=0.011)
    assert "source-resistance" in refusal(
        passband="1k", order=1, source_resistance=600, pin="C1=1u"
    )
    buffered = design(**HIGHPASS, source_resistance="10k", pin="C1=22n")
    assert buffered.meets_spec and buffered.board.stages[1].parts["C1"] == 22e-9


def test_a_source_with_stock_and_with_a_target_yield():
    values = [f"{d}e{e}" for d in (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82) for e in (2, 3)]
    values += ["1e-9", "2.2e-9", "4.7e-9", "1e-8", "4.7e-8", "1e-7"]
    Path("drawer.csv").write_text("\n".join(values))
    stocked = design(**LOWPASS, stock="drawer.csv", source_resistance="2k")
    simulator.assert_verdict_is_true(stocked)
    assert stocked.meets_spec and set(stocked.parts.values()) <= set(map(float, values))
    for options in ({"passband": "1k", "stopband": "4k"}, HIGHPASS):
        assert (
            design(**options, source_resistance="10k", target_yield=90).spread.yield_percent >= 90
        )


@pytest.mark.parametrize("options", [LOWPASS, HIGHPASS, PASSIVE])
def test_the_quick_search_gives_the_same_board(options):
    spec = aftui.Spec(**options, source_resistance="5k", load_resistance="10k", opamp="TL072")
    hasty = Designs(Stock(), no_progress, is_hasty=True).plain(spec)
    assert hasty.board.stages == aftui.design(spec).stages


# The load.


@pytest.mark.parametrize(
    ("kind", "ohms", "last"),
    [
        ("lowpass", "10M", "passive-lowpass"),
        ("lowpass", "470k", "passive-lowpass"),
        ("lowpass", "10k", "buffer"),
        ("highpass", "10k", "passive-highpass"),
        ("highpass", "8", "buffer"),
    ],
)
def test_a_passive_last_stage_suits_its_load_or_gets_a_buffer(kind, ohms, last):
    built = design(**PASSIVE, kind=kind, load_resistance=ohms)
    assert circuits(built)[-1] == last and built.meets_spec
    assert_follows_the_ideal_curve(built)


@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
@pytest.mark.parametrize(("source", "load"), [(10, "1M"), ("1k", "47k"), ("1M", 600)])
def test_one_passive_stage_between_a_source_and_a_load(kind, source, load):
    ends = {"source_resistance": source, "load_resistance": load}
    built = design(section=f"{kind} 1k", first_order="passive", **ends)
    assert built.meets_spec
    assert_follows_the_ideal_curve(built)


# Files and views.

BUFFERED = {"kind": "highpass", "passband": "1k", "order": 2, "source_resistance": "12.34567k"}


@pytest.mark.parametrize(
    "options",
    [
        BUFFERED,
        LOWPASS | {"source_resistance": 600, "load_resistance": "2k"},
        PASSIVE | {"kind": "highpass", "load_resistance": "12.34567k"},
        PASSIVE | {"load_resistance": 50},
    ],
)
def test_the_qucs_sheet_simulates_as_the_deck(options):
    built = design(**options)
    sheet, frequencies = Sheet(aftui.export(built, "qucs")), np.geomspace(100, 1e4, 9)
    assert sheet.faults() == []
    drawn = {name for _, name, _, _ in sheet.netlist()}
    assert ("RSRC" in drawn) == ("source_resistance" in options)
    assert ("RLOAD" in drawn) == ("load_resistance" in options)
    expected = simulator.response(deck(built), frequencies)
    assert simulator.response(sheet.deck(), frequencies) == pytest.approx(expected, rel=1e-4)


def test_a_buffer_is_saved_listed_and_drawn():
    built = design(**BUFFERED, opamp="TL072", runs=50)
    aftui.save(built, "f.toml")
    assert aftui.load("f.toml").board.stages == built.board.stages
    assert "U1" in aftui.export(built, "csv") and "RSRC" not in aftui.export(built, "csv")
    assert json.loads(aftui.export(built, "json"))["order"] == 2
    assert "Stage 1 of 2: Buffer" in str(schematic(built)[0][0])


def test_a_saved_design_keeps_its_parts_when_a_source_is_added():
    built = design(**LOWPASS)
    aftui.save(built, "f.toml")
    assert command("design f.toml --source-resistance 10k --save g.toml").exit_code == 1
    assert aftui.load("g.toml").parts == built.parts


@pytest.mark.parametrize("name", ["LM358", "MCP6002", "TL072", "OPA1612"])
@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
def test_a_preset_and_its_figures_give_the_same_board(name, kind):
    edges = {"lowpass": ("10k", "40k"), "highpass": ("4k", "1k")}[kind]
    options = {"kind": kind, "passband": edges[0], "stopband": edges[1], "ripple": 1}
    preset = PRESETS[name]
    figures = {option: getattr(preset, figure) for figure, option in FIGURE_OPTIONS.items()}
    named, typed = (
        design(**options, opamp=name),
        design(**options, **figures, supply=preset.supply_v),
    )
    assert (typed.parts, typed.meets_spec) == (named.parts, named.meets_spec)


@pytest.mark.parametrize(("edge", "is_free"), [(20, True), (100, False)])
def test_an_mfb_high_pass_is_a_heavy_load_only_to_save_an_opamp_and_says_so(edge, is_free):
    options = {"kind": "highpass", "passband": edge, "order": 2, "gain": 20, "topology": "mfb"}
    built, limited = design(**options), design(**options, limit="input > 1k")
    assert built.meets_spec and limited.meets_spec and built.board.opamp_count == 1
    assert (built.figures.min_input_ohm > 1e3) == is_free == (limited.board.opamp_count == 1)
    assert ("low-input" in codes(built)) != is_free
