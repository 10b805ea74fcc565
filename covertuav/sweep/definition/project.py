"""Everything that a configuration asks the workflow for, checked as a whole."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from covertuav.config.cases import KEYS
from covertuav.config.figures import FigureSection, Statements, Style
from covertuav.config.file import ConfigFile
from covertuav.config.studies import Batching
from covertuav.config.validation import check_known
from covertuav.schemes.registry import BUILT_IN
from covertuav.support.errors import InputError
from covertuav.sweep.definition.figure_checks import check_figure
from covertuav.sweep.definition.resolving import files_read_for, resolve_studies
from covertuav.sweep.definition.study import Study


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
        forced = config.forced_keys
        figures = {}
        for name, figure in sections.figures.items():
            where = {key: values for key, values in figure.where.items() if key not in forced}
            figures[name] = figure.model_copy(update={"where": where})
            with config.errors_at("figures", name):
                check_figure(figures[name], [_study(each, studies) for each in figure.studies])
        for group, name in sections.statements or ():
            with config.errors_at("statements", group):
                _study(name, studies)
        files = {name: files_read_for(config, study) for name, study in studies.items()}
        style = _style(config, studies.values())
        return cls(studies, figures, sections.statements, style, sections.batching, files)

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


def _style(config: ConfigFile, studies: Collection[Study]) -> Style:
    """Return the style with every scheme in its order, so that all figures agree on their looks."""
    sections = config.sections
    style, schemes = sections.style, [*BUILT_IN, *sections.schemes]
    varied = [key for study in studies for key in (*study.axes, *study.cases)]
    for key, kind, known in [
        ("scheme_names", "scheme", schemes),
        ("scheme_order", "scheme", schemes),
        ("layout_names", "layout", ["paper", *sections.layouts]),
        ("key_names", "key", list(dict.fromkeys([*varied, *KEYS, *sorted(config.forced_keys)]))),
    ]:
        with config.errors_at("style", key):
            for name in getattr(style, key):
                check_known(kind, name, known)
    used = (scheme.name for study in studies for scheme in study.schemes)
    order = tuple(dict.fromkeys([*style.scheme_order, *used]))
    return style.model_copy(update={"scheme_order": order})
