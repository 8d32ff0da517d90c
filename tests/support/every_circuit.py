"""A way to get each registered circuit: a spec that needs it, or a file that holds it."""

from helpers import PROJECT

import aftui
from aftui.topologies.registry import CIRCUITS

PAIR = "-3000+6000j"
THIRD_ORDER = {"passband": "1k", "order": 3, "topology": "sallen-key-3"}


def section(text, topology="auto", **more):
    return {"section": text, "topology": topology, **more}


# A spec that needs each circuit that can be chosen.
SPECS = {
    "rc-lowpass": section("lowpass 1k"),
    "rc-lowpass-gain": section("lowpass 1k gain=6"),
    "rc-lowpass-divider": section("lowpass 1k gain=-6"),
    "rc-highpass": section("highpass 1k"),
    "rc-highpass-gain": section("highpass 1k gain=6"),
    "rc-highpass-divider": section("highpass 1k gain=-6"),
    "inverting-lowpass": section("lowpass 1k gain=6", first_order="inverting"),
    "inverting-highpass": section("highpass 1k gain=-6", first_order="inverting"),
    "passive-lowpass": section("lowpass 1k", first_order="passive"),
    "passive-highpass": section("highpass 1k", first_order="passive"),
    "lag-shelf": {"zeros": "-20000", "poles": "-2000"},
    "lead-shelf": {"zeros": "-2000", "poles": "-20000", "gain": -6},
    "non-inverting-lag": {"zeros": "-20000", "poles": "-2000", "gain": 20},
    "non-inverting-lag-gain": {"zeros": "-20000", "poles": "-2000", "gain": 30},
    "non-inverting-lead": {"zeros": "-2000", "poles": "-20000"},
    "non-inverting-lead-gain": {"zeros": "-2000", "poles": "-20000", "gain": 10},
    "non-inverting-two-lags": {"zeros": "-3000 -60000", "poles": "-1000 -20000", "gain": "9x"},
    "non-inverting-hump": {"zeros": "-100 -110000", "poles": "-1000 -11000", "capacitors": "E24"},
    "rc-bandpass-gain": {"zeros": "0", "poles": "-200 -20000", "gain": 20},
    "rc-lowpass-coupled": {"response": "riaa", "gain": 40, "offset_voltage": "5m"},
    "allpass": section("allpass 1k"),
    "wide-bandpass": {"kind": "bandpass", "passband": "1:5k", "order": 2},
    "sallen-key-lowpass": section("lowpass 1k q=2"),
    "sallen-key-lowpass-gain": section("lowpass 1k q=2 gain=6"),
    "sallen-key-lowpass-divider": section("lowpass 1k q=2 gain=-6"),
    "sallen-key-highpass": section("highpass 1k q=2"),
    "sallen-key-highpass-gain": section("highpass 1k q=2 gain=6"),
    "sallen-key-highpass-attenuating": section("highpass 1k q=2 gain=-6"),
    "sallen-key-bandpass": section("bandpass 1k q=3", "sallen-key"),
    "sallen-key-notch": section("notch 1k q=2 gain=6", "sallen-key"),
    "sallen-key-equal-lowpass": section("lowpass 1k q=1.3", "sallen-key-equal"),
    "sallen-key-equal-highpass": section("highpass 1k q=1.3", "sallen-key-equal"),
    "sallen-key-3-lowpass": THIRD_ORDER,
    "sallen-key-3-lowpass-gain": THIRD_ORDER | {"gain": "2x"},
    "sallen-key-3-lowpass-divider": THIRD_ORDER | {"gain": -6},
    "sallen-key-lowpass-divider-gain": section("lowpass 1k q=1", capacitor_range="10n:10n"),
    "two-stage-bandpass": section("bandpass 1k q=0.2", capacitor_range="10n:10n"),
    "two-stage-bandpass-gain": {"kind": "bandpass", "passband": "1:40", "order": 2, "gain": "200x"},
    "twin-t": section("notch 1k q=2", "twin-t"),
    "twin-t-gain": section("notch 1k q=2 gain=6", "twin-t"),
    "twin-t-lowpass": section("notch 1k q=2 zero=2k", "twin-t"),
    "twin-t-lowpass-gain": section("notch 1k q=2 zero=2k gain=6", "twin-t"),
    "twin-t-highpass": section("notch 1k q=2 zero=500 gain=0.25x", "twin-t"),
    "twin-t-highpass-gain": section("notch 1k q=2 zero=500 gain=0.5x", "twin-t"),
    "mfb-lowpass": section("lowpass 1k q=2 gain=6", "mfb"),
    "mfb-highpass-damped": section("highpass 1k q=2", "mfb"),
    "mfb-bandpass": section("bandpass 1k q=5 gain=6"),
    "mfb-notch": section("notch 1k q=2.5 gain=6", "mfb"),
    "cauer": section("notch 1k q=2 zero=2k"),
    "fleischer-tow-lowpass": section("lowpass 1k q=20"),
    "fleischer-tow-bandpass": section("bandpass 1k q=30"),
    "fleischer-tow-highpass": section("highpass 1k q=20"),
    "fleischer-tow-notch": section("notch 1k q=20 zero=1.3k"),
    "fleischer-tow-zeros": section("allpass 1k q=2"),
    "fleischer-tow-origin-zero": {"zeros": "0 9000", "poles": PAIR},
    "fleischer-tow-peaking": {"zeros": "-5000+4500j", "poles": PAIR, "topology": "biquad"},
    "fleischer-tow-origin-peaking": {"zeros": "0 -9000", "poles": PAIR},
    "fleischer-tow-split-zeros": {"zeros": "-5000 9000", "poles": PAIR},
    "tow-thomas-left-zero": {"zeros": "-9000", "poles": PAIR},
    "biquad-right-zero": {"zeros": "9000", "poles": PAIR},
    "two-falling-shelves": {"zeros": "-3000 -60000", "poles": "-1000 -20000"},
    "two-rising-shelves": {"zeros": "-1000 -20000", "poles": "-3000 -60000", "gain": -12},
    "linkwitz-transform": section("transform 55 q=0.9 to=25 to-q=0.6"),
    "linkwitz-transform-gain": section("high-shelf 3k q=0.7 gain=-6"),
    "mfb-dip": section("peak 1k q=2 gain=-4"),
    "mfb-peak": section("peak 1k q=2 gain=6"),
    "buffered-lag": section("high-shelf 100 gain=-6", polarity="non-inverting"),
    "buffered-lead": section("low-shelf 100 gain=-6", polarity="non-inverting"),
    "inverter": section("lowpass 1k q=1", "sallen-key", polarity="inverting"),
    "buffer": section("highpass 1k", source_resistance="10k"),
    "amplifier": section("lowpass 1k gain=12", first_order="passive"),
    "attenuator": section("lowpass 1k gain=-12", first_order="passive"),
}


RETIRED = [name for name, circuit in CIRCUITS.items() if circuit.retired_because]
CHOOSABLE = [name for name in CIRCUITS if name not in RETIRED]


def saved_with(name):
    """A design file, as an earlier release wrote it, that holds this retired circuit."""
    return aftui.load(PROJECT / f"tests/data/retired/{name}.toml")
