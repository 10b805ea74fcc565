"""The form in which a key or a reported number is declared, once, for all layers."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

RATE = "bit/s/Hz"
Better = Literal["higher", "lower"]

#: What a study may need in order to have a number or a figure, in the words of a refusal.
SEEDS, EPSILONS = "`seed` under `sweep`", "`epsilon` under `sweep`"
BASELINE, SIMULATION, TARGETS = "a `baseline`", "`simulate: true`", "`flight_epsilon`"


@dataclass(frozen=True)
class Quantity:
    """Anything that a file stores under a name.

    Attributes:
        long_name: Its description in a NetCDF file.
        title: Its name on an axis. The default is the long name.
    """

    long_name: str
    units: str = ""
    title: str = ""

    @property
    def attributes(self) -> dict[str, str]:
        """The attributes of its NetCDF variable."""
        return {"long_name": self.long_name} | ({"units": self.units} if self.units else {})

    def axis_title(self, remark: str = "") -> str:
        """Return the title, then the `remark`, and then the units."""
        title = self.title or self.long_name[:1].upper() + self.long_name[1:]
        return f"{title}{remark} ({self.units})" if self.units else f"{title}{remark}"


@dataclass(frozen=True)
class Key(Quantity):
    """Something that a study can vary.

    Attributes:
        symbol: What stands before the equals sign in a label. Without it, the value stands alone.
        states: What a switch is called when it is off, and when it is on.
        identity: When a scenario key enters a point's identity. A new key must keep the default,
            so that stored points keep their identities. `layout` and `seed` enter it only through
            the places that they choose.
    """

    symbol: str = ""
    _: KW_ONLY
    states: tuple[str, str] | None = None
    identity: Literal["always", "unless default", "by places"] = "unless default"


@dataclass(frozen=True)
class Reported(Quantity):
    """A number of a summary, which figures and tables can show. {} in a title is the baseline.

    Attributes:
        needs: What a study needs in order to have the number.
        of_plan: Whether it describes a plan, and so has no meaning in a cell without a rate.
        of_scenario: Whether it describes the scenario, and so is shown even without a plan.
        over_weight: Whether it is a rate divided by a weight, where users have weights.
        is_signed: Whether it may be negative, even where no draw is.
        statistic, source: How it is derived from another number, and the name of that number.
        better: For an objective and its statistics, the direction in which a scheme wins.
        without_plan: For an objective and its statistics, its value in an infeasible draw.
        note_under_target: What a view must say of it in a study with `flight_epsilon`.
        counts_draws: Whether it counts the draws without a plan, and so needs no mark for them.
        shares_random_draws: Whether all seeds share its random error, which an interval would miss.
        kept_in: Where the function of its name in `evaluation/totals.py` has its value kept: in
            the store's records and so in summaries, or in points as well.
    """

    _: KW_ONLY
    needs: tuple[str, ...] = ()
    of_plan: bool = False
    of_scenario: bool = False
    over_weight: bool = False
    is_signed: bool = False
    statistic: Literal["gain", "wins", "mean", "low", "high"] | None = None
    source: str = ""
    better: Better | None = None
    without_plan: float | None = None
    note_under_target: str = ""
    counts_draws: bool = False
    shares_random_draws: bool = False
    kept_in: Literal["records", "points"] | None = None

    @property
    def is_share(self) -> bool:
        """Whether it is a share of the seeds."""
        return self.counts_draws or self.statistic == "wins"


def has_order(key: str, values: ArrayLike) -> bool:
    """Tell whether a key's values can run along a scale. Seeds and cases only have numbers."""
    return key not in ("case", "seed") and np.asarray(values).dtype.kind in "if"
