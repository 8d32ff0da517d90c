"""What the op-amps are, and what they do to the board, as rows and tables."""

import math
from typing import TypeAlias

from rich.table import Table
from rich.text import Text

from aftui.analysis.levels import Headroom
from aftui.assessment.assessment import Assessment
from aftui.errors import listed
from aftui.response.section import decibels
from aftui.result.power_findings import volts_range
from aftui.result.wording import opamp_figures
from aftui.spec.opamps import FIGURE_OPTIONS, OpAmpModel
from aftui.spec.options import OPTIONS
from aftui.spec.quantities import format_quantity
from aftui.views.tables import NONE, hertz, table

Rows: TypeAlias = list[tuple[str, str]]


def _volts(value: float) -> str:
    return format_quantity(value, "V", 3)


def unknown_figures(opamp: OpAmpModel) -> list[str]:
    """The options for which neither the preset nor the user has a figure."""
    return [OPTIONS[o].flag for figure, o in FIGURE_OPTIONS.items() if figure not in opamp.sources]


def opamp_rows(built: Assessment, figures_follow: bool = False) -> Rows:
    """With `figures_follow`, the op-amp's own figures are left to `figures_table`."""
    opamp, room = built.spec.opamp_model, built.figures.headroom
    rows = [("Op-amp", opamp.name)] if figures_follow else [("Op-amp", opamp_figures(opamp))]
    if opamp.sources and (unknown := unknown_figures(opamp)):
        rows.append(("Unknown", f"{listed(unknown)}; taken as ideal"))
    if room:
        rows += [
            ("Least GBW", _least_gbw(built)),
            ("Stability", _stability(built)),
        ]
    if room and math.isfinite(room.largest_input_v):  # a reference alone carries no signal
        rows += [
            *_input_range(built),
            ("Largest input", _largest_input(built, room)),
            ("Slew rate", _slew_rate(room)),
        ]
    if built.figures.offset_v:
        rows.append(("DC offset", f"up to {_volts(built.figures.offset_v)} at the output"))
    return [*rows, ("Input", input_impedance(built))]


def _least_gbw(built: Assessment) -> str:
    aim = "meet the spec"
    if not built.spec.asks_for_a_filter:
        aim = f"stay within {built.spec.gain_tolerance:g} dB of the curve with ideal op-amps"
    if built.figures.min_gbw_hz is None:
        return f"no bandwidth would {aim}"
    return f"{hertz(built.figures.min_gbw_hz, 3)} to {aim}"


def _stability(built: Assessment) -> str:
    resonance = built.resonance
    opamp = " with an ordinary op-amp" if built.resonance_is_assumed else ""
    if resonance is None:
        return f"nothing rings{opamp}" if built.verdict.stable else "unstable"
    verb = "oscillates" if resonance.grows else "rings"
    return f"{resonance.opamp} {verb} at {hertz(resonance.frequency_hz, 3)}{opamp}"


def _input_range(built: Assessment) -> Rows:
    if built.spec.power == "none":
        return []
    around = "mid-rail" if built.board.assembly.input_v else "ground"
    return [("Input range", f"{volts_range(*built.figures.input_range_v)}, around {around}")]


def _largest_input(built: Assessment, room: Headroom) -> str:
    opamp, is_single = room.opamp, built.spec.power == "single"
    if room.is_limited_by_current and opamp.output_a:
        limit = f"reaches {format_quantity(opamp.output_a, 'A', 3)}"
    else:
        limit = f"clips at {opamp.swing_v:.3g} V{' from mid-rail' if is_single else ''}"
    supply = f"{opamp.supply_v:g} V" if is_single else f"±{opamp.supply_v / 2:g} V"
    first = room.first_to_clip.opamp
    words = f"{_volts(room.largest_input_v)} peak on {supply}; then {first} {limit}"
    if room.fitting_input_v < room.largest_input_v:
        return f"{words}. The inputs' range allows only {_volts(room.fitting_input_v)}"
    return words


def _slew_rate(room: Headroom) -> str:
    words = f"{room.slew_v_per_us:.3g} V/µs for a {_volts(room.signal_v)} peak input"
    offered = room.opamp.slew_v_per_us
    return f"{words}; the op-amp has {offered:g}" if offered else words


def input_impedance(built: Assessment) -> str:
    if math.isinf(built.figures.min_input_ohm):
        return "draws no current"
    return f"at least {format_quantity(built.figures.min_input_ohm, 'Ω', 3)} in the passband"


def levels_table(built: Assessment, room: Headroom) -> Table:
    """At each op-amp's output, for the spec's signal."""
    rows: list[list[str | Text]] = [
        [
            level.opamp,
            built.board.block_label(level.opamp) or NONE,
            f"{round(decibels(level.peak_gain), 1) + 0.0:.1f} dB" if level.peak_gain else NONE,
            hertz(level.at_hz, 3) if level.peak_gain else NONE,
            _volts(level.peak_gain * room.signal_v),
            format_quantity(level.amps_per_volt * room.signal_v, "A", 2),
            f"{level.slew_per_us * room.signal_v:.3g}",
            _volts(level.offset.volts) if level.offset.volts else NONE,
            Text("clips" if room.signal_v > room.largest_input_for(level) else "", "bold red"),
        ]
        for level in room.levels
    ]
    return table("Op-amp|>Stage|>Gain|>At|>Peak|>Current|>V/µs|>DC|", rows)


def bias_table(built: Assessment, room: Headroom) -> Table:
    """Where each op-amp's output rests, and how far it can go either way from there."""
    rows = [
        [
            level.opamp,
            built.board.block_label(level.opamp),
            f"{built.board.assembly.middle_v + level.resting_v:.2f} V",
            f"± {_volts(level.error_v)}" if level.error_v else NONE,
            f"± {_volts(room.room_v(level))}",
        ]
        for level in room.levels
    ]
    return table("Op-amp|>Stage|>Rests at|>Error|>Headroom", rows)


def figures_table(opamp: OpAmpModel) -> Table:
    """Each figure that is known, and where it comes from."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(justify="right", no_wrap=True)
    grid.add_column(style="dim")
    for figure, name in FIGURE_OPTIONS.items():
        if source := opamp.sources.get(figure):
            option = OPTIONS[name]
            value = option.codec.format(getattr(opamp, figure))
            grid.add_row(Text(option.label), Text(value), Text(source))
    return grid
