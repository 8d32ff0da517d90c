"""A board that is given as a netlist. It has no stages, and nothing is built around it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from aftui.board.board import Board
from aftui.circuit.assembly import Assembly
from aftui.circuit.chain import Chain
from aftui.circuit.netlist import AFTER_SOURCE, INPUT, Netlist
from aftui.circuit.parts import Part, Passive, by_reference
from aftui.response.section import Section
from aftui.spec.model import Spec

# A real zero this near to a real pole bends the curve by under 0.5 dB. Such a pair is what is left
# of a twin-T's third pole, and is not counted in the order.
_NEARLY_CANCELLED = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class NetlistBoard(Board):
    given: Netlist  # as the file has it
    changed_values: Mapping[str, float] = field(default_factory=dict)  # by reference

    @cached_property
    def assembly(self) -> Assembly:
        return Assembly(signal_path=())

    @cached_property
    def netlist(self) -> Chain:
        return netlist_under(self.spec, self.given, self.changed_values)

    @cached_property
    def passives(self) -> list[Passive]:
        return sorted(self.netlist.passives, key=lambda part: by_reference(part.reference))

    def origin(self, part: Passive) -> str:
        return "given" if part.value == self.given.passive(part.reference).value else "typed"

    @property
    def order(self) -> int:
        zeros = [zero for zero in self.own.zeros if zero and not zero.imag]
        order = 0
        for pole in self.own.poles:
            near = [zero for zero in zeros if abs(zero - pole) < _NEARLY_CANCELLED * abs(pole)]
            if near:
                zeros.remove(near[0])
            else:
                order += 1
        return order

    @cached_property
    def stage_sections(self) -> list[Section]:
        return list(self.own.sections)

    @cached_property
    def built_sections(self) -> list[tuple[int, Section] | None]:
        return [None for _ in self.ideal.sections]

    @property
    def filter_sections(self) -> tuple[Section, ...]:
        return self.own.sections


def netlist_under(spec: Spec, given: Netlist, changed_values: Mapping[str, float]) -> Chain:
    """With the spec's tolerances. Its source and load, if it has any, replace the netlist's own."""
    renamed = {}
    if spec.source_resistance and not given.source_ohm:
        renamed = {INPUT: AFTER_SOURCE, AFTER_SOURCE: f"{AFTER_SOURCE}_own"}

    def placed(part: Part) -> Part:
        nets = tuple(renamed.get(net, net) for net in part.nets)
        if not isinstance(part, Passive):
            return replace(part, nets=nets)
        value = changed_values.get(part.reference, part.value)
        percent = spec.tolerances.of(part.reference.upper(), part.kind)
        return replace(part, nets=nets, value=value, tolerance_percent=percent)

    return Chain(
        tuple(map(placed, given.parts)),
        stages=(),
        source_ohm=spec.source_resistance or given.source_ohm,
        load_ohm=spec.load_resistance or given.load_ohm,
    )
