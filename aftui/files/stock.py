"""Reads a stock list: a column of values, a table with a Value column, or a parts list."""

import csv
import re
from pathlib import Path

from aftui.errors import SpecError, quoted
from aftui.files.disk import FileError, as_path, read_text
from aftui.spec.lists import PART_VALUES
from aftui.spec.quantities import read_quantity, tidy

_LARGEST_CAPACITOR = 0.05  # a bare number above this is in ohms
_VALUE_HEADINGS = r"(values?|resist(ors?|ances?)|capacit(ors?|ances?)|ohms|farads|[rc])"
_OPAMP_REFERENCE = r"U\d+( U\d+)*"

Row = tuple[int, list[str]]


def read_stock(path_text: str) -> dict[str, tuple[float, ...]]:
    """The values by kind, R and C; nothing for no path."""
    if not path_text:
        return {}
    path = as_path(path_text)
    try:
        return parse_stock(read_text(path), path)
    except FileError as error:
        raise SpecError("stock", str(error)) from None


def _rows(text: str, path: Path) -> list[Row]:
    lines = [
        "" if line.lstrip().startswith("#") or re.fullmatch(r"(?i)sep=.", line) else line
        for line in text.split("\n")
    ]
    unquoted = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in lines]
    with_numbers = "\n".join(line for line in unquoted if re.search(r"\d", line))
    delimiter = next((mark for mark in "\t;|" if mark in with_numbers), ",")
    # In one column of values, a comma between digits is a decimal comma.
    has_columns = any(
        re.search(r"[^\d\s],(?!\s*$)|,\s*[^\d\s,]|, \d", line)
        for line in unquoted
        if _starts_as_data(line)
    )
    heads_columns = any(
        "," in line.strip(", ") and _value_columns(line.split(",")) for line in lines
    )
    if delimiter == "," and not has_columns and not heads_columns:
        lines, delimiter = [line.rstrip(", ") for line in lines], "\t"
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [tidy(cell).lstrip("'") for cell in row]) for row in reader]
    except csv.Error as error:
        raise FileError(path, f"line {reader.line_num} is not valid CSV ({error})") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _starts_as_data(line: str) -> bool:
    return bool(re.match(r"[\s,]*[.\d]", line))


def _heading(cell: str) -> tuple[str, str] | None:
    """Its word, and the unit in its brackets."""
    found = re.fullmatch(rf"(?i){_VALUE_HEADINGS}[ _]?(?:[(\[](.*)[)\]])?", tidy(cell).strip('"'))
    return (found[1].lower(), found[4] or "") if found else None


def _value_columns(cells: list[str]) -> dict[int, str]:
    """Each column of values, with the unit that its heading gives."""
    headings = {index: heading for index, cell in enumerate(cells) if (heading := _heading(cell))}
    exact = [index for index, (_, unit) in headings.items() if unit.lower() == "si"]
    if exact:
        return {exact[0]: ""}
    values = {index: unit for index, (word, unit) in headings.items() if word.startswith("value")}
    if not values and any(_is_number(cell) for cell in cells):
        return {}  # "resistor,4k7" is a row of data
    return values or {index: unit for index, (_, unit) in headings.items()}


def _is_number(cell: str) -> bool:
    try:
        read_quantity(cell)
    except ValueError as error:
        return "could mean" in str(error)
    return True


def parse_stock(text: str, path: Path) -> dict[str, tuple[float, ...]]:
    rows = _rows(text, path)
    header = next((i for i, (_, cells) in enumerate(rows) if _value_columns(cells)), None)
    first = next((i for i, (_, cells) in enumerate(rows) if any(map(_is_number, cells))), len(rows))
    if header is not None and (header <= first or len(rows[header][1]) > 1):
        columns, rows = _value_columns(rows[header][1]), rows[header + 1 :]
    else:
        rows = rows[first:]
        columns = _guess_columns(rows, path)
    stock: dict[str, set[float]] = {}
    for line, cells in rows:
        if any(re.fullmatch(_OPAMP_REFERENCE, cell) for cell in cells) or _value_columns(cells):
            continue
        for index, unit in columns.items():
            if index < len(cells) and cells[index]:
                try:
                    letter, value = _part(cells[index], unit)
                except ValueError as error:
                    raise FileError(path, f"line {line}: {error}") from None
                stock.setdefault(letter, set()).add(value)
    if not stock:
        raise FileError(path, "holds no values; list one a line, such as 4k7 or 10nF")
    return {letter: tuple(sorted(values)) for letter, values in stock.items()}


def _guess_columns(rows: list[Row], path: Path) -> dict[int, str]:
    """With no heading: the one column of numbers, or those whose numbers have prefixes or units."""
    numeric = {i for _, cells in rows for i, cell in enumerate(cells) if _is_number(cell)}
    marked = {
        index
        for _, cells in rows
        for index, cell in enumerate(cells)
        if _is_number(cell) and re.search(r"[^\d\s.,%]", cell) and not cell.upper().endswith("V")
    }
    if len(numeric) > 1 and not marked:
        raise FileError(path, "has several columns of numbers; head the right one 'Value'")
    return dict.fromkeys(marked or numeric, "")


def _part(cell: str, heading_unit: str) -> tuple[str, float]:
    typed = cell + heading_unit if re.fullmatch(r"[\d.,]+", cell) else cell
    number, unit = read_quantity(typed)
    if unit not in ("", "Ω", "F"):
        raise ValueError(f"{quoted(cell)} is in {unit}; give ohms or farads")
    letter = "C" if unit == "F" or (not unit and number < _LARGEST_CAPACITOR) else "R"
    return letter, PART_VALUES[letter].parse(typed)
