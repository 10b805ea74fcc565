"""Every statement holds on good plans, and fails once they are spoilt in the way it is about.

The plans of `fast` stand in for those of `psca`, which would take minutes.
"""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from covertuav.summary import statements
from covertuav.summary.cells import points_of
from covertuav.summary.measures import last_iterate_rate, slots_of
from covertuav.summary.statements import write_statements
from tests.projects import ROOT
from tests.scenarios import PAPER_USERS
from tests.sweeps import Folder

CONFIG = """
studies:
  paths: {schemes: [bm, fast], sweep: {period_s: [240]}}
  epsilon: {schemes: fast, sweep: {epsilon: [0.1, 0.01]}}
  rho: {schemes: fast, sweep: {rho_db: [-70, -50]}}
  rate: {schemes: [bm, fast], sweep: {period_s: [140, 160], epsilon: [0.03, 0.1]}}
"""
STUDIES = ("paths", "epsilon", "rho", "rate")


def as_psca(summary):
    names = ["psca" if name == "fast" else name for name in summary.scheme.values.tolist()]
    return summary.assign_coords(scheme=names)


@pytest.fixture(scope="module")
def summaries(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("statements"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder.path)
        folder.run(CONFIG)
    return {study: as_psca(folder.summary(study)) for study in STUDIES}


@pytest.fixture(scope="module")
def verdicts(summaries):
    """Return a function that gives the verdicts, after a change to P-SCA's points or the rates."""
    read = {}

    def after(spoil_point=lambda point: point, spoil_rates=lambda rates: rates, **studies):
        def spoilt_points(cells):
            if (keys := tuple(cells.key.values.flat)) not in read:
                read[keys] = list(points_of(cells))
            return (spoil_point(p) if p.attrs["scheme"] == "psca" else p for p in read[keys])

        rate = summaries["rate"].assign(min_rate=spoil_rates(summaries["rate"].min_rate))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(statements, "points_of", spoilt_points)
            table = statements.check_statements(**summaries | {"rate": rate} | studies)
        return table.set_index("statement").verdict

    return after


def changed(name, change):
    return {"spoil_point": lambda point: point.assign({name: change(point[name], point)})}


def scaled(name, factor):
    return changed(name, lambda values, point: values * factor(point))


SPOILERS = {
    "path shrinks inward": scaled("position", lambda _: 2),
    "spends less noise": scaled("an_power", lambda _: 2),
    "Hover points lie near": scaled("position", lambda _: 0.1),
    "hovers longer at U2": changed("speed", lambda v, p: v.where(p.scheduled_user != 1, 6)),
    "More noise is spent on U2": scaled("an_power", lambda p: 1 + (p.scheduled_user == 0)),
    "detection error is 1 − ε": scaled("detection_error", lambda _: 1.001),
    "While U2 sends": changed("detection_error", lambda error, _: error - 0.01 * (error.user == 0)),
    "follows the distance": changed("an_power", lambda power, _: 1 / power),
    "path expands as ε": scaled("position", lambda p: 1 - 5 * p.attrs["epsilon"]),
    "power falls as ε": scaled("an_power", lambda p: p.attrs["epsilon"] ** 2),
    "path expands as ρ": scaled("position", lambda p: p.attrs["rho_db"] + 71),
    "power rises as ρ": scaled("an_power", lambda p: p.attrs["rho_db"] + 71),
    "rate rises with T": {"spoil_rates": lambda rate: rate / rate.period_s},
    "not monotonic in T": {"spoil_rates": lambda rate: rate * rate.period_s},
    "always beats the benchmark": scaled("history_min_rate", lambda _: 0.9),
    "rate rises with ε": {"spoil_rates": lambda rate: rate / rate.epsilon},
}


def test_good_plans_bear_out_every_statement(verdicts):
    found = verdicts()
    assert len(found) == len(SPOILERS)
    assert found[found != "holds"].to_dict() == {
        "The strongest warden's detection error is 1 − ε": "by construction",
        "The noise power follows the distance to the strongest warden": "by construction",
    }


@pytest.mark.parametrize("words", SPOILERS)
def test_each_statement_can_fail(verdicts, words):
    assert verdicts(**SPOILERS[words]).filter(like=words).item() == "FAILS"


def test_a_dip_at_only_one_epsilon_fails_in_part(verdicts):
    found = verdicts(spoil_rates=lambda rate: rate + rate.period_s * (rate.epsilon == 0.1))
    assert found.filter(like="not monotonic").item() == "FAILS in part"


def test_a_study_that_cannot_decide_leaves_a_statement_untested(verdicts, summaries):
    found = verdicts(rho=summaries["rho"].isel(rho_db=[0]))
    assert found[found == "not tested"].index.tolist() == [
        "The path expands as ρ falls",
        "The noise power rises as ρ falls",
    ]


def test_the_shipped_periods_show_the_benchmarks_dip_at_every_epsilon(folder):
    sweep = yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))["studies"]["rate"]["sweep"]
    folder.run(yaml.safe_dump({"studies": {"a": {"schemes": "bm", "sweep": sweep}}}))
    steps = folder.summary().min_rate.diff("period_s")
    assert (steps.sel(period_s=160) < 0).all()


def test_the_last_iterate_is_not_the_best_one():
    point = xr.Dataset(
        {
            "history_start": ("iteration", [0, 0, 1, 1]),
            "history_min_rate": ("iteration", [9, 2, 8, 1]),
        }
    )
    assert last_iterate_rate(point) == 2


def test_a_users_slots_run_on_over_the_end_of_the_period():
    point = xr.Dataset({"scheduled_user": ("slot", np.array([1, 1, 0, 0, 0, 1]))})
    assert slots_of(point, 1).tolist() == [5, 0, 1]


@pytest.mark.parametrize(
    ("site", "keys", "words"),
    [
        ({"wardens": [[400, 400]]}, {"trusted_users": True}, "outside wardens, trusted_users"),
        ({"weights": [1, 2, 1, 1], "start": [0, 0]}, {}, "weights, a fixed start"),
        ({"power_dbm": [30, 27, 30, 30]}, {"power_control": True}, "own powers, power_control"),
    ],
)
def test_nothing_is_tested_beyond_the_papers_model(folder, site, keys, words):
    sweep = {"period_s": [120, 240]}
    config = {
        "scenario": {"layout": "site", "slot_s": 10} | keys,
        "layouts": {"site": {"users": PAPER_USERS} | site},
        "studies": {"a": {"schemes": ["bm", "fast"], "sweep": sweep}},
    }
    folder.run(yaml.safe_dump(config))
    table = statements.check_statements(*[as_psca(folder.summary())] * 4)
    assert set(table.verdict) == {"not tested"}
    assert table.evidence[0].endswith(words)


def test_text_stays_text_on_the_page(tmp_path):
    row = {"statement": "s", "verdict": "holds", "evidence": "<b>"}
    write_statements(pd.DataFrame([row]), tmp_path / "statements.html")
    page = (tmp_path / "statements.html").read_text("utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
