"""Rewrites the two formats that are no plain table. Every line keeps its number."""

import re

from aftui.files.curve.refusal import CurveError

_STEP = re.compile(r"^Step Information.*", re.MULTILINE)
_LTSPICE_HEADING = re.compile(r"^Freq\.\t(.+)", re.MULTILINE)
_POLAR = re.compile(r'"?\(([-+\d.eE]+)dB, ?([-+\d.eE]+)[^()\n]{0,3}\)"?')
_CARTESIAN = re.compile(r"\t-?\d\.\d+e[-+]\d+,-?\d\.\d+e")
_TOUCHSTONE = re.compile(
    r"^ *#(?:[ \t]*(?:[kmg]?hz|[syzgh]|ri|ma|db|r[ \t]+[\d.]+)\b){3,4}[ \t]*$",
    re.IGNORECASE | re.MULTILINE,
)
_PAIRS = {"ri": ("real", "imag"), "db": ("dB", "deg"), "ma": ("ratio", "deg")}
_LONGEST_PREAMBLE = 50_000  # characters


def as_plain_table(text: str) -> str:
    steps = list(_STEP.finditer(text)) if "Step Information" in text else []
    if len(steps) > 1:
        raise CurveError(
            _line_of(steps[1]),
            f"this LTspice file holds {len(steps)} steps, each a curve of its own; export one step",
        )
    if steps:
        text = _STEP.sub("", text)
    start = text[:_LONGEST_PREAMBLE]
    if _POLAR.search(start):
        return _name_pairs(_POLAR.sub(lambda cell: f"{cell[1]}\t{cell[2]}", text), "db")
    if _LTSPICE_HEADING.search(start) and _CARTESIAN.search(start):
        return _name_pairs(text, "ri").replace(",", "\t")
    if _TOUCHSTONE.search(re.sub("!.*", "", start)):
        return _TOUCHSTONE.sub(_touchstone_heading, re.sub("!.*", "", text), count=1)
    return text


def _line_of(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.start()) + 1


def _name_pairs(text: str, form: str) -> str:
    """LTspice has one name for the two numbers of a trace."""

    def heading(found: re.Match[str]) -> str:
        traces = range(1, len(found[1].strip().split("\t")) + 1)
        names = [f"Trace {trace} ({part})" for trace in traces for part in _PAIRS[form]]
        return "\t".join(["Freq. (Hz)", *names])

    return _LTSPICE_HEADING.sub(heading, text, count=1)


def _touchstone_heading(option_line: re.Match[str]) -> str:
    words = option_line[0].lower().replace("#", " ").split()
    first_row = re.search(r"^[ \t]*[\d.+].*", option_line.string[option_line.end() :], re.MULTILINE)
    if set(words) & set("yzgh") or (first_row and len(first_row[0].split()) != 9):
        raise CurveError(
            _line_of(option_line),
            "this Touchstone file has no S21 to take as the gain; save two ports as .s2p",
        )
    # GHz and magnitude with angle are the format's own defaults.
    unit = next((word for word in words if word.endswith("hz")), "ghz")
    first, second = _PAIRS[next((word for word in words if word in _PAIRS), "ma")]
    gain = [f"S21 ({first})", f"S21 ({second})"]
    return "\t".join([f"Frequency ({unit})", "S11", "S11", *gain, "S12", "S12", "S22", "S22"])
