"""A sketch gives the netlist that it shows, or says what is wrong with it."""

import pytest

from aftui.circuit.drawing import DrawingError
from aftui.circuit.parts import Capacitor, OpAmp, Resistor
from aftui.circuit.sketch import draw

SKETCH = """
    i-----R1-----+---------p
                 |         U1  >---+---o
                 C1     +--n       |
                 |      |          |
                 =      +----------+
"""


def test_a_sketch_gives_typed_parts_on_their_nets():
    parts = [(type(part), part.reference, part.nets) for part in draw(SKETCH).netlist.parts]
    assert parts == [
        (Resistor, "R1", ("in", "a")),
        (Capacitor, "C1", ("a", "0")),
        (OpAmp, "U1", ("a", "out", "out")),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("R1-", "R10", "R10 at line 1, column 7 is not R, C or U and one digit"),
        ("C1", "L1", "L1 at line 3, column 14 is not"),
        ("C1", "R1", "R1 names more than one part"),
        ("--R1---", "R2--R1-", "R2 and R1 need a \\+ between them"),
        ("i-----R1", "i-- --R1", "the wire from line 1, column 1 ends without"),
        ("i-----R1", "i--x--R1", "the wire from line 1, column 1 ends without"),
        ("i-----R1", "+-----R1", "one 'i', not 0"),
        ("+---o", "o---o", "one 'o', not 2"),
        ("+--n", "+--p", "U1 at line 2, column 24 lacks its p, its n or its >"),
        ("U1  >-", "U1   >", "U1 at line 2, column 24 lacks"),
        ("U1", "  ", "the 'p' at line 1, column 24 belongs to no op-amp"),
        ("+--n", "   n", "the 'n' at line 3, column 24 is in no wire"),
        ("=      +", "+      +", "the wire ends at line 5, column 14 without joining"),
        ("=      +", "=  C2  +", "C2 at line 5, column 17 is in no wire"),
        ("=      +", "=------+", "a wire joins the input or the output to the other, or to ground"),
        ("-+---------p", "-|---------p", "the wire from line 1, column 1 ends without"),
    ],
)
def test_a_broken_sketch_is_refused_with_its_place(old, new, message):
    assert SKETCH.count(old) == 1
    with pytest.raises(DrawingError, match=message):
        draw(SKETCH.replace(old, new))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda drawing: drawing.without("R2"), "has no R2"),
        (lambda drawing: drawing.bridging("C2"), "has no C2"),
        (lambda drawing: drawing.renaming(R3="R1"), "has no R3"),
        (lambda drawing: drawing.renaming(R1="C1"), "C1 names more than one part"),
        (lambda drawing: drawing.bridging("C1").bridging("R1"), "joins the input or the output"),
        (lambda drawing: drawing.without("R1"), "no wire reaches the pin or terminal"),
    ],
)
def test_a_change_that_breaks_a_drawing_is_refused(change, message):
    with pytest.raises(DrawingError, match=message):
        change(draw(SKETCH))
