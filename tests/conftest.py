import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    from tests.sweeps import PARKED, Folder

    monkeypatch.chdir(tmp_path)
    (tmp_path / "parked.py").write_text(PARKED)
    yield (project := Folder(tmp_path))
    project.end()
