import json
from importlib.metadata import PathDistribution

import pytest

from covertuav.support import versions

GIT = {"url": "https://example.org/c.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}}
HARMLESS = (
    "ssh://git@example.org/a",
    "https://${TOKEN}@example.org/a",
    "https://example.org/a@1.zip",
)
WITHOUT_SECRET = (
    "https://example.org/a.whl  # a 1.2; its login or query is left out, as it may be secret"
)


@pytest.mark.parametrize(
    ("name", "installer", "origin", "line"),
    [
        ("A_b", "pip", None, "a-b==1.2"),
        ("numpy", "conda", {"url": "file:///feedstock", "dir_info": {}}, "numpy==1.2"),
        ("covertuav", "pip", GIT, "git+https://example.org/c.git@abc  # covertuav 1.2"),
        ("a", "uv", {"url": "https://example.org/a.whl?token=x@y"}, WITHOUT_SECRET),
        ("a", "uv", {"url": "https://me:p@ss@example.org/a.whl"}, WITHOUT_SECRET),
        *(("a", "pip", {"url": url}, f"{url}  # a 1.2") for url in HARMLESS),
        ("covertuav", "pip", None, "# Also install covertuav 1.2, whose source was not recorded."),
    ],
)
def test_a_package_is_pinned_by_its_source(tmp_path, monkeypatch, name, installer, origin, line):
    (tmp_path / "METADATA").write_text(f"Name: {name}\nVersion: 1.2\n")
    (tmp_path / "INSTALLER").write_text(installer)
    if origin:
        (tmp_path / "direct_url.json").write_text(json.dumps(origin))
    monkeypatch.setattr(versions, "distributions", lambda path: [PathDistribution(tmp_path)])
    *notes, pin = versions.requirements()
    assert pin == line
    assert ["conda env export" in note for note in notes] == (
        [True] if installer == "conda" else []
    )
