"""`response auto`: the family is chosen with the circuit."""

import json

import pytest
import random_specs
import simulator
from helpers import as_options, command, design, finding_of, refusal, report

import aftui
from aftui.search.goals.tradeoffs import tradeoffs
from aftui.spec.lists import FAMILIES
from aftui.spec.part_kinds import Stock

LIMITS = {"passband": "1k", "stopband": "2k", "ripple": 1, "attenuation": 40}


@pytest.mark.parametrize("seed", range(4))
def test_no_family_works_with_fewer_opamps(seed):
    options = random_specs.everyday(seed)
    chosen = design(**options | {"response": "auto"})
    simulator.assert_verdict_is_true(chosen)
    assert chosen.meets_spec
    for family in set(FAMILIES) - {"bessel"}:  # which is seldom steep enough
        named = design(**options | {"response": family})
        assert not named.assessment.works or named.board.opamp_count >= chosen.board.opamp_count


def test_the_json_names_the_family_and_naming_it_gives_the_same_parts():
    chosen = report(**LIMITS, response="auto")
    assert chosen["response"] in FAMILIES
    assert report(**LIMITS, response=chosen["response"])["stages"] == chosen["stages"]


def test_a_saved_design_keeps_auto_and_its_family():
    built = design(**LIMITS, response="auto")
    aftui.save(built, "design.toml")
    again = aftui.load("design.toml")
    assert (again.spec.response, again.parts) == ("auto", built.parts)
    assert again.board.aim == built.board.aim


def test_the_trade_offs_vary_the_family_and_each_row_can_be_built():
    options = LIMITS | {"response": "auto"}
    rows = tradeoffs(aftui.Spec(**options), Stock()).rows
    assert len({row.options["response"] for row in rows}) > 1
    for row in rows:
        built = design(**options | as_options(row.options))
        assert built.board.passives == row.assessment.board.passives


def test_a_named_family_is_never_varied():
    done = command("tradeoffs --response butterworth --passband 1k --stopband 5k --json")
    assert {row["response"] for row in json.loads(done.stdout)} == {"butterworth"}


def test_without_a_stopband_there_is_nothing_to_choose_by():
    assert refusal(response="auto", passband="1k", order=4).startswith("stopband: ")


def test_the_cure_for_a_low_yield_may_be_another_family():
    options = {"response": "auto", "passband": "1k", "stopband": "2k", "ripple": 0.5}
    low = design(**options)
    cure = finding_of(low, "yield-cure")
    cured = design(**options | as_options(cure.remedy))
    assert cure.text.startswith("Chebyshev I of order 6") and low.board.aim.response != "chebyshev1"
    assert cured.board.opamp_count == low.board.opamp_count and cured.tally.yield_percent >= 90
