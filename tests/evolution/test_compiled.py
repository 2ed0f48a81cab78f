"""Compiling survives Ctrl-C, and any state of numba's cache."""

import errno
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

import symbolic_balance as sb

MODULE = """
from symbolic_balance.evolution.compiled import compiled

@compiled
def double(x):
    return 2 * x
"""


@pytest.fixture
def from_cache(tmp_path, monkeypatch):
    """Load and call a small function as a new run would, and say whether the cache served."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "small.py").write_text(MODULE)

    def run():
        double = runpy.run_path(str(tmp_path / "small.py"), run_name=__name__)["double"]
        assert double(21) == 42
        return bool(double.stats.cache_hits)

    return run


@pytest.mark.parametrize("share", [0, 0.5], ids=["emptied", "truncated"])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_torn_cache_is_compiled_again_and_heals(from_cache, tmp_path, suffix, share):
    assert [from_cache(), from_cache()] == [False, True]
    (path,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(path, int(share * path.stat().st_size))
    assert [from_cache(), from_cache()] == [False, True]


def test_a_full_disk_costs_only_the_cache(from_cache, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", full)
        assert [from_cache(), from_cache()] == [False, False]
        os.truncate(next(tmp_path.rglob("*.nbi")), 0)
        patch.setattr(caching.IndexDataCacheFile, "_save_index", full)
        assert not from_cache()
    assert [from_cache(), from_cache()] == [False, True]


def test_ctrl_c_inside_the_compiler_is_neither_lost_nor_a_crash():
    code = """
import signal, sys
from symbolic_balance.evolution.compiled import compiled

def press(frame, event, _):
    if frame.f_code.co_name == "_raw_object_cache_notify":
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
double = compiled(lambda x: 2 * x)
sys.setprofile(press)
try:
    double(1)
except KeyboardInterrupt:
    print(double(2), signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (run.stdout, run.stderr) == ("4 True\n", "")


def test_neither_importing_nor_a_refusal_loads_numba():
    code = (
        "import sys, contextlib, symbolic_balance as sb, symbolic_balance.cli.app\n"
        "with contextlib.suppress(sb.LimitError): sb.fixation('ABD', 5, size=150)\n"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.slow
def test_the_kernel_runs_where_no_cache_can_be_written(tmp_path):
    """A file stands where each cache folder would go, which stops even the superuser."""
    package = tmp_path / "symbolic_balance"
    shutil.copytree(Path(sb.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "evolution" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    code = (
        "from symbolic_balance.evolution import generation, kernel\n"
        "print(generation({'B': 1}, opinions=[[2]]).duration, kernel.__file__)"
    )
    output = subprocess.check_output(
        [sys.executable, "-B", "-c", code], cwd=tmp_path, env=os.environ | homes, text=True
    )
    duration, source = output.split(maxsplit=1)
    assert float(duration) == pytest.approx(0.5, rel=1e-3)
    assert source.startswith(str(package))
    assert not list(tmp_path.rglob("*.nbi"))
