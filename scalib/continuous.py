"""The continuous CA (CCA): the rule's polynomial, applied to probabilities."""

from typing import Any

import numpy as np

from ._speed import halves, triples
from ._support.checks import Array, whole
from ._support.configurations import independent_joint, new_marginals
from ._support.runs import set_up
from .lattice import Boundary, Lattice
from .rules import Rule

WORKSPACE = 2**18  # the most neighbourhood probabilities held at once


def cca_step(rule: Rule, lattice: Lattice, marginals: Array) -> Array:
    """Advance ``(cells, N)`` or ``(cells, runs, N)`` probabilities by one step.

    A neighbourhood's probability is taken to be the product of its cells' probabilities. The
    table's rows are then averaged with those products.
    """
    outside = np.arange(rule.states) == lattice.outside
    neighbours = [x.reshape(-1, rule.states) for x in lattice.neighbours(marginals, 0, outside)]
    if halves.suits(rule):
        result = halves.average(rule, neighbours)  # the same sums, sooner
    else:
        result = np.empty(neighbours[0].shape)
        size = max(1, WORKSPACE // len(rule.table))
        for first in range(0, len(result), size):
            part = slice(first, first + size)
            result[part] = independent_joint(np.array([x[part] for x in neighbours])) @ rule.table
    # Round-off in a cell's total would otherwise grow by a factor of R at every step.
    result /= result.sum(axis=1, keepdims=True)
    return result.reshape(marginals.shape)


def cca(rule: Rule, initial: Any, steps: int, *, boundary: Boundary = "periodic") -> Array:
    """Run the continuous CA that has the rule's table.

    The result approximates the SCA's cell-wise probabilities by treating the cells of each
    neighbourhood as independent. For a deterministic rule and a start of states it is exact.

    Parameters
    ----------
    rule
        The local rule.
    initial : str or array_like, shape (M,) or (M, N)
        M states, or each cell's probabilities. For a rule on a grid, ``(H, W)`` stands in place
        of M, here and in the result.
    steps
        The number of updates.
    boundary
        ``"periodic"``, ``"reflect"`` or a state, as in `sample`.

    Returns
    -------
    ndarray, shape (steps + 1, M, N)

    Examples
    --------
    >>> from scalib import totalistic
    >>> float(cca(totalistic(0.5, 0.5), "0001000", 3)[3, 3, 1])
    0.4375
    """
    lattice, start = set_up(rule, initial, boundary)
    marginals = new_marginals(start, whole(steps, "steps"), rule.states)
    if triples.suits(rule):
        triples.fill_marginals(rule, lattice, marginals)  # the same polynomial, sooner
    else:
        for t in range(1, len(marginals)):
            if t == 1 and start.ndim == 1:  # each neighbourhood is certain, so look up its row
                rows = rule.table[lattice.tiles(start)]
                marginals[t] = rows / rows.sum(axis=1, keepdims=True)
            else:
                marginals[t] = cca_step(rule, lattice, marginals[t - 1])
    return marginals.reshape(len(marginals), *lattice.shape, rule.states)
