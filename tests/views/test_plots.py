import math

import numpy as np
import pytest
from helpers import LOWPASS, design

from aftui.views import plots
from aftui.views.axes import Axis, fitted
from aftui.views.braille import braille_dots
from aftui.views.chart import GUTTER, Chart, Curve, Mark, Panel, Shade, draw_chart


def lines_of(chart, width=70, height=24):
    return [line.plain for line in draw_chart(chart, width, height)]


def has_braille(text):
    return any("\u2801" <= letter <= "\u28ff" for letter in text)


def test_dots_land_where_the_data_is():
    corners = braille_dots(np.array([0.0, 1]), np.array([0.0, 1]), 3, 2, joined=False)
    assert corners.tolist() == [[0, 0, 0x08], [0x40, 0, 0]]
    level = braille_dots(np.array([0.0, 1]), np.array([0.6, 0.6]), 3, 1)
    assert level.tolist() == [[0x12] * 3]


def test_the_bode_plot_has_a_log_axis_limits_and_phase():
    built = design(**LOWPASS)
    lines = lines_of(plots.bode(built, plots.whole_window(built.board)))
    assert len(lines) == 24 and lines[-1].split() == ["Hz", "100", "1k", "10k"]
    ticks = [index for index, letter in enumerate(lines[-2]) if letter == "┬"]
    assert ticks[2] - ticks[1] == pytest.approx(ticks[1] - ticks[0], abs=1)
    assert lines[2].rindex("░") == pytest.approx(ticks[1], abs=1)
    assert any("phase" in line for line in lines) and any(
        line.startswith("  -360") for line in lines
    )


@pytest.mark.parametrize("window", [(10, 1e5), (13, 7e4), (990, 1013)])
def test_a_narrow_notch_and_a_narrow_peak_are_never_missed(window):
    notch = plots.envelope(design(section="notch 1k q=2000"), window)
    assert notch.panels[0].axis.low < -60 and has_braille(lines_of(notch)[-3])
    peak = plots.envelope(design(section="bandpass 1k q=2000"), window)
    assert peak.panels[0].curves[-1].y.max() == pytest.approx(0, abs=0.3)
    assert has_braille(lines_of(peak)[1] + lines_of(peak)[2])


def test_overlaid_curves_carry_their_numbers():
    built = design(**LOWPASS)
    plotted = "".join(line[GUTTER:] for line in lines_of(plots.stages(built, (100, 1e4)))[1:-2])
    assert all(number in plotted for number in "123")


def test_any_data_is_safe_to_plot():
    """plotext would abort the whole process on much of this."""
    random = np.random.default_rng(3)
    odd = np.array([math.nan, math.inf, -math.inf, 0, 1e300, -1e300, 1e-300, 5, 5, -7])
    for _ in range(300):
        count = random.integers(0, 12)
        x, y = (
            np.where(
                random.random(count) < 0.5, random.choice(odd, count), random.normal(0, 9, count)
            )
            for _ in "xy"
        )
        curves = [Curve(x, y, tag="1"), Curve(x, y, dotted=True)]
        marks = [Mark(*random.choice(odd, 2), "×")]
        shades = [Shade(*random.choice(odd, 3), 1)]
        across = [Axis(-10, 10), Axis(0.1, 100, "Hz", True), fitted(x, "s")][random.integers(3)]
        width, height = random.integers(1, 60), random.integers(1, 20)
        chart = Chart(across, [Panel("", fitted(y, "dB"), curves, shades, marks)] * 2)
        with np.errstate(all="ignore"):
            lines = draw_chart(chart, width, height, random.choice(odd))
        assert len(lines) in (1, height) and all(len(line) <= max(width, 16) for line in lines)
