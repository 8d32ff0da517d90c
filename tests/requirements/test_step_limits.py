"""Limits in time, and a stopband with no passband."""

import json
import math
import re

import numpy as np
import pytest
import simulator
from helpers import EXACT, command, design, refusal, report
from scipy import signal, special

import aftui
from aftui.analysis.analyse import analyse_boards
from aftui.response.prototypes import Roots
from aftui.response.step import COARSE, FINE, StepGrid
from aftui.views import plots

PWM = {
    "response": "bessel",
    "stopband": "20k",
    "attenuation": 54,
    "settling_time": "1m",
    "settling_band": 0.4,
}
PWM_FLAGS = "--stopband 20k --attenuation 54 --settling-time 1m --settling-band 0.4"


def figures_of(times, step, final, band_percent):
    """Overshoot, rise and settling, read from samples."""
    share = step / final
    rise = times[np.argmax(share >= 0.9)] - times[np.argmax(share >= 0.1)]
    settling = times[np.flatnonzero(np.abs(share - 1) > band_percent / 100)[-1]]
    return max(100 * (share.max() - 1), 0), rise, settling


def transient(built, end_s):
    deck = aftui.export(built, "spice")
    commands = [
        "alter @V1[pwl] = [ 0 0 1n 1 ]",
        f"tran {end_s / 8000} {end_s} 0 {end_s / 8000}",
        "wrdata result v(out)",
    ]
    times, volts = simulator.run(deck, commands).T
    return figures_of(times, volts - volts[0], volts[-1] - volts[0], built.spec.settling_band)


@pytest.mark.parametrize("detail", [FINE, COARSE])
@pytest.mark.parametrize("count", [1, 2, 12])
def test_equal_poles_give_the_gamma_distribution(count, detail):
    roots = Roots(np.array([]), np.full(count, -1e3 + 0j))
    grid = StepGrid(roots.poles, 1e-6, None, detail)
    errors, _ = grid.errors(grid.gains_of(roots))
    assert errors == pytest.approx(-special.gammaincc(count, 1e3 * grid.times_s), abs=1e-7)
    settling = grid.figures(grid.gains_of(roots)).settling_s
    assert settling == pytest.approx(special.gammainccinv(count, 1e-6) / 1e3, rel=1e-3)


def test_one_pole_settles_in_the_logarithm_of_the_band():
    step = report(passband="1k", order=1, settling_band=0.1, **EXACT)["step"]
    tau = 1 / (math.tau * 1e3)
    expected = {"overshoot_percent": 0, "rise_s": tau * math.log(9), "settling_s": tau * 6.9078}
    assert step == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("q", [0.6, 2, 20])
def test_a_second_order_step_overshoots_by_the_closed_form(q):
    found = report(section=f"lowpass 1k q={q}", overshoot=100, **EXACT)
    expected = 100 * math.exp(-math.pi / math.sqrt(4 * q * q - 1))
    assert found["measured"]["overshoot_percent"] == pytest.approx(expected, rel=2e-4)
    assert found["step"]["overshoot_percent"] == pytest.approx(expected, rel=2e-4)


def test_a_step_that_returns_to_zero_has_only_a_settling_time():
    step = report(kind="highpass", passband="1k", order=1, **EXACT)["step"]
    assert step["overshoot_percent"] is None and step["rise_s"] is None
    assert step["settling_s"] == pytest.approx(math.log(100) / (math.tau * 1e3), rel=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"response": "elliptic", "gain": 6},
        {"topology": "ladder", "opamp": "LM358"},
        {"topology": "mfb", "gbw": "5k"},
    ],
)
def test_the_figures_and_the_verdict_are_those_of_an_ngspice_transient(options):
    built = design(**PWM | {"overshoot": 15} | options)
    overshoot, rise, settling = transient(built, 5e-3)
    step, measured = built.figures.step, built.assessment.verdict.measured
    assert (step.rise_s, step.settling_s) == pytest.approx((rise, settling), rel=0.01)
    assert (step.overshoot_percent, measured["overshoot"]) == pytest.approx(
        (overshoot, overshoot), abs=0.02
    )
    assert measured["settling"] == pytest.approx(settling, rel=0.003)
    passes = {check.limit.name: check.passes for check in built.assessment.verdict.checks}
    assert passes["settling"] == (settling <= 1e-3)


def test_smoothing_pwm_finds_its_own_edge_and_least_order():
    built = design(**PWM)
    assert built.meets_spec and built.order == 3
    assert [check.limit.name for check in built.assessment.verdict.checks] == [
        "attenuation",
        "settling",
        "gain",
    ]
    deck = aftui.export(built, "spice")
    assert simulator.sweep_db(deck, 20e3, 2e6).max() < -57
    assert built.figures.step.settling_s < 0.8e-3
    assert built.tally.yield_percent > 99

    # By scipy, the fastest second-order curve that is 54 dB down is too slow.
    system = signal.bessel(2, 1, analog=True, norm="mag")
    omegas = np.geomspace(1, 100, 4000)
    stop_omega = omegas[np.argmax(simulator.decibels(signal.freqs(*system, omegas)[1]) < -54)]
    times, step = signal.step(system, T=np.linspace(0, 15, 3000))
    assert figures_of(times, step, 1, 0.4)[2] * stop_omega / (math.tau * 20e3) > 1e-3


def test_the_yield_is_that_of_a_count_by_partial_fractions():
    built = design(**PWM | {"order": 2, "settling_time": "1.28m", "overshoot": 0.6}, runs=4000)
    (stage,) = built.stages
    assert stage.circuit.name == "sallen-key-lowpass"
    random = np.random.default_rng(5)
    r1, r2, c1, c2 = (
        built.parts[name] * (1 + tolerance * random.uniform(-1, 1, (4000, 1)))
        for name, tolerance in (("R1", 0.01), ("R2", 0.01), ("C1", 0.05), ("C2", 0.05))
    )
    # H = 1/(1 + b·s + a·s²), where the smaller capacitor is the grounded one.
    a, b = r1 * r2 * c1 * c2, (r1 + r2) * np.minimum(c1, c2)
    decay, ring = b / (2 * a), np.sqrt(1 / a - (b / (2 * a)) ** 2)
    times = np.linspace(1.28e-3, 3e-3, 200)
    errors = np.exp(-decay * times) * (np.cos(ring * times) + decay / ring * np.sin(ring * times))
    s = 1j * math.tau * 20e3
    missed = {
        "settling": np.abs(errors).max(axis=1) > 0.004,
        "overshoot": np.exp(-math.pi * decay / ring)[:, 0] > 0.006,
        "attenuation": simulator.decibels(1 + b * s + a * s * s)[:, 0] < 54,
    }
    for name, boards in missed.items():
        assert 0.05 < boards.mean() < 0.95
        assert built.spread.failures[name] / 4000 == pytest.approx(boards.mean(), abs=0.035)
    passing = ~np.any(list(missed.values()), axis=0)
    assert built.spread.yield_percent == pytest.approx(100 * passing.mean(), abs=3.5)


def test_coupling_is_left_out_of_the_overshoot_and_leaves_nothing_to_settle():
    with pytest.raises(aftui.AftuiError, match="coupling: ac takes every step back to zero"):
        design(**PWM, coupling="ac")
    options = {"passband": "1k", "stopband": "5k", "attenuation": 30, "overshoot": 12}
    plain, coupled = design(**options), design(**options, power="single", coupling="ac")
    assert coupled.assessment.verdict.measured["overshoot"] == pytest.approx(
        plain.assessment.verdict.measured["overshoot"]
    )
    assert any("without the coupling" in warning for warning in coupled.warnings)
    shape = (5, len(coupled.board.netlist.passives))
    errors = np.random.default_rng(0).uniform(-1, 1, shape)
    by_name = dict(
        zip((p.reference for p in coupled.board.netlist.passives), errors.T, strict=True)
    )
    times = []
    for board in (plain.board, coupled.board):
        own = np.array([by_name[part.reference] for part in board.netlist.passives]).T
        factors = 1 + board.netlist.tolerances * own
        boards = analyse_boards(board.netlist, board.spec.opamp_model, factors)
        times.append(board.requirements.grid(4).curves_of(boards).step.settling_s)
    assert np.ptp(times[0]) > 1e-5
    assert times[1] == pytest.approx(times[0], rel=1e-4)


def test_a_stopband_and_an_order_give_the_textbook_inverse_chebyshev():
    found = report(response="chebyshev2", stopband="2k", order=4)
    zeros, poles, _ = signal.cheby2(4, 40, math.tau * 2e3, analog=True, output="zpk")
    for key, expected in (("zeros", zeros), ("poles", poles)):
        ours = sorted((complex(*root) for root in found[key]), key=np.imag)
        assert ours == pytest.approx(sorted(expected, key=np.imag), rel=1e-6)
    assert found["meets_spec"] and found["measured"]["ripple_db"] is None


@pytest.mark.parametrize(
    "options",
    [
        {"response": "bessel", "stopband": "2k", "order": 1},
        {"response": "linkwitz-riley", "stopband": "2k", "order": 4},
        {"response": "legendre", "stopband": "2k", "order": 5, "topology": "ladder"},
        {"response": "elliptic", "kind": "highpass", "stopband": "2k", "order": 4},
        {"response": "chebyshev1", "kind": "bandpass", "stopband": "500:8k", "order": 6},
        {"response": "chebyshev2", "kind": "bandstop", "stopband": "45:55", "order": 4},
    ],
)
def test_the_stop_edge_lies_where_it_was_asked(options, tmp_path):
    built = design(**options)
    deck = aftui.export(built, "spice")
    peak_db = simulator.sweep_db(deck, 0.1, 1e6, 400).max()
    losses = peak_db - simulator.decibels(simulator.response(deck, built.spec.stop_edges))
    assert built.meets_spec and all(39.99 < loss < 41.5 for loss in losses)
    aftui.save(built, tmp_path / "f.toml")
    assert aftui.load(tmp_path / "f.toml").board.ideal.sections == built.board.ideal.sections


def test_full_centring_moves_a_curve_clear_of_its_stop_edge():
    options = {"response": "chebyshev2", "stopband": "2k", "order": 4}
    assert design(**options).tally.yield_percent < 50
    assert design(**options, centring="full").tally.yield_percent > 85


def test_a_limit_in_time_beside_a_passband_moves_the_curve_or_raises_the_order():
    edges = {"response": "chebyshev1", "passband": "1k", "stopband": "3k"}
    free, held = design(**edges), design(**edges, overshoot=14, settling_time="3m")
    assert free.figures.step.overshoot_percent > 14
    overshoot, _, settling = transient(held, 20e-3)
    assert held.meets_spec and overshoot <= 14 and settling <= 3e-3


def test_a_textbook_order_keeps_its_poles_and_is_told_what_would_help():
    built = design(passband="1k", order=4, overshoot=5)
    assert not built.meets_spec
    assert built.assessment.verdict.measured["overshoot"] == pytest.approx(10.83, abs=0.3)
    assert any("response bessel; or overshoot 11" in warning for warning in built.warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (PWM | {"settling_time": "50u"}, "settling-time: no Bessel filter .* at best 168 µs"),
        ({"passband": "1k", "stopband": "3k", "overshoot": 5}, "at best 12.8%, at order 5"),
        (PWM | {"kind": "highpass"}, "settling-time: .* low-pass"),
        ({"section": "notch 1k q=2", "overshoot": 5}, "overshoot: is for a low-pass"),
        ({"zeros": "0", "poles": "-1 -2", "overshoot": 5}, "overshoot: is for a low-pass"),
        ({"section": "lowpass 1k q=500", "overshoot": 5}, "Q of 500"),
        ({"stopband": "2k"}, "passband: is missing.* an order or a settling-time"),
        ({"stopband": "2k", "order": 2, "match": "passband"}, "match: there is no passband"),
    ],
)
def test_what_cannot_be_met_or_judged_is_refused(options, words):
    assert re.search(words, refusal(**options).replace("(", ""))


def test_the_step_plot_shades_the_limits_of_an_inverting_filter_too():
    assessed = design(**PWM | {"order": 2, "overshoot": 5, "topology": "mfb"}).assessment
    whole, close_up, _ = plots.step_and_impulse(
        assessed.figures.time_response, masks=plots.step_masks(assessed.board)
    ).panels
    final = assessed.figures.step.final
    assert final < 0
    assert [(s.left, round(s.limit / final, 6), s.side) for s in whole.shades] == [
        (1e-3, 1.004, -1),
        (1e-3, 0.996, 1),
        (0, 1.05, -1),
    ]
    assert [s.limit for s in close_up.shades] == pytest.approx([0.4, -0.4, 5])


@pytest.mark.parametrize("typed", ["500us", "500 µs", "0.5ms", "0.5 msec", "0.0005 s"])
def test_a_time_is_read_with_its_unit(typed):
    assert aftui.Spec(**PWM | {"settling_time": typed}).settling_time == 5e-4


def test_a_saved_design_keeps_its_limits_in_time(tmp_path):
    built = design(**PWM, overshoot="2%")
    aftui.save(built, tmp_path / "f.toml")
    opened = aftui.load(tmp_path / "f.toml")
    assert opened.spec == built.spec and opened.parts == built.parts
    assert opened.board.ideal.sections == built.board.ideal.sections


def test_the_commands_show_the_step():
    printed = command(f"design --response bessel {PWM_FLAGS}").stdout
    assert re.search(r"settles \d+ µs ≤ 1 ms", printed) and "settles to 0.4% in" in printed
    rows = json.loads(command(f"compare {PWM_FLAGS} --json").stdout)
    assert all(row["settling_s"] <= 1e-3 for row in rows if row["meets_spec"])
    assert sum(row["meets_spec"] for row in rows) >= 6
