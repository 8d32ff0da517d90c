"""Tries a change to a spec just as the user would, to see whether the board then works."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from aftui.assessment.assessment import Assessment
from aftui.errors import SpecError
from aftui.progress import Progress
from aftui.result.finding import REDESIGN, Remedy
from aftui.search.explore.designs import Designs
from aftui.spec.model import Spec
from aftui.spec.opamps import FIGURE_OPTIONS
from aftui.spec.options import OPTIONS, option_name
from aftui.spec.part_kinds import Stock
from aftui.spec.presets import PRESETS

_MOST_FULL_SEARCHES = 1  # it can take a second, where a quick one takes milliseconds


class Change(NamedTuple):
    words: str  # as the user would type it, where that is possible
    options: Mapping[str, str | None]  # None leaves an option out
    chooses_anew: bool = False  # even where the options would keep the parts

    def plus(self, other: "Change") -> "Change":
        options = {**self.options, **other.options}
        chooses_anew = self.chooses_anew or other.chooses_anew
        return Change(f"{self.words} with {other.words}", options, chooses_anew)

    @property
    def remedy(self) -> Remedy:
        flags = {OPTIONS[name].flag: value for name, value in self.options.items()}
        return {**flags, **REDESIGN} if self.chooses_anew else flags


def setting(option: str, value: object) -> Change:
    return Change(f"{option.replace('_', '-')} {value}", {option: str(value)})


def leaving_out(*options: str) -> Change:
    names = ", ".join(option.replace("_", "-") for option in options)
    return Change(f"leaving out {names}", dict.fromkeys(options))


class Trials:
    """Each takes the plain design. One that is centred, or sought for a target, is never worse."""

    def __init__(self, present: Assessment, progress: Progress) -> None:
        self._present, self._progress = present, progress
        self._full_searches_left = _MOST_FULL_SEARCHES

    def works(self, change: Change) -> bool:
        return self.working_board(change) is not None

    def working_board(self, change: Change) -> Assessment | None:
        self._progress(0.9)
        with suppress(SpecError):
            spec = self._present.spec.but(**change.options)
            found = self._designed(spec, change.chooses_anew, is_hasty=True)
            if self._needs_a_full_search(found, spec):
                self._full_searches_left -= 1
                found = self._designed(spec, change.chooses_anew, is_hasty=False)
            return found if found.ideal_opamp_verdict.passes and found.works else None
        return None

    def _designed(self, spec: Spec, chooses_anew: bool, is_hasty: bool) -> Assessment:
        present = self._present
        designs = Designs(present.board.stock if spec.stock else Stock(), self._progress, is_hasty)
        if present.board.parts_are_kept and not chooses_anew:
            designs.remember(present)
        elif spec.response == "auto" and present.board.aim:
            # If one family works, `auto` finds a board that does.
            spec = spec.with_response(present.board.aim.response)
        return designs.plain(spec)

    def _needs_a_full_search(self, hasty: Assessment, spec: Spec) -> bool:
        """The present parts may have taken one. Another is worth it if they would have passed."""
        if hasty.board.parts_are_kept or hasty.ideal_opamp_verdict.passes:
            return False
        present = self._present
        is_alike = spec.asks_for_same_parts(present.spec)
        return bool(self._full_searches_left) and is_alike and present.under(spec).works


class PassingPresets(NamedTuple):
    names: list[str]
    without: list[str]  # the given options that had to be left out, as they override any preset

    def first(self, anew: bool) -> Change:
        left_out = dict.fromkeys(map(option_name, self.without))
        return Change(self.names[0], {"opamp": self.names[0], **left_out}, anew)


def _gbw_defeats_any_preset(built: Assessment) -> bool:
    """A `gbw` that is given overrides every preset's, so it is no use trying them with it."""
    gbw = built.spec.gbw
    return bool(gbw and not built.verdict.passes and (built.figures.min_gbw_hz or 0) > gbw)


def passing_presets(
    built: Assessment, trials: Trials, anew: bool = False, most: int | None = None
) -> PassingPresets:
    """The presets with which the same command passes; or else, without its own op-amp figures."""
    given = built.spec.given()
    overriding = [option for option in (*FIGURE_OPTIONS.values(), "supply") if option in given]

    def passing(without: Change | None) -> list[str]:
        def works(name: str) -> bool:
            change = setting("opamp", name)._replace(chooses_anew=anew)
            return trials.works(change.plus(without) if without else change)

        return list(islice(filter(works, PRESETS), most))

    if not (anew or built.ideal_opamp_verdict.passes):
        return PassingPresets([], [])  # these parts miss whatever the op-amp
    names = [] if _gbw_defeats_any_preset(built) else passing(None)
    if names or not overriding:
        return PassingPresets(names, [])
    figures = [option for option in overriding if option != "supply"] or overriding
    names = passing(leaving_out(*figures))
    return PassingPresets(names, [option.replace("_", "-") for option in figures])
