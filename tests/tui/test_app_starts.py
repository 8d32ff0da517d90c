"""New and Open in the app. A list of keys holds every key from launch on."""

import math
from pathlib import Path

import pytest
from driver import running
from terminal import PROGRAM, Terminal

import aftui
from aftui.tui.known_files import recent_files, remember

NEW = "ctrl+j"


def typed(*answers):
    return [key for answer in answers for key in (*answer, "enter")]


async def test_a_fourth_order_butterworth_takes_at_most_20_keys():
    keys = [NEW, "8", *typed("butter", "4", "1k")]
    async with running() as app:
        assert "New" in app.screen.splitlines()[-1]
        await app.press(*keys)
        assert len(keys) <= 20 and "PASS" in app.screen
        assert app.design.spec == aftui.Spec(response="butterworth", order=4, passband="1k")


async def test_a_notch_takes_at_most_20_keys():
    keys = [NEW, "3", *typed("50", "5")]
    async with running() as app:
        await app.press(*keys)
        (section,) = app.design.sections
        assert len(keys) <= 20 and "PASS" in app.screen and app.design.spec.kind == "bandstop"
        assert (section.f0_hz, section.q) == pytest.approx((50, 5), rel=1e-3)


async def test_the_response_of_a_sallen_key_stage_takes_at_most_35_keys():
    keys = [NEW, "9", "1", *typed("4.7k", "8.2k", "3.3n", "15n")]
    async with running() as app:
        await app.press(*keys)
        assert len(keys) <= 35 and "NO SPEC" in app.screen and "phase" in app.screen
        assert app.designer.document.is_edited
        # At f0 the gain is Q, which is √(R1·R2·C1·C2) / (C1·(R1 + R2)).
        tau = math.sqrt(4.7e3 * 8.2e3 * 3.3e-9 * 15e-9)
        gain = abs(app.design.response([1 / (math.tau * tau)])[0])
        assert gain == pytest.approx(tau / (3.3e-9 * 12.9e3), rel=1e-4)


async def test_a_bad_answer_stays_to_be_mended_and_unsaved_work_is_asked_about():
    async with running() as app:
        await app.fill(gain="6")
        await app.press(NEW, "1", *typed("8k", "", ""))
        assert "! Signal band: must be below half" in app.screen
        await app.press(*typed("500"))
        assert "Unsaved edits" in app.screen
        await app.press("c")
        assert app.design.spec.gain == 6
        await app.press(NEW, "8", "escape", "0", "d")
        assert app.designer.state.texts == {"response": "butterworth"}


async def test_a_choice_is_made_by_arrow_or_by_click():
    async with running() as app:
        await app.press(NEW, "8", "down")
        assert "Chebyshev I low-pass" in app.screen
        await app.pilot.click("Questions Choices", offset=(4, 4))
        await app.press("enter", "enter", "enter")
        assert app.design.spec.response == "bessel"


async def test_open_lists_recent_files_and_the_folders_own():
    Path("old").mkdir()
    for name, order in (("old/last.toml", 2), ("[b]here.toml", 3), ("old/gone.toml", 4)):
        Path(name).write_text(f'passband = "1k"\norder = {order}')
    Path("pyproject.toml").write_text("[project]")
    Path("amp.cir").write_text("RC\nV1 in 0 AC 1\nR1 in out 1k\nC1 out 0 1n\n")
    remember(Path("old/gone.toml"))
    Path("old/gone.toml").unlink()
    async with running("old/last.toml") as app:
        await app.press("ctrl+o")
        assert all(name in app.screen for name in ("old/last.toml", "[b]here.toml", "amp.cir"))
        assert "pyproject" not in app.screen and "gone" not in app.screen
        await app.press("down", "down", "enter")
        assert app.design.order == 3
        await app.press("ctrl+o")
        await app.pilot.click("Menu Choices", offset=(6, 5))
        await app.settle()
        assert "NO SPEC" in app.screen
    assert [path.name for path in recent_files()] == ["amp.cir", "[b]here.toml", "last.toml"]


def test_a_start_answered_in_one_burst():
    with Terminal([PROGRAM]) as terminal:
        terminal.expect("PASS")
        terminal.send("\n" + "\x1b[B" * 7 + "\rbes\r3\r2k\r\x13\r")  # from Ctrl+J to Ctrl+S
        terminal.expect("Saved")
        terminal.send("\x11")
        assert terminal.exit_status() == 0
    assert aftui.load("filter.toml").spec == aftui.Spec(response="bessel", order=3, passband="2k")


async def test_no_line_of_a_start_ends_within_a_value():
    async with running() as app:
        await app.press(NEW, "3")
        for width in range(30, 44):
            await app.pilot.resize_terminal(width, 30)
            await app.pilot.pause()
            assert "10 Hz" in app.screen and "20 dB." in app.screen
