"""An error that nobody foresaw keeps the work, and leaves a report whose place is told."""

import os
import sys
from pathlib import Path

import pytest
from driver import running
from terminal import PROGRAM, Terminal


def the_report():
    (path,) = Path("state/aftui/reports").iterdir()
    return path.absolute()


def broken(*_, **__):
    raise ZeroDivisionError("unforeseen")


@pytest.mark.parametrize(
    ("target", "keys"),
    [
        ("aftui.tui.workbench.Workbench.action_fill", ["ctrl+f", "ctrl+f"]),
        ("aftui.files.saving.save_design_file", ["ctrl+s", "enter"]),
        ("aftui.api.build", ["ctrl+d"]),
        ("aftui.tui.designer.Designer._designed", ["ctrl+d"]),
        ("aftui.tui.panes.facts.PolesPane.draw", ["f6", "escape"]),
    ],
    ids=["key", "file action", "worker thread", "callback", "drawing"],
)
async def test_the_app_carries_on(monkeypatch, target, keys):
    async with running() as app:
        await app.fill(passband="777")
        with monkeypatch.context() as patch:
            patch.setattr(target, broken)
            await app.press(*keys)
        report = the_report()
        assert str(report) in app.messages
        assert "in broken" in report.read_text() and "'passband': '777'" in report.read_text()
        await app.press("ctrl+d")
        await app.press("ctrl+s", "enter")
    assert 'passband = "777' in Path("filter.toml").read_text()


FAILS_ONCE_777_IS_TYPED = """
from aftui.cli import main
from aftui.tui import bars, form, workbench

real = {target}

def broken(self, *more):
    if self.app.workbench.designer.state.texts["passband"] == "777":
        raise ZeroDivisionError("unforeseen")
    return real(self, *more)

{target} = broken
main()
"""


def assert_it_ends_with_a_report_and_keeps_777(terminal, cause):
    assert terminal.exit_status() == 70
    terminal.drain()
    said = terminal.received.decode().rpartition("\x1b[?1049l")[2]  # after the app's own screen
    assert str(the_report()) in said and "edits are kept" in said and "Traceback" not in said
    assert cause in the_report().read_text()
    with Terminal([PROGRAM]) as second:
        second.expect("Unsaved work")
        second.send("r")
        second.expect("Pass edge    777")


@pytest.mark.parametrize(
    "target",
    ["form.Form.on_key", "form.Form.render_line", "workbench.Workbench._update_side_panes"],
    ids=["handler", "rendering", "timer"],
)
def test_an_error_that_ends_the_app_loses_no_edit(target):
    script = FAILS_ONCE_777_IS_TYPED.format(target=target)
    with Terminal([sys.executable, "-c", script]) as terminal:
        terminal.expect("PASS")
        terminal.send(
            "\x1b[B\x1b[B\x1b[B777\x1b[2~"
        )  # Insert goes to the form, and changes nothing
        assert_it_ends_with_a_report_and_keeps_777(terminal, "in broken")


def test_an_error_in_textuals_input_thread_loses_no_edit():
    with Terminal([PROGRAM]) as terminal:
        terminal.expect("PASS")
        terminal.send("\x1b[B\x1b[B\x1b[B777")
        terminal.expect("777")
        os.write(terminal.line, "µ".encode("latin-1"))
        assert_it_ends_with_a_report_and_keeps_777(terminal, "UnicodeDecodeError")
