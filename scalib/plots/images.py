"""Space-time images, with time running downwards, and maps over two parameters."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from .._support.arrays import keep_mask, numbers, unmask
from .._support.checks import Array, whole
from .._support.configurations import MAX_STATES, as_configurations
from ._cells import add_image
from .keys import colour_bar, state_key
from .style import NO_STATE, SCALES, WIDTH, panels, probability_scale, state_colours


def _square_cells(image: Array) -> bool:
    """Whether the image's shape leaves room for square cells."""
    return 1 / 6 <= image.shape[0] / image.shape[1] <= 3


def _panel_shape(image: Array) -> float:
    """A panel's height over its width."""
    if _square_cells(image):
        return image.shape[0] / image.shape[1]
    return 1.6 if image.shape[0] > image.shape[1] else 0.3


def leave_out(ax: Axes, image: Array, hidden: Array | None) -> Array:
    """Make the hidden cells of an image clear, and hatch the axes behind them."""
    if hidden is None:
        return image
    ax.patch.set(**NO_STATE)
    gaps = np.atleast_3d(hidden).any(axis=2)
    return np.dstack([image, ~gaps]) if image.ndim == 3 else np.ma.array(image, mask=gaps)


def show_image(
    ax: Axes | None, image: Array, title: str, hidden: Array | None = None, **options: Any
) -> Axes:
    """Draw one value or colour for each step and cell, with labelled axes."""
    ax = ax or panels(height=min(6, 0.9 + (WIDTH - 0.8) * _panel_shape(image)))
    add_image(
        ax, leave_out(ax, image, hidden), "equal" if _square_cells(image) else "auto", **options
    )
    ax.set(xlabel="cell", ylabel="step", title=title)
    ax.spines[:].set_visible(True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    return ax


def diagram(
    rows: Any,
    ax: Axes | None = None,
    *,
    states: int | None = None,
    title: str = "",
    key: bool = True,
    names: Sequence[str] = (),
    colours: Sequence[Any] | None = None,
) -> Axes:
    """Draw a ``(steps + 1, M)`` diagram of states. State 0 is white and state 1 is dark.

    ``states`` defaults to what the diagram shows. With more than two, ``key`` adds a legend.
    ``names`` has a name for each state to show in it, and ``colours`` a colour for each.

    See chapter 2.
    """
    rows, hidden = unmask(rows, "the diagram")
    rows = as_configurations(rows, states or MAX_STATES, "the diagram", hidden=hidden)
    states = states or max(2, int(rows.max()) + 1)
    ax = show_image(ax, state_colours(states, colours)[rows], title, hidden)
    names = tuple(names) if np.iterable(names) else ()
    if key and (states > 2 or names):
        state_key(ax, states, names, colours)
    return ax


def probabilities(
    marginals: Any,
    ax: Axes | None = None,
    *,
    state: int | None = None,
    title: str = "",
    key: bool = True,
    colours: Sequence[Any] | None = None,
) -> Axes:
    """Draw ``(steps + 1, M, N)`` probabilities. See section 3.2.

    The picture shows the probability of ``state``, which is 1 for a binary rule. With more
    states and none chosen, it blends the states' colours in proportion to their probabilities.
    ``colours`` are those of that blend, or the two ends of a binary rule's scale.
    """
    marginals, hidden = unmask(marginals, "marginals")
    marginals = numbers(marginals, "marginals")
    if marginals.ndim != 3 or marginals.shape[2] < 2:
        raise ValueError(
            f"marginals must have shape (steps + 1, M, N), not {marginals.shape}; "
            "for a diagram of states, use plots.diagram"
        )
    states = marginals.shape[2]
    if state is None and states > 2:
        blend = (marginals @ state_colours(states, colours)).clip(0, 1)
        ax = show_image(ax, blend, title, hidden)
        if key:
            state_key(ax, states, colours=colours)
        return ax
    state = 1 if state is None else whole(state, "state")
    if state >= states:
        raise ValueError(f"state must be from 0 to {states - 1}, not {state}")
    scale = probability_scale(states, state, colours)
    ax = show_image(ax, marginals[..., state], title, hidden, cmap=scale, vmin=0, vmax=1)
    if key:
        colour_bar(ax, ax.images[-1], f"P(state {state})", ticks=[0, 0.5, 1])
    return ax


def _grid(count: int, shape: float, columns: int | None, height: float | None) -> Any:
    """Axes for ``count`` panels of one shape, in as few columns as keeps the figure short."""
    if columns is None:
        stacked = count * shape <= 1.2
        columns = 1 if stacked else min(count, 3) if count == 3 or shape > 1.5 else 2
    columns = min(whole(columns, "columns", 1), count)
    rows = -(-count // columns)
    natural = 1.2 + rows * (0.35 + shape * (WIDTH - 0.7) / columns)
    axes = np.ravel(panels(columns, rows, height=height or min(natural, 8.5)))
    axes[0].figure.set_layout_engine("compressed")
    for spare in axes[count:]:
        spare.remove()
    return axes[:count]


def _drop_repeated_labels(axes: Any) -> None:
    """Leave an axis to the panel on the left, or below, where that one has the same range."""
    for ax, other in permutations(axes, 2):
        (x, y), (other_x, other_y) = (a.get_position(original=True).min for a in (ax, other))
        if other_x < x and np.isclose(y, other_y) and ax.get_ylim() == other.get_ylim():
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
        if other_y < y and np.isclose(x, other_x) and ax.get_xlim() == other.get_xlim():
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)


def count_states(images: Iterable[Array], names: Sequence[str]) -> int:
    """How many states some diagrams and probability images have between them."""
    counts = [2, len(names)]
    for image in map(np.ma.getdata, images):
        if image.ndim == 3:
            counts.append(image.shape[2])
        else:
            counts.append(int(as_configurations(image, MAX_STATES, "the diagram").max()) + 1)
    return max(counts)


def compare(
    images: Mapping[str, Any],
    axes: Any = None,
    *,
    state: int | None = None,
    height: float | None = None,
    columns: int | None = None,
    names: Sequence[str] = (),
    colours: Sequence[Any] | None = None,
) -> Any:
    """Draw titled diagrams and probability images together, on one colour scale. See section 4.2.

    Without ``axes``, the figure's ``height`` in inches and its number of ``columns`` are chosen
    to make the panels large, unless you give them. ``names`` has a name for each state, for the
    key, and ``colours`` a colour for each. The axes are returned as a flat array.
    """
    arrays = {title: keep_mask(image, title) for title, image in images.items()}
    if not arrays or min(image.ndim for image in arrays.values()) < 2:
        raise ValueError("compare needs at least one image, as in compare({'CCA': marginals})")
    own, names = axes is None, tuple(names)
    shape = max(map(_panel_shape, arrays.values()))
    axes = _grid(len(arrays), shape, columns, height) if own else np.ravel(axes)
    if len(axes) != len(arrays):
        raise ValueError(f"got {len(arrays)} images and {len(axes)} axes; pass one for each")
    states = count_states(arrays.values(), names)
    for ax, (title, image) in zip(axes, arrays.items()):
        if image.ndim == 3:
            probabilities(image, ax, state=state, title=title, key=False, colours=colours)
        else:
            diagram(image, ax, states=states, title=title, key=False, colours=colours)
    _drop_repeated_labels(axes)
    where = axes if own else axes[-1]
    if (states > 2 or names) and state is None:
        state_key(where, states, names, colours)
    elif any(image.ndim == 3 for image in arrays.values()):
        state = 1 if state is None else state
        label = f"P({names[state]})" if names else f"P(state {state})"
        scale = ScalarMappable(Normalize(0, 1), probability_scale(states, state, colours))
        colour_bar(where, scale, label, ticks=[0, 0.5, 1])
    return axes


def heatmap(
    values: Any,
    ax: Axes | None = None,
    *,
    label: str,
    title: str = "",
    top: float | None = None,
    names: tuple[str, str] = ("p₁", "p₂"),
    scale: str = "distance",
    key: bool = True,
    ranges: Any = ((0, 1), (0, 1)),
) -> Axes:
    """Draw ``values[i, j]`` over an even grid of two parameters, with i across and j upwards.

    ``ranges`` gives each parameter's first and last value; by default they run from 0 to 1.
    ``label`` names the colour scale, which runs from 0 to ``top``; ``names`` name the axes.
    ``scale`` picks the colours by what they mean: "distance", "error", "weight" or "probability".

    See section 5.3.
    """
    if scale not in SCALES:
        raise ValueError(f"scale must be one of {', '.join(SCALES)}, not {scale!r}")
    values = keep_mask(values, "values").astype(float)
    if values.ndim != 2 or min(values.shape) < 2:
        raise ValueError(f"values must be a grid of at least 2 by 2, not of shape {values.shape}")
    ends = numbers(ranges, "ranges").astype(float)
    if ends.shape != (2, 2) or not np.isfinite(ends).all() or (ends[:, 0] == ends[:, 1]).any():
        raise ValueError(
            "ranges must give the first and last value of each parameter, as in "
            "ranges=((0.5, 1), (0, 0.2))"
        )
    ax = ax or panels()
    (left, right), (bottom, upper) = ends
    x, y = (ends[:, 1] - ends[:, 0]) / (np.array(values.shape) - 1) / 2
    extent = (left - x, right + x, bottom - y, upper + y)
    square = abs((right - left) / (upper - bottom))
    image = add_image(
        ax, values.T, square, 0, top, cmap=SCALES[scale], origin="lower", extent=extent
    )
    ax.set(xlabel=names[0], ylabel=names[1], title=title)
    ax.set(xticks=np.linspace(left, right, 3), yticks=np.linspace(bottom, upper, 3))
    ax.spines[:].set_visible(True)
    if key:
        colour_bar(ax, image, label)
    return ax
