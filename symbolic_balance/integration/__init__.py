"""Numerical integration from the right-hand side alone: the witness against the closed forms.

``run`` has ``integrate``, which takes a ``walk`` through the ``state`` of the rescaled flow. The
steps are those of ``dormand_prince`` in doubles, or of ``taylor`` at any precision.
"""

from symbolic_balance.integration.result import Ending, Integration
from symbolic_balance.integration.run import integrate

__all__ = ["Ending", "Integration", "integrate"]
