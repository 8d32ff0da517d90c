"""Checks of the judged range, of crossovers, and of roots that were typed with a unit."""

from aftui.errors import SpecError
from aftui.spec.orders import EdgeOrders
from aftui.spec.quantities import format_quantity
from aftui.spec.root_units import RootWithUnit
from aftui.spec.unchecked import UncheckedSpec


def _hertz(frequency: float) -> str:
    return format_quantity(frequency, "Hz", 6)


def check_judged_range(spec: UncheckedSpec) -> None:
    low, high = spec.min_frequency, spec.max_frequency
    if low and high and low >= high:
        if "min_frequency" in spec.given():
            raise SpecError("min_frequency", f"is not below the highest, {_hertz(high)}; lower it")
        raise SpecError("max_frequency", f"is not above the lowest, {_hertz(low)}; raise it")
    edges = spec.pass_edges + spec.stop_edges
    if low and edges and low > min(edges):
        raise SpecError("min_frequency", f"is above the edge at {_hertz(min(edges))}; lower it")


def check_crossover(spec: UncheckedSpec) -> None:
    if spec.response != "linkwitz-riley":
        return
    if spec.kind == "bandstop":
        raise SpecError("kind", "a Linkwitz-Riley filter has no bandstop; use another response")
    if spec.kind == "bandpass":
        order = spec.order or 0
        edges = (order.lower, order.upper) if isinstance(order, EdgeOrders) else (order / 2,)
        if any(poles % 2 for poles in edges):
            raise SpecError(
                "order", "a Linkwitz-Riley edge has an even order; use one such as 4, 8 or 2:4"
            )
        if not spec.pass_edges:
            raise SpecError("passband", "is missing; give the two crossovers, such as 300:3k")
    if spec.order and spec.order % 2:
        raise SpecError("order", f"a Linkwitz-Riley filter has an even order; use {spec.order + 1}")


def check_root_units(spec: UncheckedSpec) -> None:
    """A passband would move such roots away from the frequencies that were typed."""
    for field, roots in (("poles", spec.poles), ("zeros", spec.zeros)):
        if spec.pass_edges and any(isinstance(root, RootWithUnit) for root in roots):
            raise SpecError(
                field,
                "with a passband the roots are a prototype, and take no unit; leave out the band "
                "edges to take them in hertz or as time constants",
            )
