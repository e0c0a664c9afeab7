"""Monte Carlo: run the stochastic automaton itself."""

from functools import partial
from typing import Any

import numpy as np

from . import _speed
from ._speed import packed
from ._support.checks import Array, Seed, check_memory, generator, whole
from ._support.configurations import new_marginals, state_type
from ._support.runs import set_up
from .lattice import Boundary, Lattice
from .rules import Rule

BATCH_CELLS = 2**16  # cells updated together: enough to amortise NumPy's calls, and stay in cache
PIECE_CELLS = 2**20  # cells in the piece of a history that is held at once


def borders_of(distributions: Array) -> Array:
    """The N-1 points at which a uniform number passes from one state to the next."""
    running = distributions.cumsum(axis=1)
    return np.ascontiguousarray((running / running[:, -1:]).T[:-1])


def draw(borders: Array, rows: Array, rng: np.random.Generator) -> Array:
    """Draw a state from each of ``rows``: count the borders that a uniform number has passed."""
    chance = rng.random(rows.shape)
    drawn = (chance >= borders[0].take(rows)).astype(state_type(len(borders) + 1))
    for border in borders[1:]:
        drawn += chance >= border.take(rows)
    return drawn


def first_states(start: Array, runs: int, rng: np.random.Generator) -> Array:
    """Repeat the states of ``start`` for each run, or let each draw from its probabilities."""
    shape = (runs, len(start))
    if start.ndim == 1:
        return np.broadcast_to(start, shape)
    return draw(borders_of(start), np.broadcast_to(np.arange(len(start)), shape), rng)


class Stepper:
    """Advances runs of any rule, for about ``steps`` steps of ``runs`` in all."""

    def __init__(
        self, rule: Rule, lattice: Lattice, steps: int, runs: int, rng: np.random.Generator
    ) -> None:
        self.lattice, self.rng, self.borders = lattice, rng, borders_of(rule.table)
        self.compiled = _speed.sampler(self.borders, lattice, steps, runs, rng)

    def fill(self, diagrams: Array) -> None:
        """Fill ``(runs, T, cells)`` diagrams from their first configurations."""
        if self.compiled:
            return self.compiled(diagrams)
        now = diagrams[:, 0]
        for t in range(1, diagrams.shape[1]):
            diagrams[:, t] = now = draw(self.borders, self.lattice.tiles(now), self.rng)

    def piece(self, now: Array, steps: int) -> Array:
        """The ``(runs, T, cells)`` states that follow ``now``, for as many of ``steps`` as fit."""
        rows = 1 + min(steps, max(1, PIECE_CELLS // now.size))
        diagrams = np.empty((len(now), rows, now.shape[1]), now.dtype)
        diagrams[:, 0] = now
        self.fill(diagrams)
        return diagrams[:, 1:]


def sample(
    rule: Rule,
    initial: Any,
    steps: int,
    *,
    runs: int | None = None,
    boundary: Boundary = "periodic",
    rng: Seed = None,
) -> Array:
    """Draw space-time diagrams. See section 4.1.

    Parameters
    ----------
    rule
        The local rule.
    initial : str or array_like, shape (M,) or (M, N)
        M states, or each cell's probabilities, from which every run draws its own start.
        For a rule on a grid, ``(H, W)`` stands in place of M, here and in the result.
    steps
        The number of updates.
    runs
        How many independent diagrams to draw. By default one, without a leading axis.
    boundary
        What lies beyond the edges. ``"periodic"`` joins each edge to the opposite one.
        ``"reflect"`` is a mirror, in which cell -1 is cell 0. A state is held by all cells outside.
    rng
        A seed or a ``numpy.random.Generator``.

    Returns
    -------
    ndarray, shape (steps + 1, M) or (runs, steps + 1, M)
        States, as ``int8`` for up to 128 states. Average runs with ``runs.mean(axis=0)``.
        Python's own ``sum(runs)`` adds in ``int8``, which silently wraps round after 127.

    Examples
    --------
    >>> from scalib import eca, sample
    >>> sample(eca(90), "00100", 1).tolist()
    [[0, 0, 1, 0, 0], [0, 1, 0, 1, 0]]
    """
    lattice, start = set_up(rule, initial, boundary)
    steps, rng = whole(steps, "steps"), generator(rng)
    count, dtype = 1 if runs is None else whole(runs, "runs", 1), state_type(rule.states)
    check_memory(
        count * (steps + 1) * lattice.cells * dtype.itemsize,
        f"{count:,} x {steps + 1:,} rows of {lattice.cells:,} cells",
        "Sample in pieces, or use estimate_marginals, which keeps only the average of the runs.",
    )
    diagrams = np.empty((count, steps + 1, lattice.cells), dtype)
    stepper, size = Stepper(rule, lattice, steps, count, rng), max(1, BATCH_CELLS // lattice.cells)
    for first in range(0, count, size):
        batch = diagrams[first : first + size]
        batch[:, 0] = first_states(start, len(batch), rng)
        stepper.fill(batch)
    diagrams = diagrams.reshape(count, steps + 1, *lattice.shape)
    return diagrams[0] if runs is None else diagrams


def estimate_marginals(
    rule: Rule,
    initial: Any,
    steps: int,
    *,
    runs: int,
    boundary: Boundary = "periodic",
    rng: Seed = None,
) -> Array:
    """Estimate each cell's distribution at each step, as its frequency in ``runs`` samples.

    The arguments are those of `sample`. Memory does not grow with ``runs``, and an entry p has
    standard error ``sqrt(p * (1 - p) / runs)``. Binary rules that see up to five cells use a
    faster sampler, so a seed does not give the same runs here as in `sample`.

    See section 4.2.

    Returns
    -------
    ndarray, shape (steps + 1, M, N) or (steps + 1, H, W, N)
    """
    lattice, start = set_up(rule, initial, boundary)
    steps, runs, rng = whole(steps, "steps"), whole(runs, "runs", 1), generator(rng)
    shares = new_marginals(start, steps, rule.states)
    if packed.suits(rule) and lattice.cells <= packed.MAX_CELLS:
        shares[0] = 0
        packed.count_ones(rule, lattice, partial(first_states, start), runs, rng, shares[..., 1])
        counts = shares[None, ..., 1]
    else:
        counts = _count(rule, lattice, start, steps, runs, rng)
    counts, flat = counts.reshape(len(counts), -1), shares.reshape(-1, rule.states)
    for first in range(0, len(flat), BATCH_CELLS):
        part = slice(first, first + BATCH_CELLS)
        flat[part, 0] = (runs - counts[:, part].sum(axis=0, dtype=counts.dtype)) / runs
        flat[part, 1:].T[:] = counts[:, part] / runs
    return shares.reshape(steps + 1, *lattice.shape, rule.states)


def _count(
    rule: Rule, lattice: Lattice, start: Array, steps: int, runs: int, rng: np.random.Generator
) -> Array:
    """Count how often each cell is in each state but 0, shape ``(N - 1, steps + 1, cells)``."""
    stepper = Stepper(rule, lattice, steps + 1, runs, rng)
    # Small integers, side by side, are much quicker to add to than the result's floats.
    counts = np.zeros((rule.states - 1, steps + 1, lattice.cells), np.min_scalar_type(runs))
    size = max(1, BATCH_CELLS // lattice.cells)
    for first in range(0, runs, size):
        piece, done = first_states(start, min(size, runs - first), rng)[:, None], 0
        while done <= steps:
            if done:
                piece = stepper.piece(piece[:, -1], steps + 1 - done)
            for state, count in enumerate(counts, 1):
                found = (piece == state).view(np.uint8).sum(0, np.min_scalar_type(len(piece)))
                count[done : done + len(found)] += found
            done += piece.shape[1]
    return counts
