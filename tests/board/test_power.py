"""The whole board: bias on one supply, coupling, packages and decoupling, against ngspice."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
import random_specs
import simulator
from every_circuit import CHOOSABLE, RETIRED, SPECS, saved_with
from helpers import EXACT, LOWPASS, command, design, refusal, report

import aftui
from aftui.result.design import Design
from aftui.spec.presets import PRESETS
from aftui.views.verdict import fitted_verdict

SINGLE = {"power": "single", "supply": 5}
HIGHPASS = {"kind": "highpass", "response": "elliptic", "order": 4, "ripple": 0.5}
HIGHPASS |= {"passband": "100", "stopband": "40"}
LADDERS = [
    LOWPASS | {"topology": "ladder", "order": 6},
    LOWPASS | {"topology": "ladder", "kind": "highpass", "passband": "2k", "stopband": "1k"},
]


def resting_volts(deck, nets):
    nets = sorted(set(nets) - {"0"})
    table = simulator.run(deck, ["op", f"wrdata result {' '.join(f'v({net})' for net in nets)}"])
    return dict(zip(nets, table[0, 1::2], strict=True)) | {"0": 0.0}


def opamp_pins(deck):
    """(plus, minus, V+, V−, out) by reference."""
    return {line.split()[0][1:]: line.split()[1:6] for line in re.findall(r"(?m)^XU.*", deck)}


def parts_list(built):
    return list(csv.DictReader(aftui.export(built, "csv").splitlines()))


def assert_rests_at_mid_rail_and_keeps_its_curve(bare):
    built = Design(bare.assessment.under(bare.spec.but(**SINGLE, offset_voltage=None)))
    deck = aftui.export(built, "spice")
    pins = opamp_pins(deck).values()
    volts = resting_volts(deck, ["out", *(net for own in pins for net in own)])
    for own in pins:
        assert [volts[net] for net in own] == pytest.approx([2.5, 2.5, 5, 0, 2.5], abs=1e-3)
    assert volts["out"] == pytest.approx(2.5, abs=1e-3) and built.meets_spec
    frequencies = np.geomspace(*built.board.ideal.signal_bands[0], 5)
    simulated = simulator.response(deck, frequencies)
    assert built.response(frequencies) == pytest.approx(simulated, rel=1e-4)
    assert np.abs(simulated) == pytest.approx(np.abs(bare.response(frequencies)), rel=0.01)


@pytest.mark.parametrize("name", CHOOSABLE)
def test_every_circuit_on_one_supply(name):
    assert_rests_at_mid_rail_and_keeps_its_curve(design(**SPECS[name]))


@pytest.mark.parametrize("name", RETIRED)
def test_every_retired_circuit_on_one_supply(name):
    assert_rests_at_mid_rail_and_keeps_its_curve(saved_with(name))


@pytest.mark.parametrize("options", LADDERS, ids=["leapfrog", "gyrator"])
def test_ladders_on_one_supply(options):
    assert_rests_at_mid_rail_and_keeps_its_curve(design(**options))


def test_only_grounds_that_carry_dc_go_to_the_reference():
    stage = design(section="bandpass 1k q=5", topology="mfb", **SINGLE).board.assembly.signal_path
    assert [block.on_mid_rail for block in stage] == [{"U1A"}]  # and no coupling capacitor
    fed_dc = design(section="bandpass 1k q=5", topology="mfb", coupling="dc", **SINGLE)
    assert fed_dc.board.assembly.signal_path[0].on_mid_rail == {"U1A", "R2"}
    assert "V1 in 0 DC 2.5 AC 1" in aftui.export(fed_dc, "spice")


@pytest.mark.parametrize("seed", range(10))
def test_coupling_at_both_ends_blocks_dc_and_keeps_the_spec(seed):
    options = random_specs.everyday(seed) | {"source_resistance": 600, "load_resistance": "10k"}
    bare, built = design(**options), design(**options, **SINGLE, coupling="ac")
    assert built.meets_spec and built.parts.items() >= bare.parts.items()
    simulator.assert_verdict_is_true(built)
    deck = aftui.export(built, "spice").replace("V1 in 0 DC 0", "V1 in 0 DC 1")
    outputs = [own[4] for own in opamp_pins(deck).values()]
    volts = resting_volts(deck, ["out", *outputs])
    assert volts["out"] == pytest.approx(0, abs=1e-6)
    assert [volts[net] for net in outputs] == pytest.approx([2.5] * len(outputs), abs=1e-3)


def test_kept_parts_lose_gain_into_the_bias_resistor_and_get_a_remedy_that_works():
    options = {"passband": "1k", "stopband": "5k", "opamp": "NE5532", "source_resistance": "10k"}
    aftui.save(design(**options), "design.toml")
    options |= {"power": "single", "coupling": "ac"}
    found = json.loads(command("design design.toml --power single --coupling ac --json").stdout)
    assert found["measured"]["gain_db"] == pytest.approx(20 * np.log10(100 / 110), abs=0.03)
    assert any("as tried: choosing the parts anew" in warning for warning in found["warnings"])
    built = design(**options)
    assert built.meets_spec
    assert max(part.value for part in built.board.support_passives if part.value < 1) <= 22e-6
    assert design(**options, topology="mfb").meets_spec
    # This source loses 0.197 dB of the 0.2 allowed, so the capacitor must take next to nothing.
    assert design(**options | {"source_resistance": 2300}).meets_spec


def test_a_limit_that_is_met_exactly_survives_its_coupling_capacitor():
    built = design(**HIGHPASS, **EXACT, **SINGLE, match="passband", topology="biquad")
    assert built.board.assembly.signal_path[0].label == "input" and built.meets_spec


def test_the_reference_has_its_opamps_output_impedance():
    options = LOWPASS | {"topology": "sallen-key-equal", "opamp": "MCP6002"}
    single, split = design(**options, **SINGLE), design(**options, power="split")
    frequencies = [1e3, 30e3, 100e3]
    simulated = simulator.response(aftui.export(single, "spice"), frequencies)
    assert single.response(frequencies) == pytest.approx(simulated, rel=1e-4)
    assert single.response(frequencies) != pytest.approx(split.response(frequencies), rel=0.01)


def test_resting_volts_and_offset_against_ngspice_with_a_divider_off_centre():
    options = {"section": "lowpass 1k q=0.7 gain=6", "bias_current": "1u", **SINGLE}
    built = design(**options, pin={"R5": "12k"})
    deck = aftui.export(built, "spice")
    pins = {name: own[4] for name, own in opamp_pins(deck).items()}
    volts, found = resting_volts(deck, pins.values()), json.loads(aftui.export(built, "json"))
    assert found["resting_v"]["U1B"] == pytest.approx(5 * 10 / 22)
    error = abs(volts[pins["U1A"]] - found["resting_v"]["U1A"])
    assert error == pytest.approx(found["offset_v"], rel=1e-3) and error > 1e-3


def test_the_input_range_is_where_ngspice_starts_to_clip():
    built = design(passband="1k", order=2, gain="4x", opamp="LM358", **SINGLE)
    lowest, highest = report(**built.spec.given())["input_range_v"]
    assert (lowest, highest) == pytest.approx((2.27, 2.73), abs=0.01)
    assert "applies to DC too" in " ".join(built.warnings)
    sweep = [f"dc V1 {highest - 0.02} {highest + 0.061} 0.02", "wrdata result v(out)"]
    steps = np.diff(simulator.run(aftui.export(built, "spice"), sweep)[:, 1])
    assert steps[0] == pytest.approx(0.08, rel=0.03) and steps[-1] < 0.005


def test_a_load_that_takes_all_the_current_at_rest_fails_as_it_does_in_ngspice():
    built = design(passband="1k", order=2, opamp="MCP6002", load_resistance=100, **SINGLE)
    assert abs(simulator.response(aftui.export(built, "spice"), [100])[0]) < 0.01
    assert not built.meets_spec and "the load draws 25 mA" in built.warnings[0]


def test_the_dividers_tolerance_counts_against_the_headroom():
    built = design(passband="1k", order=2, gain="20x", **SINGLE)
    upper, lower, _ = built.board.assembly.reference.stage.parts
    worst = design(**built.spec.given(), pin={upper: 10100, lower: 9900})
    out_v = resting_volts(aftui.export(worst, "spice"), ["out"])["out"]
    headroom_v = min(json.loads(aftui.export(built, "json"))["headroom_v"].values())
    assert headroom_v == pytest.approx(5 - out_v, abs=0.005) and out_v > 2.9
    assert not design(passband="1k", order=2, gain="200x", **SINGLE).meets_spec


def test_coupling_is_named_as_a_cure_for_the_dividers_error_only_where_it_is_one():
    def on_divider(**options):
        built = design(passband="1k", order=2, opamp="LM358", power="single", **options)
        return [warning for warning in built.warnings if warning.startswith("The tolerance of")]

    assert "coupling ac" in on_divider(supply=5, gain=20)[0]
    assert not on_divider(supply=5, gain=20, coupling="ac")
    assert "coupling ac" not in on_divider(supply=3.3)[0]
    assert "coupling ac" not in on_divider(supply=3.3, coupling="ac")[0]


def test_no_warning_of_dc_gain_once_dc_is_blocked_or_the_gain_is_one():
    for changes in ({"gain": "4x", "coupling": "ac"}, {}):
        assert design(passband="1k", order=2, **SINGLE, **changes).warnings == ()


def plus_inputs_in_ngspice(built):
    deck = aftui.export(built, "spice")
    nets = {reference: pins[0] for reference, pins in opamp_pins(deck).items()}
    volts = resting_volts(deck, nets.values())
    return {reference: volts[net] for reference, net in nets.items()}


def test_inputs_that_bias_current_takes_out_of_their_range_make_the_verdict_amber():
    options = {"kind": "highpass", "passband": 2, "stopband": 0.4, "opamp": "OPA1612"}
    options |= {"capacitor_range": "10n:10n", "resistor_range": "1k:22M"}
    built = design(**options, **SINGLE)
    # Its inputs have to stay 2 V from each rail.
    outside = [name for name, volts in plus_inputs_in_ngspice(built).items() if not 2 < volts < 3]
    assert outside and built.assessment.opamps_out_of_input_range == outside
    assert f"inputs of {' and '.join(outside)} out of their range" in built.warnings[0]
    assert "(wrong supply)" in fitted_verdict(built, 120).plain
    assert built.figures.input_range_v == (0, 0)
    assert design(**options, power="single", supply=10).assessment.suits_its_supply


def test_the_dc_error_at_the_inputs_counts_against_the_input_range():
    built = design(passband=1, order=1, opamp="OPA1612", power="split", supply=4.5)
    room_v = 2.25 - 2 - max(map(abs, plus_inputs_in_ngspice(built).values()))
    assert room_v < 0.245 and built.figures.input_range_v[1] == pytest.approx(room_v, abs=5e-4)


def test_inputs_that_leave_their_range_are_named():
    follower = design(passband="1k", order=2, opamp="TL072", power="split")
    assert "U1A leaves its input range at an input of 2 V peak" in follower.warnings[0]
    inverting = design(passband="1k", order=2, opamp="TL072", power="split", topology="mfb")
    assert inverting.warnings == ()
    done = command("design --passband 1k --order 2 --opamp TL072 --power single --supply 5")
    assert "(wrong supply)" in done.stdout and "3 V above the lower rail" in done.stdout


@pytest.mark.parametrize(
    ("package", "sections"),
    [("single", "U1 U2 U3"), ("dual", "U1A U1B U2A U2B"), ("quad", "U1A U1B U1C U1D")],
)
def test_the_parts_list_is_all_that_the_deck_holds(package, sections):
    built = design(**LOWPASS, power="split", package=package)
    deck, rows = aftui.export(built, "spice"), parts_list(built)
    pins = opamp_pins(deck)
    assert list(pins) == sections.split()
    assert all(own[2:4] == ["vcc", "vee"] for own in pins.values())
    for plus, minus, _, _, out in list(pins.values())[3:]:
        assert (plus, minus) == ("0", out)  # the spare
    chips = sorted({name.rstrip("ABCD") for name in pins})
    assert (rows[-1]["Reference"].split(), rows[-1]["Quantity"]) == (chips, str(len(chips)))
    listed = [name for row in rows[:-1] for name in row["Reference"].split()]
    assert sorted(listed) == sorted(re.findall(r"(?m)^[RC]\d+", deck))
    assert len(re.findall(r"(?m)^C\d+ v(cc|ee) 0 100n", deck)) == 2 * len(chips)


def test_a_preset_takes_its_own_package_and_another_is_warned_of():
    assert all(opamp.package for opamp in PRESETS.values())
    assert list(report(**LOWPASS, power="split", opamp="TL074")["resting_v"])[-1] == "U1C"
    other = design(**LOWPASS, power="split", opamp="TL072", package="quad")
    assert parts_list(other)[-1]["Value"] == "TL072 type, quad"
    assert any("order its quad version" in warning for warning in other.warnings)


def test_a_saved_board_keeps_every_part_and_reference():
    built = design(**HIGHPASS, **SINGLE, topology="biquad", coupling="ac")
    aftui.save(built, "board.toml")
    assert aftui.export(aftui.load("board.toml"), "spice") == aftui.export(built, "spice")
    coupling = built.board.assembly.signal_path[0].stage.references[-1]
    text = re.sub(rf'{coupling} = "[^"]*"', f'{coupling} = "1n"', Path("board.toml").read_text())
    Path("board.toml").write_text(text)
    edited = aftui.load("board.toml")
    assert edited.parts == built.parts | {coupling: 1e-9} and not edited.meets_spec
    assert any(w.startswith("The coupling (") and coupling in w for w in edited.warnings)
    assert "have new numbers" in command("design board.toml --coupling auto").stdout.replace(
        "\n ", ""
    )


def test_power_added_to_a_saved_design_keeps_its_parts():
    aftui.save(design(**LOWPASS, pin={"C1": "33n"}), "f.toml")
    before = json.loads(command("design f.toml --json").stdout)
    after = json.loads(command("design f.toml --power single --json").stdout)
    assert [s["parts"] for s in after["stages"]] == [s["parts"] for s in before["stages"]]
    assert [block["circuit"] for block in after["support"]] == ["mid-rail-reference", "decoupling"]


def test_a_pin_may_name_a_part_around_the_filter_and_no_other():
    assert design(**LOWPASS, **SINGLE, pin={"C6": "4.7u"}).parts["C6"] == 4.7e-6
    assert "has no C60; it has C1 to C9" in refusal(**LOWPASS, **SINGLE, pin={"C60": "1u"})


def test_support_parts_come_from_the_stock_or_are_named():
    Path("stock.csv").write_text("Value\n4k7\n12k\n22k\n10nF\n22nF\n150nF\n")
    built = design(passband="1k", order=2, gain_tolerance=3, stock="stock.csv", **SINGLE)
    assert [part.value for part in built.board.support_passives[:2]] == [12e3, 12e3]
    assert "The stock list has nothing near C3 (10 µF) or C5 (10 µF)." in built.warnings


def test_a_board_with_six_zeros_at_the_origin_is_solved():
    """Far below its band the gain rounds to nothing, which must not pass for a floating net."""
    band = {"kind": "bandpass", "passband": "10.5k:12.21k", "stopband": "8.58k:14.97k"}
    limits = {"response": "chebyshev1", "ripple": 0.1, "attenuation": 50, "gain": 20}
    built = design(**band, **limits, topology="sallen-key", power="single", supply=5)
    verdict = built.assessment.verdict
    figures = verdict.gain_db, verdict.ripple_db, verdict.attenuation_db
    assert built.meets_spec and figures == pytest.approx(simulator.measure(built), abs=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"passband": "1k", "stopband": "4k", "coupling": "ac", "gain": 20, "opamp": "LM358"},
        {"kind": "bandpass", "passband": "300:3k", "stopband": "30:30k", "source_resistance": "1M"},
    ],
)
def test_the_filter_makes_up_what_the_source_loses_into_a_bias_resistor(options):
    built = design(**{"source_resistance": "47k"} | options, power="single")
    assert built.meets_spec
    assert simulator.measure(built)[0] == pytest.approx(built.spec.gain, abs=0.1)


def test_an_input_that_can_leave_the_rails_of_a_rail_to_rail_opamp_is_named():
    options = {"kind": "highpass", "response": "elliptic", "ripple": 0.5, "attenuation": 30}
    options |= {"gain": -10, "limit": "gain > -12 at 180588; swing > 0.3"}
    built = design(**options, opamp="MCP6002", power="single", load_resistance="2k")
    assert "inputs have to stay between the rails" in " ".join(built.warnings)
