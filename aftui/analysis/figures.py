"""Single figures of a circuit's frequency response."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aftui.analysis.analyse import analyse
from aftui.analysis.own_roots import shaping_roots
from aftui.analysis.response import CircuitResponse
from aftui.circuit.chain import filter_alone
from aftui.response.ideal import Band, IdealResponse
from aftui.response.sampling import crossings, trace
from aftui.spec.unchecked import HALF_POWER_DB

_SHAPE_LEVELS_DB = (6.0, 60.0)
_PAST_THE_POLES = 10  # this far from every pole, a curve has no peak or edge left to show


class CurveFigures(NamedTuple):
    half_power_hz: tuple[float, ...]
    enbw_hz: float | None
    shape_factor: float | None
    delay_spread_s: float


class Edges(NamedTuple):
    """Where a curve passes through a level below its peak."""

    low_hz: float | None  # it stays below the level from here down
    notches: tuple[Band, ...]
    high_hz: float | None  # and from here up

    @property
    def frequencies_hz(self) -> tuple[float, ...]:
        inner = [edge for notch in self.notches for edge in notch]
        return tuple(f for f in (self.low_hz, *inner, self.high_hz) if f is not None)


class OwnCurve:
    """A circuit's gain, measured from its own peak, whatever was asked of it."""

    def __init__(self, circuit: CircuitResponse, span: Band) -> None:
        """`span` is widened where the parts put a pole near its ends, or outside it."""
        self._circuit = circuit
        poles, zeros = shaping_roots(analyse(circuit.netlist))
        self._has_peak = 0 not in poles and len(zeros) <= len(poles)  # an integrator has none
        poles_hz = [abs(pole) / math.tau for pole in poles if pole]
        self.span = (
            min([span[0], *(pole / _PAST_THE_POLES for pole in poles_hz)]),
            max([span[1], *(pole * _PAST_THE_POLES for pole in poles_hz)]),
        )
        self._frequencies, self._gains_db = trace(circuit.gain_db, circuit.sampler, *self.span)
        self.peak_db = float(self._gains_db.max())

    def edges(self, loss_db: float) -> Edges:
        """Where the gain is this far below the peak.

        A dip between two stretches above that level is a notch if a zero lies in it. Any other
        dip is ripple between poles, and does not count.
        """
        if not self._has_peak:
            return Edges(None, (), None)
        level = self.peak_db - loss_db
        found = crossings(self._circuit.gain_db, self._frequencies, self._gains_db, level).tolist()
        low = found.pop(0) if self._gains_db[0] <= level else None
        high = found.pop() if self._gains_db[-1] <= level else None
        dips = tuple(zip(found[::2], found[1::2], strict=True))
        notches = tuple(filter(self._holds_a_zero, dips))
        if not (low or high or notches):
            notches = dips  # a broad, shallow dip can lie between its two real zeros
        return Edges(low, notches, high)

    def _holds_a_zero(self, dip: Band) -> bool:
        return any(dip[0] < abs(zero) / math.tau < dip[1] for zero in self._circuit.zeros)


def half_power_hz(circuit: CircuitResponse, span: Band) -> tuple[float, ...]:
    """The rising frequencies at which a circuit's gain is 3.01 dB below its own peak."""
    return OwnCurve(circuit, span).edges(HALF_POWER_DB).frequencies_hz


def shape_factor(curve: OwnCurve, ideal: IdealResponse) -> float | None:
    """The ratio of the widths 60 dB and 6 dB down, above 1; None if there is no such pair."""
    near, far = map(curve.edges, _SHAPE_LEVELS_DB)
    if ideal.gain_db(np.array([curve.span[1]]))[0] > ideal.peak_db - _SHAPE_LEVELS_DB[0]:
        # The op-amps' roll-off is no skirt of a high-pass or a band-stop.
        near, far = near._replace(high_hz=None), far._replace(high_hz=None)
    if ideal.gain_db(np.array([curve.span[0]]))[0] > ideal.peak_db - _SHAPE_LEVELS_DB[0]:
        # Nor is a coupling capacitor's a skirt of a low-pass or a band-stop.
        near, far = near._replace(low_hz=None), far._replace(low_hz=None)
    if near.low_hz or near.high_hz:
        near, far = near._replace(notches=()), far._replace(notches=())
    if (near.low_hz is None, near.high_hz is None) != (far.low_hz is None, far.high_hz is None):
        return None
    match near.frequencies_hz, far.frequencies_hz:
        case (near_edge,), (far_edge,):
            ratio = far_edge / near_edge
        case (near_low, near_high), (far_low, far_high) if far_low < far_high:
            ratio = (far_high - far_low) / (near_high - near_low)
        case _:
            return None
    return max(ratio, 1 / ratio)


def noise_bandwidth_hz(circuit: CircuitResponse, span: Band, peak_db: float) -> float | None:
    """The width of a flat band that passes as much white noise; None if that is unbounded.

    Above the judged frequencies the op-amps count as ideal, as their feedthrough never ends.
    """
    with_ideal_opamps = analyse(circuit.netlist)
    own = analyse(filter_alone(circuit.netlist))  # coupling and bias do nothing at the high end
    poles, zeros = shaping_roots(own)
    if len(zeros) >= len(poles) or 0 in poles:
        return None
    low, high = span
    # The ends leave out 1e-4 of the lowest frequency, and 1e-5 of a first-order tail.
    top = 1e5 * max(high, *(abs(root) / math.tau for root in poles + zeros))
    total = 0.0
    for response, band in ((circuit, (low * 1e-4, high)), (with_ideal_opamps, (high, top))):
        frequencies = circuit.sampler.between(*band, 40)
        power = 10 ** ((response.gain_db(frequencies) - peak_db) / 10)
        total += float(np.trapezoid(power * frequencies, np.log(frequencies)))
    return total


def delay_spread_s(circuit: CircuitResponse, bands: Sequence[Band]) -> float:
    """The longest less the shortest group delay in these bands."""
    frequencies = np.concatenate([circuit.sampler.between(*band, 12) for band in bands])
    return float(np.ptp(circuit.group_delay(frequencies)))


def figures(circuit: CircuitResponse, ideal: IdealResponse) -> CurveFigures:
    curve = OwnCurve(circuit, ideal.span)
    return CurveFigures(
        curve.edges(HALF_POWER_DB).frequencies_hz,
        noise_bandwidth_hz(circuit, curve.span, curve.peak_db),
        shape_factor(curve, ideal),
        delay_spread_s(circuit, ideal.signal_bands),
    )
