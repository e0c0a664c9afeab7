"""Which cells are neighbours. Every method asks a `Lattice`, and none works it out for itself."""

import math
import re
from functools import cached_property
from itertools import product
from typing import Any, Literal, TypeAlias

import numpy as np

from ._support.arrays import numbers
from ._support.checks import Array, whole

Offsets: TypeAlias = tuple[Any, ...]  # integers on a line, or (row, column) pairs on a grid
Boundary: TypeAlias = Literal["periodic", "reflect"] | int

MAX_RADIUS = 100


def moore(radius: int = 1) -> tuple[tuple[int, int], ...]:
    """The offsets of the square around a cell, row by row, with the centre: 9 at radius 1.

    See section 8.1.
    """
    if whole(radius, "radius") > MAX_RADIUS:
        raise ValueError(f"radius must be at most {MAX_RADIUS}; no table could hold so many cells")
    reach = range(-radius, radius + 1)
    return tuple(product(reach, reach))


def von_neumann(radius: int = 1) -> tuple[tuple[int, int], ...]:
    """The offsets of the diamond around a cell, row by row, with the centre. See section 8.1.

    Examples
    --------
    >>> from scalib import von_neumann
    >>> von_neumann()  # north, west, the cell itself, east, south
    ((-1, 0), (0, -1), (0, 0), (0, 1), (1, 0))
    """
    return tuple(offset for offset in moore(radius) if sum(map(abs, offset)) <= radius)


def centred(radius: int) -> Offsets:
    """The default offsets on a line, -r to r."""
    return tuple(range(-radius, radius + 1))


def as_offsets(offsets: Any) -> Offsets:
    """Check the ``offsets=`` argument, and return it as plain tuples."""
    example = "as in (-1, 0, 1) on a line, or ((-1, 0), (0, 0), (0, 1)) or moore() on a grid"
    if isinstance(offsets, set | frozenset) or callable(offsets):
        raise TypeError(f"offsets must be a list, since their order matters, {example}")
    array = numbers(offsets, "offsets")
    if array.dtype.kind not in "iu" or array.ndim == 0 or array.shape[1:] not in ((), (2,)):
        raise ValueError(f"offsets must be integers, or (row, column) pairs of them, {example}")
    found = tuple(array.tolist() if array.ndim == 1 else map(tuple, array.tolist()))
    if not found or len(set(found)) < len(found):
        raise ValueError(f"offsets must name at least one cell, and no cell twice, not {found}")
    return found


def offset_name(offset: Any) -> str:
    """What a rule file calls the neighbour at an offset: ``cell[-1]``, or ``cell[-1][0]``."""
    return "cell" + "".join(f"[{step}]" for step in np.ravel(offset))


def offset_named(name: str) -> Any:
    """The offset that has this name, or None."""
    match = re.fullmatch(
        r"cell ?\[ *([-+]?\d{1,9}) *(?:(?:\] ?\[|,) *([-+]?\d{1,9}) *)?\]",
        name.replace("−", "-"),
        re.I,
    )
    return match and (int(match[1]) if match[2] is None else (int(match[1]), int(match[2])))


class Lattice:
    """A line or a grid of cells, the offsets at which each finds its neighbours, and the edges.

    Cells are numbered row by row, and arrays hold them along one axis, whatever the shape. So
    the methods built on this class need not know whether they work on a line or on a grid.
    """

    def __init__(
        self, shape: tuple[int, ...], offsets: Offsets, states: int, boundary: Boundary = "periodic"
    ) -> None:
        fixed = isinstance(boundary, int | np.integer) and 0 <= boundary < states
        if not (fixed or isinstance(boundary, str) and boundary in ("periodic", "reflect")):
            raise ValueError(
                f"boundary must be 'periodic', 'reflect', or the state from 0 to {states - 1} "
                f"that every cell outside holds, not {boundary!r}"
            )
        self.shape, self.cells, self.states = shape, math.prod(shape), states
        self.offsets, self.boundary = offsets, boundary
        self.outside = int(boundary) if fixed else None  # the state beyond the edges, if fixed
        moves = [offset if isinstance(offset, tuple) else (offset,) for offset in offsets]
        self._margins, windows = [], []
        for size, steps in zip(shape, zip(*moves)):
            steps = tuple(self._shorten(step, size) for step in steps)
            before, after = max(0, -min(steps)), max(0, *steps)
            self._margins.append(
                (self._fold(-before, 0, size), self._fold(size, size + after, size))
            )
            windows.append([slice(before + step, before + step + size) for step in steps])
        self._windows = list(zip(*windows))
        self._row_type = np.min_scalar_type(-(states ** len(offsets)))

    def _shorten(self, step: int, size: int) -> int:
        """A step no longer than the axis, which leads to the same cell."""
        if self.outside is not None:
            return max(-size, min(step, size))
        period = size if self.boundary == "periodic" else 2 * size
        return (step + period // 2) % period - period // 2

    def _fold(self, start: int, stop: int, size: int) -> slice:
        """The places inside that stand for those from ``start`` to ``stop``, beyond one edge."""
        if self.boundary != "reflect":
            return slice(start % size, start % size + stop - start)
        first = -1 - start if start < 0 else size - 1  # a mirror shows them in reverse
        return slice(first, first - (stop - start) if first >= stop - start else None, -1)

    def neighbours(self, values: Array, axis: int = -1, outside: Any = None) -> list[Array]:
        """For each offset, an array like ``values`` in which every cell has that neighbour's value.

        ``values`` has the cells along ``axis``. Beyond a fixed edge the value is ``outside``,
        which by default is the boundary's state.
        """
        axis %= values.ndim
        padded = values
        if self.shape[1:]:
            padded = values.reshape(values.shape[:axis] + self.shape + values.shape[axis + 1 :])
        for along, (before, after) in enumerate(self._margins, axis):
            skip = (slice(None),) * along
            edges = [padded[(*skip, before)], padded[(*skip, after)]]
            if self.outside is not None:
                edges = [
                    np.full_like(x, self.outside if outside is None else outside) for x in edges
                ]
            padded = np.concatenate([edges[0], padded, edges[1]], along)
        leading = (slice(None),) * axis
        views = [padded[leading + window] for window in self._windows]
        return [view.reshape(values.shape) for view in views] if self.shape[1:] else views

    def tiles(self, configurations: Array) -> Array:
        """For each cell, the row of the table that its neighbourhood spells in base N."""
        first, *others = self.neighbours(configurations)
        row = first.astype(self._row_type)
        for neighbour in others:
            row *= self.states
            row += neighbour
        return row

    @cached_property
    def sources(self) -> Array:
        """The number of each cell's neighbour at each offset. The outside has the next number."""
        numbering = np.arange(self.cells, dtype=np.int32)
        return np.array(self.neighbours(numbering, outside=self.cells))

    @cached_property
    def stretches(self) -> Array:
        """The cells, cut into stretches in which all neighbours advance with the cell.

        A row holds a stretch's first cell, its length, and that cell's neighbours. Within a stretch
        a loop reads memory in order, so the compiler can handle many cells in one instruction.
        """
        starts = np.flatnonzero((np.diff(self.sources, prepend=-2) != 1).any(axis=0))
        columns = [starts, np.diff(starts, append=self.cells), *self.sources[:, starts]]
        return np.ascontiguousarray(np.transpose(columns), np.uint64)
