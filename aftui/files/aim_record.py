"""The table `[aim]` of a design file: the curve that its parts were chosen for."""

from aftui.errors import SpecError, listed, quoted
from aftui.spec import codecs
from aftui.spec.aim import Aim, Shape
from aftui.spec.options import OPTIONS
from aftui.spec.orders import EdgeOrders

_SHAPE_CODECS = {
    # Wider than the options' own ranges, as an aim may be far better than its spec.
    "ripple": codecs.quantity("dB", 1e-12, 40),
    "attenuation": codecs.quantity("dB", 0.001, 600),
    "edge_ratio": codecs.quantity("", 1e-12, 1e12),
}
_CODECS = {name: OPTIONS[name].codec for name in ("response", "order")} | _SHAPE_CODECS


def aim_table(aim: Aim) -> dict[str, object]:
    shape = zip(_SHAPE_CODECS, map(float, aim.shape or ()), strict=False)
    order = str(aim.order) if isinstance(aim.order, EdgeOrders) else aim.order
    return {"response": aim.response, "order": order, **dict(shape)}


def aim_from(table: object) -> Aim:
    """Reads what `aim_table` wrote."""
    mend = "mend it, or remove the whole table to have the curve found from the parts"
    if not isinstance(table, dict):
        raise SpecError("aim", f"needs a table headed [aim]; {mend}")
    values = {}
    for key, value in table.items():
        if key not in _CODECS:
            raise SpecError("aim", f"{quoted(key)} is unknown; give {listed(_CODECS, 'or')}")
        try:
            values[key] = _CODECS[key].parse(value)
        except ValueError as error:
            raise SpecError("aim", f"{key} {error}") from None
    has_shape = bool(values.keys() & _SHAPE_CODECS.keys())
    needed = _CODECS if has_shape else ("response", "order")
    if missing := [key for key in needed if key not in values]:
        raise SpecError("aim", f"has no {listed(missing, 'or')}; {mend}")
    if has_shape and values["ripple"] >= values["attenuation"]:
        raise SpecError("aim", f"its ripple is not below its attenuation; {mend}")
    shape = Shape(*(values[key] for key in _SHAPE_CODECS)) if has_shape else None
    return Aim(values["response"], values["order"], shape)
