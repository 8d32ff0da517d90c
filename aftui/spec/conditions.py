"""The options for a circuit that exists already, which may ask nothing of it."""

from collections.abc import Mapping

from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS, option_name
from aftui.spec.validation import validate_conditions

# Any one of these says what the filter has to do.
ASKING = {name for name, option in OPTIONS.items() if option.group == "Filter"} - {"topology"} | {
    "center",
    "bandwidth",
    "q",
    "transition",
    "section",
    "target",
    "flatten",
    "settling_time",
    "overshoot",
    "target_yield",
}
# These choose circuits and parts, or add some. A netlist is taken as it stands.
IDLE_FOR_A_NETLIST = {name for name, option in OPTIONS.items() if option.group == "Parts"} | {
    "topology",
    "power",
    "package",
    "coupling",
    "centring",
}


class Conditions(Spec):
    """A spec that asks for no filter. It has only the op-amp, the tolerances and the like."""

    asks_for_a_filter = False

    def _validate(self) -> None:
        validate_conditions(self)


def spec_or_conditions(options: Mapping[str, object]) -> Spec:
    """Half a spec is refused like any other, so that no limit is dropped in silence."""
    named = {option_name(key): value for key, value in options.items()}
    asks = any(
        OPTIONS[name].parse(named[name]) != OPTIONS[name].default for name in ASKING & named.keys()
    )
    return Spec(**named) if asks else Conditions(**named)
