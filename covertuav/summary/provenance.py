"""The page that says what each study ran, what that cost, and with which software."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

from covertuav.config.parameters import Parameters
from covertuav.storage import FORMAT_VERSION
from covertuav.storage.atomic import write_text
from covertuav.storage.store import Kind
from covertuav.summary.pages import Rows, write_page
from covertuav.support.errors import warn
from covertuav.support.versions import (
    HEADING,
    REQUIREMENTS,
    is_our_requirements,
    package_versions,
    requirements,
)
from covertuav.sweep.definition.batches import keys_of
from covertuav.sweep.definition.study import Study
from covertuav.sweep.running.cpu_times import cpu_times
from covertuav.sweep.store.tally import tally_of
from covertuav.sweep.store.workspace import Workspace, batch_of

_LISTED_VALUES = 8
_STEPS: dict[str, tuple[Kind, str]] = {
    "shaf": ("points", "Draws each point's starting path, by SHAF"),
    "solve": ("points", "Runs the scheme from that path"),
    "evaluate": ("points", "Recomputes the rates and checks every constraint"),
    "bound": ("bounds", "Proves a rate that no plan exceeds"),
    "simulate": ("simulations", "Checks each plan by Monte Carlo"),
}
_LEAD = (
    "Each result was made once, in this run or an earlier one, and then read from the store. The "
    "CPU time of a step is that of its jobs, with the start of Python. A job that served several "
    "studies counts for each in proportion."
)


def write_provenance(
    studies: Iterable[Study], workspace: Workspace, path: Path, with_requirements: bool
) -> None:
    """Write the page for finished studies. Our requirements file never replaces a user's file."""
    tables: dict[str, Rows] = {}
    has_other_software = False
    for study in studies:
        tables[f"Study {study.name}"] = [("key", "value"), *_settings(study, workspace).items()]
        headings = ("step", "what it does", "results", "jobs", "CPU time")
        tables[f"How {study.name} was made"] = [headings, *_steps(study, workspace)]
        software = _software(study, workspace)
        has_other_software |= set(software) != {_listed(package_versions())}
        tables[f"The software that solved {study.name}"] = [
            ("points", "packages"),
            *((f"{points:,}", packages) for packages, points in software.most_common()),
        ]
    tables["The software that made the summaries and figures"] = [
        ("package", "version"),
        *package_versions().items(),
        ("snakemake", version("snakemake")),
    ]
    write_page("Provenance", tables, path, _LEAD)
    file = path.with_name(REQUIREMENTS)
    if not with_requirements or (os.path.lexists(file) and not is_our_requirements(file)):
        warn(f"{file} is your own file; rename it to get our list of the installed packages")
        return
    lines = [
        f"# format_version {FORMAT_VERSION}. {HEADING}",
        f"# With Python {package_versions()['python']}, run: pip install -r {REQUIREMENTS}",
    ]
    if has_other_software:
        lines += [f"# Some stored points were solved with other versions, which {path.name} lists."]
    write_text(file, "\n".join([*lines, *requirements(), ""]))


def _settings(study: Study, workspace: Workspace) -> dict[str, str]:
    outcomes, points = tally_of(study, workspace).outcomes, workspace.stores["points"]
    varied = study.coordinates | study.cases
    fixed = [key for key in Parameters.model_fields if key not in varied]
    return {
        "points": ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.items()),
        **{key: _abridged(values) for key, values in varied.items() if key != "scheme"},
        "fixed": ", ".join(f"{key} = {getattr(study.base, key)}" for key in fixed),
        "aircraft": ", ".join(f"{key} = {value}" for key, value in study.aircraft),
        **{
            f"scheme {scheme.name}": f"version {scheme.version}, {json.dumps(scheme.settings)}"
            for scheme in study.schemes
        },
        **{
            f"metric {name}": f"version {study.metric_versions[name]}, {json.dumps(own.options)}"
            for name, own in study.metrics.items()
        },
        "bound": study.bound,
        "solve time": _seconds(sum(points[key].seconds for key in set(study.point_keys)))
        + " of CPU in the schemes themselves",
    }


def _steps(study: Study, workspace: Workspace) -> Iterator[tuple[object, ...]]:
    for step, (kind, purpose) in _STEPS.items():
        store = workspace.stores[kind]
        used = Counter(store[key].receipt for key in set(keys_of(study, kind)))
        if not used:
            continue
        held = Counter(entry.receipt for entry in store.contents.entries.values())
        logged = {receipt: cpu_times(workspace.batch_logs, batch_of(receipt)) for receipt in used}
        shares = [
            times[step] * used[receipt] / held[receipt]
            for receipt, times in logged.items()
            if step in times
        ]
        cpu = _seconds(sum(shares)) if shares else "not recorded"
        if 0 < len(shares) < len(used):
            cpu += f" in the {len(shares):,} job(s) that recorded it"
        yield step, purpose, f"{used.total():,}", f"{len(used):,}", cpu


def _software(study: Study, workspace: Workspace) -> Counter[str]:
    """Count the study's points by the packages that solved them."""
    records = workspace.stores["points"].read(study.point_keys, ["versions"])
    return Counter(_listed(json.loads(record["versions"])) for record in records)


def _listed(versions: dict[str, str]) -> str:
    return ", ".join(map(" ".join, versions.items()))


def _seconds(seconds: float) -> str:
    return f"{seconds:,.0f} s" if seconds >= 100 else f"{seconds:.3g} s"


def _abridged(values: Sequence[object]) -> str:
    if len(values) <= _LISTED_VALUES:
        return ", ".join(map(str, values))
    return f"{values[0]}, {values[1]}, …, {values[-1]} ({len(values):,} values)"
