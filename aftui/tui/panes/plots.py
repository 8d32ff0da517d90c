"""The plots: over frequency with a cursor, zoom and pan, and over time."""

from collections.abc import Callable, Iterable

from rich.console import RenderableType
from textual import events, on
from textual.binding import Binding

from aftui.analysis.time_response import TimeResponse
from aftui.board.board import Board
from aftui.errors import AftuiError
from aftui.progress import Progress
from aftui.response.ideal import Band
from aftui.result.design import Design
from aftui.tui.panes.base import AnalysisPane, Pane
from aftui.views import plots, reports
from aftui.views.axes import Axis
from aftui.views.chart import GUTTER, Chart, draw_chart

_BEYOND_JUDGED = 100
_NARROWEST = 1.00002
_WHEEL_ZOOM = 0.8  # gentler than a key, as one turn of the wheel sends several steps


def _wheel_zoom(event: events.MouseEvent) -> float:
    return _WHEEL_ZOOM if isinstance(event, events.MouseScrollUp) else 1 / _WHEEL_ZOOM


class FrequencyPane(Pane):
    BINDINGS = [
        Binding("right", "cursor(1)", "Cursor right"),
        Binding("left", "cursor(-1)", "Cursor left"),
        Binding("right_square_bracket", "edge(1)", "Cursor to the next band edge"),
        Binding("left_square_bracket", "edge(-1)", "Cursor to the previous band edge"),
        Binding("up,plus,equals_sign", "zoom(0.5)", "Zoom in on the cursor"),
        Binding("down,minus", "zoom(2)", "Zoom out"),
        Binding("pagedown,shift+right", "pan(0.25)", "Pan right"),
        Binding("pageup,shift+left", "pan(-0.25)", "Pan left"),
        Binding("home,0", "reset", "Reset zoom and cursor"),
    ]
    hint = "← → cursor  [ ] edges  ↑ ↓ zoom  Esc form"
    chart: Callable[[Design, Band], Chart]
    home: Callable[[Board], Band] = staticmethod(plots.whole_window)
    _window: Band | None = None
    _cursor: float | None = None

    def update(self) -> None:
        new = self.designer.design
        if self.design and new and plots.landmarks(self.design.board) != plots.landmarks(new.board):
            self._window = self._cursor = None
        super().update()

    def inputs(self) -> object:
        return self._window, self._cursor, self.has_focus

    def _now(self, design: Design) -> tuple[Axis, float]:
        axis = Axis(*(self._window or self.home(design.board)), is_log=True)
        start = (design.spec.pass_edges or plots.landmarks(design.board))[0]
        return axis, self._cursor or start

    def draw(self, design: Design) -> Iterable[RenderableType]:
        axis, cursor = self._now(design)
        readout = plots.readout(design.assessment, cursor)
        readout.truncate(self.room.width)
        readout.no_wrap = True
        chart = self.chart(design, (axis.low, axis.high))
        shown = cursor if self.has_focus or self._cursor else None
        return [readout, *draw_chart(chart, self.room.width, self.room.height - 1, shown)]

    def _look(self, low: float, high: float, cursor: float | None = None) -> None:
        """`low` and `high` are shares of the present axis."""
        if self.design:
            axis, present = self._now(self.design)
            window = axis.at(low), axis.at(high)
            lowest, highest = self.design.board.ideal.span
            if (
                window[0] >= min(lowest / _BEYOND_JUDGED, axis.low)
                and window[1] <= max(highest * _BEYOND_JUDGED, axis.high)
                and window[1] > window[0] * _NARROWEST
            ):
                self._window = window
                self._cursor = min(max(cursor or present, window[0]), window[1])
            self.redraw()

    def _go_to(self, axis: Axis, cursor: float) -> None:
        share = float(axis.share(cursor))
        shift = 0.0 if -1e-9 <= share <= 1 + 1e-9 else share - (0.1 if share < 0 else 0.9)
        self._look(shift, 1 + shift, cursor)

    def action_cursor(self, by: int) -> None:
        if self.design:
            axis, cursor = self._now(self.design)
            self._go_to(axis, axis.at(axis.share(cursor) + by / max(self.room.width - GUTTER, 8)))

    def action_edge(self, by: int) -> None:
        if self.design:
            axis, cursor = self._now(self.design)
            marks = plots.landmarks(self.design.board)[::by]
            self._go_to(axis, next((f for f in marks if by * (f / cursor - 1) > 1e-8), marks[0]))

    def action_zoom(self, factor: float) -> None:
        if self.design:
            axis, cursor = self._now(self.design)
            share = float(axis.share(cursor))
            self._look(share * (1 - factor), share + (1 - share) * factor)

    def action_pan(self, share: float) -> None:
        self._look(share, 1 + share)

    def action_reset(self) -> None:
        self._window = self._cursor = None
        self.redraw()

    def _point_at(self, event: events.MouseEvent) -> None:
        """Moves the cursor to the middle of the column under the pointer."""
        place, columns = event.get_content_offset(self), self.room.width - GUTTER
        if self.design and place is not None and 0 <= place.x - GUTTER < columns:
            axis, _ = self._now(self.design)
            self._cursor = axis.at((place.x - GUTTER + 0.5) / columns)
            self.redraw()

    @on(events.Click)
    def _move_cursor_to_click(self, event: events.Click) -> None:
        self._point_at(event)

    @on(events.MouseScrollUp)
    @on(events.MouseScrollDown)
    def _zoom_on_pointer(self, event: events.MouseEvent) -> None:
        self._point_at(event)
        self.action_zoom(_wheel_zoom(event))


class BodePane(FrequencyPane):
    chart = staticmethod(plots.bode)


class PassbandPane(FrequencyPane):
    chart = staticmethod(plots.passband)
    home = staticmethod(plots.passband_window)


class DelayPane(FrequencyPane):
    chart = staticmethod(plots.delay)


class StagesPane(FrequencyPane):
    chart = staticmethod(plots.stages)

    def why_not(self, design: Design) -> str:
        return "" if design.stages else "A netlist is analysed whole, so it has no stages to show."


class StepPane(AnalysisPane[TimeResponse]):
    BINDINGS = [
        Binding("up,plus,equals_sign", "zoom(0.5)", "Zoom in on the start"),
        Binding("down,minus", "zoom(2)", "Zoom out"),
    ]
    hint = "↑ ↓ zoom  Esc form"
    _zoom = 1.0

    def inputs(self) -> object:
        return self._zoom

    def why_not(self, design: Design) -> str:
        if design.is_as_found and not design.board.own.has_peak:
            return f"With ideal op-amps, the step of this {design.board.own.kind} has no bound."
        return ""

    def action_zoom(self, factor: float) -> None:
        self._zoom = min(max(self._zoom * factor, 2**-16), 2)
        self.redraw()

    @on(events.MouseScrollUp)
    @on(events.MouseScrollDown)
    def _zoom_on_start(self, event: events.MouseEvent) -> None:
        self.action_zoom(_wheel_zoom(event))

    def analyse(self, design: Design, progress: Progress) -> TimeResponse:
        if not design.assessment.verdict.stable:
            raise AftuiError("The circuit is unstable, so its step response never settles.")
        return design.figures.time_response

    def draw_result(self, design: Design, result: TimeResponse) -> Iterable[RenderableType]:
        figures = reports.step_line(result, design.spec.settling_band)
        height = self.room.height - len(self.to_strips([figures]))
        chart = plots.step_and_impulse(result, self._zoom, plots.step_masks(design.board))
        return [figures, *draw_chart(chart, self.room.width, height)]
