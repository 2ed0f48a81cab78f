"""From a path or a stream to bytes, unpacked within the limits, and from bytes to lines."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

from symbolic_balance.errors import BalanceError, InputError, LimitError
from symbolic_balance.matrix import MAX_AGENTS, MAX_TIES
from symbolic_balance.readers.options import STAGE, Reading
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.text import printable, quoted, shortened

MAX_FILE_BYTES = 1_000_000_000  # twice the largest dense matrix at 17 digits; packed or unpacked
# A small file may unpack to this much, and a larger one to this multiple of its size. Tables of
# zeros really do shrink a thousandfold, so a ratio alone would refuse honest files.
ALWAYS_UNPACKED_BYTES = 200_000_000
MAX_UNPACKING_RATIO = 100
MAX_LINE_LENGTH = 10_000_000  # characters: the longest dense row at 2,000 digits an entry
MAX_LINES = MAX_TIES + MAX_AGENTS

CHUNK = 1 << 20
_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_MOST_PACKINGS = 2  # servers sometimes compress a compressed file again
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,80}encoding=[\"']([\w.-]{1,40})")


@dataclass
class Content:
    """What a file holds. Decoding lets go of the bytes, which may be many."""

    name: str
    data: bytes | str

    def text(self, reading: Reading) -> str:
        data, self.data = self.data, b""
        text = data if isinstance(data, str) else _decoded(data, reading)
        text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS ended its files with Ctrl-Z
        if "\x00" in text:
            raise InputError(
                "The file is neither text nor a known binary format. "
                "Export it as CSV, or name its encoding with --encoding."
            )
        # macOS may store an accent apart from its letter, which would split one agent in two.
        return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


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


def blocks_of(text: str, progress: Progress) -> Iterator[tuple[Sequence[int], list[str]]]:
    """Line numbers and lines, a chunk at a time. Tabs alone are a row of empty cells, not blank."""
    if text.count("\n") > MAX_LINES:
        raise LimitError(f"A file may have {MAX_LINES:,} lines. Analyse a part of it.")
    start, first = 0, 1
    while start < len(text):
        progress(STAGE, start, len(text))
        end = text.find("\n", start + CHUNK)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
            raise LimitError(
                f"Line {first + lines.index(longest):,} has {len(longest):,} characters, and a "
                f"line may have {MAX_LINE_LENGTH:,}. Write one row or one tie on each line."
            )
        if all(map(str.strip, lines)):
            yield range(first, first + len(lines)), lines
        else:
            kept = [line and (not line.isspace() or not line.strip("\t")) for line in lines]
            yield list(compress(count(first), kept)), list(compress(lines, kept))
        start, first = end + 1, first + len(lines)


def lines_of(text: str, progress: Progress) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    for numbers, lines in blocks_of(text, progress):
        yield from compress(zip(numbers, lines, strict=True), map(str.strip, lines))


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


def _decoded(data: bytes, reading: Reading) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or reading.encoding or _unmarked_utf16(data)
    if encoding is None and (declared := _DECLARED.match(data)):
        # A declaration that can be read as ASCII is wrong if it says UTF-16.
        encoding = None if declared[1].lower().startswith(b"utf") else declared[1].decode()
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(
            f"{quoted(encoding)} is not a known encoding. Give --encoding a name such as cp1252."
        ) from None
    except ValueError:
        if encoding:
            raise InputError(
                f"The file is not valid {shortened(encoding)}. "
                "Save it as UTF-8, or name its encoding with --encoding."
            ) from None
    return _as_windows(data, reading)


def _as_windows(data: bytes, reading: Reading) -> str:
    """Windows-1252: for the whole file, or for the stray bytes of one that is mostly UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    high = len(text) - len(text.encode("ascii", "ignore"))
    stray = len(text) - len(data.decode("utf-8", "ignore"))
    mixed = high >= 2 * stray
    what = "Some bytes are not UTF-8, and were" if mixed else "The file is not UTF-8, and was"
    reading.note(
        f"{what} read as Windows-1252. If the labels look wrong, name the code page with "
        "--encoding."
    )
    # Windows itself maps the five bytes that the code page leaves undefined to control codes.
    page = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
        for byte in range(128, 256)
    }
    return (text if mixed else data.decode("ascii", "surrogateescape")).translate(page)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave a zero in every second byte."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
