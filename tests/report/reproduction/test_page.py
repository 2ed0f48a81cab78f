"""What ``reproduce`` writes, against independent values, and in a browser."""

import base64
import csv
import io
import json
import os
import re
import shutil
import subprocess
import sys
from html import unescape
from html.parser import HTMLParser
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.integrate import solve_ivp
from typer.testing import CliRunner

import proofs_checks
import symbolic_balance as sb
from proofs_checks import registry
from symbolic_balance.cli.app import app
from symbolic_balance.report.reproduction import plan, study
from symbolic_balance.report.reproduction.page import FILE_NAMES

MARKUP = '<script>alert("x")</script>'


def users_folder(factory):
    folder = factory.mktemp("report") / "a <report> & more"
    folder.mkdir()
    (folder / "notes.txt").write_text("mine")
    return folder


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    folder = users_folder(tmp_path_factory)
    command = ["reproduce", "--out", str(folder), "--quick", "--seed", "3", "--json"]
    run = subprocess.run(
        [sys.executable, "-m", "symbolic_balance", *command],
        capture_output=True,
        text=True,
        timeout=900,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    return SimpleNamespace(folder=folder, summary=json.loads(run.stdout), stderr=run.stderr)


@pytest.fixture(scope="module")
def tiny(tmp_path_factory, tiny_plan):
    """The command on a tiny plan and two claims, one of them false: stopped once, and resumed."""
    erratum = proofs_checks.Erratum("E1", printed=MARKUP, correction=MARKUP, variant={})

    @proofs_checks.claim("false", MARKUP, hypotheses=MARKUP, place=MARKUP, errata=[erratum])
    def false():
        yield proofs_checks.exhaustive(MARKUP, [MARKUP], lambda _: False)

    @proofs_checks.claim("true", "No square is negative.")
    def true():
        yield proofs_checks.exhaustive("of a digit", range(10), lambda x: x * x >= 0)
        yield proofs_checks.sampled("of a float", lambda r: r.normal(), lambda x: x * x >= 0)

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    folder, claims = users_folder(tmp_path_factory), {"false": false, "true": true}
    command = ["reproduce", "--quick", "--out", str(folder), "--seed", "1", "--workers", "1"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "QUICK", tiny_plan)
        patch.setattr(registry, "SECTIONS", {"own": claims})
        patch.setattr(registry, "paper_claim", claims.get)
        with patch.context() as briefly:
            briefly.setattr(study, "threshold", interrupt)
            stopped = CliRunner().invoke(app, command)
        left = set(os.listdir(folder))
        run = CliRunner().invoke(app, command)
    summary = json.loads((folder / "summary.json").read_text())
    return SimpleNamespace(
        folder=folder, summary=summary, stderr=run.stderr, run=run, stopped=stopped, left=left
    )


@pytest.fixture(params=["tiny", pytest.param("quick", marks=pytest.mark.slow)])
def report(request):
    return request.getfixturevalue(request.param)


def load(report, name):
    return json.loads((report.folder / name).read_text())


def page_of(report):
    return (report.folder / "index.html").read_text(encoding="utf-8")


def tags_of(page):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda name, attributes: tags.append((name, dict(attributes)))
    parser.feed(page)
    return tags


def test_the_folder_has_the_announced_files_beside_the_users_own(report):
    assert set(os.listdir(report.folder)) == {*FILE_NAMES, "manifest.json", "bank", "notes.txt"}
    assert (report.folder / "notes.txt").read_text() == "mine"
    assert "Warning" not in report.stderr


@pytest.mark.slow
def test_the_json_is_the_summary_and_the_files(quick):
    assert sorted(quick.summary["files"]) == sorted(FILE_NAMES)
    assert load(quick, "summary.json").items() <= quick.summary.items()


def test_a_stopped_run_says_so_and_resumes(tiny, tiny_study):
    assert (tiny.stopped.exit_code, tiny.left) == (130, {"bank", "notes.txt"})
    assert "Run the same command again to resume." in tiny.stopped.stderr
    assert "had earlier samples: reused" in tiny.stderr
    assert tiny.summary["computed_generations"] < tiny_study.computed / 2
    unbroken = json.loads(json.dumps(tiny_study.thresholds[plan.MAIN].to_json()))
    assert tiny.summary["threshold"] == unbroken


def test_a_failed_claim_is_reported_and_its_text_stays_text(tiny):
    assert tiny.run.exit_code == 1
    assert "Failed: 1" in tiny.run.stdout and "false" in tiny.run.stdout
    page = page_of(tiny)
    assert "failed</span> The check of false." in page
    assert "<script" not in page and page.count("&lt;script&gt;") >= 7


def test_the_page_tells_a_proof_from_a_sample(tiny):
    page = page_of(tiny)
    assert "proved: 10 exhaustive cases; tested: 2 random examples" in page
    assert "Proved:</strong> of a digit" in page and "Tested:</strong> of a float" in page
    assert page.count("Proved:") == 1


@pytest.mark.slow
def test_the_page_states_its_run_and_every_verdict(quick):
    text, summary = " ".join(unescape(page_of(quick)).split()), quick.summary
    assert "smaller populations and wider errors" in text
    assert "quick study, from seed 3" in text
    assert f"numpy {np.__version__}" in text
    assert [claim["id"] for claim in summary["claims"]] == list(proofs_checks.claim_titles())
    for claim in summary["claims"]:
        assert f"{claim['status']}</span> <strong>{claim['id']}<" in text
        assert all(erratum["correction"] in text for erratum in claim["errata"])
    for found in sum(summary["open_questions"].values(), summary["findings"]):
        assert f"{found['verdict']}</span> <strong>{found['statement']}<" in text
        assert all(" ".join(line.split()) in text for line in found["measured"].splitlines())


def test_the_page_is_self_contained_and_its_links_lead_somewhere(report):
    page = page_of(report)
    tags = tags_of(page)
    assert not re.search(r"https?:|url\(|@import|<script", page)
    ids = [attributes["id"] for _, attributes in tags if "id" in attributes]
    assert len(ids) == len(set(ids))
    links = {attributes["href"] for name, attributes in tags if name == "a"}
    assert links - {f"#{id}" for id in ids} == set(FILE_NAMES) - {"index.html"}
    images = [attributes for name, attributes in tags if name == "img"]
    assert len({image["src"] for image in images}) == len(images) > 30
    for image in images:
        assert len(image["alt"]) > 30
        png = base64.b64decode(image["src"].removeprefix("data:image/png;base64,"))
        assert 0.01 < (imread(io.BytesIO(png)) < 0.9).any(axis=2).mean() < 0.9


def test_triads_are_balanced_when_the_product_of_their_ties_is_positive(report):
    triads = load(report, "figure-1.json")["triads"]
    assert [triad["balanced"] for triad in triads] == [True, False, True, False]
    for triad in triads:
        ties = np.array(triad["signs"])[np.triu_indices(3, 1)]
        assert (ties.prod() > 0, (ties < 0).sum()) == (triad["balanced"], triad["hostile_ties"])


@pytest.mark.parametrize("model", ["x2", "xxt"])
def test_figure_2_matches_an_integration(report, model):
    numbers = load(report, "figure-2.json")
    start, found = np.array(numbers["start"]), numbers["models"][model]

    def slope(_, y):
        x = y.reshape(start.shape)
        return (x @ (x if model == "x2" else x.T)).ravel()

    times = found["times"]
    path = solve_ivp(slope, (0, times[-1]), start.ravel(), "DOP853", times, rtol=1e-11, atol=1e-11)
    assert np.allclose(path.y.T, np.reshape(found["trajectory"], (len(times), -1)), atol=1e-6)
    last = path.y[:, -1] / np.linalg.norm(path.y[:, -1])
    assert last @ np.ravel(found["limit"]) > 0.99
    assert found["outcome"]["balanced"] == (model == "xxt")


def test_the_phase_portrait_is_the_flow_of_a_complex_number(report):
    with (report.folder / "figure-s3.csv").open(newline="") as file:
        rows = [{key: float(x or "nan") for key, x in row.items()} for row in csv.DictReader(file)]
    assert {np.sign(row["beta"]) for row in rows} == {-1, 0, 1}
    for row in rows:
        start, now = complex(row["alpha"], row["beta"]), complex(row["s"], row["a"])
        assert now == pytest.approx(start / (1 - start * row["t"]))
        if row["beta"]:
            assert abs(now - 1j * row["centre"]) == pytest.approx(abs(row["centre"]))
    assert "anticlockwise above the axis a = 0, and clockwise below" in page_of(report)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "agents", "selection", "kind", "value", "error"),
    [  # at b = 8, by a separate program with far more samples
        ("figure-4.json", {"B": 5, "D": 5}, 1, "B", 0.594, 0.003),
        ("figure-4.json", {"A": 5, "B": 5}, 1, "A", 0.381, 0.002),
        ("figure-4.json", {"A": 5, "D": 5}, 1, "A", 0.024, 0.001),
        ("figure-s2.json", {"B": 10, "D": 10}, 5, "B", 0.453, 0.008),
        ("self-play.json", {"B": 5, "D": 5}, 1, "B", 0.235, 0.002),
    ],
)
def test_fixation_matches_reference_values(quick, name, agents, selection, kind, value, error):
    (point,) = (
        point
        for result in load(quick, name)["fixation"]
        if (result["agents"], result["settings"]["selection"]) == (agents, selection)
        for point in result["results"]
        if point["benefit"] == 8
    )
    assert point["stderr"][kind] <= quick.summary["plan"]["stderr"]
    assert abs(point["probability"][kind] - value) < 4 * np.hypot(point["stderr"][kind], error)


def test_the_fits_follow_from_the_thresholds(report):
    fit = load(report, "fit.json")
    n, b = np.array([(p["size"], p["benefit"]) for p in fit["thresholds"][0]["results"]]).T
    (gamma,) = np.linalg.lstsq(np.sqrt(n)[:, None], b)[0]
    line = np.polyfit(np.log(n), np.log(b), 1)
    assert fit["residuals"]["the square root"] == pytest.approx(b - gamma * np.sqrt(n))
    power = np.exp(np.polyval(line, np.log(n)))
    assert fit["residuals"]["the free exponent"] == pytest.approx(b - power)
    assert f"γ = {gamma:.3f}" in page_of(report)


@pytest.mark.slow
def test_the_numbers_are_those_of_the_library_for_that_seed(quick):
    shown, used = load(quick, "figure-s1.json")["fixation"][0], quick.summary["plan"]
    again = sb.fixation("ABD", used["benefits"], size=10, stderr=used["stderr"], seed=3, workers=1)
    assert shown == again.to_json()
    assert load(quick, "survey.json")["seed"] == 3


# Headless Chromium has no window as narrow as a phone, so a frame stands in for one.
PROBE = """<!DOCTYPE html><body><pre></pre><script>
addEventListener("load", () => {
  const views = [...document.querySelectorAll("iframe")].map((frame) => {
    const page = frame.contentDocument, images = [...page.images];
    page.querySelectorAll("details").forEach((part) => { part.open = true; });
    return {
      window: frame.contentWindow.innerWidth,
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      images: images.length,
      loaded: images.filter((image) => image.complete && image.naturalWidth > 0).length,
      narrowest: Math.min(...images.map((image) => image.width)),
      requests: frame.contentWindow.performance.getEntriesByType("resource").map((r) => r.name),
      sources: [...page.querySelectorAll("[src], link")].map((e) => (e.src || e.href).slice(0, 5)),
    };
  });
  document.querySelector("pre").textContent = JSON.stringify(views);
});
</script>"""
WIDTHS = (320, 390, 1280)


def test_the_page_in_chromium(report, tmp_path):
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not chromium:
        pytest.skip("there is no chromium on PATH")
    shutil.copy(report.folder / "index.html", tmp_path)  # without the files around it
    frames = (
        f'<iframe src="index.html" width="{width}" height="800"></iframe>' for width in WIDTHS
    )
    (tmp_path / "probe.html").write_text(PROBE + "".join(frames))
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    run = subprocess.run(
        [
            chromium,
            *["--no-sandbox"] * as_root,
            *["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
            *["--disable-background-networking", "--disable-component-update"],
            f"--user-data-dir={tmp_path / 'profile'}",
            "--allow-file-access-from-files",  # for the probe to measure its frames
            "--dump-dom",
            (tmp_path / "probe.html").as_uri(),
        ],
        capture_output=True,
        text=True,
        timeout=180,
        check=True,
    )
    views = json.loads(unescape(re.search("<pre>(.*?)</pre>", run.stdout)[1]))
    assert tuple(view["window"] for view in views) == WIDTHS
    for view in views:
        assert view["overflow"] == 0
        assert view["loaded"] == view["images"] == page_of(report).count("<img ")
        assert view["narrowest"] >= min(0.8 * view["window"], 400)
        assert view["requests"] == []
        assert set(view["sources"]) == {"data:"}
