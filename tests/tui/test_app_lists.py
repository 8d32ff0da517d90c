"""Limits and sections as rows of the form, and a target in the Shape view."""

import re

import numpy as np
from driver import running


def texts(app, name):
    return [str(own) for own in getattr(app.design.spec, name)]


async def test_limits_are_added_judged_moved_and_deleted_row_by_row():
    async with running(size=(120, 40), passband="1k", order="2") as app:
        await app.go_to("limit")
        await app.press(*"gain<-30 at 10k", "enter", *"gain<-90 at 9k", "enter")
        assert re.search("holds +gain<-30", app.screen) and re.search("FAILS +gain<-90", app.screen)
        await app.press("up", "shift+up")
        assert texts(app, "limit") == ["gain<-90 at 9k", "gain<-30 at 10k"]
        await app.press("ctrl+u", "down")
        assert app.designer.state.texts["limit"] == "gain<-30 at 10k" and app.design.meets_spec
        await app.press("ctrl+z")
        assert len(texts(app, "limit")) == 2


async def test_changing_to_sections_keeps_the_stopband_and_gives_each_a_row():
    async with running(size=(120, 40)) as app:
        await app.fill(given_by="sections")
        assert app.design.spec.stopband == (2000,) and app.design.meets_spec
        await app.go_to("section.3")
        await app.press(*"notch 5k q=1;peak 9k", "enter")
        assert "add its q" in app.screen
        await app.press("up", "ctrl+u", "enter")
        assert len(texts(app, "section")) == 4 and app.design.order == 7


async def test_shape_goes_on_from_a_fit_with_the_target_as_judge():
    hertz = np.geomspace(20, 20e3, 50)
    np.savetxt("pink.txt", np.column_stack([hertz, -10 * np.log10(hertz / 1e3)]))
    async with running(target="pink.txt", gain_tolerance="0.3") as app:
        fitted = app.design.assessment.verdict.measured["deviation"]
        await app.press("ctrl+e", *["right"] * 8)
        assert "target ···" in app.screen and app.design.spec.poles
        assert app.design.assessment.verdict.measured["deviation"] > fitted + 0.3
