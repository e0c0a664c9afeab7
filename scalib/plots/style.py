"""Colours and figure sizes. The hues are Okabe and Ito's, which survive colour blindness."""

from collections.abc import Collection, Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.colors import Colormap, LinearSegmentedColormap, is_color_like, to_rgb, to_rgba

from .._support.checks import Array

WIDTH = 6.0  # inches: narrow, so that the lettering is still legible when a phone shrinks it
INK = "#12355b"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
COMPONENTS = (
    *("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442"),
    *("#d55e00", "#0072b2", "#999999", "#c9b8e8"),
)
PROBABILITY = LinearSegmentedColormap.from_list("probability", ["white", "#7fa8cf", INK])
# One colour map for each meaning.
SCALES: dict[str, Any] = {
    "probability": PROBABILITY,
    "weight": "YlGn",
    "distance": "magma_r",
    "error": "Reds",
}
# Masked cells are hatched, so that they differ from any colour that a state may have.
NO_STATE: dict[str, Any] = {"facecolor": "#e8e8e8", "edgecolor": "#999999", "hatch": "////"}
_STATES = ("white", INK, "#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#f0e442", "#d55e00")

# Journals refuse Matplotlib's default, Type 3 fonts. It reads this setting as a file is written.
TRUE_TYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
plt.rcParams.update(TRUE_TYPE)


def _chosen_colours(states: int, colours: Any) -> Array:
    """Check the ``colours=`` argument, and return it as it looks on white paper."""
    example = "as in colours=['white', 'green', '#d55e00']"
    if isinstance(colours, str | set | Mapping) or not isinstance(colours, Collection):
        raise TypeError(f"colours must be a list with a colour for each state, {example}")
    labels = np.asarray(getattr(colours, "keys", list)())  # the index of a pandas Series
    if labels.ndim == 1 and labels.dtype.kind in "iuf" and (labels[1:] <= labels[:-1]).any():
        raise ValueError(
            "colours has an index that is out of order, so either it or the positions may be "
            "meant. Pass colours.sort_index() to go by the index, or list(colours) by position"
        )
    for colour in colours:
        if not is_color_like(colour):
            raise ValueError(f"Matplotlib has no colour {colour!r}; give names or codes, {example}")
    if len(colours) < states:
        raise ValueError(
            f"colours lists {len(colours)}, but the states run from 0 to {states - 1}; give a "
            "colour for each. If the cells hold class codes, number those from 0 first"
        )
    rgba = np.array([to_rgba(colour) for colour in colours])[:states]
    return rgba[:, :3] * rgba[:, 3:] + (1 - rgba[:, 3:])


def state_colours(states: int, colours: Any = None) -> Array:
    """An RGB colour for each state: the caller's, or else ours.

    Beyond eight states, ours are a scale from light to dark.
    """
    if colours is not None:
        return _chosen_colours(states, colours)
    if states <= len(_STATES):
        return np.array([to_rgb(colour) for colour in _STATES[:states]])
    return plt.get_cmap("cividis_r")(np.linspace(0, 1, states))[:, :3]


def probability_scale(states: int, state: int, colours: Any) -> Colormap:
    """The colours for the probability of ``state``. Two chosen colours are its two ends."""
    ends = state_colours(states, colours)
    if colours is None or states > 2:
        return PROBABILITY
    return LinearSegmentedColormap.from_list("probability", [ends[1 - state], ends[state]])


def use_book_style() -> None:
    """Give all later Matplotlib figures the look of the book. Chapter 1 starts with it."""
    if "inline" in plt.get_backend():
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")  # twice the pixels, for dense screens
    plt.rcParams.update(TRUE_TYPE)
    plt.rcParams.update(
        {
            "figure.figsize": (WIDTH, 3.2),
            "figure.dpi": 110,
            "figure.constrained_layout.use": True,
            "font.size": 11,
            "axes.titlesize": 11,
            "axes.titley": 1.0,  # searching for the title's place takes a fifth of a redraw
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.edgecolor": "#555555",
            "legend.frameon": False,
            "legend.fontsize": 10,
            "xtick.labelsize": 10,
            "ytick.labelsize": 10,
        }
    )


def panels(columns: int = 1, rows: int = 1, *, height: float = 3.2, **options: Any) -> Any:
    """Start a page-wide figure, ``height`` inches tall, and return its axes as `subplots` does.

    The figures of the book start with it, from chapter 1 on.
    """
    return plt.subplots(rows, columns, figsize=(WIDTH, height), layout="constrained", **options)[1]
