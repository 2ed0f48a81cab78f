"""The command line without the cost of a fresh interpreter."""

import sys
from types import SimpleNamespace

import pytest

from symbolic_balance.__main__ import main


@pytest.fixture
def cli_here(tmp_path, monkeypatch, capsys):
    """As ``cli``, but in this process. An error that would print a traceback is raised."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["symbolic-balance", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(returncode=end.value.code, stdout=out, stderr=err)

    return run
