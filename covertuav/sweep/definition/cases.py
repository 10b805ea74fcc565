"""A study's cases, from a list in the configuration or from a table."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from covertuav.config.cases import MAX_CASES, STUDY_KEYS, Case, CaseTable
from covertuav.config.document import Document
from covertuav.config.file import ConfigFile
from covertuav.config.scheme_keys import setting_key
from covertuav.config.section import Section
from covertuav.config.validation import choices, validate
from covertuav.support.errors import InputError
from covertuav.support.paths import user_path
from covertuav.sweep.definition.option_values import option_column, warn_of_misleading_text
from covertuav.tables import HIDDEN, Table, parse_table, read_contents
from covertuav.tables.spelling import letters, one_line, parse_number, shown

#: The key for each heading. A summary's own table has the names under `case`.
_KEYS = {letters(key): key for key in Case.model_fields} | {"case": "name"}
_NUMERIC = [key for key in STUDY_KEYS if Case.model_fields[key].annotation in (int, float)]
_SWITCHES = [key for key in STUDY_KEYS if Case.model_fields[key].annotation is bool]
# pandas gives this heading to row labels that it has read back from a file.
_NO_HEADING = re.compile(r"(Unnamed: [\d.]+)?")
_ON_OFF: dict[float | None, bool] = {1: True, 0: False}


class Cases(NamedTuple):
    """The cases of a study, as written.

    Attributes:
        columns: For each key that some case sets, each case's value, or `...` where it sets none.
        labels: Each case's name, or its number.
        origin: Says where the case with a given index is written.
    """

    columns: dict[str, list[Any]]
    labels: Sequence[str | int]
    origin: Callable[[int], str]

    @contextmanager
    def errors_at(self, case: int) -> Iterator[None]:
        """Put a case's file and line in front of any `InputError` raised within."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin(case)}: {error}") from None


def read_cases(config: ConfigFile, study: str) -> Cases:
    """Return a study's cases, of which there may be none."""
    source, key = config.sections.studies[study].cases or (), ("studies", study, "cases")
    if isinstance(source, CaseTable):
        with config.errors_at(*key):
            table = _table(source, config.path.parent / user_path(source.file))
            columns = _columns(table, source)
        count, origin = len(table.rows), lambda case: f"{table.path}, line {table.rows[case].line}"
    else:
        given = [case.model_dump(exclude_unset=True) for case in source]
        keys = dict.fromkeys(one for case in given for one in case)
        columns = {one: [case.get(one, ...) for case in given] for one in keys}
        for one in filter(setting_key, columns):
            warn_of_misleading_text(config, key, columns[one])
        count, origin = len(given), lambda case: config.document.place((*key, case))
    labels = _labels(columns["name"], origin) if "name" in columns else range(count)
    in_order = [*STUDY_KEYS, *filter(setting_key, columns)]
    return Cases({one: columns[one] for one in in_order if one in columns}, labels, origin)


def _labels(names: list[Any], origin: Callable[[int], str]) -> list[str] | list[int]:
    """Return the names, as numbers if they all are whole numbers."""
    first_with: dict[str, int] = {}
    for case, name in enumerate(names):
        if not (label := one_line(name if isinstance(name, str) else "")):
            raise InputError(f"{origin(case)}: this case has no name; name all cases or none")
        if first_with.setdefault(label, case) != case:
            raise InputError(
                f"{origin(case)}: the name {label!r} is repeated from {origin(first_with[label])}"
            )
    whole = all(one.isdecimal() and len(one) < 10 and str(int(one)) == one for one in first_with)
    return list(map(int, first_with)) if whole else list(first_with)


def _table(source: CaseTable, path: Path) -> Table:
    contents = read_contents(path, source.encoding)
    unfit = "encoding" if isinstance(contents, bytes) else "sheet"
    if getattr(source, unfit) is not None:
        raise InputError(f"{path}: `{unfit}` does not apply to this kind of file")
    skip = source.ignores(HIDDEN)
    return parse_table(
        contents, path, _is_header, MAX_CASES, source.sheet, least_numbers=0, skip_hidden=skip
    )


def _is_header(cells: Sequence[str]) -> bool:
    """Say whether a row names a scenario key and holds no value.

    A case may well be called `altitude_m`, but then its row also holds a number or a switch.
    """
    spelled = [letters(cell) for cell in cells]
    has_value = any(cell[:1].isdigit() or cell in ("true", "false") for cell in spelled)
    return not has_value and any(_key_of(cell) not in (None, "name") for cell in cells)


def _key_of(heading: str) -> str | None:
    return heading if setting_key(heading) else _KEYS.get(letters(heading))


def _columns(table: Table, source: CaseTable) -> dict[str, list[Any]]:
    """Return the validated values of each key."""
    found = _keys(table, source)
    for column in found.values():
        if "" in (cells := table.column(column)):
            raise table.error(table.rows[cells.index("")], "needs a value", column)
    columns: dict[str, list[Any]] = {
        key: [row.texts[column] for row in table.rows]
        for key, column in found.items()
        if key not in _NUMERIC
    }
    for key in found.keys() & _SWITCHES:
        # A sampler writes its switches as it does all numbers, such as 1.0e+00.
        columns[key] = [_ON_OFF.get(parse_number(text, "."), text) for text in columns[key]]
    if numeric := [key for key in found if key in _NUMERIC]:
        numbers = table.numbers([found[key] for key in numeric], source.decimal)
        columns.update(zip(numeric, numbers.T.tolist(), strict=True))
    return {
        key: option_column(table, found[key], source.decimal)
        if setting_key(key)
        else _validated(key, values, table)
        for key, values in columns.items()
    }


def _keys(table: Table, source: CaseTable) -> dict[str, int]:
    """Return the column of each key, and refuse a column that would be lost."""
    if table.header is None:
        raise table.error(table.top, _why_no_header(table.top.texts))
    found: dict[str, int] = {}
    for column, heading in enumerate(table.headings):
        if source.ignores(heading) or source.ignores(column + 1) or _is_padding(table, column):
            continue
        if (key := _key_of(heading)) is None:
            raise table.error(
                table.header,
                f"column {column + 1}, {heading!r}, is no scenario key; rename it, or list it "
                f"under `ignore`. {choices(heading, [*STUDY_KEYS, 'name'])}",
            )
        if found.setdefault(key, column) != column:
            raise table.error(table.header, f"two columns give {key}; keep one")
    return found


def _why_no_header(cells: Sequence[str]) -> str:
    """Explain why a row is no header. A sampler's log has headings that only contain a key."""
    for heading in re.findall(r"[\w./:-]+", " ".join(cells)):
        if keys := [key for key in STUDY_KEYS if letters(key) in letters(heading)]:
            return (
                f"{heading!r} is no scenario key. Did you mean {keys[0]!r}? Head each column with "
                "its key, and list any others under `ignore`"
            )
    likely = choices(cells[0], STUDY_KEYS)
    return f"{shown(cells)} is no header; head each column with its key. {likely}"


def _is_padding(table: Table, column: int) -> bool:
    """Say whether a column has no heading, and is empty or holds the labels that start each row."""
    unheaded = [bool(_NO_HEADING.fullmatch(heading)) for heading in table.headings]
    is_empty = set(table.column(column)) == {""}
    return all(unheaded[: column + 1]) or (
        unheaded[column] and (is_empty or table.counts_rows(column))
    )


def _validated(key: str, values: list[Any], table: Table) -> list[Any]:
    """Validate a whole column at once, which is many times quicker than case by case."""
    kind: Any = Case.model_fields[key].rebuild_annotation()
    try:
        return TypeAdapter(list[kind], config=Section.model_config).validate_python(values)
    except ValidationError as failure:
        case = int(failure.errors()[0]["loc"][0])
        # The same check on that one case gives the configuration's own wording.
        validate(Case, Document(f"{table.path}, line {table.rows[case].line}", {key: values[case]}))
        raise
