"""Blow-up times, limits and outcomes.

Start at ``solution``. It asks ``proved`` for a certificate, ``estimated`` for doubles, or ``sets``
for a set of matrices. ``comparisons`` orders times, and ``certificates`` exports a proof.
"""

from symbolic_balance.solutions.outcome import Outcome
from symbolic_balance.solutions.solution import Solution, solve
from symbolic_balance.solutions.times import BlowupTime

__all__ = ["BlowupTime", "Outcome", "Solution", "solve"]
