"""The limits that a stopband brings, and which limits a spec has."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aftui.requirements.board_limits import BoardLimit
from aftui.requirements.following import Following, FollowsCurve, Phase
from aftui.requirements.following_target import FollowsTarget
from aftui.requirements.given import limit_on_the_curve
from aftui.requirements.grid import Curves, FrequencyGrid, Region
from aftui.requirements.limit import Check, Limit, Mask
from aftui.requirements.step_limits import step_limits
from aftui.response.decibels import DB_PER_NEPER
from aftui.response.ideal import IdealResponse
from aftui.response.linkwitz_riley import EDGE_MARGIN_DB
from aftui.response.section import Array
from aftui.spec.codecs import next_round_value

_PASSBAND_SHAPE_DB = 0.5  # counts as much as the whole margin of a limit


@dataclass
class Ripple(Limit):
    """The highest less the lowest gain over the passband."""

    most_db: float
    reference: Region
    passband: Region
    holds_edge: bool = False  # as a crossover must: the search then gains nothing by moving it

    name = "ripple"

    def __post_init__(self) -> None:
        self.regions = [self.reference, self.passband]

    def measure(self, curves: Curves) -> Array:
        passed = curves.gain_in(self.passband)
        return np.asarray(passed.max(axis=-1) - passed.min(axis=-1))

    def margin_of(self, measured: Array) -> Array:
        return self.most_db - measured

    def worst_hz(self, curve: Curves) -> float:
        passed = curve.gain_in(self.passband)
        furthest = np.abs(passed - np.median(passed)).argmax()
        return float(curve.grid.frequencies_in(self.passband)[furthest])

    def summary(self, check: Check) -> str:
        return f"ripple {check.figure()} {check.at_most} {self.most_db:.4g} dB"

    def eased_for(self, check: Check) -> tuple[str, float]:
        return "ripple", next_round_value(check.measured, 1)

    def miss(self, check: Check) -> str:
        return f"The ripple is {check.shortfall} over its limit, at worst near {check.where}."

    def gain_masks(self, peak_db: float) -> list[Mask]:
        return [Mask(band, peak_db - self.most_db, False) for band in self.passband.bands]

    @property
    def least_margin_unit(self) -> float:
        if self.holds_edge:
            return EDGE_MARGIN_DB
        return self.most_db / 25  # about what rounding to E96 leaves in a good stage

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        return grid.weights_in([self.reference, self.passband], DB_PER_NEPER / margin_unit)


@dataclass
class Attenuation(Limit):
    """The highest gain in the passband less the highest in the stopband."""

    least_db: float
    passband: Region
    stopband: Region

    name = "attenuation"

    def __post_init__(self) -> None:
        self.regions = [self.passband, self.stopband]

    def measure(self, curves: Curves) -> Array:
        peak = curves.gain_in(self.passband).max(axis=-1)
        return np.asarray(peak - curves.gain_in(self.stopband).max(axis=-1))

    def margin_of(self, measured: Array) -> Array:
        return measured - self.least_db

    def worst_hz(self, curve: Curves) -> float:
        highest = curve.gain_in(self.stopband).argmax()
        return float(curve.grid.frequencies_in(self.stopband)[highest])

    def summary(self, check: Check) -> str:
        figure = check.figure(1 if check.margin > 0.1 else 2)
        return f"stop {figure} {'≥' if check.passes else '<'} {self.least_db:.4g} dB"

    def eased_for(self, check: Check) -> tuple[str, float]:
        return "attenuation", math.floor(check.measured)

    def miss(self, check: Check) -> str:
        return f"The attenuation is {check.shortfall} short at {check.where}."

    def gain_masks(self, peak_db: float) -> list[Mask]:
        return [Mask(band, peak_db - self.least_db, True) for band in self.stopband.bands]

    @property
    def least_margin_unit(self) -> float:
        return 0.1  # dB: an error of 1%, the step of a resistor series

    def error_weights(self, grid: FrequencyGrid, margin_unit: float) -> Array:
        """An error counts for less where the ideal curve is deeper than it has to be."""
        ideal = grid.ideal_curves
        ceiling_db = ideal.gain_in(self.passband).max() - self.least_db
        depth_db = np.minimum(ideal.gain_in(self.stopband) - ceiling_db + margin_unit, 0)
        # The relative error that uses up the margin; past 100 dB it no longer matters.
        room = 10 ** (min(margin_unit, 100) / 20) - 1
        weights = grid.weights_in([self.stopband], 10 ** (depth_db / 20) / room)
        if grid.ideal.spec.finds_own_edge:
            # No ripple limit watches the passband, but parts should still keep its shape.
            weights += grid.weights_in([self.passband], DB_PER_NEPER / _PASSBAND_SHAPE_DB)
        return weights


@dataclass
class Gain(Limit):
    """The gain at the reference frequency."""

    wanted_db: float
    tolerance_db: float
    reference: Region

    name = "gain"

    def __post_init__(self) -> None:
        self.regions = [self.reference]

    def measure(self, curves: Curves) -> Array:
        return curves.gain_in(self.reference)[..., 0]

    def margin_of(self, measured: Array) -> Array:
        return np.asarray(self.tolerance_db - np.abs(measured - self.wanted_db))

    def worst_hz(self, curve: Curves) -> float:
        return float(curve.grid.frequencies_in(self.reference)[0])

    def summary(self, check: Check) -> str:
        low, high = self.wanted_db - self.tolerance_db, self.wanted_db + self.tolerance_db
        return (
            f"gain {check.figure()} {'in' if check.passes else 'not in'} {low:.4g}..{high:.4g} dB"
        )

    def eased_for(self, check: Check) -> tuple[str, float]:
        return "gain_tolerance", next_round_value(self.tolerance_db - check.margin, 1)

    def miss(self, check: Check) -> str:
        return f"The gain is {check.shortfall} outside its tolerance."

    @property
    def least_margin_unit(self) -> float:
        return self.tolerance_db

    def gain_weight(self, margin_unit: float) -> float:
        return DB_PER_NEPER / margin_unit


class Limits(NamedTuple):
    judged: list[Limit]
    reported: list[Limit]  # not judged, but their figures are still worth showing
    passband: Region  # where the peak is sought: with no pass edge, every judged frequency


def limits_for(ideal: IdealResponse) -> Limits:
    spec, own = ideal.spec, _limits_of_the_curve(ideal)
    given = [
        limit_on_the_curve(limit, spec, limit.band_hz)
        if limit.band_hz
        else BoardLimit(limit, ideal)
        for limit in spec.limit
    ]
    has_limits_of_its_own = spec.limit or (spec.section and (spec.pass_edges or spec.stop_edges))
    if has_limits_of_its_own and spec.is_held_to_our_limit and not spec.curve_file:
        # The yield is for what the user asked. Nominal parts still have to follow the curve.
        for limit in own.judged:
            limit.counts_in_the_yield = not isinstance(limit, Following)
    return own._replace(judged=[*own.judged, *given])


def _limits_of_the_curve(ideal: IdealResponse) -> Limits:
    """A spec with a stopband sets its own limits. Any other must follow its ideal curve.

    Either kind must follow the ideal phase too, if its gain does not settle that, and may have
    limits on its step.
    """
    spec = ideal.spec
    reference = Region([(ideal.reference_hz, ideal.reference_hz)])
    passband = Region(ideal.passbands or [ideal.span])
    gain = Gain(spec.gain, spec.gain_tolerance, reference)
    ripple = Ripple(spec.ripple_db, reference, passband, spec.response == "linkwitz-riley")
    phase: list[Limit] = [Phase(ideal)] if ideal.has_right_half_plane_zero else []
    asked: list[Limit] = [ripple] if spec.pass_edges else []
    if ideal.stopbands:
        # Only the tops of a stopband's lobes matter, and they are broad.
        stopband = Region(ideal.stopbands, density_share=0.5)
        asked.append(Attenuation(spec.attenuation, passband, stopband))
    if not ideal.is_followed:
        return Limits([*asked, *step_limits(ideal, passband), gain, *phase], [], passband)
    asked = asked if spec.section else []  # else the ripple is only the shape of the ideal curve
    reported: list[Limit] = [gain, ripple] if ideal.passbands and ripple not in asked else [gain]
    follows = (FollowsTarget if spec.curve_file else FollowsCurve)(ideal, reference)
    others = [*asked, *step_limits(ideal, follows.tracked)]
    if spec.gain_at and not any(low <= spec.gain_at <= high for low, high in ideal.tracked_bands):
        # The curve is not followed where the gain was asked for, so that is a limit of its own.
        wanted_db = float(ideal.gain_db(np.array([spec.gain_at]))[0])
        judged = [follows, *others, Gain(wanted_db, spec.gain_tolerance, reference)]
        return Limits([*judged, *phase], reported[1:], passband)
    return Limits([follows, *others, *phase], reported, passband)
