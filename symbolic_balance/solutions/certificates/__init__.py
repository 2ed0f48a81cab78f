"""Certificates that ``checker.py`` verifies without the rest of the package.

Start at ``document``, which takes the claims from a Solution. ``polynomial`` and ``definite`` find
the witnesses for the checker's two arguments, and ``exact_text`` writes the numbers.
"""

from symbolic_balance.solutions.certificates.document import (
    as_bytes,
    certificate,
    joint_certificate,
    left_out,
    require_exportable,
)

__all__ = ["as_bytes", "certificate", "joint_certificate", "left_out", "require_exportable"]
