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


def _log_bounds(ranges: Iterable[tuple[float, ...]]) -> Array:
    """[(low, high), part, 1]"""
    return np.asarray(np.log(np.reshape(list(ranges), (-1, 2))).T[:, :, None])


def _outside(logs: Array, bounds: Array) -> Array:
    """How far each value lies outside its bounds, in nepers; a value right on one is inside."""
    low, high = bounds
    return np.asarray(np.maximum(np.maximum(low - logs, logs - high) - 1e-9, 0))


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
        cost = tuning.OUT_OF_RANGE_COST * np.where(outside > 0, outside + 1, 0)
        cost += tuning.UNCOMFORTABLE_COST * _outside(free, self._comfortable)
        cost += tuning.OFF_CENTRE_COST * np.abs(free - self._middle)
        total = cost.sum(axis=0)
        for columns in self._columns.values():
            if len(columns) > 1:
                alike = by_part[columns]
                total += tuning.SPREAD_COST * (alike.max(axis=0) - alike.min(axis=0))
        return np.asarray(total / math.log(10))  # the weights are for decades

    def of_variety(self, values: Array) -> Array:
        """For many distinct values, and for capacitors that other stages are unlikely to share."""
        ordered = np.sort(values, axis=1)
        distinct = (ordered[:, 1:] > ordered[:, :-1] * (1 + 1e-9)).sum(axis=1)
        digits = np.log10(values[:, self._columns[CAPACITOR]]) % 1
        common = np.sum([np.abs(digits - known) < 1e-6 for known in _COMMON_DIGITS], axis=(0, 2))
        return np.asarray(
            tuning.ANOTHER_VALUE_COST * distinct - tuning.COMMON_CAPACITOR_BONUS * common
        )
