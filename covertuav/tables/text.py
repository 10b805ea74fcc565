"""From a path to text, whatever program saved it."""

import codecs
import re
import stat
from pathlib import Path

from covertuav.support.errors import InputError, warn
from covertuav.support.limits import MAX_FILE_BYTES
from covertuav.tables.formats import ZIP_SIGNATURE, kml_in_archive, refuse_foreign

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)""")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
# In Western text an accented letter stands among plain ones. Another script, decoded as cp1252,
# gives runs of accented letters instead.
_NOT_WESTERN = re.compile(r"\ufffd|(?<![A-Za-z])[^\x00-\x7f\xa0]{2}(?![A-Za-z])|[^\x00-\x7f]{4}")
_ENCODING_ADVICE = (
    "save the file as UTF-8 or, for a layout or cases, set `encoding` (such as cp1250 or gbk)"
)


def read_text(path: Path, encoding: str | None = None) -> str:
    """Return a file's text, with plain line feeds and no byte-order mark.

    A byte-order mark decides the encoding, then `encoding`, then an XML declaration. Without
    those, UTF-8 and UTF-16 are recognised, and Western text is read as cp1252 with a warning.
    """
    return _decode(_read_bytes(path), path, encoding)


def read_contents(path: Path, encoding: str | None = None) -> str | bytes:
    """Return a file's text as `read_text` does, a KMZ file's main text, or a workbook's bytes."""
    data = _read_bytes(path)
    refuse_foreign(data, path)
    if not data.startswith(ZIP_SIGNATURE):
        return _decode(data, path, encoding)
    maps = list(kml_in_archive(data, path).values())
    return _decode(maps[0], path, encoding) if maps else data


def read_kmz(path: Path, encoding: str | None = None) -> dict[str, str]:
    """Return the texts of a KMZ archive's KML files, the main one first. Another file has none."""
    data = _read_bytes(path)
    maps = kml_in_archive(data, path) if data.startswith(ZIP_SIGNATURE) else {}
    return {name: _decode(kml, path, encoding) for name, kml in maps.items()}


def _read_bytes(path: Path) -> bytes:
    """Return the contents of a regular file within the size limit."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            problem = "this is a folder, not a file"
        elif not stat.S_ISREG(status.st_mode):
            problem = "this is not a regular file"
        elif status.st_size > MAX_FILE_BYTES:
            problem = f"the file has {status.st_size:,} bytes; the limit is {MAX_FILE_BYTES:,}"
        else:
            return path.read_bytes()
    except FileNotFoundError:
        problem = "no such file"
    except (OSError, ValueError) as error:
        problem = f"the file cannot be read ({getattr(error, 'strerror', error)})"
    raise InputError(f"{path}: {problem}")


def _decode(data: bytes, path: Path, encoding: str | None) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    declared = _XML_ENCODING.match(data)
    known = marked or encoding or (declared[1].decode() if declared else _unmarked_utf16(data))
    if not known and data.count(0) > 1:
        raise InputError(f"{path}: this is a binary file, not text")
    try:
        text = _normalised(data.decode(known or "utf-8"))
    except (UnicodeError, LookupError) as error:
        if known:
            # A byte-order mark overrides `encoding`, so setting it would not help.
            advice = "save the file again as UTF-8" if marked else _ENCODING_ADVICE
            raise InputError(f"{path}: not {known} text ({error}); {advice}") from None
        text = _decode_western(data, path)
    if control := _CONTROL_CHARACTER.search(text):
        raise InputError(
            f"{path}, {_line_at(text, control.start())} holds the control character "
            f"{control[0]!r}; the file is binary or damaged"
        )
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 by the zero byte that goes with each digit and Latin letter."""
    even, odd = data[::2].count(0), data[1::2].count(0)
    if abs(even - odd) <= len(data) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _normalised(text: str) -> str:
    """Drop byte-order marks (joined files have several) and DOS's end mark; unify line ends."""
    return text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode_western(data: bytes, path: Path) -> str:
    text = _normalised(data.decode("cp1252", errors="replace"))
    partly_utf8 = not data.decode("utf-8", errors="ignore").isascii()
    if partly_utf8 or _NOT_WESTERN.search(text):
        damaged = _normalised(data.decode("utf-8", errors="replace"))
        place = _line_at(damaged, damaged.index("\ufffd"))
        raise InputError(f"{path}, {place} is neither UTF-8 nor Western text; {_ENCODING_ADVICE}")
    first = next(index for index, character in enumerate(text) if not character.isascii())
    warn(
        "%s, %s is not UTF-8 and was read as cp1252. If that looks wrong, %s.",
        path,
        _line_at(text, first),
        _ENCODING_ADVICE,
    )
    return text


def _line_at(text: str, index: int) -> str:
    *before, start = text[:index].split("\n")
    end = text[index : index + 30].partition("\n")[0]
    return f"line {len(before) + 1}: {start[-30:] + end!r}"
