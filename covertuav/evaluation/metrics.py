"""Every metric and constraint of problem (P1), recomputed from a plan alone."""

from dataclasses import dataclass

import numpy as np

from covertuav.model.channel import air_gain, ground_gain
from covertuav.model.covert import uplink_rate
from covertuav.model.detection import exposure
from covertuav.problem.plan import SILENT, Plan, checked_plan
from covertuav.problem.scenario import Scenario
from covertuav.support.arrays import Booleans, Floats

#: The relative slack on the speed, power and covertness limits.
TOLERANCE = 1e-7
CLOSURE_TOLERANCE_M = 1e-6


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What a plan achieves, and which constraints it breaks.

    Attributes:
        rate: The scheduled user's rate in each slot, in bit/s/Hz.
        speed: The speed from each slot to the next in m/s; 0 in the last.
        detection_error: ξ* by slot and warden; NaN for the sender and in silent slots.
        user_rate: Each user's rate averaged over all slots.
        violations: A sentence for each broken constraint. The rates count only if there are none.
    """

    rate: Floats
    speed: Floats
    detection_error: Floats
    user_rate: Floats
    violations: tuple[str, ...]

    @property
    def min_rate(self) -> float:
        """The objective, or NaN for a plan that breaks a constraint."""
        return np.nan if self.violations else float(self.user_rate.min())


def evaluate_plan(scenario: Scenario, plan: Plan) -> Evaluation:
    """Score a plan from any source. Raises `InputError` if it is malformed."""
    plan = checked_plan(scenario, plan)
    active = np.flatnonzero(plan.scheduled_user != SILENT)
    sender, position = plan.scheduled_user[active], plan.position[active]
    power_w = np.maximum(plan.an_power[active, None], 0)

    rate = np.zeros(scenario.n_slots)
    rate[active] = uplink_rate(scenario, position, power_w)[np.arange(len(active)), sender]
    user_rate = np.bincount(sender, rate[active], scenario.n_users) / scenario.n_slots

    heard_w = scenario.user_power_w * ground_gain(scenario)
    np.fill_diagonal(heard_w, np.nan)
    exposed = np.full((scenario.n_slots, scenario.n_users), np.nan)
    exposed[active] = exposure(power_w * air_gain(scenario, position) / heard_w[sender])

    step_m = np.linalg.norm(np.diff(plan.position, axis=0, append=plan.position[-1:]), axis=1)
    violations = _violations(scenario, plan, step_m, exposed)
    return Evaluation(rate, step_m / scenario.slot_s, 1 - exposed, user_rate, tuple(violations))


def _violations(scenario: Scenario, plan: Plan, step_m: Floats, exposed: Floats) -> list[str]:
    found = []
    gap_m = np.linalg.norm(plan.position[0] - plan.position[-1])
    if gap_m > CLOSURE_TOLERANCE_M:
        found.append(f"closed path: it ends {gap_m:.6g} m from its start")

    # Far from the origin, as in UTM, the coordinates themselves round a step.
    rounding_m = 4 * np.spacing(np.abs(scenario.users).max())
    if (broken := step_m > scenario.max_step_m * (1 + TOLERANCE) + rounding_m).any():
        found.append(
            f"speed limit: {step_m.max() / scenario.slot_s:.8g} m/s against "
            f"{scenario.parameters.max_speed_mps:g} m/s allowed{_where(broken)}"
        )

    limit_w = scenario.max_an_power_w
    if (broken := (plan.an_power < 0) | (plan.an_power > limit_w * (1 + TOLERANCE))).any():
        found.append(
            f"power limit: {plan.an_power[broken][0]:.8g} W against 0 to {limit_w:.8g} W "
            f"allowed{_where(broken)}"
        )

    if (broken := np.nan_to_num(exposed).max(axis=1) > scenario.epsilon * (1 + TOLERANCE)).any():
        slot, warden = np.unravel_index(np.nanargmax(exposed), exposed.shape)
        found.append(
            f"covertness: {scenario.names[warden]} detects "
            f"{scenario.names[plan.scheduled_user[slot]]} with error "
            f"{1 - exposed[slot, warden]:.8g} against {1 - scenario.epsilon:.8g} "
            f"required{_where(broken)}"
        )
    return found


def _where(broken: Booleans) -> str:
    return f" ({broken.sum()} of {len(broken)} slots, from slot {broken.argmax()})"
