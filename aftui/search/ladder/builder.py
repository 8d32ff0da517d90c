"""Builds a ladder: a quick try, then more effort after a miss."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from aftui.board.board import Board
from aftui.circuit.stage import make_stages, number_references
from aftui.progress import Progress
from aftui.requirements.limit import SLACK
from aftui.requirements.verdict import Requirements
from aftui.response.ideal import IdealResponse
from aftui.response.section import Array
from aftui.search.aim.inside import curves_inside_the_limit
from aftui.search.builder import Builder, Draft, first_to_pass, with_stages
from aftui.search.ladder.aims import centred_shape
from aftui.search.ladder.rounding import CurveErrors, fitted, range_penalty, rounded
from aftui.search.ladder.row import Row
from aftui.search.ladder.scope import refusal
from aftui.search.ladder.spread import share_missing, steering_factors
from aftui.search.ladder.starts import Starts
from aftui.search.stage.available_values import Available, available_for
from aftui.spec.part_kinds import RESISTOR
from aftui.topologies.gain import INVERTER

_MARGIN_DENSITY, _YIELD_DENSITY = 16, 5  # of the frequencies, to pass a set and to rank it
_INVERTER_OHM = 10e3
_WORTH_A_WORSE_START = 0.01  # of the boards: for less, the better impedance and ratios stay


class _Effort(NamedTuple):
    starts: Mapping[str, int]  # sets of capacitors, by the kind of filter
    kept: int  # sets of resistors for each, while they are rounded
    keeps_pairs_equal: bool


_QUICK = _Effort({"lowpass": 1, "highpass": 3}, kept=100, keeps_pairs_equal=True)
_FULL = _Effort({"lowpass": 4, "highpass": 6}, kept=200, keeps_pairs_equal=True)
_THOROUGH = _Effort({"lowpass": 12, "highpass": 12}, kept=600, keeps_pairs_equal=False)


class _Found(NamedTuple):
    values: Array
    worst_margin: float

    @property
    def passes(self) -> bool:
        return self.worst_margin >= -SLACK


class LadderBuilder(Builder[Draft]):
    def draft(self, order: int | None) -> Draft:
        if error := refusal(self.spec, order):
            raise error
        board = self.blank_board(order, centred_shape(self.spec, order or 0))
        return first_to_pass(self._tries(board, pins={}))

    def pinned(self, draft: Draft, pins: dict[str, float]) -> Draft:
        return first_to_pass(self._tries(draft.assessment.board, pins))

    def _tries(self, board: Board, pins: dict[str, float]) -> Iterator[Draft]:
        """With more effort each time. Last it gives up a limit that was to be met exactly."""
        available = available_for(self.spec, self.stock)
        row = Starts(board.ideal, available).row()
        search = _PartSearch(board.requirements, row, available, pins, self.progress)

        def aiming_at(curve: IdealResponse, effort: _Effort) -> Draft:
            values = row.by_stage(search.aiming_at(curve, effort).values)
            found = with_stages(board, make_stages(row.circuits, values))
            if self.spec.should_invert in (None, found.board.inverting):
                return Draft(found)
            # Its order alone sets a ladder's sign.
            circuits, ohms = [*row.circuits, INVERTER], available[RESISTOR].around(_INVERTER_OHM, 1)
            references = number_references(circuits)[-1][:2]
            pair = np.array([pins.get(reference, ohms[0]) for reference in references])
            return Draft(with_stages(board, make_stages(circuits, [*values, pair])))

        yield aiming_at(board.ideal, _FULL if self.spec.is_fully_centred else _QUICK)
        if self.is_hasty or board.requirements.ideal_misses(search.grid):
            return
        yield aiming_at(board.ideal, _THOROUGH)
        for curve in curves_inside_the_limit(self.spec, board.order_aimed_at):
            yield aiming_at(curve, _THOROUGH)


class _PartSearch:
    def __init__(
        self,
        requirements: Requirements,
        row: Row,
        available: Available,
        pins: Mapping[str, float],
        progress: Progress,
    ) -> None:
        self.requirements, self.row = requirements, row
        self.grid = requirements.grid(_MARGIN_DENSITY)
        self._available, self._pins, self._progress = available, pins, progress

    def aiming_at(self, aim: IdealResponse, effort: _Effort) -> _Found:
        row, offer = self.row, self._available[RESISTOR]
        errors = CurveErrors(row, aim)
        finalists = []
        count = effort.starts[row.spec.kind]
        for start in Starts(aim, self._available).starts(row, self._pins, count):
            self._progress(0.5)
            settled = {*self._pins, *(start.equal_pairs if effort.keeps_pairs_equal else ())}
            free = [
                column
                for column, name in enumerate(row.references)
                if row.kinds[column] is RESISTOR and name not in settled
            ]
            sets = rounded(errors, fitted(errors, start.values, free), free, offer, effort.kept)
            costs = errors.squared(sets) + range_penalty(offer, sets[:, free]).sum(axis=1)
            if not row.may_ring(sets).all():
                costs[row.may_ring(sets)] = np.inf
            ranked = costs.argsort()[: np.isfinite(costs).sum()]
            finalists.append(self._first_to_pass(sets[ranked]))
        passing = [found for found in finalists if found.passes]
        if not passing:
            return max(finalists, key=lambda found: found.worst_margin)
        return self._with_best_yield(passing)

    def _first_to_pass(self, sets: Array) -> _Found:
        """Or if none does, the one that comes nearest."""
        for some in (sets[:1], sets):  # the first nearly always passes
            curves = self.row.curves(some, self.grid)
            margins = self.requirements.margins_db(curves).min(axis=0)
            best = int(np.minimum(margins, 0).argmax())
            found = _Found(some[best], float(margins[best]))
            if found.passes:
                break
        return found

    def _with_best_yield(self, finalists: Sequence[_Found]) -> _Found:
        if len(finalists) == 1:
            return finalists[0]
        if not self.row.spec.stop_edges:
            # With no limits of the user's own, the curve itself is what was asked for.
            return max(finalists, key=lambda found: round(found.worst_margin, 2))
        grid = self.requirements.grid(_YIELD_DENSITY)
        factors = steering_factors(self.row.spec, self.row.kinds)
        misses = []
        for found in finalists:
            curves = self.row.curves(found.values * factors, grid)
            misses.append(float(share_missing(self.requirements.margins(curves))))
        enough = min(misses) + _WORTH_A_WORSE_START
        return next(found for found, miss in zip(finalists, misses, strict=True) if miss <= enough)
