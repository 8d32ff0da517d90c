"""The curve that `target` or `flatten` asks for, and the roots that are fitted to it."""

import math
from functools import lru_cache

import numpy as np

from aftui.errors import SpecError
from aftui.response.fit import Fit, Target, fit, target_from
from aftui.response.fit.allpass import allpass_poles, missing_phase
from aftui.response.prototypes import Roots
from aftui.response.section import Array, Section
from aftui.spec.codecs import HIGHEST_HZ, LOWEST_HZ
from aftui.spec.curve_file import CurveFile, Point
from aftui.spec.model import Spec
from aftui.spec.quantities import format_quantity

_NULL_DB = 60.0  # a point this far below both its neighbours is the very bottom of a notch
# A gain that is fitted to a few tenths of a dB leaves the phase this far open.
PHASE_DOUBT_DEGREES = 10.0
_MOST_DB = 200.0  # either way; no circuit follows more
_ROUNDING = 1.001  # a file may end a hair short of the round frequency that it was swept to


def band_of(spec: Spec) -> tuple[float, float]:
    """Over which the curve is followed."""
    points = _file_of(spec).points
    first, last = max(points[0][0], LOWEST_HZ), min(points[-1][0], HIGHEST_HZ)
    for name in ("min_frequency", "max_frequency", "gain_at"):
        if (hertz := getattr(spec, name)) and not first / _ROUNDING <= hertz <= last * _ROUNDING:
            span = " to ".join(format_quantity(end, "Hz") for end in (first, last))
            raise SpecError(name, f"lies outside the curve, which runs from {span}; move it")
    low, high = max(spec.min_frequency or first, first), min(spec.max_frequency or last, last)
    if low >= high:
        field = "min_frequency" if spec.min_frequency else "max_frequency"
        raise SpecError(field, "leaves nothing of the curve to follow; widen the range")
    return low, high


def level_hz(spec: Spec) -> float:
    """Where the gain is set, or read."""
    return spec.gain_at or math.sqrt(math.prod(band_of(spec)))


def target_of(spec: Spec) -> Target:
    shape = _shape_of(spec)
    offset_db = spec.gain
    if spec.gain_at or spec.flatten:
        low, high = band_of(spec)
        hertz = level_hz(spec)
        whole = (
            shape if low <= hertz <= high else _shape_of(spec, (min(low, hertz), max(high, hertz)))
        )
        offset_db -= float(gain_db_of(whole, np.array([hertz]))[0])
    return shape._replace(gain_db=shape.gain_db + offset_db)


def gain_db_of(target: Target, frequencies_hz: Array) -> Array:
    """Between two points it is a straight line on a logarithmic axis."""
    logs = np.log(target.frequencies_hz)
    return np.asarray(np.interp(np.log(frequencies_hz), logs, target.gain_db))


def fitted_roots(spec: Spec) -> Roots:
    """For the gain; and with an all-pass, where the file has a phase that asks for one."""
    roots = _fitted(_file_of(spec), band_of(spec), bool(spec.flatten), spec.gain_tolerance).roots
    target = _shape_of(spec)
    if target.phase_degrees is None:
        return roots
    made = np.unwrap(
        np.angle(Section(tuple(roots.poles), tuple(roots.zeros)).response(target.frequencies_hz))
    )
    missing = missing_phase(target.phase_degrees, np.degrees(made))
    poles = allpass_poles(
        target.frequencies_hz, missing, max(spec.phase_tolerance, PHASE_DOUBT_DEGREES)
    )
    return Roots(np.append(roots.zeros, -poles), np.append(roots.poles, poles))


def _file_of(spec: Spec) -> CurveFile:
    if not isinstance(spec.curve_file, CurveFile):
        raise SpecError("flatten" if spec.flatten else "target", "has not been read yet")
    return spec.curve_file


def _shape_of(spec: Spec, band_hz: tuple[float, float] | None = None) -> Target:
    band_hz = band_hz or band_of(spec)
    return _shaped(_file_of(spec), band_hz, bool(spec.flatten), spec.gain_tolerance)


@lru_cache(maxsize=16)
def _shaped(file: CurveFile, band_hz: tuple[float, float], inverts: bool, within: float) -> Target:
    points = _without_nulls(file.points)
    for hertz, gain_db, _ in points:
        if band_hz[0] <= hertz <= band_hz[1] and abs(gain_db) > _MOST_DB:
            raise SpecError(
                "flatten" if inverts else "target",
                f"has {gain_db:.4g} dB at {format_quantity(hertz, 'Hz')}, past the limit of "
                f"{_MOST_DB:g} dB; check its columns, or narrow the range with max-frequency",
            )
    return target_from(points, band_hz, inverts, within)


@lru_cache(maxsize=16)
def _fitted(file: CurveFile, band_hz: tuple[float, float], inverts: bool, within: float) -> Fit:
    return fit(_shaped(file, band_hz, inverts, within), within)


def _without_nulls(points: tuple[Point, ...]) -> tuple[Point, ...]:
    inner = zip(points, points[1:], points[2:], strict=False)
    kept = (own for before, own, after in inner if min(before[1], after[1]) - own[1] < _NULL_DB)
    return (points[0], *kept, points[-1])
