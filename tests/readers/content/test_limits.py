"""Small files that claim or unpack to huge sizes, each read under a cap on memory and CPU time."""

import gzip
import io
import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib
from functools import reduce

import numpy as np
import openpyxl
import pytest
import scipy.io

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

# A MemoryError would come out as our own error too, so each test also checks the message.
# The libraries are imported once, and each file is read in a fork that has caps of its own.
CAPPED = """
import os, resource, sys
import openpyxl, scipy.io, symbolic_balance as sb
sb.read
for path in sys.stdin:
    if os.fork() == 0:
        used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 150_000_000,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        try:
            sb.read(path.strip())
        except sb.InputError as error:
            print(error, end="", flush=True)
        except BaseException:
            os._exit(1)
        os._exit(0)
    print(" status", os.wait()[1], flush=True)
"""
LAUGHS = '<!DOCTYPE x [<!ENTITY a0 "ha">{}]>'.format(
    "".join(f'<!ENTITY a{k + 1} "{f"&a{k};" * 10}">' for k in range(12))
)
MEGABYTE = b"0," * 500_000


def workbook(part, chunks):
    """A small workbook with one part replaced."""
    book, plain, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.save(plain)
    with (
        zipfile.ZipFile(plain) as old,
        zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            with new.open(name, "w") as file:
                file.writelines(chunks if part in name else [old.read(name)])
    return changed.getvalue()


def sheet(rows, prologue=""):
    namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    xml = f'{prologue}<worksheet xmlns="{namespace}"><sheetData>{rows}</sheetData></worksheet>'
    return workbook("sheet1", [xml.encode()])


def npy_header():
    stream = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (900_000, 900_000)}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue()


def matlab_claiming(value):
    return matlab(value).replace(struct.pack("=ii", 3, 3), struct.pack("=ii", 900_000, 900_000))


def matlab_bomb():
    # After a full flush a block stands alone, so one can be repeated and need not be packed anew.
    packer = zlib.compressobj()
    first, block = (packer.compress(MEGABYTE) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    body = first + block * 209
    return matlab_claiming(1)[:128] + struct.pack("=II", 15, len(body)) + body


def matlab(value):
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"A": value})
    return stream.getvalue()


def tables(edges):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("nodes.csv", "id\n1\n")
        with archive.open("edges.csv", "w") as file:
            file.writelines(edges)
    return stream.getvalue()


def octave(kind, size, more=""):
    return f"# name: A\n# type: {kind}\n{more}# rows: {size}\n# columns: {size}\n1 1 1\n"


BOMBS = {
    "gzip": (lambda: gzip.compress(MEGABYTE) * 5_000, "unpacks to more"),
    "gzip twice": (lambda: gzip.compress(gzip.compress(MEGABYTE) * 5_000), "unpacks to more"),
    "xlsx": (lambda: workbook("sheet1", [MEGABYTE] * 210), "unpacks to more"),
    "xlsx entities": (lambda: sheet("<row><c><v>&a12;</v></c></row>", LAUGHS), "entities"),
    "xlsx far row": (lambda: sheet('<row r="900000000"><c><v>1</v></c></row>'), "may span"),
    "graphml entities": (lambda: f"{LAUGHS}<graphml>&a12;</graphml>", "entity 'a0'"),
    "gexf entities": (lambda: f'{LAUGHS}<gexf version="&a12;"/>', "entity 'a0'"),
    "deep xml": (lambda: "<graphml>" + "<a>" * 100_000, "nested"),
    "deep gml": (lambda: "graph [ " + "a [ " * 100_000, "nested"),
    "npy": (npy_header, "900,000"),
    "mat": (lambda: matlab_claiming(np.eye(3)), "900,000"),
    "mat cells": (lambda: matlab_claiming(np.eye(3).astype(object)), "declared size"),
    "mat compressed": (matlab_bomb, "unpacks to more"),
    "mtx array": (lambda: "%%MatrixMarket matrix array real general\n900000 900000\n1", "900,000"),
    "mtx ties": (
        lambda: "%%MatrixMarket matrix coordinate real general\n900000 900000 810000000000\n",
        "810,000,000,000",
    ),
    "dl": (lambda: "dl n=900000\ndata:\n1", "900,000"),
    "pajek matrix": (lambda: "*Vertices 900000\n*Matrix\n1", "900,000"),
    "pajek agents": (lambda: "*Vertices 900000000\n*Arcs\n1 2", "900,000,000"),
    "snap agents": (lambda: "# Nodes: 900000000 Edges: 1\n0 1 1", "900,000,000"),
    "deep json": (lambda: '{"links": ' + "[" * 100_000, "nested"),
    "deep json objects": (lambda: '{"a": ' * 100_000, "nested"),
    "json row": (lambda: '[["a",' + "1," * 100_000 + "1]]", "cells"),
    "json attributes": (lambda: json.dumps([dict.fromkeys(range(2_000), 1)]), "attributes"),
    "json exponent": (lambda: '[["a", "b", 1e999999999]]', "out of range"),
    "sif line": (lambda: b"a pp b\n" * 99 + b"a pp " + b"b " * 6_000_000, "a line may have"),
    "zip": (lambda: tables([MEGABYTE] * 210), "unpacks to more"),
    "zip row": (lambda: tables([MEGABYTE]), "cells"),
    "deep struct": (lambda: matlab(reduce(lambda x, _: {"a": x}, range(110), 1)), "nested"),
    "struct array": (lambda: matlab(np.zeros(10_001, dtype=[("a", float)])), "10,000 elements"),
    "octave": (lambda: octave("matrix", 900_000), "900,000"),
    "octave agents": (lambda: octave("sparse matrix", 900_000_000, "# nnz: 1\n"), "900,000,000"),
    "octave ties": (lambda: octave("sparse matrix", 9, "# nnz: 900000000\n"), "900,000,000"),
    "wide row": (lambda: MEGABYTE + b"\n" + MEGABYTE, "cells"),
    "long line": (lambda: gzip.compress(MEGABYTE) * 11, "a line may have"),
    "exponent": (lambda: "1,1e999999999\n2,3", "out of range"),
    "long number": (lambda: f"1,{'7' * 1_000_000}\n2,3", "a number may have"),
}


@pytest.fixture(scope="module")
def refusal():
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CAPPED], env=environment, **pipes) as reader:

        def of(path):
            print(path, file=reader.stdin, flush=True)
            message = reader.stdout.readline()
            assert message.endswith(" status 0\n")
            return message

        yield of


@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_before_it_is_allocated(refusal, tmp_path, name):
    make, message = BOMBS[name]
    data = make()
    (tmp_path / "bomb").write_bytes(data.encode() if isinstance(data, str) else data)
    assert message in refusal(tmp_path / "bomb")


def test_a_huge_file_is_refused_unread(refusal, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(2_000_000_000)  # a hole, which takes no disk
    assert "A file may have" in refusal(tmp_path / "huge.csv")
