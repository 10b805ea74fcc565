"""The words for the values that a figure compares. No two values of a key share a label."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from covertuav.figures import labels
from covertuav.storage.variables import describe


class Naming:
    """Labels for the keys' values in some summaries, or in a point."""

    def __init__(self, datasets: Sequence[xr.Dataset]) -> None:
        self._datasets = datasets
        self._ticks: dict[str, dict[Any, str]] = {}

    def tick(self, key: str, value: Any) -> str:
        """Return a key's value alone."""
        if key not in self._ticks:
            values = list(dict.fromkeys(self._values(key)))
            self._ticks[key] = dict(zip(values, labels.ticks(key, values), strict=True))
        return self._ticks[key].get(value) or labels.tick(key, value)

    def label(self, values: Mapping[str, Any], keys: Iterable[str]) -> str:
        """Return words such as "P-SCA, T = 120 s" for the values of `keys`."""
        return ", ".join(self._setting(key, values[key]) for key in keys)

    def _setting(self, key: str, value: Any) -> str:
        if isinstance(value, str) or not (symbol := labels.symbol(key)):
            return self.tick(key, value)
        return f"{symbol} = {self.tick(key, value)} {describe(key).get('units', '')}".strip()

    def _values(self, key: str) -> Iterable[Any]:
        for dataset in self._datasets:
            found = dataset[key].values if key in dataset.coords else dataset.attrs.get(key, ())
            yield from np.ravel(found).tolist()
