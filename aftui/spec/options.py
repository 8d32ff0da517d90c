"""Every option, declared once. Flag, form field, file key and reference table come from here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

from aftui.errors import SpecError, did_you_mean, printable
from aftui.spec import codecs, lists
from aftui.spec.codecs import FREQUENCY, HIGHEST_ORDER, Codec
from aftui.spec.lists import GivenSection
from aftui.spec.opamps import PRESETS

BAND_KINDS = ("bandpass", "bandstop")
MOST_RUNS = 1_000_000


class Situation(NamedTuple):
    """What decides which options apply."""

    banded: bool
    custom: bool
    by_sections: bool


class Condition(NamedTuple):
    holds: Callable[[Situation], bool]
    otherwise: str


_ALWAYS = Condition(lambda _: True, "")
_NO_SECTIONS = Condition(lambda s: not s.by_sections, "sections set the response themselves")
_BANDED = Condition(
    lambda s: s.banded and not s.by_sections, "it is for the kinds bandpass and bandstop"
)
_CUSTOM = Condition(lambda s: s.custom and not s.by_sections, "it is for the response custom")
_CLASSIC = Condition(
    lambda s: not s.custom and not s.by_sections,
    "a custom response or a list of sections sets its own poles",
)


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    group: str
    codec: Codec
    default: Any
    help: str
    blank: str = ""  # what leaving it out means, where the default is no value
    applies: Condition = _ALWAYS
    replaces: tuple[str, ...] = ()  # other ways to say the same thing
    repeatable: bool = False
    shapes_parts: bool = True  # whether changing it chooses parts anew

    @property
    def flag(self) -> str:
        return self.name.replace("_", "-")

    @cached_property
    def default_text(self) -> str:
        return self.blank if self.default in (None, (), "") else self.codec.format(self.default)

    def parse(self, value: object) -> Any:
        text = value.strip().lower() if isinstance(value, str) else None
        means_default = ("", "auto", "none", self.blank) if self.default is None else ("",)
        if (
            value is None
            or text in means_default
            or (isinstance(value, list | tuple) and not value)
        ):
            return self.default
        try:
            return self.codec.parse(value)
        except ValueError as error:
            raise SpecError(self.name, str(error)) from None


def _option(group: str, label: str, codec: Codec, default: Any, help: str, **rest: Any) -> Any:
    declared = {"group": group, "label": label, "codec": codec, "help": help, **rest}
    return field(default=default, metadata=declared)


_KIND = codecs.choice(
    lists.KIND_LABELS | {"bandstop": "Band-stop"},
    lists.KIND_ALIASES | dict.fromkeys(lists.NOTCH_ALIASES, "bandstop"),
)
_RESPONSE = codecs.choice(
    {
        "butterworth": "Butterworth",
        "chebyshev1": "Chebyshev I",
        "chebyshev2": "Chebyshev II",
        "elliptic": "Elliptic",
        "bessel": "Bessel",
        "legendre": "Legendre",
        "custom": "Custom",
    },
    {
        **dict.fromkeys(["chebyshev", "cheby", "cheby1"], "chebyshev1"),
        **dict.fromkeys(["inverse-chebyshev", "cheby2"], "chebyshev2"),
        **dict.fromkeys(["cauer", "ellip"], "elliptic"),
        "butter": "butterworth",
    },
)
_MATCH = codecs.choice({"balanced": "Balanced", "passband": "Passband", "stopband": "Stopband"})
_FIRST_ORDER = codecs.choice(
    {name: name.capitalize() for name in ("auto", "non-inverting", "inverting", "passive")}
)
_SERIES = codecs.choice({f"E{3 << n}": f"E{3 << n}" for n in range(7)} | {"exact": "Exact"})
_OPAMP = codecs.choice({"ideal": "Ideal"} | {name: name for name in PRESETS})
_EDGES = codecs.span(FREQUENCY, single=True)
_WIDTH = codecs.quantity("Hz", 1e-6, codecs.HIGHEST_HZ)
_TOLERANCE = codecs.either_way(codecs.quantity("%", 0, 50))
_ANALYSIS = {"shapes_parts": False}


# fmt: off
@dataclass(frozen=True, init=False, repr=False)
class Declarations:
    kind: str = _option(
        "Filter", "Kind", _KIND, "lowpass", "Which frequencies pass.", applies=_NO_SECTIONS)
    response: str = _option(
        "Filter", "Response", _RESPONSE, "butterworth",
        "The shape of the curve. Butterworth is flat; Chebyshev I ripples in the passband, "
        "Chebyshev II in the stopband, elliptic in both and is steepest; Bessel keeps pulses; "
        "Legendre is the steepest without ripple; custom takes your own transfer function.",
        applies=_NO_SECTIONS)
    numerator: tuple[float, ...] = _option(
        "Filter", "Numerator", lists.COEFFICIENTS, (),
        "Coefficients from the highest power of s down; s in rad/s.",
        blank="1", applies=_CUSTOM, replaces=("zeros", "poles"))
    denominator: tuple[float, ...] = _option(
        "Filter", "Denominator", lists.COEFFICIENTS, (),
        "Coefficients from the highest power of s down. With a passband the function is a "
        "low-pass prototype with its edge at 1 rad/s; without, it is taken as it stands.",
        applies=_CUSTOM, replaces=("zeros", "poles"))
    zeros: tuple[complex, ...] = _option(
        "Filter", "Zeros", lists.ROOTS, (),
        "Zeros in rad/s, such as '0 2j'. A missing conjugate is added.",
        applies=_CUSTOM, replaces=("numerator", "denominator"))
    poles: tuple[complex, ...] = _option(
        "Filter", "Poles", lists.ROOTS, (),
        "Poles in rad/s, such as '-1 -0.5+0.866j'. A missing conjugate is added. With a "
        "passband the roots are a low-pass prototype; without, they are taken as they stand.",
        applies=_CUSTOM, replaces=("numerator", "denominator"))
    passband: tuple[float, ...] | None = _option(
        "Filter", "Pass edge", _EDGES, None,
        "Where the passband ends, or LOW:HIGH for the two band kinds.",
        applies=_NO_SECTIONS, replaces=("center", "bandwidth", "q"))
    stopband: tuple[float, ...] | None = _option(
        "Filter", "Stop edge", _EDGES, None,
        "Where the stopband starts, or LOW:HIGH for the two band kinds. Without it, give an order.",
        applies=_NO_SECTIONS, replaces=("transition",))
    ripple: float | None = _option(
        "Filter", "Ripple", codecs.quantity("dB", 0.001, 40), None,
        "Highest minus lowest gain allowed in the passband; for a flat response, the loss at "
        "the edge. Left out: half power for Butterworth, Bessel and Legendre, else 1 dB.",
        blank="by response", applies=_NO_SECTIONS)
    attenuation: float = _option(
        "Filter", "Attenuation", codecs.loss(0.01, 300), 40.0,
        "How far the stopband stays below the passband's highest gain.", applies=_NO_SECTIONS)
    gain: float = _option(
        "Filter", "Gain", codecs.GAIN, 0.0, "Passband gain in dB, or a ratio such as 10x.")
    order: int | None = _option(
        "Filter", "Order", codecs.count(1, HIGHEST_ORDER), None,
        "The number of poles, even for the band kinds. Left out: the least that meets the spec.",
        blank="least", applies=_CLASSIC)
    topology: str = _option(
        "Filter", "Topology", lists.TOPOLOGY, "auto",
        "The circuit for second-order sections; auto picks for each one.")

    resistors: str = _option(
        "Parts", "Resistors", _SERIES, "E96", "The series that resistors come from.")
    capacitors: str = _option(
        "Parts", "Capacitors", _SERIES, "E12", "The series that capacitors come from.")
    resistor_range: tuple[float, float] = _option(
        "Parts", "R range", codecs.span(codecs.RESISTANCE), (50.0, 560e3),
        "The smallest and largest resistor to use.")
    capacitor_range: tuple[float, float] = _option(
        "Parts", "C range", codecs.span(codecs.CAPACITANCE), (10e-12, 1e-6),
        "The smallest and largest capacitor to use.")
    pin: tuple[tuple[str, float], ...] = _option(
        "Parts", "Pins", lists.PINS, (),
        "Fix a part, such as C1=10n; the others adapt.", repeatable=True)
    stock: str = _option(
        "Parts", "Stock file", codecs.PATH, "",
        "A CSV file of the values on hand: only those are used.")
    first_order: str = _option(
        "Parts", "First order", _FIRST_ORDER, "auto",
        "The circuit for a real pole. A passive one goes last, and its output must not be loaded.")
    section_topology: tuple[tuple[int, str], ...] = _option(
        "Parts", "By section", lists.SECTION_TOPOLOGIES, (),
        "The topology of one section, by its number, such as 2=mfb.", repeatable=True)

    opamp: str = _option(
        "Op-amp", "Op-amp", _OPAMP, "ideal",
        "The op-amp that the circuit is analysed with. Parts stay chosen for an ideal one.",
        **_ANALYSIS)
    gbw: float | None = _option(
        "Op-amp", "GBW", codecs.quantity("Hz", 1, 1e15), None,
        "Gain-bandwidth product.", blank="preset", **_ANALYSIS)
    open_loop_gain: float | None = _option(
        "Op-amp", "Open loop", codecs.gain(20, 180), None,
        "Open-loop gain at DC.", blank="preset", **_ANALYSIS)
    output_resistance: float | None = _option(
        "Op-amp", "Output R", codecs.quantity("Ω", 0, 1e6), None,
        "Open-loop output resistance. Every preset assumes 100 ohms.", blank="preset", **_ANALYSIS)
    slew_rate: float | None = _option(
        "Op-amp", "Slew rate", codecs.quantity("V/µs", 1e-4, 1e5), None,
        "Slew rate in volts per microsecond.", blank="preset", **_ANALYSIS)
    opamp_noise: float | None = _option(
        "Op-amp", "Noise", codecs.quantity("V/√Hz", 0, 10e-6), None,
        "Input voltage noise density, such as 18n.", blank="preset", **_ANALYSIS)
    supply: float = _option(
        "Op-amp", "Supply", codecs.either_way(codecs.quantity("V", 0.1, 1000), 2), 10.0,
        "Volts from rail to rail, with ground in the middle: 10 is plus and minus 5.", **_ANALYSIS)
    rail_margin: float = _option(
        "Op-amp", "Rail margin", codecs.quantity("V", 0, 100), 0.0,
        "How far the op-amp's output stays from each rail.", **_ANALYSIS)
    signal: float | None = _option(
        "Op-amp", "Signal", codecs.quantity("V", 1e-9, 1000), None,
        "The input's peak voltage. Given, it brings warnings of clipping and slewing; left "
        "out, levels are shown for 1 V.", blank="1 V", **_ANALYSIS)
    noise_band: tuple[float, float] | None = _option(
        "Op-amp", "Noise band", codecs.span(FREQUENCY), None,
        "The band that noise is summed over. Left out: all the frequencies that are judged.",
        blank="as judged", **_ANALYSIS)

    resistor_tolerance: float = _option(
        "Tolerance", "R tolerance", _TOLERANCE, 1.0, "Resistor tolerance.", **_ANALYSIS)
    capacitor_tolerance: float = _option(
        "Tolerance", "C tolerance", _TOLERANCE, 5.0, "Capacitor tolerance.", **_ANALYSIS)
    runs: int | None = _option(
        "Tolerance", "Runs", codecs.count(0, MOST_RUNS, codecs.next_round_value), None,
        "Monte Carlo runs. Left out: none on the command line, 2000 in the app's Yield view.",
        **_ANALYSIS)
    seed: int = _option(
        "Tolerance", "Seed", codecs.count(0, 2**32 - 1), 1,
        "The seed of the Monte Carlo runs.", **_ANALYSIS)
    target_yield: float | None = _option(
        "Tolerance", "Yield goal", codecs.quantity("%", 1, 100), None,
        "The share of boards that must meet the spec; the order is raised to reach it.")

    center: float | None = _option(
        "More", "Centre", FREQUENCY, None,
        "The geometric centre of the pass edges; with bandwidth or q, in place of passband.",
        applies=_BANDED, replaces=("passband",))
    bandwidth: float | None = _option(
        "More", "Bandwidth", _WIDTH, None, "The width between the pass edges.",
        applies=_BANDED, replaces=("passband", "q"))
    q: float | None = _option(
        "More", "Q", codecs.QUALITY, None, "The centre over the bandwidth.",
        applies=_BANDED, replaces=("passband", "bandwidth"))
    transition: float | None = _option(
        "More", "Transition", _WIDTH, None,
        "The distance from pass edge to stop edge, in place of stopband.",
        applies=_NO_SECTIONS, replaces=("stopband",))
    max_frequency: float | None = _option(
        "More", "Judge up to", FREQUENCY, None,
        "The highest frequency that matters, for a band that is open above.",
        blank="100 x edge")
    gain_tolerance: float = _option(
        "More", "Gain within", codecs.either_way(codecs.quantity("dB", 0.001, 40)), 0.2,
        "How far the gain may be off; with no stopband, how far the curve may be off the ideal.")
    match: str = _option(
        "More", "Match", _MATCH, "balanced",
        "Where the spare of a rounded-up order goes: margin on every limit, or one limit met "
        "exactly.", applies=_CLASSIC)
    section: tuple[GivenSection, ...] = _option(
        "More", "Sections", lists.SECTIONS, (),
        "A cascade given directly, such as 'notch 500 q=2.5 gain=0'. Types: lowpass, highpass, "
        "bandpass, notch, allpass. First order without q= or damping=; a notch takes zero= too. "
        "Semicolons part several.", repeatable=True)
    name: str = _option(
        "More", "Name", codecs.TEXT, "", "The design's name, shown in every export.", **_ANALYSIS)
    note: str = _option(
        "More", "Note", codecs.TEXT, "", "A line of your own, kept with the design.", **_ANALYSIS)
# fmt: on


OPTIONS = {f.name: Option(f.name, default=f.default, **f.metadata) for f in fields(Declarations)}
_SPELLINGS = {codecs.squash(name): name for name in OPTIONS}
_SPELLINGS |= {"centre": "center", "pins": "pin", "sections": "section"}


def option_name(key: str) -> str:
    """The option that a key means, in any case and with or without hyphens."""
    if (name := _SPELLINGS.get(codecs.squash(key))) is None:
        hint = did_you_mean(key, (option.flag for option in OPTIONS.values()))
        raise SpecError(printable(key)[:40], f"there is no such option{hint}")
    return name


def situation(values: Mapping[str, object]) -> Situation:
    """From options as typed; one that does not parse counts as left out."""

    def parsed(name: str) -> object:
        try:
            return OPTIONS[name].parse(values.get(name))
        except SpecError:
            return None

    implied = not values.get("response") and (parsed("denominator") or parsed("poles"))
    custom = parsed("response") == "custom" or bool(implied)
    return Situation(parsed("kind") in BAND_KINDS, custom, bool(values.get("section")))


def applicable(values: Mapping[str, object]) -> dict[str, object]:
    now = situation(values)
    return {name: value for name, value in values.items() if OPTIONS[name].applies.holds(now)}


def inapplicable(values: Mapping[str, object]) -> SpecError | None:
    """The first option that has no effect beside the others."""
    now = situation(values)
    for name, value in values.items():
        option = OPTIONS[name]
        if not option.applies.holds(now) and option.parse(value) != option.default:
            return SpecError(
                name, f"does not apply, since {option.applies.otherwise}; leave it out"
            )
    return None
