"""The one place that reads and writes files: any common encoding in, whole files out."""

import codecs
import contextlib
import os
import secrets
import shutil
from pathlib import Path

from aftui.errors import AftuiError, printable

LARGEST_INPUT = 1_000_000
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
    return Path(os.path.expanduser(text))  # noqa: PTH111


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


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_INPUT + 1)
        if len(data) > LARGEST_INPUT:
            raise ValueError("it is larger than the limit of 1 MB")
        return decode(data)
    except (OSError, ValueError) as error:
        raise FileError(path, f"cannot be read: {_cause(error)}") from None


def write_text(path: Path, text: str, durable: bool = True) -> None:
    """Whole or not at all: the text goes to a new file that then takes the old one's place."""
    data = text.encode("utf-8", "replace")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device cannot be replaced
            return
        target = Path(os.path.realpath(path))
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
            draft.replace(target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
    except FileNotFoundError:
        raise FileError(path, "cannot be written: its folder does not exist") from None
    except (OSError, ValueError) as error:
        raise FileError(path, f"cannot be written: {_cause(error)}") from None
