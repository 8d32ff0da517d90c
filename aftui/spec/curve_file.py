"""The value of `target` or `flatten`: a path, with the file's points once it has been read."""

from typing import TypeAlias

Point: TypeAlias = tuple[float, float, float | None]  # hertz, dB and degrees


class CurveFile(str):
    """It is the path, so a spec reads the same before and after; but two that were read differ
    if their points do.
    """

    points: tuple[Point, ...]
    taken: str  # a sentence on how the file was read; empty for a saved copy

    @classmethod
    def of(cls, path: str, points: tuple[Point, ...], taken: str = "") -> "CurveFile":
        read = cls(path)
        read.points, read.taken = points, taken
        return read

    def __eq__(self, other: object) -> bool:
        has_other_points = isinstance(other, CurveFile) and self.points != other.points
        return str(self) == str(other) and isinstance(other, str) and not has_other_points

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(str(self))
