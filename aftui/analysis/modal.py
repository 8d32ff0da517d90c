"""The responses of many boards of any netlist, each as a sum over its poles.

Method: solving the nodal equations at every frequency of every board would be slow. With A, B and
K as in `eigenvalues`, the Woodbury identity gives the gain at any s from one solution at σ:

    H(s) = H(σ) − (s − σ) · u · (I + (s − σ)·K)⁻¹ · w

where u = (the output's row of A⁻¹)·B, and w = diag(farads)·Bᵀ·(the solution at σ). In the basis
of K's eigenvectors the inverse is diagonal, so H(s) = H(σ) − Σ residue / (1/(s − σ) + μ).
The terms cancel deep in a stopband, so a gain more than 200 dB down is only known to be that low.
With repeated poles they cancel everywhere, and such a board is solved at each frequency instead.
"""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from aftui.analysis.eigenvalues import INFINITE_RATIO, is_growing, natural_range
from aftui.analysis.equations import SOURCE, NodalEquations, NoSolution
from aftui.analysis.nodal import has_negative_feedback
from aftui.analysis.response import Responses
from aftui.circuit.netlist import Netlist
from aftui.response.section import Array
from aftui.spec.opamps import OpAmpModel

# Terms this many times larger than the highest gain leave their sum good to 1e-10 of it.
_MOST_CANCELLATION = 1e6
_PROBES = 8  # frequencies at which that is looked at


class ModalBatch(Responses):
    def __init__(self, netlist: Netlist, opamp: OpAmpModel, factors: Array) -> None:
        """`factors` is [board, part]: what each part's value is multiplied by."""
        equations = NodalEquations(netlist, opamp)
        slowest, fastest = natural_range(netlist, opamp)
        self._shift = math.sqrt(slowest * fastest)
        self._rates = slowest, fastest
        self.netlist, self.opamp, self.factors = netlist, opamp, factors

        scales = np.ones((len(factors), len(equations.siemens)))
        powers = [part.admittance_power for part in netlist.passives]
        scales[:, : len(powers)] = factors ** np.array(powers)
        farads = equations.farads * scales
        shifted = equations.fixed + equations.stamped(
            equations.siemens * scales + self._shift * farads
        )

        # The capacitance of an input that is grounded stores nothing.
        stores = (equations.farads > 0) & equations.incidence.any(axis=0)
        incidence = equations.incidence[:, stores]
        # One solve for B's columns, and in the last column for the source.
        right_sides = np.column_stack([incidence, equations.across(SOURCE)])
        try:
            solved = np.linalg.solve(shifted, right_sides)
        except np.linalg.LinAlgError:
            raise NoSolution from None
        charges = farads[:, stores, None] * (incidence.T @ solved)
        self._k, self._w = charges[..., :-1], charges[..., -1:]
        at_output = equations.output @ solved
        self._u, self._gain_at_shift = at_output[:, None, :-1], at_output[:, -1:]
        self._eigenvalues: Array = np.zeros(0)  # until the gain or the stability is asked for

    @cached_property
    def _residues(self) -> Array:
        """[board, eigenvalue]. It needs the eigenvectors, which stability alone does not."""
        self._eigenvalues, vectors = np.linalg.eig(self._k)
        with suppress(np.linalg.LinAlgError):  # a repeated pole can leave too few eigenvectors
            return np.asarray((self._u @ vectors)[:, 0] * np.linalg.solve(vectors, self._w)[..., 0])
        return np.full(self._eigenvalues.shape, np.nan)

    def at(self, s: Array) -> Array:
        inverse = 1 / (s - self._shift)
        gains = self._gain_at_shift + np.zeros(len(s), complex)
        with np.errstate(all="ignore"):
            for residue, eigenvalue in zip(self._residues.T, self._eigenvalues.T, strict=True):
                gains -= residue[:, None] / (inverse + eigenvalue[:, None])
            doubtful = ~self._sums_hold(inverse)
        for board in np.flatnonzero(doubtful).tolist():
            gains[board] = self._solved_directly(board, inverse)
        return np.asarray(gains)

    def _sums_hold(self, inverse: Array) -> Array:
        """For each board, whether its terms are small enough for their sum to keep its digits."""
        probes = inverse[:: max(len(inverse) // _PROBES, 1)]
        terms = np.abs(self._residues[..., None] / (probes + self._eigenvalues[..., None]))
        highest_gain = np.abs(self._solved_directly(0, probes)).max(initial=0)
        return np.asarray(terms.max(axis=(1, 2), initial=0) <= _MOST_CANCELLATION * highest_gain)

    def _solved_directly(self, board: int, inverse: Array) -> Array:
        k = self._k[board]
        solved = np.linalg.solve(inverse[:, None, None] * np.eye(len(k)) + k, self._w[board])
        return np.asarray(self._gain_at_shift[board] - (self._u[board] @ solved)[:, 0, 0])

    def are_stable(self) -> Array:
        eigenvalues = self._eigenvalues if self._eigenvalues.size else np.linalg.eigvals(self._k)
        finite = np.abs(eigenvalues) * self._rates[1] * INFINITE_RATIO > 1
        poles = self._shift - 1 / np.where(finite, eigenvalues, 1)
        growing = (finite & is_growing(poles, self._rates)).any(axis=1)
        return np.asarray(~growing & has_negative_feedback(self.netlist, self.opamp))
