"""No failure ends with 0 or 1, which are verdicts."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import pytest
from helpers import command
from terminal import PROGRAM

from aftui import api

SPEC = "--passband 1k --stopband 9k"
DESIGN = f"design {SPEC}"
needs_dev_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def shell(line, **streams):
    line = f"{shlex.quote(PROGRAM)} {line}"
    return subprocess.run(["bash", "-c", line], stderr=subprocess.PIPE, text=True, **streams)


@needs_dev_full
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{DESIGN} > /dev/full", "stdout: cannot be written: no space left"),
        (f"{DESIGN} --order 1 --json > /dev/full", "no space left"),
        (f"{DESIGN} --csv /dev/full", "/dev/full: cannot be written: no space left"),
        (f"compare {SPEC} --json >&-", "stdout: cannot be written"),
        ("--help > /dev/full", "no space left"),
        ("--version >&-", "stdout: cannot be written"),
        ("completion bash > /dev/full", "no space left"),
        ("<&-", "the app needs a terminal"),
    ],
)
def test_an_output_that_cannot_be_written_is_status_2(line, cause):
    done = shell(line)
    assert done.returncode == 2 and cause in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize("line", [DESIGN, "design --help"])
def test_a_broken_pipe_is_status_2(line):
    reader, writer = os.pipe()
    os.close(reader)
    done = shell(line, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (2, "aftui: stdout: cannot be written: broken pipe\n")


@needs_dev_full
@pytest.mark.parametrize(
    ("line", "status"),
    [("design 2> /dev/full", 2), ("design --oops 2> /dev/full", 2), (f"{DESIGN} 2>&-", 0)],
)
def test_a_lost_stderr_changes_no_status(line, status):
    assert shell(line, stdout=subprocess.DEVNULL).returncode == status


DURING_AN_IMPORT = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)

def ctrl_c():
    signal.raise_signal(signal.SIGINT)

def ctrl_c_disguised():
    try:
        ctrl_c()
    except KeyboardInterrupt:
        raise ImportError("the extension failed to load") from None

class CtrlCInAFinaliser:
    def __del__(self):
        ctrl_c()

def missing():
    raise ImportError("it is missing")

class Finder:
    def find_spec(self, name, *_):
        if name == "{module}":
            {event}()

sys.meta_path.insert(0, Finder())
from aftui.cli import main
main()
"""


def during_the_import_of(module, event, line):
    script = DURING_AN_IMPORT.format(module=module, event=event)
    return subprocess.run(
        [sys.executable, "-c", script, *line.split()], capture_output=True, text=True
    )


@pytest.mark.parametrize(
    ("module", "event", "line"),
    [
        ("click", "ctrl_c", "--help"),
        ("aftui.cli.jobs", "ctrl_c", DESIGN),
        ("numpy", "ctrl_c", f"compare {SPEC}"),
        ("numpy", "ctrl_c_disguised", DESIGN),
        ("numpy", "CtrlCInAFinaliser", DESIGN),
    ],
)
def test_ctrl_c_is_status_130(module, event, line):
    done = during_the_import_of(module, event, line)
    assert (done.returncode, done.stdout) == (130, "") and "Traceback" not in done.stderr


def report_named_in(message):
    return Path(re.search(r"with the file (.*)", message)[1])


def test_a_broken_install_is_reported():
    done = during_the_import_of("click", "missing", DESIGN)
    assert done.returncode == 70 and "it is missing" in report_named_in(done.stderr).read_text()


def fail_with(monkeypatch, kind):
    def broken_build(*_):
        raise kind("unforeseen")

    monkeypatch.setattr(api, "build", broken_build)


@pytest.mark.parametrize("kind", [ZeroDivisionError, EOFError, MemoryError, OSError])
def test_an_unforeseen_error_leaves_a_report(monkeypatch, kind):
    fail_with(monkeypatch, kind)
    Path("f.toml").write_text("gain = 7")
    done = command(f"design f.toml {SPEC}")
    assert done.exit_code == 70 and "Traceback" not in done.stderr
    report = report_named_in(done.stderr).read_text()
    for words in ("in broken_build", f"numpy {version('numpy')}", "'stopband': '9k'", "gain = 7"):
        assert words in report


def test_the_report_goes_to_the_temporary_folder_or_else_to_stderr(monkeypatch, tmp_path):
    fail_with(monkeypatch, ZeroDivisionError)
    Path("state").write_text("a file where the folder should be")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert report_named_in(command(DESIGN).stderr).parent == tmp_path
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "nowhere"))
    done = command(DESIGN)
    assert done.exit_code == 70 and "in broken_build" in done.stderr
