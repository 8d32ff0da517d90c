"""A board: stages with their parts, held to a spec. Each figure is worked out when first asked."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from aftui.analysis.analyse import analyse
from aftui.analysis.eigenvalues import nearly_dc
from aftui.analysis.figures import Figures, figures, half_power_hz
from aftui.analysis.levels import Headroom, least_input_ohm, levels
from aftui.analysis.noise import Noise, output_noise
from aftui.analysis.offset import Offset, input_rooms_v, offsets, saturates
from aftui.analysis.own_roots import own_response
from aftui.analysis.response import CircuitResponse
from aftui.analysis.ringing import Resonance, worst_resonance, worst_with_ordinary_opamps
from aftui.analysis.time_response import Step, TimeResponse, step_figures, time_response
from aftui.board.assemble import assemble
from aftui.board.sections import match_ladder, match_sections, order_of, section_made_by
from aftui.board.sharing import Sharing
from aftui.board.support_values import SavedSupport
from aftui.circuit.assembly import Assembly
from aftui.circuit.block import Block
from aftui.circuit.chain import Chain
from aftui.circuit.netlist import Port
from aftui.circuit.parts import Passive, by_reference
from aftui.circuit.stage import Stage
from aftui.progress import Progress, no_progress
from aftui.requirements import bandwidth
from aftui.requirements.monte_carlo import Spread, monte_carlo
from aftui.requirements.sensitivity import Sensitivity, sensitivities
from aftui.requirements.shift import Shift, shift_of
from aftui.requirements.verdict import Requirements, Verdict
from aftui.response.ideal import IdealResponse
from aftui.response.own import OwnResponse
from aftui.response.section import Section
from aftui.spec.model import Spec
from aftui.spec.opamps import IDEAL, OpAmpModel, with_gaps_filled
from aftui.spec.packages import SINGLE
from aftui.spec.part_kinds import Stock
from aftui.spec.presets import PRESETS
from aftui.spec.series import in_series

# A stage needs an open-loop gain well above Q² times its own. From here up, the gain of 1e9 that
# a simulator gives an ideal op-amp shows in the fifth digit.
_DEMAND_WHERE_GAIN_MATTERS = 1e4
# An oscillator or an integrator. The simulator's gain would lend it a damping that it lacks.
_NO_DAMPING = 1e24


@dataclass(frozen=True, eq=False)
class Board:
    requirements: Requirements
    stages: tuple[Stage, ...]
    stock: Stock = field(default_factory=Stock)
    parts_are_kept: bool = False  # whether they were saved or typed in, and not chosen just now
    saved_support: SavedSupport = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", (self._sharing or Sharing()).named(self.stages))

    def __reduce__(self) -> tuple[object, ...]:
        """Pickles without the figures, which are large and can be worked out again."""
        rest = (self.stages, self.stock, self.parts_are_kept, self.saved_support)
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
    def can_be_redesigned(self) -> bool:
        """Not a user's netlist, nor stages of which nothing is asked."""
        return bool(self.stages) and self.spec.asks_for_a_filter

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
    def _filter_sections(self) -> tuple[Section, ...]:
        """Those that tell how fast the filter is."""
        return self.ideal.sections

    @property
    def q_times_f0_hz(self) -> float:
        """Of the section that asks most of an op-amp's bandwidth."""
        return max((section.q or 1) * section.f0_hz for section in self._filter_sections)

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

    # What it does with ideal op-amps.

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

    @cached_property
    def ideal_opamp_verdict(self) -> Verdict:
        if self.spec.opamp_model.is_ideal:
            return self.verdict
        return self.requirements.judge(self._analysed_with(IDEAL))

    def _analysed_with(self, opamp: OpAmpModel) -> CircuitResponse:
        if opamp.has_ideal_gain:
            demand = max(map(_gain_demand, self.stage_sections))
            opamp = replace(opamp, gain_matters=_DEMAND_WHERE_GAIN_MATTERS < demand < _NO_DAMPING)
        return analyse(self.netlist, opamp)

    # What it does with the spec's op-amp.

    @cached_property
    def circuit(self) -> CircuitResponse:
        return self._analysed_with(self.spec.opamp_model)

    @cached_property
    def verdict(self) -> Verdict:
        return self.requirements.judge(self.circuit)

    @property
    def meets_spec(self) -> bool:
        return self.verdict.passes and not self.saturates

    @property
    def suits_its_supply(self) -> bool:
        takes_it = not self.opamp_count or self.spec.opamp_model.takes_its_supply
        return takes_it and not self.opamps_out_of_input_range

    @cached_property
    def opamps_out_of_input_range(self) -> list[str]:
        """Those whose inputs the DC error alone can take out of their common-mode range."""
        opamp = self.spec.opamp_model
        if self.saturates or not opamp.takes_the_middle:
            return []  # then the fault is a greater one
        rooms_v = input_rooms_v(self.netlist, opamp, self.offsets)
        return [reference for reference, room_v in rooms_v.items() if room_v <= 0]

    @cached_property
    def offsets(self) -> dict[Port, Offset]:
        return offsets(self.netlist, self.spec.opamp_model)

    @property
    def offset_v(self) -> float:
        return self.offsets[self.netlist.output].volts

    @cached_property
    def saturates(self) -> bool:
        return saturates(self.netlist, self.spec.opamp_model)

    @property
    def resonance_is_assumed(self) -> bool:
        """Whether `resonance` is for an ordinary op-amp, as the spec's own could show none."""
        return self.spec.opamp_model.has_ideal_gain and self.verdict.stable

    @cached_property
    def resonance(self) -> Resonance | None:
        """The worst that rings or oscillates, if any does."""
        if self.resonance_is_assumed:
            sections = self._filter_sections
            return worst_with_ordinary_opamps(self.netlist, sections, self.q_times_f0_hz)
        return worst_resonance(self.netlist, self.circuit.opamp, self._filter_sections)

    @property
    def rings(self) -> bool:
        """Whether anything rings or oscillates with the spec's own op-amp."""
        return not self.resonance_is_assumed and self.resonance is not None

    @cached_property
    def rests_on_unknown_figures(self) -> bool:
        """Whether it passes with its preset only because an unknown figure is taken as ideal."""
        opamp = self.spec.opamp_model
        filled = with_gaps_filled(opamp)
        if self.spec.opamp not in PRESETS or filled == opamp or self.rings or not self.meets_spec:
            return False
        if not self.requirements.judge(analyse(self.netlist, filled)).passes:
            return True
        return worst_resonance(self.netlist, filled, self._filter_sections) is not None

    @cached_property
    def min_input_ohm(self) -> float:
        return least_input_ohm(self.circuit, self.ideal.signal_bands)

    @cached_property
    def figures(self) -> Figures:
        return figures(self.circuit, self.ideal)

    @cached_property
    def half_power_hz(self) -> tuple[float, ...]:
        """As in `figures`, for when the others are not needed."""
        return half_power_hz(self.circuit, self.ideal.span)

    @cached_property
    def time_response(self) -> TimeResponse:
        return time_response(self.circuit, self.spec.settling_band)

    @cached_property
    def step(self) -> Step:
        return step_figures(self.circuit, self.spec.settling_band)

    @cached_property
    def noise(self) -> Noise:
        return output_noise(self.circuit, self.spec.noise_band or self.ideal.span)

    @cached_property
    def headroom(self) -> Headroom | None:
        """None for a board with no op-amp."""
        if not self.netlist.opamps:
            return None
        found = levels(self.circuit, self.ideal.span, self.ideal.signal_bands, self.offsets)
        return Headroom(found, self.spec.signal or 1.0, self.spec.opamp_model)

    @property
    def input_range_v(self) -> tuple[float, float]:
        """The volts between which a sine at the input fits. Infinite with no op-amp."""
        peak_v = self.headroom.fitting_input_v if self.headroom else math.inf
        return self.assembly.input_v - peak_v, self.assembly.input_v + peak_v

    @property
    def dc_gain(self) -> float:
        s = np.array([nearly_dc(self.netlist, self.circuit.opamp) + 0j])
        return float(abs(self.circuit.at(s)[0]))

    @cached_property
    def shift(self) -> Shift | None:
        """How far the curve has moved in frequency, if that alone makes it miss."""
        return shift_of(self.requirements, self.circuit)

    @cached_property
    def min_gbw_hz(self) -> float | None:
        return bandwidth.min_gbw_hz(self.requirements, self.netlist)

    @cached_property
    def sensitivities(self) -> list[Sensitivity]:
        return sensitivities(self.requirements, self.netlist)

    def monte_carlo(self, runs: int, seed: int, progress: Progress = no_progress) -> Spread:
        return monte_carlo(self.requirements, self.netlist, runs, seed, progress)


def _gain_demand(section: Section) -> float:
    q = max(section.q or 0, 1)
    return q * q * max(section.gain, 1)  # a power would overflow for a section with no damping


def _rebuilt(spec: Spec, sections: tuple[Section, ...], *rest: Any) -> Board:
    return Board(Requirements(IdealResponse(spec, sections)), *rest)
