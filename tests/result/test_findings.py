"""Typed findings, and the remedies that they carry."""

import re

import pytest
import random_specs
from helpers import LOWPASS, PROJECT, as_options, codes, command, design, finding_of, report

import aftui

SLOW = {"passband": "200k", "stopband": "800k", "opamp": "LM358"}
WRONG_SUPPLY = {"passband": "1k", "stopband": "4k", "opamp": "MCP6002", "supply": 12}


def documented_codes():
    table = (PROJECT / "docs/findings.md").read_text(encoding="utf-8").split("| Codes |")[1]
    return set(re.findall(r"`([a-z-]+)`", table))


def test_the_manual_lists_every_code_that_the_source_gives():
    source = "".join(path.read_text(encoding="utf-8") for path in PROJECT.glob("aftui/**/*.py"))
    given = set(re.findall(r'\b(?:error|warning|note)\(\s*"([a-z-]+)",', source))
    assert len(given) > 40 and given <= documented_codes()


@pytest.mark.parametrize("seed", range(10))
def test_each_warning_is_a_finding_and_a_miss_has_an_error(seed):
    found = report(**random_specs.unmeetable(seed))
    assert [finding["text"] for finding in found["findings"]] == found["warnings"]
    assert {finding["code"] for finding in found["findings"]} <= documented_codes()
    has_error = any(finding["severity"] == "error" for finding in found["findings"])
    assert has_error == (not found["meets_spec"])


@pytest.mark.parametrize(
    ("options", "code"),
    [
        (SLOW, "presets"),
        (LOWPASS | {"order": 3}, "would-help"),
        (LOWPASS | {"resistors": "E3", "capacitors": "E3", "order": 5}, "would-help"),
        (WRONG_SUPPLY, "would-help"),
        (WRONG_SUPPLY, "presets"),
    ],
)
def test_a_remedy_mends_the_miss(options, code):
    missing = design(**options)
    mended = design(**options | as_options(finding_of(missing, code).remedy))
    assert not missing.meets_spec and mended.meets_spec and code not in codes(mended)


def test_no_board_works_on_a_supply_that_its_opamp_cannot_take():
    built = design(**WRONG_SUPPLY, runs=200)
    assert not built.meets_spec and built.spread.passed == 0
    assert finding_of(built, "wrong-supply").severity == "error"
    aftui.save(built, "design.toml")
    done = command("design design.toml")
    assert done.exit_code == 1 and "FAIL" in done.stdout and "PASS" not in done.stdout


def test_saved_parts_that_a_new_spec_has_outdated_are_to_be_chosen_anew():
    aftui.save(design(passband="10k", stopband="40k", ripple=1), "design.toml")
    done = command("design design.toml --stopband 20k --keep-parts")
    assert "What would help, as tried: choosing the parts anew" in done.stdout


def test_advice_never_says_that_nothing_helps_where_leaving_out_a_pin_does():
    built = design(section="notch 60 q=5", topology="biquad", pin="C3=100n", opamp="TL072")
    assert built.assessment.rings and finding_of(built, "would-help").remedy == {"pin": None}
