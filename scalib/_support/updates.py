"""Counting the updates in diagrams, in whatever form a caller holds them."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..lattice import Boundary, Lattice, Offsets
from .arrays import numbers, unmask
from .checks import Array
from .configurations import as_configurations, check_one_size, spell_out
from .display import counted

BATCH_CELLS = 2**20
CLEARLY = 4  # standard errors
FEW, MANY = 5, 30  # so few columns, with so many rows and steps, raise a doubt by themselves
_SHAPE = "Maps of one place need the shape (years, H, W)"
_BAND = f"{_SHAPE}; drop a raster's band axis with np.ma.stack(list(maps)).squeeze()"


def count_updates(
    diagrams: Any, states: int, offsets: Offsets, boundary: Boundary
) -> tuple[Array, str]:
    """Count how often each neighbourhood was followed by each state, shape ``(N**R, N)``.

    Also say, in words, what the data were taken for. Warn if they look like maps of one place whose
    time runs along another axis.
    """
    size, dimension = states ** (len(offsets) + 1), np.ndim(offsets)
    counts, compared, copied = np.zeros(size, int), np.zeros(size, int), 0
    shapes: list[tuple[int, ...]] = []
    previous = np.empty(0)
    for name, given in _each(diagrams, offsets):
        diagram, hidden = _read(given, states, name, dimension)
        lattice = Lattice(diagram.shape[1:], offsets, states, boundary)
        earlier = _if_misread(diagram, previous)
        for rows, pairs, usable in _updates(diagram, hidden, lattice):
            found = np.bincount(pairs[usable].ravel(), minlength=size)
            counts += found
            if earlier is not None:
                compared += found
                copied += int((earlier[rows] == diagram[rows]).reshape(pairs.shape)[usable].sum())
        shapes.append(diagram.shape)
        previous = diagram
    counts = counts.reshape(-1, states)
    shares = _copying_wins(counts, compared.reshape(counts.shape), copied)
    doubt = _doubt_on_a_line(shares) if dimension == 1 else _doubt_on_a_grid(shapes, bool(shares))
    if doubt:
        warnings.warn(doubt, stacklevel=3)
    return counts, _describe(shapes, boundary)


def _read(given: Any, states: int, name: str, dimension: int) -> tuple[Array, Array | None]:
    """Check one diagram. Return its states, and where it is masked."""
    if dimension == 2:
        check_one_size(given, name)
    given, hidden = unmask(given, name)
    array = numbers(spell_out(given, name), name)
    if array.ndim > dimension + 1 and 1 in array.shape:
        raise ValueError(f"{name} has shape {array.shape}. {_BAND}, and pass offsets=moore()")
    diagram = as_configurations(array, states, name, dimension, fitting=True, hidden=hidden)
    if len(diagram) < 2:
        if dimension == 1:
            raise ValueError(f"{name} has one row; it takes two to show an update")
        raise ValueError(f"{name} has one grid; it takes two to show an update. {_BAND}")
    return diagram, hidden


def _updates(
    diagram: Array, hidden: Array | None, lattice: Lattice
) -> Iterator[tuple[slice, Array, Any]]:
    """A few steps at a time: their rows, each update's entry of the table, and which ones count."""
    size = max(1, BATCH_CELLS // lattice.cells)
    for first in range(0, len(diagram) - 1, size):
        part = diagram[first : first + size + 1].reshape(-1, lattice.cells)
        pairs = lattice.tiles(part[:-1]).astype(int) * lattice.states + part[1:]
        usable: Any = slice(None)
        if hidden is not None:
            gaps = hidden[first : first + size + 1].reshape(part.shape)
            usable = ~np.any([gaps[1:], *lattice.neighbours(gaps[:-1], outside=False)], axis=0)
        yield slice(first + 1, first + size + 1), pairs, usable


def _if_misread(diagram: Array, previous: Array) -> Array | None:
    """Each cell's earlier state, if time really ran along the likeliest other axis."""
    if diagram.ndim == 2 and previous.shape == diagram.shape:
        return previous
    if diagram.ndim == 3 and diagram.shape[2] > 1:
        return np.roll(diagram, 1, axis=2)
    return None


def _copying_wins(counts: Array, compared: Array, copied: int) -> tuple[float, float] | None:
    """How often `_if_misread` and a tile's commonest outcome are right, if the first clearly wins.

    In independent runs of a rule, nothing can beat the commonest outcome, except by chance.
    """
    total = int(compared.sum())
    guessed = int(compared[np.arange(len(counts)), counts.argmax(axis=1)].sum())
    mistakes = 2 * total - copied - guessed  # its root bounds the standard error of the difference
    if copied - guessed > CLEARLY * math.sqrt(mistakes):
        return copied / total, guessed / total
    return None


def _doubt_on_a_line(shares: tuple[float, float] | None) -> str:
    if not shares:
        return ""
    return (
        "each array was taken for a separate run on a line, with its rows as the steps. But "
        f"the same cell of the previous array predicts {shares[0]:.1%} of the cells, and "
        f"the table only {shares[1]:.1%}. If these are maps of one place at "
        "successive times, pass offsets=moore(), or offsets=[(0, 0)] for no neighbours. If "
        "they are runs, they may share their random numbers, or need a larger radius"
    )


def _doubt_on_a_grid(shapes: list[tuple[int, ...]], columns_alike: bool) -> str:
    times, rows, columns = shapes[0]
    taken = f"the data were taken for {_describe(shapes, 'periodic')}"
    if columns == 1 and rows > 1:
        return f"{taken}. {_BAND}"
    if columns_alike or (columns <= FEW and min(times, rows) >= MANY):
        return (
            f"{taken}. {_SHAPE}; if the years are on the last axis, pass "
            "np.moveaxis(maps, -1, 0). If that reading is right, ignore this warning"
        )
    return ""


def _describe(shapes: list[tuple[int, ...]], boundary: Boundary) -> str:
    """Say what was read, as in "2 runs of 30 steps on a ring of 50 cells"."""

    def amount(values: Iterable[int], noun: str = "") -> str:
        least, *others = sorted(set(values))
        most = others[-1] if others else least
        last = counted(most, noun) if noun else f"{most:,}"
        return f"{least:,} to {last}" if others else last

    rows, *sides, columns = zip(*shapes)
    if sides:
        place = f"a grid of {amount(sides[0])} by {amount(columns, 'cell')}"
    else:
        place = f"a {'ring' if boundary == 'periodic' else 'line'} of {amount(columns, 'cell')}"
    return f"{amount([len(shapes)], 'run')} of {amount((n - 1 for n in rows), 'step')} on {place}"


def _each(diagrams: Any, offsets: Offsets) -> list[tuple[str, Any]]:
    """Name each diagram, whether one was given or several."""
    if isinstance(diagrams, str) or not isinstance(diagrams, Iterable):
        raise TypeError("diagrams must be rows of states; to fit a file, pass read_diagram(path)")
    if isinstance(diagrams, Mapping):
        raise TypeError(
            "diagrams must be a list or an array, not a dict. For maps by year, pass "
            "[maps[year] for year in sorted(maps)]; for separate runs, list(runs.values())"
        )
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
