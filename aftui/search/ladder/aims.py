"""The curve at which a ladder aims.

An aim is held as the poles of a low-pass whose frequency is 1 at the spec's pass edge: there a
frequency f is f/edge for a low-pass, and edge/f for a high-pass.
"""

import math
from typing import NamedTuple

import numpy as np

from aftui.response.ideal import IdealResponse
from aftui.response.ideal_sections import ideal_response
from aftui.response.pairing import pair
from aftui.response.prototypes import Roots, prototype
from aftui.response.section import Array
from aftui.search.aim.centring import centred_shapes
from aftui.search.ladder.spread import SteeringBoards, share_missing
from aftui.spec.model import Spec
from aftui.spec.part_kinds import CAPACITOR, RESISTOR
from aftui.topologies.ladder.prototype import Prototype
from aftui.topologies.ladder.synthesis import synthesise

# Of the spec's ripple. Butterworth and Bessel curves have one shape, which can only slide.
_RIPPLE_SHARES = (0.95, 0.8, 0.6, 0.45, 0.3, 0.2, 0.12, 0.06, 0.02)
_SLIDES = np.linspace(0.1, 0.9, 17)  # from the pass edge's limit to the stop edge's
_MOST_ROOM = 2.0  # an octave is ample margin, and the edge stays near the one asked for
_SAMPLES_PER_POLE = 5  # in the passband: the tips of the ripple are then missed by under 5% of it


class Shape(NamedTuple):
    """One curve, and the factors by which it may be moved up and still keep the spec's limits."""

    poles: Array
    scales: Array


def unit_hz(spec: Spec) -> float:
    """The pass edge, or the stop edge of a spec that has none."""
    return (spec.pass_edges or spec.stop_edges)[0]


def normalised(spec: Spec, frequencies_hz: Array) -> Array:
    ratios = frequencies_hz / unit_hz(spec)
    return ratios if spec.kind == "lowpass" else 1 / ratios


def loss_db(poles: Array, frequencies: Array) -> Array:
    """[..., frequency], against DC, for poles [..., pole]."""
    factors = 1 - 1j * frequencies / poles[..., None]
    return np.asarray(20 * np.log10(np.abs(factors)).sum(axis=-2))


def poles_of(ideal: IdealResponse) -> Array:
    poles = np.array([pole for section in ideal.sections for pole in section.poles])
    return normalised(ideal.spec, poles / math.tau)


def ideal_with(spec: Spec, poles: Array) -> IdealResponse:
    """The response with these normalised poles, and the spec's gain."""
    omega = math.tau * unit_hz(spec)
    if spec.kind == "lowpass":
        roots = Roots(np.array([]), poles * omega)
    else:
        roots = Roots(np.zeros(len(poles)), omega / poles)
    first, *rest = pair(roots, None)
    unscaled = IdealResponse(spec, [first, *rest])
    missing_db = spec.gain - unscaled.gain_db(np.array([unscaled.reference_hz]))[0]
    return IdealResponse(spec, [first.scaled(10 ** (missing_db / 20)), *rest])


def shapes(spec: Spec, order: int) -> list[Shape]:
    """All that may be aimed at. There are none if the spec settles the curve, or has no spare."""
    if not spec.stop_edges or spec.match != "balanced":
        return []
    has_one_shape = spec.response in ("butterworth", "bessel") or order == 1
    stop_edge = _stop_edge(spec)
    frequencies = np.geomspace(1, stop_edge * _MOST_ROOM**4, 600)
    found = []
    for share in (1.0,) if has_one_shape else _RIPPLE_SHARES:
        ripple_db = share * spec.ripple_db
        poles = prototype(spec.response, order, ripple_db, spec.attenuation).poles
        losses = loss_db(poles, frequencies)
        losses += ripple_db - losses[0]  # against the peak, which need not be at DC
        passing, stopping = np.interp([spec.ripple_db, spec.attenuation], losses, frequencies)
        room = min(stop_edge * passing / stopping, _MOST_ROOM)
        if room > 1 and losses[-1] > spec.attenuation:
            found.append(Shape(poles, room**_SLIDES / passing))
    return found


def _stop_edge(spec: Spec) -> float:
    return float(normalised(spec, np.array(spec.stop_edges))[0])


def _is_centred_as_a_cascade(spec: Spec) -> bool:
    """The centring here weighs only ripple against attenuation."""
    return spec.has_step_limits or spec.finds_own_edge


def centred_aim(spec: Spec, order: int) -> IdealResponse:
    """The curve with which most boards keep the ripple and the attenuation."""
    if _is_centred_as_a_cascade(spec):
        return ideal_response(spec, order, centred_shapes(spec, order, spec.is_fully_centred)[0])
    offered = shapes(spec, order)
    if not offered:
        return ideal_response(spec, order)
    factors = _product_factors(spec, order)
    misses = np.array([_misses(spec, shape, factors) for shape in offered])
    best, slide = np.unravel_index(misses.argmin(), misses.shape)
    return ideal_with(spec, offered[best].poles * offered[best].scales[slide])


def _product_factors(spec: Spec, order: int) -> Array:
    """[board, product]: how far the first, each coupling and the last are off on each board.

    Each element has one capacitor, and each product about two resistors of its own.
    """
    factors = SteeringBoards(spec).factors([CAPACITOR] * order + [RESISTOR] * (2 * order + 2))
    elements = np.pad(factors[:, :order], ((0, 0), (1, 1)), constant_values=1)
    resistors = factors[:, order::2] * factors[:, order + 1 :: 2]
    return np.asarray(1 / (elements[:, :-1] * elements[:, 1:] * resistors))


def _misses(spec: Spec, shape: Shape, factors: Array) -> Array:
    """[scale]. Moving a curve up is moving the edges down, so one sweep serves every scale."""
    ladder = synthesise(spec.response, shape.poles)
    boards = Prototype(
        ladder.first * factors[:, 0],
        ladder.couplings * factors[:, 1:-1],
        ladder.last * factors[:, -1],
    )
    pass_edges = 1 / shape.scales
    crowded_at_the_edge = np.sin(np.linspace(0, math.pi / 2, _SAMPLES_PER_POLE * ladder.order))
    passband = np.union1d(crowded_at_the_edge * pass_edges.max(), pass_edges)
    gains = boards.gain_db(1j * passband)
    ends = np.searchsorted(passband, pass_edges)
    highest = np.maximum.accumulate(gains, axis=1)[:, ends]
    lowest = np.minimum.accumulate(gains, axis=1)[:, ends]
    attenuation = highest - boards.gain_db(1j * _stop_edge(spec) * pass_edges)
    margins = [spec.ripple_db - (highest - lowest), attenuation - spec.attenuation]
    return share_missing(np.array(margins))


def nearest_aim(spec: Spec, built_poles: Array) -> IdealResponse:
    """Of all that may be aimed at, the curve nearest to the one with these normalised poles."""
    if _is_centred_as_a_cascade(spec):
        return centred_aim(spec, len(built_poles))
    offered = shapes(spec, len(built_poles))
    if not offered:
        return ideal_response(spec, len(built_poles))
    aims = np.vstack([np.outer(shape.scales, shape.poles) for shape in offered])
    frequencies = np.linspace(0, 1.5 * np.abs(built_poles).max(), 10 * len(built_poles))
    errors = loss_db(aims, frequencies) - loss_db(built_poles, frequencies)
    return ideal_with(spec, aims[np.square(errors).sum(axis=1).argmin()])
