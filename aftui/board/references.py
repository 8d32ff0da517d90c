"""Checks that the options `pin` and `tolerance` name parts which the board has."""

from collections.abc import Iterable

from aftui.board.board import Board
from aftui.errors import listed
from aftui.spec.part_kinds import PartKind


def unknown_references(board: Board, references: Iterable[str]) -> str:
    """What is wrong, with the parts that there are; empty if every reference is on the board."""
    known = {part.reference.upper() for part in board.passives}
    unknown = [reference for reference in references if reference not in known]
    if not unknown:
        return ""
    kinds = [kind for kind in PartKind if kind in map(PartKind.of, unknown)]
    present = listed(_references_of(board, kind) for kind in kinds)
    return f"this circuit has no {listed(unknown, 'or')}; it has {present}"


def _references_of(board: Board, kind: PartKind) -> str:
    """`R1 to R5`; or each by name, if a file numbers them with gaps."""
    references = [part.reference for part in board.passives if part.kind is kind]
    counted = [f"{kind.letter}{number}" for number in range(1, len(references) + 1)]
    if len(references) > 1 and references == counted:
        return f"{references[0]} to {references[-1]}"
    return ", ".join(references) or f"no {kind.noun}"
