"""What programs may rely on: names, their homes, arguments, flags and JSON keys.

Run this file to add what is new to the record. It never takes anything out.
"""

import dataclasses
import enum
import inspect
import json
from importlib import import_module
from pathlib import Path

import typer
from typer.testing import CliRunner

from symbolic_balance.cli.app import app

RECORD = Path(__file__).parent / "released" / "surface.txt"
PACKAGES = (
    "symbolic_balance",
    "symbolic_balance.evolution",
    "symbolic_balance.integration",
    "symbolic_balance.solutions",
    "symbolic_balance.surveys",
    "symbolic_balance.sweeps",
    "symbolic_balance.symbolic",
    "symbolic_balance.testing",
    "proofs_checks",
)
COMMANDS = (
    "analyze --example random --json",
    "analyze --example random --radius 0.001 --margin --json",
    "sweep --example random --shift=0,0.1 --workers 1 --json",
    "derive jordan --size 2 --json",
    "verify theorem-1 lemma-1 --examples 2 --workers 1 --json",
    "survey --size 3 --samples 20 --workers 1 --json",
    "fixation --agents B=2,D=2 --benefit 3 --stderr 0.05 --workers 1 --json",
    "threshold --size 4 --stderr 2 --workers 1 --json",
)


def names():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            path, value = f"{package.__name__}.{name}", getattr(package, name)
            yield f"name {path}"
            if inspect.isclass(value) or inspect.isfunction(value):
                home = f"{value.__module__}.{name}"
                yield f"name {home}"
                yield from (
                    _members(home, value) if inspect.isclass(value) else _arguments(home, value)
                )


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for option in command.params:
            yield from (
                f"flag {name} {flag}" for flag in option.opts + option.secondary_opts if "-" in flag
            )


def json_keys():
    for command in COMMANDS:
        result = CliRunner().invoke(app, command.split(), catch_exceptions=False)
        for key in _keys(json.loads(result.stdout)):
            yield f"key {command.split()[0]} {key}"


def recorded(kinds):
    return {line for line in RECORD.read_text().splitlines() if line.startswith(kinds)}


def _members(path, kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = dir(enum.StrEnum if issubclass(kind, enum.Enum) else Exception) + dir(str)
    for name in {*fields, *dir(kind)}:
        if not name.startswith("_") and (name in fields or name not in inherited):
            yield f"member {path}.{name}"
            if inspect.isfunction(method := getattr(kind, name, None)):
                yield from _arguments(f"{path}.{name}", method)


def _arguments(path, function):
    """A call keeps working while each argument keeps its name, its place and its default."""
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        yield f"argument {path} {argument.name}"
        if argument.kind is not argument.KEYWORD_ONLY:
            yield f"argument {path} {argument.name} at {place}"
        if isinstance(argument.default, str | int | float | tuple | None):
            yield f"argument {path} {argument.name}={argument.default!r}"


def _keys(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")


if __name__ == "__main__":
    lines = {*recorded(""), *names(), *flags(), *json_keys()}
    RECORD.write_text("\n".join(sorted(lines)) + "\n")
