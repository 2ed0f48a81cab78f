"""Atomic writes, under the refusals that Windows gives while another process has a file open."""

from pathlib import Path

import pytest

from symbolic_balance.support import files


@pytest.mark.parametrize(("refusals", "content"), [(2, b"new"), (3, b"old")])
def test_a_brief_refusal_is_waited_out_and_a_lasting_one_loses_nothing(
    tmp_path, monkeypatch, refusals, content
):
    path, replace, left, raised = tmp_path / "file", Path.replace, [1] * refusals, False
    path.write_bytes(b"old")

    def held(*paths):
        if left and left.pop():
            raise PermissionError
        return replace(*paths)

    monkeypatch.setattr(files, "_PAUSES", (0, 0))
    monkeypatch.setattr(Path, "replace", held)
    try:
        files.write_atomically(path, b"new")
    except PermissionError:
        raised = True
    assert (path.read_bytes(), raised) == (content, content == b"old")
    assert list(tmp_path.iterdir()) == [path]
