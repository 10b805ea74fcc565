"""The `fast` scheme: problem (P1) solved on the rate maps, with the power eliminated.

A tour (an order of stops) becomes a draft (a flight whose slots may be split between users), and
the best drafts are rounded to whole slots. Start reading at `algorithm`.

Overall:
    algorithm: Runs the two searches, and compares the result with the benchmark.
    scaling, tuning: The problem in the solver's units, and the constants of the searches.

The search over visiting orders:
    orders: The local search.
    tours, regions, ends, compromise: Ways to propose tours.
    sketch, drafts: From a tour to a coarse mesh, and then to an optimised draft.

The search over whole slots:
    whole_slots: The local search.
    starts, rounding: From a draft to a path and a schedule that meet every constraint.
    balance: Exchanges of slots between users along a fixed path.

The optimiser that both searches call:
    mesh, programme: A flight described by a few nodes, and the design problem on those nodes.
    interior_point: A primal-dual interior-point method for max-min problems.
    skyline, sparse: The linear algebra of that method.
"""

from covertuav.schemes.fast.algorithm import solve_fast

__all__ = ["solve_fast"]
