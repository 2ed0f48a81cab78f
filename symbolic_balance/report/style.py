"""What all figures share. They never touch pyplot, so the caller's back end stays as it is."""

import io
import os
from pathlib import Path

from matplotlib.figure import Figure

from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted

# The palette of Okabe and Ito, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, GREY = "#CC79A7", "#6E6E6E"
FRIEND, ENEMY = BLUE, VERMILION
MODEL_COLOURS = {"x2": ORANGE, "xxt": BLUE}
MODEL_TITLES = {"x2": r"$\dot X = XX$", "xxt": r"$\dot X = XX^T$"}

FORMATS = (".png", ".svg", ".pdf")


class NotebookFigure(Figure):
    """Jupyter shows a plain Figure only once pyplot has set up its back end. This one always."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=100)
        return picture.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return NotebookFigure(figsize=(width, height), dpi=130, layout="constrained")


def check_destination(path: Path) -> None:
    """Refuse a figure that could not be saved. Call it before the work, not after."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot draw {quoted(path.name)}. End it in {', '.join(FORMATS)}.")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {quoted(path)}. Name a file in a folder that exists.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"No permission to write {quoted(path)}. Name another file.")
