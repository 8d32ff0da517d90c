"""The sections of a chain as they are typed: `notch 500 q=2.5`, or `bessel lowpass 1k order=4`."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from aftui.errors import did_you_mean, listed, quoted
from aftui.spec import codecs
from aftui.spec.lists import FAMILIES, KIND, KIND_ALIASES, KIND_LABELS, NOTCH_ALIASES, RESPONSE
from aftui.spec.orders import ORDER
from aftui.spec.quantities import format_number

_TIME = codecs.quantity("s", 1e-9, 100)
_EDGES = codecs.span(codecs.FREQUENCY, single=True)
_USUAL_DELAY_ORDER = 2
_MOST_DELAY_ORDER = 12  # its poles come from one polynomial, which keeps its digits up to here
_LEAST_STEP_DB = 0.1  # a smaller shelf or peak is lost in the rounding of its parts


class GivenSection(NamedTuple):
    """One item of a chain. Without `q` or `order` it is of first order."""

    type: str  # with a `family`, the kind of the filter
    f0_hz: float  # of a band, its lower edge; 0 for a delay
    q: float | None = None
    gain_db: float = 0.0
    zero_hz: float | None = None
    to_hz: float | None = None  # a transform's poles, or a band's upper edge
    to_q: float | None = None
    delay_s: float | None = None
    order: int | None = None
    family: str | None = None
    ripple_db: float | None = None
    attenuation_db: float | None = None

    @property
    def pole_count(self) -> int:
        return self.order or (1 if self.q is None else 2)

    @property
    def edges_hz(self) -> tuple[float, ...]:
        """Of a whole filter."""
        return (self.f0_hz, self.to_hz) if self.to_hz else (self.f0_hz,)

    def __str__(self) -> str:
        if self.family:
            words = [self.family, self.type, _EDGES.format(self.edges_hz)]
        elif self.delay_s:
            words = [self.type, _TIME.format(self.delay_s)]
        else:
            words = [self.type, codecs.FREQUENCY.format(self.f0_hz)]
        words += [f"order={self.order}"] if self.order else []
        settings = {
            "q": self.q,
            "to": None if self.family else self.to_hz,
            "to-q": self.to_q,
            "ripple": self.ripple_db,
            "attenuation": self.attenuation_db,
            "gain": self.gain_db or None,
            "zero": self.zero_hz,
        }
        for key, value in settings.items():
            if value is not None:
                is_hertz = key in ("to", "zero")
                text = codecs.FREQUENCY.format(value) if is_hertz else format_number(value, None)
                words.append(f"{key}={text}")
        return " ".join(words)


_TYPE = codecs.choice(
    KIND_LABELS
    | {"notch": "Notch", "allpass": "All-pass", "low-shelf": "Low shelf"}
    | {"high-shelf": "High shelf", "peak": "Peak", "transform": "Transform", "delay": "Delay"},
    KIND_ALIASES
    | dict.fromkeys(NOTCH_ALIASES, "notch")
    | {"ap": "allpass", "bell": "peak", "peaking": "peak", "linkwitz-transform": "transform"},
)
_SETTINGS = {
    "f0": codecs.FREQUENCY,
    "q": codecs.QUALITY,
    "damping": codecs.quantity("", 0.00005, 5000),  # 1/(2Q), over the range of Q
    "gain": codecs.GAIN,
    "zero": codecs.FREQUENCY,
    "to": codecs.FREQUENCY,
    "to-q": codecs.QUALITY,
    "order": ORDER,
    "ripple": codecs.quantity("dB", 0.001, 40),
    "attenuation": codecs.loss(0.01, 300),
}
_ALIASES = {"zeta": "damping", "fz": "zero", "f": "f0", "to_q": "to-q", "toq": "to-q"}
_USUAL_SETTINGS = ("f0", "q", "damping", "gain")
_SETTINGS_OF = {
    "notch": (*_USUAL_SETTINGS, "zero"),
    "transform": (*_USUAL_SETTINGS, "to", "to-q"),
    "delay": ("order", "gain"),
}
_SETTINGS_OF_A_FILTER = ("order", "ripple", "attenuation", "gain")


def _parse_section(text: str) -> GivenSection:
    """A type, a frequency, and then named settings."""
    head, *names_and_values = re.split(r"[ ,]+([^\W\d][\w-]*) ?= ?", text)
    typed = list(zip(names_and_values[::2], names_and_values[1::2], strict=True))
    if found := _family_and_rest(head):
        return _parse_filter(text, *found, typed)
    name, value = _name_and_value(head)
    kind = _TYPE.parse(name)
    if kind == "delay":
        return _parse_delay(text, value, typed)
    if value:
        typed.insert(0, ("f0", value))
    settings = _parse_settings(text, kind, typed, _SETTINGS_OF.get(kind, _USUAL_SETTINGS))
    _check_settings(text, kind, settings)
    q = 1 / (2 * settings["damping"]) if "damping" in settings else settings.get("q")
    gain_db, zero_hz = settings.get("gain", 0.0), settings.get("zero")
    return GivenSection(
        kind, settings["f0"], q, gain_db, zero_hz, settings.get("to"), settings.get("to-q")
    )


def _name_and_value(head: str) -> tuple[str, str]:
    name, value = re.split(r"[ ,:@]*(?=[-+]?\.?\d|$)", head, maxsplit=1)
    return name.strip(), value


def _family_and_rest(head: str) -> tuple[str, str] | None:
    first, _, rest = head.partition(" ")
    with suppress(ValueError):
        if (family := RESPONSE.parse(first)) in (*FAMILIES, "linkwitz-riley"):
            return family, rest
    return None


def _parse_filter(text: str, family: str, rest: str, typed: list[tuple[str, str]]) -> GivenSection:
    name, edges = _name_and_value(rest)
    settings = _parse_settings(text, family, typed, _SETTINGS_OF_A_FILTER)
    if not (name and edges and "order" in settings):
        raise ValueError(
            f"{quoted(text)} needs a kind, an edge and an order; write it as "
            f"'{family} highpass 20 order=2'"
        )
    low, *high = _EDGES.parse(edges)
    return GivenSection(
        KIND.parse(name),
        low,
        gain_db=settings.get("gain", 0.0),
        to_hz=high[0] if high else None,
        order=settings["order"],
        family=family,
        ripple_db=settings.get("ripple"),
        attenuation_db=settings.get("attenuation"),
    )


def _parse_delay(text: str, time: str, typed: list[tuple[str, str]]) -> GivenSection:
    if not time:
        raise ValueError(f"{quoted(text)} has no time; write one such as 'delay 200u order=2'")
    settings = _parse_settings(text, "delay", typed, _SETTINGS_OF["delay"])
    order = settings.get("order", _USUAL_DELAY_ORDER)
    if order > _MOST_DELAY_ORDER:
        raise ValueError(f"a delay goes up to order {_MOST_DELAY_ORDER}; give two shorter ones")
    gain_db = settings.get("gain", 0.0)
    return GivenSection("delay", 0.0, gain_db=gain_db, delay_s=_TIME.parse(time), order=order)


def _parse_settings(
    text: str, kind: str, typed: list[tuple[str, str]], allowed: tuple[str, ...]
) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for word, value in typed:
        key = _ALIASES.get(word.lower(), word.lower())
        use = listed((own for own in allowed if own != "f0"), "or")
        if key not in _SETTINGS:
            raise ValueError(f"{quoted(word)} is unknown{did_you_mean(key, allowed)}; use {use}")
        if key not in allowed:
            what = "zero frequency" if key == "zero" else key
            raise ValueError(f"a {kind} section has no {what} to set; leave {key} out")
        if key in settings:
            raise ValueError(f"{quoted(text)} gives {key} twice; keep one")
        try:
            settings[key] = _SETTINGS[key].parse(value.strip())
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None
    return settings


def _check_settings(text: str, kind: str, settings: dict[str, Any]) -> None:
    has_q = "q" in settings or "damping" in settings
    if "f0" not in settings:
        raise ValueError(f"{quoted(text)} has no frequency; write one such as 'lowpass 1k q=0.7'")
    if "q" in settings and "damping" in settings:
        raise ValueError(f"{quoted(text)} gives both q and damping; keep one")
    if not has_q and kind in ("bandpass", "notch", "peak"):
        raise ValueError(f"a {kind} section is of second order; add its q, such as q=2")
    is_step = kind in ("low-shelf", "high-shelf", "peak")
    if is_step and abs(settings.get("gain", 0)) < _LEAST_STEP_DB:
        raise ValueError(f"a {kind} with no gain is flat; add its boost or cut, such as gain=-6")
    if kind == "transform" and ("to" not in settings or has_q != ("to-q" in settings)):
        raise ValueError(
            f"{quoted(text)} needs both pairs; write it as 'transform 55 q=0.9 to=25 to-q=0.6'"
        )
    if kind == "transform" and (settings["to"], settings.get("to-q")) == (
        settings["f0"],
        settings.get("q"),
    ):
        raise ValueError(f"{quoted(text)} changes nothing; give another to or to-q")


SECTIONS = replace(codecs.repeated(_parse_section, str, "TEXT", ";"), order_matters=True)
