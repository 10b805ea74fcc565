"""Journals: records appended one by one as a job finishes them, so that a crash loses at most one.

A line is `key checksum json`. One that was cut short or damaged fails its checksum and is skipped.
"""

import base64
import json
import os
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from covertuav.storage import FORMAT_VERSION, Record
from covertuav.storage.atomic import replacing

#: The first line of each version's journals. Later versions only add entries to the records.
_HEADERS = [b"format_version %d\n" % version for version in range(1, FORMAT_VERSION + 1)]
_SYNC_EVERY_S = 10
_MARK = "killed"
#: How the line of a mark ends.
MARK_ENDING = f'"{_MARK}": true}}\n'.encode()


class Journal:
    """A new journal, open for writing."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._synced = file, time.monotonic()

    def append(self, record: Record) -> None:
        """Add a record, so that it outlives this process."""
        self._file.write(_line(record))
        self._file.flush()
        # Syncing also outlives the machine, but is slow.
        if time.monotonic() - self._synced > _SYNC_EVERY_S:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def mark(self, key: str) -> None:
        """Note that the work on a record was interrupted."""
        self.append({"key": key, _MARK: True})

    @contextmanager
    def working_on(self, key: str) -> Iterator[None]:
        """Leave a mark if the process is ended inside the block, by whichever signal."""
        end = self._file.tell()
        try:
            self.mark(key)
            yield
        except Exception:
            self._file.seek(end)
            raise
        self._file.seek(end)  # The next record overwrites it. Truncating is slow on NFS.


def is_mark(record: Record) -> bool:
    """Tell the mark of an interruption from a result."""
    return _MARK in record


@contextmanager
def new_journal(path: Path) -> Iterator[Journal]:
    """Start a journal, to which records are added as they are made. An empty one is removed."""
    with path.open("xb") as file:
        file.write(_HEADERS[-1])
        try:
            yield Journal(file)
        finally:
            if file.truncate() == len(_HEADERS[-1]):
                path.unlink(missing_ok=True)


def write_journal(path: Path, records: Iterable[Record]) -> None:
    """Write a whole journal atomically."""
    with replacing(path) as scratch, scratch.open("wb") as journal:
        journal.write(_HEADERS[-1])
        journal.writelines(map(_line, records))


def read_journal(path: Path) -> Iterator[Record]:
    """Yield the intact records. A missing journal has none."""
    return (json.loads(body, object_hook=_decode) for _, body in _intact_lines(path))


def journal_keys(path: Path) -> Iterator[str]:
    """Yield the keys of the intact records."""
    return (key.decode() for key, _ in _intact_lines(path))


def _intact_lines(path: Path) -> Iterator[tuple[bytes, bytes]]:
    try:
        journal = path.open("rb")
    except FileNotFoundError:
        return
    with journal:
        if journal.readline() not in _HEADERS:
            return
        for line in journal:
            key, _, rest = line.rstrip(b"\n").partition(b" ")
            checksum, _, body = rest.partition(b" ")
            if checksum == _checksum(key, body):
                yield key, body


def _line(record: Record) -> bytes:
    key, body = record["key"].encode(), json.dumps(record, default=_encode).encode()
    return b"%s %s %s\n" % (key, _checksum(key, body), body)


def _checksum(key: bytes, body: bytes) -> bytes:
    return b"%08x" % zlib.crc32(body, zlib.crc32(key))


def _encode(array: np.ndarray) -> dict[str, Any]:
    data = base64.b64encode(array.tobytes()).decode()
    return {"dtype": array.dtype.str, "shape": array.shape, "base64": data}


def _decode(content: dict[str, Any]) -> Any:
    if "base64" not in content:
        return content
    data = base64.b64decode(content["base64"])
    return np.frombuffer(data, content["dtype"]).reshape(content["shape"])
