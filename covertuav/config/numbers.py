"""The declaration of each number that a summary reports."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from covertuav.config.quantities import BASELINE, RATE, SEEDS, SIMULATION, TARGETS, Better, Reported


def metric_numbers(
    name: str, label: str, units: str, better: Better | None, without_plan: float | None
) -> dict[str, Reported]:
    """Return the declarations of a user's metric, and of the numbers that are derived from it."""
    metric = Reported(
        label, units, label, is_signed=without_plan != 0, better=better, without_plan=without_plan
    )
    numbers = {name: metric} | _over_seeds(name, metric, f"mean of {label}")
    return numbers | (_comparisons(name, metric, f"{name}_", f" in {label}") if better else {})


def _derived(number: Reported, need: str, **changes: Any) -> Reported:
    return replace(number, needs=(need, *number.needs), **changes)


def _over_seeds(name: str, number: Reported, mean: str, remark: str = "") -> dict[str, Reported]:
    long_names = {
        "mean": f"{mean} over seeds{remark}",
        "low": f"lower 95% confidence limit of the {mean}",
        "high": f"upper 95% confidence limit of the {mean}",
    }
    return {
        f"{name}_{part}": _derived(
            number, SEEDS, long_name=long_name, title="", statistic=part, source=name
        )
        for part, long_name in long_names.items()
    }


def _comparisons(
    name: str, number: Reported, prefix: str = "", of: str = ""
) -> dict[str, Reported]:
    """Return an objective's gain over the baseline, the gain's mean, and the share of wins."""
    gain = _derived(
        replace(number, long_name=f"{number.long_name} less the baseline's", is_signed=True),
        BASELINE,
        title=f"Gain{of} over {{}}",
        statistic="gain",
        source=name,
    )
    win_share = _derived(
        replace(gain, units="", is_signed=False, statistic="wins", source=f"{prefix}gain"),
        SEEDS,
        long_name=f"share of seeds with a {number.better} {number.long_name} than the baseline's",
        title=f"Share of wins{of} over {{}}",
        over_weight=False,
    )
    means = _over_seeds(f"{prefix}gain", gain, f"mean gain{of}", ", from paired draws")
    return {f"{prefix}gain": gain, **means, f"{prefix}win_share": win_share}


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


_MIN_RATE = Reported(
    "max-min average rate", RATE, "Max-min rate", over_weight=True, better="higher", without_plan=0
)

NUMBERS = {
    "min_rate": _MIN_RATE,
    "upper_bound": Reported(
        "bound on the max-min rate of any plan",
        RATE,
        "Upper bound",
        of_scenario=True,
        over_weight=True,
        note_under_target=(
            "The bound holds only for each point's ε, which the search for the target may "
            "have lowered."
        ),
    ),
    "solve_time": Reported("CPU time of the scheme", "s", "CPU time"),
    "converged": Reported("whether the stopping rule was met", of_plan=True),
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
        "covertness level in one slot at which the path was solved",
        title="ε at which the path was solved",
        needs=(TARGETS,),
        note_under_target=(
            "A fitted plan meets the target by its new schedule and powers, and not by this ε, "
            "which can therefore jump from point to point."
        ),
        of_plan=True,
    ),
    **_simulated(
        "simulated_detection_error", "simulated detection error rate", "the detection error"
    ),
    **_simulated("simulated_outage", "simulated outage probability", "the outage probability"),
    **_over_seeds("min_rate", _MIN_RATE, "mean max-min rate", ", with infeasible ones as 0"),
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
    **_comparisons("min_rate", _MIN_RATE),
    "gain_failed_share": Reported(
        "share of seeds in which the scheme or the baseline failed",
        needs=(SEEDS, BASELINE),
        counts_draws=True,
    ),
}
#: The numbers that `evaluation/totals.py` computes from a plan.
TOTALS = tuple(name for name, number in NUMBERS.items() if number.kept_in)


def with_metrics(metrics: Mapping[str, dict[str, Reported]]) -> dict[str, Reported]:
    """Return our numbers and those of each metric. A metric called `x_mean` keeps that name."""
    derived = {name: number for numbers in metrics.values() for name, number in numbers.items()}
    return NUMBERS | derived | {name: numbers[name] for name, numbers in metrics.items()}
