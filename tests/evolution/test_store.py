"""The store under kills, full disks, company and damage."""

import errno
import hashlib
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import symbolic_balance as sb
from symbolic_balance.evolution import Bank, StoreWarning, generation
from symbolic_balance.evolution.generations import Piece
from symbolic_balance.evolution.population import Source
from symbolic_balance.evolution.store import Store

VERSION_1 = Path(__file__).with_name("store-version-1")
STUDY = {"agents": {"B": 3, "D": 3}, "benefit": 8, "stderr": 0.01}
COMMAND = ["fixation", "--agents", "B=3,D=3", "--benefit", "8", "--workers", "1", "--json"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")


@pytest.fixture(scope="module")
def expected():
    return sb.fixation(**STUDY, workers=1)


def run(folder, **changes):
    """The result, and how many samples were not in the store."""
    with Bank(store=folder, workers=1) as bank:
        return sb.fixation(**STUDY | changes, bank=bank), bank.computed


def files(folder):
    return {path: path.read_bytes() for path in sorted(folder.rglob("*.samples"))}


def stored_samples(folder):
    return sum(int(path.stem[10:]) - int(path.stem[:9]) for path in files(folder))


def with_small_files(folder, *, fatal):
    """Run the command where no file can pass 10 kB: the pilot's fit, and the next do not."""
    code = (
        "import resource, signal, sys; from symbolic_balance.__main__ import main; "
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000)); "
        f"signal.signal(signal.SIGXFSZ, signal.{'SIG_DFL' if fatal else 'SIG_IGN'}); main()"
    )
    command = [sys.executable, "-B", "-c", code, *COMMAND, "--store", folder]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def test_a_second_run_computes_nothing(tmp_path, expected):
    assert run(tmp_path / "new" / "store") == (expected, expected.integrations)
    assert run(tmp_path / "new" / "store") == (expected, 0)


def test_only_what_another_run_left_counts_as_reused(tmp_path, expected):
    rough, _ = run(tmp_path, stderr=0.05)
    with Bank(store=tmp_path, workers=1) as bank:
        for _ in range(2):
            sb.fixation(**STUDY, bank=bank)
            bank.clear()
    assert (bank.reused, bank.reused + bank.computed) == (rough.integrations, expected.integrations)


@pytest.mark.parametrize("earlier", [0.05, 0.005])
def test_a_later_run_builds_on_the_store_and_is_not_changed_by_it(tmp_path, expected, earlier):
    run(tmp_path, stderr=earlier, benefit=15, selection=2)
    result, computed = run(tmp_path)
    assert result == expected
    assert computed < expected.integrations - 400


@pytest.mark.parametrize("changes", [{"seed": 1}, {"horizon": 0.1}])
def test_other_settings_never_share_samples(tmp_path, expected, changes):
    run(tmp_path, **changes)
    assert run(tmp_path) == (expected, expected.integrations)


@posix
def test_a_kill_in_the_middle_of_a_write_loses_no_finished_file(tmp_path, expected):
    assert with_small_files(tmp_path, fatal=True).returncode == -signal.SIGXFSZ
    assert [path.stat().st_size for path in tmp_path.rglob("*.partial")] == [10_000]
    kept = stored_samples(tmp_path)
    assert kept >= 300
    assert run(tmp_path) == (expected, expected.integrations - kept)


@posix
def test_a_write_that_is_refused_halfway_is_explained_and_resumed(tmp_path, expected):
    refused = with_small_files(tmp_path, fatal=False)
    assert refused.returncode == 2
    assert "Free some space" in refused.stderr
    assert not list(tmp_path.rglob("*.partial"))
    kept = stored_samples(tmp_path)
    assert run(tmp_path) == (expected, expected.integrations - kept)


def test_a_full_disk_leaves_the_store_as_it_was(tmp_path, monkeypatch):
    run(tmp_path, stderr=0.05)
    before = files(tmp_path)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(sb.BalanceError, match=r"No space left on device.*are safe"):
        run(tmp_path)
    assert files(tmp_path) == before


def test_a_file_that_another_run_wrote_and_holds_open_is_no_failure(
    tmp_path, monkeypatch, expected
):
    """So it goes on Windows, when two runs compute the same samples."""

    def overtaken(temporary, path):
        shutil.copy(temporary, path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", overtaken)
        assert run(tmp_path) == (expected, expected.integrations)
    assert run(tmp_path) == (expected, 0)
    assert not list(tmp_path.rglob("*.partial"))


@pytest.mark.slow
def test_two_runs_share_a_new_store(tmp_path, expected):
    command = [sys.executable, "-m", "symbolic_balance", *COMMAND, "--store", tmp_path / "store"]
    runs = [
        subprocess.Popen([*command, "--stderr", stderr], stdout=subprocess.PIPE)
        for stderr in ("0.01", "0.007")
    ]
    documents = [json.loads(process.communicate(timeout=120)[0]) for process in runs]
    assert documents[0] == expected.to_json()
    finer, computed = run(tmp_path / "store", stderr=0.007)
    assert (finer.to_json(), computed) == (documents[1], 0)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content, other: b"",
        lambda content, other: content[:-40],
        lambda content, other: content + b"\0",
        lambda content, other: content[:999] + bytes([content[999] ^ 1]) + content[1000:],
        lambda content, other: content.replace(b'"version": 1', b'"version": 7'),
        lambda content, other: other,
    ],
    ids=["empty", "cut", "longer", "one bit", "header", "another composition's"],
)
def test_a_damaged_file_is_set_aside_and_alone_redone(tmp_path, expected, damage):
    run(tmp_path)
    before = files(tmp_path)
    path, other, *_ = (path for path in before if path.name.startswith("000000000"))
    path.write_bytes(damage(before[path], before[other]))
    with pytest.warns(StoreWarning, match=path.name):
        assert run(tmp_path) == (expected, int(path.stem[10:]))
    assert files(tmp_path) == before
    assert path.with_suffix(".damaged").exists()


@pytest.mark.parametrize(
    ("marker", "message"),
    [
        ("", "damaged"),
        ("[" * 4000, "damaged"),
        ('{"format": "other", "version": 1}', "another program's"),
        ('{"format": "symbolic-balance store", "version": 2}', "version '2'.*Upgrade"),
    ],
    ids=["empty", "nested", "foreign", "newer"],
)
def test_a_bad_marker_is_refused_and_no_sample_is_lost(tmp_path, expected, marker, message):
    run(tmp_path)
    (tmp_path / "store.json").write_text(marker)
    with pytest.raises(sb.InputError, match=message):
        run(tmp_path)
    assert (tmp_path / "store.json").read_text() == marker
    (tmp_path / "store.json").unlink()
    assert run(tmp_path) == (expected, 0)


def test_a_sound_file_of_a_newer_version_is_left_alone(tmp_path):
    run(tmp_path, stderr=0.05)
    path, content = next(iter(files(tmp_path).items()))
    newer = content[:-32].replace(b'"version": 1', b'"version": 2')
    path.write_bytes(newer + hashlib.sha256(newer).digest())
    with pytest.raises(sb.InputError, match="Upgrade"):
        run(tmp_path)
    assert path.exists()


def test_a_folder_of_other_files_and_a_plain_file_are_refused(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(sb.InputError, match=r"thesis\.tex.*new or empty"):
        run(tmp_path)
    with pytest.raises(sb.InputError, match="cannot be opened"):
        run(tmp_path / "thesis.tex")
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_a_store_of_version_1_still_opens(tmp_path):
    """Never regenerate this store: it stands for those that users have kept."""
    shutil.copytree(VERSION_1, tmp_path / "store")
    result, computed = run(tmp_path / "store", agents={"B": 1, "D": 1}, stderr=0.1, seed=7)
    assert (computed, result.integrations) == (0, 600)
    assert result.results[0].probability["B"] == pytest.approx(0.4926659, abs=1e-6)


def test_todays_sampler_continues_the_stored_one():
    """If this fails, the samples have changed: raise SAMPLER, so that the two never mix."""
    stored = np.empty((1, 8), np.float32)
    assert not Store(VERSION_1).fill(Piece(Source(7, 10.0), (0, 1, 1), 0, 1), stored)
    now = generation({"B": 1, "D": 1}, seed=7)
    row = [*now.receiving, *now.giving, *now.own, now.duration, int(now.blew_up)]
    assert stored[0] == pytest.approx(row, rel=1e-5)
