"""What the page says of a stored plan, and of the same scenario as a what-if."""

import pytest

import covertuav
from covertuav.explore.request import Request
from covertuav.explore.state import First
from covertuav.explore.wording import wording
from covertuav.figures.text.naming import Naming


@pytest.mark.parametrize(
    ("epsilon", "headline"), [(1e-9, "Proved impossible"), (0.03, "No plan found")]
)
def test_a_target_without_a_plan_reads_alike_stored_and_solved(folder, epsilon, headline):
    folder.run(
        f"scenario: {{slot_s: 20, epsilon: {epsilon}}}\n"
        "studies: {a: {schemes: fast, sweep: {flight_epsilon: 1e-9}}}"
    )
    stored = covertuav.load_point("results/a/summary.nc")
    request = Request.of(stored, "hover")
    first, naming = First(request, stored), Naming([])
    cell = wording(request, stored, first, True, naming)
    what_if = wording(request, request.solve(), first, False, naming)
    assert cell.headline == what_if.headline == headline
    assert cell.details.split("Stored plan")[0] == what_if.details.split("Solved by")[0]
    assert "an error of at least 0.999999999 " in cell.details
    assert "solved at" not in cell.details
