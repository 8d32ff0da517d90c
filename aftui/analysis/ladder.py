"""The fast path for many boards with a ladder on them, where op-amps are ideal.

No stage then loads another, so the gain is the ladder's own recursion times the other stages'
polynomials. The tests hold it against `modal`.
"""

import math

import numpy as np

from aftui.analysis.cascade import CascadeBatch
from aftui.analysis.response import Responses
from aftui.circuit.chain import Chain, chain
from aftui.response.section import Array
from aftui.spec.opamps import OpAmpModel
from aftui.topologies.ladder.circuits import LADDERS, prototype_of


def stages_are_independent(whole: Chain, opamp: OpAmpModel) -> bool:
    """Whether `LadderBatch` is exact for this chain."""
    if not opamp.is_ideal or opamp.gain_matters:
        return False
    if whole.has_support or not whole.stages:
        return False
    first = whole.stages[0]
    if whole.source_ohm and first.netlist.draws_input_current and not first.circuit.is_ladder:
        return False
    loads = [
        *(stage.netlist.draws_input_current for stage in whole.stages[1:]),
        bool(whole.load_ohm),
    ]
    pairs = zip(whole.stages, loads, strict=True)
    return all(
        stage.netlist.drives(stage.netlist.output) for stage, is_loaded in pairs if is_loaded
    )


class LadderBatch(Responses):
    def __init__(self, whole: Chain, opamp: OpAmpModel, factors: Array) -> None:
        """`factors` is [board, part]: what each part's value is multiplied by."""
        self.netlist, self.opamp, self.factors = whole, opamp, factors
        self._boards = len(factors)
        self._ladders, self._others = [], []
        ends = np.cumsum([len(stage.values) for stage in whole.stages])
        for stage, own in zip(whole.stages, np.split(factors, ends[:-1], axis=1), strict=True):
            if stage.circuit.is_ladder:
                values = dict(zip(stage.circuit.parts, (own * stage.values).T, strict=True))
                if stage is whole.stages[0]:
                    values["R1"] += whole.source_ohm  # every ladder's input resistor
                kind, _ = LADDERS[stage.circuit.name]
                self._ladders.append((kind, prototype_of(stage.circuit, values)))
            else:
                self._others.append(CascadeBatch(chain([stage]), opamp, own))

    def at(self, s: Array) -> Array:
        gains = [other.at(s) for other in self._others]
        for kind, ladder in self._ladders:
            denominator = ladder.denominators(s if kind == "lowpass" else 1 / s)[0]
            gains.append(ladder.numerator[:, None] / denominator)
        return np.asarray(math.prod(gains))

    def are_stable(self) -> Array:
        """A ladder copies a passive network whatever its values, so it is always stable."""
        stable = np.ones(self._boards, bool)
        for other in self._others:
            stable &= other.are_stable()
        return stable
