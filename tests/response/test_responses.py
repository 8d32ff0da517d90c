"""The ideal responses, against published tables, closed forms and scipy's order formulas."""

import math

import numpy as np
import pytest
import random_specs
from helpers import EXACT, LOWPASS, design, refusal
from random_specs import CLASSIC, KINDS
from scipy import signal

from aftui import Spec
from aftui.response.approximation import least_order
from aftui.response.ideal_sections import ideal_sections
from aftui.response.prototypes import log_discrimination, log_epsilon, prototype, stop_edge_for
from aftui.response.section import cascade_db


def ideal_db(spec, order, frequencies):
    return cascade_db(ideal_sections(spec, order), np.array(frequencies, float))


@pytest.mark.parametrize(
    ("response", "ripple", "order", "table"),
    [
        ("bessel", None, 2, [(1.2720, 0.5774)]),
        ("bessel", None, 4, [(1.4302, 0.5219), (1.6034, 0.8055)]),
        ("chebyshev1", 1, 4, [(0.5286, 0.7845), (0.9932, 3.5590)]),
        ("chebyshev1", 3, 2, [(0.8414, 1.3047)]),
        ("chebyshev1", 3, 5, [(0.1775, 0), (0.6140, 2.1375), (0.9675, 8.8178)]),
        ("legendre", None, 4, [(0.6563, 0.5970), (0.9735, 2.1008)]),
    ],
)
@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
def test_published_sections(kind, response, ripple, order, table):
    spec = Spec(kind=kind, response=response, ripple=ripple, passband=1000, order=order)
    power = 1 if kind == "lowpass" else -1
    found = [((s.f0_hz / 1000) ** power, s.q or 0) for s in ideal_sections(spec, order)]
    assert np.array(found) == pytest.approx(np.array(table), abs=1e-4)


def test_band_stop_sections_of_a_second_order_butterworth():
    sections = ideal_sections(Spec(kind="bandstop", center=1, q=2, order=4), 4)
    assert sorted(s.f0_hz**2 for s in sections) == pytest.approx([1 / 1.429, 1.429], abs=1e-3)


@pytest.mark.parametrize(
    ("response", "order"),
    [("butterworth", 3), ("chebyshev1", 3), ("chebyshev2", 3), ("elliptic", 2)],
)
def test_published_orders(response, order):
    spec = Spec(response=response, passband="1k", stopband="50k", ripple=0.5, attenuation=65)
    assert least_order(spec) == order


def test_least_order_agrees_with_scipy():
    formulas = dict(
        zip(
            CLASSIC,
            [signal.buttord, signal.cheb1ord, signal.cheb2ord, signal.ellipord],
            strict=False,
        )
    )
    for seed in range(160):
        options = random_specs.everyday(seed)
        options["stopband"][-1] *= 1.07  # so that band edges are not symmetric
        spec = Spec(**options)
        edges = (np.squeeze(edges) for edges in (spec.pass_edges, spec.stop_edges))
        poles, _ = formulas[spec.response](*edges, spec.ripple, spec.attenuation, analog=True)
        assert least_order(spec) == poles * len(spec.pass_edges), options


@pytest.mark.parametrize("response", CLASSIC)
def test_the_pass_edge_means_the_same_at_every_order(response):
    for order in range(1, 51):
        # An elliptic filter of high order needs a deep stopband, or its Q has no bound.
        attenuation = 300 if order > 12 else 60
        spec = Spec(response=response, passband=1, order=order, ripple=1, attenuation=attenuation)
        gains = ideal_db(spec, order, np.sin(np.linspace(1e-4, math.pi / 2, 3000)))
        assert (np.ptp(gains), gains.max() - gains[-1]) == pytest.approx((1, 1), abs=2e-3), order


def test_order_50_against_closed_forms():
    frequencies = np.geomspace(0.1, 3, 200)
    flat = ideal_db(Spec(passband=1, order=50), 50, frequencies)
    assert flat == pytest.approx(-10 * np.log10(1 + frequencies**100), abs=1e-6)
    spec = Spec(response="chebyshev1", passband=1, order=50, ripple=0.1)
    chebyshev = np.cosh(50 * np.arccosh(frequencies + 0j)).real
    expected = 0.1 - 10 * np.log10(1 + (10**0.01 - 1) * chebyshev**2)
    # The gain is set a hundredth of the way to the edge, which at this order is not quite DC.
    assert np.ptp(ideal_db(spec, 50, frequencies) - expected) < 1e-6


@pytest.mark.parametrize("order", [3, 8, 13, 14, 31, 50])
def test_legendre_never_rises_and_is_steeper_than_butterworth(order):
    frequencies = np.linspace(0.001, 1.1, 2000)
    gains = ideal_db(Spec(response="legendre", passband=1, order=order), order, frequencies)
    assert np.diff(gains).max() < 1e-9
    assert gains[-1] < -10 * math.log10(1 + 1.1 ** (2 * order))


@pytest.mark.parametrize("response", ["bessel", "legendre"])
def test_a_searched_order_is_the_least(response):
    spec = Spec(response=response, passband=1, stopband=4, attenuation=35)
    order = least_order(spec)
    reached = [-ideal_db(spec.but(stopband=None, order=n), n, [4])[0] for n in (order - 1, order)]
    assert reached[0] < 35 <= reached[1]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("response", CLASSIC)
def test_match_decides_where_the_spare_goes(response, kind):
    options = (
        random_specs.edges(kind, 1000, 5.3) | {"response": response, "attenuation": 33} | EXACT
    )
    verdicts = {
        m: design(**options, ripple=2.5, match=m).assessment.verdict
        for m in ("balanced", "passband", "stopband")
    }
    assert verdicts["passband"].ripple_db == pytest.approx(2.5, abs=2e-3)
    assert verdicts["stopband"].attenuation_db == pytest.approx(33, abs=2e-3)
    assert verdicts["balanced"].ripple_db < 2.49 and verdicts["balanced"].attenuation_db > 33.01
    assert all(verdict.passes for verdict in verdicts.values())


@pytest.mark.parametrize("seed", range(32))
def test_no_stage_peaks_above_the_output_and_q_rises(seed):
    built = design(**random_specs.everyday(seed), **EXACT)
    frequencies = np.geomspace(*built.board.ideal.span, 20_000)
    peaks = np.cumsum(
        20 * np.log10(np.abs(built.assessment.circuit.stage_responses(2j * np.pi * frequencies))),
        axis=0,
    ).max(axis=1)
    assert peaks.max() <= peaks[-1] + 0.1
    qualities = [round(section.q or 0, 6) for section in built.board.ideal.sections]
    assert qualities == sorted(qualities)


def test_the_sharpest_pole_gets_the_nearest_zero():
    sections = design(**LOWPASS | {"response": "elliptic", "order": 8}).board.ideal.sections
    zeros = [section.zero_hz for section in sections]
    assert zeros == sorted(zeros, reverse=True)


def test_an_even_chebyshev_has_its_gain_at_dc_and_ripples_upward():
    verdict = design(
        response="chebyshev1", passband="1k", order=4, gain=6, **EXACT
    ).assessment.verdict
    assert (verdict.gain_db, verdict.peak_db) == pytest.approx((6, 7), abs=0.01)


def test_a_q_that_no_circuit_holds_is_refused():
    assert "Q above a million" in refusal(response="elliptic", passband="1k", order=50)


@pytest.mark.parametrize("order", [1, 2, 5, 12, 49])
def test_the_closed_forms_against_scipy(order):
    def assert_same(ours, theirs):
        assert np.sort_complex(ours) == pytest.approx(np.sort_complex(theirs), rel=1e-10)

    assert_same(
        prototype("butterworth", order, 10 * np.log10(2), 40).poles, signal.buttap(order)[1]
    )
    assert_same(prototype("chebyshev1", order, 0.5, 40).poles, signal.cheb1ap(order, 0.5)[1])
    wanted = log_epsilon(60) - log_epsilon(1)
    stop_edge = stop_edge_for("chebyshev2", order, wanted, 1e6)
    assert log_discrimination("chebyshev2", order, stop_edge) == pytest.approx(wanted)
    zeros, poles = prototype("chebyshev2", order, 1, 60).scaled(1 / stop_edge)
    assert_same(zeros, signal.cheb2ap(order, 60)[0])
    assert_same(poles, signal.cheb2ap(order, 60)[1])
