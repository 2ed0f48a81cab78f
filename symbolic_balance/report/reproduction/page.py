"""The report's files: the page, each figure with its numbers, and a summary."""

import base64
import platform
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

import jinja2
import matplotlib.style

from symbolic_balance import __version__
from symbolic_balance.report.reproduction import evolution_exhibits, model_exhibits, plan
from symbolic_balance.report.reproduction.exhibit import Exhibit, as_json_file, images
from symbolic_balance.report.reproduction.judging import threshold_text
from symbolic_balance.report.reproduction.number_text import EQUATIONS, in_words, plus_minus
from symbolic_balance.report.reproduction.open_questions import open_findings
from symbolic_balance.report.reproduction.paper_results import paper_findings
from symbolic_balance.report.reproduction.study import Study
from symbolic_balance.support.parallel import Pool
from symbolic_balance.support.progress import Progress, silent

PAGE, SUMMARY = "index.html", "summary.json"

# The stem of a figure's files -> its maker, and the suffix of its numbers.
_EXHIBITS: dict[str, tuple[Callable[[Study], Exhibit], str]] = {
    "figure-1": (model_exhibits.triads, "json"),
    "figure-2": (model_exhibits.two_models, "json"),
    "figure-s3": (model_exhibits.phase_portrait, "csv"),
    "survey": (model_exhibits.random_matrices, "json"),
    "figure-4": (evolution_exhibits.cooperation, "json"),
    "figure-s1": (evolution_exhibits.three_types, "json"),
    "figure-s2": (evolution_exhibits.selection_strengths, "json"),
    "self-play": (evolution_exhibits.without_self_play, "json"),
    "horizon": (evolution_exhibits.horizons, "json"),
    "fit": (evolution_exhibits.fits, "json"),
}
FILE_NAMES = (
    *(f"{stem}.{suffix}" for stem, (_, kind) in _EXHIBITS.items() for suffix in ("png", kind)),
    SUMMARY,
    PAGE,
)

_LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "sympy",
    "mpmath",
    "python-flint",
    "hypothesis",
    "matplotlib",
)


def build_report(
    study: Study,
    claims: Sequence[dict[str, Any]],
    started: float,
    *,
    amounts: Callable[[dict[str, Any]], str],
    workers: int | None = None,
    progress: Progress = silent,
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The summary, and the content of each of ``FILE_NAMES``.

    ``claims`` are verdicts as ``verify --json`` prints them, and ``amounts`` says in a line how
    much of one was proved and how much tested. ``started`` is the reading of ``time.monotonic`` at
    which the run began.
    """
    files: dict[str, bytes] = {}
    figures: dict[str, Any] = {}
    with Pool(workers=workers) as pool:
        progress("Drawing", 0, len(_EXHIBITS))
        drawn = pool.map(_draw, [(stem, study) for stem in _EXHIBITS])
        for stem, (own_files, shown) in zip(_EXHIBITS, drawn, strict=True):
            figures[stem] = shown
            files |= own_files
            progress("Drawing", len(figures), len(_EXHIBITS))
    summary = _summarise(study, claims, time.monotonic() - started)
    files[SUMMARY] = as_json_file(summary)
    files[PAGE] = _render_page(study, summary, figures, amounts).encode()
    return summary, files


def _summarise(study: Study, claims: Sequence[dict[str, Any]], seconds: float) -> dict[str, Any]:
    return {
        "study": study.plan.name,
        "seed": study.seed,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "seconds": round(seconds, 1),
        "computed_generations": study.computed,
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": {"symbolic-balance": __version__, "python": platform.python_version()}
        | {name: metadata.version(name) for name in _LIBRARIES},
        "plan": asdict(study.plan),
        "findings": [asdict(finding) for finding in paper_findings(study)],
        "open_questions": {
            topic: [asdict(finding) for finding in findings]
            for topic, findings in open_findings(study).items()
        },
        "threshold": study.thresholds[plan.MAIN].to_json(),
        "claims": list(claims),
    }


def _render_page(
    study: Study,
    summary: dict[str, Any],
    figures: dict[str, Any],
    amounts: Callable[[dict[str, Any]], str],
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("symbolic_balance.report.reproduction", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"in_words": in_words, "tally": tally, "amounts": amounts}
    errata = [
        erratum | {"claim": claim["id"]}
        for claim in summary["claims"]
        for erratum in claim["errata"]
    ]
    return environment.get_template("page.html.jinja").render(
        **summary,
        figures=figures,
        errata=sorted(errata, key=lambda erratum: (len(erratum["label"]), erratum["label"])),
        threshold_rows=_threshold_rows(study),
        survey_rows=study.survey.to_json()["results"],
        equations=EQUATIONS,
        paper=plan,
    )


def tally(items: Sequence[dict[str, Any]], key: str) -> str:
    """How often each verdict or status occurs.

    >>> tally([{"status": "holds"}, {"status": "failed"}, {"status": "holds"}], "status")
    'holds: 2, failed: 1'
    """
    counts = Counter(item[key] for item in items).most_common()
    return ", ".join(f"{name}: {count}" for name, count in counts)


def _draw(task: tuple[str, Study]) -> tuple[dict[str, bytes], dict[str, Any]]:
    """A figure's files, and what the page shows of it."""
    stem, study = task
    make, kind = _EXHIBITS[stem]
    with matplotlib.style.context("default"):  # a user's own style could hide the text
        exhibit = make(study)
        whole, panels = images(exhibit.figure)
    files = {f"{stem}.png": whole, f"{stem}.{kind}": exhibit.numbers}
    return files, {
        "title": exhibit.title,
        "caption": exhibit.caption,
        "panels": list(zip(map(_inlined, panels), exhibit.alts, strict=True)),
        "files": list(files),
    }


def _threshold_rows(study: Study) -> list[list[str]]:
    """A heading, then a row for each size, and one for gamma."""
    columns = [["n", *map(str, study.plan.sizes), "γ"]]
    for rules, result in study.thresholds.items():
        gamma = "–"
        if rules.self_play and result.gamma is not None and result.gamma_stderr is not None:
            gamma = plus_minus(result.gamma, result.gamma_stderr, 2)
        heading = f"β = {rules.selection:g}" if rules.self_play else "No self-play"
        columns.append([heading, *(threshold_text(p, result) for p in result.results), gamma])
    return [[cell.replace("\u00a0±", " ±") for cell in row] for row in zip(*columns, strict=True)]


def _inlined(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
