"""The stored records that the summaries in a results folder rest on."""

from collections.abc import Iterator
from pathlib import Path

from covertuav.storage.netcdf import read_netcdf
from covertuav.storage.store import Store
from covertuav.summary.cells import is_summary


def keys_in_summaries(results: Path) -> Iterator[str]:
    """Yield the key of each point, simulation and bound that a summary uses."""
    for summary in filter(is_summary, map(read_netcdf, sorted(results.glob("*/summary*.nc")))):
        points = summary.key.values.ravel().tolist()
        yield from points
        if settings := summary.attrs.get("simulation_key"):
            yield from (f"{key}-{settings}" for key in points)
        if "bound_key" in summary:
            yield from summary.bound_key.values.ravel().tolist()
        elif summary.attrs["bound"] == "flight":  # Before format version 4 it did not say which.
            yield from Store(results, "bounds").contents.entries
