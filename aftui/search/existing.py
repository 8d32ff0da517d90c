"""The board for a circuit that exists already, and the ideal curve to set beside it."""

from collections.abc import Callable, Mapping, Sequence

from aftui.analysis.own_roots import own_response
from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.board.netlist_board import NetlistBoard, netlist_under
from aftui.circuit.chain import chain
from aftui.circuit.netlist import Netlist
from aftui.circuit.stage import Stage
from aftui.errors import SpecError
from aftui.requirements.verdict import Requirements
from aftui.response.approximation import order_step
from aftui.response.ideal import IdealResponse
from aftui.response.ideal_sections import aimed_response
from aftui.response.sampling import Sampler
from aftui.response.section import roots_of
from aftui.search.aim.centring import centred_shapes
from aftui.search.aim.order import first_order_tried
from aftui.search.aim_of_stages import aim_of_stages
from aftui.spec.aim import Aim
from aftui.spec.codecs import HIGHEST_ORDER
from aftui.spec.conditions import ASKING, Conditions, spec_or_conditions
from aftui.spec.model import Spec
from aftui.spec.options import option_name
from aftui.spec.part_kinds import Stock

_BESIDE_ANY_CURVE = {"settling_time", "overshoot", "target_yield", "limit", "polarity"}
_ANY_CURVE_DB = 40  # the widest gain-tolerance


def spec_for_circuit(
    options: Mapping[str, object], assess_under: Callable[[Spec], Assessment]
) -> tuple[Spec, str]:
    """What a design would have to be told is taken from the circuit, and a sentence says so."""
    named = {option_name(key): value for key, value in options.items()}
    has_only_limits = named.keys() & ASKING <= _BESIDE_ANY_CURVE and named.get("limit")
    try:
        if has_only_limits:  # they are for this circuit, and stand for no edges
            raise SpecError("passband", "is missing; give the pass edge, such as 1k")
        return spec_or_conditions(options), ""
    except SpecError as error:
        if error.field not in ("passband", "stopband"):
            raise
        refusal = error
    found = assess_under(Conditions(**{name: named[name] for name in named.keys() - ASKING}))
    board = found.board
    if named.keys() & ASKING <= _BESIDE_ANY_CURVE:
        own: dict[str, object] = {
            "poles": board.own.poles,
            "zeros": board.own.zeros,
            "gain": found.verdict.gain_db,
            "gain_tolerance": _ANY_CURVE_DB,
        }
        judged = (
            "the step is" if named.keys() & {"settling_time", "overshoot"} else "the limits are"
        )
        note = f"With no band given, only {judged} judged."
    else:
        own, note = {"order": board.order}, f"The order, {board.order}, is the circuit's own."
    try:
        return Spec(**own | named), note
    except SpecError:
        raise refusal from None


def board_of_stages(spec: Spec, stages: Sequence[Stage], stock: Stock, saved: Aim | None) -> Board:
    if spec.asks_for_a_filter:
        aim = aim_of_stages(spec, stages, saved)
        return Board(Requirements(aimed_response(spec, aim)), tuple(stages), stock, aim)
    netlist = chain(stages, source_ohm=spec.source_resistance, load_ohm=spec.load_resistance)
    return Board(Requirements(own_response(netlist, spec)), tuple(stages), stock)


def board_of_netlist(spec: Spec, given: Netlist, changed_values: Mapping[str, float]) -> Board:
    spec = spec.for_the_filter_alone()
    own = own_response(netlist_under(spec, given, changed_values), spec)
    ideal: IdealResponse = own
    if spec.has_step_limits and not all(own.zeros):
        raise SpecError(
            "overshoot" if spec.settling_time is None else "settling_time",
            "is for a low-pass, but this circuit blocks DC, so its step ends at zero; if a "
            "coupling capacitor does that, leave it out of the netlist",
        )
    if spec.asks_for_a_filter:
        # Any family would do for `auto`, as only the limits count. This one is never too gentle.
        named = spec.with_response("elliptic") if spec.response == "auto" else spec
        order = _ideal_order(named, len(own.poles))
        shape = centred_shapes(named, order)[0] if named.is_placed_by_limits else None
        ideal = aimed_response(spec, Aim(named.response, order, shape))
        # The circuit may be nothing like that curve, and the yield must not miss its resonances.
        ideal.sampler = Sampler(roots_of([*ideal.sections, *own.sections]))
    return NetlistBoard(
        Requirements(ideal), (), parts_are_kept=True, given=given, changed_values=changed_values
    )


def _ideal_order(spec: Spec, pole_count: int) -> int | None:
    """The one that a design would have. Failing that the circuit's own, which may do better."""
    try:
        return first_order_tried(spec)
    except SpecError:  # an elliptic circuit can meet limits that no Butterworth order does
        step = order_step(spec)
        return min(max(pole_count - pole_count % step, step), HIGHEST_ORDER)
