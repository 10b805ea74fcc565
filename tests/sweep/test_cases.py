"""Studies of cases and of n_users, and what is refused before any job starts."""

import pandas as pd
import pytest

import covertuav
from covertuav import InputError
from covertuav.config.file import load_config
from covertuav.sweep.definition.resolving import resolve_studies
from tests.layouts.test_formats import workbook

LAYOUTS = """
scenario: {slot_s: 20}
layouts:
  scatter: {random: {users: 3, side_m: 600, min_separation_m: 200}}
  watched: {users: [[0, 0], [300, 0]], wardens: [[150, 300]]}
  unequal: {random: {users: 2, side_m: 600}, weights: [1, 2]}
"""
FROM_FILE = "cases: {file: cases.csv}"


def config(study):
    return f"{LAYOUTS}studies:\n  a:\n    schemes: bm\n    {study}\n"


@pytest.fixture
def resolve(tmp_path):
    def resolve(study, table="", **overrides):
        (tmp_path / "c.yaml").write_text(config(study))
        (tmp_path / "cases.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        return resolve_studies(load_config(tmp_path / "c.yaml", overrides))["a"]

    return resolve


def test_cases_are_crossed_with_the_sweep_and_reuse_stored_points(folder):
    grid = "sweep: {epsilon: [0.03, 0.1], period_s: [120, 240], rho_db: [-70, -60]}"
    assert folder.run(config(grid)) == 8
    whole = folder.summary()
    listed = "cases: [{epsilon: 0.1, period_s: 120}, {period_s: 240}, {epsilon: 0.2}]"
    assert folder.run(config(f"{listed}\n    sweep: {{rho_db: [-70, -60]}}")) == 2
    summary = folder.numbers()
    assert summary.min_rate.dims == ("case", "rho_db", "scheme")
    assert summary.epsilon.dims == summary.period_s.dims == ("case",)
    assert summary.epsilon.values.tolist() == [0.1, 0.03, 0.2]
    assert "epsilon" not in summary.attrs
    assert (summary.min_rate[0] == whole.min_rate.sel(epsilon=0.1, period_s=120)).all()
    table = pd.read_csv("results/a/summary.csv")
    assert list(table)[:6] == ["case", "rho_db", "scheme", "period_s", "epsilon", "n_users"]
    assert table.period_s.tolist() == [120, 120, 240, 240, 240, 240]

    folder.write("cases.csv", "epsilon,period_s\n0.1,120\n0.03,240\n0.2,240\n")
    assert folder.run(config(f"{FROM_FILE}\n    sweep: {{rho_db: [-70, -60]}}")) == 0
    assert folder.numbers().equals(summary)


def test_named_cases_may_choose_the_layout_and_the_draw(folder):
    folder.run(
        config(
            "cases: [{name: =home}, {name: crowd, layout: scatter, n_users: 5, seed: 2}, "
            "{name: spied on, layout: watched, trusted_users: true}]"
        )
    )
    summary = folder.summary()
    assert summary.n_users.values.tolist() == [4, 5, 2]
    assert summary.trusted_users.values.tolist() == [False, False, True]
    point = covertuav.load_point(summary, case="crowd")
    assert (point.sizes["user"], point.layout, point.seed) == (5, "scatter", 2)
    assert point.min_rate == summary.min_rate.sel(case="crowd").item()
    assert pd.read_csv("results/a/summary.csv").case.tolist() == ["'=home", "crowd", "spied on"]


def test_n_users_is_a_dimension_whose_points_are_those_of_a_layout_of_that_size(folder):
    sweep = "scenario: {layout: scatter}\n    sweep: {seed: [0, 1]"
    assert folder.run(config(sweep + "}")) == 2
    assert folder.run(config(sweep + ", n_users: {start: 2, stop: 4}}")) == 4
    summary = folder.summary()
    assert summary.min_rate_mean.dims == ("n_users", "scheme")
    assert summary.min_rate_mean.sel(n_users=2) > summary.min_rate_mean.sel(n_users=4)
    assert covertuav.load_point(summary, n_users=4, seed=1).sizes["user"] == 4
    assert pd.read_csv("results/a/summary.csv").n_users.tolist() == [2, 2, 3, 3, 4, 4]


ROWS = [["period_s", "epsilon", "power_control"], [1200, 0.5, True], [60, 0.001, False]]


@pytest.mark.parametrize(
    "table",
    [
        "period_s,epsilon,power_control\n1200,0.5,true\n60,1e-3,false",
        "\ufeffSamples\n\nPeriod (s);Epsilon;Power control\n1.200,0;0,5;TRUE\n60;0,001;FALSE\n",
        "# period_s epsilon power_control\n1.2e+03 5e-01 1.0e+00\n6.0e+01 1e-03 0.0e+00",
        ",epsilon,power_control,period_s\n0,0.5,True,1200\n1,0.001,False,60",
        "Unnamed: 0,epsilon,power_control,period_s\n0,0.5,True,1200\n1,0.001,False,60",
        ",epsilon,power_control,period_s\n7,0.5,True,1200\n3,0.001,False,60",
        ",epsilon,power_control,period_s\nlong,0.5,True,1200\nshort,0.001,False,60",
        '"period_s" "epsilon" "power_control"\n"1" 1200 0.5 TRUE\n"4" 60 0.001 FALSE',
        '"period_s","epsilon","power_control"\n"1",1200,0.5,TRUE\n"4",60,0.001,FALSE',
        pytest.param(workbook(cases=ROWS), id="xlsx"),
    ],
)
def test_forms_of_one_table(resolve, table):
    study = resolve(FROM_FILE, table)
    assert study.cases == {key: tuple(values) for key, *values in zip(*ROWS, strict=True)}
    assert study.case_labels == (0, 1)


@pytest.mark.parametrize(
    ("table", "cases", "labels"),
    [
        ("epsilon\n0.1\n0.2", {"epsilon": (0.1, 0.2)}, (0, 1)),
        ("epsilon\n0,1\n0,25", {"epsilon": (0.1, 0.25)}, (0, 1)),
        ("# epsilon\n0.1\n0.2", {"epsilon": (0.1, 0.2)}, (0, 1)),
        ("layout\npaper\n\nwatched", {"layout": ("paper", "watched")}, (0, 1)),
        ("name, seed, layout\na,1,paper", {"layout": ("paper",), "seed": (1,)}, ("a",)),
        ('name,seed\n"two\nlines",1', {"seed": (1,)}, ("two lines",)),
        ("case,seed\n7,1\n3,2", {"seed": (1, 2)}, (7, 3)),
        ("name,seed\n007,1\nepsilon,2", {"seed": (1, 2)}, ("007", "epsilon")),
        (
            "name,layout\na,paper\nseed,paper\nb,paper",
            {"layout": ("paper",) * 3},
            ("a", "seed", "b"),
        ),
        ("name,rho_dB\nrun 1 2,-70\nrun 3 4,-60", {"rho_db": (-70, -60)}, ("run 1 2", "run 3 4")),
    ],
)
def test_narrow_tables_and_names(resolve, table, cases, labels):
    study = resolve(FROM_FILE, table)
    assert (study.cases, study.case_labels) == (cases, labels)


def test_a_column_is_left_out_only_on_request(resolve):
    table = "epsilon,remark\n0.1,first\n0.2,"
    with pytest.raises(InputError, match=r"line 1: column 2, 'remark'.*`ignore`"):
        resolve(FROM_FILE, table)
    assert resolve("cases: {file: cases.csv, ignore: remark}", table).size == 2


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("epsilon,seed\n0.1,1\n2,1", "line 3: epsilon = 2.0: out of range.*at most 1"),
        ("epsilon,seed\n0.1,1\n0.1,1.5", "line 3: seed = 1.5"),
        ("epsilon,seed\n0.1,1\nn/a,1", "line 3, column 'epsilon': 'n/a'"),
        ("epsilon,seed\nabc,def\n0.1,1", "line 2, column 'epsilon': 'abc'"),
        ("epsilon,seed\n0.1,1\n\n0.1", "line 4, column 'seed': the empty cell"),
        ("epsilon,seed\n0.1,1\n0,1,1", "line 3: there are 3 cells"),
        ("epsilom,seed\n0.1,1", "line 1.*Did you mean 'epsilon'"),
        ("epsilom\n0.1", "line 1.*Did you mean 'epsilon'"),
        ("number,params_rho_db\n0,-70", "line 1: 'params_rho_db'.*Did you mean 'rho_db'"),
        ("seed,Seed\n1,1", "line 1: two columns give seed"),
        ("0.1,1\n0.2,2", "line 1.*no header"),
        ("epsilon,seed\n", "no rows"),
        ("period_s\n60\n70", "line 3: period_s = 70 with slot_s = 20"),
        ("layout,seed\npaper,1\npapr,1", "line 3: there is no layout 'papr'"),
        ("power_control\ntrue\nmaybe", "line 3: power_control = 'maybe'"),
        ("name,seed\na,1\na,2", "line 3: the name 'a' is repeated from .*line 2"),
        ("layout,trusted_users\nwatched,true\npaper,true", "line 3.*nobody to hide from"),
        ("layout,n_users\nscatter,3\nscatter,90", "line 3.*90 users cannot be placed"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(resolve, table, message):
    with pytest.raises(InputError, match=rf"cases\.csv.*{message}"):
        resolve(FROM_FILE, table)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("cases:\n    - {}\n    - {epsilon: 2}", r"line 12: studies.a.cases\[1\].epsilon = 2: out"),
        ("cases:\n    - {}\n    - {period_s: 70}", r"line 12: studies.a.cases\[1\]: period_s"),
        ("cases: [{epsilom: 1}]", "Did you mean 'epsilon'"),
        ("cases: [{name: a}, {}]", r"cases\[1\]: this case has no name"),
        ("cases: []", "must be a list of 1 to"),
        ("cases: {epsilon: [0.1, 0.2]}", "must be a list of 1 to"),
        ("cases: {fil: a.csv}", "Did you mean 'file'"),
        ("cases: {file: gone.csv}", "gone.csv: no such file"),
        ("cases: [{seed: 1}]\n    sweep: {seed: [1]}", "seed is both in `cases` and in `sweep`"),
        ("sweep: {n_users: [2, 3]}", "'paper', n_users = 2 needs a random layout"),
        ("sweep: {layout: scatter, n_users: [1]}", "needs an outside warden"),
        ("sweep: {layout: scatter, n_users: [501]}", "at most 500"),
        ("sweep: {layout: unequal, n_users: [2, 3]}", "does not fit `weights`"),
        ("sweep: {layout: [watched, paper], trusted_users: [false, true]}", "'paper'.*nobody"),
        ("sweep: {trusted_users: true, epsilon: [1, 0.5]}", "nobody to hide from"),
        ("sweep: {power_control: {start: 0, stop: 1}}", "power_control"),
    ],
)
def test_a_study_that_cannot_run_is_refused(resolve, study, message):
    with pytest.raises(InputError, match=rf"(?s)c\.yaml.*{message}"):
        resolve(study)


def test_only_combinations_that_occur_are_refused(resolve):
    cases = "[{trusted_users: true, epsilon: 1}, {trusted_users: true, layout: watched}, {}]"
    assert resolve(f"cases: {cases}").size == 3


def test_psca_with_power_control_is_refused_even_in_a_huge_grid(tmp_path):
    (tmp_path / "c.yaml").write_text(
        "studies: {a: {schemes: [bm, psca], sweep: {power_control: [false, true], "
        "seed: {start: 1, stop: 700}, altitude_m: {start: 1, stop: 700}}}}"
    )
    with pytest.raises(InputError, match=r"studies\.a: .*psca.*power.control"):
        resolve_studies(load_config(tmp_path / "c.yaml"))


def test_outside_wardens_count_towards_the_size_that_psca_takes(tmp_path):
    (tmp_path / "c.yaml").write_text(
        "layouts: {site: {random: {users: 20, side_m: 600, wardens: 30}}}\n"
        "studies: {a: {schemes: psca, scenario: {layout: site, period_s: 1000}}}"
    )
    with pytest.raises(InputError, match=r"studies\.a: .*30 outside wardens.*too large for psca"):
        resolve_studies(load_config(tmp_path / "c.yaml"))


def test_the_command_line_overrides_the_cases(resolve):
    study = resolve("cases: [{epsilon: 0.1, seed: 1}, {seed: 2}]", epsilon=0.5)
    assert study.cases == {"seed": (1, 2), "epsilon": (0.5, 0.5)}


def test_editing_the_table_changes_the_digest(resolve):
    assert resolve(FROM_FILE, "epsilon\n0.1").digest != resolve(FROM_FILE, "epsilon\n0.2").digest


def test_an_uncertainty_without_wardens_is_mentioned(resolve, caplog):
    resolve("sweep: {warden_uncertainty_m: [0, 10], layout: [paper, watched]}")
    assert not caplog.text
    resolve("sweep: {warden_uncertainty_m: [0, 10]}")
    assert "warden_uncertainty_m changes nothing" in caplog.text
