"""Chooses the order, the ripple and the edge of a classic curve by the option `limit`.

Method: each curve that the family offers is slid along the frequency axis, and every limit is
measured on it. Tolerances mostly move a filter along that axis too. So a place is scored by how
many such moves its nearest limit is away, and the best is found by zooming in.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aftui.requirements.grid import Curves, FrequencyGrid
from aftui.requirements.limits import Gain
from aftui.requirements.verdict import Requirements
from aftui.response import prototypes
from aftui.response.approximation import least_order, move_to_band, order_step
from aftui.response.decibels import DB_PER_NEPER
from aftui.response.ideal import IdealResponse
from aftui.response.pairing import pair
from aftui.response.placement import WITH_OWN_RIPPLE, WITH_ZEROS
from aftui.response.prototypes import Roots
from aftui.response.section import Array
from aftui.spec.aim import Shape
from aftui.spec.model import Spec

_USUAL_MOVE = 0.02  # in nepers: what 5% capacitors do to an f0, as a standard deviation
_USUAL_ERROR_DB = 0.02  # on a limit that no such move touches
_AMPLE_SCORE = 5.0  # more room buys no boards, and takes the filter away from what was asked
_TIE_BREAK = 1e-3  # too little to put a place with ample room behind one with much less
_LEAST_SCORE = 0.05  # with less, no rounded parts keep the limits
_RIPPLE_SHARES = (0.8, 0.4, 0.15, 0.04)  # of the spec's: a limit may ask for a far flatter top
_ATTENUATION_ROOM_DB = (3.0, 12.0)  # below the deepest that is asked for
_REACH = {True: 8.0, False: 300.0}  # of the slide either way, by whether a pass edge is given
_STEPS, _ROUNDS = 17, 3  # each round is 8 times as fine, so the last has steps of 1% at most
_DENSITY = 4
_MOST_ORDER = 24  # limits that need more are a slip, or a job for a digital filter
_ORDERS_WITHOUT_GAIN = 4  # after so many that come no nearer, no higher one will


class _Place(NamedTuple):
    score: float
    shape: Shape


def shape_within_limits(spec: Spec, order: int) -> Shape:
    """The best of this order, though it may miss."""
    return _best_place(spec.without("order"), order).shape


@lru_cache(maxsize=64)
def least_order_within_limits(spec: Spec) -> int:
    step, spec = order_step(spec), spec.without("order")
    least = least_order(spec) if spec.stop_edges and spec.pass_edges else step
    tried: dict[int, _Place] = {}
    for order in range(least, max(_MOST_ORDER, least + step) + 1, step):
        tried[order] = _best_place(spec, order)
        nearest = max(tried, key=lambda own: tried[own].score)
        if tried[order].score >= _LEAST_SCORE:
            return order
        if order - nearest >= _ORDERS_WITHOUT_GAIN * step:
            break
    return nearest


@lru_cache(maxsize=256)
def _best_place(spec: Spec, order: int) -> _Place:
    places = [_slid(spec, order // order_step(spec), *curve) for curve in _curves(spec)]
    return max(places, key=lambda place: place.score)


def _curves(spec: Spec) -> Iterator[tuple[float, float]]:
    """Each ripple with each attenuation."""
    depths = [
        spec.gain - limit.value
        for limit in spec.curve_limits
        if limit.figure == "gain" and limit.is_ceiling
    ]
    if spec.stop_edges or not depths:
        depths.append(spec.attenuation)
    deepest = max(*depths, spec.ripple_db)
    ripples = _RIPPLE_SHARES if spec.response in WITH_OWN_RIPPLE else (1.0,)
    rooms = _ATTENUATION_ROOM_DB if spec.response in WITH_ZEROS else _ATTENUATION_ROOM_DB[:1]
    return ((spec.ripple_db * share, deepest + room) for share in ripples for room in rooms)


def _slid(spec: Spec, poles: int, ripple_db: float, attenuation_db: float) -> _Place:
    """One curve at its best place. Each round looks closer, between the last best's neighbours."""
    prototype = prototypes.prototype(spec.response, poles, ripple_db, attenuation_db)
    centre, reach = 0.0, math.log(_REACH[bool(spec.pass_edges)])
    for _ in range(_ROUNDS):
        slides = centre + reach * np.linspace(-1, 1, _STEPS)
        roots = [move_to_band(spec, prototype.scaled(math.exp(slide))) for slide in slides]
        merit = _merit(_margins_db(spec, roots), slides)
        best = int(merit.argmax())
        centre, reach = slides[best], reach * 2 / (_STEPS - 1)
    shape = Shape(ripple_db, attenuation_db, math.exp(centre))
    return _Place(float(merit[best]), shape)


def _merit(margins_db: Array, slides: Array) -> Array:
    """[place], from [limit, place]: the room on the nearest limit, in usual errors of a board.

    Tolerances move a filter by about 2%, which takes |d margin / d ln f| · 0.02 of a margin. So
    1 dB of room on a skirt of 60 dB a decade (26 dB a neper, or 0.52 dB for 2%) scores about 2.
    """
    lost_to_a_move_db = np.abs(np.gradient(margins_db, slides, axis=1)) * _USUAL_MOVE
    # A miss counts in dB alone, or a curve that is far off and steep would seem near.
    usual_error_db = _USUAL_ERROR_DB + np.where(margins_db > 0, lost_to_a_move_db, 0)
    room = (margins_db / usual_error_db).min(axis=0)
    # Of the places with ample room, the one with the least stays nearest to what was asked.
    nearest_first = _AMPLE_SCORE - _TIE_BREAK * np.log1p(np.abs(room))
    return np.asarray(np.where(room > _AMPLE_SCORE, nearest_first, room))


def _margins_db(spec: Spec, roots: list[Roots]) -> Array:
    """[limit, curve], on frequencies that suit the curve in the middle."""
    ideal = IdealResponse(spec, pair(roots[len(roots) // 2]))
    requirements = Requirements(ideal)
    grid = requirements.grid(_DENSITY)
    s = 1j * math.tau * np.append(grid.frequencies, _level_hz(spec, ideal))
    zeros, poles = (np.array(group, complex)[..., None] for group in zip(*roots, strict=True))
    logs = np.log(s - zeros + 1e-30).sum(axis=1) - np.log(s - poles).sum(axis=1)
    gain_db = DB_PER_NEPER * (logs.real[:, :-1] - logs.real[:, -1:]) + spec.gain
    phases = np.degrees(logs.imag[:, :-1])
    if any(limit.figure == "phase" for limit in spec.limit):
        each = [IdealResponse(spec, pair(own)) for own in roots]
        curves = [_alone(grid, own, gains) for own, gains in zip(each, gain_db, strict=True)]
    else:
        curves = [Curves(grid, gain_db, phases)]
    limits = [limit for limit in requirements.limits if not isinstance(limit, Gain)]
    return np.array(
        [np.hstack([limit.margins(own) * limit.db_per_unit for own in curves]) for limit in limits]
    )


def _alone(grid: FrequencyGrid, ideal: IdealResponse, gain_db: Array) -> Curves:
    """A phase is unwrapped by its grid's ideal curve, so each curve gets a grid of its own."""
    own = FrequencyGrid(ideal, {region: grid.frequencies_in(region) for region in grid.slices})
    return Curves(own, gain_db, ideal.phase_degrees(grid.frequencies))


def _level_hz(spec: Spec, ideal: IdealResponse) -> float:
    """Where every one of the curves has the spec's gain."""
    far = {"lowpass": 1e-3, "bandstop": 1e-3, "highpass": 1e3}.get(spec.kind, 1.0)
    return spec.gain_at or far * ideal.reference_hz
