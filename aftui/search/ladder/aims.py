"""The curve at which a ladder aims.

An aim is held as the poles of a low-pass whose frequency is 1 at the spec's pass edge: there a
frequency f is f/edge for a low-pass, and edge/f for a high-pass.
"""

import math
from typing import NamedTuple

import numpy as np

from aftui.response.ideal import IdealResponse
from aftui.response.prototypes import prototype
from aftui.response.section import Array
from aftui.search.aim.centring import centred_shapes
from aftui.search.ladder.spread import share_missing, steering_factors
from aftui.spec.aim import Shape
from aftui.spec.model import Spec
from aftui.spec.part_kinds import CAPACITOR, RESISTOR
from aftui.topologies.ladder.prototype import Prototype
from aftui.topologies.ladder.synthesis import synthesise

# Of the spec's ripple. Butterworth and Bessel curves have one shape, which can only slide.
_RIPPLE_SHARES = (0.95, 0.8, 0.6, 0.45, 0.3, 0.2, 0.12, 0.06, 0.02)
_SLIDES = np.linspace(0.1, 0.9, 17)  # from the pass edge's limit to the stop edge's
_MOST_ROOM = 2.0  # an octave is ample margin, and the edge stays near the one asked for
_SAMPLES_PER_POLE = 5  # in the passband: the tips of the ripple are then missed by under 5% of it


class _Curve(NamedTuple):
    """One curve, and the factors by which it may be moved up and still keep the spec's limits."""

    ripple_db: float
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


def _curves(spec: Spec, order: int) -> list[_Curve]:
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
            found.append(_Curve(ripple_db, poles, room**_SLIDES / passing))
    return found


def _stop_edge(spec: Spec) -> float:
    return float(normalised(spec, np.array(spec.stop_edges))[0])


def shapes(spec: Spec, order: int) -> list[Shape]:
    """All that a ladder may aim at, beside those of a cascade."""
    if spec.has_step_limits or spec.finds_own_edge:
        return []  # the centring here weighs only ripple against attenuation
    return [
        Shape(curve.ripple_db, spec.attenuation, float(scale))
        for curve in _curves(spec, order)
        for scale in curve.scales
    ]


def centred_shape(spec: Spec, order: int) -> Shape | None:
    """The one with which most boards keep the ripple and the attenuation."""
    if not (offered := shapes(spec, order)):
        return centred_shapes(spec, order)[0]
    factors = _product_factors(spec, order)
    misses = np.concatenate([_misses(spec, curve, factors) for curve in _curves(spec, order)])
    return offered[int(misses.argmin())]


def _product_factors(spec: Spec, order: int) -> Array:
    """[board, product]: how far the first, each coupling and the last are off on each board.

    Each element has one capacitor, and each product about two resistors of its own.
    """
    factors = steering_factors(spec, [CAPACITOR] * order + [RESISTOR] * (2 * order + 2))
    elements = np.pad(factors[:, :order], ((0, 0), (1, 1)), constant_values=1)
    resistors = factors[:, order::2] * factors[:, order + 1 :: 2]
    return np.asarray(1 / (elements[:, :-1] * elements[:, 1:] * resistors))


def _misses(spec: Spec, curve: _Curve, factors: Array) -> Array:
    """[scale]. Moving a curve up is moving the edges down, so one sweep serves every scale."""
    ladder = synthesise(spec.response, curve.poles)
    boards = Prototype(
        ladder.first * factors[:, 0],
        ladder.couplings * factors[:, 1:-1],
        ladder.last * factors[:, -1],
    )
    pass_edges = 1 / curve.scales
    crowded_at_the_edge = np.sin(np.linspace(0, math.pi / 2, _SAMPLES_PER_POLE * ladder.order))
    passband = np.union1d(crowded_at_the_edge * pass_edges.max(), pass_edges)
    gains = boards.gain_db(1j * passband)
    ends = np.searchsorted(passband, pass_edges)
    highest = np.maximum.accumulate(gains, axis=1)[:, ends]
    lowest = np.minimum.accumulate(gains, axis=1)[:, ends]
    attenuation = highest - boards.gain_db(1j * _stop_edge(spec) * pass_edges)
    margins = [spec.ripple_db - (highest - lowest), attenuation - spec.attenuation]
    return share_missing(np.array(margins))
