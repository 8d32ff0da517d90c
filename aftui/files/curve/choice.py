"""Picks the columns of one curve, and refuses where several would do."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from aftui.errors import listed
from aftui.files.curve.column import LOG_HERTZ, Column, Kind
from aftui.files.curve.refusal import CurveError, ambiguous
from aftui.files.curve.table import Table

_FLAT_DB = 0.1  # an input this near to 0 dB makes no difference
_QUOTIENT = re.compile(r"(?i)\bmath\b.*/")  # of two channels, which makes it the gain


@dataclass(frozen=True)
class Choice:
    frequency: Column
    gain: tuple[Column, ...]  # one column, or input and output, or real and imaginary
    phase: tuple[Column, ...]  # none, one column, or real and imaginary

    @property
    def is_absolute(self) -> bool:
        first, *others = self.gain
        return first.is_absolute and not others and not _QUOTIENT.search(first.name)

    def sentence(self) -> str:
        columns = dict.fromkeys([self.frequency, *self.gain, *self.phase])
        return f"Took {listed(map(str, columns))}."


def choose(columns: list[Column], table: Table, line: int) -> Choice:
    frequency = next((column for column in columns if column.kind is Kind.FREQUENCY), None)
    if frequency is None:
        raise ambiguous(line, "no column is named as the frequency", "hz,db")
    chooser = _Chooser(_preferred(columns), frequency, table, line)
    gain = chooser.gain()
    return Choice(frequency, gain, chooser.phase())


def _preferred(columns: list[Column]) -> list[Column]:
    """A quotient goes before its channels, and a circuit's response before the ideal one."""
    others = [column for column in columns if column.kind is not Kind.FREQUENCY]
    quotients = [column for column in others if _QUOTIENT.search(column.name)]
    actual = [column for column in others if "ideal" not in column.name.lower()]
    has_gain = any(column.kind is not Kind.PHASE for column in actual)
    return quotients or (actual if has_gain else others)


@dataclass(frozen=True)
class _Chooser:
    columns: list[Column]
    frequency: Column
    table: Table
    line: int

    def gain(self) -> tuple[Column, ...]:
        gains = self._all(Kind.GAIN)
        in_db = [column for column in gains if column.unit == "dB"]
        if len(gains) == 2 and all("channel" in column.name.lower() for column in gains):
            return self._channels(*gains)
        if len(in_db or gains) > 1:
            raise self._several(in_db or gains)
        if gains and (in_db or gains)[0].unit:
            return ((in_db or gains)[0],)
        if pair := self._pair(Kind.INPUT, Kind.OUTPUT) or self._pair(Kind.REAL, Kind.IMAGINARY):
            return self._comparable(pair)
        if gains:
            return (self._unitless_gain(gains[0]),)
        outputs = self._all(Kind.OUTPUT)
        if len(outputs) == 1 and outputs[0].unit == "dB":
            return (replace(outputs[0], kind=Kind.GAIN),)
        index = next(i for i in reversed(self.table.numeric) if i != self.frequency.index)
        index = outputs[0].index if outputs else index
        raise self._ambiguous("no column is named as the gain", {index: "db"}, {index: "ratio"})

    def phase(self) -> tuple[Column, ...]:
        phases = self._all(Kind.PHASE)
        if len(phases) > 1:
            raise self._several(phases)
        if not phases:
            real, imaginary = self._all(Kind.REAL), self._all(Kind.IMAGINARY)
            return (*real, *imaginary) if len(real) == len(imaginary) == 1 else ()
        (phase,) = phases
        sizes = np.abs(self.table.numbers(phase.index)) if not phase.unit else np.zeros(1)
        if np.any(sizes > 0) and not np.any(sizes > math.tau):
            gain = self._gain_words()
            raise self._ambiguous(
                f"the phase in column {phase.index + 1} could be in radians or in degrees",
                {**gain, phase.index: "rad"},
                {**gain, phase.index: "deg"},
            )
        return (replace(phase, unit=phase.unit or "degrees"),)

    def _all(self, kind: Kind) -> list[Column]:
        return [column for column in self.columns if column.kind is kind]

    def _pair(self, first: Kind, second: Kind) -> tuple[Column, ...]:
        firsts, seconds = self._all(first), self._all(second)
        if not firsts or not seconds:
            return ()
        if len(firsts) + len(seconds) > 2:
            words = ("in", "out") if first is Kind.INPUT else ("real", "imag")
            example = {firsts[0].index: words[0], seconds[0].index: words[1]}
            raise self._ambiguous("the file holds more than one curve", example)
        return firsts[0], seconds[0]

    def _comparable(self, pair: tuple[Column, ...]) -> tuple[Column, ...]:
        """The quotient of peak-to-peak and RMS volts, or of dBm and dBV, is no gain."""
        labels = [f"{column.name} {self.table.unit(column.index)}".lower() for column in pair]
        found = (re.search(r"p-?p\b|rms\b|pk\b|db[muv]\b", label) for label in labels)
        measures = {measure[0].replace("-", "") for measure in found if measure}
        if len(measures) > 1 or (pair[0].unit == "dB") != (pair[1].unit == "dB"):
            raise CurveError(self.line, "input and output are in unlike units; give both in one")
        return pair

    def _channels(self, first: Column, second: Column) -> tuple[Column, ...]:
        """Of two channels, the one with no phase is the input. The other may be relative to it."""
        if [phase.index > second.index for phase in self._all(Kind.PHASE)] != [True]:
            raise self._several([first, second])
        settings = " ".join(text for _, text in self.table.preamble)
        relative = re.findall(r"(?i)relative\W+(yes|no)", settings)[-1:]
        if relative == ["no"]:
            return replace(first, kind=Kind.INPUT), replace(second, kind=Kind.OUTPUT)
        levels = self.table.numbers(first.index)
        off_db = levels if first.unit == "dB" else (levels - 1) * 20 / math.log(10)
        if second.unit and (relative or np.all(np.abs(off_db) < _FLAT_DB)):
            return (second,)
        phase = {self._all(Kind.PHASE)[0].index: "deg"}
        raise self._ambiguous(
            "the file does not say whether the second channel is relative to the first",
            {second.index: "ratio" if second.unit == "ratio" else "db", **phase},
            {first.index: "in", second.index: "out", **phase},
        )

    def _unitless_gain(self, gain: Column) -> Column:
        if np.any(self.table.numbers(gain.index) < 0):  # no ratio is negative
            return replace(gain, unit="dB")
        phase = {column.index: "deg" for column in self._all(Kind.PHASE)[:1]}
        raise self._ambiguous(
            f"the gain in column {gain.index + 1} could be in dB or a ratio",
            {gain.index: "db", **phase},
            {gain.index: "ratio", **phase},
        )

    def _gain_words(self) -> dict[int, str]:
        words = {Kind.INPUT: "in", Kind.OUTPUT: "out", Kind.REAL: "real", Kind.IMAGINARY: "imag"}
        return {
            column.index: words.get(column.kind, "ratio" if column.unit == "ratio" else "db")
            for column in self.gain()
        }

    def _several(self, rivals: list[Column]) -> CurveError:
        last = rivals[-1]
        if last.kind is Kind.PHASE:
            example, phases = self._gain_words(), [last]
        else:
            example = {last.index: "ratio" if last.unit == "ratio" else "db"}
            phases = [phase for phase in self._all(Kind.PHASE) if phase.index == last.index + 1]
        example |= {phase.index: "rad" if phase.unit == "radians" else "deg" for phase in phases}
        numbers = listed(str(column.index + 1) for column in rivals)
        return self._ambiguous(f"columns {numbers} could each be the {last.kind.value}", example)

    def _ambiguous(self, cause: str, *examples: dict[int, str]) -> CurveError:
        """The refusal, with examples that fit this file's columns."""
        units = {"kHz": "khz", "rad/s": "rad/s", LOG_HERTZ: "log-hz"}
        frequency = {self.frequency.index: units.get(self.frequency.unit, "hz")}
        first = next(index for index, cell in enumerate(self.table.rows[0]) if cell.strip())
        options = (
            ",".join((frequency | words).get(i, "-") for i in range(first, self.table.width))
            for words in examples
        )
        return ambiguous(self.line, cause, *options)
