import contextlib
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from covertuav.support.errors import InputError

USERS = [[1200.5, 0], [-30, 120]]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1200.5,0\n-30,120\n",
        "1200.5, 0\n-30, 120",
        "Y (m)\tPosX\n0\t1200.5\n120\t-30\n",
        "Survey 2024;\n\nEasting;Northing\n1.200,5;0\n;\n-30;120\n",
        "sep=;\n1200,5;0\n-30;120\n",
        '"x" , "y"\n"1,200.5" , "0"\n"-30" , "120"\n',
        "   1.2005000e+03   0.0000000e+00\n  -3.0000000e+01   1.2000000e+02\n",
        "1200,5 0\n-30 120\n",
        "# y x\n0 1200.5\n# 5 5\n120 -30\n",
        "% x and y of each user\n1200.5 0\n-30 120\n",
        "Positions of the users\n1200.5 0\n-30 120\n",
        "x [km] y [km]\n1.2005 0\n-0.03 0.12\n",
        "x,y\nkm,km\n1.2005,0\n-0.03,0.12\n",
        "x,y,z\n1200.5,0,3\nx,y,z\n-30,120,4\n\nSource: survey\n",
        "| x | y |\n|---|---|\n| 1200.5 | 0 |\n| -30 | 120 |\n",
        "Var1,Var2\n1200.5,0\n-30,120\n",
        ",x,y\n0,1200.5,0\n1,-30,120\n",
    ],
)
def test_forms_of_one_table(read, text):
    layout = read(text)
    np.testing.assert_allclose(layout.users, USERS, rtol=1e-15)
    assert (layout.names, layout.crs) == ((), "")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("id,x,Site name,y\n7,1200.5,Gate,0\n8,-30,,120", ("Gate", "U2")),
        ("sensor_id,x,y\n007,1200.5,0\n008,-30,120", ("007", "008")),
        ("1 1200.5 0\n2 -30 120", ("1", "2")),
        ('"North gate" 1200.5 0\nHall -30 120', ("North gate", "Hall")),
        ("a b; $(x),1200.5,0\n../x,-30,120", ("a b; $(x)", "../x")),
        ('name,x,y\n=1+1,1200.5,0\n"two\nlines",-30,120', ("=1+1", "two lines")),
        ("name,x,y\n#1,1200.5,0\n#2,-30,120", ("#1", "#2")),
    ],
)
def test_names(read, text, names):
    layout = read(text)
    assert (layout.users, layout.names) == (USERS, names)


@pytest.mark.parametrize(
    ("text", "line", "setting", "second"),
    [
        ("x;y\n0;0\n1,250;300", 3, {"decimal": "."}, [1250, 300]),
        ("x;y\n0;0\n1.250;300", 3, {"decimal": ","}, [1250, 300]),
        ("x\ty\n0\t0\n1.250\t300", 3, {"decimal": "."}, [1.25, 300]),
        ("0,0,5\n200,300,5", 1, {"columns": [1, 2]}, [200, 300]),
        ("0,1\n0,0\n200,300", 1, {"columns": ["0", "1"]}, [200, 300]),
        ("Nord,Ost\n0,0\n300,200", 1, {"columns": ["ost", "nord"]}, [200, 300]),
        ("x,y,lat,lon\n0,0,1,1\n200,300,2,2", 1, {"columns": ["x", "y"]}, [200, 300]),
        ("All in km\nx,y\n0,0\n2,3", 1, {"coordinates": "km"}, [2000, 3000]),
        ("x,y,unit\n0,0,ft\n1000,0,ft", 2, {"coordinates": "ft"}, [304.8, 0]),
        ("x_km,y\n0,0\n2,3", 1, {"coordinates": "km"}, [2000, 3000]),
        ("x,y\n0,0\n0.2,0.3", 2, {"coordinates": "km"}, [200, 300]),
    ],
)
def test_an_ambiguity_names_the_setting_that_settles_it(read, text, line, setting, second):
    with pytest.raises(InputError, match=rf"site\.dat, line {line}\b.*`{next(iter(setting))}"):
        read(text)
    np.testing.assert_allclose(read(text, **setting).users[1], second)


@pytest.mark.parametrize(
    ("text", "setting", "message"),
    [
        ("x,y\n0,0\n200,n/a", {}, "line 3, column 'y': 'n/a' is not"),
        ("x,y\n0,0\n200,1e999", {}, "line 3, column 'y'"),
        ("2OO,0\n0,100\n300,0", {}, "line 1, column 1: '2OO'"),
        ("#DIV/0!,0\n0,100\n300,0", {}, "line 1, column 1"),
        ("x,y\n0,0\n#N/A,#N/A\n300,0", {}, "line 3, column 'x'"),
        ("name,x,y\nA,0,0\nB,300,0\nC,,", {}, "line 4: 'C' stands alone"),
        ("x,y\n0,0\n200,5,100", {}, "line 3: there are 3 cells"),
        ("id x y z\n1 0 0 5\n2 300 5", {}, "line 3: there are 3 cells"),
        ("x;y\n0,5;0\n200.5;100", {}, "one mark only"),
        ('x,y,name\n0,0,A\n300,0,"B\n0,300,C', {}, "line 3.*quotes"),
        ("name,x,y\nA,0,0\nB,300,0\nC,0,300\nTotal,300,300", {}, "line 5.*summary"),
        ("0,300\nx,y\n0,0\n300,0", {}, "line 1.*above the header"),
        ("200 0 -200 0\n0 120 0 -120", {}, "one user a row"),
        ("x_m,y\n52.52,13.41\n52.53,13.42", {}, "looks like latitude"),
        ("x_km,y_m\n0,0\n2,300", {}, "different units"),
        ("x_km,y_km\n0,0\n2,3", {"coordinates": "m"}, "contradict"),
        ("x (in),y (in)\n0,0\n200,300", {"columns": [1, 2]}, "set `coordinates`"),
        ("x,y\n0,0\n200,300", {"columns": [1, 3]}, "asks for 3"),
        ("x,y\n0,0\n200,300", {"columns": [1, "x"]}, "twice"),
        ("x,y\n0,0\n200,300", {"sheet": "A"}, "does not apply"),
        ("x,y\n", {}, "no rows"),
        ("x,y\n0,0", {}, r"site\.dat: a layout needs 2"),
        ("x,y\n0,0\n0,0", {}, r"site\.dat: .*one spot"),
        pytest.param("x,y\n" + "1,2\n" * 5000, {}, "the limit is 500", id="long"),
    ],
)
def test_damage_is_refused_and_never_passed_over(read, text, setting, message):
    with pytest.raises(InputError, match=message):
        read(text, **setting)


def test_utm_offsets_are_kept(read):
    users = read("UTM easting,UTM northing\n391000.25,5820000.5\n391300.25,5820000.5").users
    assert users == [[391000.25, 5820000.5], [391300.25, 5820000.5]]


PIECES = [*'xy019,,;\t ."#\n\n\n-°', "lat", "lon", "km", "200", "1e999", "sep=", "x,y\n", "3,400\n"]


@settings(max_examples=500, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(PIECES), min_size=5, max_size=40).map("".join))
def test_any_text_gives_a_layout_or_an_input_error(read, text):
    with contextlib.suppress(InputError):
        assert np.isfinite(read(text).users).all()


def test_a_csv_in_metres_imports_no_heavy_library(tmp_path):
    (tmp_path / "site.csv").write_text("x,y\n0,0\n300,0\n")
    script = (
        "import pathlib, sys\n"
        "from covertuav.config.layouts import LayoutSource\n"
        "from covertuav.layouts import read_layout\n"
        "read_layout(LayoutSource(file='site.csv'), pathlib.Path(sys.argv[1]))\n"
        "print(sorted({'pandas', 'openpyxl', 'pyproj'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True) == "[]\n"
