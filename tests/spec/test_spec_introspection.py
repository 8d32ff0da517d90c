"""What `help()`, a type checker and the standard library see of a Spec."""

import copy
import dataclasses
import inspect
import os
import pickle
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import LOWPASS, PROJECT

from aftui import AftuiError, Spec
from aftui.spec.options import OPTIONS


def test_the_signature_has_every_option_as_a_keyword_with_its_default():
    parameters = inspect.signature(Spec).parameters
    assert list(parameters) == [field.name for field in dataclasses.fields(Spec)] == list(OPTIONS)
    assert {parameter.kind for parameter in parameters.values()} == {inspect.Parameter.KEYWORD_ONLY}
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    assert (defaults["attenuation"], defaults["resistors"]) == (40, "E96")
    assert Spec(**defaults | LOWPASS) == Spec(**LOWPASS)


def test_help_gives_every_option_with_its_default_and_meaning():
    shown = " ".join(pydoc.plain(pydoc.render_doc(Spec)).replace("|", " ").split())
    assert "attenuation: 40 dB How far the stopband stays below" in shown
    assert "One of: lowpass, highpass, bandpass, bandstop." in shown
    for name, option in OPTIONS.items():
        assert f"{name}: {option.default_text or 'none'} {option.help}" in shown


USER_PROGRAM = """\
from typing import assert_type
import aftui

spec = aftui.Spec(passband="1k", ripple=0.5, stopband=[1, 2])
assert_type(spec.ripple, float | None)
assert_type(spec.passband, tuple[float, ...] | None)
assert_type(spec.kind, str)
options: dict[str, object] = {}
aftui.Spec(**options)
aftui.Spec(riple=0.5)  # call-arg
aftui.Spec("lowpass")  # call-arg
spec.riple  # attr-defined
spec.ripple = 1.0  # misc
aftui.desing(spec)  # attr-defined
"""


def test_a_type_checker_finds_just_the_mistakes_in_a_users_program():
    pytest.importorskip("mypy")
    Path("user.py").write_text(USER_PROGRAM)
    # Without site-packages it need not read numpy's and scipy's types, which takes long.
    flags = ["--strict", "--no-site-packages", "--follow-imports=silent"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, "user.py"],
        env=os.environ | {"MYPYPATH": str(PROJECT)},
        capture_output=True,
        text=True,
    )
    found = re.findall(r"(?m)^user.py:(\d+): error: .*\[([-a-z]+)\]$", done.stdout)
    lines = enumerate(USER_PROGRAM.splitlines(), 1)
    marked = [(str(number), line.split("# ")[1]) for number, line in lines if "#" in line]
    assert found == marked, done.stdout + done.stderr


def test_a_spec_is_a_frozen_value():
    spec = Spec(**LOWPASS, pin="C1=10n")
    twins = [pickle.loads(pickle.dumps(spec)), copy.deepcopy(spec), eval(repr(spec))]
    assert {spec, *twins} == {spec}
    assert spec != Spec(**LOWPASS)
    with pytest.raises(dataclasses.FrozenInstanceError):
        spec.ripple = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        del spec.ripple


def test_replace_parses_and_checks_its_changes():
    spec = Spec(**LOWPASS)
    assert dataclasses.replace(spec, stopband="3k") == Spec(**LOWPASS | {"stopband": 3000})
    with pytest.raises(AftuiError, match="stopband: 500 Hz is not above"):
        dataclasses.replace(spec, stopband=500)


def test_other_spellings_of_an_option():
    spec = Spec(kind="bp", centre="1k", Q=2, order=2, **{"gain-tolerance": 1})
    assert (spec.center, spec.q, spec.gain_tolerance) == (1000, 2, 1)
