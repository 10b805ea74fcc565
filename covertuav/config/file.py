"""The whole configuration file, with overrides from the command line."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator

from covertuav.config.aircraft import Aircraft
from covertuav.config.document import Document, parse_document, read_document
from covertuav.config.figures import FigureSection, Statements, Style
from covertuav.config.layouts import LayoutSource
from covertuav.config.own import MetricName, OwnMetric, OwnScheme
from covertuav.config.parameters import Parameters
from covertuav.config.section import Name, Section
from covertuav.config.studies import Batching, Solvers, StudySection
from covertuav.config.validation import validate
from covertuav.support.errors import InputError

COMMAND_LINE = "the command line"

_Entry = TypeVar("_Entry")
_MayBeEmpty = Annotated[_Entry, BeforeValidator(lambda entries: {} if entries is None else entries)]


class Configuration(Section):
    """A covertuav configuration. Every section is optional."""

    scenario: Parameters = Parameters()
    """The scenario of a single solve, and the base of every study."""
    layouts: _MayBeEmpty[dict[str, LayoutSource]] = {}  # noqa: RUF012
    """Named sites: users, and any outside wardens and end points."""
    aircraft: Aircraft = Aircraft()
    """Constants of the flight energy, which is reported and never constrains a plan."""
    solvers: Solvers = Solvers()
    """Settings of the built-in schemes."""
    schemes: _MayBeEmpty[dict[Name, OwnScheme]] = {}  # noqa: RUF012
    """Schemes of your own, by name."""
    metrics: _MayBeEmpty[dict[MetricName, OwnMetric]] = {}  # noqa: RUF012
    """Numbers of your own, by name. Every summary gets them."""
    studies: _MayBeEmpty[dict[Name, StudySection]] = {}  # noqa: RUF012
    """Sweeps, by name. Each gets a folder under `results`."""
    batching: Batching = Batching()
    """How points are packed into jobs."""
    figures: _MayBeEmpty[dict[Name, FigureSection]] = {}  # noqa: RUF012
    """Figures beyond the one that every study gets, by name."""
    style: Style = Style()
    """The look of all figures."""
    statements: Statements | None = None
    """Test the paper's statements on these studies."""


@dataclass(frozen=True)
class ConfigFile:
    """A validated configuration, and where it came from.

    Attributes:
        sections: The file's content, with the overrides applied.
        overrides: What the command line set. It also wins over each study's own values.
        forced_keys: The keys that the command line set, as `sweep` and `cases` would name them.
    """

    path: Path
    sections: Configuration
    overrides: Configuration
    document: Document
    forced_keys: frozenset[str]

    @contextmanager
    def errors_at(self, *key: str | int) -> Iterator[None]:
        """Put the file, line and key in front of any `InputError` raised within."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.document.place(key)}: {error}") from None


def written_labels(sections: Configuration) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield each label that was written for figures, and so may hold math text, after its key."""
    for key in "scheme_names", "layout_names", "key_names":
        names = getattr(sections.style, key)
        yield from ((("style", key, name), label) for name, label in names.items())
    for name, metric in sections.metrics.items():
        yield from ((("metrics", name, key), getattr(metric, key)) for key in ("label", "units"))
    for name, figure in sections.figures.items():
        for axis in "xyz":
            if label := figure.axis(axis).label:
                yield ("figures", name, f"{axis}_label"), label


SectionT = TypeVar("SectionT", bound=Section)


def overlay(base: SectionT, *layers: SectionT) -> SectionT:
    """Return `base` with the keys that each layer sets explicitly; later layers win."""
    content = base.model_dump(exclude_unset=True)
    for layer in layers:
        content = _merged(content, layer.model_dump(exclude_unset=True))
    return validate(type(base), Document("the combined settings", content))


def load_config(path: Path, overrides: Mapping[str, Any] | None = None) -> ConfigFile:
    """Read and validate a configuration file."""
    return config_in(read_document(path), path, overrides)


def config_in(document: Document, path: Path, overrides: Mapping[str, Any] | None) -> ConfigFile:
    """Validate a configuration, whose own paths are relative to the folder of `path`.

    Each override is a scenario key, a dotted path such as `solvers.fast.effort`, or a section.
    """
    sections = validate(Configuration, document)
    if nested := merged_overrides(overrides or {}):
        combined = _merged(document.content or {}, nested)
        sections = validate(Configuration, Document(COMMAND_LINE, combined))
    everywhere = {name: nested[name] for name in ("scenario", "solvers") if name in nested}
    forced = validate(Configuration, Document(COMMAND_LINE, everywhere))
    keys = (key.removeprefix("scenario.") for key in _dotted_keys(nested))
    return ConfigFile(path, sections, forced, document, frozenset(keys))


def merged_overrides(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Return overrides as the part of a configuration file that they stand for. Later ones win."""
    nested: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            nested = _merged(nested, _nested(key, value))
    return nested


def parse_overrides(assignments: list[str], flag: str = "--set") -> dict[str, Any]:
    """Turn the `key=value` words of `flag` into overrides, reading each value as the file would."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = map(str.strip, assignment.partition("="))
        if not (equals and key):
            raise InputError(f"{flag} {assignment!r}: write key=value, such as epsilon=0.1")
        value = parse_document(text, f"{flag} {key}").content
        overrides = _merged(overrides, _nested(key, value))
    return overrides


def _nested(key: str, value: Any) -> Any:
    """Return an override as the part of a configuration file that it stands for."""
    steps = key.split(".")
    if len(steps) == 1 and key not in Configuration.model_fields:
        steps.insert(0, "scenario")
    for step in reversed(steps):
        value = {step: value}
    return value


def _dotted_keys(nested: Any, prefix: str = "") -> Iterator[str]:
    for key, value in nested.items() if isinstance(nested, Mapping) else ():
        yield f"{prefix}{key}"
        yield from _dotted_keys(value, f"{prefix}{key}.")


def _merged(base: Any, layer: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(layer, Mapping)):
        return layer
    return {**base, **{key: _merged(base.get(key), value) for key, value in layer.items()}}
