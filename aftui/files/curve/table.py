"""Finds the block of numeric rows in a text, whatever stands above and below it."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from aftui.errors import counted, quoted
from aftui.files.curve.cells import SEPARATORS, SPACES, decimal_mark, is_number, read_cell, split
from aftui.files.curve.refusal import CurveError

Numbers = NDArray[np.float64]
Line = tuple[int, str]
_Item = TypeVar("_Item")

_SAMPLED_LINES = 30
_MOST_COLUMNS = 100
_DIGIT = re.compile(r"\d")
# What stands where a number was: a typing slip, nothing, or a program's word for no value.
_LOST_NUMBER = re.compile(r"(?i)\d|$|#|-?(nan|inf|infinity|n/?a)$")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_WORD_OR_DIGIT = re.compile(r"[^\W_]|°")


@dataclass(frozen=True)
class Table:
    preamble: list[Line]  # what stands above the rows, comments included
    lines: list[int]  # the line number of each row
    rows: list[list[str]]
    separator: str
    mark: str  # the decimal mark; '' if the file does not show which it is
    numeric: tuple[int, ...]  # the columns that hold numbers

    @property
    def width(self) -> int:
        return self.numeric[-1] + 1

    def cell(self, row: int, column: int) -> str:
        return self.rows[row][column].strip() if column < len(self.rows[row]) else ""

    def unit(self, column: int) -> str:
        """The first unit that is typed in the cells of a column, or ''."""
        cells = (self.cell(row, column) for row in range(min(len(self.rows), _SAMPLED_LINES)))
        return next(filter(None, (read_cell(c, ".")[1] for c in cells if is_number(c))), "")

    def numbers(self, column: int, scale: float = 1.0, unit: str | None = None) -> Numbers:
        """A column, with NaN for no number. A cell's own prefix or unit overrules `scale`."""
        cells = [row[column] if column < len(row) else "" for row in self.rows]
        try:
            return np.array(self._plain_numbers(cells), dtype=np.float64) * np.float64(scale)
        except ValueError:
            pass
        values = np.full(len(cells), math.nan)
        for row, cell in enumerate(cells):
            try:
                number, typed = read_cell(cell, self.mark)
            except ValueError as error:
                if is_number(cell):
                    raise CurveError(self.lines[row], str(error)) from None
                continue
            if typed and unit is not None and typed != unit:
                raise CurveError(
                    self.lines[row],
                    f"{quoted(cell.strip())} is in {typed}, but column {column + 1} is in {unit}",
                )
            values[row] = number * scale if typed is None else number
        return values

    def _plain_numbers(self, cells: list[str]) -> list[float]:
        """The quick way through a long file. Raises ValueError if a cell needs more care."""
        if self.mark != "." and "." in "".join(cells):
            raise ValueError("the point may part thousands")
        if self.mark == ",":
            cells = [cell.replace(",", ".") for cell in cells]
        return list(map(float, cells))


def read_table(text: str) -> Table:
    lines = [line for line in enumerate(text.split("\n"), 1) if _WORD_OR_DIGIT.search(line[1])]
    plain = [line for line in lines if not _is_comment(line[1])]
    sample = _sample([text for _, text in plain if _DIGIT.search(text)])
    separator, numeric = _layout(sample)
    if not numeric:
        raise CurveError(
            lines[-1][0] if lines else 1,
            "the file ends with no row of numbers; each row needs a frequency and a gain",
        )
    split_lines = [(number, split(text, separator)) for number, text in plain]
    block = _block(split_lines, numeric)
    if not block:
        raise CurveError(lines[0][0], "no row starts with a number")
    _check_widths(block, numeric, separator)
    rows = [cells for _, cells in block]
    sampled_cells = [cell for row in _sample(rows) for cell in row]
    return Table(
        preamble=[line for line in lines[: block[0][0]] if line[0] < block[0][0]],
        lines=[number for number, _ in block],
        rows=rows,
        separator=separator,
        mark=decimal_mark(sampled_cells, separator),
        numeric=numeric,
    )


def _is_comment(line: str) -> bool:
    start = line.lstrip(' "')
    if _SPREADSHEET_ERROR.match(start):
        return False
    # A semicolon before a number is an empty first column.
    return start.startswith(("#", "*", "!", "%", "//")) or (
        start.startswith(";") and start.lstrip("; ")[:1].isalpha()
    )


def _sample(items: list[_Item]) -> list[_Item]:
    """Some from all over, last first: in a tie, the rows count for more than their preamble."""
    return items[:: -(len(items) // _SAMPLED_LINES + 1)]


def _layout(sample: list[str]) -> tuple[str, tuple[int, ...]]:
    """The separator that gives the most numbers, and the columns in which rows have them."""
    shapes: dict[str, list[tuple[int, ...]]] = {}
    for separator in SEPARATORS:
        rows = (split(line, separator)[:_MOST_COLUMNS] for line in sample)
        found = (tuple(i for i, cell in enumerate(row) if is_number(cell)) for row in rows)
        shapes[separator] = [shape for shape in found if len(shape) > 1]
    best = max(SEPARATORS, key=lambda separator: len(shapes[separator]))
    if not shapes[best]:
        return best, ()
    # A column that only some rows fill counts too, so that its gaps are refused and not hidden.
    usual = Counter(shapes[best]).most_common(1)[0][0]
    wider = {i for shape in shapes[best] if shape[0] == usual[0] for i in shape}
    return best, tuple(sorted(wider))


def _block(
    lines: list[tuple[int, list[str]]], numeric: tuple[int, ...]
) -> list[tuple[int, list[str]]]:
    """The lines from the first row to the last. A damaged row stays in, to be refused by name."""

    def count(cells: list[str]) -> int:
        return sum(is_number(cells[column]) for column in numeric if column < len(cells))

    def starts_with_number(cells: list[str]) -> bool:
        return len(cells) > numeric[0] and is_number(cells[numeric[0]])

    def is_damaged_row(cells: list[str]) -> bool:
        first = cells[numeric[0]].strip() if len(cells) > numeric[1] else ""
        was_a_number = len(cells) > numeric[1] and _LOST_NUMBER.match(first)
        return starts_with_number(cells) or count(cells) >= (1 if was_a_number else 2)

    whole = (i for i, (_, row) in enumerate(lines) if starts_with_number(row) and count(row) > 1)
    start = next(whole, len(lines))
    while start and len(lines[start - 1][1]) > 1 and is_damaged_row(lines[start - 1][1]):
        start -= 1
    end = len(lines)
    while end > start and not is_damaged_row(lines[end - 1][1]):
        end -= 1
    return lines[start:end]


def _check_widths(
    block: list[tuple[int, list[str]]], numeric: tuple[int, ...], separator: str
) -> None:
    """Between spaces or commas, a number too few or too many moves the others along."""
    if separator not in (SPACES, ","):
        return
    usual = Counter(len(cells) for _, cells in block).most_common(1)[0][0]
    for line, cells in block:
        is_short = len(cells) < min(usual, numeric[-1] + 1)
        if is_short or (len(cells) > usual and any(map(is_number, cells[usual:]))):
            raise CurveError(
                line,
                f"this row has {counted(len(cells), 'cell')}, but most have {usual}; "
                "mend it, or remove it",
            )
