"""A band with its own order at each edge, and which order a spec gets first.

A band-pass is then a high-pass and a low-pass in a row, and a band-stop is the two side by side.
Each is designed for its own edge. Their ripples can add, and in a narrow band each takes something
at the other's edge, so the ripple that each may have is found by trying the whole.
"""

import math
from contextlib import suppress
from functools import lru_cache
from itertools import product

import numpy as np

from aftui.errors import SpecError
from aftui.response.approximation import classic_roots, least_order, order_step
from aftui.response.ideal import IdealResponse
from aftui.response.pairing import pair
from aftui.response.prototypes import Roots
from aftui.response.section import Section
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.model import Spec
from aftui.spec.orders import EdgeOrders

_WIDE_BAND = 4.0  # a ratio of the pass edges; in a narrower band, band-pass sections do better
_RIPPLE_SHARES = (1.0, 0.75, 0.5)  # for each edge; with a half, the two together cannot exceed it
_MOST_EXTRA_POLES = 2  # at one edge, to make up for what the other takes
# Less room than this on a limit would be lost in rounding the parts.
_LEAST_ROOM_DB, _LEAST_RIPPLE_SHARE_LEFT = 0.1, 0.05
_DENSITY = 12


def as_edge_orders(spec: Spec, order: int) -> EdgeOrders | None:
    """None where the band comes from one prototype."""
    if isinstance(order, EdgeOrders):
        return order
    is_crossover = spec.is_banded and spec.response == "linkwitz-riley"
    return EdgeOrders(order // 2, order // 2) if is_crossover else None


def _edge_specs(spec: Spec, ripple_share: float = 1.0) -> list[Spec]:
    """For the lower edge, and for the upper."""
    kinds = ("highpass", "lowpass") if spec.kind == "bandpass" else ("lowpass", "highpass")
    return [
        Spec(
            kind=kind,
            response=spec.response,
            passband=passing,
            stopband=stopping,
            ripple=max(spec.ripple_db * ripple_share, 0.001),
            attenuation=spec.attenuation,
            match=spec.match,
            order=2,  # any will do, so that it is whole without a stopband
        )
        for kind, passing, stopping in zip(
            kinds, spec.pass_edges, spec.stop_edges or (None, None), strict=True
        )
    ]


def edge_sections(spec: Spec, order: EdgeOrders) -> list[Section]:
    """Each with a gain of 1: real poles first, and then by rising Q."""
    if not spec.stop_edges or spec.response == "linkwitz-riley":
        return _sections(spec, order, 1.0)
    tried = (_sections(spec, order, share) for share in _RIPPLE_SHARES)
    return max(tried, key=lambda sections: _room(spec, sections))


def _sections(spec: Spec, order: EdgeOrders, ripple_share: float) -> list[Section]:
    edges = zip(_edge_specs(spec, ripple_share), (order.lower, order.upper), strict=True)
    lower, upper = (classic_roots(own, poles) for own, poles in edges)
    if spec.kind == "bandstop":
        return pair(_side_by_side(lower, upper, math.tau * math.sqrt(math.prod(spec.pass_edges))))
    return sorted([*pair(lower), *pair(upper)], key=lambda section: section.q or 0)


def _side_by_side(lowpass: Roots, highpass: Roots, centre: float) -> Roots:
    """N1/D1 + N2/D2 has the poles of both, and the roots of N1·D2 + N2·D1 as its zeros."""
    n1, d1, n2, d2 = (np.atleast_1d(np.poly(own / centre)).real for own in (*lowpass, *highpass))
    to_unity = d1[-1] / n1[-1]  # the low-pass at DC; the high-pass ends at 1 as it is
    numerator = np.polyadd(to_unity * np.convolve(n1, d2), np.convolve(n2, d1))
    zeros = np.array(np.roots(numerator), complex) * centre
    # A zero and its mirror image give the same gain, and that on the left is easier to build.
    mirrored = -np.abs(zeros.real) + 1j * zeros.imag
    return Roots(mirrored, np.concatenate([lowpass.poles, highpass.poles]))


def _room(spec: Spec, sections: list[Section]) -> float:
    """On the nearer limit, as a multiple of the least that is enough."""
    ideal = IdealResponse(spec, sections)
    passed, stopped = (
        np.concatenate([ideal.gain_db(ideal.sampler.between(*band, _DENSITY)) for band in bands])
        for bands in (ideal.passbands, ideal.stopbands)
    )
    on_attenuation = (passed.max() - stopped.max() - spec.attenuation) / _LEAST_ROOM_DB
    on_ripple = (1 - np.ptp(passed) / spec.ripple_db) / _LEAST_RIPPLE_SHARE_LEFT
    if spec.response == "linkwitz-riley":
        return float(on_attenuation)  # its edge has to stay where it is
    return float(min(on_attenuation, on_ripple))


def _opamps(order: EdgeOrders) -> int:
    return math.ceil(order.lower / 2) + math.ceil(order.upper / 2)


@lru_cache(maxsize=64)
def least_order_for_edges(spec: Spec) -> int:
    """A wide band-pass gets the least at each edge, where that saves an op-amp."""
    edges = spec.pass_edges
    is_crossover = spec.is_banded and spec.response == "linkwitz-riley"
    is_wide = spec.kind == "bandpass" and bool(edges) and edges[1] >= _WIDE_BAND * edges[0]
    if not (is_crossover or (is_wide and spec.match == "balanced")):
        return least_order(spec)
    if is_crossover:
        return _least_at_each_edge(spec) or EdgeOrders(*map(least_order, _edge_specs(spec)))
    each = _least_at_each_edge(spec)
    with suppress(SpecError):
        if not each or least_order(spec) // 2 <= _opamps(each):
            return least_order(spec)
    return each or least_order(spec)


def _least_at_each_edge(spec: Spec) -> EdgeOrders | None:
    with suppress(SpecError):
        lower, upper = _edge_specs(spec)
        least, step = (least_order(lower), least_order(upper)), order_step(lower)
        extras = product(range(0, _MOST_EXTRA_POLES + 1, step), repeat=2)
        orders = [EdgeOrders(least[0] + below, least[1] + above) for below, above in extras]
        for order in sorted(orders, key=lambda order: (_opamps(order), int(order))):
            if order <= HIGHEST_ORDER and _room(spec, edge_sections(spec, order)) >= 1:
                return order
    return None


def next_order(spec: Spec, order: int) -> int:
    """One step up. Of two edges, the one whose order is nearer to its least gets it."""
    if not (each := as_edge_orders(spec, order)):
        return order + order_step(spec)
    lower, upper = _edge_specs(spec)
    step = order_step(lower)
    if spec.stop_edges and each.lower / least_order(lower) < each.upper / least_order(upper):
        return EdgeOrders(each.lower + step, each.upper)
    return EdgeOrders(each.lower, each.upper + step)
