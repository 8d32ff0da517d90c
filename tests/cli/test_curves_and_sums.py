"""Following a curve file, and adding the ways of a crossover, from the command line."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import simulator
from helpers import codes, command, design, refusal

import aftui

HERTZ = np.geomspace(20, 20e3, 200)
PINK_DB = -10 * np.log10(HERTZ / 1e3)


def written(gains_db, name="curve.csv"):
    rows = np.column_stack([HERTZ, gains_db])
    np.savetxt(name, rows, delimiter=",", header="Frequency (Hz),Gain (dB)", comments="")
    return name


def simulated_db(built):
    return simulator.decibels(simulator.response(aftui.export(built, "spice"), HERTZ))


@pytest.mark.parametrize(("option", "sign"), [("target", 1), ("flatten", -1)])
def test_pink_noise_takes_two_opamps(option, sign):
    built = design(**{option: written(PINK_DB)}, gain_tolerance=0.3, gain_at="1k", gain=6)
    worst_db = np.abs(simulated_db(built) - sign * PINK_DB - 6).max()
    assert built.assessment.works and built.board.opamp_count <= 2 and worst_db < 0.3
    assert built.assessment.verdict.measured["deviation"] == pytest.approx(worst_db, abs=0.01)


def test_the_verdict_is_on_the_files_curve_and_not_on_the_roots():
    built = design(target=written(PINK_DB), poles="-100Hz", gain_tolerance=0.3)
    worst_db = np.abs(simulated_db(built) - PINK_DB).max()
    assert not built.meets_spec and worst_db > 3
    assert built.assessment.verdict.measured["deviation"] == pytest.approx(worst_db, abs=0.01)


def test_a_deep_dip_is_not_boosted_without_bound_and_a_warning_says_so():
    s = 1j * HERTZ / 1e3
    dip_db = simulator.decibels((s * s + s / 1000 + 1) / (s * s + s / 3 + 1))
    built = design(flatten=written(dip_db), gain_tolerance=1, gain_at=50)
    assert simulated_db(built).max() < 20 and "boost-bounded" in codes(built)


def test_a_saved_design_opens_whole_without_its_curve_file():
    flags = f"--target {written(PINK_DB)} --gain-tolerance 0.3"
    before = json.loads(command(f"design {flags} --save pink.toml --json").stdout)
    Path("curve.csv").unlink()
    after = json.loads(command("design pink.toml --save pink.toml --json").stdout)
    assert (after["stages"], after["measured"]) == (before["stages"], before["measured"])
    assert Path("pink.toml").read_text().count("[curve]") == 1


def test_a_range_outside_the_file_is_refused():
    assert refusal(target=written(PINK_DB), max_frequency="30k").startswith("max-frequency: lies")
    assert refusal(flatten="none.csv").startswith("flatten: none.csv")


def crossover(order, **middle):
    ways = {
        "low.toml": design(response="lr", passband=300, order=order),
        "mid.toml": design(
            response="lr", kind="bandpass", passband="300:6k", order=2 * order, **middle
        ),
        "high.toml": design(response="lr", kind="highpass", passband="6k", order=order),
    }
    for name, built in ways.items():
        aftui.save(built, name)
    return ways


def test_the_sum_is_that_of_ngspice_and_its_parts_are_listed_once():
    ways = crossover(4)
    done = command(f"sum {' '.join(ways)} --json --csv all.csv")
    hertz = np.geomspace(30, 60e3, 600)
    total = sum(simulator.response(aftui.export(way, "spice"), hertz) for way in ways.values())
    found = json.loads(done.stdout)
    assert (done.exit_code, found["meets_spec"]) == (0, True)
    tight = json.loads(command(f"sum {' '.join(ways)} --json --ripple 0.3").stdout)
    assert tight["yield_percent"] < found["yield_percent"] - 20
    assert found["measured"]["ripple_db"] == pytest.approx(
        np.ptp(simulator.decibels(total)), abs=0.01
    )
    rows = list(csv.DictReader(Path("all.csv").read_text().splitlines()))
    references = [name for row in rows for name in row["Reference"].split()]
    count = sum(len(way.parts) + way.board.opamp_count for way in ways.values())
    assert len(set(references)) == sum(int(row["Quantity"]) for row in rows) == count


def test_a_way_of_the_wrong_polarity_is_named_and_the_named_cure_works():
    done = command(f"sum {' '.join(crossover(2))}")
    assert done.exit_code == 1 and "Design mid.toml with polarity inverting" in done.stdout
    assert command(f"sum {' '.join(crossover(2, polarity='inverting'))}").exit_code == 0


def test_one_file_is_no_sum():
    done = command("sum low.toml")
    assert done.exit_code == 2 and "two design files" in done.stderr


@pytest.mark.parametrize("delay_s", [0, 100e-6])
def test_an_all_pass_in_the_files_phase_is_built_and_a_delay_is_warned_of(delay_s):
    s = 1j * HERTZ / 1e3
    wanted = (np.exp(-2e3 * np.pi * s * delay_s) if delay_s else (1 - s) / (1 + s)) / (1 + s / 5)
    rows = [HERTZ, simulator.decibels(wanted), np.angle(wanted, deg=True)]
    np.savetxt("own.csv", np.column_stack(rows), header="Hz dB deg", comments="")
    built = design(target="own.csv", polarity="non-inverting", columns="hz,db,deg")
    errors = np.angle(simulator.response(aftui.export(built, "spice"), HERTZ) / wanted, deg=True)
    assert built.meets_spec and (np.abs(errors).max() < 3) == (not delay_s)
    assert ("target-phase" in codes(built)) == bool(delay_s)


@pytest.mark.parametrize("option", ["target", "flatten"])
def test_gains_past_all_reason_are_refused(option):
    assert "check its columns" in refusal(**{option: written(HERTZ)})
