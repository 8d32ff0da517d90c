"""One thing that a designer should be told, and the options that would mend it."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

# By flag, each value as it would be typed. None leaves the option out, and True is for a flag that
# takes no value.
Remedy: TypeAlias = Mapping[str, str | bool | None]
REDESIGN: Remedy = {"redesign": True}


class Finding(NamedTuple):
    code: str  # programs rely on it, so it never changes
    severity: Literal["error", "warning", "note"]
    text: str
    remedy: Remedy | None = None


def error(code: str, text: str, remedy: Remedy | None = None) -> Finding:
    """The board does not work, or this says why it does not."""
    return Finding(code, "error", text, remedy)


def warning(code: str, text: str, remedy: Remedy | None = None) -> Finding:
    """The board may not work on the bench."""
    return Finding(code, "warning", text, remedy)


def note(code: str, text: str, remedy: Remedy | None = None) -> Finding:
    return Finding(code, "note", text, remedy)
