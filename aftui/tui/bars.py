"""The lines above the panes: what the filter is, its verdict, and what needs attention."""

import re
from typing import TYPE_CHECKING

from rich.style import Style
from rich.text import Text
from textual import events
from textual.timer import Timer
from textual.widget import Widget

from aftui.errors import counted, printable
from aftui.tui.catalogue import VIEWS, key_name
from aftui.tui.designer import Designer
from aftui.tui.form_errors import StillTyping

if TYPE_CHECKING:
    from aftui.result.design import Design

# The yield comes a moment after its design. For this long the lines before it stay, so that they
# change once for each key and do not blink.
_WAIT_FOR_YIELD_S = 0.15

_SAID_BY_THE_VERDICT = ("low-yield", "target-missed", "fails-most")


class VerdictBar(Widget):
    """Three lines whatever there is to say, so that nothing jumps while typing."""

    def __init__(self, designer: Designer) -> None:
        super().__init__()
        self._designer = designer
        self._shown = Text()
        self._waiting: Timer | None = None

    def update(self) -> None:
        designer, design = self._designer, self._designer.design
        is_on_its_way = designer.is_sampling or designer.is_designing
        if design and design.awaits_yield and is_on_its_way:
            self._waiting = self._waiting or self.set_timer(_WAIT_FOR_YIELD_S, self._show)
        else:
            self._show()

    def _show(self) -> None:
        if self._waiting:
            self._waiting.stop()
            self._waiting = None
        lines = [self._title(), self._verdict(), self._notice()]
        for line in lines:
            line.truncate(self.app.size.width, overflow="ellipsis")
        if (text := Text("\n", no_wrap=True).join(lines)) != self._shown:
            self._shown = text
            self.refresh()

    def render(self) -> Text:
        return self._shown

    async def on_click(self, event: events.Click) -> None:
        if view := event.style.meta.get("view"):
            await self.run_action(f"screen.view('{view}')")

    def _title(self) -> Text:
        """A long name is cut short, so that the filter and its order always show."""
        design, path = self._designer.design, self._designer.document.path
        name = self._designer.state.texts.get("name") or (path.name if path else "untitled")
        title = Text(f" {printable(name)}", "bold")
        if design is None:
            return title
        from aftui.result.wording import headline

        words = f": {headline(design)}, {counted(design.board.opamp_count, 'op-amp')}"
        title.truncate(max(self.app.size.width - len(words), 2), overflow="ellipsis")
        return Text.assemble(title, words)

    def _verdict(self) -> Text:
        design, error = self._designer.design, self._designer.error
        if design is None:
            return Text(" NO DESIGN " if error else " Designing… ", "reverse")
        from aftui.views.verdict import fitted_verdict

        return fitted_verdict(design, self.app.size.width, is_out_of_date=bool(error))

    def _notice(self) -> Text:
        designer, design = self._designer, self._designer.design
        if (share := designer.share_done) is not None:
            bar = ("█" * round(20 * share)).ljust(20, "░")
            return Text(f" Working {bar} {share:.0%}  Esc cancels", "bold")
        if isinstance(designer.error, StillTyping):
            return Text(f" {designer.error}", "dim")
        if designer.error:
            return self._error_line(str(designer.error))
        if designer.recovery_failed:
            return Text(" ! No recovery copy can be written: save often.", "red")
        if design is None:
            return Text()
        if designer.state.kept and not designer.parts_are_kept and not designer.is_designing:
            anew = Text("Parts were chosen anew. ^K goes back, ^D accepts them.", "yellow")
            return _spaced(_warning_count(len(design.warnings)), anew)
        if design.warnings:
            return self._warnings_line(design)
        if not design.spec.asks_for_a_filter:
            return Text(" F9 changes a part; a spec in the form brings a verdict", "dim")
        if designer.parts_are_kept:
            return Text(" Parts are kept as given; ^D chooses anew", "dim")
        return Text()

    def _warnings_line(self, design: "Design") -> Text:
        """Their count, and the first one, or its first sentence, only if that fits whole.

        Where the verdict has said all that is wrong, the cure takes the first one's place.
        """
        count, ways = _warning_count(len(design.warnings)), Text()
        if design.stages and design.meets_spec and design.yield_is_too_low:
            ways = _link("tradeoffs", "raise the yield")
        first = printable(design.warnings[0])
        sentences = (first, re.split(r"(?<=\.) ", first)[0])
        lines = [_spaced(count, Text(words, _opens("figures")), ways) for words in sentences]
        others = [own for own in design.findings if own.code not in _SAID_BY_THE_VERDICT]
        if others and others[0].code == "yield-cure":
            cure = _link("tradeoffs", others[0].text)
            lines = [_spaced(count, cure), *([_spaced(cure)] if len(others) == 1 else [])]
        fitting = (line for line in lines if line.cell_len <= self.app.size.width)
        return next(fitting, _spaced(count, ways))

    def _error_line(self, words: str) -> Text:
        """If it is cut short, it ends on the key that shows it whole."""
        line, width = Text(f" ! {printable(words)}", "red"), self.app.size.width
        if line.cell_len > width:
            more = _spaced(_link("figures", "more"))
            line.truncate(max(width - more.cell_len, 1), overflow="ellipsis")
            line.append(more)
        return line


def _opens(view: str) -> Style:
    return Style(meta={"view": view})


def _link(view: str, words: str) -> Text:
    """A view's key and what it is good for here. A click acts like the key."""
    return Text(f"{key_name(VIEWS[view].key, short=True)} {words}", _opens(view) + Style(bold=True))


def _warning_count(count: int) -> Text:
    if not count:
        return Text()
    link = _link("figures", counted(count, "warning"))
    link.stylize("yellow")
    return link


def _spaced(*parts: Text) -> Text:
    return Text.assemble(" ", Text("  ").join(filter(None, parts)))
