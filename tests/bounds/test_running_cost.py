import numpy as np
import pytest

from covertuav.bounds.running_cost import efficiency_left
from covertuav.bounds.travel import split_loss


@pytest.mark.parametrize("cap", [1e-3, 0.3, 10])
def test_running_cost_and_penalty_charge_each_loss_once_and_fall_with_the_level(cap):
    level = np.linspace(0.01, 1, 100)
    running_cost, penalty = split_loss(level, cap)
    assert running_cost + level * penalty == pytest.approx(1 - level)
    assert running_cost[-1] == penalty[-1] == 0
    assert max(np.diff(running_cost).max(), np.diff(penalty).max()) <= 0


@pytest.mark.parametrize("guess", [0.1, 0.6, 1])
@pytest.mark.parametrize("loss", [0, 0.2, 0.7, 3])
def test_a_wrong_guess_excludes_no_efficiency_that_the_loss_allows(loss, guess):
    efficiency = np.linspace(0, 1, 10_001)
    allowed = efficiency[1 - efficiency >= loss * np.minimum(1, efficiency / guess)]
    assert efficiency_left(loss, guess) == pytest.approx(allowed.max(), abs=2e-4)
