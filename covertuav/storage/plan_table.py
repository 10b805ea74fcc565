"""Reading a plan, or a path alone, from a table that another tool wrote."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from covertuav.layouts.headings import is_height, units_in
from covertuav.layouts.projection import METRES_PER_UNIT
from covertuav.problem.plan import SILENT, Plan
from covertuav.problem.scenario import Scenario
from covertuav.storage import check_format_version
from covertuav.support.arrays import Booleans, Floats, Integers
from covertuav.support.errors import warn
from covertuav.support.limits import MAX_SLOTS, MAX_USERS
from covertuav.tables import Table, parse_table, read_contents
from covertuav.tables.spelling import has_headings, is_number, letters, shown, words

_PATH = ("x_m", "y_m")
_SCHEDULE, _NOISE, _USER_POWER = _DECISIONS = "scheduled_user", "an_power_w", "user_power_w"
_OTHERS = ("slot", "format_version")
_SECONDS_PER_UNIT = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e-3),
    **dict.fromkeys(["min", "minutes"], 60.0),
}
_TIME_WORDS = {"t", "time", "times", "timestamp", "datetime", "elapsed", "seconds", "zeit"}
#: What else may stand in the heading of a slot's time, as against one such as `solve_time`.
_OF_A_SLOT = {"slot", "start", "flight", "mission", "sim", "stamp", "utc", "in"}
_LOOKS_LIKE_A_DECISION = re.compile(r"power|dbm|noise|sched|sender|user(?!name)")
#: A time may miss its slot, and a height the scenario's, by this share, since both may be rounded.
_TIME_TOLERANCE, _HEIGHT_TOLERANCE = 0.05, 0.005


@dataclass(frozen=True, eq=False)
class PlanTable:
    """What a table gives of a plan. It may lack the powers, or those and the schedule."""

    table: Table
    position: Floats
    scheduled_user: Integers | None
    an_power: Floats | None
    user_power: Floats | None

    @property
    def plan(self) -> Plan | None:
        """The plan, if the table has all of one."""
        if self.scheduled_user is None or self.an_power is None:
            return None
        return Plan(self.position, self.scheduled_user, self.an_power, self.user_power)

    def check_against(self, scenario: Scenario) -> None:
        """Refuse a column of times or heights that contradicts the scenario."""
        for column, heading in enumerate(self.table.headings):
            if _is_time(heading):
                self._check_times(column, scenario.slot_s)
            elif is_height(heading) and any(map(is_number, self.table.column(column))):
                self._check_heights(column, scenario.altitude_m)

    def warn_of_unread_columns(self) -> None:
        """Name the columns that may hold the part of the plan that is being filled in."""
        read = {at for name in (*_PATH, *_DECISIONS, *_OTHERS) for at in self.table.headed(name)}
        unread = [
            repr(heading) if heading else f"number {at + 1}"
            for at, heading in enumerate(self.table.headings)
            if at not in read and any(self.table.column(at))
            if not (_is_time(heading) or is_height(heading))
        ]
        if unread:
            warn(
                f"{self.table.path}: the column(s) {', '.join(unread)} are not read. A schedule is "
                f"read from one column {_SCHEDULE}, which counts users from 0 and has -1 for "
                f"silence, and powers from {_NOISE} and {_USER_POWER}"
            )

    def _check_times(self, column: int, slot_s: float) -> None:
        table, heading = self.table, self.table.headings[column]
        units = [_SECONDS_PER_UNIT[word] for word in words(heading) if word in _SECONDS_PER_UNIT]
        # Without a unit, a count of the rows may number the slots.
        is_count = not units and slot_s != 1 and table.counts_rows(column)
        if is_count or not any(map(is_number, table.column(column))):
            outcome = f"the rows are taken to be slot_s = {slot_s:g} s apart"
            warn("%s, column %r is not read, so %s", table.path, heading, outcome)
            return
        time_s = self._numbers(column) * (units[0] if units else 1)
        _check_sorted(table, column, time_s, "time")
        table.refuse(
            misses_its_slot(time_s, slot_s),
            [column],
            f"does not fit a row every slot_s = {slot_s:g} s; set slot_s and period_s to the "
            "plan's, or delete the column",
        )

    def _check_heights(self, column: int, altitude_m: float) -> None:
        unit = min(units_in(self.table.headings[column]) & METRES_PER_UNIT.keys(), default="m")
        height_m = self._numbers(column) * METRES_PER_UNIT[unit]
        self.table.refuse(
            abs(height_m - altitude_m) > _HEIGHT_TOLERANCE * altitude_m,
            [column],
            f"is not the scenario's one height, altitude_m = {altitude_m:g}; set that to the "
            "plan's, or delete the column",
        )

    def _numbers(self, column: int) -> Floats:
        # The coordinates help to settle the decimal mark.
        return self.table.numbers([column, *(_column(self.table, name) for name in _PATH)])[:, 0]


def _is_time(heading: str) -> bool:
    named = set(words(heading))
    return bool(named & _TIME_WORDS) and named <= {*_TIME_WORDS, *_SECONDS_PER_UNIT, *_OF_A_SLOT}


def misses_its_slot(time_s: Floats, slot_s: float) -> Booleans:
    """Tell for each time whether it lies off the slots that begin with the first."""
    return abs(time_s - time_s[0] - slot_s * np.arange(len(time_s))) > _TIME_TOLERANCE * slot_s


def read_plan_table(path: Path) -> PlanTable:
    """Read a table with x_m and y_m, and perhaps the schedule and the powers, in any order."""
    table = parse_table(read_contents(path), path, partial(has_headings, _PATH), MAX_SLOTS)
    for column in table.headed("format_version"):
        check_format_version(table.numbers([column]).max(), path)
    names = [*_PATH, *filter(table.headed, _DECISIONS)]
    columns = {name: _column(table, name) for name in names}
    values = dict(zip(names, table.numbers(list(columns.values())).T.copy(), strict=True))
    _check_other_columns(table, columns)
    if (schedule := values.get(_SCHEDULE)) is not None:
        unknown = ~np.isin(schedule, np.arange(SILENT, MAX_USERS))
        problem = "is not a user's index counted from 0, or -1 for silence"
        table.refuse(unknown, [columns[_SCHEDULE]], problem)
    return PlanTable(
        table,
        np.column_stack([values[name] for name in _PATH]),
        None if schedule is None else schedule.astype(np.int64),
        values.get(_NOISE),
        values.get(_USER_POWER),
    )


def _check_other_columns(table: Table, columns: dict[str, int]) -> None:
    """Let no column be lost that may hold a part of the plan, or the order of its rows."""
    unread = [heading for at, heading in enumerate(table.headings) if at not in columns.values()]
    suspects = [heading for heading in unread if _LOOKS_LIKE_A_DECISION.search(letters(heading))]
    if missing := [name for name in (_SCHEDULE, _NOISE) if name not in columns]:
        powers = [name for name in (_NOISE, _USER_POWER) if name in columns]
        if given := suspects + powers:
            raise table.error(
                table.top,
                f"{missing[0]} is missing from {shown(table.top.cells)}; head a column so, or "
                f"delete {given[0]!r} to have the rest of the plan chosen for you",
            )
    elif suspects:
        known = f"only {_SCHEDULE}, {_NOISE} and {_USER_POWER} are"
        warn("%s, column %r is not read; %s", table.path, suspects[0], known)
    for column in table.headed("slot"):
        _check_sorted(table, column, table.numbers([column])[:, 0], "slot")


def _check_sorted(table: Table, column: int, values: Floats, by: str) -> None:
    """A table that was sorted by another column would be scored as another path."""
    early = np.diff(values, prepend=-np.inf) <= 0
    table.refuse(early, [column], f"is not later than the row above; sort the rows by {by}")


def _column(table: Table, name: str) -> int:
    if len(found := table.headed(name)) != 1:
        raise table.error(
            table.top,
            f"{name} is {'repeated in' if found else 'missing from'} {shown(table.top.cells)}; a "
            f"plan needs a header with the columns {', '.join([*_PATH, _SCHEDULE, _NOISE])}",
        )
    return found[0]
