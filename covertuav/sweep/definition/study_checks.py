"""Finding, before any job starts, the cells of a study that a scenario or a scheme would refuse.

Each check runs over the combinations of the few keys that it depends on, never over the whole grid.
"""

from collections.abc import Callable
from functools import cache

from covertuav.config.file import ConfigFile
from covertuav.config.parameters import count_slots
from covertuav.layouts import Layout
from covertuav.problem.checks import check_listeners, check_size
from covertuav.support.errors import InputError, warn
from covertuav.sweep.definition.cases import Cases
from covertuav.sweep.definition.study import Study


def check_cells(study: Study, config: ConfigFile, cases: Cases) -> None:
    """Refuse a study with a cell that cannot run. If a case is to blame, give its line."""

    def run(check: Callable[..., object], *keys: str) -> None:
        for case, values in study.combinations(*keys):
            try:
                check(*values)
            except InputError as error:
                place = config.document.place(("studies", study.name))
                layout = f"with the layout {values[0]!r}, " if keys[0] == "layout" else ""
                raise InputError(
                    f"{place if case is None else cases.origin(case)}: {layout}{error}"
                ) from None

    @cache
    def resized(layout: str, n_users: int | None) -> Layout:
        return study.layouts[layout].with_users(n_users)

    def listeners(layout: str, trusted_users: bool, epsilon: float) -> None:
        check_listeners(trusted_users, epsilon, study.layouts[layout].n_wardens)

    def demands(name: str, n_users: int | None, power_control: bool, *timing: float) -> None:
        layout, slots = resized(name, n_users), count_slots(*timing)
        check_size(layout.n_users, slots, layout.n_wardens)
        for scheme in study.schemes:
            scheme.check_scenario(layout.n_users, slots, power_control, layout.n_wardens)

    if study.has_flight_targets and study.bound == "flight":
        raise InputError(
            f"{config.document.place(('studies', study.name, 'bound'))}: under `flight_epsilon` a "
            "bound holds only for its own point's epsilon, so none is drawn; leave this out"
        )
    run(count_slots, "period_s", "slot_s")
    if study.scheme_keys:
        run(lambda *settings: study.schemes_with(settings), *study.scheme_keys)
    run(resized, "layout", "n_users")
    run(listeners, "layout", "trusted_users", "epsilon")
    run(demands, "layout", "n_users", "power_control", "period_s", "slot_s")


def warn_of_idle_keys(study: Study, config: ConfigFile) -> None:
    """Point out what a study sets or varies to no effect."""
    layouts = study.layouts.values()
    idle = {
        "seed": not any(each.random for each in layouts) and "is not random",
        "warden_uncertainty_m": not any(each.n_wardens for each in layouts) and "has no `wardens`",
        "user_power_dbm": all(each.power_dbm for each in layouts) and "has its own powers",
    }
    fixed = config.sections.studies[study.name].scenario.model_fields_set
    for key in *study.cases, *study.axes:
        if key in fixed and key in study.axes:
            place = config.document.place(("studies", study.name, "scenario", key))
            warn("%s is not used, since the study also sweeps it", place)
        if idle.get(key) and len(set(study.values(key))) > 1:
            section = "sweep" if key in study.axes else "cases"
            place = config.document.place(("studies", study.name, section, key))
            warn("%s changes nothing, since the layout %s", place, idle[key])
