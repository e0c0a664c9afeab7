"""Several runs of one mixture that roll the same dice."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._support.checks import Array, Seed, check_memory, frozen, generator, whole
from ._support.configurations import as_configurations, state_type
from ._support.display import ShownAsTable, Table, number
from .families import checked_mixture, joint_offsets, rows_within
from .lattice import Boundary, Lattice
from .rules import Rule


@dataclass(frozen=True, repr=False, eq=False)
class CoupledRuns(ShownAsTable):
    """Runs that share their picks. On a grid, ``(H, W)`` stands in place of M. See section 9.2.

    Attributes
    ----------
    diagrams : ndarray, shape (starts, steps + 1, M)
        One for each initial configuration.
    picks : ndarray, shape (steps, M)
        ``picks[t, i]`` is the place in ``rules`` of the component that gave cell i its state at
        step t + 1, in every diagram.
    """

    diagrams: Array
    picks: Array

    def _as_table(self) -> Table:
        apart = [(self.diagrams[:, t] != self.diagrams[0, t]).any(axis=0).mean() for t in (0, -1)]
        header = ["runs", "steps", "cells that differ at first", "at the end"]
        return Table(header, [[len(self.diagrams), len(self.picks), *map(number, apart)]])


def sample_coupled(
    rules: Iterable[Rule],
    weights: Any,
    initials: Any,
    steps: int,
    *,
    boundary: Boundary = "periodic",
    rng: Seed = None,
) -> CoupledRuns:
    """Run a mixture from several starts, with one lottery for each cell and step, shared by all.

    Taken alone, each diagram is a run of ``mixture(rules, weights)``. Whether the diagrams come
    to agree can depend on the decomposition. With two states, the ordered one gives each cell the
    least possible chance of differing at the next step. The greedy one, which is the default of
    `decompose`, can keep runs apart that the ordered one soon brings together.

    See section 9.2.

    Parameters
    ----------
    rules, weights
        Deterministic rules and their probabilities, such as ``parts.rules, parts.weights`` for
        ``parts = decompose(rule, method="ordered")``.
    initials : array_like, shape (starts, M) or (starts, H, W)
        The initial configurations, as states.
    steps, boundary, rng
        As in `sample`.

    Examples
    --------
    >>> from scalib import eca, sample_coupled
    >>> runs = sample_coupled([eca(0), eca(255)], [0.5, 0.5], ["000", "111"], 1, rng=1)
    >>> bool((runs.diagrams[0, 1] == runs.diagrams[1, 1]).all())
    True
    """
    rules, weights = checked_mixture(rules, weights)
    for m, rule in enumerate(rules):
        if not rule.is_deterministic:
            raise ValueError(f"rules[{m}] is stochastic; decompose it, and pass its components")
    offsets, n = joint_offsets(rules), rules[0].states
    starts = as_configurations(initials, n, "initials", np.ndim(offsets))
    lattice, steps = Lattice(starts.shape[1:], offsets, n, boundary), whole(steps, "steps")
    pick_type, rng = state_type(len(rules) + 1), generator(rng)
    check_memory(
        (steps + 1) * (starts.nbytes + lattice.cells * pick_type.itemsize)
        + 2 * len(rules) * n ** len(offsets),
        f"{len(starts):,} runs of {steps:,} steps, and their components",
        "Sample in pieces, continuing from diagrams[:, -1].",
    )
    outputs = np.array(
        [x.table.argmax(axis=1).astype(starts.dtype)[rows_within(x, offsets)] for x in rules]
    )
    running = weights.astype(float).cumsum()
    diagrams = np.empty((len(starts), steps + 1, lattice.cells), starts.dtype)
    diagrams[:, 0] = starts.reshape(len(starts), -1)
    picks = np.empty((steps, lattice.cells), pick_type)
    for t in range(steps):
        picks[t] = running.searchsorted(running[-1] * rng.random(lattice.cells), "right")
        diagrams[:, t + 1] = outputs[picks[t], lattice.tiles(diagrams[:, t])]
    shape = lattice.shape
    return CoupledRuns(
        frozen(diagrams.reshape(len(starts), -1, *shape)), frozen(picks.reshape(steps, *shape))
    )
