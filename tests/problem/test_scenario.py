import numpy as np
import pytest

from covertuav.problem.names import with_names
from covertuav.support.errors import InputError
from tests.scenarios import scenario_of


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"users": [[0, 0]]}, "a single user needs an outside warden"),
        ({"trusted_users": True}, "nobody to hide from"),
        ({"wardens": np.ones((51, 2))}, "at most 50 outside wardens, and this has 51"),
        ({"wardens": [1, 2]}, r"wardens must be a list of \[x, y\] pairs"),
        ({"wardens": [[1, np.nan]]}, "warden 'W1' is at"),
        ({"weights": [1, 2]}, "weights .* each of the 4 users, and this has 2"),
        ({"weights": [1, 0, 1, 1]}, "weights must be positive.* 'U2' has 0"),
        ({"weights": [1, 1, 1, np.nan]}, "weights must be positive.* 'U4' has nan"),
        ({"power_dbm": 30}, "power_dbm .* each of the 4 users"),
        ({"power_dbm": [30, 30, 500, 30]}, "power_dbm must be from -100 to 100"),
        ({"end": [0, 0]}, "an end needs a start"),
        ({"start": [[0, 0]]}, "start must be one pair"),
        ({"start": [0, 0], "end": [np.inf, 0]}, "'end' is at"),
    ],
)
def test_a_bad_mission_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        scenario_of(**keys)


def test_trusted_users_need_no_warden_without_covertness():
    assert scenario_of(trusted_users=True, epsilon=1).n_wardens == 0


def test_a_start_alone_is_a_depot():
    assert scenario_of(start=[5, 7]).end.tolist() == [5, 7]


def test_own_names_replace_the_labels_of_users_and_wardens_once():
    assert with_names("U1 hides from W1 at 4 W", ["W1"], ["Tower"]) == "W1 hides from Tower at 4 W"
