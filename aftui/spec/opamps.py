"""An op-amp's figures. `circuit.opamp_network` makes a circuit of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from aftui.spec.packages import Package

IDEAL_GAIN_DB = 180.0


@dataclass(frozen=True)
class OpAmpModel:
    """A figure that is None is unknown, and its effect is left out."""

    name: str = "ideal"
    gbw_hz: float = math.inf
    gain_db: float = IDEAL_GAIN_DB
    phase_margin_degrees: float | None = None  # as a follower
    output_ohm: float | None = None
    input_farads: float | None = None  # from each input to ground
    differential_farads: float | None = None  # between the two inputs
    offset_v: float | None = None
    bias_a: float | None = None  # into each input
    noise_v_per_root_hz: float | None = None
    noise_corner_hz: float | None = None
    noise_a_per_root_hz: float | None = None
    slew_v_per_us: float | None = None
    output_a: float | None = None
    rail_margin_v: float | None = None  # how far the output stays from the nearer rail
    # How far its inputs have to stay from each rail; negative if they may go beyond it.
    above_negative_v: float | None = None
    below_positive_v: float | None = None
    least_supply_v: float | None = None  # from rail to rail
    most_supply_v: float | None = None
    supply_v: float = 10.0  # the one that it runs on
    package: Package | None = None  # the one that it is sold in
    # An ideal op-amp is analysed with infinite gain, unless its gain of 1e9 is enough to matter.
    gain_matters: bool = False
    sources: Mapping[str, str] = field(default_factory=dict, compare=False)  # by figure

    @property
    def has_ideal_gain(self) -> bool:
        """Whether its output follows its inputs at once, whatever the load."""
        has_limit = math.isfinite(self.gbw_hz) or self.output_ohm or self.output_a
        return self.gain_db == IDEAL_GAIN_DB and not has_limit

    @property
    def is_ideal(self) -> bool:
        """Whether a filter's response is the same with it as with an ideal op-amp."""
        return self.has_ideal_gain and not (self.input_farads or self.differential_farads)

    @property
    def second_pole_hz(self) -> float:
        """The pole that leaves a follower its phase margin; infinite from 90° up.

        The loop gain is GBW/(j·f) / (1 + j·f/pole). At the crossover fc the pole takes 90° − PM,
        so pole = fc·tan PM. The magnitude there is 1, so fc = GBW·sin PM.
        """
        if self.phase_margin_degrees is None or self.phase_margin_degrees >= 90:
            return math.inf
        margin = math.radians(self.phase_margin_degrees)
        return self.gbw_hz * math.sin(margin) * math.tan(margin)

    @property
    def swing_v(self) -> float:
        """How far the output can go either way from the middle of the supply."""
        return max(self.supply_v / 2 - (self.rail_margin_v or 0), 0)

    @property
    def common_mode_v(self) -> tuple[float, float]:
        """The lowest and the highest that its inputs may go, from the middle of the supply."""
        if self.above_negative_v is None or self.below_positive_v is None:
            return -math.inf, math.inf
        return self.above_negative_v - self.supply_v / 2, self.supply_v / 2 - self.below_positive_v

    @property
    def takes_the_middle(self) -> bool:
        lowest, highest = self.common_mode_v
        return lowest < 0 < highest

    @property
    def takes_its_supply(self) -> bool:
        in_range = (self.least_supply_v or 0) <= self.supply_v <= (self.most_supply_v or math.inf)
        return in_range and self.takes_the_middle


IDEAL = OpAmpModel()

# The option that gives, or overrides, each figure.
FIGURE_OPTIONS = {
    "gbw_hz": "gbw",
    "gain_db": "open_loop_gain",
    "phase_margin_degrees": "phase_margin",
    "output_ohm": "output_resistance",
    "input_farads": "input_capacitance",
    "differential_farads": "differential_capacitance",
    "offset_v": "offset_voltage",
    "bias_a": "bias_current",
    "noise_v_per_root_hz": "opamp_noise",
    "noise_corner_hz": "noise_corner",
    "noise_a_per_root_hz": "current_noise",
    "slew_v_per_us": "slew_rate",
    "output_a": "output_current",
    "rail_margin_v": "rail_margin",
}


def with_gaps_filled(opamp: OpAmpModel) -> OpAmpModel:
    """With an ordinary op-amp's figures for those that shape the response and are not known."""
    # A slow op-amp saves current in its output stage too: the presets go from 750 Ω at 1 MHz to
    # about 75 Ω at 10 MHz.
    output_ohm = min(max(750 * 1e6 / opamp.gbw_hz, 75), 750)
    ordinary = replace(ordinary_opamp(opamp.gbw_hz), output_ohm=output_ohm)
    shaping = ("phase_margin_degrees", "output_ohm", "input_farads", "differential_farads")
    return replace(opamp, **{f: getattr(ordinary, f) for f in shaping if getattr(opamp, f) is None})


def ordinary_opamp(gbw_hz: float) -> OpAmpModel:
    """A common unity-gain-stable op-amp on a common board, for a design that names none.

    Its figures lie in the middle of the presets', and its capacitance includes the track's.
    """
    return OpAmpModel(
        "ordinary", gbw_hz, 120, 60, output_ohm=75, input_farads=5e-12, differential_farads=6e-12
    )
