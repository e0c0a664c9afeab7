"""Local structure theory, cell by cell: between the CCA and the exact chain."""

from typing import Any

import numpy as np

from ._support.checks import Array, check_memory, exceeds, whole
from ._support.configurations import independent_joint, new_marginals
from ._support.runs import check_line, set_up
from .exact import update_line
from .families import widened
from .lattice import Boundary, Lattice, centred
from .rules import Rule

MAX_WINDOW = 2**24
WORKSPACE = 2**17  # the most window probabilities held at once, unless one window is larger


def block_marginals(
    rule: Rule, initial: Any, steps: int, *, order: int, boundary: Boundary = "periodic"
) -> Array:
    """Approximate each cell's distribution by tracking every block of ``order`` adjacent cells.

    A block's next law depends on a window that is 2r cells wider. The window's law is rebuilt
    by Markov extension: each further cell depends only on the ``order - 1`` before it. Order 1
    is `cca`. Like the CCA, a window that laps a small ring does not notice that it meets a cell
    twice; use `exact_marginals` there.

    The other arguments are those of `cca`, but the lattice must be a ring. The cost grows as
    ``steps * M * N**(order + 2r)``, and ``N**(order + 2r)`` may not pass ``2**24``.

    Do not continue from the last row of a result. It holds single cells, so the correlations
    within blocks are lost. Ask for all the steps in one call.

    See section 7.1.

    Returns
    -------
    ndarray, shape (steps + 1, M, N)
    """
    check_line(rule, "block_marginals")
    (lattice, start), steps = set_up(rule, initial, boundary), whole(steps, "steps")
    if lattice.boundary != "periodic":
        raise ValueError("block_marginals works on a ring only; for edges, use cca or sample")
    n, cells, order = rule.states, len(start), whole(order, "order", 1)
    alternative = "Use a lower order, or estimate_marginals."
    if exceeds(n, order + 2 * rule.radius, MAX_WINDOW):
        raise ValueError(
            f"order {order} needs windows of {n}**{order + 2 * rule.radius} probabilities; "
            f"the limit is {MAX_WINDOW:,}. {alternative}"
        )
    check_memory(32 * cells * n**order, f"order {order} on {cells:,} cells", alternative)
    marginals = new_marginals(start, steps, n)
    rule = widened(rule)
    starts = Lattice((cells,), centred(rule.radius), n).sources  # of the blocks in each window
    # blocks[i] is the joint law of cells i to i + order - 1.
    blocks = independent_joint(
        Lattice((cells,), tuple(range(order)), n).neighbours(marginals[0], 0)
    )
    size = max(1, WORKSPACE // n ** (order + 2 * rule.radius))
    for row in marginals[1:]:
        following = _last_given_rest(blocks, n)
        updated = np.empty_like(blocks)
        for first in range(0, cells, size):
            left, *others = starts[:, first : first + size]
            window = blocks[left]
            for block in others:
                overlap = window.reshape(len(left), -1, n ** (order - 1), 1)
                window = overlap * following[block, None]
            updated[first : first + size] = update_line(rule, window, order)
        blocks = updated / updated.sum(axis=1, keepdims=True)
        row[:] = blocks.reshape(cells, n, -1).sum(axis=2)
    return marginals.clip(0, 1, out=marginals)


def _last_given_rest(blocks: Array, states: int) -> Array:
    """The law of each block's last cell given the others; uniform where they cannot occur."""
    joint = blocks.reshape(len(blocks), -1, states)
    rest = joint.sum(axis=2, keepdims=True)
    return np.divide(joint, rest, out=np.full_like(joint, 1 / states), where=rest > 0)
