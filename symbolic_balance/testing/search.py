"""The search for a smallest failing example, apart from the caller's profile and folder."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, configuration
from hypothesis import strategies as st
from hypothesis.errors import Flaky, Unsatisfiable

from symbolic_balance.errors import InputError
from symbolic_balance.support.interrupts import lasting_interrupts


class Mismatch(Exception):
    """What a check raises to fail one example. Its text is the report."""


@contextmanager
def _scratch_storage() -> Iterator[None]:
    """Even without a database, hypothesis would leave caches in the working folder."""
    before: Any = configuration.storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory(prefix="symbolic-balance-") as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(getattr(before, "path", before))


def run_isolated(
    test: Callable[[Any], None], cases: st.SearchStrategy[Any], examples: int, seed: int
) -> None:
    """Let hypothesis draw and shrink, whatever profile the caller has loaded."""

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=examples,
        phases=(Phase.generate, Phase.shrink),
        database=None,
        deadline=None,
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    @hypothesis.given(cases)
    def attempt(case: Any) -> None:
        test(case)

    with _scratch_storage(), lasting_interrupts():
        attempt()


def smallest_mismatch(
    check: Callable[[Any], None], cases: st.SearchStrategy[Any], examples: int, seed: int
) -> Mismatch | None:
    """The failure of the simplest case found, or None if all of them pass."""
    latest: Mismatch | None = None

    def search(case: Any) -> None:
        nonlocal latest
        try:
            check(case)
        except Mismatch as mismatch:
            latest = mismatch
        else:
            return
        # Raised from one line and without a cause, all failures shrink towards one another.
        raise Mismatch

    try:
        run_isolated(search, cases, examples, seed)
    except Unsatisfiable:
        raise InputError(
            "None of the matrices drawn could be used. Give a strategy that filters less, or "
            "whose matrices are better conditioned."
        ) from None
    except (Mismatch, Flaky):  # a routine that fails only now and then has still failed
        if latest is None:
            raise
    return latest
