"""From a spec to a board: the order, the shape of the curve, and the parts."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from aftui.board.board import Board
from aftui.board.sections import order_of, section_made_by
from aftui.circuit.stage import Stage
from aftui.errors import SpecError
from aftui.progress import Progress, no_progress
from aftui.requirements.monte_carlo import Spread
from aftui.requirements.verdict import Requirements
from aftui.response.approximation import Shape, classic_roots, least_order, order_step
from aftui.response.ideal_sections import ideal_response
from aftui.search.aim.centring import can_be_centred, centred_shapes
from aftui.search.cascade.pinning import pins_by_stage
from aftui.search.full_centring import fully_centred
from aftui.search.ladder import ladder_board, ladder_ideal
from aftui.search.part_search import Attempt, PartSearch, has_own_order
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.model import Spec
from aftui.spec.part_kinds import Stock


class SearchResult(NamedTuple):
    board: Board
    notes: tuple[str, ...] = ()  # what the search did that the user would not expect
    spread: Spread | None = None  # if a Monte Carlo was part of it


def find_board(spec: Spec, stock: Stock, progress: Progress = no_progress) -> SearchResult:
    """At the least order, or one step above it if only that meets the spec."""
    search, order = _search_for(spec, stock, progress), first_order_tried(spec)
    least = _attempt(search, order)
    if order and not least.passes and _may_raise_order(spec, order):
        higher = None
        with suppress(SpecError):
            higher = _attempt(search, order + order_step(spec))
        if higher and higher.passes:
            note = (
                f"The order is raised to {higher.board.order}: no parts were found that meet "
                f"the spec at the least order, {order}."
            )
            return SearchResult(_finished(spec, search, higher, order + order_step(spec)), (note,))
    return SearchResult(_finished(spec, search, least, order))


def board_of_order(spec: Spec, order: int | None, stock: Stock, progress: Progress) -> Board:
    """Where `find_board` may go one step higher."""
    search = _search_for(spec, stock, progress)
    return _finished(spec, search, _attempt(search, order), order)


def find_board_quickly(spec: Spec, stock: Stock) -> Board | None:
    """What `find_board` gives if its first, quick search meets the spec; else None."""
    search = _search_for(spec, stock, no_progress)._replace(quick_only=True)
    order = first_order_tried(spec)
    attempt = _attempt(search, order)
    if not attempt.passes:
        return None
    board = _finished(spec, search, attempt, order)
    return board if board.ideal_opamp_verdict.passes else None


def _search_for(spec: Spec, stock: Stock, progress: Progress) -> PartSearch:
    return PartSearch(spec.for_the_filter_alone(), stock, progress)


def _attempt(search: PartSearch, order: int | None) -> Attempt:
    """A centred curve gets a quick search. If that misses, the even shares get the full one."""
    spec = search.spec
    if spec.topology == "ladder":
        board = ladder_board(spec.but(pin=None), order or 0, search.stock, search.progress)
        return Attempt(board.held_to(spec), (), board.requirements)
    if spec.is_fully_centred and (attempt := fully_centred(search, order)):
        return attempt
    if order and (shape := centred_shapes(spec, order, fully=False)[0]):
        attempt = search._replace(quick_only=True).attempt(order, shape)
        if attempt.passes:
            return attempt
    return search.attempt(order)


def _finished(spec: Spec, search: PartSearch, attempt: Attempt, order: int | None) -> Board:
    """The whole board for the spec, with all that is built around the filter."""
    if search.spec is spec:
        return _pinned(search, attempt, order)
    if spec.pin:
        whole = attempt.board.held_to(spec)
        every = {part.reference: part.reference for part in whole.passives}
        pins_by_stage(dict(spec.pin), [every])  # refuses a part that the board lacks
        around = {part.reference for part in whole.support_passives}
        own_pins = [(reference, value) for reference, value in spec.pin if reference not in around]
        search = search._replace(spec=search.spec.but(pin=own_pins))
    return _pinned(search, attempt, order).held_to(spec)


def _pinned(search: PartSearch, attempt: Attempt, order: int | None) -> Board:
    """With the pins met. They come last, so that they never change the order or the circuits.

    Its ideal curve is found from its parts, as a saved design's is, so that the two agree.
    """
    spec, stock = search.spec, search.stock
    if spec.topology == "ladder":
        return ladder_board(spec, order or 0, stock, search.progress) if spec.pin else attempt.board
    board = search.pinned(attempt).board
    shape = _nearest_shape(spec, order, board.stages)
    return board if shape == attempt.shape else _board(spec, order, shape, board.stages, stock)


def board_of(spec: Spec, stages: Sequence[Stage], stock: Stock) -> Board:
    """The board made of exactly these stages."""
    if ideal := ladder_ideal(spec, stages):
        return Board(Requirements(ideal), tuple(stages), stock)
    order = None
    if not has_own_order(spec):
        built = order_of(stages)
        usable = 0 < built <= HIGHEST_ORDER and built % order_step(spec) == 0
        order = spec.order or (built if usable else least_order(spec))
    return _board(spec, order, _nearest_shape(spec, order, stages), stages, stock)


def _board(
    spec: Spec, order: int | None, shape: Shape | None, stages: Sequence[Stage], stock: Stock
) -> Board:
    return Board(Requirements(ideal_response(spec, order, shape)), tuple(stages), stock)


def _nearest_shape(spec: Spec, order: int | None, stages: Sequence[Stage]) -> Shape | None:
    """Of the shapes that the search aims at, the one whose poles these stages come nearest to.

    A design file does not say which it was, as only the parts are certain to last.
    """
    if order is None or not can_be_centred(spec):
        return None
    shapes = [None, *centred_shapes(spec, order, fully=False)]
    if spec.is_fully_centred:
        shapes += centred_shapes(spec, order, fully=True)
    built = np.array([pole for stage in stages for pole in section_made_by(stage).poles])
    if len(set(shapes)) == 1 or not len(built):
        return None

    def distance(shape: Shape | None) -> float:
        poles = classic_roots(spec, order, shape).poles[:, None]
        return float((np.abs(poles - built).min(axis=1) / np.abs(poles.real[:, 0])).sum())

    return min(dict.fromkeys(shapes), key=distance)


def first_order_tried(spec: Spec) -> int | None:
    """The order that was given, or else the least. None for a response that has its own."""
    if has_own_order(spec):
        return None
    return spec.order or least_order(spec)


def _may_raise_order(spec: Spec, order: int) -> bool:
    return spec.order is None and order + order_step(spec) <= HIGHEST_ORDER
