"""Keeps the design in step with the document, in the background."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from textual.dom import DOMNode

from aftui.errors import AftuiError, SpecError
from aftui.progress import Progress
from aftui.tui.background_worker import BackgroundWorker
from aftui.tui.document import Document
from aftui.tui.form_errors import StillTyping, labelled
from aftui.tui.recovery import Recovery
from aftui.tui.state import State
from aftui.tui.typing_pause import pause_s

if TYPE_CHECKING:
    from aftui.result.design import Design

DEFAULT_RUNS = 2000
_RECOVERY_DELAY_S = 0.1
_PLOT_FIRST_S = 0.03  # about what a plot takes to draw; till then the yield leaves it the processor


def _precomputed(design: Design) -> Design:
    """With what the screen always needs worked out here, off the main thread."""
    from aftui.result.yields import is_textbook

    _ = design.assessment.verdict, design.board.built_sections, design.warnings
    if design.is_as_found:
        _ = design.board.own.kind, design.figures.half_power_hz
    if not design.awaits_yield and (design.spread or is_textbook(design.spec)):
        _ = design.figures.most_boards
    return design


class Designer:
    def __init__(
        self,
        node: DOMNode,
        document: Document,
        on_change: Callable[[], None],
        preload: Callable[[], None],
        report_error: Callable[[Exception], AftuiError],
    ) -> None:
        """`node` owns the workers. `preload` runs before a design, to import what will show it."""
        self._preload = preload
        self.report_error = report_error  # for one that nobody foresaw
        self.document = document
        self.design: Design | None = None  # the last good one
        self.error: AftuiError | None = None
        self.parts_are_kept = False
        self.wants_runs = False  # even if the spec asks for none
        self._lacks_advice = False
        self.recovery = Recovery()
        self.recovery_failed = False
        self.changed = on_change
        self._recovery_timer: asyncio.TimerHandle | None = None
        self._typing_timer: asyncio.TimerHandle | None = None
        self._designing, self._sampling, self.analysing = (
            BackgroundWorker(node, group, on_change, report_error)
            for group in ("designing", "sampling", "analysing")
        )

    @property
    def state(self) -> State:
        return self.document.state

    @property
    def workers(self) -> tuple[BackgroundWorker, ...]:
        return self._designing, self._sampling, self.analysing

    @property
    def share_done(self) -> float | None:
        """Of work that has proved long."""
        return next(
            (worker.share_done for worker in self.workers if worker.share_done is not None), None
        )

    @property
    def is_designing(self) -> bool:
        return self._designing.is_busy

    @property
    def is_sampling(self) -> bool:
        return self._sampling.is_busy

    def change(self, state: State, typing_in: str | None = None) -> None:
        if not self.document.change(state, typing_in):
            return
        if typing_in:
            self._wait_for_rest_of_value(typing_in)
        else:
            self.restart()

    @property
    def is_typing(self) -> bool:
        return self._typing_timer is not None

    def _wait_for_rest_of_value(self, name: str) -> None:
        """Marks the results as out of date, and designs nothing until the keys pause."""
        self._stop_typing_timer()
        last_spec = self.design.spec if self.design else None
        pause = pause_s(name, self.state.texts.get(name, ""), last_spec)
        self._typing_timer = asyncio.get_running_loop().call_later(pause, self.restart)
        self._start_recovery_timer()
        self._designing.cancel()
        self._sampling.cancel()
        self.error = StillTyping("Typing… Enter takes the value now.")
        self.changed()

    def _stop_typing_timer(self) -> None:
        if self._typing_timer:
            self._typing_timer.cancel()
            self._typing_timer = None

    def finish_typing(self) -> None:
        if self.is_typing:
            self.restart()

    def open(self, document: Document) -> None:
        self.document = document
        self.restart()
        self.update_recovery_copy()
        if self.error and not self.is_designing:
            self.design = None  # it belongs to the document before
            self.changed()

    def update_recovery_copy(self) -> None:
        self._stop_recovery_timer()
        if (failed := not self.recovery.keep(self.document)) != self.recovery_failed:
            self.recovery_failed = failed
            self.changed()

    def discard_recovery_copy(self) -> None:
        self._stop_recovery_timer()
        self.recovery.clear()

    def _stop_recovery_timer(self) -> None:
        if self._recovery_timer:
            self._recovery_timer.cancel()
            self._recovery_timer = None

    def _start_recovery_timer(self) -> None:
        if self._recovery_timer is None:
            # A home folder on the network can be slow, and the plot must not wait for it.
            self._recovery_timer = asyncio.get_running_loop().call_later(
                _RECOVERY_DELAY_S, self.update_recovery_copy
            )

    def restart(self) -> None:
        if self.is_typing:
            self.error = StillTyping("Designing…")
        self._stop_typing_timer()
        self._start_recovery_timer()
        self._sampling.cancel()
        try:
            spec = self.state.spec()
        except SpecError as error:
            self._designing.cancel()
            self.error = labelled(error)
        else:
            kept, netlist = self.state.stages_for(spec), self.state.netlist
            aim = self.state.kept.aim if self.state.kept else None

            def work(progress: Progress) -> Design:
                from aftui import api

                self._preload()
                # The plot must not wait for the yield or for remedies; `sample` adds them.
                if netlist:
                    built = api.build_from_netlist(spec, netlist)
                else:
                    built = api.build(spec, kept, aim, progress)
                return _precomputed(replace(built, advice=(), awaits_yield=True))

            self._lacks_advice = True
            self._designing.submit(work, lambda result: self._designed(result, bool(kept)))
        self.changed()

    def _designed(self, result: Design | AftuiError, kept: bool) -> None:
        if isinstance(result, AftuiError):
            self.error = labelled(result)
        else:
            self.design, self.error, self.parts_are_kept = result, None, kept
            self.sample()
        self.changed()

    def sample(self) -> None:
        """Starts on the next of what comes after the plot: the yield, the advice, any runs."""
        design = self.design
        if design is None or self.error or self.is_designing or self.is_sampling:
            return
        spec = design.spec
        lacks_runs = not design.spread and (self.wants_runs or spec.runs or spec.is_fully_centred)
        if design.awaits_yield and not lacks_runs:
            self._add_yield(design)
        elif self._lacks_advice and design.needs_advice:
            self._add_advice(design)
        elif lacks_runs:
            self._add_runs(design)

    def _add_yield(self, design: Design) -> None:
        def work(progress: Progress) -> Design:
            time.sleep(_PLOT_FIRST_S)
            progress(0)  # ends here if another key has come
            return _precomputed(replace(design, awaits_yield=False))

        self._sampling.submit(work, self._sampled, shows_progress=False)

    def _add_advice(self, design: Design) -> None:
        def work(progress: Progress) -> Design:
            return _precomputed(replace(design, advice=design.seek_advice(progress)))

        def done(result: Design | AftuiError) -> None:
            self._lacks_advice = False
            self._sampled(result)

        # A progress bar would hide the warning that says what is wrong.
        self._sampling.submit(work, done, shows_progress=False)

    def _add_runs(self, design: Design) -> None:
        from aftui import api

        def work(progress: Progress) -> Design:
            time.sleep(_PLOT_FIRST_S)
            with_runs = api.with_runs(design, progress, DEFAULT_RUNS)
            return _precomputed(replace(with_runs, awaits_yield=False))

        self._sampling.submit(work, self._sampled)

    def _sampled(self, result: Design | AftuiError) -> None:
        self._designed(result, self.parts_are_kept)

    def cancel(self) -> None:
        if self.is_designing:
            self.error = AftuiError("cancelled; change the spec, or press Ctrl+D to design again")
        for worker in self.workers:
            worker.cancel()
        self.changed()

    async def current(self) -> Design:
        """The design for what is in the form now; never one that is out of date."""
        self.finish_typing()
        while self.is_designing:
            await asyncio.sleep(0.01)
        if self.error or self.design is None:
            raise AftuiError(f"The design is out of date. {self.error}")
        advice = None if self._lacks_advice else self.design.advice
        return replace(self.design, advice=advice, awaits_yield=False)

    def close(self) -> None:
        self._stop_typing_timer()
        if self._recovery_timer:
            self._stop_recovery_timer()
            self.recovery.keep(self.document)
        self.recovery.release()
        for worker in self.workers:
            worker.cancel()
