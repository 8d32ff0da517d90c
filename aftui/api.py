"""The public functions, and the steps that the command line and the app share with them."""

import os
from collections.abc import Sequence
from dataclasses import replace

from aftui.assessment.assessment import Assessment
from aftui.board.references import unknown_references
from aftui.errors import AftuiError, SpecError, listed, quoted
from aftui.files.curve_record import with_curve
from aftui.files.design_file import StageRecord
from aftui.files.disk import as_path, write_text
from aftui.files.formats import FORMATS, render
from aftui.files.netlist_record import NetlistRecord
from aftui.files.opening import open_with
from aftui.files.stages import is_support, records_of, stages_of, support_of
from aftui.files.stock import read_stock
from aftui.progress import Progress, no_progress
from aftui.requirements.sampler import monte_carlo
from aftui.result.design import Design
from aftui.result.finding import note
from aftui.result.search_notes import search_notes
from aftui.search.existing import board_of_netlist, board_of_stages
from aftui.search.explore.ranking import runs_for
from aftui.search.goals.design import choose_board
from aftui.spec.aim import Aim
from aftui.spec.conditions import IDLE_FOR_A_NETLIST
from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS
from aftui.spec.part_kinds import Stock

_SUPPORT_ANEW = (
    "The saved parts for coupling, bias or decoupling do not fit this board, so some are new or "
    "have new numbers. The filter's own are as saved."
)


def design(spec: Spec) -> Design:
    """Choose the order, the circuits and the parts for a spec."""
    return with_runs(build(spec))


def load(path: str | os.PathLike[str]) -> Design:
    """Open a design file: with its own parts if it has them, else designed from its options."""
    file, _ = open_with(os.fspath(as_path(path)), {})
    return with_runs(build(Spec(**file.options), file.stages, file.aim))


def save(design: Design, path: str | os.PathLike[str]) -> None:
    """Write a design file with the parts inside. Comments already in that file are kept."""
    from aftui.files.saving import save_design_file

    save_design_file(as_path(path), design.spec, records_of(design.board), design.board.aim)


def export(design: Design, format: str, path: str | os.PathLike[str] | None = None) -> str:
    """The design as "qucs", "kicad", "ltspice", "csv", "spice", "response-csv" or "json".

    A `path` gets the text too.
    """
    if format not in FORMATS:
        raise AftuiError(f"format: {quoted(format)} is unknown; use {listed(FORMATS, 'or')}")
    target = None if path is None else as_path(path)
    text = render(design, format, target)
    if target:
        write_text(target, text)
    return text


def build(
    spec: Spec,
    kept: Sequence[StageRecord] = (),
    aim: Aim | None = None,
    progress: Progress = no_progress,
) -> Design:
    """With `kept` stages nothing is chosen: they are analysed as they are, beside their `aim`."""
    spec = with_curve(spec)
    try:
        stock = read_stock(spec.stock)
    except SpecError:
        if not kept:
            raise
        stock = Stock()  # a soldered circuit opens even when the drawer's list has gone
    if kept:
        board = board_of_stages(spec, stages_of(kept), stock, aim)
        board = replace(board, parts_are_kept=True, saved_support=support_of(kept))
        built = Design(Assessment(board), is_as_found=not spec.asks_for_a_filter)
        if any(record not in records_of(built.board) for record in kept if is_support(record)):
            built = built.noting(note("support-anew", _SUPPORT_ANEW))
    else:
        chosen = choose_board(spec, stock, progress)
        built = Design(chosen.best.under(spec), chosen.best.spec, tuple(search_notes(chosen, spec)))
    if problem := unknown_references(built.board, dict(spec.tolerance)):
        if not kept:
            raise SpecError("tolerance", problem)
        # A soldered circuit opens all the same.
        return built.noting(note("no-effect", f"A tolerance has no effect: {problem}."))
    return built


def build_from_netlist(spec: Spec, record: NetlistRecord) -> Design:
    """The user's own circuit, with any values that were changed."""
    from aftui.files.netlist import parse_netlist

    given = parse_netlist(record.text, record.path, record.input, record.output)
    present = {part.reference for part in given.netlist.passives}
    if unknown := [quoted(name) for name in record.changed_values if name not in present]:
        raise AftuiError(f"netlist: it has no part {listed(unknown, 'or')} to give a value to")
    board = board_of_netlist(with_curve(spec), given.netlist, record.changed_values)
    if problem := unknown_references(board, dict(spec.tolerance)):
        raise SpecError("tolerance", problem)
    built = Design(Assessment(board), is_as_found=True, reading_notes=given.notes)
    if idle := [OPTIONS[name].flag for name in spec.given() if name in IDLE_FOR_A_NETLIST]:
        words = f"A netlist is taken as it stands, without {listed(idle, 'or')}."
        return built.noting(note("no-effect", words, dict.fromkeys(idle)))
    return built


def with_runs(design: Design, progress: Progress = no_progress, unless_given: int = 0) -> Design:
    """With the Monte Carlo result that its spec asks for."""
    runs = runs_for(design.spec) or unless_given
    if design.spread or not runs:
        return design
    return replace(design, spread=design.assessment.count(monte_carlo(runs), progress))
