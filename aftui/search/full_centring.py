"""All that can be done for yield at one order and with one topology."""

from contextlib import suppress

import numpy as np

from aftui.analysis.analyse import analyse_boards
from aftui.board.board import Board
from aftui.errors import SpecError
from aftui.search import tuning
from aftui.search.aim.centring import centred_shapes
from aftui.search.cascade.yield_selection import select_for_yield
from aftui.search.part_search import Attempt, PartSearch
from aftui.search.yield_trials import trial_of
from aftui.spec.opamps import IDEAL


def fully_centred(search: PartSearch, order: int | None) -> Attempt | None:
    """The attempt with the best yield; None if no quick search meets the spec.

    Single parts' tolerances are left out: they name parts of the result, and must not change it.
    """
    spec = search.spec
    search = search._replace(
        spec=spec.but(tolerance=None),
        sensitivity_weight=tuning.SENSITIVITY_WEIGHT_FOR_YIELD,
        quick_only=True,
    )
    shapes = centred_shapes(spec, order, fully=True) if order else (None,)
    attempts = [search.attempt(order, shape) for shape in shapes]
    scored = [_picked_for_yield(attempt) for attempt in attempts if attempt.passes]
    if not scored:
        return None
    percent, best = max(scored, key=_percent)
    if best.is_bold and percent < (spec.target_yield or 0):
        # Gain in a stage of its own leaves the filter's stages less sensitive.
        search_with_spare = search._replace(is_cautious=True)
        cautious = search_with_spare.attempt(order, best.shape)
        if cautious.passes:
            other = _picked_for_yield(cautious)
            if _percent(other) > percent + tuning.TRIAL_DOUBT_PERCENT:
                search, (percent, best) = search_with_spare, other
    with suppress(SpecError):  # the gain may be at the end of its range
        off_centre_db = _gain_off_centre_db(best.board)
        if abs(off_centre_db) > tuning.LEAST_GAIN_OFF_CENTRE_DB:
            moved = search.with_gain_moved(
                best, best.board.ideal_opamp_verdict.gain_db - spec.gain - off_centre_db
            )
            if moved.passes:
                _, best = max((percent, best), _picked_for_yield(moved), key=_percent)
    return best._replace(board=best.board.held_to(spec))


def _percent(scored: tuple[float, Attempt]) -> float:
    return scored[0]


def _picked_for_yield(attempt: Attempt) -> tuple[float, Attempt]:
    board = attempt.board
    with np.errstate(all="ignore"):
        stages = select_for_yield(attempt.plan, board.requirements, board.stages)
    picked = attempt._replace(board=Board(board.requirements, stages, board.stock))
    best = picked if picked.passes else attempt
    return trial_of(best.board, IDEAL).percent, best


def _gain_off_centre_db(board: Board) -> float:
    """How far the middle board's gain is above the asked one.

    A band-pass whose stages are off tune mostly loses gain, so its nominal gain should be high.
    """
    if not board.spec.stop_edges:
        return 0.0  # the gain then has no limit of its own
    random = np.random.default_rng(board.spec.seed + 1)
    errors = random.uniform(-1, 1, (tuning.TRIAL_BOARDS, len(board.netlist.passives)))
    boards = analyse_boards(board.netlist, IDEAL, 1 + board.netlist.tolerances * errors)
    return float(np.median(boards.gain_db(np.array([board.ideal.reference_hz])))) - board.spec.gain
