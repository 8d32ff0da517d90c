"""The options that hold a list: coefficients, roots, pins and topologies."""

import re
from collections.abc import Sequence

from aftui.errors import quoted
from aftui.spec import codecs
from aftui.spec.codecs import HIGHEST_ORDER, PART_VALUES, Codec
from aftui.spec.part_kinds import PartKind
from aftui.spec.quantities import format_number, format_quantity, parse_quantity, tidy
from aftui.spec.root_units import SPACE_BEFORE_UNIT, RootWithUnit, roots_with_unit, upper_of_pair

_SAME_CONJUGATE = 1e-3  # printed conjugates can differ in their last digit
_COMPLEX_ROOT = re.compile(
    r"""
    (?: (?P<real> .*?[^eE] ) (?=[-+±]) )?   # up to a sign that is not an exponent's
    (?P<sign> [-+±]? )
    (?: (?P<before_j> [^-+±].* )? [ij] | [ij] (?P<after_j> .+ ) )   # 2j, j alone, or j2
    """,
    re.VERBOSE,
)
KIND_LABELS = {"lowpass": "Low-pass", "highpass": "High-pass", "bandpass": "Band-pass"}
KIND_ALIASES = {
    **dict.fromkeys(["lp", "lpf", "low"], "lowpass"),
    **dict.fromkeys(["hp", "hpf", "high"], "highpass"),
    **dict.fromkeys(["bp", "bpf"], "bandpass"),
}
NOTCH_ALIASES = ["notch", "bandstop", "bandreject", "bs", "bsf", "br"]
FAMILIES = ("butterworth", "chebyshev1", "chebyshev2", "elliptic", "bessel", "legendre")
FIXED_CURVES = {"riaa": "RIAA", "a-weighting": "A-weighting", "c-weighting": "C-weighting"}
KIND = codecs.choice(
    KIND_LABELS | {"bandstop": "Band-stop"},
    KIND_ALIASES | dict.fromkeys(NOTCH_ALIASES, "bandstop"),
)
RESPONSE = codecs.choice(
    {
        "butterworth": "Butterworth",
        "chebyshev1": "Chebyshev I",
        "chebyshev2": "Chebyshev II",
        "elliptic": "Elliptic",
        "bessel": "Bessel",
        "legendre": "Legendre",
        "linkwitz-riley": "Linkwitz-Riley",
        "auto": "Auto",
        "custom": "Custom",
        **FIXED_CURVES,
    },
    {
        **dict.fromkeys(["chebyshev", "cheby", "cheby1"], "chebyshev1"),
        **dict.fromkeys(["inverse-chebyshev", "cheby2"], "chebyshev2"),
        **dict.fromkeys(["cauer", "ellip"], "elliptic"),
        "butter": "butterworth",
        "lr": "linkwitz-riley",
    },
)
TOPOLOGY = codecs.choice(
    {
        "auto": "Auto",
        "sallen-key": "Sallen-Key",
        "mfb": "MFB",
        "cauer": "Cauer",
        "biquad": "Biquad",
        "sallen-key-equal": "Sallen-Key equal",
        "sallen-key-3": "Sallen-Key 3",
        "ladder": "Ladder",
        "twin-t": "Twin-T",
    },
    {"sk": "sallen-key", "multiple-feedback": "mfb", "tow-thomas": "biquad", "leapfrog": "ladder"},
)


def _split_numbers(typed: str) -> list[str]:
    """The numbers in a text such as '[1, 1.4, 1]' or '-1 -0.5 + 0.87j'."""
    text = tidy(typed).strip("[]() ").replace("+/-", "±").replace("+-", "±")
    text = text.translate(str.maketrans("IJ", "ij"))
    text = SPACE_BEFORE_UNIT.sub("", text)
    # Close up the spaces before an imaginary part, so that they do not split its root in two.
    text = re.sub(r"(?<![,;ij]) ([-+]) ?(?=[\w.]+ ?[ij](?i:[km]?hz)?\b|[ij][\d.])", r"\1", text)
    text = re.sub(r"(?<=[\dz]) ?± ?", "±", text)
    # Where spaces or semicolons part the items, a comma inside one is a decimal comma.
    parts = re.split(r",?[; ]+" if re.search("[; ]", text) else ",", text)
    return [part.strip("()") for part in parts if part]


def _items(value: object) -> Sequence[object]:
    items = value if isinstance(value, list | tuple) else _split_numbers(str(value))
    if len(items) > HIGHEST_ORDER + 1:
        raise ValueError(f"{len(items)} values are past the limit of order {HIGHEST_ORDER}")
    return items


def _parse_coefficients(value: object) -> tuple[float, ...]:
    numbers = [parse_quantity(item) for item in _items(value)]
    if not any(numbers):
        raise ValueError("every coefficient is zero; give at least one that is not")
    while numbers[0] == 0:
        del numbers[0]
    return tuple(numbers)


def _parse_root(item: object) -> list[complex]:
    """A number, a pair of real and imaginary part, or text. With ± the text gives two roots."""
    if isinstance(item, list | tuple) and len(item) == 2:
        return [complex(parse_quantity(item[0]), parse_quantity(item[1]))]
    if isinstance(item, RootWithUnit):
        return [item]
    if isinstance(item, complex):
        return _parse_root((item.real, item.imag))
    text = tidy(str(item))
    return roots_with_unit(text, _parse_plain_root) or _parse_plain_root(text)


def _parse_plain_root(text: str) -> list[complex]:
    if not re.search(r"[ij]", text, re.IGNORECASE):
        return [complex(parse_quantity(text))]
    if not (found := _COMPLEX_ROOT.fullmatch(text)):
        raise ValueError(f"{quoted(text)} is not a root; write one such as -1 or -0.5±0.87j")
    imaginary = found["before_j"] or found["after_j"] or 1
    root = complex(parse_quantity(found["real"] or 0), parse_quantity(imaginary))
    if found["sign"] == "±":
        return [root, root.conjugate()]
    return [root.conjugate() if found["sign"] == "-" else root]


def _parse_roots(value: object) -> tuple[complex, ...]:
    """The roots, each complex one followed by its conjugate, whether or not that was typed."""
    typed = [root for item in _items(value) for root in _parse_root(item)]
    roots: list[complex] = []
    while typed:
        root = typed.pop(0)
        if root.imag == 0:
            roots.append(upper_of_pair(root))
            continue
        twins = [z for z in typed if abs(z - root.conjugate()) <= _SAME_CONJUGATE * abs(root)]
        if twins:
            typed.remove(twins[0])
        roots += [upper_of_pair(root), complex(root.real, -abs(root.imag))]
    if len(roots) > HIGHEST_ORDER:
        raise ValueError(f"{len(roots)} roots are past the limit of order {HIGHEST_ORDER}")
    return tuple(roots)


def format_root(root: complex, digits: int | None = None) -> str:
    real = format_number(root.real, digits)
    return f"{real}±{format_number(abs(root.imag), digits)}j" if root.imag else real


def _format_as_typed(root: complex) -> str:
    if not isinstance(root, RootWithUnit):
        return format_root(root)
    if root.unit == "s":
        return format_quantity(root.typed.real, "s", None).replace(" ", "").replace("µ", "u")
    return f"{format_root(root.typed)}Hz"


def _parse_reference(text: str) -> str:
    reference = text.strip().upper()
    if not re.fullmatch(r"[RC][1-9][0-9]{0,3}", reference):
        raise ValueError(f"{quoted(reference)} names no resistor or capacitor; write R1 or C1")
    return reference


def parse_part(reference: str, value: object) -> tuple[str, float]:
    """A reference such as R1 in capitals, and its value in ohms or farads."""
    reference = _parse_reference(reference)
    try:
        return reference, PART_VALUES[PartKind.of(reference)].parse(value)
    except ValueError as error:
        raise ValueError(f"{reference} {error}") from None


def _parse_part_tolerance(text: str) -> tuple[str, float]:
    reference, percent = _assignment(text, "C3=1")
    is_named = re.fullmatch(r"(?i)(X\w*\.)*[RC]\w{0,40}", reference)  # as in a user's netlist
    reference = reference.upper() if is_named else _parse_reference(reference)
    try:
        return reference, codecs.TOLERANCE.parse(percent)
    except ValueError as error:
        raise ValueError(f"{reference} {error}") from None


def _assignment(text: str, example: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals:
        raise ValueError(f"{quoted(text)} has no '='; write it as {example}")
    return left.strip(), right.strip()


def _parse_section_topology(text: str) -> tuple[int, str]:
    number, name = _assignment(text, "2=mfb")
    return codecs.count(1, HIGHEST_ORDER).parse(number), TOPOLOGY.parse(name)


def _last_wins(codec: Codec) -> Codec:
    """Keeps the last value given for each key. Takes pairs as well as 'key=value' texts."""

    def parse(value: object) -> tuple[object, ...]:
        if isinstance(value, list | tuple):
            value = ["=".join(map(str, v)) if isinstance(v, list | tuple) else v for v in value]
        return tuple(dict(codec.parse(value)).items())

    return Codec(parse, codec.format, codec.metavar)


COEFFICIENTS = Codec(
    _parse_coefficients,
    lambda numbers: " ".join(format_number(n, None) for n in numbers),
    "LIST",
    order_matters=True,
)
ROOTS = Codec(
    _parse_roots, lambda roots: " ".join(_format_as_typed(r) for r in roots if r.imag >= 0), "LIST"
)
_BETWEEN_PARTS = r";|[, ]+(?=[A-Za-z]\d+ ?=)"
PINS = _last_wins(
    codecs.repeated(
        lambda text: parse_part(*_assignment(text, "C1=10n")),
        lambda pin: f"{pin[0]}={PART_VALUES[PartKind.of(pin[0])].format(pin[1])}",
        "PART=VALUE",
        _BETWEEN_PARTS,
    )
)
PART_TOLERANCES = _last_wins(
    codecs.repeated(
        _parse_part_tolerance,
        lambda pair: f"{pair[0]}={codecs.TOLERANCE.format(pair[1])}",
        "PART=PERCENT",
        _BETWEEN_PARTS,
    )
)
SECTION_TOPOLOGIES = _last_wins(
    codecs.repeated(
        _parse_section_topology, lambda pair: f"{pair[0]}={pair[1]}", "N=NAME", r";|[, ]+(?=\d+ ?=)"
    )
)
