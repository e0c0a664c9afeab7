"""The CCA or the SCA from many starts at once, keeping summaries instead of whole histories."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from . import continuous, sampler
from ._speed import quick_source, summaries, triples, twin
from ._support.checks import Array, Seed, check_memory, frozen, generator, whole
from ._support.configurations import as_configurations, one_hot
from ._support.display import ShownAsTable, Table, number
from .lattice import Boundary, Lattice
from .rules import Rule, certain_outputs, check_rule

BATCH_CELLS = 2**13  # cells updated together
PIECE_CELLS = 2**17  # cells in the piece of their history that is held at once
FIRST_LOOK = 8  # steps before sampled runs are first checked for having stopped


class Runner:
    """Runs CCAs side by side, a few steps at a time.

    Probabilities have shape ``(cells, runs, K)``. K is N, or 1 where only state 1's is held.
    """

    def __init__(self, rule: Rule, lattice: Lattice, steps: int, runs: int) -> None:
        self.rule, self.lattice, self.room = rule, lattice, np.empty(0)
        self.quick = triples.Stepper(rule, lattice, steps, runs) if triples.suits(rule) else None
        self.stepper_for = lru_cache(1)(partial(continuous.Stepper, rule, lattice))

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
            stepper = self.stepper_for(now.shape[1])
            for t in range(1, rows):
                history[t, :-1] = stepper.step(history[t - 1, :-1]).reshape(now.shape)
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
    """What `cca_ensemble` or `sample_ensemble` keeps of each history. See section 7.2.

    Attributes
    ----------
    density : ndarray, shape (rings, steps + 1, N)
        The share of the cells in each state. For the CCA, their mean probability of it.
    final : ndarray, shape (rings, M) or (grids, H, W)
        The states at the last step. For the CCA, a further axis holds the N probabilities.
    """

    density: Array
    final: Array

    def _as_table(self) -> Table:
        header = ["ring", *(f"state {state}" for state in range(self.density.shape[-1]))]
        rows = ([ring, *map(number, last)] for ring, last in enumerate(self.density[:, -1]))
        return Table(header, rows, f"Density after {self.density.shape[1] - 1} steps")


def _set_up(rule: Rule, initials: Any, boundary: Boundary) -> tuple[Lattice, Array]:
    """Check an ensemble's arguments. Return its lattice, and ``(runs, cells)`` states."""
    check_rule(rule)
    starts = as_configurations(initials, rule.states, "initials", rule.dimension)
    lattice = Lattice(starts.shape[1:], rule.offsets, rule.states, boundary)
    return lattice, starts.reshape(len(starts), lattice.cells)


def _check_size(size: int, starts: Array, steps: int) -> None:
    what = f"{len(starts):,} rings of {starts.shape[1]:,} cells over {steps:,} steps"
    check_memory(size, what, "Pass the rings in several smaller groups.")


def sample_ensemble(
    rule: Rule, initials: Any, steps: int, *, boundary: Boundary = "periodic", rng: Seed = None
) -> Ensemble:
    """Sample one run from each of ``initials``, and keep only its densities and its last step.

    Beyond the result, memory does not grow with the steps. A run that can no longer change, such
    as one that has died out, is not stepped again. A seed does not give the runs of `sample`.

    See section 7.2.

    Parameters
    ----------
    initials : array_like, shape (rings, M) or (grids, H, W)
        States. To go on from an earlier call, pass its ``final``, and a generator or a new seed.
    rule, steps, boundary, rng
        As in `sample`.

    Examples
    --------
    >>> from scalib import eca, sample_ensemble
    >>> sample_ensemble(eca(128), ["0111", "1111"], 2).density[..., 1].tolist()
    [[0.75, 0.25, 0.0], [1.0, 1.0, 1.0]]
    """
    lattice, starts = _set_up(rule, initials, boundary)
    count, steps = len(starts), whole(steps, "steps")
    _check_size(8 * count * (steps + 1) * rule.states + starts.nbytes, starts, steps)
    density, final = np.empty((count, steps + 1, rule.states)), starts.copy()
    source = quick_source(generator(rng), lattice, steps, count)
    stepper = sampler.Stepper(rule, lattice, steps, count, source)
    certain, size = certain_outputs(rule), max(1, sampler.BATCH_CELLS // lattice.cells)
    for first in range(0, count, size):
        live, done = np.arange(first, min(count, first + size)), 0
        density[live, 0] = _shares(starts[live], rule.states)
        while len(live) and done < steps:
            # The pieces double in length, so a run is stepped for at most about twice its life.
            before = final[live]
            piece = stepper.piece(before, min(steps - done, max(FIRST_LOOK, done)))
            times = slice(done + 1, done + 1 + piece.shape[1])
            density[live, times], done = _shares(piece, rule.states), times.stop - 1
            if piece.shape[1] > 1:
                before = piece[:, -2]
            now = final[live] = piece[:, -1]
            stopped = (now == before).all(axis=1)  # a quick test, which most live runs fail
            if stopped.any():
                still = now[stopped]
                stopped[stopped] = (certain[lattice.tiles(still)] == still).all(axis=1)
                density[live[stopped], done + 1 :] = density[live[stopped], done, None]
                live = live[~stopped]
    return Ensemble(frozen(density), frozen(final.reshape(count, *lattice.shape)))


def _shares(configurations: Array, states: int) -> Array:
    """The share of the cells, which lie along the last axis, that is in each state."""
    cells = configurations.shape[-1]
    shares = np.empty((*configurations.shape[:-1], states))
    left = np.full(configurations.shape[:-1], cells)
    for state in range(1, states):
        found = summaries.count_true(configurations == state)
        shares[..., state] = found / cells
        left -= found
    shares[..., 0] = left / cells
    return shares


def cca_ensemble(
    rule: Rule, initials: Any, steps: int, *, boundary: Boundary = "periodic"
) -> Ensemble:
    """Run the CCA from each of ``initials``: states of shape ``(rings, M)`` or ``(grids, H, W)``.

    Beyond the result, memory does not grow with the number of starts or steps.

    See section 5.2.
    """
    lattice, starts = _set_up(rule, initials, boundary)
    count, steps, cells, n = len(starts), whole(steps, "steps"), lattice.cells, rule.states
    _check_size(8 * count * (steps + 1 + cells) * n, starts, steps)
    density, final = np.empty((count, steps + 1, n)), np.empty((count, cells, n))
    runner = Runner(rule, lattice, steps, count)
    for part, now in runner.batches(starts):
        totals = np.empty((steps + 1, *now.shape[1:]))
        totals[0] = now.sum(axis=0)
        add_cells = summaries.cell_totals
        if now.shape[1] > 1:  # a single run is contiguous, and NumPy has a quicker way to add it
            add_cells = runner.fastest(add_cells)
        for times, history in runner.pieces(now, steps):
            totals[times], now = add_cells(history), history[-1]
        runner.complete(totals.swapaxes(0, 1) / cells, density[part])
        runner.complete(now.swapaxes(0, 1), final[part])
    return Ensemble(frozen(density), frozen(final.reshape(count, *lattice.shape, n)))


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
