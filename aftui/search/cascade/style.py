"""The choices, beyond each section's circuit, that decide which stages a cascade has."""

import math
from enum import Enum, auto
from typing import NamedTuple


class Layout(Enum):
    SHARED = auto()  # two real poles on one op-amp, where one circuit builds both
    APART = auto()
    COUPLED = auto()  # apart, and the last stage blocks DC


class GainPlace(Enum):
    SHARED = auto()  # among the filter's own stages
    FIRST = auto()  # for the least noise
    LAST = auto()  # for the most swing


class Blocking(Enum):
    AS_IT_FALLS = auto()
    BANDPASSES = auto()  # in place of a high-pass and a low-pass, so the input blocks DC too
    HIGHPASS_LAST = auto()


class Style(NamedTuple):
    layout: Layout = Layout.SHARED  # of the real poles
    is_cautious: bool = False  # it spends op-amps and input impedance to ask less of each op-amp
    always_buffers: bool = False  # the source and the load, even where a stage could take them
    has_retired: bool = False  # circuits, which only a pin on one of their parts can ask for
    trim_db: float = 0.0  # a gain stage adds this, however little it is
    blocking: Blocking = Blocking.AS_IT_FALLS  # of the offset, by the last stage
    # These serve the limits on the whole board.
    gain_place: GainPlace = GainPlace.SHARED
    topology: str | None = None  # in place of `auto`
    most_ohm: float = math.inf  # of the resistors that each stage prefers
    least_input_ohm: float = 0.0
    buffers_input: bool = False
