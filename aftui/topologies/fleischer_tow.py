"""The Fleischer-Tow biquad: two integrators and an inverter in a loop, fed through resistors alone.

U1 integrates, U2 integrates with the loss R1, and U3 inverts with the gain k = R8/R7:

    v1 = −(out/R2 + in/R5) / (s·C2)
    v2·(s·C1 + 1/R1) = −(v1/R3 + in/R4)
    out = −k·v2 − (R8/R6)·in

That gives b = 1/(R1·C1), c = k/(R2·R3·C1·C2) and

    H = −(n2·s² + (n2·b + e)·s + n0) / (s² + b·s + c)

with n2 = R8/R6, e = −k/(R4·C1) and n0 = c·R2/R5. So the `excess` e, by which the numerator's term
in s exceeds n2·b, is negative, and n0 is not. The other signs need the op-amps' plus inputs.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from aftui.circuit.drawing import Drawing
from aftui.circuit.sketch import draw
from aftui.circuit.template import Chooser, Circuit, Values
from aftui.response.section import Section
from aftui.topologies.numerator import signed_numerator, signs_of

_PLAIN = draw("""
          +----------------------------R2-------------------------------+
          |                                                             |
          |                       +-----R1-----+                        |
          |                       |            |                        |
          +------C2-----+         +-----C1-----+         +------R8------+
          |             |         |            |         |              |
          +-----n       |         +-----n      |         +-----n        |
    i-+   |     U1  >---+---R3----+     U2  >--+---R7----+     U3  >----+--o
      |   |  +--p                 |  +--p                |  +--p
      |   |  =                    |  =                   |  =
      |   |                       |                      |
      |   R5                      R4                     R6
      |   |                       |                      |
      +---+-----------------------+----------------------+
""")

_PEAKING = draw("""
          +----------------------------R2-------------------------------+
          |                                                             |
          |                       +-----R1-----+                        |
          |                       |            |                        |
          +------C2-----+         +-----C1-----+         +------R8------+
          |             |         |            |         |              |
          +-----n       |         +-----n      |         +-----n        |
    i-+   |     U1  >---+---R3----+     U2  >--+---R7----+     U3  >----+--o
      |   |  +--p                 |  +--p                   +--p
      |   |  =                    |  |                      =
      |   |                       |  +------+-----------+
      |   |                       |         |           |
      |   R5                      R4        R6          R9
      |   |                       |         |           |
      +---+-----------------------+---------+           =
""")

_SPLIT_ZEROS = draw("""
          +----------------------------R2-------------------------------+
          |                                                             |
          |                       +-----R1-----+                        |
          |                       |            |                        |
          +------C2-----+         +-----C1-----+         +------R8------+
          |             |         |            |         |              |
          +-----n       |         +-----n      |         +-----n        |
    i-+         U1  >---+---R3----+     U2  >--+---R7----+     U3  >----+--o
      +---------p                 |  +--p                   +--p
      |                           |  |                      =
      |                           |  +------+-----------+
      |                           R4        |           |
      |                           |         R6          R9
      |                           =         |           |
      |                                     |           |
      +-------------------------------------+           =
""")

# In the plain circuit R4/R1 is about n2·b/−e. Past 20, the peaking circuit has the better parts.
_LEAST_PLAIN_EXCESS = 0.05
_LONGEST_TIME_CONSTANT = 0.3  # in seconds, of R4·C1: 300 kΩ with 1 µF
_LEAST_GAIN_THAT_LAGS = 3.0  # below this the integrators' lag outweighs the inverter's
_MOST_GBW_NEEDED_HZ = 1.5e6  # half of what an ordinary op-amp has
# Rounding R3 moves f0, and the curve moves Q times as much. So above this Q several rates are
# tried, each of which rounds differently, and only the trials that round best are kept: fewer as Q
# rises, but enough to leave a choice of comfortable values.
_SHARP_Q = 3.0
_RATE_FACTORS = (0.8, 0.9, 1.0, 1.1, 1.25)  # U1's swing changes by 2 dB at most
_LEAST_SHARE_KEPT = 0.03
# With no choice of capacitors, the rate is all that is left to vary: every E96 value within 6 dB.
_MANY_RATE_FACTORS = tuple(np.geomspace(0.5, 2, 30))
# With a free inverter, its resistors are Q times the integrators', and would soon be too large.
_MOST_Q_FOR_FREE_INVERTER = 8.0
_INVERTER_FACTORS = (0.7, 1.0, 1.4)  # with both neighbours, six E12 values within 4 dB
_SHARE_KEPT_OF_FREE_INVERTERS = 0.1  # about as many as the thorough search can round
_NO_ROUNDING = 1e-9  # in nepers


def _excess(section: Section) -> float:
    _, n1, n2 = signed_numerator(section)
    return float(n1 - n2 * section.damping)


def _integrators(section: Section, choose: Chooser, k: Any, rate: float) -> tuple[Any, Any, Any]:
    """C1, R2 and R3, such that U2 and U3 together integrate at about k/(R3·C1) = `rate` in rad/s.

    U1 then has to integrate at 1/(R2·C2) = c/rate, and once R2 is chosen c gives R3. At a rate of
    ω0, U1 swings as far as the output does.
    """
    c = section.omega**2
    c1 = choose.capacitor("C1")
    c2 = choose.capacitor("C2")
    q = section.omega / section.damping
    is_free = choose.value("R2") is None and choose.value("R3") is None
    has_one_pair = c1.size == c2.size == 1
    is_sharp = q > _SHARP_Q and is_free and not has_one_pair
    factor: Any = 1.0
    if is_sharp or (is_free and has_one_pair):
        factor = choose.each(*(_RATE_FACTORS if is_sharp else _MANY_RATE_FACTORS))
    r2 = choose.near("R2", factor * rate / (c * c2))
    r3 = k / (c * r2 * c1 * c2)
    if is_sharp:
        r3 = _rounding_best(choose, r3, max(_SHARP_Q / q / len(_RATE_FACTORS), _LEAST_SHARE_KEPT))
    return c1, r2, r3


def _rounding_best(choose: Chooser, r3: Any, share: float) -> Any:
    """R3, with NaN for all but that share of the trials which lie nearest to an available value."""
    misses = np.abs(np.log(choose.near("R3", r3) / r3))
    allowed = max(np.nanquantile(misses.min(axis=0), share), _NO_ROUNDING)
    return np.where(misses <= allowed, r3, np.nan)


def _constant_input(section: Section, r2: Any, scale: Any) -> Values:
    """R5 from n0 = c·R2/R5, if there is an n0. `scale` is the gain made over the gain wanted."""
    n0 = signed_numerator(section)[0]
    return {"R5": section.omega**2 * r2 / (scale * n0)} if n0 else {}


def _plain(section: Section, choose: Chooser) -> Values:
    """Matches H term by term, with k = 1 so that U2 swings as far as the output does."""
    n2 = signed_numerator(section)[2]
    scale: Any = 1.0
    if n2:
        # R8/R6 can only come near n2. The other terms are scaled to match, which keeps the zeros.
        scale = choose.ratio("R8", "R6", n2) / n2
        k = choose.value("R8") / choose.same("R7", choose.value("R8"))
    else:
        k = choose.ratio("R8", "R7", 1.0)
    c1, r2, r3 = _integrators(section, choose, k, section.omega)
    values = {"R1": 1 / (section.damping * c1), "R3": r3}
    if excess := _excess(section):
        # A band-pass has the other sign, which only means that it does not invert.
        values["R4"] = k / (scale * abs(excess) * c1)
    return values | _constant_input(section, r2, scale)


def _null_ratio(section: Section) -> float:
    """The power of ten m for `_null`, which makes k = m·n2.

    U2 swings out/k + in/m. So for n2 below 1, m brings k nearest to 1, if R4 can be so large. For
    n2 above 1, m is 1, unless U3's lag, which goes as its noise gain 1 + n2 + k, would take too
    much of the loop's damping: a tenth then nearly halves that lag.
    """
    n2 = abs(section.scale)
    if n2 > 1:
        needed_gbw_hz = (section.q or 1) * section.f0_hz * 2 * n2
        return 0.1 if n2 > _LEAST_GAIN_THAT_LAGS and needed_gbw_hz > _MOST_GBW_NEEDED_HZ else 1.0
    for_gain = round(-math.log10(n2))
    for_size = max(math.floor(math.log10(_LONGEST_TIME_CONSTANT * section.damping)), 0)
    return 10.0 ** min(for_gain, for_size)


def _multiple(choose: Chooser, name: str, of: str, ratio: float) -> None:
    """Chooses one part as `ratio` times another; only near that if no such value is available."""
    wanted = ratio * choose.value(of)
    if ratio == 1 or choose.value(name) is not None:
        choose.same(name, wanted)
        return
    options = choose.near(name, wanted)
    is_exact = np.abs(np.log(options / wanted)) < _NO_ROUNDING
    choose.same(name, np.where(is_exact | ~is_exact.any(axis=0), options, np.nan))


def _null(section: Section, choose: Chooser) -> Values:
    """For a notch or a high-pass, whose term in s vanishes if R4/R1 = R6/R7.

    Both ratios are one power of ten, m, which every series makes exactly; mostly it is 1. R8 is
    then free to set the gain. A pinned part sets the other one of its pair.
    """
    n2, m = abs(section.scale), _null_ratio(section)
    is_unpinned = all(choose.value(f"R{number}") is None for number in range(1, 9))
    if choose.is_short_of_values and is_unpinned and (section.q or 0) <= _MOST_Q_FOR_FREE_INVERTER:
        return _null_with_free_inverter(section, choose, m)
    if choose.value("R6") is None:
        choose.ratio("R8", "R7", m * n2)
        _multiple(choose, "R6", "R7", m)
    else:
        choose.ratio("R8", "R6", n2)
        _multiple(choose, "R7", "R6", 1 / m)
    r6, r7, r8 = map(choose.value, ("R6", "R7", "R8"))
    c1, r2, r3 = _integrators(section, choose, r8 / r7, section.omega)
    if choose.value("R4") is None:
        choose.near("R1", 1 / (section.damping * c1))
        _multiple(choose, "R4", "R1", m)
    else:
        choose.same("R4", choose.value("R4"))
        _multiple(choose, "R1", "R4", 1 / m)
    return {"R3": r3} | _constant_input(section, r2, scale=r8 / (r6 * n2))


def _null_with_free_inverter(section: Section, choose: Chooser, m: float) -> Values:
    """R7 = R1 and R6 = R4 make the term in s vanish too, whatever R4 is.

    So k = R8/R7 is free, and c = k/(R2·R3·C1·C2) has six values to be made of in place of four.
    """
    n2, c = abs(section.scale), section.omega**2
    c1, c2 = choose.capacitor("C1"), choose.capacitor("C2")
    r7 = choose.same("R7", choose.near("R1", 1 / (section.damping * c1)))
    r6 = choose.same("R6", choose.near("R4", m * r7 * choose.each(*_INVERTER_FACTORS)))
    r8 = choose.near("R8", n2 * r6)
    r2 = choose.near("R2", section.omega / (c * c2))
    r3 = _rounding_best(choose, r8 / r7 / (c * r2 * c1 * c2), _SHARE_KEPT_OF_FREE_INVERTERS)
    return {"R3": r3} | _constant_input(section, r2, scale=r8 / (r6 * n2))


def _divider(choose: Chooser, n2: float) -> tuple[Any, Any]:
    """α = R9/(R6 + R9) and k, with α·k near n2. α is a half, or less if that keeps k at 1."""
    wanted = min(n2, 0.5)
    share = 1 / (1 + choose.ratio("R6", "R9", 1 / wanted - 1))
    return share, choose.ratio("R8", "R7", n2 / wanted)


def _peaking(section: Section, choose: Chooser) -> Values:
    """For left zeros that are about as damped as the poles, or more. With α·in on U2's plus input:

    (v2 − α·in)·(s·C1 + 1/R1) = (α·in − v1)/R3 − (1 − α)·in/R4

    So n2 = α·k and e = k·(α/R3 − (1 − α)/R4)/C1, which can have either sign.
    """
    n2, excess = signed_numerator(section)[2], _excess(section)
    share, k = _divider(choose, n2)
    scale = share * k / n2
    # R4 is positive only if the rate is above e/α; twice that leaves room for rounding.
    rate = max(section.omega, 2 * excess / min(n2, 0.5))
    c1, r2, r3 = _integrators(section, choose, k, rate)
    r4 = (1 - share) / (share / r3 - scale * excess * c1 / k)
    values = {"R1": 1 / (section.damping * c1), "R3": r3, "R4": r4}
    return values | _constant_input(section, r2, scale)


def _split_zeros(section: Section, choose: Chooser) -> Values:
    """For a real zero on each side. U1's plus input is at the input, and U2's at α·in:

    v1 = in + (in − out)/(s·R2·C2)
    (v2 − α·in)·(s·C1 + 1/R1) = (α·in − v1)/R3 + α·in/R4

    So n2 = α·k, e = k·(α/R4 − (1 − α)/R3)/C1, and n0 = −c, which fixes the gain at 1.
    """
    section = section.with_gain(1)
    _, n1, n2 = signed_numerator(section)
    share, k = _divider(choose, n2)
    # R4 is positive only if the rate is above −e/(1 − α), which is at most −2e; twice that is safe.
    rate = max(section.omega, -4 * _excess(section))
    c1, _, r3 = _integrators(section, choose, k, rate)
    excess = n1 - share * k * section.damping
    r4 = share / (excess * c1 / k + (1 - share) / r3)
    return {"R1": 1 / (section.damping * c1), "R3": r3, "R4": r4}


def _is_peaking(section: Section) -> bool:
    n2 = signed_numerator(section)[2]
    return bool(n2 and _excess(section) > -_LEAST_PLAIN_EXCESS * n2 * section.damping)


def _variant(
    name: str,
    title: str,
    signs: str,
    drawing: Drawing,
    equations: Callable[[Section, Chooser], Values],
) -> Circuit:
    """`signs` lists the numerators that it builds, as `signs_of` writes them."""

    def builds(section: Section) -> bool:
        has_signs = signs_of(section) in signs.split()
        return has_signs and _is_peaking(section) == (equations is _peaking)

    return Circuit(f"fleischer-tow-{name}", f"Biquad {title}", "biquad", builds, drawing, equations)


CIRCUITS = (
    _variant("lowpass", "low-pass", "00+", _PLAIN.without("R4", "R6"), _plain),
    _variant("bandpass", "band-pass", "0+0", _PLAIN.without("R5", "R6"), _plain),
    _variant("highpass", "high-pass", "+00", _PLAIN.without("R5"), _null),
    _variant("notch", "notch", "+0+", _PLAIN, _null),
    _variant("zeros", "with two zeros", "+++ +-+", _PLAIN, _plain),
    _variant("origin-zero", "with an origin zero", "++0 +-0", _PLAIN.without("R5"), _plain),
    _variant("peaking", "with peaking zeros", "+++", _PEAKING, _peaking),
    _variant(
        "origin-peaking", "with origin and left zeros", "++0", _PEAKING.without("R5"), _peaking
    ),
    Circuit(
        "fleischer-tow-split-zeros",
        "Biquad with left and right zeros",
        "biquad",
        lambda section: signs_of(section).endswith("-"),
        _SPLIT_ZEROS,
        _split_zeros,
        gain_control="fixed",
    ),
)
