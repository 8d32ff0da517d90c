"""The whole board in the Circuit, Parts and Step views, and in the export dialog."""

import asyncio
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from driver import running
from helpers import EXACT, PROJECT, design

import aftui
from aftui.circuit.stage import make_stages
from aftui.files.formats import FORMATS, Format
from aftui.spec.packages import SectionPins
from aftui.topologies.registry import CIRCUITS, circuit_named
from aftui.tui.file_actions import export_menu
from aftui.views.reports import step_line
from aftui.views.schematic import schematic, stage_drawing
from aftui.views.tables import parts_lines

BOARD = {"passband": "1k", "order": 2, "power": "single", "coupling": "ac", "package": "quad"}
SAVED = (PROJECT / "tests/data/format-1.toml").read_text(encoding="utf-8")


def drawn(built):
    """By the title in each caption, the text under it."""
    blocks = ([line.plain for line in lines] for lines in schematic(built))
    return {caption.split("  ")[0]: "\n".join(rest) for caption, *rest in blocks}


def test_the_circuit_view_has_every_block_and_tells_ground_from_the_reference():
    built = design(**BOARD, topology="mfb", supply=5)
    blocks = drawn(built)
    _, stage, output, reference, spares, power = blocks.values()
    assert next(iter(blocks)) == "Input coupling" and "U1A" in stage
    assert "REF" in stage and "GND" in output and "REF" not in output
    assert reference.count("GND") == 2 and "VCC─" in reference and "─REF" in reference
    assert "U1D     pin 12 (+) to REF, pin 13 (−) to pin 14 (out)" in spares
    assert re.search(r"VCC at \+5 V +C\d+ 10µF +GND at 0 V", power)
    assert re.search(r"U1 +pin 4 to VCC +C\d+ 100nF +pin 11 to GND", power)
    shown = re.findall(r"\b[RC]\d+|U\d[A-D]", "\n".join(blocks.values()))
    assert sorted(shown) == sorted(part.reference for part in built.board.assembly.parts)


def test_pin_numbers_stand_over_their_own_wires():
    (follower,) = make_stages([circuit_named("buffer")], [[]])
    lines = stage_drawing(follower, {}, pins={"U1": SectionPins(plus=12, minus=13, out=14)})
    assert [line.plain for line in lines[:4]] == [
        "        12",
        "in────────┤+ ╲14",
        "        13│U1 >───┬────out",
        "       ┌──┤− ╱    │",
    ]


@pytest.mark.parametrize("name", [*CIRCUITS, "leapfrog-lowpass-9", "gyrator-highpass-9"])
def test_long_references_and_pin_numbers_hide_nothing_in_77_columns(name):
    circuit = circuit_named(name)
    stage = make_stages([circuit] * 6, [[1] * len(circuit.parts)] * 6)[-1]
    opamps = [f"U{10 + index}D" for index in range(circuit.opamps)]
    stage = replace(stage, references=(*stage.parts, *opamps))
    labels = {part: "4.32kΩ" if part[0] == "R" else "470nF" for part in stage.parts}
    pins = dict.fromkeys(opamps, SectionPins(12, 13, 14))
    lines = [line.plain for line in stage_drawing(stage, labels, pins=pins)]
    text, plain = "\n".join(lines), "".join(line.plain for line in stage_drawing(stage, labels))
    assert max(map(len, lines)) <= 77
    assert sorted(re.findall(r"[RC]\d+|U\d+D", text)) == sorted(stage.references)
    assert text.count("4.32kΩ") + text.count("470nF") == len(labels)
    assert sorted(re.findall(r"(?<![RCU\d])1[234]", text)) == sorted(
        ["12", "13", "14"] * len(opamps)
    )
    assert all(text.count(mark) == plain.count(mark) for mark in "│┌┐└┘├┤┬┴┼█═")


def test_the_parts_view_lists_all_that_is_ordered():
    built = design(passband="1k", order=6, power="split", package="dual", opamp="TL072")
    lines = parts_lines(built, 33)
    assert sorted(name for name, _ in lines if name) == sorted(
        part.reference for part in built.board.passives
    )
    others = [line.plain.split() for name, line in lines if not name]
    assert others[-4:] == [
        ["Decoupling"],
        ["Op-amps,", "dual,", "SOIC-8"],
        ["U1", "TL072"],
        ["U2", "TL072"],
    ]


def test_a_coupled_step_shows_the_filters_edge_and_the_droop():
    assessed = design(section="lowpass 1k q=2", coupling="ac", **EXACT).assessment
    found = assessed.figures.time_response
    damping = 1 / (2 * 2)
    overshoot = 100 * math.exp(-math.pi * damping / math.sqrt(1 - damping**2))
    assert found.overshoot_percent == pytest.approx(overshoot, rel=1e-2)
    assert found.times_s[-1] < 3 * found.settling_s
    # Each end is a high-pass RC behind a buffer, so early on the step loses t/RC to each.
    ends = (assessed.board.assembly.signal_path[end].stage.values for end in (0, -1))
    droop = found.settling_s * sum(1 / math.prod(values) for values in ends)
    assert found.droop_percent == pytest.approx(100 * droop, rel=0.05)
    assert np.interp(found.settling_s, found.times_s, found.step) < 1 - droop + 0.011
    assert "without the coupling" in step_line(found).plain


def test_a_long_step_on_one_supply_is_that_of_the_cascade():
    """An ideal reference is ground; and a cascade's step is worked out at every point."""
    notch = {"section": "notch 1k q=30", "topology": "biquad"}
    plain, biased = (design(**notch, power=own).figures.time_response for own in ("none", "single"))
    assert len(biased.step) > 8000
    assert np.abs(biased.step - plain.step).max() < 1e-6


def test_support_leaves_a_filter_its_shape_factor_and_an_unbounded_noise_bandwidth():
    butterworth = design(**BOARD, **EXACT).figures.curve
    assert butterworth.shape_factor == pytest.approx((1e6 / (10**0.6 - 1)) ** 0.25, rel=1e-2)
    even = design(**BOARD | {"order": 4}, response="elliptic", attenuation=40, topology="biquad")
    assert even.figures.curve.enbw_hz is None


async def test_a_saved_filter_keeps_its_parts_through_power_and_edits_of_support_parts():
    Path("mine.toml").write_text(SAVED.replace("10.5k", "10.4k"), encoding="utf-8")
    async with running("mine.toml") as app:
        own = [stage.parts for stage in app.design.board.stages]
        await app.fill(power="s")
        bulk = app.design.board.assembly.bulk[-1].reference
        await app.tap("f9")
        app.bench.pane.action_pick(len(app.design.board.passives) - 1)
        await app.press("enter", *"22u", "enter")
        await app.press("t", *"20", "enter")
        assert re.search(rf"{bulk} +22 µF +pinned 20%", app.screen)
        await app.press("delete")
        assert bulk not in dict(app.design.spec.pin)
        await app.press("equals_sign", *"47u", "enter")
        assert app.design.board.passive(bulk).value == pytest.approx(47e-6)
        assert [stage.parts for stage in app.design.board.stages] == own
        await app.press(*["ctrl+z"] * 5)
        assert not app.designer.document.is_edited and not app.design.board.support_passives


def test_every_format_has_a_key_of_its_own(monkeypatch):
    monkeypatch.setitem(FORMATS, "kcsq", Format("Letters that are taken", ".x", "", ""))
    keys = {what: key for key, (what, _) in export_menu().items()}
    assert keys.keys() == {*FORMATS, "folder", "clipboard", "design"}
    released = ("qucs", "clipboard", "csv", "spice", "response-csv", "json", "design")
    assert "".join(keys[what] for what in released) == "qkcsrjd"


async def test_every_file_goes_into_a_folder_and_a_failure_replaces_none():
    names = sorted(f"Mic-1{form.ending}" for form in FORMATS.values())
    async with running(passband="1k", order=2, name="../Mic 1") as app:

        async def export(*keys, until):
            await app.tap(*keys)
            async with asyncio.timeout(60):
                while until not in app.screen + app.messages:
                    await app.pilot.pause(0.02)

        await export("ctrl+t", "a", *"a/b", "enter", until="into a/b")
        assert sorted(path.name for path in Path("a/b").iterdir()) == names
        assert Path("a/b/Mic-1.csv").read_text() == aftui.export(app.design, "csv")

        Path("a/b/Mic-1.sch").write_text("precious")
        Path("a/b/Mic-1.json").unlink()
        Path("a/b/Mic-1.json").mkdir()
        await export("ctrl+t", "a", *"a/b", "enter", until="already holds")
        await export("y", until="Mic-1.json: cannot be written: it is a directory")
        assert Path("a/b/Mic-1.sch").read_text() == "precious"
        assert sorted(path.name for path in Path("a/b").iterdir()) == names

        Path("a/b/Mic-1.json").rmdir()
        await export("enter", "y", until="into a/b")
        assert Path("a/b/Mic-1.sch").read_text().startswith("<Qucs")
