"""What the commands do, for a notebook. Bad input raises `InputError`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from covertuav.config.aircraft import Aircraft
from covertuav.config.document import Document
from covertuav.config.file import load_config
from covertuav.config.parameters import Parameters
from covertuav.config.simulation import SimulationSettings
from covertuav.config.studies import Bound, Solvers
from covertuav.config.validation import check_known, validate
from covertuav.evaluation.result import assess, assess_plan, excused_if_impossible, upper_bound
from covertuav.layouts import PAPER_USERS
from covertuav.layouts.projection import looks_like_degrees
from covertuav.model.channel import squared_range
from covertuav.problem.plan import Attempt, Plan, checked_path
from covertuav.problem.scenario import Scenario
from covertuav.schemes import scheduling
from covertuav.schemes.centring import centred, uncentred
from covertuav.schemes.choice import SchemeChoice, choose_built_in
from covertuav.schemes.flight_epsilon import plan_for_flight
from covertuav.schemes.registry import BUILT_IN
from covertuav.schemes.repair import covert_plan, without_rounding_errors
from covertuav.schemes.running import Solver, attempt, load_solver, own_solver, starting_path
from covertuav.storage.netcdf import read_netcdf, write_netcdf
from covertuav.storage.point import (
    plan_of,
    point_dataset,
    reassessed,
    scenario_of,
    verified,
    with_simulation,
)
from covertuav.storage.records import provenance_record, simulation_record
from covertuav.summary.cells import is_summary, point_at
from covertuav.support.arrays import Integers
from covertuav.support.errors import InputError, warn, warn_caller
from covertuav.support.paths import FilePath, user_path
from covertuav.support.progress import track
from covertuav.sweep.definition.resolving import resolve_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["InputError", "Plan", "Scenario", "scenario_of"]


def make_scenario(
    users: ArrayLike | None = None,
    *,
    names: Sequence[str] = (),
    wardens: ArrayLike | None = None,
    warden_names: Sequence[str] = (),
    weights: ArrayLike | None = None,
    power_dbm: ArrayLike | None = None,
    start: ArrayLike | None = None,
    end: ArrayLike | None = None,
    aircraft: Mapping[str, float] | Aircraft | None = None,
    **keys: Any,
) -> Scenario:
    """Return a scenario with the paper's values, except for those given.

    Args:
        users: Positions in m, shape (user, axis). The default is the paper's four users.
        names: A label for each user.
        wardens: The outside wardens' positions in m, shape (warden, axis).
        warden_names: A label for each outside warden.
        weights: Shape (user,). The objective is the least of the users' rates divided by weights.
        power_dbm: Each user's own power in dBm, shape (user,), in place of `user_power_dbm`.
        start: [x, y] in m where the path begins. Without it the path is closed, anywhere.
        end: [x, y] in m where the path ends. The default is the start.
        aircraft: Keys of the configuration's `aircraft`, for the flight energy.
        **keys: Scenario keys, such as `epsilon=0.1`.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario([[0, 0], [200, 0]], period_s=100, slot_s=20)
        >>> scenario.n_users, scenario.n_slots
        (2, 5)
    """
    if users is None and keys.get("layout", "paper") != "paper":
        raise InputError("give the positions as `users`, or use load_scenario for named layouts")
    arrays: dict[str, Any] = {
        "users": users,
        "wardens": wardens,
        "weights": weights,
        "power_dbm": power_dbm,
        "start": start,
        "end": end,
    }
    given = {name: array for name, array in arrays.items() if array is not None}
    named = {"layout": "custom" if given else "paper"} | keys
    if not isinstance(aircraft, Aircraft):
        aircraft = validate(Aircraft, Document("aircraft", aircraft))
    given.setdefault("users", PAPER_USERS)
    scenario = Scenario(
        validate(Parameters, Document("make_scenario", named)),
        names=tuple(map(str, names)),
        warden_names=tuple(map(str, warden_names)),
        aircraft=aircraft,
        **given,
    )
    # A lone user has no extent to judge by.
    places = (
        scenario.users if scenario.n_users > 1 else np.vstack([scenario.users, scenario.wardens])
    )
    if looks_like_degrees(places):
        warn_caller(
            "these positions look like latitudes and longitudes, and are taken for metres; for "
            "degrees, use load_scenario with a layout that has `coordinates: lat_lon`"
        )
    return scenario


def load_scenario(config: FilePath, **keys: Any) -> Scenario:
    """Return the `scenario` of a configuration file, with the scenario `keys` overridden.

    Args:
        config: The path of a YAML configuration file.
        **keys: Scenario keys, in the units that their names give, such as `period_s=100`.

    Examples:
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import covertuav
        >>> with TemporaryDirectory() as folder:
        ...     config = Path(folder, "config.yaml")
        ...     _ = config.write_text("scenario: {epsilon: 0.1}")
        ...     scenario = covertuav.load_scenario(config, period_s=100, slot_s=20)
        >>> scenario.epsilon, scenario.n_slots
        (0.1, 5)
    """
    return resolve_scenario(load_config(user_path(config), keys))


def shaf(scenario: Scenario) -> xr.Dataset:
    """Return the SHAF starting path as a point, in which the nearest user sends.

    Args:
        scenario: The problem. The point's `position` is in m, shape (slot, axis).

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> covertuav.shaf(scenario)["position"].shape
        (12, 2)
    """
    frame, path = centred(scenario), starting_path(scenario)
    plan = covert_plan(frame, path, squared_range(frame, path).argmin(axis=1))
    return point_dataset(assess_plan(scenario, uncentred(scenario, plan)), "shaf")


def solve(
    scenario: Scenario,
    scheme: str | Callable[..., Plan] = "fast",
    *,
    bound: Bound = "hover",
    **settings: Any,
) -> xr.Dataset:
    """Solve a scenario, and return the evaluated point. Its `status` tells how it went.

    Args:
        scenario: The problem.
        scheme: `bm`, `psca`, `fast`, or a function from a scenario to a `Plan`.
        bound: `hover` is instant; `flight` is tighter, and takes about half a second.
        **settings: The scheme's keys under `solvers`, or keyword arguments for the function.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> point = covertuav.solve(scenario, "bm")
        >>> point.attrs["status"]
        'ok'
        >>> round(float(point["min_rate"]), 2)  # In bit/s/Hz.
        1.73
    """
    check_known("bound", bound, get_args(Bound))
    choice, solver = _chosen(scenario, scheme, settings)
    return _point(scenario, attempt(solver, scenario, starting_path(scenario)), choice, bound)


def epsilon_for_flight(
    scenario: Scenario,
    flight_epsilon: float,
    scheme: str | Callable[..., Plan] = "fast",
    **settings: Any,
) -> float:
    """Return about the largest ε, at most the scenario's own, that is enough for a whole flight.

    The scheme's plan at that ε serves every user, and its `flight_detection_error` is at least
    1 − `flight_epsilon`. Raises `InputError` if there is no such plan.

    Args:
        scenario: The problem.
        flight_epsilon: The covertness parameter for the whole flight, a scalar between 0 and 1.
        scheme: As for `solve`.
        **settings: As for `solve`.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> round(covertuav.epsilon_for_flight(scenario, 0.1, "bm"), 2)
        0.01
    """
    _, solver = _chosen(scenario, scheme, settings)
    return plan_for_flight(solver, scenario, flight_epsilon, may_fit=False).scenario.epsilon


def _chosen(
    scenario: Scenario, scheme: str | Callable[..., Plan], settings: dict[str, Any]
) -> tuple[SchemeChoice, Solver]:
    if callable(scheme):
        name = getattr(scheme, "__name__", "own")
        choice = SchemeChoice(name=name, settings=settings, version="")
        return choice, own_solver(partial(scheme, **settings))
    check_known("scheme", scheme, BUILT_IN)
    if settings and not BUILT_IN[scheme].settings:
        raise InputError(f"{scheme} has no settings, and was given {', '.join(settings)}")
    solvers = validate(Solvers, Document("solve", {scheme: settings} if settings else {}))
    choice = choose_built_in(scheme, solvers)
    choice.check_scenario(
        scenario.n_users, scenario.n_slots, scenario.power_control, scenario.n_wardens
    )
    return choice, load_solver(choice)


def solved_point(
    scenario: Scenario, scheme: SchemeChoice, bound: Bound, flight_epsilon: float | None = None
) -> xr.Dataset:
    """Take the steps of a sweep for one point, with the target `flight_epsilon` if given."""
    solver = load_solver(scheme)
    if flight_epsilon is None:
        return _point(scenario, attempt(solver, scenario, starting_path(scenario)), scheme, bound)
    as_solved, made, *_ = plan_for_flight(solver, scenario, flight_epsilon)
    target = {"flight_epsilon": flight_epsilon, "scenario_epsilon": scenario.epsilon}
    return _point(as_solved, made, scheme, bound).assign_attrs(target)


def _point(scenario: Scenario, made: Attempt, scheme: SchemeChoice, bound: Bound) -> xr.Dataset:
    result = excused_if_impossible(assess(scenario, made, upper_bound(scenario, bound)))
    return point_dataset(result, scheme.name, provenance_record(scheme))


def plan_for_path(scenario: Scenario, position: ArrayLike) -> Plan:
    """Complete a path, shape (slot, axis), with the best covert powers and a max-min schedule.

    A path that misses its ends or the speed limit only by rounding is mended first.

    Args:
        scenario: The problem.
        position: The UAV's ground position in m, with one row for each of the scenario's slots.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> plan = covertuav.plan_for_path(scenario, [[0, 0]] * scenario.n_slots)
        >>> plan.position.shape, plan.an_power.shape
        ((12, 2), (12,))
    """
    mended = without_rounding_errors(scenario, checked_path(scenario, position))
    return scheduling.plan_for_path(scenario, mended)


def schedule_for_rates(rates: ArrayLike) -> Integers:
    """Return the max-min schedule for any rates: each slot's sender, or −1 if nobody can send.

    Args:
        rates: What each user would get in each slot, shape (slot, user). It is 0 where a user
            cannot send. For a weighted schedule, divide each user's rates by its weight.

    Examples:
        >>> import covertuav
        >>> covertuav.schedule_for_rates([[4, 1], [1, 2], [0, 0], [1, 2]]).tolist()
        [0, 1, -1, 1]
    """
    try:
        table = np.asarray(rates, dtype=float)
    except (TypeError, ValueError):
        raise InputError("the rates are not an array of numbers") from None
    if table.ndim != 2:
        raise InputError(f"the rates have shape {table.shape}; they need the shape (slot, user)")
    for slot, user in np.argwhere(~(np.isfinite(table) & (table >= 0))):
        raise InputError(
            f"the rate of user {user} is {table[slot, user]} in slot {slot}; rates must be finite "
            "and not negative, with 0 where a user cannot send"
        )
    schedule, converged = scheduling.max_min_schedule(table)
    if not converged:
        warn("the scheduling LP was not solved, so this schedule may be far from the best")
    return schedule


def evaluate(plan: Plan | xr.Dataset, scenario: Scenario | None = None) -> xr.Dataset:
    """Recompute every metric and constraint of a plan, and return them as a point.

    A point brings its own scenario. A plan that breaks a constraint gets the status `failed`.

    Args:
        plan: A point, or a `Plan` with positions in m, shape (slot, axis), and powers in W, shape
            (slot,).
        scenario: The problem. It is required for a `Plan`, and replaces a point's own scenario.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> point = covertuav.solve(scenario, "bm")
        >>> covertuav.evaluate(point).attrs["status"]
        'ok'
    """
    if isinstance(plan, xr.Dataset):
        result = assess_plan(scenario or scenario_of(plan), plan_of(plan))
        return reassessed(plan, result)
    if scenario is None:
        raise InputError("a Plan can only be evaluated together with its scenario")
    return point_dataset(assess_plan(scenario, plan), "external")


def simulate(point: xr.Dataset, **settings: Any) -> xr.Dataset:
    """Return the point with Monte Carlo estimates of its detection error and outage.

    Args:
        point: A point with a plan, as `solve` returns it.
        **settings: `samples` (draws for each slot and warden), `channel_uses` (in each slot),
            `confidence` (a probability) and `seed`.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> point = covertuav.solve(scenario, "bm")
        >>> simulated = covertuav.simulate(point, samples=1000)
        >>> simulated["simulated_outage"].dims
        ('slot',)
    """
    from covertuav.evaluation.simulation import simulate_plan  # Imports SciPy, which is slow.

    checked = validate(SimulationSettings, Document("simulate", settings))
    result = assess_plan(scenario_of(point), plan_of(point))
    progress = partial(track, doing="Simulating slots")
    simulation = simulate_plan(result.scenario, *result.claim(), checked, progress)
    return with_simulation(verified(point, result), result, simulation_record(simulation, checked))


def save(dataset: xr.Dataset, path: FilePath) -> None:
    """Write a point as NetCDF-4. The file appears whole or not at all.

    Args:
        dataset: The point.
        path: The file to write.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> point = covertuav.solve(scenario, "bm")
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     covertuav.save(point, f"{folder}/point.nc")
        ...     covertuav.load(f"{folder}/point.nc").attrs["status"]
        'ok'
    """
    write_netcdf(dataset, user_path(path))


def load(path: FilePath) -> xr.Dataset:
    """Read a point or a summary, of this or any earlier release, into memory.

    Args:
        path: A NetCDF file, from `save` or from the workflow.

    Examples:
        >>> import covertuav
        >>> summary = covertuav.load("results/sample/summary.nc")
        >>> summary["epsilon"].values.tolist()
        [1e-06, 0.03]
    """
    return read_netcdf(user_path(path))


def load_point(summary: FilePath | xr.Dataset, /, **coordinates: Any) -> xr.Dataset:
    """Return the whole point of one cell of a summary, such as `scheme="psca", epsilon=0.03`.

    Args:
        summary: A study's summary, or the path of its file. The results folder must still hold the
            store.
        **coordinates: The cell's value on each dimension of the summary, in that dimension's units.

    Examples:
        >>> import covertuav
        >>> point = covertuav.load_point("results/sample/summary.nc", scheme="bm", epsilon=0.03)
        >>> round(float(point["min_rate"]), 2)  # In bit/s/Hz.
        1.29
    """
    dataset = summary if isinstance(summary, xr.Dataset) else load(summary)
    if not is_summary(dataset):
        raise InputError(f"{dataset.encoding.get('source', 'this')} is not a study's summary")
    return point_at(dataset, coordinates)


def plot(dataset: xr.Dataset) -> "Figure":
    """Draw a point or a summary.

    Args:
        dataset: A point or a summary, as `solve` or `load` returns it.

    Examples:
        >>> import covertuav
        >>> scenario = covertuav.make_scenario(slot_s=20)
        >>> point = covertuav.solve(scenario, "bm")
        >>> figure = covertuav.plot(point)  # A Matplotlib figure, which `savefig` writes.
    """
    from covertuav.figures.catalogue import draw_overview  # Imports Matplotlib, which is slow.

    return draw_overview(dataset if is_summary(dataset) else evaluate(dataset)).figure
