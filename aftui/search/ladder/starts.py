"""A ladder's capacitors, with the resistors that go with them before any rounding."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aftui.circuit.template import Circuit
from aftui.response.ideal import IdealResponse
from aftui.response.section import Array, Section
from aftui.search.ladder.aims import loss_db, normalised, poles_of, unit_hz
from aftui.search.ladder.row import Row, gain_circuits, pair_for
from aftui.search.ladder.sizing import Group, Sizer, nearest
from aftui.search.stage.available_values import Available
from aftui.search.stage.impedance import Impedances, Window
from aftui.spec.part_kinds import CAPACITOR, RESISTOR
from aftui.topologies.gain import BUFFER
from aftui.topologies.ladder import gyrator, leapfrog
from aftui.topologies.ladder.circuits import ladder_circuit
from aftui.topologies.ladder.synthesis import synthesise

# A leapfrog makes this much gain or loss with its input resistor alone. An amplifier would add two
# resistors to the gain's spread, but beyond this the first integrator's parts lie too far apart.
_MOST_LEAPFROG_GAIN = 10.5
_UNMADE_GAIN_SHARE = 0.15  # of the gain tolerance: so little is not worth a stage's resistors
_MOST_SOURCE_SHARE = 0.8  # of the input resistance; a larger source gets a buffer
# For each neper by which the series capacitors' ratios are off: 2% weighs as much as a cost of 1.
_RATIO_ERROR_COST = 50.0
# A gyrator's grounded resistor is best kept below this: its damping falls as it rises.
_MOST_GROUNDED_OHM = 20e3
_GOOD_CAPACITORS = 5  # for an integrator: in E12 they lie within a factor of two


class Start(NamedTuple):
    values: Array  # [part] of a row
    equal_pairs: list[str]  # resistors that are on offer as they are, and best left equal


class Starts:
    """Where the search for one aim's parts may begin."""

    def __init__(self, aim: IdealResponse, available: Available) -> None:
        spec = self._spec = aim.spec
        self._available = available
        poles = poles_of(aim)
        self._order, self._size = len(poles), float(np.abs(poles).max())
        reference = np.array([aim.reference_hz])
        far_db = aim.gain_db(reference)[0] + loss_db(poles, normalised(spec, reference))[0]
        self._gain = 10 ** (far_db / 20)  # at DC for a low-pass, and at infinity for a high-pass
        # In 1/s, a high-pass has the poles of a low-pass with its edge at 1/ω.
        edge = math.tau * unit_hz(spec)
        unit = edge if spec.kind == "lowpass" else 1 / edge
        self._ladder = synthesise(spec.response, poles * unit)
        self._omega = edge * self._size if spec.kind == "lowpass" else edge / self._size
        impedances = Impedances(spec.opamp_model, max(top for _, top in aim.signal_bands))
        self._window = impedances.window(Section((complex(-self._omega),)))
        self._gain_window = impedances.pair_window(Section())

    def row(self) -> Row:
        """It does not heed the pins, so that they go on naming the same parts."""
        spec = self._spec
        after: list[Circuit] = []
        rest = self._gain / self._own_gain()
        if abs(20 * math.log10(rest)) > _UNMADE_GAIN_SHARE * spec.gain_tolerance:
            after = gain_circuits(rest)
        if spec.kind == "highpass" and not (after and rest > 1):
            after.insert(0, BUFFER)  # only an amplifier's input leaves the ladder unloaded
        needs_buffer = False
        if spec.source_resistance:
            input_ohm = self._ladder_values({}, 1)[0]["R1"]
            needs_buffer = spec.source_resistance > _MOST_SOURCE_SHARE * input_ohm
        return Row(spec, ladder_circuit(spec.kind, self._order), tuple(after), needs_buffer)

    def starts(self, row: Row, pins: Mapping[str, float], count: int) -> list[Start]:
        """At most `count`, the most promising first."""
        gain_values = self._gain_values(row, pins)
        # The impedance follows the ladder's whole input resistance, of which a pin is only part.
        folded = {**pins, "R1": pins["R1"] + row.source_ohm} if "R1" in pins else pins
        equal_pairs = [name for pair in self._equal_pairs() for name in pair]
        found = []
        for values in self._ladder_values(folded, count):
            values["R1"] = max(values["R1"] - row.source_ohm, values["R1"] / 100)
            values |= {**gain_values, **pins}
            found.append(Start(np.array([values[name] for name in row.references]), equal_pairs))
        return found

    def _own_gain(self) -> float:
        """The part of the gain that the ladder makes."""
        if self._spec.kind == "highpass":
            load_ohm = self._load_ohm()
            return load_ohm / (1 + load_ohm)
        if self._gain > _MOST_LEAPFROG_GAIN**1.1:
            return _MOST_LEAPFROG_GAIN
        if self._gain < _MOST_LEAPFROG_GAIN**-1.1:
            return 1 / _MOST_LEAPFROG_GAIN
        return float(self._gain)

    def _load_ohm(self) -> float:
        """For a source of 1 Ω. After a series element, g(n+1) is a conductance."""
        last = float(self._ladder.element_values()[-1])
        return 1 / last if self._order % 2 else last

    def _gain_values(self, row: Row, pins: Mapping[str, float]) -> Group:
        sizer = Sizer(self._available, self._gain_window, pins)
        stages = zip(row.circuits, row.references_by_stage, strict=True)
        pairs = [(circuit, own) for circuit, own in stages if own and circuit is not row.ladder]
        values: Group = {}
        for circuit, own in pairs:
            pair = pair_for(circuit, (self._gain / self._own_gain()) ** (1 / len(pairs)))
            group = {own[name]: ohms for name, ohms in pair.items()}
            values |= sizer.best(group, next(iter(group)))
        return values

    def _equal_pairs(self) -> list[tuple[str, ...]]:
        if self._spec.kind == "lowpass":
            return [each.inverter for each in leapfrog.integrators(self._order) if each.inverter]
        return [(each.third, each.fourth) for each in gyrator.parts(self._order).gyrators]

    def _ladder_values(self, pins: Mapping[str, float], count: int) -> list[Group]:
        sizer = Sizer(self._available, self._window, pins)
        if self._spec.kind == "lowpass":
            # After the best capacitors come others nearly as good, whose resistors round otherwise.
            ranks = np.random.default_rng(0).integers(_GOOD_CAPACITORS, size=(count, self._order))
            ranks[0] = 0
            return [self._integrators(sizer, own) | self._inverters(sizer) for own in ranks]
        return [self._with_gyrators(sizer, *arms) for arms in self._series_arms(sizer, count)]

    def _inverters(self, sizer: Sizer) -> Group:
        values: Group = {}
        for pair in self._equal_pairs():
            values |= dict.fromkeys(pair, sizer.best(dict.fromkeys(pair, 1.0), pair[0])[pair[0]])
        return values

    def _integrators(self, sizer: Sizer, ranks: Array) -> Group:
        """Each capacitor is free, as its own resistors set the time constants."""
        # The first element of a long ladder is small, and peaks well above the edge.
        ratios = np.append(np.linspace(0, 1.2, 40 * self._order), np.geomspace(1.2, 20, 60))
        omegas = ratios * self._omega
        seconds = leapfrog.time_constants(self._ladder.with_gain(self._own_gain()), omegas)
        values: Group = {}
        capacitors: list[float] = []
        for each, rank in zip(leapfrog.integrators(self._order), ranks, strict=True):
            group = {
                name: seconds[name] for name in (each.forward, each.damping, each.back) if name
            }
            values |= sizer.best(group | {each.capacitor: 1.0}, each.capacitor, capacitors, rank)
            capacitors.append(values[each.capacitor])
        return values

    def _series_arms(self, sizer: Sizer, count: int) -> list[tuple[Group, float]]:
        """Sets of terminations and series capacitors, each with the impedance that it has.

        The capacitors share one impedance, so the sets are those whose ratios round best.
        """
        own = gyrator.parts(self._order)
        farads = 1 / self._ladder.element_values()[: self._order : 2]
        group = dict(zip(own.capacitors, farads.tolist(), strict=True))
        group |= {own.source: 1.0, own.load: self._load_ohm()}
        scaled, costs = sizer.choices(group, own.capacitors)
        rounded = nearest(self._available[CAPACITOR], scaled[:, : len(farads)])
        for column, name in enumerate(own.capacitors):
            if name in sizer.pins:
                rounded[:, column] = sizer.pins[name]
        log_ohms = np.log(farads / rounded)
        ranked = np.argsort(costs + _RATIO_ERROR_COST * log_ohms.std(axis=1), kind="stable")
        distinct = {tuple(rounded[row].tolist()): math.exp(log_ohms[row].mean()) for row in ranked}
        found = []
        for capacitors, ohms in list(distinct.items())[:count]:
            ends = {own.source: ohms, own.load: ohms * self._load_ohm()}
            found.append((dict(zip(own.capacitors, capacitors, strict=True)) | ends, ohms))
        return found

    def _with_gyrators(self, sizer: Sizer, arms: Group, ohms: float) -> Group:
        """Each feed resistor is the inductor's reactance at the edge.

        The grounded resistor is then the capacitor's. There one op-amp swings √2 times as far as
        the inductor, and the other 1 + fourth/grounded times at any frequency.
        """
        least, most = sizer.window
        sizer = sizer._replace(window=Window(least, min(most, _MOST_GROUNDED_OHM)))
        values, ratio = dict(arms), gyrator.quiet_ratio(self._spec.opamp_model.gbw_hz)
        inductances = ohms / self._ladder.element_values()[1 : self._order : 2]
        capacitors: list[float] = []
        for each, henries in zip(gyrator.parts(self._order).gyrators, inductances, strict=True):
            values[each.feed] = sizer.pins.get(each.feed, self._omega * henries)
            seconds = henries / values[each.feed]
            group = {each.grounded: seconds, each.capacitor: 1.0}
            group |= dict.fromkeys((each.third, each.fourth), ratio * seconds)
            sized = sizer.best(group, each.capacitor, capacitors)
            quiet = np.array(sized[each.fourth])
            pair = float(self._available[RESISTOR].neighbours(quiet)[-1])
            pair = sizer.pins.get(each.fourth, sizer.pins.get(each.third, pair))
            values |= sized | {each.third: pair, each.fourth: pair}
            capacitors.append(values[each.capacitor])
        return values
