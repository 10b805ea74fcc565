import os
import stat
import sys
from pathlib import Path

import pytest
import xarray as xr

import covertuav
from tests.projects import run

THREADS = """
from concurrent.futures import ThreadPoolExecutor
import covertuav

point = covertuav.load("point.nc")

def round_trip(index):
    covertuav.save(point, f"{index % 3}.nc")
    return covertuav.load(f"{index % 3}.nc").identical(point)

with ThreadPoolExecutor(4) as threads:
    print(sum(threads.map(round_trip, range(24))))
"""


@pytest.fixture
def point(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    Path("home").mkdir()
    return covertuav.shaf(covertuav.make_scenario(slot_s=40))


def test_a_tilde_is_the_home_folder(point):
    covertuav.save(point, "~/p.nc")
    assert sorted(map(str, Path().rglob("*"))) == ["home", "home/p.nc"]
    xr.testing.assert_identical(covertuav.load("~/p.nc"), point)
    Path("home/c.yaml").write_text("scenario: {epsilon: 0.5}")
    assert covertuav.load_scenario("~/c.yaml").epsilon == 0.5


@pytest.mark.parametrize("name", ["~draft.nc", "n" * 252 + ".nc", "link/../p.nc"])
def test_an_odd_path_means_what_it_means_to_the_system(point, name):
    Path("home/deep").mkdir()
    Path("link").symlink_to("home/deep")
    covertuav.save(point, name)
    assert Path(name).stat().st_size > 0
    xr.testing.assert_identical(covertuav.load(name), point)


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_overwriting_keeps_the_mode_and_follows_a_link(point, mode):
    Path("home/real.nc").touch()
    Path("home/real.nc").chmod(mode)
    Path("link.nc").symlink_to("home/real.nc")
    covertuav.save(point, "link.nc")
    assert Path("link.nc").is_symlink()
    assert stat.S_IMODE(Path("home/real.nc").stat().st_mode) == mode
    xr.testing.assert_identical(covertuav.load("home/real.nc"), point)


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir])
def test_only_an_ordinary_file_is_replaced(point, make):
    make("taken.nc")
    with pytest.raises(covertuav.InputError, match=r"taken\.nc is"):
        covertuav.save(point, "taken.nc")
    assert not Path("taken.nc").is_file()


def test_threads_can_save_and_load_at_once(point, tmp_path):
    covertuav.save(point, "point.nc")
    assert run(tmp_path, sys.executable, "-c", THREADS) == "24\n"
