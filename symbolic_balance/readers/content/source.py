"""From a path or a stream to bytes, unpacked within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from symbolic_balance.errors import BalanceError, InputError, LimitError
from symbolic_balance.readers.content.decoding import as_text
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.text import printable, quoted, shortened

MAX_FILE_BYTES = 1_000_000_000  # twice the largest dense matrix at 17 digits; packed or unpacked
# A small file may unpack to this much, and a larger one to this multiple of its size. Tables of
# zeros really do shrink a thousandfold, so a ratio alone would refuse honest files.
ALWAYS_UNPACKED_BYTES = 200_000_000
MAX_UNPACKING_RATIO = 100

CHUNK = 1 << 20
_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_MOST_PACKINGS = 2  # servers sometimes compress a compressed file again


@dataclass
class Content:
    """What a file holds. Decoding lets go of the bytes, which may be many."""

    name: str
    data: bytes | str

    def text(self, reading: Reading) -> str:
        return as_text(self._taken(), reading)

    def _taken(self) -> bytes | str:
        data, self.data = self.data, b""
        return data


def load(source: Any) -> Content:
    """The unpacked content of a path, an open file or standard input."""
    if isinstance(source, str | os.PathLike) and os.fspath(source) == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if hasattr(source, "read"):
        name, data = str(getattr(source, "name", "")), _drained(source)
    elif isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        data = _from_path(os.path.expanduser(name))
    else:
        raise InputError(
            f"{quoted(source)} is not a file. Give a path, an open file, a graph or a frame; "
            "solve takes other matrices as they are."
        )
    return Content(name, data if isinstance(data, str) else _unpacked(data))


def check_unpacked(size: int, packed: int) -> None:
    most = min(MAX_FILE_BYTES, max(ALWAYS_UNPACKED_BYTES, MAX_UNPACKING_RATIO * packed))
    if size > most:
        raise LimitError(
            f"The file unpacks to more than {most:,} bytes, the limit for its size. "
            "If it is a real network, unpack it first, or save it as an edge list."
        )


def open_archive(data: bytes) -> zipfile.ZipFile:
    """A zip archive within the limits. zipfile reads no further than the sizes it declares."""
    with damage_reported("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(sum(member.file_size for member in archive.infolist()), len(data))
    if any(member.compress_type > zipfile.ZIP_DEFLATED for member in archive.infolist()):
        # With the other methods, zipfile unpacks a whole block before it checks the size.
        raise InputError("The archive uses an unusual compression. Unpack it first.")
    return archive


def member_of(archive: zipfile.ZipFile, name: str) -> bytes:
    with damage_reported("zip archive"), archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)


@contextmanager
def damage_reported(what: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything at all for a damaged file."""
    try:
        yield
    except (BalanceError, MemoryError):
        raise
    except Exception as error:
        cause = shortened(str(error) or type(error).__name__, 120)
        raise InputError(
            f"The file is not a sound {what} ({cause}). Save or download it again."
        ) from None


def _from_path(path: str) -> bytes | str:
    try:
        with open(path, "rb") as file:
            _check_file_size(os.fstat(file.fileno()).st_size)
            return _drained(file)
    except LimitError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read '{printable(path[:300])}': {cause}. Give the path of a file."
        ) from None


def _check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"A file may have {MAX_FILE_BYTES:,} bytes. Analyse a part of it.")


def _drained(stream: Any) -> bytes | str:
    chunks, size = [], 0
    try:
        while chunk := stream.read(CHUNK):
            chunks.append(chunk)
            size += len(chunk)
            _check_file_size(size)
    except UnicodeError:
        raise InputError(
            "The open file is not text in its encoding. Pass its path, or open it with 'rb'."
        ) from None
    except (EOFError, zlib.error, io.UnsupportedOperation) as error:
        raise InputError(f"Cannot read the open file: {error}. Pass its path.") from None
    return "".join(chunks) if chunks and isinstance(chunks[0], str) else b"".join(chunks)


def _unpacked(data: bytes) -> bytes:
    packed = len(data)
    for _ in range(_MOST_PACKINGS):
        unpack = next((use for mark, use in _PACKINGS.items() if re.match(mark, data)), None)
        if unpack is None:
            break
        with damage_reported("compressed file"), unpack(io.BytesIO(data)) as stream:
            size = 0
            while chunk := stream.read(CHUNK):  # measure first, keeping nothing
                size += len(chunk)
                check_unpacked(size, packed)
            stream.seek(0)
            data = stream.read()
    return data
