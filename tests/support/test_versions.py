import json
from importlib.metadata import PathDistribution

import pytest

from covertuav.support import versions

GIT = {"url": "https://example.org/c.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}}


@pytest.mark.parametrize(
    ("name", "installer", "origin", "line"),
    [
        ("A_b", "pip", None, "a-b==1.2"),
        ("numpy", "conda", {"url": "file:///feedstock", "dir_info": {}}, "numpy==1.2"),
        ("covertuav", "pip", GIT, "git+https://example.org/c.git@abc  # covertuav 1.2"),
        ("covertuav", "pip", None, "# Also install covertuav 1.2, whose source was not recorded."),
    ],
)
def test_a_package_is_pinned_by_its_source(tmp_path, monkeypatch, name, installer, origin, line):
    (tmp_path / "METADATA").write_text(f"Name: {name}\nVersion: 1.2\n")
    (tmp_path / "INSTALLER").write_text(installer)
    if origin:
        (tmp_path / "direct_url.json").write_text(json.dumps(origin))
    monkeypatch.setattr(versions, "distributions", lambda: [PathDistribution(tmp_path)])
    assert versions.requirements() == [line]
