"""The starts: their figures against closed forms, and the manual's jobs against them."""

import json
import math
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from helpers import PROJECT, command, design

import aftui
from aftui.starts.catalogue import STARTS
from aftui.starts.own_stage import STAGES

JOBS = (PROJECT / "docs/jobs.md").read_text(encoding="utf-8")
DESIGNING = "12345678"


def plan(key, *answers):
    start = STARTS[key]
    return start.plan(dict(zip((each.name for each in start.questions), answers, strict=False)))


def job(key):
    return JOBS.split(f"\n## {key}. {STARTS[key].title}\n")[1].split("\n## ")[0]


def documented_answers(key):
    return re.findall(r"(?m)^\| (.+) \| (.+) \|$", job(key))[1:]


@pytest.mark.parametrize("key", DESIGNING)
def test_the_manuals_command_is_what_the_start_fills_in(key):
    assert documented_answers(key) == [(each.label, each.default) for each in STARTS[key].questions]
    line = re.search(r"(?s)```sh\naftui design (.*?)```", job(key))[1]
    words = shlex.split(line.replace("\\\n", " "))
    flags = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    assert aftui.Spec(**flags) == aftui.Spec(**plan(key).options)


def test_the_manuals_stage_is_what_the_start_fills_in():
    assert documented_answers("9") == [(each.label, each.default) for each in STAGES[0].questions]
    Path("stage.toml").write_text(re.search(r"(?s)```ini\n(.*?)```", job("9"))[1])
    checked = json.loads(command("check stage.toml --json").stdout)
    (stage,) = STAGES[0].plan({}).stages
    assert [(each["circuit"], each["parts"]) for each in checked["stages"]] == [tuple(stage)]
    (section,) = checked["sections"]
    assert section["f0_hz"] == pytest.approx(1 / (math.tau * 10e3 * math.sqrt(10e-9 * 22e-9)))
    assert section["q"] == pytest.approx(math.sqrt(22 / 10) / 2)


@pytest.mark.parametrize(
    "answers",
    [
        *DESIGNING,
        "1 48k 12 10k",
        "1 8k 8 3.4k",
        "2 1k 10 20m",
        "3 60 10",
        "4 440 5 10x",
        "5 80 4 high",
        "6 80 2",
        "7 34 tl072",
        "8 bes 6 10k",
    ],
)
def test_usual_answers_give_boards_that_work(answers):
    built = design(**plan(*answers.split()).options)
    assert built.meets_spec and not built.yield_is_too_low and not built.gain_strays


def test_a_pwm_filter_leaves_half_a_step_of_ripple():
    harmonics = np.arange(1, 20, 2)  # of a square wave from 0 to 1, each with a peak of 2/(πn)
    gains = abs(design(**plan("2", "20k", "8", "300u").options).response(20e3 * harmonics))
    assert 0.1 / 512 < sum(gains * 2 / (np.pi * harmonics)) < 1 / 512


def test_the_notch_cuts_as_much_as_its_summary_says():
    notch = plan("3", "50", "5")
    depth_db = -20 * np.log10(abs(design(**notch.options).response([49.5, 50.5])))
    assert "about 20 dB" in notch.summary and depth_db.mean() == pytest.approx(20, abs=0.5)


@pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage.title)
def test_each_part_sits_where_its_question_says(stage):
    (record,) = stage.plan({}).stages
    line = re.search(
        rf"(?m)^{record.circuit}: (.*)", (PROJECT / "tests/data/netlists.txt").read_text()
    )
    nodes = {reference: ends for reference, *ends in map(str.split, line[1].split(", "))}
    plus, minus, _ = nodes.pop("U1")
    places = {"input": "in", "output": "out", "ground": "0", "junction": "a"}
    places |= {"+ pin": plus, "− pin": minus}
    asked = {
        each.name: {places[place] for place in each.label.split(", ")[1].split(" to ")}
        for each in stage.questions
    }
    assert asked == {reference: set(ends) for reference, ends in nodes.items()}


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ("1 48k 12 24k", "Signal band: must be below half the sample rate, which is 24 kHz"),
        ("1 48k 12.5", "Bits: '12.5' is not a whole number"),
        ("2 20k 8 soon", "Settles in: 'soon'"),
        ("5 2k 3", "Order: a Linkwitz-Riley filter has an even order"),
        ("8 cheb", "Response: 'cheb' could be Chebyshev I or Chebyshev II"),
    ],
)
def test_a_bad_answer_is_named_by_its_label(answers, message):
    with pytest.raises(aftui.AftuiError, match=re.escape(message)):
        plan(*answers.split())
