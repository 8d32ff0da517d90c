"""What to change in a cascade that misses a limit on its noise, offset, input or swing.

Method: the limit that is missed most gets its levers tried, from those that cost no op-amp. The
first that meets it is kept, or else the one that leaves the least missing over all the limits.
Then the next limit has its turn.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from aftui.assessment.assessment import Assessment
from aftui.requirements.board_limits import BoardLimit
from aftui.requirements.limit import Check
from aftui.search.cascade.style import Blocking, GainPlace, Style
from aftui.spec.limits import GivenLimit

Built = TypeVar("Built")

_LOWER_OHMS = (8e3, 2.5e3, 800.0)  # each about 5 dB less thermal noise than the one before
_MOST_TURNS = 4
_LEAST_GAIN_TO_PLACE_DB = 4.0  # less is not worth an amplifier of its own
_LEVERS_FOR_ROOM = 2  # for a limit that is met, but only just
_LEAST_GAIN_DB = 0.02  # on the limit itself, before the whole board is worth judging
_WORTH_A_CHANGE_DB = 0.3  # over all the limits, unless the change meets them
_ROOM_DB = 0.5  # on a limit, so that the parts' tolerances do not lose half the boards


@dataclass(frozen=True)
class _Held(Generic[Built]):
    built: Built
    style: Style
    found: Assessment


def steered(
    first: Built,
    style: Style,
    in_style: Callable[[Style], Built | None],
    assess: Callable[[Built], Assessment],
) -> Built:
    best, tried = _Held(first, style, assess(first)), {style}

    def pulled(held: _Held[Built], check: Check) -> _Held[Built]:
        limit = check.limit
        assert isinstance(limit, BoardLimit)
        levers = _levers(limit.given, held.style, held.found)
        for own in islice(levers, _LEVERS_FOR_ROOM if check.passes else None):
            other = None if own in tried else in_style(own)
            tried.add(own)
            if other is None:
                continue
            found = assess(other)
            margin_db = limit.margin_for(found.circuit)
            if margin_db > check.margin + _LEAST_GAIN_DB and _is_better(found, held.found):
                held = _Held(other, own, found)
                if margin_db >= _ROOM_DB:
                    break
        return held

    for _ in range(_MOST_TURNS):
        moves = (pulled(best, check) for check in _short_of_room(best.found))
        if (moved := next((own for own in moves if own is not best), None)) is None:
            break
        best = moved
    return best.built


def _short_of_room(found: Assessment) -> list[Check]:
    """The worst first."""
    checks = [c for c in found.verdict.checks if isinstance(c.limit, BoardLimit)]
    return sorted((c for c in checks if c.margin < _ROOM_DB), key=lambda check: check.margin)


def _is_better(other: Assessment, held: Assessment) -> bool:
    """No limit on the board is worth a curve that misses, or a stage that rings."""

    def missing_db(found: Assessment) -> float:
        return sum(_ROOM_DB - check.margin for check in _short_of_room(found))

    def keeps_its_curve(found: Assessment) -> bool:
        on_the_curve = (c for c in found.verdict.checks if not isinstance(c.limit, BoardLimit))
        return found.verdict.stable and all(check.passes for check in on_the_curve)

    if keeps_its_curve(held) and not keeps_its_curve(other):
        return False
    if held.verdict.passes and other.board.opamp_count > held.board.opamp_count:
        return False
    gain_db = missing_db(held) - missing_db(other)
    is_met = other.verdict.passes and not held.verdict.passes
    return (is_met or gain_db > _WORTH_A_CHANGE_DB) and not (other.resonance and not held.resonance)


def _levers(given: GivenLimit, style: Style, found: Assessment) -> Iterator[Style]:
    may_choose = found.spec.topology == "auto"
    if given.figure == "input":
        yield style._replace(least_input_ohm=given.value)
        if may_choose:
            yield style._replace(least_input_ohm=given.value, topology="mfb")
        yield style._replace(buffers_input=True)
        return
    if given.figure == "offset" and any(
        own.type == "highpass" for own in found.board.ideal.sections
    ):
        yield style._replace(blocking=Blocking.BANDPASSES)
        yield style._replace(blocking=Blocking.HIGHPASS_LAST)
    if given.figure in ("noise", "offset"):
        yield from (style._replace(most_ohm=ohm) for ohm in _LOWER_OHMS if ohm < style.most_ohm)
    if may_choose:
        yield style._replace(topology="mfb")
    if found.verdict.peak_db > _LEAST_GAIN_TO_PLACE_DB:
        place = GainPlace.LAST if given.figure == "swing" else GainPlace.FIRST
        yield style._replace(gain_place=place)
    if may_choose:
        yield style._replace(topology="biquad")
