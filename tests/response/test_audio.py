"""Crossovers, the fixed curves, the judged range, and curves of real poles and zeros."""

import math
import pickle

import numpy as np
import pytest
import simulator
from driver import running
from helpers import EXACT, circuits, command, design, refusal, report
from scipy import signal

import aftui
from aftui.views import plots

# In dB against 1 kHz, from the published tables. Those of IEC 61672-1 are rounded to 0.1 dB, and
# hold at the exact frequencies 10^(n/10) that their nominal ones stand for.
RIAA = {20: 19.27, 50: 16.95, 100: 13.09, 500: 2.65, 1e3: 0, 2e3: -2.59, 1e4: -13.73, 2e4: -19.62}
BANDS = [10 ** (n / 10) for n in (13, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 43)]
A = [-50.5, -39.4, -26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1, -6.6, -9.3]
C = [-6.2, -3.0, -0.8, -0.2, 0, 0, 0, -0.2, -0.8, -3.0, -8.5, -11.2]
TABLES = {
    "riaa": RIAA,
    "a-weighting": dict(zip(BANDS, A, strict=True)),
    "c-weighting": dict(zip(BANDS, C, strict=True)),
}
AS_ROOTS = {"zeros": "318us", "poles": "3180us 75us", "gain_at": "1k"}
AUDIO_BAND = {"min_frequency": 20, "max_frequency": "20k"}
PHONO = {"gain": 40, "opamp": "NE5532", "noise_band": "20:20k"}


def simulated(built, frequencies):
    return simulator.response(aftui.export(built, "spice"), frequencies)


@pytest.mark.parametrize(("name", "opamps"), [("riaa", 2), ("a-weighting", 3), ("c-weighting", 2)])
def test_a_fixed_curve_follows_its_table(name, opamps):
    built = design(response=name, gain=6, opamp="OPA2134")
    frequencies, table = np.array([*TABLES[name]]), np.array([*TABLES[name].values()])
    rounding_db = 0.006 if name == "riaa" else 0.051
    assert built.board.ideal.gain_db(frequencies) == pytest.approx(table + 6, abs=rounding_db)
    gains = simulator.decibels(simulated(built, frequencies))
    assert gains == pytest.approx(table + 6, abs=0.2)
    assert built.meets_spec and built.board.opamp_count == opamps
    assert built.board.ideal.tracked_bands == [(20, 20e3)]
    assert plots.whole_window(built.board) == (20, 20e3)


@pytest.mark.parametrize("curve", [{"response": "riaa"}, AS_ROOTS, AS_ROOTS | AUDIO_BAND])
def test_a_phono_stage_is_quiet_however_its_curve_is_given(curve):
    built = design(**curve, **PHONO)
    assert built.meets_spec and built.board.opamp_count <= 2
    gains = simulator.decibels(simulated(built, RIAA))
    assert gains == pytest.approx(np.array([*RIAA.values()]) + 40, abs=0.2)
    commands = ["noise v(out) V1 dec 200 20 20k", "setplot noise1", "wrdata result onoise_spectrum"]
    hertz, density = simulator.run(aftui.export(built, "spice"), commands).T[:2]
    noise_v = math.sqrt(np.sum(np.diff(hertz) * (density[1:] ** 2 + density[:-1] ** 2) / 2))
    figures = report(**curve, **PHONO)
    assert figures["noise_vrms"] == pytest.approx(noise_v, rel=0.02)
    assert noise_v < 100e-6 and figures["offset_v"] < 1


@pytest.mark.parametrize(
    "more",
    [{"gain": 60}, {"opamp": "TL072"}, {"coupling": "ac"}, {"power": "single", "supply": 12}],
)
def test_the_offset_leaves_a_phono_stage_working(more):
    built = design(response="riaa", **PHONO | more)
    assert built.meets_spec and circuits(built)[-1] == "rc-lowpass-coupled"
    assert built.order == 2
    assert built.board.stage_sections[-1].f0_hz == pytest.approx(2122, rel=0.03)


def test_one_opamp_builds_riaa_only_if_the_capacitors_and_the_opamp_allow():
    assert circuits(design(response="riaa", gain=40)) == ["non-inverting-two-lags"]
    for hindrance in ({"capacitors": "E6"}, {"gbw": "5M"}):
        built = design(response="riaa", gain=40, **hindrance)
        assert built.meets_spec and built.board.opamp_count == 2


def test_a_rumble_filter_follows_the_gain_and_blocks_its_offset():
    roots = {"zeros": "0 318us", "poles": "7950us 3180us 75us", "gain_at": "1k"}
    built = design(**roots, **AUDIO_BAND, **PHONO)
    assert built.meets_spec and circuits(built) == ["non-inverting-lag-gain", "rc-bandpass-gain"]


@pytest.mark.parametrize("order", [2, 4, 6, 8])
def test_the_two_ways_of_a_crossover_add_up_flat(order):
    frequencies = np.array([200, 1e3, 2e3, 3e3, 2e4])
    crossover = {"response": "linkwitz-riley", "passband": "2k", "order": order, **EXACT}
    low, high = (design(kind=kind, **crossover) for kind in ("lowpass", "highpass"))
    _, half = signal.freqs(*signal.butter(order // 2, 2e3, analog=True), frequencies)
    lows, highs = simulated(low, frequencies), simulated(high, frequencies)
    assert lows == pytest.approx(half**2, abs=1e-3)
    needs_inverting = order in (2, 6)
    assert np.abs(lows - highs if needs_inverting else lows + highs) == pytest.approx(1, abs=2e-3)
    assert any("inverted" in warning for warning in low.warnings) == needs_inverting
    assert low.board.opamp_count == order // 2


@pytest.mark.parametrize(("attenuation", "order"), [(24, 2), (25, 4), (48, 4), (49, 6)])
def test_a_stopband_sets_a_crossovers_order_and_keeps_its_edge(attenuation, order):
    """Two octaves out the loss is 20·log10(1 + 4ⁿ): 24.6 dB for order 2, and 48.2 dB for 4."""
    built = design(response="linkwitz-riley", passband="1k", stopband="4k", attenuation=attenuation)
    assert built.order == order and built.meets_spec
    assert simulator.decibels(simulated(built, [1e3])) == pytest.approx(-6.02, abs=0.15)


def test_compare_lists_a_crossover_only_where_it_is_asked_for():
    flags = "--passband 1k --order 2"
    assert "Linkwitz" not in command(f"compare {flags}").stdout
    assert "Linkwitz" in command(f"compare {flags} --response linkwitz-riley").stdout
    assert command("compare --response riaa").exit_code == 2


@pytest.mark.parametrize("shape", [{"order": 2}, {"stopband": "5k"}])
@pytest.mark.parametrize("hertz", [700, 4000])
def test_the_gain_is_set_and_read_at_gain_at(shape, hertz):
    built = design(passband="1k", gain=-20, gain_at=hertz, **shape)
    there = simulator.decibels(simulated(built, [hertz]))[0]
    assert there == pytest.approx(-20, abs=0.2) and built.meets_spec
    assert built.assessment.verdict.gain_db == pytest.approx(there, abs=1e-3)


def test_both_ends_of_a_range_make_the_whole_curve_count():
    slow = {"passband": "1k", "order": 2, "opamp": "LM358", "max_frequency": "100k"}
    assert design(**slow).meets_spec
    assert not design(**slow, min_frequency=20).meets_spec


def test_min_frequency_shrinks_the_coupling_capacitors():
    def output_farads(**more):
        built = design(passband="1k", stopband="4k", coupling="ac", **more)
        assert built.meets_spec
        return [p.value for p in built.board.support_passives if p.letter == "C"][-1]

    assert output_farads(min_frequency=200) < output_farads() / 4


@pytest.mark.parametrize(
    ("text", "root"),
    [
        ("-2122Hz", -2122 * math.tau),
        ("-2.1 kHz", -2100 * math.tau),
        ("75 µs", -1 / 75e-6),
        ("3.18ms", -1 / 3.18e-3),
        ("-100 + 200jHz", (-100 + 200j) * math.tau),
        ("-1±2j kHz", (-1e3 + 2e3j) * math.tau),
    ],
)
def test_a_root_with_a_unit(text, root):
    spec = aftui.Spec(poles=text)
    assert spec.poles[0] == pytest.approx(root) and len(spec.poles) == (2 if root.imag else 1)
    assert aftui.Spec(**spec.texts()) == spec
    assert pickle.loads(pickle.dumps(spec)).texts() == spec.texts()


@pytest.mark.parametrize(
    "options", [{"response": "riaa", **PHONO}, {"zeros": "-500.5Hz", "poles": "3180us 75us"}]
)
def test_a_design_saves_and_reopens(options, tmp_path):
    built, path = design(**options), tmp_path / "phono.toml"
    aftui.save(built, path)
    again = aftui.load(path)
    assert (again.spec, again.parts, again.meets_spec) == (built.spec, built.parts, True)
    assert again.spec.texts() == built.spec.texts()


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ({"response": "riaa", "passband": "1k"}, "passband: does not apply"),
        ({"response": "riaa", "min_frequency": "30k"}, "min-frequency: is not below"),
        ({"response": "riaa", "topology": "ladder"}, "topology: ladder cannot"),
        ({"passband": "1k", "order": 2, "min_frequency": "2k"}, "min-frequency: is above"),
        ({"response": "lr", "passband": "1k", "order": 3}, "order: a Linkwitz-Riley"),
        ({"response": "lr", "passband": "1k:2k", "kind": "bs", "order": 4}, "kind: a Linkwitz"),
        ({"response": "lr", "passband": "1k:2k", "kind": "bp", "order": 6}, "order: a Linkwitz"),
        ({"passband": "1k", "order": 8, "gain_at": "100k"}, "gain-at: the curve is more than"),
        ({"poles": "-75us"}, "poles: '-75us' is no time constant"),
        ({"poles": "75us", "passband": "1k"}, "poles: with a passband"),
    ],
)
def test_refusals(options, start):
    assert refusal(**options).startswith(start)


async def test_choosing_a_fixed_curve_gives_a_design_and_hides_the_edges():
    async with running() as app:
        before = app.design.spec
        await app.fill(response="r")
        assert app.design.spec.response == "riaa" and "PASS" in app.screen
        assert not any(label in app.screen for label in ("Kind", "Pass edge", "Ripple"))
        await app.fill(response="c")
        assert app.design.spec == before
