"""Which configurations `prune` must keep the points of. Where that is unclear, it refuses."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from covertuav.pipeline.source import DEFAULT_FILE, Source
from covertuav.support.errors import InputError

NAME_THE_FILES = (
    "Nothing was removed. Name every configuration file whose points must stay, as in `covertuav "
    "prune a.yaml b.yaml`, and give with --set any key that the Snakefile or a profile sets"
)
#: Any mention counts, since Python code can configure a run in countless ways.
_IN_SNAKEFILE = re.compile(r"\b(config|configfile|module|workdir|include(?!: WORKFLOW$))\b", re.M)
_IN_PROFILE = re.compile(r"\b(config|configfiles?|snakefile|directory)['\"]?\s*:")


def default_sources(results: Path) -> list[Source]:
    """Return the usual file and the last run's, or refuse if a run may have other settings."""
    project, last = results.parent, Source.of_last_run(results)
    doubts = list(_doubts(project))
    if last and last.sections is not None:
        doubts.append("the last run took its configuration from the Snakefile")
    if doubts:
        raise InputError(f"cannot tell which points are in use: {doubts[0]}. {NAME_THE_FILES}")
    return [Source(project / DEFAULT_FILE), *([Source(last.file), last] if last else [])]


def _doubts(project: Path) -> Iterator[str]:
    snakefile = project / "Snakefile"
    if not snakefile.is_file():
        yield f"there is no {snakefile} to check"
    elif _IN_SNAKEFILE.search(_without_comments(snakefile)):
        yield f"{snakefile} may configure the run"
    for profile in (
        *project.glob("profiles/**/*.yaml"),
        *project.glob("workflow/profiles/**/*.yaml"),
    ):
        if _IN_PROFILE.search(_without_comments(profile)):
            yield f"{profile} may configure the run"
    if os.environ.get("SNAKEMAKE_PROFILE"):
        yield "the profile in SNAKEMAKE_PROFILE may configure the run"


def _without_comments(file: Path) -> str:
    return re.sub(r"(?m)^\s*#.*", "", file.read_text(errors="replace"))
