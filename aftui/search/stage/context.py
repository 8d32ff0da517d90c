"""What the search for every stage's parts shares."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aftui.requirements.grid import FrequencyGrid
from aftui.requirements.verdict import Requirements
from aftui.response.section import Array
from aftui.search.stage.available_values import Available
from aftui.search.stage.impedance import Impedances
from aftui.search.tuning import Effort


class ErrorWeights(NamedTuple):
    """How many margins a relative error of 1 in the response uses up."""

    frequencies_hz: Array
    per_frequency: Array
    for_gain: float  # of an error that is the same at every frequency
    gain_hz: float  # where the gain is measured


class SearchContext(NamedTuple):
    available: Available
    weights: ErrorWeights
    impedances: Impedances
    effort: Effort
    checkpoint: Callable[[], None]  # raises if the work is no longer wanted


def margin_units(requirements: Requirements, grid: FrequencyGrid) -> Array:
    """[limit]: the margin that the ideal curve has. Counted in these, all limits weigh alike."""
    least = [limit.least_margin_unit for limit in requirements.limits]
    return np.asarray(np.maximum(requirements.margins(grid.ideal_curves), least))


def error_weights(requirements: Requirements, grid: FrequencyGrid) -> ErrorWeights:
    """At each frequency, the limit that an error threatens most sets the weight."""
    pairs = list(zip(requirements.limits, margin_units(requirements, grid), strict=True))
    per_frequency = np.max([limit.error_weights(grid, unit) for limit, unit in pairs], axis=0)
    for_gain = max(limit.gain_weight(unit) for limit, unit in pairs)
    return ErrorWeights(grid.frequencies, per_frequency, for_gain, grid.ideal.reference_hz)
