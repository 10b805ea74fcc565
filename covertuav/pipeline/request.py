"""What a run of Snakemake asks for: one configuration, its overrides, and some of its studies.

The file and the words after `--config` are read afresh. Snakemake's own reading accepts repeated
keys, merges files, takes `2024_01` for a number, and takes every value within braces for text.
"""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from covertuav.config.cases import STUDY_KEYS
from covertuav.config.document import parse_names
from covertuav.config.file import Configuration, merged_overrides, parse_overrides, written_labels
from covertuav.pipeline.flags import is_given, times_given
from covertuav.pipeline.internals import Internals, config_words_of_profile
from covertuav.pipeline.source import DEFAULT_FILE, Source
from covertuav.support.errors import InputError
from covertuav.sweep.definition.project import Project

_STUDY = "study"


@dataclass(frozen=True)
class Request:
    """A configuration, and the part of it that is to be run now.

    Attributes:
        folder: The working directory when it was read.
        files_considered: The files that it was chosen from.
    """

    source: Source
    whole: Project
    chosen: Project
    folder: Path
    files_considered: list[Path]


def read_request(snakemake: Internals, config: Mapping[str, Any], basedir: Path) -> Request:
    """Return the request, given the `config` that our rules see and the Snakefile's folder."""
    source, studies = _decide(snakemake, config, basedir)
    file = source.read()
    whole = Project.of(file)
    if whole.style.rc or any("$" in label for _, label in written_labels(file.sections)):
        from covertuav.figures.parts.style_checks import (
            check_style,  # Imports Matplotlib, which is slow.
        )

        check_style(file)
    chosen = whole.limited_to(studies) if studies else whole
    return Request(source, whole, chosen, Path.cwd(), [*snakemake.files_so_far(), DEFAULT_FILE])


def _decide(
    snakemake: Internals, config: Mapping[str, Any], basedir: Path
) -> tuple[Source, list[str]]:
    """Apply or refuse every setting, however it is given. Return them, and the studies to run.

    The sections come from one place: the Snakefile's code if that sets any, and else one file.
    Single keys override them: first the Snakefile's, then a profile's, and last the command line's.
    """
    given, words = merged_config(snakemake), _words(snakemake)
    sections = _sections(config)
    # A module's `config` may be the Snakefile's whole one, with keys that are meant for others.
    inherited = given if given.keys() <= config.keys() else {}
    keys = {
        key: value
        for key, value in config.items()
        if key not in sections and (key, value) not in inherited.items()
    }
    if sections in ({}, _sections(given), _sections(snakemake.given_config())):
        source, keys = Source(_chosen_file(snakemake, basedir)), our_settings(keys)
    else:
        _refuse_lost_files(snakemake, sections)
        source, words = Source(Path("config"), sections=sections), _words_for_us(words, config)

    in_snakefile = [str(keys.pop(_STUDY))] if _STUDY in keys else []
    typed = [word.partition("=")[2] for word in words if _key(word) == _STUDY]
    studies = [name for text in typed or in_snakefile for name in parse_names(text, _STUDY)]
    overrides = parse_overrides([word for word in words if _key(word) != _STUDY], "--config")
    return source.with_overrides(merged_overrides(keys, overrides)), studies


def merged_config(snakemake: Internals) -> dict[str, Any]:
    """Return what Snakemake makes of the files and words so far, without the Snakefile's code."""
    merged: dict[str, Any] = {}
    for layer in *map(_as_snakemake_reads, snakemake.files_so_far()), snakemake.given_config():
        update_config(merged, layer)
    return merged


def our_settings(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entries of a `config` that belong to covertuav."""
    return {key: value for key, value in config.items() if _is_our_key(key)}


def is_ours(file: Path) -> bool:
    """Tell whether a `configfile:` has one of our sections. Others are for the user's own rules."""
    return bool(_sections(_as_snakemake_reads(file)))


def _chosen_file(snakemake: Internals, basedir: Path) -> Path:
    """Return the file of `--configfile`, or else that of `configfile:`, or else the default."""
    files = snakemake.files_on_command_line()
    if len(files) > 1:
        raise InputError("give one file with --configfile; files are not merged")
    if files := files or _at_most_one(filter(is_ours, snakemake.files_so_far())):
        return files[0]
    return DEFAULT_FILE if DEFAULT_FILE.exists() else Path(os.path.relpath(basedir / DEFAULT_FILE))


def _at_most_one(ours: Iterable[Path]) -> list[Path]:
    files = list(dict.fromkeys(ours))
    if len(files) > 1:
        raise InputError(
            f"Snakemake has merged {files[0]} and {files[1]}, and files are not merged here; keep "
            "one. --configfile replaces a `configfile:` only if the Snakefile sets no section"
        )
    return files


def _refuse_lost_files(snakemake: Internals, sections: dict[str, Any]) -> None:
    """Refuse files that the Snakefile's own sections mix, or would silently replace."""
    merged, files = merged_config(snakemake), snakemake.files_so_far()
    _at_most_one(f for f in files if is_ours(f) or _feeds(_as_snakemake_reads(f), merged, sections))
    for file in snakemake.files_on_command_line():
        for key in our_settings(_as_snakemake_reads(file)):
            if not _holds(sections.get(key), snakemake.given_config()[key]):
                raise InputError(
                    f"`{key}` in {file} would be lost, since the Snakefile gives covertuav a "
                    "`config` of its own; put it where the Snakefile reads it, or use --config"
                )


def _feeds(content: Any, merged: Any, sections: dict[str, Any]) -> bool:
    """Tell whether a file has a key under which the merged `config` holds our sections."""
    if not (isinstance(content, Mapping) and isinstance(merged, Mapping)):
        return False
    parts = [(content[key], merged[key]) for key in content if isinstance(merged.get(key), Mapping)]
    return any(
        any(item in part.items() for item in sections.items()) or _feeds(own, part, sections)
        for own, part in parts
    )


def _holds(whole: Any, part: Any) -> bool:
    if isinstance(whole, Mapping) and isinstance(part, Mapping):
        return all(_holds(whole.get(key), value) for key, value in part.items())
    return bool(whole == part)


def _words(snakemake: Internals) -> list[str]:
    """Return the profile's `config`, followed by the `--config` words, which override it."""
    words = snakemake.config_words()
    if times_given("--configfile", "--configfiles") > 1:
        raise InputError("give one file with --configfile; files are not merged")
    if times_given("--config", "-C") > 1:
        raise InputError("Snakemake heeds only the last --config; put every key=value after one")
    if not is_given("--config", "-C"):
        return words
    kept = config_words_of_profile()
    if _STUDY in map(_key, words):
        kept = [word for word in kept if _key(word) != _STUDY]
    if kept:
        print(f"Adding --config to the profile's config: {' '.join(kept)}", file=sys.stderr)
    return kept + words


def _words_for_us(words: list[str], config: Mapping[str, Any]) -> list[str]:
    """Leave out and report the `--config` words meant for a Snakefile that imports ours."""
    ours = [word for word in words if _is_our_key(_key(word)) or _key(word) in config]
    if others := [_key(word) for word in words if word not in ours]:
        print(f"No key of covertuav, so left to the Snakefile: {' '.join(others)}", file=sys.stderr)
    return ours


def _key(word: str) -> str:
    return word.partition("=")[0].strip()


def _is_our_key(key: object) -> bool:
    return str(key).partition(".")[0] in (*Configuration.model_fields, *STUDY_KEYS, _STUDY)


def _sections(config: Mapping[str, Any]) -> dict[str, Any]:
    return {key: config[key] for key in Configuration.model_fields if key in config}


def _as_snakemake_reads(file: Path) -> dict[str, Any]:
    content = file.read_bytes()
    try:
        return dict(json.loads(content))
    except ValueError:
        return dict(yaml.safe_load(content) or {})
