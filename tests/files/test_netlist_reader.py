"""Reading SPICE netlists: as other programs write them, and with the faults that people make."""

import random
from pathlib import Path

import numpy as np
import pytest
import random_specs
import simulator
from every_circuit import CHOOSABLE, SPECS
from helpers import LOWPASS, design

import aftui
from aftui.analysis.analyse import analyse
from aftui.files.netlist import is_netlist, parse_netlist, read_netlist

FREQUENCIES = np.array([30.0, 900, 4000])
INVERTING = "title\nV1 in 0 AC 1\nR1 in m 10k\nR2 m out 47k\nC1 m out 2.2n\nXU1 0 m out amp\n"
EXPECTED = -4.7 / (1 + 2j * np.pi * FREQUENCIES * 47e3 * 2.2e-9)

# The same inverting low-pass, as each program and each habit has it.
WRITTEN = {
    "ltspice": "* C:\\Users\\me\\Draft1.asc\r\nV1 N001 0 SINE(0 1 1k) AC 1\r\nR1 N002 N001 10K\r\n"
    "R2 OUT N002 47k tol=1 pwr=0.1\r\nC1 OUT N002 .0022µF V=50 Rser=0\r\n"
    "XU1 N002 0 OUT opamp Aol=100K GBW=10Meg\r\n.lib opamp.sub\r\n.ac dec 100 1 1Meg\r\n"
    ".backanno\r\n.end\r\n",
    "ltspice, supplied": "* x\nV2 V+ 0 15\nV3 0 V- 15\nV1 in 0 AC 2\nR§a in m 0.01Meg\n"
    "R2 m out 47k\nC1 m out 2n2\nC2 V+ 0 100n\n"
    "X§U1 0 m V+ V- out level2 Avol=1Meg\n+ GBW=10Meg ;§pnba In+)In-\n",
    "kicad": '.title KiCad schematic\n.include "a b/ops.lib"\nV1 /IN GND DC 0 SIN( 0 1 1k ) AC 1\n'
    "R1 /IN Net-_U1--_ 10k\nR2 Net-_U1--_ /OUT 47k\nC1 Net-_U1--_ /OUT 2.2n\n"
    "XU1 GND Net-_U1--_ VCC VEE /OUT kicad_builtin_opamp POLE=20\n.end\nL1 after the end\n",
    "ngspice": "RC filter for 1k\n.param r=10k gain = 4.7 c={2.2n}\nvin IN 0 dc 0 ac $ the source\n"
    "r1 in m {r}\nr2 m\n* a comment between\n+ out r = {r * gain}\nc1 m out 'c/2' m=2\n"
    "e1 out 0 0 m 1e6\n.control\nac dec 10 1 1k\nplot vdb(out)\n.endc\n.end\n",
    "snippet": INVERTING.removeprefix("title\nV1 in 0 AC 1\n"),
    "biased": INVERTING.replace("V1 in 0 AC 1", "VB ref 0 2.5\nV1 in ref AC 1").replace(
        "XU1 0", "XU1 ref"
    ),
    "link": INVERTING.replace("R1 in m 10k", "R1 in a 10k\nR9 a m 0"),
    "source resistance": INVERTING.replace("AC 1", "AC 1 Rser=4k").replace("10k", "6k"),
    "block": "t\nV1 in 0 AC 1\nX1 in out 0 stage rf=47k\n.subckt stage a b g params: rf=1\n"
    "R1 a m 10k\nR2 m b {rf}\nC1 m b 2.2n\nXU1 g m b amp\n.ends\n",
    "model with minus first": INVERTING.replace("0 m out amp", "m 0 out opamp")
    + ".subckt opamp 1 2 3\nG1 0 3 2 1 1e5\nR3 3 0 1\nC3 3 0 1m\n.ends\n",
    "model of R, C and E": INVERTING
    + ".subckt amp 1 2 6\nRin 1 2 10Meg\nE1 3 0 1 2 100k\nR1 3 4 1k\nC1 4 0 1u\n"
    "E2 6 0 4 0 1\n.ends\n",
    "model with named pins": INVERTING.replace("0 m out amp", "m 0 out p n amp")
    + ".subckt amp inn inp out vcc vee\nQ1 a inn b npn\n.ends\n",
}


def read(text, **ends):
    return parse_netlist(text, Path("f.cir"), **ends)


def response(text, **ends):
    return analyse(read(text, **ends).netlist).response(FREQUENCIES)


@pytest.mark.parametrize("name", WRITTEN)
def test_one_circuit_however_it_is_written(name):
    assert response(WRITTEN[name]) == pytest.approx(EXPECTED)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_the_encodings_that_ltspice_has_used(encoding):
    Path("draft.txt").write_bytes(WRITTEN["ltspice"].encode(encoding))
    assert is_netlist(Path("draft.txt"))
    assert read_netlist(Path("draft.txt")).netlist.passive("C1").value == pytest.approx(2.2e-9)


def test_the_notes_name_each_opamp_and_each_doubt():
    first, *rest = read(WRITTEN["ltspice"].replace("10K", "100M")).notes
    assert first.startswith(
        "Taken for op-amps: U1 on line 6, minus first. Their own models are not"
    )
    assert rest == [
        "Files that the netlist includes are not read.",
        "Line 3: R1 is in milliohms, as SPICE reads M; mega is written Meg.",
    ]


def test_other_nodes_can_be_the_ends():
    text = "t\nV1 src 0 AC 1\nRs src in 5k\nR1 in /Mid 10k\nC1 /mid 0 10n\nR2 /mid out 1k\n"
    expected = 1 / (1 + 2j * np.pi * FREQUENCIES * 1e-4)
    assert response(text + "E1 o 0 out o 1e5", input="IN", output="mid") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("C1 m out", "C1 mm out", "line 5: the node 'mm' of C1 is floating"),
        ("XU1", "R7 x y 1k\nC7 x y 1n\nXU1", "line 6: the node 'x' of R7 is floating"),
        ("XU1 0", "C7 in p 1n\nXU1 p", "the node 'p' of C7 is floating at DC: U1's input"),
        (" out", " vout", "the output node 'out' is missing (did you mean vout?); name one"),
        ("XU1 0 m out", "R7 o 0 1k\nXU1 0 m o", "no solution: U1 on line 7 has no feedback"),
        ("XU1", "XU2 in out out amp\nXU1", "line 6: the output of U2 is on 'out', which"),
        ("XU1", "V2 in 0 5\nXU1", "line 2: V1 is shorted"),
        ("XU1", "V2 m 0 AC 1\nXU1", "V1 on line 2 and V2 on line 6 are all signal sources"),
        ("C1 m out 2.2n", "L1 m out 1m", "line 5: L1 is an inductor"),
        ("C1 m out 2.2n", "R1 m out 1k", "line 5: R1 is named on line 3 too"),
        ("47k", "47 k", "line 4: R2 has 'k' after its value"),
        ("47k", "4,7k", "line 4: R2 is '4,7k', which is no number"),
        ("47k", "{rf}", "line 4: R2 needs 'rf', which is no number, and which no .param sets"),
        ("47k", "{a}\n.param a={b} b={a}", "line 4: R2 has a value that is too long, or"),
        ("47k", "1M", "line 4: R2 is '1M', outside 10 mΩ to 10 GΩ; to SPICE, M is milli"),
        ("47k", "", "line 4: R2 needs two nodes and a value"),
        ("XU1 0 m out amp", "E1 out 0 0 m 10", "line 6: E1 has a gain of 10"),
        ("out amp", "out vcc amp", "line 6: XU1 has 4 nodes"),
        (
            "XU1",
            "X2 in m b\n.subckt b p q\nX1 p q b\n.ends\nXU1",
            "line 8: X1 is a subcircuit that",
        ),
        ("XU1", ".subckt b p q\nXU1", "line 6: .subckt has no .ends"),
        ("R1 in m", "R7 in 0 1k\nR1 0 m", "no signal gets from the input to the output"),
        ("title", "Version 4\nSHEET 1 880 680", "is an LTspice schematic"),
        ("XU1", "".join(f"R1{n} m 0 1k\n" for n in range(2000)) + "XU1", "limit of 1000 elements"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_place(old, new, words):
    with pytest.raises(aftui.AftuiError) as caught:
        read(INVERTING.replace(old, new))
    assert str(caught.value).startswith("f.cir: ") and words in str(caught.value)


def assert_reads_back(built):
    netlist = read(aftui.export(built, "spice")).netlist
    frequencies = np.geomspace(*built.board.ideal.span, 9)
    theirs = analyse(netlist, built.spec.opamp_model).response(frequencies)
    # The deck has the spare op-amps too, whose inputs put a few picofarads on the reference.
    assert theirs == pytest.approx(built.response(frequencies), rel=1e-5, abs=1e-5)
    own = built.board.netlist
    assert {p.reference for p in netlist.passives} == {p.reference for p in own.passives}
    assert (netlist.source_ohm, netlist.load_ohm) == (own.source_ohm, own.load_ohm)


@pytest.mark.parametrize("name", CHOOSABLE)
def test_our_own_deck_of_every_circuit(name):
    assert_reads_back(design(**SPECS[name]))


@pytest.mark.parametrize(
    "more",
    [
        {"opamp": "NE5532", "power": "split", "source_resistance": 600, "load_resistance": "2k"},
        {"opamp": "MCP6004", "power": "single", "coupling": "ac", "topology": "ladder"},
        {"offset_voltage": "1m", "opamp_noise": "9n", "input_capacitance": "3p"},
    ],
)
def test_our_own_deck_of_a_whole_board(more):
    assert_reads_back(design(**LOWPASS, **more))


def respelt(deck, chance):
    """The same circuit, with its lines shuffled, cut, commented and in another case."""
    title, *lines = deck[: deck.index(".subckt")].splitlines()
    chance.shuffle(lines)
    gaps = [" ", "\t", "   ", "\n+ ", " ; note\n* more\n+"]
    for number, line in enumerate(lines):
        if not line.startswith("*"):
            name, *words = chance.choice([str.upper, str.lower])(line).split()
            lines[number] = name + "".join(chance.choice(gaps) + word for word in words)
    return "\n".join([title, *lines, deck[deck.index(".subckt") :]])


@pytest.mark.parametrize("seed", range(8))
def test_a_respelt_deck_reads_as_ngspice_reads_it(seed):
    built = design(**random_specs.everyday(seed))
    deck = respelt(aftui.export(built, "spice"), random.Random(seed))
    frequencies = np.geomspace(*built.board.ideal.signal_bands[0], 3)
    ours = analyse(read(deck).netlist).response(frequencies)
    assert ours == pytest.approx(simulator.response(deck, frequencies), rel=1e-4)


def damaged(text, chance):
    pieces = [
        *" \n\t+*;={}'\"().-0µ§\0$/",
        "out",
        "in",
        ".ends",
        ".subckt a",
        "1e999",
        "X",
        "**",
        "ac",
    ]
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text))
        end = start + chance.choice([0, 0, 1, 3, 20])
        text = text[:start] + chance.choice([*pieces, "", text[end : end + 20]]) + text[end:] or "x"
    return text


def test_a_damaged_netlist_is_refused_or_can_be_analysed(rounds=1000):
    chance, opened = random.Random(3), 0
    for _ in range(rounds):
        text = damaged(chance.choice(list(WRITTEN.values())), chance)
        try:
            netlist = read(text).netlist
        except aftui.AftuiError as error:
            assert str(error).isprintable(), text
            continue
        opened += 1
        assert np.isfinite(analyse(netlist).response(FREQUENCIES)).all(), text
    assert rounds / 10 < opened < rounds / 1.5
