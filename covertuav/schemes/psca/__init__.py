"""The paper's penalty successive convex approximation (P-SCA), Section IV-B."""

from covertuav.schemes.conic import check_solver
from covertuav.schemes.psca.algorithm import solve_psca

__all__ = ["check_solver", "solve_psca"]
