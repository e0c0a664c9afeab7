"""Drawings of the mechanism: cells as boxes, a rule as tiles, and the rule that each cell drew."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch, Rectangle

from .._support.arrays import numbers, unmask
from .._support.configurations import MAX_STATES, as_configurations, as_states, label, one_hot
from .._support.distributions import stochastic
from ..rules import Rule, check_rule
from .images import show_image
from .style import COMPONENTS, INK, NO_STATE, WIDTH, panels, state_colours

MAX_CELLS = 256
MAX_TILES = 64


def sketch(width: float, height: float, ax: Axes | None = None) -> Axes:
    """A blank, page-wide drawing area of ``width`` by ``height`` units, with y running down.

    The drawings of chapter 2 are made on one.
    """
    ax = ax or panels(height=WIDTH * height / width + 0.1)
    ax.set(xlim=(0, width), ylim=(height, 0), aspect="equal")
    ax.axis("off")
    return ax


def _write(ax: Axes, x: float, y: float, value: Any, dark: bool) -> None:
    ax.text(x, y, f"{value:.3g}", ha="center", va="center_baseline", color="white" if dark else INK)


def cells(
    values: Any,
    ax: Axes | None = None,
    *,
    x: float = 0,
    y: float = 0,
    size: float = 1,
    text: bool = True,
    colours: Sequence[Any] | None = None,
) -> Axes:
    """Draw a line of square cells on a `sketch`, with its top left corner at ``(x, y)``.

    ``values`` holds a state for each cell, or its probability of state 1, or its N
    probabilities. Each cell is filled in those proportions. ``text`` writes the number on it.

    See chapter 2.
    """
    values, hidden = unmask(values, "values")
    values = numbers(values, "values").astype(float)
    if values.ndim not in (1, 2) or not 0 < len(values) <= MAX_CELLS:
        raise ValueError(f"values must hold 1 to {MAX_CELLS} cells, not shape {values.shape}")
    gaps = np.zeros(len(values), bool)
    if hidden is not None:
        gaps[np.nonzero(hidden)[0]] = True
    if values.ndim == 2:
        values[gaps] = 1 / values.shape[1]
        shares = stochastic(values, "values", lambda i: f"cell {i}")
    elif ((values >= 0) & (values <= 1)).all():
        shares = np.column_stack([1 - values, values])
    else:
        states = as_states(values, MAX_STATES, "values")
        shares = one_hot(states, int(states.max()) + 1)
    ax = ax or sketch(max(8, len(values)), 1)
    shades = state_colours(shares.shape[1], colours)
    for i, cell in enumerate(shares):
        left, tops = x + i * size, y + size * (cell.cumsum() - cell)
        if gaps[i]:
            ax.add_patch(Rectangle((left, y), size, size, **NO_STATE))
            continue
        for state in np.flatnonzero(cell):
            corner = left, tops[state]
            ax.add_patch(Rectangle(corner, size, size * cell[state], fc=shades[state], lw=0))
        ax.add_patch(Rectangle((left, y), size, size, fill=False, ec="#7b8794", clip_on=False))
        if text and cell.max() == 1:
            dark = shades[cell.argmax()].mean() < 0.45
            _write(ax, left + size / 2, y + size / 2, cell.argmax(), dark)
        elif text and len(cell) == 2:
            inside = cell[1] > 0.35  # the number goes on the part that it measures, or just above
            height = cell[1] / 2 if inside else cell[1] + 0.2
            dark = shades[int(inside)].mean() < 0.45
            _write(ax, left + size / 2, y + size * (1 - height), cell[1], dark)
    return ax


def tiles(rule: Rule, ax: Axes | None = None, *, colours: Sequence[Any] | None = None) -> Axes:
    """Draw each neighbourhood of a small rule above the cell that follows it, highest first.

    Tiles are one unit wide, and each line of them is 1.5 units tall.

    See chapter 2.
    """
    check_rule(rule)
    count, width = rule.neighbourhoods.shape
    if count > MAX_TILES:
        raise ValueError(f"{count} tiles are over {MAX_TILES}; use plots.rule_table instead")
    columns, size = 9 if count % 9 == 0 else 8, 0.78 / max(3, width)
    ax = ax or sketch(columns, 1.5 * -(-count // columns))
    for place, k in enumerate(reversed(range(count))):
        x, y = place % columns + 0.5, 1.5 * (place // columns)
        ax.add_patch(Rectangle((x - 0.46, y + 0.04), 0.92, 1.4, fc="#eef3f8", lw=0))
        ax.text(x, y + 0.31, label(k, rule.states, width), ha="center")
        above = one_hot(rule.neighbourhoods[k], rule.states)
        cells(above, ax, x=x - size * width / 2, y=y + 0.39, size=size, text=False, colours=colours)
        cells(rule.table[[k]], ax, x=x - 0.3, y=y + 0.76, size=0.6, colours=colours)
    return ax


def components(run: Any, picks: Any, names: Sequence[str], ax: Axes | None = None) -> Axes:
    """Draw a binary run with each cell tinted by the component that it followed. See section 4.3.

    ``run`` has shape ``(steps + 1, M)``, and its state 1 is a dark disc. ``picks[t, i]`` is the
    place in ``names`` of the rule that gave cell i its state at step t + 1.
    """
    if not 0 < len(names) <= len(COMPONENTS):
        raise ValueError(f"names must list 1 to {len(COMPONENTS)} components, not {len(names)}")
    run, picks = as_configurations(run, 2, "run"), as_configurations(picks, len(names), "picks")
    if picks.shape != run[1:].shape:
        raise ValueError(f"picks must have shape {run[1:].shape}: one line less than the run")
    tints = to_rgba_array([*COMPONENTS[: len(names)], "white"])
    image = tints[np.vstack([np.full(run.shape[1], -1), picks])]
    image[run == 0, 3] = 0.4  # paler, so that the run stands out
    ax = show_image(ax, image, "")
    places = np.argwhere(run)[:, ::-1]
    discs = EllipseCollection(
        0.62, 0.62, 0, units="xy", offsets=places, offset_transform=ax.transData, color=INK
    )
    ax.add_collection(discs, autolim=False)
    ax.hlines(np.arange(len(run)) - 0.5, -0.5, run.shape[1] - 0.5, color="white", lw=0.5)
    ax.vlines(np.arange(run.shape[1]) - 0.5, -0.5, len(run) - 0.5, color="white", lw=0.5)
    key = [Patch(color=colour, label=name) for colour, name in zip(COMPONENTS, names)]
    ax.legend(handles=key, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1)
    return ax
