"""The versions of the built-in schemes, and the scenarios whose plans each one changed.

A point's key holds the last version that could have changed its plan. So a revision has just those
points solved again, and a store never mixes two algorithms under one key.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from covertuav.support.identity import later_version

#: The version of `bm` covers what serves every scheme: SHAF, `plan_for_path`, and the planning for
#: a whole flight. So it is part of every scheme's version.
HELPERS = "bm"
#: Stands for all of users' own schemes, whose plans also depend on how they are called.
OWN = "own schemes"


class Features(NamedTuple):
    """What a revision may ask of a scenario."""

    unequal_weights: bool
    outside_wardens: bool
    covertness_off: bool
    power_control: bool
    flight_target: bool


class Revision(NamedTuple):
    """A change to a scheme's plans.

    Attributes:
        reason: Completes "They are solved again, because ...".
        affects: Whether a scenario's plan may have changed. By default, every one may.
    """

    scheme: str
    version: int
    reason: str
    affects: Callable[[Features], bool] = lambda _: True


#: Oldest first. Every scheme starts at version 1.
REVISIONS = (
    Revision("psca", 2, "`psca` has been revised"),
    Revision("fast", 2, "`fast` has been revised"),
    Revision("fast", 3, "`fast` has been revised"),
    Revision(
        "bm",
        2,
        "the max-min schedule ignored the users' weights, which made weighted comparisons unfair",
        lambda scenario: scenario.unequal_weights,
    ),
    Revision(
        "bm",
        3,
        "SHAF heeded outside wardens at epsilon = 1, where they constrain nothing",
        lambda scenario: scenario.outside_wardens and scenario.covertness_off,
    ),
    Revision(
        "fast",
        4,
        "`fast` now searches less with power control, which changes its rates slightly",
        lambda scenario: scenario.power_control,
    ),
    Revision(
        "bm",
        4,
        "a plan may now be fitted to flight_epsilon, without which comparisons were unfair",
        lambda scenario: scenario.flight_target,
    ),
    Revision(
        "bm",
        5,
        "each path now gets its best schedule for flight_epsilon, which makes comparisons fair",
        lambda scenario: scenario.flight_target,
    ),
    Revision(
        OWN,
        2,
        "each call of an own scheme now gets its own options, and random numbers that differ "
        "between layouts",
    ),
)


def version_of(scheme: str, revisions: Sequence[Revision] = REVISIONS) -> int:
    """Return a built-in scheme's version after these revisions."""
    return max((each.version for each in revisions if each.scheme == scheme), default=1)


def helpers_version(revisions: Sequence[Revision] = REVISIONS) -> str:
    """Return what every other scheme adds to its own version."""
    return later_version(HELPERS, version_of(HELPERS, revisions))


def version_text(scheme: str, revisions: Sequence[Revision] = REVISIONS) -> str:
    """Return a built-in scheme's version, with that of the helpers."""
    helpers = "" if scheme == HELPERS else helpers_version(revisions)
    return f"{version_of(scheme, revisions)}{helpers}"


def own_version(revisions: Sequence[Revision]) -> str:
    """Return what an own scheme adds to the fingerprint of its files."""
    return helpers_version(revisions) + later_version(OWN, version_of(OWN, revisions))
