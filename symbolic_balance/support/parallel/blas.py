"""One BLAS thread, so that sums are always taken in the same order.

threadpoolctl can limit OpenBLAS, MKL and BLIS, but not Apple's Accelerate. That one only heeds a
variable when it loads, so it is limited in local workers and not in the caller's process.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

ONE_THREAD_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}

_blas_lock = threading.Lock()
_blas_limits = ExitStack()
_blas_users = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so the last thread to leave is the one to lift it."""
    global _blas_users
    with _blas_lock:
        if not _blas_users:
            _blas_limits.enter_context(blas_libraries().limit(limits=1))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _blas_limits.close()


@cache
def blas_libraries() -> Any:
    import scipy.linalg  # noqa: F401  (scipy has a BLAS of its own, and only loaded ones are found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
