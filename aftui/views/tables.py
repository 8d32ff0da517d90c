"""The tables of a design: roots, sections, parts and compared responses."""

import math
import textwrap
from collections.abc import Iterable, Sequence

from rich.table import Table
from rich.text import Text

from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.circuit.assembly import Chip
from aftui.circuit.block import Block
from aftui.circuit.template import Circuit
from aftui.response.section import Section
from aftui.result.design import Design
from aftui.result.wording import KIND_NAMES, label_of, opamp_to_order
from aftui.search.goals.compare import ComparisonRow
from aftui.spec.lists import TOPOLOGY, format_root
from aftui.spec.quantities import format_number, format_quantity
from aftui.topologies.coupled_amplifier import AC_COUPLED
from aftui.topologies.equalisers import EQUALISER
from aftui.topologies.non_inverting import TWO_POLES
from aftui.views.plots import PALETTE

NONE = "-"


def table(headings: str, rows: Iterable[Sequence[str | Text]]) -> Table:
    """Headings are parted by |; one that starts with > is right-aligned. No cell is markup."""
    built = Table(box=None, pad_edge=False, padding=(0, 1), header_style="bold")
    for heading in headings.split("|"):
        justify = "right" if heading.startswith(">") else "left"
        built.add_column(Text(heading.lstrip(">")), justify=justify, no_wrap=True)  # type: ignore[arg-type]
    for row in rows:
        built.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    return built


def hertz(value: float | None, digits: int = 4) -> str:
    return NONE if value is None else format_quantity(value, "Hz", digits)


def seconds(value: float | None) -> str:
    return NONE if value is None else format_quantity(value, "s", 3)


def number(value: float | None, digits: int = 4) -> str:
    return NONE if value is None else format_number(value, digits)


def _error(built: float | None, ideal: float | None) -> str:
    return (
        NONE
        if built is None or ideal is None
        else f"{round(100 * (built / ideal - 1), 2) + 0.0:+.2f}%"
    )


def roots_table(design: Design) -> Table:
    def row(kind: str, index: int, root: complex) -> list[str]:
        q = abs(root / (2 * root.real)) if root.imag and root.real else None
        return [
            f"{kind} pair" if root.imag else kind,
            str(index),
            format_root(root, 5),
            hertz(abs(root) / math.tau),
            number(q),
        ]

    numbered = list(enumerate(design.sections, 1))
    rows = [row("Pole", n, pole) for n, s in numbered for pole in s.poles if pole.imag >= 0]
    rows += [row("Zero", n, zero) for n, s in numbered for zero in s.zeros if zero.imag >= 0]
    return table("Root|>#|>rad/s|>Frequency|>Q", rows)


def _family(circuit: Circuit) -> str:
    first_order = {"non-inverting": "RC", "inverting": "Inverting", "passive": "Passive RC"}
    names = {**TOPOLOGY.choices, **first_order, TWO_POLES: "Shared RC", AC_COUPLED: "Coupled RC"}
    names |= {EQUALISER: "Equaliser", "buffered": "Buffered RC"}
    return names.get(circuit.topology, circuit.name.capitalize())


def sections_table(design: Design) -> Table:
    """Each ideal section beside what its parts make of it."""
    rows = []
    for index, (ideal, match) in enumerate(
        zip(design.board.ideal.sections, design.board.built_sections, strict=True), 1
    ):
        f0, q = (match[1].f0_hz, match[1].q) if match else (None, None)
        rows.append(
            [
                str(index),
                _family(design.board.stages[match[0]].circuit) if match else NONE,
                *(hertz(ideal.f0_hz), hertz(f0), _error(f0, ideal.f0_hz)),
                *(number(ideal.q), number(q), _error(q, ideal.q)),
            ]
        )
    return table(">#|Circuit|>f0|>Built|>Error|>Q|>Built|>Error", rows)


def scale_hz(design: Design) -> float:
    """What the coefficients are normalised to: the pass edge, or the centre of the band."""
    edges = design.board.ideal.pass_edges or (design.board.ideal.sections[0].f0_hz,)
    return float(math.prod(edges) ** (1 / len(edges)))


def coefficients_table(design: Design) -> Table:
    omega = math.tau * scale_hz(design)

    def row(index: int, section: Section) -> list[str]:
        size = section.omega / omega
        a = abs(section.zeros[0] / omega) ** 2 if section.type == "notch" else None
        b = section.damping / omega if section.order == 2 else None
        figures = (number(value, 5) for value in (size, a, b, size**section.order))
        kind = KIND_NAMES[section.type]
        return [str(index), kind, hertz(section.zero_hz), number(section.gain), *figures]

    rows = [row(index, section) for index, section in enumerate(design.board.ideal.sections, 1)]
    return table(">#|Type|>Zero|>Gain|>Scale|>A|>B|>C", rows)


def coefficients_note(design: Design) -> Text:
    return Text(
        f"(s² + A)/(s² + B·s + C), or s + C, with s = 1 at {hertz(scale_hz(design))}", "dim"
    )


def parts_lines(design: Design, width: int) -> list[tuple[str, Text]]:
    """All that is ordered. A resistor's or capacitor's line has its reference; others have ''."""
    board, assembly = design.board, design.board.assembly
    if not board.stages:
        widest = max((len(part.reference) for part in board.passives), default=0)
        return [_part_line(board, part.reference, widest + 1) for part in board.passives]
    lines = []
    for block in assembly.analysed_blocks:
        lines += _heading_lines(_block_heading(block), width)
        lines += [_part_line(board, reference) for reference in block.stage.parts]
    if assembly.decoupling:
        lines += _heading_lines("Decoupling", width)
        lines += [_part_line(board, part.reference) for part in assembly.decoupling]
    if assembly.chips:
        package = assembly.chips[0].package
        lines += _heading_lines(f"Op-amps, {package.name}, {package.case}", width)
        lines += [_chip_line(board, chip) for chip in assembly.chips]
    return lines


def _block_heading(block: Block) -> str:
    title, opamps = block.stage.circuit.title, " ".join(block.stage.opamps)
    if block.is_filter_stage:
        return f"{block.label} {title}, {opamps or 'no op-amp'}"
    return f"{title}, {opamps}" if opamps else title


def _heading_lines(heading: str, width: int) -> list[tuple[str, Text]]:
    pieces = textwrap.wrap(heading, max(width, 20), subsequent_indent="  ")
    return [("", Text(piece, "bold", no_wrap=True)) for piece in pieces]


def _part_line(board: Board, reference: str, width: int = 5) -> tuple[str, Text]:
    part = board.passive(reference)
    origin = board.origin(part)
    return reference, Text.assemble(
        (f"  {reference:<{width}}", "cyan"),
        f"{part.value_text(5):>10}  ",
        (f"{origin:<7}", "bold" if origin == "pinned" else "dim"),
        (f"{part.tolerance_percent:g}%", "dim"),
        no_wrap=True,
    )


def _chip_line(board: Board, chip: Chip) -> tuple[str, Text]:
    name = opamp_to_order(board.spec)
    return "", Text.assemble((f"  {chip.reference:<5}", "magenta"), f"{name:>10}", no_wrap=True)


def comparison_table(rows: Sequence[ComparisonRow], present: str = "") -> Table:
    """With a limit on the settling time, that time takes the place of the delay spread."""
    settles = any(row.assessment and row.assessment.spec.settling_time for row in rows)
    last = "Settles" if settles else "Delay spread"
    return table(
        f"#|Response|Spec|>Order|>Op-amps|>Highest Q|>Overshoot|>{last}",
        [_comparison_cells(index, row, present) for index, row in enumerate(rows)],
    )


def _verdict_cell(built: Assessment) -> Text:
    if not built.meets_spec:
        return Text("FAIL", "red")
    if built.works:
        return Text("PASS", "green")
    return Text("RINGS" if built.resonance else "DOUBT", "yellow")


def _comparison_cells(index: int, row: ComparisonRow, present: str) -> list[str | Text]:
    label, built = label_of("response", row.response), row.assessment
    cells: list[str | Text] = [
        Text(str(index + 1), f"bold {PALETTE[index]}"),
        f"{label} •" if row.response == present else label,
    ]
    if built is None:
        return [*cells, Text("none", "dim"), NONE, NONE, NONE, NONE, NONE]
    return [
        *cells,
        _verdict_cell(built),
        str(built.board.order),
        str(built.board.opamp_count),
        number(built.board.ideal.highest_q, 3),
        NONE if row.overshoot_percent is None else f"{row.overshoot_percent:.1f}%",
        seconds(row.settling_s if built.spec.settling_time else row.delay_spread_s),
    ]
