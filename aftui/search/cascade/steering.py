"""What to change in a cascade that misses a limit on its noise, offset, input or swing.

Method: the limit that is missed most gets its levers tried, from those that cost no op-amp. The
first that meets it is kept, or else the one that leaves the least missing over all the limits.
Then the next limit has its turn.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from aftui.assessment.assessment import Assessment
from aftui.requirements.board_limits import BoardLimit
from aftui.requirements.limit import Check
from aftui.search.cascade.style import Blocking, GainPlace, Style

Built = TypeVar("Built")

_LOWER_OHMS = (8e3, 2.5e3, 800.0)  # each about 5 dB less thermal noise than the one before
_MOST_TURNS = 4
_WORTH_A_CHANGE_DB = 0.3
_ROOM_DB = 0.5  # on a limit, so that the parts' tolerances do not lose half the boards


def steered(
    first: Built,
    style: Style,
    in_style: Callable[[Style], Built | None],
    assess: Callable[[Built], Assessment],
) -> Built:
    best, found, tried = first, assess(first), {style}
    for _ in range(_MOST_TURNS):
        start = style
        for check in _short_of_room(found):
            for other_style in _levers(check, start, found):
                other = None if other_style in tried else in_style(other_style)
                tried.add(other_style)
                if other is not None and _is_better(judged := assess(other), found):
                    best, found, style = other, judged, other_style
                    if all(own.limit.name != check.limit.name for own in _short_of_room(found)):
                        break
            if style != start:
                break
        if style == start:
            break
    return best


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


def _levers(check: Check, style: Style, found: Assessment) -> Iterator[Style]:
    assert isinstance(check.limit, BoardLimit)
    given, may_choose = check.limit.given, found.spec.topology == "auto"
    if given.figure == "input":
        yield style._replace(least_input_ohm=given.value)
        if may_choose:
            yield style._replace(least_input_ohm=given.value, topology="mfb")
        yield style._replace(buffers_input=True)
        return
    if given.figure == "offset":
        yield style._replace(blocking=Blocking.BANDPASSES)
        yield style._replace(blocking=Blocking.HIGHPASS_LAST)
    if given.figure in ("noise", "offset"):
        yield from (style._replace(most_ohm=ohm) for ohm in _LOWER_OHMS if ohm < style.most_ohm)
    if may_choose:
        yield style._replace(topology="mfb")
    yield style._replace(gain_place=GainPlace.LAST if given.figure == "swing" else GainPlace.FIRST)
    if may_choose:
        yield style._replace(topology="biquad")
