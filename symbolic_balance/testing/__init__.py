"""Hypothesis strategies and checks for your own solvers.

``strategies`` draws matrices and times. ``checks`` compares a routine's answers with the exact ones
on those, and ``convergence`` measures its order. Both call it through ``trials``.
"""

from symbolic_balance.testing.checks import WorstCase, check_blowup_time, check_solver
from symbolic_balance.testing.convergence import Convergence, check_order
from symbolic_balance.testing.strategies import (
    balanced_matrices,
    gaussian_matrices,
    jordan_matrices,
    matrices,
    nearly_degenerate_matrices,
    normal_matrices,
    skew_matrices,
    symmetric_matrices,
    times_before_blowup,
)

__all__ = [
    "Convergence",
    "WorstCase",
    "balanced_matrices",
    "check_blowup_time",
    "check_order",
    "check_solver",
    "gaussian_matrices",
    "jordan_matrices",
    "matrices",
    "nearly_degenerate_matrices",
    "normal_matrices",
    "skew_matrices",
    "symmetric_matrices",
    "times_before_blowup",
]
