"""Poles and zeros of any netlist, as eigenvalues of its nodal equations.

Method: a pole is an s at which G + s·C is singular. With C = B·diag(farads)·Bᵀ and A = G + σ·C
for some real shift σ,

    det(G + s·C) = det(A) · det(I + (s − σ)·K),    K = diag(farads)·Bᵀ·A⁻¹·B

so each eigenvalue μ of K, which has one row for each capacitance, gives a pole s = σ − 1/μ.
For a lone RC, K = C/(1/R + σ·C), and s = −1/(R·C) whatever the shift. The poles near σ come out
best, so a wide range of frequencies takes several shifts.
"""

import math

import numpy as np

from aftui.analysis.equations import SOURCE, NodalEquations, NoSolution
from aftui.circuit.netlist import Netlist
from aftui.circuit.parts import Capacitor, Resistor
from aftui.response.section import Array
from aftui.spec.opamps import OpAmpModel

# No root is then more than three decades from a shift, which costs it three of its 16 digits.
_DECADES_BETWEEN_SHIFTS = 6
# A capacitor that adds no pole, as one across a source, gives a root at infinity. Rounding brings
# it nearer, but not to within this ratio of the highest shift.
INFINITE_RATIO = 1e5
# A net that only capacitors reach has a pole at the origin, which rounding moves by less than this
# share of the slowest rate.
_AT_ORIGIN = 1e-11
_STEPS_FROM_A_ZERO = 12  # each is then under half a decade, in a circuit of the usual range
_ON_AXIS = 1e-13  # rounding leaves an oscillator's poles this share of their size to either side


def natural_range(netlist: Netlist, opamp: OpAmpModel) -> tuple[float, float]:
    """The slowest and the fastest rate, in rad/s, that the parts and the op-amps can make."""
    parts = [*netlist.passives, *netlist.terminations]
    ohms = [part.value for part in parts if isinstance(part, Resistor)]
    farads = [part.value for part in netlist.passives if isinstance(part, Capacitor)]
    rates = []
    if netlist.opamps:
        if opamp.output_ohm:
            ohms.append(opamp.output_ohm)
        farads += filter(None, (opamp.input_farads, opamp.differential_farads))
        rates += [math.tau * f for f in (opamp.gbw_hz, opamp.second_pole_hz) if math.isfinite(f)]
    if ohms and farads:
        rates += [1 / (max(ohms) * max(farads)), 1 / (min(ohms) * min(farads))]
    return min(rates, default=1.0), max(rates, default=1.0)


def nearly_dc(netlist: Netlist, opamp: OpAmpModel) -> float:
    """The s that stands for DC, as a net between capacitors has no equation at 0 itself."""
    slowest, _ = natural_range(netlist, opamp)
    return 1e-12 * slowest


def is_growing(poles: Array, rates: tuple[float, float]) -> Array:
    """For each pole, whether it makes the circuit unstable. One at the origin does not."""
    is_undamped = poles.real >= -_ON_AXIS * np.abs(poles)
    return np.asarray(is_undamped & (np.abs(poles) > _AT_ORIGIN * rates[0]))


def poles_of(equations: NodalEquations, rates: tuple[float, float]) -> Array:
    """In rad/s, from the slowest."""
    conductance = equations.fixed + equations.stamped(equations.siemens)
    return _singular_points(equations, conductance, _shifts(rates), rates)


def zero_candidates(equations: NodalEquations, rates: tuple[float, float]) -> Array:
    """The s at which a signal can be present though the output is held at 0 V.

    Rounding scatters a repeated zero at the origin or at infinity into a ring of false ones, so
    the caller has to check each against the response.
    """
    conductance = equations.fixed + equations.stamped(equations.siemens)
    conductance[equations.index[SOURCE]] = equations.output
    capacitance = equations.stamped(equations.farads)

    def usable_near(shift: float) -> float:
        """Beside a repeated zero the gain rounds to nothing, which makes the matrix singular."""
        toward_middle = np.geomspace(shift, math.sqrt(math.prod(rates)), _STEPS_FROM_A_ZERO)
        for moved in (*toward_middle, *_shifts(rates)):
            if np.linalg.slogdet(conductance + moved * capacitance).sign:
                return float(moved)
        raise NoSolution

    shifts = np.unique([usable_near(shift) for shift in _shifts(rates)])
    return _singular_points(equations, conductance, shifts, rates)


def _shifts(rates: tuple[float, float]) -> Array:
    slowest, fastest = rates
    steps = math.ceil(math.log10(fastest / slowest) / _DECADES_BETWEEN_SHIFTS)
    # Not on the rates themselves: an unstable circuit may have a pole exactly there.
    return np.geomspace(slowest, fastest, steps + 1) * math.e / 2


def _singular_points(
    equations: NodalEquations, conductance: Array, shifts: Array, rates: tuple[float, float]
) -> Array:
    stores = equations.farads > 0
    incidence, farads = equations.incidence[:, stores], equations.farads[stores]
    capacitance = equations.stamped(equations.farads)
    slowest, fastest = rates
    ceilings = [*np.sqrt(shifts[:-1] * shifts[1:]), fastest * INFINITE_RATIO]
    roots: list[complex] = []
    for shift, ceiling in zip(shifts, ceilings, strict=True):
        try:
            solved = np.linalg.solve(conductance + shift * capacitance, incidence)
        except np.linalg.LinAlgError:
            raise NoSolution from None
        eigenvalues = np.linalg.eigvals(farads[:, None] * (incidence.T @ solved))
        found = shift - 1 / eigenvalues[eigenvalues != 0]
        # Every shift finds every root; the slowest ones are already known, and more exactly.
        faster = found[np.argsort(np.abs(found))][len(roots) :]
        roots += faster[np.abs(faster) < ceiling].tolist()
    return np.where(np.abs(roots) > _AT_ORIGIN * slowest, np.array(roots, complex), 0)
