"""Runs exported decks through ngspice, the independent reference for the numbers."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg

import aftui
from aftui.spec.part_kinds import PartKind
from aftui.spec.quantities import parse_quantity


def require_ngspice():
    if shutil.which("ngspice") is None:
        if os.environ.get("CI"):
            pytest.fail("ngspice is not installed, and in CI these tests may not skip")
        pytest.skip("ngspice is not installed")


def run(deck, commands):
    """Returns the table that the commands write to the file `result`."""
    require_ngspice()
    circuit = re.sub(r"(?m)^\.(ac|print|end)\b.*\n?", "", deck)
    script = [circuit, ".control", "set appendwrite", "set numdgt=15", *commands, "quit", ".endc"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck.cir").write_text("\n".join([*script, ".end\n"]))
        done = subprocess.run(
            ["ngspice", "-b", "deck.cir"], cwd=folder, capture_output=True, text=True, timeout=300
        )
        assert Path(folder, "result").exists(), done.stdout + done.stderr
        return np.loadtxt(Path(folder, "result"), ndmin=2)


def response(deck, frequencies):
    commands = []
    for frequency in frequencies:
        commands += [
            f"ac lin 1 {frequency:.15g} {frequency:.15g}",
            "wrdata result v(out)",
            "destroy",
        ]
    table = run(deck, commands)
    return table[:, 1] + 1j * table[:, 2]


def decibels(values):
    return 20 * np.log10(np.abs(values) + 1e-300)


def sweep_db(deck, low, high, points=2000):
    """Both ends are included."""
    kind = f"lin {points}" if high < 4 * low else f"dec {points // 2}"
    table = run(deck, [f"ac {kind} {low:.15g} {high:.15g}", "wrdata result v(out)"])
    table = table[table[:, 0] <= high]
    return decibels([*(table[:, 1] + 1j * table[:, 2]), *response(deck, [low, high])])


def bands(spec):
    """The passbands, the stopbands and the gain's frequency, from the manual's definitions."""
    passing, stopping = spec.pass_edges, spec.stop_edges

    def below(edges):
        return [(edges[0] / 100, edges[0])]

    def above(edges):
        return [(edges[-1], spec.max_frequency or edges[-1] * 100)]

    if spec.kind == "lowpass":
        return below(passing), above(stopping), passing[0] / 100
    if spec.kind == "highpass":
        return above(passing), below(stopping), above(passing)[0][1]
    if spec.kind == "bandpass":
        return [passing], below(stopping) + above(stopping), (passing[0] * passing[1]) ** 0.5
    return below(passing) + above(passing), [stopping], passing[0] / 100


def measure(design):
    """Gain, ripple and attenuation in dB of the exported deck."""
    deck = aftui.export(design, "spice")
    passing, stopping, reference = bands(design.spec)
    passed = np.concatenate([sweep_db(deck, *band) for band in passing])
    stopped = np.concatenate([sweep_db(deck, *band) for band in stopping])
    return decibels(response(deck, [reference]))[0], np.ptp(passed), passed.max() - stopped.max()


def assert_verdict_is_true(design, within_db=0.01):
    spec, verdict = design.spec, design.assessment.verdict
    gain, ripple, attenuation = measure(design)
    ours = (verdict.gain_db, verdict.ripple_db, verdict.attenuation_db)
    assert ours == pytest.approx((gain, ripple, attenuation), abs=within_db)
    margins = (spec.gain_tolerance - abs(gain - spec.gain), spec.ripple_db - ripple)
    margin = min(*margins, attenuation - spec.attenuation)
    if abs(margin) > within_db and verdict.stable:
        assert design.meets_spec == (margin > 0)


def monte_carlo_loop(design, runs, commands):
    """Commands that set every part at random within its tolerance, with ngspice's own numbers."""
    percent = design.spec.tolerances.by_kind.get
    alters = [
        f"alter {name} = {value:.12g} * (1 + {percent(PartKind.of(name)) / 100} * sunif(0))"
        for name, value in design.parts.items()
    ]
    return ["setseed 7", f"repeat {runs}", *alters, *commands, "destroy all", "end"]


def is_stable(netlist, omega):
    """From the poles of the whole netlist, with fast one-pole op-amps, by scipy's QZ method.

    A sweep looks the same with an op-amp's inputs swapped; its poles do not.
    """
    free = sorted({net for _, _, nets, _ in netlist for net in nets} - {"0", "in"})

    def across(a, b):
        return np.array([(net == a) - (net == b) for net in free], float)

    g, c = np.zeros((2, len(free), len(free)))
    for kind, _, nets, value in netlist:
        if kind == "R":
            g += np.outer(across(*nets), across(*nets)) * 1e4 / parse_quantity(value, "Ω")
        elif kind == "C":
            c += np.outer(across(*nets), across(*nets)) * 1e4 * omega * parse_quantity(value, "F")
    for plus, minus, out in (nets for kind, _, nets, _ in netlist if kind == "OpAmp"):
        g[free.index(out)], c[free.index(out)] = across(minus, plus), 1e-5 * across(out, None)
    poles = linalg.eigvals(g, -c)
    return bool((poles[np.abs(poles) < 1e8].real < 0).all())
