"""Tell the scatter of a measurement from its features, and smooth the scatter away.

The scatter is read from how far each point lies from the curve through its neighbours (Gasser,
Sroka and Jennen-Steinmetz, Biometrika 73, 1986). A cubic spline is then given knots until what it
leaves looks like that scatter over runs of any length (the multiresolution test of Davies and
Kovac, Annals of Statistics 29, 2001). So it is stiff where the curve is plain and supple at a peak.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aftui.response.section import Array

_FEWEST_POINTS = 50  # a shorter list is a table, such as 31 third-octave bands, and is all meant
_MEDIAN_PER_RMS = 0.6745  # the median size of Gaussian noise
# Skipping every other point leaves noise as it is, but makes a smooth curve 2⁴ times as rough.
_SMOOTH_GROWTH = 2.5
_LOCAL_POINTS = 61  # enough to know the local scatter within about a fifth
_LOCAL_DOUBT = 1.3  # so only a local scatter this far above the overall one is believed
_CHANCE_SIGMAS = 4.3  # noise alone seldom passes this anywhere in 2,000 points
_MOST_KNOTS = 120  # far more detail than 16 poles can follow
_RIDGE = 1e-9  # keeps the equations solvable where knots are as dense as points


def smoothed(log_hz: Array, gain_db: Array, negligible_db: float) -> tuple[Array, float]:
    """The curve without its scatter, and the RMS taken away. A clean curve comes back as it is."""
    if len(log_hz) < _FEWEST_POINTS:
        return gain_db, 0.0
    roughness = _roughness(log_hz, gain_db)
    overall = float(np.median(roughness))
    coarse = float(np.median(_roughness(log_hz[::2], gain_db[::2])))
    if overall < negligible_db or coarse > _SMOOTH_GROWTH * overall:
        return gain_db, 0.0
    # Scatter grows where the signal is weak, as in a stopband.
    padded = np.pad(np.pad(roughness, 2, "edge"), _LOCAL_POINTS // 2, "reflect")
    local = np.median(sliding_window_view(padded, _LOCAL_POINTS), axis=1)
    scatter = np.maximum(overall, local / _LOCAL_DOUBT)
    spline = _stiffest_spline(log_hz, gain_db, scatter)
    # What the spline cannot reach, such as the tip of a notch, is a feature and stays.
    smooth = np.where(np.abs(gain_db - spline) > _CHANCE_SIGMAS * scatter, gain_db, spline)
    return smooth, float(np.sqrt(np.mean((gain_db - smooth) ** 2)))


def _roughness(log_hz: Array, gain_db: Array) -> Array:
    """Fourth divided differences, scaled so that for noise their median is its RMS."""
    runs = sliding_window_view(log_hz, 5)
    # The difference is Σ wᵢ·yᵢ with wᵢ = 1/Π(xᵢ − xⱼ), j ≠ i. Noise of σ gives it σ·|w|.
    weights = 1 / np.prod(runs[:, :, None] - runs[:, None, :] + np.eye(5), axis=2)
    differences = np.sum(weights * sliding_window_view(gain_db, 5), axis=1)
    return np.asarray(np.abs(differences) / np.linalg.norm(weights, axis=1) / _MEDIAN_PER_RMS)


def _stiffest_spline(log_hz: Array, gain_db: Array, scatter: Array) -> Array:
    knots = np.linspace(0, len(log_hz) - 1, 3).astype(int)  # as indices of points
    while True:
        basis = _cubic_b_splines(log_hz, log_hz[knots])
        weighted = basis / scatter[:, None]
        normal = weighted.T @ weighted
        normal += np.diag(_RIDGE * np.diag(normal) + _RIDGE)
        spline: Array = basis @ np.linalg.solve(normal, weighted.T @ (gain_db / scatter))
        misfit = np.maximum.reduceat(_misfit_sigmas((gain_db - spline) / scatter), knots[:-1])
        misfit[np.diff(knots) < 2] = 0  # no point inside to put a knot on
        if misfit.max() <= _CHANCE_SIGMAS or len(knots) >= _MOST_KNOTS:
            return spline
        # A bad span spoils its neighbours too, so only the worst are halved at a time.
        is_halved = misfit > max(_CHANCE_SIGMAS, misfit.max() / 2)
        knots = np.union1d(knots, ((knots[:-1] + knots[1:]) // 2)[is_halved])


def _misfit_sigmas(residual: Array) -> Array:
    """At each point, the largest |Σ residual|/√n of the runs of n = 1, 2, 4... points about it."""
    sums = np.concatenate([[0], np.cumsum(residual)])
    misfit = np.zeros(len(residual))
    for length in 2 ** np.arange(int(np.log2(len(residual)))):
        sigmas = np.abs(sums[length:] - sums[:-length]) / np.sqrt(length)
        middles = slice(length // 2, length // 2 + len(sigmas))
        misfit[middles] = np.maximum(misfit[middles], sigmas)
    return misfit


def _cubic_b_splines(log_hz: Array, knots: Array) -> Array:
    """One column for each B-spline, by the recurrence of Cox and de Boor."""
    span = np.minimum(np.searchsorted(knots, log_hz, "right") - 1, len(knots) - 2)
    padded = np.pad(knots, 3, "edge")
    values = np.ones((len(log_hz), 1))
    for degree in (1, 2, 3):
        ends = span[:, None] + 4 + np.arange(degree)
        rise = (log_hz[:, None] - padded[ends - degree]) / (padded[ends] - padded[ends - degree])
        raised = np.zeros((len(log_hz), degree + 1))
        raised[:, :-1] = values * (1 - rise)
        raised[:, 1:] += values * rise
        values = raised
    basis = np.zeros((len(log_hz), len(knots) + 2))
    np.put_along_axis(basis, span[:, None] + np.arange(4), values, axis=1)
    return basis
