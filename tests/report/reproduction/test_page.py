"""What ``reproduce --quick`` writes, against independent values, and in a browser."""

import base64
import csv
import io
import json
import os
import re
import shutil
import subprocess
from html import unescape
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.integrate import solve_ivp

import proofs_checks
import symbolic_balance as sb
from symbolic_balance.report.reproduction.page import FILE_NAMES

# In one process of a parallel test run, so that the report is made once.
pytestmark = pytest.mark.xdist_group("quick_report")


def load(quick, name):
    return json.loads((quick.folder / name).read_text())


def page_of(quick):
    return (quick.folder / "index.html").read_text(encoding="utf-8")


def tags_of(page):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda name, attributes: tags.append((name, dict(attributes)))
    parser.feed(page)
    return tags


def test_the_folder_has_the_announced_files_beside_the_users_own(quick):
    assert sorted(quick.summary["files"]) == sorted(FILE_NAMES)
    assert set(os.listdir(quick.folder)) == {*FILE_NAMES, "manifest.json", "bank", "notes.txt"}
    assert (quick.folder / "notes.txt").read_text() == "mine"
    assert load(quick, "summary.json").items() <= quick.summary.items()
    assert "Warning" not in quick.stderr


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


def test_the_page_is_self_contained_and_its_links_lead_somewhere(quick):
    page = page_of(quick)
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


def test_triads_are_balanced_when_the_product_of_their_ties_is_positive(quick):
    triads = load(quick, "figure-1.json")["triads"]
    assert [triad["balanced"] for triad in triads] == [True, False, True, False]
    for triad in triads:
        ties = np.array(triad["signs"])[np.triu_indices(3, 1)]
        assert (ties.prod() > 0, (ties < 0).sum()) == (triad["balanced"], triad["hostile_ties"])


@pytest.mark.parametrize("model", ["x2", "xxt"])
def test_figure_2_matches_an_integration(quick, model):
    numbers = load(quick, "figure-2.json")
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


def test_the_phase_portrait_is_the_flow_of_a_complex_number(quick):
    with (quick.folder / "figure-s3.csv").open(newline="") as file:
        rows = [{key: float(x or "nan") for key, x in row.items()} for row in csv.DictReader(file)]
    assert {np.sign(row["beta"]) for row in rows} == {-1, 0, 1}
    for row in rows:
        start, now = complex(row["alpha"], row["beta"]), complex(row["s"], row["a"])
        assert now == pytest.approx(start / (1 - start * row["t"]))
        if row["beta"]:
            assert abs(now - 1j * row["centre"]) == pytest.approx(abs(row["centre"]))
    assert "anticlockwise above the axis a = 0, and clockwise below" in page_of(quick)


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


def test_the_fits_follow_from_the_thresholds(quick):
    fit = load(quick, "fit.json")
    n, b = np.array([(p["size"], p["benefit"]) for p in fit["thresholds"][0]["results"]]).T
    (gamma,) = np.linalg.lstsq(np.sqrt(n)[:, None], b)[0]
    line = np.polyfit(np.log(n), np.log(b), 1)
    assert fit["residuals"]["the square root"] == pytest.approx(b - gamma * np.sqrt(n))
    power = np.exp(np.polyval(line, np.log(n)))
    assert fit["residuals"]["the free exponent"] == pytest.approx(b - power)
    assert f"γ = {gamma:.3f}" in page_of(quick)


def test_the_numbers_are_those_of_the_library_for_that_seed(quick):
    shown, plan = load(quick, "figure-s1.json")["fixation"][0], quick.summary["plan"]
    again = sb.fixation("ABD", plan["benefits"], size=10, stderr=plan["stderr"], seed=3, workers=1)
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


def test_the_page_in_chromium(quick, tmp_path):
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not chromium:
        pytest.skip("there is no chromium on PATH")
    shutil.copy(quick.folder / "index.html", tmp_path)  # without the files around it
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
        assert view["loaded"] == view["images"] == page_of(quick).count("<img ")
        assert view["narrowest"] >= min(0.8 * view["window"], 400)
        assert view["requests"] == []
        assert set(view["sources"]) == {"data:"}
