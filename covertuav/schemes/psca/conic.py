"""Choosing and calling a CVXPY solver."""

import warnings
from typing import Any

import cvxpy as cp
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC

from covertuav.support.errors import InputError

#: The fraction of the power limit held back, so that the solver's error cannot exceed the limit.
POWER_MARGIN = 1e-4

# One thread each. Clarabel and SCS get more accuracy than the final repair needs, and no more.
_OPTIONS: dict[str, dict[str, Any]] = {
    "CLARABEL": {
        "direct_solve_method": "qdldl",
        "max_threads": 1,
        "tol_feas": 1e-6,
        "tol_gap_abs": 1e-6,
        "tol_gap_rel": 1e-6,
    },
    "SCS": {"eps_abs": 1e-5, "eps_rel": 1e-5, "max_iters": 10_000},
    "COPT": {"Threads": 1},
    "CPLEX": {"cplex_params": {"threads": 1}},
    "GUROBI": {"Threads": 1},
    "MOSEK": {"mosek_params": {"MSK_IPAR_NUM_THREADS": 1}},
    "XPRESS": {"threads": 1},
}


class SolveError(RuntimeError):
    """A convex problem went unsolved. The message says how."""


def check_solver(name: str) -> None:
    """Raise `InputError` unless the solver is installed and takes second-order cones."""
    usable = [installed for installed in cp.installed_solvers() if _takes_cones(installed)]
    if name.upper() not in usable:
        raise InputError(
            f"psca cannot use the solver {name!r}; the installed CVXPY solvers that take "
            f"second-order cones are {', '.join(sorted(usable))}"
        )


def solve(problem: cp.Problem, solver: str) -> None:
    """Give the problem's variables their optimal values, or raise `SolveError`."""
    with warnings.catch_warnings():
        # An inaccurate solution will do: every plan is repaired and scored afresh.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        try:
            problem.solve(solver=solver, **_OPTIONS.get(solver, {}))
        except cp.SolverError as error:
            raise SolveError(f"{solver} failed") from error
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolveError(f"{solver} ended with status {problem.status}")


def _takes_cones(solver: str) -> bool:
    supported: list[type] = getattr(SOLVER_MAP_CONIC.get(solver), "SUPPORTED_CONSTRAINTS", [])
    return cp.SOC in supported
