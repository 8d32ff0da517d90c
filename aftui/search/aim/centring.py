"""Spends an order's spare where it buys the most boards, before any part is chosen.

Method: whatever its circuit, a section's parts mostly do three things: they move the whole section
in frequency, change its Q, and move its zeros against its poles. For each shape that is on offer in
`response.shapes`, the slope of the gain against each of those errors follows from the roots:

    d ln|jω − root| = Re(−d root / (jω − root))

A few hundred boards are then one matrix product, errors @ slopes, and the shape with which most of
them meet the spec wins. Arrays are [shape, root or error, frequency].
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

import numpy as np

from aftui.requirements.grid import Curves, FrequencyGrid
from aftui.requirements.verdict import Requirements
from aftui.response.approximation import classic_roots, move_to_band, shares_spare_with_step
from aftui.response.decibels import DB_PER_NEPER
from aftui.response.edges import as_edge_orders
from aftui.response.ideal import IdealResponse
from aftui.response.pairing import pair
from aftui.response.prototypes import Roots
from aftui.response.section import Array
from aftui.response.shapes import shapes_with_spare
from aftui.search import tuning
from aftui.search.aim.step_centring import BoardSteps, shape_clear_of_stop_edge, shapes_in_time
from aftui.search.aim.within_limits import shape_within_limits
from aftui.spec.aim import Shape
from aftui.spec.model import Spec
from aftui.spec.part_kinds import CAPACITOR, RESISTOR, PartKind


def can_be_centred(spec: Spec) -> bool:
    """Only a classic response with a stopband has a spare, and only `balanced` leaves it free."""
    is_classic = not spec.section and spec.response not in ("custom", "linkwitz-riley")
    return is_classic and bool(spec.stop_edges) and spec.match == "balanced"


def steering_tolerances(spec: Spec) -> Mapping[PartKind, float]:
    """The shares for which the curve and the parts are chosen."""
    if spec.is_fully_centred:
        return {kind: percent / 100 for kind, percent in spec.tolerances.by_kind.items()}
    return tuning.TYPICAL_TOLERANCE


def centred_shapes(spec: Spec, order: int | None) -> tuple[Shape | None, ...]:
    """The shapes worth finding parts for, the best first. None stands for the evenly shared one."""
    if order is None or as_edge_orders(spec, order):
        return (None,)
    if spec.is_placed_by_limits:
        return (shape_within_limits(spec.curve, order),)
    shares = steering_tolerances(spec)
    return _centred(spec.curve, order, spec.is_fully_centred, shares[RESISTOR], shares[CAPACITOR])


@lru_cache(maxsize=64)
def _centred(
    spec: Spec, order: int, fully: bool, resistor_share: float, capacitor_share: float
) -> tuple[Shape | None, ...]:
    effort = tuning.FULL_CENTRING if fully else tuning.QUICK_CENTRING
    is_too_long = order > tuning.MOST_QUICKLY_CENTRED_ORDER and not spec.has_step_limits
    if not can_be_centred(spec) or (is_too_long and not fully):
        return (None,)
    if shares_spare_with_step(spec):
        offered = list(shapes_in_time(spec, order))
    elif spec.finds_own_edge:
        # Nothing limits how far such a curve could move, so it moves only if yield is asked for.
        percent = 100 * (resistor_share + capacitor_share)
        return (shape_clear_of_stop_edge(spec, order, percent), None) if fully else (None,)
    else:
        offered = list(shapes_with_spare(spec, order, effort.shares))
    # Spare that is spent on the edges sharpens an elliptic filter, at a high order without bound.
    offered = [(shape, own) for shape, own in offered if _highest_q(own) < tuning.MOST_CENTRED_Q]
    if not offered:
        return (None,)
    tolerances = {RESISTOR: resistor_share, CAPACITOR: capacitor_share}
    shapes = [None, *(shape for shape, _ in offered)]
    roots = [classic_roots(spec, order), *(move_to_band(spec, own) for _, own in offered)]
    yields = _yields(spec, roots, tolerances, effort)
    yields[0] += tuning.WORTH_CENTRING
    return tuple(shapes[index] for index in np.argsort(-yields, kind="stable")[: effort.shapes])


def _highest_q(prototype: Roots) -> float:
    poles = prototype.poles
    return float(np.max(np.abs(poles) / np.maximum(-2 * poles.real, 1e-12 * np.abs(poles))))


def _yields(
    spec: Spec,
    roots: Sequence[Roots],
    tolerances: Mapping[PartKind, float],
    effort: tuning.CentringEffort,
) -> Array:
    """[shape]: the share of boards that pass."""
    requirements = Requirements(IdealResponse(spec, pair(roots[0])))
    on_gain = [limit for limit in requirements.limits if limit.reads_gain_alone]
    grid = requirements.grid(effort.density)
    # Sorted by imaginary part, the first and the last root are a pair, and so on inward.
    poles = np.array([own.poles[np.argsort(own.poles.imag)] for own in roots])
    zeros = np.array([own.zeros[np.argsort(own.zeros.imag)] for own in roots], complex)
    nominal_db, slopes = _gains_and_slopes(spec, grid, poles, zeros, tolerances)
    errors = _errors(effort.boards, slopes.shape[1])
    passing = []
    step = max(1, tuning.CENTRING_POINTS_AT_ONCE // (effort.boards * len(grid.frequencies)))
    for first in range(0, len(roots), step):
        some = slice(first, first + step)
        # To first order in H, not in ln H, which would not hold beside a notch.
        ratios = np.abs(1 + errors @ slopes[some]) + np.float32(1e-12)
        gains_db = nominal_db[some, None] + np.float32(DB_PER_NEPER) * np.log(ratios)
        # How the gain at the reference spreads depends on the circuit, so it is taken to be right.
        # But any band-pass loses or gains at its centre as its sections go off tune.
        reference_db = nominal_db[some, None] if spec.kind == "bandpass" else gains_db
        gains_db += np.float32(spec.gain) - reference_db[..., :1]  # the grid starts there
        margins = [limit.margins(Curves(grid, gains_db)) for limit in on_gain]
        passing.append(np.min(margins, axis=0) >= 0)
    passes = np.concatenate(passing)  # [shape, board]
    if spec.has_step_limits:
        steps = BoardSteps(spec, *_pole_errors(poles[0], errors, tolerances))
        passes &= [steps.passing(own) for own in roots]
    return np.asarray(passes.mean(axis=1))


def _pole_errors(
    poles: Array, errors: Array, tolerances: Mapping[PartKind, float]
) -> tuple[Array, Array]:
    """[board, pole]: the errors in f0 and in Q, in nepers, of the same boards of a low-pass."""
    poles_in, _ = _sections_of(poles, np.array([]))
    count, is_pair = len(poles_in), poles_in.sum(axis=1) == 2
    spread = math.hypot(*tolerances.values()) / math.sqrt(6)  # `pair_spread`, as derived below
    of_frequency = errors[:, :count] * np.where(is_pair, spread, math.sqrt(2) * spread)
    of_q = errors[:, count : 2 * count] * np.where(is_pair, spread, 0)
    return of_frequency @ poles_in, of_q @ poles_in


def _gains_and_slopes(
    spec: Spec,
    grid: FrequencyGrid,
    poles: Array,
    zeros: Array,
    tolerances: Mapping[PartKind, float],
) -> tuple[Array, Array]:
    """The gain in dB; and δH/H for one standard deviation of each error of each section."""
    s = 1j * math.tau * grid.frequencies
    to_poles, to_zeros = s - poles[..., None], s - zeros[..., None] + 1e-30
    nominal_db = DB_PER_NEPER * (
        np.log(np.abs(to_zeros)).sum(axis=1) - np.log(np.abs(to_poles)).sum(axis=1)
    )
    poles_in, zeros_in = _sections_of(poles[0], zeros[0])
    of_frequency = poles_in @ (poles[..., None] / to_poles).real
    of_zeros = zeros_in @ (-zeros[..., None] / to_zeros).real
    of_q = poles_in @ (poles.real[..., None] / to_poles).real
    if spec.kind == "bandpass":
        # A section s·(ω0/Q)/(s² + s·ω0/Q + ω0²) keeps its peak: its numerator moves with its poles.
        of_numerator = np.where(zeros_in.sum(axis=1, keepdims=True) == 0, 1.0, 0.0)
        of_frequency += of_numerator
        of_q += of_numerator

    # A part that is uniform within ±t has a standard deviation of t/√3. With ω0² = 1/(R1·R2·C1·C2),
    # ω0 has half the root of the sum of four such squares; a real pole, 1/(R·C), √2 times that.
    resistor, capacitor = (tolerances[kind] / math.sqrt(3) for kind in (RESISTOR, CAPACITOR))
    pair_spread = math.hypot(resistor, capacitor) / math.sqrt(2)
    is_pair = poles_in.sum(axis=1, keepdims=True) == 2
    frequency_spread = np.where(is_pair, pair_spread, math.sqrt(2) * pair_spread)
    # The Q of a plain high-pass or band-pass stage is a ratio of resistors. Any other Q is the root
    # of a ratio of capacitors too. Zeros share their section's capacitors, but not its resistors.
    q_is_resistive = spec.kind in ("highpass", "bandpass") and not zeros.any()
    q_spread = np.where(is_pair, resistor if q_is_resistive else pair_spread, 0)
    slopes = [frequency_spread * (of_frequency + of_zeros), q_spread * of_q, resistor * of_zeros]
    return nominal_db.astype(np.float32), np.concatenate(slopes, axis=1).astype(np.float32)


def _sections_of(poles: Array, zeros: Array) -> tuple[Array, Array]:
    """[section, pole] and [section, zero]: 1 where a root belongs to a section."""
    count = math.ceil(len(poles) / 2)
    poles_in, zeros_in = np.zeros((count, len(poles))), np.zeros((count, len(zeros)))
    for section in range(count):
        poles_in[section, [section, -1 - section]] = 1
    free = [index for index in range(len(zeros) // 2) if zeros[index]]
    # As in `response.pairing`, the sharpest pair of poles gets the nearest pair of zeros.
    for section in np.argsort(np.abs(poles.real / poles)[:count]):
        if free:
            nearest = min(free, key=lambda index: abs(zeros[index] - poles[section]))
            zeros_in[section, [nearest, -1 - nearest]] = 1
            free.remove(nearest)
    return poles_in, zeros_in


@cache
def _errors(boards: int, count: int) -> Array:
    """[board, error], in standard deviations, and the same for every design.

    Half the boards have tighter parts, down to a tenth of the tolerance. Where hardly any board
    passes, those still tell the shapes apart, and they stand for the rounding of the parts.
    """
    scales = np.minimum(np.geomspace(0.1, 10, boards), 1)[:, None]
    return (scales * np.random.default_rng(0).normal(size=(boards, count))).astype(np.float32)
