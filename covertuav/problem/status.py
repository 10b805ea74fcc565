"""How a point ended, in the words that reasons, counts and figures share."""

from typing import Literal

Status = Literal["ok", "infeasible", "failed"]

#: The two things that `infeasible` can mean.
PROVED_IMPOSSIBLE = "proved impossible"
NO_PLAN_FOUND = "no plan found"
#: Why a scheme that has a plan cannot be compared with the baseline.
NO_BASELINE_PLAN, BASELINE_FAILED = "no baseline plan", "baseline failed"
#: All that a cell can show in place of a value. A later one is more in need of attention.
OUTCOMES = ("ok", PROVED_IMPOSSIBLE, NO_PLAN_FOUND, NO_BASELINE_PLAN, BASELINE_FAILED, "failed")
#: How a reason may end, unless a bound proves that no path would do.
ANOTHER_PATH = ". Another path may need less, if the period lets the UAV fly it"


def outcome(status: str, upper_bound: float) -> str:
    """Return the status, with `infeasible` told apart by whether a bound of 0 proves it."""
    if status != "infeasible":
        return status
    return PROVED_IMPOSSIBLE if upper_bound == 0 else NO_PLAN_FOUND


def excuse(error: str) -> str:
    """Return the reason of a point that is infeasible for every scheme, given this one's error."""
    return f"the scheme gave no valid plan, and no scheme could ({error})"


def stated_reason(status: str, reason: str, upper_bound: float) -> str:
    """Return a verdict's reason as users read it, once the point's tightest bound is known."""
    reason = reason.removesuffix(ANOTHER_PATH) if upper_bound == 0 else reason
    return f"{outcome(status, upper_bound)}: {reason}" if status == "infeasible" else reason
