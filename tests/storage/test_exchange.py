import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import loadmat

from covertuav.storage.exchange import write_plan_csv
from covertuav.storage.matlab import write_mat
from covertuav.storage.plan_table import read_plan_table
from covertuav.support.errors import InputError

NAMES = ["=1+1", 'Café, "a b"; $(x)', "x;@y"]
HEADER = "x_m,y_m,scheduled_user,an_power_w\n"


@pytest.fixture
def point():
    rng = np.random.default_rng(0)
    return xr.Dataset(
        {
            "position": (("slot", "axis"), rng.normal(5e6, 100, (4, 2))),
            "scheduled_user": ("slot", [0, -1, 1, 2]),
            "an_power": ("slot", rng.random(4) * 1e-9),
            "user_power": ("slot", rng.random(4)),
            "rate": ("slot", rng.random(4)),
            "speed": ("slot", rng.random(4)),
            "min_rate": 1.5,
        },
        {"time": ("slot", np.arange(4) / 2), "user_name": ("user", NAMES)},
        {"format_version": 1, "scheme": "bm", "reason": "", "psca.max-iterations": 50},
    )


def test_csv_reads_back_to_the_same_bits(point, tmp_path):
    write_plan_csv(point, tmp_path / "plan.csv")
    plan = read_plan_table(tmp_path / "plan.csv").plan
    for name in ["position", "scheduled_user", "an_power", "user_power"]:
        np.testing.assert_array_equal(getattr(plan, name), point[name].values, strict=True)


def test_csv_opens_in_pandas_and_holds_no_formula(point, tmp_path):
    write_plan_csv(point, tmp_path / "plan.csv")
    table = pd.read_csv(tmp_path / "plan.csv")
    assert " ".join(table) == (
        "time_s x_m y_m scheduled_user an_power_w rate speed_mps user_name format_version "
        "user_power_w"
    )
    assert table.user_name.fillna("").tolist() == ["'=1+1", "", NAMES[1], "x;'@y"]
    np.testing.assert_allclose(table.speed_mps, point.speed)


def test_mat_holds_every_variable_and_attribute(point, tmp_path):
    write_mat(point, tmp_path / "plan.part")
    mat = loadmat(tmp_path / "plan.part", appendmat=False)
    for name in [*point.data_vars, "time"]:
        np.testing.assert_array_equal(mat[name].squeeze(), point[name])
    assert (mat["scheduled_user"].shape, mat["scheduled_user"].dtype) == ((4, 1), float)
    assert [cell.item() for cell in mat["user_name"][:, 0]] == NAMES
    assert (mat["scheme"].item(), mat["psca_max_iterations"].item()) == ("bm", 50)
    assert mat["reason"].size == 0
    assert mat["__header__"] == b"MATLAB 5.0 MAT-file, written by covertuav"


def test_a_rivals_table(tmp_path):
    text = "Our plan\nAN_power_W;scheduled_user;y_m;x_m\n0,5;1,0;2;3\n0;-1;4;5\n"
    (tmp_path / "rival.csv").write_text(text, encoding="utf-16")
    plan = read_plan_table(tmp_path / "rival.csv").plan
    assert plan.position.tolist() == [[3, 2], [5, 4]]
    assert (plan.scheduled_user.tolist(), plan.an_power.tolist()) == ([1, -1], [0.5, 0])
    assert plan.user_power is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0,0,1\n1,1,0,1", "x_m is missing"),
        (HEADER.replace("_w", "_dbm") + "0,0,0,1", "an_power_w is missing"),
        (HEADER + "0,0,0.5,1", "line 2, column 'scheduled_user'"),
        (HEADER + "0,0,0,1\n0,0,0,nan", "line 3, column 'an_power_w'"),
        ("format_version," + HEADER + "99,0,0,0,1", "format version 99"),
        (HEADER + "km,km,-,W\n0,0,0,1", "line 2, column 'x_m': 'km'"),
    ],
)
def test_bad_plans_are_named(tmp_path, text, message):
    (tmp_path / "plan.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_plan_table(tmp_path / "plan.csv")


def test_a_row_of_units_may_repeat_those_of_the_headings(tmp_path):
    (tmp_path / "plan.csv").write_text(HEADER + "m,m,-,W\n3,2,0,1")
    assert read_plan_table(tmp_path / "plan.csv").plan.position.tolist() == [[3, 2]]
