"""The long name and units of everything that is stored."""

RATE = "bit/s/Hz"
#: The numbers of a summary that, where users have weights, are a rate over a weight.
OVER_WEIGHT = (
    "upper_bound",
    *(f"{of}{part}" for of in ("min_rate", "gain") for part in ("", "_mean", "_low", "_high")),
)

_VARIABLES: dict[str, tuple[str, str | None]] = {
    # Scenario keys
    "layout": ("user layout", None),
    "seed": ("seed of the random layout", None),
    "period_s": ("flight period T", "s"),
    "slot_s": ("slot length", "s"),
    "epsilon": ("covertness level in one slot", None),
    "outage": ("largest outage probability", None),
    "rho_db": ("self-interference coefficient", "dB"),
    "loop_gain_db": ("mean gain of the self-interference channel", "dB"),
    "altitude_m": ("altitude H", "m"),
    "max_speed_mps": ("speed limit", "m/s"),
    "user_power_dbm": ("user transmit power", "dBm"),
    "max_an_power_dbm": ("limit on the artificial-noise power", "dBm"),
    "noise_dbm": ("receiver noise power", "dBm"),
    "beta0_db": ("channel gain at 1 m", "dB"),
    "path_loss_exponent": ("user-to-user path-loss exponent", None),
    "trusted_users": ("whether only outside wardens listen", None),
    "warden_uncertainty_m": ("radius of each outside warden's disc", "m"),
    "power_control": ("whether users may send below their power", None),
    # Coordinates
    "case": ("case", None),
    "slot": ("slot index", None),
    "time": ("start of the slot", "s"),
    "user": ("user index", None),
    "user_name": ("user name", None),
    "warden": ("outside warden index", None),
    "warden_name": ("outside warden name", None),
    "axis": ("horizontal axis", None),
    "iteration": ("row of the convergence history", None),
    "scheme": ("scheme", None),
    "n_users": ("number of users", None),
    "flight_epsilon": ("covertness level over the whole flight", None),
    # A point
    "user_position": ("user position", "m"),
    "warden_position": ("centre of the outside warden's disc", "m"),
    "user_weight": ("weight by which the user's rate is divided", None),
    "max_user_power_dbm": ("the user's own transmit power", "dBm"),
    "start_position": ("start of the path", "m"),
    "end_position": ("end of the path", "m"),
    "position": ("UAV position", "m"),
    "scheduled_user": ("index of the scheduled user, -1 for a silent slot", None),
    "an_power": ("maximum artificial-noise power", "W"),
    "user_power": ("transmit power of the scheduled user", "W"),
    "rate": ("rate of the scheduled user", RATE),
    "speed": ("UAV speed towards the next slot", "m/s"),
    "detection_error": ("minimum detection error rate of each user, in one slot", None),
    "warden_detection_error": ("minimum detection error of an outside warden, in one slot", None),
    "flight_detection_error": ("least detection error of any warden over the whole flight", None),
    "user_rate": ("average rate over all slots", RATE),
    "min_rate": ("max-min average rate", RATE),
    "upper_bound": ("bound on the max-min rate of any plan", RATE),
    "flight_energy": ("propulsion energy of the flight", "J"),
    "solve_time": ("CPU time of the scheme", "s"),
    "history_start": ("index of the starting point", None),
    "history_min_rate": ("max-min rate of the feasible plan made from the iterate", RATE),
    "history_objective": ("objective of the relaxed problem", RATE),
    "history_penalty": ("penalty weight", None),
    "history_binary_gap": ("distance of the schedule from binary, sum of x(1 - x)", None),
    # A summary
    "status": ("ok, infeasible or failed", None),
    "reason": ("why the point is not ok, or stopped early", None),
    "converged": ("whether the stopping rule was met", None),
    "mean_an_power": ("maximum artificial-noise power, averaged over all slots", "W"),
    "path_length": ("distance flown", "m"),
    "key": ("identity of the point in the store", None),
    "bound_key": ("identity of the flight bound in the store", None),
    "min_rate_mean": ("mean max-min rate over seeds, with infeasible ones as 0", RATE),
    "min_rate_low": ("lower 95% confidence limit of the mean max-min rate", RATE),
    "min_rate_high": ("upper 95% confidence limit of the mean max-min rate", RATE),
    "feasible_share": ("share of seeds with a feasible plan", None),
    "failed_share": ("share of seeds that failed, which the mean lacks", None),
    "chosen_epsilon": ("covertness level in one slot that meets flight_epsilon", None),
    "gain": ("max-min rate less the baseline's", RATE),
    "gain_mean": ("mean gain over seeds", RATE),
    "gain_low": ("lower 95% confidence limit of the mean gain, from paired draws", RATE),
    "gain_high": ("upper 95% confidence limit of the mean gain, from paired draws", RATE),
    "win_share": ("share of seeds with a higher rate than the baseline's", None),
    "gain_failed_share": ("share of seeds in which the scheme or the baseline failed", None),
    # A simulation
    "simulated_detection_error": ("simulated detection error rate", None),
    "simulated_detection_error_low": ("lower confidence limit of the detection error", None),
    "simulated_detection_error_high": ("upper confidence limit of the detection error", None),
    "simulated_threshold": ("best detection threshold found", "W"),
    "simulated_warden_detection_error": ("simulated detection error of an outside warden", None),
    "simulated_warden_detection_error_low": (
        "lower confidence limit of an outside warden's error",
        None,
    ),
    "simulated_warden_detection_error_high": (
        "upper confidence limit of an outside warden's error",
        None,
    ),
    "simulated_warden_threshold": ("best detection threshold of an outside warden", "W"),
    "simulated_outage": ("simulated outage probability", None),
    "simulated_outage_low": ("lower confidence limit of the outage probability", None),
    "simulated_outage_high": ("upper confidence limit of the outage probability", None),
    "expected_outage": ("outage probability in theory, averaged over the noise power", None),
    # The store
    "history": ("convergence history", None),
    "settings": ("scheme settings, as JSON", None),
    "scheme_version": ("version of the algorithm", None),
    "versions": ("package versions, as JSON", None),
    "seconds": ("CPU time of the task", "s"),
}


def describe(name: str) -> dict[str, str]:
    """Return a variable's `long_name`, and its `units` if it has any."""
    # A user may have added variables of their own.
    long_name, units = _VARIABLES.get(name, (name, None))
    return {"long_name": long_name} | ({"units": units} if units else {})
