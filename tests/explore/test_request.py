"""The downloaded configuration is the scenario on the page."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import covertuav
from covertuav.cli import app
from covertuav.explore.opening import open_file
from covertuav.explore.places import layout_arguments, new_place, places_of
from covertuav.explore.request import Request
from covertuav.layouts.projection import to_degrees

NAMES = ["1e3", 'no: "x" # \\é', "<b>$$"]


def mission(**keys):
    return covertuav.make_scenario(
        [[0.1 + 0.2, 1e-7], [300, 0], [120, 260]],
        names=NAMES,
        wardens=[[150, 500]],
        warden_names=["null"],
        weights=[1, 2, 1],
        power_dbm=[30, 27, 30],
        start=[-100, -50],
        end=[400, -50],
        aircraft={"blade_power_w": 60},
        **{"slot_s": 10, "epsilon": 1e-5, "warden_uncertainty_m": 20, "power_control": True} | keys,
    )


def run_its_command(configuration):
    Path("scenario.yaml").write_text(configuration, encoding="utf-8")
    (command,) = (line for line in configuration.splitlines() if line.startswith("# covertuav"))
    result = CliRunner().invoke(app, [*command.split()[2:], "-o", "again.nc"])
    assert result.exit_code == 0, result.output
    return covertuav.load("again.nc")


@pytest.mark.parametrize(("scheme", "settings"), [("fast", {"effort": 2}), ("bm", {})])
def test_the_configuration_reproduces_a_stored_point(folder, scheme, settings):
    point = covertuav.solve(mission(), scheme, **settings)
    covertuav.save(point, "point.nc")
    again = run_its_command(open_file(Path("point.nc")).request.configuration())
    assert again.min_rate > 0
    xr.testing.assert_equal(again.drop_vars("solve_time"), point.drop_vars("solve_time"))
    assert again.solver_settings == point.solver_settings


def test_an_own_scheme_is_neither_run_nor_named_in_the_command(folder):
    folder.write("parked.py", "raise SystemExit('this was imported')")
    folder.write("config.yaml", "schemes: {mine: {function: 'parked.py:parked'}}")
    assert open_file(None).request.scheme == "fast"
    own = Request(mission(), "mine\nlayouts: 1", settings={"size": 1})
    assert run_its_command(own.configuration()).scheme == "fast"


def test_a_configuration_brings_its_settings_and_the_studies_that_have_run(folder):
    studies = "scenario: {slot_s: 20}\nsolvers: {fast: {effort: 3}}\nstudies:\n  a: {schemes: bm}\n"
    folder.run(studies)
    folder.write("config.yaml", f"{studies}  later: {{schemes: bm}}")
    opened = open_file(Path("config.yaml"))
    assert list(opened.studies) == ["a"]
    assert opened.request.settings == {"effort": 3}


def test_the_maps_places_give_the_scenario_back():
    scenario = mission()
    layout = layout_arguments(places_of(scenario), 30)
    keys = scenario.parameters.model_dump()
    rebuilt = covertuav.make_scenario(**layout, **keys, aircraft=scenario.aircraft)
    assert Request(rebuilt).configuration() == Request(scenario).configuration()


def test_a_new_user_gets_a_free_name_and_spot_and_the_common_power():
    places = places_of(
        covertuav.make_scenario([[0, 0], [0, 90]], names=["U3", "b"], power_dbm=[1, 2])
    )
    places.append(new_place(places, "user", np.array([0, 0]), np.array([100, 100])))
    layout = layout_arguments(places, 30)
    assert layout["names"] == ["U3", "b", "U4"]
    assert layout["users"][-1][0] == 100
    assert layout["power_dbm"].tolist() == [1, 2, 30]


def test_the_configuration_keeps_a_sites_place_on_earth(folder):
    site = [[48.15, -11.58], [48.1502, -11.584], [48.1523, -11.5843]]
    layouts = f"layouts: {{s: {{users: {site}, coordinates: lat_lon}}}}"
    folder.write("config.yaml", f"scenario: {{layout: s, slot_s: 10}}\n{layouts}")
    request = open_file(None).request
    again = run_its_command(request.configuration())
    assert again.min_rate == request.solve().min_rate
    degrees = to_degrees(again.user_position.values, again.crs)
    np.testing.assert_allclose(degrees[:, ::-1], site, atol=1e-8, rtol=0)


def test_a_site_so_small_that_it_could_be_degrees_is_read_back(folder):
    with pytest.warns(UserWarning, match="latitudes"):
        scenario = covertuav.make_scenario([[1.5, 2], [20, 3]], slot_s=10, power_control=True)
    again = run_its_command(Request(scenario, "bm").configuration())
    np.testing.assert_array_equal(again.user_position, scenario.users)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("origin_lat_lon: [91, 0]", "a latitude within ±90"),
        ("origin_lat_lon: [9, 0], coordinates: lat_lon", "these are degrees"),
    ],
)
def test_an_origin_that_cannot_hold_is_refused(folder, keys, message):
    folder.write("config.yaml", f"layouts: {{s: {{users: [[0, 0], [0, 90]], {keys}}}}}")
    with pytest.raises(covertuav.InputError, match=message):
        open_file(None)
