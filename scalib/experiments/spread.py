"""Section 5.3: how much the runs of an SCA differ from one another."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._speed.packed import pack
from .._support.checks import Array, Seed, check_memory, frozen, whole
from .._support.display import ShownAsTable, Table, number
from ..families import totalistic
from ..lattice import Boundary
from ..rules import Rule
from ..sampler import sample
from ._progress import Progress, reported
from ._sweep import axis, root_seed, run, stream

WORKSPACE = 2**15  # words compared at once


@dataclass(frozen=True, repr=False, eq=False)
class Spread(ShownAsTable):
    """Hamming distances over all pairs of runs, as the share of cells that differ. See section 5.3.

    The last axis of each array holds the minimum, the mean and the maximum.

    Attributes
    ----------
    diagram : ndarray, shape (..., 3)
        Between whole diagrams, leaving out the initial configuration.
    final : ndarray, shape (..., 3)
        Between their last configurations.
    """

    diagram: Array
    final: Array

    def _as_table(self) -> Table:
        rows = [
            [name, *map(number, values.reshape(-1, 3).mean(axis=0))]
            for name, values in (("diagrams", self.diagram), ("last configurations", self.final))
        ]
        caption = f"Averaged over a grid of {self.final.shape[:-1]}" if self.final.ndim > 1 else ""
        return Table(["distance between", "min", "mean", "max"], rows, caption)


def hamming_spread(
    rule: Rule,
    initial: Any,
    steps: int = 49,
    *,
    runs: int = 100,
    boundary: Boundary = "periodic",
    rng: Seed = None,
) -> Spread:
    """Sample ``runs`` diagrams of any rule, and compare every pair of them. See section 5.3."""
    runs, steps = whole(runs, "runs", 2), whole(steps, "steps", 1)
    cells = sample(rule, initial, 0, rng=0).size
    check_memory(
        64 * runs**2 + 12 * runs * steps * cells, f"comparing {runs:,} runs", "Use fewer runs."
    )
    diagrams = sample(rule, initial, steps, runs=runs, boundary=boundary, rng=rng)
    parts = diagrams[:, 1:].reshape(runs, -1), diagrams[:, -1].reshape(runs, -1)
    return Spread(*(frozen(_pair_summary(part, rule.states)) for part in parts))


def _pair_summary(runs: Array, states: int) -> Array:
    """The least, mean and greatest distance between two rows, comparing 64 cells at a time."""
    count, size = runs.shape
    # planes[d, w, i] holds binary digit d of 64 cells of run i.
    planes = np.array([pack(runs.T >> d & 1).T for d in range((states - 1).bit_length())])
    # Seat the runs in a circle: each meets those up to half-way round, so every pair meets.
    circle = np.concatenate([planes, planes], axis=2)
    partners = sliding_window_view(circle, count, axis=2)[:, :, 1 : count // 2 + 1]
    differing = np.zeros(partners.shape[2:], np.uint32)
    chunk = max(1, WORKSPACE // differing.size)
    for first in range(0, planes.shape[1], chunk):
        words = slice(first, first + chunk)
        unequal = reduce(np.bitwise_or, planes[:, words, None] ^ partners[:, words])
        differing += np.bitwise_count(unequal).sum(axis=0, dtype=np.uint32)
    pairs = differing.ravel()[: count * (count - 1) // 2]  # opposite seats would count twice
    return np.array([pairs.min(), pairs.mean(), pairs.max()]) / size


def hamming_plane(
    initial: Any,
    grid: Any,
    steps: int = 49,
    *,
    runs: int = 100,
    family: Callable[[float, float], Rule] = totalistic,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Spread:
    """Compute `hamming_spread` of ``family(p1, p2)`` for every p1 and p2 in ``grid``.

    The arrays have shape ``(len(grid), len(grid), 3)``, with p1 on the first axis. For a process
    pool, ``family`` must be a function that the workers can import.

    See section 5.3.
    """
    grid, root = axis(grid, "grid"), root_seed(rng)
    check_memory(96 * len(grid) ** 2, f"a grid of {len(grid):,} values", "Use a coarser grid.")
    tasks = (partial(_line, family, grid, i, initial, steps, runs, root) for i in range(len(grid)))
    lines = frozen(np.array(list(reported(run(tasks, executor), progress, len(grid)))))
    return Spread(lines[:, :, 0], lines[:, :, 1])


def _line(
    family: Callable[[float, float], Rule],
    grid: Array,
    i: int,
    initial: Any,
    steps: int,
    runs: int,
    root: int,
) -> Array:
    rng = stream(root, i)
    rules = (family(float(grid[i]), float(p2)) for p2 in grid)
    spreads = (hamming_spread(rule, initial, steps, runs=runs, rng=rng) for rule in rules)
    return np.array([(spread.diagram, spread.final) for spread in spreads])
