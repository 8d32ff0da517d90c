"""The options by name, and which of them apply beside the others."""

from collections.abc import Mapping

from aftui.errors import SpecError, did_you_mean, printable
from aftui.spec.codecs import squash
from aftui.spec.declarations import Declarations
from aftui.spec.fields import Field, Situation
from aftui.spec.fields import Option as Option
from aftui.spec.lists import FIXED_CURVES

BAND_KINDS = ("bandpass", "bandstop")
TOLERANCE_OPTIONS = ("resistor_tolerance", "capacitor_tolerance", "tolerance")
# These name parts and sections of one circuit, which another circuit numbers differently.
NAMING_OPTIONS = ("pin", "tolerance", "section_topology")

OPTIONS = {
    name: field.option for name, field in vars(Declarations).items() if isinstance(field, Field)
}
_SPELLINGS = {squash(name): name for name in OPTIONS}
_SPELLINGS |= {"centre": "center", "centering": "centring", "pins": "pin", "sections": "section"}


def option_name(key: str) -> str:
    """The option that a key means, in any case and with or without hyphens."""
    if (name := _SPELLINGS.get(squash(key))) is None:
        hint = did_you_mean(key, (option.flag for option in OPTIONS.values()))
        raise SpecError(printable(key)[:40], f"there is no such option{hint}")
    return name


def situation(values: Mapping[str, object]) -> Situation:
    """The situation that options as typed make. One that does not parse counts as left out."""

    def parsed(name: str) -> object:
        try:
            return OPTIONS[name].parse(values.get(name))
        except SpecError:
            return None

    implied = not values.get("response") and (parsed("denominator") or parsed("poles"))
    custom = parsed("response") == "custom" or bool(implied)
    by_curve = bool(values.get("target") or values.get("flatten"))
    fixed = by_curve or (parsed("response") in FIXED_CURVES and not values.get("section"))
    return Situation(
        banded=parsed("kind") in BAND_KINDS and not fixed,
        custom=custom,
        by_sections=bool(values.get("section")),
        fixed=fixed,
        by_curve=by_curve,
        lowpass=parsed("kind") in ("lowpass", None) or fixed,
    )


def applicable(values: Mapping[str, object]) -> dict[str, object]:
    """The options that have an effect beside the others."""
    now = situation(values)
    return {name: value for name, value in values.items() if OPTIONS[name].applies.holds(now)}


def inapplicable(values: Mapping[str, object]) -> SpecError | None:
    """The error for the first option that has no effect beside the others, if there is one."""
    now = situation(values)
    for name, value in values.items():
        option = OPTIONS[name]
        if not option.applies.holds(now) and option.parse(value) != option.default:
            return SpecError(
                name, f"does not apply, since {option.applies.otherwise}; leave it out"
            )
    return None
