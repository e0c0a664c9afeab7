"""The SCA as a Markov chain on all N**M configurations, solved without building its matrix."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from ._support.checks import Array, exceeds, whole
from ._support.configurations import (
    all_configurations,
    as_marginals,
    independent_joint,
    new_marginals,
)
from ._support.runs import set_up
from .families import widened
from .lattice import Boundary, Lattice
from .rules import MAX_ENTRIES, Rule

MAX_JOINT = 2**25  # probabilities held by the sweep along a line
MAX_CONFIGURATIONS = 2**16  # on any other lattice, where the work grows as their square
WORKSPACE = 2**18


def update_line(rule: Rule, joint: Array, cells: int) -> Array:
    """From the joint law of ``cells + 2r`` cells in a line, get the inner cells' next joint law.

    The rule has offsets -r to r, and ``joint`` has shape ``(lines, N**(cells + 2r))``. Each pass
    sums out the leftmost old cell, which nothing else needs, and appends one new cell, so the
    array never grows.
    """
    n, lines = rule.states, len(joint)
    shared = len(rule.table) // n
    by_shared = rule.table.reshape(n, shared, n).swapaxes(0, 1)
    for _ in range(cells):
        joint = joint.reshape(lines, n, shared, -1).transpose(0, 2, 3, 1) @ by_shared
    return joint.reshape(lines, shared, -1).sum(axis=1)


def _along_a_line(rule: Rule, lattice: Lattice) -> Callable[[Array], Array]:
    """One step of the law, by setting out r more cells beyond each end and sweeping along."""
    n, cells, rule = rule.states, lattice.cells, widened(rule)
    sources = Lattice(lattice.shape, rule.offsets, n, lattice.boundary).sources
    configuration = np.arange(n**cells)
    position = np.zeros_like(configuration)  # where each lands among those of the longer line
    for cell in [*sources[0], *sources[1:, -1]]:
        state = (
            configuration // n ** (cells - 1 - int(cell)) % n if cell < cells else lattice.outside
        )
        position = position * n + state

    def step(law: Array) -> Array:
        line = np.zeros((1, n ** (cells + 2 * rule.radius)))
        line[0, position] = law
        return update_line(rule, line, cells)[0]

    return step


def _by_halves(rule: Rule, lattice: Lattice) -> Callable[[Array], Array]:
    """One step of the law on any lattice. Given the present, its two halves are independent."""
    tiles = lattice.tiles(all_configurations(rule.states, lattice.cells)).T
    half = lattice.cells // 2
    size = max(1, WORKSPACE // rule.states ** (lattice.cells - half))

    def step(law: Array) -> Array:
        possible, total = np.flatnonzero(law), np.zeros(1)
        for first in range(0, len(possible), size):
            part = possible[first : first + size]
            following = rule.table[tiles[:, part]]
            top = independent_joint([law[part, None], *following[:half]])
            total = total + top.T @ independent_joint(following[half:])
        return total.ravel()

    return step


def _method(rule: Rule, lattice: Lattice) -> Callable[[Array], Array]:
    """Choose how to take a step, or refuse a lattice that is too large for both ways."""
    n, span = rule.states, 2 * rule.radius
    sweeps = rule.dimension == 1 and not exceeds(n, span + 2, MAX_ENTRIES)
    on_line = int(math.log(MAX_JOINT + 0.5, n)) - span if sweeps else 0
    most = max(on_line, int(math.log(MAX_CONFIGURATIONS + 0.5, n)))
    if lattice.cells > most:
        others = "estimate_marginals, block_marginals" if sweeps else "estimate_marginals"
        raise ValueError(
            f"the exact chain on {lattice.cells} cells is too large: for this rule the limit is "
            f"{most} cells. Use {others} or cca instead"
        )
    # A sweep is cheaper, unless the rule reaches far beyond a short line.
    far = span > max(lattice.cells, 8) and not exceeds(n, lattice.cells, MAX_CONFIGURATIONS)
    return (_by_halves if far or lattice.cells > on_line else _along_a_line)(rule, lattice)


def _laws(step: Callable[[Array], Array], start: Array, states: int) -> Iterator[Array]:
    """Yield the law of the whole lattice at steps 0, 1, 2, ..."""
    law = independent_joint(as_marginals(start, states))
    while True:
        yield law
        law = step(law)
        law /= law.sum()


def exact_marginals(
    rule: Rule, initial: Any, steps: int, *, boundary: Boundary = "periodic"
) -> Array:
    """Compute each cell's true distribution at each step. See section 4.2.

    The arguments are those of `cca`; initial probabilities mean independent cells. On a line
    the cost grows as ``N**(M + 2r)``, which may not pass ``2**25``: 23 binary cells at radius 1.
    Any lattice, a grid included, may have ``2**16`` configurations: 16 binary cells.

    Do not continue from the last row of a result. It holds no correlations between cells, so
    what follows is no longer exact. Ask for all the steps in one call.

    Returns
    -------
    ndarray, shape (steps + 1, M, N) or (steps + 1, H, W, N)

    Examples
    --------
    >>> from scalib import exact_marginals, totalistic
    >>> float(exact_marginals(totalistic(0.5, 0.5), "0001000", 3)[3, 3, 1] * 64)
    27.0
    """
    lattice, start = set_up(rule, initial, boundary)
    laws = _laws(_method(rule, lattice), start, rule.states)
    marginals = new_marginals(start, whole(steps, "steps"), rule.states)
    for row, law in zip(marginals, laws):
        for cell in row:
            law = law.reshape(rule.states, -1)
            cell[:] = law.sum(axis=1)
            law = law.sum(axis=0)
    return marginals.clip(0, 1, out=marginals).reshape(-1, *lattice.shape, rule.states)


def exact_distribution(
    rule: Rule, initial: Any, steps: int, *, boundary: Boundary = "periodic"
) -> Array:
    """Compute the joint law of the whole lattice after ``steps`` updates. See section 4.2.

    The arguments and the size limit are those of `exact_marginals`.

    Returns
    -------
    ndarray, shape (N,) * M
        One axis for each cell: ``law[0, 1, 1]`` is the probability of the ring ``011``. A grid's
        cells come row by row.
    """
    lattice, start = set_up(rule, initial, boundary)
    laws = _laws(_method(rule, lattice), start, rule.states)
    law = next(islice(laws, whole(steps, "steps"), None))
    return law.reshape((rule.states,) * len(start))
