import os
from pathlib import Path

import pytest
import simulator
from helpers import LOWPASS, PROJECT, circuits, command, design

import aftui
from aftui.files import disk
from aftui.topologies.registry import CIRCUITS

HAND_WRITTEN = """\
# Für den ADC, 10 µF max
kind = "lowpass"
Pass-Band = "4k7"   # from the data sheet
stopband = 12000
capacitor_range = "100p:1µF"
"""
OWN_CIRCUIT = """
passband = "1k"
order = 2

[[stages]]
circuit = "Sallen-Key lowpass"
parts = { R10 = "11k3", r11 = 11300, C7 = "10n", C8 = "20 nF" }  # measured
"""


def written(text, name="design.toml", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def load_error(text):
    with pytest.raises(aftui.AftuiError) as caught:
        aftui.load(written(text))
    return str(caught.value)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_as_people_save_it(encoding, newline):
    clean = aftui.load(written(HAND_WRITTEN))
    other = aftui.load(written(HAND_WRITTEN.replace("\n", newline), encoding=encoding))
    assert (other.spec, other.parts) == (clean.spec, clean.parts)
    assert clean.spec.passband == (4700,) and clean.spec.capacitor_range == (1e-10, 1e-6)


def test_a_format_1_file_with_every_circuit_opens_with_its_parts():
    opened = aftui.load(PROJECT / "tests/data/format-1.toml")
    assert opened.meets_spec and opened.parts["R2"] == 9760 and len(opened.parts) == 10
    for line in (PROJECT / "tests/data/netlists.txt").read_text().splitlines():
        name, netlist = line.split(": ")
        parts = [element.split()[0] for element in netlist.split(", ") if element[0] != "U"]
        values = {
            part: (index + 1) * (1e3 if part[0] == "R" else 1e-9)
            for index, part in enumerate(parts)
        }
        listing = ", ".join(f"{part} = {value}" for part, value in values.items())
        text = f'section = "lowpass 1k"\n[[stages]]\ncircuit = "{name}"\nparts = {{ {listing} }}\n'
        opened = aftui.load(written(text))
        assert circuits(opened) == [name] and opened.stages[0].values == tuple(values.values())
        assert aftui.export(opened, "json") and name in CIRCUITS


def test_a_circuit_typed_in_keeps_its_references_and_gets_its_verdict():
    opened = aftui.load(written(OWN_CIRCUIT))
    assert (
        opened.parts == {"R10": 11300, "R11": 11300, "C7": 1e-8, "C8": 2e-8} and opened.meets_spec
    )
    assert not aftui.load(written(OWN_CIRCUIT.replace("20 nF", "22 nF"))).meets_spec


def test_a_typed_circuit_that_oscillates_fails():
    text = OWN_CIRCUIT.replace("Key lowpass", "Key lowpass gain").replace(
        "C7", "R12 = 1000, R13 = 3000, C7"
    )
    opened = aftui.load(written(text))
    assert not opened.assessment.verdict.stable and not opened.meets_spec


def test_a_passive_stage_that_is_loaded_is_analysed_as_loaded():
    passive = '[[stages]]\ncircuit = "passive-lowpass"\nparts = { R1 = "10k", C1 = "10n" }\n'
    opened = aftui.load(written('passband = "1k"\norder = 2\n' + passive * 2))
    frequencies = [100, 1000, 10_000]
    assert list(opened.parts) == ["R1", "R2", "C1", "C2"]
    assert opened.response(frequencies) == pytest.approx(
        simulator.response(aftui.export(opened, "spice"), frequencies)
    )


def test_saving_keeps_comments_and_spelling():
    written(HAND_WRITTEN + 'gain = "2x"  # for the mic\n' + "order = 7 # odd\n")
    assert command("design design.toml --save design.toml").exit_code == 0
    saved = Path("design.toml").read_text(encoding="utf-8")
    assert saved.startswith(HAND_WRITTEN) and "format = 1" in saved
    Path("design.toml").write_text(
        saved.replace("[[stages]]\n", "[[stages]]  # first\n# checked\n", 1), encoding="utf-8"
    )
    assert command("design design.toml --gain 3 --order least --save copy.toml").exit_code == 0
    copy = Path("copy.toml").read_text(encoding="utf-8")
    for comment in (
        "# Für den ADC",
        "# from the data sheet",
        "# for the mic",
        "# odd",
        "# first",
        "# checked",
    ):
        assert copy.count(comment) == 1
    assert (aftui.load("copy.toml").spec.gain, aftui.load("copy.toml").spec.order) == (3, None)


@pytest.mark.parametrize(
    ("flags", "kept"),
    [
        ("", True),
        ("--opamp TL072 --name x --runs 10", True),
        ("--passband 1000", True),
        ("--passband 1.1k", False),
        ("--passband 1.1k --keep-parts", True),
        ("--redesign", False),
    ],
)
def test_parts_stay_until_the_spec_changes(flags, kept):
    done = command(f"design {written(OWN_CIRCUIT)} {flags} --save out.toml")
    assert ("not the file's parts" in done.stdout) == (flags == "--passband 1.1k")
    assert ("R10" in aftui.load("out.toml").parts) == kept


def test_the_stock_path_moves_with_the_file_and_is_not_needed_to_reopen():
    Path("project").mkdir()
    first = design(**LOWPASS)
    aftui.export(first, "csv", "project/drawer.csv")
    stocked = design(**LOWPASS, stock="project/drawer.csv")
    aftui.save(stocked, "project/f.toml")
    assert 'stock = "drawer.csv"' in Path("project/f.toml").read_text()
    Path("project/drawer.csv").unlink()
    assert aftui.load("project/f.toml").parts == stocked.parts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('pasband = "1k"', "pasband: there is no such option (did you mean passband?)"),
        ("passband = 1k", 'write the line as passband = "1k"'),
        ('order = 2\nORDER = 3\npassband = "1k"', "order: is given twice"),
        ('passband = "1k"\ncenter = "5k"', "center: does not apply"),
        ("stages = 5", "headed [[stages]]"),
        ("format = 0", "format: '0' is unknown"),
        (OWN_CIRCUIT.replace("Key low", "Kay low"), "did you mean sallen-key-lowpass?"),
        (
            OWN_CIRCUIT.replace("C7", "R12 = 1, R13 = 1, C7"),
            "did you mean sallen-key-lowpass-gain?",
        ),
        (OWN_CIRCUIT.replace("11k3", "0"), "stage 1: R10 '0' is not above zero"),
        ("#" * 1_000_001, "larger than the limit of 1 MB"),
        ("a\0bcdefgh", "it is not text"),
        ("a = " + "[" * 5000, "is not valid TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_its_cause(text, message):
    assert message in load_error(text)


def test_a_newer_format_is_refused_and_left_untouched():
    text = "format = 2\n<<< a syntax of the future\n"
    assert "is in format 2, newer than" in load_error(text)
    with pytest.raises(aftui.AftuiError, match="format 2"):
        aftui.save(design(**LOWPASS), "design.toml")
    assert Path("design.toml").read_text() == text


def test_a_write_that_fails_leaves_the_old_file_whole(monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    written("precious")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(aftui.AftuiError, match="cannot be written: no space left"):
        disk.write_text(Path("design.toml"), "new")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [
        ("design.toml", "precious")
    ]


def test_writing_follows_a_link_and_keeps_permissions():
    Path(written("old")).chmod(0o640)
    Path("link").symlink_to("design.toml")
    disk.write_text(Path("link"), "new")
    assert Path("link").is_symlink() and Path("design.toml").read_text() == "new"
    assert Path("design.toml").stat().st_mode & 0o777 == 0o640


def test_saving_over_a_broken_file_keeps_its_comments():
    aftui.save(design(**LOWPASS), written("# notes\npasband = 1k  # more\n"))
    assert Path("design.toml").read_text().startswith("# notes\n# more\n")
    assert aftui.load("design.toml").meets_spec


def test_a_typed_circuit_with_no_pole_is_analysed_too():
    stage = '[[stages]]\ncircuit = "amplifier"\nparts = { R1 = "1k", R2 = "1k" }\n'
    opened = aftui.load(written('section = "lowpass 1k"\noutput_resistance = 50\n' + stage))
    assert not opened.meets_spec and opened.figures.time_response.final == pytest.approx(2)
