"""The programme's derivatives against finite differences."""

import numpy as np
import pytest

from covertuav.model.peaks import find_peaks
from covertuav.model.rate_maps import covert_power, rate_maps
from covertuav.problem.plan import SILENT
from covertuav.schemes.fast.programme import linearise, move, set_up
from covertuav.schemes.fast.scaling import scaled_problem
from covertuav.schemes.fast.sketch import Tour, sketch
from covertuav.schemes.fast.sparse import CONSTANT
from tests.scenarios import mission_case

STEP = 1e-6


@pytest.fixture(params=["weights", "crowded", "depot", "all-together"])
def programme_and_room(request):
    scenario = mission_case(request.param)
    peaks = find_peaks(maps := rate_maps(scenario))
    problem = scaled_problem(scenario, maps, peaks)
    tour = Tour(np.arange(scenario.n_users), peaks.position / scenario.altitude_m)
    programme, local = set_up(problem, sketch(problem, tour, 2))
    move(programme, np.random.default_rng(0).normal(size=local.size), 0.02)
    return programme, local


def dense(rows, size):
    matrix = np.zeros((len(rows.width), size))
    for row, width in enumerate(rows.width):
        np.add.at(matrix[row], rows.column[row, :width], rows.entry[row, :width])
    return matrix


def state(programme, local, multiplier):
    """Return the totals, the constraints, their Jacobian, and the unknowns that follow from q."""
    linearise(programme, multiplier, local)
    mesh, following = programme.mesh, np.zeros(local.size)
    maps, columns = programme.problem.maps, programme.columns
    for node in np.flatnonzero(columns.power != CONSTANT):
        user = mesh.user[node]
        following[columns.power[node]] = power = covert_power(maps, user, *mesh.position[node])
        if maps.power_control:
            following[columns.back_off[node]] = max(1, power / maps.limit[user])
    return local.total.copy(), local.constraint.copy(), dense(local.jacobian, local.size), following


def differences(programme, local, multiplier, direction):
    """Return the slopes of `state` along a direction, and leave `local` at the middle."""
    move(programme, direction, STEP)
    ahead = state(programme, local, multiplier)
    move(programme, direction, -2 * STEP)
    behind = state(programme, local, multiplier)
    move(programme, direction, STEP)
    linearise(programme, multiplier, local)
    return [(one - other) / (2 * STEP) for one, other in zip(ahead, behind, strict=True)]


def random_direction(programme, local):
    direction = np.zeros(local.size)
    columns = np.concatenate([programme.columns.x, programme.columns.y, programme.columns.length])
    columns = columns[columns != CONSTANT]
    direction[columns] = np.random.default_rng(1).normal(size=len(columns))
    return direction


def test_gradients_and_jacobian(programme_and_room):
    programme, local = programme_and_room
    direction = random_direction(programme, local)
    multiplier = np.ones(len(local.constraint) + len(local.total))
    total, constraint, _, following = differences(programme, local, multiplier, direction)
    terms = dense(local.gradient, local.size) @ (direction + following)
    assert np.bincount(local.owner - SILENT, terms)[1:] == pytest.approx(total, abs=1e-7)
    slopes = dense(local.jacobian, local.size) @ (direction + following)
    assert slopes == pytest.approx(constraint, abs=1e-6)


def test_curvature_is_that_of_the_constraints_plus_the_proximal_term(programme_and_room):
    programme, local = programme_and_room
    direction = random_direction(programme, local)

    def hessian_times_direction(multiplier):
        linearise(programme, multiplier, local)
        rows = dense(local.direction, local.size)
        return rows.T @ (local.curvature * (rows @ direction))

    of_constraints = np.random.default_rng(2).uniform(0.5, 2, len(local.constraint))
    multiplier = np.append(of_constraints, np.zeros(len(local.total)))
    expected = -of_constraints @ differences(programme, local, multiplier, direction)[2]
    found = hessian_times_direction(multiplier) - hessian_times_direction(0 * multiplier)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-5)
