"""The curve that a board's parts were chosen for, of the many that would keep the same limits."""

from typing import NamedTuple


class Shape(NamedTuple):
    """A prototype that is designed for the spec or better."""

    ripple_db: float
    attenuation_db: float
    pass_edge: float  # over the spec's, or over its stop edge if it has no passband


class Aim(NamedTuple):
    response: str  # never `auto`
    order: int | None  # None for a response that has its own
    shape: Shape | None = None  # None where the spare is shared out by rule, as `match` asks
