"""Stable poles and zeros that follow a curve, at the least order that keeps a tolerance in dB.

`target` makes the curve to follow out of a file's points, with the help of `smoothing`. `order`
tries one order after another on `samples` of it: `vector_fitting` (Gustavsen and Semlyen, 1999)
gives first roots, and `refinement` moves them toward the least worst error in dB. `buildable`
then trades spare error for a plainer circuit, and `phase` picks each zero's half-plane.
"""

from aftui.response.fit.order import Fit, fit
from aftui.response.fit.target import Target, target_from

__all__ = ["Fit", "Target", "fit", "target_from"]
