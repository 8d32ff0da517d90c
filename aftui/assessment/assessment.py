"""The one judge of whether a board works: its limits, its damping, its rails and its yield."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from aftui.analysis.analyse import analyse
from aftui.analysis.offset import input_rooms_v, saturates
from aftui.analysis.response import CircuitResponse
from aftui.analysis.ringing import Resonance, worst_resonance, worst_with_ordinary_opamps
from aftui.assessment.figures import Figures
from aftui.board.board import Board
from aftui.progress import Progress, no_progress
from aftui.requirements.grid import FrequencyGrid
from aftui.requirements.sampler import Sampling, Tally, count_boards
from aftui.requirements.verdict import Verdict
from aftui.response.section import Section
from aftui.spec.model import Spec
from aftui.spec.opamps import IDEAL, OpAmpModel, with_gaps_filled
from aftui.spec.options import TOLERANCE_OPTIONS

# A stage needs an open-loop gain well above Q² times its own. From here up, the gain of 1e9 that
# a simulator gives an ideal op-amp shows in the fifth digit.
_DEMAND_WHERE_GAIN_MATTERS = 1e4
# An oscillator or an integrator. The simulator's gain would lend it a damping that it lacks.
_NO_DAMPING = 1e24
# Around where a real op-amp brings a curve nearest to a limit; tolerances move that about so far.
_BESIDE_THE_WORST = np.array([0.96, 0.98, 1, 1.02, 1.04])
# These say how a board was sought, or how its parts spread. They leave its nominal circuit alone.
_NOT_NOMINAL = {*TOLERANCE_OPTIONS, "centring", "target_yield"}
_FIGURES_FOR_A_LIMIT = {
    "noise": {"opamp-noise": "noise_v_per_root_hz"},
    "offset": {"offset-voltage": "offset_v", "bias-current": "bias_a"},
}


@dataclass(frozen=True, eq=False)
class Assessment:
    """Each result is worked out when it is first asked for, so a caller pays for what it reads."""

    board: Board
    alike: "Assessment | None" = None  # of the same nominal circuit, whose results serve here too
    _tallies: dict[Sampling, Tally] = field(default_factory=dict, init=False, repr=False)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickles without the results, which are large and can be worked out again."""
        return Assessment, (self.board,)

    @property
    def spec(self) -> Spec:
        return self.board.spec

    def under(self, spec: Spec) -> "Assessment":
        """Of the same parts, held to another spec."""
        changed = spec.differences_from(self.spec)
        if not changed:
            return self
        alike = (self.alike or self) if changed <= _NOT_NOMINAL else None
        return Assessment(self.board.held_to(spec), alike)

    # The answers.

    @property
    def meets_spec(self) -> bool:
        """With nominal parts: it is stable, keeps its limits, and can run on its supply."""
        return self.verdict.passes and not self.faults

    @property
    def faults(self) -> list[str]:
        """What keeps every board from working, whatever its curve."""
        return self.faults_at_dc + ["polarity"] * self.has_wrong_polarity

    @property
    def has_wrong_polarity(self) -> bool:
        polarity = self.spec.polarity
        return polarity != "any" and self.board.inverting != (polarity == "inverting")

    @property
    def works(self) -> bool:
        """Whether it meets the spec, and nothing is known to put that in doubt."""
        return self.meets_spec and not self.resonance and not self.rests_on_unknown_figures

    def count(self, sampling: Sampling, progress: Progress = no_progress) -> Tally:
        """How many random boards meet the spec."""
        if sampling not in self._tallies:
            requirements, grid = self.board.requirements, self.grid(sampling.density)
            tally = count_boards(requirements, self.circuit, grid, sampling, progress)
            if faults := dict.fromkeys(self.faults, tally.runs):
                tally = replace(tally, passed=0, failures=faults | tally.failures)
            self._tallies[sampling] = tally
        return self._tallies[sampling]

    @cached_property
    def figures(self) -> Figures:
        return Figures(self.board, self.circuit)

    # The limits.

    @cached_property
    def circuit(self) -> CircuitResponse:
        return self._analysed_with(self.spec.opamp_model)

    @cached_property
    def verdict(self) -> Verdict:
        return self.alike.verdict if self.alike else self.board.requirements.judge(self.circuit)

    @cached_property
    def ideal_opamp_verdict(self) -> Verdict:
        """It tells the parts' share in a miss from the op-amp's."""
        if self.alike:
            return self.alike.ideal_opamp_verdict
        if self.spec.opamp_model.is_ideal:
            return self.verdict
        return self.board.requirements.judge(self._analysed_with(IDEAL))

    def grid(self, density: float) -> FrequencyGrid:
        """For many boards. A real op-amp can bend the curve where the ideal one has no sample."""
        grid = self.board.requirements.grid(density)
        if self.spec.opamp_model.is_ideal:
            return grid
        worst_hz = [check.at_hz for check in self.verdict.checks]
        return grid.including(np.outer(worst_hz, _BESIDE_THE_WORST).ravel())

    def _analysed_with(self, opamp: OpAmpModel) -> CircuitResponse:
        if opamp.has_ideal_gain:
            demand = max(map(_gain_demand, self.board.stage_sections))
            opamp = replace(opamp, gain_matters=_DEMAND_WHERE_GAIN_MATTERS < demand < _NO_DAMPING)
        return analyse(self.board.netlist, opamp)

    # The damping.

    @property
    def resonance_is_assumed(self) -> bool:
        """Whether `resonance` is for an ordinary op-amp, as the spec's own could show none."""
        return self.spec.opamp_model.has_ideal_gain and self.verdict.stable

    @cached_property
    def resonance(self) -> Resonance | None:
        """The worst that rings or oscillates, if any does."""
        if self.alike:
            return self.alike.resonance
        netlist, sections = self.board.netlist, self.board.filter_sections
        if self.resonance_is_assumed:
            return worst_with_ordinary_opamps(netlist, sections, self.board.q_times_f0_hz)
        return worst_resonance(netlist, self.circuit.opamp, sections)

    @property
    def rings(self) -> bool:
        """Whether anything rings or oscillates with the spec's own op-amp."""
        return not self.resonance_is_assumed and self.resonance is not None

    @property
    def rests_on_unknown_figures(self) -> bool:
        """Whether it passes with its preset only because an unknown figure is taken as ideal."""
        is_preset = self.spec.opamp != "ideal"
        is_at_stake = is_preset and self.meets_spec and not self.rings
        if is_at_stake and self.figures_that_limits_lack:
            return True
        return is_at_stake and (self.alike or self).fails_with_usual_figures

    @property
    def figures_that_limits_lack(self) -> dict[str, list[str]]:
        """By each limit's text: the flags of the op-amp's unknown figures that it depends on."""
        opamp, lacking = self.spec.opamp_model, {}
        for limit in self.spec.limit if self.board.opamp_count else ():
            needed = _FIGURES_FOR_A_LIMIT.get(limit.figure, {})
            if unknown := [flag for flag in needed if getattr(opamp, needed[flag]) is None]:
                lacking[limit.text] = unknown
        return lacking

    @cached_property
    def fails_with_usual_figures(self) -> bool:
        board, filled = self.board, with_gaps_filled(self.spec.opamp_model)
        if filled == self.spec.opamp_model:
            return False
        if not board.requirements.judge(analyse(board.netlist, filled)).passes:
            return True
        return worst_resonance(board.netlist, filled, board.filter_sections) is not None

    # The rails.

    @property
    def faults_at_dc(self) -> list[str]:
        has_fault = {"saturation": self.saturates, "supply": not self.suits_its_supply}
        return [name for name in has_fault if has_fault[name]]

    @cached_property
    def saturates(self) -> bool:
        return saturates(self.board.netlist, self.spec.opamp_model, self.figures.offsets)

    @property
    def suits_its_supply(self) -> bool:
        takes_it = not self.board.opamp_count or self.spec.opamp_model.takes_its_supply
        return takes_it and not self.opamps_out_of_input_range

    @cached_property
    def opamps_out_of_input_range(self) -> list[str]:
        """Those whose inputs the DC error alone can take out of their common-mode range."""
        opamp = self.spec.opamp_model
        if self.saturates or not opamp.takes_the_middle:
            return []  # then the fault is a greater one
        rooms_v = input_rooms_v(self.board.netlist, opamp, self.figures.offsets)
        return [reference for reference, room_v in rooms_v.items() if room_v <= 0]


def _gain_demand(section: Section) -> float:
    q = max(section.q or 0, 1)
    return q * q * max(section.gain, 1)  # a power would overflow for a section with no damping
