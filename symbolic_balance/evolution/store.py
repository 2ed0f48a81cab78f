"""Samples on disk. docs/reference/fixation.rst specifies the format, which must stay readable.

A file is written under a temporary name, renamed, and never changed again. Its content follows from
its name, so runs that share a store need no lock: at worst they write the same samples twice.
"""

import hashlib
import json
import os
import re
import warnings
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from symbolic_balance.errors import BalanceError, InputError
from symbolic_balance.evolution.generations import Piece, Samples, width
from symbolic_balance.evolution.population import DEFECTOR_OPINION, TYPES, Source
from symbolic_balance.support.files import patiently, write_atomically
from symbolic_balance.support.text import printable, quoted

FORMAT, VERSION = "symbolic-balance store", 1
MARKER = "store.json"

# Raise this with any change to the kernel or the streams that alters the samples. Old samples then
# stay in their own folder, and are never mixed with new ones.
SAMPLER = 1

_NUMBER = np.dtype("<f4")
_DIGEST_BYTES = hashlib.sha256().digest_size
_MOST_HEADER_BYTES = 4096
_BANK_FOLDER = re.compile(r"bank-[0-9a-f]{16}")
_SAMPLE_FILE = re.compile(r"([0-9]{9})-([0-9]{9})\.samples")


class StoreWarning(UserWarning):
    """A file of a store was damaged. It was set aside, and its samples were computed again."""


class Store:
    """A folder of samples, which is made if need be."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        if not isinstance(folder, str | PathLike) or not os.fspath(folder):
            raise InputError(f"The store cannot be {quoted(folder)}. Name a folder.")
        self._folder = Path(folder)
        self.name = f"The store '{printable(str(folder))}'"
        try:
            self._open()
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"{self.name} cannot be opened ({error}). Name a folder that you can write to."
            ) from None

    def fill(self, piece: Piece, samples: Samples) -> list[Piece]:
        """Copy what there is of ``piece`` to its rows of ``samples``, and return what is not."""
        gaps, reached = [], piece.first
        for stored in self._pieces(piece):
            first, stop = max(reached, stored.first), min(piece.stop, stored.stop)
            if first < stop and (rows := self._read(stored)) is not None:
                samples[first:stop] = rows[first - stored.first : stop - stored.first]
                gaps.append(piece._replace(first=reached, stop=first))
                reached = stop
        gaps.append(piece._replace(first=reached))
        return [gap for gap in gaps if gap.first < gap.stop]

    def write(self, piece: Piece, samples: Samples) -> None:
        """Not durably: a file that a power cut tears fails its checksum and is redone."""
        content = _line(_header(piece)) + samples.astype(_NUMBER).tobytes()
        try:
            _write_once(self._path(piece), content + hashlib.sha256(content).digest())
        except OSError as error:
            raise BalanceError(
                f"{self.name} cannot be written ({error.strerror or error}). Its samples so far "
                "are safe. Free some space or check its permissions, then run again to resume."
            ) from None

    def _open(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        marker = self._folder / MARKER
        names = os.listdir(self._folder)
        if MARKER not in names:
            ours = any(map(_BANK_FOLDER.fullmatch, names))
            others = [name for name in names if name[0] != "." and name != "lost+found"]
            if others and not ours:
                raise InputError(
                    f"{self.name} holds other files, such as {quoted(min(others))}, and no "
                    f"{MARKER}. Name a new or empty folder."
                )
            _write_once(marker, _line({"format": FORMAT, "version": VERSION}), durable=True)
        with patiently(lambda: marker.open("rb")) as file:
            if not self._is_current(_parsed(file.read(_MOST_HEADER_BYTES))):
                raise InputError(
                    f"{self.name} has a {MARKER} that is damaged or another program's. If the "
                    "folder is a store, delete that file: no sample is lost. Otherwise name a new "
                    "folder."
                )

    def _is_current(self, header: dict[str, Any]) -> bool:
        version = header.get("version") if header.get("format") == FORMAT else None
        if isinstance(version, int) and version > VERSION:
            raise InputError(
                f"{self.name} has the format version {quoted(version)}, and this release reads "
                f"up to {VERSION}. Upgrade symbolic-balance, or name another folder."
            )
        return version == VERSION

    def _path(self, piece: Piece) -> Path:
        bank = hashlib.sha256(_line(_settings(piece.source))).hexdigest()[:16]
        agents = "A{}-B{}-D{}".format(*piece.composition)
        return self._folder / f"bank-{bank}" / agents / f"{piece.first:09}-{piece.stop:09}.samples"

    def _pieces(self, like: Piece) -> list[Piece]:
        """The stored pieces of the same source and composition, in order."""
        try:
            names = sorted(os.listdir(self._path(like).parent))
        except FileNotFoundError:
            return []
        except OSError as error:
            raise self._unreadable(error) from None
        matches = filter(None, map(_SAMPLE_FILE.fullmatch, names))
        return [like._replace(first=int(match[1]), stop=int(match[2])) for match in matches]

    def _read(self, piece: Piece) -> Samples | None:
        path, columns = self._path(piece), width(piece.composition)
        length = (piece.stop - piece.first) * columns * _NUMBER.itemsize
        try:
            with patiently(lambda: path.open("rb")) as file:
                line = file.readline(_MOST_HEADER_BYTES)
                whole = os.fstat(file.fileno()).st_size == len(line) + length + _DIGEST_BYTES
                body, digest = (file.read(length), file.read()) if whole else (b"", b"")
        except FileNotFoundError:
            return None  # another run has just set it aside
        except OSError as error:
            raise self._unreadable(error) from None
        if hashlib.sha256(line + body).digest() == digest:
            header = _parsed(line)
            if self._is_current(header) and _header(piece).items() <= header.items():
                return np.frombuffer(body, _NUMBER).reshape(-1, columns)
        with suppress(OSError):
            path.replace(path.with_suffix(".damaged"))
        warnings.warn(
            f"{self.name} has a damaged or misplaced file, {path.relative_to(self._folder)}. "
            "It is set aside as .damaged, and its samples are computed again.",
            StoreWarning,
            stacklevel=2,
        )
        return None

    def _unreadable(self, error: OSError) -> BalanceError:
        return BalanceError(f"{self.name} cannot be read ({error}). Check that path.")


def _write_once(path: Path, content: bytes, *, durable: bool = False) -> None:
    try:
        write_atomically(path, content, durable=durable)
    except PermissionError:
        if not path.is_file():  # else another run wrote the same and, on Windows, holds it open
            raise


def _settings(source: Source) -> dict[str, Any]:
    """Everything but the composition that shapes a sample."""
    return {
        "defector_opinion": DEFECTOR_OPINION,
        "horizon": source.horizon,
        "opinions": "standard normal",
        "sampler": SAMPLER,
        "seed": source.seed,
    }


def _header(piece: Piece) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "settings": _settings(piece.source),
        "agents": dict(zip(TYPES, piece.composition, strict=True)),
        "first": piece.first,
        "stop": piece.stop,
    }


def _line(document: dict[str, Any]) -> bytes:
    return json.dumps(document).encode() + b"\n"


def _parsed(text: bytes) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}
