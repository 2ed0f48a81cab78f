"""Workbooks, MATLAB and numpy files, and the ways in which bytes reach the reader."""

import bz2
import gzip
import io
import lzma
import pickle
import subprocess
import sys
import zipfile
from fractions import Fraction as F

import numpy as np
import openpyxl
import pytest
from scipy import io as scipy_io
from scipy import sparse

import symbolic_balance as sb

A = np.array([[1.0, -0.1], [3.0, 0.0]])
EXACTLY_A = [[F(x) for x in row] for row in A.tolist()]
TEXT = ",Zoë,Š\nZoë,1,2\nŠ,3,4\n"


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def matlab(variables, **options):
    return written(lambda file: scipy_io.savemat(file, variables, **options))


def zipped(data):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("folder/network.csv", data)

    return written(write)


def test_a_sheet_with_a_title_a_margin_and_numbers_as_text(read):
    rows = [["Opinions"], [], [None, None, "a", 7], [None, "a", None, 0.29], [None, 7, "−1/3"]]
    matrix = read(workbook(data=rows, notes=[["Collected in May"]]))
    assert (matrix.labels, matrix.tolist()) == (("a", "7"), [[0, F(29, 100)], [F(-1, 3), 0]])


def test_decimal_speaks_only_of_a_sheets_text(read):
    matrix = read(workbook(data=[[1.234, "1,5"], [0, 0]]), decimal="comma")
    assert matrix.tolist()[0] == [F("1.234"), F("1.5")]


def test_sheets_are_layers_matched_by_label(read):
    data = workbook(
        like=[[None, "a", "b"], ["a", 0, 3], ["b", 0, 0]],
        dislike=[[None, "b", "a"], ["b", 0, 2], ["a", 1, 0]],
    )
    with pytest.raises(sb.InputError, match="2 sheets: like, dislike"):
        read(data)
    assert read(data, layer="like", negative_layer="dislike").tolist() == [[0, 2], [-2, 0]]


def test_formulas_are_never_run(read):
    assert read(workbook(s=[[None, "=1+1"], ["=1+1", 5]])).labels == ("=1+1",)
    with pytest.raises(sb.InputError, match=r"Row 2, column 2: '=1\+1'"):
        read(workbook(s=[[1, 2], [3, "=1+1"]]))


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_variables(read, compressed):
    names = np.array(["Ann", "Bob"], dtype=object)
    data = matlab({"A": A, "n": 2, "names": names, "v": [1, 2, 3]}, do_compression=compressed)
    assert (read(data).labels, read(data).tolist()) == (("Ann", "Bob"), EXACTLY_A)
    problem = {"Problem": {"A": sparse.csc_array(A), "title": "a test"}}
    assert read(matlab(problem, do_compression=compressed)).tolist() == EXACTLY_A


def test_matlab_layers(read):
    with pytest.raises(sb.InputError, match="2 variables: A, B"):
        read(matlab({"A": A, "B": 2 * A}))
    assert read(matlab({"A": A, "B": 2 * A}), layer="B", negative_layer="A").tolist() == EXACTLY_A
    assert read(matlab({"W": np.dstack([2 * A, A])}), layer="W:2").tolist() == EXACTLY_A


def test_matlab_version_4_is_known_by_its_name(tmp_path):
    scipy_io.savemat(tmp_path / "old.mat", {"A": A}, format="4")
    assert sb.read(tmp_path / "old.mat").tolist() == EXACTLY_A


def test_numpy_files(read):
    for write in (
        lambda file: np.save(file, np.asfortranarray(A.astype(">f8"))),
        lambda file: np.savez_compressed(file, A=A),
        *(
            lambda file, f=f: sparse.save_npz(file, sparse.coo_array(A).asformat(f))
            for f in ("csr", "coo")
        ),
    ):
        assert read(written(write)).tolist() == EXACTLY_A
    assert read(written(lambda file: np.save(file, [[2**53 + 1]]))).tolist() == [[2**53 + 1]]
    assert read(written(lambda file: np.save(file, [2 * A, A])), layer=2).tolist() == EXACTLY_A


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (written(lambda file: np.save(file, A.astype(object))), "pickled"),
        (pickle.dumps(A), "pickle"),
        (written(lambda file: np.save(file, np.ones((2, 3)))), "not square.*2 x 3"),
        (written(lambda file: np.save(file, [[1, 2j], [3, 4]])), "Row 1, column 2.*complex"),
        (written(lambda file: np.save(file, [[1, np.nan], [3, 4]])), "Row 1, column 2.*NaN"),
        (written(lambda file: np.save(file, [[1, np.inf], [3, 4]])), "Row 1, column 2.*finite"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "v7.3.*-v7"),
        (matlab({"A": A})[:-8], "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as .xlsx"),
        (workbook(), "empty"),
        (gzip.compress(TEXT.encode())[:-5], "not a sound compressed file"),
        (bytes(range(256)), "neither text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_are_refused_with_their_cause(read, data, message):
    with pytest.raises(sb.InputError, match=message):
        read(data)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_packings_and_encodings(read, pack, encoding):
    matrix = read(pack(TEXT.encode(encoding)))
    assert (matrix.labels, matrix.tolist()) == (("Zoë", "Š"), [[1, 2], [3, 4]])
    assert bool(matrix.notes) == (encoding == "cp1252")


def test_another_code_page_and_a_stray_byte(read):
    assert read(",Ж\nЖ,1".encode("cp1251"), encoding="cp1251").labels == ("Ж",)
    assert read(TEXT.encode().replace("ë".encode(), b"\xeb", 1)).labels == ("Zoë", "Š")


def test_paths_open_files_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "misleading.xlsx"
    path.write_text(TEXT, encoding="utf-8")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    with path.open(encoding="utf-8") as text, path.open("rb") as binary:
        for source in (path, str(path), text, binary, "-"):
            assert sb.read(source).labels == ("Zoë", "Š")
    for source in (tmp_path / "absent.csv", tmp_path, [[1]]):
        with pytest.raises(sb.InputError, match="Give"):
            sb.read(source)


def test_text_needs_no_heavy_library():
    code = (
        "import io, sys, symbolic_balance as sb\n"
        "for text in ('1,2\\n3,4', 'a b 1', '*Vertices 1'): sb.read(io.StringIO(text))\n"
        "print({'networkx', 'scipy', 'openpyxl', 'sympy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_workbook_reports_its_rows_as_progress(read):
    book, reports = openpyxl.Workbook(), []
    for row in A.tolist():
        book.active.append(row)
    read(written(book.save), progress=lambda *report: reports.append(report))
    assert reports[:2] == [("Reading the file", 1, 2), ("Reading the file", 2, 2)]
