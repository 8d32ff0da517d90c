"""The values that may be used: a preferred-number series, a stock list, or anything."""

import copy
import math
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import TypeAlias

import numpy as np

from aftui.response.section import Array
from aftui.search import tuning
from aftui.search.stage.impedance import Window
from aftui.spec.model import Spec
from aftui.spec.part_kinds import PartKind, Stock
from aftui.spec.series import series_digits

_COARSE_STEP = 1.08  # E24 and coarser
_SPARSE_STEP = 1.4  # E6 and coarser, or a drawer with gaps as wide


@cache
def _series_values(name: str, kind: PartKind) -> tuple[float, ...]:
    low, high = kind.limits
    values = (float(f"{d}e{decade}") for decade in range(-18, 10) for d in series_digits(name))
    return tuple(value for value in values if low <= value <= high)


class AvailableValues:
    """The resistors, or the capacitors, on offer."""

    def __init__(
        self, kind: PartKind, series: str, allowed: tuple[float, float], stock: tuple[float, ...]
    ) -> None:
        if allowed[0] == allowed[1]:
            stock = allowed[:1]  # the one value on hand, whether or not a series has it
        self.is_exact = series == "exact" and not stock
        # Even where any value will do, a freely chosen part is better off a common one.
        common = "E12" if series == "exact" else series
        self.values = np.array(sorted(set(stock)) or _series_values(common, kind))
        self.is_sparse = bool(np.any(self.values[1:] > _SPARSE_STEP * self.values[:-1]))
        steps = self.values[1:] / self.values[:-1]
        self.is_coarse = not self.is_exact and bool(np.any(steps > _COARSE_STEP))
        self._stride = 1 if stock else max(1, int(common[1:]) // 12)

        self.allowed = allowed  # the user's range
        low, high = max(allowed[0], self.values[0]), min(allowed[1], self.values[-1])
        # The part of that range in which there are values; with none, all that there are.
        self.usable = (low, high) if low <= high else (self.values[0], self.values[-1])
        comfortable = tuning.COMFORTABLE[kind]
        self.comfortable = tuple(np.clip(comfortable, *self.usable).tolist())
        self.middle = float(np.clip(math.sqrt(math.prod(comfortable)), *self.usable))

    def within(self, window: Window) -> "AvailableValues":
        """The same resistors, with what is comfortable moved to suit a stage's window."""
        moved = copy.copy(self)
        low, high = self.comfortable
        moved.comfortable = (max(min(low, window.least), self.usable[0]), high)
        moved.middle = min(max(window.nearest(self.middle), self.usable[0]), self.usable[1])
        return moved

    def around(self, value: float, count: int, every: bool = False) -> Array:
        """`count` values around this one; of a fine series twelve a decade, unless `every`."""
        values = self.values if every else self.values[:: self._stride]
        first = int(np.searchsorted(values, value)) - count // 2
        first = max(min(first, len(values) - count), 0)
        return values[first : first + count]

    def neighbours(self, wanted: Array, reach: int = 1) -> Array:
        """`reach` values below and above, on a new first axis; NaN for a value that cannot be."""
        wanted = np.where(wanted > 0, wanted, np.nan)
        if self.is_exact:
            # Twelve figures: all that a file keeps, and equal parts come out equal.
            unit = 10 ** (np.floor(np.log10(wanted)) - 11)
            return np.asarray(np.clip(np.round(wanted / unit) * unit, *self.values[[0, -1]])[None])
        above = np.searchsorted(self.values, wanted * (1 + 1e-9))
        places = np.clip([above + step for step in range(-reach, reach)], 0, len(self.values) - 1)
        return np.where(np.isfinite(wanted), self.values[places], np.nan)


Available: TypeAlias = Mapping[PartKind, AvailableValues]
_remembered = lru_cache(maxsize=64)(AvailableValues)


def available_for(spec: Spec, stock: Stock) -> Available:
    return {
        kind: _remembered(
            kind, spec.offers[kind].series, spec.offers[kind].allowed, stock.values.get(kind, ())
        )
        for kind in PartKind
    }
