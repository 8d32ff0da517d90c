"""The impedance of a group of parts that can be scaled together and leave the curve as it is."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from aftui.response.section import Array
from aftui.search import tuning
from aftui.search.stage.available_values import Available, AvailableValues
from aftui.search.stage.impedance import Window
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, PartKind

Group: TypeAlias = dict[str, float]  # ohms and farads, by reference

_ANCHORS = 37  # values tried for a part: three decades of E12
_ROUNDING_COST = 4.0  # for each neper: resistors 10% from those on offer weigh as a small move
_RANGE_INSET = 0.03  # nepers: the room that a resistor needs to be rounded inside its range


def nearest(offer: AvailableValues, wanted: Array) -> Array:
    around = offer.neighbours(wanted)
    closest = np.abs(np.log(around / wanted)).argmin(axis=0)
    return np.asarray(np.take_along_axis(around, closest[None], axis=0)[0])


def _nepers_outside(logs: Array, bounds: Sequence[float], inset: float = 0.0) -> Array:
    low, high = np.log(bounds)
    return np.asarray(np.maximum(np.maximum(low + inset - logs, logs - high + inset) - 1e-9, 0))


class Sizer(NamedTuple):
    available: Available
    window: Window
    pins: Mapping[str, float]

    def choices(self, group: Group, anchors: Sequence[str]) -> tuple[Array, Array]:
        """The group at each impedance that puts an anchor on a value on offer, and each one's cost.

        The values are [choice, part], and not yet rounded. Pins settle the impedance: those of
        capacitors first, as a resistor has finer values with which to make up for the other.
        """
        names, values = list(group), np.array(list(group.values()))
        kinds = [PartKind.of(name) for name in names]
        powers = np.array([1 if kind is RESISTOR else -1 for kind in kinds])
        pinned = [name for name in names if name in self.pins]
        scales = []
        for name in [name for name in pinned if PartKind.of(name) is CAPACITOR] or pinned:
            scales.append([(self.pins[name] / group[name]) ** powers[names.index(name)]])
        if not pinned:
            middle = self.window.nearest(self.available[RESISTOR].middle)
            centring = middle / math.exp(np.log(values[powers > 0]).mean())
            for name in anchors:
                power, offer = powers[names.index(name)], self.available[PartKind.of(name)]
                offered = offer.around(group[name] * centring**power, _ANCHORS)
                scales.append((offered / group[name]) ** power)
        scaled = values * np.concatenate(scales)[:, None] ** powers
        costs = [self._cost(kind, scaled[:, [own is kind for own in kinds]]) for kind in set(kinds)]
        return scaled, np.sum(costs, axis=0)

    def best(self, group: Group, anchor: str, liked: Sequence[float] = (), rank: int = 0) -> Group:
        """With the anchor on a value on offer, and for choice on one of `liked`.

        A `rank` of 1 gives the second best, and so on.
        """
        scaled, costs = self.choices(group, [anchor])
        column = list(group).index(anchor)
        values = nearest(self.available[PartKind.of(anchor)], scaled[:, column])
        costs -= 2 * tuning.ANOTHER_VALUE_COST * np.isin(values, liked)
        # A worse choice is never one that leaves the user's range.
        ranked = costs.argsort()[: np.sum(costs < costs.min() + tuning.OUT_OF_RANGE_COST / 3)]
        best = ranked[min(rank, len(ranked) - 1)]
        sized = dict(zip(group, scaled[best].tolist(), strict=True))
        return sized | {anchor: self.pins.get(anchor, float(values[best]))}

    def _cost(self, kind: PartKind, values: Array) -> Array:
        """On the scale of `tuning`, for values [choice, part]."""
        offer, logs = self.available[kind], np.log(values)
        outside = _nepers_outside(logs, offer.usable, _RANGE_INSET if kind is RESISTOR else 0)
        cost = tuning.OUT_OF_RANGE_COST * np.where(outside > 0, outside + 1, 0)
        if kind is RESISTOR:
            offer = offer.within(self.window)
            off_window = self.window.nepers_below(logs) + self.window.nepers_above(logs)
            cost += tuning.OUTSIDE_WINDOW_COST * off_window
            cost += _ROUNDING_COST * np.abs(np.log(nearest(offer, values)) - logs)
        cost += tuning.UNCOMFORTABLE_COST * _nepers_outside(logs, offer.comfortable)
        cost += tuning.OFF_CENTRE_COST * np.abs(logs - math.log(offer.middle))
        return np.asarray(cost.sum(axis=1) / math.log(10))  # the weights are for decades
