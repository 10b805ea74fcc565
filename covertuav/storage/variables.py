"""The long name and units of everything that is stored."""

from covertuav.config.cases import KEYS, declared_key
from covertuav.config.numbers import NUMBERS
from covertuav.config.quantities import RATE, Quantity
from covertuav.config.scheme_keys import setting_key

_VARIABLES: dict[str, Quantity] = {
    **KEYS,
    **NUMBERS,
    # Coordinates
    "slot": Quantity("slot index"),
    "time": Quantity("start of the slot", "s"),
    "user": Quantity("user index"),
    "user_name": Quantity("user name"),
    "warden": Quantity("outside warden index"),
    "warden_name": Quantity("outside warden name"),
    "axis": Quantity("horizontal axis"),
    "iteration": Quantity("row of the convergence history"),
    # A point
    "user_position": Quantity("user position", "m"),
    "warden_position": Quantity("centre of the outside warden's disc", "m"),
    "user_weight": Quantity("weight by which the user's rate is divided"),
    "max_user_power_dbm": Quantity("the user's own transmit power", "dBm"),
    "start_position": Quantity("start of the path", "m"),
    "end_position": Quantity("end of the path", "m"),
    "position": Quantity("UAV position", "m"),
    "scheduled_user": Quantity("index of the scheduled user, -1 for a silent slot"),
    "an_power": Quantity("maximum artificial-noise power", "W"),
    "user_power": Quantity("transmit power of the scheduled user", "W"),
    "rate": Quantity("rate of the scheduled user", RATE),
    "speed": Quantity("UAV speed towards the next slot", "m/s"),
    "detection_error": Quantity("minimum detection error rate of each user, in one slot"),
    "warden_detection_error": Quantity("minimum detection error of an outside warden, in one slot"),
    "user_rate": Quantity("average rate over all slots", RATE),
    "history_start": Quantity("index of the starting point"),
    "history_min_rate": Quantity("max-min rate of the feasible plan made from the iterate", RATE),
    "history_objective": Quantity("objective of the relaxed problem", RATE),
    "history_penalty": Quantity("penalty weight"),
    "history_binary_gap": Quantity("distance of the schedule from binary, sum of x(1 - x)"),
    # A summary
    "status": Quantity("ok, infeasible or failed"),
    "reason": Quantity("why the point is not ok, or stopped early"),
    "adjustment": Quantity("what covertuav changed in the plan"),
    "key": Quantity("identity of the point in the store"),
    "bound_key": Quantity("identity of the flight bound in the store"),
    # A simulation
    "simulated_threshold": Quantity("best detection threshold found", "W"),
    "simulated_warden_detection_error": Quantity("simulated detection error of an outside warden"),
    "simulated_warden_detection_error_low": Quantity(
        "lower confidence limit of an outside warden's error"
    ),
    "simulated_warden_detection_error_high": Quantity(
        "upper confidence limit of an outside warden's error"
    ),
    "simulated_warden_threshold": Quantity("best detection threshold of an outside warden", "W"),
    "expected_outage": Quantity("outage probability in theory, averaged over the noise power"),
    # The store
    "history": Quantity("convergence history"),
    "settings": Quantity("scheme settings, as JSON"),
    "scheme_version": Quantity("version of the algorithm"),
    "unwatched_files": Quantity("files that the scheme read, and that are not watched"),
    "generators": Quantity("random generators that the scheme keeps between calls"),
    "plan": Quantity("fingerprint of the plan that was simulated"),
    "versions": Quantity("package versions, as JSON"),
    "seconds": Quantity("CPU time of the task", "s"),
}


def describe(name: str) -> dict[str, str]:
    """Return a variable's `long_name`, and its `units` if it has any."""
    # A user may have added variables of their own.
    return (
        declared_key(name) if setting_key(name) else _VARIABLES.get(name, Quantity(name))
    ).attributes
