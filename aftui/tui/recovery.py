"""Keeps unsaved work on disk after every edit, so that a lost connection or a kill loses none."""

from __future__ import annotations

import json
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from platformdirs import user_state_path

from aftui.errors import AftuiError
from aftui.files.aim_record import aim_from, aim_table
from aftui.files.design_file import StageRecord, parse_design_file
from aftui.files.disk import as_path, write_text
from aftui.files.netlist_record import netlist_record
from aftui.spec.lists import parse_part
from aftui.spec.options import option_name
from aftui.tui.document import Document
from aftui.tui.state import Kept, State

if TYPE_CHECKING:
    from filelock import BaseFileLock

# What filelock raises for a lock that is taken, and on a file system that has no locks.
_NOT_LOCKED = (OSError, NotImplementedError)
_DAMAGED = (OSError, ValueError, LookupError, TypeError, AttributeError, AftuiError)


def _lock_for(copy: Path) -> BaseFileLock:
    """Held by the app that writes the copy. The system frees it however that app dies."""
    from filelock import FileLock  # takes 30 ms, and most starts find no copy to try it on

    return FileLock(copy.with_suffix(".lock"), timeout=0)


def _remove(path: Path) -> None:
    for file in (path, path.with_suffix(".lock")):
        with suppress(OSError):
            file.unlink()


class RecoveryCopy(NamedTuple):
    path: Path
    document: Document

    def discard(self) -> None:
        _remove(self.path)


class Recovery:
    def __init__(self) -> None:
        self._folder = user_state_path("aftui") / "recovery"
        self._path = self._folder / f"{secrets.token_hex(6)}.json"
        self._lock: BaseFileLock | None = None

    def keep(self, document: Document) -> bool:
        """Writes the copy, or removes it if nothing is unsaved. False if it cannot be written."""
        if not document.is_edited:
            self.clear()
            return True
        try:
            if self._lock is None:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._lock = _lock_for(self._path)
                with suppress(*_NOT_LOCKED):
                    self._lock.acquire()
            write_text(self._path, _as_json(document), durable=False)
        except (OSError, AftuiError):
            return False
        return True

    def clear(self) -> None:
        if self._lock:
            # The copy goes first, or an app that starts just now would take it for abandoned.
            with suppress(OSError):
                self._path.unlink()
            self.release()
            _remove(self._path)

    def release(self) -> None:
        """Leaves the copy, if there is one, for the next start to offer."""
        if self._lock:
            self._lock.release()
            self._lock = None

    def newest_abandoned(self) -> RecoveryCopy | None:
        """The newest work left by an aftui that no longer runs."""
        found = []
        with suppress(OSError):
            for path in self._folder.glob("*.json"):
                with suppress(*_NOT_LOCKED, *_DAMAGED), _lock_for(path):
                    found.append((path.stat().st_mtime, RecoveryCopy(path, _read(path))))
        return max(found, key=lambda pair: pair[0])[1] if found else None


def _as_json(document: Document) -> str:
    """With absolute paths, as the next start may be in another working directory."""
    kept, netlist = document.state.kept, document.state.netlist
    return json.dumps(
        {
            "texts": _with_absolute_stock(document.state.texts),
            "kept": kept and (_with_absolute_stock(kept.texts), kept.stages),
            "aim": aim_table(kept.aim) if kept and kept.aim and kept.aim.order else None,
            "path": document.path and _absolute(document.path),
            "source": document.source,
            "netlist": netlist and {**netlist.as_table(), "file": _absolute(netlist.path)},
        }
    )


def _with_absolute_stock(texts: Mapping[str, str]) -> Mapping[str, str]:
    if stock := texts.get("stock", "").strip():
        return {**texts, "stock": _absolute(as_path(stock))}
    return texts


def _absolute(path: Path) -> str:
    try:
        return str(path.absolute())
    except OSError:  # the working directory has been removed
        return str(path)


def _read(path: Path) -> Document:
    record = json.loads(path.read_text(encoding="utf-8"))
    file, source = Path(record["path"]) if record["path"] else None, str(record["source"])

    def texts(stored: dict[str, object]) -> dict[str, str]:
        found = {option_name(name): str(text) for name, text in stored.items()}
        if file and "stock" in found:
            found["stock"] = _stock_of_an_older_copy(found["stock"], file, source)
        return found

    kept = None
    if record["kept"]:
        stages = (
            StageRecord(str(circuit), dict(parse_part(*part) for part in parts.items()))
            for circuit, parts in record["kept"][1]
        )
        aim = aim_from(record["aim"]) if record.get("aim") else None
        kept = Kept(texts(record["kept"][0]), tuple(stages), aim)
    netlist = netlist_record(record["netlist"], Path()) if record.get("netlist") else None
    document = Document(State(texts(record["texts"]), kept, netlist), file, source)
    document.saved = None
    return document


def _stock_of_an_older_copy(stock: str, file: Path, source: str) -> str:
    """Version 1.0 stored a relative path without its start; the design file may still tell it."""
    if not Path(stock).is_absolute():
        with suppress(AftuiError):
            named = str(parse_design_file(source, file).options.get("stock", ""))
            if Path(named).name == Path(stock).name:
                return named
    return stock
