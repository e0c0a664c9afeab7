"""The book's figures drawn again, with lettering for the back row. This runs inside a kernel.

A slide shows a picture at 132 pixels to the inch or more. Lettering of 12 points then has capitals
and digits 16 pixels high, on a slide of 720.
"""

import io
import warnings
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from IPython.core.getipython import get_ipython
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from book.common import pictures
from scalib.explorers import DPI
from scalib.plots import animation
from scalib.plots.maps import grids

POINTS = 12
FINE_PRINT = 9  # points: anything smaller was made so to fit, and would collide if it grew
GAP = 2.5  # points between neighbouring labels, or they read as one
TALLEST = 5.1  # inches

_latest: deque[Callable[[], bytes]] = deque(maxlen=1)  # draws again what was last shown


def enlarge(figure: Figure) -> None:
    """Bring the figure's lettering up to a slide's size."""
    for text in figure.findobj(Text):
        if FINE_PRINT <= float(text.get_fontsize()) < POINTS:
            text.set_fontsize(POINTS)


def _fit(figure: Figure) -> None:
    enlarge(figure)
    figure.set_figheight(min(figure.get_figheight(), TALLEST))


def _part_labels(ax: Axes) -> None:
    """Where the ticks' labels collide, turn those below upright, and spread those at the side."""
    below = [label.get_window_extent() for label in ax.get_xticklabels() if label.get_text()]
    if any(a.padded(GAP * ax.figure.dpi / 72).overlaps(b) for a, b in pairwise(below)):
        ax.tick_params(axis="x", labelrotation=90)
    side = sorted(ax.get_yticklabels(), key=lambda label: label.get_window_extent().y0)
    places = np.array([label.get_window_extent().y0 for label in side]) / ax.figure.dpi
    lines = np.arange(len(side)) * POINTS / 72
    up = np.maximum.accumulate(places - lines)
    down = np.minimum.accumulate((places - lines)[::-1])[::-1]
    for label, inches in zip(side, (up + down) / 2 + lines - places):
        shift = ScaledTranslation(0, inches, ax.figure.dpi_scale_trans)
        label.set_transform(label.get_transform() + shift)


def redraw(figure: Figure) -> bytes:
    """The figure as a PNG for a slide. This changes the figure."""
    _fit(figure)
    png = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # a crowded copy must not stop the book's build
        figure.draw_without_rendering()
        for ax in figure.axes:
            _part_labels(ax)
        figure.savefig(png, format="png", dpi=DPI, bbox_inches="tight", pad_inches=0.02)
    return pictures.reduced(png.getvalue())


def replay(*arguments: Any, **options: Any) -> bytes:
    """The `Animation` with these arguments, as a PNG for a slide."""

    def fitted_grids(*arguments: Any, **options: Any) -> Any:
        axes = grids(*arguments, **options)
        _fit(axes[0].figure)
        return axes

    with patch.multiple(animation, grids=fitted_grids, DPI=DPI):
        return animation.Animation(*arguments, **options).png


def watch() -> None:
    """From now on, note each figure or animation that the notebook shows."""
    shell, start = get_ipython(), animation.Animation.__init__
    assert shell and shell.display_formatter, "this must run in a notebook"
    shown = shell.display_formatter.mimebundle_formatter
    shown.for_type(Figure, lambda figure: _latest.append(partial(redraw, figure)))

    def note(self: animation.Animation, *arguments: Any, **options: Any) -> None:
        start(self, *arguments, **options)  # an animation keeps only its pixels
        _latest.append(partial(replay, *arguments, **options))

    patch.object(animation.Animation, "__init__", note).start()


def keep(file: str) -> None:
    """Write the slides' copy of what was last shown, and a still beside it if it moves."""
    path, png = Path(file), _latest.pop()()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(png)
    if still := pictures.still(png):
        path.with_stem(f"{path.stem}-still").write_bytes(still)
