"""Plain gain stages, for what the filter's own stages cannot supply, and the buffer."""

from aftui.circuit.sketch import draw
from aftui.circuit.template import Chooser, Circuit, Values, of_type
from aftui.response.section import Section

_NON_INVERTING = draw("""
    i----R1----+-------------p
               |             U1  >------+---o
               R2         +--n          |
               |          |             |
               =          +------R4-----+
                          |
                          R3
                          |
                          =
""")

_FOLLOWER = draw("""
    i-------p
            U1  >---+---o
         +--n       |
         |          |
         +----------+
""")

_INVERTING = draw("""
                  +-------R2--------+
                  |                 |
    i------R1-----+------n          |
                         U1  >------+---o
                      +--p
                      |
                      =
""")


def _inverter(section: Section, choose: Chooser) -> Values:
    """H = −R2/R1"""
    choose.ratio("R2", "R1", section.gain)
    return {}


def _amplifier(section: Section, choose: Chooser) -> Values:
    """H = 1 + R4/R3, so R4/R3 = gain − 1."""
    choose.ratio("R4", "R3", section.gain - 1)
    return {}


def _attenuator(section: Section, choose: Chooser) -> Values:
    """H = R2/(R1 + R2), so R1/R2 = 1/gain − 1."""
    choose.ratio("R1", "R2", 1 / section.gain - 1)
    return {}


def _buffer(section: Section, choose: Chooser) -> Values:
    """H = 1, whatever the source and the load."""
    return {}


# fmt: off
BUFFER = Circuit("buffer", "Buffer", "general", of_type("gain", 0), _FOLLOWER, _buffer,
                 gain_control="fixed", gains="=")
INVERTER = Circuit("inverter", "Inverting amplifier", "inverting", of_type("gain", 0),
                   _INVERTING, _inverter)
CIRCUITS = (
    INVERTER,
    Circuit("amplifier", "Amplifier", "general", of_type("gain", 0),
            _NON_INVERTING.without("R2").bridging("R1"), _amplifier, gains=">"),
    Circuit("attenuator", "Buffered divider", "general", of_type("gain", 0),
            _NON_INVERTING.without("R3").bridging("R4"), _attenuator, gains="<"),
    BUFFER,
)
# fmt: on
