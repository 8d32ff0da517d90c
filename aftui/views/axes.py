"""An axis: where a value lies on it, and its round-numbered ticks."""

import math
from typing import Any, NamedTuple

import numpy as np

from aftui.spec.quantities import format_number, format_quantity


class Axis(NamedTuple):
    low: float
    high: float
    unit: str = ""
    is_log: bool = False

    def share(self, value: Any) -> Any:
        """0 at the low end, 1 at the high end."""
        with np.errstate(all="ignore"):
            if self.is_log:
                return np.log(np.divide(value, self.low)) / np.log(self.high / self.low)
            return np.divide(np.subtract(value, self.low), self.high - self.low)

    def at(self, share: float) -> float:
        if self.is_log:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + (self.high - self.low) * share

    def ticks(self, most: int) -> list[float]:
        most = max(most, 2)
        if not 0 < (self.high - self.low) / most < math.inf:
            return []
        if self.is_log and self.high / self.low >= 8:
            decades = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            for digits, stride in (((1, 2, 5), 1), ((1,), 1), ((1,), 2), ((1,), 3), ((1,), 6)):
                values = [float(f"{d}e{e}") for e in decades if e % stride == 0 for d in digits]
                values = [v for v in values if self.low * 0.9999 <= v <= self.high * 1.0001]
                if len(values) <= most and (len(digits) == 1 or self.high / self.low < 150):
                    break
            return values
        step = round_step((self.high - self.low) / most, self.unit == "deg")
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [index * step for index in range(first, last + 1)]

    def label(self, value: float) -> str:
        if self.unit in ("dB", "deg", ""):
            return format_number(value, 6)
        return format_quantity(value, digits=7)


def round_step(least: float, degrees: bool = False) -> float:
    if degrees and least > 10:
        return next(
            (step for step in (15, 30, 45, 90) if step >= least), 180 * math.ceil(least / 180)
        )
    decade = 10.0 ** math.floor(math.log10(least))
    return next(m * decade for m in (1, 2, 5, 10) if m * decade >= least * 0.999)


def fitted(values: Any, unit: str, least_span: float = 0.0) -> Axis:
    """An axis that holds all the finite values, with a little air."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    air = max((high - low) * 0.04, (least_span - high + low) / 2, max(abs(low), abs(high)) * 1e-4)
    return Axis(low - (air or 1), high + (air or 1), unit)
