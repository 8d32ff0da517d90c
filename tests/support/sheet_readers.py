"""Reads KiCad and LTspice sheets back from their text and geometry. Points are complex, x + jy."""

import itertools
import re
from collections import Counter, defaultdict

from aftui.circuit.labels import Box


def box_around(*points):
    xs, ys = [p.real for p in points], [p.imag for p in points]
    return Box(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


class Drawn:
    """What any sheet holds. Only pins, names and wire ends at one point are joined."""

    def __init__(self):
        self.pins = []  # (reference, pin, point)
        self.wires, self.names, self.texts, self.bodies = [], [], [], []
        self.values = {}

    def net_of(self):
        """A net's name, by (reference, pin)."""
        parent = {}

        def root(node):
            while node in parent:
                node = parent[node]
            return node

        for ends in self.wires + self.names:
            a, b = sorted(map(root, ends), key=lambda node: isinstance(node, str))
            if a != b:
                assert not isinstance(a, str), f"one net is named {a} and {b}"
                parent[a] = b
        inner = defaultdict(lambda: f"n{len(inner)}")
        roots = {(reference, pin): root(point) for reference, pin, point in self.pins}
        return {key: net if isinstance(net, str) else inner[net] for key, net in roots.items()}

    def faults(self, grid):
        ends = Counter(point for wire in self.wires for point in wire)
        ends.update([point for *_, point in self.pins] + [point for point, _ in self.names])
        found = [f"loose end at {p}" for p, count in ends.items() if count == 1]
        found += [f"{p} is off the grid" for p in ends if p.real % grid or p.imag % grid]
        lines = [box_around(*wire) for wire in self.wires]
        for (a, b), line in zip(self.wires, lines, strict=True):
            if line.width and line.height:
                found.append(f"diagonal at {a}")
            length = abs(b - a)
            passed = [p for p in ends if abs(p - a) + abs(b - p) == length and p not in (a, b)]
            found += [f"{p} touches a wire without joining it" for p in passed]
        pairs = itertools.chain(
            itertools.product(self.texts, self.bodies + lines),
            itertools.product(self.bodies, lines),
            *(itertools.combinations(boxes, 2) for boxes in (self.texts, self.bodies, lines)),
        )
        return found + [f"{a} covers {b}" for a, b in pairs if a.overlaps(b)]


def parse(text):
    stack = [[]]
    for token in re.findall(r'"(?:[^"\\\n]|\\.)*"|[()"]|[^\s()"]+', text):
        assert token != '"', "a string is left open"
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(re.sub(r"\\(.)", r"\1", token[1:-1]) if token[0] == '"' else token)
    ((tree,),) = stack
    return tree


def every(node, key):
    return [child for child in node if isinstance(child, list) and child[0] == key]


def one(node, *keys):
    for key in keys:
        (node,) = every(node, key)
    return node


def point_of(node):
    """In mils, of which KiCad's grid has 50."""
    return complex(*(round(float(mm) / 0.0254) for mm in node[1:3]))


class KiCad(Drawn):
    def __init__(self, text):
        super().__init__()
        self.tree = tree = parse(text)
        self.library = {own[1]: own for own in every(one(tree, "lib_symbols"), "symbol")}
        self.fields, self.units = {}, []
        self.wires = [tuple(map(point_of, one(w, "pts")[1:])) for w in every(tree, "wire")]
        self.junctions = {point_of(one(node, "at")) for node in every(tree, "junction")}
        self.words = [node[1] for node in every(tree, "text")]
        for symbol in every(tree, "symbol"):
            self._read_symbol(symbol)
        for node in every(tree, "text"):
            size = float(one(node, "effects", "font", "size")[1]) / 0.0254
            at = point_of(one(node, "at"))
            self.texts.append(Box(at.real, at.imag, size * len(node[1]), size * 1.2))
        for node in every(tree, "label") + every(tree, "global_label"):
            at, length = point_of(one(node, "at")), 50 * len(node[1])
            self.names.append((at, node[1].lower()))
            near, far = {
                "0": (-10j, length - 65j),
                "180": (-10j, -length - 65j),
                "270": (-50 + 1j, 50 + (length + 75) * 1j),
            }[one(node, "at")[3]]
            self.texts.append(box_around(at + near, at + far))

    def _read_symbol(self, symbol):
        own, at = self.library[one(symbol, "lib_id")[1]], one(symbol, "at")
        mirror = [axis for _, axis in every(symbol, "mirror")]

        def on_sheet(node):
            point = point_of(node).conjugate() * (-1j) ** (int(at[3]) // 90)
            point = (
                {"x": point.conjugate(), "y": -point.conjugate()}[mirror[0]] if mirror else point
            )
            return point_of(at) + point

        fields = {node[1]: node[2] for node in every(symbol, "property")}
        reference, unit = fields["Reference"], one(symbol, "unit")[1]
        assert self.fields.setdefault(reference, fields) == fields
        self.values[reference] = fields["Value"]
        self.units.append((reference, unit))
        (shapes,) = (node for node in every(own, "symbol") if node[1].endswith(f"_{unit}_1"))
        for pin in every(shapes, "pin"):
            point, name = on_sheet(one(pin, "at")), one(pin, "name")[1]
            if every(own, "power") and pin[1] == "power_in":
                self.names.append((point, "0" if name == "GND" else name.lower()))
            else:
                self.pins.append((reference, int(one(pin, "number")[1]), point))
        corners = [xy for line in every(shapes, "polyline") for xy in one(line, "pts")[1:]]
        body = box_around(*map(on_sheet, corners))
        if len(one(every(shapes, "polyline")[0], "pts")) == 5 and reference[0] == "U":
            # A triangle leaves two corners free.
            half = Box(body.left, body.top, body.width / 2, body.height)
            self.bodies += [
                half,
                Box(half.right, body.top + body.height / 4, half.width, half.height / 2),
            ]
        else:
            self.bodies.append(body)
        for node in every(symbol, "property"):
            if "hide" not in one(node, "effects"):
                has_letter = node[1] == "Reference" and len(every(own, "symbol")) > 1
                centre, half = point_of(one(node, "at")), 25 * (len(node[2]) + has_letter) + 30j
                self.texts.append(box_around(centre - half, centre + half))


# In the order of the netlist, and then two corners of the body.
LTSPICE_SYMBOLS = {
    "res": ([16 + 16j, 16 + 96j], (16j, 32 + 96j)),
    "cap": ([16, 16 + 64j], (0, 32 + 64j)),
    "voltage": ([16j, 96j], (-32 + 24j, 32 + 88j)),
    "Opamps\\\\opamp2": ([-32 + 80j, -32 + 48j, 32j, 96j, 32 + 64j], (-32 + 32j, 8 + 96j)),
}


class LTspice(Drawn):
    """Its letters are taken to be 14 wide and 26 high."""

    def __init__(self, text):
        super().__init__()
        for found in re.findall(r"(?m)^WIRE (\S+) (\S+) (\S+) (\S+)$", text):
            x1, y1, x2, y2 = map(int, found)
            self.wires.append((complex(x1, y1), complex(x2, y2)))
        for x, y, name in re.findall(r"(?m)^FLAG (\S+) (\S+) (\S+)$", text):
            self.names.append((complex(int(x), int(y)), name.lower()))
        self.directives, self.words = [], []
        for x, y, mark, words in re.findall(r"(?m)^TEXT (\S+) (\S+) Left 2 ([!;])(.*)$", text):
            lines = words.split("\\n")
            (self.directives if mark == "!" else self.words).extend(lines)
            self.texts.append(Box(int(x), int(y) - 13, 14 * max(map(len, lines)), 26 * len(lines)))
        for entry in re.findall(r"(?m)^SYMBOL .*\n(?:(?:WINDOW|SYMATTR) .*\n)*", text):
            self._read_symbol(entry)

    def _read_symbol(self, entry):
        _, name, x, y, turn = entry.splitlines()[0].split()

        def on_sheet(offset):
            point = complex(offset) * 1j ** (int(turn[1:]) // 90)
            return complex(int(x), int(y)) + (-point.conjugate() if turn[0] == "M" else point)

        reference, value = re.findall(r"SYMATTR (?:InstName|Value) (.*)", entry)
        assert reference not in self.values
        self.values[reference] = value
        pins, corners = LTSPICE_SYMBOLS[name]
        self.pins += [(reference, index, on_sheet(pin)) for index, pin in enumerate(pins)]
        self.bodies.append(box_around(*map(on_sheet, corners)))
        windows = re.findall(r"WINDOW [03] (\S+) (\S+) (\S+)", entry)
        for words, (across, down, side) in zip((reference, value), windows, strict=True):
            at, width = on_sheet(complex(int(across), int(down))), 14 * len(words)
            left, top = {"Left": (0, -13), "VBottom": (-width / 2, -26), "VTop": (-width / 2, 0)}[
                side
            ]
            self.texts.append(Box(at.real + left, at.imag + top, width, 26))

    def deck(self):
        nets = defaultdict(list)
        for (reference, _), net in self.net_of().items():
            nets[reference].append(net)
        lines = [
            f"{'X' * name.startswith('U')}{name} {' '.join(own)} {self.values[name]}"
            for name, own in nets.items()
        ]
        return "\n".join(["sheet", *lines, *self.directives]) + "\n"
