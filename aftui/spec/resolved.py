"""The parts into which the flat options of a spec are resolved, once."""

from collections.abc import Mapping
from typing import NamedTuple

from aftui.spec.packages import Package
from aftui.spec.part_kinds import PartKind


class Offer(NamedTuple):
    """The values of one kind of part, where no stock list has any."""

    series: str
    allowed: tuple[float, float]


class Tolerances(NamedTuple):
    """In per cent."""

    by_kind: Mapping[PartKind, float]
    by_reference: Mapping[str, float]

    def of(self, reference: str, kind: PartKind) -> float:
        return self.by_reference.get(reference, self.by_kind[kind])


class Surroundings(NamedTuple):
    """What is built around the filter, and what the board is connected to."""

    power: str
    supply_v: float
    package: Package | None  # among which op-amps are shared out; None if they are not
    coupling: str
    source_ohm: float
    load_ohm: float | None
