"""The installed program, in a real pseudo-terminal."""

import re
import signal
from pathlib import Path

import pytest
from terminal import PROGRAM, Terminal

import aftui

DOWN, CTRL_Q, CTRL_S, CTRL_T = "\x1b[B", "\x11", "\x13", "\x14"


def test_a_whole_design_typed_in_one_burst():
    with Terminal([PROGRAM]) as terminal:
        terminal.expect("PASS")
        terminal.send(f"{DOWN * 3}2x\x7fk{DOWN}5k{CTRL_T}q\r{CTRL_T}c\r{CTRL_S}\r{CTRL_Q}")
        assert terminal.exit_status() == 0
    saved = aftui.load("filter.toml")
    assert (saved.spec.passband, saved.spec.stopband) == ((2000,), (5000,))
    assert (
        Path("filter.csv").read_text() == aftui.export(saved, "csv") and Path("filter.sch").exists()
    )


def test_an_idle_app_sends_nothing():
    with Terminal([PROGRAM]) as terminal:
        terminal.expect("phase")
        terminal.send(CTRL_S)
        terminal.expect("Tab completes")
        terminal.drain(1)
        assert terminal.read(2) == b""


@pytest.mark.parametrize("death", [signal.SIGHUP, signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_unsaved_work_is_offered_back(death):
    with Terminal([PROGRAM]) as first:
        first.expect("PASS")
        first.send(f"{DOWN * 3}777")
        first.expect("777")
        with Terminal([PROGRAM]) as beside:
            beside.expect("PASS")
            assert "Unsaved work" not in beside.text  # the first one still runs
        first.process.send_signal(death)
        assert first.exit_status() in (128 + death, -death)
    with Terminal([PROGRAM]) as second:
        second.expect("Unsaved work")
        second.send("r")
        second.expect("Pass edge    777")
        second.send(f"{CTRL_Q}d")
        assert second.exit_status() == 0
    assert not list(Path("state").rglob("*.json"))


def test_ascii_under_the_c_locale():
    with Terminal([PROGRAM], LANG="C") as terminal:
        terminal.expect("phase")
        terminal.send("\x1b[19~")  # F8
        terminal.expect("GND")
        assert terminal.received.isascii() and "?" not in terminal.text


@pytest.mark.parametrize(
    ("variables", "allowed"),
    [({"NO_COLOR": "1"}, {"default"}), ({"TERM": "xterm", "COLORTERM": ""}, None)],
)
def test_readable_with_few_colours_or_none(variables, allowed):
    with Terminal([PROGRAM], **variables) as terminal:
        terminal.expect("phase")
        cells = [
            cell
            for line in terminal.screen.buffer.values()
            for cell in line.values()
            if cell.data.strip()
        ]
        assert all(cell.fg != cell.bg or cell.fg == "default" for cell in cells)
        assert not re.search(rb"[34]8;[25];", terminal.received)
        assert allowed is None or {cell.fg for cell in cells} == allowed


def test_keys_that_follow_the_palettes_enter_come_after_its_command():
    with Terminal([PROGRAM]) as terminal:
        terminal.expect("PASS")
        terminal.send("\x10field: pass edge")
        terminal.expect("--passband")
        terminal.drain()
        terminal.send("\r\r3k")
        terminal.expect("Stop edge    3k")


def pasted(text):
    return f"\x1b[200~{text}\x1b[201~"


def click_on(words, terminal):
    row, line = next(pair for pair in enumerate(terminal.screen.display, 1) if words in pair[1])
    place = f"\x1b[<0;{line.index(words) + 1};{row}"
    return f"{place}M{place}m"


def test_pastes_and_clicks_keep_their_place_among_the_keys():
    with Terminal([PROGRAM]) as terminal:
        terminal.expect("phase")
        terminal.send(
            f"{DOWN * 3}1{pasted('.5')}k{DOWN}{pasted('7k')}"
            f"{click_on('Attenuation', terminal)}33"
            f"{click_on('Save', terminal)}my{pasted('-pasted')}-name\r{CTRL_Q}"
        )
        assert terminal.exit_status() == 0
    spec = aftui.load("my-pasted-name.toml").spec
    assert (spec.passband, spec.stopband, spec.attenuation) == ((1500,), (7000,), 33)
