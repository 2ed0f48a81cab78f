"""The manual's shell examples run, and its reference is complete. Doctest runs its Python."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import manual
import pytest
import typer
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.rst", *sorted((ROOT / "docs").rglob("*.rst"))]
PLAIN_COMMAND = re.compile(r"symbolic-balance [-\w .,=/]*")  # nothing that a shell would act on
REFERENCE = "".join(page.read_text("utf-8") for page in PAGES if page.parent.name == "reference")


def in_a_shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}
    run = subprocess.run(
        command, shell=True, env=environment, capture_output=True, text=True, timeout=600
    )
    return run.returncode, run.stdout, run.stderr


def in_this_process(command):
    """Most of a short command's time is the loading of libraries, which this does once."""
    result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
    return result.exit_code, result.stdout, result.stderr


@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(manual.commands(p))], ids=lambda p: str(p.relative_to(ROOT))
)
def test_the_commands_print_what_the_page_shows(page, tmp_path, monkeypatch):
    manual.write_files(page, tmp_path)
    monkeypatch.chdir(tmp_path)
    for place, (command, shown) in enumerate(manual.commands(page)):
        # The manual's first command goes the whole way, through the installed script.
        is_plain = PLAIN_COMMAND.fullmatch(command) and (page, place) != (PAGES[0], 0)
        status, out, err = in_this_process(command) if is_plain else in_a_shell(command)
        assert status == 0, f"{command}\n{err}"
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        matches = (
            doctest.OutputChecker().check_output(shown, output, flags)
            for output in (out, err + out, out + err)
        )
        assert not shown.strip() or any(matches), f"{command}\n{err}{out}"


def test_every_flag_is_in_the_reference():
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
        assert [flag for flag in flags if flag not in REFERENCE] == [], name


def test_the_help_cuts_off_no_summary():
    # On a terminal of 80 columns, the help is 78 wide.
    lines = CliRunner().invoke(app, ["--help"], terminal_width=78).stdout.splitlines()
    for name, command in typer.main.get_command(app).commands.items():
        assert [name, *command.help.splitlines()[0].split()] in map(str.split, lines)


def test_every_public_name_is_in_the_reference():
    for name in [*sb.__all__, *sb.testing.__all__]:
        assert re.search(rf"\b{name}\b", REFERENCE), name
