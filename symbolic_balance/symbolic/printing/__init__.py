"""Writing a derivation out: its ``sentences``, its ``formulas``, and their ``latex_layout``."""

from symbolic_balance.symbolic.printing.sentences import Prose

__all__ = ["Prose"]  # pickles of released derivations look for it here
