"""When no board reaches the goal: which limit would have to give, and by how much."""

import numpy as np

from aftui.assessment.assessment import Assessment
from aftui.errors import SpecError, listed
from aftui.progress import Progress
from aftui.requirements.given import Given
from aftui.requirements.limit import SLACK, Check
from aftui.requirements.sampler import TRIAL, random_boards
from aftui.requirements.step_limits import Settling
from aftui.response.section import Array
from aftui.search.explore.ranking import stated_percent
from aftui.spec.options import OPTIONS

# The trial boards are few, so the limits are eased for fewer lost boards than the goal allows, and
# for fewer again if fresh boards do not bear that out.
_SHARES_OF_ALLOWED_LOSS = (0.7, 0.3, 0.0)
_LONGEST_S = 1e6  # stands for a step that never settles, and is past what the option takes


def what_would_have_to_give(best: Assessment, goal_percent: float, progress: Progress) -> str:
    """A sentence for these very parts, confirmed on fresh boards."""
    lead = f"No row reaches {goal_percent:g}%."
    see_design = "`aftui design` says more, and names op-amps that work"
    if best.resonance:
        return f"{lead} The circuits that were tried ring or oscillate; {see_design}."
    if best.faults_at_dc:
        return f"{lead} The op-amp cannot work on this supply; {see_design}."
    if not best.meets_spec and best.ideal_opamp_verdict.passes:
        return f"{lead} The op-amp makes even nominal parts fail; {see_design}."
    margins, figures = _on_trial_boards(best)
    for share in _SHARES_OF_ALLOWED_LOSS:
        eased = _eased_limits(best, margins, figures, share * (1 - goal_percent / 100))
        try:
            easier = best.under(best.spec.but(**eased))
        except SpecError:
            break  # no spec can be so easy, as when the boards oscillate
        percent = stated_percent(easier, progress)
        if eased and percent >= goal_percent:
            changes = listed(_in_words(best, option, value) for option, value in eased.items())
            return f"{lead} The best board would give {percent:.1f}% with {changes}."
    return f"{lead} Easing the limits would not mend that; see why `aftui design` fails."


def _on_trial_boards(best: Assessment) -> tuple[Array, Array]:
    """[limit, board]: the margins, which are −∞ for an unstable board, and the figures."""
    limits, grid = best.board.requirements.limits, best.grid(TRIAL.density)
    margins, figures = [], []
    for boards in random_boards(best.circuit, TRIAL, best.spec.seed, len(grid.frequencies)):
        curves = grid.curves_of(boards)
        margins.append(
            np.where(boards.are_stable(), [own.margins(curves) for own in limits], -np.inf)
        )
        figures.append([own.measure(curves) for own in limits])
    return np.hstack(margins), np.hstack(figures)


def _eased_limits(
    best: Assessment, margins: Array, figures: Array, lost_share: float
) -> dict[str, float | str]:
    """The fewest limits that have to give, each by as little as loses only that share of boards."""
    counts = [limit.counts_in_the_yield for limit in best.board.requirements.limits]
    missing = (margins < -SLACK) & np.array(counts)[:, None]  # [limit, board]
    worst_first = np.argsort(-missing.mean(axis=1), kind="stable")
    count = next(
        count
        for count in range(1, len(worst_first) + 1)
        if missing[worst_first[count:]].any(axis=0).mean() <= lost_share / 2
    )
    left_to_lose = lost_share - missing[worst_first[count:]].any(axis=0).mean()
    eased = {}
    for index in worst_first[:count]:
        margin = float(np.quantile(margins[index], left_to_lose / count, method="lower"))
        if -np.inf < margin < 0:
            nominal = best.verdict.checks[index]
            moved = _moved_to(nominal, margin)
            if isinstance(nominal.limit, Given):  # its margin is not in its figure's unit
                board = np.abs(margins[index] - margin).argmin()
                moved = moved._replace(measured=float(figures[index, board]))
            if isinstance(nominal.limit, Settling):
                # Its time does not follow from its margin, so that is read from the boards.
                time_s = np.quantile(figures[index], 1 - left_to_lose / count, method="higher")
                moved = moved._replace(measured=min(float(time_s), _LONGEST_S))
            option, value = nominal.limit.eased_for(moved)
            eased[option] = value
    return eased


def _moved_to(check: Check, margin: float) -> Check:
    """The check of a board that has this margin."""
    # A figure moves one for one with its margin, up for a ceiling and down for a floor.
    step = check.margin - margin
    figures = np.array([check.measured + step, check.measured - step])
    measured = figures[np.abs(check.limit.margin_of(figures) - margin).argmin()]
    return check._replace(measured=float(measured), margin=margin)


def _in_words(best: Assessment, name: str, value: float | str) -> str:
    option = OPTIONS[name]
    if isinstance(value, str):
        return f"the limits '{value}'"
    now = best.spec.ripple_db if name == "ripple" else getattr(best.spec, name)
    eased, asked = option.codec.format(value), option.codec.format(float(f"{now:.4g}"))
    return f"{option.flag} {eased} in place of {asked}"
