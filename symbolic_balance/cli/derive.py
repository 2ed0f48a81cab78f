"""The ``derive`` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from symbolic_balance.cli import reading
from symbolic_balance.cli.options import Json
from symbolic_balance.cli.output import note, print_json, progress_display
from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.models import EQUATIONS, Model, as_models
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.text import quoted

CHECK_FAILED = 1


@reading.with_options
def derive(
    subject: Annotated[
        str | None,
        typer.Argument(
            metavar="[TOPIC | FILE]",
            help="A topic, a file with a matrix, or - for standard input. Without it, list the "
            "topics.",
            show_default=False,
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(
            "--model",
            metavar="x2|xxt|both",
            help="x2: X' = X X. xxt: X' = X X^T.",
            show_default="all that apply",
        ),
    ] = None,
    size: Annotated[
        int | None, typer.Option("--size", metavar="N", help="The size, for a topic that has one.")
    ] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX for amsmath.")] = False,
    full: Annotated[
        bool, typer.Option("--full", help="Print every entry, where the default is one page.")
    ] = False,
    symbols: Annotated[
        str | None,
        typer.Option(
            "--symbols",
            metavar="a,b",
            help="The file may hold these symbols, and constants such as sqrt(2) and pi.",
        ),
    ] = None,
    as_json: Json = False,
    *,
    how: dict[str, Any],
) -> None:
    """Derive a closed form step by step, for a topic or a matrix."""
    from symbolic_balance.symbolic.algebra.substitution import CheckFailedError
    from symbolic_balance.symbolic.topics import TOPICS

    if latex and as_json:
        raise InputError("Give --latex or --json, not both. The JSON has the LaTeX too.")
    if subject is None:
        if latex or full or size is not None or symbols is not None:
            raise InputError(
                "--latex, --full, --size and --symbols need a topic or a file. Run derive alone "
                "to list the topics."
            )
        _list_topics(as_json)
        return
    given = {key: value for key, value in how.items() if value}
    if symbols is not None:
        how, given = how | {"symbols": symbols}, given | {"symbols": symbols}
    models = as_models(model or "both")
    source: Any = subject
    document: dict[str, Any] = {}
    if subject in TOPICS:
        if given:
            flag = f"--{next(iter(given)).replace('_', '-')}"
            raise InputError(f"{flag} is for a file. For a file of this name, write ./{subject}.")
        if len(models) > 1:
            models = tuple(sorted(TOPICS[subject].models))
    elif subject == "-" or Path(subject).exists():
        source = _load(subject, how, has_symbols=symbols is not None)
        document = {"agents": list(source.labels), "read_as": source.read_as}
        for text in (f"Read as {source.read_as}.", *source.notes):
            note(text)
        if not given and _may_be_symbols(source):
            note("If the file is a matrix of symbols, give --symbols, as in --symbols a,b.")
    else:
        raise InputError(
            f"{quoted(subject)} is neither a topic nor a file. The topics are {', '.join(TOPICS)}."
        )
    try:
        with progress_display() as progress:
            derivations = _derive_each(source, models, size, progress)
            written: list[Any] = []
            for done, found in enumerate(derivations):
                progress("Writing the formulas", done, len(derivations))
                write = found.latex if latex else found.text
                written.append(found.to_dict() if as_json else write(full=full))
    except CheckFailedError as error:
        note(str(error), prefix="Error")
        raise typer.Exit(CHECK_FAILED) from None
    if as_json:
        print_json({**document, "derivations": written})
    else:
        print("\n\n\n".join(written))


def _load(path: str, how: dict[str, Any], *, has_symbols: bool) -> Any:
    try:
        return reading.load(path, None, how)
    except InputError as error:
        # The reader takes a symbol for a bad number, or else for a label.
        if has_symbols or not any(x in str(error) for x in ("not a number", "different agents")):
            raise
        raise InputError(
            f"{error} If the file holds symbols or constants, give --symbols, as in --symbols a,b."
        ) from None


def _may_be_symbols(matrix: Any) -> bool:
    """Rows such as a,b and c,d are a matrix of symbols as well as two ties."""
    names = [label for label in matrix.labels if label[:1].isalpha()]
    is_short = matrix.size <= 6 and all(len(name) <= 3 for name in names)
    return bool(names) and is_short and matrix.read_as.startswith("edge list")


def _derive_each(
    source: Any, models: tuple[Model, ...], size: int | None, progress: Progress
) -> list[Any]:
    """Of two models, one that is past its limits is left out with a note."""
    import symbolic_balance as sb

    derivations: list[Any] = []
    refusals = {}
    for model in models:
        if any(model in found.models for found in derivations):
            continue
        try:
            derivations.append(sb.derive(source, model=model, size=size, progress=progress))
        except LimitError as error:
            refusals[model] = error
    for model, refusal in refusals.items():
        if not derivations:
            raise refusal
        note(f"Left out {EQUATIONS[model]}. {refusal}")
    return derivations


def _list_topics(as_json: bool) -> None:
    from symbolic_balance.symbolic.topics import TOPICS

    if as_json:
        topics = [
            {
                "topic": name,
                "summary": topic.summary,
                "models": sorted(topic.models),
                "default_size": topic.sizes and topic.sizes[0],
                "largest_size": topic.sizes and topic.sizes[1],
            }
            for name, topic in TOPICS.items()
        ]
        print_json({"topics": topics})
        return
    print(f"{'Topic':<16}{'Models':<9}{'--size':<9}What it derives")
    for name, topic in TOPICS.items():
        sizes = f"1 to {topic.sizes[1]}" if topic.sizes else ""
        print(f"{name:<16}{', '.join(sorted(topic.models)):<9}{sizes:<9}{topic.summary}")
    print("\nRun derive TOPIC for the steps, or derive FILE for X(t) of your own matrix.")
