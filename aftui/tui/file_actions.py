"""Opening, saving and exporting: the dialogs that each one takes."""

from __future__ import annotations

import asyncio
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from os.path import lexists
from pathlib import Path
from string import ascii_lowercase
from typing import TYPE_CHECKING

from textual.app import App

from aftui.errors import AftuiError, listed, printable
from aftui.examples import EXAMPLES, read_example
from aftui.files.design_file import DesignFile
from aftui.files.disk import (
    FileError,
    as_path,
    own_descriptor,
    read_text,
    real_path,
    write_into_folder,
    write_text,
)
from aftui.files.formats import FORMATS, formats_for, render
from aftui.files.opening import read_any
from aftui.tui.designer import Designer
from aftui.tui.dialogs import Entry, FolderPrompt, Menu, PathPrompt, Prompt
from aftui.tui.document import Document
from aftui.tui.known_files import files_here, recent_files, remember, short_name
from aftui.tui.state import State

if TYPE_CHECKING:
    from aftui.result.design import Design

# Each key in the export menu that is not a format's, with what it exports and its words.
_OTHER_EXPORTS = {
    "a": ("folder", "All of these files into a folder"),
    "k": ("clipboard", "Qucs schematic to the clipboard"),
    "d": ("design", "Design file under another name"),
}
_TYPE_A_PATH = "f"
_NUMBERED_EXAMPLES = {str(number): name for number, name in enumerate(EXAMPLES, 1)}
_LONGEST_STEM = 50  # letters; at four bytes each, a file's name stays under the usual 255
_LIST_SHOWN_S = 10  # long enough to read the names of all the files


def export_menu() -> dict[str, tuple[str, str]]:
    """By key, what it exports and its words. A format gets the first free letter of its name."""
    menu: dict[str, tuple[str, str]] = {}
    for name, form in FORMATS.items():
        letters = filter(str.isalpha, name + ascii_lowercase)
        key = next(letter for letter in letters if letter not in menu | _OTHER_EXPORTS)
        menu[key] = (name, form.title)
    return menu | _OTHER_EXPORTS


def _open_menu(examples: Mapping[str, str]) -> list[Entry]:
    """A file's key is its path. Each file is listed once."""
    recent = recent_files()
    here = [path for path in files_here() if real_path(path) not in recent]
    return [
        Entry(_TYPE_A_PATH, "Type the path of a design file or a SPICE netlist"),
        *(Entry(str(path), short_name(path), "Recent") for path in dict.fromkeys(recent)),
        *(Entry(str(path), path.name, "In this folder") for path in here),
        *(Entry(key, EXAMPLES[name], "Examples") for key, name in examples.items()),
    ]


def _rendered(design: Design, paths: Mapping[str, Path]) -> dict[str, str]:
    """From the path of each format to the text of each file, by its name."""
    return {path.name: render(design, name, path) for name, path in paths.items()}


def _wrote(what: object, design: Design) -> str:
    misses = design.spec.asks_for_a_filter and not design.meets_spec
    return f"Wrote {what}. The circuit misses its spec." if misses else f"Wrote {what}"


def _can_export(design: Design, what: str) -> bool:
    name = "qucs" if what == "clipboard" else what
    return name not in FORMATS or name in formats_for(design)


def _in_doubt(path: Path) -> str:
    """What is unclear about a netlist's input or output, if anything. Other faults are raised."""
    try:
        read_any(path)
    except FileError as error:
        # The reader names these flags wherever naming a node would mend the fault.
        if not re.search(r" --(input|output)\b", str(error)):
            raise
        return printable(str(error))
    return ""


def _read_between(path: Path, nodes: str) -> DesignFile:
    """`nodes` is empty, an output, or an input and an output."""
    if len(nodes.split()) > 2:
        raise AftuiError("give one node or two, parted by a space")
    return read_any(path, *[None, None, *nodes.split()][-2:])


def _refuse_streams(path: Path) -> None:
    """The app's own output is its screen, and a pipe with no reader would freeze it."""
    with suppress(OSError):  # writing will say what is wrong
        if own_descriptor(path) is not None or path.is_fifo():
            raise FileError(path, "is a terminal or a pipe; give a file's name")


class FileActions:
    """Every method waits for dialogs, so it runs in a worker."""

    def __init__(self, app: App[int], designer: Designer) -> None:
        self._app, self._designer = app, designer

    def _say(self, words: str, seconds: float = 4) -> None:
        self._app.notify(printable(words), markup=False, timeout=seconds)

    async def _ask(
        self, title: str, entries: list[tuple[str, str]], message: str = ""
    ) -> str | None:
        return await self._app.push_screen_wait(Menu(title, entries, message))

    async def _write(
        self, title: str, path: Path, write: Callable[[Path], None], problem: str = ""
    ) -> Path | None:
        """Asks where until the file is written, or the user gives up."""
        ending = path.suffix
        while typed := await self._app.push_screen_wait(PathPrompt(title, str(path), problem)):
            path, problem = as_path(typed), ""
            if not path.suffix and not lexists(path):
                path = path.with_name(path.name + ending)
            if self._is_own_netlist(path):
                problem = f"{path} is your netlist, which aftui never changes; choose another name"
                continue
            if lexists(path):
                choices = [("n", "No, choose another name"), ("y", "Yes, overwrite it")]
                if await self._ask("Overwrite?", choices, f"{path} exists already.") != "y":
                    continue
            try:
                _refuse_streams(path)
                write(path)
            except AftuiError as error:
                problem = str(error)
            else:
                return path
        return None

    def _is_own_netlist(self, path: Path) -> bool:
        netlist = self._designer.state.netlist
        return netlist is not None and real_path(path) == real_path(netlist.path)

    def _suggestion(self, ending: str) -> Path:
        path = self._designer.document.named_after or Path("filter")
        is_taken = self._is_own_netlist(path.with_name(path.stem + ending))
        return path.with_name(f"{path.stem}{'-changed' if is_taken else ''}{ending}")

    async def save(self, ask: bool = False) -> bool:
        design = await self._designer.current()
        from aftui.files.saving import save_design_file
        from aftui.files.stages import records_of

        document = self._designer.document
        state = document.state

        def write(path: Path) -> None:
            stages, aim = records_of(design.board), design.board.aim
            text = save_design_file(path, design.spec, stages, aim, document.source, state.netlist)
            document.path, document.saved, document.source = path, state, text
            remember(path)

        problem = ""
        if document.path and not ask and self._changed_on_disk(document.path, document.source):
            problem = "the file has changed on disk since it was opened"
        elif document.path and not ask:
            try:
                write(document.path)
            except AftuiError as error:
                problem = str(error)
        if ask or problem or document.path is None:
            suggested = document.path or self._suggestion(".toml")
            if not await self._write("Save the design as", suggested, write, problem):
                return False
        self._designer.update_recovery_copy()
        self._say(f"Saved {document.path}")
        return True

    @staticmethod
    def _changed_on_disk(path: Path, source: str) -> bool:
        try:
            return read_text(path) != source
        except AftuiError:
            return False

    async def export(self, what: str = "") -> None:
        design = await self._designer.current()
        if not what:
            menu = {k: entry for k, entry in export_menu().items() if _can_export(design, entry[0])}
            key = await self._ask("Export", [(key, words) for key, (_, words) in menu.items()])
            what = menu[key][0] if key else ""
        if not _can_export(design, what):
            raise AftuiError("A netlist has no drawing, so no schematic can be made of it.")
        if what == "design":
            await self.save(ask=True)
        elif what == "clipboard":
            self._app.copy_to_clipboard(render(design, "qucs"))
            self._say("Sent to the terminal's clipboard. In tmux this needs set-clipboard on.")
        elif what == "folder":
            await self._export_all(design)
        elif what:
            await self._export_one(design, what)

    def _refuse_own_files(self, design: Design, path: Path) -> None:
        own = (self._designer.document.path, design.spec.stock and as_path(design.spec.stock))
        if self._is_own_netlist(path):
            raise AftuiError(f"{path} is your netlist, which aftui never changes")
        if real_path(path) in (real_path(other) for other in own if other):
            raise AftuiError(f"{path} is this design's own file or stock list")

    async def _export_one(self, design: Design, name: str) -> None:
        def write(path: Path) -> None:
            self._refuse_own_files(design, path)
            write_text(path, render(design, name, path))

        form = FORMATS[name]
        suggested = self._suggestion(form.ending)
        if path := await self._write(f"Export the {form.title}", suggested, write):
            self._say(_wrote(path, design))

    async def _export_all(self, design: Design) -> None:
        """Asks for a folder until every format is written there, or the user gives up."""
        stem, problem = self._stem(design), ""
        folder = self._suggestion("").with_name(f"{stem}-files")
        title = "Export all the files into the folder"
        while typed := await self._app.push_screen_wait(FolderPrompt(title, str(folder), problem)):
            folder, problem = as_path(typed), ""
            formats = formats_for(design)
            paths = {name: folder / (stem + form.ending) for name, form in formats.items()}
            try:
                for path in paths.values():
                    self._refuse_own_files(design, path)
                there = [path.name for path in paths.values() if lexists(path)]
                if there and not await self._may_overwrite_in(folder, there):
                    continue
                texts = await asyncio.to_thread(_rendered, design, paths)
                write_into_folder(folder, texts)
            except AftuiError as error:
                problem = str(error)
            else:
                self._say(_wrote(f"{listed(texts)} into {folder}", design), _LIST_SHOWN_S)
                return

    def _stem(self, design: Design) -> str:
        """The name of the design's file; or else its own name, less what no file's may hold."""
        if path := self._designer.document.named_after:
            return path.stem
        return "-".join(re.findall(r"\w+", design.spec.name or ""))[:_LONGEST_STEM] or "filter"

    async def _may_overwrite_in(self, folder: Path, names: list[str]) -> bool:
        choices = [("n", "No, choose another folder"), ("y", "Yes, overwrite")]
        message = f"{folder} already holds {listed(names)}."
        return await self._ask("Overwrite?", choices, message) == "y"

    async def may_leave(self) -> bool:
        """Whether the document may be closed; asks only if it has unsaved edits."""
        if not self._designer.document.is_edited:
            return True
        choices = [("s", "Save them"), ("d", "Discard them"), ("c", "Cancel")]
        key = await self._ask("Unsaved edits", choices, "The design has edits that are not saved.")
        return key == "d" or (key == "s" and await self.save())

    async def replace_document(self, document: Document) -> bool:
        """Unless the user would rather keep unsaved edits."""
        if not await self.may_leave():
            return False
        self._designer.open(document)
        return True

    async def open(self, example: str = "") -> None:
        if example:
            await self.replace_document(Document(State.of(read_example(example))))
        else:
            await self.open_from_list(_NUMBERED_EXAMPLES)

    async def open_from_list(self, examples: Mapping[str, str]) -> None:
        """Offers the known files, and these examples by their keys."""
        key = await self._app.push_screen_wait(Menu("Open", _open_menu(examples)))
        if key is None:
            return
        if key == _TYPE_A_PATH:
            prompt = PathPrompt(
                "Open a design file or a netlist", "", check=lambda typed: _in_doubt(as_path(typed))
            )
            if typed := await self._app.push_screen_wait(prompt):
                await self._open_file(as_path(typed))
        elif key in examples:
            await self.open(examples[key])
        else:
            await self._open_file(Path(key))

    async def _open_file(self, path: Path) -> None:
        nodes = ""
        if doubt := _in_doubt(path):
            title = "Name the output node, or the input and the output"
            ask = Prompt(title, "", doubt, lambda nodes: _read_between(path, nodes))
            answer = await self._app.push_screen_wait(ask)
            if not answer:
                return
            nodes = answer
        if await self.may_leave():
            self._designer.open(Document.of(_read_between(path, nodes), path))
            remember(path)

    async def quit(self) -> None:
        designer = self._designer
        if designer.error and not designer.is_designing and designer.document.is_edited:
            choices = [("d", "Discard them"), ("c", "Cancel")]
            if not designer.recovery_failed:
                choices.insert(0, ("k", "Keep them for the next start"))
            key = await self._ask("Unsaved edits", choices, "The edits give no design to save.")
        else:
            key = "d" if await self.may_leave() else None
        if key == "d":
            designer.discard_recovery_copy()
        if key in ("d", "k"):
            self._app.exit(0)

    async def offer_recovery(self) -> None:
        if copy := self._designer.recovery.newest_abandoned():
            choices = [
                ("r", "Restore it"),
                ("d", "Discard it"),
                ("l", "Later: ask at the next start"),
            ]
            name = copy.document.named_after or "an untitled design"
            key = await self._ask(
                "Unsaved work", choices, f"aftui ended with unsaved edits to {name}."
            )
            if key == "r":
                self._designer.open(copy.document)
            if key == "d" or (key == "r" and not self._designer.recovery_failed):
                copy.discard()
