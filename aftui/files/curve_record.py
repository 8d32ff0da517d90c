"""Gives a spec the points of its curve file, and keeps them in a design file's table `[curve]`."""

import math
from itertools import groupby, pairwise
from typing import Literal

from aftui.errors import SpecError
from aftui.files.disk import FileError, as_path
from aftui.spec.curve_file import CurveFile, Point
from aftui.spec.model import Spec

_MOST_POINTS = 2000  # 200 in a decade of audio, and 70 kB in a design file


def with_curve(spec: Spec) -> Spec:
    """A copy that came with the design is used in place of the file."""
    if not spec.curve_file or isinstance(spec.curve_file, CurveFile):
        return spec
    from aftui.files.curve import read_curve

    field = "flatten" if spec.flatten else "target"
    try:
        read = read_curve(as_path(spec.curve_file), spec.columns)
    except FileError as error:
        raise SpecError(field, str(error)) from None
    if len(read.points) < 2:
        raise SpecError(field, "has only one point; a curve needs two")
    if read.is_absolute and not (spec.flatten or spec.gain_at):
        raise SpecError(
            "gain_at", "is missing; the target is a level and not a gain, so say where it is 0 dB"
        )
    points = tuple(_rounded(point) for point in _thinned(read.points))
    return spec.but(**{field: CurveFile.of(spec.curve_file, points, read.taken)})


def _thinned(points: tuple[Point, ...]) -> list[Point]:
    """The two ends, and the mean of the points in each even step of a logarithmic axis."""
    if len(points) <= _MOST_POINTS:
        return list(points)
    step = math.log(points[-1][0] / points[0][0]) / (_MOST_POINTS - 3)
    runs = (list(run) for _, run in groupby(points[1:-1], lambda own: math.log(own[0]) // step))
    means = [
        # A phase may wrap within a run, so it is the middle point's.
        (_mean(run, 0), _mean(run, 1), run[len(run) // 2][2])
        for run in runs
    ]
    return [points[0], *means, points[-1]]


def _mean(run: list[Point], column: Literal[0, 1]) -> float:
    return sum(point[column] for point in run) / len(run)


def _rounded(point: Point) -> Point:
    """To the digits that are saved, so that a design is judged the same once it is opened."""
    hertz, gain_db, degrees = point
    return float(f"{hertz:.11g}"), round(gain_db, 5), degrees and round(degrees, 3)


def curve_text(file: CurveFile) -> str:
    rows = "".join(f"  {[own for own in point if own is not None]},\n" for point in file.points)
    return f"\n[curve]\npoints = [\n{rows}]\n"


def points_from(table: object) -> tuple[Point, ...]:
    """Reads what `curve_text` wrote."""
    mend = "mend it, or remove the whole table to have the curve file read again"
    rows = table.get("points") if isinstance(table, dict) else None
    if not isinstance(rows, list) or len(rows) < 2:
        raise SpecError("curve", f"needs two points or more; {mend}")
    for number, row in enumerate(rows, 1):
        is_whole = isinstance(row, list) and len(row) in (2, 3) and len(row) == len(rows[0])
        if not (is_whole and all(type(own) in (int, float) and math.isfinite(own) for own in row)):
            raise SpecError("curve", f"point {number} is not hertz, dB and any degrees; {mend}")
    if any(not 0 < before[0] < after[0] for before, after in pairwise(rows)):
        raise SpecError("curve", f"its frequencies do not rise from above 0; {mend}")
    return tuple((row[0], row[1], row[2] if len(row) > 2 else None) for row in rows)
