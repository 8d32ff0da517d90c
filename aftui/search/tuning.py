"""The weights that steer the choice of parts, and what each one trades against what.

Two scales are used throughout.

- An **error** is counted in margins. An error of 1 uses up all the room that the ideal curve
  leaves against a limit.
- A **cost** says how much a designer would dislike a set of parts. A stage's candidates are ranked
  by ln(error) + cost, so a cost of 1 weighs as much as an error that is e = 2.7 times larger.
"""

from typing import NamedTuple

from aftui.response.decibels import NEPERS_PER_DB
from aftui.response.shapes import Shares
from aftui.spec.part_kinds import CAPACITOR, RESISTOR

# How hard to look. More of any of these meets tighter specs, and takes longer.


class Effort(NamedTuple):
    capacitors: int  # values tried for each freely chosen capacitor
    ratios: int  # resistor pairs tried on each side of a wanted ratio
    rounded: int  # sets of rounded parts worked out for each stage
    kept: int  # the best of those, kept as candidates for the whole filter
    density: float  # of the frequencies at which the limits are looked at
    restarts: int = 0  # of the selection, from a random pick
    thorough: bool = False  # whether `auto` may change a circuit for accuracy's sake
    sensitivity_weight: float = 1.5  # the cost of a response that tolerances move e times further


QUICK = Effort(capacitors=25, ratios=1, rounded=1000, kept=64, density=6)
THOROUGH = Effort(33, ratios=6, rounded=30_000, kept=250, density=12, restarts=60, thorough=True)
THOROUGH_STAGES = 3  # more stages than this share the same number of rounded sets between them
LONGEST_THOROUGH = 10  # stages; past this the thorough search is slow and seldom helps

# With `match` on one limit, rounded parts fall on both sides of it. After a miss smaller than this,
# the search aims just inside that limit.
NEAR_MISS_DB = 0.25

MOST_OHM_AGAINST_RINGING = 20e3  # with 11 pF at an input, its pole then lies near 1 MHz
LEAST_LOSS_MADE_UP_DB = 0.05  # of a source into a bias resistor: a quarter of the usual tolerance

# Which circuit `auto` prefers.

# One op-amp needs parts that differ by 4Q², so above this Q three op-amps are the better buy.
HIGH_Q = 10.0
# A Cauer section's integrator swings about Q times the signal. Past this, headroom is worth more
# than its zero that stays on the axis whatever the parts.
MOST_INNER_SWING_DB = 20.0
VERY_LOW_Q = 0.1  # below this a biquad would spend three op-amps on two real poles
# A range of capacitors that is narrower than this leaves no room for the ratios that set Q or gain.
NARROW_CAPACITOR_RANGE = 10.0
# With equal capacitors, ordinary tolerances take about 0.25·Q of a Sallen-Key low-pass's damping.
HIGH_Q_FOR_EQUAL_CAPACITORS = 2.5
# A wide band-pass with gain follows a sensor or a line output, which expects no heavier load.
LEAST_AMPLIFIER_INPUT_OHM = 10e3
LEAST_AMPLIFIER_GAIN = 1.4  # 3 dB: less only makes up for a loss
INPUT_ROUNDING_ROOM = 1.04  # rounding two E96 resistors moves an input impedance less than this
MOST_WIDE_BANDPASS_ERROR = 0.7  # of shape and gain together, before it gets a second op-amp
ROUGH_ERROR = 0.1  # the thorough search tries the next circuit if a stage can do no better
CLEARLY_BETTER = 2.0  # times less error, to be worth leaving the preferred circuit

# Where the gain is made. Gains are in nepers.

# More gain in a stage saves an op-amp, and asks that much more bandwidth of its own.
MOST_GAIN_IN_FILTER_STAGE = 26.1 * NEPERS_PER_DB
# A filter stage goes as far as a gain stage would, where that saves one.
MOST_GAIN_IN_GAIN_STAGE = 40.1 * NEPERS_PER_DB
GAIN_STAGE_COST = 6.0  # worse parts in a filter stage that are worth saving a gain stage
# The share of the gain tolerance that may go unmade, to save the resistors or the op-amp that
# would make it. A curve to be followed needs the rest of that tolerance for its shape.
GAIN_SLACK_EXACT, GAIN_SLACK_WITH_LIMITS, GAIN_SLACK_FOLLOWING = 0.05, 0.5, 0.2

# A stage that cannot make its gain from parts in range tries for this much less, then for a third
# of it, while that is still worth two resistors; then for unity; and last for these losses.
GAIN_STEP_DOWN = 1.2
LEAST_GAIN_WORTH_RESISTORS = 0.5
FALLBACK_LOSSES = (-2.0, -6.0)
TRIMS_TRIED = 41  # over the gain tolerance either way, so a twentieth of it apart
MOST_UNEVEN_STEPS = 3  # of E12, by which two capacitor ratios may differ to hit a gain together

# The cost of a part's value, for each decade.

COMFORTABLE = {RESISTOR: (1e3, 100e3), CAPACITOR: (100e-12, 100e-9)}
OUT_OF_RANGE_COST = 6.0  # the user's range outweighs any accuracy that is likely to be on offer
UNCOMFORTABLE_COST = 0.9  # a decade toward heavy loads or strays is worth 2.5 times the error
OFF_CENTRE_COST = 0.08  # only breaks ties, toward 3.2 nF, and 10 kΩ or the window
SPREAD_COST = 0.2  # between a stage's largest and smallest part: like values drift alike
# And for each part: a shorter order from the shop is worth 8% more error.
ANOTHER_VALUE_COST = 0.08
COMMON_CAPACITOR_BONUS = 0.08
EQUAL_CAPACITORS_WORTH = 3.0  # enough for awkward values, but not for a stage near oscillation

# The window of resistance that suits the board and the op-amp.

STRAY_FARADS = 4e-12  # a pin and its track, unless the op-amp's own figure is more
STRAY_SHARE = 0.02  # of a stray's reactance at f0: it then moves a pole less than tolerances do
STRAY_SHARE_FOR_GAIN = 0.1  # at the top of the passband, where it then adds 0.04 dB
LEAST_OHM_FOR_STRAY = 500.0  # below this even a fast op-amp loses more to its load than to strays
BIAS_ERROR_V = 5e-3  # about the offset voltage of a cheap op-amp
THERMAL_NOISE_RATIO = 3.0  # a resistor with three times the op-amp's noise makes 90% of the power
LEAST_LOAD_OHM = 1e3  # what any ordinary op-amp drives
TIMES_OUTPUT_RESISTANCE = 20.0  # past its bandwidth, a Sallen-Key stage then leaks only 1/20
OUTPUT_CURRENT_SHARE = 0.25  # for each load at full swing: an op-amp has two, and distorts early
MOST_OHM_FOR_DRIVE = 10e3  # the load at which data sheets describe even a weak output
NARROWEST_WINDOW = 2.0  # its top over its bottom
WINDOW_INSET = 2.0  # trials are centred this many times inside its edges
INPUT_IMPEDANCE_AT = (0.3, 1.0, 5.0)  # times f0: below, at and above the resonance
# For each decade. Both outweigh UNCOMFORTABLE_COST, which the capacitors pay for the move.
OUTSIDE_WINDOW_COST = 2.0
LOW_INPUT_COST = 3.0  # counted once for a stage, where the other is for each resistor

# The source and the load.

BUFFER_COST = 4.0  # an op-amp is worth as much as two resistors that are a decade off their window
# The error that one may make where no resistor absorbs it. The selection sees it, and cancels some.
UNFOLDED_ERROR = 0.3
UNFOLDED_EXACT_ERROR = 0.05  # someone who asks for exact values wants the exact curve
UNFOLDED_SHARE = 0.005  # of the impedance that it drives: a resistance then loses 0.04 dB

# A named op-amp's error costs this much for each e times, from about SMALL_OPAMP_ERROR up. It is
# there on every board, so it outweighs a comfortable value.
OPAMP_ERROR_COST = 2.0
SMALL_OPAMP_ERROR = 0.1
OPAMP_ERROR_FREQUENCIES = 24  # enough for a root mean square, and quick

# The cost of sensitivity, beside `Effort.sensitivity_weight`.

# Parts are chosen for these, so that asking about other tolerances does not change the parts.
TYPICAL_TOLERANCE = {RESISTOR: 0.01, CAPACITOR: 0.05}
# Tolerances may take this share of a stage's damping at no cost. Beyond it the cost rises so fast
# that a stage which could oscillate is chosen only if there is no other.
SAFE_DAMPING_LOSS = 0.15
DAMPING_LOSS_COST = 5.0
MOST_DAMPING_LOSS = 2.0  # all are then equally bad, and the other costs decide

# Thinning solutions that are not exact even before rounding: with pins, or with a coarse gain.

GAIN_MISS_COST = 20.0  # for each neper: 5% of gain that another stage must make up costs 1
MOST_GAIN_MISS_COST = 3.0  # once another stage has to help, it matters little by how much
SHAPE_MISS_WEIGHT = 2.0  # no later step mends this error, so it counts double
ROUNDING_ERROR = 0.1  # what rounding will add anyway, so a smaller error earns nothing
# In picking starts for a numerical solution: nepers further from the pins, for a cost of 1 less.
PINNED_START_COST_WEIGHT = 0.5

# Ranking the rounded candidates of one stage.

MOST_ROUNDED_GAIN_ERROR = 0.05  # in nepers; more is the fault of the circuit, and not of rounding
NEGLIGIBLE_ERROR = 0.02  # below this, more accuracy is not worth worse parts
NEGLIGIBLE_EXACT_ERROR = 1e-6  # someone who asks for exact values wants the exact curve
# Parts in the user's range win while their error is under this, or under this many times the best.
USABLE_ERROR = 3.0
# An error of gain counts for less than one of shape, as the other stages can cancel it.
GAIN_ERROR_WEIGHT = 0.15
COARSE_GAIN_WEIGHT = 0.1  # less again in choosing which ratio of capacitors to settle on

# Picking a pair of resistors for a ratio: the error in the ratio that is worth being e times
# nearer to a comfortable value. Where several ratios are on offer, none has to be exact.
OFF_CENTRE_RATIO_ERROR = 1e-3
OFF_CENTRE_FREE_RATIO_ERROR = 1e-2
OUTSIDE_WINDOW_RATIO_WEIGHT = 5.0  # being outside the window counts this many times as much

# Selecting one candidate for each stage. The merit of a pick is its worst margin.

OTHER_MARGINS_WEIGHT = 0.03  # the mean of all the margins only breaks ties
MARGIN_PER_COST = 0.06  # the margin that is given up for parts that cost 1 less
FULL_COST_MARGIN = 0.2  # costs count for nothing at a miss, and in full from this margin up
MOST_MARGIN_FOR_COST = 0.9  # of the margin there is: better parts never turn a pass into a miss
MOST_SWEEPS = 6  # over all the stages; a pick nearly always settles in three
ENOUGH_MARGIN = 0.15  # to stop restarting: more would take time and change little
# With coarse parts, no selection that was still this far out after so many restarts came to pass.
FIRST_RESTARTS, HOPELESS_MARGIN = 10, -5.0

# Centring: which shape of curve to aim at. A finer grid of shapes gains a point or two of yield.


class CentringEffort(NamedTuple):
    shares: Shares
    boards: int
    density: float  # of the frequencies
    shapes: int  # the best so many each get parts, and the best board is kept


QUICK_CENTRING = CentringEffort(Shares((0.3, 0.55, 0.8), (0.3,), (0.15, 0.4, 0.65, 0.9)), 128, 5, 1)
FULL_CENTRING = CentringEffort(
    Shares(
        (0.2, 0.35, 0.5, 0.65, 0.8, 0.9), (0.1, 0.25, 0.45), (0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95)
    ),
    boards=400,
    density=6,
    shapes=2,
)
MOST_CENTRED_Q = 500  # of a prototype: no board holds more, so no yield is to be won
MOST_QUICKLY_CENTRED_ORDER = 30  # above it, centring would take longer than the parts
WORTH_CENTRING = 0.015  # of the boards: for less, the even shares keep more margin on each limit
CENTRING_POINTS_AT_ONCE = 100_000  # small enough to stay in the cache

# Selecting parts by their yield.

# It gives up accuracy and comfortable values for a low spread.
QUICK_FOR_YIELD = QUICK._replace(sensitivity_weight=4.0)
YIELD_CANDIDATES = 24  # for each stage; with more, the best is mostly the luckiest
YIELD_BOARDS = 256
YIELD_SELECTION_DENSITY = 5
MOST_YIELD_SWEEPS = 2
SOFT_PASS_WIDTH = 0.4  # standard deviations of a margin, over which a board goes from fail to pass
ODDS_PER_COST = 0.03  # parts that cost 1 more must raise the odds of a good board by 3%
LEAST_NOMINAL_MARGIN = 0.05  # standard deviations: the coarse grid can miss the tip of a ripple
LEAST_GAIN_OFF_CENTRE_DB = 0.025  # less is within one step of a resistor's value

# Exploring orders, topologies and tolerances. Yields are in per cent.

CLEAR_MISS_DB = 1.0  # by the op-amp's fault; a smaller miss comes and goes with the parts
TRIAL_DOUBT_PERCENT = 2  # a trial this far under a yield may still be counted above it
CLEAR_GAIN_PERCENT = 10  # between two trials: chance never makes so much, so no count is needed
GAIN_FROM_CENTRING_PERCENT = 10  # at a yield of 50%; twice what full centring usually adds
AMPLE_YIELD_PERCENT = 99  # tighter parts are not tried on a board that is this good
LOST_BOARDS_WORTH_A_ROW = 0.25  # a row has to save this share of the boards that were still lost
