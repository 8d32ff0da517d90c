"""Turns the chosen columns into hertz, dB and degrees, in the order of rising frequency."""

import numpy as np
from numpy.typing import NDArray

from aftui.errors import quoted
from aftui.files.curve.choice import Choice
from aftui.files.curve.column import LOG_HERTZ, SCALES, Column, Kind
from aftui.files.curve.refusal import CurveError
from aftui.files.curve.table import Numbers, Table

Rows = NDArray[np.intp]

_SAME_GAIN_DB = 1.0  # rows this close may share a frequency, as instruments round it
_CELL_UNITS = {Kind.FREQUENCY: "Hz", Kind.PHASE: "°"}


def read_points(table: Table, choice: Choice) -> tuple[tuple[float, float, float | None], ...]:
    with np.errstate(all="ignore"):  # what is not finite is refused by its line
        rows, hertz = _rising_rows(table, choice.frequency)
        gain = _gain(table, choice.gain, rows)
        phase = _phase(table, choice.phase, rows)
    is_repeat = np.diff(hertz, prepend=0) == 0
    is_step = is_repeat & (np.abs(np.diff(gain, prepend=gain[:1])) > _SAME_GAIN_DB)
    _refuse(table, rows[is_step], choice.frequency, "is there twice, with different gains")
    hertz, gain, phase = hertz[~is_repeat], gain[~is_repeat], phase[~is_repeat]
    if len(hertz) < 2:
        raise CurveError(table.lines[-1], "a curve needs two frequencies or more above 0 Hz")
    degrees = phase.tolist() if phase.any() else [None] * len(phase)
    return tuple(zip(hertz.tolist(), gain.tolist(), degrees, strict=True))


def _refuse(table: Table, rows: Rows, column: Column, cause: str) -> None:
    """Refuses the first of these rows, if there is one."""
    if len(rows):
        row = int(rows.min())
        cell = table.cell(row, column.index)
        what = f"the {column.kind.value} in column {column.index + 1}"
        raise CurveError(
            table.lines[row], f"{what}, {quoted(cell)}, {cause}" if cell else f"{what} is missing"
        )


def _values(table: Table, column: Column, rows: Rows) -> Numbers:
    if column.unit in ("dB", "ratio"):
        cell_unit = "dB" if column.unit == "dB" else table.unit(column.index).replace("dB", "x")
    else:
        typed = table.unit(column.index)
        cell_unit = _CELL_UNITS.get(column.kind, typed if typed.startswith("V") else "V")
    values = table.numbers(column.index, SCALES.get(column.unit, 1.0), cell_unit or "x")[rows]
    if column.unit == LOG_HERTZ:
        values = 10**values
    _refuse(table, rows[~np.isfinite(values)], column, "is not a finite number")
    return values


def _rising_rows(table: Table, column: Column) -> tuple[Rows, Numbers]:
    rows = np.arange(len(table.rows))
    hertz = _values(table, column, rows)
    _refuse(table, rows[hertz < 0], column, "is negative")
    moves = np.sign(np.diff(hertz))
    direction = 1 if moves.sum() >= 0 else -1
    cause = "is out of order; keep one sweep in the file, and sort its rows"
    _refuse(table, rows[1:][moves == -direction], column, cause)
    rows = rows[hertz > 0][::direction]
    return rows, hertz[rows]


def _decibels(table: Table, column: Column, rows: Rows) -> Numbers:
    values = _values(table, column, rows)
    if column.unit == "dB":
        return values
    _refuse(table, rows[values <= 0], column, "must be above 0 to have a value in dB")
    return 20 * np.log10(values)


def _gain(table: Table, columns: tuple[Column, ...], rows: Rows) -> Numbers:
    if columns[0].kind is Kind.REAL:
        size = np.hypot(_values(table, columns[0], rows), _values(table, columns[1], rows))
        _refuse(table, rows[size == 0], columns[0], "gives a gain of 0, which has no value in dB")
        decibels: Numbers = 20 * np.log10(size)
        return decibels
    levels = [_decibels(table, column, rows) for column in columns]
    return levels[1] - levels[0] if len(levels) == 2 else levels[0]


def _phase(table: Table, columns: tuple[Column, ...], rows: Rows) -> Numbers:
    parts = [_values(table, column, rows) for column in columns]
    if len(parts) == 2:
        degrees: Numbers = np.degrees(np.arctan2(parts[1], parts[0]))
        return degrees
    return parts[0] if parts else np.zeros(len(rows))
