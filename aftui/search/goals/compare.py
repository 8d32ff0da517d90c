"""Every classic response on one spec."""

from typing import NamedTuple

from aftui.analysis.figures import delay_spread_s
from aftui.assessment.assessment import Assessment
from aftui.errors import SpecError
from aftui.progress import Progress, no_progress, standing_at
from aftui.search.explore.designs import Designs
from aftui.spec.lists import FAMILIES
from aftui.spec.model import Spec
from aftui.spec.options import NAMING_OPTIONS, applicable
from aftui.spec.part_kinds import Stock

NOT_CARRIED_OVER = (
    *NAMING_OPTIONS,
    "target_yield",
    "section",
)  # they belong to one particular circuit


class ComparisonRow(NamedTuple):
    response: str
    assessment: Assessment | None = None
    refusal: str = ""  # why there is no board
    overshoot_percent: float | None = None
    delay_spread_s: float | None = None
    settling_s: float | None = None


def _row_for(response: str, spec: Spec, designs: Designs) -> ComparisonRow:
    options = {name: value for name, value in spec.given().items() if name not in NOT_CARRIED_OVER}
    if spec.response == "auto":
        options["ripple"] = spec.ripple_db  # these are the boards that it picks among
    other = Spec(**applicable(options | {"response": response}))
    try:
        found = designs.best(other)
    except SpecError as error:
        if error.field != "topology":
            raise
        found = designs.best(other.but(topology="auto"))
    step, spread = found.figures.step, delay_spread_s(found.circuit, found.board.ideal.signal_bands)
    return ComparisonRow(response, found, "", step.overshoot_percent, spread, step.settling_s)


def compare(spec: Spec, stock: Stock, progress: Progress = no_progress) -> list[ComparisonRow]:
    if spec.curve_file:
        raise SpecError("response", "a curve file is one curve, with no other to compare")
    if spec.is_fixed_curve:
        raise SpecError("response", f"{spec.response} is one fixed curve, with no other to compare")
    if not (spec.stop_edges or spec.is_placed_by_limits or (spec.pass_edges and spec.order)):
        field = "stopband" if spec.pass_edges else "passband"
        raise SpecError(field, "is missing; to compare responses, give both band edges or an order")
    # A crossover is chosen for how its two ways add up, so it is a row only where it was asked for.
    responses = [*FAMILIES, spec.response] if spec.response == "linkwitz-riley" else FAMILIES
    rows = []
    for done, response in enumerate(responses):
        designs = Designs(stock, standing_at(progress, done / len(responses)))
        try:
            rows.append(_row_for(response, spec, designs))
        except SpecError as error:
            rows.append(ComparisonRow(response, refusal=error.reason))
    return rows
