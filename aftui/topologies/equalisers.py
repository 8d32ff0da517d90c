"""Second-order sections with two zeros in the left half-plane: shelves, transforms and peaks."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from aftui.circuit.sketch import draw
from aftui.circuit.template import Chooser, Circuit, Values, quadratic_root
from aftui.response.section import Section
from aftui.topologies.multiple_feedback import NOTCH, bandpass_with_gain
from aftui.topologies.non_inverting import TWO_POLES

EQUALISER = "equaliser"  # their topology, which only `auto` asks for

_TRANSFORM = draw("""
       +-----R3-----+-----C2-----+-----R6-----+-----C4-----+
       |            |            |                         |
       |            R7           |                         |
       |            |            |                         |
       |            =            |                         |
       |                         |                         |
    i--+-----R1-----+-----R2-----+-----R4-----+-----R5-----+
                    |            |            |            |
                    C1           |            C3           |
                    |            |            |            |
                    =            |            =            |
                                 |                         |
                                 +--------------n          |
                                                U1  >------+---o
                                             +--p
                                             |
                                             =
""")

_PEAK = draw("""
      +------------------------------R4--------+------R7------+
      |                                        |              |
      |           +------------+-----------+   |              =
      |           |            |           |   |
      |           |            |           |   +---------p
      |           C1           R3          |             U2  >----+--o
      |           |            |           |          +--n        |
    i-+-----R1----+-----C2-----+----n      |          |           |
                  |                 U1  >--+----R5----+-----R6----+
                  R2             +--p
                  |              |
                  =              =
""")

_TWO_FALLS = draw("""
                                 +-----R5-----+-----C2-----+
                                 |                         |
                                 +------------R4-----------+
                                 |                         |
    i-------R1------+-----R2-----+--------------n          |
                    |                           U1  >------+---o
                    R3                       +--p
                    |                        |
                    +-----C1-----+           =
                                 |
                                 =
""")

_TWO_RISES = draw("""
       +-----R5-----+-----C2-----+-----R1-----+-----R2---------------+
       |                         |            |                      |
       |                         |            +---R3---+---C1---+    |
       |                         |                              |    |
       |                         |                              =    |
       |                         |                                   |
    i--+------------R4-----------+------------------------n          |
                                                          U1  >------+---o
                                                       +--p
                                                       |
                                                       =
""")

_UNITY = 0.001  # in nepers: a gain this near to 1 is not worth another resistor
_SAME_FREQUENCY = 1e-6
# The two time constants that cancel must differ by this ratio, or they could not be told apart.
_LEAST_APART = 1.05
_SHORTEST_SHARE = 0.01  # of the term in s; a shorter time constant would need tiny parts
_TEE_ROOM = 1.25  # over the least capacitor of a T, so that both its neighbours in E12 will do
_TRIM_ROOM = 1.4  # over the least C2, so that the divider before it loses about 3 dB
_LEAST_STEP = 1.02  # between a shelf's corners; less would spread its resistors fifty times


def _has_left_zeros(section: Section) -> bool:
    return section.order == len(section.zeros) == 2 and all(z.real < 0 for z in section.zeros)


def _tee(series: Any, parallel: Any) -> tuple[Any, Any]:
    """The two resistors with this sum and this parallel value, the larger first."""
    larger = quadratic_root(1, -series, series * parallel)
    return larger, series - larger


# Linkwitz's transform.


def _time_constants(section: Section) -> tuple[float, float, float, float]:
    """τ1, τ2, x and y.

    Each side of the op-amp is a T of Rs in all, with the time constant τ1, beside a capacitor C in
    series with a resistor, with τ2. With x = Rs·C, the admittance of the input side is

        Y = (1 + s·(τ2 + x) + s²·x·τ1) / (Rs·(1 + s·τ1)·(1 + s·τ2))

    and that of the feedback has y for x. H = −Y(input)/Y(feedback), so τ1 and τ2 cancel. For zeros
    1 + a1·s + a2·s² and poles 1 + b1·s + b2·s², that asks for a1 − b1 = x − y = (a2 − b2)/τ1.
    """
    _, a1, a2 = section.numerator / section.numerator[0]
    _, b1, b2 = section.denominator / section.denominator[0]
    tau1 = (a2 - b2) / (a1 - b1) if a1 != b1 and a2 != b2 else math.nan
    return tau1, a1 - a2 / tau1, a2 / tau1, b2 / tau1


def _transform(section: Section, choose: Chooser, trims_gain: bool) -> Values:
    """Far above, the gain is α·C2/C4, where α is what the divider R3, R7 leaves of the input."""
    tau1, tau2, x, y = _time_constants(section)
    c4 = choose.capacitor("C4", y * section.omega / math.sqrt(section.gain))
    effective = c4 * abs(section.scale)
    if trims_gain:
        c2 = choose.near("C2", _TRIM_ROOM * effective)
        alpha = effective / c2
        values = {"R3": tau2 / c2 / alpha, "R7": tau2 / c2 / (1 - alpha)}
    else:
        values = {"R3": tau2 / choose.same("C2", c4)}
    values["R6"] = tau2 / c4
    sides = (("R1", "R2", "C1", x / effective), ("R5", "R4", "C3", y / c4))
    for outer, inner, capacitor, series in sides:
        # Two resistors in parallel have at most a quarter of their sum.
        parallel = tau1 / choose.near(capacitor, _TEE_ROOM * 4 * tau1 / series)
        values[outer], values[inner] = _tee(series, parallel)
    return values


def _is_transform(has_unity_top: bool) -> Callable[[Section], bool]:
    def builds(section: Section) -> bool:
        if not _has_left_zeros(section) or _is_peak(section):
            return False
        tau1, tau2, x, y = _time_constants(section)
        shorter, longer = sorted((tau1, tau2))
        is_possible = shorter > _SHORTEST_SHARE * min(x, y) > 0 and longer > _LEAST_APART * shorter
        return is_possible and has_unity_top == (abs(math.log(abs(section.scale))) <= _UNITY)

    return builds


# Peaks.


def _is_peak(section: Section) -> bool:
    if not _has_left_zeros(section):
        return False
    return math.isclose(section.zero_hz or 0, section.f0_hz, rel_tol=_SAME_FREQUENCY)


def _height(section: Section) -> float:
    """The gain at f0 over that at the ends."""
    return -sum(section.zeros).real / section.damping


def _dip(section: Section, choose: Chooser) -> Values:
    """As the MFB notch, with a band-pass −K·B: H = −(R6/R4)·(1 − K·B), so K = 1 − height."""
    choose.ratio("R6", "R4", section.gain)
    choose.same("R5", choose.value("R4"))
    return bandpass_with_gain(section, choose, 1 - _height(section))


def _peak(section: Section, choose: Chooser) -> Values:
    """U2 takes the band-pass off the input: H = (R6/R5)·(1 + K·B), so K = height − 1."""
    choose.ratio("R6", "R5", section.gain)
    choose.same("R4", choose.value("R5"))
    choose.same("R7", choose.value("R6"))
    return bandpass_with_gain(section, choose, _height(section) - 1)


# Two first-order shelves that go the same way.


def _corners(section: Section) -> list[tuple[float, float]]:
    """The pole and the zero of each shelf, in rad/s, the lower shelf first."""
    poles, zeros = (sorted(map(abs, roots)) for roots in (section.poles, section.zeros))
    return list(zip(poles, zeros, strict=True))


def _two_shelves(section: Section, choose: Chooser) -> Values:
    """One side of the op-amp is R4 beside R5 and C2, and the other a T with R3 and C1 to ground:

        Y = (1 + s·(R4 + R5)·C2) / (R4·(1 + s·R5·C2))
        Y = (1 + s·R3·C1) / ((R1 + R2)·(1 + s·(R3 + R1∥R2)·C1))

    H = −Y(input)/Y(feedback), so each side makes one shelf. The gain at DC gives R1 + R2.
    """
    (slow, fast), (tee_slow, tee_fast) = (sorted(pair) for pair in _corners(section))
    c2 = choose.capacitor("C2", section.omega / slow)
    r5 = 1 / (fast * c2)
    r4 = 1 / (slow * c2) - r5
    pole, zero = _corners(section)[0]
    series = r4 / section.gain if pole < zero else r4 * section.gain
    tau = 1 / tee_slow - 1 / tee_fast
    c1 = choose.near("C1", 4 * tau / series * choose.each(_TEE_ROOM, 2, 4))
    r1, r2 = _tee(series, tau / c1)
    return {"R1": r1, "R2": r2, "R3": 1 / (tee_fast * c1), "R4": r4, "R5": r5}


def _are_two_shelves(falling: bool) -> Callable[[Section], bool]:
    def builds(section: Section) -> bool:
        if not _has_left_zeros(section) or any(r.imag for r in section.poles + section.zeros):
            return False
        steps = (zero / pole if falling else pole / zero for pole, zero in _corners(section))
        return min(steps) >= _LEAST_STEP

    return builds


# fmt: off
CIRCUITS = (
    Circuit("two-falling-shelves", "Two falling shelves, inverting", TWO_POLES,
            _are_two_shelves(falling=True), _TWO_FALLS, _two_shelves),
    Circuit("two-rising-shelves", "Two rising shelves, inverting", TWO_POLES,
            _are_two_shelves(falling=False), _TWO_RISES, _two_shelves),
    Circuit("linkwitz-transform", "Linkwitz transform", EQUALISER, _is_transform(True),
            _TRANSFORM.without("R7"), partial(_transform, trims_gain=False), cancelled_poles=2),
    Circuit("linkwitz-transform-gain", "Linkwitz transform with gain", EQUALISER,
            _is_transform(False), _TRANSFORM, partial(_transform, trims_gain=True),
            cancelled_poles=2),
    Circuit("mfb-dip", "MFB dip", EQUALISER, lambda s: _is_peak(s) and _height(s) < 1, NOTCH, _dip),
    Circuit("mfb-peak", "MFB peak", EQUALISER, lambda s: _is_peak(s) and _height(s) > 1,
            _PEAK, _peak),
)
# fmt: on
