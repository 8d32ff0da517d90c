"""The spec: a frozen, validated set of options, and what follows from them directly."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from aftui.spec.introspection import show_options
from aftui.spec.opamps import FIGURE_OPTIONS, IDEAL, OpAmpModel
from aftui.spec.options import OPTIONS, inapplicable, option_name, situation
from aftui.spec.packages import DUAL, PACKAGES
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, PartKind
from aftui.spec.presets import preset_named
from aftui.spec.resolved import Offer, Surroundings, Tolerances
from aftui.spec.unchecked import UncheckedSpec
from aftui.spec.validation import validate

_DEFAULTS = {name: option.default for name, option in OPTIONS.items()}
_NOT_OF_THE_CURVE = [
    name
    for name, option in OPTIONS.items()
    if option.group in ("Parts", "Op-amp", "Board", "Tolerance") or name in ("topology", "polarity")
]


class Spec(UncheckedSpec):
    """What a filter must do. Each argument is an option, as a number or as typed: `"4k7"`."""

    asks_for_a_filter: ClassVar[bool] = True

    # Type checkers see one keyword for each field instead, and so can catch a misspelt option.
    if not TYPE_CHECKING:

        def __init__(self, **options: object) -> None:
            self._set_options(options)

    def _set_options(self, options: Mapping[str, object], kept: Mapping[str, object] = {}) -> None:
        """`kept` are parsed already: a search makes hundreds of specs that differ in one option."""
        typed = {option_name(key): value for key, value in options.items()}
        vars(self).update(_DEFAULTS, **kept)
        for name in (name for name in OPTIONS if name in typed):
            object.__setattr__(self, name, typed[name])  # the field parses it
        parsed = {
            n: getattr(self, n) for n, value in {**kept, **typed}.items() if value is not None
        }
        if error := inapplicable(parsed):
            raise error
        if situation(parsed).custom:
            object.__setattr__(self, "response", "custom")
        self._validate()

    def _validate(self) -> None:
        validate(self)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values == other._values

    def __hash__(self) -> int:
        return hash(self._values)

    @cached_property
    def _values(self) -> tuple[object, ...]:
        """Read once, as a search looks its boards up by their specs."""
        return tuple(getattr(self, name) for name in OPTIONS)

    def __repr__(self) -> str:
        return f"Spec({', '.join(f'{name}={text!r}' for name, text in self.texts().items())})"

    def texts(self) -> dict[str, str]:
        """The given options, each as text that reads back as the same value."""
        return {name: OPTIONS[name].codec.format(value) for name, value in self.given().items()}

    def but(self, **changes: object) -> "Spec":
        """This spec with some options changed."""
        other = object.__new__(type(self))
        other._set_options(changes, kept=self.given())
        return other

    def without(self, *options: str) -> "Spec":
        given = self.given().keys() & set(options)
        return self.but(**dict.fromkeys(given)) if given else self

    def with_response(self, response: str) -> "Spec":
        """With the same limits, though the usual ripple depends on the response."""
        if response == self.response:
            return self
        other = self.but(response=response)
        return other if other.ripple_db == self.ripple_db else other.but(ripple=self.ripple_db)

    def differences_from(self, other: "Spec") -> set[str]:
        """The options that are given otherwise there."""
        return {name for name in OPTIONS if vars(self)[name] != vars(other)[name]}

    def flags_over(self, other: "Spec") -> dict[str, str]:
        """What to add to the command line of the other to make this one, as it would be typed."""
        changed = self.differences_from(other)
        flags = {}
        for option in (option for option in OPTIONS.values() if option.name in changed):
            value = getattr(self, option.name)
            flags[option.flag] = "none" if value is None else option.codec.format(value)
        return flags

    def asks_for_same_parts(self, other: "Spec") -> bool:
        """Whether the two differ only in how a circuit is analysed or labelled."""
        shaping = [name for name, option in OPTIONS.items() if option.shapes_parts]
        if self.is_fully_centred:
            shaping += ["resistor_tolerance", "capacitor_tolerance", "opamp_model", "seed"]
        shaping.remove("stock")
        if self.settling_time is None:
            shaping.remove("settling_band")  # it then only says how the step is measured
        same_stock = _real_path(self.stock) == _real_path(other.stock)
        return same_stock and all(getattr(self, name) == getattr(other, name) for name in shaping)

    @property
    def is_fully_centred(self) -> bool:
        """Whether the parts are picked by their yield, and so depend on the tolerances."""
        return self.centring == "full" or self.target_yield is not None

    @property
    def should_invert(self) -> bool | None:
        """None if either will do. A limit on the phase is meant without an inversion."""
        if self.polarity != "any":
            return self.polarity == "inverting"
        return False if any(limit.figure == "phase" for limit in self.limit) else None

    def for_the_filter_alone(self) -> "Spec":
        """Without what is built around the filter."""
        return self.without("power", "package", "coupling")

    # Its parts.

    @cached_property
    def curve(self) -> "Spec":
        """The curve and its limits alone, so that specs which differ in the rest share work."""
        return self.with_curve_limits_alone().without(*_NOT_OF_THE_CURVE)

    def with_curve_limits_alone(self) -> "Spec":
        return self if self.limit == self.curve_limits else self.but(limit=self.curve_limits)

    @cached_property
    def offers(self) -> Mapping[PartKind, Offer]:
        return {
            RESISTOR: Offer(self.resistors, self.resistor_range),
            CAPACITOR: Offer(self.capacitors, self.capacitor_range),
        }

    @cached_property
    def tolerances(self) -> Tolerances:
        by_kind = {RESISTOR: self.resistor_tolerance, CAPACITOR: self.capacitor_tolerance}
        return Tolerances(by_kind, dict(self.tolerance))

    @cached_property
    def opamp_model(self) -> OpAmpModel:
        """The preset, with every figure that is given in place of its own."""
        preset, given = preset_named(self.opamp), self.given()
        figures: dict[str, Any] = {
            figure: given[option] for figure, option in FIGURE_OPTIONS.items() if option in given
        }
        sources = {**preset.sources, **dict.fromkeys(figures, "given")}
        model = replace(preset, **figures, supply_v=self.supply, sources=sources)
        return replace(model, name="custom") if preset is IDEAL and not model.is_ideal else model

    @cached_property
    def surroundings(self) -> Surroundings:
        own = self.opamp_model.package
        if self.package == "auto":
            package = None if self.power == "none" else own or DUAL
        else:
            package = own if own and own.name == self.package else PACKAGES[self.package]
        ends = self.source_resistance, self.load_resistance
        return Surroundings(self.power, self.supply, package, self.coupling, *ends)


def _real_path(path: str) -> str:
    return os.path.realpath(path) if path else ""


show_options(Spec)
