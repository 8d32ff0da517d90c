"""The response of any netlist, by solving its nodal equations at each frequency.

This is the general method. `equations` opens with a worked example, and `eigenvalues` finds the
poles and zeros. The faster `cascade` is tested against it.
"""

import math
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from aftui.analysis.eigenvalues import is_growing, natural_range, poles_of, zero_candidates
from aftui.analysis.equations import NodalEquations
from aftui.analysis.response import DELAY_STEP, CircuitResponse, delay_between
from aftui.circuit.netlist import Netlist
from aftui.response.section import Array
from aftui.spec.opamps import OpAmpModel

# An op-amp with no bandwidth limit is taken, for stability, to be this many times faster than the
# circuit. Its own poles are then above the second ratio, at any closed-loop gain up to 100 dB.
_AMPLE_SPEED = 1e8
_OPAMP_POLE_RATIO = 1e3
_BELOW_EVERY_ROOT = 1e-4  # of the slowest rate: down there the response is a plain power of s


class NodalAnalysis(CircuitResponse):
    def __init__(self, netlist: Netlist, opamp: OpAmpModel) -> None:
        super().__init__(netlist, opamp)
        self.equations = NodalEquations(netlist, opamp)
        self.rates = natural_range(netlist, opamp)

    def at(self, s: Array) -> Array:
        return np.asarray(self.equations.solution(s) @ self.equations.output)

    @cached_property
    def poles(self) -> tuple[complex, ...]:
        return tuple(poles_of(self.equations, self.rates).tolist())

    @cached_property
    def zeros(self) -> tuple[complex, ...]:
        candidates = zero_candidates(self.equations, self.rates)
        candidates = candidates[np.abs(candidates) > self._lowest_omega]
        # At a true zero the gain is far lower than it is a thousandth further out. A zero that
        # a pole cancels fails this test, and does not show in the response either.
        there, beside = (np.abs(self.at(candidates * step)) for step in (1 + 1e-9, 1.001))
        return (0j,) * self._zeros_at_origin + tuple(candidates[there < beside / 10].tolist())

    @cached_property
    def _lowest_omega(self) -> float:
        slowest_pole = min((abs(pole) for pole in self.poles if pole), default=math.inf)
        return min(slowest_pole, self.rates[0]) * _BELOW_EVERY_ROOT

    @cached_property
    def _zeros_at_origin(self) -> int:
        """Each one makes the gain fall by half for every octave down."""
        lower, upper = np.abs(self.at(1j * self._lowest_omega * np.array([0.5, 1])))
        return max(round(math.log2(upper / lower)), 0) if lower and upper else 0

    def are_stable(self) -> Array:
        growing = is_growing(np.array(self.poles, complex), self.rates).any()
        return np.array(not growing and has_negative_feedback(self.netlist, self.opamp))

    def phase_degrees(self, frequencies_hz: Array) -> Array:
        """Follows the phase up from below every root, in steps too small to hide a turn."""
        lowest_hz = min(self._lowest_omega / math.tau, frequencies_hz.min())
        path = np.union1d(self.sampler.between(lowest_hz, frequencies_hz.max(), 4), frequencies_hz)
        response = self.response(path)
        steps = np.angle(response[1:] * response[:-1].conj())
        # A zero on the axis makes half a turn at once, which counts as a lead.
        steps[steps < -0.75 * math.pi] += math.tau
        lead = self._zeros_at_origin * math.pi / 2
        # What is left of the phase down there is the sign: about 0, or −π for an inversion.
        rest = (np.angle(response[0]) - lead + 1.5 * math.pi) % math.tau - 1.5 * math.pi
        phase = lead + rest + np.concatenate([[0], np.cumsum(steps)])
        return np.asarray(np.degrees(phase[np.searchsorted(path, frequencies_hz)]))

    def group_delay(self, frequencies_hz: Array) -> Array:
        s = 1j * math.tau * frequencies_hz
        below, above = self.at(s * (1 - DELAY_STEP)), self.at(s * (1 + DELAY_STEP))
        return delay_between(below, above, 2 * DELAY_STEP * s.imag)


@lru_cache(maxsize=16)
def has_negative_feedback(netlist: Netlist, opamp: OpAmpModel) -> bool:
    """Whether op-amps with no bandwidth limit have their inputs the right way round.

    Without any lag, swapped inputs give the same equations. So the op-amps get a tiny lag, and the
    very fast poles that this adds must be stable. Any other op-amp shows the fault in its poles.
    """
    if not netlist.opamps or math.isfinite(opamp.gbw_hz):
        return True
    _, fastest = natural_range(netlist, opamp)
    lagging = NodalAnalysis(netlist, replace(opamp, gbw_hz=_AMPLE_SPEED * fastest / math.tau))
    return all(pole.real < 0 for pole in lagging.poles if abs(pole) > _OPAMP_POLE_RATIO * fastest)
