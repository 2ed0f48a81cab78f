"""``reproduce`` refuses bad input. What it writes is tested in ``report/reproduction``."""

import pytest


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seed", "-1"], "seed"),
        (["--workers", "0"], "workers"),
        (["--three-types-up-to", "101"], "--three-types-up-to"),
        (["--store", "index.html"], "store"),
        (["--out", "index.html"], "folder that you can write to"),
        (["--out", "."], "Move or rename it"),
    ],
)
def test_bad_input_is_refused_before_the_work(cli_here, tmp_path, arguments, message):
    (tmp_path / "index.html").write_text("mine")
    run = cli_here("reproduce", "--out", "report", *arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr and "Traceback" not in run.stderr
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["index.html"]
    assert (tmp_path / "index.html").read_text() == "mine"
