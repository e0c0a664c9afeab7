"""The continuous CA (CCA): the rule's polynomial, applied to probabilities."""

from typing import Any

import numpy as np

from ._speed import halves, triples
from ._speed.patches import cut_up
from ._support.checks import Array, whole
from ._support.configurations import new_marginals
from ._support.runs import set_up
from .lattice import Boundary, Lattice
from .rules import Rule

PATCH_CELLS = 2**13  # a larger lattice is stepped a patch at a time


class Stepper:
    """Advances ``runs`` CCAs side by side."""

    def __init__(self, rule: Rule, lattice: Lattice, runs: int = 1) -> None:
        self.rule, self.lattice, self.ones = rule, lattice, np.ones(rule.states)
        self.average = halves.Averager(rule, lattice, runs)

    def step(self, marginals: Array) -> Array:
        """From ``(cells, runs, N)`` probabilities, get the next ones as ``(cells * runs, N)``.

        A neighbourhood's probability is taken to be the product of its cells' probabilities. The
        table's rows are then averaged with those products. In plain NumPy, for one run::

            independent_joint(lattice.neighbours(marginals, axis=0)) @ rule.table
        """
        return self._rescaled(self.average(marginals))

    def step_from_states(self, states: Array) -> Array:
        """The same for one run in which each neighbourhood is certain: look up its row."""
        return self._rescaled(self.rule.table.take(self.lattice.tiles(states), axis=0).T.copy())

    def _rescaled(self, laws: Array) -> Array:
        """Make each cell's total 1. Its round-off would otherwise grow R times at every step."""
        laws /= self.ones.dot(laws)
        return laws.T


def cca(rule: Rule, initial: Any, steps: int, *, boundary: Boundary = "periodic") -> Array:
    """Run the continuous CA that has the rule's table. See section 3.2.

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
    >>> from scalib import cca, totalistic
    >>> float(cca(totalistic(0.5, 0.5), "0001000", 3)[3, 3, 1])
    0.4375
    """
    lattice, start = set_up(rule, initial, boundary)
    marginals = new_marginals(start, whole(steps, "steps"), rule.states)
    marginals = marginals.reshape(len(marginals), *lattice.shape, rule.states)
    if triples.suits(rule):
        triples.fill_marginals(rule, lattice, marginals)  # the same polynomial, sooner
        return marginals
    small, patches = cut_up(lattice, PATCH_CELLS)
    stepper, shape = Stepper(rule, small), (*small.shape, rule.states)
    for t in range(1, len(marginals)):
        for outer, own, inner in patches:
            if t == 1 and start.ndim == 1:
                rows = stepper.step_from_states(start.reshape(lattice.shape)[outer].ravel())
            else:
                rows = stepper.step(marginals[t - 1][outer])
            marginals[t][own] = rows.reshape(shape)[inner]
    return marginals
