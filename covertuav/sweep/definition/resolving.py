"""From a configuration to scenarios, schemes and studies, checking all that spans sections."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from covertuav.config.file import ConfigFile, overlay
from covertuav.config.own import OwnMetric
from covertuav.config.parameters import Parameters
from covertuav.config.scheme_keys import setting_key
from covertuav.config.signatures import check_function
from covertuav.config.studies import Solvers
from covertuav.config.validation import check_known
from covertuav.layouts import PAPER_USERS, Layout, read_layout
from covertuav.problem.scenario import Scenario
from covertuav.schemes.choice import SchemeChoice, choose_built_in, choose_own
from covertuav.schemes.registry import BUILT_IN
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_POINTS
from covertuav.support.paths import user_path
from covertuav.support.user_code import fingerprint_files, read_source
from covertuav.sweep.definition.ablations import as_coordinate, completed_setting, needs_json
from covertuav.sweep.definition.cases import Cases, read_cases
from covertuav.sweep.definition.option_values import warn_of_misleading_text
from covertuav.sweep.definition.study import Study
from covertuav.sweep.definition.study_checks import check_cells, warn_of_idle_keys

#: Folders under `results` that are not studies.
RESERVED_NAMES = ("store", "logs", "figures")


def resolve_scenario(config: ConfigFile) -> Scenario:
    """Return the scenario of the file's `scenario` section."""
    parameters = config.sections.scenario
    with config.errors_at("scenario", "layout"):
        check_known("layout", parameters.layout, _layout_names(config))
    layout = _layout(config, parameters.layout)
    with config.errors_at("scenario"):
        return layout.scenario(parameters, config.sections.aircraft)


def resolve_scheme(config: ConfigFile, name: str, solvers: Solvers | None = None) -> SchemeChoice:
    """Return a built-in scheme or an entry under `schemes`."""
    own = config.sections.schemes
    check_known("scheme", name, [*BUILT_IN, *own])
    if name not in own:
        with config.errors_at("solvers", name):
            return choose_built_in(name, solvers or config.sections.solvers)
    warn_of_misleading_text(config, ("schemes", name, "options"), own[name].options)
    with config.errors_at("schemes", name):
        if name in BUILT_IN:
            raise InputError("this is the name of a built-in scheme; choose another")
        return choose_own(name, own[name], config.path.parent)


def resolve_studies(config: ConfigFile) -> dict[str, Study]:
    """Return every study, after checking every layout and own scheme. This expands no grid."""
    layouts = {name: _layout(config, name) for name in _layout_names(config)}
    own = {name: resolve_scheme(config, name) for name in config.sections.schemes}
    metrics = {name: _metric(config, name) for name in config.sections.metrics}
    taken = dict.fromkeys(RESERVED_NAMES, "a folder of the workflow's own")
    studies, points = {}, 0
    for name in config.sections.studies:
        with config.errors_at("studies", name):
            # Some file systems ignore case.
            if name.lower() in taken:
                raise InputError(f"this name collides with {taken[name.lower()]}; choose another")
        taken[name.lower()] = f"the study {name!r}"
        studies[name] = _study(config, name, layouts, own, metrics, MAX_POINTS - points)
        points += studies[name].size
    return studies


def files_read_for(config: ConfigFile, study: Study) -> list[Path]:
    """Return the user's files that a study was resolved from, apart from the configuration."""
    sources = [config.sections.layouts.get(name) for name in study.layouts]
    cases = config.sections.studies[study.name].cases
    tables = [getattr(source, "file", None) for source in (*sources, cases)]
    files = [config.path.parent / user_path(table) for table in tables if table]
    files += [file for scheme in study.schemes for file in scheme.files]
    files += [file for metric in study.metrics.values() for file in metric.files]
    return list(dict.fromkeys(files))


def _metric(config: ConfigFile, name: str) -> OwnMetric:
    metrics = config.sections.metrics
    own = metrics[name].relative_to(config.path.parent)
    warn_of_misleading_text(config, ("metrics", name, "options"), own.options)
    with config.errors_at("metrics", name):
        check_function(own, own.options)
        others = (one.numbers(other) for other, one in metrics.items() if other != name)
        if own.better and (taken := own.numbers(name).keys() & set().union(*others)):
            raise InputError(
                f"with `better` it needs the name {min(taken)}, which another metric has"
            )
        for file in own.files:
            read_source(file)
    return own


def _study(
    config: ConfigFile,
    name: str,
    layouts: dict[str, Layout],
    own: dict[str, SchemeChoice],
    metrics: dict[str, OwnMetric],
    room: int,
) -> Study:
    section, forced = config.sections.studies[name], config.overrides
    base = overlay(config.sections.scenario, section.scenario, forced.scenario)
    axes: dict[str, tuple[Any, ...]] = {
        key: (getattr(base, key),) if key in forced.scenario.model_fields_set else values
        for key, values in section.axes.items()
    }
    cases = read_cases(config, name)
    schemes = tuple(dict.fromkeys(section.schemes))
    with config.errors_at("studies", name):
        size = len(schemes) * max(len(cases.labels), 1) * math.prod(map(len, axes.values()))
        if size > room:
            raise InputError(
                f"its {size:,} points take the configuration past the {MAX_POINTS:,} allowed"
            )
        if both := [key for key in axes if key in cases.columns]:
            raise InputError(f"{both[0]} is both in `cases` and in `sweep`; keep it in one")
        solvers = overlay(config.sections.solvers, section.solvers, forced.solvers)
    with config.errors_at("studies", name, "schemes"):
        for scheme in schemes:
            check_known("scheme", scheme, [*BUILT_IN, *config.sections.schemes])
    if section.baseline is not None:
        with config.errors_at("studies", name, "baseline"):
            check_known("scheme in this study called", section.baseline, schemes)
    choices = tuple(
        own.get(scheme) or resolve_scheme(config, scheme, solvers) for scheme in schemes
    )
    columns = _completed(cases, base, forced.scenario.model_fields_set)
    json_keys = []
    for part, varied in ("cases", columns), ("sweep", axes):
        for key in filter(setting_key, varied):
            with config.errors_at("studies", name, part, key):
                is_forced = key in config.forced_keys
                values = completed_setting(key, varied[key], choices, metrics, is_forced)
            if varied is axes:
                warn_of_misleading_text(config, ("studies", name, part, key), values)
            if needs_json(values):
                json_keys.append(key)
            held = as_coordinate(values)
            varied[key] = held if varied is columns else tuple(dict.fromkeys(held))
    used = _used_layouts(config, name, columns.get("layout") or axes.get("layout"), base, cases)
    if "n_users" in columns:
        columns["n_users"] = _completed_users(columns, used, layouts, cases)
    study = Study(
        name=name,
        base=base,
        case_labels=tuple(cases.labels),
        cases=columns,
        axes=axes,
        layouts={layout: layouts[layout] for layout in used},
        schemes=choices,
        baseline=section.baseline,
        bound=section.bound,
        simulate=section.simulate,
        aircraft=config.sections.aircraft,
        json_keys=tuple(json_keys),
        metrics=metrics,
        metric_versions={name: fingerprint_files(one.files) for name, one in metrics.items()},
        folder=config.path.parent if metrics else Path(),
    )
    check_cells(study, config, cases)
    warn_of_idle_keys(study, config)
    return study


def _completed(cases: Cases, base: Parameters, forced: set[str]) -> dict[str, tuple[Any, ...]]:
    """Give a case the study's value where it has none, and where the command line sets one."""
    defaults = dict(base) | {"n_users": None, "flight_epsilon": 1.0}
    return {
        key: tuple(defaults.get(key, ...) if one is ... or key in forced else one for one in own)
        for key, own in cases.columns.items()
    }


def _used_layouts(
    config: ConfigFile, study: str, varied: Sequence[Any] | None, base: Parameters, cases: Cases
) -> list[str]:
    """Return the names of a study's layouts, and refuse an unknown one where it is written."""
    section, used = config.sections.studies[study], list(dict.fromkeys(varied or [base.layout]))
    for layout in used:
        if layout in (by_case := cases.columns.get("layout", [])):
            located = cases.errors_at(by_case.index(layout))
        elif "layout" in {*section.axes, *section.scenario.model_fields_set}:
            located = config.errors_at("studies", study)
        else:
            located = config.errors_at("scenario", "layout")
        with located:
            check_known("layout", layout, _layout_names(config))
    return used


def _completed_users(
    columns: dict[str, tuple[Any, ...]], used: list[str], layouts: dict[str, Layout], cases: Cases
) -> tuple[int, ...]:
    """Give a case without `n_users` the number that its layout has."""
    counts = columns["n_users"]
    if "layout" not in columns and len(used) > 1 and None in counts:
        with cases.errors_at(counts.index(None)):
            raise InputError("with `layout` swept, either all cases set n_users or none")
    names = columns.get("layout") or used[:1] * len(counts)
    return tuple(count or layouts[name].n_users for count, name in zip(counts, names, strict=True))


def _layout_names(config: ConfigFile) -> list[str]:
    return list(dict.fromkeys(["paper", *config.sections.layouts]))


def _layout(config: ConfigFile, name: str) -> Layout:
    if name not in config.sections.layouts:
        return Layout(users=PAPER_USERS.tolist())
    with config.errors_at("layouts", name):
        return read_layout(config.sections.layouts[name], config.path.parent)
