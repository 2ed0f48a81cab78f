"""Which format a file is in, told by its content, and which module reads that."""

import re
from importlib import import_module
from typing import Any
from zipfile import ZipFile

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.content.source import Content, member_of, open_archive
from symbolic_balance.readers.formats.sif import is_sif
from symbolic_balance.readers.options import Reading

# Loaded on demand, so that a text file needs neither scipy nor openpyxl.
_BINARY_READERS = {
    "xlsx": "formats.excel.read_workbook",
    "mat": "formats.matlab.read_matlab",
    "npy": "formats.numpy_arrays.read_numpy",
}
_TEXT_READERS = {
    "matrix": "tables.matrix_or_edges.read_text",
    "edgelist": "tables.matrix_or_edges.read_text",
    "table": "tables.matrix_or_edges.read_text",
    "pajek": "formats.pajek.read_pajek",
    "dl": "formats.ucinet.read_dl",
    "graphml": "formats.graphml_gexf.read_graphml",
    "gexf": "formats.graphml_gexf.read_gexf",
    "gml": "formats.gml.read_gml",
    "sif": "formats.sif.read_sif",
    "json": "formats.json_networks.read_json",
    "octave": "formats.octave.read_octave",
    "mtx": "formats.matrix_market.read_matrix_market",
}
_HEAD = 100_000  # characters in which a format must show itself, after any comments
_COMMENT_LINES = re.compile(r"^[ \t]*[%#].*$", re.MULTILINE)
_OCTAVE = re.compile(r"^[#%] name: .*\r?\n[#%] type: ", re.MULTILINE)
_ABOUT = re.compile(
    r"(.*/)?(\..*|(read_?me|licen[cs]e|citation)(\.\w+)?|gprops\.csv)", re.IGNORECASE
)
_SIGNATURES = {
    "pajek": r"\*(network\b|vertices[ \t]+\d)",
    "dl": r"dl[\s,]+(n[rcm]?[\s=]+\d|format[\s=]|(row |col\w* )?labels\s*(:|embedded))",
    "gml": r"(\w+[ \t]+(\"[^\"]*\"|[\w.]+)\s+){0,8}graph\s*\[",
    "graphml": r"(?=<).*<(\w+:)?graphml[\s>]",
    "gexf": r"(?=<).*<(\w+:)?gexf[\s>]",
    # Rows of nothing but numbers are read as a table, whichever program printed them.
    "json": (
        r"((//|```)[^\n]*\n){0,9}"  # no part of JSON, which its reader will say
        r'((\[\s*)?\{\s*["}]'
        r'|\[\s*\[[-+\d\s.,e\[\]]*("|\{|(null|true|false)\s*[,\]])'
        r'|\[\s*"[^\n]*\]\s*\n\s*\[)'  # a tie on each line
    ),
}
_FOREIGN_TEXT = {
    r"<(\?xml|!doctype|html)": "XML or HTML, but neither GraphML nor GEXF",
    r"version https://git-lfs": "a Git LFS pointer, not the data it points to",
    r"(strict\s+)?(di)?graph\b[^\n,;]*\{": "a Graphviz drawing",
    r"\*node (data|properties)|\*tie data": "a NetDraw VNA file",
    r"nodedef>": "a GDF file",
}
_FOREIGN_BYTES = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as .xlsx or CSV",
    rb"Octave-1-[LB]": "in Octave's binary format. Save it again with save -v7",
    rb"\x89HDF": "HDF5. Export the matrix as CSV, or from MATLAB or Octave with save -v7",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code. Save it with numpy.save or as CSV",
    rb"RD[XA][23]\n|X\n\x00\x00": "R data. Export it with write.csv",
    rb"PAR1.*\x00": "Parquet. Export it as CSV",
    rb"%PDF-": "a PDF document. Copy the table into a CSV file",
    rb".{257}ustar[\x00 ]": "a tar archive. Unpack it, and give the file that holds the network",
}


def read_content(content: Content, reading: Reading) -> LabelledMatrix:
    format = reading.format
    if isinstance(content.data, bytes):
        archive, names = _archive(content)
        found = _packaged_format(names)
        if archive and not found:
            if len(names) > 1:
                return _reader("formats.zipped_tables.read_tables")(archive, names, reading)
            content.name, content.data = names[0], member_of(archive, names[0])
        found = found or _binary_format(content)
        if found and (format is None or _TEXT_READERS.get(format) == _TEXT_READERS["table"]):
            format = found
        if format == "mat" and _OCTAVE.search(content.data[:1000].decode("latin-1")):
            format = None
        if format in _BINARY_READERS:
            return _reader(_BINARY_READERS[format])(content.data, reading)
    elif format in _BINARY_READERS:
        raise InputError(f"{format} is a binary format. Pass the path, or open it with 'rb'.")
    text = content.text(reading)
    if not text or text.isspace():
        raise InputError("The file is empty. Give a matrix or a list of ties.")
    if format in (None, "matrix", "edgelist"):
        found = _text_format(text, content.name, reading, forced=format is not None)
        format = found if format is None or found in ("json", "octave") else format
    return _reader(_TEXT_READERS[format])(text, reading)


def _reader(name: str) -> Any:
    module, function = name.rsplit(".", 1)
    return getattr(import_module(f"{__package__}.{module}"), function)


def _archive(content: Content) -> tuple[ZipFile | None, list[str]]:
    """A zip archive, and its files but for those that only describe the data."""
    if not isinstance(content.data, bytes) or not content.data.startswith(b"PK\x03\x04"):
        return None, []
    archive = open_archive(content.data)
    names = [name for name in archive.namelist() if not re.match("__MACOSX/|.*/$", name)]
    if not names:
        raise InputError("The archive is empty. Give a file that holds the network.")
    return archive, [name for name in names if not _ABOUT.fullmatch(name)] or names


def _packaged_format(names: list[str]) -> str | None:
    if "[Content_Types].xml" in names:
        return "xlsx"
    if "mimetype" in names:
        raise InputError("The file is an OpenDocument file. Save it as .xlsx or CSV.")
    return "npy" if names and all(name.endswith(".npy") for name in names) else None


def _binary_format(content: Content) -> str | None:
    """The format of bytes that are not text."""
    assert isinstance(content.data, bytes)
    head = content.data[:512]
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if re.match(rb"MATLAB \d\.\d MAT-file", head):
        return "mat"
    for signature, what in _FOREIGN_BYTES.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"The file is {what}.")
    # Version 4 has no signature, only a header of small 32-bit integers.
    return "mat" if ".mat" in content.name.lower()[-8:] and b"\0\0\0" in head[:20] else None


def _text_format(text: str, name: str, reading: Reading, *, forced: bool) -> str:
    head = text[:_HEAD].lstrip()
    if _OCTAVE.search(head[:1000]) and reading.format != "edgelist":
        return "octave"
    if re.match(r"%+ ?matrixmarket", head, re.IGNORECASE):
        return "mtx"
    head = _COMMENT_LINES.sub("", head).lstrip()
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head, re.IGNORECASE | re.DOTALL):
            return format
    if re.search(r"^[ \t]*\*vertices[ \t]+\d", head, re.IGNORECASE | re.MULTILINE):
        return "pajek"
    for signature, what in _FOREIGN_TEXT.items():
        if re.match(signature, head, re.IGNORECASE) and not forced:
            raise InputError(f"The file is {what}. Give the network as CSV or GraphML.")
    # A symbol would pass for a name, and these options speak of a table's rows and columns.
    symbolic = reading.symbols is not None and ".sif" not in name.lower()
    as_table = symbolic or reading.ends or reading.labels
    return "sif" if not as_table and is_sif(head, name) else "table"
