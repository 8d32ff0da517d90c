"""A design's verdict and figures in words."""

from collections.abc import Iterable

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from aftui.analysis.figures import CurveFigures
from aftui.analysis.noise import Noise
from aftui.analysis.time_response import Step, TimeResponse
from aftui.errors import counted, listed
from aftui.result.design import Design
from aftui.result.limit_findings import given_checks
from aftui.spec.curve_file import CurveFile
from aftui.spec.quantities import format_quantity
from aftui.views.as_found import gain_rows
from aftui.views.opamp_report import Rows, unknown_figures
from aftui.views.tables import NONE, hertz, number, seconds
from aftui.views.verdict import verdict_line


def verdict_parts(design: Design) -> list[Text]:
    """PASS or FAIL, what is said of the yield, each figure beside its limit, and the order."""
    line = verdict_line(design)
    return [*line.parts, line.order]


def facts(rows: Iterable[tuple[str, RenderableType]]) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column()
    for label, value in rows:
        grid.add_row(Text(label), Text(value) if isinstance(value, str) else value)
    return grid


def warnings(sentences: Iterable[str]) -> Table:
    grid = Table.grid(padding=(0, 1))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for warning in sentences:
        grid.add_row(Text("!", "bold yellow"), Text(warning))
    return grid


def figure_facts(design: Design, found: CurveFigures) -> Table:
    board = design.board
    opamps = counted(board.opamp_count, "op-amp")
    rows = [
        ("Half power at", " and ".join(hertz(f, 5) for f in found.half_power_hz) or NONE),
        ("Noise bandwidth", hertz(found.enbw_hz) if found.enbw_hz else "unbounded"),
        ("Shape factor", f"{number(found.shape_factor, 3)} (60 dB over 6 dB)"),
        ("Delay spread", f"{seconds(found.delay_spread_s)} in the passband"),
        ("Step", step_text(design.figures.step, design.spec.settling_band)),
        ("Output", "inverted" if design.inverting else "not inverted"),
        ("Parts", f"{opamps}, {len(board.passives)} resistors and capacitors"),
    ]
    if design.is_as_found:
        rows[:0] = gain_rows(design.assessment)
    for check in given_checks(design.assessment):
        holds = "holds" if check.passes else "is missed"
        rows.append(("Limit", f"{check.limit.name} {holds}: {check.limit.summary(check)}"))
    if isinstance(curve := design.spec.curve_file, CurveFile):
        rows.append(("Curve file", curve.taken or "as saved with the design"))
    if board.stock.summary:
        rows.append(("Stock list", board.stock.summary))
    return facts(rows)


def _overshoot_text(percent: float) -> str:
    return f"{percent:.2f}%" if 0.005 <= percent < 1 else f"{percent:.1f}%"


def step_text(step: Step, band_percent: float) -> str:
    figures = []
    if step.overshoot_percent is not None:
        figures.append(f"overshoot {_overshoot_text(step.overshoot_percent)}")
    if step.rise_s is not None:
        figures.append(f"rise {seconds(step.rise_s)}")
    if step.settling_s is not None:
        figures.append(f"settles to {band_percent:g}% in {seconds(step.settling_s)}")
    if figures and step.is_coupled:
        figures.append("without the coupling")
    return ", ".join(figures) or NONE


def step_line(response: TimeResponse, band_percent: float = 1.0) -> Text:
    percent = response.overshoot_percent
    overshoot = NONE if percent is None else _overshoot_text(percent)
    settles = "settles" if band_percent == 1 else f"settles to {band_percent:g}% in"
    figures = {
        "overshoot": overshoot,
        "rise": seconds(response.rise_s),
        settles: seconds(response.settling_s),
    }
    line = Text("  ").join(
        Text.assemble((f"{name} ", "dim"), value) for name, value in figures.items()
    )
    if response.is_coupled:
        line.append("  without the coupling", "dim")
    if response.droop_percent is not None:
        line.append(", which by then droops ", "dim").append(f"{response.droop_percent:.1f}%")
    return line


def noise_rows(design: Design, noise: Noise) -> Rows:
    low, high = map(hertz, noise.band_hz)
    total = noise.total_vrms or 1.0
    shares = ", ".join(
        f"{name} {100 * (rms / total) ** 2:.0f}%" for name, rms in noise.contributors[:5]
    )
    rows = [
        ("Noise", f"{format_quantity(noise.total_vrms, 'V', 3)} RMS from {low} to {high}"),
        ("Most from", shares),
    ]
    unknown = [flag for flag in unknown_figures(design.spec.opamp_model) if "noise" in flag]
    if unknown:
        rows.append(
            (
                "Left out",
                f"{listed(unknown)}, which are not known"
                if len(unknown) > 1
                else f"{unknown[0]}, which is not known",
            )
        )
    return rows
