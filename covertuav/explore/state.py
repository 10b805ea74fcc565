"""The one state of a page: what the reader opened, and what the reader has made of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import xarray as xr

import covertuav
from covertuav.config.studies import Bound
from covertuav.explore.places import Place, arranged, layout_arguments, places_of
from covertuav.explore.request import Request

#: One act of the reader. It names only what it changes, so it can be applied to any scenario.
Edit = Callable[["State"], "State"]


@dataclass(eq=False)
class First:
    """What the reader opened.

    Attributes:
        stored: The point, if it was read from a file.
        seed: The point's seed, if it is one of a study's draws.
        by_fast: The plan of `fast` for its scenario, once known. Edits are compared with it.
    """

    request: Request
    stored: xr.Dataset | None
    seed: int | None = None
    by_fast: xr.Dataset | None = None

    def __post_init__(self) -> None:
        self.by_fast = self.stored if self.request.scheme == "fast" else None


@dataclass(frozen=True)
class State:
    """The controls are drawn from this state, and it is solved. They are never read for a solve.

    Attributes:
        is_cell: Whether `first` is the cell that is chosen in the study.
        held: While a cell is being read, the edits that are meant for that cell. Otherwise None.
    """

    first: First | None = None
    is_cell: bool = False
    keys: dict[str, Any] = field(default_factory=dict)
    places: list[Place] = field(default_factory=list)
    bound: Bound = "hover"
    held: tuple[Edit, ...] | None = None

    @classmethod
    def of(cls, first: First, is_cell: bool) -> Self:
        """Return the state without any edit."""
        scenario = first.request.scenario
        return cls(first, is_cell, scenario.parameters.model_dump(), places_of(scenario))

    def with_keys(self, **keys: Any) -> Self:
        """Return the state with other values of some scenario keys."""
        return replace(self, keys=self.keys | keys, bound="hover")

    def with_places(self, places: list[Place]) -> Self:
        """Return the state with other places."""
        return replace(self, places=arranged(places), bound="hover")

    def request(self) -> Request:
        """Return the request to `fast`, or raise `InputError` if this is no valid scenario."""
        assert self.first
        opened = self.first.request.scenario
        layout = layout_arguments(self.places, self.keys["user_power_dbm"])
        scenario = covertuav.make_scenario(**layout, **self.keys, aircraft=opened.aircraft)
        return self.first.request.what_if(replace(scenario, crs=opened.crs), self.bound)
