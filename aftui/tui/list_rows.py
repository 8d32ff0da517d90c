"""Sections and limits as rows of the form: one for each item, and a blank one to add another.

The state holds such a list as one text, with semicolons. The first row has the option's own name,
so that an error or a command can lead to it.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from aftui.errors import SpecError
from aftui.spec.options import OPTIONS, Option
from aftui.tui.state import State

if TYPE_CHECKING:
    from aftui.result.design import Design

LISTS = ("section", "limit")


class Item(NamedTuple):
    name: str  # of the option
    place: int

    @property
    def row_name(self) -> str:
        return f"{self.name}.{self.place}" if self.place else self.name


def item_of(row_name: str) -> Item | None:
    name, _, place = row_name.partition(".")
    return Item(name, int(place or 0)) if name in LISTS else None


def texts_of(state: State, name: str) -> list[str]:
    """Each as it was typed, so that a space at its end survives until the next key."""
    text = state.texts.get(name, "")
    return [own.removeprefix(" ") for own in text.split(";")] if text else []


def text_of(state: State, row_name: str) -> str:
    if item := item_of(row_name):
        return "".join(texts_of(state, item.name)[item.place : item.place + 1])
    return state.texts.get(row_name, "")


def rows_of(state: State, option: Option) -> list[Option]:
    if option.name not in LISTS:
        return [option]
    return [
        _row(Item(option.name, place)) for place in range(len(texts_of(state, option.name)) + 1)
    ]


@cache
def _row(item: Item) -> Option:
    option = OPTIONS[item.name]
    return replace(option, name=item.row_name, label="", blank="add one") if item.place else option


def with_text(state: State, row_name: str, text: str) -> State:
    """An emptied row stays while it is in focus, so that what is typed next lands in its place."""
    if not (item := item_of(row_name)):
        return state.edited(**{row_name: text})
    texts = texts_of(state, item.name)
    texts[item.place : item.place + 1] = [text]
    return _with_texts(state, item.name, texts)


def without(state: State, item: Item) -> State:
    return _without_empty_rows(with_text(state, item.row_name, ""), item.name)


def on_leaving(state: State, row_name: str, going_to: str) -> tuple[State, str]:
    """Without the row that is left, if it is empty; and the name that the next row then has."""
    left, coming = item_of(row_name), item_of(going_to)
    if not left or (tidy := _without_empty_rows(state, left.name)) == state:
        return state, going_to
    if coming and coming.name == left.name and coming.place > left.place:
        going_to = coming._replace(place=coming.place - 1).row_name
    return tidy, going_to


def _without_empty_rows(state: State, name: str) -> State:
    return _with_texts(state, name, [own for own in texts_of(state, name) if own.strip()])


def moved(state: State, item: Item, by: int) -> State | None:
    """None if it can go no further."""
    texts, other = texts_of(state, item.name), item.place + by
    if not (0 <= other < len(texts) and item.place < len(texts)):
        return None
    texts[item.place], texts[other] = texts[other], texts[item.place]
    return _with_texts(state, item.name, texts)


def _with_texts(state: State, name: str, texts: list[str]) -> State:
    while texts and not texts[-1]:
        texts = texts[:-1]
    return state.edited(**{name: "; ".join(texts)})


def problem_under(state: State, row_name: str, error: Exception | None) -> str:
    """A list's error stands under the row that cannot be read; or else under the last."""
    item = item_of(row_name)
    if not isinstance(error, SpecError) or error.field != (item.name if item else row_name):
        return ""
    if not item:
        return error.reason
    texts = texts_of(state, item.name)
    unread = (place for place, text in enumerate(texts) if not _parses(item.name, text))
    return error.reason if item.place == next(unread, max(len(texts) - 1, 0)) else ""


def _parses(name: str, text: str) -> bool:
    with suppress(SpecError):
        OPTIONS[name].parse(text)
        return True
    return False


def label_of(row: Option, text: str, design: "Design") -> str:
    """A limit's says whether it holds."""
    item = item_of(row.name)
    for check in design.assessment.verdict.checks if item and item.name == "limit" else ():
        if check.limit.name == " ".join(text.split()):
            return f"{row.label:<7}{'holds' if check.passes else 'FAILS'}"
    return row.label
