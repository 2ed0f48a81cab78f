"""A figure with its words and numbers, and its images.

A figure of several panels cannot be read on a phone. So it is drawn once, for its file, and the
page gets each panel as an image of its own, cut from that drawing.
"""

import csv
import io
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave

from symbolic_balance.report.style import new_figure

_PANEL_WIDTH, _PANEL_HEIGHT = 4.5, 3.6  # inches; on a phone, 10 pt text is then 11 pixels high
_DOTS_PER_INCH = 180
_GAP = 0.08  # inches around each panel
_WHITE = 255


@dataclass(frozen=True)
class Exhibit:
    title: str
    caption: str
    figure: Figure
    alts: Sequence[str]  # for each of the figure's axes, what it shows
    numbers: bytes  # the content of its CSV or JSON file


def panel_grid(count: int, columns: int = 2) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = new_figure(_PANEL_WIDTH * columns, _PANEL_HEIGHT * rows)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def finish(axes: Axes, title: str, *, framed: bool = False, **legend: Any) -> None:
    """``framed`` is for a legend whose markers could pass for results."""
    axes.set_title(title, fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=framed, fontsize=9, labelspacing=0.3, columnspacing=1, **legend)


def images(figure: Figure) -> tuple[bytes, list[bytes]]:
    """The whole figure as a PNG, and each of its panels, padded to one size."""
    figure.set_dpi(_DOTS_PER_INCH)
    figure.set_layout_engine("constrained", w_pad=_GAP, h_pad=_GAP)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    cuts = []
    for axes in figure.axes:
        box = axes.get_tightbbox(canvas.get_renderer())
        assert box is not None
        rows = slice(max(0, math.floor(len(pixels) - box.y1)), math.ceil(len(pixels) - box.y0))
        cuts.append(pixels[rows, max(0, math.floor(box.x0)) : math.ceil(box.x1)])
    height, width, _ = np.max([cut.shape for cut in cuts], axis=0)
    panels = []
    for cut in cuts:
        below, beside = height - cut.shape[0], width - cut.shape[1]
        margins = (0, below), (beside // 2, beside - beside // 2), (0, 0)
        panels.append(_png(np.pad(cut, margins, constant_values=_WHITE)))
    return _png(pixels), panels


def as_csv(rows: Sequence[dict[str, Any]]) -> bytes:
    """A column for every key of any row."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def as_json_file(document: Any) -> bytes:
    return json.dumps(document, indent=1, allow_nan=False).encode() + b"\n"


def _png(pixels: np.ndarray) -> bytes:
    file = io.BytesIO()
    imsave(file, pixels, format="png", origin="upper", dpi=_DOTS_PER_INCH)
    return file.getvalue()
