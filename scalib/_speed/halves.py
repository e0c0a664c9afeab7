"""The CCA's average over a large table, without listing every neighbourhood's probability.

Split a cell's neighbours into a front half and a back half. A neighbourhood's probability is the
product of its halves' probabilities, so the sum over the front half can be taken first. For many
cells at once that is one matrix product, which NumPy does far faster than the same sums by rows.
"""

import numpy as np

from .._support.checks import Array
from ..rules import Rule

FEWEST_TILES = 100  # a smaller table is quick enough without the split
WORKSPACE = 2**16  # the most probabilities that one array holds, so that it stays in the cache
FEWEST_CELLS = 128  # in one product, or reading a huge table would take most of the time


def suits(rule: Rule) -> bool:
    return len(rule.table) >= FEWEST_TILES and len(rule.offsets) > 1


def average(rule: Rule, neighbours: list[Array]) -> Array:
    """Average the table's rows, given a ``(cells, N)`` array of probabilities for each offset."""
    middle = (len(neighbours) + 1) // 2
    table = rule.table.reshape(rule.states**middle, -1)  # a row for each front half
    result = np.empty(neighbours[0].shape)
    size = max(FEWEST_CELLS, WORKSPACE // max(table.shape))
    for first in range(0, len(result), size):
        part = slice(first, first + size)
        laws = [np.ascontiguousarray(x[part].T) for x in neighbours]
        front, back = _joint(laws[:middle]), _joint(laws[middle:])
        given_back = (table.T @ front).reshape(len(back), rule.states, -1)
        result[part] = np.einsum("bc,bsc->cs", back, given_back)
    return result


def _joint(laws: list[Array]) -> Array:
    """Like `independent_joint`, but with a column for each cell, so that the loops are long."""
    joint = laws[0]
    for law in laws[1:]:
        joint = (joint[:, None] * law).reshape(-1, law.shape[1])
    return joint
