"""Equalisers and whole filters as sections, and an order for each edge, against their formulas."""

import math

import numpy as np
import pytest
import simulator
from helpers import circuits, codes, design, refusal, report

import aftui

HERTZ = np.geomspace(5, 20e3, 60)


def low_shelf(s, a, q):
    if q is None:
        return (s + a) / (s + 1 / a)
    return (s * s + s * a**0.5 / q + a) / (s * s + s / (q * a**0.5) + 1 / a)


def simulated(built, hertz=HERTZ):
    return simulator.response(aftui.export(built, "spice"), hertz)


@pytest.mark.parametrize("seed", range(18))
def test_a_shelf_takes_one_opamp_and_a_peak_two(seed):
    random, kind = np.random.default_rng(seed), ("low-shelf", "high-shelf", "peak")[seed % 3]
    gain_db = round(random.choice([-1, 1]) * random.uniform(2, 14), 1)
    hertz, q = round(10 ** random.uniform(2, 3.5)), round(random.uniform(0.4, 1.3), 2)
    q = 4 * q if kind == "peak" else q if seed % 2 else None
    built = design(section=f"{kind} {hertz} gain={gain_db}" + (f" q={q}" if q else ""))
    s, a = 1j * HERTZ / hertz, 10 ** (gain_db / 40)
    if kind == "peak":
        expected = (s * s + s * a / q + 1) / (s * s + s / (a * q) + 1)
    else:
        expected = low_shelf(s if kind == "low-shelf" else 1 / s, a, q)
    errors_db = simulator.decibels(simulated(built) / expected)
    assert np.abs(errors_db).max() < 0.2 and built.assessment.works
    assert built.board.opamp_count == (2 if kind == "peak" else 1)


def test_a_geophone_is_extended_with_one_opamp():
    options = {"resistor_range": "50:10M", "capacitor_range": "10p:22u"}
    built = design(section="transform 4.5 q=0.71 to=0.4 to-q=0.707", **options)
    assert circuits(built) == ["linkwitz-transform"] and "out-of-range" not in codes(built)
    ends_db = simulator.decibels(simulated(built, np.array([1e-3, 1e3])))
    assert ends_db == pytest.approx([40 * math.log10(4.5 / 0.4), 0], abs=0.2)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_a_delay_is_flat_in_gain_and_has_its_time(order):
    gains = simulated(design(section=f"delay 200u order={order}"), np.array([50.0, 100]))
    assert np.abs(gains) == pytest.approx(1, abs=0.02)
    assert np.angle(gains[0] / gains[1]) / (math.tau * 50) == pytest.approx(200e-6, rel=0.02)


def test_whole_filters_in_a_chain_are_judged_by_edges_on_the_whole():
    chain = ["butterworth highpass 20 order=2", "butterworth lowpass 1k order=3"]
    edges = {"kind": "bandpass", "passband": "60:500", "stopband": "1:5k", "ripple": 0.5}
    built = design(section=chain, **edges)
    powers = 1 / (1 + (20 / HERTZ) ** 4) / (1 + (HERTZ / 1e3) ** 6)
    assert np.abs(simulated(built)) == pytest.approx(np.sqrt(powers), rel=0.03)
    assert built.meets_spec and "butterworth highpass 20 Hz order=2" in aftui.export(built, "spice")
    assert "misses-attenuation" in codes(design(section=chain, **edges, attenuation=45))


def test_a_notch_goes_behind_the_low_pass_that_shields_it():
    found = report(section=["notch 50 q=5", "lowpass 20 q=0.7"])
    assert [own["type"] for own in found["sections"]] == ["lowpass", "notch"]
    assert max(found["peak_gains"].values()) < 1.1


def test_much_gain_in_a_band_pass_leaves_one_stage_of_offset():
    options = {"kind": "bandpass", "passband": "5:70", "order": 4, "gain": "5000x"}
    found = report(**options, opamp="TL072", supply=30)
    assert found["meets_spec"] and len(found["stages"]) == 2
    assert found["offset_v"] == pytest.approx(3e-3 * math.sqrt(5000), rel=0.1)


@pytest.mark.parametrize("response", ["butterworth", "chebyshev1", "elliptic", "auto"])
def test_a_wide_band_gets_the_least_order_at_each_edge(response):
    options = {"kind": "bandpass", "passband": "2:1k", "stopband": "0.2:1.5k", "ripple": 2}
    built = design(**options, response=response)
    simulator.assert_verdict_is_true(built)
    order = built.board.aim.order
    assert built.meets_spec and (response != "butterworth" or (order.lower, order.upper) == (3, 13))
    aftui.save(built, "design.toml")
    assert aftui.load("design.toml").board.aim == built.board.aim


@pytest.mark.parametrize("kind", ["bandpass", "bandstop"])
def test_each_edge_falls_by_its_own_order(kind):
    built = design(kind=kind, passband="20:20k", order="2:3")
    beyond = [[2, 4], [200e3, 100e3]] if kind == "bandpass" else [[120, 60], [4e3, 8e3]]
    slopes_db = [np.diff(simulator.decibels(simulated(built, np.sort(own))))[0] for own in beyond]
    assert np.abs(slopes_db) == pytest.approx([12.04, 18.06], abs=0.7) and built.order == 5
    aftui.save(built, "design.toml")
    assert aftui.load("design.toml").spec == built.spec != built.spec.but(order="3:2")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"section": "peak 1k gain=3"}, "add its q"),
        ({"section": "low-shelf 100"}, "add its boost or cut"),
        ({"section": "transform 55 q=0.9 to=25"}, "needs both pairs"),
        ({"section": "bessel lowpass 1k"}, "needs a kind, an edge and an order"),
        ({"section": "delay 1m q=2"}, "has no q to set"),
        ({"passband": "1k", "order": "2:6"}, "has one edge"),
    ],
)
def test_refusals(options, words):
    assert words in refusal(**options)
