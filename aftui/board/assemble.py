"""Builds the whole board around a filter's stages: coupling, bias, packages and decoupling.

It reads only the stages' netlists, so a new circuit needs no code here. The filter's parts keep
their references whatever is added: the others are numbered on from them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, islice

from aftui.board.bias import biased, blocks_dc_at_input, passes_dc
from aftui.board.coupling import Coupling, CouplingSizer
from aftui.board.sharing import Sharing
from aftui.board.support_values import SavedSupport, SupportParts, from_stock, support_tolerance
from aftui.circuit.assembly import Assembly, Chip
from aftui.circuit.block import Block
from aftui.circuit.chain import blocks_in_a_row
from aftui.circuit.elements import GROUND
from aftui.circuit.netlist import MID_RAIL, POSITIVE_RAIL, Netlist
from aftui.circuit.parts import Capacitor, OpAmp, Passive, by_reference
from aftui.circuit.stage import Stage
from aftui.circuit.template import Circuit
from aftui.requirements.verdict import Requirements
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, Stock
from aftui.topologies.support import (
    DECOUPLING,
    INPUT_CIRCUITS,
    OUTPUT_COUPLING,
    REFERENCE,
    SPARE,
)

# The divider draws 0.25 mA from 5 V, and a bias current of 500 nA moves it by 2.5 mV. With its
# capacitor it takes the supply's noise down from 3 Hz up.
_DIVIDER_OHMS, _DIVIDER_FARADS = 10e3, 10e-6
_DECOUPLING_FARADS, _BULK_FARADS = 100e-9, 10e-6  # what op-amps' data sheets commonly ask for
_BEFORE_FILTER, _AFTER_FILTER = "fin", "fout"  # the nets between the filter and its coupling


def assemble(
    requirements: Requirements,
    stages: Sequence[Stage],
    stock: Stock,
    saved: SavedSupport,
    sharing: Sharing | None,
) -> Assembly:
    """Without `sharing`, the op-amps are left as U1, U2 and so on, with no packages."""
    return _Assembler(requirements, stages, stock, saved, sharing).assembled()


class _Assembler:
    def __init__(
        self,
        requirements: Requirements,
        stages: Sequence[Stage],
        stock: Stock,
        saved: SavedSupport,
        sharing: Sharing | None,
    ) -> None:
        self._requirements, self._spec, self._stock = requirements, requirements.spec, stock
        self._sharing, self._around = sharing, self._spec.surroundings
        self._stages = (sharing or Sharing()).named(stages)
        self._parts = SupportParts(stages, self._spec, saved)
        filter_opamps = sum(stage.circuit.opamps for stage in stages)
        self._opamps = islice((sharing or Sharing()).references(), filter_opamps, None)

    def assembled(self) -> Assembly:
        around = self._around
        before = self._input_coupling() if self._needs_input_coupling else None
        after = self._output_coupling(before) if around.coupling == "ac" else None
        board = replace(self._in_a_row(before, after), power=around.power, supply_v=around.supply_v)
        if around.power == "single":
            board = self._on_one_supply(board)
        return self._with_packages(board, self._sharing) if self._sharing else board

    # Coupling.

    @property
    def _is_fed_around_ground(self) -> bool:
        if self._around.coupling == "auto":
            return not passes_dc(self._requirements.ideal)
        return self._around.coupling == "ac"

    @property
    def _needs_input_coupling(self) -> bool:
        on_one_supply = self._around.power == "single" and self._is_fed_around_ground
        must_block = on_one_supply or self._around.coupling == "ac"
        return must_block and not blocks_dc_at_input(self._in_a_row().signal_path)

    def _input_coupling(self) -> Stage:
        def netlist_with(coupling: Coupling) -> Netlist:
            return self._in_a_row(_on_trial(coupling)).netlist

        coupling = self._saved_coupling(INPUT_CIRCUITS) or self._sizer().for_input(netlist_with)
        return self._stage(*coupling)

    def _output_coupling(self, before: Stage | None) -> Stage:
        def netlist_with(coupling: Coupling) -> Netlist:
            return self._in_a_row(before, _on_trial(coupling)).netlist

        saved = self._saved_coupling([OUTPUT_COUPLING])
        return self._stage(*(saved or self._sizer(before).for_output(netlist_with)))

    def _saved_coupling(self, circuits: Sequence[Circuit]) -> Coupling | None:
        for circuit in circuits:
            if parts := self._parts.saved.get(circuit.name):
                return Coupling(circuit, tuple(parts[n] for n in sorted(parts, key=by_reference)))
        return None

    def _sizer(self, before: Stage | None = None) -> CouplingSizer:
        return CouplingSizer(self._requirements, self._stock, self._in_a_row(before).netlist)

    def _in_a_row(self, before: Stage | None = None, after: Stage | None = None) -> Assembly:
        """The signal path alone, with every ground on ground."""
        around = self._around

        def tolerance_percent(part: Passive) -> float:
            return self._spec.tolerances.of(part.reference, part.kind)

        path = blocks_in_a_row(self._stages, tolerance_percent, around.source_ohm)
        if before:
            coupling = self._block(before, "input", path[0].input_net, _BEFORE_FILTER)
            path[:1] = [coupling, replace(path[0], input_net=_BEFORE_FILTER)]
        if after:
            coupling = self._block(after, "output", _AFTER_FILTER, path[-1].output_net)
            path[-1:] = [replace(path[-1], output_net=_AFTER_FILTER), coupling]
        return Assembly(tuple(path), around.source_ohm, around.load_ohm)

    # Bias.

    def _on_one_supply(self, board: Assembly) -> Assembly:
        path = board.signal_path
        last = next(block for block in reversed(path) if block.is_filter_stage)
        at_mid_rail = [last.output_net]
        if not self._is_fed_around_ground:
            at_mid_rail.append(path[0].input_net)
        ohms = from_stock(RESISTOR, _DIVIDER_OHMS, self._stock)
        farads = from_stock(CAPACITOR, _DIVIDER_FARADS, self._stock)
        reference = self._stage(REFERENCE, (ohms, ohms, farads))
        return replace(
            board,
            signal_path=tuple(biased(path, at_mid_rail)),
            input_v=0.0 if self._is_fed_around_ground else board.middle_v,
            reference=self._block(reference, "reference", POSITIVE_RAIL, MID_RAIL),
        )

    # Packages.

    def _with_packages(self, board: Assembly, sharing: Sharing) -> Assembly:
        used = {part.reference for part in board.parts if isinstance(part, OpAmp)}
        count = math.ceil(len(used) / sharing.sections_used)
        *at_chips, bulk = self._decoupling(board, count)
        chips = [Chip(f"U{n}", sharing.package, own) for n, own in enumerate(at_chips, 1)]
        # An open input would float to a rail or oscillate; a follower at mid-rail does neither.
        middle = MID_RAIL if board.reference else GROUND
        spares = [
            self._block(Stage(SPARE, (), (section,)), "spare", middle, f"spare{section.lower()}")
            for chip in chips
            for section in chip.sections
            if section not in used
        ]
        return replace(board, chips=tuple(chips), spares=tuple(spares), bulk=bulk)

    def _decoupling(self, board: Assembly, chip_count: int) -> list[tuple[Capacitor, ...]]:
        """For each chip and then for the whole board, a capacitor from each rail to ground."""
        rails = [net for net in board.rails if net != GROUND] if chip_count else []
        places = [_DECOUPLING_FARADS for _ in range(chip_count)] + [_BULK_FARADS]
        wanted = [from_stock(CAPACITOR, farads, self._stock) for farads in places for _ in rails]
        values = self._parts.take(DECOUPLING, [(CAPACITOR, farads) for farads in wanted])
        capacitors = []
        for (reference, farads), rail in zip(values.items(), cycle(rails)):
            part = Capacitor(reference, (rail, GROUND), farads)
            capacitors.append(replace(part, tolerance_percent=support_tolerance(self._spec, part)))
        return [
            tuple(capacitors[place * len(rails) : (place + 1) * len(rails)])
            for place in range(len(places))
        ]

    def _stage(self, circuit: Circuit, values: Sequence[float]) -> Stage:
        return self._parts.stage(circuit, values, list(islice(self._opamps, circuit.opamps)))

    def _block(self, stage: Stage, label: str, input_net: str, output_net: str) -> Block:
        tolerance_percent = partial(support_tolerance, self._spec)
        return Block(stage, label, input_net, output_net, f"{label}_", tolerance_percent)


def _on_trial(coupling: Coupling) -> Stage:
    """With references that no other part has, as it has not been given its own yet."""
    names = (f"{part.reference} on trial" for part in coupling.circuit.drawing.netlist.parts)
    return Stage(coupling.circuit, coupling.values, tuple(names))
