"""What there is to say on the limits that the user gave, and on the one that is ours."""

from collections.abc import Iterator

import numpy as np

from aftui.assessment.assessment import Assessment
from aftui.errors import listed
from aftui.requirements.given import Given
from aftui.requirements.limit import Check
from aftui.response.fit.allpass import missing_phase
from aftui.response.targets import PHASE_DOUBT_DEGREES, target_of
from aftui.result.finding import REDESIGN, Finding, error, note, warning
from aftui.result.trials import Change, Trials
from aftui.spec.quantities import format_quantity

_MOST_LEFT_OUT = 6  # limits, one at a time; each trial takes a design


def given_checks(built: Assessment) -> list[Check]:
    """One for each `limit`, in their order."""
    return [check for check in built.verdict.checks if isinstance(check.limit, Given)]


def limit_findings(built: Assessment) -> Iterator[Finding]:
    if built.has_wrong_polarity:
        does = "inverts" if built.board.inverting else "does not invert"
        yield error(
            "wrong-polarity",
            f"The circuit {does}, and the polarity asked for is {built.spec.polarity}.",
            REDESIGN if built.board.stages else None,
        )
    for given, unknown in built.figures_that_limits_lack.items():
        yield warning(
            "limit-lacks-figures",
            f"The limit '{given}' is judged without the op-amp's {listed(unknown)}, so a real "
            "board does worse. Name an op-amp that has them, or give the figures.",
        )
    if built.spec.curve_file:
        yield from _on_the_target(built)
    if percent := built.verdict.allowed_shift_percent:
        yield note(
            "shift-allowed",
            f"The curve is followed within {percent:g}% in frequency, which is about as near as "
            f"{built.spec.resistors} resistors come. A frequency-tolerance sets your own limit.",
        )


def _on_the_target(built: Assessment) -> Iterator[Finding]:
    """Whatever was done to the file's points, as the verdict is for what came of that."""
    target = target_of(built.spec)
    if target.phase_degrees is not None:
        made = built.circuit.phase_degrees(target.frequencies_hz)
        worst = np.abs(missing_phase(target.phase_degrees, made)).max()
        if worst > max(built.spec.phase_tolerance, PHASE_DOUBT_DEGREES):
            yield warning(
                "target-phase",
                f"Only the gain is followed: the phase is up to {worst:.0f}° off the file's.",
            )
        if round((target.phase_degrees[0] - made[0]) / 180) % 2:
            other = "non-inverting" if built.board.inverting else "inverting"
            words = f"The file's phase has the other sign; polarity {other} gives that."
            yield note("target-phase", words, {"polarity": other})
    if target.noise_db:
        yield note(
            "target-smoothed",
            f"The curve's points scatter by {target.noise_db:.2g} dB. That is taken for noise, and "
            "the filter follows their smooth course.",
        )
    if target.dips_hz:
        dips = listed(
            " to ".join(format_quantity(f, "Hz", 3) for f in dip) for dip in target.dips_hz
        )
        yield warning(
            "boost-bounded", f"The boost is bounded from {dips}, so the result is not flat there."
        )


def conflicts(built: Assessment, trials: Trials) -> Iterator[Finding]:
    """Which limits pull against each other: without any one of them, the others are met."""
    limits = built.spec.limit
    missed = [check.limit.name for check in given_checks(built) if not check.passes]
    if not missed or len(limits) < 2 or not built.board.can_be_redesigned:
        return
    pulling = []
    for left_out in sorted(limits, key=lambda own: own.text not in missed)[:_MOST_LEFT_OUT]:
        rest = "; ".join(own.text for own in limits if own != left_out)
        if trials.works(Change("", {"limit": rest})):
            pulling.append(f"'{left_out}'")
    if len(pulling) > 1:
        words = f"The limits {listed(pulling)} pull against each other"
        yield error("limits-conflict", f"{words}: without any one of them, the rest are met.")
    elif pulling:
        yield note("limits-conflict", f"Without {pulling[0]}, the other limits are met.")
