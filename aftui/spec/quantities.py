"""Numbers with SI prefixes and units, read as people type them and written back."""

import math
import re
import unicodedata
from decimal import Decimal

from aftui.errors import quoted

UNITS = {"R": "Ω", "C": "F"}  # by a reference's first letter

_EXPONENTS = {
    **dict.fromkeys("pP", -12),
    **dict.fromkeys("nN", -9),
    **dict.fromkeys("uUμ", -6),
    "m": -3,
    "": 0,
    **dict.fromkeys("kK", 3),
    "M": 6,
    **dict.fromkeys("gG", 9),
}
_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}

# Each spelling, in lower case, with the unit that it means and the factor to that unit.
_SPELLINGS: dict[str, tuple[str, float]] = {
    **dict.fromkeys(["hz", "hertz"], ("Hz", 1.0)),
    **dict.fromkeys(["rad/s", "rad/sec"], ("Hz", 1 / math.tau)),
    **dict.fromkeys(["ω", "ohm", "ohms", "r"], ("Ω", 1.0)),
    **dict.fromkeys(["f", "farad", "farads"], ("F", 1.0)),
    **dict.fromkeys(["v", "volt", "volts"], ("V", 1.0)),
    **dict.fromkeys(["x", "×", "v/v"], ("x", 1.0)),
    **dict.fromkeys(["v/us", "v/μs"], ("V/µs", 1.0)),
    **dict.fromkeys(["v/√hz", "v/rthz", "v/sqrt(hz)", "v/sqrthz"], ("V/√Hz", 1.0)),
    "db": ("dB", 1.0),
    "%": ("%", 1.0),
}
_UNPREFIXED = {"dB", "%", "°", "V/µs"}

_INFIX = re.compile(r"([-+]?\d+)(meg|[pnuμmkgr])(\d+) ?(\D*)", re.IGNORECASE)
_PLAIN = re.compile(r"([-+]?) ?([.,]?\d[\d.,]*)(?:e([-+]?\d{1,4}))? ?(\D*)", re.IGNORECASE)
_LONGEST_TEXT = 80


def tidy(text: str) -> str:
    """One form for look-alike characters: either mu, either omega, any minus, any space."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def read_quantity(value: object) -> tuple[float, str]:
    """The number in its base unit, and that unit ('' if none was typed)."""
    if isinstance(value, bool | list | tuple | dict):
        raise ValueError(f"{quoted(value)} is not a number; write one such as 4.7k")
    text = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", tidy(str(value)))
    if len(text) <= _LONGEST_TEXT and (found := _INFIX.fullmatch(text)):
        digits, power = f"{found[1]}.{found[3]}", 0
        suffix = found[2] if found[2] in "rR" and found[4] else found[2] + found[4]
    elif len(text) <= _LONGEST_TEXT and (found := _PLAIN.fullmatch(text)):
        digits, power = found[1] + _with_decimal_point(found[2]), int(found[3] or 0)
        suffix = found[4]
    else:
        raise ValueError(f"{quoted(value)} is not a number; write one such as 4.7k")
    exponent, unit, factor = _read_suffix(suffix.replace(" ", ""), value)
    number = float(f"{digits}e{power + exponent}") * factor
    if not math.isfinite(number):
        raise ValueError(f"{quoted(value)} is too large a number")
    return number, unit


def parse_quantity(value: object, unit: str = "") -> float:
    number, typed_unit = read_quantity(value)
    if typed_unit not in ("", unit):
        wanted = f"a value in {unit}" if unit else "a plain number"
        raise ValueError(f"{quoted(value)} is in {typed_unit}; give {wanted}")
    return number


def _with_decimal_point(digits: str) -> str:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise ValueError(f"'{digits}' could mean {whole} or {decimal}; write one of those")
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"\d{1,3}(\.\d{3})+(,\d*)?", digits):
        return digits.replace(".", "").replace(",", ".")
    raise ValueError(f"{quoted(digits)} has more than one decimal mark; keep one")


def _read_suffix(suffix: str, value: object) -> tuple[int, str, float]:
    splits = [(0, suffix)]
    for word, exponent in (("mega", 6), ("meg", 6), ("kilo", 3)):
        if suffix.lower().startswith(word):
            splits.append((exponent, suffix[len(word) :]))
    if suffix[:1] in _EXPONENTS:
        splits.append((_EXPONENTS[suffix[:1]], suffix[1:]))
    for exponent, spelling in splits:
        if not spelling:
            return exponent, "", 1.0
        if spelling.lower() in _SPELLINGS:
            return exponent, *_SPELLINGS[spelling.lower()]
    raise ValueError(f"{quoted(value)} ends in {quoted(suffix)}, which is no known prefix or unit")


def split_prefix(value: float, digits: int | None) -> tuple[str, str]:
    """Mantissa and SI prefix. With no `digits`, the text reads back as the very same float."""
    number = _decimal(value, digits)
    exponent = 3 * (number.adjusted() // 3) if number else 0
    if not -15 <= exponent <= 12:
        return f"{number:g}", ""
    exponent = min(max(exponent, -12), 9)
    return f"{number.scaleb(-exponent).normalize():f}", _PREFIXES[exponent]


def format_quantity(value: float, unit: str = "", digits: int | None = 4) -> str:
    """`4.99 kΩ`, or `4.99k` with no unit."""
    if unit in _UNPREFIXED:
        return f"{format_number(value, digits)}{'' if unit in '%°' else ' '}{unit}"
    mantissa, prefix = split_prefix(value, digits)
    return f"{mantissa} {prefix}{unit}" if unit else mantissa + prefix


def format_number(value: float, digits: int | None = 4) -> str:
    number = _decimal(value, digits)
    return f"{number:f}" if -6 < number.adjusted() < 9 else f"{number:g}"


def _decimal(value: float, digits: int | None) -> Decimal:
    value = float(value) + 0.0  # no negative zero
    return Decimal(repr(value) if digits is None else f"{value:.{digits - 1}e}").normalize()
