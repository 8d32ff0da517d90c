"""Splits a line into cells, and reads the number in a cell."""

import csv
import re

from aftui.spec.quantities import read_quantity, tidy

SPACES = " "
# In the order in which they win a tie. Spaces come before commas, as in `100,5 3,2`.
SEPARATORS = ("\t", ";", "|", SPACES, ",")
LONGEST_LINE = 10_000

_GAP = re.compile(r"\s+(?=[-+−]?[.,]?\d|(?i:-?(?:nan|inf)\b))")  # a unit stays with its number
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
_LAST_MARK = re.compile(r"\d*([.,])\d+(?![\d.,])")
_KIND_OF_VOLTS = re.compile(r"(?<=V) ?(pp|p-p|pk|rms)$", re.IGNORECASE)


def split(line: str, separator: str) -> list[str]:
    line = line[:LONGEST_LINE]
    if separator == SPACES:
        return _GAP.split(line.replace('"', "").strip())
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def decimal_mark(cells: list[str], separator: str) -> str:
    """The decimal mark that the cells prove, as `0,5` does and `1,000` does not; or ''."""
    marks = {
        found[1]
        for cell in cells
        if is_number(cell)
        and not re.search(r"([.,])\d+\1", cell)  # a mark that comes twice parts thousands
        and (found := _LAST_MARK.search(_GROUPED.sub("", cell)))
    }
    if len(marks) == 1:
        return marks.pop()
    # Semicolons go with decimal commas, so there `1.000` may well be a thousand.
    return "" if marks or separator == ";" or "," in "".join(cells) else "."


def is_number(cell: str) -> bool:
    try:
        read_cell(cell, ".")
    except ValueError:
        return False
    return not cell.rstrip().endswith(",")


def read_cell(cell: str, mark: str) -> tuple[float, str | None]:
    """The number in its base unit, and that unit: '' for a prefix alone, None for neither."""
    text = tidy(cell).lstrip("'")
    if grouped := _GROUPED.search(text):
        if not mark:
            raise ValueError(
                f"the mark in '{text}' could be decimal or part the thousands; "
                "leave it out, or add a fourth decimal"
            )
        digits = grouped[0].replace(grouped[1], "." if grouped[1] == mark else "")
        text = text.replace(grouped[0], digits)
    volts = _KIND_OF_VOLTS.search(text)
    number, unit = read_quantity(text[: volts.start()] if volts else text)
    if volts:
        unit += volts[1].lower().replace("-", "")
    return number, unit if unit or re.search(r"[^\W\deE]", text) else None
