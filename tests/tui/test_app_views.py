"""Each view, driven by keys."""

import math
import re

import numpy as np
import pytest
from driver import running
from helpers import circuits, design
from rich.console import Console
from textual import events

from aftui.spec.options import applicable
from aftui.tui.catalogue import GROUPS, VIEWS
from aftui.tui.shape_edit import first_edit, to_prototype
from aftui.tui.state import State
from aftui.views import plots, reports
from aftui.views.chart import draw_chart
from aftui.views.wrapping import WholeValues

SHOWN = {
    "bode": ["limits", "phase"],
    "passband": ["-0.4┤"],
    "delay": ["group delay", "phase delay"],
    "step": ["overshoot 1", "rise", "settles", "impulse"],
    "poles": ["×", "rad/s"],
    "stages": ["each stage"],
    "circuit": ["Stage 1 of 3", "GND", "U1"],
    "parts": ["kΩ", "E96", "5%"],
    "sections": ["Built", "Error", "Scale"],
    "compare": ["Legendre", "Delay spread"],
    "figures": ["Half power", "Noise bandwidth", "Shape factor", "not inverted"],
    "opamp": ["Least GBW", "Largest input", "Slew", "TL072"],
    "noise": ["RMS from 10 Hz", "density"],
    "yield": ["95% interval", "uniform", "95% of boards", "half power"],
    "shape": ["Pole pair", "built"],
}


@pytest.mark.parametrize("size", [(80, 24), (120, 40)])
async def test_every_view_is_one_key_away_and_fits(size):
    async with running(size=size) as app:
        assert SHOWN.keys() == VIEWS.keys() - {"tradeoffs"}  # which has tests of its own
        for name in SHOWN:
            view = VIEWS[name]
            await app.press(view.key)
            assert all(words in app.screen for words in SHOWN[name]), app.screen
            assert app.bench.pane.max_scroll_x == 0 and "…" not in app.screen
            assert ("Pass edge" in app.screen) == (view.is_plot or size[0] > 100)


async def test_a_large_terminal_shows_parts_and_sections_and_any_pane_can_fill_it():
    async with running(size=(120, 40)) as app:
        await app.until("Scale")
        assert "E96    1%" in app.screen
        await app.press("escape", "ctrl+f")
        assert app.bench.pane.outer_size.width == 120 and "Pass edge" not in app.screen
        await app.press("ctrl+f", "escape", "ctrl+f")
        assert app.bench.form.outer_size.width == 120 and "phase" not in app.screen


async def test_the_cursor_reads_the_curve_and_the_plot_zooms_and_pans():
    def readout():
        number, prefix, gain = re.search(
            r"([\d.]+) (k?)Hz  (\S+) dB  \S+ deg  \S+ .s", app.screen
        ).groups()
        return float(number) * (1000 if prefix else 1), float(gain)

    def axis():
        return re.search(r" Hz  +(\d.*\S) +┃", app.screen)[1].split()

    async with running() as app:
        await app.press("escape", "right_square_bracket")
        assert readout() == pytest.approx(
            (2000, -app.design.assessment.verdict.attenuation_db), abs=0.05
        )
        await app.press("left", "left")
        frequency, gain = readout()
        assert frequency < 2000 and gain == pytest.approx(
            20 * math.log10(abs(app.design.response([frequency])[0])), abs=0.01
        )
        await app.press("left_square_bracket", "plus", "plus", "plus")
        zoomed = axis()
        assert readout()[0] == 1000 and "1k" in zoomed and "10k" not in zoomed
        await app.press("pagedown", "pagedown")
        assert axis() != zoomed
        await app.press("home")
        assert axis() == ["100", "1k", "10k"]


async def test_enter_pins_a_part_and_delete_frees_it():
    async with running() as app:
        before = app.design.parts
        await app.press("f9", "down", "enter", *"5k", "F", "x", "enter")
        assert "no known prefix or unit" in app.screen
        await app.press("ctrl+u", *"15n", "enter")
        assert app.design.parts["C1"] == 15e-9 and "pinned" in app.screen and app.design.meets_spec
        await app.press("delete")
        assert app.design.parts == before


async def test_one_part_can_be_changed_alone():
    async with running() as app:
        before = app.design.parts
        await app.press("f9", "equals_sign", *"1k", "enter")
        assert app.design.parts == before | {"R1": 1000} and "FAIL" in app.screen
        await app.press("ctrl+d")
        assert app.design.parts == before


async def test_a_sections_topology_is_chosen_on_its_row():
    async with running() as app:
        await app.press("f10", "down", "enter", "down", "down", "enter")
        assert circuits(app.design) == ["rc-lowpass", "mfb-lowpass", "sallen-key-lowpass"]


async def test_enter_adopts_a_compared_response():
    async with running(topology="mfb") as app:
        await app.press("f12")
        await app.press("down", "down", "enter")
        assert (app.design.spec.response, app.design.order) == (
            "elliptic",
            4,
        ) and "Elliptic •" in app.screen


async def test_a_curve_is_shaped_by_editing_its_roots():
    async with running(passband="1k", order=2) as app:
        await app.press("ctrl+e")
        await app.press("right", "plus")
        (section,) = app.design.board.ideal.sections
        assert (section.f0_hz, section.q) == pytest.approx((1030, 1.05 / math.sqrt(2)))
        await app.press("z", *"3k q=inf", "enter")
        await app.press("p", *"200", "enter")
        assert [(s.type, round(s.zero_hz or s.f0_hz)) for s in app.design.board.ideal.sections] == [
            ("lowpass", 200),
            ("notch", 3000),
        ]
        await app.press("enter", *"-1k q=2", "enter")
        assert "OUT OF DATE" in app.screen
        assert "Poles: the pole at 0.25±0.96825j rad/s makes the function unstab" in app.screen
        await app.press("ctrl+z", "down", "delete")
        assert app.design.order == 2 and app.design.meets_spec


async def test_long_runs_show_progress_and_can_be_cancelled():
    async with running() as app:
        await app.fill(order="12")
        await app.go_to("runs")
        await app.tap(*"1000000")
        await app.until("Esc cancels")
        await app.press("escape")
        assert "Working" not in app.screen and app.design.spread is None
        await app.press("ctrl+u", *"300")
        assert "extremes of 300" in app.screen


async def test_the_form_and_the_opamp_view_show_a_presets_figures_and_gaps():
    async with running(size=(120, 50), opamp="TL072") as app:
        await app.go_to("rail_margin")
        await app.go_to("supply")
        await app.press("ctrl+l")
        for words in ("Phase margin 64°", "Input C      unknown", "Supply       10 V"):
            assert words in app.screen
        assert re.search(r"Unknown +input-capacitance, differential-capacitance", app.screen)
        assert re.search(r"Output R +150 Ω +measured on the maker's SPICE model", app.screen)
        assert re.search(r"DC offset +up to 9(.0\d)? mV at the output", app.screen)


async def test_advice_follows_the_plot():
    async with running(passband="20k", stopband="42k", gbw="100k") as app:
        await app.press("ctrl+g")
        assert "The custom op-amp makes this design fail" in app.screen
        assert "Without gbw, these presets pass: " in app.screen


async def point(app, words, *kinds, right=0):
    """Sends mouse events, as the terminal does, to where the words are on the screen."""
    y, line = next(pair for pair in enumerate(app.screen.split("\n")) if words in pair[1])
    x = line.index(words) + right
    for kind in kinds or (events.MouseDown, events.MouseUp):
        await app.app.on_event(kind(None, x, y, 0, 0, 1, False, False, False, x, y))
    await app.settle()


async def test_the_mouse_reaches_views_warnings_rows_and_plots():
    assert sorted(view for views in GROUPS.values() for view in views) == sorted(VIEWS)
    async with running(name="A long name " * 9) as app:
        title, _, notice, tabs, *_ = app.screen.split("\n")
        assert title.endswith("…: Chebyshev I low-pass, order 5, 3 op-amps")
        assert "^X Order 6 " in notice and "…" not in notice and all(g in tabs for g in GROUPS)
        await point(app, "10k")
        hertz = float(re.search(r"([\d.]+) kHz  \S+ dB", app.screen)[1]) * 1000
        assert hertz == pytest.approx(10e3, rel=0.25)  # a column is 15% wide
        await point(app, "10k", *[events.MouseScrollUp] * 6)
        assert "10k" in app.screen and " 100 " not in app.screen
        await point(app, "F8 Circuit")
        await point(app, "F9 Parts")
        await point(app, "C2 ")
        await app.press("enter")
        assert "Pin C2" in app.screen
        await app.press("escape", "ctrl+e")
        await point(app, "3 of 3")
        assert app.bench.pane.picked == 2


async def test_a_shape_edit_is_judged_by_the_same_limits_and_can_be_taken_back():
    async with running() as app:
        before = app.designer.state.texts
        await app.press("ctrl+e", "down", "down", *["minus"] * 6)
        spec = app.design.spec
        assert (spec.response, spec.passband, spec.stopband) == ("custom", (1000,), (2000,))
        assert "FAIL" in app.screen and "u goes back to" in app.screen
        await app.press("u")
        assert app.designer.state.texts == before and app.design.meets_spec


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "highpass", "response": "elliptic", "passband": "2k", "stopband": "1k"},
        {"kind": "bandpass", "center": "1k", "q": 0.3, "order": 6},
        {"kind": "bandstop", "response": "chebyshev2", "passband": "200:9k", "stopband": "1k:2k"},
        {"stopband": "5k", "order": 3},
    ],
)
def test_the_first_shape_edit_starts_from_the_same_curve(options):
    before = design(**options)
    roots = before.board.ideal.roots._asdict()
    typed = {field: to_prototype(before, found) for field, found in roots.items()}
    state = State(before.spec.texts()).edited(**first_edit(before))
    after = design(**applicable(state.texts) | typed)
    at = np.geomspace(110, 11e3, 9)
    assert after.board.ideal.gain_db(at) == pytest.approx(before.board.ideal.gain_db(at), abs=0.01)
    assert after.spec.stop_edges == before.spec.stop_edges


@pytest.mark.parametrize("size", [(77, 16), (45, 30)])
def test_a_butterworth_circle_is_round(size):
    chart = plots.pole_zero_map(design(passband="1k", order=8), *size)
    lines = [line.plain for line in draw_chart(chart, *size)[1:]]
    spots = [(x, y) for y, line in enumerate(lines) for x, c in enumerate(line) if c == "×"]
    across, down = np.ptp(spots, axis=0)
    # The poles lie from 11.25° to 78.75° off the axis, and a row is as high as two columns.
    near, far = math.sin(math.pi / 16), math.cos(math.pi / 16)
    assert across == pytest.approx(2 * down * (far - near) / (2 * far), abs=1.5)


def test_no_line_ends_within_a_value():
    for width in range(24, 44):
        console = Console(width=width)
        with console.capture() as shown:
            console.print(WholeValues(reports.facts([("R1", "is 4.7 kΩ for -3 dB at 10 Hz " * 3)])))
        assert [shown.get().count(value) for value in ("4.7 kΩ", "-3 dB", "10 Hz")] == [3, 3, 3]


def test_a_pass_edge_that_flattens_typed_roots_is_warned_of():
    assert "is flat" in design(poles="-4443+4443j", passband="1k").warnings[0]
    assert not design(poles="-0.7+0.7j", passband="1k").warnings


async def test_a_click_on_the_count_of_warnings_shows_them():
    async with running(passband="1k", stopband="2k", order="3") as app:
        await point(app, " warnings")
        assert app.design.warnings[0] in app.screen
