"""Closed forms, derived by sympy from the differential equations and checked by substitution.

``paper`` has the three general derivations, and ``closed_forms`` X(t) and t* of a user's matrix.
Both compute in ``algebra``, and are written out by ``printing``. Start at ``topics.derive``.
"""

from symbolic_balance.symbolic.derivation import Derivation
from symbolic_balance.symbolic.topics import derive
from symbolic_balance.symbolic.variables import t

__all__ = ["Derivation", "derive", "t"]
