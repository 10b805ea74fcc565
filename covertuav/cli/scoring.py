"""Scoring a plan from any source: as it stands, completed, or repaired."""

from dataclasses import replace
from numbers import Real
from pathlib import Path

import numpy as np
import xarray as xr

import covertuav
from covertuav import InputError, Plan, Scenario
from covertuav.cli.reports import warn_of_other_claim
from covertuav.problem.plan import checked_path, checked_plan
from covertuav.schemes.repair import covert_plan
from covertuav.schemes.scheduling import plan_for_path
from covertuav.storage import NETCDF_SUFFIXES
from covertuav.storage.plan_table import PlanTable, misses_its_slot, read_plan_table
from covertuav.storage.point import plan_of, scenario_of, scheme_of
from covertuav.support.errors import warn

_ROUNDING_DB = 1e-4


def score_file(file: Path, scenario: Scenario | None, repair: bool) -> xr.Dataset:
    """Return the point of a file's plan. Its `adjustment` says what was added or changed."""
    if file.suffix.lower() in NETCDF_SUFFIXES:
        given = covertuav.load(file)
        scenario = scenario or scenario_of(given)
        _check_times(file, given, scenario)
        if repair:
            plan, change = _repaired(scenario, plan_of(given))
            point = _adjusted(scenario, plan, [given.attrs.get("adjustment", ""), change])
            return point.assign_attrs(scheme=f"{scheme_of(given)}, repaired")
        point = covertuav.evaluate(given, scenario)
        warn_of_other_claim(given, point)
        return point

    table = read_plan_table(file)
    if scenario is None:
        raise InputError(f"{file} does not state its scenario; give it with --config")
    table.check_against(scenario)
    if table.plan is None:
        plan, change = _completed(scenario, table, repair)
    else:
        plan, change = _repaired(scenario, table.plan) if repair else (table.plan, "")
    changes = [change]
    if table.plan and scenario.power_control and table.user_power is None:
        warn(f"{file} has no column user_power_w, so users send at full power")
        changes.insert(0, "completed: the file has no user_power_w, so full power was taken")
    if table.plan is None or changes[1:]:
        table.warn_of_unread_columns()
    return _adjusted(scenario, plan, changes)


def _adjusted(scenario: Scenario, plan: Plan, changes: list[str]) -> xr.Dataset:
    point, adjustment = covertuav.evaluate(plan, scenario), "; ".join(filter(None, changes))
    return point.assign_attrs(adjustment=adjustment) if adjustment else point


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


def _completed(scenario: Scenario, table: PlanTable, repair: bool) -> tuple[Plan, str]:
    """Return the plan with what the table lacks, and a sentence on what was added."""
    schedule = table.scheduled_user
    added = "no powers, so the least covert powers were taken"
    if schedule is None:
        # A repair also brings back the slots that rounding has moved just past the noise limit.
        limit_dbm = scenario.parameters.max_an_power_dbm + _ROUNDING_DB * repair
        keys = scenario.parameters.model_copy(update={"max_an_power_dbm": limit_dbm})
        lenient = replace(scenario, parameters=keys)
        # The path is scored as it stands, whereas `covertuav.plan_for_path` would mend it.
        schedule = plan_for_path(lenient, checked_path(scenario, table.position)).scheduled_user
        added = "a path alone, so plan_for_path chose its schedule and powers"
    unpowered = checked_plan(scenario, Plan(table.position, schedule, np.zeros(len(schedule))))
    if repair:
        from covertuav.schemes.nearest_plan import repair_plan  # Imports CVXPY, which is slow.

        # The path is mended first, because rounding may have moved a slot past the noise limit.
        plan, path_m, *_ = repair_plan(scenario, unpowered)
        added += f"; repaired: the path moved by at most {path_m:.3g} m"
    else:
        plan = covert_plan(scenario, unpowered.position, schedule)
    silenced = int(np.count_nonzero(plan.scheduled_user != schedule))
    kept = f"; {_silenced(silenced)}" if silenced or table.scheduled_user is not None else ""
    return plan, f"completed: the file has {added}{kept}"


def _repaired(scenario: Scenario, plan: Plan) -> tuple[Plan, str]:
    from covertuav.schemes.nearest_plan import repair_plan  # Imports CVXPY, which is slow.

    repair = repair_plan(scenario, plan)
    return repair.plan, (
        f"repaired: the path moved by at most {repair.path_m:.3g} m, the noise power by "
        f"{repair.an_power_w:.3g} W and the sender's power by {repair.user_power_w:.3g} W; "
        f"{_silenced(repair.silenced_slots)}"
    )


def _silenced(slots: int) -> str:
    if not slots:
        return "the schedule is kept"
    return f"the schedule is kept, but for {slots} slot(s) in which the sender cannot hide"
