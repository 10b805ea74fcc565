"""What a figure calls the values that it compares. No two values of a key share a label."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from covertuav.config.cases import KEYS
from covertuav.config.figures import Style
from covertuav.config.numbers import NUMBERS
from covertuav.config.quantities import BASELINE
from covertuav.figures.text import labels
from covertuav.summary.cells import is_weighted


class Naming:
    """Labels for the keys' values in some summaries, or in a point.

    Attributes:
        schemes: All schemes of the configuration, in the order in which they get their looks.
        written_names: The names that the style gives, which may hold math text.
    """

    def __init__(self, datasets: Sequence[xr.Dataset], style: Style | None = None) -> None:
        style = style or Style()
        self._datasets = datasets
        self.written_names = [*style.scheme_names.values(), *style.layout_names.values()]
        self._written = {"scheme": style.scheme_names, "layout": style.layout_names}
        self._ticks: dict[str, dict[Any, str]] = {}
        self.schemes = list(dict.fromkeys([*style.scheme_order, *self._values("scheme")]))

    def tick(self, key: str, value: Any) -> str:
        """Return a key's value alone."""
        if key not in self._ticks:
            values = self.schemes if key == "scheme" else list(dict.fromkeys(self._values(key)))
            names = map(self._written.get(key, {}).get, values, labels.ticks(key, values))
            self._ticks[key] = dict(zip(values, labels.distinct(names), strict=True))
        return self._ticks[key].get(value) or labels.tick(key, value)

    def label(self, values: Mapping[str, Any], keys: Iterable[str]) -> str:
        """Return words such as "P-SCA, T = 120 s" for the values of `keys`."""
        return ", ".join(self._setting(key, values[key]) for key in keys)

    def number_title(self, name: str, summary: xr.Dataset) -> str:
        """Return the name and units of a summary's number."""
        number = NUMBERS[name]
        title = number.axis_title(" / weight" * (number.over_weight and is_weighted(summary)))
        if BASELINE in number.needs:
            return title.replace("{}", self.tick("scheme", summary.attrs["baseline"]))
        return title

    def _setting(self, key: str, value: Any) -> str:
        if isinstance(value, str) or not (symbol := KEYS[key].symbol):
            return self.tick(key, value)
        return f"{symbol} = {self.tick(key, value)} {KEYS[key].units}".strip()

    def _values(self, key: str) -> Iterable[Any]:
        for dataset in self._datasets:
            found = dataset[key].values if key in dataset.coords else dataset.attrs.get(key, ())
            yield from np.ravel(found).tolist()
