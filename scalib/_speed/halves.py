"""The CCA's average over a table, without listing every neighbourhood's probability.

Split a cell's neighbours into a front part and a back part. A neighbourhood's probability is the
product of its parts' probabilities, so the sum over the front part can be taken first. For many
cells at once that is one matrix product. Cells lie along the last axis, so that NumPy's loops are
long, and all the working arrays are made once.
"""

import numpy as np

from .._support.checks import Array
from ..lattice import Lattice
from ..rules import Rule

WORKSPACE = 2**16  # the most probabilities that one array holds, so that it stays in the cache
FEWEST_CELLS = 128  # in one product, or reading a huge table would take most of the time


class Averager:
    """Averages the table's rows for every cell of ``runs`` CCAs on one lattice."""

    def __init__(self, rule: Rule, lattice: Lattice, runs: int) -> None:
        n, width, self.cells = rule.states, len(rule.offsets), lattice.cells * runs
        middle = (width + 1) // 2
        self.by_front = rule.table.reshape(n**middle, -1).T
        pieces = -(-self.cells // max(FEWEST_CELLS, WORKSPACE // max(self.by_front.shape)))
        size = -(-self.cells // pieces)
        self.outside = None
        if lattice.outside is not None:
            self.outside = np.tile(np.arange(n) == lattice.outside, runs)

        # Where each cell of a piece finds the probability that its neighbour r has state s.
        rows = (lattice.sources[..., None] * np.intp(runs) + np.arange(runs)).reshape(width, -1)
        rows = rows.take(np.arange(pieces * size).reshape(pieces, size), axis=1, mode="clip")
        places = np.ascontiguousarray(rows.swapaxes(0, 1)[:, :, None] * n + np.arange(n)[:, None])
        self.result = np.empty((n, pieces * size))
        self.pieces = list(zip(places, np.split(self.result, pieces, axis=1)))

        self.laws = np.empty((width, n, size))
        self.products: list[tuple[Array, Array, Array]] = []
        self.front = self._plan_joint(self.laws[:middle])
        self.back = self._plan_joint(self.laws[middle:])
        self.sums = np.empty((len(self.by_front), size))
        self.given_back = self.sums.reshape(-1, n, size)

    def _plan_joint(self, laws: Array) -> Array:
        """Plan the products that give the joint law of some neighbours. Return where it will be."""
        joint = laws[0] if len(laws) else np.ones((1, laws.shape[2]))
        for law in laws[1:]:
            product = np.empty((len(joint), *law.shape))
            self.products.append((joint[:, None], law, product))
            joint = product.reshape(-1, law.shape[1])
        return joint

    def __call__(self, marginals: Array) -> Array:
        """From ``(cells, runs, N)`` probabilities to ``(N, cells * runs)``, until the next call."""
        flat = marginals.ravel() if self.outside is None else np.append(marginals, self.outside)
        for places, result in self.pieces:
            flat.take(places, out=self.laws, mode="wrap")  # the default mode would copy twice
            for joint, law, product in self.products:
                np.multiply(joint, law, product)
            self.by_front.dot(self.front, self.sums)
            np.einsum("bc,bsc->sc", self.back, self.given_back, out=result)
        return self.result[:, : self.cells]
