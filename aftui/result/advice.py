"""What would make a failing board work. A remedy is offered only after it was tried and worked."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from aftui.assessment.assessment import Assessment
from aftui.errors import listed
from aftui.progress import Progress, no_progress
from aftui.response.edges import next_order
from aftui.result.finding import Finding, note
from aftui.result.limit_findings import conflicts
from aftui.result.misses import ideal_curve_misses, opamp_is_at_fault
from aftui.result.trials import (
    Change,
    Trials,
    leaving_out,
    passing_presets,
    setting,
)
from aftui.spec.codecs import next_round_value
from aftui.spec.model import Spec
from aftui.spec.part_kinds import CAPACITOR, RESISTOR
from aftui.spec.quantities import format_quantity

_FINER_RESISTORS = {"E96": "E192", "E192": "exact"}
_FINER_CAPACITORS = {"E3": "E12", "E6": "E12", "E12": "E24"}
_NEARER_TOPS = (10, 3)  # times the edge, in place of the 100 up to which an open band is judged
_AMPLE_SPEED = 10_000  # times Q·f0: an op-amp so fast moves no section by more than 0.01%
_USUAL_SUPPLIES = (5, 10, 24, 30)  # volts from rail to rail
_MOST_PRESETS = 3  # each trial takes a design; the app's Op-amp view tries them all
_GBW_SPARE = 1.1  # new parts may need a little more than the present ones


def needs_advice(built: Assessment) -> bool:
    is_outdated = built.board.parts_are_kept and built.resonance is not None
    return built.board.can_be_redesigned and (built.rings or is_outdated or not built.meets_spec)


def advice(built: Assessment, progress: Progress = no_progress) -> Iterator[Finding]:
    """What would help; nothing for a board that needs no help."""
    if not needs_advice(built):
        return
    trials, has_presets = Trials(built, progress), False
    yield from conflicts(built, trials)
    if built.rings or built.faults_at_dc or opamp_is_at_fault(built):
        yield (on_presets := _on_presets(built, trials))
        has_presets = on_presets.remedy is not None
        helpful = _that_work(_for_the_opamp(built), trials)
        if not (helpful or has_presets or built.ideal_opamp_verdict.passes):
            helpful = _for_both(built, trials)
    else:
        changes = [_CHOOSING_ANEW] if built.verdict.passes else _for_the_parts(built)
        helpful = _that_work(changes, trials)
    helpful += _that_work(_easier_limits(built), trials)
    if helpful:
        words = "; or ".join(_in_words(change, built) for change in helpful)
        yield note("would-help", f"What would help, as tried: {words}.", helpful[0].remedy)
    elif not has_presets:
        mends = "ends the ringing" if built.meets_spec else "makes it pass"
        yield note("nothing-helps", f"None of the changes that were tried {mends}.")


def _that_work(changes: Iterable[Change], trials: Trials) -> list[Change]:
    return [change for change in changes if trials.works(change)]


def _in_words(change: Change, built: Assessment) -> str:
    """Someone who has soldered these parts has to know when a remedy replaces them."""
    keeps_parts = built.spec.but(**change.options).asks_for_same_parts(built.spec)
    return (
        change.words
        if keeps_parts or not built.board.parts_are_kept
        else f"{change.words} (new parts)"
    )


def _on_presets(built: Assessment, trials: Trials) -> Finding:
    found, anew, conditions = passing_presets(built, trials, most=_MOST_PRESETS), False, []
    if not found.names and built.board.parts_are_kept:
        found, anew = passing_presets(built, trials, anew=True, most=_MOST_PRESETS), True
        conditions.append("with the parts chosen anew")
    if not found.names:
        return note("no-preset", "No preset was found to pass.")
    if found.without:
        conditions.append(f"without {listed(found.without)}")
    verb = "pass without ringing" if built.rings else "pass"
    words = ", ".join([*conditions, f"these presets {verb}: {', '.join(found.names)}."])
    return note("presets", words[0].upper() + words[1:], found.first(anew).remedy)


def _for_both(built: Assessment, trials: Trials) -> list[Change]:
    """Where the op-amp and the parts are both at fault: the pair that asks the least bandwidth."""
    ample = setting("gbw", _AMPLE_SPEED * built.board.q_times_f0_hz)
    found = []
    for change in _for_the_parts(built):
        fast = trials.working_board(ample.plus(change))
        if fast and (least_hz := fast.figures.min_gbw_hz):
            found.append((least_hz, _faster(least_hz).plus(change)))
    return _that_work((pair for _, pair in sorted(found, key=lambda f: f[0])[:1]), trials)


def _faster(least_gbw_hz: float) -> Change:
    return setting("gbw", format_quantity(next_round_value(_GBW_SPARE * least_gbw_hz, 1)))


def _for_the_opamp(built: Assessment) -> Iterator[Change]:
    spec = built.spec
    if not built.suits_its_supply:
        yield from (setting("supply", f"{volts:g}") for volts in _suitable_supply(spec))
        return
    if spec.gbw and built.figures.min_gbw_hz and built.figures.min_gbw_hz > spec.gbw:
        yield _faster(built.figures.min_gbw_hz)
    if spec.pin:
        yield _WITHOUT_PINS
    if built.board.parts_are_kept:
        yield _CHOOSING_ANEW
    elif spec.topology == "auto":
        yield from (setting("topology", name) for name in ("sallen-key", "mfb", "biquad"))
    else:
        yield setting("topology", "auto")
    if not built.verdict.passes:
        yield from _a_higher_order(built)
    if built.saturates:
        if spec.power == "single" and spec.coupling != "ac":
            yield setting("coupling", "ac")
        yield from (setting("supply", volts) for volts in _higher_supply(built))
    if spec.max_frequency is None:
        corners = built.board.ideal.pass_edges + spec.stop_edges or (
            built.board.ideal.span[1] / 100,
        )
        top = next((r for r in _NEARER_TOPS if _passes_up_to(built, r * max(corners))), None)
        if top:
            yield setting("max_frequency", format_quantity(top * max(corners), digits=3))


def _suitable_supply(spec: Spec) -> list[float]:
    """The nearest other usual one that the op-amp takes, if there is one."""
    others = [volts for volts in (3.3, *_USUAL_SUPPLIES) if volts != spec.supply]
    taken = [v for v in others if replace(spec.opamp_model, supply_v=v).takes_its_supply]
    if spec.opamp_model.takes_its_supply:  # then it is the DC error that needs more room
        taken = [volts for volts in taken if volts > spec.supply]
    return sorted(taken, key=lambda volts: abs(volts - spec.supply))[:1]


def _higher_supply(built: Assessment) -> list[int]:
    """The next usual one that leaves as much swing again as the DC error takes, if there is one."""
    needed = 2 * (
        built.spec.rail_margin + 2 * max(error.volts for error in built.figures.offsets.values())
    )
    return [volts for volts in _USUAL_SUPPLIES if volts > max(needed, built.spec.supply)][:1]


def _passes_up_to(built: Assessment, top_hz: float) -> bool:
    worst_hz = [check.at_hz for check in built.verdict.checks if not check.passes]
    if top_hz > 100e6 or max(worst_hz, default=0) < top_hz:
        return False
    return built.under(built.spec.but(max_frequency=top_hz)).meets_spec


_CHOOSING_ANEW = Change("choosing the parts anew (--redesign)", {}, chooses_anew=True)
_WITHOUT_PINS = Change("leaving out the pins", {"pin": None})


def _for_the_parts(built: Assessment) -> Iterator[Change]:
    spec, stocked = built.spec, built.board.stock.values
    if built.board.parts_are_kept:
        yield _CHOOSING_ANEW
    if ideal_curve_misses(built):
        if spec.order and not spec.has_own_order:
            yield leaving_out("order")
        if spec.is_placed_by_limits and spec.response != "auto":
            yield setting("response", "auto")
        if spec.has_step_limits and spec.response not in ("bessel", "custom") and not spec.section:
            yield setting("response", "bessel")
        return
    if spec.pin:
        yield _WITHOUT_PINS
    if spec.stock:
        yield Change("leaving out the stock list", {"stock": None})
    if RESISTOR not in stocked and spec.resistors != "exact":
        yield setting("resistors", _FINER_RESISTORS.get(spec.resistors, "E96"))
    if CAPACITOR not in stocked and spec.capacitors in _FINER_CAPACITORS:
        yield setting("capacitors", _FINER_CAPACITORS[spec.capacitors])
    for option, usual in (("topology", "auto"), ("first_order", "auto"), ("match", "balanced")):
        if getattr(spec, option) != usual:
            yield setting(option, usual)
    if spec.source_resistance and built.board.netlist.is_coupled:
        yield from _without_a_bias_resistor(built)
    yield from _a_higher_order(built)


def _a_higher_order(built: Assessment) -> Iterator[Change]:
    spec, aim = built.spec, built.board.aim
    if aim and aim.order and (spec.stop_edges or spec.is_placed_by_limits):
        yield setting("order", next_order(spec.with_response(aim.response), aim.order))


def _without_a_bias_resistor(built: Assessment) -> Iterator[Change]:
    """The resistor behind an input capacitor makes a divider with the source."""
    spec = built.spec
    if spec.topology == "auto":
        yield setting("topology", "mfb")  # its own input resistor carries the DC
    if spec.power == "single" and spec.coupling == "auto":
        yield setting("coupling", "dc")


def _easier_limits(built: Assessment) -> Iterator[Change]:
    """The limits that are missed, eased to the next round value past what this board keeps."""
    if shift := built.figures.shift:
        percent = max(shift.frequency_tolerance, next_round_value(abs(shift.percent), 1))
        yield setting("frequency_tolerance", f"{percent:g}")
    eased: dict[str, float | str] = {}
    for check in built.verdict.checks:
        if not check.passes and check.limit.is_near_miss(check):
            option, value = check.limit.eased_for(check)
            eased[option] = value
    changes = [setting(option, f"{value:g}") for option, value in eased.items()]
    if changes and built.verdict.stable:
        together, *rest = changes
        for change in rest:
            together = together.plus(change)
        yield together
