"""How each sort of option is read from text, written back, and stepped by a key.

A parser raises ValueError with the cause; the caller adds the field's name.
"""

import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from aftui.errors import did_you_mean, listed, printable, quoted
from aftui.spec.curve_file import CurveFile
from aftui.spec.part_kinds import PartKind
from aftui.spec.quantities import (
    format_number,
    format_quantity,
    parse_quantity,
    read_quantity,
    tidy,
)

LOWEST_HZ, HIGHEST_HZ = 0.01, 100e6
HIGHEST_ORDER = 50
# One decade of the ladder that a key steps along.
_ROUND_STEPS = (10, 11, 12, 13, 15, 16, 18, 20, 22, 25, 27, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90)
_SAME_RUNG = 1e-4  # a value this close to a rung is on it, so a step moves past that rung
# A step slides a band by this share of its own width, so that it stays inside its neighbours.
_BAND_STEP = 0.05
_WIDEST_STEPPED_BAND = 10  # a wider band moves as one of a decade does: 12%, about one rung


@dataclass(frozen=True)
class Codec:
    """How one sort of value is read and written."""

    parse: Callable[[Any], Any]  # from text, a number or a list
    format: Callable[[Any], str]  # to text that parses to the same value
    metavar: str  # stands for the value in --help
    step: Callable[[Any, int], Any] | None = None  # the next value up (+1) or down (−1)
    choices: Mapping[str, str] = field(default_factory=dict)  # each name, with its label
    order_matters: bool = False  # whether it is a list that means another thing when shuffled
    spellings: Mapping[str, str] = field(default_factory=dict)  # squashed, each with its choice


def squash(name: str) -> str:
    """A name without case, hyphens, underscores or spaces."""
    return re.sub(r"[-_\s–]", "", tidy(name)).lower()


def choice(labels: Mapping[str, str], aliases: Mapping[str, str] | None = None) -> Codec:
    """One of the names in `labels`, which may also be typed as its label or as an alias."""
    spellings = {squash(label): name for name, label in labels.items()}
    spellings |= {squash(name): name for name in labels}
    spellings |= {squash(alias): name for alias, name in (aliases or {}).items()}

    def parse(value: object) -> str:
        if (name := spellings.get(squash(str(value)))) is None:
            hint = did_you_mean(str(value), labels)
            raise ValueError(f"{quoted(value)} is unknown{hint}; use {listed(labels, 'or')}")
        return name

    return Codec(parse, str, "NAME", choices=labels, spellings=spellings)


def next_round_value(value: float, direction: int) -> float:
    """The next value up or down a ladder of round numbers about a tenth apart."""
    if value < 0:
        return -next_round_value(-value, direction)  # a bias current steps by its size
    if value == 0:
        return 1.0 if direction > 0 else value
    decade = math.floor(math.log10(value))
    ladder = [float(f"{m}e{e}") for e in range(decade - 2, decade + 1) for m in _ROUND_STEPS]
    if direction > 0:
        return min(v for v in ladder if v > value * (1 + _SAME_RUNG))
    return max(v for v in ladder if v < value * (1 - _SAME_RUNG))


def _add_one(value: float, direction: int) -> float:
    return round(value) + direction


def _within(number: float, value: object, unit: str, low: float, high: float) -> float:
    """`number` if it lies from `low` to `high`; a refusal quotes `value`, as it was typed."""
    if low <= number <= high:
        return number
    span = f"{format_quantity(low, unit)} to {format_quantity(high, unit)}"
    if number <= 0 < low:
        raise ValueError(f"{quoted(value)} is not above zero; use {span}")
    side = "below" if number < low else "above"
    milli = " (m is milli, M is mega)" if re.search(r"\d ?m(?!eg)", str(value)) else ""
    raise ValueError(f"{quoted(value)} is {side} the limit{milli}; use {span}")


_METAVARS = {
    "Ω": "OHM", "%": "PERCENT", "Hz": "HZ", "dB": "DB", "V": "VOLTS", "A": "AMPS", "F": "FARADS",
    "°": "DEGREES", "s": "SECONDS",
}  # fmt: skip


def quantity(unit: str, low: float, high: float) -> Codec:
    """A number from `low` to `high`, with an SI prefix and `unit` or without."""
    return Codec(
        lambda value: _within(parse_quantity(value, unit), value, unit, low, high),
        lambda number: (
            format_quantity(number, unit, digits=None) if unit else format_number(number, None)
        ),
        _METAVARS.get(unit, "NUMBER"),
        next_round_value,
    )


def either_way(each: Codec, factor: float = 1) -> Codec:
    """Takes a leading ± too, which multiplies the value by `factor`."""

    def parse(value: object) -> object:
        bare = re.sub(r"^\s*(±|\+/?-)", "", str(value))
        return each.parse(value if bare == str(value) else each.parse(bare) * factor)

    return replace(each, parse=parse)


def gain(low_db: float, high_db: float) -> Codec:
    """A gain in dB, which may also be typed as a ratio such as 10x."""

    def parse(value: object) -> float:
        number, unit = read_quantity(value)
        if unit != "x":
            return _within(parse_quantity(value, "dB"), value, "dB", low_db, high_db)
        if number <= 0:
            raise ValueError(f"{quoted(value)} is not above zero; a ratio is a magnitude, as 10x")
        return _within(20 * math.log10(number), value, "dB", low_db, high_db)

    return Codec(parse, lambda number: format_quantity(number, "dB", None), "DB", _add_one)


def loss(low_db: float, high_db: float) -> Codec:
    """A loss reads the same with either sign: people write -40 dB."""
    return Codec(
        lambda value: _within(abs(parse_quantity(value, "dB")), value, "dB", low_db, high_db),
        lambda number: format_quantity(number, "dB", None),
        "DB",
        _add_one,
    )


def count(low: int, high: int, step: Callable[[float, int], float] = _add_one) -> Codec:
    """A whole number from `low` to `high`."""

    def parse(value: object) -> int:
        # A count has no decimals, so here a comma can only group thousands.
        number = parse_quantity(re.sub(r"(?<=\d),(?=\d{3}\b)", "", str(value)))
        if not low <= number <= high:
            raise ValueError(f"{quoted(value)} is past the limit; use {low} to {high:,}")
        if number != round(number):
            raise ValueError(f"{quoted(value)} is not a whole number; round it")
        return round(number)

    return Codec(parse, str, "N", lambda number, way: round(step(number, way)))


def span(each: Codec, single: bool = False, may_be_equal: bool = False) -> Codec:
    """LOW:HIGH, or also one value if `single`."""
    counts = (1, 2) if single else (2,)
    wanted = "one value or LOW:HIGH" if single else "LOW:HIGH"

    def parse(value: object) -> tuple[float, ...]:
        items = _split_span(value)
        if len(items) not in counts or "" in items:
            raise ValueError(f"{quoted(value)} is not {wanted}")
        if len(items) == 2 and isinstance(value, str):
            _refuse_shared_unit(value, *items)
        ends = tuple(each.parse(item.strip() if isinstance(item, str) else item) for item in items)
        if len(ends) == 2 and (ends[0] > ends[1] if may_be_equal else ends[0] >= ends[1]):
            raise ValueError(f"in {quoted(value)} LOW is not below HIGH; put the lower one first")
        return ends

    return Codec(
        parse,
        lambda ends: ":".join(map(each.format, ends)),
        f"{each.metavar}[:{each.metavar}]" if single else "LOW:HIGH",
        _step_span,
        order_matters=True,
    )


def _split_span(value: object) -> list[Any]:
    """The ends of '1k:2k', '1k..2k', '1k to 2k' or '1k-2k'; the minus of '1e-9' splits nothing."""
    if isinstance(value, list | tuple):
        return list(value)
    return re.split(r":|\.\.+|–|\bto\b|(?<=[^eE\s:])\s*-", tidy(str(value)))


def _refuse_shared_unit(text: str, low: str, high: str) -> None:
    """Refuses '1-2 kHz', whose unit may be meant for both ends. '1:2k' plainly starts at 1 Hz."""
    bare = re.fullmatch(r"\s*(\d*\.?\d+)\s*", low)
    scaled = re.fullmatch(r"\s*(\d*\.?\d+) ?([pnuμmkKMG]|rad)\D*", high)
    if not (bare and scaled):
        return
    reads_as_prose = ":" not in text and float(bare[1]) < float(scaled[1])
    if reads_as_prose or scaled[2] == "rad":
        raise ValueError(
            f"in {quoted(text)} the first number has no unit of its own; give each its own"
        )


def _step_span(ends: tuple[float, ...], direction: int) -> tuple[float, ...]:
    if len(ends) == 1:
        return (next_round_value(ends[0], direction),)
    factor = min(ends[1] / ends[0], _WIDEST_STEPPED_BAND) ** (_BAND_STEP * direction)
    return tuple(float(f"{end * factor:.4g}") for end in ends)


def repeated(
    parse_one: Callable[[str], Any], format_one: Callable[[Any], str], metavar: str, separator: str
) -> Codec:
    """A list of items; a text holds several, split at the regular expression `separator`."""

    def parse(value: object) -> tuple[Any, ...]:
        if isinstance(value, Mapping):
            value = [f"{key}={item}" for key, item in value.items()]
        texts = value if isinstance(value, list | tuple) else [value]
        items = [item for text in texts for item in re.split(separator, tidy(str(text)))]
        return tuple(parse_one(item.strip()) for item in items if item.strip())

    return Codec(parse, lambda items: "; ".join(map(format_one, items)), metavar)


def _parse_path(value: object) -> str:
    if isinstance(value, CurveFile):
        return value
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise ValueError(f"{quoted(value)} is not a file's path")
    return str(value).strip()


FREQUENCY = quantity("Hz", LOWEST_HZ, HIGHEST_HZ)
PART_VALUES = {kind: quantity(kind.unit, *kind.limits) for kind in PartKind}
RESISTANCE = PART_VALUES[PartKind.RESISTOR]
CAPACITANCE = PART_VALUES[PartKind.CAPACITOR]
QUALITY = quantity("", 0.0001, 10_000)
GAIN = gain(-120, 120)
TOLERANCE = either_way(quantity("%", 0, 50))
TEXT = Codec(lambda value: printable(str(value)).strip(), str, "TEXT")
PATH = Codec(_parse_path, str, "PATH")
