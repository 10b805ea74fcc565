"""Writing a file so that it appears whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from covertuav.support.errors import InputError

PARTIAL_PREFIX = ".partial-"
#: A scratch name ends like its target's, and must still fit in 255 bytes.
_CHARACTERS_KEPT = 58


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place if the block succeeds.

    A symbolic link is followed, and the file that is replaced passes on its permissions. A reader
    that has the old file open keeps reading the old one.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"{path} is {'a folder' if target.is_dir() else 'not an ordinary file'}")
    target.parent.mkdir(parents=True, exist_ok=True)
    name = f"{PARTIAL_PREFIX}{secrets.token_hex(4)}-{path.name[-_CHARACTERS_KEPT:]}"
    scratch = target.with_name(name)
    try:
        scratch.touch(0o600 if target.exists() else 0o666)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        _copy_permissions(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _copy_permissions(old: Path, new: Path) -> None:
    # There may be no old file, only root may give a file away, and some file systems have no modes.
    with suppress(OSError):
        os.chown(new, -1, old.stat().st_gid)
        os.chown(new, old.stat().st_uid, -1)
    with suppress(OSError):
        shutil.copymode(old, new)
