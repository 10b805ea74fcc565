"""The constants that trade time for plan quality. None decides whether a plan is valid.

`make bench` and `make bench-quality` show the effect of a change. Rates are in units of the hover
bound.
"""

import math

# The programme

#: The duality gap to start from. With whole lengths the start is already near the optimum.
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

#: Segments along the way of each block; in a sketch, on each side of the stop.
SKETCH_SEGMENTS, DRAFT_SEGMENTS, WHOLE_SEGMENTS = 3, 8, 24
SKETCH_TOLERANCE, DRAFT_TOLERANCE, WHOLE_TOLERANCE = 1e-3, 3e-4, 3e-5
#: A fine search pays at the edge of feasibility, and power control has no such edge.
POWER_CONTROL_COARSENESS = 3.0
#: A sketch underrates its tour by up to about this share, so it gets that much benefit of doubt.
SKETCH_ERROR = 3e-3
#: A sketch hovers for at least this share of a block, to have nodes that can take up spare time.
LEAST_HOVER = 0.05
#: This share of a sketched block is spread evenly over its segments, so that the way can bend.
SPARE_TIME = 0.2

# The search over orders

#: Rates that differ by less than this share count as equal, since that may be a draft's tolerance.
TIE = 2e-4
#: A descent ends after this many tours in a row that are no better, or two more than the users.
MOST_FAILURES = 24
#: It also ends after this many drafts, which bounds the time for many users. No more pairs of users
#: than that are tried at the fixed ends.
MOST_DRAFTS = 150
#: Several moves lead to the same tour, so this many are listed for each tour that is wanted.
MOVES_PER_TOUR = 6
#: Second visits are added this many times at most. Later rounds gain less than rounding loses.
MOST_RESCHEDULES = 3
#: The first slot is moved to a place worth this factor more. Less does not pay for a new mesh.
BETTER_START = 1.01
#: The first descent skips tours that are longer by this share. Where travel is cheap, they lose.
LONGEST_DETOUR = 0.12
#: With less than this share of the hover bound, travel matters enough for a wider search.
EASY = 0.87
#: With less than this share, the peaks are no guide, and the search starts again from a compromise.
POOR = 0.05
#: The compromise's tour may take this share of the period, which leaves some time to hover.
FLYING_SHARE = 0.9
#: Kicks end once as many in a row as the difficulty have not gained `GOOD_KICK`. Where the power
#: limit makes an edge of feasibility, it takes `KICKS` times as many.
KICKS, GOOD_KICK = 7, 1.002
#: Beyond this many users every step is dear, and `Problem.economy` grows in proportion.
MANY_USERS = 25

# Tours through the covert regions

#: A region's noise power is its user's least, plus a share of the headroom that is at most so many
#: times the least. The full regions tell what is feasible, and the inner ones what is good.
FULL_REGIONS, INNER_REGIONS = (0.98, math.inf), (0.5, 3.0)
#: Power control has no limit, so the outer regions end where the rate has become poor.
OUTER_REGIONS = 1.0, 10.0
#: Kicks through regions draw the share of the headroom from this range.
KICK_SHARES = 0.3, 0.98
#: Local searches for each size of region. Each starts from a tour within this factor of the best.
REGION_SEARCHES, REGION_RIVAL = 20, 1.02
#: So many of the shortest tours are drafted, and so many descents start from the best of those.
REGION_DRAFTS, REGION_DESCENTS = 5, 3
#: A descent seldom gains enough to win from less than this share of the best rate.
PROMISING = 0.93

# The search over whole slots

#: A pause this many slots above a whole number is rounded down, since the path can usually adapt.
NEGLIGIBLE_SILENCE, CAUTIOUS_NEGLIGIBLE_SILENCE = 0.2, 0.03
#: A candidate with this share of the best rate may overtake the best once both are improved.
RIVAL = 0.995
#: While the best candidate has less than this share of a draft's rate, the dearer ways are tried.
FAR = 0.9975
#: With less than this share of the best draft's rate, the drafts were no guide to whole slots.
FAR_SHORT = 0.75
#: Each stage of a dive fixes this share of the lengths that are left.
DIVE_SHARE = 0.25
#: Slots that an infeasible rounding may be given. It seldom lacks more than one or two.
MOST_RESCUES = 4
#: Far from a draft, this many candidates are improved, with this many more transfers for each step.
MOST_FAR_CLIMBS, MORE_TRANSFERS = 4, 5
#: How many drafts are rounded. Later ones rarely win.
MOST_ROUNDED = 8
#: The dear steps are for so many of the best: dives for drafts, and climbs for candidates.
FINALISTS = 2
#: A climb tries this many transfers for each improvement, and ends after this many improvements.
MOST_TRANSFERS, MOST_IMPROVEMENTS = 3, 40
#: In ranking transfers, a block's distance from its relaxed length counts this much against its
#: user's. A user's blocks can stand in for each other.
BLOCK_WEIGHT = 0.3
#: The imbalance between users, in slots, that the path can be expected to make up for afterwards.
SOFTNESS = 0.2
#: The same for users that are served in flight, whose slots the path can move far.
GREAT_SOFTNESS = 1.0
#: Random exchanges, over the users squared. Exact balances are within reach only for few users.
SHAKES = 1000
#: The changes of owner that are considered. Pairs of them are tried, so the time is their square.
OFFERS_PER_USER, MOST_OFFERS = 24, 300
#: Steps on the prices to prove that `bm` is worse. After that, running it is cheaper.
MOST_PRICE_STEPS = 30
