"""What a run of Snakemake asks for: one configuration, its overrides, and some of its studies.

The file and the words after `--config` are read afresh. Snakemake's own reading accepts repeated
keys, merges files, takes `2024_01` for a number, and takes every value within braces for text.
"""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from covertuav.config.document import Document, parse_names
from covertuav.config.file import ConfigFile, Configuration, config_in, load_config, parse_overrides
from covertuav.pipeline.internals import Internals, config_words_of_profile
from covertuav.support.errors import InputError
from covertuav.sweep.project import Project

_DEFAULT_FILE = Path("config.yaml")


@dataclass(frozen=True)
class Request:
    """A configuration, and the part of it that is to be run now.

    Attributes:
        folder: The working directory when it was read.
        files_considered: The files that it was chosen from.
    """

    file: Path
    whole: Project
    chosen: Project
    folder: Path
    files_considered: list[Path]


def read_request(snakemake: Internals, config: Mapping[str, Any], basedir: Path) -> Request:
    """Return the request, given the Snakefile's `config` and the folder that it is in."""
    if _is_set_in_snakefile(snakemake, config):
        file, studies = _from_mapping(config)
    else:
        file, studies = _from_file(_chosen_file(snakemake, basedir), _words(snakemake))
    whole = Project.of(file)
    if whole.style.rc:
        from covertuav.figures.style import check_rc  # Imports Matplotlib, which is slow.

        with file.errors_at("style", "rc"):
            check_rc(whole.style.rc)
    chosen = whole.limited_to(studies) if studies else whole
    considered = [*snakemake.files_so_far(), _DEFAULT_FILE]
    return Request(file.path, whole, chosen, Path.cwd(), considered)


def is_ours(file: Path) -> bool:
    """Tell whether a `configfile:` has one of our sections. Others are for the user's own rules."""
    return bool(_our_sections(_as_snakemake_reads(file)))


def is_given(*flags: str) -> bool:
    """Tell whether one of Snakemake's flags is on the command line."""
    return _times_given(*flags) > 0


def _is_set_in_snakefile(snakemake: Internals, config: Mapping[str, Any]) -> bool:
    """Tell whether `config` has sections that no file or word gave, as a module's `config:` may."""
    if not (sections := _our_sections(config)):
        return False
    given: dict[str, Any] = {}
    for layer in *map(_as_snakemake_reads, snakemake.files_so_far()), snakemake.given_config():
        update_config(given, layer)
    return sections != _our_sections(given)


def _from_mapping(config: Mapping[str, Any]) -> tuple[ConfigFile, list[str]]:
    sections = _our_sections(config)
    overrides = {key: value for key, value in config.items() if key not in sections}
    studies = parse_names(str(overrides.pop("study")), "study") if "study" in config else []
    document = Document("the Snakefile's `config`", sections)
    return config_in(document, Path("config"), overrides), studies


def _from_file(file: Path, words: list[str]) -> tuple[ConfigFile, list[str]]:
    overrides, studies = [], []
    for word in words:
        if word.startswith("study="):
            studies += parse_names(word.removeprefix("study="), "--config study")
        else:
            overrides.append(word)
    return load_config(file, parse_overrides(overrides, "--config")), studies


def _chosen_file(snakemake: Internals, basedir: Path) -> Path:
    """Return the file of `--configfile`, or else that of `configfile:`, or else the default."""
    files = snakemake.files_on_command_line()
    if len(files) > 1 or _times_given("--configfile", "--configfiles") > 1:
        raise InputError("give one file with --configfile; files are not merged")
    files = files or list(filter(is_ours, dict.fromkeys(snakemake.files_so_far())))
    if len(files) > 1:
        raise InputError(
            f"`configfile:` names both {files[0]} and {files[1]}; keep one, as files are not merged"
        )
    if files:
        return files[0]
    return (
        _DEFAULT_FILE if _DEFAULT_FILE.exists() else Path(os.path.relpath(basedir / _DEFAULT_FILE))
    )


def _words(snakemake: Internals) -> list[str]:
    """Return the profile's `config`, and after it the words of `--config`, which so win."""
    words = snakemake.config_words()
    if _times_given("--config", "-C") > 1:
        raise InputError("Snakemake heeds only the last --config; put every key=value after one")
    if not is_given("--config", "-C"):
        return words
    kept = config_words_of_profile()
    if any(word.startswith("study=") for word in words):
        kept = [word for word in kept if not word.startswith("study=")]
    if kept:
        print(f"Adding --config to the profile's config: {' '.join(kept)}", file=sys.stderr)
    return kept + words


def _our_sections(config: Mapping[str, Any]) -> dict[str, Any]:
    return {key: config[key] for key in Configuration.model_fields if key in config}


def _as_snakemake_reads(file: Path) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load(file.read_bytes()) or {})
    except yaml.YAMLError:  # JSON that is no YAML
        return {}


def _times_given(*flags: str) -> int:
    return sum(word.partition("=")[0] in flags for word in sys.argv)
