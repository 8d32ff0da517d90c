"""Stages with one real pole, and the band-pass with two of them."""

from collections.abc import Callable
from typing import Any

from aftui.circuit.sketch import draw
from aftui.circuit.template import LOADS_WITH_A_CAPACITOR, Chooser, Circuit, Values, of_type
from aftui.response.section import Section

_PASSIVE = draw("""
    i-----R1-----+----------o
                 |
                 C1
                 |
                 =
""")

_BUFFERED_LOWPASS = draw("""
    i----R1----+-----------+-------------p
               |           |             U1  >------+---o
               R2          C1         +--n          |
               |           |          |             |
               =           =          +------R4-----+
                                      |
                                      R3
                                      |
                                      =
""")

_BUFFERED_HIGHPASS = draw("""
    i----C1----+----R2-----+-------------p
                           |             U1  >------+---o
                           R1         +--n          |
                           |          |             |
                           =          +------R4-----+
                                      |
                                      R3
                                      |
                                      =
""")

_INVERTING = draw("""
                                  +--------C2-------+
                                  |                 |
       +------------C3------------+--------R2-------+
       |                          |                 |
    i--+-----C1-----+-----R1------+------n          |
                                         U1  >------+---o
                                      +--p
                                      |
                                      =
""")

_LAG = draw("""
                  +-----R3-----+-----C1-----+
                  |                         |
                  +------------R2-----------+
                  |                         |
    i------R1-----+--------------n          |
                                 U1  >------+---o
                              +--p
                              |
                              =
""")

_LEAD = draw("""
       +-----R3-----+-----C1-----+--------R2-------+
       |                         |                 |
    i--+------------R1-----------+------n          |
                                        U1  >------+---o
                                     +--p
                                     |
                                     =
""")

_BUFFERED_FALL = draw("""
    i----R1----+-------------p
               |             U1  >------+---o
               R2         +--n          |
               |          |             |
               +---C1--+  +-------------+
                       |
                       =
""")

_BUFFERED_RISE = draw("""
       +----C1----+
       |          |
    i--+----R1----+-------------p
                  |             U1  >------+---o
                  R2         +--n          |
                  |          |             |
                  =          +-------------+
""")

_ALLPASS = draw("""
                        +--------R3-------+
                        |                 |
       +-------R2-------+------n          |
    i--+                       U1  >------+---o
       +-------R1-------+------p
                        |
                        C1
                        |
                        =
""")

# From exact poles (0) to exact gain (0.5) in a wide band-pass: p in `_wide_bandpass`.
_POLE_SHIFT_POWERS = (0, 0.2, 0.35, 0.5)
# A shelf with no step at all would need a resistor of 0 Ω, so it gets this one, of 0.001 dB.
_LEAST_STEP = 1e-4
_UNITY = 0.004  # a level this near to 1 (0.035 dB) is not worth another op-amp


def _plain(section: Section, choose: Chooser) -> Values:
    """H = 1/(1 + s·R1·C1), or s·R1·C1/(1 + s·R1·C1) for a high-pass; so ω0 = 1/(R1·C1)."""
    return {"R1": 1 / (section.omega * choose.capacitor("C1"))}


def _amplified(section: Section, choose: Chooser) -> Values:
    """The plain H times the amplifier's gain, 1 + R4/R3."""
    choose.ratio("R4", "R3", section.gain - 1)
    return _plain(section, choose)


def _divided_lowpass(section: Section, choose: Chooser) -> Values:
    """H = gain / (1 + s·R·C1), with gain = R2/(R1 + R2) and R = R1∥R2.

    As R = gain·R1 = (1 − gain)·R2, both resistors follow from R = 1/(ω0·C1).
    """
    parallel = _plain(section, choose)["R1"]
    return {"R1": parallel / section.gain, "R2": parallel / (1 - section.gain)}


def _divided_highpass(section: Section, choose: Chooser) -> Values:
    """H = gain·s·R·C1 / (1 + s·R·C1), with R = R1 + R2 = 1/(ω0·C1) and gain = R1/R."""
    series = _plain(section, choose)["R1"]
    return {"R1": series * section.gain, "R2": series * (1 - section.gain)}


def _inverting_lowpass(section: Section, choose: Chooser) -> Values:
    """H = −(R2/R1) / (1 + s·R2·C2), so ω0 gives R2, and the gain then gives R1."""
    feedback = 1 / (section.omega * choose.capacitor("C2"))
    return {"R1": feedback / section.gain, "R2": feedback}


def _inverting_highpass(section: Section, choose: Chooser) -> Values:
    """H = −(R2/R1)·s·R1·C1 / (1 + s·R1·C1), so ω0 gives R1, and the gain then gives R2."""
    series = _plain(section, choose)["R1"]
    return {"R1": series, "R2": series * section.gain}


def _shelf(section: Section, choose: Chooser) -> Values:
    """H = −(C3/C2)·(s + 1/(R1·C3)) / (s + 1/(R2·C2))

    The gain at high frequency sets C3/C2. Then the zero gives R1, and the pole gives R2.
    """
    c2 = choose.capacitor("C2")
    c3 = choose.near("C3", c2 * abs(section.scale))
    return {"R1": 1 / (abs(section.zeros[0]) * c3), "R2": 1 / (section.omega * c2)}


def _shelf_network(section: Section, choose: Chooser) -> tuple[Any, Any]:
    """R3, and the resistor R that R3 and C1 lie across.

    Together they make Z = R·(1 + s·R3·C1) / (1 + s·(R + R3)·C1), so the upper of the shelf's two
    corners gives R3, and the lower one R + R3.
    """
    lower, upper = sorted((section.omega, abs(section.zeros[0])))
    # This puts R3 as far below a sensible value as R + R3 is above it.
    c1 = choose.capacitor("C1", section.omega / (lower * upper) ** 0.5)
    r3 = 1 / (upper * c1)
    return r3, r3 * max(upper / lower - 1, _LEAST_STEP)


def _lag(section: Section, choose: Chooser) -> Values:
    """H = −Z/R1, with R2 as the R of `_shelf_network`. The gain at DC, R2/R1, gives R1."""
    r3, r2 = _shelf_network(section, choose)
    return {"R1": r2 / section.gain, "R2": r2, "R3": r3}


def _lead(section: Section, choose: Chooser) -> Values:
    """H = −R2/Z, with R1 as the R of `_shelf_network`. The gain at DC, R2/R1, gives R2."""
    r3, r1 = _shelf_network(section, choose)
    return {"R1": r1, "R2": r1 * section.gain, "R3": r3}


def _buffered_fall(section: Section, choose: Chooser) -> Values:
    """H = (1 + s·R2·C1) / (1 + s·(R1 + R2)·C1)"""
    r2, r1 = _shelf_network(section, choose)
    return {"R1": r1, "R2": r2}


def _buffered_rise(section: Section, choose: Chooser) -> Values:
    """H = (s + 1/(R1·C1)) / (s + 1/((R1∥R2)·C1)), so the zero gives R1, and the pole R2."""
    zero, c1 = abs(section.zeros[0]), choose.capacitor("C1")
    return {"R1": 1 / (zero * c1), "R2": 1 / ((section.omega - zero) * c1)}


def _cuts_from_unity(is_shelf: Callable[[Section], bool]) -> Callable[[Section], bool]:
    def builds(section: Section) -> bool:
        return is_shelf(section) and abs(max(section.gain, abs(section.scale)) - 1) < _UNITY

    return builds


def _right_zero(section: Section, choose: Chooser) -> Values:
    """H = (1 − s·R1·C1·R3/R2) / (1 + s·R1·C1)

    The plus input is at in/(1 + s·R1·C1), and out = (1 + R3/R2)·plus − (R3/R2)·in, which gives H.
    Its zero lies at +ω0·R2/R3, so R3 = R2 makes an all-pass.
    """
    choose.ratio("R3", "R2", section.omega / abs(section.zeros[0]))
    return _plain(section, choose)


def _wide_bandpass(section: Section, choose: Chooser) -> Values:
    """H = −s·R2·C1 / ((1 + s·R1·C1)(1 + s·R2·C2))

    The poles are low = 1/(R1·C1) and high = 1/(R2·C2). Over (s + low)(s + high) the numerator is
    −low·(C1/C2)·s, so the section's scale sets C1/C2.

    Real capacitors miss that ratio, and leave the gain too low by a factor e. Raising the lower
    pole by e^p and lowering the upper one as much keeps f0, and raises the mid-band gain by about
    e^2p. So p = 0 keeps the poles exact, p = 0.5 the gain, and the search tries between them too.
    """
    low, high = sorted(map(abs, section.poles))
    wanted = abs(section.scale) / low
    c1 = choose.capacitor("C1", wanted**0.5)
    c2 = choose.near("C2", c1 / wanted)
    shift = (wanted * c2 / c1) ** choose.each(*_POLE_SHIFT_POWERS)
    return {"R1": 1 / (low * shift * c1), "R2": shift / (high * c2)}


def _has_left_zero(section: Section) -> bool:
    return section.order == 1 and any(zero.real < 0 for zero in section.zeros)


def _is_lag(section: Section) -> bool:
    return _has_left_zero(section) and abs(section.zeros[0]) >= section.omega


def _is_lead(section: Section) -> bool:
    return _has_left_zero(section) and abs(section.zeros[0]) < section.omega


def _has_right_zero(section: Section) -> bool:
    return section.order == 1 and any(zero.real > 0 for zero in section.zeros)


def _is_wide_bandpass(section: Section) -> bool:
    return section.type == "bandpass" and not section.poles[0].imag


_LOW, _HIGH = of_type("lowpass", 1), of_type("highpass", 1)

# fmt: off
CIRCUITS = (
    Circuit("rc-lowpass", "RC low-pass", "non-inverting", _LOW,
            _BUFFERED_LOWPASS.without("R2", "R3").bridging("R4"), _plain,
            gain_control="fixed", gains="="),
    Circuit("rc-lowpass-gain", "RC low-pass with gain", "non-inverting", _LOW,
            _BUFFERED_LOWPASS.without("R2"), _amplified, gains=">"),
    Circuit("rc-lowpass-divider", "RC low-pass with divider", "non-inverting", _LOW,
            _BUFFERED_LOWPASS.without("R3").bridging("R4"), _divided_lowpass, gains="<"),
    Circuit("rc-highpass", "RC high-pass", "non-inverting", _HIGH,
            _BUFFERED_HIGHPASS.without("R3").bridging("R2", "R4"), _plain,
            gain_control="fixed", gains="="),
    Circuit("rc-highpass-gain", "RC high-pass with gain", "non-inverting", _HIGH,
            _BUFFERED_HIGHPASS.bridging("R2"), _amplified, gains=">"),
    Circuit("rc-highpass-divider", "RC high-pass with divider", "non-inverting", _HIGH,
            _BUFFERED_HIGHPASS.without("R3").bridging("R4"), _divided_highpass, gains="<"),
    Circuit("inverting-lowpass", "Inverting low-pass", "inverting", _LOW,
            _INVERTING.without("C3").bridging("C1"), _inverting_lowpass),
    Circuit("inverting-highpass", "Inverting high-pass", "inverting", _HIGH,
            _INVERTING.without("C2", "C3"), _inverting_highpass),
    Circuit("passive-lowpass", "Passive RC low-pass", "passive", _LOW, _PASSIVE, _plain,
            gain_control="fixed"),
    Circuit("passive-highpass", "Passive RC high-pass", "passive", _HIGH,
            _PASSIVE.renaming(R1="C1", C1="R1"), _plain, gain_control="fixed"),
    Circuit("shelf", "Inverting shelf", "general", _has_left_zero,
            _INVERTING.bridging("C1"), _shelf, gain_control="coarse",
            retired_because=LOADS_WITH_A_CAPACITOR),
    Circuit("lag-shelf", "Falling shelf", "general", _is_lag, _LAG, _lag),
    Circuit("lead-shelf", "Rising shelf", "general", _is_lead, _LEAD, _lead),
    Circuit("buffered-lag", "Buffered falling shelf", "buffered", _cuts_from_unity(_is_lag),
            _BUFFERED_FALL, _buffered_fall),
    Circuit("buffered-lead", "Buffered rising shelf", "buffered", _cuts_from_unity(_is_lead),
            _BUFFERED_RISE, _buffered_rise),
    Circuit("allpass", "First-order all-pass", "general", _has_right_zero,
            _ALLPASS, _right_zero, gain_control="fixed"),
    Circuit("wide-bandpass", "Wide band-pass", "wide", _is_wide_bandpass,
            _INVERTING.without("C3"), _wide_bandpass),
)
# fmt: on
