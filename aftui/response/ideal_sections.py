"""The ideal sections of a spec at one order, in signal order and with the gain shared out."""

import math
from collections.abc import Sequence

import numpy as np

from aftui.errors import SpecError, quoted
from aftui.response.approximation import classic_roots
from aftui.response.custom import custom_roots
from aftui.response.edges import as_edge_orders, edge_sections
from aftui.response.given_sections import given_sections
from aftui.response.ideal import IdealResponse
from aftui.response.own_edges import own_pass_edges
from aftui.response.pairing import pair
from aftui.response.prototypes import Roots
from aftui.response.real_roots import in_pairs, with_gain_for_shelves
from aftui.response.section import Section, decibels
from aftui.response.targets import target_of
from aftui.spec.aim import Aim, Shape
from aftui.spec.model import Spec
from aftui.spec.sections import GivenSection

_HIGHEST_Q = 1e6  # past this, no circuit holds its Q, and the roots lose their last digits
_GAIN_LIMIT_DB = 200.0
_DEEPEST_GAIN_AT_DB = 80.0  # a gain read further down lies in a notch or a stopband by mistake
_COMFORTABLE_STEP_DB = 12.1  # the gain that one stage takes before the next is asked to help
_NEGLIGIBLE_PEAK_DB = 0.05  # a peak this small is not worth the resistors of a stage with gain
_FAR_RATIO = 1e6  # this far beyond the reference frequency stands for DC, or for infinity


def ideal_response(spec: Spec, order: int | None, shape: Shape | None = None) -> IdealResponse:
    """`order` and `shape` are for the classic responses; the others have their own."""
    return IdealResponse(spec, ideal_sections(spec, order, shape))


def aimed_response(spec: Spec, aim: Aim) -> IdealResponse:
    """For any spec, where the others here need one that names its response."""
    named = spec.with_response(aim.response)
    return IdealResponse(spec, ideal_sections(named, aim.order, aim.shape))


def ideal_sections(
    spec: Spec, order: int | None, shape: Shape | None = None
) -> tuple[Section, ...]:
    if spec.section:
        first, *rest = (section for given in spec.section for section in _sections_of(given))
        active, passive = _split_passive(spec, [first.scaled(10 ** (spec.gain / 20)), *rest])
        return (*active, *passive)
    sections = _unscaled_sections(spec, order, shape)
    unscaled = IdealResponse(spec, sections)
    _check_gain_at(unscaled)
    gain_db = _missing_gain_db(unscaled)
    active, passive = _split_passive(spec, sections)
    if not active:
        return (passive[0].scaled(10 ** (gain_db / 20)),)
    shared = with_gain_for_shelves(active, gain_db) or _share_gain(spec, active, gain_db)
    return (*shared, *passive)


def _unscaled_sections(spec: Spec, order: int | None, shape: Shape | None) -> list[Section]:
    if order and (each := as_edge_orders(spec, order)):
        return edge_sections(spec, each)
    roots = custom_roots(spec) if order is None else classic_roots(spec, order, shape)
    _check_quality(spec, roots)
    edges = spec.pass_edges or spec.anchor_edges
    if spec.finds_own_edge:
        edges = own_pass_edges(spec, pair(roots))
    sections = pair(roots, edges[1] / edges[0] if len(edges) == 2 else None)
    return in_pairs(sections) if _pairs_real_poles(spec) else sections


def _sections_of(given: GivenSection) -> Sequence[Section]:
    if not given.family:
        return given_sections(given)
    try:
        whole = Spec(
            kind=given.type,
            response=given.family,
            passband=given.edges_hz,
            order=given.order,
            ripple=given.ripple_db,
            attenuation=given.attenuation_db,
            gain=given.gain_db,
        )
        return ideal_sections(whole, whole.order)
    except SpecError as error:
        raise SpecError("section", f"in {quoted(str(given))}, {error}") from None


def _pairs_real_poles(spec: Spec) -> bool:
    """Not if the user has chosen a circuit for real poles, or one that cannot take two."""
    can_take_two = spec.topology in ("auto", "sallen-key", "mfb")
    return can_take_two and spec.first_order == "auto" and not spec.is_banded


def _check_gain_at(unscaled: IdealResponse) -> None:
    if not unscaled.spec.gain_at:
        return
    depth_db = unscaled.peak_db - unscaled.gain_db(np.array([unscaled.spec.gain_at]))[0]
    if depth_db > _DEEPEST_GAIN_AT_DB:
        raise SpecError(
            "gain_at",
            f"the curve is more than {_DEEPEST_GAIN_AT_DB:g} dB below its peak there; "
            "choose a frequency that the filter passes",
        )


def _check_quality(spec: Spec, roots: Roots) -> None:
    if not np.all(-2 * _HIGHEST_Q * roots.poles.real > np.abs(roots.poles)):
        field = "poles" if spec.poles else "denominator" if spec.denominator else "order"
        raise SpecError(
            field,
            "a section would need a Q above a million, which no circuit holds; "
            "lower the order, widen the band or raise the attenuation",
        )


def _split_passive(spec: Spec, sections: list[Section]) -> tuple[list[Section], list[Section]]:
    """A passive stage goes last, the one place where nothing loads it."""
    if spec.first_order == "passive":
        for index, section in reversed(list(enumerate(sections))):
            if section.order == 1 and section.type in ("lowpass", "highpass"):
                return sections[:index] + sections[index + 1 :], [section]
    return sections, []


def _missing_gain_db(unscaled: IdealResponse) -> float:
    """The gain to add to sections that each have a gain of 1."""
    spec, reference = unscaled.spec, unscaled.reference_hz
    if spec.curve_file:  # midway, so that the curve errs as far above its target as below
        target = target_of(spec)
        missing_db = target.gain_db - unscaled.gain_db(target.frequencies_hz)
        return float(missing_db.max() + missing_db.min()) / 2
    if spec.denominator and not spec.pass_edges:
        return _gain_of_coefficients_db(unscaled)
    low, high = unscaled.span
    if unscaled.pass_edges or spec.anchor_edges:
        beyond = {"highpass": _FAR_RATIO, "bandpass": 1.0}.get(spec.kind, 1 / _FAR_RATIO)
    else:
        beyond = {low: 1 / _FAR_RATIO, high: _FAR_RATIO}.get(reference, 1.0)
    there, far = unscaled.gain_db(reference * np.array([1, beyond]))
    # Setting the gain at DC or infinity, where that does as well, keeps unity-gain stages at 1.
    return spec.gain - float(far if abs(far - there) < spec.gain_tolerance / 10 else there)


def _gain_of_coefficients_db(unscaled: IdealResponse) -> float:
    """Coefficients that are taken as they stand keep their own gain, and `gain` adds to it."""
    spec = unscaled.spec
    own = decibels((spec.numerator or (1,))[0]) - decibels(spec.denominator[0])
    missing = float(spec.gain + own - sum(decibels(section.scale) for section in unscaled.sections))
    peak = missing + unscaled.peak_db
    if abs(peak) > _GAIN_LIMIT_DB:
        limit = f"the limit of {_GAIN_LIMIT_DB:g} dB either way"
        raise SpecError("numerator", f"gives a gain of {peak:.0f} dB, past {limit}; scale it")
    return missing


def _has_flat_top(section: Section) -> bool:
    is_wide_bandpass = section.type == "bandpass" and not section.poles[0].imag
    return section.type in ("lowpass", "highpass") or is_wide_bandpass


def _share_gain(spec: Spec, sections: list[Section], total_db: float) -> list[Section]:
    """Gain comes early, for low noise, but never so early that a stage peaks above the output."""
    _, running_db = IdealResponse(spec, sections).running_db
    peaks = running_db[1:].max(axis=1)  # after each section
    ceilings = total_db + peaks[-1] - peaks  # for the gain up to and including each section
    steps = np.arange(1, len(sections) + 1)
    if all(map(_has_flat_top, sections)):
        # These circuits are simplest at unity gain, so gain is only ever added, a step at a time.
        ceilings = np.where(ceilings > total_db - _NEGLIGIBLE_PEAK_DB, total_db, ceilings)
        ceilings = np.minimum.accumulate(ceilings[::-1])[::-1]
        levels = np.minimum(ceilings, steps * max(_COMFORTABLE_STEP_DB, total_db / len(sections)))
    else:
        rise = total_db + peaks[-1]
        step = max(_COMFORTABLE_STEP_DB, rise / len(sections))
        levels = ceilings + np.minimum(0, steps * step - rise)
    gains = np.diff([0, *levels[:-1], total_db])
    return [s.scaled(math.pow(10, gain / 20)) for s, gain in zip(sections, gains, strict=True)]
