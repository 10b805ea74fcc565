"""From a configuration to scenarios, schemes and studies, checking all that spans sections."""

import logging
import math
from collections.abc import Iterable
from itertools import product

from covertuav.config.file import ConfigFile, overlay
from covertuav.config.parameters import count_slots
from covertuav.config.studies import Solvers
from covertuav.config.validation import choices
from covertuav.layouts import PAPER_USERS, Layout, read_layout
from covertuav.problem.scenario import Scenario, check_size
from covertuav.schemes.choice import SchemeChoice, choose_built_in, choose_own
from covertuav.schemes.registry import BUILT_IN
from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_POINTS
from covertuav.sweep.study import Study

logger = logging.getLogger(__name__)

#: Folders under `results` that are not studies.
RESERVED_NAMES = ("store", "logs", "figures")


def resolve_scenario(config: ConfigFile) -> Scenario:
    """Return the scenario of the file's `scenario` section."""
    parameters = config.sections.scenario
    with config.blame("scenario", "layout"):
        _check_names("layout", [parameters.layout], _layout_names(config))
    layout = _layout(config, parameters.layout)
    with config.blame("scenario"):
        return Scenario(parameters, layout.positions(parameters.seed), layout.names, layout.crs)


def resolve_scheme(config: ConfigFile, name: str, solvers: Solvers | None = None) -> SchemeChoice:
    """Return a built-in scheme or an entry under `schemes`."""
    own = config.sections.schemes
    _check_names("scheme", [name], [*BUILT_IN, *own])
    if name not in own:
        with config.blame("solvers", name):
            return choose_built_in(name, solvers or config.sections.solvers)
    with config.blame("schemes", name):
        if name in BUILT_IN:
            raise InputError("this is the name of a built-in scheme; choose another")
        return choose_own(name, own[name], config.path.parent)


def resolve_studies(config: ConfigFile) -> dict[str, Study]:
    """Return every study, after checking every layout and own scheme. This expands no grid."""
    layouts = {name: _layout(config, name) for name in _layout_names(config)}
    for name in config.sections.schemes:
        resolve_scheme(config, name)
    taken = dict.fromkeys(RESERVED_NAMES, "a folder of the workflow's own")
    studies, points = {}, 0
    for name in config.sections.studies:
        with config.blame("studies", name):
            # Some file systems ignore case.
            if name.lower() in taken:
                raise InputError(f"this name collides with {taken[name.lower()]}; choose another")
        taken[name.lower()] = f"the study {name!r}"
        studies[name] = _study(config, name, layouts, MAX_POINTS - points)
        points += studies[name].size
    return studies


def _study(config: ConfigFile, name: str, layouts: dict[str, Layout], room: int) -> Study:
    section, forced = config.sections.studies[name], config.overrides
    base = overlay(config.sections.scenario, section.scenario, forced.scenario)
    axes = {
        key: (getattr(base, key),) if key in forced.scenario.model_fields_set else values
        for key, values in section.axes.items()
    }
    schemes = tuple(dict.fromkeys(section.schemes))
    used = list(map(str, axes.get("layout", [base.layout])))
    with config.blame("studies", name):
        if (size := len(schemes) * math.prod(map(len, axes.values()))) > room:
            raise InputError(
                f"its {size:,} points take the configuration past the {MAX_POINTS:,} allowed"
            )
        solvers = overlay(config.sections.solvers, section.solvers, forced.solvers)
    inherited = "layout" not in {*axes, *section.scenario.model_fields_set}
    with config.blame(*(("scenario", "layout") if inherited else ("studies", name))):
        _check_names("layout", used, list(layouts))
    with config.blame("studies", name, "schemes"):
        _check_names("scheme", schemes, [*BUILT_IN, *config.sections.schemes])
    study = Study(
        name=name,
        base=base,
        axes=axes,
        layouts={layout: layouts[layout] for layout in used},
        schemes=tuple(resolve_scheme(config, scheme, solvers) for scheme in schemes),
        bound=section.bound,
        simulate=section.simulate,
    )
    with config.blame("studies", name):
        _check_dimensions(study)
    _warn_of_idle_keys(config, study)
    return study


def _warn_of_idle_keys(config: ConfigFile, study: Study) -> None:
    """Point out what a study sets or sweeps to no effect."""

    def warn(section: str, key: str, problem: str) -> None:
        place = config.document.place(("studies", study.name, section, key))
        logger.warning("%s %s", place, problem)

    for key in study.axes:
        if key in config.sections.studies[study.name].scenario.model_fields_set:
            warn("scenario", key, "is not used, since the study also sweeps it")
    if len(study.values("seed")) > 1 and not any(each.random for each in study.layouts.values()):
        warn("sweep", "seed", "changes nothing, since the layout is not random")


def _check_dimensions(study: Study) -> None:
    timings = product(study.values("period_s"), study.values("slot_s"))
    slots = max(count_slots(*timing) for timing in timings)
    users = max(layout.n_users for layout in study.layouts.values())
    check_size(users, slots)
    for scheme in study.schemes:
        scheme.check_size(users, slots)


def _layout_names(config: ConfigFile) -> list[str]:
    return list(dict.fromkeys(["paper", *config.sections.layouts]))


def _check_names(kind: str, names: Iterable[str], known: list[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"there is no {kind} {unknown[0]!r}. {choices(unknown[0], known)}")


def _layout(config: ConfigFile, name: str) -> Layout:
    if name not in config.sections.layouts:
        return Layout(users=PAPER_USERS.tolist())
    with config.blame("layouts", name):
        return read_layout(config.sections.layouts[name], config.path.parent)
