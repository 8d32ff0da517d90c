"""A spec's limits taken together, and a circuit's verdict against them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aftui.analysis.response import CircuitResponse
from aftui.analysis.time_response import step_grid_for
from aftui.requirements.following import Following
from aftui.requirements.grid import Curves, FrequencyGrid, Region
from aftui.requirements.limit import Check, Limit
from aftui.requirements.limits import limits_for
from aftui.response.ideal import IdealResponse
from aftui.response.section import Array
from aftui.response.step import StepGrid, coarse_detail

_MOST_UNAVOIDABLE_PERCENT = 0.5  # with coarse resistors, more is for the user to allow
_CLEAR_MISS = 0.01  # more than an ideal curve that just meets its limit can be off by sampling


@dataclass(frozen=True)
class Verdict:
    checks: tuple[Check, ...]
    stable: bool
    measured: Mapping[str, float]  # by the limit's name, for those that are only reported too
    peak_db: float  # the highest gain in the passband
    allowed_shift_percent: float = 0.0  # set where it passes only with that, which was not given

    @property
    def passes(self) -> bool:
        return self.stable and all(check.passes for check in self.checks)

    @property
    def worst_margin(self) -> float:
        """In dB. A margin in another unit counts as the dB that are as large an error."""
        return min(check.margin_db for check in self.checks)

    @property
    def gain_db(self) -> float:
        return self.measured["gain"]

    @property
    def ripple_db(self) -> float | None:
        return self.measured.get("ripple")

    @property
    def phase_error_deg(self) -> float | None:
        return self.measured.get("phase")

    @property
    def attenuation_db(self) -> float | None:
        return self.measured.get("attenuation")


def _regions_of(limits: Iterable[Limit]) -> list[Region]:
    return list(dict.fromkeys(region for limit in limits for region in limit.regions))


def _follows(verdict: Verdict) -> bool:
    return all(check.passes for check in verdict.checks if isinstance(check.limit, Following))


def _unavoidable_shift_percent(series: str) -> float:
    """A tenth of a step: with a free choice of capacitors, an f0 can be brought about so near."""
    if series == "exact":
        return 0.0
    step_percent = 100 * (10 ** (1 / int(series[1:])) - 1)
    return round(min(step_percent / 10, _MOST_UNAVOIDABLE_PERCENT), 2)


class Requirements:
    def __init__(self, ideal: IdealResponse) -> None:
        self.ideal = ideal
        self.spec = ideal.spec
        self.limits, self._reported, self._passband = limits_for(ideal)

    @property
    def every_limit(self) -> list[Limit]:
        """Those that are judged, then those whose figures are only reported."""
        return [*self.limits, *self._reported]

    def grid(self, density: float) -> FrequencyGrid:
        """Fixed frequencies, on which many circuits can be measured at once."""
        return self._grid_for(self.limits, density)

    def grid_for_every_figure(self, density: float) -> FrequencyGrid:
        return self._grid_for(self.every_limit, density)

    def _grid_for(self, limits: Iterable[Limit], density: float) -> FrequencyGrid:
        samples = {region: region.sampled(self.ideal, density) for region in _regions_of(limits)}
        return FrequencyGrid(self.ideal, samples, self._step_grid)

    @cached_property
    def _step_grid(self) -> StepGrid | None:
        """One that suits any circuit near the ideal one."""
        if not self.spec.has_step_limits:
            return None
        roots, band = self.ideal.roots, self.spec.settling_band / 100
        return StepGrid(roots.poles, band, self.spec.settling_time, coarse_detail(roots))

    def every_figure(self, curves: Curves) -> dict[str, Array]:
        """By the limit's name."""
        return {limit.name: limit.measure(curves) for limit in self.every_limit}

    def margins(self, curves: Curves) -> Array:
        """[limit, ...]; negative where a limit is missed."""
        return np.array([limit.margins(curves) for limit in self.limits])

    def margins_db(self, curves: Curves) -> Array:
        """The same, each in dB, so that one limit's can be compared with another's."""
        return np.array([limit.margins(curves) * limit.db_per_unit for limit in self.limits])

    def ideal_misses(self, grid: FrequencyGrid) -> bool:
        """Whether the ideal curve itself misses a limit, so that no parts can help."""
        return bool(self.margins(grid.ideal_curves).min() < -_CLEAR_MISS)

    def judge(self, circuit: CircuitResponse) -> Verdict:
        """Where the limit is ours, a curve may be moved by what the resistors' steps leave."""
        verdict = self._judged_strictly(circuit)
        is_ours = self.ideal.is_followed and self.spec.is_held_to_our_limit
        if (
            _follows(verdict)
            or not (is_ours and self.spec.asks_for_a_filter)
            or self.spec.curve_file
        ):
            return verdict
        if percent := _unavoidable_shift_percent(self.spec.resistors):
            lenient = Requirements(self.ideal.under(self.spec.but(frequency_tolerance=percent)))
            if _follows(allowed := lenient._judged_strictly(circuit)):
                return replace(allowed, allowed_shift_percent=percent)
        return verdict

    def _judged_strictly(self, circuit: CircuitResponse) -> Verdict:
        """Measures as on any grid, but on one that holds this circuit's own peaks and dips."""
        regions = dict.fromkeys([*_regions_of(self.every_limit), self._passband])
        samples = {region: region.traced(circuit, self.ideal) for region in regions}
        step = None
        if self.spec.has_step_limits:
            step = step_grid_for(circuit, self.spec.settling_band, self.spec.settling_time)
        grid = FrequencyGrid(self.ideal, samples, step)
        curve = grid.curves_of(circuit)
        measured = {name: float(figure) for name, figure in self.every_figure(curve).items()}
        checks = tuple(
            Check(limit, measured[limit.name], float(limit.margins(curve)), limit.worst_hz(curve))
            for limit in self.limits
        )
        peak_db = float(curve.gain_in(self._passband).max())
        return Verdict(checks, circuit.is_stable, measured, peak_db)
