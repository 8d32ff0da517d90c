"""The words that describe a design, shared by the exports and the screen."""

import math
import unicodedata

from aftui.errors import listed, printable
from aftui.result.design import Design
from aftui.spec.model import Spec
from aftui.spec.opamps import OpAmpModel
from aftui.spec.options import OPTIONS
from aftui.spec.orders import EdgeOrders
from aftui.spec.quantities import format_quantity

_SPELT_OUT = str.maketrans(
    {"Ω": "Ohm", "µ": "u", "μ": "u", "√": "rt", "±": "+/-", "–": "-", "—": "-"}
)
# For a section's type, and for the kind of an existing circuit.
KIND_NAMES = {
    "lowpass": "Low-pass",
    "highpass": "High-pass",
    "bandpass": "Band-pass",
    "bandstop": "Band-stop",
    "allpass": "All-pass",
    "gain": "Flat gain",
    **{
        name: name.capitalize()
        for name in ("notch", "shelf", "biquad", "equaliser", "integrator", "differentiator")
    },
}


def with_plain_units(text: str) -> str:
    """With Ω, µ and the like spelt out. A user's own letters stay as they are."""
    return text.translate(_SPELT_OUT)


def ascii_only(text: str) -> str:
    letters = unicodedata.normalize("NFKD", with_plain_units(text))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return bare.encode("ascii", "replace").decode()


def label_of(option: str, value: str) -> str:
    return OPTIONS[option].codec.choices[value]


def headline(design: Design) -> str:
    spec = design.spec
    if design.board.aim is None:
        return f"{KIND_NAMES[design.board.own.kind]}, order {design.order}"
    if spec.curve_file:
        return f"{'Inverse' if spec.flatten else 'Fit'} of a curve, order {design.order}"
    if spec.section:
        return f"Cascade of sections, order {design.order}"
    has_edges = spec.pass_edges or spec.stop_edges or spec.anchor_edges
    kind = label_of("kind", spec.kind).lower() if has_edges else "response"
    aim = design.board.aim
    order = aim.order if isinstance(aim.order, EdgeOrders) else design.order
    return f"{label_of('response', aim.response)} {kind}, order {order}"


def why_not_redesigned(design: Design) -> str:
    """Empty if other circuits and parts can be sought for it."""
    if not design.stages:
        return "A netlist is taken as it stands, so no other circuits or parts are sought for it."
    if not design.spec.asks_for_a_filter:
        return "Other circuits and parts can be sought only for a spec. Give one in the form."
    return ""


def opamp_figures(opamp: OpAmpModel) -> str:
    """Its name, and the figures that shape a filter's response."""
    if opamp.is_ideal:
        return "ideal"
    figures = [opamp.name]
    if math.isfinite(opamp.gbw_hz):
        figures.append(f"GBW {format_quantity(opamp.gbw_hz, 'Hz')}")
    figures.append(f"gain {opamp.gain_db:g} dB")
    if opamp.phase_margin_degrees is not None:
        figures.append(f"phase margin {opamp.phase_margin_degrees:g} deg")
    if opamp.output_ohm is not None:
        figures.append(f"output {format_quantity(opamp.output_ohm, 'Ω')}")
    if opamp.input_farads is not None:
        figures.append(f"input {format_quantity(opamp.input_farads, 'F')}")
    if opamp.differential_farads is not None:
        figures.append(f"across {format_quantity(opamp.differential_farads, 'F')}")
    return ", ".join(figures)


def opamp_to_order(spec: Spec) -> str:
    """Its name; or `TL072 type, quad` in a package that the preset is not itself sold in."""
    opamp, package = spec.opamp_model, spec.surroundings.package
    is_other = package and opamp.package not in (None, package)
    return f"{opamp.name} type, {package.name}" if package and is_other else opamp.name


def summary(design: Design) -> list[str]:
    """A few lines for the head of an export. A user's text never starts one."""
    spec = design.spec

    def edges(values: tuple[float, ...]) -> str:
        return " to ".join(format_quantity(value, "Hz", 5) for value in values)

    asked = [f"sections {listed(map(str, spec.section))}"] if spec.section else []
    asked += [
        f"{name} {printable(text)}"
        for name, text in spec.texts().items()
        if name in ("numerator", "denominator", "zeros", "poles", "polarity", "target", "flatten")
    ]
    if spec.pass_edges:
        asked.append(f"pass edge {edges(spec.pass_edges)}, ripple {spec.ripple_db:.4g} dB")
    if spec.stop_edges:
        asked.append(f"stop edge {edges(spec.stop_edges)}, attenuation {spec.attenuation:g} dB")
    if spec.settling_time is not None:
        time = format_quantity(spec.settling_time, "s")
        asked.append(f"settles to {spec.settling_band:g}% in {time}")
    if spec.overshoot is not None:
        asked.append(f"overshoot {spec.overshoot:g}%")
    read_at = f" at {edges((spec.gain_at,))}" if spec.gain_at else ""
    asked.append(f"gain {spec.gain:.4g} dB{read_at}")
    if design.board.ideal.is_followed:
        shift = design.assessment.verdict.allowed_shift_percent or spec.frequency_tolerance
        asked.append(f"within {spec.gain_tolerance:g} dB{f' and {shift:g}%' * bool(shift)}")
    asked += [f"limit {limit}" for limit in spec.limit]
    verdict = f"{'; '.join(asked)}. {'Met' if design.meets_spec else 'NOT MET'}"
    return [
        f"aftui: {headline(design)}",
        *(f"{label}: {text}" for label, text in (("Name", spec.name), ("Note", spec.note)) if text),
        f"Spec: {verdict if spec.asks_for_a_filter else 'none'}.",
        f"Op-amp: {opamp_figures(spec.opamp_model)}",
    ]
