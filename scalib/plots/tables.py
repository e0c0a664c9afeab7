"""Pictures of tables: one rule, its components, and the steps that find them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Rectangle

from .._support.checks import Array, whole
from .._support.display import number
from ..decomposition import Decomposition
from ..rules import Rule, check_rule
from .keys import state_key
from .style import COLOURS, INK, panels, state_colours

MAX_DRAWN = 2**15


def _check_size(entries: int) -> None:
    if entries > MAX_DRAWN:
        raise ValueError(f"{entries:,} entries are too many to draw; the limit is {MAX_DRAWN:,}")


def _boxes(ax: Axes, x: Any, y: Any, width: Any, height: Any, colours: Array, edge: bool) -> None:
    x, y, width, height = (part.ravel() for part in np.broadcast_arrays(x, y, width, height))
    corners = np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])
    outlines = list(corners.transpose(2, 0, 1))
    faces = colours.reshape(-1, 3)
    ax.add_collection(
        PolyCollection(outlines, facecolors=faces, edgecolors="#777777", linewidths=0.6 * edge)
    )


def _name_neighbourhoods(ax: Axes, rule: Rule) -> None:
    rows = len(rule.table)
    shown = range(0, rows, -(-rows // 32))
    names = [rule.label(row) for row in shown]
    ax.set_xticks(shown, names, rotation=90 if rows > 8 else 0)
    ax.set(xlim=(rows - 0.5, -0.5), xlabel="neighbourhood")


def _name_keys(ax: Axes, keys: Sequence[str]) -> None:
    shown = range(0, len(keys), -(-len(keys) // 40))
    crowded = len(shown) * max(map(len, keys)) > 16
    size = 10 if len(shown) <= 16 else 7
    names = [keys[row] for row in shown]
    ax.set_xticks(shown, names, rotation=90 if crowded else 0, size=size, parse_math=False)
    ax.set(xlim=(-0.5, len(keys) - 0.5), xlabel="key")


def rule_table(
    rule: Rule,
    ax: Axes | None = None,
    *,
    title: str = "",
    key: bool = True,
    colours: Sequence[Any] | None = None,
) -> Axes:
    """Draw a bar for each neighbourhood, split in proportion to the next state's probabilities.

    See section 7.3.
    """
    check_rule(rule)
    _check_size(rule.table.size)
    ax = ax or panels(height=2)
    rows = len(rule.table)
    faces = np.tile(state_colours(rule.states, colours), (rows, 1))
    bottoms = 1 - rule.table.cumsum(axis=1)
    _boxes(ax, np.arange(rows)[:, None] - 0.4, bottoms, 0.8, rule.table, faces, rows <= 128)
    _name_neighbourhoods(ax, rule)
    ax.set(ylim=(0, 1.02), yticks=[0, 0.5, 1], ylabel="probability", title=title)
    if key:
        state_key(ax, rule.states, colours=colours)
    return ax


def decomposition(
    parts: Decomposition, axes: Any = None, *, colours: Sequence[Any] | None = None
) -> Any:
    """Draw each component's outputs on the first of two axes, and its weight on the second.

    The outputs of a pooled decomposition are drawn key by key.

    See section 4.3.
    """
    _check_parts(parts)
    _check_size(parts.tables[..., 0].size)
    count, rows, states = parts.tables.shape
    if axes is None:
        below, ratio = (1.5, 4) if parts._keys else (1.1, 1.5)  # keys need more room
        axes = panels(2, height=min(12, below + 0.35 * count), width_ratios=[ratio, 1])
    left, right = axes
    levels, outputs = np.arange(count), parts.tables.argmax(axis=2)
    faces = state_colours(states, colours)[outputs]
    _boxes(left, np.arange(rows) - 0.45, levels[:, None] - 0.4, 0.9, 0.8, faces, rows <= 128)
    if parts._keys:
        _name_keys(left, parts._keys)
    elif parts.offsets:
        _name_neighbourhoods(left, Rule(parts.tables[0], parts.offsets))
    else:
        left.set(xlim=(-0.5, rows - 0.5), xlabel="tile", xticks=range(0, rows, -(-rows // 12)))
    if states > 2 and rows <= 32:
        for (m, k), state in np.ndenumerate(outputs):
            shade = "white" if faces[m, k].mean() < 0.45 else "black"
            left.text(k, m, str(state), ha="center", va="center", size=9, color=shade)
    elif states > 2:
        state_key(left, states, colours=colours)
    left.set_yticks(levels, parts.names)
    left.set(ylim=(count - 0.5, -0.5), ylabel="component", title="next state")
    bars = right.barh(levels, parts.weights.astype(float), color=COLOURS[0])
    texts = [f"{w:.3g}" if isinstance(w, float) else str(w) for w in parts.weights]
    right.bar_label(bars, texts, padding=3, size=9)
    right.set(ylim=left.get_ylim(), xlim=(0, 1.2), xticks=[0, 0.5, 1], yticks=[], xlabel="weight")
    if parts._keys:
        right.set(xlim=(0, 1.6), xticks=[0, 1])
    return axes


def decomposition_step(parts: Decomposition, step: int, axes: Any = None) -> Any:
    """Draw step 1, 2, ... of a decomposition on two axes: what is left, and the table chosen.

    Matrices have a column for each neighbourhood, as the paper prints them. The chosen entries
    are shaded, and those that set the weight are also framed.

    See section 4.3.
    """
    _check_parts(parts)
    if whole(step, "step", 1) > len(parts.weights):
        raise ValueError(f"step must be from 1 to {len(parts.weights)}, not {step}")
    residual, chosen = parts.residuals[step - 1].T, parts.tables[step - 1].T
    if residual.size > 256:
        raise ValueError(
            "over 256 entries will not fit in a picture; print parts.residuals instead"
        )
    axes = panels(2, height=1 + 0.4 * len(chosen)) if axes is None else axes
    titles = f"$P^{{{step - 1}}}$", f"$L^{{{step}}}$, weight {number(parts.weights[step - 1])}"
    look: Any = {"ha": "center", "va": "center", "color": INK}
    if len(parts._keys) > 8:
        look |= {"rotation": 90, "size": 7}
    for ax, matrix, title in zip(axes, (residual, chosen), titles):
        ax.imshow(chosen, cmap="Blues", vmin=0, vmax=3.5, aspect="auto")
        for (state, row), value in np.ndenumerate(matrix):
            weight = "bold" if chosen[state, row] else "normal"
            ax.text(row, state, number(value), weight=weight, **look)
        ax.set(xticks=range(chosen.shape[1]), yticks=range(len(chosen)), title=title)
        ax.set(xlabel="tile", ylabel="state")
        if parts._keys:
            _name_keys(ax, parts._keys)
        ax.spines[:].set_visible(True)
    for state, row in np.argwhere((chosen == 1) & (parts.residuals[step].T == 0)):
        corner = (row - 0.44, state - 0.42)
        axes[0].add_patch(Rectangle(corner, 0.88, 0.84, fill=False, color=COLOURS[1], linewidth=2))
    return axes


def _check_parts(parts: Any) -> None:
    if not isinstance(parts, Decomposition):
        raise TypeError(f"expected the result of decompose, not {type(parts).__name__}")
