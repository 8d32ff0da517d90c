"""The table of the ways to build one spec."""

import json
import re
from functools import cache
from itertools import pairwise

import pytest
from helpers import LOWPASS, LOWPASS_FLAGS, command, counted_afresh, design

import aftui
from aftui.search.goals.tradeoffs import tradeoffs
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, Stock

NARROW = {"kind": "bandpass", "passband": "950:1050", "stopband": "700:1430", "order": 4}


@cache
def table_of_lowpass():
    shown = []
    return tradeoffs(aftui.Spec(**LOWPASS), Stock(), show=shown.append), shown


def built_from(options, row):
    return design(**options | {flag.replace("-", "_"): text for flag, text in row.options.items()})


def test_each_row_costs_more_and_yields_more_than_the_one_before():
    table, shown = table_of_lowpass()
    for cheaper, dearer in pairwise(table.rows):
        assert cheaper.cost < dearer.cost and cheaper.yield_percent < dearer.yield_percent
    assert table.rows[0].yield_percent < 20 and table.rows[-1].yield_percent >= 95
    assert len(shown[0].rows) == 1 and shown[-1].rows == table.rows and not table.shortfall


def test_the_cost_follows_the_rule_that_is_stated():
    costs = {(RESISTOR, 1): 1, (RESISTOR, 0.1): 3, (CAPACITOR, 5): 1, (CAPACITOR, 1): 5}
    for row in table_of_lowpass()[0].rows:
        parts = sum(
            costs[part.kind, part.tolerance_percent] for part in row.assessment.board.passives
        )
        assert row.cost == 5 * row.assessment.board.opamp_count + parts


def test_a_rows_options_build_that_very_board_and_other_boards_bear_out_its_yield():
    for row in table_of_lowpass()[0].rows:
        built = built_from(LOWPASS, row)
        assert built.board.passives == row.assessment.board.passives
        assert built.tally.yield_percent == row.yield_percent
        fresh = counted_afresh(built.assessment, 5000).yield_percent
        assert fresh == pytest.approx(row.yield_percent, abs=4)


def test_rows_under_a_target_are_built_without_a_search_of_their_own():
    options = {"passband": "1k", "stopband": "4k", "ripple": 1, "attenuation": 30}
    options |= {"target_yield": 90}
    first = tradeoffs(aftui.Spec(**options), Stock()).rows[0]
    assert first.yield_percent < 90
    assert built_from(options, first).parts == {
        p.reference: p.value for p in first.assessment.board.passives
    }


def test_the_limit_that_would_have_to_give_does_so():
    options = NARROW | {"ripple": 1, "attenuation": 20, "section_topology": "1=mfb"}
    table = tradeoffs(aftui.Spec(**options), Stock())
    eased = dict(re.findall(r"([a-z-]+) ([\d.]+) dB in place of", table.shortfall))
    assert table.rows[-1].yield_percent < 95 and "gain-tolerance" in eased
    best = table.rows[-1].assessment
    easier = best.spec.but(**{flag.replace("-", "_"): text for flag, text in eased.items()})
    assert counted_afresh(best.under(easier), 5000).yield_percent > 94


def test_with_no_row_the_json_is_an_empty_list_and_the_reason_goes_to_stderr():
    done = command(f"tradeoffs {LOWPASS_FLAGS} --gbw 2k --section-topology 2=mfb --json")
    assert (done.exit_code, json.loads(done.stdout)) == (1, [])
    assert "No row reaches 95%. The op-amp makes" in done.stderr


def test_where_resistors_lose_the_boards_no_capacitor_is_made_tight():
    options = {"passband": "1k", "stopband": "10k", "attenuation": 30, "gain": 20}
    rows = tradeoffs(aftui.Spec(**options, gain_tolerance=0.05), Stock()).rows
    working = next(row for row in rows if row.yield_percent >= 95)
    assert "R" in working.tight and "C" not in working.tight


def test_a_search_that_a_tolerance_has_narrowed_says_so():
    built = design(**LOWPASS, tolerance="C3=1", target_yield=90)
    assert "order and topology were not varied, as tolerance" in built.warnings[0]


def test_a_part_with_a_tolerance_of_its_own_is_made_tight_too():
    rows = tradeoffs(aftui.Spec(**LOWPASS, tolerance="C1=5"), Stock()).rows
    assert rows[-1].yield_percent > 70 and rows[-1].options["tolerance"].startswith("C1=1%")
