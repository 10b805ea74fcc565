"""What a file says of its coordinate reference system, held against the setting `crs`."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.listing import DEGREES, Listing
from covertuav.layouts.projection import inverse_of, known_crs
from covertuav.support.arrays import Floats
from covertuav.support.errors import InputError, warn
from covertuav.tables import Table
from covertuav.tables.spelling import letters, shown

_CRS_HEADING = re.compile(
    r"(crs|srs|srid|epsg|wkid|projection|(coord(inate)?|ref(erence)?)+sys(tem)?)(code|id|name)?"
)
_EPSG = re.compile(r"EPSG\W{0,3}(\d{4,6})", re.IGNORECASE)
_UTM_ZONE = re.compile(
    r"(?:utm\W*)?(?:zone\W*)?0?([1-9]|[1-5]\d|60)(?:\.0)?\s*[a-z]?", re.IGNORECASE
)
#: Projections put their origin far from any site, and people put theirs near it.
_FAR_FROM_ORIGIN = 1e5
#: The same place is hundreds of km off in the next zone, and 10,000 km in the other hemisphere.
_ZONE_JUMP_M, _HEMISPHERE_JUMP_M = 5e4, 9e6
#: Today's datums, such as WGS 84, ETRS89 and NAD83, agree to within this distance.
_SAME_PLACE_M = 5
_ADVICE = (
    "set `crs`, such as `crs: EPSG:32632`, or `coordinates: m` if they are true metres. A "
    "projection may stretch a site: Web Mercator doubles it at 60° N"
)


def agreed_crs(setting: str | None, declared: str, pairs: Floats, path: Path) -> str:
    """Return the setting `crs` or else the file's own system, and refuse a contradiction."""
    # The setting is the remedy for a declared system that cannot place the pairs at all.
    if setting and declared and _gap_m(setting, declared, pairs) > _SAME_PLACE_M:
        raise InputError(
            f"{path} declares {declared}, which contradicts `crs: {setting[:100]}`; leave out "
            "`crs`, or correct the file"
        )
    return setting or declared


def _gap_m(ours: str, theirs: str, pairs: Floats) -> float:
    """Return the farthest that two systems put a pair apart, or NaN if a system cannot place it."""
    from pyproj import Geod  # slow to import

    try:
        a, b = (inverse_of(known_crs(one)).transform(*pairs.T.tolist()) for one in (ours, theirs))
    except InputError:
        return math.nan
    return max(Geod(ellps="WGS84").inv(a[0], a[1], b[0], b[1])[2], default=0)


def check_system(table: Table, listing: Listing, source: LayoutSource) -> None:
    """Refuse a table that mixes systems or contradicts `crs`, and warn of one that may need it."""
    if listing.coordinates in DEGREES and not listing.crs:
        return
    is_far = bool(abs(listing.pairs).min(axis=0).max() >= _FAR_FROM_ORIGIN)
    read = [at for at, text in enumerate(table.headings) if not source.ignores(text or at + 1)]
    zones = [at for at in read if _holds_zones(table, at, listing, is_far)]
    systems = [at for at in read if _names_systems(table, at)]
    for column in zones:
        _check_zones(table, column, listing)
    for column in systems:
        _check_codes(table, column, listing.crs, listing.pairs)
    if listing.crs or source.coordinates:
        return
    texts = [*table.headings, *(" ".join(note.texts) for note in table.notes)]
    if named := [table.headings[at] or f"column {at + 1}" for at in zones + systems]:
        warn("%s: %r names a CRS, which is not read; %s", table.path, named[0], _ADVICE)
    elif mention := next(filter(None, map(_EPSG.search, texts)), None):
        warn("%s mentions %s, which is not read; %s", table.path, mention[0], _ADVICE)
    elif is_far:
        warn("%s looks projected; %s", listing.places[0], _ADVICE)


def _filled(table: Table, column: int) -> list[str]:
    return list(dict.fromkeys(row.texts[column] for row in table.rows if row.texts[column]))


def _holds_zones(table: Table, column: int, listing: Listing, is_far: bool) -> bool:
    """Tell UTM zones from a site's own, such as those of its irrigation."""
    heading, cells = letters(table.headings[column]), _filled(table, column)
    if not (cells and all(map(_UTM_ZONE.fullmatch, cells))):
        return False
    is_plausible = is_far and (
        len(cells) == 1 or np.ptp(listing.pairs, axis=0).max() > _ZONE_JUMP_M
    )
    return heading.startswith("utm") or ("zone" in heading and is_plausible)


def _names_systems(table: Table, column: int) -> bool:
    cells = _filled(table, column)
    is_headed = bool(_CRS_HEADING.fullmatch(letters(table.headings[column])))
    return bool(cells) and (is_headed or all(map(_EPSG.fullmatch, cells)))


def _check_zones(table: Table, column: int, listing: Listing) -> None:
    cells = _filled(table, column)
    numbers = {int(zone[1]) for zone in map(_UTM_ZONE.fullmatch, cells) if zone}
    if len(numbers) > 1 or np.ptp(listing.pairs, axis=0).max() > _HEMISPHERE_JUMP_M:
        raise _mixed(table, column, f"UTM zones or hemispheres ({shown(cells)})")
    if not (listing.crs and (stated := _utm_zone(listing.crs))):
        return
    number, is_south = stated
    # Letters name bands of latitude from south to north. S may also stand for the south.
    bands = {cell[-1].upper() for cell in cells if cell[-1].isalpha()} - {"S"}
    if {number} != numbers or any((band < "N") != is_south for band in bands):
        raise _contradicted(table, column, listing.crs)


def _utm_zone(name: str) -> tuple[int, bool] | None:
    """Return a system's zone and whether it is southern, if it is UTM under whichever name."""
    crs = known_crs(name).to_2d()
    # With +towgs84, the system's own operation is the shift of the datum.
    operation = (crs.source_crs if crs.is_bound and crs.source_crs else crs).coordinate_operation
    values: dict[str, Any] = {one.name: one.value for one in operation.params} if operation else {}
    number = (values.get("Longitude of natural origin", 0) + 183) / 6
    if values.get("Scale factor at natural origin") != 0.9996 or not number.is_integer():
        return None
    return int(number), values.get("False northing") == 1e7


def _check_codes(table: Table, column: int, crs: str, pairs: Floats) -> None:
    cells = _filled(table, column)
    if len({letters(cell).removeprefix("epsg") for cell in cells}) > 1:
        raise _mixed(table, column, f"systems ({shown(cells)})")
    code = letters(cells[0]).removeprefix("epsg")
    is_other = crs and code.isdecimal() and known_crs(crs).to_epsg() not in (None, int(code))
    if is_other and not _gap_m(crs, f"EPSG:{code}", pairs) <= _SAME_PLACE_M:
        raise _contradicted(table, column, crs)


def _mixed(table: Table, column: int, what: str) -> InputError:
    return table.error(
        table.top,
        f"the column {table.headings[column]!r} mixes {what}, so the coordinates lie on different "
        "planes; convert them to one system or to degrees, or list the column under `ignore`",
    )


def _contradicted(table: Table, column: int, crs: str) -> InputError:
    problem = f"contradicts `crs: {crs}`; correct that, or list the column under `ignore`"
    return table.error(next(row for row in table.rows if row.texts[column]), problem, column)
