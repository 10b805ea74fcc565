"""Telling the user why points that the store once held are solved again."""

from collections import Counter
from collections.abc import Iterable, Iterator

from covertuav.schemes.revisions import HELPERS, OWN, REVISIONS
from covertuav.storage.store import Store
from covertuav.sweep.definition.study import Study


def why_solved_again(studies: Iterable[Study], points: Store) -> Iterator[str]:
    """Yield a sentence for each study and reason, on the points stored before a revision."""
    for study in studies if points.contents.entries else ():
        missing = {key: cell for cell, key in enumerate(study.point_keys) if key not in points}
        reasons = (reason for cell in missing.values() for reason in _reasons(study, cell, points))
        for reason, count in Counter(reasons).items():
            yield f"{count:,} stored point(s) of {study.name} are solved again, because {reason}."


def _reasons(study: Study, cell: int, points: Store) -> list[str]:
    """Return the reason for each revision made since a cell's newest point was stored."""
    scheme, features = study.scheme(cell), study.features(cell)
    name, lacking = OWN if scheme.own else scheme.name, []
    for count, revision in reversed(list(enumerate(REVISIONS))):
        if revision.scheme in (name, HELPERS) and revision.affects(features):
            lacking.append(revision.reason)
            if study.point_key(cell, revisions=count) in points:
                return list(dict.fromkeys(lacking))
    return []
