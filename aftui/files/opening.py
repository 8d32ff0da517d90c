"""What a design file and the options given beside it ask for together."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from aftui.errors import SpecError
from aftui.files.design_file import DesignFile, read_design_file
from aftui.files.disk import as_path
from aftui.spec.model import Spec
from aftui.spec.overriding import overridden

# What becomes of the file's parts; None keeps them unless the spec they are for changes.
PartsRule = Literal["redesign", "keep"] | None


def open_with(
    file: str | None, options: Mapping[str, object], rule: PartsRule = None
) -> tuple[DesignFile, bool]:
    """The options override the file's. Also says whether they have cost it its parts."""
    opened = read_design_file(as_path(file)) if file else DesignFile()
    merged = overridden(opened.options, options)
    try:
        same = not options or Spec(**merged).asks_for_same_parts(Spec(**opened.options))
    except SpecError:
        same = False
    keep = rule == "keep" or (rule is None and same)
    lost = bool(opened.stages) and rule is None and not same
    return replace(opened, options=merged, stages=opened.stages if keep else ()), lost
