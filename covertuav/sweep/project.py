"""Everything that a configuration asks the workflow for, checked as a whole."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from covertuav.config.figures import SUMMARY_KINDS, FigureSection, Statements, Style
from covertuav.config.file import ConfigFile
from covertuav.config.studies import Batching
from covertuav.config.validation import check_known, choices
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_FIGURE_POINTS
from covertuav.sweep.resolving import files_read_for, resolve_studies
from covertuav.sweep.study import Study


@dataclass(frozen=True)
class Project:
    """Studies, and what is drawn from them.

    Attributes:
        files: For each study, the tables and schemes that it was read from.
    """

    studies: dict[str, Study] = field(default_factory=dict)
    figures: dict[str, FigureSection] = field(default_factory=dict)
    statements: Statements | None = None
    style: Style = field(default_factory=Style)
    batching: Batching = field(default_factory=Batching)
    files: dict[str, list[Path]] = field(default_factory=dict)

    @classmethod
    def of(cls, config: ConfigFile) -> Self:
        """Resolve a configuration, or raise `InputError` for the first thing that cannot work."""
        sections = config.sections
        studies = resolve_studies(config)
        if not studies:
            raise InputError(
                f"{config.path} has no `studies`; add one, or run its scenario with covertuav solve"
            )
        # A key that the command line has fixed leaves nothing to filter by.
        forced = config.overrides.scenario.model_fields_set
        figures = {}
        for name, figure in sections.figures.items():
            where = {key: values for key, values in figure.where.items() if key not in forced}
            figures[name] = figure.model_copy(update={"where": where})
            with config.errors_at("figures", name):
                _check_figure(figures[name], [_study(each, studies) for each in figure.studies])
        for group, name in sections.statements or ():
            with config.errors_at("statements", group):
                _study(name, studies)
        files = {name: files_read_for(config, study) for name, study in studies.items()}
        return cls(studies, figures, sections.statements, sections.style, sections.batching, files)

    def limited_to(self, names: Iterable[str]) -> Self:
        """Return only these studies, and what can be drawn from them alone."""
        studies = {name: _study(name, self.studies) for name in names}
        figures = {
            name: figure
            for name, figure in self.figures.items()
            if studies.keys() >= set(figure.studies)
        }
        testable = all(name in studies for _, name in self.statements or ())
        statements = self.statements if testable else None
        return replace(self, studies=studies, figures=figures, statements=statements)


def _study(name: str, studies: Mapping[str, Study]) -> Study:
    check_known("study", name, studies)
    return studies[name]


def _check_figure(figure: FigureSection, studies: list[Study]) -> None:
    points = sum(_count_points(figure, study) for study in studies)
    if figure.kind in SUMMARY_KINDS and len(studies) > 1:
        raise InputError(f"a figure of kind {figure.kind} is drawn from one study")
    if figure.kind not in SUMMARY_KINDS and points > MAX_FIGURE_POINTS:
        raise InputError(
            f"this would draw {points:,} plans, and {MAX_FIGURE_POINTS} are allowed; "
            "choose among them with `where`"
        )
    for study in studies:
        if figure.kind == "simulation" and study.simulate is None:
            raise InputError(f"the study {study.name!r} needs `simulate: true`")
        if figure.kind == "whole_flight" and "epsilon" not in study.axes:
            raise InputError(f"the study {study.name!r} needs `epsilon` under `sweep`")


def _count_points(figure: FigureSection, study: Study) -> int:
    """Return the number of cells that `where` keeps. A key of the cases chooses among those."""
    varied = study.coordinates | study.cases
    kept = {dimension: set(range(len(axis))) for dimension, axis in study.coordinates.items()}
    for key, wanted in figure.where.items():
        if key not in varied:
            hint = choices(key, varied)
            raise InputError(f"the study {study.name!r} does not sweep {key!r}. {hint}")
        if unknown := [value for value in wanted if value not in varied[key]]:
            hint = choices(str(unknown[0]), map(str, list(dict.fromkeys(varied[key]))[:20]))
            raise InputError(f"the study {study.name!r} has no {key} = {unknown[0]}. {hint}")
        matching = {at for at, value in enumerate(varied[key]) if value in wanted}
        kept["case" if key in study.cases else key] &= matching
    if not all(kept.values()):
        raise InputError(f"no case of the study {study.name!r} has all the values under `where`")
    return math.prod(map(len, kept.values()))
