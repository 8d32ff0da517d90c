"""What a column holds."""

import math
from dataclasses import dataclass
from enum import Enum


class Kind(Enum):
    FREQUENCY = "frequency"
    GAIN = "gain"
    PHASE = "phase"
    REAL = "real part"
    IMAGINARY = "imaginary part"
    INPUT = "input"
    OUTPUT = "output"


LOG_HERTZ = "log10 of Hz"
# The factor from each unit to hertz, degrees or volts.
SCALES = {
    "mHz": 1e-3,
    "kHz": 1e3,
    "MHz": 1e6,
    "GHz": 1e9,
    "rad/s": 1 / math.tau,
    "radians": 180 / math.pi,
    "mV": 1e-3,
    "µV": 1e-6,
}


@dataclass(frozen=True)
class Column:
    index: int
    kind: Kind
    unit: str = ""  # '' where the file does not say
    name: str = ""  # its heading
    is_absolute: bool = False

    def __str__(self) -> str:
        unit = {"": "", "ratio": " as a ratio", LOG_HERTZ: f" as {LOG_HERTZ}"}
        where = f"from column {self.index + 1}"
        return f"the {self.kind.value} {where}{unit.get(self.unit, f' in {self.unit}')}"
