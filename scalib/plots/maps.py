"""Pictures of a grid: one moment, or several side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._support.arrays import numbers, unmask
from .._support.checks import Array
from .._support.configurations import MAX_STATES, as_states, check_one_size, spell_out
from .images import compare, diagram, probabilities


def _name_axes(ax: Axes) -> Axes:
    """Make a space-time picture into one of a grid."""
    ax.set(xlabel=ax.get_xlabel() and "column", ylabel=ax.get_ylabel() and "row", aspect="equal")
    return ax


def picture(values: Any, *, history: bool = False) -> Array:
    """Check a grid, or a history of them, that holds states or else each cell's probabilities."""
    if history:
        check_one_size(values, "the picture")
    values, hidden = unmask(values, "the picture")
    array, axes = numbers(spell_out(values, "the picture"), "the picture"), 2 + history
    if array.dtype.kind == "f" and np.isnan(array).any():
        raise ValueError(
            "the picture has nan; to draw missing cells as no state, pass "
            "np.ma.masked_invalid(cells)"
        )
    if array.ndim == axes and array.size:
        array = as_states(array, MAX_STATES, "the picture", hidden=hidden)
        return array if hidden is None else np.ma.array(array, mask=hidden)
    if array.ndim == axes + 1 and array.size:
        shown = array if hidden is None else array[~hidden.any(axis=-1)]
        if np.allclose(shown.sum(axis=-1), 1):
            return array if hidden is None else np.ma.array(array, mask=hidden)
    shape = "steps + 1, H, W" if history else "H, W"
    hint = "for several runs, pass one, or a dict of titles" if history else "of a run, use run[-1]"
    raise ValueError(
        f"this needs states of shape ({shape}), or probabilities of shape ({shape}, N) that sum "
        f"to 1, not this array of shape {array.shape}; {hint}"
    )


def grid(
    states: Any,
    ax: Axes | None = None,
    *,
    names: Sequence[str] = (),
    title: str = "",
    colours: Sequence[Any] | None = None,
) -> Axes:
    """Draw one configuration of shape ``(H, W)``. ``names`` and ``colours`` are as in `diagram`.

    See section 8.1.
    """
    shown, names = picture(states), tuple(names)
    if shown.ndim == 3:
        raise ValueError("these are probabilities; draw them with plots.probability_map")
    ax = diagram(shown, ax, states=len(names) or None, title=title, names=names, colours=colours)
    return _name_axes(ax)


def probability_map(
    marginals: Any,
    ax: Axes | None = None,
    *,
    state: int | None = None,
    title: str = "",
    colours: Sequence[Any] | None = None,
) -> Axes:
    """Draw the ``(H, W, N)`` probabilities of one step, with the options of `probabilities`.

    See section 8.3.
    """
    if (shown := picture(marginals)).ndim == 2:
        raise ValueError("marginals must have shape (H, W, N); for states, use plots.grid")
    return _name_axes(probabilities(shown, ax, state=state, title=title, colours=colours))


def grids(pictures: Mapping[str, Any], axes: Any = None, **options: Any) -> Any:
    """Draw titled configurations and probability maps together. ``options`` go to `compare`.

    See section 8.1.
    """
    shown = {title: picture(x) for title, x in pictures.items()}
    return np.array([_name_axes(ax) for ax in compare(shown, axes, **options)])


def moments(run: Any, steps: Sequence[int], axes: Any = None, **options: Any) -> Any:
    """Draw a strip of the chosen ``steps`` of a history, of states or of probabilities.

    See section 8.1.
    """
    run = picture(run, history=True)
    if not np.iterable(steps) or not all(t in range(-len(run), len(run)) for t in steps):
        raise ValueError(f"steps must list whole numbers from 0 to {len(run) - 1}, not {steps}")
    steps = [int(t) for t in steps]
    return grids({f"step {t % len(run)}": run[t] for t in steps}, axes, **options)
