"""Gives the same filter, or the nearest, in another way: what a change of Given by does."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aftui.errors import AftuiError, SpecError
from aftui.response.approximation import least_order
from aftui.response.ideal import IdealResponse
from aftui.response.ideal_sections import ideal_response
from aftui.response.own import OwnResponse
from aftui.response.section import Section
from aftui.result.design import Design
from aftui.spec import lists
from aftui.spec.options import BAND_KINDS, OPTIONS, situation
from aftui.spec.sections import GivenSection
from aftui.spec.unchecked import HALF_POWER_DB
from aftui.tui.given_by import SHAPE_FIELDS, SHAPED_BY_ATTENUATION, way_of
from aftui.tui.state import State

# What stands in where there is nothing to convert.
_USUAL_EDGE_HZ, _USUAL_ORDER, _USUAL_Q = 1000.0, 2, 0.707
_USUAL_CURVE_FILE = "curve.csv"
_STOP_RATIO = 2  # a new stop edge lies an octave from the pass edge
_DIGITS = 6  # enough for the converted filter to lie on the old one
_EDGE_POINTS, _EDGE_DIGITS = 50_000, 4  # over four decades, the points lie 0.02% apart
_SECTION_TYPES = ("lowpass", "highpass", "bandpass", "notch", "allpass")


class _Band(NamedTuple):
    kind: str
    passing: tuple[float, ...]
    stopping: tuple[float, ...] = ()


def converted(state: State, way: str, design: Design | None) -> State:
    """`design` is the one for this very state, if that is ready."""
    if way == way_of(state.texts):
        return state
    curve = _curve_of(state, design)
    band = _band_of(state, curve)
    if way == "sections":
        changes = {"section": _sections_text(band, curve, state.value("gain"))}
        changes |= _limits_on_sections(state, band, curve)
    elif way == "curve":
        changes = {"target": _USUAL_CURVE_FILE, "response": "butterworth"}
    elif way == "roots":
        changes = _roots_texts(band, curve) | {"response": "custom", "kind": band.kind}
    else:
        order = len(curve.roots.poles) if curve else state.value("order")
        changes = _classic_texts(state, way, band, order or _USUAL_ORDER)
    if curve and way_of(state.texts) == "sections":
        changes["gain"] = _gain_text(curve, band)  # the sections had gains of their own
    cleared = dict.fromkeys(SHAPE_FIELDS | {"transition", "match"}, "")
    return replace(state.edited(**cleared | changes), typed_bands={})


def _limits_on_sections(state: State, band: _Band, curve: IdealResponse | None) -> dict[str, str]:
    """A spec with a stopband keeps its edges, which then judge the chain as a whole."""
    if not (curve and band.stopping):
        return {"kind": ""}
    texts = {"stopband": _hertz(band.stopping), "attenuation": state.texts.get("attenuation", "")}
    if curve.spec.pass_edges:
        ripple = state.texts.get("ripple") or f"{curve.spec.ripple_db:.5g} dB"
        texts |= {"passband": _hertz(band.passing), "ripple": ripple}
    return texts


def _curve_of(state: State, design: Design | None) -> IdealResponse | None:
    """Keys may come faster than designs, so without one the curve comes from the spec."""
    if design:
        return design.board.own if design.is_as_found else design.board.ideal
    with suppress(AftuiError):
        spec = state.spec()
        if spec.has_own_order:
            return ideal_response(spec, None)
        if spec.asks_for_a_filter and spec.response != "auto" and not spec.is_placed_by_limits:
            return ideal_response(spec, spec.order or least_order(spec))
    return None


def _band_of(state: State, curve: IdealResponse | None) -> _Band:
    """The edges as they were asked for; without any, the curve's half-power frequencies."""
    kind = state.value("kind")
    passing, stopping = state.value("passband") or (), state.value("stopband") or ()
    with suppress(SpecError):
        spec = state.spec()
        passing, stopping = spec.pass_edges, spec.stop_edges
    if curve and stopping and not passing:
        passing = curve.pass_edges
    elif curve and not passing:
        own = OwnResponse(curve.spec, curve.sections, None)
        kind, passing = own.kind, _half_power_hz(own)
    if kind not in OPTIONS["kind"].codec.choices:
        kind = "lowpass"
    count = 2 if kind in BAND_KINDS else 1
    if len(passing) != count:
        return _Band(kind, (_USUAL_EDGE_HZ, 2 * _USUAL_EDGE_HZ)[:count])
    return _Band(kind, passing, stopping if len(stopping) == count else ())


def _half_power_hz(curve: IdealResponse) -> tuple[float, ...]:
    frequencies = np.geomspace(*curve.span, _EDGE_POINTS)
    gains = curve.gain_db(frequencies)
    crossings = np.flatnonzero(np.diff(gains > gains.max() - HALF_POWER_DB))
    return tuple(float(f"{hertz:.{_EDGE_DIGITS}g}") for hertz in frequencies[crossings])


def _gain_text(curve: IdealResponse, band: _Band) -> str:
    """The curve's gain where a filter of this kind has its gain read."""
    low, high = curve.span
    hertz = {"highpass": high, "bandpass": _centre_and_q(band)[0]}.get(band.kind, low)
    gain_db = round(float(curve.gain_db(np.array([hertz]))[0]), 1)
    return f"{gain_db:g} dB" if gain_db else ""


def _classic_texts(state: State, way: str, band: _Band, order: int) -> dict[str, str]:
    response = state.value("response")
    texts = {"kind": band.kind, "ripple": state.texts.get("ripple", "")}
    now = situation(state.texts)
    if now.custom or now.fixed or now.by_sections:
        texts["response"] = response = "butterworth"
    if way in ("edges", "stopband") or response in SHAPED_BY_ATTENUATION:
        texts["attenuation"] = state.texts.get("attenuation", "")
    if way in ("edges", "stopband"):
        texts["stopband"] = _hertz(band.stopping or _usual_stop_edges(band))
    if way in ("edges", "order"):
        texts["passband"] = _hertz(band.passing)
    if way == "centre":
        centre, q = _centre_and_q(band)
        texts |= {"center": _hertz([centre]), "q": f"{q:.{_DIGITS}g}"}
        if band.kind not in BAND_KINDS:
            texts["kind"], order = "bandpass", _USUAL_ORDER
    if way != "edges":
        must_be_even = texts["kind"] in BAND_KINDS or response == "linkwitz-riley"
        texts["order"] = str(order + order % 2 if must_be_even else order)
    return texts


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _hertz(edges: Iterable[float]) -> str:
    return OPTIONS["passband"].codec.format([_rounded(edge) for edge in edges])


def _centre_and_q(band: _Band) -> tuple[float, float]:
    if band.kind not in BAND_KINDS:
        return band.passing[0], _USUAL_Q
    low, high = band.passing
    centre = math.sqrt(low * high)
    return centre, centre / (high - low)


def _usual_stop_edges(band: _Band) -> tuple[float, ...]:
    if band.kind == "lowpass":
        return (band.passing[0] * _STOP_RATIO,)
    if band.kind == "highpass":
        return (band.passing[0] / _STOP_RATIO,)
    # For a band it is the width that doubles or halves: high − low = width, high·low = centre².
    centre, q = _centre_and_q(band)
    width = centre / q * (_STOP_RATIO if band.kind == "bandpass" else 1 / _STOP_RATIO)
    high = math.hypot(width / 2, centre) + width / 2
    return high - width, high


def _sections_text(band: _Band, curve: IdealResponse | None, gain_db: float) -> str:
    """The curve's own sections; one plain section if any of them, a shelf say, cannot be typed."""
    if curve and curve.sections and all(each.type in _SECTION_TYPES for each in curve.sections):
        first, *rest = curve.sections
        # The field Gain stays, and is added to the first section.
        sections = [first.scaled(10 ** (-gain_db / 20)), *rest]
        return "; ".join(str(_as_given(section)) for section in sections)
    centre, q = _centre_and_q(band)
    kind = "notch" if band.kind == "bandstop" else band.kind
    return str(GivenSection(kind, _rounded(centre), _rounded(q)))


def _as_given(section: Section) -> GivenSection:
    zero_hz = section.zero_hz if section.type == "notch" else None
    return GivenSection(
        section.type,
        _rounded(section.f0_hz),
        section.q and _rounded(section.q),
        round(20 * math.log10(section.gain), 3),
        zero_hz and _rounded(zero_hz),
    )


def _roots_texts(band: _Band, curve: IdealResponse | None) -> dict[str, str]:
    if curve is None or not len(curve.roots.poles):
        return {"poles": f"{-_rounded(band.passing[0]):g}Hz"}

    def text(roots: Iterable[complex]) -> str:
        upper = [complex(root) for root in roots if root.imag >= 0]
        return " ".join(lists.format_root(root, _DIGITS) for root in upper)

    return {"poles": text(curve.roots.poles), "zeros": text(curve.roots.zeros)}
