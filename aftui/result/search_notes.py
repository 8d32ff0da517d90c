"""What the search did that the user would not expect, and what it found for a low yield."""

from collections.abc import Iterator

from aftui.assessment.assessment import Assessment
from aftui.errors import counted, listed
from aftui.progress import Progress
from aftui.result.finding import Finding, note, warning
from aftui.result.yields import enough_percent, percent_text
from aftui.search.aim.order import first_order_tried
from aftui.search.explore.tight_parts import tight_parts_in_words
from aftui.search.explore.ways import what_is_held
from aftui.search.goals.cure import cheapest_cure
from aftui.search.goals.design import Chosen
from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS


def search_notes(chosen: Chosen, asked: Spec) -> Iterator[Finding]:
    best, plain, target = chosen.best, chosen.plain, asked.target_yield
    least = first_order_tried(plain.spec)
    if least and best.board.order_aimed_at == plain.board.order_aimed_at != least:
        yield note(
            "order-raised",
            f"The order is raised to {best.board.order_aimed_at}: no parts were found that "
            f"meet the spec at the least order, {least}.",
        )
    if changes := list(_changes(best, plain)):
        yield note("changed-for-yield", f"For a yield of {target:g}%, {listed(changes)}.")
    if target and not chosen.reaches_target and best.suits_its_supply:
        orders = f"up to order {chosen.highest_order} " * (chosen.highest_order > plain.board.order)
        quietly = " without ringing" if best.resonance else ""
        words = f"No design {orders}reaches a yield of {target:g}%{quietly}."
        yield warning("target-missed", f"{words} {what_is_held(asked, keeps_choices=True)}".strip())


def _changes(best: Assessment, plain: Assessment) -> Iterator[str]:
    if best.spec.response != plain.spec.response:
        yield f"the response is {OPTIONS['response'].codec.choices[best.spec.response]}"
    if best.board.order != plain.board.order:
        verb = "raised" if best.board.order > plain.board.order else "lowered"
        yield f"the order is {verb} from {plain.board.order} to {best.board.order}"
    if best.spec.topology != plain.spec.topology:
        yield f"the topology is {best.spec.topology}"


def yield_cure(
    present: Assessment, asked: Spec, percent: float, progress: Progress
) -> Iterator[Finding]:
    """`present` is under a spec that builds it, and has a yield of `percent`."""
    goal = enough_percent(asked)
    cure = cheapest_cure(present, asked.response, percent, goal, progress)
    if cure is None or cure.assessment.spec == present.spec:
        return
    board, now = cure.assessment.board, present.board
    tight = tight_parts_in_words(board, asked)
    share = f"{percent_text(cure.yield_percent, goal)}% of boards"
    is_other_family = board.aim and now.aim and board.aim.response != now.aim.response
    if (
        is_other_family
        or board.order != now.order
        or (now.parts_are_kept and not board.parts_are_kept)
    ):
        same = "the same " if board.opamp_count == now.opamp_count else ""
        new_parts = ", new parts" if now.parts_are_kept else ""
        family = OPTIONS["response"].codec.choices[board.spec.response]
        name = f"{family} of order" if is_other_family else "Order"
        order = f"{name} {board.order} ({same}{counted(board.opamp_count, 'op-amp')}{new_parts})"
        words = f"{order}{f' with {tight}' if tight else ''} gives {share}."
    else:
        words = f"With {tight}, {share} work."
    yield note("yield-cure", words, board.spec.flags_over(asked))
