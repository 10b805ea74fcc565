"""The declaration of each number that a summary reports."""

from covertuav.config.quantities import BASELINE, RATE, SEEDS, SIMULATION, TARGETS, Reported


def _of_rates(long_name: str, title: str, *needs: str, averages: str = "") -> Reported:
    return Reported(long_name, RATE, title, needs=needs, over_weight=True, averages=averages)


def _over_seeds(name: str, mean: str, limit_of: str, *needs: str) -> dict[str, Reported]:
    long_names = {
        "mean": mean,
        "low": f"lower 95% confidence limit of {limit_of}",
        "high": f"upper 95% confidence limit of {limit_of}",
    }
    return {
        f"{name}_{part}": _of_rates(long_name, "", SEEDS, *needs, averages=name)
        for part, long_name in long_names.items()
    }


def _simulated(name: str, long_name: str, limit_of: str) -> dict[str, Reported]:
    long_names = {
        name: long_name,
        f"{name}_low": f"lower confidence limit of {limit_of}",
        f"{name}_high": f"upper confidence limit of {limit_of}",
    }
    return {
        one: Reported(
            text,
            title=f"Worst slot: {text}",
            needs=(SIMULATION,),
            of_plan=True,
            shares_random_draws=True,
        )
        for one, text in long_names.items()
    }


NUMBERS = {
    "min_rate": _of_rates("max-min average rate", "Max-min rate"),
    "upper_bound": _of_rates("bound on the max-min rate of any plan", "Upper bound"),
    "solve_time": Reported("CPU time of the scheme", "s", "CPU time"),
    "converged": Reported("whether the stopping rule was met"),
    "mean_an_power": Reported(
        "maximum artificial-noise power, averaged over all slots",
        "W",
        "Mean noise power",
        of_plan=True,
        kept_in="records",
    ),
    "path_length": Reported("distance flown", "m", of_plan=True, kept_in="records"),
    # No record keeps the energy, because the aircraft is no part of a point's identity.
    "flight_energy": Reported(
        "propulsion energy of the flight", "J", "Flight energy", of_plan=True
    ),
    "flight_detection_error": Reported(
        "least detection error of any warden over the whole flight",
        title="Detection error over the flight",
        of_plan=True,
        kept_in="points",
    ),
    "chosen_epsilon": Reported(
        "covertness level in one slot that meets flight_epsilon",
        title="Chosen ε of a slot",
        needs=(TARGETS,),
        of_plan=True,
    ),
    **_simulated(
        "simulated_detection_error", "simulated detection error rate", "the detection error"
    ),
    **_simulated("simulated_outage", "simulated outage probability", "the outage probability"),
    **_over_seeds(
        "min_rate",
        "mean max-min rate over seeds, with infeasible ones as 0",
        "the mean max-min rate",
    ),
    "feasible_share": Reported(
        "share of seeds with a feasible plan",
        title="Feasible share",
        needs=(SEEDS,),
        counts_draws=True,
    ),
    "failed_share": Reported(
        "share of seeds that failed, which the mean lacks",
        title="Failed share",
        needs=(SEEDS,),
        counts_draws=True,
    ),
    "gain": _of_rates("max-min rate less the baseline's", "Gain over {}", BASELINE),
    **_over_seeds("gain", "mean gain over seeds", "the mean gain, from paired draws", BASELINE),
    "win_share": Reported(
        "share of seeds with a higher rate than the baseline's",
        title="Share of wins over {}",
        needs=(SEEDS, BASELINE),
    ),
    "gain_failed_share": Reported(
        "share of seeds in which the scheme or the baseline failed",
        needs=(SEEDS, BASELINE),
        counts_draws=True,
    ),
}
#: The numbers that `evaluation/totals.py` computes from a plan.
TOTALS = tuple(name for name, number in NUMBERS.items() if number.kept_in)
