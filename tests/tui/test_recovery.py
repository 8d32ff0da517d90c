"""The recovery copy: its lock, its paths, and the copies that version 1.0 wrote."""

import fcntl
import json
from pathlib import Path

import filelock
import pytest
from driver import running
from helpers import design

import aftui
from aftui.tui.app import first_document
from aftui.tui.recovery import Recovery

DRAWER = "11k\n10n\n22n\n"


@pytest.fixture
def project(monkeypatch):
    """A saved design with a stock list, and another folder with another list of the same name."""
    for folder, values in (("project", DRAWER), ("elsewhere", "47k\n2n2\n4n7\n")):
        Path(folder).mkdir()
        Path(folder, "drawer.csv").write_text(values)
    monkeypatch.chdir("project")
    aftui.save(design(passband="1k", order=2, stock="drawer.csv"), "f.toml")
    return Path.cwd()


@pytest.mark.parametrize("file", ["f.toml", None])
async def test_work_is_recovered_in_another_directory_with_its_stock(project, monkeypatch, file):
    async with running(file, passband="1k", order=2, stock="drawer.csv") as app:
        await app.fill(name="mine")
    monkeypatch.chdir("../elsewhere")
    async with running() as app:
        await app.press("r")
        assert app.design.spec.name == "mine" and app.design.parts["R1"] == 11e3
        assert Path(app.design.spec.stock).samefile(project / "drawer.csv")
        assert app.designer.parts_are_kept == bool(file)


def test_a_copy_from_version_1_is_offered_once_its_app_has_ended(project, monkeypatch):
    folder = project.parent / "state/aftui/recovery"
    folder.mkdir(parents=True)
    record = {
        "texts": {"passband": "777", "order": "2", "stock": "drawer.csv"},
        "kept": [{}, [["rc-lowpass", {"R1": 11e3, "C1": 1e-8}]]],
        "path": str(project / "f.toml"),
        "source": Path("f.toml").read_text(),
    }
    (folder / "0123456789ab.json").write_text(json.dumps(record))
    monkeypatch.chdir("../elsewhere")
    with (folder / "0123456789ab.lock").open("wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert Recovery().newest_abandoned() is None
    state = Recovery().newest_abandoned().document.state
    assert state.texts["passband"] == "777" and state.kept.stages[0].parts["R1"] == 11e3
    assert Path(state.texts["stock"]).read_text() == DRAWER


def test_the_lock_needs_no_flock(project, monkeypatch):
    """Windows has none; filelock's portable lock stands in for the one that it uses there."""
    monkeypatch.setattr(filelock, "FileLock", filelock.SoftFileLock)
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    writer = Recovery()
    assert writer.keep(first_document("f.toml", {"name": "mine"}))
    assert Recovery().newest_abandoned() is None
    writer.release()
    assert Recovery().newest_abandoned().document.state.texts["name"] == "mine"
