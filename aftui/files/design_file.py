"""Reads a design file: TOML with the options as keys and, if saved, the stages with their parts."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from aftui.errors import SpecError, did_you_mean, quoted
from aftui.files import stock_path
from aftui.files.aim_record import aim_from
from aftui.files.curve_record import points_from
from aftui.files.disk import FileError, read_text
from aftui.files.netlist_record import NetlistRecord, netlist_record
from aftui.spec.aim import Aim
from aftui.spec.codecs import HIGHEST_ORDER, squash
from aftui.spec.curve_file import CurveFile
from aftui.spec.lists import parse_part
from aftui.spec.options import inapplicable, option_name

FORMAT = 1
_MOST_STAGES = 2 * HIGHEST_ORDER


class StageRecord(NamedTuple):
    circuit: str
    parts: Mapping[str, float]


@dataclass(frozen=True)
class DesignFile:
    options: dict[str, object] = field(default_factory=dict)
    stages: tuple[StageRecord, ...] = ()
    text: str = ""  # as it was read, for its comments
    netlist: NetlistRecord | None = None  # in place of stages
    aim: Aim | None = None  # of the stages


def read_design_file(path: Path) -> DesignFile:
    return parse_design_file(read_text(path), path)


def refuse_newer_format(text: str, path: Path) -> None:
    """Looks at the text alone, as a newer format need not even parse."""
    found = re.search(r"""(?im)^[ \t]*["']?format["']?[ \t]*=[ \t]*["']?(\d{1,9})""", text)
    if found and int(found[1]) > FORMAT:
        raise FileError(
            path,
            f"is in format {found[1]}, newer than the format {FORMAT} that this aftui knows; "
            "upgrade aftui to use it",
        )


def parse_design_file(text: str, path: Path) -> DesignFile:
    refuse_newer_format(text, path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise FileError(path, _syntax_cause(error, text)) from None
    options: dict[str, object] = {}
    stages: tuple[StageRecord, ...] = ()
    netlist = aim = points = None
    try:
        for key, value in table.items():
            if squash(key) == "format":
                if str(value) not in (str(FORMAT), f"{FORMAT}.0"):
                    raise SpecError(
                        "format", f"{quoted(value)} is unknown; write format = {FORMAT}"
                    )
            elif squash(key) in ("stages", "stage"):
                stages += _read_stages(value)
            elif squash(key) == "aim":
                aim = aim_from(value)
            elif squash(key) == "curve":
                points = points_from(value)
            elif squash(key) == "netlist":
                netlist = netlist_record(value, path.parent)
            elif (name := option_name(key)) in options:
                raise SpecError(name, "is given twice; keep one")
            else:
                options[name] = value
        if netlist and stages:
            raise SpecError("netlist", "stands beside stages; keep one of the two")
        if idle := inapplicable(options):
            raise idle
    except SpecError as error:
        raise FileError(path, str(error)) from None
    if isinstance(stock := options.get("stock"), str) and stock.strip():
        options["stock"] = stock_path.from_design_file(stock, path)
    for name in ("target", "flatten"):
        if isinstance(curve := options.get(name), str) and curve.strip():
            beside = stock_path.from_design_file(curve, path)
            options[name] = CurveFile.of(curve, points) if points else beside
    return DesignFile(options, stages, text, netlist, aim)


def _syntax_cause(error: Exception, text: str) -> str:
    found = re.search(r"at line (\d+)", str(error))
    lines = text.split("\n")
    line = lines[int(found[1]) - 1 if found else -1]
    hint = ""
    if bare := re.fullmatch(
        r"\s*([\w-]+)\s*[=:]\s*[“‘]?([^\"'\[{#“”‘’]{1,40}?)[”’]?\s*(#.*)?", line[:200]
    ):
        hint = f'; write the line as {bare[1]} = "{quoted(bare[2])[1:-1]}"'
    if "overwrite" in str(error):
        hint = "; a key is given twice"
    return f"is not valid TOML: {error}{hint}"


def _read_stages(value: object) -> tuple[StageRecord, ...]:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise SpecError("stages", "each stage needs a table of its own, headed [[stages]]")
    if len(value) > _MOST_STAGES:
        raise SpecError("stages", f"{len(value)} are past the limit of {_MOST_STAGES}")
    return tuple(_read_stage(f"stage {number}", table) for number, table in enumerate(value, 1))


def _read_stage(where: str, table: dict[str, object]) -> StageRecord:
    circuit = ""
    typed: list[tuple[str, object]] = []
    for key, value in table.items():
        if squash(key) == "circuit":
            circuit = str(value)
        elif squash(key) == "parts" and isinstance(value, dict):
            typed += value.items()
        elif re.fullmatch(r"[A-Za-z]\d+", key):
            typed.append((key, value))
        else:
            hint = did_you_mean(key, ["circuit", "parts"])
            raise SpecError(
                where, f"{quoted(key)} is unknown{hint}; give circuit and a table of parts"
            )
    if not circuit:
        raise SpecError(where, 'has no circuit; add one, such as circuit = "mfb-lowpass"')
    try:
        parts = dict(parse_part(reference, value) for reference, value in typed)
    except ValueError as error:
        raise SpecError(where, str(error)) from None
    if len(parts) < len(typed):
        raise SpecError(where, "names a part twice; keep one")
    return StageRecord(circuit, parts)
