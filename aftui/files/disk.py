"""The one place that reads and writes files: any common encoding in, whole files out."""

import codecs
import contextlib
import os
import re
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from aftui.errors import AftuiError, printable

LARGEST_INPUT = 1_000_000
_STDOUT, _STDERR = 1, 2
_MOST_LINKS = 40  # Linux follows no more
# Where a system lists the descriptors that a process has open: Linux in /proc, macOS in /dev/fd.
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d{1,9})")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class FileError(AftuiError):
    def __init__(self, path: object, cause: str) -> None:
        super().__init__(path, cause)

    def __str__(self) -> str:
        return f"{printable(str(self.args[0]))}: {self.args[1]}"


def as_path(text: str | os.PathLike[str]) -> Path:
    # Unlike Path.expanduser, this leaves an unknown ~name as it is.
    try:
        return Path(os.path.expanduser(text))  # noqa: PTH111
    except ValueError:  # no user can have that name
        return Path(text)


def real_path(path: str | os.PathLike[str]) -> Path:
    """The absolute path with its links resolved. One that cannot be resolved is left as it is."""
    try:
        return Path(os.path.realpath(as_path(path)))
    except (OSError, ValueError):
        return as_path(path)


def is_file(path: Path) -> bool:
    """Whether a regular file is there. Unlike Path.is_file, this never raises."""
    return os.path.isfile(path)  # noqa: PTH113


def is_stream(path: Path) -> bool:
    """Whether writing to the path adds to a stream, and so replaces no file.

    Pipes and devices are streams. So is a file that is reached through an open descriptor, as
    `log` is by both `/dev/stdout` and `log` after the shell's `>> log`.
    """
    try:
        if _named_descriptor(path) or own_descriptor(path) is not None:
            return True
        mode = path.stat().st_mode
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def own_descriptor(path: Path) -> int | None:
    """The descriptor of this process that the path names, or that is stdout or stderr on it."""
    named = _named_descriptor(path)
    if named and named["process"] in (None, real_path("/proc/self").name):
        return int(named["number"])
    for descriptor in (_STDOUT, _STDERR):
        with contextlib.suppress(OSError, ValueError):
            opened = os.fstat(descriptor)
            # Windows gives every pipe and device the inode 0, which would make them all the same.
            if opened.st_ino and os.path.samestat(path.stat(), opened):
                return descriptor
    return None


def _named_descriptor(path: Path) -> re.Match[str] | None:
    """Follows the links one by one, as the last leads on from the descriptor to its file."""
    for _ in range(_MOST_LINKS):
        path = real_path(path.parent) / path.name
        if found := _DESCRIPTOR.fullmatch(str(path)):
            return found
        try:
            path = path.parent / path.readlink()
        except (OSError, ValueError):
            break
    return None


def _cause(error: Exception) -> str:
    cause = getattr(error, "strerror", None) or str(error)
    return cause[:1].lower() + cause[1:]


def decode(data: bytes) -> str:
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and data.count(0) * 3 > len(data):
        encodings = ["utf-16-be" if data[0::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        with contextlib.suppress(UnicodeDecodeError):
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n")
    raise ValueError("it is not text; save it as UTF-8")


def read_text(path: Path, most_bytes: int = LARGEST_INPUT) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
        if len(data) > most_bytes:
            raise ValueError(f"it is larger than the limit of {most_bytes / 1e6:g} MB")
        return decode(data)
    except (OSError, ValueError) as error:
        raise FileError(path, f"cannot be read: {_cause(error)}") from None


@contextlib.contextmanager
def _naming_the_cause(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise FileError(path, "cannot be written: its folder does not exist") from None
    except (OSError, ValueError) as error:
        raise FileError(path, f"cannot be written: {_cause(error)}") from None


def write_text(path: Path, text: str, durable: bool = True) -> None:
    """Replaces a file, whole or not at all. A stream is added to."""
    data = text.encode("utf-8", "replace")
    with _naming_the_cause(path):
        if is_stream(path):
            _append(path, data)
        else:
            target = real_path(path)
            with _draft_for(target, data, durable) as draft:
                draft.replace(target)


def write_into_folder(folder: Path, texts: Mapping[str, str]) -> None:
    """Makes the folder if it is missing. No file is replaced until all the new ones are whole."""
    with _naming_the_cause(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as cleanup:
        drafts = {}
        for name, text in texts.items():
            path, data = folder / name, text.encode("utf-8", "replace")
            if is_stream(path):
                raise FileError(path, "cannot be written: it is a device or a pipe")
            with _naming_the_cause(path):
                drafts[path] = cleanup.enter_context(_draft_for(real_path(path), data, True))
        for path, draft in drafts.items():
            with _naming_the_cause(path):
                draft.replace(real_path(path))


def _append(path: Path, data: bytes) -> None:
    descriptor = own_descriptor(path)
    if descriptor is None:
        with path.open("ab") as stream:
            stream.write(data)
        return
    for printed in (sys.stdout, sys.stderr):
        if printed:
            printed.flush()  # what was printed earlier comes first
    # Opened anew, the file would have a second position, and later output would overwrite this.
    with os.fdopen(descriptor, "wb", closefd=False) as stream:
        stream.write(data)


@contextlib.contextmanager
def _draft_for(target: Path, data: bytes, durable: bool) -> Iterator[Path]:
    """A new file with the data, ready to take the target's place. It is removed if it does not."""
    if target.is_dir():
        raise IsADirectoryError("it is a directory")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    draft = target.with_name(f".aftui-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
