"""A board: what is soldered, the curve that it was aimed at, and the limits that it is held to."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from aftui.analysis.own_roots import own_response
from aftui.board.assemble import assemble
from aftui.board.sections import match_ladder, match_sections, order_of, section_made_by
from aftui.board.sharing import Sharing
from aftui.board.support_values import SavedSupport
from aftui.circuit.assembly import Assembly
from aftui.circuit.block import Block
from aftui.circuit.chain import Chain
from aftui.circuit.parts import Passive, by_reference
from aftui.circuit.stage import Stage
from aftui.requirements.verdict import Requirements
from aftui.response.ideal import IdealResponse
from aftui.response.own import OwnResponse
from aftui.response.section import Section
from aftui.spec.aim import Aim
from aftui.spec.model import Spec
from aftui.spec.packages import SINGLE
from aftui.spec.part_kinds import Stock
from aftui.spec.series import in_series


@dataclass(frozen=True, eq=False)
class Board:
    requirements: Requirements
    stages: tuple[Stage, ...]
    stock: Stock = field(default_factory=Stock)
    aim: Aim | None = None  # None where nothing is asked, and for a user's netlist
    parts_are_kept: bool = False  # whether they were saved or typed in, and not chosen just now
    saved_support: SavedSupport = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", (self._sharing or Sharing()).named(self.stages))

    def __reduce__(self) -> tuple[object, ...]:
        """Pickles without what is cached, which can be worked out again."""
        rest = (self.stages, self.stock, self.aim, self.parts_are_kept, self.saved_support)
        return _rebuilt, (self.spec, self.ideal.sections, *rest)

    def held_to(self, spec: Spec) -> "Board":
        """The same filter and the same ideal curve, under another spec."""
        return replace(self, requirements=Requirements(self.ideal.under(spec)))

    @property
    def spec(self) -> Spec:
        return self.requirements.spec

    @property
    def ideal(self) -> IdealResponse:
        return self.requirements.ideal

    @property
    def order_aimed_at(self) -> int | None:
        """None for a response that has its own."""
        return self.aim.order if self.aim else None

    @property
    def can_be_redesigned(self) -> bool:
        """Not a user's netlist, nor stages of which nothing is asked."""
        return self.aim is not None

    # What is on it.

    @property
    def _sharing(self) -> Sharing | None:
        return Sharing(package) if (package := self.spec.surroundings.package) else None

    @cached_property
    def assembly(self) -> Assembly:
        """The stages, and all that the spec has built around them."""
        return assemble(
            self.requirements, self.stages, self.stock, self.saved_support, self._sharing
        )

    @cached_property
    def powered_assembly(self) -> Assembly:
        """The same; but on a split supply if it has none, for a sheet that must show one.

        Op-amps that are not shared out keep their numbers, so each then has a package to itself.
        """
        if self.spec.power != "none":
            return self.assembly
        sharing = self._sharing or Sharing(self.spec.opamp_model.package or SINGLE, one_each=True)
        requirements = Requirements(self.ideal.under(self.spec.but(power="split")))
        return assemble(requirements, self.stages, self.stock, self.saved_support, sharing)

    @property
    def netlist(self) -> Chain:
        """What is analysed."""
        return self.assembly.netlist

    @cached_property
    def passives(self) -> list[Passive]:
        """All the resistors and then all the capacitors, by number."""
        parts = (part for part in self.assembly.parts if isinstance(part, Passive))
        return sorted(parts, key=lambda part: by_reference(part.reference))

    @cached_property
    def filter_passives(self) -> list[Passive]:
        """Without those for coupling, bias and decoupling."""
        own = {reference for stage in self.stages for reference in stage.parts}
        return [part for part in self.passives if part.reference in own]

    @property
    def support_passives(self) -> list[Passive]:
        return [part for part in self.passives if part not in self.filter_passives]

    def passive(self, reference: str) -> Passive:
        return next(part for part in self.passives if part.reference == reference)

    @property
    def order(self) -> int:
        return order_of(self.stages)

    @property
    def filter_sections(self) -> tuple[Section, ...]:
        """Those that tell how fast the filter is."""
        return self.ideal.sections

    @property
    def q_times_f0_hz(self) -> float:
        """Of the section that asks most of an op-amp's bandwidth."""
        return max((section.q or 1) * section.f0_hz for section in self.filter_sections)

    @property
    def opamp_count(self) -> int:
        return len(self.netlist.opamps)

    def block_of(self, opamp: str) -> Block | None:
        """None in a user's netlist, which has no blocks."""
        return self.assembly.block_of(opamp)

    def block_label(self, opamp: str) -> str:
        block = self.block_of(opamp)
        return block.label if block else ""

    def origin(self, part: Passive) -> str:
        """Where a part's value comes from: pinned, stock, a series, exact, or typed in."""
        series, stocked = self.spec.offers[part.kind].series, self.stock.values.get(part.kind, ())
        if math.isclose(dict(self.spec.pin).get(part.reference, 0), part.value):
            return "pinned"
        if part not in self.filter_passives and part.value not in stocked:
            return "E3" if in_series(part.value, "E3") else "typed"
        if stocked:
            return "stock"
        return series if series == "exact" or in_series(part.value, series) else "typed"

    # The sections that its parts make, with ideal op-amps.

    @cached_property
    def own(self) -> OwnResponse:
        """The roots of the whole circuit, with its source, its load and any coupling."""
        return own_response(self.netlist, self.spec)

    @cached_property
    def stage_sections(self) -> list[Section]:
        """What each stage is with ideal op-amps, and with any source or load that it absorbs."""
        stages = list(self.stages)
        stages[0] = stages[0].terminated(source_ohm=self.spec.source_resistance)
        stages[-1] = stages[-1].terminated(load_ohm=self.spec.load_resistance)
        return [section_made_by(stage) for stage in stages]

    @property
    def inverting(self) -> bool:
        return sum(section.inverts for section in self.stage_sections) % 2 == 1

    @cached_property
    def built_sections(self) -> list[tuple[int, Section] | None]:
        """For each ideal section: the index of the stage that builds it, and what that makes."""
        for index, stage in enumerate(self.stages):
            if stage.circuit.is_ladder and self.stage_sections[index].order == self.order:
                matches = match_ladder(self.ideal.sections, self.stage_sections[index])
                return [(index, match) if match else None for match in matches]
        return match_sections(self.ideal.sections, self.stage_sections)


def _rebuilt(spec: Spec, sections: tuple[Section, ...], *rest: Any) -> Board:
    return Board(Requirements(IdealResponse(spec, sections)), *rest)
