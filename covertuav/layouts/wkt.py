"""Layouts in tables that have a column of geometries, as QGIS and PostGIS write them."""

import re
from collections.abc import Iterator

from covertuav.config.layouts import LayoutSource
from covertuav.layouts.features import Point, Skipped, places_of
from covertuav.layouts.headings import name_heading
from covertuav.layouts.listing import Listing
from covertuav.layouts.projection import looks_like_degrees
from covertuav.layouts.systems import agreed_crs
from covertuav.tables import Table
from covertuav.tables.rows import GEOMETRY, Row


def geometry_columns(table: Table) -> list[int]:
    """Return the columns that hold well-known text."""
    columns = range(len(table.headings))
    return [at for at in columns if any(GEOMETRY.fullmatch(str(one)) for one in table.column(at))]


def read_places(table: Table, source: LayoutSource) -> Listing:
    """Read the points. Their x comes first, and is the longitude if they are in degrees."""
    column, *others = geometry_columns(table)
    if others:
        raise table.error(table.top, "two columns hold geometries; keep one")
    features = (each for row in table.rows for each in _features(table, row, column))
    listing = Listing(places_of(features, table.path, source), source.coordinates)
    systems = {_geometry(table, row, column)["srid"] for row in table.rows}
    if len(systems) > 1:
        raise table.error(table.top, "the geometries differ in their SRID; convert them to one")
    if source.coordinates:
        return listing
    srid = systems.pop()
    if crs := agreed_crs(source.crs, f"EPSG:{srid}" if srid else "", listing.pairs, table.path):
        return listing._replace(coordinates="lon_lat", crs=crs)
    return listing._replace(coordinates="lon_lat") if looks_like_degrees(listing.pairs) else listing


def _geometry(table: Table, row: Row, column: int) -> re.Match[str]:
    if not (geometry := GEOMETRY.fullmatch(row.texts[column])):
        raise table.error(row, "is no geometry such as POINT (11.58 48.15)", column)
    return geometry


def _features(table: Table, row: Row, column: int) -> Iterator[Point | Skipped]:
    geometry, origin = _geometry(table, row, column), f"{table.path}, line {row.line}"
    if not (kind := geometry["kind"].upper()).endswith("POINT"):
        yield Skipped(origin, kind)
        return
    others = [at for at in range(len(row.cells)) if at != column]
    properties = {table.headings[at] or str(at + 1): row.texts[at] for at in others}
    named = name_heading([table.headings[at] for at in others]) if table.header else 0
    name = "" if named is None or not others else row.texts[others[named]]
    body = re.sub(r"[()]", " ", geometry["body"])
    positions = body.split(",") if kind == "MULTIPOINT" else [body]
    for number, position in enumerate(positions, 1):
        numbers = position.split()[: 2 if geometry["extra"].upper() == "M" else 3]
        yield Point(
            origin, numbers, f"{name} {number}" if name and positions[1:] else name, properties
        )
