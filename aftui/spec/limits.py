"""The option `limit` as it is typed: `gain < -30 at 60`, or `noise < 20u`."""

import re
from typing import NamedTuple

from aftui.errors import did_you_mean, listed, quoted
from aftui.spec import codecs
from aftui.spec.codecs import Codec

_MOST_LIMITS = 30
_BELOW_THE_TOP = 1e-4  # a range from 0 starts at this share of its top, which stands for DC

# Figures of frequency, and those of the whole board.
CURVE_FIGURES = {
    "gain": codecs.gain(-300, 200),
    "phase": codecs.quantity("°", -1e4, 1e4),
    "delay": codecs.quantity("s", -1e3, 1e3),
    "delay-ripple": codecs.quantity("s", 1e-12, 1e3),
}
BOARD_FIGURES = {
    "noise": codecs.quantity("V", 1e-12, 1e3),
    "offset": codecs.quantity("V", 1e-9, 1e3),
    "input": codecs.quantity("Ω", 1e-3, 1e12),
    "swing": codecs.quantity("V", 1e-9, 1e4),
}
_FIGURES = CURVE_FIGURES | BOARD_FIGURES
_EXAMPLES = {
    "gain": "gain < -30 at 60",
    "phase": "phase > -45 at 1k",
    "delay": "delay < 200u over 20:2k",
    "delay-ripple": "delay-ripple < 20u over 20:2k",
    "noise": "noise < 20u",
    "offset": "offset < 5m",
    "input": "input > 10k",
    "swing": "swing > 2",
}
_WHERE = codecs.span(codecs.quantity("Hz", 0, codecs.HIGHEST_HZ), single=True)
_LIMIT = re.compile(
    r"(?i)(?P<figure>[a-z_ -]*?) ?(?P<sign>[<>]=?|[≤≥]) ?(?P<value>.+?)"
    r"(?:(?: (?:at|over|from)\b| ?@) ?(?P<where>.*))?"
)


class GivenLimit(NamedTuple):
    text: str  # as it was typed
    figure: str
    is_ceiling: bool
    value: float
    band_hz: tuple[float, float] | None  # both ends are the same for one frequency

    def __str__(self) -> str:
        return self.text


def _parse_limit(typed: str) -> GivenLimit:
    text = " ".join(typed.split())
    if not (found := _LIMIT.fullmatch(text)):
        raise ValueError(
            f"{quoted(text)} is not a figure, < or >, and a value; write one such as "
            f"'{_EXAMPLES['gain']}' or '{_EXAMPLES['noise']}'"
        )
    figure = re.sub("[_ ]", "-", found["figure"].lower())
    if figure not in _FIGURES:
        raise ValueError(
            f"{quoted(found['figure'])} is no figure{did_you_mean(figure, _FIGURES)}; use "
            f"{listed(_FIGURES, 'or')}, as in '{_EXAMPLES['gain']}'"
        )
    try:
        value, band_hz = _FIGURES[figure].parse(found["value"]), _band(figure, found["where"])
    except ValueError as error:
        cause = str(error).split("; write")[0]
        example = f"write it as '{_EXAMPLES[figure]}'"
        raise ValueError(f"in {quoted(text)}, {cause}; {example}") from None
    return GivenLimit(text, figure, found["sign"][0] in "<≤", value, band_hz)


def _band(figure: str, where: str | None) -> tuple[float, float] | None:
    if figure in BOARD_FIGURES:
        if where is not None:
            hint = " (noise-band sets its band)" if figure == "noise" else ""
            raise ValueError(f"the {figure} takes no frequency{hint}")
        return None
    if not where:
        raise ValueError("the frequency is missing")
    ends = _WHERE.parse(where)
    if figure == "delay-ripple" and len(ends) == 1:
        raise ValueError("a ripple needs a range")
    high = codecs.FREQUENCY.parse(ends[-1])
    return ends[0] or high * _BELOW_THE_TOP, high


_LIST = codecs.repeated(_parse_limit, str, "TEXT", ";")


def _parse(value: object) -> tuple[GivenLimit, ...]:
    limits = tuple(dict.fromkeys(_LIST.parse(value)))
    if len(limits) > _MOST_LIMITS:
        raise ValueError(f"{len(limits)} are past the most of {_MOST_LIMITS}; use a target curve")
    return limits


LIMITS = Codec(_parse, _LIST.format, "TEXT")
