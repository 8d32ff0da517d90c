"""What a design file and the options given beside it ask for together."""

from collections.abc import Mapping
from dataclasses import replace

from aftui.errors import SpecError
from aftui.files.design_file import DesignFile, read_design_file
from aftui.files.disk import as_path
from aftui.spec.model import Spec
from aftui.spec.options import overridden


def open_with(
    file: str | None, options: Mapping[str, object], redesign: bool = False
) -> DesignFile:
    """The options override the file's. Its parts stay unless the spec they are for changes."""
    opened = read_design_file(as_path(file)) if file else DesignFile()
    merged = overridden(opened.options, options)
    try:
        same = not options or Spec(**merged).asks_for_same_parts(Spec(**opened.options))
    except SpecError:
        same = False
    return replace(opened, options=merged, stages=opened.stages if same and not redesign else ())
