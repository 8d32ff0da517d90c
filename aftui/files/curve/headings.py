"""Finds the line that names the columns, and tells from its words what each holds."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

from aftui.files.curve.cells import LONGEST_LINE, SPACES, is_number, split
from aftui.files.curve.column import LOG_HERTZ, Column, Kind
from aftui.files.curve.refusal import ambiguous
from aftui.files.curve.table import Table
from aftui.spec.quantities import tidy

_LINES_SEARCHED = 6  # upwards from the first row
_UNIT = r"(?:[kmg]?hz|rad/s|db\w{0,3}|deg\w*|°|rad\w*|[mu]?v(?:pp|rms)?)"
_ONLY_A_UNIT = re.compile(rf"[(\[]?(?:{_UNIT}|v/v|x|m?s|-)?[)\]]?", re.IGNORECASE)
_GAPS = (
    r"\s{2,}",
    r"\s+(?![\s(\[])",
    rf"(?i)(?<! in)(?<! /)\s+(?![\s(\[/]|(?:in|out|{_UNIT})(?:\s|$))",
    r"(?i)\s+(?![\s(\[]|(?:in|out)\b)",
)
_HERTZ = {"hz": "Hz", "hertz": "Hz", "khz": "kHz", "k": "kHz", "mhz": "MHz", "ghz": "GHz"}
_ABSOLUTE = {"dbm", "dbv", "dbu", "dbuv", "dbmv", "dbfs", "dbspl", "spl"}
_DECIBELS = {"db", "dbr", "vdb", "decibel", "decibels", *_ABSOLUTE}
_GAINS = {"gain", "magnitude", "mag", "amplitude", "ampl", "amp", "level", "response"}
_LOSSES = {"attenuation", "loss"}
_OTHERS = {"delay", "thd", "noise", "error", "tolerance", "impedance", "ohm", "ohms", "margin"}
_CELL_UNITS = {
    "Hz": (Kind.FREQUENCY, "Hz"),
    "dB": (Kind.GAIN, "dB"),
    "x": (Kind.GAIN, "ratio"),
    "°": (Kind.PHASE, "degrees"),
}


class Heading(NamedTuple):
    line: int
    names: list[str]


def find_heading(table: Table) -> Heading | None:
    """The nearest line above the rows that has a name for each column, one being a frequency."""
    units: list[str] = []
    fallback = None
    for line, text in reversed(table.preamble[-_LINES_SEARCHED:]):
        for names in _splits(text, table):
            if not fallback and any(names) and all(map(_ONLY_A_UNIT.fullmatch, names)):
                units, fallback = names, Heading(line, names)  # the names may stand above them
                break
            names = [" ".join(pair).strip() for pair in zip_longest(names, units, fillvalue="")]
            columns = (classify(i, names[i], table.unit(i)) for i in table.numeric)
            kinds = [column.kind for column in columns if column]
            is_setting = any(map(is_number, names)) or len(kinds) < 2
            if Kind.FREQUENCY in kinds and not is_setting:
                return Heading(line, names)
    return fallback


def _splits(text: str, table: Table) -> Iterator[list[str]]:
    """The ways to split a line that give one name to each column."""
    marks = "#*!%/" if table.separator == ";" else "#*!%/;"
    text = text[:LONGEST_LINE].lstrip(marks + " ")
    is_spaced = table.separator in (SPACES, "\t")
    others = ["\t", ",", ";"] if is_spaced else []
    ways = [split(text, mark) for mark in [table.separator, *others] if mark != SPACES]
    if is_spaced:
        ways += [re.split(gap, text.strip()) for gap in _GAPS]
    for way, cells in enumerate(ways):
        names = [tidy(cell).strip('"') for cell in cells]
        while names and not names[-1]:
            names.pop()
        if len(names) > len(table.rows[0]) and not names[0]:
            del names[0]  # the gap after a comment mark
        if len(names) == table.width + 1 and names[-1].lower().startswith("phase"):
            names.pop()  # named, but left out of the rows
        may_have_notes = way == 0 and table.separator != SPACES
        if len(names) == table.width or (may_have_notes and len(names) > table.width):
            yield names


def named_columns(table: Table, heading: Heading) -> list[Column]:
    found = (classify(i, heading.names[i], table.unit(i)) for i in table.numeric)
    columns = {column.index: column for column in found if column}
    # ngspice writes the name of a complex vector over both of its parts.
    for index, (name, following) in enumerate(pairwise(heading.names)):
        if name == following and re.match(r"(?i)v\(", name):
            columns[index] = Column(index, Kind.REAL)
            columns[index + 1] = Column(index + 1, Kind.IMAGINARY)
    for column in columns.values():
        if column.kind is Kind.GAIN and _words(column.name) & _LOSSES:
            raise ambiguous(
                heading.line,
                f"column {column.index + 1} is a loss, and a curve needs a gain, which is "
                "negative in a stopband; change the signs and the heading, or if they are right",
                "hz,db",
            )
    return list(columns.values())


def _words(name: str) -> set[str]:
    name = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=dB|[kMG]Hz)", " ", name)
    name = re.sub(rf"(?<=[a-z]{{2}}) in (?={_UNIT}\b|°)", " ", name.lower().replace("μ", "u"))
    return set(re.findall(r"[a-zωφ]+|°", name))


def classify(index: int, name: str, cell_unit: str = "") -> Column | None:
    """What a column holds, by its name and the unit in its cells; None for anything else."""
    words = _words(name)
    if words & _OTHERS:
        return None
    kind, unit = _kind_and_unit(name, words) or (None, "")
    if not unit and cell_unit in _CELL_UNITS:
        is_level = kind in (Kind.INPUT, Kind.OUTPUT) and cell_unit == "dB"
        kind, unit = (kind, "dB") if is_level else _CELL_UNITS[cell_unit]
    if kind is None:
        return None
    column = Column(index, kind, unit, name, is_absolute=bool(words & _ABSOLUTE))
    if kind is Kind.FREQUENCY and not unit:
        return replace(column, unit="Hz")
    return column


def _kind_and_unit(name: str, words: set[str]) -> tuple[Kind, str] | None:
    is_in = bool(words & {"in", "vin", "uin", "vi", "input"})
    is_out = bool(words & {"out", "vout", "uout", "vo", "output"})
    side = None if is_in == is_out else Kind.INPUT if is_in else Kind.OUTPUT
    if re.search(r"(?i)rad[/_ ]s", name) or (words & {"omega", "ω"} and not words & set(_HERTZ)):
        return Kind.FREQUENCY, "rad/s"
    if words & {"deg", "degree", "degrees", "°"}:
        return Kind.PHASE, "degrees"
    if words & {"rad", "radian", "radians"} or name.lower().startswith("vp("):
        return Kind.PHASE, "radians"
    if words & {"phase", "angle", "phi", "φ", "ph"}:
        return Kind.PHASE, ""
    if words & _DECIBELS:
        return side or Kind.GAIN, "dB"
    if words & {"real", "re"}:
        return Kind.REAL, ""
    if words & {"imag", "imaginary", "im"}:
        return Kind.IMAGINARY, ""
    hertz = next((unit for word, unit in reversed(_HERTZ.items()) if word in words), "")
    if words & {"f", "hz", "khz", "mhz", "ghz"} or any(word.startswith("freq") for word in words):
        if "log" in words:
            return (Kind.FREQUENCY, LOG_HERTZ) if hertz in ("", "Hz") else None
        return Kind.FREQUENCY, "mHz" if "mHz" in name else hertz
    is_ratio = words & {"ratio", "linear", "lin"} or re.search(r"(?i)v/v|[(\[]x[)\]]", name)
    if is_ratio or (is_in and is_out and re.search(r"(?i)o(ut)?(put)?\)? ?/", name)):
        return Kind.GAIN, "ratio"
    volts = next((found for word in words if (found := re.fullmatch(r"([mu])v.{0,3}", word))), None)
    if side:
        return side, {"m": "mV", "u": "µV"}[volts[1]] if volts else ""
    is_drive_level = volts or words & {"v", "vpp", "vrms", "volts"}
    return (Kind.GAIN, "") if words & (_GAINS | _LOSSES) and not is_drive_level else None
