"""Where a small lattice ends up, and how long that takes, from the chain's linear equations."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._support.checks import Array, exceeds, frozen
from ._support.configurations import all_configurations, as_marginals, independent_joint
from ._support.display import ShownAsTable, Table, number
from ._support.runs import set_up
from .lattice import Boundary, Lattice
from .rules import Rule, certain_outputs

MAX_CONFIGURATIONS = 2**13
MAX_MOVES = 1e10  # beyond this many changes of configuration, fewer than six digits survive
AT_ONCE, BLOCK = 2048, 512  # the most equations to solve in one piece, and the pieces of more


@dataclass(frozen=True, repr=False, eq=False)
class Absorption(ShownAsTable):
    """The fate of a lattice. See section 4.2.

    Attributes
    ----------
    probabilities : ndarray, shape (N,)
        The chance of ending, for good, with every cell in each state. They sum to less than 1
        if the lattice may never settle.
    mean_steps : float
        The expected number of steps until then; infinite if the lattice may never settle.
    """

    probabilities: Array
    mean_steps: float

    def _as_table(self) -> Table:
        rows = [[f"all {state}", number(p)] for state, p in enumerate(self.probabilities)]
        if math.isinf(self.mean_steps):
            rows.append(["never settles", number(max(0, 1 - self.probabilities.sum()))])
        return Table(["ending", "probability"], rows, f"Mean steps: {self.mean_steps:.6g}")


def absorption(rule: Rule, initial: Any, *, boundary: Boundary = "periodic") -> Absorption:
    """Compute exactly how likely a lattice is to end uniform in each state, and how soon.

    A uniform configuration counts as an ending only if the rule never leaves it. The arguments are
    as in `cca`. The lattice may have at most 8,192 configurations: 13 binary cells.

    See section 4.2.

    Raises
    ------
    ValueError
        If the lattice is too large, or settles too slowly for floating point to give the answer.
    """
    (lattice, start), n = set_up(rule, initial, boundary), rule.states
    if exceeds(n, len(start), MAX_CONFIGURATIONS):
        raise ValueError(
            f"absorption on {len(start)} cells has {n}**{len(start)} configurations; the limit "
            f"is {MAX_CONFIGURATIONS:,}. Use sample, or experiments.sca_convergence, instead"
        )
    law = independent_joint(as_marginals(start, n))
    rows = lattice.tiles(all_configurations(n, len(start))).T
    possible = independent_joint((rule.table > 0)[rows])
    resting = resting_states(rule, lattice)
    ends = np.array(resting, int) * ((len(law) - 1) // (n - 1))
    is_end = np.isin(np.arange(len(law)), ends)

    # Those that cannot reach an ending would make the equations singular, so leave them out.
    reached, hopeful = _spread(law > 0, possible), _spread(is_end, possible.T)
    moving = np.flatnonzero(reached & hopeful & ~is_end)
    transitions = np.empty((len(moving), len(law)))
    for first in range(0, len(moving), BLOCK):  # in pieces, between which Python can see Ctrl-C
        block = slice(first, first + BLOCK)
        transitions[block] = independent_joint(rule.table[rows[:, moving[block]]])
    solution = _solve(transitions, moving, ends)

    probabilities = np.zeros(n)
    probabilities[resting] = law[ends] + law[moving] @ solution[:, :-1]
    mean = math.inf if (reached & ~hopeful).any() else float(law[moving] @ solution[:, -1])
    return Absorption(frozen(probabilities.clip(0, 1)), mean)


def resting_states(rule: Rule, lattice: Lattice) -> list[int]:
    """The states whose uniform configuration never changes again."""
    certain = certain_outputs(rule)

    def rests(state: int) -> bool:
        return bool((certain[lattice.tiles(np.full(lattice.cells, state))] == state).all())

    return list(filter(rests, range(rule.states)))


def _spread(seeds: Array, edges: Array) -> Array:
    """Everything that can be reached from ``seeds`` along ``edges``."""
    seen, frontier = seeds.copy(), seeds
    while frontier.any():
        frontier = edges[frontier].any(axis=0) & ~seen
        seen |= frontier
    return seen


def _solve(transitions: Array, moving: Array, ends: Array) -> Array:
    """For each moving configuration, the chance of each ending and then the mean time."""
    own = np.arange(len(moving))
    # Dropping the steps that change nothing avoids computing 1 - (1 - tiny).
    transitions[own, moving] = 0
    leaving = transitions.sum(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        transitions /= leaving
        targets = np.hstack([transitions[:, ends], 1 / leaving, np.ones_like(leaving)])
        transitions = transitions.take(moving, axis=1)  # much quicker than [:, moving]
        transitions[own, own] = -1
        try:
            solution = _eliminate(transitions, -targets)
        except np.linalg.LinAlgError:
            solution = np.full_like(targets, np.nan)
    if not ((solution[:, -1] > 0) & (solution[:, -1] < MAX_MOVES)).all():
        raise ValueError(
            f"this lattice settles too slowly to solve for accurately (over {MAX_MOVES:.0e} steps "
            "on average). Use fewer cells, or probabilities further from 0 and 1"
        )
    return solution[:, :-1]


def _eliminate(matrix: Array, targets: Array) -> Array:
    """Solve linear equations in pieces, between which Python can see Ctrl-C. Overwrites both.

    The matrix is diagonally dominant, so there is no need to swap rows between blocks.
    """
    if len(matrix) <= AT_ONCE:
        return np.linalg.solve(matrix, targets)
    blocks = [slice(first, first + BLOCK) for first in range(0, len(matrix), BLOCK)]
    for done, block in enumerate(blocks, 1):
        rest = slice(block.stop, None)
        for right in (matrix[block, rest], targets[block]):
            right[:] = np.linalg.solve(matrix[block, block], right)
        for below in blocks[done:]:
            matrix[below, rest] -= matrix[below, block] @ matrix[block, rest]
            targets[below] -= matrix[below, block] @ targets[block]
    for block in reversed(blocks):
        targets[block] -= matrix[block, block.stop :] @ targets[block.stop :]
    return targets
