"""What a figure calls its keys and their values. No two values of a key share a label."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np
import xarray as xr

from covertuav.config.cases import declared_key
from covertuav.config.figures import Style
from covertuav.config.quantities import BASELINE
from covertuav.figures.text import labels
from covertuav.summary.cells import declared_number, is_weighted


class Naming:
    """Labels for the keys and their values in some summaries, or in a point.

    Attributes:
        schemes: All schemes of the configuration, in the order in which they get their looks.
        written_names: The names that the configuration gives, which may hold math text.
    """

    def __init__(self, datasets: Sequence[xr.Dataset], style: Style | None = None) -> None:
        style = style or Style()
        self._datasets, self._longest = datasets, labels.LONGEST_NAME
        self._key_names = style.key_names
        written = style.scheme_names, style.layout_names, style.key_names
        self.written_names = [name for names in written for name in names.values()]
        for dataset in datasets:
            for metric in json.loads(dataset.attrs.get("metrics", "{}")):
                self.written_names += dataset[metric].attrs.values() if metric in dataset else ()
        self._written = {"scheme": style.scheme_names, "layout": style.layout_names}
        self._ticks: dict[str, dict[Any, str]] = {}
        self.schemes = list(dict.fromkeys([*style.scheme_order, *self._values("scheme")]))

    def uncut(self) -> Self:
        """Return a naming that gives long names whole."""
        whole = copy(self)
        whole._longest, whole._ticks = sys.maxsize, {}
        return whole

    def axis_title(self, key: str) -> str:
        """Return a key's name and units."""
        title = self._key_names.get(key) or declared_key(key).title
        return replace(declared_key(key), title=title, units=self.units(key)).axis_title()

    def key_name(self, key: str) -> str:
        """Return the shortest words for a key."""
        declared = declared_key(key)
        return self._key_names.get(key) or declared.symbol or declared.title.lower() or key

    def units(self, key: str) -> str:
        """Return a key's units, unless the name that the style gives it already has them."""
        units = declared_key(key).units
        return "" if f"({units})" in self._key_names.get(key, "") else units

    def tick(self, key: str, value: Any) -> str:
        """Return a key's value alone."""
        if key not in self._ticks:
            values = self.schemes if key == "scheme" else list(dict.fromkeys(self._values(key)))
            names = map(
                self._written.get(key, {}).get, values, labels.ticks(key, values, self._longest)
            )
            self._ticks[key] = dict(zip(values, labels.distinct(names), strict=True))
        return (
            self._ticks[key].get(value)
            or self._written.get(key, {}).get(value)
            or labels.tick(key, value)
        )

    def ticks(self, key: str, values: Iterable[Any]) -> list[str]:
        """Return several of a key's values."""
        return [self.tick(key, value) for value in values]

    def label(self, values: Mapping[str, Any], keys: Iterable[str]) -> str:
        """Return words such as "P-SCA, T = 120 s" for the values of `keys`."""
        return ", ".join(self._setting(key, values[key]) for key in keys if key in values)

    def number_title(self, name: str, summary: xr.Dataset) -> str:
        """Return the name and units of a summary's number."""
        number = declared_number(summary, name)
        title = number.axis_title(
            " / weight" if number.over_weight and is_weighted(summary) else ""
        )
        if BASELINE in number.needs:
            baseline = self.tick("scheme", summary.attrs["baseline"])
            return title.replace(" over {}", f" over {baseline}")
        return title

    def _setting(self, key: str, value: Any) -> str:
        if not declared_key(key).symbol or (key == "case" and isinstance(value, str)):
            return self.tick(key, value)
        return f"{self.key_name(key)} = {self.tick(key, value)} {self.units(key)}".strip()

    def _values(self, key: str) -> Iterable[Any]:
        for dataset in self._datasets:
            found = dataset[key].values if key in dataset.coords else dataset.attrs.get(key, ())
            yield from np.ravel(found).tolist()
