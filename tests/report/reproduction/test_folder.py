"""The report replaces only its own files, wherever an earlier run was stopped."""

import json
import os

import pytest

from symbolic_balance import InputError
from symbolic_balance.report.reproduction import folder

OLD = {"figure.png": b"old figure", "index.html": b"old page"}
NEW = {"figure.png": b"new figure", "index.html": b"new page"}


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir() if file.is_file()}


def assert_refused(path, message):
    before = contents(path)
    for step in (folder.prepare, folder.publish):
        with pytest.raises(InputError, match=message) as refusal:
            step(path, NEW)
        assert "--out" in str(refusal.value)
    assert contents(path) == before


def test_a_second_run_replaces_the_first_and_leaves_other_files(tmp_path):
    path = tmp_path / "new" / "report"
    folder.prepare(path, OLD)
    assert not os.listdir(path)
    folder.publish(path, OLD)
    (path / "notes.txt").write_bytes(b"mine")
    (path / "figure.png").unlink()
    folder.prepare(path, NEW)
    folder.publish(path, NEW)
    assert contents(path).items() >= (NEW | {"notes.txt": b"mine"}).items()
    assert len(contents(path)) == 4


def test_a_users_file_is_refused_even_if_it_appears_during_the_run(tmp_path):
    folder.prepare(tmp_path, NEW)
    (tmp_path / "index.html").write_bytes(b"mine")
    assert_refused(tmp_path, r"index.html \(not written by reproduce\)")


def test_an_edited_file_is_refused_until_it_is_moved(tmp_path):
    folder.publish(tmp_path, OLD)
    (tmp_path / "figure.png").write_bytes(b"annotated")
    assert_refused(tmp_path, r"figure.png \(changed since")
    (tmp_path / "figure.png").rename(tmp_path / "kept.png")
    folder.publish(tmp_path, NEW)
    assert contents(tmp_path)["kept.png"] == b"annotated"


@pytest.mark.parametrize("kind", ["folder", "link", "broken link"])
def test_a_folder_or_a_link_is_never_replaced(tmp_path, kind):
    folder.publish(tmp_path, OLD)
    page = tmp_path / "index.html"
    page.rename(tmp_path / "link")
    page.mkdir() if kind == "folder" else page.symlink_to(tmp_path / kind)
    assert_refused(tmp_path, "index.html")


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        (b'{"name": "my web app"}', "not written by reproduce"),
        (b"\xff\x00", "damaged"),
        (b"[]", "damaged"),
        (json.dumps({"format": folder.FORMAT, "files": {"a": 1}}).encode(), "damaged"),
        (json.dumps({"format": folder.FORMAT, "version": 2}).encode(), "later release"),
    ],
)
def test_another_manifest_is_refused(tmp_path, manifest, message):
    (tmp_path / "manifest.json").write_bytes(manifest)
    assert_refused(tmp_path, message)


def test_a_manifest_of_version_1_stays_readable(tmp_path):
    digest_of_abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    manifest = {"format": "symbolic-balance report", "version": 1}
    manifest["files"] = {"index.html": [digest_of_abc]}
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    (tmp_path / "index.html").write_bytes(b"abc")
    folder.publish(tmp_path, NEW)
    assert contents(tmp_path)["index.html"] == NEW["index.html"]


@pytest.mark.parametrize("earlier", [{}, OLD])
@pytest.mark.parametrize("writes", range(len(NEW) + 1))
def test_runs_stopped_between_writes_do_not_block_the_next(tmp_path, monkeypatch, earlier, writes):
    folder.publish(tmp_path, earlier)
    write = folder.write_atomically
    for files in (NEW, dict.fromkeys(NEW, b"a third")):
        chances = iter([True] * writes)

        def stopping(*arguments, chances=chances, **options):
            if not next(chances, False):
                raise KeyboardInterrupt
            write(*arguments, **options)

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(folder, "write_atomically", stopping)
            folder.publish(tmp_path, files)
    folder.prepare(tmp_path, NEW)
    folder.publish(tmp_path, NEW)
    assert contents(tmp_path).items() >= NEW.items()


def test_a_users_folder_named_bank_is_left_alone(tmp_path):
    (tmp_path / "bank").mkdir()
    (tmp_path / "bank" / "statement.pdf").write_bytes(b"mine")
    with pytest.raises(InputError, match="--store"):
        folder.own_store(tmp_path)
    assert contents(tmp_path / "bank") == {"statement.pdf": b"mine"}
