"""Writes a design file, keeping the comments and the spelling of the file it came from."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable, Item, Null, Table, Whitespace

from aftui.errors import AftuiError, printable
from aftui.files import stock_path
from aftui.files.aim_record import aim_table
from aftui.files.curve_record import curve_text, with_curve
from aftui.files.design_file import FORMAT, StageRecord, parse_design_file, refuse_newer_format
from aftui.files.disk import LARGEST_INPUT, FileError, is_file, is_stream, read_text, write_text
from aftui.files.netlist_record import NetlistRecord
from aftui.spec.aim import Aim
from aftui.spec.codecs import squash
from aftui.spec.curve_file import CurveFile
from aftui.spec.model import Spec
from aftui.spec.options import OPTIONS, applicable, option_name
from aftui.spec.quantities import format_quantity


def save_design_file(
    path: Path,
    spec: Spec,
    stages: Sequence[StageRecord],
    aim: Aim | None,
    source: str = "",
    netlist: NetlistRecord | None = None,
) -> str:
    """Writes the file and returns its text. `source` is the text that the design came from."""
    existing = ""
    if is_file(path) and not is_stream(path):
        with contextlib.suppress(FileError):
            existing = read_text(path)
        refuse_newer_format(existing, path)
    readable = [text for text in (existing, source) if _is_design_file(text, path)]
    if existing not in readable and path.suffix == ".toml":
        # A file with a slip in it is replaced, but its comments are worth as much as any.
        comments = re.findall(r'(?m)^(?:[^"#\n]|"[^"\n]*")*(#.*)', existing)
        readable.append("".join(f"{printable(comment)}\n" for comment in comments))
    text = design_file_text(path, spec, stages, readable)
    if aim and aim.order:
        text += "\n" + tomlkit.dumps({"aim": aim_table(aim)})
    if isinstance(curve := with_curve(spec).curve_file, CurveFile):
        text += curve_text(curve)
    if netlist:
        text += _netlist_text(netlist)
        if len(text.encode()) > LARGEST_INPUT:
            raise FileError(path, "would be past the limit of 1 MB, and could not be opened again")
    write_text(path, text)
    return text


def _is_design_file(text: str, path: Path) -> bool:
    try:
        parse_design_file(text, path)
        tomlkit.parse(text)
    except (AftuiError, TOMLKitError):
        return False
    return bool(text.strip())


def design_file_text(
    path: Path, spec: Spec, stages: Sequence[StageRecord], earlier: Sequence[str] = ()
) -> str:
    """The first of the `earlier` texts is edited in place; the others only lend their comments."""
    base = earlier[0] if earlier else ""
    document = tomlkit.parse(base.rstrip("\n") + "\n" if base else "")
    for key in [key for key in document if squash(key) in ("netlist", "aim", "curve")]:
        del document[key]
    written = document.unwrap()
    stage_keys = [key for key in document if squash(key) in ("stages", "stage")]
    same_stages = parse_design_file(base, path).stages == tuple(stages)
    if not same_stages:
        for key in stage_keys:
            del document[key]
    if not any(squash(key) == "format" for key in document):
        document["format"] = FORMAT
    keys = {option_name(k): k for k in document if k not in stage_keys and squash(k) != "format"}
    shape = {"kind": spec.kind, "response": spec.response} if spec.asks_for_a_filter else {}
    wanted = applicable({**shape, **spec.given()})
    for name, option in OPTIONS.items():
        value = getattr(spec, name)
        if name in keys and _already_says(name, written[keys[name]], value, path):
            continue
        if name in wanted:
            document[keys.get(name, name)] = _toml_value(name, value, path)
        elif name in keys:
            if option.default in (None, (), ""):
                del document[keys[name]]
            else:
                document[keys[name]] = _toml_value(name, value, path)
    text = tomlkit.dumps(document).rstrip("\n") + "\n"
    kept = set(_comments(tomlkit.parse(text)))
    displaced = [c for old in earlier for c in _comments(tomlkit.parse(old)) if c not in kept]
    if displaced:
        text += "\n" + "".join(f"{comment}\n" for comment in dict.fromkeys(displaced))
    return text if same_stages else text + "".join(map(_stage_text, stages))


def _already_says(name: str, written: object, value: Any, path: Path) -> bool:
    """Whether an option, as it is spelt in the file, has this value."""
    try:
        parsed = OPTIONS[name].parse(written)
    except AftuiError:
        return False
    if name == "stock" and parsed and value:
        return stock_path.leads_to(parsed, path, value)
    return bool(parsed == value)


def _toml_value(name: str, value: Any, path: Path) -> object:
    option = OPTIONS[name]
    if name == "stock":
        value = stock_path.for_design_file(value, path)
    if type(value) is int:
        return value
    text = option.codec.format(value)
    return text.split("; ") if option.repeatable else text


def _stage_text(stage: StageRecord) -> str:
    parts = (
        f'{name} = "{format_quantity(value, digits=None)}"' for name, value in stage.parts.items()
    )
    listing = ", ".join(parts).replace("µ", "u")
    return f'\n[[stages]]\ncircuit = "{stage.circuit}"\nparts = {{ {listing} }}\n'


def _netlist_text(netlist: NetlistRecord) -> str:
    table = tomlkit.table()
    for key, value in netlist.as_table().items():
        if isinstance(value, dict):
            table[key] = tomlkit.inline_table()
            table[key].update(value)
        else:
            table[key] = _toml_string(str(value))
    return "\n" + tomlkit.dumps({"netlist": table})


def _toml_string(text: str) -> Item:
    """On lines of its own, with an escape for whatever TOML would not read back as it is."""
    escaped = re.sub(r'["\\\x00-\x08\x0b-\x1f\x7f]', lambda c: f"\\u{ord(c[0]):04x}", text)
    return tomlkit.value(f'"""\n{escaped}"""' if "\n" in text else f'"{escaped}"')


def _comments(item: object) -> Iterator[str]:
    if isinstance(item, Item) and not isinstance(item, Whitespace | Null) and item.trivia.comment:
        yield item.trivia.comment.strip()
    children: list[object] = []
    if isinstance(item, tomlkit.TOMLDocument):
        children = [child for _, child in item.body]
    elif isinstance(item, Table | InlineTable):
        children = [child for _, child in item.value.body]
    elif isinstance(item, AoT):
        children = list(item.body)
    elif isinstance(item, Array):
        lines = (line.partition("#") for line in item.as_string().splitlines())
        yield from (f"#{rest}".strip() for _, mark, rest in lines if mark)
    for child in children:
        yield from _comments(child)
