"""What a board costs, in ordinary resistors. It ranks boards; it is no shop's price."""

from aftui.board.board import Board
from aftui.circuit.parts import Passive
from aftui.search.explore.ways import Way
from aftui.spec.part_kinds import CAPACITOR, RESISTOR

_OPAMP_COST = 5  # with its share of the package, the decoupling and the supply's current
# The cost of a part that is at least this tight, in per cent. A tight capacitor is the dear one:
# it is C0G or film, and few values are stocked.
_PART_COSTS = {RESISTOR: ((0.1, 3), (0.5, 2)), CAPACITOR: ((1, 5), (2, 3))}

COST_RULE = (
    "Cost counts an op-amp as 5 and an ordinary part as 1; a capacitor of 2% as 3 and of 1% as 5; "
    "a resistor of 0.5% as 2 and of 0.1% as 3."
)


def cost_of(board: Board) -> float:
    return _OPAMP_COST * board.opamp_count + sum(map(_part_cost, board.passives))


def _part_cost(part: Passive) -> int:
    costs = _PART_COSTS[part.kind]
    return next((cost for percent, cost in costs if part.tolerance_percent <= percent), 1)


def least_cost_of(way: Way) -> float:
    """Before it is designed: every pole takes at least a resistor and a capacitor."""
    return _OPAMP_COST * way.fewest_opamps + 2 * (way.order or 1)
