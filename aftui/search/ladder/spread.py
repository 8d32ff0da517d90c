"""The boards that steer the choice of a ladder, and how they are scored."""

from collections.abc import Sequence

import numpy as np

from aftui.requirements.sampler import draw_factors, mirrored, random_source
from aftui.response.section import Array
from aftui.search.aim.centring import steering_tolerances
from aftui.spec.model import Spec
from aftui.spec.part_kinds import PartKind

_QUICK_BOARDS, _FULL_BOARDS = 200, 600
_SOFTNESS = 0.2  # of a margin's standard deviation: more would bias the score, and less be noisy
_LEAST_SOFTNESS_DB = 1e-4  # for parts with no tolerance


def steering_factors(spec: Spec, kinds: Sequence[PartKind]) -> Array:
    """[board, part]. The same draws serve every candidate, so chance does not pick between them."""
    count = _FULL_BOARDS if spec.is_fully_centred else _QUICK_BOARDS
    shares = steering_tolerances(spec)
    tolerances = np.array([shares[kind] for kind in kinds])
    return mirrored(draw_factors(random_source(spec.seed, steers=True), tolerances, count // 2))


def share_missing(margins: Array) -> Array:
    """The share of boards that miss a limit, from margins [limit, board, ...].

    A board near a limit counts in part. That steadies the score, and still ranks two candidates
    of which no board misses.
    """
    softness = np.maximum(_SOFTNESS * margins.std(axis=1, keepdims=True), _LEAST_SOFTNESS_DB)
    worst = (margins / softness).min(axis=0)
    return np.asarray(((1 - np.tanh(worst / 2)) / 2).mean(axis=0))  # 1/(1 + e^worst)
