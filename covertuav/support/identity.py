"""Fingerprints, by which stored work is recognised."""

import hashlib
import json
from typing import Any


def fingerprint(content: bytes) -> str:
    """Return 128 bits of a cryptographic hash, as 32 hexadecimal digits."""
    return hashlib.blake2b(content, digest_size=16).hexdigest()


def fingerprint_of(*values: Any) -> str:
    """Return the fingerprint of JSON values, whatever the order of their keys."""
    return fingerprint(json.dumps(values, sort_keys=True).encode())


def later_version(part: str, version: int) -> str:
    """Return a part's version as text for a key. It is empty at first, as in stored keys."""
    return "" if version == 1 else f" {part} {version}"
