"""The commands, and the exit codes: 0 on success, 1 when a check fails, 2 on bad input."""

import functools
import io
import os
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from symbolic_balance import __version__
from symbolic_balance.cli import (
    analyze,
    check,
    derive,
    fixation,
    reproduce,
    survey,
    sweep,
    threshold,
    verify,
)
from symbolic_balance.cli.output import note
from symbolic_balance.errors import BalanceError

BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _never_aborted(command: Callable[..., None]) -> Callable[..., None]:
    """typer takes any EOFError for the user's abort, though no command here prompts."""

    @functools.wraps(command)
    def guarded(**values: Any) -> None:
        try:
            command(**values)
        except EOFError as error:
            raise BalanceError(
                f"A file or a pipe ended too early ({error}). Check that the input is whole "
                "and that the disk has room, then run again."
            ) from None

    return guarded


for command in (
    analyze.analyze,
    check.check,
    sweep.sweep,
    derive.derive,
    verify.verify,
    survey.survey,
    fixation.fixation,
    threshold.threshold,
    reproduce.reproduce,
):
    app.command()(_never_aborted(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"symbolic-balance {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Exact answers for the social balance models X' = X X and X' = X X^T.

    Try: symbolic-balance analyze --example karate
    """
    warnings.showwarning = lambda message, *_, **__: note(str(message))


def run() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # labels on a narrow code page
    try:
        app(prog_name="symbolic-balance")
    except BalanceError as error:
        note(str(error), prefix="Error")
        sys.exit(BAD_INPUT)
    except BrokenPipeError:
        # Python flushes once more as it exits, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        note(f"{error}. Check the path, its permissions and the free space.", prefix="Error")
        sys.exit(BAD_INPUT)
