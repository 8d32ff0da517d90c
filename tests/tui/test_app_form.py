"""The form, undo and the background work, driven by keys."""

import random
import threading

import numpy as np
import pytest
from driver import running
from textual.widgets import OptionList

from aftui import api
from aftui.errors import SpecError
from aftui.spec.options import OPTIONS
from aftui.tui.catalogue import VIEWS
from aftui.tui.choices import matching
from aftui.tui.conversion import converted
from aftui.tui.form_errors import labelled
from aftui.tui.given_by import GIVEN_BY, SHAPE_FIELDS, fields_asked, way_of
from aftui.tui.help import own_bindings
from aftui.tui.state import State
from aftui.tui.typing_pause import pause_s
from aftui.tui.workbench import Workbench


async def test_it_opens_on_an_example_with_form_verdict_and_plot():
    async with running() as app:
        for words in (
            "PASS",
            "≤ 0.5 dB",
            "≥ 40 dB",
            "Chebyshev I",
            "Pass edge",
            "phase",
            "10k",
            "░",
            "^Q Quit",
        ):
            assert words in app.screen


async def test_an_invalid_field_shows_its_reason_and_the_last_design_stays():
    async with running() as app:
        before = app.design
        await app.fill(stopband="x")
        assert (
            "OUT OF DATE" in app.screen
            and "!Stop edge" in app.screen
            and "  'x' is not a number" in app.screen
        )
        assert app.design is before and "phase" in app.screen
        await app.press("ctrl+t")
        assert "out of date" in app.messages
        await app.press("backspace", *"3k")
        assert "PASS" in app.screen and app.design.spec.stopband == (3000,)


async def test_every_kind_and_response_is_one_key_away_with_a_design():
    async with running() as app:
        for kind in ("highpass", "bandpass", "bandstop", "lowpass"):
            await app.press("right")
            assert app.design.spec.kind == kind and "PASS" in app.screen
        await app.press("down", "e", "enter")
        assert app.design.spec.response == "elliptic" and "Denominator" not in app.screen
        await app.press("up", *"cu", "tab")
        assert app.design.spec.response == "custom" and "Denominator" in app.screen


async def test_keys_step_and_edit_a_field():
    async with running() as app:
        await app.press("down", "down", "down", "shift+up", "shift+up", "shift+down")
        assert app.design.spec.passband == (1100,)
        await app.press("home", "right", "right", "delete", "5")
        assert app.design.spec.passband == (1500,)
        await app.go_to("order")
        least = app.design.order
        await app.press("shift+up")
        assert app.design.spec.order == least + 1
        before = app.designer.state
        await app.press("pageup", "pagedown", "pagedown")
        assert app.designer.state == before and app.bench.form.option.label == "More"


async def test_a_choice_opens_a_list_that_filters():
    async with running() as app:
        await app.tap("down", "b")
        assert "Bessel" in app.screen and "Elliptic" not in app.screen
        await app.tap("escape")
        assert "Bessel" not in app.screen and not app.designer.document.is_edited
        await app.tap(*"butterworth", "down")
        assert app.designer.state.texts["response"] == "butterworth"
        await app.tap("up", *"xyz", "enter")
        assert "nothing matches 'xyz'" in app.messages
        await app.tap("up", *"cauer", "f3")  # a key of the app takes the match first
        assert app.designer.state.texts["response"] == "elliptic"
        await app.pilot.click(app.bench.form, offset=(20, 1))
        await app.pilot.click(OptionList, offset=(2, 2))
        await app.settle()
        assert app.design.spec.kind == "highpass"
        commands = {command.title: command for command in app.app.get_system_commands(app.bench)}
        commands["Op-amp: TL072"].callback()
        await app.settle()
        assert app.design.spec.opamp == "TL072" and "TL072" in app.screen


@pytest.mark.parametrize(
    ("field", "typed", "best"),
    [
        ("opamp", "tl", "TL072"),
        ("opamp", "741", "uA741"),
        ("response", "chebyshev i", "chebyshev1"),
        ("response", "e", "elliptic"),
        ("kind", "notch", "bandstop"),
    ],
)
def test_the_best_match_of_a_choice(field, typed, best):
    assert matching(OPTIONS[field].codec, typed)[0] == best


async def test_a_half_typed_value_is_not_shown_as_the_design():
    async with running() as app:
        await app.go_to("passband")
        for key in "1.5k":
            await app.tap(key)
            assert "OUT OF DATE" in app.screen and app.design.spec.passband == (1000,)
        await app.until("PASS")  # with no further key
        assert app.design.spec.passband == (1500,)
        pauses = {text: pause_s("passband", text, app.design.spec) for text in ("1", "1.", "900")}
        assert pauses["1"] == pauses["1."] > pauses["900"]


async def test_groups_are_folded_until_they_are_needed():
    async with running(size=(80, 30), signal="2", runs="x") as app:
        assert "Signal" in app.screen and "!Runs" in app.screen and "Load R" not in app.screen
        await app.go_to("load_resistance")
        assert "Source R" in app.screen
        await app.tap(*["up"] * 6, "enter")
        assert "Source R" not in app.screen and "Signal" in app.screen


def test_an_error_names_fields_by_their_labels():
    error = SpecError("passband", "'settling-time' is bad; give a settling-time")
    assert str(labelled(error)) == "Pass edge: 'settling-time' is bad; give a Settling"


@pytest.mark.parametrize(
    "texts",
    [
        {"kind": "bandpass", "passband": "300:3k4", "stopband": "100:9k"},
        {"kind": "bandstop", "center": "50", "q": "5", "order": "2"},
        {"kind": "lowpass", "passband": "1k", "order": "3"},
    ],
)
def test_stepping_through_the_kinds_keeps_the_typed_band(texts):
    state = State(texts)
    for _ in range(4):
        state = state.stepped("kind", 1)
        state.spec()
    assert state.texts == texts


_GIVEN = [
    {"response": "elliptic", "passband": "1k", "stopband": "2k", "attenuation": "50", "gain": "6"},
    {"kind": "highpass", "passband": "1k", "order": "3"},
    {"kind": "bandpass", "center": "1k", "q": "3", "order": "4"},
    {"stopband": "5k", "order": "4"},
    {"section": "notch 50 q=5 gain=6"},
    {"response": "custom", "poles": "-1000 -500+866j"},
]


@pytest.mark.parametrize("texts", _GIVEN)
def test_given_by_converts_and_leaves_nothing_stale(texts):
    for way in GIVEN_BY.codec.choices:
        state = converted(State(texts), way, None)
        assert way_of(state.texts) == way and state.spec()
        assert state.texts.keys() & SHAPE_FIELDS <= fields_asked(state) | {"ripple"}


@pytest.mark.parametrize(("texts", "way"), [(_GIVEN[2], "sections"), (_GIVEN[2], "roots")])
def test_sections_and_roots_are_the_same_filter(texts, way):
    hertz = np.array([300, 900, 1000, 2000])
    design = api.build(converted(State(texts), way, None).spec())
    # A fourth-order Butterworth band-pass: |H|² = 1 / (1 + x⁴), with x = Q·(f/f0 − f0/f).
    expected = -10 * np.log10(1 + (3 * (hertz / 1000 - 1000 / hertz)) ** 4)
    assert design.board.ideal.gain_db(hertz) == pytest.approx(expected, abs=0.02)


async def test_given_by_shows_its_own_fields_and_is_one_step_to_undo():
    async with running() as app:
        before = app.designer.state
        await app.fill(given_by="order")
        assert (app.design.spec.order, app.design.spec.stopband) == (5, None)
        assert "Stop edge" not in app.screen and "Attenuation" not in app.screen
        await app.press("ctrl+z")
        assert app.designer.state == before
        await app.tap(*["right"] * len(GIVEN_BY.codec.choices))
        assert app.designer.state == before


async def test_undo_and_redo_take_a_typed_value_as_one_step():
    async with running() as app:
        await app.fill(ripple="0.25", gain="12")
        await app.press("ctrl+z")
        assert (app.design.spec.ripple, app.design.spec.gain) == (0.25, 0)
        await app.press("ctrl+z")
        assert app.design.spec.ripple == 0.5 and "•" not in app.screen
        await app.press("ctrl+r", "ctrl+r", "ctrl+r")
        assert app.design.spec.gain == 12 and "Nothing to redo" in app.messages


async def test_typing_never_waits_and_stale_results_are_dropped(monkeypatch):
    async with running() as app:
        gate, build, shown = threading.Event(), api.build, set()
        monkeypatch.setattr(api, "build", lambda *given: gate.wait(30) and build(*given))
        await app.go_to("attenuation")
        await app.tap(*"55.5")
        assert "55.5" in app.screen and app.design.spec.attenuation == 40
        await app.tap("enter")
        gate.set()
        while app.designer.is_designing:
            shown.add(app.design.spec.attenuation)
            await app.pilot.pause()
        assert shown <= {40} and app.design.spec.attenuation == 55.5


async def test_a_name_is_never_markup():
    # A textbook design has no warning, so the line under the verdict shows the name.
    async with running(size=(120, 40), passband="1k", order=2, name="[b red]x[/] [/oops]") as app:
        await app.press("ctrl+g")
        assert app.screen.count("[b red]x[/] [/oops]") == 3  # with the form's own field


async def test_help_explains_the_field_and_lists_the_real_keys():
    async with running(size=(100, 70)) as app:
        await app.go_to("attenuation")
        await app.press("f1")
        assert OPTIONS["attenuation"].help in app.screen
        assert all(binding.description in app.screen for binding in own_bindings(Workbench))
        await app.press("escape", "escape", "f1")
        assert "Zoom in on the cursor" in app.screen


async def test_every_action_is_in_the_palette():
    async with running() as app:
        titles = {command.title for command in app.app.get_system_commands(app.bench)}
        for node in (app.bench, app.bench.pane, app.bench.form):
            assert {binding.description for binding in own_bindings(type(node))} <= titles
        await app.press("ctrl+p", *"example mains")
        await app.until("Example: Mains notch")
        await app.press("enter")
        await app.until("Band-stop")


async def test_light_and_dark():
    async with running() as app:
        await app.press("ctrl+w")
        assert not app.app.current_theme.dark


@pytest.mark.parametrize("seed", range(3))
async def test_random_keys_and_resizes_never_end_the_app(seed, rounds=120):
    chance = random.Random(seed)
    keys = [view.key for view in VIEWS.values()] + list("0123.k:-=+[]pzq ")
    keys += ["up", "down", "left", "right", "enter", "escape", "tab", "pageup", "pagedown"] * 3
    keys += [
        "shift+tab",
        "delete",
        "backspace",
        "f1",
        *(f"ctrl+{letter}" for letter in "zzrdfwuotsp"),
    ]
    async with running() as app:
        for _ in range(rounds):
            if chance.random() < 0.1:
                await app.pilot.resize_terminal(
                    chance.choice([1, 5, 33, 80, 130]), chance.choice([1, 3, 9, 24, 45])
                )
            await app.tap(chance.choice(keys))
            assert "internal error" not in app.screen + app.messages
        await app.pilot.resize_terminal(80, 24)
        await app.tap("escape", "escape", "escape")
        assert app.app.is_running and "F1 Help" in app.screen


async def test_paging_in_a_palette_with_no_room_does_not_end_the_app():
    async with running(size=(1, 1)) as app:
        await app.press("ctrl+p", "pageup", "pagedown", "escape")
        await app.pilot.resize_terminal(80, 24)
        await app.until("PASS")
