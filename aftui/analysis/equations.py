"""The nodal equations of any netlist, and their solution at many frequencies.

Method: modified nodal analysis. Every part stamps its terms into (G + s·C)·x = b, where x holds
the voltage of each net and the current of each voltage source. Take `R1 in out, C1 out 0`, with
g = 1/R1, and i the current that the source gives:

             in     out      i
    in   [    g     −g      −1 ]       [ 0 ]     the currents that leave `in` add up to zero
    out  [   −g   g + s·C1   0 ] · x = [ 0 ]     and so do those that leave `out`
    i    [    1      0       0 ]       [ 1 ]     the source holds `in` at 1 V

The second row gives V(out) = g/(g + s·C1). The admittances are kept apart from the other stamps,
as G = fixed + B·diag(siemens)·Bᵀ and C = B·diag(farads)·Bᵀ, where B has a column for each
admittance with +1 and −1 at its two nets. A board with other values then needs no new stamping.
"""

from functools import cached_property

import numpy as np

from aftui.circuit.chain import Chain
from aftui.circuit.elements import GROUND, Admittance, Element, Stamp
from aftui.circuit.netlist import Netlist
from aftui.errors import AftuiError
from aftui.response.section import Array
from aftui.spec.opamps import OpAmpModel

SOURCE = "source current"  # that unknown, and the row that sets the source's voltage
_MOST_DENSE_UNKNOWNS = 40  # about where the sparse solver becomes the quicker
_MOST_UNKNOWNS = 20_000  # in one solve, over all its frequencies; bounds the memory


class NoSolution(AftuiError):
    def __str__(self) -> str:
        return "the circuit has no solution: a net is left floating, or an op-amp has no feedback"


class NodalEquations:
    def __init__(self, netlist: Netlist, opamp: OpAmpModel) -> None:
        netlist.check()
        self.netlist = netlist
        self.opamp_elements = {part.reference: part.elements(opamp) for part in netlist.opamps}
        elements: list[Element] = [part.admittance for part in netlist.passives]
        elements += [resistor.admittance for resistor in netlist.terminations]
        elements += [element for own in self.opamp_elements.values() for element in own]
        # The parts' own admittances come first, in the order of `netlist.passives`.
        admittances = [element for element in elements if isinstance(element, Admittance)]
        plus, minus = netlist.input
        stamps = [Stamp(plus, SOURCE, -1), Stamp(SOURCE, plus, 1)]
        stamps += [Stamp(minus, SOURCE, 1), Stamp(SOURCE, minus, -1)]
        stamps += [s for e in elements if not isinstance(e, Admittance) for s in e.stamps()]

        names = [net for element in elements for net in element.nets]
        names += [stamp.row for stamp in stamps]
        unknowns = dict.fromkeys(name for name in names if name != GROUND)
        self.index = {name: position for position, name in enumerate(unknowns)}
        self.size = len(self.index)
        self.output = self.across(*netlist.output)

        self.fixed = np.zeros((self.size, self.size))
        for row, column, sign, factor in stamps:
            if GROUND not in (row, column):
                value = factor.constant if factor else 1.0
                self.fixed[self.index[row], self.index[column]] += sign * value
        self.incidence = np.zeros((self.size, len(admittances)))
        for position, admittance in enumerate(admittances):
            self.incidence[:, position] = self.across(*admittance.nets)
        self.siemens = np.array([admittance.siemens for admittance in admittances])
        self.farads = np.array([admittance.farads for admittance in admittances])

    @cached_property
    def _pattern(self) -> tuple[Array, Array]:
        """The rows and the columns of the entries that are not zero."""
        from scipy import sparse
        from scipy.sparse.csgraph import structural_rank

        touches = np.abs(self.incidence)
        pattern = (self.fixed != 0) | (touches @ touches.T > 0)
        # SuperLU does not notice by itself when an unknown has no equation left for it.
        if structural_rank(sparse.csr_array(pattern)) < self.size:
            raise NoSolution
        rows, columns = np.nonzero(pattern)
        return rows, columns

    def across(self, first: str, second: str = GROUND) -> Array:
        """The vector that picks the first unknown less the second out of a solution."""
        vector = np.zeros(self.size)
        for name, sign in ((first, 1), (second, -1)):
            if name != GROUND:
                vector[self.index[name]] += sign
        return vector

    def stamped(self, admittances: Array) -> Array:
        """B·diag(admittances)·Bᵀ, for [..., admittance]."""
        return np.asarray((self.incidence * admittances[..., None, :]) @ self.incidence.T)

    def matrix(self, s: complex) -> Array:
        """G + s·C"""
        return np.asarray(self.fixed + self.stamped(self.siemens + s * self.farads))

    def solution(self, s: Array) -> Array:
        """[point, unknown]: every voltage and current, for 1 V at the input."""
        return self._solve(s, self.across(SOURCE), transposed=False)

    def influences(self, s: Array) -> Array:
        """[point, row]: the output for a source of 1 on the right-hand side of each row.

        One solution of the transposed equations gives them all (the adjoint method).
        """
        return self._solve(s, self.output, transposed=True)

    @property
    def _is_small_and_sound(self) -> bool:
        """Whether a dense solver will do, which spares the usual design the import of scipy.

        It could miss a circuit that has no solution, so it only gets those that are made of stages.
        """
        is_ours = isinstance(self.netlist, Chain) and bool(self.netlist.stages)
        return is_ours and self.size <= _MOST_DENSE_UNKNOWNS

    def _solve(self, s: Array, right_side: Array, transposed: bool) -> Array:
        conductance = self.fixed + self.stamped(self.siemens)
        capacitance = self.stamped(self.farads)
        if self._is_small_and_sound:
            if transposed:
                conductance, capacitance = conductance.T, capacitance.T
            return _solve_dense(conductance, capacitance, s, right_side)
        rows, columns = self._pattern
        places = (columns, rows) if transposed else (rows, columns)
        solved = np.zeros((len(s), self.size), complex)
        step = max(1, _MOST_UNKNOWNS // self.size)
        for start in range(0, len(s), step):
            points = s[start : start + step, None]
            entries = conductance[rows, columns] + points * capacitance[rows, columns]
            solved[start : start + step] = _solve_each(*places, entries, right_side)
        return solved


def _solve_dense(conductance: Array, capacitance: Array, s: Array, right_side: Array) -> Array:
    solved = np.zeros((len(s), len(right_side)), complex)
    step = _MOST_UNKNOWNS // len(right_side)
    for start in range(0, len(s), step):
        matrices = conductance + s[start : start + step, None, None] * capacitance
        try:
            solved[start : start + step] = np.linalg.solve(matrices, right_side + 0j)
        except np.linalg.LinAlgError:
            raise NoSolution from None
    return solved


def _solve_each(rows: Array, columns: Array, entries: Array, right_side: Array) -> Array:
    """Solves one sparse system for each row of `entries`, as the blocks of one larger system."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    count, size = len(entries), len(right_side)
    offsets = size * np.arange(count)[:, None]
    places = ((rows + offsets).ravel(), (columns + offsets).ravel())
    matrix = sparse.csc_array((entries.ravel().astype(complex), places), (count * size,) * 2)
    try:
        # The blocks are too small to gain from SuperLU's dense panels.
        factors = splu(matrix, relax=1, panel_size=1)
    except RuntimeError:
        raise NoSolution from None
    return np.asarray(factors.solve(np.tile(right_side + 0j, count))).reshape(count, size)
