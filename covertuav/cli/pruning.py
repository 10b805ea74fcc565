"""Which configurations `prune` must keep the points of. Where that is unclear, it refuses."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from covertuav.config.document import read_document
from covertuav.config.file import Configuration
from covertuav.config.studies import StudySection
from covertuav.pipeline.source import DEFAULT_FILE, Source
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_CONFIG_BYTES

NAME_THE_FILES = (
    "Nothing was removed. Name every configuration file whose points must stay, as in `covertuav "
    "prune a.yaml b.yaml`, and give with --set any key that the Snakefile or a profile sets"
)
#: Any mention counts, since Python code can configure a run in countless ways.
_IN_SNAKEFILE = re.compile(r"\b(config|configfile|module|workdir|include(?!: WORKFLOW$))\b", re.M)
_IN_PROFILE = re.compile(r"\b(config|configfiles?|snakefile|directory)['\"]?\s*:")
_OUR_KEYS = {*Configuration.model_fields, *StudySection.model_fields} - {"studies"}


def default_sources(results: Path) -> list[Source]:
    """Return the usual file and the last run's, or refuse if a run may have other settings."""
    project, last = results.parent, Source.of_last_run(results)
    doubts = list(_doubts(project))
    if last and last.sections is not None:
        doubts.append("the last run took its configuration from the Snakefile")
    if doubts:
        raise InputError(f"cannot tell which points are in use: {doubts[0]}. {NAME_THE_FILES}")
    return [Source(project / DEFAULT_FILE), *([Source(last.file), last] if last else [])]


def configuration_files(results: Path) -> Iterator[Path]:
    """Yield the project's files with studies, outside results, environments and hidden folders."""
    for folder, subfolders, names in os.walk(results.parent):
        subfolders[:] = sorted(sub for sub in subfolders if _may_search(Path(folder, sub), results))
        yield from filter(_has_studies, (Path(folder, name) for name in sorted(names)))


def _may_search(folder: Path, results: Path) -> bool:
    is_environment = any(os.access(folder / one, os.F_OK) for one in ("pyvenv.cfg", "conda-meta"))
    return not (is_environment or folder.name.startswith(".") or folder == results)


def _has_studies(file: Path) -> bool:
    """Tell our configurations, even faulty ones, from the files of other programs."""
    may_be_ours = file.suffix.lower() in (".yaml", ".yml", ".json") and file.is_file()
    if not may_be_ours or file.stat().st_size > MAX_CONFIG_BYTES:
        return False
    text = file.read_text("utf-8-sig", "ignore").replace("\0", "")  # It may be UTF-16.
    keys = set(re.findall(r"""\b(\w+)["']?\s*:""", text))
    try:
        content = read_document(file).content if "studies" in keys else None
    except InputError:
        return bool(keys & _OUR_KEYS and re.search(r'(?m)^(studies|[{ ]*"studies")\s*:', text))
    studies = content.get("studies") if isinstance(content, dict) else None
    entries = [*studies.values()] if isinstance(studies, dict) else []
    return any(keys & _OUR_KEYS or not study for study in entries)  # A study may set no key.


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
