"""Which parts are worth buying tighter."""

from collections.abc import Iterator

from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.circuit.parts import by_reference
from aftui.spec.model import Spec
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, PartKind

TIGHT_PERCENT = {RESISTOR: 0.1, CAPACITOR: 1.0}  # the tightest that any distributor stocks
_COUNTS = (1, 2, 4, 5, 6, 8, 12)  # mostly in twos, as a stage has two capacitors
_MOST_SHARE = 0.85  # of the parts of one kind; past that, one tolerance for all is simpler to buy


def with_all_tight(spec: Spec, *kinds: PartKind) -> Spec:
    percents = {kind: min(TIGHT_PERCENT[kind], spec.tolerances.by_kind[kind]) for kind in kinds}
    by_part = {
        reference: min(percent, percents.get(PartKind.of(reference), percent))
        for reference, percent in spec.tolerance
    }
    by_kind = {f"{kind.noun}_tolerance": percents[kind] for kind in kinds}
    return spec.but(**by_kind, tolerance=by_part)


def with_some_tight(found: Assessment, kind: PartKind) -> Iterator[Spec]:
    """Its spec with more and more parts of this kind tight, from the most sensitive."""
    tight, own = TIGHT_PERCENT[kind], found.board.filter_passives
    ranked = [each.part for each in found.figures.sensitivities if each.part in own]
    loose = [p.reference for p in ranked if p.kind is kind and p.tolerance_percent > tight]
    for count in _COUNTS:
        if count <= _MOST_SHARE * len(loose):
            chosen = dict.fromkeys(sorted(loose[:count], key=by_reference), tight)
            yield found.spec.but(tolerance=dict(found.spec.tolerance) | chosen)


def tight_parts_in_words(board: Board, asked: Spec) -> str:
    """Those that are tighter than was asked, such as `C3 C4 at 1%` or `all R at 0.1%`."""
    phrases = []
    for kind in (CAPACITOR, RESISTOR):
        parts = [part for part in board.filter_passives if part.kind is kind]
        tighter = [
            part
            for part in parts
            if part.tolerance_percent < asked.tolerances.of(part.reference, kind)
        ]
        if tighter:
            names = " ".join(part.reference for part in tighter)
            which = f"all {kind.letter}" if tighter == parts else names
            phrases.append(f"{which} at {tighter[0].tolerance_percent:g}%")
    return ", ".join(phrases)
