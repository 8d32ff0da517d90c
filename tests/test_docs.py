"""The manual's examples run, its links hold, and its tables match the code."""

import json
import re
import runpy
from pathlib import Path

import pytest
from helpers import LOWPASS, PROJECT, command, design

import aftui

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", read(page))


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with("sh")
def test_commands(page):
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        done = command(line.removeprefix("aftui "))
        success = "is the cheapest" if line.startswith("aftui tradeoffs") else "PASS"
        success = '"meets_spec": true' if "--json" in line else success
        assert done.exit_code == 0 and success in done.stdout, line


@pages_with("python")
def test_python_examples(page):
    for code in blocks(page, "python"):
        assert "assert " in code
        exec(code, {})


@pages_with("toml")
def test_design_files(page):
    for text in blocks(page, "toml"):
        Path("example.toml").write_text(text)
        assert aftui.load("example.toml").meets_spec


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_generated_tables(page):
    for target in re.findall(r"\]\(([^)#]+)", read(page)):
        assert (page.parent / target).exists(), target
    regenerated = runpy.run_path(str(PROJECT / "docs/generate.py"))["regenerated"]
    assert regenerated(read(page)) == read(page), "run python docs/generate.py"


def test_every_json_key_and_public_name_is_in_the_manual():
    keys = json.loads(aftui.export(design(**LOWPASS), "json"))
    assert [key for key in keys if f"`{key}`" not in read(PROJECT / "docs/files.md")] == []
    assert [name for name in aftui.__all__ if f"`{name}" not in read(PROJECT / "docs/api.md")] == []


def test_ci_runs_the_readmes_test_command():
    line = next(
        line for line in read(PROJECT / "README.md").splitlines() if line.endswith("/pytest")
    )
    assert line.strip() in read(PROJECT / ".ci/run")
