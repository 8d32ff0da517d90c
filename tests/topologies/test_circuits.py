"""Every registered circuit, from design to simulation, and the choice among them."""

import numpy as np
import pytest
import simulator
from every_circuit import CHOOSABLE, PAIR, RETIRED, SPECS, saved_with, section
from helpers import EXACT, LOWPASS, PROJECT, circuits, design, refusal
from qucs_sheet import Sheet

import aftui
from aftui.circuit.stage import make_stages
from aftui.topologies.registry import CIRCUITS
from aftui.views.schematic import schematic, stage_drawing


@pytest.mark.parametrize("parts", [{}, EXACT], ids=["standard", "exact"])
@pytest.mark.parametrize("name", CHOOSABLE)
def test_every_circuit_from_design_to_simulator_to_drawing(name, parts):
    exact_db = 0.04 if name == "rc-lowpass-coupled" else 0.011  # its coupling shows at 20 Hz
    assert_is_built(name, design(**SPECS[name] | parts), within_db=exact_db if parts else 0.2)


@pytest.mark.parametrize("name", RETIRED)
def test_every_retired_circuit_from_its_file_to_simulator_to_drawing(name):
    assert_is_built(name, saved_with(name), within_db=0.2)


def assert_is_built(name, built, within_db):
    assert name in circuits(built)
    assert built.meets_spec

    frequencies = np.concatenate(
        [np.geomspace(*band, 12) for band in built.board.ideal.tracked_bands]
    )
    simulated = simulator.response(aftui.export(built, "spice"), frequencies)
    assert simulated == pytest.approx(built.response(frequencies), rel=1e-5)
    ideal = built.board.ideal.gain_db(frequencies)
    assert simulator.decibels(simulated) == pytest.approx(ideal, abs=within_db)

    sheet = Sheet(aftui.export(built, "qucs"))
    assert sheet.faults() == []
    assert simulator.response(sheet.deck(), frequencies) == pytest.approx(simulated, rel=1e-4)
    assert simulator.is_stable(sheet.netlist(), built.board.ideal.sections[0].omega)


def test_the_stability_check_sees_swapped_inputs():
    built = design(**SPECS["mfb-lowpass"])
    netlist = Sheet(aftui.export(built, "qucs")).netlist()
    swapped = [
        (kind, name, [nets[1], nets[0], nets[2]] if kind == "OpAmp" else nets, value)
        for kind, name, nets, value in netlist
    ]
    assert not simulator.is_stable(swapped, built.board.ideal.sections[0].omega)


@pytest.mark.parametrize("name", CIRCUITS)
def test_every_circuit_with_a_real_opamp_and_a_load(name, tmp_path):
    options = {"opamp": "LM358", "gbw": "50k", "output_resistance": "2k", "runs": 20}
    if name in RETIRED:
        text = (PROJECT / f"tests/data/retired/{name}.toml").read_text()
        lines = "".join(f"{key} = {value!r}\n" for key, value in options.items())
        (tmp_path / "saved.toml").write_text(lines.replace("_", "-") + text)
        built = aftui.load(tmp_path / "saved.toml")
    else:
        built = design(**SPECS[name], **options)
    frequencies = np.geomspace(10, 1e6, 11)
    deck = aftui.export(built, "spice")
    assert simulator.response(deck, frequencies) == pytest.approx(
        built.response(frequencies), rel=1e-5
    )
    assert built.spread.runs == 20


def test_netlists_are_those_that_saved_files_rely_on():
    """A design file holds only a circuit's name and its parts in order."""
    now = {
        f"{name}: "
        + ", ".join(f"{p.reference} {' '.join(p.nets)}" for p in circuit.drawing.netlist.parts)
        for name, circuit in CIRCUITS.items()
    }
    assert set((PROJECT / "tests/data/netlists.txt").read_text().splitlines()) == now


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_text_drawing_shows_every_label_whole_in_77_columns(name):
    circuit = CIRCUITS[name]
    stage = make_stages([circuit] * 12, [[1] * len(circuit.parts)] * 12)[-1]
    labels = {
        part: f"{index}1.2{'kΩ' if part[0] == 'R' else 'nF'}"
        for index, part in enumerate(stage.parts)
    }
    lines = [line.plain for line in stage_drawing(stage, labels)]
    for words in (*stage.references, *labels.values()):
        assert sum(line.count(words) for line in lines) == 1
    assert max(map(len, lines)) <= 77


def test_the_text_drawing_of_an_mfb_stage():
    built = design(section="bandpass 1k q=10 gain=2x", pin="C1=100n C2=100n", resistors="exact")
    drawn = "\n".join(line.plain for line in schematic(built)[0]) + "\n"
    assert drawn == (PROJECT / "tests/data/mfb-bandpass.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (
            LOWPASS | {"response": "elliptic", "topology": "mfb"},
            "cauer, biquad, twin-t or auto",
        ),
        (LOWPASS | {"topology": "cauer"}, "no zeros on the frequency axis; use sallen-key, mfb"),
        (
            section("bandpass 1k q=2", "sallen-key-equal"),
            "a band-pass; use sallen-key, mfb, biquad",
        ),
        (section("highpass 1k; highpass 1k q=1", "sallen-key-3"), "section 2, a high-pass; use"),
        (LOWPASS | {"section_topology": "7=mfb"}, "there is no section 7"),
    ],
)
def test_a_topology_that_cannot_build_a_section_names_those_that_can(options, reason):
    assert reason in refusal(**options)


def test_the_topology_can_be_set_section_by_section():
    built = design(**LOWPASS, section_topology="2=mfb 3=biquad", first_order="inverting")
    assert circuits(built) == ["inverting-lowpass", "mfb-lowpass", "fleischer-tow-lowpass"]
    assert built.meets_spec and built.inverting


def test_equal_parts_are_equal_and_the_gain_is_made_up_first():
    built = design(passband="1k", order=4, topology="sallen-key-equal")
    assert circuits(built)[0] == "attenuator" and built.meets_spec
    for stage, ideal in zip(built.board.stages[1:], built.board.ideal.sections, strict=True):
        r1, r2, r3, r4, c1, c2 = stage.values
        assert (r1, c1) == (r2, c2)
        assert 1 / (2 - r4 / r3) == pytest.approx(ideal.q, rel=0.02)


def test_three_poles_on_one_opamp_replace_the_first_two_stages():
    built = design(**LOWPASS, topology="sallen-key-3")
    assert circuits(built) == ["sallen-key-3-lowpass", "sallen-key-lowpass"] and built.meets_spec


def test_a_passive_stage_goes_where_nothing_loads_it():
    built = design(**LOWPASS, first_order="passive", gain=6)
    assert circuits(built)[-1] == "passive-lowpass" and built.meets_spec


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        (4, ["sallen-key-highpass", "sallen-key-lowpass"]),
        (6, ["rc-highpass", "rc-lowpass", "sallen-key-highpass", "sallen-key-lowpass"]),
    ],
)
def test_a_wide_band_pass_is_a_high_pass_and_a_low_pass(order, expected):
    built = design(kind="bandpass", passband="1:5k", order=order)
    assert circuits(built) == expected and built.meets_spec


@pytest.mark.parametrize("gain", [6, 12, 20, -6])
def test_mfb_high_pass_reaches_a_gain_that_no_capacitor_ratio_gives(gain):
    built = design(kind="highpass", passband="1k", stopband=300, topology="mfb", gain=gain)
    simulator.assert_verdict_is_true(built)
    assert built.meets_spec


@pytest.mark.parametrize("text", ["highpass 1k q=0.7", "highpass 1k q=4"])
def test_the_cancelled_pole_of_an_mfb_high_pass_is_no_part_of_its_section(text):
    built = design(**section(text, "mfb"))
    made, ideal = built.board.stage_sections[0], built.board.ideal.sections[0]
    assert len(built.assessment.circuit.poles) == 3
    assert built.order == made.order == 2 and made.type == "highpass" and made.inverts
    assert (made.f0_hz, made.q) == pytest.approx((ideal.f0_hz, ideal.q), rel=0.02)


@pytest.mark.parametrize(
    "text",
    ["highpass 1k q=12", "highpass 1k q=1 gain=20"]
    + [f"notch 1k q=3 zero={zero}" for zero in ("250", "800", "1k", "4k")],
)
@pytest.mark.parametrize("pin", [None, "R1=15k", "R4=15k"])
def test_a_biquads_null_is_exact_with_standard_parts(text, pin):
    built = design(**section(text, "biquad", pin=pin))
    for made in (built.board.stage_sections[0], built.assessment.circuit.sections[0]):
        assert made.type == text.split()[0] and made.inverts


@pytest.mark.parametrize("zeros", ["-3000+5000j", "0 -6000", "-9000 3000", "-100 200", "-9e4 8e4"])
def test_a_biquad_builds_zeros_as_damped_as_its_poles_or_far_from_them(zeros):
    built = design(zeros=zeros, poles=PAIR, **EXACT)
    frequencies = np.geomspace(30, 30_000, 13)
    simulated = simulator.response(aftui.export(built, "spice"), frequencies)
    wanted = built.board.ideal.gain_db(frequencies)
    assert simulator.decibels(simulated) == pytest.approx(wanted, abs=0.011)


@pytest.mark.parametrize("q", [0.7, 2, 5])
def test_an_mfb_high_pass_of_unity_gain_needs_no_gain_stage(q):
    built = design(**section(f"highpass 1k q={q}", "mfb"))
    assert circuits(built) == ["mfb-highpass-damped"] and built.meets_spec
