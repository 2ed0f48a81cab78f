"""From bytes to text: the encoding, the ends of lines and the form of accents."""

import codecs
import re
import unicodedata

from symbolic_balance.errors import InputError
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.text import quoted, shortened

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,80}encoding=[\"']([\w.-]{1,40})")


def as_text(data: bytes | str, reading: Reading) -> str:
    text = data if isinstance(data, str) else _decoded(data, reading)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS ended its files with Ctrl-Z
    if "\x00" in text:
        raise InputError(
            "The file is neither text nor a known binary format. "
            "Export it as CSV, or name its encoding with --encoding."
        )
    # macOS may store an accent apart from its letter, which would split one agent in two.
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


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
