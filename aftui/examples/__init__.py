"""Built-in designs to start from."""

from pathlib import Path

from aftui.files.design_file import DesignFile, read_design_file

EXAMPLES = {
    "anti-alias": "ADC anti-alias filter",
    "mains-notch": "Mains notch",
    "audio-bandpass": "Audio band-pass",
    "bessel-pulse": "Bessel pulse filter",
}
FIRST = "anti-alias"


def read_example(name: str) -> DesignFile:
    return read_design_file(Path(__file__).with_name(f"{name}.toml"))
