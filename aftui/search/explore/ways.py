"""The responses, orders and topologies that could build one spec, the cheapest first."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from aftui.assessment.assessment import Assessment
from aftui.errors import SpecError, listed
from aftui.response.approximation import lies_on_stop_edge
from aftui.response.edges import next_order
from aftui.search.aim.order import lowest_order
from aftui.search.ladder.scope import can_be_ladder
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.lists import FAMILIES
from aftui.spec.model import Spec
from aftui.spec.options import NAMING_OPTIONS, OPTIONS

TOPOLOGIES_TRIED = ("mfb", "biquad", "ladder")  # beside `auto`, which prefers Sallen-Key
# The fewest op-amps for each pole. They order the search; a board's cost comes from its parts.
_OPAMPS_PER_POLE = {"biquad": 1.25, "ladder": 1.0}
_USUAL_OPAMPS_PER_POLE = 0.5
_MOST_ORDER_RATIO = 2  # a gentler family that needs more poles than this is no way to more boards


class Way(NamedTuple):
    response: str
    order: int | None  # None for a response that has its own
    topology: str

    @property
    def fewest_opamps(self) -> float:
        return (self.order or 1) * _OPAMPS_PER_POLE.get(self.topology, _USUAL_OPAMPS_PER_POLE)

    def applied_to(self, spec: Spec) -> Spec:
        return spec.with_response(self.response).but(order=self.order, topology=self.topology)


class Reach(NamedTuple):
    """How far an exploration may go from the plain design."""

    extra_orders: int  # steps above the least
    keeps_choices: bool = False  # an order or a topology that the spec gives is not varied
    varies_topology: bool = True
    tightens: bool = False  # the parts' tolerances
    dearest: float = 1.0  # times the cheapest board that reaches the goal
    wants_goal_only: bool = False  # a board short of the goal is of no interest


def other_ways(spec: Spec, plain: Assessment | None, reach: Reach) -> list[Way]:
    """Beside that of the `plain` design, which is None if the spec as it stands is refused."""
    if spec.section_topology or spec.tolerance or (spec.pin and not reach.keeps_choices):
        return []
    aim = plain.board.aim if plain else None
    if plain and not aim:
        return []  # a netlist is taken as it stands
    if not spec.opamp_model.takes_its_supply:
        return []  # no circuit mends that
    responses, highest_start = [aim.response if aim else spec.response], HIGHEST_ORDER
    if spec.response == "auto" and not spec.pin:
        responses = list(FAMILIES)
        if aim and aim.order:
            highest_start = _MOST_ORDER_RATIO * aim.order
    ways = []
    for response in responses:
        with suppress(SpecError):  # this family may never be steep enough
            own = spec.with_response(response)
            orders, topologies = _orders(own, reach), _topologies(spec, plain, reach)
            if (orders[0] or 0) <= highest_start:
                ways += [
                    Way(response, order, topology)
                    for order in orders
                    for topology in topologies
                    if topology != "ladder" or can_be_ladder(own, order)
                ]
    taken = aim and Way(aim.response, aim.order, spec.topology)
    return sorted((way for way in ways if way != taken), key=lambda way: way.fewest_opamps)


def _orders(spec: Spec, reach: Reach) -> Sequence[int | None]:
    has_spare = spec.stop_edges or spec.is_placed_by_limits
    if not has_spare or spec.has_own_order or (reach.keeps_choices and spec.order):
        return [spec.order]
    # With only a stopband, a lower order would meet it by giving up the passband.
    orders = [spec.order if spec.order and lies_on_stop_edge(spec) else lowest_order(spec)]
    for _ in range(reach.extra_orders):
        orders.append(next_order(spec, orders[-1]))
    return sorted({order for order in (*orders, spec.order or orders[0]) if order <= HIGHEST_ORDER})


def _topologies(spec: Spec, plain: Assessment | None, reach: Reach) -> list[str]:
    if spec.pin or not reach.varies_topology or (reach.keeps_choices and spec.topology != "auto"):
        return [spec.topology]
    # A twin-T is the cheap way to a notch, and never the way to a target yield.
    has_notch = plain and plain.board.ideal.notches_hz and not reach.keeps_choices
    others = [*TOPOLOGIES_TRIED, "twin-t"] if has_notch else TOPOLOGIES_TRIED
    return list(dict.fromkeys([spec.topology, "auto", *others]))


def what_is_held(spec: Spec, keeps_choices: bool) -> str:
    """A sentence on the options that keep the ways from varying; empty if there are none."""
    naming = [name for name in NAMING_OPTIONS if getattr(spec, name)]
    if not naming:
        return ""
    held = "topology was" if keeps_choices and naming == ["pin"] else "order and topology were"
    options = listed(OPTIONS[name].flag for name in naming)
    return f"The {held} not varied, as {options} can only refer to this circuit."
