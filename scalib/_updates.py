"""Counting the updates in diagrams, in whatever form a caller holds them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ._checks import Array, numbers
from ._configurations import as_configurations
from .lattice import Boundary, Lattice, Offsets

BATCH_CELLS = 2**20


def count_updates(diagrams: Any, states: int, offsets: Offsets, boundary: Boundary) -> Array:
    """How often each neighbourhood was followed by each state, shape ``(N**R, N)``."""
    counts, dimension = np.zeros(states ** (len(offsets) + 1), int), np.ndim(offsets)
    for name, diagram in _each(diagrams, offsets):
        diagram, hidden = _unmask(diagram, name)
        diagram = as_configurations(diagram, states, name, dimension)
        if len(diagram) < 2:
            raise ValueError(f"{name} has one row; it takes two to show an update")
        lattice = Lattice(diagram.shape[1:], offsets, states, boundary)
        size = max(1, BATCH_CELLS // lattice.cells)
        for first in range(0, len(diagram) - 1, size):
            part = diagram[first : first + size + 1].reshape(-1, lattice.cells)
            pairs = lattice.tiles(part[:-1]).astype(int) * states + part[1:]
            if hidden is not None:
                gaps = hidden[first : first + size + 1].reshape(part.shape)
                touched = [gaps[1:], *lattice.neighbours(gaps[:-1], outside=False)]
                pairs = pairs[~np.any(touched, axis=0)]
            counts += np.bincount(pairs.ravel(), minlength=len(counts))
    return counts.reshape(-1, states)


def _unmask(diagram: Any, name: str) -> tuple[Any, Array | None]:
    """Put state 0 in place of any masked cells, and say where they are."""
    rows = diagram if isinstance(diagram, list | tuple) else [diagram]
    if not any(map(np.ma.is_masked, rows)):
        return diagram, None
    hidden = numbers([np.ma.getmaskarray(row) for row in diagram], name)
    return np.where(hidden, 0, numbers(diagram, name)), hidden


def _each(diagrams: Any, offsets: Offsets) -> list[tuple[str, Any]]:
    """Name each diagram, whether one was given or several."""
    if isinstance(diagrams, str) or not isinstance(diagrams, Iterable):
        raise TypeError("diagrams must be rows of states; to fit a file, pass read_diagram(path)")
    diagrams = _as_array(diagrams)
    items = [_as_array(item) for item in diagrams]
    if not len(items):
        raise ValueError("diagrams is empty; pass at least one diagram")
    # Rows of single digits could also be diagrams of one cell, but those only suit radius 0.
    if (offsets != (0,) or hasattr(diagrams, "__array__")) and all(map(_is_digits, items)):
        return [("the diagram", ["".join(row) for row in items])]
    first: Any = items[0]
    for _ in range(np.ndim(offsets)):  # go down to what would be a cell of a single diagram
        first = next(iter(first), 0) if np.iterable(first) and not isinstance(first, str) else 0
    if np.iterable(first):
        return [(f"diagram {i}", _join_digits(item, offsets)) for i, item in enumerate(items)]
    return [("the diagram", diagrams if isinstance(diagrams, np.ndarray) else items)]


def _as_array(value: Any) -> Any:
    """Turn a DataFrame or the like into an array. Masks stay, and bytes become text."""
    if not hasattr(value, "__array__") or np.isscalar(value):
        return value
    array = value if np.ma.isMaskedArray(value) else np.asarray(value)
    array = array.astype(str) if array.dtype.kind == "S" else array
    column = array.shape[1:] == (1,) and all(isinstance(x, str) and len(x) > 1 for x in array.flat)
    return array[:, 0] if column else array  # one column of digit strings holds whole rows


def _join_digits(diagram: Any, offsets: Offsets) -> Any:
    """Turn a table of digits that are held as text into a string for each row."""
    is_table = np.ndim(offsets) == 1 and isinstance(diagram, np.ndarray) and diagram.ndim == 2
    return list(map("".join, diagram)) if is_table and all(map(_is_digits, diagram)) else diagram


def _is_digits(row: Any) -> bool:
    listed = np.iterable(row) and not isinstance(row, str) and hasattr(row, "__len__")
    return listed and len(row) > 0 and all(isinstance(c, str) and len(c) == 1 for c in row)
