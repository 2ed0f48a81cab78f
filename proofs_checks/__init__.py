"""The claims of the paper as executable checks, a module per section, and tools for your own.

:func:`verify` checks the paper's claims. To state another, decorate a function with
:func:`claim` and let it yield checks: :func:`identity`, :func:`everywhere`, :func:`exhaustive`,
:func:`instances`, :func:`sampled` or :func:`interval`.
"""

from proofs_checks.framework.boxes import everywhere
from proofs_checks.framework.claims import Claim, Erratum, Verdict, claim
from proofs_checks.framework.evidence import Budget, Check, Evidence
from proofs_checks.framework.findings import agree, expect
from proofs_checks.framework.identities import identity
from proofs_checks.framework.intervals import Estimate, interval
from proofs_checks.framework.searches import exhaustive, instances, sampled
from proofs_checks.registry import claim_titles, paper_claim, verify

__all__ = [
    "Budget",
    "Check",
    "Claim",
    "Erratum",
    "Estimate",
    "Evidence",
    "Verdict",
    "agree",
    "claim",
    "claim_titles",
    "everywhere",
    "exhaustive",
    "expect",
    "identity",
    "instances",
    "interval",
    "paper_claim",
    "sampled",
    "verify",
]
