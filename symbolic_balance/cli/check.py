"""The ``check`` command."""

from pathlib import Path
from typing import Annotated

import typer

from symbolic_balance.cli.output import note
from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted


def check(
    certificate: Annotated[
        Path | None,
        typer.Argument(metavar="CERTIFICATE", help="A file from analyze --certificate."),
    ] = None,
    write_checker: Annotated[
        Path | None,
        typer.Option(
            "--write-checker",
            metavar="FILE",
            help="Write the checker, one Python file that needs nothing installed.",
        ),
    ] = None,
) -> None:
    """Check a certificate, independently of the solver."""
    from symbolic_balance import checker

    if certificate is None and write_checker is None:
        raise InputError("Name a certificate to check, or give --write-checker FILE.")
    if write_checker is not None:
        _write_checker(write_checker, Path(checker.__file__).read_bytes())
    if certificate is not None:
        raise typer.Exit(checker.check_file(str(certificate)))


def _write_checker(path: Path, source: bytes) -> None:
    from symbolic_balance.support.files import write_atomically

    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {quoted(path)}. Name a file in a folder that exists.")
    # `check --write-checker proof.json` is an easy slip, and must not cost the certificate.
    if path.suffix != ".py":
        raise InputError(f"{quoted(path)} is no name for a Python file. Try checker.py.")
    write_atomically(path, source)
    note(f"Wrote {quoted(path)}. It runs as: python {path.name} CERTIFICATE")
