"""The constants that trade time for plan quality. None decides whether a plan is valid.

`make bench` and `make bench-quality` show the effect of a change. Rates are in units of the hover
bound.
"""

import math

# The programme

#: The initial duality gap. It is smaller with whole lengths, where the start is near the optimum.
FIRST_RELAXED_DUALITY_GAP, FIRST_WHOLE_DUALITY_GAP = 0.05, 0.02
#: Slacks start at this share of their constraint's scale or more, or the first steps are tiny.
LEAST_SLACK = 0.05
#: Near the power limit, the scale is this share of the range between least power and limit.
LEAST_SLACK_OF_HEADROOM = 0.3
#: The weight of the proximal term on the lengths. Less lets them oscillate, and more slows them.
PROXIMAL_WEIGHT = 0.3
#: A relaxed length starts at this many slots or more, since an interior point is not on a bound.
LEAST_LENGTH = 0.05

# Meshes. Each stage is finer and more exact than the last, and so is run less often.

#: The number of segments in each block. For a sketch, it is the number on each side of the stop.
SKETCH_SEGMENTS, DRAFT_SEGMENTS, WHOLE_SEGMENTS = 3, 8, 24
SKETCH_TOLERANCE, DRAFT_TOLERANCE, WHOLE_TOLERANCE = 1e-3, 3e-4, 3e-5
#: Power control multiplies the tolerances by this factor. Fine tolerances help only near
#: infeasibility, and with power control a user can be hidden from any position.
POWER_CONTROL_COARSENESS = 3.0
#: A sketch underestimates its tour's rate by up to about this share, so comparisons allow for it.
SKETCH_ERROR = 3e-3
#: A sketch hovers for at least this share of a block, to have nodes that can take up spare time.
LEAST_HOVER = 0.05
#: This share of a sketched block is spread evenly over its segments, so that the way can bend.
SPARE_TIME = 0.2

# The search over orders

#: Rates that differ by less than this share count as equal, since a draft is no more accurate.
TIE = 2e-4
#: A descent ends after this many tours in a row without a gain. With K users, the limit is K + 2 if
#: that is smaller.
MOST_FAILURES = 24
#: A descent also ends after this many drafts, which bounds the time for many users. The same limit
#: applies to the pairs of users that are tried at the fixed start and end.
MOST_DRAFTS = 150
#: Several moves lead to the same tour, so this many are listed for each tour that is wanted.
MOVES_PER_TOUR = 6
#: Second visits to users are added in at most this many rounds. Later rounds gain less rate than
#: the rounding to whole slots loses.
MOST_RESCHEDULES = 3
#: The flight's start is moved only if a slot at the new place is worth this factor more. A smaller
#: gain does not justify optimising a new mesh.
BETTER_START = 1.01
#: The first descent skips tours that are longer than the current tour by more than this share. Such
#: tours lose when travel costs little of the rate.
LONGEST_DETOUR = 0.12
#: The search is widened if the rate is below this share of the hover bound.
EASY = 0.87
#: Below this share of the hover bound, the peaks of the rate maps are poor stops. The search then
#: starts again from the stops that `compromise` finds.
POOR = 0.05
#: The compromise's tour may take this share of the period, which leaves some time to hover.
FLYING_SHARE = 0.9
#: A kick is a random change of the tour, followed by a descent. It fails unless it multiplies the
#: rate by more than `GOOD_KICK`. With power control, kicks end after d failures in a row, where d =
#: (1 − rate)/√rate measures the difficulty. Without power control, they end after `KICKS`·d.
KICKS, GOOD_KICK = 7, 1.002
#: With more users than this, every step is slow, and `Problem.effort_divisor` grows in proportion.
MANY_USERS = 25

# Tours through the covert regions

#: A user's region is where a given noise power hides that user. The power is the user's least
#: covert power plus a margin. A size (share, cap) sets the margin to that share of the headroom
#: below the power limit, but to at most cap times the least power. The full regions show which
#: tours are feasible, and the inner regions show which tours have a high rate.
FULL_REGIONS, INNER_REGIONS = (0.98, math.inf), (0.5, 3.0)
#: With power control every position is feasible, so the outer regions end where the rate is low.
OUTER_REGIONS = 1.0, 10.0
#: Kicks through regions draw the share of the headroom from this range.
KICK_SHARES = 0.3, 0.98
#: The number of local searches for each size of region. Each search starts from a tour that is
#: longer than the shortest tour so far by at most the factor `REGION_RIVAL`.
REGION_SEARCHES, REGION_RIVAL = 20, 1.02
#: How many of the shortest tours are drafted, and how many of the best drafts start a descent.
REGION_DRAFTS, REGION_DESCENTS = 5, 3
#: No descent starts from a draft below this share of the best rate, since it would seldom win.
PROMISING = 0.93

# The search over whole slots

#: A pause this many slots above a whole number is rounded down, since the path can usually adapt.
NEGLIGIBLE_SILENCE, CAUTIOUS_NEGLIGIBLE_SILENCE = 0.2, 0.03
#: A candidate with this share of the best rate may overtake the best once both are improved.
RIVAL = 0.995
#: Slower roundings are tried while the best candidate has less than this share of a draft's rate.
FAR = 0.9975
#: If rounding keeps less than this share of the best draft's rate, the search also starts from
#: tours with one slot at each stop.
FAR_SHORT = 0.75
#: Each stage of a dive fixes this share of the lengths that are left.
DIVE_SHARE = 0.25
#: How many slots may be transferred to repair an infeasible rounding. One or two usually suffice.
MOST_RESCUES = 4
#: While the rate is far below a draft's rate, this many candidates are improved, and each step
#: tries `MORE_TRANSFERS` additional transfers.
MOST_FAR_CLIMBS, MORE_TRANSFERS = 4, 5
#: How many of the best drafts are rounded. The other drafts rarely win.
MOST_ROUNDED = 8
#: The slow steps are limited to this many of the best drafts (dives) and candidates (climbs).
FINALISTS = 2
#: A climb tries this many transfers for each improvement, and ends after this many improvements.
MOST_TRANSFERS, MOST_IMPROVEMENTS = 3, 40
#: Transfers are ranked by how far they move the lengths from the draft's lengths. A single block
#: has this weight, and a user's sum has weight 1, since a user's blocks can replace each other.
BLOCK_WEIGHT = 0.3
#: The imbalance between users, in slots, that the path can be expected to make up for afterwards.
SOFTNESS = 0.2
#: The corresponding imbalance for users served in flight, whose rates depend more on the path.
GREAT_SOFTNESS = 1.0
#: The number of random exchanges is this constant divided by the square of the number of users. An
#: exact balance can be found only for few users.
SHAKES = 1000
#: How many reassignments of a slot are considered. All pairs are tried, so the time is quadratic.
OFFERS_PER_USER, MOST_OFFERS = 24, 300
#: The most price updates spent on proving that `bm` is worse. Beyond that, running `bm` is faster.
MOST_PRICE_STEPS = 30
