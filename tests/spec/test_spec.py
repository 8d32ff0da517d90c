import math

import pytest
from helpers import LOWPASS, refusal

from aftui import Spec
from aftui.spec.overriding import overridden


@pytest.mark.parametrize(
    ("option", "typed", "meant"),
    [
        ("kind", "Low-Pass", "lowpass"),
        ("kind", "lp", "lowpass"),
        ("response", "Inverse Chebyshev", "chebyshev2"),
        ("response", "CAUER", "elliptic"),
        ("response", "chebyshev", "chebyshev1"),
        ("topology", "Sallen_Key", "sallen-key"),
        ("resistors", "e24", "E24"),
        ("opamp", "tl072", "TL072"),
        ("attenuation", "-40 dB", 40),
        ("gain", "10x", 20),
        ("gain", "10 V/V", 20),
        ("resistor_range", "1k to 100k", (1e3, 1e5)),
        ("pin", "c1 = 4,7n, R2=4k7", (("C1", 4.7e-9), ("R2", 4700))),
        ("capacitor_tolerance", "±2%", 2),
        ("supply", "±15 V", 30),
        ("runs", "10,000", 10_000),
        ("noise_band", "20-20k", (20, 20e3)),
        ("pin", {"C1": "10n"}, (("C1", 1e-8),)),
    ],
)
def test_options_as_people_type_them(option, typed, meant):
    assert getattr(Spec(**LOWPASS | {option: typed}), option) == meant


def test_edges_by_centre_width_and_transition():
    spec = Spec(kind="notch", center="1k", q=2, transition=100)
    low, high = spec.pass_edges
    assert (math.sqrt(low * high), high - low) == pytest.approx((1000, 500))
    assert spec.stop_edges == pytest.approx((low + 100, high - 100))
    assert Spec(kind="hp", passband="1k", transition=300).stop_edges == (700,)


def test_a_missing_conjugate_is_added_once():
    assert Spec(poles="-1+2j").poles == Spec(poles="-1 - 2j, -1 + 2j").poles == (-1 + 2j, -1 - 2j)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stopband": 500}, "stopband: 500 Hz is not above the pass edge"),
        ({"kind": "bandpass"}, "passband: a bandpass has two edges"),
        ({"kind": "bp", "passband": "2k:1k"}, "passband: in '2k:1k' LOW is not below HIGH"),
        (
            {"kind": "bp", "passband": "1k:2k", "stopband": "1.1k:3k"},
            "stopband: 1.1 kHz to 3 kHz is not outside",
        ),
        (
            {"kind": "bp", "passband": "1k:2k", "stopband": None, "order": 3},
            "order: a bandpass has an even",
        ),
        ({"ripple": 30, "attenuation": 20}, "ripple: the ripple (30 dB) is not below"),
        ({"noise_band": "0.3-3.4kHz"}, "noise-band: in '0.3-3.4kHz' the first number has no unit"),
        ({"ripple": 0}, "ripple: '0' is not above zero"),
        ({"passband": -5}, "passband: '-5' is not above zero"),
        ({"passband": float("nan")}, "passband: 'nan' is not a number"),
        ({"passband": "1mhz"}, "passband: '1mhz' is below the limit (m is milli, M is mega)"),
        ({"stopband": "101M"}, "stopband: '101M' is above the limit; use 10 mHz to 100 MHz"),
        ({"order": 51}, "order: '51' is past the limit; use 1 to 50"),
        ({"order": 2.5}, "order: '2.5' is not a whole number"),
        ({"runs": 1_000_001}, "runs: '1000001' is past the limit"),
        ({"stopband": None}, "stopband: is missing; give a stop edge or an order"),
        ({"stopband": 1000.1}, "stopband: no Chebyshev I filter up to the limit of order 50"),
        ({"response": "bessel"}, "stopband: no Bessel filter"),
        ({"response": "eliptic"}, "response: 'eliptic' is unknown (did you mean elliptic?)"),
        ({"riple": 1}, "riple: there is no such option (did you mean ripple?)"),
        ({"center": "1k"}, "center: does not apply"),
        ({"transition": 10}, "transition: says in another way what stopband says"),
        ({"max_frequency": 1500}, "max-frequency: is below the edge at 2 kHz"),
        ({"pin": "X1=5"}, "pin: 'X1' names no resistor or capacitor"),
        ({"pin": "C1=10k ohm"}, "pin: C1 '10k ohm' is in Ω"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(changes, message):
    assert refusal(**LOWPASS | changes).startswith(message)


def test_an_override_drops_what_it_says_in_another_way():
    base = {"kind": "bandpass", "passband": "1k:2k", "order": 4, "pin": "C1=1n"}
    spec = Spec(**overridden(base, {"center": "5k", "q": "3", "pin": ["C2=2n"]}))
    assert (spec.passband, spec.center, dict(spec.pin)) == (None, 5000, {"C1": 1e-9, "C2": 2e-9})


def test_an_override_can_change_the_shape_of_a_spec():
    assert Spec(**overridden({"section": "lowpass 1k"}, {"passband": "2k", "order": 2})).order == 2
    assert (
        Spec(**overridden({"response": "elliptic", "order": 3}, {"poles": "-1"})).response
        == "custom"
    )
    narrowed = Spec(**overridden({"kind": "bp", "passband": "1k:4k", "order": 2}, {"q": 5}))
    assert (narrowed.center, narrowed.q) == (2000, 5)


def test_lists_as_people_type_them():
    assert Spec(section="lowpass,1k,q=0.7") == Spec(section="lowpass 1k q=0.7")
    assert len(Spec(poles="-0.7071+0.7071J -0.70711-0.70711j").poles) == 2
    assert Spec(poles="-1000 +2000j").poles == (-1000 + 2000j, -1000 - 2000j)
