"""The shipped notebook runs in a real kernel, and shows what it promises."""

import base64
import io
from pathlib import Path

import matplotlib.image
import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

NOTEBOOK = Path(__file__).parents[1] / "docs" / "karate.ipynb"


def test_the_notebook_runs(tmp_path, monkeypatch):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "profile"))
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)

    _, (bar, table), (figure,), (frame,), (printed,), (verdict,) = (cell.outputs for cell in code)
    assert '<progress value="1.000">' in bar.data["text/html"]
    assert "<table>" in table.data["text/html"] and "0.0584360730" in table.data["text/html"]
    picture = matplotlib.image.imread(io.BytesIO(base64.b64decode(figure.data["image/png"])))
    warmth = picture[..., 0] - picture[..., 2]
    assert (warmth > 0.2).mean() > 0.05 < (warmth < -0.2).mean()  # orange and blue
    assert frame.data["text/plain"].split()[-6:] == ["1", "16", "0", "2", "1", "17"]
    assert printed.text.startswith("16 members")
    assert verdict.text.startswith("transpose: holds")
