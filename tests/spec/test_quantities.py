import math
import random
from contextlib import suppress

import pytest

from aftui import AftuiError
from aftui.spec.options import OPTIONS
from aftui.spec.quantities import format_quantity, parse_quantity


@pytest.mark.parametrize(
    "text",
    [
        "4k7",
        "4.7k",
        "4.7 kHz",
        "4,7k",
        "4.7K",
        "4700",
        "4.7e3",
        " 4 700 Hz",
        "4K7HZ",
        "4,700.0",
        4700,
    ],
)
def test_one_frequency_as_people_type_it(text):
    assert parse_quantity(text, "Hz") == 4700


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("4R7", "Ω", 4.7),
        ("470R", "Ω", 470),
        ("1meg", "Ω", 1e6),
        ("1 MEG ohm", "Ω", 1e6),
        ("10 k\u03a9", "Ω", 1e4),
        ("10 k\u2126", "Ω", 1e4),
        ("1MHz", "Hz", 1e6),
        ("1mHz", "Hz", 1e-3),
        ("10u", "F", 1e-5),
        ("10\u00b5F", "F", 1e-5),
        ("10\u03bcF", "F", 1e-5),
        ("2n2", "F", 2.2e-9),
        ("100PF", "F", 1e-10),
        ("6283 rad/s", "Hz", 6283 / math.tau),
        ("5%", "%", 5),
        ("\u221240 dB", "dB", -40),
        ("0,125", "", 0.125),
    ],
)
def test_prefixes_and_units(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4,700", "could mean 4700 or 4.700"),
        ("10nF", "is in F; give a value in Hz"),
        ("1.2.3", "more than one decimal mark"),
        ("3 apples", "no known prefix or unit"),
        ("1e999", "too large"),
        ("nan", "not a number"),
        (float("inf"), "not a number"),
        ("1 2", "not a number"),
        (True, "not a number"),
    ],
)
def test_doubtful_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, "Hz")


def test_formatting_rounds_before_it_picks_the_prefix():
    assert format_quantity(999.96, "Hz") == "1 kHz"
    assert format_quantity(4.7e-6, "F") == "4.7 µF"


def test_format_and_parse_round_trip():
    chance = random.Random(1)
    for _ in range(3000):
        value, unit = 10 ** chance.uniform(-20, 15), chance.choice(["Hz", "Ω", "F", "dB", ""])
        assert parse_quantity(format_quantity(value, unit, digits=None), unit) == value


PIECES = [
    *"0 1 4 7 00 999 . , e E - + k M m u µ n R j i ± : ; = % x / ( ) [ ] \0 \n ² ٣ ½".split(" "),
    *(
        " ",
        " ",
        "Hz",
        "dB",
        "rad/s",
        "meg",
        "q=",
        "gain=",
        "zero=",
        "notch ",
        "lp ",
        "C1=",
        "1e308",
    ),
]


def scrambled(chance):
    return "".join(chance.choices(PIECES, k=chance.randint(1, 7)))


@pytest.mark.parametrize("name", OPTIONS)
def test_any_text_is_refused_or_reads_back_the_same(name):
    option, chance = OPTIONS[name], random.Random(name)
    for text in [*option.codec.choices, *(scrambled(chance) for _ in range(1500))]:
        value = None
        with suppress(AftuiError):
            value = option.parse(text)
        if value not in (None, ()):
            assert option.parse(option.codec.format(value)) == value, text
            assert option.parse(value) == value, text
