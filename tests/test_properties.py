"""Seeded properties over specs and files from anywhere inside the limits."""

import io
import json
import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import random_specs
import simulator
from helpers import PROJECT, design
from rich.console import Console, Group

import aftui
from aftui.files.design_file import parse_design_file
from aftui.files.saving import design_file_text
from aftui.files.stages import stages_of
from aftui.spec.options import OPTIONS
from aftui.views.printout import design_report


def figures_in(verdict):
    """Each board has its own limit objects, so two verdicts are never equal as they stand."""
    checks = [(check.limit.name, check.margin, check.at_hz) for check in verdict.checks]
    return checks, verdict.stable, verdict.measured, verdict.peak_db


@pytest.mark.parametrize("seed", range(60))
def test_any_spec_gives_a_true_verdict_or_a_clear_refusal(seed):
    try:
        built = design(**random_specs.anything(seed))
    except aftui.AftuiError as error:
        field, cause = str(error).split(": ", 1)
        assert field.replace("-", "_") in OPTIONS and ";" in cause
        return
    worst = np.array(
        [
            built.board.ideal.reference_hz,
            *(check.at_hz for check in built.assessment.verdict.checks),
        ]
    )
    ours = simulator.decibels(built.response(worst))
    theirs = simulator.decibels(simulator.response(aftui.export(built, "spice"), worst))
    audible = ours > built.assessment.verdict.peak_db - 150
    assert ours[audible] == pytest.approx(theirs[audible], abs=0.01)
    if built.spec.stop_edges:
        # A sweep can only miss a peak, so it never finds more ripple than is claimed.
        assert simulator.measure(built)[1] <= built.assessment.verdict.ripple_db + 0.01

    aftui.save(built, "design.toml")
    again = replace(aftui.load("design.toml"), advice=())
    assert (again.spec, again.board.stages) == (built.spec, built.board.stages)
    assert figures_in(again.assessment.verdict) == figures_in(built.assessment.verdict)
    assert json.loads(aftui.export(again, "json"))["meets_spec"] == built.meets_spec
    if seed % 3:
        built = replace(built, advice=())  # trying remedies is slow, and a third of them will do
    screen = io.StringIO()
    Console(file=screen, width=80).print(Group(*design_report(built, 80)))
    shown = [word for word in ("PASS", "FAIL") if word in screen.getvalue()]
    assert shown == ["PASS" if built.meets_spec else "FAIL"]


def test_most_of_those_specs_are_not_refused():
    """A refusal ends the test above early, so it would pass if everything were refused."""
    designed = 0
    for seed in range(12):
        with suppress(aftui.AftuiError):
            design(**random_specs.anything(seed))
            designed += 1
    assert designed > 6


def mutated(text, chance):
    pieces = [
        *'"\n\r\t,;=#[]{}.-0 9eµ\\\0',
        "[[stages]]",
        "1e999",
        "nan",
        "true",
        "1979-05-27",
        "Value",
        "R1",
    ]
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(text))
        end = start + chance.choice([0, 0, 1, 5, 40])
        text = text[:start] + chance.choice([*pieces, "", text[end : end + 30]]) + text[end:] or "x"
    return text


def test_a_damaged_design_file_is_refused_or_survives_saving(rounds=1500):
    sample = (PROJECT / "tests/data/format-1.toml").read_text(encoding="utf-8")
    chance, path, opened = random.Random(5), Path("f.toml"), 0
    for _ in range(rounds):
        text = mutated(sample, chance).replace("\r", "\n")
        try:
            file = parse_design_file(text, path)
            spec = aftui.Spec(**file.options)
            stages_of(file.stages)
        except aftui.AftuiError:
            continue
        opened += 1
        changed = spec.but(gain=3, name="x")
        again = parse_design_file(design_file_text(path, changed, file.stages, [text]), path)
        assert (aftui.Spec(**again.options), again.stages) == (changed, file.stages), text
    assert opened > rounds / 50
