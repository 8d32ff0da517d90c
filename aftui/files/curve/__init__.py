"""Reads a frequency response from a file: a target to follow, or a measured sweep.

Each step hands on a value: the text as a plain table (`dialects`), its numbers (`table`), what
each column holds (`headings`, `bare` or `option`), the columns to use (`choice`), and `points`.
"""

from pathlib import Path
from typing import NamedTuple

from aftui.files.curve.bare import bare_columns
from aftui.files.curve.choice import choose
from aftui.files.curve.dialects import as_plain_table
from aftui.files.curve.headings import find_heading, named_columns
from aftui.files.curve.option import given_columns, read_option
from aftui.files.curve.points import read_points
from aftui.files.curve.refusal import CurveError
from aftui.files.curve.table import read_table
from aftui.files.disk import FileError, read_text

LARGEST_CURVE_FILE = 20_000_000


class ReadCurve(NamedTuple):
    # Hertz, dB and degrees. The frequency rises and is above 0; the phase is not unwrapped.
    points: tuple[tuple[float, float, float | None], ...]
    taken: str  # one sentence that says which columns and units were taken
    is_absolute: bool  # a level such as SPL or dBm, which needs an offset


def read_curve(path: Path, columns: str = "") -> ReadCurve:
    """The curve in a file. `columns` has a word for each column, such as `hz,real,imag`."""
    words = read_option(columns)
    text = read_text(path, LARGEST_CURVE_FILE)
    try:
        table = read_table(as_plain_table(text))
        heading = find_heading(table)
        if words:
            found = given_columns(words, table, heading)
        elif heading:
            found = named_columns(table, heading)
        else:
            found = bare_columns(table)
        choice = choose(found, table, heading.line if heading else table.lines[0])
        points = read_points(table, choice)
    except CurveError as error:
        raise FileError(path, str(error)) from None
    return ReadCurve(points, choice.sentence(), choice.is_absolute)
