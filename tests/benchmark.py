"""The speed figures in docs/performance.md, each against a yardstick timed on the same machine.

    python tests/benchmark.py [design] [unmet] [limits] [order] [yield] [tradeoffs] [process] [app]

Exits with 1 if a figure misses its target.
"""

import compileall
import dataclasses
import itertools
import re
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from support import random_specs, simulator
from support.terminal import PROGRAM, Terminal

import aftui
from aftui.assessment.assessment import Assessment
from aftui.requirements.sampler import monte_carlo
from aftui.search.goals.tradeoffs import tradeoffs
from aftui.spec.codecs import next_round_value
from aftui.spec.part_kinds import Stock

EXAMPLE = {"response": "chebyshev1", "passband": "1k", "stopband": "2k", "ripple": 0.5}
EIGHTH_ORDER = EXAMPLE | {"stopband": "1.4k", "order": 8}
SIXTH_ORDER = EXAMPLE | {"stopband": "1.7k"}
EMPTY_SOURCE = """
from textual.app import App
from textual.widgets import Input
class Empty(App):
    def compose(self):
        yield Input(placeholder="ready")
    def on_mount(self):
        self.query_one(Input).cursor_blink = False
Empty().run()
"""
PEAK_MEMORY = """
import atexit, aftui.cli
atexit.register(lambda: print(open("/proc/self/status").read()))
aftui.cli.main()
"""
EMPTY_APP = [sys.executable, "-c", EMPTY_SOURCE]
USEFUL_YIELD_PERCENT = 50  # the first row of all is the plain design, whatever its yield
BRAILLE = rb"\xe2[\xa0-\xa3]"
missed = []


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def median_seconds(action, repeats):
    action()
    return statistics.median(seconds(action) for _ in range(repeats))


def report(what, ours, yardstick, target, unit="ms", at_least=False):
    ratio = ours / yardstick
    met = ratio >= target if at_least else ratio <= target
    if not met:
        missed.append(what)
    scale = 1000 if unit == "ms" else 1
    print(
        f"{what:<44}{ours * scale:>9.1f} {unit} against {yardstick * scale:>7.1f}: {ratio:6.2f} x, "
        f"target {'>=' if at_least else '<='} {target}{'' if met else '  MISSED'}"
    )


def whole_design(options):
    """With its yield and its findings, but with no search for a remedy."""
    design = dataclasses.replace(aftui.design(aftui.Spec(**options)), advice=())
    return (design.meets_spec, design.tally), design.warnings, design


def with_advice(options):
    """All that the command prints: the cure for a low yield, or the remedies for a miss."""
    design = aftui.design(aftui.Spec(**options))
    return (design.meets_spec, design.tally), design.warnings, design


def before_plot(options):
    """What the app does before it draws; the yield comes later."""
    design = aftui.design(aftui.Spec(**options))
    return dataclasses.replace(design, advice=(), awaits_yield=True).warnings


def quietly(*command):
    subprocess.run(command, check=True, capture_output=True)


def design():
    specs = (
        random_specs.everyday(seed) | {"attenuation": 30 + seed % 5 * 10}
        for seed in itertools.count()
    )
    small = (options for options in specs if whole_design(options)[2].order <= 10)
    ours, advised, theirs = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "filter.cir")
        for options in itertools.islice(small, 200):
            ours.append(seconds(lambda options=options: whole_design(options)))
            advised.append(seconds(lambda options=options: with_advice(options)))
            aftui.export(whole_design(options)[2], "spice", deck)
            theirs.append(seconds(lambda: quietly("ngspice", "-b", deck)))
    report("design with its quick yield, median", np.median(ours), np.median(theirs), 2)
    report("design, 95th percentile", np.percentile(ours, 95), np.median(theirs), 15)
    report("design with the cure for its yield, median", np.median(advised), np.median(theirs), 12)


def unmeetable():
    def answer(options):
        with suppress(aftui.AftuiError):
            return with_advice(options)[2]

    example, times, theirs = whole_design(EXAMPLE)[2], [], []
    whole_design(EXAMPLE | {"response": "elliptic"})  # it imports scipy.special, once
    for seed in range(60):
        start, built = time.perf_counter(), answer(random_specs.unmeetable(seed))
        if not (built and built.meets_spec):
            times.append(time.perf_counter() - start)
            theirs.append(ngspice_seconds(example, 3))  # in turns, as the machine's speed drifts
    ngspice = np.median(theirs)
    report(f"{len(times)} specs not met, 95th percentile", np.percentile(times, 95), ngspice, 60)


def limits_and_fit():
    """Each round has other numbers, so that nothing comes from a cache."""
    example, hertz, rounds = whole_design(EXAMPLE)[2], np.geomspace(20, 20e3, 2000), []
    with tempfile.TemporaryDirectory() as folder:
        for step in range(11):
            limits = [f"gain < -{55 + step / 10} at 4k", f"input > {20 + 8 * step}k"]
            limits.append(f"noise < {12 + step}u")  # from one that is only just met
            limited = {"passband": 1000 + step, "stopband": "4k", "opamp": "TL072", "limit": limits}
            curve = Path(folder, f"{step}.txt")
            noise_db = np.random.default_rng(step).normal(0, 0.05, len(hertz))
            np.savetxt(curve, np.column_stack([hertz, noise_db - 10 * np.log10(hertz / 1e3)]))
            fitted = {"target": str(curve), "gain_tolerance": 0.3}
            times = [seconds(lambda own=own: whole_design(own)) for own in (limited, fitted)]
            rounds.append((*times, ngspice_seconds(example, 3)))
    limited, fitted, ngspice = np.median(rounds, axis=0)
    report("design with three limits", limited, ngspice, 10)
    report("the slowest of those", np.max(rounds, axis=0)[0], ngspice, 40)
    report("design fitted to 2,000 points", fitted, ngspice, 100)


def ngspice_seconds(built, repeats):
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "filter.cir")
        aftui.export(built, "spice", deck)
        return median_seconds(lambda: quietly("ngspice", "-b", deck), repeats)


def order():
    for response in random_specs.CLASSIC:
        options = {"response": response, "passband": "1k", "stopband": "3k", "attenuation": 20}
        low, high = (
            median_seconds(lambda n=n, o=options: whole_design(o | {"order": n}), 7)
            for n in (5, 50)
        )
        report(f"order 50 against order 5, {response}", high, low, 20)


def yields():
    for opamp, target in (("ideal", 100), ("TL072", 20)):
        built = aftui.design(aftui.Spec(**EIGHTH_ORDER, opamp=opamp))
        loop = simulator.monte_carlo_loop(built, 1000, ["ac dec 66 10 10k"])
        deck = aftui.export(built, "spice")
        theirs = 1000 / seconds(lambda d=deck, c=loop: simulator.run(d, [*c, "echo 0 > result"]))
        ours = 50_000 / median_seconds(
            lambda b=built: Assessment(b.board).count(monte_carlo(50_000)), 3
        )
        report(f"Monte Carlo runs a second, {opamp}", ours, theirs, target, "/s", at_least=True)
    peak = peak_megabytes("design", *flags(EIGHTH_ORDER), "--runs=1000000")
    report("peak memory at 1,000,000 runs", peak, 300, 1, "MB")


def peak_megabytes(*arguments):
    command = [sys.executable, "-c", PEAK_MEMORY, *arguments]
    status = subprocess.run(command, capture_output=True, text=True).stdout
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1000


def seconds_to_first_and_last_row(spec):
    start, shown_at = time.perf_counter(), []

    def show(table):
        if any(row.yield_percent >= USEFUL_YIELD_PERCENT for row in table.rows):
            shown_at.append(time.perf_counter())

    tradeoffs(spec, Stock(), show=show)
    return shown_at[0] - start, time.perf_counter() - start


def trade_offs():
    built = whole_design(SIXTH_ORDER)[2]
    assert built.order == 6
    rounds = [
        (*seconds_to_first_and_last_row(built.spec), ngspice_seconds(built, 9)) for _ in range(5)
    ]
    first, whole, ngspice = np.median(rounds, axis=0)
    report("trade-offs at order 6, first useful row", first, ngspice, 40)
    report("trade-offs at order 6, all rows", whole, ngspice, 250)
    peak = peak_megabytes("tradeoffs", *flags(SIXTH_ORDER))
    report("peak memory of trade-offs", peak, 300, 1, "MB")


def flags(options):
    return [f"--{name}={value}" for name, value in options.items()]


def process():
    commands = [
        (sys.executable, "-c", "import scipy.signal"),
        (PROGRAM, "design", *flags(EXAMPLE)),
        (PROGRAM, "--help"),
    ]
    # In turns, so that a slow spell of the machine falls on all alike.
    rounds = [[seconds(lambda c=command: quietly(*c)) for command in commands] for _ in range(12)]
    scipy, designing, helping = np.median(rounds[1:], axis=0)
    report("aftui design, whole process", designing, scipy, 0.6)
    report("aftui --help", helping, scipy, 0.25)


def seconds_until(terminal, pattern):
    start, seen = time.perf_counter(), b""
    while not re.search(pattern, seen):
        assert time.perf_counter() - start < 30, terminal.text
        seen += terminal.read(1)
    return time.perf_counter() - start


def started(command, size, folder):
    return Terminal(command, size, XDG_STATE_HOME=tempfile.mkdtemp(dir=folder))


def first_paint(folder):
    def once(command, pattern):
        with started(command, (120, 40), folder) as terminal:
            return seconds_until(terminal, pattern)

    rounds = [(once(EMPTY_APP, b"eady"), once([PROGRAM], b"Attenuation")) for _ in range(9)]
    empty, ours = np.median(rounds, axis=0)
    report("first paint", ours, empty, 2)
    scipy = (sys.executable, "-c", "import scipy.signal")
    rounds = [(once([PROGRAM], BRAILLE), seconds(lambda: quietly(*scipy))) for _ in range(9)]
    report("first plot", *np.median(rounds, axis=0), 0.6)


def keystroke(size, folder):
    """Each step comes after the same pause, since a rested processor is slower."""
    with started(EMPTY_APP, size, folder) as empty, started([PROGRAM], size, folder) as ours:
        empty.expect("eady")
        ours.expect("PASS")
        ours.send("\x1b[B" * 4)

        def answer(terminal, key, pattern):
            terminal.drain(0.2)
            terminal.send(key)
            return seconds_until(terminal, pattern)

        rounds, stop_edge = [], 2000
        for _ in range(25):
            # Shift+Up in the stop edge field: every press is a spec not seen before.
            stop_edge = next_round_value(stop_edge, 1)
            echo, plotted = answer(empty, "Q", b"Q"), answer(ours, "\x1b[1;2A", BRAILLE)
            ours.drain(0.2)
            designing = seconds(lambda edge=stop_edge: before_plot(EXAMPLE | {"stopband": edge}))
            rounds.append((plotted - designing, echo))
    report(f"key to new plot less design, {size[0]}x{size[1]}", *np.median(rounds, axis=0), 8)


def app():
    with tempfile.TemporaryDirectory() as folder:
        first_paint(folder)
        for size in ((80, 24), (120, 40)):
            keystroke(size, folder)


if __name__ == "__main__":
    # As after an install, the programs run from compiled bytecode.
    compileall.compile_dir(Path(aftui.__file__).parent, quiet=1)
    parts = {
        "design": design,
        "unmet": unmeetable,
        "limits": limits_and_fit,
        "order": order,
        "yield": yields,
        "tradeoffs": trade_offs,
        "process": process,
        "app": app,
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
    sys.exit(bool(missed))
