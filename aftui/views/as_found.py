"""What an existing circuit is: its kind in a line, its own sections, and its parts' nets."""

from rich.table import Table
from rich.text import Text

from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.errors import printable
from aftui.result.wording import KIND_NAMES
from aftui.spec.quantities import format_quantity
from aftui.views.opamp_report import Rows
from aftui.views.tables import NONE, hertz, number, table

OWN_ROOTS_NOTE = Text("These are the circuit's own, with ideal op-amps.", "dim")


def gain_rows(built: Assessment) -> Rows:
    gain_db, peak_db = built.verdict.gain_db, built.verdict.peak_db
    where = hertz(built.board.ideal.reference_hz, 3)
    rows = [
        ("Kind", KIND_NAMES[built.board.own.kind]),
        ("Gain", f"{_gain_text(gain_db)} at {where}"),
    ]
    return [*rows, ("Highest gain", _gain_text(peak_db))] if built.board.own.has_peak else rows


def _gain_text(gain_db: float) -> str:
    return f"{round(gain_db, 2) + 0.0:.2f} dB ({number(10 ** (gain_db / 20))}x)"


def own_sections_table(board: Board) -> Table:
    """The gain is not shown, as the response does not tell how the stages share it."""
    rows = [
        [
            str(index),
            KIND_NAMES[section.type],
            str(section.order),
            hertz(section.f0_hz, 5) if any(section.poles) else NONE,
            number(section.q),
            hertz(section.zero_hz, 5),
        ]
        for index, section in enumerate(board.own.sections, 1)
    ]
    return table(">#|Type|>Poles|>f0|>Q|>Zero", rows)


def connections_table(board: Board) -> Table:
    """The netlist as it is analysed."""
    rows = [
        [part.reference, part.value_text(5), f"{part.tolerance_percent:g}%", " ".join(part.nets)]
        for part in board.passives
    ]
    rows += [
        [part.reference, format_quantity(part.value, "Ω"), NONE, " ".join(part.nets)]
        for part in board.netlist.terminations
    ]
    rows += [
        [opamp.reference, "op-amp", NONE, "plus {}, minus {}, out {}".format(*opamp.nets)]
        for opamp in board.netlist.opamps
    ]
    return table("Part|>Value|>Within|Nets", [list(map(printable, row)) for row in rows])
