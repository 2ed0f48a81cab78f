"""What openpyxl does not tell about a workbook, read from the parts of its archive."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from zipfile import ZipFile

from openpyxl.utils import column_index_from_string

from symbolic_balance.errors import InputError
from symbolic_balance.readers.content.source import CHUNK, damage_reported, member_of

WHAT = "xlsx workbook"

_OVERLAP = 200  # bytes of one chunk that are searched again with the next
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED_DOWN = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})[\"']")
_NOT_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)|calcCompleted=[\"'](?:0|false)")
_BY_HAND = re.compile(rb"calcMode=[\"']manual")
# Strict Open XML (ISO/IEC 29500) has the same elements under other namespaces.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"


@dataclass
class Package:
    has_formulas: bool = False
    never_calculated: bool = False  # its writer asks a spreadsheet to calculate it on opening
    calculated_by_hand: bool = False
    is_strict: bool = False
    # For each sheet's part, the cells that are merged downwards: column, first and last row.
    merged: dict[str, set[tuple[int, int, int]]] = field(default_factory=dict)


@damage_reported(WHAT)
def inspect(archive: ZipFile) -> Package:
    """Refuses entities, and parts longer than they declare."""
    package = Package()
    for name, text in _chunks(archive):
        if b"<!ENTITY" in text.replace(b"\0", b"") and "media/" not in name:
            raise InputError(
                "The workbook declares XML entities, which can expand without end, "
                "so it is refused. Save it again from a spreadsheet."
            )
        if name.endswith("workbook.xml"):
            package.is_strict |= bool(_STRICT.search(text))
            package.never_calculated |= bool(_NOT_CALCULATED.search(text))
            package.calculated_by_hand |= bool(_BY_HAND.search(text))
        elif "sheet" in name:
            package.has_formulas = package.has_formulas or bool(_FORMULA.search(text))
            package.merged.setdefault(name, set()).update(
                (column_index_from_string(column.decode()) - 1, int(first), int(last))
                for column, first, last in _MERGED_DOWN.findall(text)
            )
    return package


@damage_reported(WHAT)
def as_transitional(archive: ZipFile) -> bytes:
    """A Strict workbook under the namespaces that openpyxl knows."""
    stream = io.BytesIO()
    with ZipFile(stream, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _STRICT.sub(_TRANSITIONAL, member_of(archive, name)))
    return stream.getvalue()


def _chunks(archive: ZipFile) -> Iterator[tuple[str, bytes]]:
    for member in archive.infolist():
        with archive.open(member) as file:
            tail = b""
            while chunk := file.read(CHUNK):
                yield member.filename, tail + chunk
                tail = chunk[-_OVERLAP:]
