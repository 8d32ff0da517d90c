"""The option `order`: a number of poles, or for a band the number at each edge."""

from aftui.errors import quoted
from aftui.spec import codecs
from aftui.spec.codecs import HIGHEST_ORDER, Codec


class EdgeOrders(int):
    """As a number it is all the poles together, so that it serves wherever an order does."""

    lower: int
    upper: int

    def __new__(cls, lower: int, upper: int) -> "EdgeOrders":
        order = super().__new__(cls, lower + upper)
        order.lower, order.upper = lower, upper
        return order

    def __getnewargs__(self) -> tuple[int, int]:  # type: ignore[override]
        return self.lower, self.upper

    def __repr__(self) -> str:
        return f"{self.lower}:{self.upper}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EdgeOrders) and repr(self) == repr(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.lower, self.upper))


_POLES = codecs.count(1, HIGHEST_ORDER)


def _parse(value: object) -> int:
    ends = value if isinstance(value, list | tuple) else str(value).split(":")
    if len(ends) == 1:
        return int(_POLES.parse(ends[0]))
    if len(ends) > 2:
        raise ValueError(f"{quoted(value)} is not a number of poles, or LOWER:UPPER as in 2:6")
    order = EdgeOrders(*map(_POLES.parse, ends))
    if order > HIGHEST_ORDER:
        raise ValueError(f"{quoted(value)} adds up past the limit of {HIGHEST_ORDER}")
    return order


def _step(order: int, direction: int) -> int:
    if isinstance(order, EdgeOrders):
        return EdgeOrders(order.lower + direction, order.upper + direction)
    return order + direction


ORDER = Codec(_parse, str, "N", _step)
