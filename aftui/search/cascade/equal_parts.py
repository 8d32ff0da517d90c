"""Picks of parts that an engineer would rather draw, to be taken wherever they meet the spec.

Equal sections get equal parts, and a circuit that is usually built with equal capacitors gets them.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from aftui.circuit.stage import Stage, make_stages
from aftui.response.section import Array
from aftui.search import tuning
from aftui.search.stage.candidates import Candidates, find_candidates
from aftui.search.stage.context import SearchContext

Select = Callable[[Sequence[Candidates]], tuple[Stage, ...]]
_SAME_FIGURES = 6  # a repeated root that was found numerically agrees to about this many


@dataclass(frozen=True)
class _Repeated(Candidates):
    """Several stages with the same parts, which the selection takes for one."""

    count: int = 1

    def polynomials(self, factors: Array | None = None) -> Array:
        """Those of one stage, raised to the power `count`."""
        one = super().polynomials(factors)
        one = one / np.abs(one[..., 1:, :]).max(axis=-1, keepdims=True)
        return np.apply_along_axis(lambda terms: reduce(np.convolve, [terms] * self.count), -1, one)


def picks_with_equal_parts(
    plan: Sequence[Candidates], context: SearchContext, select: Select
) -> Iterator[tuple[Stage, ...]]:
    """With both kinds of equality, then with each alone; none if the plan has no use for them."""
    evened = [_with_equal_capacitors(stage, context) for stage in plan]
    has_evened = any(new is not old for new, old in zip(evened, plan, strict=True))
    if len({_likeness(stage) for stage in plan}) < len(plan):
        yield _with_equal_stages(evened, select)
        if has_evened:
            yield _with_equal_stages(plan, select)
    if has_evened:
        yield select(evened)


def _with_equal_capacitors(stage: Candidates, context: SearchContext) -> Candidates:
    """The stage as it is, if they would leave the ranges or cost much more."""
    if not stage.circuit.prefers_equal_capacitors:
        return stage
    equal = find_candidates(
        stage.circuit,
        stage.section,
        context,
        stage.pins,
        ends=stage.ends,
        wishes=stage.wishes._replace(equal_capacitors=True),
    )
    if equal is None or (stage.in_range and not equal.in_range):
        return stage
    is_affordable = equal.costs.min() <= stage.costs.min() + tuning.EQUAL_CAPACITORS_WORTH
    return equal if is_affordable else stage


def _likeness(stage: Candidates) -> Hashable:
    """The same for stages that can have the same parts."""
    terms = (*stage.section.numerator, *stage.section.denominator)
    figures = tuple(f"{term + 0.0:.{_SAME_FIGURES}g}" for term in terms)
    return stage.circuit.name, figures, stage.ends, tuple(stage.pins.items())


def _with_equal_stages(plan: Sequence[Candidates], select: Select) -> tuple[Stage, ...]:
    likenesses = [_likeness(stage) for stage in plan]
    distinct = list(dict.fromkeys(likenesses))
    picked = select(
        [
            _Repeated(**vars(plan[likenesses.index(likeness)]), count=likenesses.count(likeness))
            for likeness in distinct
        ]
    )
    values = [picked[distinct.index(likeness)].values for likeness in likenesses]
    return make_stages([stage.circuit for stage in plan], values)
