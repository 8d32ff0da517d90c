"""The CSV exports: the parts list, and the frequency response."""

import csv
import io
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from aftui.board.board import Board
from aftui.circuit.parts import Capacitor, Passive
from aftui.response.sampling import trace
from aftui.result.design import Design
from aftui.result.wording import ascii_only, opamp_to_order
from aftui.spec.part_kinds import LARGEST_C0G, LARGEST_FILM
from aftui.spec.quantities import format_quantity

_BYTE_ORDER_MARK = "\ufeff"
_COLUMNS = (
    "Reference",
    "Quantity",
    "Value",
    "Value (SI)",
    "Tolerance",
    "Series",
    "Stage",
    "Description",
)


def _csv(rows: Iterable[Sequence[object]]) -> str:
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(rows)
    text = file.getvalue()
    # Without the mark, a spreadsheet takes UTF-8 for its own code page.
    return text if text.isascii() else _BYTE_ORDER_MARK + text


def _as_text(cell: str) -> str:
    """A spreadsheet takes a cell that starts with one of these for a formula, in any width."""
    is_formula = unicodedata.normalize("NFKC", cell).lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def _description(board: Board, part: Passive) -> str:
    if not isinstance(part, Capacitor):
        return "Resistor"
    if board.stages and not any(part in block.parts for block in board.assembly.signal_path):
        # No signal passes through it. A ceramic near its rating loses much of its value.
        return f"Capacitor (X7R; rated {2 * board.spec.supply:g} V or more)"
    largest = {"C0G": LARGEST_C0G, "film": LARGEST_FILM}
    fits = [name for name, most in largest.items() if part.value <= most]
    return f"Capacitor ({' or '.join(fits) or 'too large for film'})"


def listed_value(part: Passive) -> str:
    """4.99k and 10nF: a resistor goes without its unit, which is not ASCII."""
    unit = part.kind.unit if isinstance(part, Capacitor) else ""
    return ascii_only(format_quantity(part.value, unit, 6)).replace(" ", "")


def _row(
    references: Sequence[str], *middle: str, used_in: Iterable[str], what: str
) -> list[object]:
    stages = sorted(
        set(used_in), key=lambda label: (int(label) if label.isdigit() else math.inf, label)
    )
    return [_as_text(" ".join(references)), len(references), *middle, " ".join(stages), what]


def _passive_rows(board: Board) -> Iterator[list[object]]:
    """A row for each value and tolerance, as that is what one orders."""
    groups: dict[tuple[str, str, float], list[Passive]] = defaultdict(list)
    for part in board.passives:
        groups[_description(board, part), f"{part.value:.10g}", part.tolerance_percent].append(part)
    for (description, plain_number, percent), parts in groups.items():
        references = [part.reference for part in parts]
        blocks = map(board.assembly.block_of, references)
        yield _row(
            references,
            listed_value(parts[0]),
            plain_number,
            f"{percent:g}%",
            " ".join(dict.fromkeys(map(board.origin, parts))),
            used_in=(block.label if block else "supply" for block in blocks if board.stages),
            what=description,
        )


def _opamp_rows(board: Board) -> Iterator[list[object]]:
    """Packages, if the op-amps are shared out among any."""
    chips, opamps = board.assembly.chips, [opamp.reference for opamp in board.netlist.opamps]
    used_in = [board.block_label(opamp) for opamp in opamps]
    if chips:
        package = chips[0].package
        references = [chip.reference for chip in chips]
        what = f"Op-amp ({package.name}; {package.case})"
    else:
        references, what = opamps, "Op-amp"
    if references:
        yield _row(references, opamp_to_order(board.spec), "", "", "", used_in=used_in, what=what)


def parts_list(design: Design) -> str:
    spec = design.spec
    rows = [*_passive_rows(design.board), *_opamp_rows(design.board)]
    own = {
        heading: _as_text(text)
        for heading, text in (("Design", spec.name), ("Note", spec.note))
        if text
    }
    return _csv([[*_COLUMNS, *own], *([*cells, *own.values()] for cells in rows)])


def joint_parts_list(designs: Sequence[Design]) -> str:
    """Each design's references get its number in front: R3 of the second is R203."""
    groups: dict[tuple[object, ...], tuple[list[str], list[str]]] = {}
    for number, design in enumerate(designs, 1):
        for names, _, *middle, stages, what in (
            *_passive_rows(design.board),
            *_opamp_rows(design.board),
        ):
            references, used_in = groups.setdefault((*middle, what), ([], []))
            references += [_in_way(number, name) for name in str(names).split()]
            used_in += [f"{number}.{stage}" for stage in str(stages).split()]
    rows = (
        [_as_text(" ".join(references)), len(references), *middle, " ".join(used_in), what]
        for (*middle, what), (references, used_in) in groups.items()
    )
    return _csv([_COLUMNS, *sorted(rows, key=lambda row: "RCU".find(str(row[0])[0]))])


def _in_way(number: int, reference: str) -> str:
    found = re.fullmatch(r"([A-Z])(\d{1,2})", reference)
    return f"{found[1]}{number}{int(found[2]):02}" if found else f"{reference}_{number}"


def response_table(design: Design) -> str:
    circuit, ideal, spec = design.assessment.circuit, design.board.ideal, design.spec
    features, _ = trace(circuit.gain_db, circuit.sampler, *ideal.span)
    decades = np.log10(ideal.span[1] / ideal.span[0])
    even = np.geomspace(*ideal.span, int(50 * decades) + 1)
    everything = [*features, *even, *spec.pass_edges, *spec.stop_edges]
    frequencies = np.unique([float(f"{frequency:.9g}") for frequency in everything])
    columns = {
        "frequency_hz": frequencies,
        "gain_db": circuit.gain_db(frequencies),
        "phase_deg": circuit.phase_degrees(frequencies),
        "group_delay_s": circuit.group_delay(frequencies),
        "ideal_gain_db": ideal.gain_db(frequencies),
    }
    rows = ([f"{value:.9g}" for value in row] for row in zip(*columns.values(), strict=True))
    return _csv([list(columns), *rows])
