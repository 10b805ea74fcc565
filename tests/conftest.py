import sys

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    from tests.sweeps import PARKED, Folder

    monkeypatch.chdir(tmp_path)
    (tmp_path / "parked.py").write_text(PARKED)
    (tmp_path / "Snakefile").touch()
    yield (project := Folder(tmp_path))
    project.end()


@pytest.fixture
def command(tmp_path, monkeypatch, capsys, caplog):
    """Run `covertuav` in a folder that has a small configuration, and return what it printed."""
    from covertuav import cli

    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.yaml").write_text("scenario: {slot_s: 20}")

    def command(line, status=0):
        monkeypatch.setattr(sys, "argv", ["covertuav", *line.split()])
        with pytest.raises(SystemExit) as ending:
            cli.main()
        warnings = [one.message for one in caplog.records if one.levelname == "WARNING"]
        printed = "".join([*capsys.readouterr(), *warnings])
        caplog.clear()
        assert ending.value.code == status, printed
        return printed

    return command
