"""What an experienced designer dislikes in a stage's values, as a cost. `tuning` has the scale."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from aftui.circuit.template import Circuit
from aftui.response.section import Array
from aftui.search import tuning
from aftui.search.stage.available_values import Available
from aftui.spec.part_kinds import CAPACITOR, PartKind

_COMMON_DIGITS = np.log10([1, 2.2, 4.7, 10])  # E3, which every drawer has
_SAME_VALUE = 1e-9  # in decades


def _log_bounds(ranges: Iterable[tuple[float, ...]]) -> Array:
    """[(low, high), part, 1], a hair wider, so that a value right on a bound is inside it."""
    logs = np.log(np.reshape(list(ranges), (-1, 2))) + np.array([-1e-9, 1e-9])
    return np.asarray(logs.T[:, :, None])


def _outside(logs: Array, bounds: Array) -> Array:
    """How far each value lies outside its bounds, in nepers. For speed it works in place."""
    outside = np.clip(logs, *bounds)
    outside -= logs
    return np.asarray(np.abs(outside, out=outside))


class PartCost:
    """Its methods take [set of parts, part]. A pinned part is not held against a set."""

    def __init__(self, circuit: Circuit, available: Available, pins: Mapping[str, float]) -> None:
        self._columns = {kind: circuit.columns_of(kind) for kind in PartKind}
        self._free = [column for column, name in enumerate(circuit.parts) if name not in pins]
        offers = [available[circuit.kinds[column]] for column in self._free]
        self._allowed = _log_bounds(offer.allowed for offer in offers)
        self._usable = _log_bounds(offer.usable for offer in offers)
        self._comfortable = _log_bounds(offer.comfortable for offer in offers)
        self._middle = np.log([offer.middle for offer in offers])[:, None]

    def in_range(self, logs: Array) -> Array:
        return np.asarray(~_outside(logs.T[self._free], self._allowed).any(axis=0))

    def of_sizes(self, logs: Array) -> Array:
        """For values that are large, small or far apart. It can be asked before rounding."""
        by_part = np.ascontiguousarray(logs.T)
        free = by_part[self._free]
        outside = _outside(free, self._usable)
        # Leaving the range at all costs as much as going one neper further.
        total = tuning.OUT_OF_RANGE_COST * (outside.sum(axis=0) + (outside > 0).sum(axis=0))
        total += tuning.UNCOMFORTABLE_COST * _outside(free, self._comfortable).sum(axis=0)
        total += tuning.OFF_CENTRE_COST * np.abs(free - self._middle).sum(axis=0)
        for columns in self._columns.values():
            if len(columns) > 1:
                alike = by_part[columns]
                total += tuning.SPREAD_COST * (alike.max(axis=0) - alike.min(axis=0))
        return np.asarray(total / math.log(10))  # the weights are for decades

    def of_variety(self, values: Array) -> Array:
        """For many distinct values, and for capacitors that other stages are unlikely to share."""
        by_part = np.ascontiguousarray(np.log10(values.T))
        distinct = sum(
            (np.abs(by_part[:part] - by_part[part]) > _SAME_VALUE).all(axis=0)
            for part in range(1, len(by_part))
        )
        capacitors = by_part[self._columns[CAPACITOR]]
        digits = capacitors - np.floor(capacitors)
        common = sum((np.abs(digits - known) < 1e-6).sum(axis=0) for known in _COMMON_DIGITS)
        return np.asarray(
            tuning.ANOTHER_VALUE_COST * distinct - tuning.COMMON_CAPACITOR_BONUS * common
        )
