"""Families of matrices in a few parameters, proved box by box.

``family`` turns a box into a set of matrices, with the ``forms`` of its ``formulas``, and
``bisection`` cuts the boxes that prove too little; ``proofs_checks.everywhere`` uses these too.
Start at ``run``: it examines ``cells``, whose ``joining`` gives the ``result``.
"""

from symbolic_balance.sweeps.result import Gap, Piece, Sweep
from symbolic_balance.sweeps.run import sweep

__all__ = ["Gap", "Piece", "Sweep", "sweep"]
