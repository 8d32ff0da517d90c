"""A scrolling widget that shows ready-made lines; the form and every pane are built on it."""

from collections.abc import Iterable

from rich.console import RenderableType
from rich.measure import Measurement
from rich.text import Text
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Lines(ScrollView, can_focus=True):
    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.strips: list[Strip] = []

    @property
    def room(self) -> Size:
        """Less one column, which is kept for the scrollbar."""
        return Size(max(self.content_size.width - 1, 1), max(self.content_size.height, 1))

    def to_strips(self, parts: Iterable[RenderableType]) -> list[Strip]:
        """A Text with no_wrap is one line; a table that does not fit is scrolled, never cut."""
        console = self.app.console
        options = console.options.update(width=self.room.width, height=None)
        strips = []
        for part in parts:
            if isinstance(part, Text) and part.no_wrap:
                line = Text.assemble(part)  # so that its own style is rendered too
                strips.append(Strip(line.render(console)))
                continue
            width = self.room.width
            if getattr(part, "show_header", False):
                width = max(
                    width, Measurement.get(console, options.update(width=999), part).maximum
                )
            strips += map(Strip, console.render_lines(part, options.update(width=width), pad=False))
        return strips

    def set_strips(self, strips: list[Strip]) -> None:
        self.strips = strips
        width = max((strip.cell_length for strip in strips), default=0)
        # The exact width matters only when it overflows, and changing it costs a layout.
        self.virtual_size = Size(width if width > self.room.width else 1, len(strips))
        self.refresh()

    def reveal(self, first: int, last: int) -> None:
        region = Region(self.scroll_offset.x, max(first, 0), 1, last - max(first, 0) + 1)
        self.scroll_to_region(region, animate=False, immediate=True, force=True)

    def render_line(self, y: int) -> Strip:
        left, top = self.scroll_offset
        width, style = self.size.width, self.rich_style
        if top + y >= len(self.strips):
            return Strip.blank(width, style)
        return self.strips[top + y].crop_extend(left, left + width, None).apply_style(style)

    def redraw(self) -> None:
        raise NotImplementedError

    def on_resize(self) -> None:
        self.redraw()

    def watch_has_focus(self, has_focus: bool) -> None:
        super().watch_has_focus(has_focus)
        self.redraw()
