"""The choices, beyond each section's circuit, that decide which stages a cascade has."""

from enum import Enum, auto
from typing import NamedTuple


class Layout(Enum):
    SHARED = auto()  # two real poles on one op-amp, where one circuit builds both
    APART = auto()
    COUPLED = auto()  # apart, and the last stage blocks DC


class Style(NamedTuple):
    layout: Layout = Layout.SHARED  # of the real poles
    is_cautious: bool = False  # it spends op-amps and input impedance to ask less of each op-amp
    always_buffers: bool = False  # the source and the load, even where a stage could take them
    has_retired: bool = False  # circuits, which only a pin on one of their parts can ask for
    trim_db: float = 0.0  # a gain stage adds this, however little it is
