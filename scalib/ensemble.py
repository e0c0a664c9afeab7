"""The CCA from many starts at once, keeping summaries instead of whole histories."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._speed import summaries, triples, twin
from ._support.checks import Array, check_memory, frozen, whole
from ._support.configurations import as_configurations, one_hot
from ._support.display import ShownAsTable, Table, number
from .continuous import cca_step
from .lattice import Boundary, Lattice
from .rules import Rule, check_rule

BATCH_CELLS = 2**13  # cells updated together
PIECE_CELLS = 2**17  # cells in the piece of their history that is held at once


class Runner:
    """Runs CCAs side by side, a few steps at a time.

    Probabilities have shape ``(cells, runs, K)``. K is N, or 1 where only state 1's is held.
    """

    def __init__(self, rule: Rule, lattice: Lattice, steps: int, runs: int) -> None:
        self.rule, self.lattice, self.room = rule, lattice, np.empty(0)
        self.quick = triples.Stepper(rule, lattice, steps, runs) if triples.suits(rule) else None

    def fastest(self, summary: Callable[..., Array]) -> Callable[..., Array]:
        """A function in `summaries`, compiled if the steps are."""
        return twin(summary) if self.quick and self.quick.loop else summary

    def certain(self, states: Array) -> Array:
        """The probabilities that are certain of ``(..., cells, runs)`` states."""
        return states[..., None] if self.quick else one_hot(states, self.rule.states)

    def complete(self, held: Array, out: Array) -> None:
        """Write out the probabilities of all N states."""
        out[..., -held.shape[-1] :] = held
        if self.quick:
            np.subtract(1, held[..., 0], out=out[..., 0])

    def batches(self, starts: Array) -> Iterator[tuple[slice, Array]]:
        """Share ``(runs, cells)`` states into groups, and give each group's first probabilities."""
        size = max(1, BATCH_CELLS // self.lattice.cells)
        for first in range(0, len(starts), size):
            yield slice(first, first + size), self.certain(starts[first : first + size].T)

    def piece(self, now: Array, steps: int) -> Array:
        """The history from ``now`` on, for as many of ``steps`` as fit, until the next piece."""
        rows = 1 + min(steps, max(1, PIECE_CELLS // now.size))
        shape = rows, len(now) + 1, *now.shape[1:]
        if len(self.room) < math.prod(shape):
            self.room = np.empty(math.prod(shape))
        history = self.room[: math.prod(shape)].reshape(shape)
        history[0, :-1] = now
        if self.quick:
            self.quick.fill(history[..., 0])
        else:
            for t in range(1, rows):
                history[t, :-1] = cca_step(self.rule, self.lattice, history[t - 1, :-1])
        return history[:, :-1]

    def pieces(self, now: Array, steps: int) -> Iterator[tuple[slice, Array]]:
        """Yield steps 1 to ``steps`` of the history, in pieces, each after its steps."""
        done = 0
        while done < steps:
            history = self.piece(now, steps - done)[1:]
            now, done = history[-1].copy(), done + len(history)  # the caller may overwrite it
            yield slice(done + 1 - len(history), done + 1), history


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(ShownAsTable):
    """What `cca_ensemble` keeps of each history.

    Attributes
    ----------
    density : ndarray, shape (rings, steps + 1, N)
        The probability of each state, averaged over the cells.
    final : ndarray, shape (rings, M, N) or (grids, H, W, N)
        The last step.
    """

    density: Array
    final: Array

    def _as_table(self) -> Table:
        header = ["ring", *(f"state {state}" for state in range(self.final.shape[-1]))]
        rows = ([ring, *map(number, last)] for ring, last in enumerate(self.density[:, -1]))
        return Table(header, rows, f"Density after {self.density.shape[1] - 1} steps")


def cca_ensemble(
    rule: Rule, initials: Any, steps: int, *, boundary: Boundary = "periodic"
) -> Ensemble:
    """Run the CCA from each of ``initials``: states of shape ``(rings, M)`` or ``(grids, H, W)``.

    Beyond the result, memory does not grow with the number of starts or steps.
    """
    check_rule(rule)
    starts, n = as_configurations(initials, rule.states, "initials", rule.dimension), rule.states
    lattice = Lattice(starts.shape[1:], rule.offsets, n, boundary)
    count, steps, cells = len(starts), whole(steps, "steps"), lattice.cells
    check_memory(
        8 * count * (steps + 1 + cells) * n,
        f"{count:,} rings of {cells:,} cells over {steps:,} steps",
        "Pass the rings in several smaller groups.",
    )
    density, final = np.empty((count, steps + 1, n)), np.empty((count, cells, n))
    runner = Runner(rule, lattice, steps, count)
    for part, now in runner.batches(starts.reshape(count, cells)):
        totals = np.empty((steps + 1, *now.shape[1:]))
        totals[0] = now.sum(axis=0)
        add_cells = summaries.cell_totals
        if now.shape[1] > 1:  # a single run is contiguous, and NumPy has a quicker way to add it
            add_cells = runner.fastest(add_cells)
        for times, history in runner.pieces(now, steps):
            totals[times], now = add_cells(history), history[-1]
        runner.complete(totals.swapaxes(0, 1) / cells, density[part])
        runner.complete(now.swapaxes(0, 1), final[part])
    return Ensemble(frozen(density), frozen(final.reshape(*starts.shape, n)))


def distances(rule: Rule, lattice: Lattice, diagrams: Array) -> Array:
    """How far the CCA strays from each of ``(rings, steps + 1, M)`` diagrams of states.

    Returns the mean, over cells and steps after the first row, of the probability that the CCA
    gives to states other than the diagram's.
    """
    count, rows, cells = diagrams.shape
    totals, runner = np.zeros(count), Runner(rule, lattice, rows, count)
    add_gaps = runner.fastest(summaries.gap_totals)
    for part, now in runner.batches(diagrams[:, 0]):
        truth = diagrams[part].transpose(1, 2, 0)
        for times, history in runner.pieces(now, rows - 1):
            totals[part] += add_gaps(history, runner.certain(truth[times])).sum(axis=(0, 2))
    # With all N probabilities held, what one state gains is also counted where it is lost.
    return totals / (cells * (rows - 1) * (1 if runner.quick else 2))


def flatten(
    rule: Rule, lattice: Lattice, rings: Array, tolerance: float, max_steps: int
) -> tuple[Array, Array]:
    """Run a binary CCA until no two cells differ by ``tolerance``, or for ``max_steps``.

    Returns each ring's number of steps (-1 if it was cut off) and its last density of ones.
    """
    steps, density = np.full(len(rings), -1), np.empty(len(rings))
    runner = Runner(rule, lattice, min(max_steps, lattice.cells), len(rings))
    first_flat = runner.fastest(summaries.first_flat)
    size, taken = max(1, BATCH_CELLS // lattice.cells), 0
    live, done, now = np.arange(0), np.arange(0), runner.certain(rings[:0].T)
    while len(live) or taken < len(rings):
        if len(fresh := np.arange(taken, min(len(rings), taken + size - len(live)))):
            now = np.concatenate([now, runner.certain(rings[fresh].T)], axis=1)
            live, done, taken = np.append(live, fresh), np.append(done, 0 * fresh), fresh[-1] + 1
        history = runner.piece(now, max_steps - done.max())
        ones, now = history[..., -1], history[-1].copy()
        flat_at = first_flat(history, tolerance)
        finished = flat_at >= 0
        last = np.where(finished, flat_at, len(ones) - 1)
        done += last
        if (over := finished | (done == max_steps)).any():
            steps[live[finished]] = done[finished]
            density[live[over]] = ones[last[over], :, over].mean(axis=1)
            live, done, now = live[~over], done[~over], now.compress(~over, axis=1)
    return steps, density
