"""Fitting poles and zeros to a curve, checked against closed forms."""

import math

import numpy as np
import pytest

from aftui.response.fit import fit, target_from

HERTZ = np.geomspace(20, 20e3, 2000)
S = 1j * HERTZ  # the curves are written in hertz
BAND = (20.0, 20e3)


def pair(hertz, q):
    return S**2 + S * hertz / q + hertz**2


def db(response):
    return 20 * np.log10(np.abs(response))


def target_of(gain_db, tolerance_db, degrees=None, inverts=False, hertz=HERTZ):
    degrees = [None] * len(hertz) if degrees is None else degrees
    points = tuple(zip(hertz, gain_db, degrees, strict=True))
    return target_from(points, (hertz[0], hertz[-1]), inverts, tolerance_db)


def gain_of(result, hertz):
    s = 1j * math.tau * hertz[:, None]
    zeros, poles = result.roots
    return db(result.scale * np.prod(s - zeros, axis=1) / np.prod(s - poles, axis=1))


def checked_fit(target, tolerance_db):
    result = fit(target, tolerance_db)
    zeros, poles = result.roots
    assert len(zeros) <= len(poles)
    assert np.all(poles.real < 0)
    for roots in result.roots:
        assert np.array_equal(np.sort(roots), np.sort(roots.conjugate()))
    error_db = gain_of(result, target.frequencies_hz) - target.gain_db
    assert np.abs(error_db).max() <= result.worst_db + 1e-6
    return result


LOW_PASS = 1e6 / pair(1e3, 0.707)
RIAA = (S + 500.5) / (S + 50.05) / (S + 2122)
# The curve, its poles, its zeros, and how many of those are at the origin.
EXACT = {
    "riaa": (RIAA, 2, 1, 0),
    "peak": (pair(1e3, 1) / pair(1e3, 4), 2, 2, 0),
    "shelf": ((S + 300) / (S + 100), 1, 1, 0),
    "chebyshev": (1 / pair(528.6, 0.7845) / pair(993.2, 3.559), 4, 0, 0),
    "high-pass": (S**3 / pair(500, 1) / (S + 500), 3, 3, 3),
    "sharp resonance": (S / pair(1e3, 80), 2, 1, 1),
    "notch": ((S**2 + 1e6) / pair(1e3, 2), 2, 2, 0),
}


@pytest.mark.parametrize("name", EXACT)
def test_an_exact_curve_comes_back_at_its_own_order(name):
    response, pole_count, zero_count, origin_count = EXACT[name]
    target = target_of(db(response), 0.05)
    assert target.noise_db == 0
    assert np.array_equal(target.gain_db, db(response))
    result = checked_fit(target, 0.05)
    zeros, poles = result.roots
    assert (len(poles), len(zeros), sum(zeros == 0)) == (pole_count, zero_count, origin_count)
    assert result.worst_db <= 0.04


def test_a_weighting_needs_no_more_than_its_six_poles():
    response = S**4 / (S + 20.6) ** 2 / (S + 107.7) / (S + 737.9) / (S + 12194) ** 2
    result = checked_fit(target_of(db(response), 0.05), 0.05)
    assert len(result.roots.poles) <= 6
    assert result.worst_db <= 0.04


def test_a_flat_curve_has_no_zero_to_cancel_its_pole():
    zeros, poles = checked_fit(target_of(np.zeros(len(HERTZ)), 0.1), 0.1).roots
    assert (len(poles), len(zeros)) == (1, 0)


def test_a_rising_curve_levels_off_soon_after_the_range():
    result = checked_fit(target_of(db(S**2), 0.5), 0.5)
    assert gain_of(result, np.geomspace(20e3, 1e8, 200)).max() <= db(20e3**2) + 12


def test_a_null_has_its_zeros_on_the_axis():
    zeros = checked_fit(target_of(db(EXACT["notch"][0]), 0.5), 0.5).roots.zeros
    assert list(zeros.real) == [0, 0]


def test_a_point_right_on_a_null_does_not_spoil_the_fit():
    hertz = np.geomspace(10, 1e4, 151)
    response = (1e6 - hertz**2) / (1e6 - hertz**2 + 500j * hertz)
    gain_db = db(np.abs(response) + 1e-15)
    zeros, poles = fit(target_of(gain_db, 0.5, hertz=hertz), 0.5).roots
    assert len(poles) == 2
    assert zeros == pytest.approx([1e3j * math.tau, -1e3j * math.tau], rel=1e-4)


def test_pink_noise_is_real_poles_and_zeros_in_turn():
    result = checked_fit(target_of(-10 * np.log10(BAND), 0.3, hertz=np.array(BAND)), 0.3)
    zeros, poles = result.roots
    assert len(poles) <= 4
    assert result.worst_db <= 0.24
    roots = sorted([*zeros, *poles], key=abs)
    assert all(root.imag == 0 and root.real < 0 for root in roots)
    assert roots[::2] == sorted(poles, key=abs)
    assert gain_of(result, np.array([0.0]))[0] <= gain_of(result, HERTZ).max() + 6


@pytest.mark.parametrize("seed", range(3))
def test_noise_does_not_raise_the_order(seed):
    noise_db = np.random.default_rng(seed).normal(0, 0.2, len(HERTZ))
    target = target_of(db(LOW_PASS) + noise_db, 0.5)
    assert target.noise_db == pytest.approx(0.2, rel=0.1)
    zeros, poles = checked_fit(target, 0.5).roots
    assert (len(poles), len(zeros)) == (2, 0)


def test_smoothing_keeps_a_narrow_peak():
    true_db = db(pair(1e3, 5) / pair(1e3, 20))
    target = target_of(true_db + np.random.default_rng(0).normal(0, 0.2, len(HERTZ)), 0.5)
    assert np.abs(target.gain_db - true_db).max() < 0.5


@pytest.mark.parametrize("side", [-1, 1])
def test_the_phase_picks_the_half_plane_despite_delay_and_inversion(side):
    response = -(S - side * 300) / (S + 2000) * np.exp(-math.tau * S * 2e-4)
    target = target_of(db(response), 0.1, np.angle(response, deg=True))
    assert checked_fit(target, 0.1).roots.zeros == pytest.approx([side * math.tau * 300], rel=0.01)


def test_flatten_bounds_a_dip_and_a_plain_target_keeps_it():
    dip_db = db(pair(1e3, 300) / pair(1e3, 5))
    target = target_of(dip_db, 1, inverts=True)
    ((low, high),) = target.dips_hz
    assert 900 < low < 1e3 < high < 1100
    assert 12 <= target.gain_db.max() < 13
    assert checked_fit(target, 1).worst_db <= 0.8
    assert target_of(dip_db, 1).dips_hz == ()


def test_flatten_bounds_a_roll_off():
    target = target_of(db(LOW_PASS), 1, inverts=True)
    assert target.gain_db.max() == pytest.approx(30 + np.median(-db(LOW_PASS)), abs=0.05)
    assert target.dips_hz[-1][1] == 20e3


def test_a_table_is_straight_lines_and_is_cut_to_the_band():
    points = ((10, 0, None), (100, 0, None), (1e3, 10, None), (1e5, -10, None))
    target = target_from(points, (20, 1e4), False, 0.5)
    assert list(target.frequencies_hz) == [20, 100, 1e3, 1e4]
    hertz = np.geomspace(20, 1e4, 500)
    lines_db = np.interp(np.log10(hertz), [1, 2, 3, 5], [0, 0, 10, -10])
    assert np.abs(gain_of(checked_fit(target, 0.5), hertz) - lines_db).max() <= 0.41
