"""The answer of a test on one example: true, or false with a reason."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from proofs_checks.framework.evidence import Result, cause, first_line
from proofs_checks.framework.examples import as_text
from symbolic_balance.errors import UndecidedError
from symbolic_balance.support.text import quoted

# Far above the error of an integration in doubles, far below that of any wrong formula.
DEFAULT_TOLERANCE = 1e-6

Test = Callable[[Any], Any]

# The loosest tolerance of `agree` in the present search, whose pass is then no proof.
LOOSEST: ContextVar[float | None] = ContextVar("loosest tolerance", default=None)


@dataclass(frozen=True)
class Finding:
    """A truth value that remembers why, so that ``a and b`` carries the reason of the false one."""

    true: bool
    reason: str

    def __bool__(self) -> bool:
        return self.true


def expect(condition: Any, otherwise: str) -> Finding:
    """``condition``, with the reason to show if it is false. Join several with ``and``."""
    return Finding(bool(condition), otherwise)


def agree(what: str, found: Any, claimed: Any, *, tolerance: float = DEFAULT_TOLERANCE) -> Finding:
    """Whether two numbers or arrays agree, relative to the larger of 1 and the claimed size.

    Infinities agree only with themselves. NaN raises: it neither confirms nor refutes.

    >>> agree("t*", 0.5, 2).reason
    't* is 0.5, where the statement gives 2'
    """
    LOOSEST.set(max(float(tolerance), LOOSEST.get() or 0))
    found, claimed = np.asarray(found, dtype=float), np.asarray(claimed, dtype=float)
    if np.isnan(found).any() or np.isnan(claimed).any():
        raise ArithmeticError(f"{what} is not a number")
    size = np.abs(claimed[np.isfinite(claimed)]).max(initial=1)
    if found.shape == claimed.shape and np.allclose(found, claimed, rtol=0, atol=tolerance * size):
        return Finding(True, "")
    digits = 5
    while digits < 17 and rounded(found, digits) == rounded(claimed, digits):
        digits += 2
    return Finding(
        False,
        f"{what} is {rounded(found, digits)}, where the statement gives {rounded(claimed, digits)}",
    )


def rounded(values: Any, digits: int = 5) -> str:
    """Numbers to a few digits of the largest, which hides the rounding noise around zero."""
    values = np.asarray(values, dtype=float)
    size = np.abs(values[np.isfinite(values)]).max(initial=0)
    values = np.where(np.abs(values) < size * 10.0**-digits, 0, values)
    return as_text(np.vectorize(lambda x: float(f"{x:.{digits}g}"), otypes=[float])(values))


def judge(test: Test, example: Any, *, passing_on: Any = ()) -> tuple[Result, str | None]:
    """Run a test on one example. Only a true answer passes: a forgotten ``return`` does not."""
    try:
        answer = test(example)
    except passing_on:
        raise
    except AssertionError as error:
        return "refuted", first_line(error) or "an assertion failed"
    except UndecidedError as error:
        return "undecided", first_line(error)
    except Exception as error:
        return "error", cause(error)
    if isinstance(answer, Finding):
        return ("passed", None) if answer else ("refuted", answer.reason)
    if isinstance(answer, bool | np.bool_) or getattr(answer, "is_Boolean", False):
        return ("passed", None) if answer else ("refuted", "the statement is false here")
    return "error", f"the test returned {quoted(answer)}; it must return True or False"
