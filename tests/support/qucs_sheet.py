"""Reads an exported Qucs schematic back into a SPICE deck, from its geometry alone."""

import itertools
import re
import shlex
from collections import Counter

from aftui.circuit.labels import Box

PINS = {
    "R": [-30, 30],
    "C": [-30, 30],
    "Vac": [30, -30],
    "Vdc": [30, -30],
    "OpAmp": [-30 - 20j, -30 + 20j, 40],
    "GND": [0],
}
HALF_SIZES = {"R": 30 + 9j, "C": 30 + 11j, "Vac": 30 + 14j, "OpAmp": 35 + 35j, "GND": 11 + 11j}
HALF_SIZES["Vdc"] = HALF_SIZES["Vac"]


def items(text, block):
    inside = text.split(f"<{block}>")[1].split(f"</{block}>")[0]
    return [shlex.split(line.strip()[1:-1]) for line in inside.strip().splitlines()]


class Sheet:
    """Points are complex numbers, x + jy."""

    def __init__(self, text):
        self.wires = [
            (complex(int(x1), int(y1)), complex(int(x2), int(y2)), label)
            for x1, y1, x2, y2, label, *_ in items(text, "Wires")
        ]
        self.parts, self.symbols, self.labels = [], [], []
        for kind, name, _, *numbers in items(text, "Components"):
            if kind not in PINS:
                continue
            x, y, text_x, text_y, mirrored, turns = map(int, numbers[:6])
            pins = [complex(pin).conjugate() if mirrored else pin for pin in PINS[kind]]
            value = numbers[6] if kind != "GND" else ""
            self.parts.append(
                (kind, name, [complex(x, y) + pin * (-1j) ** turns for pin in pins], value)
            )
            half = HALF_SIZES[kind] * (-1j) ** turns
            across, down = abs(half.real), abs(half.imag)
            self.symbols.append(Box(x - across, y - down, 2 * across, 2 * down))
            if kind in "RC":
                self.labels.append(Box(x + text_x, y + text_y, 9.2 * len(f"R={value}"), 40))

    def faults(self):
        ends = Counter(point for *_, pins, _ in self.parts for point in pins)
        ends.update(point for wire in self.wires for point in wire[:2])
        output = next(end for _, end, label in self.wires if label == "out")
        found = [f"loose end at {p}" for p, count in ends.items() if count == 1 and p != output]
        found += [f"{p} is off the grid" for p in ends if p.real % 10 or p.imag % 10]
        lines = []
        for start, end, _ in self.wires:
            found += [f"diagonal at {start}"] * bool((end - start).real and (end - start).imag)
            for point in ends.keys() - {start, end}:
                if abs(point - start) + abs(end - point) == abs(end - start):
                    found.append(f"{point} touches a wire without joining it")
            lines.append(Box(start.real, start.imag, (end - start).real, (end - start).imag))
        pairs = itertools.chain(
            itertools.product(self.labels, self.symbols + lines),
            itertools.combinations(self.labels, 2),
        )
        return found + [f"text at {a} covers {b}" for a, b in pairs if a.overlaps(b)]

    def netlist(self):
        """Each part's kind, name, nets and value."""
        groups = [{"0", *pins} for kind, _, pins, _ in self.parts if kind == "GND"]
        groups += [{start, end, label} - {""} for start, end, label in self.wires]
        groups += [{pin} for *_, pins, _ in self.parts for pin in pins]
        nets = []
        for group in groups:
            joined = group.union(*(net for net in nets if net & group))
            nets = [net for net in nets if not net & group] + [joined]
        name_of = {
            point: next((item for item in net if isinstance(item, str)), f"n{index}")
            for index, net in enumerate(nets)
            for point in net
        }
        return [
            (kind, name, [name_of[pin] for pin in pins], value)
            for kind, name, pins, value in self.parts
            if kind != "GND"
        ]

    def deck(self):
        lines = ["sheet"]
        for kind, name, nets, value in self.netlist():
            number = re.sub(r" |Ohm|[FV]$", "", value).replace("M", "Meg")
            if kind == "OpAmp":
                lines.append(f"E{name} {nets[2]} 0 {nets[0]} {nets[1]} {value}")
            else:
                lines.append(f"{name} {' '.join(nets)} {'AC 1' if kind == 'Vac' else number}")
        return "\n".join(lines) + "\n"
