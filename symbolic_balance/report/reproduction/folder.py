"""The report's folder, in which nothing is replaced that an earlier run did not write.

The manifest lists the SHA-256 digests that each file may have. It is written first, with both the
old and the new digest, so that a run killed at any moment leaves only files that it vouches for.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from symbolic_balance.errors import InputError
from symbolic_balance.evolution.store import Store, write_atomically
from symbolic_balance.support.text import listed, printable

MANIFEST, BANK = "manifest.json", "bank"
FORMAT, VERSION = "symbolic-balance report", 1

_MOST_MANIFEST_BYTES = 100_000
_REMEDY = "Move or rename {}, or give --out another folder. Nothing was overwritten."


def prepare(folder: Path, names: Iterable[str]) -> None:
    """Make the folder, and refuse it now if these files could not be written after the work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder, prefix=".").close()
    except OSError as error:
        raise InputError(
            f"Cannot write in {_cited(folder)} ({error.strerror}). "
            "Give --out a folder that you can write to."
        ) from None
    _our_digests(folder, names)


def own_store(folder: Path) -> Path:
    """The store of a run that was given none."""
    try:
        Store(folder / BANK)
    except InputError as error:
        raise InputError(f"{error} The option --store names another.") from None
    return folder / BANK


def publish(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files in their order. The check is made again, as the work may have been long."""
    present = _our_digests(folder, files)
    vouched = _read_manifest(folder)
    for name, content in files.items():
        digest = hashlib.sha256(content).hexdigest()
        vouched[name] = sorted({digest, present.get(name, digest)})
    manifest = json.dumps({"format": FORMAT, "version": VERSION, "files": vouched}, indent=2)
    for name, content in {MANIFEST: f"{manifest}\n".encode(), **files}.items():
        write_atomically(folder / name, content, durable=True)


def _our_digests(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """The digests of those files that exist, all of which must be in the manifest."""
    vouched = _read_manifest(folder)
    present = {name: _digest(folder / name) for name in names if os.path.lexists(folder / name)}
    foreign = [name for name in present if name not in vouched]
    edited = [name for name in present if name in vouched and present[name] not in vouched[name]]
    if foreign or edited:
        kinds = {"not written by reproduce": foreign, "changed since it was written": edited}
        which = "; ".join(f"{listed(found)} ({why})" for why, found in kinds.items() if found)
        raise InputError(
            f"The report would replace, in {_cited(folder)}: {which}. "
            + _REMEDY.format("it" if len(foreign + edited) == 1 else "them")
        )
    return present


def _digest(path: Path) -> str:
    """Empty for a link or a folder, since no run makes one under a file's name."""
    if path.is_symlink() or not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_manifest(folder: Path) -> dict[str, list[str]]:
    path = folder / MANIFEST
    if not os.path.lexists(path):
        return {}
    document = None
    if path.is_file() and not path.is_symlink() and path.stat().st_size <= _MOST_MANIFEST_BYTES:
        try:
            document = json.loads(path.read_bytes())
        except (ValueError, RecursionError):
            document = None
    match document:
        case {"format": str(kind), "version": int(version)} if kind == FORMAT and version > VERSION:
            raise InputError(
                f"{_cited(folder)} holds the report of a later release. "
                "Upgrade symbolic-balance, or give --out another folder."
            )
        case {"format": str(kind), "files": dict(files)} if kind == FORMAT and all(
            isinstance(digests, list) for digests in files.values()
        ):
            return files
    raise InputError(
        f"{_cited(path)} is damaged, or was not written by reproduce. " + _REMEDY.format("it")
    )


def _cited(path: Path) -> str:
    return f"'{printable(str(path))}'"
