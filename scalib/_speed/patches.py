"""Cutting a large lattice into patches, so that a step's working arrays stay small.

A patch is a lattice of its own: a piece of the whole, with a rim of the cells that the piece can
see. One step of the patch is right for all its cells but the rim. All patches have the same shape.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..lattice import Lattice

WIDEST = 256  # columns, up to which a patch of a grid takes whole rows


class Patch(NamedTuple):
    """Indices into arrays that have the whole lattice's shape, except for ``inner``."""

    outer: Any  # the piece with its rim
    own: Any  # the piece
    inner: Any  # the piece, within the patch


def cut_up(lattice: Lattice, size: int) -> tuple[Lattice, list[Patch]]:
    """Patches of about ``size`` cells, and the small lattice that each of them is."""
    reaches = abs(np.reshape(lattice.offsets, (len(lattice.offsets), -1))).max(axis=0).tolist()
    shape: list[int] = []
    cuts = []
    for length, reach in zip(lattice.shape, reaches):
        room = size // shape[0] if shape else size // min(lattice.cells // length, WIDEST)
        side, pieces = _cut_axis(length, max(1, room, 8 * reach), reach, lattice.boundary)
        shape.append(side)
        cuts.append(pieces)
    patches = []
    for by_axis in product(*cuts):
        outer, own, inner = zip(*by_axis)
        if not all(isinstance(index, slice) for index in outer):
            outer = np.ix_(*(np.r_[index] for index in outer))
        patches.append(Patch(outer, own, inner))
    if len(patches) == 1:
        return lattice, patches
    return Lattice(tuple(shape), lattice.offsets, lattice.states, lattice.boundary), patches


def _cut_axis(length: int, most: int, reach: int, boundary: Any) -> tuple[int, list[Any]]:
    """A patch's length along one axis, and the three indices of each patch along it."""
    if length <= most + 2 * reach:
        return length, [(slice(0, length),) * 3]
    step = -(-length // -(-length // most))  # as even as can be
    side, pieces = step + 2 * reach, []
    for first in range(0, length, step):
        last, start = min(length, first + step), first - reach
        if boundary != "periodic":  # there, a patch at the edge must share that edge
            start = min(max(0, start), length - side)
        outer: Any = slice(start, start + side)
        if start < 0 or start + side > length:
            outer = np.arange(start, start + side) % length
        pieces.append((outer, slice(first, last), slice(first - start, last - start)))
    return side, pieces
