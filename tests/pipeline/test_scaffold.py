import shutil
import stat

from covertuav.pipeline import scaffold
from tests.projects import ROOT


def test_a_read_only_installation_makes_a_project_that_can_be_edited(tmp_path, monkeypatch):
    template = tmp_path / "template"
    for part in ("workflow", "profiles"):
        shutil.copytree(ROOT / part, template / part)
    shutil.copy(ROOT / "Snakefile", template)
    for path in template.rglob("*"):
        path.chmod(0o555)
    monkeypatch.setattr(scaffold, "TEMPLATE", template)
    scaffold.write_project(tmp_path / "new", paper=False)
    assert all(path.stat().st_mode & stat.S_IWUSR for path in (tmp_path / "new").rglob("*"))
