"""What travels between a pool and its workers: a request, and the reply to it, both as bytes."""

import pickle
from collections.abc import Callable
from typing import Any

from symbolic_balance.errors import BalanceError, InputError
from symbolic_balance.support.parallel.blas import one_blas_thread
from symbolic_balance.support.text import printable, shortened

_ALONE = "or use workers=1, which sends nothing"


def run(function: Callable[[Any], Any], task: Any) -> Any:
    with one_blas_thread():
        return function(task)


def request(function: Callable[[Any], Any], task: Any) -> bytes:
    try:
        return _packed((function, task))
    except Exception as error:  # an object's own __reduce__ may raise anything
        raise InputError(
            f"The work cannot be sent to a worker ({cause(error)}). Let your function refer to "
            f"no open file, lock or the like, {_ALONE}."
        ) from None


def answer(message: bytes) -> bytes:
    """The reply to a request. An error is a reply too, so that the worker lives on."""
    try:
        function, task = pickle.loads(message)
    except Exception as error:
        return refusal(
            f"A worker cannot load the work ({cause(error)}). Install the modules that your "
            f"function uses where the workers run, {_ALONE}."
        )
    try:
        value = run(function, task)
    except Exception as error:
        return _failure(error)
    try:
        return _packed((True, value))
    except Exception as error:
        return refusal(
            f"A worker cannot send its result back ({cause(error)}). Return plain data, {_ALONE}."
        )


def refusal(reason: str) -> bytes:
    return _packed((False, InputError(reason)))


def outcome(reply: bytes) -> Any:
    """What the task returned. What it raised is raised here."""
    try:
        succeeded, value = pickle.loads(reply)
    except Exception as error:
        raise InputError(
            f"A worker's result cannot be loaded ({cause(error)}). Return plain data, {_ALONE}."
        ) from None
    if not succeeded:
        raise value
    return value


def cause(error: BaseException) -> str:
    return printable(shortened(f"{type(error).__name__}: {error}", 200))


def _failure(error: Exception) -> bytes:
    try:
        reply = _packed((False, error))
        pickle.loads(reply)  # fails if the class takes other arguments than it keeps
    except Exception:
        return _packed((False, BalanceError(f"A task raised {cause(error)}")))
    return reply


def _packed(value: Any) -> bytes:
    import cloudpickle

    return cloudpickle.dumps(value)
