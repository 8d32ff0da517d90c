"""The resistances that suit a stage on a real board, and the cost of leaving them.

Multiplying a stage's resistors by k and dividing its capacitors by k leaves its ideal curve as it
is, so k is free. Stray capacitance, bias current and noise ask for a small k, and the op-amps that
drive the parts for a large one.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aftui.analysis.polynomials import power_ratio, powers_of
from aftui.analysis.symbolic import transfer
from aftui.circuit.template import Circuit
from aftui.circuit.terminations import Terminations
from aftui.response.section import FLOOR, Array, Section
from aftui.search import tuning
from aftui.spec.opamps import IDEAL, OpAmpModel, with_gaps_filled
from aftui.spec.part_kinds import RESISTOR

_FOUR_KT = 4 * 1.380649e-23 * 300  # a resistor's noise is √(4kT·R) V/√Hz


class Window(NamedTuple):
    """Ohms. Where the demands conflict, `least` is above `most`, and between them is best."""

    least: float
    most: float

    def nearest(self, ohms: float) -> float:
        """The nearest resistance that lies well inside, as a stage's parts spread around it."""
        low, high = sorted(self)
        inset = min(tuning.WINDOW_INSET, math.sqrt(high / low))
        return min(max(ohms, low * inset), high / inset)

    def between(self, ends: Terminations, circuit: Circuit) -> "Window":
        """Raised to hold the source, and moved well clear of an end that cannot be absorbed."""
        left = ends.left_over(circuit)
        clear_of_source = min(left.source_ohm / tuning.UNFOLDED_SHARE, self.most)
        least = max(self.least, ends.source_ohm, clear_of_source)
        most = max(self.most, ends.source_ohm)
        if left.load_siemens:
            most = min(most, tuning.UNFOLDED_SHARE / left.load_siemens)
        return Window(least, most)

    def nepers_below(self, logs: Array) -> Array:
        return np.asarray(np.maximum(math.log(self.least) - logs, 0))

    def nepers_above(self, logs: Array) -> Array:
        return np.asarray(np.maximum(logs - math.log(self.most), 0))


class Impedances(NamedTuple):
    """What sets the windows of all the stages of one filter."""

    opamp: OpAmpModel
    passband_top_hz: float
    most_ohm: float = math.inf  # for a limit on the noise or the offset
    least_ohm: float = 0.0  # for one on the input impedance

    @property
    def likely_opamp(self) -> OpAmpModel | None:
        """With usual figures for the unknown ones; None if no more is known than its gain."""
        opamp = self.opamp
        if opamp.has_ideal_gain or not (opamp.output_ohm or opamp.phase_margin_degrees):
            return None
        across = self.opamp.differential_farads  # feedback leaves next to no voltage on it
        return replace(with_gaps_filled(self.opamp), differential_farads=across)

    def window(self, section: Section) -> Window:
        """For the resistors that set f0 and Q."""
        if not section.order:
            return self.pair_window(section)
        return self._window(tuning.STRAY_SHARE * self._stray_reactance(section.f0_hz))

    def pair_window(self, section: Section) -> Window:
        """For two resistors that set a gain. They load an op-amp in series, a stray in parallel.

        The stray shifts the phase by ω·R·C. That changes the gain only in the second order, but
        inside a loop it changes the damping by Q times as much.
        """
        stray_ohm = tuning.STRAY_SHARE_FOR_GAIN * self._stray_reactance(self.passband_top_hz)
        if section.order > 1:
            loop_hz = section.f0_hz * max(section.q or 1, 1)
            stray_ohm = min(stray_ohm, tuning.STRAY_SHARE * self._stray_reactance(loop_hz))
        return self._window(stray_ohm)

    def _stray_reactance(self, frequency_hz: float) -> float:
        farads = max(tuning.STRAY_FARADS, self.opamp.input_farads or 0)
        return 1 / (math.tau * frequency_hz * farads)

    def _window(self, stray_ohm: float) -> Window:
        stray_ohm = max(stray_ohm, tuning.LEAST_OHM_FOR_STRAY)
        # An op-amp for MHz is made to drive less than an ordinary one.
        ordinary_ohm = min(tuning.LEAST_LOAD_OHM, stray_ohm / tuning.NARROWEST_WINDOW)
        least = max(ordinary_ohm, _least_to_drive(self.opamp))
        # Less offset or noise is never worth overloading the op-amp.
        for_errors = max(_most_for_errors(self.opamp), least * tuning.NARROWEST_WINDOW)
        least = max(min(least, self.most_ohm / tuning.NARROWEST_WINDOW), self.least_ohm)
        most = min(stray_ohm, for_errors, self.most_ohm)
        return Window(least, max(most, self.least_ohm * tuning.NARROWEST_WINDOW))


def _least_to_drive(opamp: OpAmpModel) -> float:
    ohms = tuning.TIMES_OUTPUT_RESISTANCE * (opamp.output_ohm or 0)
    if opamp.output_a:
        ohms = max(ohms, opamp.swing_v / (tuning.OUTPUT_CURRENT_SHARE * opamp.output_a))
    return min(ohms, tuning.MOST_OHM_FOR_DRIVE)


def _most_for_errors(opamp: OpAmpModel) -> float:
    """The resistance from which bias current or noise becomes the op-amp's largest error."""
    limits = [math.inf]
    if opamp.bias_a:
        limits.append(tuning.BIAS_ERROR_V / abs(opamp.bias_a))
    if opamp.noise_v_per_root_hz:
        limits.append((tuning.THERMAL_NOISE_RATIO * opamp.noise_v_per_root_hz) ** 2 / _FOUR_KT)
    if opamp.noise_a_per_root_hz:
        # In a resistance R the current noise makes in·R, against the op-amp's own en...
        current = opamp.noise_a_per_root_hz
        against_voltage = (opamp.noise_v_per_root_hz or 0) / current
        # ...and against the resistor's own √(4kT·R). It matters once it is above both.
        limits.append(max(against_voltage, _FOUR_KT / current**2))
    return min(limits)


def least_input_ohms(circuit: Circuit, logs: Array, omegas: Array) -> Array:
    """For each set of parts, the lowest size of the input impedance, D/P, at these frequencies."""
    loaded = transfer(circuit, loaded=True)
    # [product, (D, P), frequency]
    terms = loaded.weights[:, [1, 3]] @ powers_of(1j * omegas, loaded.weights.shape[-1])
    products = loaded.products(logs)
    return np.asarray(np.abs((products @ terms[:, 0]) / (products @ terms[:, 1])).min(axis=1))


class ImpedanceCost:
    """Its methods take the logarithms of the values, [set of parts, part]."""

    def __init__(
        self, circuit: Circuit, section: Section, window: Window, settled: set[str]
    ) -> None:
        """`settled` names the resistors that are pinned, or chosen as a pair in its own window."""
        self._circuit, self._section, self._window = circuit, section, window
        netlist = circuit.drawing.netlist
        outputs = {opamp.out for opamp in netlist.opamps}
        self._resistors = [
            column
            for column in circuit.columns_of(RESISTOR)
            if circuit.parts[column] not in settled
        ]
        self._driven = [c for c in self._resistors if outputs & set(netlist.passives[c].nets)]

    def of_resistors(self, logs: Array) -> Array:
        """For any resistor above the window, and for one below it that an op-amp drives."""
        nepers = self._window.nepers_above(logs[:, self._resistors]).sum(axis=1)
        nepers += self._window.nepers_below(logs[:, self._driven]).sum(axis=1)
        return np.asarray(tuning.OUTSIDE_WINDOW_COST * nepers / math.log(10))

    def of_input(self, logs: Array) -> Array:
        """For an input impedance that falls below the window around f0."""
        omegas = self._section.omega * np.array(tuning.INPUT_IMPEDANCE_AT)
        ohms = least_input_ohms(self._circuit, logs, omegas)
        return tuning.LOW_INPUT_COST * self._window.nepers_below(np.log(ohms)) / math.log(10)

    def of_opamp(self, logs: Array, opamp: OpAmpModel, weights_at: tuple[Array, Array]) -> Array:
        """For how far the op-amp bends the curve that these parts have with an ideal one.

        `weights_at` holds frequencies and the margins that an error takes at each. Every set has
        the same ideal curve, so this picks those that mind the op-amp least, and retunes none.
        """
        every = max(len(weights_at[0]) // tuning.OPAMP_ERROR_FREQUENCIES, 1)
        frequencies_hz, weights = (values[::every] for values in weights_at)

        def power_gains(model: OpAmpModel, loaded: bool) -> Array:
            polynomials = transfer(self._circuit, model, loaded).polynomials(logs)[:, :2]
            polynomials = polynomials / np.abs(polynomials[:, 1:]).max(axis=-1, keepdims=True)
            s = 1j * math.tau * frequencies_hz
            return power_ratio(polynomials, powers_of(s, polynomials.shape[-1]))

        # Loaded, as the verdict needs that expansion anyway.
        ratios = power_gains(opamp, loaded=True) / (power_gains(IDEAL, loaded=False) + FLOOR)
        errors = np.sqrt(np.mean(((np.sqrt(ratios) - 1) * weights) ** 2, axis=1))
        return np.asarray(tuning.OPAMP_ERROR_COST * np.log1p(errors / tuning.SMALL_OPAMP_ERROR))
