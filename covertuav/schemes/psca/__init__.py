"""The paper's penalty successive convex approximation (P-SCA), Section IV-B."""

from covertuav.schemes.psca.algorithm import solve_psca

__all__ = ["solve_psca"]
