"""The ladders themselves: their element values, their netlists and their drawings."""

import pickle
import re
from hashlib import sha256

import numpy as np
import pytest
from helpers import PROJECT

from aftui.analysis.analyse import analyse, analyse_boards
from aftui.analysis.ladder import LadderBatch
from aftui.analysis.modal import ModalBatch
from aftui.circuit.chain import chain
from aftui.circuit.stage import make_stages
from aftui.response.prototypes import prototype
from aftui.spec.opamps import IDEAL
from aftui.topologies.ladder.circuits import LADDERS, ladder_section
from aftui.topologies.ladder.synthesis import MOST_ORDER_OF, synthesise
from aftui.topologies.registry import circuit_named
from aftui.views.schematic import stage_drawing

HALF_POWER_DB = 10 * np.log10(2)
SMALL = [name for name, (_, order) in LADDERS.items() if order <= 5]


def elements(response, order, ripple):
    return synthesise(response, prototype(response, order, ripple, 40).poles).element_values()


@pytest.mark.parametrize("order", [1, 2, 5, 8, 20])
def test_butterworth_elements_are_twice_a_sine(order):
    sines = np.sin((2 * np.arange(order) + 1) * np.pi / (2 * order))
    assert elements("butterworth", order, HALF_POWER_DB) == pytest.approx([*2 * sines, 1])


@pytest.mark.parametrize(
    ("ripple", "published"),
    [
        (0.5, [1.4029, 0.7071, 1.9841]),
        (0.5, [1.5963, 1.0967, 1.5963, 1]),
        (0.5, [1.6703, 1.1926, 2.3661, 0.8419, 1.9841]),
        (0.1, [1.1468, 1.3712, 1.9750, 1.3712, 1.1468, 1]),
        (3, [3.4817, 0.7618, 4.5381, 0.7618, 3.4817, 1]),
    ],
)
def test_chebyshev_elements_are_those_of_the_tables(ripple, published):
    assert elements("chebyshev1", len(published) - 1, ripple) == pytest.approx(published, rel=1e-3)


def test_a_bessel_ladder_of_order_two_has_its_closed_form():
    """For s² + 3s + 3 between equal ends, the elements are 1 ± 1/√3."""
    g1, g2, load = synthesise("bessel", np.roots([1, 3, 3])).element_values()
    assert [*sorted([g1, g2]), load] == pytest.approx([1 - 3**-0.5, 1 + 3**-0.5, 1])


@pytest.mark.parametrize("response", MOST_ORDER_OF)
@pytest.mark.parametrize("ripple", [0.001, 0.1, 3])
def test_every_order_up_to_the_limit_keeps_its_poles(response, ripple):
    for order in range(1, MOST_ORDER_OF[response] + 1):
        poles = prototype(response, order, ripple, 40).poles
        ladder = synthesise(response, poles)
        assert np.abs(ladder.poles()[:, None] / poles - 1).min(axis=0).max() < 1e-5
        if response in ("bessel", "legendre"):
            assert ladder.element_values()[-1] == pytest.approx(1, rel=1e-4)


def random_stages(*names):
    circuits = [circuit_named(name) for name in names]
    random = np.random.default_rng(0)
    values = [
        [random.uniform(0.5, 2) * (1e4 if part[0] == "R" else 1e-8) for part in circuit.parts]
        for circuit in circuits
    ]
    return make_stages(circuits, values)


@pytest.mark.parametrize("name", SMALL)
def test_the_equations_of_a_ladder_are_those_of_its_netlist(name):
    stages = random_stages(name, "amplifier")
    frequencies = np.geomspace(200, 1e4, 9)
    alone = analyse(stages[0].netlist).response(frequencies)
    assert ladder_section(stages[0]).response(frequencies) == pytest.approx(alone, rel=1e-8)

    whole = chain(stages, source_ohm=600, load_ohm=2e3)
    factors = np.random.default_rng(1).uniform(0.8, 1.2, (5, len(whole.passives)))
    fast, general = analyse_boards(whole, IDEAL, factors), ModalBatch(whole, IDEAL, factors)
    assert isinstance(fast, LadderBatch)
    assert fast.response(frequencies) == pytest.approx(general.response(frequencies), rel=1e-6)
    assert fast.are_stable().tolist() == general.are_stable().tolist()


def test_a_loaded_ladder_takes_the_general_solver():
    whole = chain(random_stages("gyrator-highpass-3", "attenuator"))
    boards = analyse_boards(whole, IDEAL, np.ones((1, len(whole.passives))))
    frequencies = np.geomspace(200, 1e4, 5)
    assert boards.response(frequencies)[0] == pytest.approx(analyse(whole).response(frequencies))


def frozen_line(name):
    """The netlist in full for a low order, and its digest for a high one."""
    parts = circuit_named(name).drawing.netlist.parts
    netlist = ", ".join(f"{part.reference} {' '.join(part.nets)}" for part in parts)
    return f"{name}: {netlist if name in SMALL else sha256(netlist.encode()).hexdigest()[:16]}"


def test_netlists_are_those_that_saved_files_rely_on():
    frozen = (PROJECT / "tests/data/ladder-netlists.txt").read_text().splitlines()
    assert list(map(frozen_line, LADDERS)) == frozen


def test_a_ladder_is_pickled_by_its_name():
    circuit = circuit_named("leapfrog-lowpass-7")
    assert pickle.loads(pickle.dumps(circuit)) is circuit


@pytest.mark.parametrize("name", [*SMALL, "leapfrog-lowpass-20", "gyrator-highpass-20"])
def test_the_text_drawing_shows_every_label_and_both_ends_of_each_cut_in_77_columns(name):
    (stage,) = random_stages(name)
    labels = {part: "12.3kΩ" if part[0] == "R" else "470nF" for part in stage.parts}
    lines = [line.plain for line in stage_drawing(stage, labels)]
    text = "\n".join(lines)
    assert max(map(len, lines)) <= 77
    assert sorted(re.findall(r"[RCU]\d+", text)) == sorted(stage.references)
    assert text.count("12.3kΩ") + text.count("470nF") == len(labels)
    leaving, arriving = re.findall(r"─>([a-z]+)", text), re.findall(r"([a-z]+)>─", text)
    assert leaving == arriving and len(set(leaving)) == len(leaving)
