"""Multiple-feedback (MFB) stages: an inverting op-amp with two paths back from its output.

As everywhere, b = ω0/Q and c = ω0².
"""

import numpy as np

from aftui.circuit.sketch import draw
from aftui.circuit.template import (
    LOADS_WITH_A_CAPACITOR,
    Chooser,
    Circuit,
    Values,
    is_symmetric_notch,
    of_type,
    quadratic_root,
)
from aftui.response.section import Section

_LOWPASS = draw("""
                +------------+----------------+
                |            |                |
                R2           C1               |
                |            |                |
    i-----R1----+-----R3-----+------n         |
                |                   U1  >-----+---o
                C2               +--p
                |                |
                =                =
""")
_HIGHPASS = _LOWPASS.renaming(R1="C1", R2="C2", R3="C3", C2="R1", C1="R2")
_BANDPASS = _LOWPASS.renaming(C2="R2", R2="C1", R3="C2", C1="R3")

_DAMPED_HIGHPASS = draw("""
                            +-----R4-----+----------------+
                            |            |                |
                            C2           R2               |
                            |            |                |
    i----R3----+-----C1-----+-----C3-----+------n         |
                            |                   U1  >-----+---o
                            R1               +--p
                            |                |
                            =                =
""")

NOTCH = draw("""
      +---------------------------------------R4-------+
      |                                                |
      |           +------------+-----------+           +------R6------+
      |           |            |           |           |              |
      |           C1           R3          |           |              |
      |           |            |           |           |              |
    i-+-----R1----+-----C2-----+----n      |           |              |
                  |                 U1  >--+-----R5----+-----n        |
                  R2             +--p                        U2  >----+--o
                  |              |                        +--p
                  =              =                        |
                                                          =
""")

# The values of τ that a damped high-pass tries, as shares of its limit 1/(Q·ω0). A large one is a
# lighter load and a small one keeps the gain near C1/C2; past a half, the parts only spread.
_DAMPING_SHARES = (0.006, 0.02, 0.06, 0.18, 0.45)
# R4 lowers the gain by the share R4/R2. More than this, 0.035 dB, would call for a gain stage.
_MOST_GAIN_LOST = 0.004
_C3_TRIALS = 13  # one decade: C3 only trades R1 against R2, and every trial is scored by its curve


def _least_ratio(section: Section) -> float:
    """The least C2/C1 of a low-pass: 4Q²·(1 + gain)."""
    return 4 * (section.omega / section.damping) ** 2 * (1 + section.gain)


def _lowpass(section: Section, choose: Chooser) -> Values:
    """H = −(R2/R1)·c / (s² + b·s + c), with b = (G1 + G2 + G3)/C2 and c = G2·G3/(C1·C2).

    Putting G1 = gain·G2 and G3 = c·C1·C2/G2 into b gives  (1 + gain)·G2² − b·C2·G2 + c·C1·C2 = 0.
    Its roots are real from `_least_ratio` up, so the capacitors are tried around that ratio.
    """
    c1 = choose.capacitor("C1", _least_ratio(section) ** -0.5)
    c2 = choose.capacitor("C2", _least_ratio(section) ** 0.5)
    product = section.omega**2 * c1 * c2
    g2 = quadratic_root(1 + section.gain, -section.damping * c2, product, choose.each(1, -1))
    return {"R1": 1 / (g2 * section.gain), "R2": 1 / g2, "R3": g2 / product}


def _highpass(section: Section, choose: Chooser) -> Values:
    """H = −(C1/C2)·s² / (s² + b·s + c), with b = (C1 + C2 + C3)/(R2·C2·C3), c = 1/(R1·R2·C2·C3).

    The gain sets C1/C2, then b gives R2, and c gives R1.
    """
    # C1 and C3 lie above a sensible value as far as C2 lies below it, so C2·C3 stays sensible.
    c1 = choose.capacitor("C1", section.gain**0.5)
    c2 = choose.near("C2", c1 / section.gain)
    c3 = choose.capacitor("C3", section.gain**0.5)
    r2 = (c1 + c2 + c3) / (section.damping * c2 * c3)
    return {"R1": 1 / (section.omega**2 * r2 * c2 * c3), "R2": r2}


def _damped_highpass(section: Section, choose: Chooser) -> Values:
    """R3 keeps C1 off the stage before. With R3·C1 = R4·C2 = τ, R4 cancels the pole that it adds:

    H = −C1·C3·s² / (A·s² + G2·(C1 + C2 + C3 + τ·G1)·s + G1·G2),  where A = C3·(C2 + τ·G2)

    Putting G1·G2 = c·A into the term in s gives  G2·(C1 + C2 + C3) = (b − τ·c)·A,  so τ < b/c.
    The gain is C1/(C2 + τ·G2). Putting A = C1·C3/gain and C2 = C1/gain − τ·G2 into that gives
    τ·G2² − (C1 + C1/gain + C3)·G2 + (b − τ·c)·C1·C3/gain = 0, and so the C2 to aim for.
    """
    b, c, gain = section.damping, section.omega**2, section.gain
    c1 = choose.capacitor("C1", gain**0.5)
    c3 = choose.capacitor("C3", gain**0.5, count=_C3_TRIALS)
    is_pinned = choose.value("R3") is not None or choose.value("R4") is not None
    tau = c1 * choose.near("R3", choose.each(*_DAMPING_SHARES) * b / (c * c1))
    rate = b - tau * c
    aimed_g2 = quadratic_root(tau, -(c1 + c1 / gain + c3), rate * c1 * c3 / gain, sign=-1)
    c2 = choose.near("C2", c1 / gain - tau * aimed_g2)
    g2 = rate * c2 * c3 / (c1 + c2 + c3 - rate * tau * c3)
    # Where capacitors alone could make the gain, a smaller R3 is better than another op-amp.
    could_make_gain = np.abs(np.log(c1 / (c2 * gain))) < _MOST_GAIN_LOST
    # Above 1/τ, the error of rounding R4 is an error of gain too.
    rounding = np.abs(np.log(choose.near("R4", tau / c2) * c2 / tau))
    makes_gain = np.abs(np.log(c1 / ((c2 + tau * g2) * gain))) + rounding < _MOST_GAIN_LOST
    if could_make_gain.any() and makes_gain.any() and not is_pinned:
        g2 = np.where(makes_gain, g2, np.nan)
    return {"R1": g2 / (c * c3 * (c2 + tau * g2)), "R2": 1 / g2, "R4": tau / c2}


def bandpass_with_gain(section: Section, choose: Chooser, gain: float) -> Values:
    """H = −(G1/C1)·s / (s² + b·s + c), with b = (1/C1 + 1/C2)/R3 and c = (G1 + G2)/(R3·C1·C2).

    The gain at ω0 is G1/(b·C1), which gives R1; b gives R3; and c gives G2 = c·R3·C1·C2 − G1.
    That is positive if C2/C1 > gain/Q² − 1, so the capacitors are tried around a ratio of gain/Q²,
    or around equal values where those will do.
    """
    b, c = section.damping, section.omega**2
    ratio = max(1, gain * b * b / c)
    c1, c2 = choose.capacitor("C1", ratio**-0.5), choose.capacitor("C2", ratio**0.5)
    r1, r3 = 1 / (gain * b * c1), (1 / c1 + 1 / c2) / b
    return {"R1": r1, "R2": 1 / (c * r3 * c1 * c2 - 1 / r1), "R3": r3}


def _bandpass(section: Section, choose: Chooser) -> Values:
    return bandpass_with_gain(section, choose, section.gain)


def _notch(section: Section, choose: Chooser) -> Values:
    """The input plus a band-pass of gain −1. With R5 = R4, U2 takes that sum and inverts it:

    H = −(R6/R4)·(1 − b·s/(s² + b·s + c)) = −(R6/R4)·(s² + c) / (s² + b·s + c)
    """
    choose.ratio("R6", "R4", section.gain)
    choose.same("R5", choose.value("R4"))
    return bandpass_with_gain(section, choose, gain=1.0)


def _bandpass_needs(section: Section) -> str:
    return f"C2/C1 above {section.gain * (section.damping / section.omega) ** 2 - 1:.4g}"


# fmt: off
CIRCUITS = (
    Circuit("mfb-lowpass", "MFB low-pass", "mfb", of_type("lowpass"), _LOWPASS, _lowpass,
            needs=lambda section: f"C2/C1 of at least {_least_ratio(section):.4g}"),
    Circuit("mfb-highpass", "MFB high-pass", "mfb", of_type("highpass"), _HIGHPASS, _highpass,
            gain_control="coarse", retired_because=LOADS_WITH_A_CAPACITOR),
    Circuit("mfb-highpass-damped", "MFB high-pass", "mfb", of_type("highpass"), _DAMPED_HIGHPASS,
            _damped_highpass, gain_control="coarse", cancelled_poles=1),
    Circuit("mfb-bandpass", "MFB band-pass", "mfb", of_type("bandpass"), _BANDPASS, _bandpass,
            needs=_bandpass_needs),
    Circuit("mfb-notch", "MFB notch", "mfb", is_symmetric_notch, NOTCH, _notch),
)
# fmt: on
