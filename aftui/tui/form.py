"""The spec form: one line a field, and only the fields that apply."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from textual import events
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding
from textual.geometry import Region
from textual.strip import Strip

from aftui.errors import SpecError, printable, quoted
from aftui.spec.codecs import PATH
from aftui.spec.conditions import ASKING
from aftui.spec.options import OPTIONS, Option
from aftui.tui import form_layout, list_rows
from aftui.tui.designer import Designer
from aftui.tui.dialogs import common_start, completions
from aftui.tui.field_row import LABEL_WIDTH, FieldRow, HeadingRow, value_width
from aftui.tui.form_layout import HEADINGS
from aftui.tui.form_widgets import ChoiceList, FieldEditor, place
from aftui.tui.given_by import GIVEN_BY, way_of
from aftui.tui.lines import Lines
from aftui.tui.state import State

if TYPE_CHECKING:
    from aftui.result.design import Design

_SET_BY_A_FIXED_CURVE = ("min_frequency", "max_frequency", "gain_at")
_LONGEST_PASTE = 10_000
_LIST_BORDER = 2  # lines
_LIST_INDENT = 8  # leaves room for the longest label of a choice in the narrowest form


class _Conversion(NamedTuple):
    """The last change of Given by."""

    before: State
    design: Design | None
    after: State


class Form(Lines):
    """Ready-made lines, with one editor and one list laid over the field in focus."""

    BINDINGS = [
        Binding("down", "move(1)", "Next field, or next in a list"),
        Binding("up", "move(-1)", "Previous field, or previous in a list"),
        Binding("enter", "enter", "Take the value and go on; open or fold a group"),
        Binding("tab", "tab(1)", "Complete a path; next field, then the next pane"),
        Binding("shift+tab", "tab(-1)", "Previous field, then the previous pane"),
        Binding("pagedown", "page(1)", "Scroll the form down"),
        Binding("pageup", "page(-1)", "Scroll the form up"),
        Binding("shift+up", "step(1)", "Step the value up, or move a section or a limit up"),
        Binding("shift+down", "step(-1)", "Step the value down, or move a section or a limit down"),
        Binding("right", "sideways(1)", "Next choice, or move in the text"),
        Binding("left", "sideways(-1)", "Previous choice, or move in the text"),
        Binding("ctrl+u", "clear", "Clear the field"),
        Binding("escape", "close_list", show=False),
        # The editor's own actions, on those of its keys that the app leaves free.
        Binding("home,ctrl+a", "edit('home')", show=False),
        Binding("end", "edit('end')", show=False),
        Binding("backspace", "edit('delete_left')", show=False),
        Binding("delete", "edit('delete_right')", show=False),
        Binding("ctrl+left", "edit('cursor_left_word')", show=False),
        Binding("ctrl+right", "edit('cursor_right_word')", show=False),
        Binding("shift+left", "edit('cursor_left(True)')", show=False),
        Binding("shift+right", "edit('cursor_right(True)')", show=False),
        Binding("shift+home", "edit('home(True)')", show=False),
        Binding("shift+end", "edit('end(True)')", show=False),
    ]

    def __init__(self, designer: Designer) -> None:
        super().__init__(id="form")
        self._designer = designer
        self._document = designer.document
        self._editor, self._list = FieldEditor(), ChoiceList()
        self._name_in_focus = self._first_field()
        self._name_in_editor = ""
        self._is_listing = False
        self._open_groups: set[str] = set()
        self._conversion: _Conversion | None = None
        self._row_at: list[Option] = []  # for each line
        self._revealed: object = None
        self._strips_of = lru_cache(maxsize=256)(
            lambda row, width: self.to_strips(row.lines(width))
        )

    def compose(self) -> ComposeResult:
        yield self._editor
        yield self._list

    @property
    def is_container(self) -> bool:
        return True  # a ScrollView would not lay out its children

    def _first_field(self) -> str:
        """Beside an existing circuit with no spec, `Low-pass` in focus would read as its kind."""
        with suppress(SpecError):
            if not self._designer.state.spec().asks_for_a_filter:
                return "passband"
        return "kind"

    def fields(self) -> list[Option]:
        """All that apply, folded away or not."""
        return form_layout.fields_that_apply(self._designer.state)

    def rows(self) -> list[Option]:
        """What is shown: fields, and the headings of groups."""
        error = self._designer.error
        needed = [
            self._name_in_focus.partition(".")[0],
            error.field if isinstance(error, SpecError) else "",
        ]
        state = self._designer.state
        shown = form_layout.rows(state, self._open_groups, needed)
        return [row for option in shown for row in list_rows.rows_of(state, option)]

    @property
    def option(self) -> Option:
        """The row in focus."""
        rows = self.rows()
        return next((row for row in rows if row.name == self._name_in_focus), rows[0])

    def commands(self, show_field: Callable[[str], None]) -> Iterator[SystemCommand]:
        """For the palette: each field, and each value of a choice."""
        for option in self.fields():
            flag = f"--{option.flag}" if option.name in OPTIONS else ""
            show = partial(show_field, option.name)
            yield SystemCommand(f"Field: {option.label}", flag, show, discover=False)
            for name, label in option.codec.choices.items():
                choose = partial(self._choose, option, name)
                yield SystemCommand(f"{option.label}: {label}", "", choose, discover=False)

    # Moving about

    def go_to(self, name: str) -> None:
        """Unfolds the field's group, if that hides it."""
        self.finish_entry()
        name = self._without_emptied_row(name)
        if name in OPTIONS and OPTIONS[name] not in self.rows():
            self._open_groups.add(OPTIONS[name].group)
        self._name_in_focus, self._name_in_editor, self._revealed = name, "", None
        self._designer.document.end_typing()
        self.redraw()

    def _without_emptied_row(self, going_to: str) -> str:
        """Leaving a list's empty row deletes it. Returns the name that the next row then has."""
        state = self._designer.state
        tidy, going_to = list_rows.on_leaving(state, self._name_in_focus, going_to)
        if tidy != state:
            self._designer.change(tidy, self._name_in_focus)  # one step to undo, with the typing
        return going_to

    def finish_entry(self) -> None:
        """Takes the marked choice of an open list, or designs at once for a typed value."""
        if self._is_listing:
            option, typed, marked = self.option, self._editor.value, self._list.marked
            self.action_close_list()
            if marked is None:
                words = f"{option.label}: nothing matches {quoted(typed)}, so it stays as it was."
                self.notify(words, severity="warning", markup=False)
            else:
                self._choose(option, marked)
        self._designer.finish_typing()

    def _go_on(self, by: int) -> None:
        self.finish_entry()  # first, since a choice changes which rows there are
        rows = self.rows()
        self.go_to(rows[(rows.index(self.option) + by) % len(rows)].name)

    def action_move(self, by: int) -> None:
        if self._is_listing and len(self._list.names) > 1:
            self._list.move(by)
        else:
            self._go_on(by)

    def action_enter(self) -> None:
        if self.option.name in HEADINGS:
            self._fold_or_open()
        else:
            self._go_on(1)

    def action_tab(self, by: int) -> None:
        text = self._editor.value
        found = completions(text) if self.option.codec is PATH and text else []
        if by > 0 and len(longer := common_start(found)) > len(text):
            self._editor.replace(longer, 0, len(text))
            self._take_edit()
        elif self._is_listing or self.option is not self.rows()[-1 if by > 0 else 0]:
            self._go_on(by)
        elif by > 0:
            self.screen.focus_next()
        else:
            self.screen.focus_previous()

    def action_page(self, direction: int) -> None:
        """The focus goes along, so that the next key never changes a field that is out of sight."""
        by = direction * max(self.room.height - 1, 1)
        if self._is_listing:
            self._list.move(by)
            return
        rows = self.rows()
        self.scroll_relative(y=by, animate=False, immediate=True)
        self.go_to(rows[max(0, min(rows.index(self.option) + by, len(rows) - 1))].name)

    def _fold_or_open(self) -> None:
        self._open_groups ^= {self.option.group}
        self.redraw()
        lines = [y for y, row in enumerate(self._row_at) if row.group == self.option.group]
        first = self._row_at.index(self.option)
        self.call_after_refresh(self.reveal, first, min(lines[-1], first + self.room.height - 1))

    # Choices

    def _chosen(self, option: Option) -> str:
        state = self._designer.state
        return way_of(state.texts) if option is GIVEN_BY else str(state.value(option.name))

    def _choose(self, option: Option, name: str) -> None:
        designer = self._designer
        if option is GIVEN_BY:
            self._convert(name)
        elif name != self._chosen(option) or designer.error:
            designer.change(designer.state.chosen(option.name, name))

    def _convert(self, way: str) -> None:
        """Changes in a row all start from the spec before the first, so stepping loses nothing."""
        from aftui.tui.conversion import converted  # it needs numpy, which the first paint does not

        designer, last = self._designer, self._conversion
        if last and last.after == designer.state:
            before, design = last.before, last.design
        else:
            is_current = not designer.error and not designer.is_designing
            before, design = designer.state, designer.design if is_current else None
        self._conversion = _Conversion(before, design, converted(before, way, design))
        designer.change(self._conversion.after)

    def _open_list(self) -> None:
        self._is_listing = True
        self._editor.start("")
        self._take_edit()

    def action_close_list(self) -> None:
        self._is_listing = False
        self.redraw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Esc is the app's key, unless a list is open."""
        return self._is_listing or action != "close_list"

    # Editing

    @property
    def _is_editing(self) -> bool:
        option = self.option
        return self._is_listing or not (option.codec.choices or option.name in HEADINGS)

    def action_step(self, direction: int) -> None:
        self.finish_entry()
        option, designer = self.option, self._designer
        if names := list(option.codec.choices):
            at = names.index(self._chosen(option))
            self._choose(option, names[(at + direction) % len(names)])
        elif item := list_rows.item_of(option.name):
            if state := list_rows.moved(designer.state, item, -direction):
                self._name_in_focus = item._replace(place=item.place - direction).row_name
                designer.change(state)
        elif option.name in OPTIONS:
            order = designer.design.order if designer.design else None
            designer.change(designer.state.stepped(option.name, direction, order))

    async def action_sideways(self, direction: int) -> None:
        option = self.option
        if option.codec.choices:
            self.action_step(direction)
        elif option.name not in HEADINGS:
            await self.action_edit("cursor_right" if direction > 0 else "cursor_left")
        elif (option.group in self._open_groups) != (direction > 0):
            self._fold_or_open()

    def action_clear(self) -> None:
        if item := list_rows.item_of(self.option.name):
            self._designer.change(list_rows.without(self._designer.state, item))
            self.redraw()
        elif self._is_editing:
            self._editor.clear()
            self._take_edit()
        elif self.option.name in OPTIONS:
            self._choose(self.option, self.option.default)

    async def action_edit(self, action: str) -> None:
        if self._is_editing:
            before = self._editor.value
            await self._editor.run_action(action)
            if self._editor.value != before:
                self._take_edit()
        elif action.startswith("delete"):
            self.action_clear()

    def _take_edit(self) -> None:
        """Acts on the editor's text: it filters the open list, or is the field's new value."""
        option, text = self.option, self._editor.value
        self._name_in_focus, self._revealed = option.name, None
        if self._is_listing:
            self._list.filter(option.codec, text, self._chosen(option))
        else:
            state = list_rows.with_text(self._designer.state, option.name, text)
            if (item := list_rows.item_of(option.name)) and ";" in text:
                # A semicolon starts another row, and typing goes on at the end of that.
                self._name_in_focus = item._replace(place=item.place + text.count(";")).row_name
                self._name_in_editor = self._name_in_focus
                self._editor.value = list_rows.text_of(state, self._name_in_focus)
                self._editor.action_end()
            self._designer.change(state, option.name)
        self.redraw()

    def _type(self, typed: str) -> None:
        if self.option.name in HEADINGS:
            if typed == " ":
                self._fold_or_open()
            return
        if not self._is_editing:
            self._open_list()
            typed = typed.strip()  # a space only opens the list
        self._editor.replace(typed, *self._editor.selection)
        self._take_edit()

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and event.character:
            event.stop()
            self._type(event.character)

    def on_paste(self, event: events.Paste) -> None:
        text = event.text[:_LONGEST_PASTE].strip()
        if list_rows.item_of(self.option.name):
            text = "; ".join(filter(str.strip, text.splitlines()))
        self._type(printable(text).strip())

    def on_blur(self) -> None:
        self.finish_entry()

    def on_click(self, event: events.Click) -> None:
        if self._is_listing and event.widget is self._list:
            if "option" in event.style.meta:
                self.finish_entry()
            return
        y = event.screen_y - self.content_region.y
        line = y + self.scroll_offset.y
        if not 0 <= y < self.room.height or line >= len(self._row_at):
            return
        row, was_listing = self._row_at[line], self._is_listing
        if row is self.option and event.widget is self._editor and not was_listing:
            return  # the editor has placed its cursor
        closes_list = was_listing and row is self.option
        self.go_to(row.name)
        if row.name in HEADINGS:
            self._fold_or_open()
        elif self.option.codec.choices and not closes_list:
            self._open_list()

    # Drawing

    def _blank(self, option: Option) -> str:
        """What an empty field stands for."""
        design = self._designer.design
        if preset_text := self._designer.state.preset_text(option):
            return preset_text
        if design and option.name == "order":
            return f"{option.default_text} ({design.order})"
        if design and option.name == "ripple":
            return f"{design.spec.ripple_db:.3g} dB"
        if design and design.spec.is_fixed_curve and option.name in _SET_BY_A_FIXED_CURVE:
            return option.codec.format(getattr(design.spec, option.name))
        return option.default_text

    def _row(self, option: Option, is_current: bool) -> FieldRow | HeadingRow:
        design, error = self._designer.design, self._designer.error
        has_keys = is_current and self.has_focus
        if option.name in HEADINGS:
            return HeadingRow(option.label, option.group in self._open_groups, has_keys)
        text, blank = list_rows.text_of(self._designer.state, option.name), self._blank(option)
        if choices := option.codec.choices:
            text = choices.get(text or self._chosen(option), text)
        has_no_spec = design is not None and not error and not design.spec.asks_for_a_filter
        if has_no_spec and not has_keys and (option.name in ASKING or option is GIVEN_BY):
            text, blank = "", "not asked"
        problem = list_rows.problem_under(self._designer.state, option.name, error)
        label = list_rows.label_of(option, text, design) if design and not error else option.label
        return FieldRow(label, text, blank, problem, bool(choices), is_current, has_keys)

    def _hint(self, current: Option) -> str:
        if not self.has_focus:
            return ""
        if self._is_listing:
            return "Enter takes · Esc leaves"
        if current.name in HEADINGS:
            return "Enter folds" if current.group in self._open_groups else "Enter opens"
        if current.codec.choices:
            return "Type, Space or ← →"
        if list_rows.item_of(current.name):
            return "Shift+↑ moves · ^U deletes"
        return "Shift+↑ ↓ steps" if current.codec.step else ""

    def _load_editor(self, current: Option) -> None:
        """Gives it the field's text, unless that came from the editor itself."""
        if self._is_listing:
            self._editor.placeholder = "type to find"
            return
        text = list_rows.text_of(self._designer.state, current.name)
        self._editor.placeholder = self._blank(current)
        if (current.name, text) != (self._name_in_editor, self._editor.value):
            self._name_in_editor = current.name
            self._editor.start(text)

    def _list_region(self, line: int) -> Region:
        """Under the field; or over it, if the list is too long for that and has more room there."""
        above = line - self.scroll_offset.y
        below = self.room.height - above - 1
        wanted = self._list.option_count + _LIST_BORDER
        height = max(min(wanted, max(above, below)), _LIST_BORDER + 1)
        top = line + 1 if height <= below else line - height
        return Region(_LIST_INDENT, top, max(self.room.width - _LIST_INDENT, 4), height)

    def redraw(self) -> None:
        if not self._list.is_attached:
            return
        if self._document is not self._designer.document:
            self._document = self._designer.document
            self._name_in_focus, self._is_listing = self._first_field(), False
            self._open_groups.clear()
        width, current = self.room.width, self.option
        strips: list[Strip] = []
        self._row_at = []
        for option in self.rows():
            lines = self._strips_of(self._row(option, option is current), width)
            strips += lines
            self._row_at += [option] * len(lines)
        self.set_strips(strips)
        self.set_titles(printable(self._designer.document.title), self._hint(current))
        first, count = self._row_at.index(current), self._row_at.count(current)
        # Only when the row has moved, so that a new result does not undo the mouse's scrolling.
        if (first, count, self.room) != self._revealed:
            self._revealed = (first, count, self.room)
            self.reveal(first - 1, first + min(count, self.room.height - 2))
        self._load_editor(current)
        editor_region = Region(LABEL_WIDTH, first, value_width(width), 1)
        place(self._editor, editor_region if self.has_focus and self._is_editing else None)
        place(self._list, self._list_region(first) if self._is_listing else None)
