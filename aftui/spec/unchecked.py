"""Options that are each parsed but not yet checked together, and the limits that they imply."""

import math

from aftui.spec.declarations import Declarations
from aftui.spec.lists import FIXED_CURVES
from aftui.spec.options import BAND_KINDS, OPTIONS

HALF_POWER_DB = 10 * math.log10(2)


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
        return bool(self.section) or self.response == "custom" or self.is_fixed_curve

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
