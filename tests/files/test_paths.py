"""Paths that are not plain files: streams, links, and names that the system refuses."""

import errno
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from driver import running
from helpers import LOWPASS, command, design
from terminal import PROGRAM

import aftui

FLAGS = "--passband 1k --order 2"
DESIGN = f"{shlex.quote(PROGRAM)} design {FLAGS}"
EARLIER = "an earlier line\n"
TOO_LONG = "n" * 300


def shell(line):
    return subprocess.run(["bash", "-c", line], capture_output=True, text=True)


@pytest.fixture
def written():
    """What each output holds when it goes to a plain file."""
    command(f"design {FLAGS} --csv csv --spice spice --save save")
    Path("log").write_text(EARLIER)
    return {name: Path(name).read_text() for name in ("csv", "spice", "save")}


@pytest.mark.parametrize(
    ("output", "path", "redirection"),
    [
        ("csv", "/dev/stderr", "2>> log"),
        ("spice", "/dev/fd/3", "3>> log"),
        ("save", "/proc/self/fd/7", "7>> log"),
        ("save", "link-to-link", "2>> log"),
        ("csv", "log", "2>> log"),
    ],
)
def test_an_output_is_added_to_a_redirected_stream(written, output, path, redirection):
    Path("link").symlink_to("/dev/stderr")
    Path("link-to-link").symlink_to("link")
    assert shell(f"{DESIGN} --{output} {path} {redirection}").returncode == 0
    assert Path("log").read_text() == EARLIER + written[output]


@pytest.mark.parametrize(("redirection", "kept"), [(">> log", EARLIER), ("> log", "")])
def test_outputs_on_stdout_come_in_order_before_the_report(written, redirection, kept):
    line = f"{DESIGN} --csv /dev/stdout --spice log --save /dev/fd/1"
    assert shell(f"({line} && echo last) {redirection}").returncode == 0
    log, outputs = Path("log").read_text(), kept + "".join(written.values())
    assert log.startswith(outputs + "Butterworth") and log.endswith("\nlast\n")


def test_an_export_follows_what_a_script_has_printed(written):
    script = (
        "import aftui; print('first'); "
        "aftui.export(aftui.load('save'), 'csv', '/dev/stdout'); print('last')"
    )
    shell(f"env -u PYTHONUNBUFFERED {shlex.join([sys.executable, '-c', script])} >> log")
    assert Path("log").read_text() == f"{EARLIER}first\n{written['csv']}last\n"


@pytest.mark.parametrize(
    "rest",
    [
        "--csv /dev/stdin < log",
        "--csv log --spice /dev/fd/3 3>> log",
        "log --csv /dev/stdout >> log",
        "log --save /dev/stdout >> log",
    ],
)
def test_a_stream_that_cannot_take_an_output_is_left_alone(written, rest):
    Path("log").write_text(written["save"])
    assert shell(f"{DESIGN} {rest}").returncode == 2
    assert Path("log").read_text() == written["save"]


@pytest.fixture
def locked_folder(monkeypatch):
    """A mock, as root may enter any folder."""
    Path("locked").mkdir()

    def refusing(real):
        def call(path, *more, **named):
            if not isinstance(path, int) and "locked" in Path(os.fsdecode(path)).parts[:-1]:
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            return real(path, *more, **named)

        return call

    for name in ("stat", "lstat"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(Path, "open", refusing(Path.open))


REFUSED = pytest.mark.parametrize(
    ("path", "cause"),
    [("locked/f.toml", "permission denied"), (f"{TOO_LONG}.toml", "file name too long")],
    ids=["locked", "long"],
)


@REFUSED
@pytest.mark.parametrize("flag", ["--save", "--csv", "--stock", ""])
def test_the_command_line_names_the_cause(locked_folder, flag, path, cause):
    done = command(f"design {FLAGS} {flag} {path}")
    assert done.exit_code == 2 and cause in done.stderr


@pytest.mark.parametrize("path", ["locked/f.toml", TOO_LONG, "a\0b", "~\0/f", "/"], ids=range(5))
def test_the_api_raises_its_own_error(locked_folder, path):
    built = design(**LOWPASS)
    with pytest.raises(aftui.AftuiError, match="cannot be written"):
        aftui.save(built, path)
    with pytest.raises(aftui.AftuiError, match="cannot be written"):
        aftui.export(built, "qucs", path)
    with pytest.raises(aftui.AftuiError, match="cannot be read"):
        aftui.load(path)


@REFUSED
async def test_the_app_asks_again(locked_folder, path, cause):
    async with running(size=(120, 40)) as app:
        await app.fill(gain="6")
        for opening in (["ctrl+s"], ["ctrl+t", "c"], ["ctrl+o", "f"]):
            await app.press(*opening)
            app.app.screen.input.value = path
            await app.press("tab", "enter")
            below = app.app.screen.below
            lines = (below.render_line(y).text.strip() for y in range(below.size.height))
            assert cause in " ".join(lines)
            await app.press("escape")
        assert app.design.spec.gain == 6 and "•" in app.screen


async def test_the_app_does_not_write_to_its_own_screen():
    async with running() as app:
        await app.press("ctrl+s", *"/dev/fd/1", "enter", "y")
        assert "is a terminal or a pipe" in app.screen


@pytest.fixture
def linked_folders():
    """`work` and `f.toml` are links into `data/deep/filters`, where `..` is another folder."""
    Path("data/deep/filters").mkdir(parents=True)
    Path("work").symlink_to("data/deep/filters")
    Path("f.toml").symlink_to("data/deep/filters/f.toml")
    Path("data/deep/drawer.csv").write_text("11k\n10n\n22n\n")
    Path("drawer.csv").write_text("47k\n2n2\n4n7\n")


ROUTES = ["work/f.toml", "f.toml", "data/deep/filters/f.toml"]
BY_HAND = 'passband = "1k"\norder = 2\nstock = "../drawer.csv"\n'


@pytest.mark.parametrize("route", ROUTES)
def test_a_stock_path_starts_where_the_file_really_is(linked_folders, route):
    Path("work/f.toml").write_text(BY_HAND)
    opened = aftui.load(route)
    assert opened.parts["R1"] == 11e3
    aftui.save(opened, route)
    assert BY_HAND in Path(route).read_text()


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("stock", "written"),
    [("drawer.csv", "../../../drawer.csv"), ("work/../drawer.csv", "../drawer.csv")],
)
def test_a_saved_stock_path_holds_by_every_route(linked_folders, route, stock, written):
    aftui.save(design(passband="1k", order=2, stock=stock), route)
    assert f'stock = "{written}"' in Path(route).read_text()
    assert all(Path(aftui.load(other).spec.stock).samefile(stock) for other in ROUTES)


def test_a_link_inside_the_project_stays_in_the_stock_path(linked_folders):
    Path("parts").symlink_to("data/deep")
    aftui.save(design(passband="1k", order=2, stock="parts/drawer.csv"), "g.toml")
    assert 'stock = "parts/drawer.csv"' in Path("g.toml").read_text()


def test_a_stock_path_that_version_1_saved_through_a_link_is_found_and_mended(linked_folders):
    Path("data/deep/drawer.csv").unlink()
    Path("work/f.toml").write_text(BY_HAND)
    aftui.save(aftui.load("work/f.toml"), "work/f.toml")
    assert Path(aftui.load("data/deep/filters/f.toml").spec.stock).samefile("drawer.csv")
