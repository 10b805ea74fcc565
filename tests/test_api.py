import inspect

import numpy as np
import pytest
import xarray as xr

import covertuav
from covertuav import InputError
from covertuav.storage import FORMAT_VERSION

SCHEMES = ["bm", "psca", "fast"]
TRIANGLE = np.array([[0, 0], [300, 0], [120, 260]])
#: What programs may rely on. A release may add to this, and never take from it.
PROMISED = {
    "make_scenario": "users names wardens warden_names weights power_dbm start end aircraft keys",
    "load_scenario": "config keys",
    "shaf": "scenario",
    "solve": "scenario scheme bound settings",
    "epsilon_for_flight": "scenario flight_epsilon scheme settings",
    "plan_for_path": "scenario position",
    "schedule_for_rates": "rates",
    "evaluate": "plan scenario",
    "simulate": "point settings",
    "save": "dataset path",
    "load": "path",
    "load_point": "summary coordinates",
    "plot": "dataset",
    "Plan": "position scheduled_user an_power user_power",
    "scenario_of": "point",
}


def test_every_public_function_has_its_arguments_promised():
    assert set(covertuav.__all__) - set(PROMISED) == {"InputError", "Scenario", "model"}


@pytest.mark.parametrize("name", PROMISED)
def test_promised_arguments_remain(name):
    arguments = list(inspect.signature(getattr(covertuav, name)).parameters)
    assert [each for each in arguments if each in PROMISED[name].split()] == PROMISED[name].split()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_point_survives_a_file_and_is_described(scheme, tmp_path):
    scenario = covertuav.make_scenario(TRIANGLE, names=["ä", "=1+1", "c"], slot_s=20)
    point = covertuav.solve(scenario, scheme)
    covertuav.save(point, tmp_path / "point.nc")
    stored = xr.load_dataset(tmp_path / "point.nc")
    xr.testing.assert_identical(stored, point)
    assert all(
        each.attrs["long_name"] != name
        for name, each in stored.variables.items()
        if name != "scheme"
    )
    assert (stored.status, stored.scheme, stored.format_version) == ("ok", scheme, FORMAT_VERSION)
    assert 0 < covertuav.evaluate(stored).min_rate == stored.min_rate <= stored.upper_bound


@pytest.mark.parametrize("scheme", SCHEMES)
def test_two_users_30_m_apart_are_infeasible_with_a_reason(scheme):
    scenario = covertuav.make_scenario([[0, 0], [30, 0]], names=["pump", "gate"], slot_s=10)
    point = covertuav.solve(scenario, scheme)
    assert (point.status, point.min_rate, point.upper_bound) == ("infeasible", 0, 0)
    assert point.reason.startswith(
        "proved impossible: pump cannot hide from gate anywhere: it takes 12.35 W of noise, and "
        "3.981 W are allowed"
    )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_utm_offset_changes_no_result(scheme):
    offset = [691_000.37, 5_334_000.81]
    near, far = (
        covertuav.solve(covertuav.make_scenario(users, slot_s=20), scheme)
        for users in (TRIANGLE, TRIANGLE + offset)
    )
    assert far.min_rate.item() == pytest.approx(near.min_rate.item(), rel=1e-9)
    np.testing.assert_allclose(far.position - offset, near.position, atol=1e-6)


def test_a_function_is_a_scheme_and_takes_its_settings():
    def parked(scenario, x_m):
        return covertuav.plan_for_path(scenario, np.tile([x_m, 0], (scenario.n_slots, 1)))

    point = covertuav.solve(covertuav.make_scenario(slot_s=20), parked, x_m=5)
    assert (point.scheme, point.status, point.position[3, 0]) == ("parked", "ok", 5)


@pytest.mark.parametrize(
    ("scheme", "reason"), [(lambda _: 1 / 0, "ZeroDivisionError"), (lambda _: None, "not a .*Plan")]
)
def test_a_broken_scheme_gives_a_failed_point(scheme, reason):
    point = covertuav.solve(covertuav.make_scenario(), scheme)
    assert point.status == "failed"
    assert point.min_rate.isnull()
    with pytest.raises(InputError, match=f"holds no plan: .*{reason}"):
        covertuav.evaluate(point)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: covertuav.make_scenario(epsilom=0.1), "Did you mean 'epsilon'"),
        (lambda: covertuav.make_scenario([[0, 0]]), "2 to 500 users"),
        (lambda: covertuav.make_scenario(layout="site"), "load_scenario"),
        (lambda: covertuav.solve(covertuav.make_scenario(), "fats"), "Did you mean 'fast'"),
        (lambda: covertuav.solve(covertuav.make_scenario(), efort=2), "Did you mean 'effort'"),
        (lambda: covertuav.solve(covertuav.make_scenario(), "bm", effort=2), "no settings"),
        (lambda: covertuav.solve(covertuav.make_scenario(), bound="tight"), "hover, flight"),
        (lambda: covertuav.plan_for_path(covertuav.make_scenario(), [[0, 0]]), "240 slots"),
        (lambda: covertuav.make_scenario(aircraft={"blade_power": 1}), "mean 'blade_power_w'"),
        (lambda: covertuav.make_scenario(weights=[1, 2]), "each of the 4 users"),
        (
            lambda: covertuav.solve(covertuav.make_scenario(power_control=True), "psca"),
            "no power c",
        ),
        (lambda: covertuav.scenario_of("point.nc"), "not str"),
        (lambda: covertuav.load("absent.nc"), "does not exist"),
        (lambda: covertuav.load_point(covertuav.shaf(covertuav.make_scenario())), "not a study"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
