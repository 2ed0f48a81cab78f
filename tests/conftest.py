"""Hypothesis profiles, and fixtures that many tests use."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=1000, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# A shell starts a background job with Ctrl-C ignored, which our child processes would inherit.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def cli(tmp_path):
    """Run the command line in a fresh process, in an empty folder."""

    def run(*arguments, stdin=None, timeout=300):
        return subprocess.run(
            [sys.executable, "-m", "symbolic_balance", *map(str, arguments)],
            input=stdin,
            capture_output=True,
            text=True,
            cwd=tmp_path,
            timeout=timeout,
            check=False,
        )

    return run


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data files, whose licences keep them out of the repository."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("SYMBOLIC_BALANCE_DATA", default))
    if not (folder / "expected.json").is_file():
        pytest.skip("the public data files are absent; SYMBOLIC_BALANCE_DATA names their folder")
    return folder
