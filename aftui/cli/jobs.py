"""What each command does. Bad input is refused before the engine is loaded."""

import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from aftui.cli.exit_status import MEETS_SPEC, MISSES_SPEC
from aftui.errors import AftuiError, SpecError
from aftui.files.curve_record import with_curve
from aftui.files.disk import FileError, as_path, is_file, is_stream, real_path, write_text
from aftui.files.formats import render
from aftui.files.opening import Nodes, PartsRule, open_with, read_any
from aftui.result.finding import note, warning
from aftui.spec.conditions import spec_or_conditions
from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS
from aftui.spec.overriding import overridden

if TYPE_CHECKING:
    from aftui.progress import Progress
    from aftui.result.design import Design

_PROGRESS_INTERVAL_S = 0.5
_USUAL_SUM_RIPPLE_DB = 1.0
_USUAL_SUM_RUNS = 1100  # they state a yield to ±3 points
_CHOSEN_ANEW = (
    "These are not the file's parts: the options change its spec, so parts were chosen anew. "
    "Add --keep-parts to judge the file's own."
)


@contextmanager
def _progress_line() -> Iterator["Progress"]:
    """Shows the progress of long work on a terminal, and clears it away."""
    shown_at = started = time.monotonic()

    def report(share: float) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at > _PROGRESS_INTERVAL_S and sys.stderr.isatty():
            shown_at = time.monotonic()
            print(f"\rworking: {share:.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if shown_at > started:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _check_outputs(outputs: Mapping[str, str], inputs: Mapping[str, str | None]) -> None:
    """Refuses an output that would overwrite an input or another output."""
    roles = {
        real_path(path): role for role, path in inputs.items() if path and is_file(as_path(path))
    }
    streams = set()  # several outputs may follow one another into one of these
    for name, path in outputs.items():
        if path.strip() in ("", "-"):
            raise SpecError(name, "has no path; give a file's name")
        target, appends = real_path(path), is_stream(as_path(path))
        role = roles.get(target)
        saves_in_place = (name, role) == ("save", "design file") and not appends
        if role and not saves_in_place and not (appends and target in streams):
            raise SpecError(name, f"would overwrite the {role}, {path}; choose another name")
        roles[target] = f"{name} output"
        if appends:
            streams.add(target)


def run_design(
    file: str | None,
    options: Mapping[str, object],
    rule: PartsRule,
    outputs: Mapping[str, str],
    as_json: bool,
    ascii_only: bool,
) -> int:
    opened, parts_lost = open_with(file, options, rule)
    spec = Spec(**opened.options)
    _check_outputs(
        outputs, {"design file": file, "stock list": spec.stock, "curve": spec.curve_file}
    )
    from aftui import api

    with _progress_line() as progress:
        design = api.with_runs(api.build(spec, opened.stages, opened.aim, progress), progress)
    if parts_lost:
        design = design.noting(warning("chosen-anew", _CHOSEN_ANEW, {"keep-parts": True}))
    for name, path in outputs.items():
        if name == "save":
            from aftui.files.saving import save_design_file
            from aftui.files.stages import records_of

            board = design.board
            save_design_file(as_path(path), design.spec, records_of(board), board.aim, opened.text)
        else:
            write_text(as_path(path), render(design, name, as_path(path)))
    _print_design(design, as_json, ascii_only)
    return MEETS_SPEC if design.meets_spec else MISSES_SPEC


def run_check(
    file: str, options: Mapping[str, object], nodes: Nodes, as_json: bool, ascii_only: bool
) -> int:
    opened = read_any(as_path(file), *nodes)
    if not (opened.stages or opened.netlist):
        raise FileError(
            as_path(file), "has no stages to check; `aftui design --save` writes a file with them"
        )
    from aftui import api
    from aftui.search.existing import spec_for_circuit

    def checked(spec: Spec) -> "Design":
        if opened.netlist:
            return api.build_from_netlist(spec, opened.netlist)
        return replace(api.build(spec, opened.stages, opened.aim), is_as_found=True)

    given = overridden(opened.options, options)
    spec, taken = spec_for_circuit(given, lambda conditions: checked(conditions).assessment)
    design = checked(spec).noting(note("spec-from-circuit", taken)) if taken else checked(spec)
    with _progress_line() as progress:
        design = api.with_runs(design, progress)
    _print_design(design, as_json, ascii_only)
    is_good = design.meets_spec if spec.asks_for_a_filter else design.assessment.verdict.stable
    return MEETS_SPEC if is_good else MISSES_SPEC


def _print_design(design: "Design", as_json: bool, ascii_only: bool) -> None:
    if as_json:
        sys.stdout.write(render(design, "json"))
    else:
        from aftui.views import printout

        console = printout.console()
        printout.show(console, printout.design_report(design, console.width), ascii_only)


def run_compare(
    file: str | None, options: Mapping[str, object], as_json: bool, ascii_only: bool
) -> int:
    spec = Spec(**open_with(file, options)[0].options)
    from aftui.files.json_report import comparison_json
    from aftui.files.stock import read_stock
    from aftui.search.goals.compare import compare

    with _progress_line() as progress:
        compared = compare(spec, read_stock(spec.stock), progress)
    if as_json:
        sys.stdout.write(comparison_json(compared))
    else:
        from aftui.views import printout

        console = printout.console()
        printout.show(console, printout.comparison_report(compared, console.width), ascii_only)
    any_meets = any(entry.assessment and entry.assessment.meets_spec for entry in compared)
    return MEETS_SPEC if any_meets else MISSES_SPEC


def run_tradeoffs(
    file: str | None, options: Mapping[str, object], as_json: bool, ascii_only: bool
) -> int:
    spec = Spec(**open_with(file, options)[0].options)
    from aftui.files.json_report import tradeoffs_json
    from aftui.files.stock import read_stock
    from aftui.search.goals.tradeoffs import goal_percent, tradeoffs

    with _progress_line() as progress:
        found = tradeoffs(with_curve(spec), read_stock(spec.stock), progress)
    goal = goal_percent(spec)
    if as_json:
        sys.stdout.write(tradeoffs_json(found))
        if not found.rows:
            print(found.shortfall, file=sys.stderr)  # the list has no row to carry it
    else:
        from aftui.views import printout

        console = printout.console()
        printout.show(console, printout.tradeoffs_report(found, goal, console.width), ascii_only)
    return MEETS_SPEC if any(row.yield_percent >= goal for row in found.rows) else MISSES_SPEC


def run_sum(
    files: Sequence[str],
    options: Mapping[str, object],
    csv: str | None,
    as_json: bool,
    ascii_only: bool,
) -> int:
    if len(files) < 2:
        raise AftuiError("sum: give two design files or more, one for each way")
    given = {name: OPTIONS[name].parse(options[name]) for name in options}
    if csv is not None:
        _check_outputs({"csv": csv}, {f"design file {n}": own for n, own in enumerate(files, 1)})
    from aftui.assessment.summing import Sum, usual_band_hz
    from aftui.files.json_report import sum_json
    from aftui.files.tables import joint_parts_list
    from aftui.requirements.sampler import FEWEST_RUNS_FOR_A_YIELD, Sampling
    from aftui.result.summed import Summed

    designs = [_way_in(file) for file in files]
    ways = [design.assessment for design in designs]
    low, high = usual_band_hz(ways)
    low, high = given["min_frequency"] or low, given["max_frequency"] or high
    if low >= high:
        field = "min_frequency" if given["min_frequency"] else "max_frequency"
        raise SpecError(field, "leaves no range to judge; put the lower end below the upper")
    total = Sum(ways, (low, high), given["ripple"] or _USUAL_SUM_RIPPLE_DB)
    runs = max(given["runs"] or _USUAL_SUM_RUNS, FEWEST_RUNS_FOR_A_YIELD)
    with _progress_line() as progress:
        summed = Summed(files, designs, total, total.count(Sampling(runs), given["seed"], progress))
    if csv:
        write_text(as_path(csv), joint_parts_list(designs))
    if as_json:
        sys.stdout.write(sum_json(summed))
    else:
        from aftui.views import printout
        from aftui.views.summed import sum_report

        console = printout.console()
        printout.show(console, sum_report(summed, min(console.width, 110)), ascii_only)
    return MEETS_SPEC if total.meets_spec else MISSES_SPEC


def _way_in(file: str) -> "Design":
    from aftui import api

    opened, _ = open_with(file, {})
    try:
        spec = spec_or_conditions(opened.options) if opened.stages else Spec(**opened.options)
        return api.build(spec, opened.stages, opened.aim)
    except SpecError as error:
        raise FileError(as_path(file), str(error)) from None
