"""A netlist, and stages with no spec, in the app."""

import math
from pathlib import Path

from driver import running
from helpers import STAGES_ALONE, checked
from pytest import approx

from aftui.tui.app import first_document
from aftui.tui.catalogue import VIEWS
from aftui.tui.recovery import Recovery

# With line ends, quotes and a backslash that a design file has to carry unchanged.
DECK = (
    'My """amp""" in C:\\µ\r\nV1 in 0 AC 1\r\nRg m 0 6k8\r\nRf m out 680k\r\nC_f m out 100n\r\n'
    "XU1 in m out TL072\r\n.end\r\n"
)
POLE_HZ = 1 / (math.tau * 680e3 * 100e-9)


def own_netlist():
    Path("amp.cir").write_bytes(DECK.encode())
    return "amp.cir"


async def test_every_view_of_a_netlist_shows_it_or_says_why_not():
    expected = {
        "poles": "236.4 Hz",
        "stages": "analysed whole",
        "circuit": "plus in, minus m, out out",
        "parts": "C_f",
        "sections": "2.3405 Hz",
        "figures": "101x",
        "yield": "half power 2.",
        **dict.fromkeys(["compare", "tradeoffs", "shape"], "taken as it stands"),
    }
    async with running(own_netlist()) as app:
        assert "NO SPEC  Low-pass  gain 40.09 dB  half power at 2.341 Hz" in app.screen
        for name, view in VIEWS.items():
            await app.press(view.key)
            assert expected.get(name, view.title) in app.screen
        await app.press("right", "ctrl+d")
        assert not app.designer.document.is_edited


async def test_a_changed_netlist_is_saved_and_exported_beside_the_original():
    async with running(own_netlist()) as app:
        await app.press("f9", "enter", *"68k", "enter")
        assert app.design.board.own.sections[0].f0_hz == approx(10 * POLE_HZ)
        await app.press("ctrl+z")
        assert app.design.parts["Rf"] == 680e3
        await app.press("ctrl+r", "ctrl+s", *"amp.cir", "enter")
        assert "is your netlist" in app.screen
        await app.press(*"amp.toml", "enter")
        await app.press("ctrl+s", "ctrl+t", "s", "enter")
        state = app.designer.state
    assert Path("amp.cir").read_bytes() == DECK.encode()
    assert first_document("amp.toml", {}).state.netlist == state.netlist
    for file in ("amp.toml", "amp-changed.cir"):
        assert checked(file)["sections"][0]["f0_hz"] == approx(10 * POLE_HZ)


async def test_stages_alone_open_from_the_dialog_and_keep_their_parts_under_a_spec():
    Path("f.toml").write_text(STAGES_ALONE)
    async with running(own_netlist()) as app:
        await app.press("ctrl+o", "f", *"f.toml", "enter")
        assert "Band-pass" in app.screen and "17.8 kHz and 22.04 kHz" in app.screen
        parts = app.design.parts
        await app.fill(passband="1k", order="2")
        assert "FAIL" in app.screen and app.design.parts == parts


async def test_the_dialog_asks_for_an_output_that_it_cannot_find():
    Path("b.cir").write_text(DECK.replace(" out ", " n2 "))
    async with running(own_netlist()) as app:
        await app.press("ctrl+o", "f", *"b.cir", "enter", *"n2", "enter")
        assert "b.cir" in app.screen and "2.341 Hz" in app.screen


def test_the_recovery_copy_holds_a_changed_netlist():
    document, recovery = first_document(own_netlist(), {}), Recovery()
    document.change(document.state.with_netlist_value("C_f", 47e-9))
    recovery.keep(document)
    recovery.release()
    restored = Recovery().newest_abandoned().document
    assert restored.path is None
    assert restored.state.netlist.changed_values == {"C_f": 47e-9}
    assert restored.state.netlist.text == document.state.netlist.text
