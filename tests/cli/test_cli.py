import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import LOWPASS_FLAGS, command
from terminal import PROGRAM

import aftui


def process(*arguments, **variables):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, env=os.environ | variables)


def test_design_prints_verdict_tables_and_plot_and_writes_every_file():
    outputs = {
        "qucs": "f.sch",
        "csv": "f.csv",
        "spice": "f.cir",
        "response-csv": "r.csv",
        "save": "f.toml",
    }
    flags = " ".join(f"--{name} {path}" for name, path in outputs.items())
    done = command(f"design {LOWPASS_FLAGS} {flags} --runs 200 --name '[red]x[/red] :smile:'")
    assert done.exit_code == 0 and done.stderr == ""
    for words in (
        "PASS",
        "Poles and zeros",
        "Scale",
        "E96",
        "10k",
        "Yield",
        "[red]x[/red] :smile:",
    ):
        assert words in done.stdout
    assert all(Path(path).stat().st_size > 200 for path in outputs.values())


def test_a_miss_is_exported_with_status_1():
    done = command(f"design {LOWPASS_FLAGS} --order 3 --csv f.csv --json")
    assert (
        done.exit_code == 1 and not json.loads(done.stdout)["meets_spec"] and Path("f.csv").exists()
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design", "passband: is missing"),
        ("design --passband 1k", "stopband: is missing"),
        ("design nowhere.toml", "nowhere.toml: cannot be read"),
        ("design .", "cannot be read"),
        (f"design {LOWPASS_FLAGS} --csv no/where.csv", "its folder does not exist"),
        (f"design {LOWPASS_FLAGS} --csv a --spice a", "would overwrite the csv output"),
        (f"design {LOWPASS_FLAGS} --stock nowhere.csv", "stock: nowhere.csv: cannot be read"),
        ("design --pasband 1k", "--passband"),
        ("desing", "did you mean design?"),
        ("compare --section 'lowpass 1k'", "to compare responses"),
        ("", "use `aftui design`"),
    ],
)
def test_bad_input_has_status_2_and_one_message_on_stderr(line, message):
    done = command(line)
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr


def test_options_override_the_file():
    Path("f.toml").write_text('kind = "bandpass"\npassband = "1k:2k"\norder = 4\n')
    found = json.loads(command("design f.toml --center 5k --Q 4 --order 2 --json").stdout)
    assert [(s["f0_hz"], s["q"]) for s in found["sections"]] == [pytest.approx((5000, 4))]
    assert json.loads(command("design f.toml --section 'lowpass 1k' --json").stdout)["order"] == 1


def test_compare_lists_every_response():
    line = "compare --passband 1k --stopband 2k --ripple 0.5 --topology mfb"
    rows = {row["response"]: row for row in json.loads(command(f"{line} --json").stdout)}
    orders = {name: row["order"] for name, row in rows.items()}
    assert orders == {
        "butterworth": 9,
        "chebyshev1": 5,
        "chebyshev2": 5,
        "elliptic": 4,
        "bessel": None,
        "legendre": 6,
    }
    assert "Highest Q" in command(line).stdout and "no Bessel filter" in rows["bessel"]["refusal"]


@pytest.mark.parametrize(
    ("flags", "locale", "plain"),
    [([], "C.UTF-8", False), (["--ascii"], "C.UTF-8", True), ([], "C", True)],
)
def test_ascii_when_asked_or_when_the_locale_is_not_utf8(flags, locale, plain):
    done = process("design", *LOWPASS_FLAGS.split(), *flags, LANG=locale, LC_ALL="", LC_CTYPE="")
    assert done.returncode == 0 and done.stdout.isascii() == plain and b"?" not in done.stdout


@pytest.mark.parametrize("arguments", [["--help"], ["design", "--order=51"]])
def test_help_and_refusals_load_nothing_heavy(arguments):
    loaded = process(*arguments, PYTHONPROFILEIMPORTTIME="1").stderr.decode()
    assert "click" in loaded and not any(name in loaded for name in ("numpy", "textual", "plotext"))


def test_the_first_paint_needs_no_numpy():
    script = (
        "import sys, aftui.tui.app; print({'numpy', 'plotext', 'filelock'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_version_and_completion():
    assert command("--version").stdout == f"aftui {aftui.__version__}\n"
    assert "_AFTUI_COMPLETE" in command("completion zsh").stdout
    for words, expected in (
        ("aftui design --response ell", b"elliptic"),
        ("aftui --topo", b"--topology"),
        ("aftui de", b"design"),
    ):
        typed = {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
        assert (
            process(_AFTUI_COMPLETE="bash_complete", **typed).stdout == b"plain," + expected + b"\n"
        )


@pytest.mark.parametrize(
    "flags", ["--response butterworth", "--response chebyshev2 --kind highpass --passband 4k"]
)
def test_the_usual_design_loads_no_scipy(flags):
    line = f"design --passband 500 --stopband 2k {flags} --csv f.csv --qucs f.sch"
    program = [sys.executable, "-X", "importtime", "-m", "aftui", *line.split()]
    done = subprocess.run(program, capture_output=True, text=True)
    assert "PASS" in done.stdout and " numpy\n" in done.stderr and "scipy" not in done.stderr


def test_a_plot_is_drawn_without_laying_out_the_manual_of_plotext():
    line = "design --passband 500 --stopband 2k"
    program = [sys.executable, "-X", "importtime", "-m", "aftui", *line.split()]
    done = subprocess.run(program, capture_output=True, text=True)
    assert re.search("[\u2801-\u28ff]", done.stdout)
    assert " plotext\n" in done.stderr and "plotext._doc" not in done.stderr
