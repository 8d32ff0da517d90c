"""The yield in the app, and the trade-offs in the app and on the command line."""

import csv
import json
import re
import threading
from pathlib import Path

from driver import running
from helpers import command
from rich.console import Console

from aftui.assessment import assessment as assessment_module
from aftui.search.goals.tradeoffs import tradeoffs
from aftui.spec.quantities import format_quantity
from aftui.tui.panes import tradeoffs as pane_module
from aftui.views import reports
from aftui.views.tradeoffs import flags_text

SMALL = {"passband": "1k", "stopband": "4k", "ripple": "1", "attenuation": "17"}
SMALL_FLAGS = " ".join(f"--{name} {text}" for name, text in SMALL.items())


async def test_the_plot_comes_before_the_yield_and_the_badge_waits_for_it(monkeypatch):
    released, count_boards = threading.Event(), assessment_module.count_boards

    def held_back(*arguments):
        released.wait(30)
        return count_boards(*arguments)

    async with running() as app:
        assert re.search(r"PASS  (only|under) \d+% of boards", app.screen)
        await app.until("Order 6 (the same 3 op-amps)")
        monkeypatch.setattr(assessment_module, "count_boards", held_back)
        await app.go_to("order")
        await app.tap("9")
        await app.until("yield not known")
        assert app.bench.pane.design.order == 9
        assert "green" not in repr(app.bench.query_one("VerdictBar").render().spans)
        released.set()
        await app.until("% of boards")


async def test_a_parts_tolerance_is_set_on_its_row():
    async with running(**SMALL) as app:
        await app.press("f9", "t", *"99", "enter")
        assert "Tolerance of R1" in app.screen and "50" in app.screen
        await app.press("ctrl+u", *"0.1", "enter")
        assert app.design.spec.tolerance == (("R1", 0.1),) and re.search(r"R1 .* 0.1%", app.screen)
        await app.press("t", "ctrl+u", "enter")
        assert app.design.spec.tolerance == ()


async def test_rows_are_adopted_one_undo_step_each_and_the_table_stays():
    async with running(**SMALL) as app:
        first = app.design.spec
        await app.press("ctrl+x")
        table = app.bench.pane.result
        assert len(table.rows) > 1 and app.bench.pane.max_scroll_x == 0
        await app.press(*["down"] * len(table.rows), "enter")
        last = app.design.spec
        assert app.design.parts == {
            p.reference: p.value for p in table.rows[-1].assessment.board.passives
        }
        assert f"{len(table.rows)} •" in app.screen
        await app.press(*["up"] * len(table.rows), "enter")
        assert app.design.spec == first.but(**table.rows[0].options)
        await app.press("ctrl+z")
        assert app.design.spec == last and app.bench.pane.result is table


async def test_escape_stops_the_search_and_keeps_its_rows(monkeypatch):
    def never_ending(spec, stock, progress, show):
        def show_and_stall(table):
            show(table)
            while table.rows:
                progress(0.5)
                threading.Event().wait(0.01)

        return tradeoffs(spec, stock, progress, show_and_stall)

    monkeypatch.setattr(pane_module, "tradeoffs", never_ending)
    async with running(**SMALL) as app:
        await app.tap("ctrl+x")
        await app.until("Row 1:")
        await app.until("Esc cancels")
        await app.press("escape")
        assert "Row 1:" in app.screen and "cancelled" in app.screen


def test_the_command_lists_rows_that_design_builds():
    done = command(f"tradeoffs {SMALL_FLAGS} --json")
    rows = json.loads(done.stdout)
    assert done.exit_code == 0 and [r["cost"] for r in rows] == sorted(r["cost"] for r in rows)
    row = next(row for row in rows if row["yield_percent"] >= 95)
    flags = " ".join(f"--{flag} '{text}'" for flag, text in row["options"].items())
    built = json.loads(command(f"design {SMALL_FLAGS} {flags} --json").stdout)
    assert (built["order"], built["yield_percent"]) == (row["order"], row["yield_percent"])


async def test_a_row_tells_its_input_and_its_offset_before_it_is_adopted():
    options = {"passband": "1k", "order": 2, "gain": 40, "gain_tolerance": 2}
    options |= {"offset_voltage": "10m"}
    flags = " ".join(f"--{name.replace('_', '-')} {text}" for name, text in options.items())
    row = json.loads(command(f"tradeoffs {flags} --json").stdout)[0]
    row_flags = " ".join(f"--{flag} '{text}'" for flag, text in row["options"].items())
    built = json.loads(command(f"design {flags} {row_flags} --json").stdout)
    assert row["min_input_ohm"] == built["min_input_ohm"]
    assert row["warnings"][0] in built["warnings"]
    notes = (f"Input: at least {format_quantity(row['min_input_ohm'], 'Ω', 3)}", "! The DC offset")
    notes += ("1!",)
    printed = command(f"tradeoffs {flags}").stdout
    async with running(**options) as app:
        await app.press("ctrl+x")
        assert all(note in printed and note in app.screen for note in notes)


def test_a_rows_flags_are_printed_whole_however_many_parts_are_tight():
    tight = "; ".join(f"R{number}=0.1%" for number in range(1, 13))
    console = Console(width=80)
    with console.capture() as printed:
        console.print(reports.facts([("", flags_text({"tolerance": tight}))]))
    assert command(f"design --passband 1k --order 12 {printed.get()} --csv f.csv").exit_code == 0
    rows = csv.DictReader(Path("f.csv").read_text().splitlines())
    tolerances = {row["Tolerance"] for row in rows if row["Reference"].startswith("R")}
    assert tolerances == {"0.1%"}


def test_the_command_says_when_no_row_reaches_the_goal():
    done = command("tradeoffs --section 'lowpass 1k' --gain-tolerance 0.01")
    assert done.exit_code == 1 and "Tight parts" in done.stdout and "\n! " in done.stdout
