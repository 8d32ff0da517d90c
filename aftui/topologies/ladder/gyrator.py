"""The high-pass ladder: series capacitors, with a gyrator in place of each inductor to ground.

The gyrator is Antoniou's circuit. Five parts run in a row from the ladder to ground, and two
op-amps hold the junctions after the second and the fourth at the ladder's own voltage:

    L = feed · capacitor · third · grounded / fourth

With the capacitor in the fourth place the inductance is the same, but real op-amps oscillate.
In p = 1/s, a capacitor is the element 1/C and an inductor the element 1/L. So

    first = Rsource·C1      coupling = L·C of two neighbours      last = Rload·Cn, or Ln/Rload

and far above the edge the gain is Rload/(Rsource + Rload). Nothing may load the output.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from aftui.circuit.drawing import Drawing
from aftui.topologies.ladder.layout import Layout, Names
from aftui.topologies.ladder.prototype import Prototype


class Gyrator(NamedTuple):
    """The names of its parts, from the ladder to ground."""

    feed: str
    capacitor: str
    third: str
    fourth: str
    grounded: str

    def henries(self, values: Mapping[str, Any]) -> Any:
        feed, capacitor, third, fourth, grounded = (values[name] for name in self)
        return feed * capacitor * third * grounded / fourth


_FASTEST_ORDINARY_HZ = 25e6


def quiet_ratio(gbw_hz: float) -> float:
    """Of the equal third and fourth resistors to the grounded one.

    The capacitance between each op-amp's inputs lags its feedback, and near a ratio of 1 a ladder
    oscillates. At 4, ordinary op-amps leave a damping of 0.2 or more; one of 50 MHz needs 6 for
    0.1. The price is headroom, as one op-amp swings 1 + ratio times as far as the inductor.
    """
    return 6.0 if _FASTEST_ORDINARY_HZ < gbw_hz < math.inf else 4.0


class Parts(NamedTuple):
    source: str
    capacitors: tuple[str, ...]  # elements 1, 3, 5 and so on
    gyrators: tuple[Gyrator, ...]  # elements 2, 4, 6 and so on
    load: str


@cache
def parts(order: int) -> Parts:
    names = Names()
    source = names.next("R")
    capacitors, gyrators = [], []
    for k in range(1, order + 1):
        if k % 2:
            capacitors.append(names.next("C"))
        else:
            gyrators.append(Gyrator(*map(names.next, "RCRRR")))
    return Parts(source, tuple(capacitors), tuple(gyrators), names.next("R"))


def prototype_of(order: int, values: Mapping[str, Any]) -> Prototype:
    """The ladder that these parts make. Each value is a number, or an array [board]."""
    own = parts(order)
    source, load = values[own.source], values[own.load]
    elements = np.empty((order, *np.shape(source)))
    elements[0::2] = [values[name] for name in own.capacitors]
    for index, gyrator in enumerate(own.gyrators):
        elements[2 * index + 1] = gyrator.henries(values)
    last = elements[-1] * load if order % 2 else elements[-1] / load
    ladder = Prototype(source * elements[0], (elements[:-1] * elements[1:]).T, last)
    return ladder.with_gain(load / (source + load))


_RAIL, _CHAIN, _RETURN = 1, 8, 15  # rows: the ladder, a gyrator's parts, and its lowest wire
_STEP = 9  # columns from one junction of a gyrator to the next
_PITCH = 5 * _STEP + 6  # from one gyrator to the next


def drawing(order: int) -> Drawing:
    layout, own = Layout(), parts(order)
    layout.part(own.source, (0, _RAIL), (11, _RAIL))
    column = 21
    layout.part(own.capacitors[0], (11, _RAIL), (column, _RAIL))
    for index, gyrator in enumerate(own.gyrators, 1):
        _draw_gyrator(layout, gyrator, column)
        # The load stands above the last gyrator, clear of its upper op-amp.
        following = column + (_PITCH if index < len(own.gyrators) else 4 * _STEP)
        if index < len(own.capacitors):
            layout.part(own.capacitors[index], (column, _RAIL), (column + 2 * _STEP, _RAIL))
            column += 2 * _STEP
        layout.wire((column, _RAIL), (following, _RAIL))
        column = following
    layout.part(own.load, (column, _RAIL), (column, _RAIL + 4))
    layout.ground((column, _RAIL + 4))
    end = (column + 13, _RAIL)
    layout.wire((column, _RAIL), end)
    return layout.drawing((0, _RAIL), end)


def _draw_gyrator(layout: Layout, gyrator: Gyrator, column: int) -> None:
    """Its parts lie in a row, with one op-amp above them and one below."""
    top, a, b, c, d, end = junctions = [column + _STEP * step for step in range(6)]
    for name, left, right in zip(gyrator, junctions, junctions[1:], strict=False):
        layout.part(name, (left, _CHAIN), (right, _CHAIN))
    layout.wire((end, _CHAIN), (end, _CHAIN + 1))
    layout.ground((end, _CHAIN + 1))

    plus, minus = (b + 3, _RAIL + 2), (b + 3, _RAIL + 4)
    layout.wire((top, _RAIL), (top, plus[1]), (top, _CHAIN))
    layout.wire((top, plus[1]), plus)
    layout.wire((b, _CHAIN), (b, minus[1]), minus)
    out = layout.opamp(plus, minus)
    layout.wire(out, (c, out[1]), (c, _CHAIN))

    plus, minus = (d + 3, _CHAIN + 3), (d + 3, _CHAIN + 5)
    layout.wire((d, _CHAIN), (d, plus[1]), plus)
    layout.wire((b, _CHAIN), (b, minus[1]), minus)
    out = layout.opamp(plus, minus)
    layout.wire(out, (end, out[1]), (end, _RETURN), (a, _RETURN), (a, _CHAIN))
