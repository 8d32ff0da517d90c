"""Every option, declared once. Flag, form field, file key, argument and manual come from here.

To add an option, add a field to `Declarations` and run `python docs/generate.py`:

    name: Field[its type once parsed] = Field(group, label, codec, default, help)

`Option` in `fields` explains the further keywords, and `codecs` has the parsers. A check that
spans several options goes in `validation`.
"""

from collections.abc import Callable
from typing import Any

from aftui.spec import codecs, lists
from aftui.spec.codecs import FREQUENCY
from aftui.spec.fields import Condition, Field, FieldWithFallback, frozen_fields
from aftui.spec.limits import LIMITS, GivenLimit
from aftui.spec.orders import ORDER
from aftui.spec.packages import PACKAGES
from aftui.spec.presets import PRESETS, preset_named
from aftui.spec.sections import SECTIONS, GivenSection

_MOST_RUNS = 1_000_000

_NO_SECTIONS = Condition(
    lambda s: not s.by_sections and (s.custom or not s.by_curve),
    "sections or a curve file set the response themselves",
)
_BY_CURVE = Condition(lambda s: s.by_curve, "it is for the file of target or flatten")
_HAS_EDGES = Condition(
    lambda s: not s.fixed, "a fixed curve or a curve file sets the response itself"
)
_HAS_TRANSITION = Condition(
    lambda s: not s.by_sections and not s.fixed,
    "fixed curves and sections set the response themselves",
)
_BANDED = Condition(
    lambda s: s.banded and not s.by_sections, "it is for the kinds bandpass and bandstop"
)
_LOWPASS = Condition(lambda s: s.lowpass or s.by_sections, "it is for the step of a low-pass")
_CUSTOM = Condition(lambda s: s.custom and not s.by_sections, "it is for the response custom")
_CLASSIC = Condition(
    lambda s: not s.custom and not s.by_sections and not s.fixed,
    "a fixed curve, a custom response or a list of sections sets its own poles",
)

_MATCH = codecs.choice({"balanced": "Balanced", "passband": "Passband", "stopband": "Stopband"})
_FIRST_ORDER = codecs.choice(
    {name: name.capitalize() for name in ("auto", "non-inverting", "inverting", "passive")}
)
_POLARITY = codecs.choice(
    {name: name.capitalize() for name in ("any", "non-inverting", "inverting")},
    {"inverted": "inverting", "normal": "non-inverting"},
)
_POWER = codecs.choice(
    {name: name.capitalize() for name in ("none", "split", "single")}, {"dual": "split"}
)
_PACKAGE = codecs.choice({name: name.capitalize() for name in ("auto", *PACKAGES)})
_COUPLING = codecs.choice({"auto": "Auto", "dc": "DC", "ac": "AC"})
_SERIES = codecs.choice(
    {name: name for name in ("E3", "E6", "E12", "E24", "E48", "E96", "E192")} | {"exact": "Exact"}
)
_OPAMP = codecs.choice(
    {"ideal": "Ideal"} | {name: name for name in PRESETS},
    {"741": "uA741", "µA741": "uA741", "LM741": "uA741", "OPA365": "OPA2365"},
)
_EDGES = codecs.span(FREQUENCY, single=True)
_WIDTH = codecs.quantity("Hz", 1e-6, codecs.HIGHEST_HZ)
_CENTRING = codecs.choice({"quick": "Quick", "full": "Full"})
_ANALYSIS = {"shapes_parts": False}  # for an option that analyses or labels the parts as they are
_FIGURE = {"blank": "preset", **_ANALYSIS}  # for one of the op-amp's figures


def _for_fixed_curves(hertz: float) -> Callable[[Any], float | None]:
    return lambda spec: hertz if spec.response in lists.FIXED_CURVES else None


# fmt: off
@frozen_fields
class Declarations:
    """The options, in the order of the form and the manual. `Spec` adds the checks."""

    kind: Field[str] = Field(
        "Filter", "Kind", lists.KIND, "lowpass", "Which frequencies pass.", applies=_HAS_EDGES)
    response: Field[str] = Field(
        "Filter", "Response", lists.RESPONSE, "butterworth",
        "The shape of the curve. Butterworth is flat; Chebyshev I ripples in the passband, "
        "Chebyshev II in the stopband, elliptic in both and is steepest; Bessel keeps pulses; "
        "Legendre is the steepest without ripple. Auto takes, of those, the one that keeps the "
        "limits with the fewest op-amps, and then the best yield. Custom takes your own transfer "
        "function. "
        "Linkwitz-Riley is for crossovers; RIAA and the A and C weightings are fixed curves.",
        applies=_NO_SECTIONS)
    numerator: Field[tuple[float, ...]] = Field(
        "Filter", "Numerator", lists.COEFFICIENTS, (),
        "Coefficients from the highest power of s down; s in rad/s.",
        blank="1", applies=_CUSTOM, replaces=("zeros", "poles"))
    denominator: Field[tuple[float, ...]] = Field(
        "Filter", "Denominator", lists.COEFFICIENTS, (),
        "Coefficients from the highest power of s down. With a passband the function is a "
        "low-pass prototype with its edge at 1 rad/s; without, it is taken as it stands.",
        applies=_CUSTOM, replaces=("zeros", "poles"))
    zeros: Field[tuple[complex, ...]] = Field(
        "Filter", "Zeros", lists.ROOTS, (),
        "Zeros in rad/s, such as '0 2j', or as -500Hz or 318us. A missing conjugate is added.",
        applies=_CUSTOM, replaces=("numerator", "denominator"))
    poles: Field[tuple[complex, ...]] = Field(
        "Filter", "Poles", lists.ROOTS, (),
        "Poles in rad/s, such as '-1 -0.5+0.866j', or as -2122Hz or 75us. A missing conjugate is "
        "added. With a passband the roots are a low-pass prototype; without, they are taken as "
        "they stand.",
        applies=_CUSTOM, replaces=("numerator", "denominator"))
    passband: Field[tuple[float, ...] | None] = Field(
        "Filter", "Pass edge", _EDGES, None,
        "Where the passband ends, or LOW:HIGH for the two band kinds. Beside a stopband it may be "
        "left out, if there is an order or a limit on the step.",
        applies=_HAS_EDGES, replaces=("center", "bandwidth", "q"))
    stopband: Field[tuple[float, ...] | None] = Field(
        "Filter", "Stop edge", _EDGES, None,
        "Where the stopband starts, or LOW:HIGH for the two band kinds. Without it, give an order.",
        applies=_HAS_EDGES, replaces=("transition",))
    ripple: Field[float | None] = Field(
        "Filter", "Ripple", codecs.quantity("dB", 0.001, 40), None,
        "Highest minus lowest gain allowed in the passband; for a flat response, the loss at "
        "the edge. Left out: half power for Butterworth, Bessel and Legendre, 6.02 dB for "
        "Linkwitz-Riley, else 1 dB.",
        blank="by response", applies=_HAS_EDGES)
    attenuation: Field[float] = Field(
        "Filter", "Attenuation", codecs.loss(0.01, 300), 40.0,
        "How far the stopband stays below the passband's highest gain.", applies=_HAS_EDGES)
    gain: Field[float] = Field(
        "Filter", "Gain", codecs.GAIN, 0.0, "Passband gain in dB, or a ratio such as 10x.")
    order: Field[int | None] = Field(
        "Filter", "Order", ORDER, None,
        "The number of poles, even for the band kinds; or for those LOWER:UPPER, the poles at each "
        "edge. Left out: the least that meets the spec.",
        blank="least", applies=_CLASSIC)
    limit: Field[tuple[GivenLimit, ...]] = Field(
        "Filter", "Limits", LIMITS, (),
        "One more thing that must hold, such as 'gain < -30 at 60', 'delay < 200u over 20:2k' or "
        "'noise < 20u'. Figures: gain, phase, delay, delay-ripple, noise, offset, input, swing.",
        repeatable=True)
    polarity: Field[str] = Field(
        "Filter", "Polarity", _POLARITY, "any",
        "Whether the output has to be inverted. It costs an op-amp only where no choice of "
        "circuits gives it.")
    topology: Field[str] = Field(
        "Filter", "Topology", lists.TOPOLOGY, "auto",
        "The circuit for second-order sections; auto picks for each one. A ladder builds the whole "
        "filter at once, and gives a better yield.")

    resistors: Field[str] = Field(
        "Parts", "Resistors", _SERIES, "E96", "The series that resistors come from.")
    capacitors: Field[str] = Field(
        "Parts", "Capacitors", _SERIES, "E12", "The series that capacitors come from.")
    resistor_range: Field[tuple[float, float]] = Field(
        "Parts", "R range", codecs.span(codecs.RESISTANCE), (50.0, 560e3),
        "The smallest and largest resistor to use.")
    capacitor_range: Field[tuple[float, float]] = Field(
        "Parts", "C range", codecs.span(codecs.CAPACITANCE, may_be_equal=True), (10e-12, 1e-6),
        "The smallest and largest capacitor to use. 10n:10n uses that value alone.")
    pin: Field[tuple[tuple[str, float], ...]] = Field(
        "Parts", "Pins", lists.PINS, (),
        "Fix a part, such as C1=10n; the others adapt.", repeatable=True)
    stock: Field[str] = Field(
        "Parts", "Stock file", codecs.PATH, "",
        "A CSV file of the values on hand: only those are used.")
    first_order: Field[str] = Field(
        "Parts", "First order", _FIRST_ORDER, "auto",
        "The circuit for a real pole. A passive one goes last, and its output must not be loaded.")
    section_topology: Field[tuple[tuple[int, str], ...]] = Field(
        "Parts", "By section", lists.SECTION_TOPOLOGIES, (),
        "The topology of one section, by its number, such as 2=mfb.", repeatable=True)

    opamp: Field[str] = Field(
        "Op-amp", "Op-amp", _OPAMP, "ideal",
        "The op-amp that the circuit is analysed with. New parts get an impedance that suits it, "
        "but f0 and Q are never moved for its sake.", **_ANALYSIS)
    gbw: Field[float | None] = Field(
        "Op-amp", "GBW", codecs.quantity("Hz", 1, 1e15), None,
        "Gain-bandwidth product.", **_FIGURE)
    open_loop_gain: Field[float | None] = Field(
        "Op-amp", "Open loop", codecs.gain(20, 180), None, "Open-loop gain at DC.", **_FIGURE)
    phase_margin: Field[float | None] = Field(
        "Op-amp", "Phase margin", codecs.quantity("°", 1, 180), None,
        "Phase margin as a follower. It sets a second pole above the gain-bandwidth; from 90 "
        "degrees up there is none.", **_FIGURE)
    output_resistance: Field[float | None] = Field(
        "Op-amp", "Output R", codecs.quantity("Ω", 0, 1e6), None,
        "Open-loop output resistance.", **_FIGURE)
    input_capacitance: Field[float | None] = Field(
        "Op-amp", "Input C", codecs.quantity("F", 0, 10e-9), None,
        "Capacitance from each input to ground. Add the track's, a few pF, to the pin's.",
        **_FIGURE)
    differential_capacitance: Field[float | None] = Field(
        "Op-amp", "C across", codecs.quantity("F", 0, 10e-9), None,
        "Capacitance between the two inputs.", **_FIGURE)
    offset_voltage: Field[float | None] = Field(
        "Op-amp", "Offset", codecs.either_way(codecs.quantity("V", -1, 1)), None,
        "Input offset voltage.", **_FIGURE)
    bias_current: Field[float | None] = Field(
        "Op-amp", "Bias current", codecs.either_way(codecs.quantity("A", -1e-3, 1e-3)), None,
        "The current into each input; negative if it flows out.", **_FIGURE)
    opamp_noise: Field[float | None] = Field(
        "Op-amp", "Noise", codecs.quantity("V/√Hz", 0, 10e-6), None,
        "Input voltage noise density, such as 18n.", **_FIGURE)
    noise_corner: Field[float | None] = Field(
        "Op-amp", "Noise corner", codecs.quantity("Hz", 0, codecs.HIGHEST_HZ), None,
        "The 1/f corner of the voltage noise.", **_FIGURE)
    current_noise: Field[float | None] = Field(
        "Op-amp", "Noise, amps", codecs.quantity("A/√Hz", 0, 1e-6), None,
        "Current noise density in each input, such as 1.7p.", **_FIGURE)
    slew_rate: Field[float | None] = Field(
        "Op-amp", "Slew rate", codecs.quantity("V/µs", 1e-4, 1e5), None,
        "Slew rate in volts per microsecond.", **_FIGURE)
    output_current: Field[float | None] = Field(
        "Op-amp", "Output limit", codecs.either_way(codecs.quantity("A", 1e-6, 100)), None,
        "The most current that an output can give.", **_FIGURE)
    rail_margin: Field[float] = FieldWithFallback(
        "Op-amp", "Rail margin", codecs.quantity("V", 0, 100),
        lambda spec: preset_named(spec.opamp).rail_margin_v or 0.0,
        "How far the op-amp's output stays from each rail.", **_FIGURE)

    power: Field[str] = Field(
        "Board", "Power", _POWER, "none",
        "Split adds supply pins and decoupling. Single also adds a mid-rail reference, and the "
        "coupling capacitors that the filter needs.", **_ANALYSIS)
    supply: Field[float] = FieldWithFallback(
        "Board", "Supply", codecs.either_way(codecs.quantity("V", 0.1, 1000), factor=2),
        lambda spec: preset_named(spec.opamp).supply_v,
        "Volts from rail to rail: 10 is plus and minus 5, or 0 to 10 with power single. Left out: "
        "10, or 5 for a preset that cannot take 10.", blank="by op-amp", **_ANALYSIS)
    package: Field[str] = Field(
        "Board", "Package", _PACKAGE, "auto",
        "How many op-amps share a package. With power, auto is the preset's own, or dual.",
        **_ANALYSIS)
    coupling: Field[str] = Field(
        "Board", "Coupling", _COUPLING, "auto",
        "On one supply, auto feeds a filter that passes DC around mid-rail, and one that blocks it "
        "around ground. With dc it is always fed around mid-rail; ac blocks DC at both ends.",
        **_ANALYSIS)
    source_resistance: Field[float] = Field(
        "Board", "Source R", codecs.quantity("Ω", 0, 100e6), 0.0,
        "The resistance of what drives the filter. The first stage absorbs it, or gets a buffer. "
        "Gain is counted from the source's own voltage.", **_ANALYSIS)
    load_resistance: Field[float | None] = Field(
        "Board", "Load R", codecs.RESISTANCE, None,
        "The resistance from the filter's output to ground.", blank="open", **_ANALYSIS)
    signal: Field[float | None] = Field(
        "Board", "Signal", codecs.quantity("V", 1e-9, 1000), None,
        "The input's peak voltage. Given, it brings warnings of clipping and slewing; left "
        "out, levels are shown for 1 V.", blank="1 V", **_ANALYSIS)
    noise_band: Field[tuple[float, float] | None] = Field(
        "Board", "Noise band", codecs.span(FREQUENCY), None,
        "The band that noise is summed over. Left out: all the frequencies that are judged.",
        blank="as judged", **_ANALYSIS)

    resistor_tolerance: Field[float] = Field(
        "Tolerance", "R tolerance", codecs.TOLERANCE, 1.0, "Resistor tolerance.", **_ANALYSIS)
    capacitor_tolerance: Field[float] = Field(
        "Tolerance", "C tolerance", codecs.TOLERANCE, 5.0, "Capacitor tolerance.", **_ANALYSIS)
    tolerance: Field[tuple[tuple[str, float], ...]] = Field(
        "Tolerance", "By part", lists.PART_TOLERANCES, (),
        "The tolerance of one part in per cent, such as C3=1.", repeatable=True, **_ANALYSIS)
    runs: Field[int | None] = Field(
        "Tolerance", "Runs", codecs.count(0, _MOST_RUNS, codecs.next_round_value), None,
        "Monte Carlo runs. Left out: enough to state the yield to about 3 points, and 2000 in the "
        "app's Yield view.",
        **_ANALYSIS)
    seed: Field[int] = Field(
        "Tolerance", "Seed", codecs.count(0, 2**32 - 1), 1,
        "The seed of the Monte Carlo runs.", **_ANALYSIS)
    target_yield: Field[float | None] = Field(
        "Tolerance", "Yield goal", codecs.quantity("%", 1, 100), None,
        "The share of boards that must meet the spec. Higher orders are tried to reach it, and "
        "other circuits if the topology is auto.")
    centring: Field[str] = Field(
        "Tolerance", "Centring", _CENTRING, "quick",
        "How hard to work for yield. Quick centres the ripple and the edges for ordinary parts. "
        "Full centres them for your tolerances and picks each part by its yield, as "
        "target-yield does.")

    settling_time: Field[float | None] = Field(
        "Step", "Settling", codecs.quantity("s", 1e-9, 1e4), None,
        "The time within which a low-pass's step has to settle. With it, a stopband needs no "
        "passband.", applies=_LOWPASS)
    settling_band: Field[float] = Field(
        "Step", "Settles to", codecs.either_way(codecs.quantity("%", 1e-4, 50)), 1.0,
        "How near to its final value a step has to stay, in per cent of the step.")
    overshoot: Field[float | None] = Field(
        "Step", "Overshoot", codecs.quantity("%", 0, 100), None,
        "The most that a low-pass's step may overshoot. With it, a stopband needs no passband.",
        applies=_LOWPASS)

    center: Field[float | None] = Field(
        "More", "Centre", FREQUENCY, None,
        "The geometric centre of the pass edges; with bandwidth or q, in place of passband.",
        applies=_BANDED, replaces=("passband",))
    bandwidth: Field[float | None] = Field(
        "More", "Bandwidth", _WIDTH, None, "The width between the pass edges.",
        applies=_BANDED, replaces=("passband", "q"))
    q: Field[float | None] = Field(
        "More", "Q", codecs.QUALITY, None, "The centre over the bandwidth.",
        applies=_BANDED, replaces=("passband", "bandwidth"))
    transition: Field[float | None] = Field(
        "More", "Transition", _WIDTH, None,
        "The distance from pass edge to stop edge, in place of stopband.",
        applies=_HAS_TRANSITION, replaces=("stopband",))
    max_frequency: Field[float | None] = FieldWithFallback(
        "More", "Judge up to", FREQUENCY, _for_fixed_curves(20e3),
        "The highest frequency that matters, for a band that is open above. For a fixed curve "
        "it is 20 kHz.",
        blank="100 x edge")
    min_frequency: Field[float | None] = FieldWithFallback(
        "More", "Judge from", FREQUENCY, _for_fixed_curves(20.0),
        "The lowest frequency that matters, for a band that is open below. With max-frequency too, "
        "a curve is followed over that whole range, however far it falls. For a fixed curve it is "
        "20 Hz.", blank="edge / 100")
    gain_at: Field[float | None] = FieldWithFallback(
        "More", "Gain at", FREQUENCY, _for_fixed_curves(1e3),
        "The frequency at which the gain is read. For a fixed curve it is 1 kHz.", blank="by kind")
    # These two have a fallback, so that a value which was given can be told from our own.
    gain_tolerance: Field[float] = FieldWithFallback(
        "More", "Gain within", codecs.either_way(codecs.quantity("dB", 0.001, 40)), lambda _: 0.2,
        "How far the gain may be off; with no stopband, how far the curve may be off the ideal.",
        blank="usual, 0.2 dB")
    frequency_tolerance: Field[float] = FieldWithFallback(
        "More", "Freq. within", codecs.TOLERANCE, lambda _: 0.0,
        "With no stopband, how far the curve may move along the frequency axis: its gain may be "
        "within gain-tolerance of any value that the ideal curve takes this near.",
        blank="by series", **_ANALYSIS)
    phase_tolerance: Field[float] = Field(
        "More", "Phase within", codecs.either_way(codecs.quantity("°", 0.01, 180)), 2.0,
        "How far the phase may be off the ideal, where a zero lies in the right half-plane, as in "
        "an all-pass.", **_ANALYSIS)
    match: Field[str] = Field(
        "More", "Match", _MATCH, "balanced",
        "Where the spare of a rounded-up order goes: where it gives the best yield, or to meet one "
        "limit exactly.", applies=_CLASSIC)
    section: Field[tuple[GivenSection, ...]] = Field(
        "More", "Sections", SECTIONS, (),
        "A cascade given directly, such as 'notch 500 q=2.5 gain=0'. Types: lowpass, highpass, "
        "bandpass, notch, allpass, low-shelf, high-shelf, peak, transform, delay, or a whole "
        "filter such as 'bessel lowpass 1k order=4'. First order without q= or damping=; a notch "
        "takes zero= too. Semicolons part several.",
        repeatable=True, replaces=("target", "flatten"))
    target: Field[str] = Field(
        "More", "Target", codecs.PATH, "",
        "A curve file. The filter follows it within gain-tolerance, over the file's range or from "
        "min-frequency to max-frequency. With gain-at, only its shape counts.",
        replaces=("flatten", "section"))
    flatten: Field[str] = Field(
        "More", "Flatten", codecs.PATH, "",
        "A curve file. The filter follows its inverse, with the gain set at gain-at or in the "
        "middle of the range.", replaces=("target", "section"))
    columns: Field[str] = Field(
        "More", "Columns", codecs.TEXT, "",
        "What a curve file's columns hold, where it does not say: such as hz,db,deg.",
        applies=_BY_CURVE)
    name: Field[str] = Field(
        "More", "Name", codecs.TEXT, "", "The design's name, shown in every export.", **_ANALYSIS)
    note: Field[str] = Field(
        "More", "Note", codecs.TEXT, "", "A line of your own, kept with the design.", **_ANALYSIS)
# fmt: on
