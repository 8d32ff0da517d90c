"""The aim of stages that were saved or typed in.

A design file states it. It is guessed from the parts only for a file that does not, or whose spec
has been changed so that the stated aim no longer keeps it.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from aftui.board.sections import order_of, section_made_by
from aftui.circuit.stage import Stage
from aftui.errors import SpecError
from aftui.requirements.verdict import Requirements
from aftui.response.approximation import order_step
from aftui.response.ideal_sections import aimed_response
from aftui.search.aim.centring import can_be_centred, centred_shapes
from aftui.search.aim.order import lowest_order
from aftui.search.ladder import aims as ladder_aims
from aftui.search.ladder.scope import can_be_ladder
from aftui.spec.aim import Aim
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.lists import FAMILIES
from aftui.spec.model import Spec
from aftui.spec.orders import EdgeOrders

_DENSITY = 4  # enough to see that a curve misses a limit that was changed


def aim_of_stages(spec: Spec, stages: Sequence[Stage], saved: Aim | None) -> Aim:
    if spec.has_own_order:
        return Aim(spec.response, None)
    built = order_of(stages)
    is_usable = 0 < built <= HIGHEST_ORDER and built % order_step(spec) == 0
    responses = FAMILIES if spec.response == "auto" else [spec.response]
    order = spec.order or (built if is_usable else lowest_order(spec.with_response(responses[0])))
    if saved and isinstance(saved.order, EdgeOrders) and not spec.order and spec.pass_edges:
        order = saved.order if spec.is_banded and int(saved.order) == built else order
    if saved and saved.response in responses and saved.order == order and _suits(saved, spec):
        return saved
    has_ladder = any(stage.circuit.is_ladder for stage in stages)
    aims = [aim for name in responses for aim in _aims(spec.with_response(name), order, has_ladder)]
    return _nearest(spec, list(dict.fromkeys(aims)), stages)


def _suits(saved: Aim, spec: Spec) -> bool:
    if saved.shape is None:
        return not spec.is_placed_by_limits  # else the curve follows from the spec alone
    with suppress(SpecError):
        requirements = Requirements(aimed_response(spec, saved))
        may_move = can_be_centred(spec) or spec.is_placed_by_limits
        return may_move and not requirements.ideal_misses(requirements.grid(_DENSITY))
    return False


def _aims(spec: Spec, order: int, has_ladder: bool) -> list[Aim]:
    """All that the search may aim at."""
    if spec.is_placed_by_limits:
        return [Aim(spec.response, order, shape) for shape in centred_shapes(spec, order)]
    shapes = [None, *centred_shapes(spec.without("centring", "target_yield"), order)]
    shapes += centred_shapes(spec, order)
    if has_ladder and can_be_ladder(spec, order):
        shapes += ladder_aims.shapes(spec, order)
    return [Aim(spec.response, order, shape) for shape in shapes]


def _nearest(spec: Spec, aims: Sequence[Aim], stages: Sequence[Stage]) -> Aim:
    first, *rest = stages
    loaded = [first.terminated(source_ohm=spec.source_resistance), *rest]
    built = np.array([pole for stage in loaded for pole in section_made_by(stage).poles])

    def distance(aim: Aim) -> float:
        poles = aimed_response(spec, aim).roots.poles
        return float((np.abs(poles[:, None] - built).min(axis=1) / np.abs(poles.real)).sum())

    return min(aims, key=distance) if len(aims) > 1 and len(built) else aims[0]
