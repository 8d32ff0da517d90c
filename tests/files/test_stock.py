"""Stock lists: what is plain is read, other parts are named, and nothing is guessed."""

import random
import re
from pathlib import Path

import pytest
from helpers import LOWPASS, PROJECT, design

import aftui
from aftui import AftuiError
from aftui.files.stock import parse_stock, read_stock
from aftui.spec.part_kinds import CAPACITOR, RESISTOR

DRAWER = {RESISTOR: (100, 4700), CAPACITOR: (2.2e-9, 1e-5)}


def stock(text, encoding="utf-8"):
    Path("drawer.csv").write_bytes(text.encode(encoding))
    return read_stock("drawer.csv")


def named_lines(sentences):
    lists = re.findall(r"lines? ([\d, and]+) \(", " ".join(sentences))
    return {int(line) for line in re.findall(r"\d+", " ".join(lists))}


def all_values(found):
    return {value for values in found.values.values() for value in values}


@pytest.mark.parametrize(
    "text",
    [
        "100\n4k7\n2n2\n10µF\n",
        "100R\r\n\r\n4,7k\r\n2,2nF\r\n10u",
        "My drawer, 2nd shelf\n\nVALUE\n100\n4700\n2.2e-9\n0.00001\n",
        "Parts on hand\n100\n4k7\n2n2\n10u\n",
        "Qty,Value,Note\n5,100,old\n10,4k7,\n,,\n1,2n2,C0G\n2,10uF,\n",
        "Bestand 2\n\nQty;Value\n5;100\n10;4,7k\n;\n1;2,2n\n2;10µ\n",
        "Qty\tvalue\n5\t100\n10\t4,7k\n1\t2,2n\n2\t10µ\n",
        'sep=,\nValue,Qty\n100,1\n"4,7k",2\n2n2,3\n10u,4\n',
        "Resistors,Capacitors\n100,2n2\n4k7,10u\n",
        "Resistance (kOhm);Capacitance (nF)\n0,1;2,2\n4,7;10000\n",
        "100R,20\n4k7,50\n2n2,3\n10u,8\n",
        "100R, 4k7, 2n2, 10u\n",
        "Resistors (kohm)\n0.1\n4.7\nCapacitors in nF\n2.2\n10000\n",
        "Value,Unit\n100,ohm\n4.7,k\n2.2,nF\n10,uF\n",
        "Details,Values,\nValue,Quantity,Note\n100,3,a;b\n4k7,2,\n1k,0,\n2n2,1,\n10u,1,\n",
        "R1,100\nR2,4k7\nC1,2n2\nC2,10u\n",
        '"Value","Qty"\n"100","1"\n"4,7k","2"\n"2n2","3"\n"10u","4"\n',
        '"Qty";"Value"\n"1";"100"\n"2";"4,7k"\n"3";"2n2"\n"4";"10u"\n',
        "100 # lots\n4k7\n2n2\n10u\n",
        "resistor,100\nresistor,4k7\ncapacitor,2n2\ncapacitor,10u\n",
        "# top drawer\n100\n4k7\n# bottom drawer\n2n2\n10u\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_list_as_people_save_it(text, encoding):
    assert stock(text, encoding).values == DRAWER


@pytest.mark.parametrize(
    "text",
    [
        # Bins named like references
        "Value,Qty,Bin\n100,5,C1\n4k7,5,U1\n2n2,5,R1\n10u,5,L1\n",
        "Drawer,Value\nRV1,100\nU1,4k7\nD1,2n2\nL1,10u\n",
        "100R,5,A1\n4k7,5,U1\n2n2,5,R1\n10uF,5,L1\n",
        "A1,100\nC1,4k7\nD1,2n2\nU1,10u\n",
        # Quotes
        'Value,Qty,Note\n100,5,"old\n4k7,5,\n2n2,5,\n10u,5,\n',
        'Value,Qty,Note\n100,5,"old, bent\n4k7,5,"new"\n2n2,5,7" reel\n10u,5,\n',
        '"My drawer\n100\n4k7\n2n2\n10u\n',
        'The "good" parts, 19" rack\nValue,Qty\n100,1\n4k7,1\n2n2,1\n10u,1\n',
        '"Qty,Value\n1,100\n1,4k7\n1,2n2\n1,10u\n',
        '"100\n4k7\n"2n2\n10u\n',
        'Value,Note\n100,"two\nlines"\n4k7,\n2n2,\n10u,\n',
        # Several headings
        "100,5\n4k7,5\nValue,Qty\n2n2,5\n10u,5\n",
        "100\n4k7\nQty,Value\n5,2n2\n5,10u\n",
        "Value,Qty\n100,5\n4k7,5\n\nBottom drawer\nQty,Value\n5,2n2\n5,10u\n",
        "Part,Qty\n100,5\n4k7,5\nCapacitors,Qty\n2n2,5\n10u,5\n",
        "Qty,Value\nResistors\n5,100\n5,4k7\nCapacitors,\n5,2n2\n5,10u\n",
        "Qty,Value\n5,100\n5,4k7\nCapacitors\n2n2\n10u\n",
        "Resistors\n100R,4k7\nCapacitors\n2n2,10u\n",
        "Resistors\nValue,Qty\n100,1\n4k7,1\nCapacitors (nF)\nValue,Qty\n2.2,1\n10000,1\n",
        "Value,Qty,Value,Qty\n100,1,2n2,1\n4k7,1,10u,1\n",
        "#,Qty,Value\n1,5,100\n2,5,4k7\n3,5,2n2\n4,5,10u\n",
        "| Value | Qty |\n|---|---|\n| 100 | 1 |\n| 4k7 | 1 |\n| 2n2 | 1 |\n| 10u | 1 |\n",
        "Crystal radio parts\n2024-03-01\n100\n4k7\n2n2\n10u\n",
        # Ratings, types and remarks
        "100 1%\n4,7k 1/4W\n2n2 50V C0G\n10 uF 16 V\n",
        "Value\n100R/0805\n4k7 (±1%)\n2.2nF_50V_X7R\n10u25V\n",
        "R1 100\nResistor 4k7 metal film\nC 2n2\n10uF-16V\n",
        "Type,Value\nwire wound,100\nR,4k7\nfilm,2n2\nElectrolytic capacitor,10u\n",
        "Value,Note\n100,LED\n4k7,pot end stop\n2n2,crystal\n10u,for the inductor\n",
        "100,ohm\n4.7,k\n2.2,nF\n10,uF\n",
        "Value,Qty,Unit\n100,5,pcs\n4k7,5,pcs\n2n2,5,pcs\n10u,5,pcs\n",
    ],
)
def test_a_plain_list_is_read_whole_and_without_a_warning(text):
    found = stock(text)
    assert (found.values, found.warnings) == (DRAWER, ())
    assert found.summary == "Read 2 resistor values and 2 capacitor values from the stock list."


@pytest.mark.parametrize(
    "row",
    [
        *["Inductor,10u", "L1,10u", "L,10u", "power choke,47u", "FB1,600R", "Ferrite bead,600"],
        *["RV1,10k", "Pot,10k", "Trimmer,30p", "TH1,10k", "RN1,10k", "R9,10k NTC"],
        *["D1,1N4148", "Q1,2N2222", "U1,741", "U2,TL072", "Y1,16M", "F1,500m", "J1,Conn_01x02"],
        *["R9,0R", "R9,0", "R9,DNP", "R9,10k DNP", "R9,R", "C9,C", "Resistor,TBD", "R9,", "R9,1m"],
    ],
)
@pytest.mark.parametrize("heading", ["", "Part,Value", "Reference,Value"])
def test_a_labelled_row_that_holds_no_part_is_named(heading, row):
    found = stock(f"{heading}\nResistor,4k7\n{row}\nC1,2n2\n")
    assert (all_values(found), named_lines(found.warnings)) == ({4700, 2.2e-9}, {3})


@pytest.mark.parametrize(
    "cell",
    [
        *["1N4148", "1n4007", "1N34A", "4N25", "2SC1815", "74HC00", "78M05", "BC547", "LED"],
        *["16MHz", "32.768 kHz", "10uH", "4u7H", "10u 2A", "600R@100MHz", "5 V", "5V1", "500mA"],
        *["0R", "0", "0 ohm", "DNP", "n.c.", "10k pot", "Inductor 10u", "L1 10u", "#N/A"],
    ],
)
@pytest.mark.parametrize("layout", ["4k7\n{}\n2n2\n", "Value,Qty\n{},1\n4k7,1\n2n2,1\n"])
def test_a_value_that_is_no_resistor_or_capacitor_is_named(layout, cell):
    found = stock(layout.format(cell))
    assert (all_values(found), named_lines(found.warnings)) == ({4700, 2.2e-9}, {2})


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("Value,Qty\n4k7,1\n1k,0\n2n2,1\n", {3}),
        ("Value,Qty,Value,Qty\n4k7,1,1n,0\n1k,0,2n2,1\n", {2, 3}),
        ("4k7\nInductors\n10u\n22u\nCapacitors\n2n2\n", {3, 4}),
        ("4k7\n2n2\nSMD inductors\nValue,Qty\n10u,1\nValue,Qty\n22u,1\n", {5, 7}),
        ("Resistors,Capacitors,Inductors\n4k7,2n2,10u\n", {2}),
        ("Value,Unit\n4.7,k\n10u,H\n10,uH\n2.2,nF\n", {3, 4}),
        ("Type,Value\nR,4k7\nDiode,100\nL,10u\nC,2n2\n", {3, 4}),
        ("Value,Footprint\n4k7,R_0805\n10u,Inductor_SMD:L_0805\n2n2,C_0805\n", {3}),
        ('Value,Qty,Note\n4k7,1,"old\n1k,1,\n2k,1,7"\n2n2,1,\n', {3, 4}),
        ("Inventory,2024\nValue,Qty\n4k7,1\n2n2,1\n", {1}),
        ("Value,Qty\n4k7,1,10k\n2n2,1\n", {2}),
        ("L,10uH\n4k7\n2n2\n", {1}),
        ("R1,1k\nValue;Qty\n4k7;1\n2n2;1\n", {1}),
        ("TL072\n4k7\n2n2\n", {1}),
    ],
)
def test_each_row_that_is_not_read_is_named(text, lines):
    found = stock(text)
    assert (all_values(found), named_lines(found.warnings)) == ({4700, 2.2e-9}, lines)


BOARD = [
    ("C1, C2", "2n2 50V", "Capacitor_SMD:C_0805_2012Metric"),
    ("C3", "10u", "Capacitor_THT:CP_Radial_D5.0mm_P2.00mm"),
    ("R1-R4", "4k7 1%", "Resistor_SMD:R_0603_1608Metric"),
    ("R5 R6 ", "100", "Resistor_SMD:R_0603_1608Metric"),
    ("D1", "1N4148", "Diode_SMD:D_SOD-123"),
    ("FB1", "600", "Resistor_SMD:R_0603_1608Metric"),
    ("L1,L2", "22u", "Inductor_SMD:L_1210_3225Metric"),
    ("R7", "0R", "Resistor_SMD:R_0603_1608Metric"),
    ("R8", "DNP", "Resistor_SMD:R_0603_1608Metric"),
    ("RV1", "10k", "Potentiometer_THT:Potentiometer_Bourns_3296W_Vertical"),
    ("U1", "4017", "Package_SO:SOIC-16_3.9x9.9mm_P1.27mm"),
    ("Y1", "16MHz", "Crystal:Crystal_HC49-4H_Vertical"),
]
PREAMBLE = '"Source:","a.sch"\n"Date:","1/2/2024"\n"Tool:","Eeschema 6"\n"Component Count:","18"\n'


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ('"Reference","Value","Datasheet","Footprint","Qty","DNP"', '"{0}","{1}","~","{2}","2",""'),
        (PREAMBLE + '"Ref","Qnty","Value","Cmp name","Footprint"', '"{0}","2","{1}","","{2}"'),
        (PREAMBLE + '\n"Components:"\n"Item","Reference(s)","Value"', '"7","{0}","{1}"'),
        ('"Id";"Designator";"Footprint";"Quantity";"Designation";', '7;"{0}";"{2}";2;"{1}";;;'),
        ("Comment,Designator,Footprint,LCSC", '{1},"{0}",{2},C1525'),
    ],
)
def test_a_kicad_parts_list(top, row):
    found = stock("\n".join([top, *(row.format(*part) for part in BOARD)]))
    first = top.count("\n") + 2
    assert found.values == DRAWER
    assert named_lines(found.warnings) == set(range(first + 4, first + len(BOARD)))


def test_a_part_marked_in_the_dnp_column_is_not_on_hand():
    found = stock("Reference,Value,DNP\nR1,4k7,\nR2,1k,DNP\n")
    assert found.warnings == (
        "Read 1 resistor value and 0 capacitor values from the stock list; "
        "passed over line 3 (not fitted).",
    )


def test_the_summary_abridges_a_long_list_of_lines():
    found = stock("4k7\n" + "0R\n" * 20)
    assert found.summary.endswith("lines 2, 3, 4, 5, 6, 7 and 14 more (a value of zero).")
    assert named_lines(found.warnings) == set(range(2, 22))


@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_our_own_parts_list_gives_its_values_and_no_warning(mark):
    built = design(**LOWPASS, name="Inductor", note='L1; "10u", 4.700')
    text = mark + aftui.export(built, "csv")
    text += "U8A U8B,1,741,,,,,Dual op-amp\nC98 C99,2,100nF,1e-07,10%,,,Decoupling of op-amp\n"
    found = parse_stock(text, Path("parts.csv"))
    assert all_values(found) == {float(f"{value:.10g}") for value in built.parts.values()} | {1e-7}
    assert found.warnings == () and "passed over" in found.summary


def test_the_warning_reaches_the_design():
    Path("drawer.csv").write_text("10n\n22n\n47n\n100n\n1N4148\n")
    assert named_lines(design(**LOWPASS, stock="drawer.csv").warnings) == {5}


def test_the_manuals_example_gives_the_sentence_it_shows():
    page = (PROJECT / "docs/stock.md").read_text(encoding="utf-8")
    example, sentence = re.findall(r"(?s)```(?:csv|text)\n(.*?)```", page)[:2]
    assert stock(example).summary == " ".join(sentence.split())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("100\n4,700\n", "line 2: '4,700' could mean 4700 or 4.700"),
        ("100\n4k7x9\n", "line 2: '4k7x9' is not a number"),
        ("1;2\n3;4\n", "several columns of numbers"),
        ("4700,10\n10000,25\n", "line 1: '4700,10' could be one number or several"),
        ("100 220 470\n", "could be one number or several"),
        ("Resistors,Capacitors\n1k,10\n", "line 2: the capacitor '10' has no prefix"),
        ("Quantity\n10\n", "none headed 'Value'"),
        ("Value\n", "holds no values"),
        ("Value\n1N4148\n", "holds no values to use on line 2"),
        pytest.param("1k," * 1001, "line 1: a row may have 1000 columns", id="wide"),
        ("4.700;5\n", "line 1: "),
        ("1k;2\n4.700;5\n", "line 2: '4.700' could mean 4700 or 4.700; write 4700 or 4.7"),
        ("Value\tQty\n10.000\t5\n", "line 2: '10.000' could mean 10000 or 10.000"),
        ("Value;Qty\n2.200 uF;5\n", "line 2: '2.200 uF' could mean 2200 or 2.200"),
        ("Capacitor,0.1\n", "line 1: the capacitor '0.1' has no prefix"),
        ("Type,Value\nCapacitor,0.01\n", "line 2: the capacitor '0.01' has no prefix"),
        ("R1,1k\nC1,104\n", "line 2: the capacitor '104' has no prefix"),
        ("Capacitors\nValue,Qty\n0.47,1\n", "line 3: the capacitor '0.47' has no prefix"),
        ("1k\n100 50V\n", "line 2: '100 50V' has no prefix or unit"),
        ("Reference,Value\nC1,10k\n", "line 2: 'C1' names a capacitor, but '10k'"),
        ("Resistor,10nF\n", "line 1: 'Resistor' names a resistor, but '10nF'"),
        ("1k\n10k 22k\n", "line 2: '10k 22k' holds several numbers"),
        ("1k\n-10k\n", "line 2: '-10k' is negative"),
        ("5,10k\n3,22k\n", "line 1: '5,10k' could be one number or several"),
        ("4k7,5\n10k,1k\n", "line 1: '5' could be a value or a count"),
        ("Value,Qty\n4,7k,5\n", "line 2: the value could be '4' or '7k'"),
        ("Value,Qty\n4,700,5\n", "line 2: '4,700' could be one number or two"),
        ("Value,Qty\n1k,5\nAnzahl,Typ\n3,10n\n", "line 4: the value could be '3' or '10n'"),
        ('Value,Qty\n"100,5\n1k,5\n', "line 2: the quote at '100,5' is not closed"),
        ('"Ref","Value","Qty"\n"R1,"10k","2"\n', "line 2: the quote at .* is not closed"),
    ],
)
def test_a_doubtful_list_is_refused_with_its_line(text, message):
    with pytest.raises(AftuiError, match=f"^stock: drawer.csv: .*{message}"):
        stock(text)


LAYOUTS = [
    ("", "{value}"),
    ("", "{reference},{value}"),
    ("Value,Qty,Bin", "{value},{count},U{count}"),
    ("Qty;Value;Note", "{count};{value};old"),
    ("Type\tValue\tQty", "{type}\t{value}\t{count}"),
    ('"Reference","Qty","Value"', '"{reference}","{count}","{value}"'),
]
# Reference, type, text and the value that it holds; None for a row to pass over.
ROWS = [
    ("R1", "Resistor", "4k7", 4700),
    ("R2", "Resistor", "330", 330),
    ("R3", "Resistor", "10k 1%", 10e3),
    ("R4", "Resistor", "1M", 1e6),
    ("R5", "Resistor", "0R", None),
    ("C1", "Capacitor", "2n2", 2.2e-9),
    ("C2", "Capacitor", "100n 50V", 100e-9),
    ("C3", "Capacitor", "47pF", 47e-12),
    ("L1", "Inductor", "15uH", None),
    ("D1", "Diode", "1N4148", None),
]
DAMAGE = [*'""",;\t|#. -0µ\\\0', "", "Value", "Qty", "Inductors", "U1", "nan", "1e999"]


def figures(text):
    return re.sub(r"[^1-9]", "", text)


def damaged(line, chance):
    start = chance.randint(0, len(line))
    end = start + chance.choice([0, 0, 1, 3, 40])
    return line[:start] + chance.choice(DAMAGE) + line[end:]


def damaged_list(chance):
    """The lines of a list, and the value on each undamaged row by its line number."""
    heading, pattern = chance.choice(LAYOUTS)
    lines, intact = [heading], {}
    hit = chance.sample(range(len(ROWS)), chance.randint(1, 2))
    for index, (reference, kind, text, value) in enumerate(chance.sample(ROWS, len(ROWS))):
        line = pattern.format(reference=reference, type=kind, value=text, count=861 + index)
        if index in hit:
            line = damaged(line, chance)
        else:
            intact[len(lines) + 1] = value
        lines.append(line)
    return lines, intact


def test_damage_to_some_rows_neither_loses_nor_invents_a_value_on_the_others(rounds=1500):
    chance = random.Random(6)
    accepted = 0
    for _ in range(rounds):
        lines, intact = damaged_list(chance)
        try:
            found = parse_stock("\n".join(lines), Path("s.csv"))
        except AftuiError as error:
            assert re.search(r"lines? \d+", str(error)), lines
            continue
        accepted += 1
        read, named = all_values(found), named_lines(found.warnings)
        for line, value in intact.items():
            assert value in read or line in named, (line, lines)
        # Whatever else was read must have its figures on a damaged row.
        damage = "".join(text for line, text in enumerate(lines, 1) if line not in intact)
        for value in read - set(intact.values()):
            assert figures(f"{value:.9e}"[:11]) in figures(damage), (value, lines)
    assert accepted > rounds / 2
