"""Telling a file's format by its contents, and naming the formats that are not read."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from covertuav.support.errors import InputError
from covertuav.support.limits import MAX_FILE_BYTES

ZIP_SIGNATURE = b"PK\x03\x04"

TO_GEOJSON = (
    "export its points as GeoJSON, from QGIS or with `ogr2ogr -t_srs EPSG:4326 site.geojson FILE`"
)
TO_GPX = "convert it to GPX, with GPSBabel or the device's own software"
TO_TABLE = "save it as xlsx or CSV"
_TO_CSV = "write its positions as CSV"
_FROM_NUMPY = f"{_TO_CSV}, with numpy.savetxt"
_FROM_DOCUMENT = f"copy its table into a spreadsheet, and {TO_TABLE}"
_UNPACK = "unpack it, and name the file that holds the places"

#: How a file starts, the name of its format, and how to convert it.
_SIGNATURES = [
    (rb"\xd0\xcf\x11\xe0", "an xls or encrypted workbook", TO_TABLE),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB .mat file", f"{_TO_CSV}, with writematrix"),
    (rb"\x93NUMPY", "a NumPy .npy file", _FROM_NUMPY),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", f"{_TO_CSV}, with pandas"),
    (rb"\x89HDF|CDF[\x01\x02\x05]", "an HDF5 or NetCDF file", _TO_CSV),
    (rb"\x00\x00\x27\x0a", "a shapefile", TO_GEOJSON),
    (rb"SQLite format 3", "a GeoPackage or SQLite database", TO_GEOJSON),
    (rb"fgb\x03", "a FlatGeobuf file", TO_GEOJSON),
    (rb"AC10\d\d\x00|(\s*999\r?\n.*\n)?\s*0\r?\nSECTION", "a DWG or DXF drawing", TO_GEOJSON),
    (rb"[\x0c\x0e][\x00-\xff]{7}\.FIT|MsRcf", "a Garmin FIT or GDB file", TO_GPX),
    (rb"\$G[A-Z]{4},", "an NMEA log", TO_GPX),
    (rb"%PDF-|\{\\rtf", "a PDF or RTF document", _FROM_DOCUMENT),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a", "a gzip, 7z or RAR archive", _UNPACK),
]
#: The same for a zip archive, by the name of a file in it.
_MEMBERS = [
    (r"content\.xml", "an OpenDocument (ods) file", TO_TABLE),
    (r"xl/workbook\.bin", "an xlsb workbook", TO_TABLE),
    (r"Index/.*\.iwa", "a Numbers spreadsheet", TO_TABLE),
    (r"word/document\.xml", "a Word document", _FROM_DOCUMENT),
    (r".*\.shp", "a zipped shapefile", TO_GEOJSON),
    (r".*\.qgs", "a QGIS project", "export the layer of points as GeoJSON"),
    (r".*\.npy", "a NumPy .npz file", _FROM_NUMPY),
]


def not_read(path: Path, kind: str, advice: str) -> InputError:
    """Return the error for a format that is not read."""
    return InputError(f"{path}: this is {kind}, which is not read; {advice}")


def refuse_foreign(data: bytes, path: Path) -> None:
    """Refuse a file in a format that we know and do not read."""
    for signature, kind, advice in _SIGNATURES:
        if re.match(signature, data):
            raise not_read(path, kind, advice)


def kml_in_archive(data: bytes, path: Path) -> dict[str, bytes]:
    """Return a KMZ archive's KML files, the main one first; none for a workbook. Refuse others."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if (size := sum(part.file_size for part in archive.infolist())) > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: it unpacks to {size:,} bytes; the limit is {MAX_FILE_BYTES:,}"
            )
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        for member, kind, advice in _MEMBERS:
            if any(re.fullmatch(member, name, re.IGNORECASE) for name in names):
                raise not_read(path, kind, advice)
        if "[Content_Types].xml" in names:
            return {}
        maps = [name for name in names if name.lower().endswith(".kml")]
        outermost = [name for name in maps if "/" not in name] or maps
        mains = [name for name in outermost if name.lower() == "doc.kml"] or outermost
        if len(mains) != 1:
            raise not_read(path, f"a zip archive with {len(maps) or 'no'} KML files", _UNPACK)
        # A size is asked for, since the archive may understate what a file unpacks to.
        sizes = {name: archive.getinfo(name).file_size for name in [*mains, *maps]}
        return {name: archive.open(name).read(size + 1) for name, size in sizes.items()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(f"{path}: this is a damaged xlsx workbook or KMZ file ({error})") from None
