"""`aftui check`, against closed forms and against the designs that the decks came from."""

import json
import math
from pathlib import Path

import pytest
from helpers import LOWPASS_FLAGS, STAGES_ALONE, checked, command
from pytest import approx

import aftui

AMPLIFIER = "Rg m 0 6k8\nRf m out 680k\nC_f m out 100n\nXU1 in m out TL072"
SALLEN_KEY = "R1 in a 10k\nR2 a p 10k\nC1 p 0 10n\nC2 a out 10n\n"
RC_HZ = 1 / (math.tau * 10e3 * 10e-9)


def netlist(*lines):
    Path("own.cir").write_text("\n".join(["My circuit", "V1 in 0 AC 1", *lines, ".end"]))
    return "own.cir"


def test_stages_alone_need_no_spec():
    Path("f.toml").write_text(STAGES_ALONE)
    found = checked("f.toml")
    assert found["half_power_hz"] == approx([17.80e3, 22.04e3], abs=5)
    assert (found["kind"], found["meets_spec"], found["yield_percent"]) == ("bandpass", None, None)
    omega = math.sqrt((1 / 6.2e3 + 1 / 1e3) / 75e3) / 1e-9
    (section,) = found["sections"]
    assert (section["f0_hz"], section["q"]) == approx((omega / math.tau, omega * 75e3 * 1e-9 / 2))
    assert found["measured"]["gain_db"] == approx(20 * math.log10(75 / 6.2 / 2), abs=1e-4)
    assert found["inverting"]
    spreads = zip(found["most_boards"]["half_power_hz"], found["half_power_hz"], strict=True)
    assert all(0.93 * hz < low < hz < high < 1.07 * hz for (low, high), hz in spreads)


def test_a_netlist_is_reported_under_its_own_references():
    found = checked(netlist(AMPLIFIER))
    assert found["poles"] == [approx([-1 / (680e3 * 100e-9), 0])]
    assert found["measured"]["gain_db"] == approx(20 * math.log10(101), abs=0.001)
    assert found["stages"][0]["parts"] == approx({"Rf": 680e3, "Rg": 6.8e3, "C_f": 100e-9})
    assert found.keys() >= json.loads(command(f"design {LOWPASS_FLAGS} --json").stdout).keys()
    printed = command("check own.cir").stdout
    for words in ("Low-pass", "2.341 Hz", "101x", "U1 on line 6", "95% of boards", "phase"):
        assert words in printed
    assert "PASS" not in printed and "Yield" not in printed


def test_a_part_of_a_netlist_takes_its_own_tolerance():
    tight = "--resistor-tolerance 0 --tolerance c_f=1"
    ((low, high),) = checked(f"{netlist(AMPLIFIER)} {tight}")["most_boards"]["half_power_hz"]
    assert high / low == approx(1.0095 / 0.9905, abs=0.001)
    assert "has no R9; it has Rf, Rg" in command("check own.cir --tolerance R9=1").stderr


def test_a_source_and_a_load_are_added_to_a_netlist():
    ends = "--source-resistance 1k --load-resistance 2k"
    found = checked(f"{netlist('R1 in out 1k', 'C1 out 0 1u')} {ends}")
    assert found["poles"] == [approx([-1000, 0])]
    assert found["measured"]["gain_db"] == approx(-6.021, abs=0.001)


@pytest.mark.parametrize(
    ("lines", "kind", "order", "edges"),
    [
        ("R1 in m 1k\nR2 m out 10k\nXU1 0 m out OP", "gain", 0, []),
        ("R1 in m 1k\nC1 m out 10n\nXU1 0 m out OP", "integrator", 1, []),
        ("C1 in m 10n\nR1 m out 1k\nXU1 0 m out OP", "differentiator", 0, []),
        ("C1 in out 10n\nR1 out 0 10k", "highpass", 1, [1]),
        ("R1 in m 1k\nR2 m out 1k\nR3 in p 10k\nC1 p 0 10n\nXU1 p m out OP", "allpass", 1, []),
        (f"{SALLEN_KEY}XU1 p out out OP", "lowpass", 2, [math.sqrt(math.sqrt(2) - 1)]),
        (
            "R1 in a 10k\nR2 a out 10k\nC3 a 0 20n\nC1 in b 10n\nC2 b out 10n\nR3 b 0 5k",
            "bandstop",
            2,
            [math.sqrt(5) - 2, math.sqrt(5) + 2],
        ),
    ],
)
def test_the_kind_of_a_circuit_is_named(lines, kind, order, edges):
    found = checked(netlist(lines))
    assert (found["kind"], found["order"]) == (kind, order)
    assert found["half_power_hz"] == approx([edge * RC_HZ for edge in edges], rel=1e-3)


@pytest.mark.parametrize("feedback", ["2k", "3k"])
def test_an_oscillator_fails_with_no_spec(feedback):
    lines = f"{SALLEN_KEY}R3 m 0 1k\nR4 m out {feedback}\nXU1 p m out OP"
    found = checked(netlist(lines), status=1)
    assert found["meets_spec"] is None and "unstable" in found["warnings"][0]
    assert found["sections"][0]["f0_hz"] == approx(RC_HZ)


@pytest.mark.parametrize(
    ("spec", "board"),
    [
        (LOWPASS_FLAGS, "--power single"),
        (LOWPASS_FLAGS, "--topology ladder"),
        ("--kind highpass --order 7 --passband 1k", "--topology ladder --power single"),
        ("--kind bandstop --order 4 --passband 1k:2k --opamp TL072", ""),
        ("--order 3 --passband 1k", "--topology mfb --source-resistance 600 --load-resistance 2k"),
    ],
)
def test_a_deck_checks_back_to_its_design(spec, board):
    done = command(f"design {spec} {board} --spice f.cir --save f.toml --json")
    designed, found = json.loads(done.stdout), checked(f"f.cir {spec}", done.exit_code)
    for key in ("meets_spec", "inverting", "order"):
        assert found[key] == designed[key]
    designed, found = designed | designed["measured"], found | found["measured"]
    for key in (*designed["measured"], "half_power_hz", "enbw_hz", "noise_vrms", "min_input_ohm"):
        assert found[key] == (designed[key] and approx(designed[key], rel=1e-3, abs=1e-9))
    assert found["yield_percent"] == approx(designed["yield_percent"], abs=7)
    assert len(found["zeros"]) == len(designed["zeros"])
    built = [section for _, section in aftui.load("f.toml").board.built_sections]
    for figure in ("f0_hz", "q"):
        own = sorted(section[figure] or 0 for section in found["sections"])
        assert own == approx(sorted(getattr(section, figure) or 0 for section in built), rel=1e-4)


def test_a_steep_circuit_is_judged_without_naming_its_response():
    limits = "--passband 1k --stopband 1.1k --ripple 1 --attenuation 50"
    command(f"design {limits} --response elliptic --spice f.cir")
    assert checked(f"f.cir {limits}")["meets_spec"]


def test_options_judge_a_saved_design_and_never_change_its_parts():
    saved = json.loads(command(f"design {LOWPASS_FLAGS} --save f.toml --json").stdout)
    found = checked("f.toml --attenuation 60", status=1)
    assert found["meets_spec"] is False and found["stages"] == saved["stages"]
    assert found["poles"] != saved["poles"]


def test_a_netlist_that_misses_its_spec_says_where():
    found = checked(f"{netlist('R1 in out 10k', 'C1 out 0 10n')} {LOWPASS_FLAGS}", 1)
    loss_db = 10 * math.log10(1 + (2e3 / RC_HZ) ** 2)
    assert found["measured"]["attenuation_db"] == approx(loss_db, abs=0.001)
    assert found["yield_percent"] == 0 and "short at 2 kHz" in " ".join(found["warnings"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("check spec.toml", "has no stages to check"),
        ("check f.toml --output x", "output: names a node of a netlist"),
        ("check own.cir --ripple 1", "passband: is missing"),
        ("design own.cir --order 2 --passband 1k", "aftui check"),
    ],
)
def test_what_cannot_be_checked_is_refused(line, words):
    Path("spec.toml").write_text('passband = "1k"\norder = 2\n')
    Path("f.toml").write_text(STAGES_ALONE)
    netlist(AMPLIFIER)
    done = command(line)
    assert done.exit_code == 2 and words in done.stderr


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ("--settling-time 5m", 0),  # ln(100)·RC is 4.6 ms
        ("--settling-time 4m", 1),
        ("--passband 159", 0),
        ("--stopband 20k --attenuation 45", 1),
    ],
)
def test_the_circuit_gives_what_half_a_spec_lacks(flags, status):
    Path("rc.cir").write_text("RC\nV1 in 0 AC 1\nR1 in out 10k\nC1 out 0 100n\n")
    assert command(f"check rc.cir {flags}").exit_code == status


@pytest.mark.parametrize("flags", ["--overshoot 5", "--passband 1k --stopband 9k --overshoot 5"])
def test_a_limit_on_the_step_is_refused_for_a_netlist_that_blocks_dc(flags):
    path = netlist("C1 in a 10u", "R1 a 0 100k", "R2 a out 10k", "C2 out 0 10n")
    done = command(f"check {path} {flags}")
    assert done.exit_code == 2 and "is for a low-pass, but this circuit blocks DC" in done.stderr


@pytest.mark.parametrize("opamp", ["ideal", "TL072"])
def test_a_high_q_that_the_parts_are_meant_to_have_is_no_ringing(opamp):
    limits = "--passband 1k --stopband 1.5k --ripple 1 --attenuation 50"
    command(f"design {limits} --response chebyshev1 --save f.toml")
    text = Path("f.toml").read_text()
    Path("stages.toml").write_text(text[text.index("[[stages]]") :])
    bandpass = ["R2 in a 316k", "R3 a 0 160", "C2 a m 16n", "C3 a o2 16n", "R4 m o2 620k"]
    beside = netlist("R1 in out 1k", "C1 out 0 10n", *bandpass, "XU1 0 m o2 TL072")
    for arguments in (f"stages.toml {limits}", beside):
        found = json.loads(command(f"check {arguments} --opamp {opamp} --json").stdout)
        assert found["ringing"] is None
