"""Scoring a plan from any source: as it stands, completed, or repaired."""

from numbers import Real
from pathlib import Path

import numpy as np
import xarray as xr

import covertuav
from covertuav import InputError, Plan, Scenario
from covertuav.cli.reports import warn_of_other_claim
from covertuav.problem.plan import checked_plan
from covertuav.schemes.repair import covert_plan
from covertuav.storage import NETCDF_SUFFIXES
from covertuav.storage.plan_table import PlanTable, misses_its_slot, read_plan_table
from covertuav.storage.point import plan_of, scenario_of, scheme_of
from covertuav.support.errors import warn


def score_file(file: Path, scenario: Scenario | None, repair: bool) -> xr.Dataset:
    """Return the point of a file's plan, and print whatever was added to it or changed."""
    if file.suffix.lower() in NETCDF_SUFFIXES:
        given = covertuav.load(file)
        scenario = scenario or scenario_of(given)
        _check_times(file, given, scenario)
        if repair:
            point = covertuav.evaluate(_repaired(scenario, plan_of(given)), scenario)
            return point.assign_attrs(scheme=f"{scheme_of(given)}, repaired")
        point = covertuav.evaluate(given, scenario)
        warn_of_other_claim(given, point)
        return point

    table = read_plan_table(file)
    if scenario is None:
        raise InputError(f"{file} does not state its scenario; give it with --config")
    table.check_against(scenario)
    plan = table.plan or _completed(scenario, table)
    if repair:
        plan = _repaired(scenario, plan)
    elif scenario.power_control and plan.user_power is None:
        warn(f"{file} has no column user_power_w, so users send at full power")
    return covertuav.evaluate(plan, scenario)


def _check_times(file: Path, point: xr.Dataset, scenario: Scenario) -> None:
    """A point of ours may be scored under another slot_s on purpose, so its own comes first."""
    slot_s = point.attrs.get("slot_s", scenario.slot_s)
    times = point["time"].values if "time" in point.variables else np.empty(0)
    is_comparable = times.size and times.dtype.kind in "fiu" and isinstance(slot_s, Real)
    if is_comparable and misses_its_slot(times.ravel(), slot_s).any():
        raise InputError(
            f"{file}: its variable `time` does not fit slot_s = {slot_s:g} s; set slot_s and "
            "period_s to the plan's, or delete the variable"
        )


def _completed(scenario: Scenario, table: PlanTable) -> Plan:
    if table.scheduled_user is None:
        plan = covertuav.plan_for_path(scenario, table.position)
        print("The file has a path alone, so plan_for_path chose its schedule and powers.")
        return plan
    unpowered = Plan(table.position, table.scheduled_user, np.zeros(len(table.position)))
    plan = covert_plan(scenario, checked_plan(scenario, unpowered).position, table.scheduled_user)
    silenced = int(np.count_nonzero(plan.scheduled_user != table.scheduled_user))
    print(f"The file has no powers, so the least covert ones were taken; {_silenced(silenced)}.")
    return plan


def _repaired(scenario: Scenario, plan: Plan) -> Plan:
    from covertuav.schemes.nearest_plan import repair_plan  # Imports CVXPY, which is slow.

    repair = repair_plan(scenario, plan)
    print(
        f"Repaired: the path moved by at most {repair.path_m:.3g} m, the noise power by "
        f"{repair.an_power_w:.3g} W and the sender's power by {repair.user_power_w:.3g} W; "
        f"{_silenced(repair.silenced_slots)}."
    )
    return repair.plan


def _silenced(slots: int) -> str:
    if not slots:
        return "the schedule is kept"
    return f"the schedule is kept, but for {slots} slot(s) in which the sender cannot hide"
