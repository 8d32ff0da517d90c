"""The poles and zeros of a classic response: its order, its spare, and its move to the band.

1. `band_map` turns the spec's edges into those of a low-pass prototype.
2. `least_order` finds the first order whose prototype reaches the attenuation at its stop edge.
3. A whole order does more than was asked. That excess of discrimination (see `prototypes`) is the
   spare, and the option `match` says where it goes.
4. `move_to_band` takes the prototype's roots to the spec's kind and frequencies.

With limits on the step, `placement` says which curves an order offers and where they may lie. With
no passband, the stop edge takes the pass edge's place at 1 rad/s.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aftui.errors import SpecError
from aftui.response import linkwitz_riley, placement, prototypes
from aftui.response.prototypes import Roots, log_discrimination, log_epsilon, loss_db
from aftui.response.section import Array
from aftui.response.step_refusal import StepReached, step_refusal
from aftui.spec.aim import Shape
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS

# How `balanced` spends the spare, so that real parts have a margin on every limit: half on less
# ripple, a quarter on a transition narrower than the spec's, and the rest on attenuation. Less
# ripple and a narrower transition both move the filter away from what was asked, so each has a cap:
# a quarter of the spec's ε, and a ratio of edges smaller by 1.25.
_RIPPLE_SHARE, _MOST_RIPPLE_SPARE = 0.5, math.log(4)
_EDGE_SHARE, _WIDEST_GUARD = 0.25, 1.25
_DEEPEST_DB, _FLATTEST_DB = 600.0, 1e-6  # scipy's prototypes stay accurate between these
_MOST_BESSEL_SLIDE = 2  # an octave is ample margin, and the edge stays near the one asked for
_ROUNDING_DB = 1e-9  # an order that meets the attenuation exactly is enough


class BandMap(NamedTuple):
    """How the prototype lies on the frequency axis."""

    centre_hz: float  # the edge, for low-pass and high-pass
    width: float  # of the band, over its centre
    stop_edge: float  # the prototype's, in rad/s; infinite if the spec has none


def band_map(spec: Spec) -> BandMap:
    """Maps the pass edge to 1 rad/s, and finds where the stop edge then lies.

    The band transforms take f to |f/centre − centre/f| / width, or to the inverse for a band-stop.
    Of two edges that are not symmetric about the centre, the one that asks for more counts.
    """
    passing, stopping = spec.pass_edges or spec.stop_edges or spec.anchor_edges, spec.stop_edges
    if not spec.is_banded:
        ratio = stopping[0] / passing[0] if stopping else math.inf
        return BandMap(passing[0], 1, max(ratio, 1 / ratio))
    # A band-stop centred on its stopband wastes nothing there, which can save an order.
    centre = math.sqrt(math.prod(stopping if stopping and spec.kind == "bandstop" else passing))

    def narrowest(edges: tuple[float, ...]) -> float:
        return min((abs(edge / centre - centre / edge) for edge in edges), default=math.inf)

    ratio = narrowest(stopping) / narrowest(passing)
    return BandMap(centre, narrowest(passing), max(ratio, 1 / ratio))


def order_step(spec: Spec) -> int:
    """The poles of the filter for each pole of its prototype. Linkwitz-Riley doubles each."""
    return 2 if spec.is_banded or spec.response == "linkwitz-riley" else 1


def _attenuation_db(spec: Spec, poles: int) -> float:
    """The loss at the stop edge of a prototype with exactly the spec's ripple."""
    edge = band_map(spec).stop_edge
    if spec.response == "linkwitz-riley":
        return linkwitz_riley.loss_at(edge, poles, spec.ripple_db)
    if spec.response == "bessel":
        pass_edge = prototypes.bessel_frequency(poles, spec.ripple_db)
        return prototypes.bessel_loss_db(poles, pass_edge * edge)
    return loss_db(log_epsilon(spec.ripple_db) + log_discrimination(spec.response, poles, edge))


def least_order(spec: Spec) -> int:
    """The lowest for one prototype. Raises a SpecError if none up to the limit does."""
    # With no passband any order reaches the attenuation, if its edge is far enough away.
    least = order_step(spec) if spec.finds_own_edge else _least_order_for_edges(spec)
    return _least_order_for_step(spec, least) if spec.has_step_limits else least


@lru_cache(maxsize=32)
def _least_order_for_step(spec: Spec, least: int) -> int:
    reached: list[StepReached] = []
    for order in range(least, HIGHEST_ORDER + 1, order_step(spec)):
        offered = _steps_reached(spec, order)
        if any(step.meets(spec) for step in offered):
            return order
        if reached and not offered:
            break  # from here on, every curve rings too long to be judged
        reached += offered
    raise step_refusal(spec, least, reached)


def _steps_reached(spec: Spec, order: int) -> list[StepReached]:
    """The steps of the curves that `match` allows at this order, each at its fastest."""
    if shares_spare_with_step(spec):
        return [
            StepReached(order, own.overshoot_percent, own.settling_s / own.highest_edge)
            for own in placement.placements(spec, order, band_map(spec).stop_edge)
        ]
    roots = classic_roots(spec, order)
    if placement.rings_too_long(roots.poles):
        return []
    return [StepReached(order, *placement.step_of(roots, spec.settling_band))]


def _least_order_for_edges(spec: Spec) -> int:
    step = order_step(spec)
    reached = []
    for poles in range(1, HIGHEST_ORDER // step + 1):
        reached.append(_attenuation_db(spec, poles))
        if reached[-1] >= spec.attenuation - _ROUNDING_DB:
            return poles * step
    name = OPTIONS["response"].codec.choices[spec.response]
    steeper = "" if spec.response == "elliptic" else " or choose a steeper response"
    raise SpecError(
        "transition" if spec.transition else "stopband",
        f"no {name} filter up to the limit of order {HIGHEST_ORDER} is {spec.attenuation:g} dB "
        f"down there (at best {max(reached):.3g} dB); move the edges apart{steeper}",
    )


def classic_roots(spec: Spec, order: int, shape: Shape | None = None) -> Roots:
    """The zeros and poles of the spec's response at this order, in rad/s.

    With no `shape`, the spare is shared out by rule, as `match` asks.
    """
    poles = order // order_step(spec)
    if spec.response == "linkwitz-riley":
        matched = spec.but(match="stopband") if spec.finds_own_edge else spec
        roots = linkwitz_riley.linkwitz_riley(matched, poles, band_map(spec).stop_edge)
    elif shape := shape or _shape_for_step(spec, poles) or _shape_on_stop_edge(spec, poles):
        prototype = prototypes.prototype(
            spec.response, poles, shape.ripple_db, shape.attenuation_db
        )
        roots = prototype.scaled(shape.pass_edge)
    elif not spec.stop_edges:
        roots = prototypes.prototype(spec.response, poles, spec.ripple_db, spec.attenuation)
    elif spec.response == "bessel":
        roots = _bessel_with_spare(spec, poles)
    else:
        roots = _with_spare(spec, poles)
    return move_to_band(spec, roots)


def shares_spare_with_step(spec: Spec) -> bool:
    """Whether the step has a say in where the curve lies. Its overshoot is the same anywhere."""
    has_say = spec.has_step_limits if spec.pass_edges else spec.settling_time is not None
    may_move = spec.match == "balanced" and spec.response != "linkwitz-riley"
    return has_say and bool(spec.stop_edges) and may_move


def lies_on_stop_edge(spec: Spec) -> bool:
    """Whether the stop edge alone places the curve, which then has no margin there."""
    return spec.finds_own_edge and not shares_spare_with_step(spec)


def _shape_for_step(spec: Spec, poles: int) -> Shape | None:
    """The best curve, in the middle of its room; None if the step has no say."""
    if not shares_spare_with_step(spec):
        return None
    if not (offered := placement.placements(spec, poles, band_map(spec).stop_edge)):
        return None
    best = placement.best_placement(spec, offered)
    return Shape(best.ripple_db, best.attenuation_db, best.edge_at(spec, 0.5))


def _shape_on_stop_edge(spec: Spec, poles: int) -> Shape | None:
    """The textbook's curve, with exactly the attenuation at the stop edge; None with a passband."""
    if not spec.finds_own_edge:
        return None
    curve = spec.ripple_db, spec.attenuation
    return Shape(*curve, 1 / placement.own_stop_edge(spec.response, poles, *curve))


class _Design(NamedTuple):
    """What the prototype is designed for, which is the spec or better."""

    passing: float  # ln ε at the pass edge
    stopping: float  # ln ε at the stop edge
    pass_edge: float = 1.0  # over the spec's


def _with_spare(spec: Spec, poles: int) -> Roots:
    """The prototype, with its spare spent as `match` asks.

    An order that is too low has none: it keeps the ripple, unless the stopband is to be matched.
    """
    edge = band_map(spec).stop_edge
    asked = _Design(log_epsilon(spec.ripple_db), log_epsilon(spec.attenuation))
    reach = log_discrimination(spec.response, poles, edge)
    spare = reach - (asked.stopping - asked.passing)
    if spec.match == "stopband":
        aim = _match_stopband(spec.response, poles, edge, asked.stopping, reach)
    elif spec.match == "balanced" and spare > 0:
        aim = _balance(spec.response, poles, edge, asked.passing, reach, spare)
    else:
        aim = _Design(asked.passing, asked.passing + reach)
    attenuation = min(loss_db(aim.stopping), _DEEPEST_DB)
    roots = prototypes.prototype(spec.response, poles, loss_db(aim.passing), attenuation)
    return roots.scaled(aim.pass_edge)


def _match_stopband(
    response: str, poles: int, edge: float, stopping: float, reach: float
) -> _Design:
    """Spends the spare on less ripple; what is left at the flattest moves the pass edge up."""
    passing = max(stopping - reach, log_epsilon(_FLATTEST_DB))
    own_edge = prototypes.stop_edge_for(response, poles, stopping - passing, edge)
    return _Design(passing, stopping, edge / own_edge)


def _balance(
    response: str, poles: int, edge: float, passing: float, reach: float, spare: float
) -> _Design:
    """Shares the spare between ripple, edges and attenuation.

    The guard is the factor by which the ratio of the edges shrinks, half of it at each edge. It
    takes at most half of the transition, on a logarithmic axis.
    """
    passing -= min(_RIPPLE_SHARE * spare, _MOST_RIPPLE_SPARE)
    tighter = prototypes.stop_edge_for(response, poles, reach - _EDGE_SHARE * spare, edge)
    guard = min(edge / tighter, _WIDEST_GUARD, edge**0.5)
    stopping = passing + log_discrimination(response, poles, edge / guard)
    return _Design(passing, stopping, math.sqrt(guard))


def _bessel_with_spare(spec: Spec, poles: int) -> Roots:
    """A Bessel curve has one shape, so its spare only slides it along the frequency axis."""
    passing, stopping = (
        prototypes.bessel_frequency(poles, loss) for loss in (spec.ripple_db, spec.attenuation)
    )
    room = band_map(spec).stop_edge * passing / stopping
    # The root shares the room evenly between the two edges, on a logarithmic axis.
    balanced = min(math.sqrt(max(room, 1)), _MOST_BESSEL_SLIDE)
    scale = {"passband": 1.0, "stopband": room, "balanced": balanced}[spec.match]
    return prototypes.prototype("bessel", poles, spec.ripple_db, spec.attenuation).scaled(scale)


def move_to_band(spec: Spec, roots: Roots) -> Roots:
    """Transforms a prototype to the spec's kind at 1 rad/s, then scales it to the spec's edges.

    A high-pass puts 1/s for s. A band-pass puts (s + 1/s)/width, so each root r becomes the two
    roots of s² − r·width·s + 1. A band-stop does both. Each zero that the prototype has at
    infinity lands at the origin, except that a band-stop moves it on to ±j.
    """
    centre_hz, width, _ = band_map(spec)
    zeros, poles = (np.asarray(group, complex) for group in roots)
    at_origin = np.zeros(len(poles) - len(zeros), complex)
    if spec.kind in ("highpass", "bandstop"):
        zeros, poles = np.concatenate([1 / zeros, at_origin]), 1 / poles
    if spec.is_banded:
        zeros, poles = _two_for_each(zeros * width / 2), _two_for_each(poles * width / 2)
    if spec.kind == "bandpass":
        zeros = np.concatenate([zeros, at_origin])
    return Roots(zeros, poles).scaled(math.tau * centre_hz)


def _two_for_each(halves: Array) -> Array:
    """The roots of s² − 2·half·s + 1."""
    offsets = np.sqrt(halves**2 - 1)
    return np.concatenate([halves + offsets, halves - offsets])
