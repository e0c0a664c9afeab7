"""The CCA of a binary rule that sees three cells, as seven interpolations.

Only the probability of state 1 is held. Each run is a column, so that a cell's neighbours in all
the runs are contiguous.
"""

from typing import Any

import numpy as np

from .._support.checks import Array
from ..lattice import Lattice
from ..rules import Rule
from . import TURN_CELLS, compiled
from .patches import cut_up


def suits(rule: Rule) -> bool:
    return rule.table.shape == (8, 2)


class Stepper:
    """Advances ``runs`` CCAs side by side, for about ``steps`` steps in all."""

    def __init__(self, rule: Rule, lattice: Lattice, steps: int, runs: int) -> None:
        self.p, self.lattice = rule.table[:, 1].copy(), lattice
        self.loop = compiled("interpolate", lattice, steps, runs)

    def fill(self, history: Array) -> None:
        """Fill a history from its first row. It has shape ``(T, cells + 1, runs)``.

        The spare cell is room for the state outside the lattice.
        """
        if self.loop:
            history[:, -1] = self.lattice.outside or 0
            rows = history.reshape(len(history), -1)
            self.loop(self.p, self.lattice.stretches, rows, history.shape[2])
            return
        p0, p1, p2, p3, p4, p5, p6, p7 = self.p.tolist()
        for old, new in zip(history[:-1, :-1], history[1:, :-1]):
            first, second, third = self.lattice.neighbours(old, axis=0)
            low = _between(_between(p0, p1, third), _between(p2, p3, third), second)
            high = _between(_between(p4, p5, third), _between(p6, p7, third), second)
            high -= low
            high *= first
            np.add(high, low, out=new)


def _between(a: Any, b: Any, share: Array) -> Any:
    """Return ``a + share * (b - a)``. If ``b`` is an array, it is overwritten to save time."""
    b -= a
    if isinstance(b, float) and (b == 0 or a == 0):  # common in tables, and a pass less
        return b * share if b else a
    b *= share
    b += a
    return b


def fill_marginals(rule: Rule, lattice: Lattice, marginals: Array) -> None:
    """Fill probabilities from their first row. They have the shape that `cca` returns."""
    small, patches = cut_up(lattice, TURN_CELLS)
    stepper = Stepper(rule, small, len(marginals) * len(patches), 1)
    turn = max(1, TURN_CELLS // lattice.cells) if len(patches) == 1 else 1
    for done in range(0, len(marginals) - 1, turn):
        following = marginals[done + 1 : done + turn + 1]
        history = np.empty((len(following) + 1, small.cells + 1, 1))
        for outer, own, inner in patches:
            history[0, :-1, 0] = marginals[done, ..., 1][outer].ravel()
            stepper.fill(history)
            ones = history[1:, :-1, 0].reshape(-1, *small.shape)[:, *inner]
            following[:, *own, 1] = ones
            np.subtract(1, ones, out=following[:, *own, 0])
