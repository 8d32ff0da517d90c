"""The boards that steer the choice of a ladder, and how they are scored."""

from typing import NamedTuple

import numpy as np

from aftui.response.section import Array
from aftui.search import tuning
from aftui.spec.model import Spec
from aftui.spec.part_kinds import PartKind

_QUICK_BOARDS, _FULL_BOARDS = 200, 600
_SOFTNESS = 0.2  # of a margin's standard deviation: more would bias the score, and less be noisy
_LEAST_SOFTNESS_DB = 1e-4  # for parts with no tolerance


class SteeringBoards(NamedTuple):
    """The same draws serve every candidate, so that chance does not pick between them."""

    spec: Spec

    def tolerance(self, kind: PartKind) -> float:
        if self.spec.is_fully_centred:
            return self.spec.tolerances.by_kind[kind] / 100
        return tuning.TYPICAL_TOLERANCE[kind]

    def factors(self, kinds: list[PartKind]) -> Array:
        """[board, part]. Half the boards mirror the others, which keeps the draws centred."""
        count = _FULL_BOARDS if self.spec.is_fully_centred else _QUICK_BOARDS
        draws = np.random.default_rng(self.spec.seed + 1).uniform(-1, 1, (count // 2, len(kinds)))
        return np.asarray(1 + np.vstack([draws, -draws]) * [self.tolerance(k) for k in kinds])


def share_missing(margins: Array) -> Array:
    """The share of boards that miss a limit, from margins [limit, board, ...].

    A board near a limit counts in part. That steadies the score, and still ranks two candidates
    of which no board misses.
    """
    softness = np.maximum(_SOFTNESS * margins.std(axis=1, keepdims=True), _LEAST_SOFTNESS_DB)
    worst = (margins / softness).min(axis=0)
    return np.asarray(((1 - np.tanh(worst / 2)) / 2).mean(axis=0))  # 1/(1 + e^worst)
