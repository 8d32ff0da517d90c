"""Checks that span several options. Each refusal names the field, the cause and the mend."""

from aftui.errors import SpecError
from aftui.spec.audio_checks import check_crossover, check_judged_range, check_root_units
from aftui.spec.codecs import HIGHEST_HZ, HIGHEST_ORDER, LOWEST_HZ
from aftui.spec.limit_checks import check_limits
from aftui.spec.opamps import IDEAL
from aftui.spec.options import OPTIONS
from aftui.spec.orders import EdgeOrders
from aftui.spec.quantities import format_quantity
from aftui.spec.unchecked import UncheckedSpec

_NARROWEST_BAND = 1.0001  # upper edge over lower: a Q of 10,000, the most that the option q takes
_ROUNDING = 1e-9  # lets a band of exactly that width through


def validate_conditions(spec: UncheckedSpec) -> None:
    """The checks that hold even where no filter is asked for."""
    _check_said_once(spec)
    # Only as given: a preset's own figures must never stop a saved design from opening.
    given = spec.given()
    supply = spec.supply if "supply" in given else IDEAL.supply_v
    if "rail_margin" in given and spec.rail_margin >= supply / 2:
        raise SpecError("rail_margin", "leaves no swing; keep it below half the supply")


def validate(spec: UncheckedSpec) -> None:
    """Raises a SpecError for the first fault."""
    validate_conditions(spec)
    if spec.section:
        _check_sections(spec)
    elif spec.curve_file:
        if spec.response == "custom":
            _check_shape(spec)
    elif not spec.is_fixed_curve:
        check_crossover(spec)
        _check_pass_edges(spec)
        _check_stop_edges(spec)
        _check_max_frequency(spec)
        _check_shape(spec)
        check_root_units(spec)
    check_judged_range(spec)
    check_limits(spec)
    if spec.settling_time and spec.coupling == "ac":
        raise SpecError(
            "coupling", "ac takes every step back to zero, so none settles; use dc or auto"
        )


def _check_said_once(spec: UncheckedSpec) -> None:
    given = spec.given()
    for name in given:
        for other in OPTIONS[name].replaces:
            if other in given:
                raise SpecError(other, f"says in another way what {name} says; give only one")


def _check_sections(spec: UncheckedSpec) -> None:
    order = sum(section.pole_count for section in spec.section)
    if order > HIGHEST_ORDER:
        raise SpecError("section", f"order {order} is past the limit of {HIGHEST_ORDER}")
    if spec.pass_edges:
        _check_edges(spec, "passband", spec.pass_edges)
    _check_stop_edges(spec)
    _check_max_frequency(spec)
    if not (spec.pass_edges or spec.stop_edges):
        for name in sorted(spec.given().keys() & {"kind", "ripple", "attenuation"}):
            raise SpecError(name, "does not apply to sections with no edge; leave it out")


def _hertz(edges: tuple[float, ...]) -> str:
    return " to ".join(format_quantity(edge, "Hz", 6) for edge in edges)


def _check_edges(spec: UncheckedSpec, field: str, edges: tuple[float, ...]) -> None:
    if spec.is_banded and len(edges) != 2:
        raise SpecError(field, f"a {spec.kind} has two edges; write LOW:HIGH, such as 1k:2k")
    if not spec.is_banded and len(edges) != 1:
        raise SpecError(field, f"a {spec.kind} has one edge; give one frequency or a band kind")
    if not all(LOWEST_HZ <= edge <= HIGHEST_HZ for edge in edges):
        limits = _hertz((LOWEST_HZ, HIGHEST_HZ))
        raise SpecError(field, f"puts an edge at {_hertz(edges)}; keep edges within {limits}")
    if len(edges) == 2 and edges[1] < edges[0] * _NARROWEST_BAND * (1 - _ROUNDING):
        raise SpecError(field, "leaves a band narrower than 0.01% of its centre; widen the band")


def _check_pass_edges(spec: UncheckedSpec) -> None:
    has_width = spec.bandwidth is not None or spec.q is not None
    if spec.center is not None and not has_width:
        raise SpecError("bandwidth", "is missing; center needs a bandwidth or a q")
    if spec.center is None and has_width:
        raise SpecError("center", "is missing; a bandwidth or a q needs a center")
    if spec.pass_edges:
        field = "passband" if spec.passband else "bandwidth" if spec.bandwidth else "q"
        _check_edges(spec, field, spec.pass_edges)
    elif spec.stopband and spec.response != "custom":
        _check_stopband_alone(spec)
    elif spec.is_placed_by_limits and not spec.transition:
        _check_limits_alone(spec)
    elif spec.response != "custom" or spec.stopband or spec.transition:
        example = "1k:2k" if spec.is_banded else "1k"
        raise SpecError("passband", f"is missing; give the pass edge, such as {example}")


def _check_limits_alone(spec: UncheckedSpec) -> None:
    if not spec.anchor_edges:
        example = "gain > -1 over 300:3k" if spec.kind == "bandpass" else "gain < -30 at 60"
        raise SpecError(
            "limit", f"none says where the band lies; add one such as '{example}', or a passband"
        )


def _check_stopband_alone(spec: UncheckedSpec) -> None:
    if spec.order is None and not (spec.has_step_limits or spec.is_placed_by_limits):
        example = "1k:2k" if spec.is_banded else "1k"
        others = "an order or a settling-time" if spec.kind == "lowpass" else "an order"
        raise SpecError(
            "passband", f"is missing; give the pass edge, such as {example}, or {others}"
        )
    if spec.match == "passband":
        raise SpecError("match", "there is no passband to match; give one, or leave this out")


def _check_stop_edges(spec: UncheckedSpec) -> None:
    passing, stopping = spec.pass_edges, spec.stop_edges
    if not stopping:
        return
    field = "stopband" if spec.stopband else "transition"
    _check_edges(spec, field, stopping)
    if not passing:
        return
    in_order, where = {
        "lowpass": (passing[0] < stopping[0], "above"),
        "highpass": (stopping[0] < passing[0], "below"),
        "bandpass": (stopping[0] < passing[0] and passing[-1] < stopping[-1], "outside"),
        "bandstop": (passing[0] < stopping[0] and stopping[-1] < passing[-1], "inside"),
    }[spec.kind]
    if not in_order:
        edges = "edges" if spec.is_banded else "edge"
        raise SpecError(
            field,
            f"{_hertz(stopping)} is not {where} the pass {edges} "
            f"({_hertz(passing)}), as a {spec.kind} needs; move it or change the kind",
        )


def _check_max_frequency(spec: UncheckedSpec) -> None:
    highest = max(spec.pass_edges + spec.stop_edges, default=0)
    if spec.max_frequency is not None and spec.max_frequency < highest:
        raise SpecError("max_frequency", f"is below the edge at {_hertz((highest,))}; raise it")


def _check_shape(spec: UncheckedSpec) -> None:
    if spec.response == "custom":
        if not spec.denominator and not spec.poles:
            field = "poles" if spec.zeros else "denominator"
            raise SpecError(field, "is missing; a custom response needs a denominator or poles")
    elif spec.is_placed_by_limits:
        pass  # they set the order, and let auto choose
    elif spec.response == "auto" and not spec.stop_edges:
        raise SpecError(
            "stopband",
            "is missing; response auto picks by the limits, so give one or name a response",
        )
    elif not spec.stop_edges and spec.order is None:
        raise SpecError("stopband", "is missing; give a stop edge or an order")
    if isinstance(spec.order, EdgeOrders):
        _check_edge_orders(spec)
    elif spec.is_banded and spec.order is not None and spec.order % 2:
        advice = f"use {spec.order + 1}, or {2 * spec.order} for" if spec.order > 1 else "use 2,"
        advice += f" what scipy calls order {spec.order}"
        if 2 * spec.order > HIGHEST_ORDER:
            advice += f", though that is past the limit of {HIGHEST_ORDER}"
        raise SpecError("order", f"a {spec.kind} has an even order; {advice}")
    uses_attenuation = spec.stop_edges or spec.response in ("chebyshev2", "elliptic")
    if uses_attenuation and spec.ripple_db >= spec.attenuation:
        raise SpecError(
            "attenuation" if spec.ripple is None else "ripple",
            f"the ripple ({spec.ripple_db:.4g} dB) is not below the attenuation "
            f"({spec.attenuation:.4g} dB); lower the ripple or raise the attenuation",
        )


def _check_edge_orders(spec: UncheckedSpec) -> None:
    if not spec.is_banded:
        raise SpecError("order", f"a {spec.kind} has one edge; give one number of poles")
    if not spec.pass_edges:
        raise SpecError("passband", "is missing; an order for each edge needs both pass edges")
