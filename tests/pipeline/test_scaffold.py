import os
import shutil
import stat

import pytest

from covertuav.pipeline import scaffold
from tests.projects import COVERTUAV, ROOT, SNAKEMAKE, run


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


def test_a_project_holds_no_rules_and_all_that_its_files_point_at(tmp_path):
    scaffold.write_project(tmp_path, paper=False)
    assert not list(tmp_path.rglob("*.smk"))
    assert (tmp_path / "workflow/profiles/slurm/config.yaml").is_file()
    assert (tmp_path / "workflow/examples/circle.py").is_file()
    for config in (tmp_path / "config.yaml", tmp_path / "workflow/examples/large.yaml"):
        schema = config.read_text("utf-8").partition("$schema=")[2].split()[0]
        assert (config.parent / schema).is_file()


@pytest.mark.parametrize("on_path", ["nothing", "ours", "another"])
def test_new_prints_a_command_that_starts_our_snakemake(tmp_path, on_path):
    (programs := tmp_path / "bin").mkdir()
    if on_path == "ours":
        (programs / "snakemake").symlink_to(SNAKEMAKE)
    elif on_path == "another":
        shutil.copy(shutil.which("false"), programs / "snakemake")
    env = os.environ | {"PATH": str(programs)}
    _, enter, start = run(tmp_path, COVERTUAV, "new", "my study", env=env).splitlines()
    assert (start.split()[0] == "snakemake") == (on_path == "ours")
    assert "Solving" in run(tmp_path, "/bin/sh", "-ec", f"{enter}; {start} --dry-run", env=env)
