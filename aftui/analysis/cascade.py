"""The fast path for a chain of stages: each stage's polynomials, multiplied together.

`symbolic` gives the polynomials. Where stages load each other, the load is carried back from the
output: each stage's input admittance is the load on the stage before it.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from aftui.analysis.modal import ModalBatch
from aftui.analysis.nodal import NodalAnalysis
from aftui.analysis.polynomials import is_hurwitz, power_ratio, powers_of, section_of
from aftui.analysis.response import DELAY_STEP, CircuitResponse, Responses, delay_between
from aftui.analysis.symbolic import transfer
from aftui.circuit.chain import Chain
from aftui.response.sampling import Sampler
from aftui.response.section import FLOOR, Array, Section
from aftui.spec.opamps import IDEAL, OpAmpModel
from aftui.spec.part_kinds import HAIR

# One logarithm serves this many stages: more could underflow, and fewer would be slow.
_STAGES_IN_ONE_LOGARITHM = 5
# A probe has every part at 3 times its tolerance, up or down, so probes spread 3·√3 = 5.2 times as
# far as real boards. If one real board in a thousand oscillates, more than half of the pairs show
# it, and all of 8 pairs miss it for about one such design in 500.
_PROBE_REACH, _PROBE_PAIRS = 3, 8


class CascadeBatch(Responses):
    def __init__(self, chain: Chain, opamp: OpAmpModel, factors: Array | None = None) -> None:
        """`factors` is [board, part]. Without it there is one board, and no axis for it."""
        has_passive_stage = any(not stage.circuit.opamps for stage in chain.stages[:-1])
        self.is_loaded = bool(opamp.output_ohm or has_passive_stage or chain.terminations)
        self._chain = chain
        self.netlist, self.opamp, self.factors = chain, opamp, factors
        self._load_siemens = 1 / chain.load_ohm if chain.load_ohm else 0.0
        self.polynomials = []  # for each stage, [..., (N, D, E, P, Q), power]
        start = 0
        for stage in chain.stages:
            logs = np.log(stage.values)
            own = transfer(stage.circuit, opamp, self.is_loaded)
            if factors is None:
                found = own.clean_polynomials(logs)
            else:
                found = own.polynomials(logs + np.log(factors[:, start : start + len(logs)]))
                start += len(logs)
            # A common factor, so that squares of a real op-amp's tiny terms stay in range.
            self.polynomials.append(found / np.abs(found[..., 1:2, :]).max(-1, keepdims=True))
        self._terms = max(polynomials.shape[-1] for polynomials in self.polynomials)

    def stage_responses(self, s: Array) -> list[Array]:
        """Each stage's output over its input, loaded by what follows it.

        The first stage's input is the source's own voltage, before its resistance.
        """
        powers = powers_of(s, self._terms)
        responses: list[Array] = []
        load: Array | float = self._load_siemens
        for polynomials in reversed(self.polynomials):
            count = polynomials.shape[-1]
            n, d, *for_loads = (p @ powers[:count] for p in np.moveaxis(polynomials, -2, 0))
            if self.is_loaded:
                e, p, q = for_loads
                d += load * e
            d[d == 0] = 1e-100  # exactly on a pole, the gain is merely huge
            inverse = 1 / d
            if self.is_loaded:
                load = (p + load * q) * inverse
            responses.append(n * inverse)
        if self._chain.source_ohm:
            responses[-1] /= 1 + self._chain.source_ohm * load
        return responses[::-1]

    def at(self, s: Array) -> Array:
        return np.asarray(math.prod(self.stage_responses(s)))

    def gain_db(self, frequencies_hz: Array) -> Array:
        s = 1j * math.tau * frequencies_hz
        if self.is_loaded:
            ratios = [h.real**2 + h.imag**2 for h in self.stage_responses(s)]
        else:
            powers = powers_of(s, self._terms)
            ratios = [power_ratio(polynomials, powers) for polynomials in self.polynomials]
        size = _STAGES_IN_ONE_LOGARITHM
        groups = (math.prod(ratios[start : start + size]) for start in range(0, len(ratios), size))
        return np.asarray(10 * sum(np.log10(group + FLOOR) for group in groups))

    def are_stable(self) -> Array:
        """Stage by stage, unless they load each other: that can undamp a stage, or damp it."""
        alone = np.all([is_hurwitz(own[..., 1, :]) for own in self.polynomials], axis=0)
        if not self.is_loaded or self.factors is None:
            return np.asarray(alone)
        tolerances = self._chain.tolerances
        is_within = np.all(np.abs(self.factors - 1) <= tolerances * HAIR)
        if is_within and alone.all() and _is_far_from_oscillating(self._chain, self.opamp):
            return np.asarray(alone)
        return ModalBatch(self._chain, self.opamp, self.factors).are_stable()


@lru_cache(maxsize=16)
def _is_far_from_oscillating(chain: Chain, opamp: OpAmpModel) -> bool:
    """Whether boards with parts far outside their tolerances are still stable.

    The poles of a whole board take ten times as long as its gain, and this spares most designs
    from finding them for every board.
    """
    signs = np.random.default_rng(0).choice([-1, 1], (_PROBE_PAIRS, len(chain.passives)))
    factors = (1 + np.vstack([signs, -signs]) * chain.tolerances) ** _PROBE_REACH
    return bool(ModalBatch(chain, opamp, factors).are_stable().all())


class Cascade(CascadeBatch, CircuitResponse):
    """One board. Its poles and zeros are each stage's own, with nothing loading it."""

    def __init__(self, chain: Chain, opamp: OpAmpModel = IDEAL) -> None:
        CascadeBatch.__init__(self, chain, opamp)
        CircuitResponse.__init__(self, chain, opamp)

    @cached_property
    def sections(self) -> list[Section]:
        """What each stage is when nothing loads it."""
        return [section_of(n, d) for n, d, *_ in self.polynomials]

    @property
    def poles(self) -> tuple[complex, ...]:
        return tuple(pole for section in self.sections for pole in section.poles)

    @property
    def zeros(self) -> tuple[complex, ...]:
        return tuple(zero for section in self.sections for zero in section.zeros)

    @cached_property
    def _whole(self) -> NodalAnalysis:
        return NodalAnalysis(self.netlist, self.opamp)

    @cached_property
    def sampler(self) -> Sampler:
        """Loading can make a resonance that no stage has alone."""
        return Sampler((self._whole.poles if self.is_loaded else self.poles) + self.zeros)

    def are_stable(self) -> Array:
        return self._whole.are_stable() if self.is_loaded else super().are_stable()

    def phase_degrees(self, frequencies_hz: Array) -> Array:
        """Each stage's roots say how many turns it has made; its response gives the exact angle."""
        s = 1j * math.tau * frequencies_hz
        total = np.zeros(len(s))
        inverted = False
        for section, response in zip(self.sections, self.stage_responses(s), strict=True):
            from_roots = sum((_root_phase(zero, s) for zero in section.zeros), np.zeros(len(s)))
            from_roots -= sum(_root_phase(pole, s) for pole in section.poles)
            sign = math.prod(-root / abs(root) for root in section.zeros + section.poles if root)
            if (section.scale * sign).real < 0:
                inverted, response = not inverted, -response
            total += from_roots + np.angle(response * np.exp(-1j * from_roots))
        return np.asarray(np.degrees(total) - (180 if inverted else 0))

    def group_delay(self, frequencies_hz: Array) -> Array:
        """Stage by stage, as the gain of a whole filter of high order can underflow."""
        s = 1j * math.tau * frequencies_hz
        below, above = (self.stage_responses(s * (1 + step)) for step in (-DELAY_STEP, DELAY_STEP))
        apart = 2 * DELAY_STEP * s.imag
        return np.asarray(
            sum(delay_between(*pair, apart) for pair in zip(below, above, strict=True))
        )


def _root_phase(root: complex, s: Array) -> Array:
    """The phase of s − root, counted from its value at DC. The origin gives a quarter turn."""
    if not root:
        return np.full(len(s), math.pi / 2)
    if root.real == 0:
        half_turn = math.pi if root.imag > 0 else 0.0
        return np.where(s.imag > root.imag, half_turn, 0.0)
    return np.asarray(np.angle(1 - s / root))
