"""The ways in which one order can spend its spare, as a grid of prototypes that all meet the spec.

A Chebyshev low-pass that may have 0.5 dB of ripple can be designed for 0.2 dB with its edge 3%
higher, or for 0.05 dB with its edge where it was asked. Both meet the spec. Which of them more real
boards survive is for `search.centring` to find.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aftui.response import prototypes
from aftui.response.approximation import band_map, order_step
from aftui.response.placement import WITH_OWN_RIPPLE, WITH_ZEROS
from aftui.response.prototypes import Roots, log_discrimination, log_epsilon, loss_db
from aftui.spec.aim import Shape
from aftui.spec.model import Spec

# More spare than this buys no more boards, and would move the filter far from what was asked: in
# ε at either edge, and in the frequency of the pass edge.
_MOST_SPARE = math.log(30)
_HIGHEST_PASS_EDGE = 2.0
_WIDEST_BANDPASS = 8.0  # the wider it is, the less its gain moves as its sections go off tune


class Shares(NamedTuple):
    """The shares of the spare that are tried for each use. Each takes of what is left to it."""

    ripple: Sequence[float]
    attenuation: Sequence[float]
    pass_edge: Sequence[float]


def shapes_with_spare(spec: Spec, order: int, shares: Shares) -> Iterator[tuple[Shape, Roots]]:
    """Each shape with its prototype. An order with no spare has none."""
    poles = order // order_step(spec)
    highest = _WIDEST_BANDPASS if spec.kind == "bandpass" else _HIGHEST_PASS_EDGE
    for ripple_db, attenuation_db, room in _curves(spec, poles, shares):
        prototype = prototypes.prototype(spec.response, poles, ripple_db, attenuation_db)
        for share in shares.pass_edge:
            pass_edge = min(room, highest**2) ** share
            if pass_edge <= highest:
                yield Shape(ripple_db, attenuation_db, pass_edge), prototype.scaled(pass_edge)


def _curves(spec: Spec, poles: int, shares: Shares) -> Iterator[tuple[float, float, float]]:
    """Ripple and attenuation in dB, and the factor by which such a curve can still move."""
    response, edge = spec.response, band_map(spec).stop_edge
    if response == "bessel":
        passing, stopping = (
            prototypes.bessel_frequency(poles, loss) for loss in (spec.ripple_db, spec.attenuation)
        )
        if edge * passing > stopping:
            yield spec.ripple_db, spec.attenuation, edge * passing / stopping
        return
    asked_passing, asked_stopping = log_epsilon(spec.ripple_db), log_epsilon(spec.attenuation)
    spare = log_discrimination(response, poles, edge) - (asked_stopping - asked_passing)
    if spare <= 0:
        return
    for ripple_share in shares.ripple if response in WITH_OWN_RIPPLE else [0.0]:
        for_ripple = ripple_share * min(spare, _MOST_SPARE)
        for attenuation_share in shares.attenuation if response in WITH_ZEROS else [0.0]:
            passing = asked_passing - for_ripple
            stopping = asked_stopping + attenuation_share * min(spare - for_ripple, _MOST_SPARE)
            own_stop_edge = prototypes.stop_edge_for(response, poles, stopping - passing, edge)
            yield loss_db(passing), loss_db(stopping), edge / own_stop_edge
