"""Figures are the same whatever Matplotlib finds in the user's environment."""

import os
import subprocess
import sys

import pytest

import covertuav

pytestmark = pytest.mark.slow

JUPYTER = "module://matplotlib_inline.backend_inline"


@pytest.fixture
def point(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solved = covertuav.solve(covertuav.make_scenario(slot_s=20), "bm")
    covertuav.save(solved, "point.nc")
    return solved


def python(*arguments, **variables):
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


def test_a_missing_backend_an_own_style_and_no_writable_home_change_nothing(point, tmp_path):
    from covertuav.figures.catalogue import draw_overview

    _, expected, _ = draw_overview(point).save(tmp_path / "expected.pdf")
    (tmp_path / "matplotlibrc").write_text(
        "backend: module://absent\ntext.usetex: True\nsavefig.bbox: tight\nlines.linewidth: 5\n"
    )
    # Nobody, not even root, can make a folder inside a file.
    homes = ["HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "MPLCONFIGDIR"]
    unwritable = dict.fromkeys(homes, str(tmp_path / "point.nc" / "home"))
    run = python("-m", "covertuav", "plot", "point.nc", MPLBACKEND=JUPYTER, **unwritable)
    assert run.returncode == 0, run.stderr
    assert (tmp_path / "point-figure.png").read_bytes() == expected.read_bytes()


def test_plotting_leaves_the_callers_backend_and_settings_alone(point):
    program = """
import os, covertuav
covertuav.plot(covertuav.load("point.nc"))
import matplotlib
print(matplotlib.get_backend(), os.environ["MPLBACKEND"], matplotlib.rcParams["font.size"])
"""
    assert python("-c", program, MPLBACKEND="svg").stdout.split() == ["svg", "svg", "10.0"]


def test_a_matplotlibrc_that_cannot_be_read_is_named(point, tmp_path):
    (tmp_path / "matplotlibrc").write_bytes("# Réglages".encode("latin-1"))
    run = python("-m", "covertuav", "plot", "point.nc")
    assert run.returncode == 2
    assert "your matplotlibrc" in run.stderr
    assert "Traceback" not in run.stderr
