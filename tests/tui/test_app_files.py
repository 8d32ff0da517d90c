"""Opening, saving, exporting and quitting, driven by keys."""

import threading
from pathlib import Path

import pytest
from driver import running
from helpers import PROJECT, design
from textual import events

import aftui
from aftui import api
from aftui.examples import EXAMPLES

SAVED = (PROJECT / "tests/data/format-1.toml").read_text(encoding="utf-8")


async def test_from_a_typed_spec_to_both_exports():
    async with running() as app:
        await app.fill(kind="h", response="e", passband="4k7", stopband="2k", attenuation="50")
        await app.press("ctrl+t", "q", "enter")
        await app.press("ctrl+t", "c", *"parts.csv", "enter")
        await app.press("ctrl+t", "k")
        clipboard = app.app.clipboard
    same = design(
        kind="hp", response="elliptic", passband=4700, stopband=2000, ripple=0.5, attenuation=50
    )
    assert Path("filter.sch").read_text() == aftui.export(same, "qucs") == clipboard
    assert Path("parts.csv").read_text() == aftui.export(same, "csv")


async def test_it_asks_before_it_overwrites():
    Path("filter.cir").write_text("precious")
    async with running() as app:
        await app.press("ctrl+t", "s", "enter")
        assert "exists already" in app.screen
        await app.press("enter")
        assert Path("filter.cir").read_text() == "precious"
        await app.press("enter", "y")
        assert ".subckt" in Path("filter.cir").read_text()


async def test_a_failed_save_shows_why_and_loses_nothing():
    Path("designs").mkdir()
    async with running() as app:
        await app.fill(gain="6")
        await app.press("ctrl+s", *"nowhere/f.toml", "enter")
        assert "its folder does not exist" in app.screen and app.designer.document.is_edited
        await app.press("ctrl+u", "d", "tab", *"f.toml", "enter")
        assert not app.designer.document.is_edited
        assert aftui.load("designs/f.toml").parts == app.design.parts


async def test_a_saved_design_opens_with_its_parts_until_the_spec_changes():
    Path("mine.toml").write_text(SAVED.replace("10.5k", "10.4k"), encoding="utf-8")
    async with running() as app:
        await app.press("ctrl+o", "f", "m", "tab", "enter")
        assert app.design.parts["R1"] == 10400 and "mine.toml" in app.screen
        await app.fill(opamp="n")
        await app.press("ctrl+s")
        assert aftui.load("mine.toml").parts["R1"] == 10400
        assert (
            "# the sampling rate" in Path("mine.toml").read_text()
            and "NE5532" in Path("mine.toml").read_text()
        )
        await app.fill(gain="1")
        assert app.design.parts["R1"] != 10400 and "chosen anew" in app.screen
        await app.press("ctrl+k")
        assert app.design.parts["R1"] == 10400 and "FAIL" in app.screen
        await app.press("ctrl+z")
        await app.press("ctrl+z")
        assert app.design.parts["R1"] == 10400


async def test_a_file_that_changed_on_disk_is_not_overwritten_unasked():
    Path("mine.toml").write_text(SAVED, encoding="utf-8")
    async with running("mine.toml") as app:
        Path("mine.toml").write_text(SAVED + "# newer\n", encoding="utf-8")
        await app.press("ctrl+s")
        assert "has changed on disk" in app.screen


async def test_a_file_that_cannot_be_opened_leaves_the_design_alone():
    Path("new.toml").write_text("format = 9")
    async with running() as app:
        await app.press("ctrl+o", "f", *"new.toml", "enter")
        assert "is in format 9" in app.screen
        await app.press("escape")
        assert "PASS" in app.screen


@pytest.mark.parametrize("number", range(1, len(EXAMPLES) + 1))
async def test_every_example_meets_its_spec(number):
    async with running(passband="7k", order=1) as app:
        await app.press("ctrl+o", str(number))
        assert app.design.order > 1 and app.design.meets_spec
        # The first is the README's filter as it stands before its yield is won.
        assert app.design.yield_is_too_low == (number == 1)


async def test_quitting_asks_only_when_there_are_unsaved_edits():
    async with running() as app:
        await app.fill(gain="6")
        await app.press("ctrl+q")
        assert "Unsaved edits" in app.screen
        await app.press("c", "ctrl+z")
        assert app.app.return_code is None
        await app.pilot.press("ctrl+q")
        await app.pilot.pause(0.2)
    assert app.app.return_code == 0 and not list(Path("state").rglob("*.json"))


async def test_edits_that_give_no_design_can_be_kept_for_the_next_start():
    async with running() as app:
        await app.fill(passband="soon")
        await app.press("ctrl+q")
        await app.pilot.press("k")
        await app.pilot.pause(0.2)
    assert app.app.return_code == 0
    assert "soon" in next(Path("state").rglob("*.json")).read_text()


async def test_the_stock_field_completes_its_path():
    aftui.export(design(passband="1k", order=5), "csv", "drawer.csv")
    async with running() as app:
        await app.fill(stock="dr")
        await app.press("tab")
        assert app.design.spec.stock == "drawer.csv"


@pytest.fixture
def hold_designs(monkeypatch):
    """Once it is called, designs wait until the event that it returns is set."""
    gate, build = threading.Event(), api.build

    def hold():
        monkeypatch.setattr(api, "build", lambda *given: gate.wait(30) and build(*given))
        return gate

    yield hold
    gate.set()


async def test_a_name_typed_while_saving_waits_for_a_slow_design(hold_designs):
    async with running() as app:
        gate = hold_designs()
        await app.go_to("gain")
        for event in (events.Key("6", "6"), events.Key("ctrl+s", None), events.Paste("mine")):
            app.app.post_message(event)
        await app.pilot.pause(1.5)
        gate.set()
        await app.settle()
        await app.press("enter")
    assert aftui.load("mine.toml").spec.gain == 6


async def test_escape_gets_through_while_saving_waits(hold_designs):
    async with running() as app:
        hold_designs()
        await app.go_to("gain")
        for key in ("6", "ctrl+s", "escape"):
            app.app.post_message(events.Key(key, None))
        await app.until("Esc form")
        assert app.designer.is_designing
