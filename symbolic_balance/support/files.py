"""Writing a file so that a reader finds all of it or none."""

import os
import secrets
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

# Windows refuses to replace a file that is open, and to open one that is being replaced. These are
# the seconds to wait between tries; elsewhere a refusal is final.
_PAUSES = (0.01, 0.05, 0.2, 0.5) if sys.platform == "win32" else ()


def patiently(action: Callable[[], Result]) -> Result:
    """Do something to a file that another process may hold for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def write_atomically(path: Path, content: bytes, *, durable: bool = False) -> None:
    """Write under a hidden name, then rename. ``durable`` also guards against a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        patiently(lambda: temporary.replace(path))
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise
