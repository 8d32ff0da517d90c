import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import aftui
from aftui.cli.commands import cli
from aftui.requirements.sampler import Sampling

PROJECT = Path(__file__).parents[2]
EXACT = {"resistors": "exact", "capacitors": "exact"}
LOWPASS = {"response": "chebyshev1", "passband": "1k", "stopband": "2k", "ripple": 0.5}
LOWPASS_FLAGS = "--response chebyshev1 --passband 1k --stopband 2k --ripple 0.5"
STAGES_ALONE = """[[stages]]
circuit = "mfb-bandpass"
parts = { R1 = "6k2", R2 = "1k", R3 = "75k", C1 = "1n", C2 = "1n" }
"""


def design(**options):
    return aftui.design(aftui.Spec(**options))


def report(**options):
    return json.loads(aftui.export(design(**options), "json"))


def circuits(built):
    return [stage.circuit.name for stage in built.board.stages]


def refusal(**options):
    with pytest.raises(aftui.AftuiError) as caught:
        design(**options)
    return str(caught.value)


def command(line):
    return CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False, prog_name="aftui")


def checked(line, status=0):
    done = command(f"check {line} --json")
    assert (done.exit_code, done.stderr) == (status, "")
    return json.loads(done.stdout)


def counted_afresh(assessment, runs, seed=99):
    """On other boards than any that the search has seen."""
    return assessment.under(assessment.spec.but(seed=seed)).count(Sampling(runs))


def codes(built):
    return [finding.code for finding in built.findings]


def finding_of(built, code):
    return next(finding for finding in built.findings if finding.code == code)


def as_options(flags):
    """A remedy, or a row's options, as arguments for `design`."""
    return {flag.replace("-", "_"): text for flag, text in flags.items()}
