"""The design problem: a scenario, and the plan that answers it."""
