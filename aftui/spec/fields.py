"""What one option is, and the field that puts it on a class. `declarations` lists them all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Generic, NamedTuple, TypeVar, cast, dataclass_transform

from aftui.errors import SpecError
from aftui.spec.codecs import Codec
from aftui.spec.plain_values import plain

Parsed = TypeVar("Parsed")
Instance = TypeVar("Instance")


class Situation(NamedTuple):
    """What decides which options apply."""

    banded: bool  # a band-pass or a band-stop
    custom: bool  # given by coefficients or by roots
    by_sections: bool
    fixed: bool = False  # a curve that a standard lays down, such as RIAA
    by_curve: bool = False  # a file's, which counts as fixed too
    lowpass: bool = True  # by its kind; sections and roots are only known once they are read


class Condition(NamedTuple):
    """When an option has an effect."""

    holds: Callable[[Situation], bool]
    otherwise: str  # completes "does not apply, since ..."


_ALWAYS = Condition(lambda _: True, "")


@dataclass(frozen=True)
class Option:
    """All that the flags, the form, the design file and the manual know of one option."""

    name: str
    group: str  # the heading that it stands under
    label: str  # in the form
    codec: Codec
    default: Any
    help: str
    blank: str = ""  # what leaving it out means, where the default is no value
    applies: Condition = _ALWAYS
    replaces: tuple[str, ...] = ()  # other ways to say the same thing
    repeatable: bool = False  # whether its flag may be given several times
    shapes_parts: bool = True  # whether changing it chooses parts anew

    @property
    def flag(self) -> str:
        return self.name.replace("_", "-")

    @cached_property
    def default_text(self) -> str:
        return self.blank if self.default in (None, (), "") else self.codec.format(self.default)

    def parse(self, value: object) -> Any:
        """The value that was typed or passed, or the default if it is blank."""
        if isinstance(value, set | frozenset) and len(value) > 1 and self.codec.order_matters:
            raise SpecError(self.name, "a set keeps no order, which matters here; give a list")
        try:
            value = plain(value)
            return self.default if self._is_blank(value) else self.codec.parse(value)
        except ValueError as error:
            raise SpecError(self.name, str(error)) from None

    def _is_blank(self, value: object) -> bool:
        if isinstance(value, str):
            words = ("", "auto", "none", self.blank) if self.default is None else ("",)
            return value.strip().lower() in words
        return value is None or (isinstance(value, list | tuple) and not value)


class Field(Generic[Parsed]):
    """An option as an attribute: it is set to text, a number or a list, and reads back parsed.

    It is a descriptor, so a type checker takes the type of the keyword argument from `__set__`
    and that of the attribute from `__get__`. The arguments are those of `Option`, less the name.
    """

    def __init__(
        self, group: str, label: str, codec: Codec, default: Parsed, help: str, **rest: Any
    ) -> None:
        self._option_named = partial(
            Option, group=group, label=label, codec=codec, default=default, help=help, **rest
        )

    def __set_name__(self, owner: type, name: str) -> None:
        self.option = self._option_named(name=name)

    def __get__(self, instance: object, owner: type | None = None) -> Parsed:
        """The parsed value; on the class itself the default, which is where dataclasses look."""
        value = self.option.default if instance is None else vars(instance)[self.option.name]
        return cast(Parsed, value)

    def __set__(self, instance: object, value: object) -> None:
        vars(instance)[self.option.name] = self.option.parse(value)


class FieldWithFallback(Field[Parsed]):
    """An option whose default depends on the others. Left out, it reads as `fallback(spec)`."""

    def __init__(
        self, group: str, label: str, codec: Codec, fallback: Callable[[Any], Parsed], help: str,
        **rest: Any,
    ) -> None:  # fmt: skip
        super().__init__(group, label, codec, cast(Parsed, None), help, **rest)
        self._fallback = fallback

    def __get__(self, instance: object, owner: type | None = None) -> Parsed:
        value = super().__get__(instance, owner)
        return self._fallback(instance) if value is None and instance is not None else value


@dataclass_transform(kw_only_default=True, frozen_default=True)
def frozen_fields(cls: type[Instance]) -> type[Instance]:
    """Makes a frozen dataclass whose fields are keyword arguments to an editor or a type checker.

    No `__init__` is generated: `Spec` has its own, which takes other spellings too.
    """
    return dataclass(frozen=True, init=False, repr=False, eq=False)(cls)
