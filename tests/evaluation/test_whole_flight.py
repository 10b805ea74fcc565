import numpy as np
import pytest

import covertuav
from covertuav.summary.measures import error_text

USERS = [[0, 0], [300, 0], [120, 260]]


def simulated_error(point, place, listens, flights=40_000):
    """Fly the plan with and without senders, and return a warden's least error.

    The warden learns each slot's highest reading from training flights on which nobody sends. Its
    statistic is how far any reading passes that, and it takes the best threshold.
    """
    rng = np.random.default_rng(0)
    slots = point.isel(slot=listens)
    senders = point.user_position.values[slots.scheduled_user.values]
    air = 1e-6 / (((slots.position.values - place) ** 2).sum(axis=1) + 100**2)
    ground = 1e-6 * np.linalg.norm(senders - place, axis=1) ** -3

    def readings(sending):
        shape = flights, len(air)
        noise_w = rng.random(shape) * slots.an_power.values * air + 1e-14
        return noise_w + sending * rng.exponential(size=shape) * slots.user_power.values * ground

    highest_w = readings(False).max(axis=0)
    quiet, sent = (np.sort((readings(on) / highest_w).max(axis=1)) for on in (False, True))
    false_alarms = 1 - np.arange(1, flights + 1) / flights
    return (false_alarms + np.searchsorted(sent, quiet) / flights).min()


def test_simulated_flights_agree_for_users_who_listen():
    point = covertuav.solve(
        covertuav.make_scenario(USERS, weights=[1, 4, 1], slot_s=8, epsilon=0.08), "bm"
    )
    errors = [
        simulated_error(point, place, point.scheduled_user.values != user)
        for user, place in enumerate(USERS)
    ]
    assert max(errors) > min(errors) + 0.05
    assert point.flight_detection_error == pytest.approx(min(errors), abs=0.01)


def test_simulated_flights_agree_for_an_outside_warden():
    keys = {"trusted_users": True, "power_control": True, "max_an_power_dbm": 15}
    scenario = covertuav.make_scenario(USERS, wardens=[[150, 400]], slot_s=8, **keys)
    point = covertuav.solve(scenario, "bm")
    assert point.user_power.min() < 1
    error = simulated_error(point, [150, 400], np.arange(30))
    assert point.flight_detection_error == pytest.approx(error, abs=0.01)


@pytest.mark.parametrize(("epsilon", "error"), [(0.01, 0.191), (0.03, 0.0067)])
def test_the_papers_case(epsilon, error):
    point = covertuav.solve(covertuav.make_scenario(epsilon=epsilon))
    assert point.flight_detection_error == pytest.approx(error, rel=0.01)


def test_silence_and_having_no_listener_give_nothing_away():
    silent = covertuav.Plan(np.zeros((6, 2)), np.full(6, -1), np.zeros(6))
    assert (
        covertuav.evaluate(silent, covertuav.make_scenario(slot_s=40)).flight_detection_error == 1
    )
    unheard = covertuav.make_scenario(slot_s=40, epsilon=1, trusted_users=True)
    assert covertuav.solve(unheard, "bm").flight_detection_error == 1
    heard = covertuav.make_scenario(slot_s=40, epsilon=1)
    assert covertuav.solve(heard, "bm").flight_detection_error == 0


@pytest.mark.parametrize(
    ("error", "text"), [(1, "1"), (0, "0"), (0.0067123, "0.00671"), (0.99936331, "0.999363")]
)
def test_an_error_is_never_rounded_to_a_guess(error, text):
    assert error_text(error) == text
