"""The main screen: which panes show at this size, and the keys that work everywhere."""

from __future__ import annotations

from collections.abc import Coroutine
from typing import TYPE_CHECKING, Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Static

from aftui.errors import AftuiError, SpecError, printable
from aftui.tui.bars import VerdictBar
from aftui.tui.catalogue import VIEWS
from aftui.tui.designer import Designer
from aftui.tui.document import Document
from aftui.tui.file_actions import FileActions
from aftui.tui.form import Form
from aftui.tui.help import Help
from aftui.tui.internal_errors import ErrorReports
from aftui.tui.navigation import GroupTabs, KeyFooter
from aftui.tui.starts import start_new

if TYPE_CHECKING:
    from aftui.tui.panes.base import Pane

# From this size up, the form stays beside every view, and the parts and sections show below.
_WIDE, _TALL = 114, 32
_SIDE_PANE_DELAY_S = 0.04
_ERROR_SHOWN_S = 30  # long enough to copy the report's path
_FOOTER = {
    "f1": "Help",
    "ctrl+j": "New",
    "ctrl+s": "Save",
    "ctrl+o": "Open",
    "ctrl+t": "Export",
    "ctrl+z": "Undo",
    "ctrl+r": "Redo",
    "ctrl+p": "Commands",
    "ctrl+q": "Quit",
}


def _import_panes() -> None:
    """The panes bring in numpy and plotext, which would stall the keys on the main thread."""
    import aftui.tui.panes  # noqa: F401


class Workbench(Screen[None]):
    BINDINGS = [
        Binding("escape", "switch", "Switch between form and view; cancel long work"),
        Binding("ctrl+j", "new", "New: what are you building?"),
        Binding("ctrl+s", "save", "Save the design"),
        Binding("ctrl+o", "open", "Open a design, a netlist or an example"),
        Binding("ctrl+t", "export", "Export, or save under another name"),
        Binding("ctrl+z", "undo", "Undo"),
        Binding("ctrl+r", "redo", "Redo"),
        Binding("ctrl+d", "redesign", "Choose the parts anew"),
        Binding("ctrl+k", "lock", "Keep the parts whatever the spec becomes"),
        Binding("ctrl+f", "fill", "Fill the screen with this pane, and back"),
        Binding("ctrl+w", "app.light_or_dark", "Light or dark theme"),
        *(
            Binding(view.key, f"view('{name}')", f"{view.title} view: {view.about}")
            for name, view in VIEWS.items()
        ),
        Binding("f1", "help", "Help"),
        Binding("ctrl+p", "app.command_palette", "Command palette"),
        Binding("ctrl+q", "app.quit", "Quit"),
    ]

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.designer = Designer(self, document, self.update, _import_panes, self.report_error)
        self.error_reports = ErrorReports()
        self.view = "bode"
        self.file_actions_running = 0
        self.form = Form(self.designer)
        self._panes: dict[str, Pane] = {}
        self._filling: Widget | None = None
        self._verdict = VerdictBar(self.designer)
        self._tabs = GroupTabs()
        self._waiting = Static("Designing…", id="waiting", markup=False)
        self._left = Vertical(self.form, id="left")
        self._right = Vertical(self._waiting, id="right")

    @property
    def file_actions(self) -> FileActions:
        return FileActions(self.app, self.designer)

    def compose(self) -> ComposeResult:
        yield self._verdict
        yield self._tabs
        yield Horizontal(self._left, self._right)
        yield KeyFooter(_FOOTER)

    def on_mount(self) -> None:
        self.set_focus(self.form)
        # Loading the engine holds the interpreter for a second, so paint first.
        self.call_after_refresh(self.designer.restart)
        self.call_after_refresh(lambda: self.start_file_action(self.file_actions.offer_recovery()))

    def on_unmount(self) -> None:
        self.designer.close()

    def on_resize(self) -> None:
        self.update()

    @property
    def pane(self) -> Pane | None:
        return self._panes.get(self.view)

    def _pane(self, slot: str) -> Pane:
        if slot not in self._panes:
            from aftui.tui.panes import PANES

            name = slot.removeprefix("side-")
            self._panes[slot] = pane = PANES[name](self.designer, VIEWS[name].title, slot)
            if slot == "side-parts":
                self._left.mount(pane)
            else:
                self._right.mount(pane, before=0 if slot in VIEWS else None)
        return self._panes[slot]

    def update(self) -> None:
        """Brings everything on screen in line with the designer."""
        if not self.is_attached:
            return
        self._arrange()
        self._verdict.update()
        self.form.redraw()
        if self.pane and self.pane.display:
            self.pane.update()
        # The plot is what the eye waits for, so the tables beside it come just after it.
        if not self.designer.is_designing:
            self.set_timer(_SIDE_PANE_DELAY_S, self._update_side_panes)

    def _update_side_panes(self) -> None:
        for slot, pane in self._panes.items():
            if pane.display and slot not in VIEWS:
                pane.update()

    def _arrange(self) -> None:
        width, height = self.app.size
        ready, is_plot = self.designer.design is not None, VIEWS[self.view].is_plot
        slots = [self.view] if ready else []
        if ready and width >= _WIDE and height >= _TALL:
            if self.view != "parts":
                slots.append("side-parts")
            if is_plot:
                slots.append("side-sections")
        shown: list[Widget] = [self._pane(slot) for slot in slots] or [self._waiting]
        if is_plot or width >= _WIDE or not ready:
            shown.append(self.form)
        if self._filling in shown:
            shown = [self._filling]
        else:
            self._filling = None
        for widget in (self.form, self._waiting, *self._panes.values()):
            widget.display = widget in shown
        on_left = [w for w in shown if w is self.form or w.id == "side-parts"]
        self._left.display, self._right.display = bool(on_left), len(on_left) < len(shown)
        self._left.set_class(not self._right.display, "alone")
        self._left.set_class(width >= _WIDE, "roomy")
        if not ready:
            self._waiting.update(
                "No design yet: mend the form." if self.designer.error else "Designing…"
            )
        if self.focused not in shown:
            self.set_focus(self.form if self.form in shown else shown[0])

    def action_view(self, name: str) -> None:
        """A plot leaves the keys with the form, so typing goes on; asked again, it takes them."""
        takes_keys = name == self.view or not VIEWS[name].is_plot or self.focused is not self.form
        stays_full = self._filling is not None and self._filling is self.pane
        self.view = name
        self._filling = self._pane(name) if stays_full else None
        self._tabs.mark(name)
        self.designer.wants_runs = name == "yield"
        self.designer.sample()
        if self.designer.design:
            self._pane(name).retry()
        self.update()
        if takes_keys and self.pane:
            self.set_focus(self.pane)

    def action_switch(self) -> None:
        if self.designer.share_done is not None or (self.pane and self.pane.is_searching):
            self.designer.cancel()
        elif self.focused is self.form and self.pane:
            self._filling = None
            self.update()
            self.set_focus(self.pane)
        else:
            error = self.designer.error
            self.action_field(
                error.field if isinstance(error, SpecError) else self.form.option.name
            )

    def action_field(self, name: str) -> None:
        self._filling = None
        self.update()
        if not self.form.display:
            self.action_view("bode")
        self.set_focus(self.form)
        self.form.go_to(name)

    def action_fill(self) -> None:
        self._filling = None if self._filling else self.focused
        self.update()

    def action_undo(self) -> None:
        self._after_undo_or_redo(self.designer.document.undo(), "undo")

    def action_redo(self) -> None:
        self._after_undo_or_redo(self.designer.document.redo(), "redo")

    def _after_undo_or_redo(self, moved: bool, verb: str) -> None:
        if moved:
            self.form.go_to(self.form.option.name)
            self.designer.restart()
        else:
            self.notify(f"Nothing to {verb}", timeout=2)

    def action_redesign(self) -> None:
        design = self.designer.design
        if design and not self.designer.error and not design.board.can_be_redesigned:
            from aftui.result.wording import why_not_redesigned

            self.notify(why_not_redesigned(design), timeout=4)
            return
        self.designer.document.change(self.designer.state.locking(()))
        self.designer.restart()

    def action_lock(self) -> None:
        state, design = self.designer.state, self.designer.design
        if state.kept:
            self.designer.change(state.locking(state.kept.stages, state.kept.aim))
        elif design and not state.netlist:
            from aftui.files.stages import records_of

            self.designer.change(state.locking(records_of(design.board), design.board.aim))

    def action_help(self) -> None:
        in_form = self.focused is self.form or self.focused is None
        here = (
            ("In the form", Form) if in_form else ("In this pane", type(self.focused or self.form))
        )
        self.app.push_screen(
            Help(self.form.option if in_form else None, [here, ("Everywhere", Workbench)])
        )

    def report_error(self, error: Exception) -> AftuiError:
        """For an error that nobody foresaw, and that the app outlives."""
        message = self.error_reports.write(error, self.designer.document)
        self.notify(str(message), severity="error", timeout=_ERROR_SHOWN_S, markup=False)
        return message

    def start_file_action(self, action: Coroutine[Any, Any, object]) -> None:
        """Runs it in a worker, where it can wait for its dialogs, and shows any error."""

        async def guarded() -> None:
            try:
                await action
            except AftuiError as error:
                self.notify(printable(str(error)), severity="error", markup=False)
            except Exception as error:
                self.report_error(error)
            finally:
                self.file_actions_running -= 1
            self.update()

        self.file_actions_running += 1
        self.run_worker(guarded(), group="file actions")

    def action_new(self) -> None:
        self.start_file_action(start_new(self.app, self.file_actions, self.action_field))

    def action_save(self) -> None:
        self.start_file_action(self.file_actions.save())

    def action_open(self, example: str = "") -> None:
        self.start_file_action(self.file_actions.open(example))

    def action_export(self, what: str = "") -> None:
        self.start_file_action(self.file_actions.export(what))
