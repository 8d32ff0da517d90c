"""The KiCad, LTspice and Qucs sheets, read back and compared with the deck."""

import itertools
import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
import simulator
from helpers import LOWPASS, LOWPASS_FLAGS, command, design
from qucs_sheet import Sheet
from sheet_readers import KiCad, LTspice, box_around, every, one

import aftui
from aftui.assessment.assessment import Assessment
from aftui.circuit.labels import Box
from aftui.circuit.stage import make_stages
from aftui.files.sheets import kicad, notes
from aftui.spec.quantities import parse_quantity
from aftui.topologies.registry import CIRCUITS, circuit_named

# From the data sheets: plus, minus and out of each op-amp, then the positive and negative supply.
PINOUTS = {
    "single": ({"": (3, 2, 6)}, (7, 4), "SOIC-8"),
    "small": ({"": (3, 4, 1)}, (5, 2), "SOT-23-5"),
    "dual": ({"A": (3, 2, 1), "B": (5, 6, 7)}, (8, 4), "SOIC-8"),
    "quad": (
        {"A": (3, 2, 1), "B": (5, 6, 7), "C": (10, 9, 8), "D": (12, 13, 14)},
        (4, 11),
        "SOIC-14",
    ),
}
PACKAGE_OPTIONS = {
    "single": {"package": "single", "opamp": "TL072"},
    "small": {"opamp": "AD8605"},
    "dual": {"package": "dual"},
    "quad": {"package": "quad", "opamp": "TL072"},
}
LADDERS = ["leapfrog-lowpass-1", "leapfrog-lowpass-8", "gyrator-highpass-2", "gyrator-highpass-9"]
HOSTILE = 'a")\n(wire \\n.end ${X} ~{y} \\'


@cache
def designed(**options):
    return design(**LOWPASS, **options)


@pytest.fixture
def board_of(monkeypatch):
    """Makes a board of any circuits. It is no filter, so it is drawn without its verdict."""
    for module in (kicad, notes):
        monkeypatch.setattr(module, "summary", lambda _: ["Spec: none"])
    monkeypatch.setattr("aftui.files.spice.summary", lambda _: ["deck"])
    for module in ("spice", "sheets.ltspice"):
        monkeypatch.setattr(f"aftui.files.{module}.sweep_line", lambda _: ".ac dec 1 1 10")

    def board(names, **options):
        circuits = [circuit_named(name) for name in names]
        # As long as values get: exact ones have six or seven digits.
        usual = {"R": 123456.7, "C": 1.234567e-9}
        stages = make_stages(circuits, ([usual[p[0]] for p in c.parts] for c in circuits))
        base = designed()
        return replace(
            base,
            assessment=Assessment(
                replace(base.board.held_to(base.spec.but(**options)), stages=stages)
            ),
        )

    return board


def parts_of(deck):
    """The nets and the value of each resistor, capacitor and op-amp."""
    deck = re.sub(r"(?ms)^\.subckt.*?^\.ends", "", deck)
    rows = [line.split() for line in deck.splitlines()[1:] if line.startswith(("R", "C", "X"))]
    return {name.removeprefix("X"): (nets, value) for name, *nets, value in rows}


def joined(nets_by_part):
    """Which pins share each net, with the name of any net that matters."""
    groups = defaultdict(set)
    for name, nets in nets_by_part.items():
        for index, net in enumerate(nets):
            groups[net].add((name, index) if name[0] == "U" else name)
            groups[net] |= {net} & {"0", "in", "out", "vcc", "vee", "ref"}
    return Counter(map(frozenset, groups.values()))


def wiring(deck):
    return joined({name: nets for name, (nets, _) in parts_of(deck).items()})


def values(texts):
    return {
        name: parse_quantity(text.replace("Meg", "M"), "Ω" if name[0] == "R" else "F")
        for name, text in texts.items()
        if name[0] in "RC"
    }


def deck_values(deck):
    return values({name: value for name, (_, value) in parts_of(deck).items()})


def kicad_wiring(sheet, package):
    sections, supply_pins, _ = PINOUTS[package]
    net_of, nets = sheet.net_of(), {}
    for name in sheet.fields:
        if name[0] in "RC":
            nets[name] = [net_of[name, 1], net_of[name, 2]]
        elif name[0] == "U":
            for letter, (plus, minus, out) in sections.items():
                nets[name + letter] = [
                    net_of[name, pin] for pin in (plus, minus, *supply_pins, out)
                ]
    return joined(nets)


def assert_is_on_its_paper(sheet):
    _, name, *size = one(sheet.tree, "paper")
    papers = {
        "A4": (297, 210),
        "A3": (420, 297),
        "A2": (594, 420),
        "A1": (841, 594),
        "A0": (1189, 841),
    }
    width, height = (float(mm) / 0.0254 for mm in size or papers[name])
    frame, title_block = 480, Box(width - 4730, height - 1740, 4730, 1740)
    for box in [*sheet.texts, *sheet.bodies, *(box_around(*wire) for wire in sheet.wires)]:
        assert frame < box.left <= box.right < width - frame
        assert frame < box.top <= box.bottom < height - frame
        assert not box.overlaps(title_block)


def assert_sheets_are_the_deck(built, package):
    deck = aftui.export(built, "spice")
    ltspice = LTspice(aftui.export(built, "ltspice"))
    assert ltspice.faults(grid=16) == []
    assert wiring(ltspice.deck()) == wiring(deck)
    assert values(ltspice.values) == pytest.approx(deck_values(deck), rel=1e-6, abs=0)

    sheet = KiCad(aftui.export(built, "kicad"))
    assert sheet.faults(grid=50) == []
    assert kicad_wiring(sheet, package) == wiring(deck)
    assert values(sheet.values) == pytest.approx(deck_values(deck), rel=1e-5, abs=0)
    assert len(set(sheet.units)) == len(sheet.units)
    ends = Counter(point for wire in sheet.wires for point in wire)
    assert sheet.junctions == {point for point, count in ends.items() if count > 2}
    assert_is_on_its_paper(sheet)
    return sheet


# An op-amp's symbol has supply pins only in a single package, so each circuit is drawn both ways.
@pytest.mark.parametrize(
    "packages", [("single", "small"), ("dual", "quad")], ids=["one", "several"]
)
@pytest.mark.parametrize(("index", "name"), list(enumerate([*CIRCUITS, *LADDERS])))
def test_every_circuit_is_drawn_clearly_and_wired_as_the_deck(board_of, index, name, packages):
    package, power = list(itertools.product(packages, ("single", "split")))[index % 4]
    names = [name] if circuit_named(name).opamps else [name, "buffer"]
    assert_sheets_are_the_deck(board_of(names, power=power, **PACKAGE_OPTIONS[package]), package)


@pytest.mark.parametrize("power", ["single", "split"])
@pytest.mark.parametrize("package", PINOUTS)
def test_every_package_has_its_pins_its_case_and_its_connectors(package, power):
    built = designed(power=power, coupling="ac", **PACKAGE_OPTIONS[package])
    sheet = assert_sheets_are_the_deck(built, package)
    assert PINOUTS[package][2] in sheet.fields["U1"]["Footprint"]
    on = defaultdict(list)
    for (name, _), net in sorted(sheet.net_of().items()):
        on["flags" if name.startswith("#FLG") else name].append(net)
    rails = ["vcc", "0", "vee"] if power == "split" else ["vcc", "0"]
    assert [on["J1"], on["J2"], on["J3"], on["flags"]] == [["in", "0"], ["out", "0"], rails, rails]


def test_a_long_filter_goes_on_in_rows_with_its_captions_in_order(board_of):
    built = board_of(["cauer", "sallen-key-lowpass"] * 3, power="split")
    sheet = assert_sheets_are_the_deck(built, "dual")
    captions = [node for node in every(sheet.tree, "text") if node[1].startswith("Stage")]
    places = [(float(one(node, "at")[2]), float(one(node, "at")[1])) for node in captions]
    assert [node[1][:7] for node in captions] == [f"Stage {n}" for n in range(1, 7)]
    assert places == sorted(places) and len({y for y, _ in places}) > 1


@pytest.mark.parametrize(
    "options",
    [
        {"opamp": "TL072", "power": "split", "source_resistance": 600, "load_resistance": "10k"},
        {"opamp": "AD8605", "power": "single"},
        {"opamp": "LM358", "power": "single", "coupling": "ac", "package": "quad"},
        {"opamp": "LM358"},
    ],
)
def test_the_ltspice_sheet_simulates_as_the_deck(options):
    built, frequencies = designed(**options), [30, 900, 2000]
    sheet = LTspice(aftui.export(built, "ltspice"))
    assert sheet.faults(grid=16) == [] and sheet.directives[0].startswith(".ac dec ")
    wanted = simulator.response(aftui.export(built, "spice"), frequencies)
    assert simulator.response(sheet.deck(), frequencies) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "resting_volts"),
    [
        ({"power": "single", "load_resistance": "10k"}, 5),
        ({"power": "single", "coupling": "ac", "package": "quad"}, 0),
        ({"power": "split"}, 0),
    ],
)
def test_the_qucs_sheet_shows_the_biased_board(options, resting_volts):
    built, frequencies = designed(**options), [30, 900, 2000]
    sheet = Sheet(aftui.export(built, "qucs"))
    drawn = {name for kind, name, *_ in sheet.netlist() if kind[0] != "V"}
    assert drawn == parts_of(aftui.export(built, "spice")).keys()
    assert sheet.faults() == []
    simulated = simulator.response(sheet.deck(), frequencies)
    assert simulated == pytest.approx(built.response(frequencies), rel=1e-4)
    at_rest = simulator.run(sheet.deck(), ["op", "wrdata result v(out)"])
    assert at_rest[0, 1] == pytest.approx(resting_volts, abs=0.01)


def test_without_power_the_sheets_show_a_split_supply_and_say_so():
    text, as_split = aftui.export(designed(), "kicad"), designed(power="split", package="single")
    assert kicad_wiring(KiCad(text), "single") == wiring(aftui.export(as_split, "spice"))
    for name in ("kicad", "ltspice"):
        assert "shows a split one" in aftui.export(designed(), name)
        assert "shows a split one" not in aftui.export(as_split, name)


def test_a_filter_without_opamps_has_no_supply():
    built = design(section="lowpass 1k", first_order="passive")
    sheet = assert_sheets_are_the_deck(built, "single")
    assert {name for name in sheet.fields if "#" not in name} == {"J1", "J2", "R1", "C1"}


def test_a_board_too_large_for_any_paper_gets_a_longer_one(monkeypatch):
    monkeypatch.setattr("aftui.files.sheets.kicad_page._PAPERS_MM", {"A5": (210, 148)})
    sheet = assert_sheets_are_the_deck(designed(power="split"), "dual")
    assert one(sheet.tree, "paper")[1:3] == ["User", "210"]


def test_kicad_leaves_out_the_source_and_the_load():
    built = designed(opamp="TL072", power="split", source_resistance=600, load_resistance="10k")
    sheet = KiCad(aftui.export(built, "kicad"))
    assert not {"RSRC", "RLOAD"} & sheet.fields.keys()
    assert "in" in (sheet.net_of()["R1", 1], sheet.net_of()["R1", 2])


def test_kicad_has_the_spec_and_each_parts_tolerance_and_footprint():
    built = designed(power="split", pin="C1=470n", tolerance="C2=1")
    sheet = KiCad(aftui.export(built, "kicad"))
    fields = sheet.fields
    assert [fields[name]["Tolerance"] for name in ("R1", "C1", "C2")] == ["1%", "5%", "1%"]
    footprints = {own["Value"]: own["Footprint"] for own in fields.values()}
    assert "C_Rect" in footprints["470nF"] and "C_1210" in footprints["10uF"]
    comments = [words for *_, words in every(one(sheet.tree, "title_block"), "comment")]
    assert "stop edge 2 kHz, attenuation 40 dB" in " ".join(reversed(comments))
    for _, _, reference, _, value, footprint in one(sheet.tree, "symbol_instances")[1:]:
        own = fields[reference[1]]
        assert (value[1], footprint[1]) == (own["Value"], own["Footprint"])


def test_a_users_text_stays_text():
    plain, named = designed(), designed(name=HOSTILE, note="Фильтр " * 25)
    sheet = KiCad(aftui.export(named, "kicad"))
    assert 'Name: a") (wire \\n.end $(X) ~(y) \\' in sheet.words
    assert sheet.faults(grid=50) == []
    text = aftui.export(named, "ltspice")
    assert text.isascii() and LTspice(text).deck() == LTspice(aftui.export(plain, "ltspice")).deck()
    assert 'Name: a") (wire /n.end ${X} ~{y} /' in LTspice(text).words


def test_the_flags_write_the_same_files_each_time_with_no_uuid_twice():
    assert command(f"design {LOWPASS_FLAGS} --kicad f.kicad_sch --ltspice f.asc").exit_code == 0
    text = Path("f.kicad_sch").read_text(encoding="utf-8")
    assert text == aftui.export(designed(), "kicad")
    assert Path("f.asc").read_text() == aftui.export(designed(), "ltspice")
    assert max(Counter(re.findall(r"\(uuid (\S+?)\)", text)).values()) == 1
