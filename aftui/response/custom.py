"""Transfer functions that the user gives: by coefficients or by roots."""

import math
from typing import NamedTuple

import numpy as np

from aftui.errors import SpecError
from aftui.response.approximation import move_to_band
from aftui.response.fixed_curves import fixed_roots
from aftui.response.prototypes import Roots
from aftui.response.section import Array
from aftui.response.targets import fitted_roots
from aftui.spec.codecs import HIGHEST_HZ, HIGHEST_ORDER, LOWEST_HZ
from aftui.spec.lists import format_root
from aftui.spec.model import Spec

# A prototype has its edge at 1 rad/s, so a root six decades away is taken for a mistake.
_PROTOTYPE_SIZES = (1e-6, 1e6)
_SIZE_SLACK = 1e-3  # a root at a limit passes, even if it was typed to four digits only
_LEAST_DAMPING = 1e-9  # a real part this small beside its pole is only an error of root finding


class _Fields(NamedTuple):
    """The options that gave the roots, for a refusal to name."""

    zeros: str
    poles: str


def _roots_of(field: str, coefficients: tuple[float, ...]) -> Array:
    """The roots of a polynomial given from its highest power down; those at 0 are exact."""
    polynomial = np.trim_zeros(np.array(coefficients), "b")
    at_origin = np.zeros(len(coefficients) - len(polynomial))
    with np.errstate(all="ignore"):
        # Scaled so that the roots lie around 1, where they are found most accurately.
        size = abs(polynomial[-1] / polynomial[0]) ** (1 / max(len(polynomial) - 1, 1))
        scaled = polynomial / polynomial[0] / size ** np.arange(len(polynomial))
    if not (np.isfinite(scaled).all() and scaled[-1]):
        raise SpecError(field, "the coefficients differ too much in size; give the roots instead")
    return np.concatenate([np.roots(scaled) * size, at_origin]).astype(complex)


def custom_roots(spec: Spec) -> Roots:
    """The user's zeros and poles in rad/s. With a passband they are a prototype, and move there."""
    if spec.curve_file and spec.response != "custom":
        return fitted_roots(spec)
    if spec.is_fixed_curve:
        return fixed_roots(spec.response)
    roots, fields = _given_roots(spec)
    _check_buildable(roots, fields)
    if spec.pass_edges:
        _check_prototype(spec, roots, fields)
        return move_to_band(spec, roots)
    low, high = math.tau * LOWEST_HZ, math.tau * HIGHEST_HZ
    _check_sizes(roots, fields, low, high, "roots must lie from 0.01 Hz to 100 MHz")
    return roots


def _given_roots(spec: Spec) -> tuple[Roots, _Fields]:
    if spec.poles:
        return Roots(np.array(spec.zeros, complex), np.array(spec.poles)), _Fields("zeros", "poles")
    zeros = _roots_of("numerator", spec.numerator or (1.0,))
    poles = _roots_of("denominator", spec.denominator)
    return Roots(zeros, poles), _Fields("numerator", "denominator")


def _check_prototype(spec: Spec, roots: Roots, fields: _Fields) -> None:
    if not roots.zeros.all():
        raise SpecError(
            fields.zeros,
            "a zero at 0 makes this no low-pass prototype; "
            "remove it, or leave out the passband to take the function as it stands",
        )
    _check_sizes(roots, fields, *_PROTOTYPE_SIZES, "a prototype has its edge at 1 rad/s")
    if spec.is_banded and 2 * len(roots.poles) > HIGHEST_ORDER:
        raise SpecError(fields.poles, f"a band kind doubles the order past {HIGHEST_ORDER}")


def _check_buildable(roots: Roots, fields: _Fields) -> None:
    """A circuit can only have a function that is proper and stable."""
    if not len(roots.poles):
        raise SpecError(fields.poles, "has no pole; give at least two coefficients")
    if len(roots.zeros) > len(roots.poles):
        raise SpecError(
            fields.zeros,
            f"with more zeros ({len(roots.zeros)}) than poles ({len(roots.poles)}) the function is "
            f"improper; remove the zero at {format_root(max(roots.zeros, key=abs), 5)} "
            "or add a pole",
        )
    for pole in roots.poles:
        if pole.real >= -_LEAST_DAMPING * abs(pole):
            raise SpecError(
                fields.poles,
                f"the pole at {format_root(pole, 5)} rad/s makes the function unstable; "
                "every pole needs a negative real part",
            )


def _check_sizes(roots: Roots, fields: _Fields, low: float, high: float, why: str) -> None:
    for field, group in zip(fields, roots, strict=True):
        for root in group:
            if root and not low * (1 - _SIZE_SLACK) <= abs(root) <= high * (1 + _SIZE_SLACK):
                raise SpecError(
                    field, f"the root at {format_root(root, 5)} rad/s is past the limit; {why}"
                )
