"""The numbers of a summary that a figure or table can show."""

SEEDS, BASELINE = "`seed` under `sweep`", "a `baseline`"
SIMULATION, TARGETS = "`simulate: true`", "`flight_epsilon`"

#: The numbers that describe a plan, and so mean nothing in a cell without a rate. With each, what a
#: study needs in order to have it.
OF_PLANS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(
        ["mean_an_power", "path_length", "flight_energy", "flight_detection_error"], ()
    ),
    "chosen_epsilon": (TARGETS,),
    **{
        f"simulated_{quantity}{limit}": (SIMULATION,)
        for quantity in ("detection_error", "outage")
        for limit in ("", "_low", "_high")
    },
}
#: For each statistic over seeds that leaves out failed draws, the number that it averages.
AVERAGED = {f"{of}_{part}": of for of in ("min_rate", "gain") for part in ("mean", "low", "high")}
#: The numbers that compare a scheme with the baseline.
AGAINST_BASELINE = ("gain", "gain_mean", "gain_low", "gain_high", "win_share", "gain_failed_share")
#: All numbers, with what a study needs for each.
NUMBERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["min_rate", "upper_bound", "solve_time", "converged"], ()),
    **OF_PLANS,
    **dict.fromkeys([*AVERAGED, "feasible_share", "failed_share"], (SEEDS,)),
    **dict.fromkeys(AGAINST_BASELINE, (SEEDS, BASELINE)),
    "gain": (BASELINE,),
}
