"""The order of the stages, and where their gain is made."""

import math
from collections.abc import Sequence

import numpy as np

from aftui.response.ideal import IdealResponse
from aftui.response.section import Array, Section, decibels
from aftui.search import tuning
from aftui.search.cascade.circuit_choice import StageRequest, circuits_for
from aftui.search.cascade.style import Blocking, GainPlace

_WORTH_MOVING_DB = 1.0  # for less headroom than this, the stages stay as they were typed
_WORTH_LATER_GAIN_DB = 10.0  # gain that was typed early is there for the sake of the noise
_MOST_MOVED_STAGES = 12  # the moves to try go as the square of the stages
# Poles further apart than this would lose too much mid-band gain as band-pass sections.
_WIDEST_AS_BANDPASSES = 30.0


def for_headroom(ideal: IdealResponse, requests: Sequence[StageRequest]) -> list[StageRequest]:
    """Moves one stage at a time, while that lowers the highest level at any op-amp."""
    if len(requests) > _MOST_MOVED_STAGES:
        return list(requests)
    frequencies, _ = ideal.running_db
    gains_db = np.array([decibels(own.section.response(frequencies)) for own in requests])
    hottest_db = np.maximum(gains_db, [_inner_db(own, frequencies) for own in requests])

    flat_db = np.array([[decibels(own.section.gain)] for own in requests])

    def peak_db(order: list[int], with_gains: bool = True) -> float:
        left_out_db = 0 if with_gains else flat_db[order]
        after_db = np.cumsum(gains_db[order] - left_out_db, axis=0)
        return float((after_db + hottest_db[order] - gains_db[order]).max())

    order = list(range(len(requests)))
    free = len(order) - (requests[-1].topologies[0] == "passive")  # nothing may load that one
    while free > 1:
        moves = (_moved(order, start, end) for start in range(free) for end in range(free))
        best = min(moves, key=lambda own: (round(peak_db(own), 1), own))
        won_db, by_shape_db = (peak_db(order, own) - peak_db(best, own) for own in (True, False))
        if min(won_db, by_shape_db) < _WORTH_MOVING_DB and won_db < _WORTH_LATER_GAIN_DB:
            break
        order = best
    return [requests[index] for index in order]


def _moved(order: list[int], start: int, end: int) -> list[int]:
    moved = list(order)
    moved.insert(end, moved.pop(start))
    return moved


def _inner_db(request: StageRequest, frequencies_hz: Array) -> Array:
    circuits = circuits_for(request.topologies, request.section, ">")
    inner_gain = circuits[0].inner_gain if circuits else None
    inner = inner_gain(request.section, frequencies_hz) if inner_gain else 0 * frequencies_hz
    return np.asarray(decibels(inner))


def with_gain_in(place: GainPlace, requests: Sequence[StageRequest]) -> list[StageRequest]:
    """With the gain of the sections in amplifiers of its own, before or after them."""
    gain = sum(max(math.log(own.section.gain), 0) for own in requests)
    if place is GainPlace.SHARED or gain < tuning.LEAST_GAIN_WORTH_RESISTORS:
        return list(requests)
    plain = [r._replace(section=r.section.with_gain(min(r.section.gain, 1))) for r in requests]
    count = math.ceil(gain / tuning.MOST_GAIN_IN_GAIN_STAGE)
    amplifiers = [StageRequest(0, Section(scale=math.exp(gain / count)), ("general",))] * count
    return amplifiers + plain if place is GainPlace.FIRST else plain + amplifiers


def blocking_dc(way: Blocking, requests: Sequence[StageRequest]) -> list[StageRequest]:
    """So that the last stage blocks the offset of those before it."""
    types = [own.section.type for own in requests]
    if way is Blocking.AS_IT_FALLS or "highpass" not in types or types[-1] == "highpass":
        return list(requests)
    index = len(types) - 1 - types[::-1].index("highpass")
    high, low = requests[index], requests[-1]
    ratio = low.section.omega / high.section.omega
    are_pairs = high.section.order == low.section.order == 2 and types[-1] == "lowpass"
    can_be_bandpasses = are_pairs and ratio <= _WIDEST_AS_BANDPASSES and "mfb" in high.topologies
    if way is Blocking.HIGHPASS_LAST or not can_be_bandpasses:
        return [*requests[:index], *requests[index + 1 :], high]
    # Each has the same gain in the middle of the band, where the two together keep theirs.
    middle = np.array([math.sqrt(high.section.f0_hz * low.section.f0_hz)])
    each = math.sqrt(abs((high.section.response(middle) * low.section.response(middle))[0]))
    arranged = list(requests)
    for place in (index, -1):
        section = Section(requests[place].section.poles, (0j,))
        scaled = section.scaled(each / abs(section.response(middle)[0]))
        arranged[place] = StageRequest(requests[place].number, scaled, ("mfb", "two-stage"))
    return arranged
