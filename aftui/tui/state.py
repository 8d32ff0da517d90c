"""What the user has typed, as a frozen value, and the edits that make the next one."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from aftui.errors import SpecError, printable
from aftui.files.design_file import DesignFile, StageRecord
from aftui.files.netlist_record import NetlistRecord
from aftui.spec.aim import Aim
from aftui.spec.conditions import spec_or_conditions
from aftui.spec.curve_file import CurveFile
from aftui.spec.model import Spec
from aftui.spec.opamps import FIGURE_OPTIONS, IDEAL
from aftui.spec.options import BAND_KINDS, OPTIONS, Option, applicable, situation
from aftui.spec.presets import preset_named

_OPTION_FIGURES = {option: figure for figure, option in FIGURE_OPTIONS.items()}
_OPTION_FIGURES["supply"] = "supply_v"
# Where stepping an empty field starts, if the op-amp has no figure for it.
_USUAL_VALUES: dict[str, float | None] = {
    "gbw": 10e6,
    "phase_margin": 60,
    "output_resistance": 50,
    "input_capacitance": 5e-12,
    "differential_capacitance": 6e-12,
    "offset_voltage": 1e-3,
    "bias_current": 10e-9,
    "opamp_noise": 10e-9,
    "noise_corner": 100,
    "current_noise": 1e-12,
    "slew_rate": 1,
    "output_current": 20e-3,
    "rail_margin": 0,
    "load_resistance": 10e3,
    "signal": 1,
    "settling_time": 1e-3,
    "overshoot": 5,
    "gain_tolerance": 0.2,
    "frequency_tolerance": 0,
    "runs": 2000,
    "target_yield": 80,
}
_CUSTOM_START = "1 2 2 1"
_BAND_FIELDS = ("passband", "stopband", "center", "bandwidth", "q", "transition", "order")


class Kept(NamedTuple):
    """Parts that were saved or typed in, and the form as it stood then (empty if locked)."""

    texts: Mapping[str, str]
    stages: tuple[StageRecord, ...]
    aim: Aim | None = None


def _spec(texts: Mapping[str, str]) -> Spec:
    return Spec(**applicable(texts))


@dataclass(frozen=True)
class State:
    texts: Mapping[str, str] = field(default_factory=dict)  # no entry is empty
    kept: Kept | None = None
    netlist: NetlistRecord | None = None  # the circuit, if it is the user's own
    # For coming back to a kind: the band that was typed for each, and the one last worked out for
    # a new kind. They are no part of the design, so they are neither compared nor saved.
    typed_bands: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    derived_band: Mapping[str, str] | None = field(default=None, compare=False)

    @classmethod
    def of(cls, file: DesignFile) -> "State":
        texts = {name: _as_text(OPTIONS[name], value) for name, value in file.options.items()}
        texts = {name: text for name, text in texts.items() if text}
        texts.setdefault("response", "custom" if situation(texts).custom else "butterworth")
        return cls(texts, Kept(texts, file.stages, file.aim) if file.stages else None, file.netlist)

    def spec(self) -> Spec:
        """A circuit that is there already needs none."""
        if self.netlist or self.kept:
            return spec_or_conditions(applicable(self.texts))
        return _spec(self.texts)

    def with_netlist_value(self, reference: str, value: float | None) -> "State":
        return replace(self, netlist=self.netlist and self.netlist.with_value(reference, value))

    def stages_for(self, spec: Spec) -> tuple[StageRecord, ...]:
        """The kept parts, while the spec is still the one that they are for."""
        if self.kept is None:
            return ()
        try:
            same = spec.asks_for_same_parts(_spec(self.kept.texts))
        except SpecError:
            same = True  # locked; or a broken file, whose mending must not lose its parts
        return self.kept.stages if same or not spec.asks_for_a_filter else ()

    def locking(self, stages: tuple[StageRecord, ...], aim: Aim | None = None) -> "State":
        """With these parts kept whatever the spec becomes."""
        return replace(self, kept=Kept({}, stages, aim) if stages else None)

    def still_keeping(self, stages: tuple[StageRecord, ...]) -> "State":
        """With these parts kept for the form as it now stands; or locked, if it has locked ones."""
        is_locked = self.kept is not None and not self.kept.texts
        aim = self.kept.aim if self.kept else None
        return replace(self, kept=Kept({} if is_locked else self.texts, stages, aim))

    def value(self, name: str) -> Any:
        """A field's parsed value; its default if it does not parse."""
        with suppress(SpecError):
            return OPTIONS[name].parse(self.texts.get(name))
        return OPTIONS[name].default

    def edited(self, **changes: str) -> "State":
        """A field that is filled in clears those that say the same in another way."""
        gone = {other for name in changes if changes[name] for other in OPTIONS[name].replaces}
        texts = {name: text for name, text in self.texts.items() if name not in gone} | changes
        return replace(self, texts={name: text for name, text in texts.items() if text})

    def with_entry(self, name: str, key: object, value: object) -> "State":
        """With one entry of a list of pairs set, or removed by None."""
        entries = dict(self.value(name)) | {key: value}
        kept = [(key, value) for key, value in entries.items() if value is not None]
        return self.edited(**{name: OPTIONS[name].codec.format(kept)})

    def chosen(self, name: str, choice: str) -> "State":
        """With the other fields brought along, so that there is still a design to see."""
        if name == "kind":
            return self._with_kind(choice)
        changes = {name: choice}
        if choice == "custom" and not {"denominator", "poles"} & self.texts.keys():
            changes["denominator"] = _CUSTOM_START
        if choice == "linkwitz-riley" and (order := self.value("order")):
            changes["order"] = str(order + order % 2)
        return self.edited(**changes)

    def _band(self) -> dict[str, str]:
        return {name: self.texts.get(name, "") for name in _BAND_FIELDS}

    def _with_kind(self, kind: str) -> "State":
        """With the band that was typed for this kind before, or else one like the present."""
        typed = dict(self.typed_bands)
        if self._band() != self.derived_band:
            typed[self.value("kind")] = self._band()
        if kind in typed:
            return replace(self.edited(kind=kind, **typed[kind]), typed_bands=typed)
        changes = {"kind": kind}
        with suppress(SpecError):
            changes |= _edges_for(self.spec(), kind)
        if order := self.value("order"):
            changes["order"] = str(order + order % 2 if kind in BAND_KINDS else int(order))
        changed = self.edited(**changes)
        return replace(changed, typed_bands=typed, derived_band=changed._band())

    def stepped(self, name: str, direction: int, shown_order: int | None = None) -> "State":
        option, value = OPTIONS[name], self.value(name)
        if choices := list(option.codec.choices):
            return self.chosen(
                name, choices[(choices.index(str(value)) + direction) % len(choices)]
            )
        if value is None:
            value = self._starting_value(name, shown_order)
        if option.codec.step is None or value is None:
            return self
        value = option.codec.step(value, direction)
        is_even = self.value("kind") in BAND_KINDS or self.value("response") == "linkwitz-riley"
        if name == "order" and type(value) is int and value % 2 and is_even:
            value += direction
        try:
            return self.edited(**{name: option.codec.format(option.parse(value))})
        except SpecError:
            return self

    def _starting_value(self, name: str, shown_order: int | None) -> float | None:
        """What an empty field stands for."""
        try:
            spec = self.spec()
        except SpecError:
            return {"order": shown_order or 2, "ripple": 1.0}.get(name)
        starts = {"order": shown_order, "ripple": spec.ripple_db} | _USUAL_VALUES
        for option, figure in _OPTION_FIGURES.items():
            value = getattr(spec.opamp_model, figure)
            if value is not None and math.isfinite(value):
                starts[option] = value
        return starts.get(name)

    def preset_text(self, option: Option) -> str:
        """What the chosen op-amp has for an option that is left blank; empty for any other."""
        figure = _OPTION_FIGURES.get(option.name)
        if figure is None:
            return ""
        preset = preset_named(self.value("opamp"))
        if figure in preset.sources or figure == "supply_v":
            return option.codec.format(getattr(preset, figure))
        return "ideal" if preset is IDEAL else "unknown"


def _as_text(option: Option, value: object) -> str:
    if isinstance(value, CurveFile):
        return value  # with the points that were saved, until the path is typed anew
    try:
        parsed = option.parse(value)
    except SpecError:
        return printable(str(value))
    if isinstance(value, str) and not option.codec.choices:
        return printable(value)
    return "" if parsed in (None, ()) else option.codec.format(parsed)


def _edges_for(spec: Spec, kind: str) -> dict[str, str]:
    """Edges for another kind of filter, in the same part of the spectrum and about as steep."""
    if not spec.pass_edges or kind == spec.kind:
        return {}
    if spec.is_banded and kind in BAND_KINDS and not spec.stop_edges:
        return {}  # the same band serves, and a centre stays a centre
    edges = sorted(spec.pass_edges + spec.stop_edges)
    if spec.is_banded and kind not in BAND_KINDS:
        edges = edges[len(edges) // 2 :]
    elif kind in BAND_KINDS and not spec.is_banded:
        edges = [edges[0] ** 2 / (2 * edge) for edge in reversed(edges)] + edges
    inner, outer = edges[:1], edges[1:]
    if kind in BAND_KINDS:
        inner, outer = (edges[1:3], edges[::3]) if spec.stop_edges else (edges, [])
    if outer and kind in ("highpass", "bandstop"):
        inner, outer = outer, inner

    def text(values: list[float]) -> str:
        return OPTIONS["passband"].codec.format([float(f"{value:.6g}") for value in values])

    return {"passband": text(inner), "stopband": text(outer)}
