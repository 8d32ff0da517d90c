"""Options that are each parsed but not yet checked together, and the limits that they imply."""

import math

from aftui.spec.declarations import Declarations
from aftui.spec.limits import GivenLimit
from aftui.spec.lists import FIXED_CURVES
from aftui.spec.options import BAND_KINDS, OPTIONS
from aftui.spec.orders import EdgeOrders

HALF_POWER_DB = 10 * math.log10(2)
OPEN_BAND_RATIO = 100.0  # a band that is open on one side is judged this far beyond its edge
_LEAST_BAND = 1.01  # so that a limit at one frequency makes a band too
_TOLERANCES = ("gain_tolerance", "frequency_tolerance", "phase_tolerance")


class UncheckedSpec(Declarations):
    def given(self) -> dict[str, object]:
        """The options that differ from their defaults."""
        values = vars(self)  # as given, without any fallback
        return {name: values[name] for name in OPTIONS if values[name] != OPTIONS[name].default}

    @property
    def is_banded(self) -> bool:
        return self.kind in BAND_KINDS

    @property
    def is_fixed_curve(self) -> bool:
        return self.response in FIXED_CURVES

    @property
    def has_own_order(self) -> bool:
        return (
            bool(self.section or self.curve_file)
            or self.response == "custom"
            or self.is_fixed_curve
        )

    @property
    def curve_file(self) -> str:
        """That of `target` or `flatten`; empty if there is none."""
        return self.target or self.flatten

    @property
    def is_followed_throughout(self) -> bool:
        """Whether its range is given, so that a curve is followed however far it falls."""
        return bool(self.curve_file or (self.min_frequency and self.max_frequency))

    @property
    def has_step_limits(self) -> bool:
        return self.settling_time is not None or self.overshoot is not None

    @property
    def finds_own_edge(self) -> bool:
        """Whether only the stopband is given, so that the pass edge lies where it falls."""
        return bool(self.stopband) and not self.pass_edges

    @property
    def ripple_db(self) -> float:
        """The ripple as given, or else the usual one for the response."""
        if self.ripple is not None:
            return self.ripple
        if self.response == "linkwitz-riley":
            return 2 * HALF_POWER_DB
        return HALF_POWER_DB if self.response in ("butterworth", "bessel", "legendre") else 1.0

    @property
    def pass_edges(self) -> tuple[float, ...]:
        """The pass edges in hertz, rising, however they were given; empty if there are none."""
        if self.center is None:
            return self.passband or ()
        # From high − low = width and high·low = center².
        half_width = (self.bandwidth or self.center / (self.q or 1)) / 2
        high = math.hypot(half_width, self.center) + half_width
        return self.center**2 / high, high

    @property
    def stop_edges(self) -> tuple[float, ...]:
        """The stop edges in hertz, rising, however they were given; empty if there are none."""
        if self.transition is None:
            return self.stopband or ()
        # Whether each stop edge lies above or below its pass edge.
        ways = {"lowpass": [1], "highpass": [-1], "bandpass": [-1, 1], "bandstop": [1, -1]}
        pairs = zip(self.pass_edges, ways[self.kind], strict=True)
        return tuple(edge + way * self.transition for edge, way in pairs)

    def bands_of(self, edges: tuple[float, ...], passes: bool) -> list[tuple[float, float]]:
        """The judged bands that these pass edges, or stop edges, bound."""
        if not edges:
            return []
        below = (self.min_frequency or edges[0] / OPEN_BAND_RATIO, edges[0])
        above = (edges[-1], self.max_frequency or edges[-1] * OPEN_BAND_RATIO)
        if not self.is_banded:
            return [below if passes == (self.kind == "lowpass") else above]
        return [(edges[0], edges[-1])] if passes == (self.kind == "bandpass") else [below, above]

    # The option `limit`.

    @property
    def curve_limits(self) -> tuple[GivenLimit, ...]:
        return tuple(limit for limit in self.limit if limit.band_hz)

    @property
    def is_placed_by_limits(self) -> bool:
        """Whether they have a say in a classic curve. An order and an edge leave them none."""
        if not self.curve_limits or self.has_own_order or isinstance(self.order, EdgeOrders):
            return False
        is_textbook = self.order and not (self.stop_edges and self.pass_edges)
        has_edge = self.stop_edges or self.pass_edges
        is_fixed = self.has_step_limits or self.response == "linkwitz-riley"
        return not (is_fixed or (is_textbook and has_edge) or self.match != "balanced")

    @property
    def anchor_edges(self) -> tuple[float, ...]:
        """Where limits stand for all the edges: those from which the search moves the curve."""
        if not self.is_placed_by_limits or self.pass_edges or self.stop_edges:
            return ()
        bands = [limit.band_hz for limit in self.curve_limits if limit.band_hz]
        if not self.is_banded:
            return (math.prod(high ** (1 / len(bands)) for _, high in bands),)
        # The limits that bound the band itself: floors for a band-pass, ceilings for a band-stop.
        inner = [
            hertz
            for limit in self.curve_limits
            if limit.figure == "gain" and limit.is_ceiling == (self.kind == "bandstop")
            for hertz in limit.band_hz or ()
        ]
        return (min(inner) / _LEAST_BAND, max(inner) * _LEAST_BAND) if inner else ()

    @property
    def is_held_to_our_limit(self) -> bool:
        """Whether no tolerance for following the ideal curve is given."""
        return all(vars(self)[name] == OPTIONS[name].default for name in _TOLERANCES)
