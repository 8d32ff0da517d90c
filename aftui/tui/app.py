"""The application: the terminal's abilities, the order of keys, and the command palette."""

import asyncio
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from rich.segment import Segment
from textual import events
from textual.app import App, SystemCommand
from textual.color import Color
from textual.filter import LineFilter
from textual.message_pump import MessagePump
from textual.screen import Screen
from textual.widgets import Input

from aftui.examples import EXAMPLES, FIRST, read_example
from aftui.files.design_file import DesignFile
from aftui.files.disk import as_path
from aftui.files.opening import open_with
from aftui.spec.options import overridden
from aftui.tui.dialogs import Dialog
from aftui.tui.document import Document
from aftui.tui.filing import EXPORTS
from aftui.tui.help import keys_of, own_bindings
from aftui.tui.state import State
from aftui.tui.workbench import Workbench
from aftui.views.glyphs import to_ascii

_SHAPE_OPTIONS = {
    "kind",
    "passband",
    "stopband",
    "center",
    "order",
    "section",
    "denominator",
    "poles",
}
_MOST_WAITS = 60


class _AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(to_ascii(text), style, control) for text, style, control in segments]


class Aftui(App[int]):
    TITLE = "aftui"
    CSS_PATH = "app.tcss"

    def __init__(self, document: Document, ascii_only: bool = False) -> None:
        super().__init__(ansi_color=True if "NO_COLOR" in os.environ else None)
        self.workbench = Workbench(document)
        self.animation_level = "none"
        self._ascii = [_AsciiFilter()] * ascii_only
        # Textual's own greys all but vanish with few colours; the terminal's palette does not.
        if self.no_color or self.console.color_system in ("standard", None):
            self.theme = "ansi-dark"

    def get_default_screen(self) -> Screen[None]:
        return self.workbench

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii]

    async def on_event(self, event: events.Event) -> None:
        """Over a slow link keys arrive in bursts: finish with each one before taking the next.

        Left alone, Textual hands on letters at once but queues bound keys behind them.
        """
        if isinstance(event, events.Key) and not event.is_forwarded and self.screen_stack:
            await self._ready_for_key()
            bound = self.screen.active_bindings.get(event.key)
            if bound and bound.enabled and await self.run_action(bound.binding.action, bound.node):
                return
        await super().on_event(event)

    async def _ready_for_key(self) -> None:
        """Waits, briefly, for whatever the last key opened to be there and have the focus."""
        for _ in range(_MOST_WAITS):
            screen = self.screen
            await _drained(screen)
            focused = screen.focused
            await _drained(focused or screen)
            between_dialogs = self.workbench.conversations and screen is self.workbench
            laid_out = focused is not None and (focused.region.area or self.size.height < 12)
            if screen is self.screen and laid_out and not between_dialogs:
                return
            await asyncio.sleep(0.005)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if isinstance(event.widget, Input):
            event.widget.cursor_blink = False

    async def action_quit(self) -> None:
        if not isinstance(self.screen, Dialog):
            self.workbench.converse(self.workbench.filing.quit())
        elif not self.workbench.designer.document.is_edited:
            self.exit(0)
        else:
            self.screen.action_cancel()
            self.workbench.converse(self.workbench.filing.quit())

    def action_light_or_dark(self) -> None:
        family = "ansi" if self.theme.startswith("ansi") else "textual"
        self.theme = f"{family}-{'light' if self.current_theme.dark else 'dark'}"

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        bench = self.workbench
        for node in filter(None, (bench, bench.pane, bench.form)):
            for binding in own_bindings(type(node)):
                run = partial(self.run_action, binding.action, node)
                yield SystemCommand(binding.description, keys_of(binding), run)
        for what, words in EXPORTS.values():
            yield SystemCommand(f"Export: {words}", "", partial(bench.action_export, what))
        for name, words in EXAMPLES.items():
            yield SystemCommand(f"Example: {words}", "", partial(bench.action_open, name))
        for option in bench.form.fields():
            go = partial(bench.action_field, option.name)
            yield SystemCommand(f"Field: {option.label}", f"--{option.flag}", go, discover=False)
        yield SystemCommand("Theme", "Choose among all the themes", self.action_change_theme)


async def _drained(pump: MessagePump) -> None:
    done = asyncio.Event()
    if pump.call_later(done.set):
        with suppress(TimeoutError):
            await asyncio.wait_for(done.wait(), 0.5)


def first_document(file: str | None, options: Mapping[str, object], redesign: bool) -> Document:
    opened = open_with(file, options, redesign)
    state = State.of(opened)
    if not file and not _SHAPE_OPTIONS & options.keys():
        example = read_example(FIRST)
        state = State.of(DesignFile(overridden(example.options, options)))
    document = Document(state, as_path(file) if file else None, opened.text)
    if file and (options or redesign):
        document.saved = State.of(open_with(file, {}))
    return document


def run_app(
    file: str | None, options: Mapping[str, object], redesign: bool, ascii_only: bool
) -> int:
    # The engine's thread must hand the interpreter back quickly when a key comes.
    sys.setswitchinterval(0.001)
    app = Aftui(first_document(file, options, redesign), ascii_only)
    app.run()
    return app.return_code or 0
