"""Spending an order's spare, and choosing parts, for the boards that get built."""

import numpy as np
import pytest
import random_specs
import simulator
from helpers import LOWPASS, counted_afresh, design

import aftui
from aftui.response.approximation import least_order, order_step
from aftui.response.ideal_sections import ideal_response
from aftui.response.shapes import shapes_with_spare
from aftui.search import tuning

BANDS = {
    "lowpass": ("1k", "2.5k"),
    "highpass": ("2.5k", "1k"),
    "bandpass": ("800:1250", "400:2500"),
    "bandstop": ("400:2500", "800:1250"),
}


def fresh_yield(built):
    return counted_afresh(built.assessment, 4000).yield_percent


@pytest.mark.parametrize("kind", BANDS)
@pytest.mark.parametrize("response", ["butterworth", "chebyshev1", "chebyshev2", "elliptic"])
def test_every_shape_on_offer_meets_the_spec(kind, response):
    passband, stopband = BANDS[kind]
    spec = aftui.Spec(kind=kind, response=response, passband=passband, stopband=stopband, ripple=1)
    order = least_order(spec) + order_step(spec)
    shapes = [shape for shape, _ in shapes_with_spare(spec, order, tuning.QUICK_CENTRING.shares)]
    assert shapes
    for shape in shapes:
        ideal = ideal_response(spec, order, shape)
        passed, stopped = (
            np.concatenate([ideal.gain_db(np.geomspace(*band, 400)) for band in bands])
            for bands in (ideal.passbands, ideal.stopbands)
        )
        assert np.ptp(passed) <= 1 + 1e-6 and passed.max() - stopped.max() >= 40 - 1e-6


def test_each_step_of_centring_wins_boards(monkeypatch):
    options = LOWPASS | {"order": 6, "capacitor_tolerance": 2}
    quick, full = design(**options), design(**options, centring="full")
    monkeypatch.setattr("aftui.search.cascade.builder.centred_shapes", lambda *_: (None,))
    assert fresh_yield(design(**options)) + 3 < fresh_yield(quick) < fresh_yield(full)


def test_a_centred_band_pass_aims_high_as_detuning_mostly_loses_gain():
    options = {"kind": "bandpass", "passband": "950:1050", "stopband": "400:2500", "order": 2}
    built = design(**options, ripple=3, attenuation=10, centring="full")
    assert 0 < simulator.measure(built)[0] <= 0.2


@pytest.mark.parametrize("match", ["passband", "stopband"])
def test_a_limit_that_is_matched_is_not_centred(match):
    options = LOWPASS | {"order": 6, "match": match}
    quick, full = design(**options), design(**options, centring="full")
    assert full.board.ideal.sections == quick.board.ideal.sections


def test_a_tolerance_for_one_part_never_changes_the_parts_that_it_names():
    options = LOWPASS | {"centring": "full"}
    assert design(**options, tolerance={"C4": 1}).parts == design(**options).parts


@pytest.mark.parametrize("seed", range(8))
def test_a_centred_design_meets_its_spec_in_ngspice_and_opens_beside_the_same_curve(seed):
    built = design(**random_specs.everyday(seed) | {"centring": "full"})
    gain_db, ripple_db, attenuation_db = simulator.measure(built)
    assert built.meets_spec and abs(gain_db - built.spec.gain) <= 0.201
    assert ripple_db <= built.spec.ripple_db + 0.001
    assert attenuation_db >= built.spec.attenuation - 0.001
    aftui.save(built, "design.toml")
    again = aftui.load("design.toml")
    assert again.board.ideal.sections == built.board.ideal.sections
    assert again.spread.yield_percent == built.spread.yield_percent


@pytest.mark.parametrize("order", [24, 50])
def test_centring_never_aims_at_a_q_that_would_be_refused(order):
    options = {"response": "elliptic", "passband": "1k", "stopband": "3k", "attenuation": 20}
    built = design(**options, order=order)
    assert built.order == order and built.board.ideal.highest_q < 500
