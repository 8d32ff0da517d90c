"""The parts by block; a part can be pinned, changed alone, or given its own tolerance."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from rich.console import RenderableType
from textual.binding import Binding

from aftui.files.design_file import StageRecord
from aftui.files.stages import records_of
from aftui.result.design import Design
from aftui.spec.codecs import PART_VALUES, TOLERANCE
from aftui.tui.dialogs import Prompt
from aftui.tui.panes.base import RowPicker
from aftui.views import tables


def _records_with(design: Design, name: str, value: float) -> tuple[StageRecord, ...]:
    """The design's parts, with this one changed."""
    return tuple(
        StageRecord(circuit, {**parts, name: value} if name in parts else parts)
        for circuit, parts in records_of(design.board)
    )


class PartsPane(RowPicker):
    BINDINGS = [
        Binding("enter", "pin", "Pin this part; the others adapt"),
        Binding("delete,backspace", "unpin", "Unpin this part"),
        Binding("equals_sign", "set_alone", "Change this part alone; the others stay"),
        Binding("t,percent_sign", "tolerance", "Give this part its own tolerance"),
    ]
    hint = "Enter pin  Del unpin  = set  t tolerance"
    _references: list[str] = []

    def hint_for(self, design: Design) -> str:
        if not design.stages:
            return "Enter set  Del as given  t tolerance"
        return self.hint if design.board.can_be_redesigned else "Enter set  t tolerance"

    def draw(self, design: Design) -> Iterable[RenderableType]:
        lines = tables.parts_lines(design, self.room.width)
        self.rows = [index for index, (reference, _) in enumerate(lines) if reference]
        self._references = [reference for reference, _ in lines if reference]
        return [line for _, line in lines]

    def status(self) -> str:
        return super().status() or ("kept as given" if self.designer.parts_are_kept else "")

    def _ask(self, verb: str, hint: str, apply: Callable[[Design, str, float], None]) -> None:
        if not (design := self.design) or not self._references:
            return
        name = self._references[self.picked]

        part = design.board.passive(name)

        def parsed(text: str) -> float:
            try:
                return float(PART_VALUES[part.kind].parse(text))
            except ValueError as error:
                raise ValueError(f"{name} {error}") from None

        def answered(text: str | None) -> None:
            if text:
                apply(design, name, parsed(text))

        prompt = Prompt(f"{verb} {name}", part.value_text(6), hint, parsed)
        self.app.push_screen(prompt, answered)

    def action_pin(self) -> None:
        if self.design and not self.design.board.can_be_redesigned:
            self.action_set_alone()  # there is no spec for the others to adapt to
        elif self._is_on_support_part:
            self._ask("Pin", "It keeps this value, and the filter's parts stay.", self._pin_support)
        else:
            self._ask("Pin", "It keeps this value, and the other parts adapt.", self._pin)

    def action_unpin(self) -> None:
        if self._references and self.designer.state.netlist:
            name = self._references[self.picked]
            self.designer.change(self.designer.state.with_netlist_value(name, None))
        elif self.design and self._references:
            name = self._references[self.picked]
            state = self.designer.state.with_entry("pin", name, None)
            if self._is_on_support_part and self.designer.parts_are_kept:
                state = state.still_keeping(records_of(self.design.board))
            self.designer.change(state)

    @property
    def _is_on_support_part(self) -> bool:
        """Whether the picked part is for coupling, bias or decoupling."""
        if not self.design or not self._references:
            return False
        board = self.design.board
        return board.passive(self._references[self.picked]) in board.support_passives

    def _pin(self, _: Design, name: str, value: float) -> None:
        # The others are to adapt, so they are no longer kept; the screen says so.
        state = self.designer.state
        if state.kept:
            state = replace(state, kept=state.kept._replace(texts=state.texts))
        self.designer.change(state.with_entry("pin", name, value))

    def _pin_support(self, design: Design, name: str, value: float) -> None:
        # No other part adapts to this one, so parts that were saved or typed in need not go.
        state = self.designer.state.with_entry("pin", name, value)
        if self.designer.parts_are_kept:
            state = state.still_keeping(_records_with(design, name, value))
        self.designer.change(state)

    def action_set_alone(self) -> None:
        def set_alone(design: Design, name: str, value: float) -> None:
            records = _records_with(design, name, value)
            self.designer.change(self.designer.state.locking(records, design.board.aim))

        def set_in_netlist(_: Design, name: str, value: float) -> None:
            self.designer.change(self.designer.state.with_netlist_value(name, value))

        if self.designer.state.netlist:
            self._ask("Set", "Only this part changes. Your netlist's file stays.", set_in_netlist)
        else:
            hint = "Only this part changes, and all stay as they are until Ctrl+D."
            self._ask("Set", hint, set_alone)

    def action_tolerance(self) -> None:
        if not self.design or not self._references:
            return
        part = self.design.board.passive(self._references[self.picked])

        def parsed(text: str) -> float | None:
            return TOLERANCE.parse(text) if text else None

        def answered(text: str | None) -> None:
            if text is not None:
                state, name = self.designer.state, part.reference.upper()
                self.designer.change(state.with_entry("tolerance", name, parsed(text)))

        hint = f"In per cent. Leave it empty for that of the other {part.kind.noun}s."
        now = TOLERANCE.format(part.tolerance_percent)
        self.app.push_screen(Prompt(f"Tolerance of {part.reference}", now, hint, parsed), answered)
