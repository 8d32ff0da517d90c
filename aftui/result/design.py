"""A design: the board, and what the user is told about it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import overload

import numpy as np

from aftui.assessment.assessment import Assessment
from aftui.assessment.figures import Figures
from aftui.board.board import Board
from aftui.circuit.stage import Stage
from aftui.errors import AftuiError, quoted
from aftui.progress import Progress, no_progress
from aftui.requirements.sampler import FEWEST_RUNS_FOR_A_YIELD, QUICK, Tally
from aftui.response.section import Array, Section
from aftui.result.advice import advice, needs_advice
from aftui.result.finding import Finding, note, warning
from aftui.result.findings import findings
from aftui.result.search_notes import yield_cure
from aftui.result.yields import (
    gain_strays,
    is_textbook,
    is_too_low,
    stray_gain_text,
    too_few_runs,
    yield_findings,
)
from aftui.spec.model import Spec


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A filter with its parts, as `design` and `load` return it."""

    # These fields serve the views and the exports; they are not public API.
    assessment: Assessment
    built_by: Spec | None = None  # options that give this board at once, if its spec took a search
    notes: tuple[Finding, ...] = ()  # on how the design came about; they lead the findings
    spread: Tally | None = None  # the Monte Carlo result, if one was asked for
    # Trying remedies takes a while, so the app does it in the background and puts the result here.
    advice: tuple[Finding, ...] | None = None
    # The app shows the plot first. Until it clears this, nothing is said of the yield.
    awaits_yield: bool = False
    # Whether it answers "what does this circuit do?", with its own roots in place of the ideal.
    is_as_found: bool = False
    reading_notes: tuple[str, ...] = ()  # on how a netlist was read; they end the findings

    @property
    def board(self) -> Board:
        return self.assessment.board

    @property
    def figures(self) -> Figures:
        return self.assessment.figures

    @property
    def spec(self) -> Spec:
        return self.board.spec

    @property
    def meets_spec(self) -> bool:
        return self.assessment.meets_spec

    @property
    def sections(self) -> tuple[Section, ...]:
        """Those that the tables and the JSON list."""
        curve = self.board.own if self.is_as_found else self.board.ideal
        return tuple(section for section in curve.sections if section.poles or section.zeros)

    @property
    def sections_in_signal_order(self) -> list[Section]:
        """The stages of a chain may stand in another order than its sections were typed in."""
        matches = self.board.built_sections if self.spec.section and not self.is_as_found else []
        places = [match[0] for match in matches if match]
        if len(places) != len(self.sections):
            return list(self.sections)
        return [self.sections[index] for index in np.argsort(places, kind="stable")]

    @property
    def order(self) -> int:
        return self.board.order

    @property
    def inverting(self) -> bool:
        return self.board.inverting

    @property
    def parts(self) -> dict[str, float]:
        """Ohms and farads, by reference."""
        return {part.reference: part.value for part in self.board.passives}

    @property
    def tally(self) -> Tally:
        """The one yield that is stated: the Monte Carlo's if its runs are enough, or a sample's."""
        if self.spread and self.spread.runs >= FEWEST_RUNS_FOR_A_YIELD:
            return self.spread
        return self.assessment.count(QUICK)

    @property
    def meets_yield(self) -> bool | None:
        """Whether `target-yield` is reached; None without one."""
        target = self.spec.target_yield
        return None if target is None else self.tally.yield_percent >= target

    @property
    def yield_is_too_low(self) -> bool:
        if self.awaits_yield or not self.spec.asks_for_a_filter:
            return False
        return is_too_low(self.spec, self.tally)

    @property
    def gain_strays(self) -> bool:
        """Whether a textbook design's boards are so far off that their edges mean little."""
        if self.awaits_yield or not (is_textbook(self.spec) and self.meets_spec):
            return False
        return gain_strays(self.figures.most_boards, self.assessment.verdict.gain_db)

    @property
    def needs_advice(self) -> bool:
        return needs_advice(self.assessment) or self._needs_a_cure

    @property
    def _needs_a_cure(self) -> bool:
        return self.yield_is_too_low and self.meets_spec and not self.assessment.resonance

    def seek_advice(self, progress: Progress = no_progress) -> tuple[Finding, ...]:
        """What would mend a miss, or raise a low yield. Each remedy is tried, which takes time."""
        if not self._needs_a_cure:
            return tuple(advice(self.assessment, progress))
        present = self.assessment.under(self.built_by or self.spec)
        return tuple(yield_cure(present, self.spec, self.tally.yield_percent, progress))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        remedies = list(self.seek_advice() if self.advice is None else self.advice)
        cures = [finding for finding in remedies if finding.code == "yield-cure"]
        remedies = [finding for finding in remedies if finding not in cures]
        on_the_yield = []
        if self.gain_strays:
            on_the_yield.append(warning("detuned", stray_gain_text(self.figures.most_boards)))
        if not self.awaits_yield:
            cure = cures[0].remedy if cures else None
            on_the_yield += [*yield_findings(self.assessment, self.tally, cure), *cures]
            if self.spec.runs and self.spread and self.spread is not self.tally:
                on_the_yield.append(too_few_runs(self.spread, self.tally))
        on_reading = (note("netlist-read", text) for text in self.reading_notes)
        return (*self.notes, *findings(self.assessment, remedies, on_the_yield), *on_reading)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(finding.text for finding in self.findings)

    @overload
    def response(self, frequencies_hz: float) -> complex: ...
    @overload
    def response(self, frequencies_hz: Iterable[float]) -> Array: ...
    def response(self, frequencies_hz: float | Iterable[float]) -> complex | Array:
        """The complex gain of the circuit as built, with its op-amp.

        One frequency gives one number, and an array gives an array of the same shape.
        """
        frequencies = _as_frequencies(frequencies_hz)
        gains = self.assessment.circuit.response(frequencies.ravel()).reshape(frequencies.shape)
        return gains if gains.ndim else complex(gains)

    def __repr__(self) -> str:
        verdict = "meets" if self.meets_spec else "misses"
        return f"<Design of order {self.order} that {verdict} {self.spec!r}>"

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self.board.stages

    def noting(self, *notes: Finding) -> "Design":
        return replace(self, notes=(*self.notes, *notes))


def _as_frequencies(given: object) -> Array:
    if isinstance(given, Iterable) and not isinstance(given, np.ndarray | str | bytes):
        given = list(given)
    with suppress(TypeError, ValueError):
        if not np.iscomplexobj(np.asarray(given)):
            frequencies = np.asarray(given, float)
            if np.isfinite(frequencies).all():
                return frequencies
    raise AftuiError(
        f"frequencies_hz: {quoted(given)} is not a number of hertz, or an array of them"
    )
