"""Tells what the columns hold in a file with no heading."""

import math
import re

import numpy as np

from aftui.errors import quoted
from aftui.files.curve.cells import SPACES, is_number, split
from aftui.files.curve.column import Column, Kind
from aftui.files.curve.headings import classify
from aftui.files.curve.refusal import ambiguous
from aftui.files.curve.table import Numbers, Table

# Units that speak against Hz, dB and degrees; but `1 kHz` in a title is only a value.
_OTHER_UNITS = re.compile(r"(?i)(?<![\d\s])\s*\b([kmg]hz|rad|imag|vout|v/v)\b|^\W*[kmg]hz")
_MOST_IMAGINARY = 2.2  # at a sharp resonance the imaginary part reaches twice the real one
_SETTLED = 0.05  # of the largest value
_FEWEST_DEGREES = 4.0  # a column that stays under this is more likely radians or a ratio


def bare_columns(table: Table) -> list[Column]:
    _refuse_unknown_heading(table)
    line, (first, second, *others) = table.lines[0], table.numeric
    if any(table.unit(index).startswith("V") for index in table.numeric):
        raise ambiguous(line, "no heading says which volts are in and which out", "hz,in,out")
    usual = [Column(first, Kind.FREQUENCY, "Hz"), Column(second, Kind.GAIN, "dB")]
    usual += [Column(index, Kind.PHASE, "degrees") for index in others]
    if len(others) == 2:
        is_repeated = np.array_equal(table.numbers(first), table.numbers(others[0]))
        if is_repeated and not np.any(np.abs(table.numbers(others[1])) > math.pi + 1e-3):
            return [*usual[:2], Column(others[1], Kind.PHASE, "radians")]  # ngspice's vdb and vp
    if len(others) > 1:
        example = ",".join(["hz", "db", "deg", *"-" * (len(others) - 1)])
        raise ambiguous(line, f"no heading says what the {len(usual)} columns hold", example)
    has_units = any(table.unit(index) for index in table.numeric[1:])
    if others and not has_units and _may_be_complex(*map(table.numbers, table.numeric)):
        raise ambiguous(
            line,
            "there is no heading, and the numbers look more like real and imaginary parts, or "
            "radians, than dB and degrees",
            "hz,real,imag",
            "hz,db,deg",
        )
    return [classify(column.index, "", table.unit(column.index)) or column for column in usual]


def _refuse_unknown_heading(table: Table) -> None:
    """A heading that was not understood may name other units, so it is not taken for a title."""
    if not table.preamble:
        return
    line, text = table.preamble[-1]
    text = text[:200]
    cells = text.split() if table.separator == SPACES else split(text, table.separator)
    names = [cell for cell in cells if cell.strip()]
    known = [column for name in names if (column := classify(0, name))]
    fits = len(names) == len(table.numeric)
    has_names = len(names) > 1 and not any(map(is_number, names))
    is_heading = (fits and known) if table.separator == SPACES else (fits or len(known) > 1)
    if (has_names and is_heading) or _OTHER_UNITS.search(text):
        cause = f"{quoted(text.strip())} does not name a frequency and a gain over their numbers"
        raise ambiguous(line, cause, "hz,db,deg" if len(table.numeric) > 2 else "hz,db")


def _may_be_complex(hertz: Numbers, second: Numbers, third: Numbers) -> bool:
    usable = (hertz > 0) & np.isfinite(hertz + second + third)
    hertz, second, third = hertz[usable], second[usable], third[usable]
    if len(hertz) < 2 or not third.any():
        return False
    if np.abs(third).max() < _FEWEST_DEGREES:
        return True
    # With more gain, size tells nothing. But both parts of a complex gain are of like size, and
    # they settle at the ends of a sweep, where a gain in dB goes on falling.
    size = np.abs(second).max()
    if np.abs(third).max() > _MOST_IMAGINARY * size:
        return False
    order = np.argsort(hertz)
    decades = np.log10(hertz[order])
    marks = decades[0] + np.ptp(decades) * np.array([0, 0.1, 0.9, 1])
    real, imaginary = (np.interp(marks, decades, part[order]) for part in (second, third))
    has_settled = np.abs(np.diff(real)[::2]).max() < _SETTLED * size
    ends_on_real_axis = np.abs(imaginary[[0, -1]]).max() < 2 * _SETTLED * size
    return bool(has_settled and ends_on_real_axis and np.ptp(second) > size / 2)
