"""What each stage makes with ideal op-amps, as a section to set beside the ideal one."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from aftui.analysis.polynomials import section_of
from aftui.analysis.symbolic import transfer
from aftui.circuit.stage import Stage
from aftui.circuit.template import Circuit
from aftui.response.real_roots import in_pairs
from aftui.response.section import FLOOR, Section
from aftui.spec.part_kinds import CAPACITOR
from aftui.topologies.ladder.circuits import ladder_section

_NEAR_NEPERS = 0.05
_TWO_KINDS = ("biquad", "bandpass")  # what two first-order sections of different types make


def order_of(stages: Sequence[Stage]) -> int:
    return sum(_order_of(stage.circuit) for stage in stages)


def _order_of(circuit: Circuit) -> int:
    if circuit.is_ladder:
        return len(circuit.columns_of(CAPACITOR))
    return transfer(circuit).order - circuit.cancelled_poles


def section_made_by(stage: Stage) -> Section:
    """With nothing loading it, and without the poles that its zeros are there to cancel."""
    if stage.circuit.is_ladder:
        return ladder_section(stage)
    section = section_of(*transfer(stage.circuit).clean_polynomials(np.log(stage.values)))
    for _ in range(stage.circuit.cancelled_poles):
        section = _without_nearest_pair(section)
    return section


def _without_nearest_pair(section: Section) -> Section:
    """Takes out the real pole and the real zero that are nearest to each other for their size.

    A zero at the origin is equally far from all, and takes the lowest pole: a coupling capacitor's.
    """
    poles, zeros = sorted(section.poles, key=abs), list(section.zeros)
    pairs = [(pole, zero) for pole in poles for zero in zeros if not pole.imag and not zero.imag]
    pole, zero = min(pairs, key=lambda pair: abs(pair[0] - pair[1]) / sum(map(abs, pair)))
    poles.remove(pole)
    zeros.remove(zero)
    return Section(tuple(poles), tuple(zeros), section.scale)


def match_ladder(ideal_sections: Sequence[Section], ladder: Section) -> list[Section | None]:
    """For each ideal section, the ladder's poles that lie nearest to its own; None if too few.

    No part of a ladder belongs to one section, so each is given the ideal one's zeros and gain.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and only ladders need it

    wanted = np.array([pole for section in ideal_sections for pole in section.poles])
    distances = np.abs(wanted[:, None] - np.array(ladder.poles)) ** 2
    rows, columns = linear_sum_assignment(distances)
    nearest = dict(zip(rows.tolist(), columns.tolist(), strict=True))
    matches: list[Section | None] = []
    start = 0
    for ideal in ideal_sections:
        places = range(start, start + ideal.order)
        poles = tuple(ladder.poles[nearest[place]] for place in places if place in nearest)
        is_whole = len(poles) == ideal.order
        matches.append(Section(poles, ideal.zeros).with_gain(ideal.gain) if is_whole else None)
        start += ideal.order
    return matches


def _regrouped(built: list[tuple[int, Section]], first_orders: int) -> list[tuple[int, Section]]:
    """With real poles parted or paired, until as many sections are of first order as wanted."""
    surplus = sum(section.order == 1 for _, section in built) - first_orders
    regrouped: list[tuple[int, Section]] = []
    for index, section in built:
        is_real = not any(root.imag for root in section.poles + section.zeros)
        if surplus <= -2 and section.order == 2 and is_real and section.type in _TWO_KINDS:
            poles, zeros = (sorted(roots, key=abs) for roots in (section.poles, section.zeros))
            upper = Section((poles[1],), tuple(zeros[1:])).with_gain(1)
            lower = Section((poles[0],), (zeros[0],), section.scale / upper.scale)
            regrouped += [(index, lower), (index, upper)]
            surplus += 2
        elif surplus >= 2 and regrouped and len(pair := in_pairs([regrouped[-1][1], section])) == 1:
            regrouped[-1] = (regrouped[-1][0], pair[0])
            surplus -= 2
        else:
            regrouped.append((index, section))
    return regrouped


def match_sections(
    ideal_sections: Sequence[Section], stage_sections: Sequence[Section]
) -> list[tuple[int, Section] | None]:
    """For each ideal section: the index of the stage that builds it, and what that makes."""
    built: list[tuple[int, Section]] = []
    for index, section in enumerate(stage_sections):
        if section.order == 3:
            real, *pair = sorted(section.poles, key=lambda pole: abs(pole.imag))
            built.append((index, Section((real,)).with_gain(section.gain)))
            built.append((index, Section(tuple(pair)).with_gain(1)))
        else:
            built.append((index, section))
    built = _regrouped(built, sum(ideal.order == 1 for ideal in ideal_sections))
    matches: list[tuple[int, Section] | None] = []
    for ideal in ideal_sections:
        alike = (pair for pair in built if pair[1].order == ideal.order)
        match = min(alike, key=lambda pair: _distance(pair[1], ideal), default=None)
        matches.append(match)
        if match:
            built.remove(match)
    return _with_gain_shared(matches, ideal_sections)


def _distance(built: Section, ideal: Section) -> int:
    """In steps that a stage's own error stays within, so that of two as near the first is taken."""
    ratios = built.omega / ideal.omega, abs(built.q or 1) / (ideal.q or 1)
    nepers = sum(abs(math.log(ratio or FLOOR)) for ratio in ratios)
    return int(nepers / _NEAR_NEPERS) + (len(built.zeros) != len(ideal.zeros))


def _with_gain_shared(
    matches: list[tuple[int, Section] | None], ideal_sections: Sequence[Section]
) -> list[tuple[int, Section] | None]:
    """Of two real poles in one stage, the upper gets its ideal gain and the lower the rest."""
    shared = list(matches)
    for place, (lower, upper) in enumerate(pairwise(matches)):
        if lower and upper and lower[0] == upper[0] and lower[1].order == upper[1].order == 1:
            factor = ideal_sections[place + 1].gain / upper[1].gain
            shared[place] = (lower[0], lower[1].scaled(1 / factor))
            shared[place + 1] = (upper[0], upper[1].scaled(factor))
    return shared
