"""Why a board misses its spec."""

import math
from collections.abc import Iterator

from aftui.assessment.assessment import Assessment
from aftui.errors import listed
from aftui.requirements.bandwidth import stage_to_blame
from aftui.response.section import Section
from aftui.result.finding import Finding, error, note

_NEAR_ENOUGH = 0.01  # a stage that is within 1% of its section is not what makes a miss


def explain_miss(built: Assessment) -> Iterator[Finding]:
    """The cause first, as the app has room for one line."""
    if opamp_is_at_fault(built):
        yield error("opamp-at-fault", opamp_at_fault(built))
    elif built.board.stages and ideal_curve_misses(built):
        yield error(
            "ideal-misses", "Even the ideal curve misses the spec, so no parts can meet it."
        )
    if shift := built.figures.shift:
        yield note(
            "shifted",
            f"The curve has only moved {'up' if shift.percent > 0 else 'down'} in frequency, by "
            f"{abs(shift.percent):.2g}%; frequency-tolerance allows for that.",
            {"frequency-tolerance": f"{shift.frequency_tolerance:g}"},
        )
    for check in built.verdict.checks:
        if not check.passes:
            yield error(f"misses-{check.limit.code}", check.limit.miss(check))
    if not built.ideal_opamp_verdict.passes:
        yield from _terminations_at_fault(built)
        yield from _coupling_at_fault(built)
        yield from _pins_at_fault(built)


def ideal_curve_misses(built: Assessment) -> bool:
    return built.board.requirements.ideal_misses(built.board.requirements.grid(4))


def opamp_is_at_fault(built: Assessment) -> bool:
    """Whether the op-amp takes more of the margin than the parts alone fall short by."""
    real, ideal = built.verdict, built.ideal_opamp_verdict
    if real.passes or not ideal.stable:
        return False
    return ideal.passes or not real.stable or real.worst_margin < 2 * ideal.worst_margin


def opamp_at_fault(built: Assessment) -> str:
    opamp, resonance = built.circuit.opamp, built.resonance
    if reference_is_at_fault(built):
        return (
            f"The mid-rail reference makes this design fail: the {opamp.name}'s output impedance "
            "lets the signal into it. On a split supply it passes."
        )
    block = built.board.block_of(resonance.opamp) if resonance and resonance.grows else None
    if block is None and built.board.stages:
        stages = [block for block in built.board.assembly.signal_path if block.is_filter_stage]
        block = stages[stage_to_blame(built.board.requirements, built.board.netlist, opamp)]
    title = f" ({block.stage.circuit.title})" if block and block.is_filter_stage else ""
    where = f", most of all in {block.name}{title}" if block else ""
    if built.ideal_opamp_verdict.passes:
        return f"The {opamp.name} op-amp makes this design fail{where}."
    worst = min(built.ideal_opamp_verdict.checks, key=lambda check: check.margin_db)
    return (
        f"The {opamp.name} op-amp is the main cause of this miss{where}. "
        f"With an ideal one, these parts would still miss by {worst.shortfall}."
    )


def _terminations_at_fault(built: Assessment) -> Iterator[Finding]:
    spec = built.spec
    for option, what in (("source_resistance", "source"), ("load_resistance", "load")):
        if getattr(spec, option):
            without = built.under(spec.but(**{option: None}))
            if without.ideal_opamp_verdict.passes:
                yield error(
                    "termination-at-fault",
                    f"The {what}'s resistance makes these parts miss: they pass without it.",
                )


def _coupling_at_fault(built: Assessment) -> Iterator[Finding]:
    alone = built.spec.for_the_filter_alone()
    if built.board.netlist.is_coupled and built.under(alone).ideal_opamp_verdict.passes:
        ends = [block for block in built.board.assembly.signal_path if not block.is_filter_stage]
        names = listed(name for block in ends for name in block.stage.parts)
        yield error(
            "coupling-at-fault",
            f"The coupling ({names}) makes these parts miss: they pass without it.",
        )


def reference_is_at_fault(built: Assessment) -> bool:
    """Whether the same op-amps would do if the filter's returns were on a true ground."""
    if built.spec.power != "single" or not opamp_is_at_fault(built):
        return False
    return built.under(built.spec.but(power="split")).verdict.passes


def _is_near(built: Section, ideal: Section) -> bool:
    pairs = ((built.f0_hz, ideal.f0_hz), (built.q or 1, ideal.q or 1), (built.gain, ideal.gain))
    return all(math.isclose(*pair, rel_tol=_NEAR_ENOUGH) for pair in pairs)


def _pins_at_fault(built: Assessment) -> Iterator[Finding]:
    pins = dict(built.spec.pin)
    for ideal, match in zip(built.board.ideal.sections, built.board.built_sections, strict=True):
        if match is None:
            continue
        index, made = match
        pinned = [name for name in built.board.stages[index].parts if name in pins]
        if pinned and not _is_near(made, ideal):
            yield error(
                "pin-at-fault",
                f"With {listed(pinned)} pinned, the nearest that stage {index + 1} comes "
                f"to {ideal} is {made}.",
                {"pin": None},
            )
            if built.board.stages[index].circuit.is_ladder:
                return  # its other sections would say the same
