"""A miss is laid to its true cause, and every remedy that is named works."""

import math
import re
from pathlib import Path

import pytest
from helpers import LOWPASS, design

import aftui
from aftui.spec.presets import PRESETS

FAST = LOWPASS | {"passband": "20k", "stopband": "42k"}
NARROW = {"kind": "bandpass", "center": "40k", "bandwidth": "1k", "order": 2, "gain": 2.25}
COARSE = {"resistors": "E3", "capacitors": "E3"}


def named_presets(built):
    found = re.search(r"These presets pass: (.*?)\.", " ".join(built.warnings))
    return found[1].split(", ") if found else []


def named_remedies(built):
    """Each as the options that it changes."""
    line = next((w for w in built.warnings if w.startswith("What would help")), ": .")
    remedies = []
    for remedy in filter(None, re.split("; or ", line.split(": ")[1][:-1])):
        changes = [change.split() for change in remedy.split(" with ")]
        remedies.append({w[-1] if w[0] == "leaving" else w[0]: w[1] for w in changes})
    return [{k: None if v == "out" else v for k, v in remedy.items()} for remedy in remedies]


@pytest.mark.parametrize(
    "options",
    [
        FAST | {"opamp": "LM358"},
        FAST | {"gbw": "200k"},
        NARROW | {"topology": "mfb", "gbw": "20M"},
        {"kind": "highpass", "passband": "30k", "stopband": "8k", "opamp": "LM358"},
        {"passband": "1k", "order": 4, **COARSE},
        LOWPASS | {"order": 3},
        {"section": "allpass 2053", "opamp": "TL072"},
    ],
    ids=range(7),
)
def test_everything_that_is_offered_works(options):
    built = design(**options)
    offers = [{"opamp": name} for name in named_presets(built)] + named_remedies(built)
    assert offers and not built.meets_spec
    for changes in offers:
        typed = {name.replace("-", "_"): value for name, value in changes.items()}
        assert design(**options | typed).meets_spec, changes


def test_a_slow_opamp_is_named_before_the_parts():
    built = design(**NARROW, topology="mfb", gbw="20M", gain_tolerance=0.2)
    assert built.warnings[0].startswith("The custom op-amp is the main cause of this miss")
    remedies = named_remedies(built)
    assert "gbw" in remedies[0] and all(set(remedy) != {"resistors"} for remedy in remedies)


def test_a_figure_that_overrides_every_preset_is_named():
    built = design(**FAST, opamp="OPA1612", gbw="200k")
    line = next(warning for warning in built.warnings if "presets pass" in warning)
    assert line.startswith("Without gbw, these presets pass:") and "LM358" not in line


def test_no_preset_is_offered_that_cannot_take_the_supply():
    names = named_presets(design(**FAST, opamp="LM358", supply=24))
    assert names and all(PRESETS[name].most_supply_v >= 24 for name in names)


def test_the_presets_for_a_saved_design_pass_with_its_parts():
    aftui.save(design(passband="100k", stopband="400k", opamp="LM358"), "f.toml")
    opened = aftui.load("f.toml")
    names = named_presets(opened)
    assert names and "LM358" not in names
    for name in names:
        assert opened.assessment.under(opened.spec.but(opamp=name)).meets_spec


def test_a_load_that_spoils_saved_parts_is_named():
    aftui.save(design(passband="1k", order=1, first_order="passive"), "f.toml")
    Path("f.toml").write_text('load_resistance = "10k"\n' + Path("f.toml").read_text())
    assert "The load's resistance makes these parts miss" in " ".join(aftui.load("f.toml").warnings)


def test_a_miss_that_is_only_a_shift_says_how_far_and_names_the_option():
    options = {"kind": "bandpass", "center": 650, "bandwidth": 100, "order": 4, "gain": "10x"}
    built = design(**options, gbw="1M")
    moved = re.fullmatch(
        r"The curve has only moved down in frequency, by (\S+)%; frequency-tolerance .*",
        built.warnings[1],
    )
    ideal = design(**options).figures.curve.half_power_hz
    centres = [math.sqrt(math.prod(edges)) for edges in (built.figures.curve.half_power_hz, ideal)]
    assert float(moved[1]) == pytest.approx(100 * (1 - centres[0] / centres[1]), abs=0.15)
    assert any("frequency-tolerance" in remedy for remedy in named_remedies(built))


def test_an_option_that_has_no_effect_says_so():
    idle = design(**LOWPASS, phase_margin=10, frequency_tolerance=1, phase_tolerance=5).warnings
    assert [line.split()[1] for line in idle if "has no effect" in line] == [
        "phase-margin",
        "frequency-tolerance",
        "phase-tolerance",
    ]
