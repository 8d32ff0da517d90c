"""The options `limit` and `polarity`: each figure against ngspice, and how they steer."""

import json
import math
import re

import numpy as np
import pytest
import simulator
from helpers import checked, codes, design, finding_of, refusal, report

import aftui
from aftui.requirements.sampler import Sampling, draw_factors, random_source
from aftui.views import plots
from aftui.views.chart import Shade

EDGES = {"passband": "1k", "stopband": "4k"}


def simulated(built, low, high):
    hertz = np.geomspace(low, high, 400)
    return hertz, simulator.response(aftui.export(built, "spice"), hertz)


@pytest.mark.parametrize("more", [{}, {"opamp": "TL072", "topology": "mfb", "gain": 6}])
def test_gain_phase_and_delay_are_those_of_ngspice(more):
    limits = ["gain < -55 over 4k:10k", "phase > -90 over 10:400", "delay < 900u over 10:400"]
    built = design(**EDGES, **more, limit=[*limits, "delay-ripple < 60u over 10:400"])
    hertz, gains = simulated(built, 10, 400)
    phases = np.unwrap(np.angle(gains))
    delays = -np.gradient(phases, math.tau * hertz, edge_order=2)
    stopped_db = simulator.decibels(simulated(built, 4e3, 10e3)[1]).max()
    expected = [stopped_db, math.degrees(phases.min()), delays.max(), np.ptp(delays)]
    stated = json.loads(aftui.export(built, "json"))["limits"]
    assert [own["value"] for own in stated] == pytest.approx(expected, rel=0.01)
    assert built.meets_spec and [own["text"] for own in stated[:3]] == limits


def test_limits_alone_find_the_textbook_delay_line():
    limits = ["delay > 180u over 0:2.39k", "delay < 220u over 0:2.39k", "gain > -1 at 1.07k"]
    built = design(response="bessel", limit=limits)
    assert built.meets_spec and built.order == 5
    # A fifth-order Bessel filter with a delay of 1 s has half power at 2.4274 rad/s.
    assert built.figures.half_power_hz[0] == pytest.approx(2.4274 / 200e-6 / math.tau, rel=0.04)
    assert not design(response="bessel", limit=limits, order=4).meets_spec
    aftui.save(built, "design.toml")
    assert aftui.load("design.toml").board.aim == built.board.aim


@pytest.mark.parametrize(
    ("kind", "passing", "stopping"),
    [
        ("lowpass", (10, 1e3), (3e3, 30e3)),
        ("highpass", (3e3, 30e3), (10, 1e3)),
        ("bandpass", (900, 1100), (10, 300)),
        ("bandstop", (1, 20), (55, 65)),
    ],
)
@pytest.mark.parametrize("response", ["butterworth", "chebyshev1", "elliptic"])
def test_limits_alone_stand_for_the_edges_of_every_kind(kind, response, passing, stopping):
    limits = ["gain > -1 over {}:{}".format(*passing), "gain < -35 over {}:{}".format(*stopping)]
    built = design(kind=kind, response=response, limit=limits)
    passed, stopped = (simulator.decibels(simulated(built, *own)[1]) for own in (passing, stopping))
    assert built.meets_spec and passed.min() > -1.001 and stopped.max() < -34.999


def test_the_yield_of_a_notch_is_for_its_depth():
    built = design(section="notch 60 q=1", limit="gain < -30 at 60", runs=2000)
    loop = simulator.monte_carlo_loop(
        built, 400, ["ac lin 1 60 60", "let g = db(v(out))", "echo $&g >> result"]
    )
    depths_db = np.ravel(simulator.run(aftui.export(built, "spice"), loop))
    assert 20 < built.tally.yield_percent < 90
    assert built.tally.yield_percent == pytest.approx(100 * np.mean(depths_db < -30), abs=8)
    assert Shade(60, 60, -30, 1) in plots.bode(built, (10, 300)).panels[0].shades
    assert "limit gain < -30 at 60" in aftui.export(built, "spice")


@pytest.mark.parametrize(
    ("options", "limit", "key"),
    [
        (EDGES | {"opamp": "OPA1612", "noise_band": "20:20k"}, "noise < 0.75u", "noise_vrms"),
        (EDGES | {"opamp": "NE5532", "gain": 20}, "offset < 10m", "offset_v"),
        (EDGES, "input > 60k", "min_input_ohm"),
        (EDGES, "input > 10M", "min_input_ohm"),
        ({"section": "notch 50 q=8", "gain": 6}, "swing > 1.5", "max_input_v"),
    ],
)
def test_the_search_steers_by_a_limit_that_the_plain_design_misses(options, limit, key):
    aftui.save(design(**options), "plain.toml")
    assert not checked(f"plain.toml --limit '{limit}'", status=1)["limits"][0]["met"]
    steered = report(**options, limit=limit)
    assert steered["meets_spec"] and steered["limits"][0]["value"] == steered[key]


def test_the_yield_on_an_input_impedance_follows_the_closed_form():
    """An RC low-pass presents R + 1/(jωC), and least at the top of its band."""
    parts = {"R1": 10e3, "C1": 10e-9}
    built = design(passband=1591.5, order=1, pin=parts, limit="input > 14k", first_order="passive")
    assert built.parts == parts
    factors = draw_factors(random_source(5, False), built.board.netlist.tolerances, 20_000)
    ohms = 10e3 * np.hypot(factors[:, 0], 1 / factors[:, 1])
    found = built.assessment.count(Sampling(4000)).yield_percent
    assert 50 < found < 90 and found == pytest.approx(100 * np.mean(ohms > 14e3), abs=3)


def test_limits_that_pull_against_each_other_are_named():
    limits = ["gain < -60 at 3k", "delay < 450u at 100", "gain > -1 at 1k"]
    built = design(limit=limits)
    assert not built.meets_spec and "misses-limit" in codes(built)
    assert len(re.findall("'.*?'", finding_of(built, "limits-conflict").text)) > 1


def test_a_limit_on_noise_is_in_doubt_without_the_opamps_own():
    built = design(**EDGES, opamp="uA741", limit="noise < 20u")
    assert built.meets_spec and not built.assessment.works
    assert "opamp-noise" in finding_of(built, "limit-lacks-figures").text


def test_a_netlist_is_judged_by_limits_alone():
    aftui.export(design(passband="1k", order=2), "spice", "own.cir")
    found = checked("own.cir --limit 'gain < -50 at 10k' --limit 'gain > -1 at 100'", status=1)
    assert [own["met"] for own in found["limits"]] == [False, True]
    assert found["limits"][0]["value"] == pytest.approx(-40, abs=0.1)


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("gain -30 at 60", "such as 'gain < -30 at 60'"),
        ("gain < 3", "the frequency is missing"),
        ("noise < 1u at 5", "takes no frequency"),
        ("delay-ripple < 1u at 5", "needs a range"),
        ("nois < 1u", "did you mean noise"),
        ("gain < -3 over 1.5k:3k; gain > -2 at 2k", "contradicts 'gain > -2 at 2k'"),
        ("gain > -3 at 5k", "contradicts the stopband"),
        ("gain < -20 at 100", "contradicts the passband"),
    ],
)
def test_refusals(limit, words):
    assert refusal(**EDGES, limit=limit).startswith("limit: ") and words in refusal(
        **EDGES, limit=limit
    )


@pytest.mark.parametrize("polarity", ["inverting", "non-inverting"])
@pytest.mark.parametrize(
    ("options", "costs_an_opamp"),
    [
        (EDGES, None),
        (EDGES | {"order": 5, "topology": "mfb"}, None),
        ({"section": "high-shelf 100 gain=-6"}, None),
        (EDGES | {"topology": "sallen-key"}, "inverting"),
        (EDGES | {"topology": "ladder", "order": 5}, "non-inverting"),
    ],
)
def test_polarity_costs_an_opamp_only_where_no_circuit_gives_it(options, costs_an_opamp, polarity):
    built = design(**options, polarity=polarity)
    (gain,) = simulator.response(aftui.export(built, "spice"), np.array([1.0]))
    assert built.meets_spec and (gain.real < 0) == (polarity == "inverting")
    more = built.board.opamp_count - design(**options).board.opamp_count
    assert more == (polarity == costs_an_opamp)


def test_saved_parts_of_the_wrong_polarity_fail():
    aftui.save(design(**EDGES), "design.toml")
    found = checked("design.toml --polarity inverting", status=1)
    assert found["findings"][0]["code"] == "wrong-polarity" and found["yield_percent"] == 0
