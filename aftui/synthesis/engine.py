"""From a spec to a design: the order, the parts, and trying harder when the first try misses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aftui.analysis.design import Design, poles_in
from aftui.analysis.verdict import Limits
from aftui.circuits.base import Stage
from aftui.errors import SpecError
from aftui.section import Section
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.model import Spec
from aftui.synthesis.approximation import least_order, order_step
from aftui.synthesis.candidates import Pool, Workshop
from aftui.synthesis.chooser import Effort
from aftui.synthesis.ideal import ideal_sections
from aftui.synthesis.planning import Planner
from aftui.synthesis.search import pick_parts, stakes_of
from aftui.synthesis.shelves import Stock, shelves_for
from aftui.synthesis.topologies import jobs_for

QUICK = Effort(capacitors=25, ratios=1, candidates=1000, pool=64, density=2.5)
THOROUGH = Effort(capacitors=41, ratios=2, candidates=12_000, pool=200, density=4, thorough=True)
_RESTARTS = 24
_LONGEST_THOROUGH = 10  # sections; past this the thorough search is slow and seldom helps


class _Attempt(NamedTuple):
    design: Design
    plan: Sequence[Pool]

    @property
    def rank(self) -> tuple[bool, float]:
        verdict = self.design.ideal_opamp_verdict
        return verdict.stable, min(check.margin_db for check in verdict.checks)

    @property
    def passes(self) -> bool:
        return self.design.ideal_opamp_verdict.passes


def first_order_tried(spec: Spec) -> int | None:
    """None for a response that has its own order."""
    if spec.section or spec.response == "custom":
        return None
    return spec.order or least_order(spec)


def may_raise_order(spec: Spec, order: int | None, steps: int = 1) -> bool:
    free = order is not None and spec.order is None
    return free and (order or 0) + steps * order_step(spec) <= HIGHEST_ORDER


def _search(
    spec: Spec,
    sections: tuple[Section, ...],
    stock: Stock,
    robustness: float,
    unpinned: _Attempt | None,
) -> _Attempt:
    limits = Limits(spec, sections)
    jobs = jobs_for(spec, sections)
    attempts: list[_Attempt] = []
    for effort in (QUICK, THOROUGH):
        gauge = limits.gauge(effort.density)
        ideal_misses = bool(gauge.margins(gauge.ideal_db).min() < -0.01)
        effort = effort._replace(robustness=robustness)
        planner = Planner(spec, Workshop(shelves_for(spec, stock), stakes_of(gauge), effort))
        # The equations are run on values that cannot work too, and give NaN for those.
        with np.errstate(all="ignore"):
            plan = planner.with_pins(unpinned.plan) if unpinned else planner.plan(jobs)
            stages = pick_parts(plan, gauge, _RESTARTS if effort.thorough else 0)
        attempts.append(_Attempt(Design(limits, stages, frozenset(stock)), plan))
        if attempts[-1].passes:
            return attempts[-1]
        if ideal_misses or len(sections) > _LONGEST_THOROUGH:
            break
    return max(attempts, key=lambda attempt: attempt.rank)


def design_at(
    spec: Spec, order: int | None, stock: Stock, robustness: float = QUICK.robustness
) -> Design:
    sections = ideal_sections(spec, order)
    attempt = _search(spec, sections, stock, robustness, None)
    return (
        _search(spec, sections, stock, robustness, attempt).design if spec.pin else attempt.design
    )


def design_filter(spec: Spec, stock: Stock) -> Design:
    """Pins never change the order or the circuits, so they go on naming the parts on screen."""
    order = first_order_tried(spec)

    def attempt(at: int | None) -> _Attempt:
        return _search(spec, ideal_sections(spec, at), stock, QUICK.robustness, None)

    best, notes = attempt(order), []
    if order and not best.passes and may_raise_order(spec, order):
        try:
            higher = attempt(order + order_step(spec))
        except SpecError:
            higher = best
        if higher.passes:
            best = higher
            notes = [
                f"The order is raised to {higher.design.order}: no parts were found that meet "
                f"the spec at the least order, {order}."
            ]
    if spec.pin:
        best = _search(spec, best.design.sections, stock, QUICK.robustness, best)
    return best.design.noting(*notes)


def design_with(spec: Spec, stages: Sequence[Stage], stock: Stock) -> Design:
    """The design made of exactly these stages."""
    order = None
    if not spec.section and spec.response != "custom":
        built = sum(map(poles_in, stages))
        usable = 0 < built <= HIGHEST_ORDER and built % order_step(spec) == 0
        order = spec.order or (built if usable else least_order(spec))
    return Design(Limits(spec, ideal_sections(spec, order)), tuple(stages), frozenset(stock))
