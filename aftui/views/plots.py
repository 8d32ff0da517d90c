"""The charts of a design. Each takes a window of frequencies, so that it can be zoomed."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from rich.text import Text

from aftui.analysis.analyse import stage_responses
from aftui.analysis.noise import Noise
from aftui.analysis.response import CircuitResponse
from aftui.analysis.time_response import TimeResponse
from aftui.assessment.assessment import Assessment
from aftui.board.board import Board
from aftui.requirements.limit import Mask, StepMask
from aftui.response.ideal import Band
from aftui.response.sampling import trace
from aftui.response.section import Array, decibels
from aftui.response.targets import gain_db_of, target_of
from aftui.result.design import Design
from aftui.search.goals.compare import ComparisonRow
from aftui.spec.quantities import format_quantity
from aftui.views.axes import Axis, fitted
from aftui.views.chart import (
    CELL_ASPECT,
    GUTTER,
    LINES_AROUND_A_PANEL,
    Chart,
    Curve,
    Mark,
    Panel,
    Shade,
)

PALETTE = ("cyan", "magenta", "green", "blue", "red", "yellow", "bright_magenta")
_EVEN_SAMPLES = 240
_BANDS_SHOWN = 3  # each way, in the close-up of a step


def landmarks(board: Board) -> list[float]:
    """The band edges, or where there are none, the sections' own frequencies."""
    edges = board.ideal.pass_edges + board.spec.stop_edges
    own = [f for s in board.ideal.sections for f in (s.f0_hz, s.zero_hz) if f]
    if not board.spec.asks_for_a_filter:
        own = board.own.corners_hz
    limited = [limit.band_hz[1] for limit in board.spec.limit if limit.band_hz]
    marks = [*own, *edges] if board.spec.section else edges or own
    return sorted({float(f"{frequency:.9g}") for frequency in (*marks, *limited)})


def whole_window(board: Board) -> Band:
    if board.spec.is_followed_throughout:
        return board.ideal.span
    marks = landmarks(board)
    air = 10.0
    if board.spec.is_banded and len(marks) > 1:
        air = min((marks[-1] / marks[0]) ** (1 if board.spec.stop_edges else 3), 10)
    return min(marks[0] / air, board.spec.min_frequency or marks[0]), marks[-1] * air


def passband_window(board: Board) -> Band:
    edges, kind = board.ideal.pass_edges, board.spec.kind
    if not edges or kind == "bandstop":
        return whole_window(board)
    if kind == "bandpass":
        air = min((edges[1] / edges[0]) ** 0.15, 1.5)
        return edges[0] / air, edges[1] * air
    return (edges[0] / 20, edges[0] * 1.4) if kind == "lowpass" else (edges[0] / 1.4, edges[0] * 20)


def _frequency_axis(window: Band) -> Axis:
    return Axis(*window, "Hz", is_log=True)


def _samples(circuit: CircuitResponse, window: Band) -> Array:
    """Evenly spaced ones, and every peak and notch."""
    features, _ = trace(circuit.gain_db, circuit.sampler, *window)
    return np.union1d(features, np.geomspace(*window, _EVEN_SAMPLES))


def _shades(masks: Iterable[Mask]) -> list[Shade]:
    return [Shade(*mask.band, mask.level, 1 if mask.is_ceiling else -1) for mask in masks]


def _limit_shades(built: Assessment) -> list[Shade]:
    limits, peak_db = built.board.requirements.limits, built.verdict.peak_db
    return _shades(mask for limit in limits for mask in limit.gain_masks(peak_db))


def _shades_of(figure: str, built: Assessment) -> list[Shade]:
    return _shades(m for limit in built.board.requirements.limits for m in limit.masks_of(figure))


def _titled(title: str, shades: Sequence[Shade]) -> str:
    return f"{title}  limits ░" if shades else title


def _gain_axis(built: Assessment, gains: Array) -> Axis:
    ceilings = [shade.limit for shade in _limit_shades(built) if shade.side > 0]
    lowest = min(ceilings) - 25 if ceilings else built.verdict.peak_db - 80
    top = float(gains.max())
    floor = min(lowest, top - 25)
    return fitted([top, max(float(gains.min()), floor)], "dB", least_span=0.05)


def _gain_panel(design: Design, frequencies: Array, axis: Axis | None = None) -> Panel:
    built = design.assessment
    gains = built.circuit.gain_db(frequencies)
    axis = axis or _gain_axis(built, gains)
    ideal, name = built.board.ideal.gain_db(frequencies), "ideal"
    if built.spec.curve_file:
        low, high = built.board.ideal.span
        target = gain_db_of(target_of(built.spec), frequencies)
        ideal, name = (
            np.where((frequencies >= low) & (frequencies <= high), target, np.nan),
            "target",
        )
    # Where the two differ by less than a dot, the ideal curve would only blur the built one.
    apart = np.abs(ideal - gains) > (axis.high - axis.low) / 100
    curves = [Curve(frequencies, np.where(apart, ideal, np.nan), "dim", dotted=True)]
    title = f"built ─  {name} ···"
    if (spread := design.spread) and spread.envelope:
        envelope_hz, *edges = spread.envelope
        curves = [Curve(envelope_hz, edge, "magenta") for edge in edges]
        title = f"built, extremes of {spread.runs:,}"
    curves.append(Curve(frequencies, gains))
    if shades := _limit_shades(built):
        title += "  limits ░"
    return Panel(title, axis, curves, shades, weight=2)


def bode(design: Design, window: Band) -> Chart:
    built = design.assessment
    frequencies = _samples(built.circuit, window)
    phase = built.circuit.phase_degrees(frequencies)
    shades = _shades_of("phase", built)
    axis = fitted([*phase, *(shade.limit for shade in shades)], "deg", 1)
    lower = Panel(_titled("phase", shades), axis, [Curve(frequencies, phase, "green")], shades)
    return Chart(_frequency_axis(window), [_gain_panel(design, frequencies), lower])


def passband(design: Design, window: Band) -> Chart:
    built = design.assessment
    spec, peak = built.spec, built.verdict.peak_db
    frequencies = _samples(built.circuit, window)
    depth = max(spec.ripple_db if spec.pass_edges else 3, min(built.verdict.ripple_db or 0, 20))
    top = peak + 0.25 * depth
    if design.spread and design.spread.envelope:
        top = max(top, min(float(design.spread.envelope.highest_db.max()), peak + 2 * depth))
    panels = [_gain_panel(design, frequencies, Axis(peak - 1.5 * depth, top, "dB"))]
    return Chart(_frequency_axis(window), panels + _error_panels(built, frequencies))


def _error_panels(built: Assessment, frequencies: Array) -> list[Panel]:
    """A small screen drops the last panels, so a missed limit comes first, and then the phase."""
    panels = []
    for check in sorted(built.verdict.checks, key=lambda c: (c.passes, c.limit.name != "phase")):
        if plot := check.limit.error_plot(built.circuit, frequencies):
            reach = 2 * max(mask.level for mask in plot.masks)
            axis, curve = Axis(-reach, reach, check.limit.unit), Curve(frequencies, plot.errors)
            panels.append(Panel(f"{plot.title}  limits ░", axis, [curve], _shades(plot.masks)))
    return panels


def envelope(design: Design, window: Band) -> Chart:
    built = design.assessment
    return Chart(_frequency_axis(window), [_gain_panel(design, _samples(built.circuit, window))])


def delay(design: Design, window: Band) -> Chart:
    built = design.assessment
    circuit = built.circuit
    frequencies = _samples(circuit, window)
    group = circuit.group_delay(frequencies)
    # An inversion is a sign, not a delay.
    start = circuit.phase_degrees(np.array([built.board.ideal.reference_hz]))[0]
    phase = circuit.phase_degrees(frequencies) - 180 * round(start / 180)
    lag = -phase / (360 * frequencies)
    # The delay spikes in a notch, where next to nothing passes: let that run off the scale.
    gains = circuit.gain_db(frequencies)
    audible = gains >= min(built.verdict.peak_db, gains.max()) - 30
    shades = _shades_of("delay", built)
    # A little past each limit, so that its shade has a row to show in.
    axis = fitted([0, *group[audible], *(1.1 * shade.limit for shade in shades)], "s")
    panels = [
        Panel(_titled("group delay", shades), axis, [Curve(frequencies, group)], shades),
        Panel("phase delay", fitted([0, *lag[audible]], "s"), [Curve(frequencies, lag, "green")]),
    ]
    return Chart(_frequency_axis(window), panels)


def _tag(index: int) -> str:
    return str(index + 1)


def stages(design: Design, window: Band) -> Chart:
    built = design.assessment
    frequencies = _samples(built.circuit, window)
    each = decibels(
        stage_responses(built.board.netlist, built.circuit.opamp, 1j * math.tau * frequencies)
    )
    curves = [Curve(frequencies, np.sum(each, axis=0), "dim", dotted=True)]
    curves += [
        Curve(frequencies, gains, PALETTE[index % len(PALETTE)], tag=_tag(index))
        for index, gains in enumerate(each)
    ]
    top = max(float(gains.max()) for gains in each)
    axis = fitted([top, max(min(float(gains.min()) for gains in each), top - 60)], "dB", 0.05)
    return Chart(
        _frequency_axis(window), [Panel("each stage by its number  whole ···", axis, curves)]
    )


def comparison(
    built: Assessment, rows: Sequence[ComparisonRow], window: Band, chosen: int = -1
) -> Chart:
    curves = []
    for index, row in sorted(enumerate(rows), key=lambda pair: pair[0] == chosen):
        if row.assessment:
            frequencies = _samples(row.assessment.circuit, window)
            gains = row.assessment.circuit.gain_db(frequencies)
            curves.append(Curve(frequencies, gains, PALETTE[index], tag=_tag(index)))
    axis = _gain_axis(built, np.concatenate([[built.verdict.peak_db], *(c.y for c in curves)]))
    panel = Panel("each response by its number", axis, curves, _limit_shades(built))
    return Chart(_frequency_axis(window), [panel])


def noise_density(noise: Noise) -> Chart:
    top = float(noise.density.max()) or 1e-9
    axis = Axis(max(float(noise.density.min()), top / 1000) / 1.5, top * 1.5, "V/√Hz", is_log=True)
    panel = Panel("output noise density", axis, [Curve(noise.frequencies_hz, noise.density)])
    return Chart(_frequency_axis(noise.band_hz), [panel])


def step_masks(board: Board) -> list[StepMask]:
    return [mask for limit in board.requirements.limits for mask in limit.step_masks()]


def _step_shades(masks: Sequence[StepMask], final: float, end_s: float) -> list[Shade]:
    """For a step that ends at `final`. If that is negative, a ceiling is a floor."""
    return [
        Shade(mask.from_s, end_s, mask.level * final, 1 if mask.is_ceiling == (final > 0) else -1)
        for mask in masks
        if mask.from_s < end_s
    ]


def _close_up(
    response: TimeResponse, shown: slice, masks: Sequence[StepMask], end_s: float
) -> Panel:
    """The step around its final value, as a band of 1% does not show beside the whole step."""
    band = 100 * max(abs(mask.level - 1) for mask in masks if mask.from_s)
    errors = 100 * (response.step[shown] / response.final - 1)
    in_percent = [mask._replace(level=100 * (mask.level - 1)) for mask in masks]
    return Panel(
        "off its final value  limits ░",
        Axis(-_BANDS_SHOWN * band, _BANDS_SHOWN * band, "%"),
        [_thinned(response.times_s[shown], errors, "green")],
        _step_shades(in_percent, 1, end_s),
    )


def _lasting_until(response: TimeResponse, end_s: float) -> TimeResponse:
    """A step that settles long before its limit stays level. A coupled one would go on falling."""
    if response.times_s[-1] >= end_s or response.is_coupled:
        return response
    later = np.linspace(response.times_s[-1], end_s, len(response.times_s))[1:]
    return response._replace(
        times_s=np.append(response.times_s, later),
        step=np.pad(response.step, (0, len(later)), mode="edge"),
        impulse=np.pad(response.impulse, (0, len(later))),
    )


def step_and_impulse(
    response: TimeResponse, zoom: float = 1.0, masks: Sequence[StepMask] = ()
) -> Chart:
    """With a limit on the settling time, a close-up of the band stands between the two."""
    deadline_s = max((mask.from_s for mask in masks), default=0)
    response = _lasting_until(response, 1.3 * deadline_s)
    times = response.times_s
    latest_s = max(response.settling_s or times[-1], deadline_s)
    end = min(max(1.3 * latest_s, times[16]), times[-1]) * zoom
    shown = slice(max(int(np.searchsorted(times, end)), 4) + 1)
    # The first samples of the impulse hold the spike of a step that passes straight through.
    impulse = response.impulse[shown][3:]
    shades = _step_shades(masks, response.final, float(end))
    # A little past each limit, so that its shade has a row to show in.
    levels = [1.1 * shade.limit for shade in shades]
    panels = [
        Panel(
            "step response  limits ░" if shades else "step response",
            fitted([0, *response.step[shown], *levels], "V"),
            [_thinned(times[shown], response.step[shown], "cyan")],
            shades,
        ),
        Panel(
            "impulse response",
            fitted([0, *impulse], "1/s"),
            [_thinned(times[shown][3:], impulse, "green")],
        ),
    ]
    if deadline_s and response.final:
        panels.insert(1, _close_up(response, shown, masks, float(end)))
    return Chart(Axis(0, float(end), "s"), panels)


def _thinned(x: Array, y: Array, style: str) -> Curve:
    """The lowest and highest of each run of samples, which is all that a column can show."""
    run = len(x) // 600
    if run < 2:
        return Curve(x, y, style)
    blocks = y[: len(y) // run * run].reshape(-1, run)
    picks = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0) + run * np.arange(
        len(blocks)
    )
    return Curve(x[picks.T.ravel()], y[picks.T.ravel()], style)


def pole_zero_map(design: Design, width: int, height: int) -> Chart:
    """With one scale on both axes when it is drawn at this size, so that a circle is round."""
    marks = []
    for symbol, style, roots in (
        ("○", "bold green", [zero for section in design.sections for zero in section.zeros]),
        ("×", "bold cyan", [pole for section in design.sections for pole in section.poles]),
    ):
        for root, count in Counter(roots).items():
            marks.append(
                Mark(
                    root.real / math.tau,
                    root.imag / math.tau,
                    f"{symbol}{count}" if count > 1 else symbol,
                    style,
                )
            )
    left, right = min(0.0, *(mark.x for mark in marks)), max(0.0, *(mark.x for mark in marks))
    top = max(mark.y for mark in marks)
    columns, rows = max(width - GUTTER, 1), max(height - LINES_AROUND_A_PANEL, 2)
    # The outermost roots lie in the middle of the first and last rows, or well within the columns.
    hz_per_column = max((right - left) / (0.8 * columns), 2 * top / (CELL_ASPECT * (rows - 1)))
    hz_per_column = hz_per_column or landmarks(design.board)[-1] / columns  # all are at the origin
    middle, half_width = (left + right) / 2, hz_per_column * columns / 2
    across = Axis(middle - half_width, middle + half_width, "Hz")
    reach = hz_per_column * CELL_ASPECT * rows / 2
    axes = [
        Curve(np.array([across.low, across.high]), np.zeros(2), "dim", dotted=True),
        Curve(np.zeros(2), np.array([-reach, reach]), "dim"),
    ]
    title = f"{'own' if design.is_as_found else 'ideal'} poles ×  and zeros ○"
    return Chart(across, [Panel(title, Axis(-reach, reach, "Hz"), axes, marks=marks)])


def readout(built: Assessment, frequency_hz: float) -> Text:
    at = np.array([frequency_hz])
    circuit = built.circuit
    figures = (
        f"{circuit.gain_db(at)[0]:.2f} dB",
        f"{circuit.phase_degrees(at)[0]:.1f} deg",
        format_quantity(float(circuit.group_delay(at)[0]), "s", 3),
    )
    return Text.assemble((format_quantity(frequency_hz, "Hz", 5), "bold"), "  ", "  ".join(figures))
