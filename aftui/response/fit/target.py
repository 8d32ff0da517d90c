"""From a file's points to the curve that the filter is to follow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aftui.response.fit.smoothing import smoothed
from aftui.response.section import Array

_NEGLIGIBLE_SCATTER = 0.02  # of the tolerance; even its peaks use less than a tenth of it
_SAME_FREQUENCY = 1e-9  # a point this near an end of the range, relatively, is that end
# A dip moves with the microphone or the load, and a boost that fills it costs headroom.
_MOST_ABOVE_TREND_DB = 12.0
_MOST_ABOVE_MEDIAN_DB = 30.0
_KNEE_DB = 3.0  # the bound sets in over this much on either side, as a corner would cost poles
_TREND_OCTAVES = 2  # a running median this wide passes over dips up to an octave wide
_TREND_POINTS_PER_OCTAVE = 24
# One turn, and room for scatter. A wider phase is unwrapped already, and may take large steps.
_WRAPPED_DEGREES = 400


class Target(NamedTuple):
    """A curve of straight lines between points, on a logarithmic axis of frequency."""

    frequencies_hz: Array  # rising; the first and last are exactly the ends of the range
    gain_db: Array
    phase_degrees: Array | None  # unwrapped; None asks for minimum phase
    noise_db: float  # the RMS scatter that was smoothed away
    dips_hz: tuple[tuple[float, float], ...]  # the bands where the boost was bounded


def target_from(
    points: Sequence[tuple[float, float, float | None]],
    band_hz: tuple[float, float],
    inverts: bool,
    tolerance_db: float,
) -> Target:
    """The curve through points of (hertz, dB, degrees) within a band, or else its inverse."""
    measured_hz = np.array([point[0] for point in points], dtype=float)
    measured_db = np.array([point[1] for point in points], dtype=float)
    low, high = band_hz
    is_inside = (measured_hz > low * (1 + _SAME_FREQUENCY)) & (
        measured_hz < high * (1 - _SAME_FREQUENCY)
    )
    hertz = np.concatenate([[low], measured_hz[is_inside], [high]])
    log_hz, measured_log_hz = np.log(hertz), np.log(measured_hz)
    smooth_db, noise_db = smoothed(measured_log_hz, measured_db, _NEGLIGIBLE_SCATTER * tolerance_db)
    gain_db = np.interp(log_hz, measured_log_hz, smooth_db)
    if inverts:
        # The inverse of any excess phase would be unstable, so the phase is left out.
        ceiling_db = _ceiling_db(log_hz, -gain_db)
        dips_hz = _bands(hertz, -gain_db > ceiling_db - _KNEE_DB)
        return Target(hertz, _bounded(-gain_db, ceiling_db), None, noise_db, dips_hz)
    if any(point[2] is None for point in points):
        return Target(hertz, gain_db, None, noise_db, ())
    degrees = np.array([point[2] for point in points], dtype=float)
    if np.ptp(degrees) <= _WRAPPED_DEGREES:
        degrees = np.unwrap(degrees, period=360)
    return Target(hertz, gain_db, np.interp(log_hz, measured_log_hz, degrees), noise_db, ())


def _ceiling_db(log_hz: Array, boost_db: Array) -> Array:
    """The most boost allowed at each point."""
    octaves = (log_hz[-1] - log_hz[0]) / np.log(2)
    even_log_hz = np.linspace(log_hz[0], log_hz[-1], int(octaves * _TREND_POINTS_PER_OCTAVE) + 2)
    even_db = np.interp(even_log_hz, log_hz, boost_db)
    reach = _TREND_OCTAVES * _TREND_POINTS_PER_OCTAVE // 2
    # With the ends held level, the running median of a steady slope is that slope: it is no dip.
    windows = sliding_window_view(np.pad(even_db, reach, "edge"), 2 * reach + 1)
    trend_db = np.interp(log_hz, even_log_hz, np.median(windows, axis=1))
    highest_db = np.median(even_db) + _MOST_ABOVE_MEDIAN_DB
    return np.asarray(np.minimum(trend_db + _MOST_ABOVE_TREND_DB, highest_db))


def _bounded(boost_db: Array, ceiling_db: Array) -> Array:
    """The lower of the two, with a parabola that meets both at a tangent in place of the corner."""
    into_knee_db = np.maximum(_KNEE_DB - np.abs(boost_db - ceiling_db), 0)
    return np.asarray(np.minimum(boost_db, ceiling_db) - into_knee_db**2 / (4 * _KNEE_DB))


def _bands(hertz: Array, is_bounded: Array) -> tuple[tuple[float, float], ...]:
    """Each run of bounded points, from the point before it to the point after it."""
    changes = np.flatnonzero(np.diff(is_bounded, prepend=False, append=False))
    return tuple(
        (float(hertz[max(first - 1, 0)]), float(hertz[min(after, len(hertz) - 1)]))
        for first, after in changes.reshape(-1, 2)
    )
