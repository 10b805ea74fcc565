"""The `fast` scheme: problem (P1) solved on the rate maps, with the power eliminated."""

from covertuav.schemes.fast.algorithm import solve_fast

__all__ = ["solve_fast"]
