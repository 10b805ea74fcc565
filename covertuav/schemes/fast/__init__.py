"""The `fast` scheme: problem (P1) solved on the rate maps, with the power eliminated."""

from covertuav.schemes.fast.algorithm import compile_kernels, solve_fast

__all__ = ["compile_kernels", "solve_fast"]
