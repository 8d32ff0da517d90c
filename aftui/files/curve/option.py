"""The option `columns`, with which the user says what each column holds."""

from aftui.errors import SpecError, did_you_mean, listed, quoted
from aftui.files.curve.column import LOG_HERTZ, Column, Kind
from aftui.files.curve.headings import Heading, classify
from aftui.files.curve.refusal import CurveError
from aftui.files.curve.table import Table

_SKIP = "-"
_WORDS = {
    "hz": (Kind.FREQUENCY, "Hz"),
    "khz": (Kind.FREQUENCY, "kHz"),
    "rad/s": (Kind.FREQUENCY, "rad/s"),
    "log-hz": (Kind.FREQUENCY, LOG_HERTZ),
    "db": (Kind.GAIN, "dB"),
    "ratio": (Kind.GAIN, "ratio"),
    "deg": (Kind.PHASE, "degrees"),
    "rad": (Kind.PHASE, "radians"),
    "real": (Kind.REAL, ""),
    "imag": (Kind.IMAGINARY, ""),
    "in": (Kind.INPUT, ""),
    "out": (Kind.OUTPUT, ""),
}
_GAINS = ({Kind.GAIN}, {Kind.REAL, Kind.IMAGINARY}, {Kind.INPUT, Kind.OUTPUT})


def read_option(columns: str) -> list[str]:
    if not columns.strip():
        return []
    words = [word.strip().lower() for word in columns.split(",")]
    for word in words:
        if word not in _WORDS and word != _SKIP:
            raise SpecError(
                "columns",
                f"{quoted(word)} is no kind of column{did_you_mean(word, _WORDS)}; "
                f"use {listed(_WORDS, 'or')}, and - to skip a column",
            )
    kinds = [_WORDS[word][0] for word in words if word != _SKIP]
    if (
        len(set(kinds)) < len(kinds)
        or Kind.FREQUENCY not in kinds
        or set(kinds) - {Kind.FREQUENCY, Kind.PHASE} not in _GAINS
    ):
        raise SpecError(
            "columns",
            "name one frequency, one gain (db, ratio, real with imag, or in with out) "
            "and at most one phase, such as hz,db,deg",
        )
    return words


def given_columns(words: list[str], table: Table, heading: Heading | None) -> list[Column]:
    """Empty columns at the left are not counted. Those after the last word are skipped."""
    first = next(index for index, cell in enumerate(table.rows[0]) if cell.strip())
    columns = []
    for index, word in enumerate(words, first):
        if word == _SKIP:
            continue
        if index >= table.width:
            raise CurveError(
                table.lines[0],
                f"the option columns names {len(words)} columns, "
                f"but the rows have {table.width - first}",
            )
        kind, unit = _WORDS[word]
        name = heading.names[index] if heading else ""
        named = classify(index, name, table.unit(index))
        if kind in (Kind.INPUT, Kind.OUTPUT):
            # These words give no unit, so the heading's holds.
            level = classify(index, f"{name} {word}put", table.unit(index))
            unit = level.unit if level and level.unit in ("dB", "mV", "µV") else ""
        is_absolute = bool(named and named.is_absolute and unit == "dB")
        columns.append(Column(index, kind, unit, name, is_absolute))
    return columns
