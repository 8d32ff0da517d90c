import codecs
import csv
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import random_specs
import simulator
from helpers import EXACT, LOWPASS, design
from qucs_sheet import Sheet, items

import aftui
from aftui.files.spice import spice_number
from aftui.spec.quantities import parse_quantity

HOSTILE = '=cmd|"x"\n.control\r[bold]<R R9> \\ é\x1b[2J'


def rows(built, name="csv"):
    return list(csv.DictReader(aftui.export(built, name).splitlines()))


def test_the_parts_list_has_a_row_for_each_value():
    built = design(**LOWPASS | {"response": "elliptic"}, opamp="TL072", capacitor_range="10n:12n")
    *passives, opamps = rows(built)
    assert aftui.export(built, "csv").isascii()
    assert {
        n: float(row["Value (SI)"]) for row in passives for n in row["Reference"].split()
    } == built.parts
    assert len({row["Value"] for row in passives}) == len(passives) < len(built.parts)
    assert all(int(row["Quantity"]) == len(row["Reference"].split()) for row in passives)
    assert {(row["Series"], row["Tolerance"]) for row in passives} == {("E96", "1%"), ("E12", "5%")}
    assert (opamps["Reference"], opamps["Value"], opamps["Stage"]) == (
        "U1 U2 U3 U4 U5 U6",
        "TL072",
        "1 2",
    )


def test_mega_is_never_taken_for_milli():
    built = design(section="lowpass 1", pin="R1=1.13M")
    assert spice_number(1.13e6) == "1.13Meg" and " 1.13Meg" in aftui.export(built, "spice")
    assert '"1.13 MOhm"' in aftui.export(built, "qucs")


def test_the_deck_runs_as_it_is():
    simulator.require_ngspice()
    aftui.export(design(**LOWPASS, opamp="TL072", name=HOSTILE), "spice", "f.cir")
    done = subprocess.run(["ngspice", "-b", "f.cir"], capture_output=True, text=True)
    assert (
        done.returncode == 0
        and "vdb(out)" in done.stdout
        and not re.search("(?i)error|warn", done.stderr)
    )


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_a_whole_sheet_is_the_same_circuit(seed):
    built = design(**random_specs.everyday(seed))
    sheet = Sheet(aftui.export(built, "qucs"))
    assert sheet.faults() == []
    assert {name for kind, name, *_ in sheet.netlist() if kind in "RC"} == built.parts.keys()
    edges = built.spec.pass_edges + built.spec.stop_edges
    assert simulator.response(sheet.deck(), edges) == pytest.approx(built.response(edges), rel=1e-4)


def test_the_sheet_has_captions_both_simulations_and_a_word_on_the_opamp():
    text = aftui.export(design(**LOWPASS, opamp="TL072"), "qucs", "my filter.sch")
    words = [item[-1] for item in items(text, "Paintings")]
    assert sum(line.startswith("Stage ") for line in words) == 3 and any(
        "TL072" in line for line in words
    )
    assert {".AC", ".DC"} <= {item[0] for item in items(text, "Components")}
    assert text.startswith("<Qucs Schematic 0.0.19>") and "<DataSet=my filter.dat>" in text


def test_a_users_text_stays_text():
    plain, named = design(**LOWPASS), design(**LOWPASS, name=HOSTILE, note="@SUM(A1)")
    assert {(row["Design"][:5], row["Note"]) for row in rows(named)} == {("'=cmd", "'@SUM(A1)")}

    def commands(built):
        return [
            line for line in aftui.export(built, "spice").splitlines() if not line.startswith("* ")
        ]

    assert commands(named) == commands(plain)
    sheet = aftui.export(named, "qucs")
    name = next(line.strip() for line in sheet.splitlines() if "cmd" in line)
    assert re.fullmatch(r'<Text [^"<>]*"Name: [^"<>\\\x00-\x1f]*">', name)
    assert Sheet(sheet).netlist() == Sheet(aftui.export(plain, "qucs")).netlist()


def test_the_response_table_agrees_with_ngspice():
    built = design(**LOWPASS, opamp="LM358")
    table = np.array([list(map(float, row.values())) for row in rows(built, "response-csv")])
    assert {1000, 2000} <= set(table[:, 0])
    frequencies, gains, phases = table[:250:10, :3].T
    simulated = simulator.response(aftui.export(built, "spice"), frequencies)
    assert 10 ** (gains / 20) * np.exp(1j * np.radians(phases)) == pytest.approx(
        simulated, rel=1e-4
    )


def test_json_is_strict_and_has_the_promised_keys():
    built = design(**LOWPASS, runs=100, capacitor_tolerance=1)
    found = json.loads(aftui.export(built, "json"), parse_constant=pytest.fail)
    promised = "meets_spec order inverting warnings measured poles zeros sections stages enbw_hz"
    assert {*promised.split(), "min_gbw_hz", "noise_vrms", "yield_percent"} <= found.keys()
    assert len(found["poles"]) == found["order"] == 5 and found["sections"][0]["q"] is None
    assert list(found["stages"][0]["parts"]) == ["R1", "C1"]
    assert found["yield_percent"] == built.spread.passed  # of 100 runs
    assert found["monte_carlo"]["failures"] == built.spread.failures


def test_the_public_api():
    assert aftui.__all__ == ["AftuiError", "Design", "Spec", "design", "export", "load", "save"]
    assert all(callable(getattr(aftui, name)) for name in aftui.__all__)
    with pytest.raises(aftui.AftuiError, match="format: 'pdf' is unknown"):
        aftui.export(design(**LOWPASS), "pdf")


@pytest.mark.parametrize("name", ["Фильтр", "低通滤波器", "Tiefpaß µ Ω"])
def test_a_name_in_any_script_reaches_the_parts_list(name):
    aftui.export(design(**LOWPASS, name=name, note="＝1+1"), "csv", "parts.csv")
    data = Path("parts.csv").read_bytes()
    assert data.startswith(codecs.BOM_UTF8)
    listed = list(csv.DictReader(data.decode("utf-8-sig").splitlines()))
    assert {(row["Design"], row["Note"]) for row in listed} == {(name, "'＝1+1")}
    assert listed[0]["Reference"] == "R1"


def test_a_name_in_any_script_reaches_a_deck_that_still_runs():
    built = design(**LOWPASS, name="Фильтр")
    assert "* Name: Фильтр" in aftui.export(built, "spice")
    assert own_sweep_db(built)[1][0] == pytest.approx(0, abs=0.2)


def own_sweep_db(built):
    """What the deck prints when it is run as it is."""
    simulator.require_ngspice()
    aftui.export(built, "spice", "f.cir")
    printed = subprocess.run(["ngspice", "-b", "f.cir"], capture_output=True, text=True).stdout
    return np.array(re.findall(r"(?m)^\d+\t(\S+)\t(\S+)", printed), float).T


@pytest.mark.parametrize("q", [60, 3000])
def test_the_decks_own_sweep_shows_a_narrow_peak(q):
    built = design(section=f"bandpass 1.234k q={q}", **EXACT)
    _, gains = own_sweep_db(built)
    assert gains.max() == pytest.approx(0, abs=0.06)
    assert np.sum(gains > -3.01) >= 9 and len(gains) < 101_000


@pytest.mark.parametrize(
    "options",
    [
        {"section": "notch 1.234k q=80"},
        {"kind": "bandstop", "passband": "10:250", "stopband": "49.8:50.2"},
        {"zeros": "-20+7000j", "poles": "-5000+5000j"},
    ],
)
def test_the_decks_own_sweep_shows_a_narrow_notch(options):
    built = design(**options, **EXACT)
    frequencies, gains = own_sweep_db(built)
    notch_hz = built.board.ideal.sections[0].zero_hz
    assert frequencies[gains.argmin()] == pytest.approx(notch_hz, rel=1e-3)
    assert gains.min() < gains.max() - 19


def test_the_sheets_sweep_shows_a_narrow_peak_too():
    built = design(section="bandpass 1.234k q=200", **EXACT)
    sweep = next(i for i in items(aftui.export(built, "qucs"), "Components") if i[0] == ".AC")
    low, high, points = (parse_quantity(text, "Hz") for text in sweep[11:16:2])
    gains = np.abs(built.response(np.geomspace(low, high, int(points))))
    assert gains.max() == pytest.approx(1, abs=0.01)
