"""Options given as numpy arrays, numpy scalars and other iterables."""

import array
import itertools
import subprocess
import sys
from collections import deque

import numpy as np
import pytest
from helpers import LOWPASS, refusal
from scipy import signal

from aftui import Spec
from aftui.spec.options import OPTIONS

CONTAINERS = {
    "array": np.array,
    "object array": lambda items: np.array(items, object),
    "array of text": lambda items: np.array([str(item) for item in items]),
    "list of scalars": lambda items: list(np.array(items)),
    "list of 0-d arrays": lambda items: [np.array(item) for item in items],
    "generator": lambda items: (item for item in items),
    "deque": deque,
    "dict values": lambda items: dict(enumerate(items)).values(),
}
LISTS = [
    {"kind": "bp", "passband": [1000, 2000], "stopband": [500.5, 4000.0]},
    {"passband": [1000], "stopband": [2000], "noise_band": [20, 20e3]},
    {"denominator": [1, 2**0.5, 1], "numerator": [0.1, 0, 1], "resistor_range": [1e3, 1e5]},
    {"poles": [-1, -0.5 + 0.866j], "zeros": [2j], "capacitor_range": [1e-10, 1e-7]},
    {"section": ["lowpass 1k q=2", "highpass 10"], "pin": ["C1=1n"], "section_topology": ["1=mfb"]},
]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("options", LISTS)
def test_any_iterable_means_what_a_list_does(options, container):
    wrap = CONTAINERS[container]
    given = {name: wrap(v) if isinstance(v, list) else v for name, v in options.items()}
    assert Spec(**given) == Spec(**options)


@pytest.mark.parametrize("wrap", [np.array, np.int16, np.uint8, np.float32, np.longdouble])
def test_a_numpy_scalar_means_what_a_number_does(wrap):
    numeric = [option for option in OPTIONS.values() if option.codec.step]
    numeric = [option for option in numeric if option.codec.metavar != "LOW:HIGH"]
    assert len(numeric) > 20
    tiny = {
        "opamp_noise",
        "current_noise",
        "input_capacitance",
        "differential_capacitance",
        "offset_voltage",
        "bias_current",
    }
    for option in numeric:
        number = 0 if option.name in tiny else 20
        assert repr(option.parse(wrap(number))) == repr(option.parse(number)), option.name


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("passband", np.array([0.1, 0.3], np.float32), (0.1, 0.3)),
        ("passband", range(1000, 3000, 1000), (1000, 2000)),
        ("passband", array.array("d", [1, 2]), (1, 2)),
        ("denominator", np.array(2.0), (2,)),
        ("denominator", np.poly1d([1, 2, 3]), (1, 2, 3)),
        ("poles", np.array(-1 + 2j), (-1 + 2j, -1 - 2j)),
        ("poles", np.array([-0.1 + 2j], np.complex64), (-0.1 + 2j, -0.1 - 2j)),
        ("poles", np.array([[-1, 2], [-3, 0]]), (-1 + 2j, -1 - 2j, -3)),
        ("poles", {-1, -2}, tuple({-1, -2})),
        ("pin", {"C1": np.float32(1e-8)}, (("C1", 1e-8),)),
        ("pin", {"C1": 1e-8}.items(), (("C1", 1e-8),)),
        ("pin", zip(["R1", "R2"], np.array([1e3, 2e3]), strict=True), (("R1", 1e3), ("R2", 2e3))),
    ],
)
def test_particular_containers(name, given, meant):
    assert OPTIONS[name].parse(given) == meant


def test_roots_straight_from_scipy():
    zeros, poles, _ = signal.buttap(3)
    spec = Spec(zeros=zeros, poles=poles, passband="1k")
    assert spec.zeros == () and np.poly(spec.poles) == pytest.approx([1, 2, 2, 1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"passband": np.array([])}, "passband: is missing"),
        ({"passband": np.array([1, 2, 3])}, "passband: '[1, 2, 3]' is not one value or LOW:HIGH"),
        ({"passband": np.array([[1, 2]])}, "passband: '[1, 2]' is not a number"),
        ({"passband": np.ones((1, 1, 1))}, "passband: '[array([1.])]' is not a number"),
        ({"passband": np.empty((1, 0))}, "passband: '[]' is not a number"),
        ({"passband": np.array([1, np.nan])}, "passband: 'nan' is not a number"),
        ({"passband": np.array(np.inf)}, "passband: 'inf' is not a number"),
        ({"passband": np.array([True])}, "passband: 'True' is not a number"),
        ({"passband": np.ma.array([1, 2], mask=[0, 1])}, "passband: '--' is not a number"),
        ({"passband": np.array([2.0, 1.0])}, "passband: in '[2.0, 1.0]' LOW is not below HIGH"),
        ({"ripple": np.array([1, 2])}, "ripple: '[1, 2]' is not a number"),
        ({"order": np.float64(2.5)}, "order: '2.5' is not a whole number"),
        ({"poles": np.array([complex(-1, np.nan)])}, "poles: 'nan' is not a number"),
        ({"denominator": np.eye(2)}, "denominator: '[1.0, 0.0]' is not a number"),
        ({"denominator": {1, 2, 3}}, "denominator: a set keeps no order"),
        ({"denominator": b"12"}, "denominator: 'b'12'' is not a number"),
        ({"denominator": itertools.count(1)}, "denominator: has more than 10,000 values"),
    ],
)
def test_an_array_that_does_not_fit_is_refused_with_its_cause(changes, message):
    assert refusal(**LOWPASS | changes).startswith(message)


def test_making_a_spec_loads_no_numpy():
    program = "import aftui, sys; aftui.Spec(poles=range(-2, 0)); assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)
