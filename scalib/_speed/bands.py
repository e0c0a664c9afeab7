"""Cutting a large lattice into bands, so that a step's working arrays stay small.

A band is a lattice of its own: some whole rows of a grid, or a stretch of a line, together with
the cells that those can see. One step of the band is right for all but these extra cells.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .._support.checks import Array
from ..lattice import Lattice


class Band(NamedTuple):
    """``own`` are the band's cells in the whole lattice, and ``inner`` the same in ``lattice``."""

    lattice: Lattice
    own: slice
    inner: slice

    def cut(self, values: Array) -> Array:
        """The band's part of ``values``, which has the whole lattice's cells on its first axis."""
        first = self.own.start - self.inner.start
        last = first + self.lattice.cells
        if first < 0 or last > len(values):
            return values[np.arange(first, last) % len(values)]
        return values[first:last]


def bands(lattice: Lattice, size: int) -> list[Band]:
    """Bands of about ``size`` cells. A lattice no larger than that is its own only band."""
    rows, *across = lattice.shape
    width = lattice.cells // rows
    reach = max(abs(offset[0] if across else offset) for offset in lattice.offsets)
    tall = max(1, size // width, 8 * reach)
    if rows <= tall:
        return [Band(lattice, slice(0, lattice.cells), slice(0, lattice.cells))]

    @cache
    def of_height(height: int) -> Lattice:
        return Lattice((height, *across), lattice.offsets, lattice.states, lattice.boundary)

    found = []
    for first in range(0, rows, tall):
        last = min(rows, first + tall)
        top, bottom = first - reach, last + reach
        if lattice.boundary != "periodic":  # there, the band's edge is the lattice's own
            top, bottom = max(0, top), min(rows, bottom)
        inner = slice((first - top) * width, (last - top) * width)
        found.append(Band(of_height(bottom - top), slice(first * width, last * width), inner))
    return found
