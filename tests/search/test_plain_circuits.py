"""The circuit that an engineer would draw: few op-amps, equal parts, and the capacitors on hand."""

import numpy as np
import pytest
import simulator
from damping import LEAST_DAMPING, least_dampings
from helpers import EXACT, circuits, design, refusal, report

import aftui
from aftui.search.explore.ways import Reach, other_ways

ELLIPTIC = {"response": "elliptic", "passband": "1k", "stopband": "2k"}
HUM = {"kind": "bandstop", "passband": "35:71", "stopband": "49:51", "attenuation": 20}


def capacitors(stage):
    return [value for name, value in stage.parts.items() if name.startswith("C")]


@pytest.mark.parametrize(
    ("band", "order", "gain"),
    [("1:40", 2, 200), ("0.5:150", 2, 1000), ("300:3400", 2, 20), ("300:3400", 4, 100)],
)
def test_a_wide_band_pass_with_gain_blocks_dc_first_and_is_a_light_load(band, order, gain):
    options = {"kind": "bandpass", "passband": band, "order": order, "gain": f"{gain}x"}
    built = design(**options)
    assert built.meets_spec and built.board.opamp_count <= 2
    at_input = [part.reference for part in built.board.netlist.parts if "in" in part.nets]
    assert at_input == ["C1"]
    assert report(**options)["min_input_ohm"] >= 10e3
    centre = np.sqrt(np.prod(built.spec.pass_edges))
    simulated = simulator.response(aftui.export(built, "spice"), np.array([centre]))
    assert abs(simulated[0]) == pytest.approx(gain, rel=0.024)


@pytest.mark.parametrize(
    "options",
    [
        {"passband": "1k", "order": 3, "topology": "sallen-key-3", "gain": "2x"},
        {"passband": "1k", "order": 3, "topology": "sallen-key-3", "gain": "10x"},
        {"passband": "1k", "order": 3, "topology": "sallen-key-3", "gain": -6},
        {"kind": "highpass", "passband": 25, "order": 1, "gain": "40x"},
        {"passband": 100, "order": 2, "gain": "50x"},
    ],
)
def test_no_opamp_is_spent_on_gain_that_a_stage_can_make(options):
    built = design(**options)
    assert built.meets_spec and built.board.opamp_count == 1


def test_a_slow_opamp_keeps_the_amplifier_that_it_needs():
    options = {"kind": "highpass", "passband": 100, "order": 1, "gain": 38}
    assert circuits(design(**options)) == ["rc-highpass-gain"]
    slow = design(**options, opamp="TL072")
    assert slow.meets_spec and circuits(slow) == ["rc-highpass-gain", "amplifier"]


@pytest.mark.parametrize("zero", [400, 1000, 2500])
@pytest.mark.parametrize("gain", [1, 3])
def test_a_twin_t_has_the_curve_of_a_notch(zero, gain):
    at_dc = gain * min(zero / 1000, 1) ** 2
    built = design(section=f"notch 1k q=3 zero={zero} gain={at_dc}x", topology="twin-t", **EXACT)
    frequencies = np.geomspace(30, 30_000, 12)
    x = frequencies / 1000
    wanted = at_dc * (1 - (frequencies / zero) ** 2) / (1 - x**2 + 1j * x / 3)
    simulated = simulator.response(aftui.export(built, "spice"), frequencies)
    assert built.board.opamp_count == 1 and built.order == 2
    assert simulated == pytest.approx(wanted, rel=0.01)
    every, above = least_dampings(built)
    assert every > 0 and above > LEAST_DAMPING


@pytest.mark.parametrize("options", [HUM, ELLIPTIC, ELLIPTIC | {"response": "chebyshev2"}])
def test_a_twin_t_takes_one_opamp_for_each_section(options):
    built = design(**options, topology="twin-t")
    assert built.meets_spec and built.board.opamp_count == len(built.board.ideal.sections)
    simulator.assert_verdict_is_true(built)


def test_a_twin_t_that_tolerances_can_make_oscillate_says_so():
    built = design(section="notch 1k q=30 gain=3x", topology="twin-t", capacitor_tolerance=20)
    is_at_risk = any("oscillate" in warning for warning in built.warnings)
    assert circuits(built) == ["twin-t", "amplifier"] or is_at_risk
    loose = design(section="notch 1k q=3 gain=2x", topology="twin-t", resistor_tolerance=20)
    assert circuits(loose) == ["twin-t-gain"]
    assert any("Stage 1 can oscillate" in warning for warning in loose.warnings)


def test_tradeoffs_try_a_twin_t_only_where_there_are_notches():
    def topologies(**options):
        built = design(**options)
        return {way.topology for way in other_ways(built.spec, built.assessment, Reach(0))}

    assert "twin-t" in topologies(**HUM) & topologies(**ELLIPTIC)
    assert "twin-t" not in topologies(passband="1k", stopband="2k")


@pytest.mark.parametrize("kind", ["lowpass", "highpass", "bandpass"])
def test_equal_sections_get_equal_parts(kind):
    built = design(section=f"{kind} 1.3k q=0.707; {kind} 1.3k q=0.707")
    first, second = built.board.stages
    assert built.meets_spec and list(first.values) == list(second.values)


@pytest.mark.parametrize("gain", [0, 12, -6])
def test_a_sallen_key_high_pass_gets_equal_capacitors(gain):
    built = design(kind="highpass", passband=100, order=4, gain=gain)
    assert built.meets_spec
    assert [len(set(capacitors(stage))) for stage in built.board.stages] == [1, 1]


@pytest.mark.parametrize("farads", [10e-9, 12.5e-9])
@pytest.mark.parametrize(
    "options",
    [
        {"passband": "1k", "order": 5},
        {"kind": "highpass", "passband": "1k", "stopband": 300},
        {"kind": "bandpass", "passband": "300:3400", "order": 2},
        {"kind": "bandpass", "passband": "800:1300", "order": 2, "gain": 6},
        {"kind": "bandstop", "passband": "700:1400", "stopband": "980:1k", "attenuation": 20},
        ELLIPTIC,
    ],
)
def test_a_range_of_one_capacitor_uses_only_that_value(options, farads):
    built = design(**options, capacitor_range=(farads, farads))
    assert built.meets_spec
    assert {value for stage in built.board.stages for value in capacitors(stage)} == {farads}


@pytest.mark.parametrize(
    "options", [{"passband": "1k"}, {"kind": "bandpass", "passband": "300:3400"}]
)
def test_equal_pins_get_a_circuit_that_can_take_them(options):
    built = design(**options, order=2, pin="C1=10n C2=10n")
    assert built.meets_spec and capacitors(built.board.stages[0]) == [10e-9, 10e-9]


def test_an_odd_order_for_a_band_is_told_both_readings():
    assert "use 4, or 6 for what scipy calls order 3" in refusal(
        kind="bandpass", passband="1k:2k", order=3
    )
    assert "use 2, what scipy calls order 1" in refusal(kind="bandstop", passband="1k:2k", order=1)


@pytest.mark.parametrize(
    "more", [{"passband": "10:40"}, {"passband": "1:40", "capacitor_range": "100n:100n"}]
)
def test_no_band_pass_gets_a_biquad_for_its_gain_alone(more):
    built = design(kind="bandpass", order=2, gain="200x", **more)
    assert built.meets_spec and built.board.opamp_count == 2
    assert built.figures.min_input_ohm > 9.5e3


def test_no_amplifier_is_saved_at_the_price_of_a_stage_that_can_oscillate():
    built = design(passband="1k", order=2, gain=40)
    assert built.meets_spec and not any("oscillate" in warning for warning in built.warnings)
