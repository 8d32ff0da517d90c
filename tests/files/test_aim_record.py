"""The curve that a design's parts were chosen for is saved with them."""

import re
from pathlib import Path

import pytest
from helpers import LOWPASS, design

import aftui

CENTRED = LOWPASS | {"order": 6, "centring": "full"}


def saved_text():
    built = design(**CENTRED)
    aftui.save(built, "design.toml")
    return built, Path("design.toml").read_text(encoding="utf-8")


def opened(text):
    Path("edited.toml").write_text(text, encoding="utf-8")
    return aftui.load("edited.toml")


def test_the_aim_is_read_and_not_sought_again(monkeypatch):
    built, text = saved_text()
    monkeypatch.delattr("aftui.search.aim_of_stages.centred_shapes")
    assert built.board.aim.shape and opened(text).board.aim == built.board.aim


def test_a_file_without_an_aim_gets_the_one_nearest_to_its_parts():
    built, text = saved_text()
    without = re.sub(r"\[aim\]\n(.+\n)+", "", text)
    assert without != text and opened(without).board.aim == built.board.aim


def test_an_aim_that_an_edited_spec_has_outdated_is_dropped():
    built, text = saved_text()
    edited = opened(re.sub(r"(?m)^passband = .*$", 'passband = "1.9k"', text))
    assert edited.parts == built.parts and not edited.meets_spec
    assert edited.board.aim != built.board.aim


@pytest.mark.parametrize(
    ("pattern", "new", "cause"),
    [
        (r"edge_ratio = .*", 'edge_ratio = "wide"', "edge_ratio"),
        (r"edge_ratio = .*", "", "has no edge_ratio"),
        (r"edge_ratio", "edge", "is unknown"),
    ],
)
def test_a_damaged_aim_is_refused_with_its_cause(pattern, new, cause):
    with pytest.raises(aftui.AftuiError, match=f"aim: .*{cause}"):
        opened(re.sub(pattern, new, saved_text()[1]))
