"""The general analysis against closed forms and ngspice, and the fast path against it."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
import random_specs
import simulator
from every_circuit import SPECS
from helpers import LOWPASS, design
from netlists import GYRATOR_LADDER, TWIN_T, deck, netlist

import aftui
from aftui.analysis.analyse import analyse, analyse_boards
from aftui.analysis.cascade import Cascade
from aftui.analysis.nodal import NodalAnalysis
from aftui.analysis.noise import output_noise
from aftui.analysis.time_response import time_response
from aftui.circuit.netlist import Netlist
from aftui.requirements.sampler import Sampling, count_boards
from aftui.spec.opamps import IDEAL
from aftui.spec.presets import PRESETS

SLOW = replace(PRESETS["LM358"], gbw_hz=80e3, output_ohm=1e3)
FREQUENCIES = np.geomspace(10, 1e6, 23)


def in_order(roots):
    return sorted(roots, key=lambda root: (round(abs(root), 2), root.imag))


def plain_netlist(chain):
    return Netlist(chain.parts, source_ohm=chain.source_ohm, load_ohm=chain.load_ohm)


def subcircuit_of(opamp):
    text = aftui.export(design(section="lowpass 1k", opamp=opamp), "spice")
    return re.search(r"(?s)\.subckt.*\.ends", text)[0]


def test_a_ladder_has_the_butterworth_poles_and_three_zeros_at_the_origin():
    circuit = analyse(netlist(GYRATOR_LADDER))
    assert isinstance(circuit, NodalAnalysis)
    expected = [1e4 * np.exp(1j * math.radians(angle)) for angle in (240, 180, 120)]
    assert in_order(circuit.poles) == pytest.approx(expected, rel=1e-9)
    assert circuit.zeros == (0, 0, 0)
    edge = np.array([1e4 / math.tau])
    assert circuit.gain_db(edge) == pytest.approx(-10 * math.log10(8))
    assert circuit.phase_degrees(edge) == pytest.approx(135)
    assert circuit.group_delay(edge) == pytest.approx(2.5e-4, rel=1e-6)


def test_a_twin_t_has_its_notch():
    circuit = analyse(netlist(TWIN_T))
    x = 1j * math.tau * FREQUENCIES / 1e4
    assert circuit.response(FREQUENCIES) == pytest.approx((1 + x * x) / (1 + 4 * x + x * x))
    assert in_order(circuit.zeros) == pytest.approx([-1e4j, 1e4j], rel=1e-9)
    assert circuit.phase_degrees(np.array([1591, 1592])) == pytest.approx([-90, 90], abs=0.1)


@pytest.mark.parametrize("opamp", ["ideal", "TL072"])
def test_a_ladder_against_ngspice(opamp):
    ladder = netlist(GYRATOR_LADDER)
    circuit, text = analyse(ladder, PRESETS.get(opamp, IDEAL)), deck(ladder, subcircuit_of(opamp))
    assert circuit.response(FREQUENCIES) == pytest.approx(
        simulator.response(text, FREQUENCIES), rel=1e-4
    )
    noise = output_noise(circuit, (100, 1e5))
    commands = [
        "noise v(out) V1 dec 200 100 1e5",
        "setplot noise1",
        "wrdata result onoise_spectrum",
    ]
    frequencies, density = simulator.run(text, commands).T
    assert noise.total_vrms == pytest.approx(np.trapezoid(density**2, frequencies) ** 0.5, rel=0.01)


def test_swapped_inputs_are_unstable_even_with_ideal_opamps():
    amplifier = "R1 in a 1k, R2 a out 10k, C1 a out 1n, U1 {} out"
    assert analyse(netlist(amplifier.format("0 a"))).is_stable
    assert not analyse(netlist(amplifier.format("a 0"))).is_stable


@pytest.mark.parametrize("text", ["R1 in a 1k, C1 b out 1n", "R1 in a 1k, U1 a 0 out"])
def test_a_circuit_with_no_solution_says_so(text):
    with pytest.raises(aftui.AftuiError, match="the circuit has no solution"):
        analyse(netlist(text)).response(FREQUENCIES)


@pytest.mark.parametrize("opamp", [IDEAL, SLOW], ids=["ideal", "slow"])
@pytest.mark.parametrize("name", SPECS)
def test_the_fast_path_agrees_for_every_circuit(name, opamp):
    chain = design(**SPECS[name]).board.netlist
    fast, general = analyse(chain, opamp), analyse(plain_netlist(chain), opamp)
    assert isinstance(fast, Cascade) and isinstance(general, NodalAnalysis)
    assert fast.response(FREQUENCIES) == pytest.approx(general.response(FREQUENCIES), rel=1e-7)
    # A pole that its zero cancels is found only by the fast path.
    if opamp is IDEAL and not any(stage.circuit.cancelled_poles for stage in chain.stages):
        assert in_order(fast.poles) == pytest.approx(in_order(general.poles), rel=1e-6)
        assert in_order(fast.zeros) == pytest.approx(in_order(general.zeros), rel=1e-6)
        assert fast.phase_degrees(FREQUENCIES) == pytest.approx(
            general.phase_degrees(FREQUENCIES), abs=1e-4
        )


@pytest.mark.parametrize("opamp", ["ideal", "TL072"])
@pytest.mark.parametrize("seed", range(0, 16, 3))
def test_the_fast_path_agrees_on_verdict_boards_and_step(seed, opamp):
    assessed = design(**random_specs.everyday(seed), opamp=opamp).assessment
    plain, model = Netlist(assessed.board.netlist.parts), assessed.spec.opamp_model
    general = analyse(plain, model)
    verdict = assessed.board.requirements.judge(general)
    assert verdict.measured == pytest.approx(assessed.verdict.measured, abs=1e-4)
    assert verdict.stable == assessed.verdict.stable
    assert time_response(general).settling_s == pytest.approx(
        assessed.figures.time_response.settling_s
    )

    frequencies = np.ravel(assessed.board.ideal.passbands + assessed.board.ideal.stopbands)
    factors = np.random.default_rng(seed).uniform(0.9, 1.1, (20, len(plain.passives)))
    ours, theirs = (analyse_boards(n, model, factors) for n in (assessed.board.netlist, plain))
    assert ours.response(frequencies) == pytest.approx(theirs.response(frequencies), abs=1e-7)


def test_the_yield_is_the_same_by_either_path():
    assessed = design(**LOWPASS, capacitor_tolerance=1).assessment
    requirements, sampling = assessed.board.requirements, Sampling(500)
    whole = analyse(Netlist(assessed.board.netlist.parts))
    general = count_boards(requirements, whole, assessed.grid(sampling.density), sampling)
    assert general.failures == assessed.count(sampling).failures


def test_unstable_boards_are_found_by_either_path():
    # Q = 1/(3 − K), so these boards are unstable exactly where R4/R3 passes 2.
    chain = design(section="lowpass 1k q=10", topology="sallen-key-equal").board.netlist
    r3, r4 = chain.stages[-1].values[2:4]
    column = [part.value for part in chain.passives].index(r4)
    factors = np.ones((4, len(chain.passives)))
    factors[:, column] = np.array([1.9, 1.99, 2.01, 2.2]) * r3 / r4
    for circuit in (chain, Netlist(chain.parts)):
        stable = analyse_boards(circuit, IDEAL, factors).are_stable()
        assert stable.tolist() == [True, True, False, False]


def test_the_deep_stopband_of_order_50_keeps_its_digits():
    chain = design(passband="1k", order=50).board.netlist
    frequencies = np.array([10, 1e3, 2e3, 1e4])
    general = analyse(Netlist(chain.parts)).gain_db(frequencies)
    assert general == pytest.approx(analyse(chain).gain_db(frequencies), abs=1e-6)
    assert general[-1] == pytest.approx(-1000, abs=2)


@pytest.mark.parametrize(
    ("text", "stable"),
    [
        ("R1 in a 10k, C1 a 0 10n, U1 a b b, R2 b out 10k, C2 out 0 10n", True),
        (
            "C1 in a 10n, R1 a 0 10k, U1 a b b, C2 b c 10n, R2 c 0 10k, U2 c d d, "
            "C3 d out 10n, R3 out 0 10k",
            True,
        ),
        ("R1 in a 10k, C1 a b 10n, U1 0 a b, R2 b c 10k, C2 c out 10n, U2 0 c out", True),
        ("R1 in a 1k, C1 a out 10n, C2 out 0 22n", True),
        ("R1 in out 1k, R2 out 0 1k", True),
        ("R1 in a 1k, R2 a out 10k, U1 a 0 out", False),
    ],
)
def test_repeated_poles_and_poles_at_the_origin_are_alike_for_one_board_and_many(text, stable):
    circuit = netlist(text)
    one, many = (
        analyse(circuit),
        analyse_boards(circuit, IDEAL, np.ones((2, len(circuit.passives)))),
    )
    assert many.gain_db(FREQUENCIES)[1] == pytest.approx(one.gain_db(FREQUENCIES), abs=1e-4)
    assert [one.is_stable, *many.are_stable()] == [stable] * 3


def test_steps_of_circuits_that_are_no_filters():
    assert time_response(analyse(netlist("R1 in out 1k, R2 out 0 1k"))).settling_s == 0
    divider = time_response(analyse(netlist("R1 in a 1k, C1 a out 10n, C2 out 0 30n")))
    assert (divider.final, divider.rise_s) == pytest.approx((0.25, 7.5e-6 * math.log(9)), rel=2e-3)
    integrator = time_response(analyse(netlist("R1 in a 10k, C1 a out 10n, U1 0 a out")))
    assert integrator.step == pytest.approx(-integrator.times_s / 1e-4, rel=1e-2, abs=1e-2)
    assert integrator.settling_s is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("R1 in out 0, C1 out 0 1n", "R1: its value is not a number above zero"),
        ("U1 in out out, U2 in out out", "U2: its output is joined to that of U1"),
        ("R1 a out 1k, C1 out 0 1n", "no part on the net 'in'"),
        ("R1 in a 1k, C1 a 0 1n", "no part on the net 'out'"),
    ],
)
def test_a_netlist_that_makes_no_sense_is_refused(text, message):
    with pytest.raises(aftui.AftuiError, match=message):
        analyse(netlist(text))


def marginal_opamp(random):
    """So weak an output that the loading between stages decides whether a board oscillates."""
    return {
        "gbw": "10M",
        "phase_margin": random.uniform(30, 55),
        "output_resistance": random.uniform(300, 2000),
        "input_capacitance": random.uniform(2e-12, 12e-12),
    }


def test_batch_and_single_analysis_agree_on_stability():
    outcomes = set()
    for seed in range(40):
        random = np.random.default_rng(seed)
        netlist = design(**random_specs.everyday(seed), resistor_tolerance=20).board.netlist
        opamp = aftui.Spec(section="lowpass 1k", **marginal_opamp(random)).opamp_model
        factors = 1 + netlist.tolerances * random.uniform(-1, 1, (6, len(netlist.passives)))
        singly = []
        for own in factors:
            passives = zip(netlist.passives, own, strict=True)
            parts = [replace(part, value=part.value * factor) for part, factor in passives]
            singly.append(analyse(Netlist((*parts, *netlist.opamps)), opamp).is_stable)
        assert analyse_boards(netlist, opamp, factors).are_stable().tolist() == singly, seed
        outcomes.add(frozenset(singly))
    assert len(outcomes) == 3  # all stable, all unstable, and some of each
