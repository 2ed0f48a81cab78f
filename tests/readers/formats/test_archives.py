"""Zipped tables of edges and nodes, and what a workbook's archive holds beside its values."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest

import symbolic_balance as sb

EDGES = "# source, target, weight\n0,1,0.5\n1,2,-1\n"
NODES = '# index, name, _pos\n0,Ann,"array([0., 1.])"\n1,Bob,x\n2,Cy,x\n3,Di,x\n'
CHAIN = "Ann>Bob:1/2 Bob>Cy:-1"
TIES = pd.DataFrame(
    {"year": [1990, 1990, 1991], "source": [*"aab"], "target": [*"bca"], "weight": [1, -1, 2]}
)


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(data, *replacements):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    return zipped(parts)


@pytest.fixture
def workbook(written):
    def of(rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        return written(book.save)

    return of


@pytest.mark.parametrize(
    "files",
    [
        {"edges.csv": EDGES, "nodes.csv": NODES, "gprops.csv": "# prop_name, value\nname,toy"},
        {
            "net/Nodes.csv": "Id,Label\n7,Ann\n5,Bob\n6,Cy\n1,Di",
            "net/Edges.csv": "Source,Target,Weight\n7,5,0.5\n5,6,-1",
            "README.txt": "Two tables",
        },
        {"links.tsv": "Ann\tBob\t0.5\nBob\tCy\t-1", "vertices.tsv": "name\nAnn\nBob\nCy\nDi"},
    ],
)
def test_the_nodes_name_and_order_the_agents(read, spelled, files):
    matrix = read(zipped(files))
    assert (matrix.labels, spelled(matrix)) == (("Ann", "Bob", "Cy", "Di"), CHAIN)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"edges.csv": EDGES + "2,9,1", "nodes.csv": NODES}, "not listed: 9"),
        ({"edges.csv": EDGES, "nodes.csv": NODES + "3,Eve,x"}, "ids are not all"),
        ({"edges.csv": EDGES + "2,0,x", "nodes.csv": NODES}, "In 'edges.csv': Line 4"),
        ({"a.csv": EDGES, "b.csv": NODES}, "holds a.csv, b.csv"),
        ({"edges1.csv": EDGES, "edges2.csv": EDGES}, "2 tables.*--layer"),
    ],
)
def test_tables_that_do_not_fit_are_refused(read, files, message):
    with pytest.raises(sb.InputError, match=message):
        read(zipped(files))


def test_the_index_cells_that_pandas_merges(read, written, spelled):
    data = written(TIES.set_index(["year", "source", "target"]).to_excel)
    assert spelled(read(data)) == "a>b:1 a>c:-1 b>a:2"
    assert spelled(read(data, where={"year": 1990})) == "a>b:1 a>c:-1"


def test_a_pivot_keeps_its_column_labels_under_two_levels(read, written, spelled):
    pivot = pd.DataFrame({"s": [*"aabb"], "t": [*"abab"], "v": [1, 2, 3, 4]})
    pivot = pivot.pivot(index="s", columns="t").iloc[:, ::-1]
    for data in (written(pivot.to_excel), pivot.to_csv()):
        assert spelled(read(data)) == "a>a:1 a>b:2 b>a:3 b>b:4"


def test_strict_open_xml(read, workbook):
    old, new = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    data = edited(
        workbook([[None, "a", "b"], ["a", 1, 0.1], ["b", -3, 4]]),
        (f"{old}/spreadsheetml/2006/", f"{new}/spreadsheetml/"),
        (f"{old}/officeDocument/2006/", f"{new}/officeDocument/"),
        ("<workbook ", '<workbook conformance="strict" '),
    )
    assert read(data).tolist() == read(",a,b\na,1,0.1\nb,-3,4").tolist()


def test_a_formula_counts_only_if_it_was_calculated(read, workbook):
    data = workbook([[None, "a", "b"], ["a", 0, 2], ["b", "=C2", 0]])
    empty = next(x for x in ("<v></v>", "<v/>", "<v />") if x.encode() in sheet_of(data))
    for uncalculated in (data, edited(data, (empty, "<v>0</v>"))):
        with pytest.raises(sb.InputError, match=r"formula.*recalculate"):
            read(uncalculated, missing=0)
    calculated = read(edited(data, (empty, "<v>2</v>"), ('fullCalcOnLoad="1"', "")))
    assert (calculated.tolist(), calculated.notes) == ([[0, 2], [2, 0]], ())


def sheet_of(data):
    return zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")
