"""The values and the references of the parts around the filter."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from aftui.circuit.parts import Passive, by_reference
from aftui.circuit.stage import Stage
from aftui.circuit.template import Circuit
from aftui.spec.model import Spec
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, PartKind, Stock

# What a design file holds of them: values by reference, by the name of their circuit.
SavedSupport: TypeAlias = Mapping[str, Mapping[str, float]]

# None of them is critical, so the cheap grades do, even where the filter's own parts are tight.
_TOLERANCE_PERCENT = {RESISTOR: 1.0, CAPACITOR: 10.0}
_NEAR_ENOUGH = 3.0  # a stocked value within this ratio of the usual one does as well


def support_tolerance(spec: Spec, part: Passive) -> float:
    usual = max(_TOLERANCE_PERCENT[part.kind], spec.tolerances.by_kind[part.kind])
    return spec.tolerances.by_reference.get(part.reference, usual)


def from_stock(kind: PartKind, usual: float, stock: Stock) -> float:
    """The stocked value that is nearest to the usual one; or that one, if none is near."""

    def distance(value: float) -> float:
        return abs(math.log(value / usual))

    nearest = min(stock.values.get(kind, ()), key=distance, default=usual)
    return nearest if distance(nearest) <= math.log(_NEAR_ENOUGH) else usual


class SupportParts:
    """Numbers them on from the filter's own. A saved or pinned value comes before a new one."""

    def __init__(self, stages: Sequence[Stage], spec: Spec, saved: SavedSupport) -> None:
        self._pins, self.saved = dict(spec.pin), saved
        self._counts: Counter[PartKind] = Counter()
        for reference in (reference for stage in stages for reference in stage.parts):
            kind = PartKind.of(reference)
            self._counts[kind] = max(self._counts[kind], by_reference(reference)[1])

    def take(self, name: str, values: Sequence[tuple[PartKind, float]]) -> dict[str, float]:
        """The next references, each with its value. `name` is that of their circuit."""
        parts = {}
        for kind, value in values:
            self._counts[kind] += 1
            parts[f"{kind.letter}{self._counts[kind]}"] = value
        saved = self.saved.get(name, {})
        if saved.keys() == parts.keys():
            return {reference: saved[reference] for reference in parts}
        return {reference: self._pins.get(reference, parts[reference]) for reference in parts}

    def stage(self, circuit: Circuit, values: Sequence[float], opamps: Sequence[str] = ()) -> Stage:
        parts = self.take(circuit.name, list(zip(circuit.kinds, values, strict=True)))
        return Stage(circuit, tuple(parts.values()), (*parts, *opamps))
