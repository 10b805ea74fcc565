"""All that decides the numbers on the page, and the configuration that reproduces them."""

import json
import math
from dataclasses import dataclass, field
from typing import Any, Self

import xarray as xr
import yaml

import covertuav
from covertuav.api import solved_point
from covertuav.config.studies import Bound, Solvers
from covertuav.evaluation.result import Result, upper_bound
from covertuav.layouts.projection import origin_of
from covertuav.schemes.choice import choose_built_in
from covertuav.schemes.flight_epsilon import trial_for_flight
from covertuav.schemes.registry import BUILT_IN
from covertuav.schemes.running import load_solver
from covertuav.storage.point import point_dataset
from covertuav.storage.records import provenance_record


@dataclass(frozen=True)
class Request:
    """The arguments of `covertuav solve`. Under a target, the scenario has the highest ε to try."""

    scenario: covertuav.Scenario
    scheme: str = "fast"
    bound: Bound = "hover"
    settings: dict[str, Any] = field(default_factory=dict)
    flight_epsilon: float | None = None

    @classmethod
    def of(cls, point: xr.Dataset, bound: Bound) -> Self:
        """Return the request that gave a point."""
        settings = json.loads(point.attrs.get("solver_settings") or "{}")
        target = float(point.attrs.get("flight_epsilon", 1))
        if "scenario_epsilon" in point.attrs:
            point = point.assign_attrs(epsilon=point.attrs["scenario_epsilon"])
        scenario = covertuav.scenario_of(point)
        return cls(scenario, point.attrs["scheme"], bound, settings, target if target < 1 else None)

    def what_if(self, scenario: covertuav.Scenario, bound: Bound) -> Self:
        """Return the request to `fast` for another scenario."""
        settings = self.settings if self.scheme == "fast" else {}
        return type(self)(scenario, "fast", bound, settings, self.flight_epsilon)

    def solve(self) -> xr.Dataset:
        """Return the point."""
        scheme = choose_built_in(self.scheme, Solvers()).with_settings(self.settings)
        if self.flight_epsilon is None:
            return solved_point(self.scenario, scheme, self.bound)
        # `solved_point` would refuse where no plan meets the target, but a study has a point there.
        trial = trial_for_flight(load_solver(scheme), self.scenario, self.flight_epsilon)
        result = Result(*trial[:3], upper_bound(trial.scenario, self.bound))
        return point_dataset(result, scheme.name, provenance_record(scheme))

    def configuration(self) -> str:
        """Return the text of a configuration file, headed by the command that solves it."""
        if self.scheme not in BUILT_IN:
            note = "# The plan on the page was not from a built-in scheme. This is its scenario.\n"
            return note + self.what_if(self.scenario, self.bound).configuration()
        scenario = self.scenario
        keys = scenario.parameters.model_dump(exclude={"layout", "seed"})
        sections = {
            "scenario": {"layout": "site", **keys},
            "layouts": {"site": _layout(scenario)},
            "aircraft": scenario.aircraft.model_dump(exclude_defaults=True),
            "solvers": {self.scheme: self.settings} if self.settings else {},
        }
        text = yaml.dump(
            {name: section for name, section in sections.items() if section},
            Dumper=_Dumper,
            sort_keys=False,
            allow_unicode=True,
            width=math.inf,
        )
        command = f"covertuav solve scenario.yaml --scheme {self.scheme} --bound {self.bound}"
        command += f" --flight-epsilon {self.flight_epsilon!r}" if self.flight_epsilon else ""
        return f"# {command}\n{text}"


class _Name(str):
    """A user's text, which is quoted so that a name such as 1e3 is not read back as a number."""


class _Dumper(yaml.SafeDumper):
    def represent_name(self, name: _Name) -> yaml.Node:
        return self.represent_scalar("tag:yaml.org,2002:str", str(name), style='"')

    def represent_row(self, row: list[Any]) -> yaml.Node:
        """Write a list on one line, unless it holds lists."""
        flat = not any(isinstance(item, list) for item in row)
        return self.represent_sequence("tag:yaml.org,2002:seq", row, flow_style=flat)


_Dumper.add_representer(_Name, _Dumper.represent_name)
_Dumper.add_representer(list, _Dumper.represent_row)


def _layout(scenario: covertuav.Scenario) -> dict[str, Any]:
    layout = {"users": scenario.users.tolist(), "names": list(map(_Name, scenario.names))}
    layout["coordinates"] = "m"
    if origin := origin_of(scenario.crs):
        layout["origin_lat_lon"] = origin
    if scenario.n_wardens:
        layout["wardens"] = scenario.wardens.tolist()
        layout["warden_names"] = list(map(_Name, scenario.warden_names))
    if (scenario.weights != 1).any():
        layout["weights"] = scenario.weights.tolist()
    optional = {"power_dbm": scenario.power_dbm, "start": scenario.start, "end": scenario.end}
    return layout | {key: value.tolist() for key, value in optional.items() if value is not None}
