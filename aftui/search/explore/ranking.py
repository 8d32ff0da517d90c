"""Which of two boards for the same spec is the better, with the user's own op-amp."""

from aftui.assessment.assessment import Assessment
from aftui.progress import Progress, no_progress
from aftui.requirements.sampler import FEWEST_RUNS_FOR_A_YIELD, QUICK, TRIAL, Sampling
from aftui.search import tuning
from aftui.spec.model import Spec

# Near a yield of 95%, these state it to ±1.4, ±1 and ±0.3 points.
_LEAST_RUNS, _USUAL_RUNS, _MOST_RUNS_IN_A_SEARCH = 1000, 2000, 20_000


def runs_for(spec: Spec) -> int:
    """The boards on which its yield is stated; 0 where a quick count will do."""
    if spec.is_fully_centred:
        return max(spec.runs or _USUAL_RUNS, _LEAST_RUNS)
    return spec.runs or 0


def trial_percent(board: Assessment) -> float:
    """The yield that steers a search. It is never shown."""
    return board.count(TRIAL).yield_percent


def stated_percent(board: Assessment, progress: Progress = no_progress) -> float:
    """The yield on the very boards that its design states it on."""
    runs = min(runs_for(board.spec), _MOST_RUNS_IN_A_SEARCH)
    sampling = Sampling(runs) if runs >= FEWEST_RUNS_FOR_A_YIELD else QUICK
    return board.count(sampling, progress).yield_percent


def standing(board: Assessment) -> tuple[bool, bool]:
    """This comes before any yield: boards that ring are of no use, however many meet the spec."""
    return board.meets_spec, board.meets_spec and not board.resonance


def better_of(held: Assessment, challenger: Assessment) -> Assessment:
    """The challenger has to win on the trial boards, and must not lose on the stated ones."""
    gain = trial_percent(challenger) - trial_percent(held)
    if standing(challenger) != standing(held):
        return max(held, challenger, key=standing)
    if gain <= 0 or (challenger.rests_on_unknown_figures and held.works):
        return held
    is_sure = gain > tuning.CLEAR_GAIN_PERCENT or stated_percent(challenger) >= stated_percent(held)
    return challenger if is_sure else held
