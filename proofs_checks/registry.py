"""The index of the paper's claims. It loads a section's module only to run one of its claims."""

import difflib
import re
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from importlib import import_module

from proofs_checks.framework.claims import Claim, Verdict, verdict_on
from proofs_checks.framework.evidence import DEFAULT_EXAMPLES, STAGE, Budget, Evidence
from symbolic_balance.errors import InputError
from symbolic_balance.evolution import Bank
from symbolic_balance.support.parallel import MAX_WORKERS, Pool
from symbolic_balance.support.progress import Progress, as_progress, closing_bar_at_each, silent
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import quoted

_CLAIMS_WORTH_WORKERS = 8  # a worker takes as long to start as two or three claims to check

# Each module's claims and their titles. The claim "lemma-1" is the module's attribute lemma_1.
SECTIONS: dict[str, dict[str, str]] = {
    "preliminaries": {
        "theorem-1": "balanced triangles mean at most two factions",
    },
    "x2_normal": {
        "scalar": "one agent: x0/(1 - x0 t)",
        "symmetric-x2": "X X from a symmetric start follows the top eigenvalue",
        "simple-eigenvalue": "when a simple positive eigenvalue gives balance",
        "normal-invariant": "normal matrices stay normal in both models",
        "lemma-1": "X X on a 2 x 2 block: circles, and decay",
        "theorem-2": "X X from a normal start",
    },
    "x2_jordan": {
        "toeplitz-invariant": "triangular Toeplitz matrices stay so under X X",
        "lemma-2": "X X on a real Jordan block: polynomials in 1/(1 - a t)",
        "lemma-3": "X X on a complex Jordan block never blows up",
    },
    "x2_generic": {
        "theorem-3": "X X from a generic start ends in u v^T",
        "x2-unbalanced": "how often X X ends unbalanced",
    },
    "xxt_normal": {
        "lemma-4": "X X^T on a 2 x 2 block: the tangent and its pole",
        "theorem-4": "X X^T from a normal start",
        "rank-two-signs": "the signs of a limit of rank two",
    },
    "xxt_generic": {
        "skew-constant": "X X^T keeps the skew part, and leaves a Riccati equation",
        "lemma-5": "Q P^-1 solves a Riccati equation",
        "hamiltonian-exponential": "exp(tH) in sines and cosines",
        "flow-blocks": "the formulas for P and Q",
        "factorisation": "P = Delta M, and Q u = Delta^-1 u",
        "proposition-1": "X X^T ends in w w^T under Assumption 1",
    },
    "genericity": {
        "assumption-1": "its first part always holds, its second generically",
        "order-preserving": "a Riccati flow keeps the semidefinite order",
        "comparison-bound": "a start with a skew part blows up before pi/omega_max",
        "eigenvalues-decrease": "the eigenvalues of M(t) decrease",
        "perturbation": "a small change makes the zero of M simple",
    },
    "density": {
        "theorem-5": "X X^T ends with rank one on a dense set",
    },
    "methods": {
        "payoff-scaling": "only b/c matters, and a neutral type fixes at its share",
    },
    "cooperation": {
        "b-beats-a": "X X^T takes over from X X more often than not",
        "a-loses-to-defectors": "X X loses to defectors at every benefit up to 20",
        "square-root-law": "X X^T beats defectors above a benefit of about 1.72 sqrt(n)",
        "selection-independence": "the selection strength changes none of the winners",
    },
}


def claim_titles() -> dict[str, str]:
    """The id and a short title of each of the paper's claims."""
    return {id: title for section in SECTIONS.values() for id, title in section.items()}


def paper_claim(id: str) -> Claim:
    """The paper's claim with that id."""
    id = _known(id)
    module = next(name for name, section in SECTIONS.items() if id in section)
    return getattr(import_module(f"proofs_checks.paper.{module}"), id.replace("-", "_"))


def verify(
    ids: Iterable[str] | str | None = None,
    *,
    examples: int = DEFAULT_EXAMPLES,
    seed: int = 0,
    workers: int | None = 1,
    bank: Bank | None = None,
    progress: Progress | bool | None = silent,
) -> Iterator[Verdict]:
    """The verdicts on some of the paper's claims, or on all, each as soon as it is reached.

    ``workers`` is the number of processes, or None for one per core; it changes no result.
    The four statistical claims draw their generations from ``bank``, if one is given, and so use
    its store and its scheduler. ``progress=True`` draws a bar.
    A bad argument raises before any check runs.

    >>> [verdict.status for verdict in verify(["theorem-1"])]
    ['holds']
    """
    chosen, budget = chosen_ids(ids), Budget(examples, seed, as_progress(progress))
    if workers is not None:
        as_count(workers, "workers", 1, MAX_WORKERS)
    if not isinstance(bank, Bank | None):
        raise InputError(f"bank must be a Bank, such as Bank(store=...), not {quoted(bank)}.")
    return closing_bar_at_each(_verdicts(chosen, budget, workers, bank))


def chosen_ids(names: Iterable[str] | str | None) -> list[str]:
    """The ids that were asked for, each once; all of them for None."""
    if names is None:
        return list(claim_titles())
    return list(dict.fromkeys(map(_known, [names] if isinstance(names, str) else names)))


def _verdicts(
    ids: list[str], budget: Budget, workers: int | None, bank: Bank | None
) -> Generator[Verdict, None, None]:
    """Algebra stays on this machine: a cluster's threads would share sympy's and flint's state.

    A statistical claim runs in this process, and its bank spreads the generations.
    """
    statistical = SECTIONS.get("cooperation", {})
    sent = [id for id in ids if id not in statistical]
    if workers == 1 or (workers is None and len(sent) < _CLAIMS_WORTH_WORKERS):
        sent = []
    with ExitStack() as stack:
        pool = stack.enter_context(Pool(workers=workers))
        bank = bank or stack.enter_context(Bank(workers=workers))
        found = pool.map(_evidence, [(id, budget.examples, budget.seed) for id in sent])
        for done, id in enumerate(ids):
            subject, part = paper_claim(id), budget.part(done, len(ids))
            if id in sent:
                yield Verdict(subject, *next(found))
                if id == sent[-1]:
                    pool.close()  # before the bank starts its own workers
            elif id in statistical:
                from proofs_checks.paper.cooperation import verdict_from

                yield verdict_from(bank, subject, part)
            else:
                yield verdict_on(subject, part)
    budget.progress(STAGE, len(ids), len(ids))


def _evidence(task: tuple[str, int, int]) -> tuple[tuple[Evidence, ...], tuple[Evidence, ...]]:
    """A verdict without its claim, whose functions cannot travel between processes."""
    id, examples, seed = task
    verdict = paper_claim(id).check(examples=examples, seed=seed)
    return verdict.evidence, verdict.refutations


def _known(name: str) -> str:
    """The id that ``name`` spells, whatever its case and separators: "Lemma 4" is lemma-4."""
    ids = list(claim_titles())
    spelt = re.sub(r"[\s_]+", "-", str(name)[:100].strip().lower())
    if spelt in ids:
        return spelt
    containing = [id for id in ids if spelt and spelt in id]
    nearest = containing[:5] or difflib.get_close_matches(spelt, ids, n=3, cutoff=0.5)
    nearest = nearest or difflib.get_close_matches(spelt, ids, n=1, cutoff=0)
    raise InputError(
        f"Unknown claim {quoted(name)}. Did you mean {' or '.join(nearest)}? "
        "`symbolic-balance verify --list` shows them all."
    )
