"""Section 5.2: how long a binary rule takes to classify a ring, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._speed import packed
from .._support.checks import Array, Seed, check_memory, frozen, generator, probability, whole
from .._support.configurations import as_configurations
from .._support.display import ShownAsTable, Table
from .._support.runs import check_line
from ..absorbing import resting_states
from ..ensemble import flatten
from ..lattice import Lattice
from ..rules import Rule
from ..sampler import Stepper


def _ensemble_shape(count: int, cells: int) -> tuple[int, int]:
    count, cells = whole(count, "count", 1), whole(cells, "cells", 1)
    check_memory(10 * count * cells, f"{count:,} rings of {cells:,} cells", "Draw them in groups.")
    return count, cells


def random_rings(
    count: int, cells: int, *, density: float | None = None, rng: Seed = None
) -> Array:
    """Draw ``(count, cells)`` binary rings whose cells are 1 with probability ``density``.

    By default each ring first draws its own density uniformly from [0, 1], as in the paper's
    section 5.2. Every number of ones is then equally likely.

    See section 5.2.
    """
    shape, rng = _ensemble_shape(count, cells), generator(rng)
    chance = rng.random((count, 1)) if density is None else float(probability(density, "density"))
    return (rng.random(shape) < chance).astype(np.int8)


def rings_with_ones(count: int, cells: int, ones: int, *, rng: Seed = None) -> Array:
    """Draw ``(count, cells)`` binary rings with exactly ``ones`` ones, placed at random.

    See section 5.2.
    """
    rings = np.zeros(_ensemble_shape(count, cells), np.int8)
    if whole(ones, "ones") > cells:
        raise ValueError(f"ones must be at most the {cells} cells, not {ones}")
    rings[:, :ones] = 1
    return generator(rng).permuted(rings, axis=1)


@dataclass(frozen=True, repr=False, eq=False)
class Convergence(ShownAsTable):
    """How each attempt to classify a ring ended. The arrays have shape ``(rings, runs)``.

    The CCA makes one attempt for each ring, so its arrays have shape ``(rings,)``.

    See section 5.2.

    Attributes
    ----------
    steps : ndarray
        The steps taken; ``max_steps`` for an attempt that was cut off.
    capped : ndarray
        Whether it was cut off.
    density : ndarray
        The density of ones at the end.
    correct : ndarray
        Whether it finished on the side of 1/2 where it began. An exact tie is never correct.
    """

    steps: Array
    capped: Array
    density: Array
    correct: Array

    def _as_table(self) -> Table:
        finished = self.steps[~self.capped]
        mean = f"{finished.mean():.1f}" if finished.size else "none finished"
        row = [self.steps.size, self.capped.sum(), f"{self.correct.mean():.1%}", mean]
        return Table(["attempts", "cut off", "correct", "mean steps, if finished"], [row])


def _binary_rings(rule: Rule, initials: Any) -> tuple[Lattice, Array]:
    check_line(rule, "density classification")
    if rule.states != 2:
        raise ValueError(f"density classification needs a binary rule, not {rule.states} states")
    rings = as_configurations(initials, 2, "initials")
    return Lattice(rings.shape[1:], rule.offsets, 2), rings


def _outcome(rings: Array, steps: Array, density: Array, max_steps: int) -> Convergence:
    capped = steps < 0
    side = np.sign(rings.mean(axis=1) - 0.5)
    correct = ((density.T - 0.5) * side > 0).T & ~capped
    return Convergence(*map(frozen, (np.where(capped, max_steps, steps), capped, density, correct)))


def cca_convergence(
    rule: Rule, initials: Any, *, tolerance: float = 0.001, max_steps: int = 100_000
) -> Convergence:
    """Run the CCA from each of ``(rings, M)`` rings until no two cells differ by ``tolerance``.

    This is the paper's stopping rule. A ring may flatten to a grey, so look at ``.density``.

    See section 5.2.
    """
    (ring, rings), max_steps = _binary_rings(rule, initials), whole(max_steps, "max_steps")
    if not probability(tolerance, "tolerance"):
        raise ValueError("tolerance must be above 0; the paper uses 0.001")
    return _outcome(rings, *flatten(rule, ring, rings, float(tolerance), max_steps), max_steps)


def sca_convergence(
    rule: Rule, initials: Any, *, runs: int = 100, max_steps: int = 100_000, rng: Seed = None
) -> Convergence:
    """Run the SCA ``runs`` times from each of ``(rings, M)`` rings, until it is uniform for good.

    Runs are cut off at ``max_steps``, since some never settle: C3 on ``0101``, for one.

    See section 5.2.
    """
    (ring, rings), max_steps = _binary_rings(rule, initials), whole(max_steps, "max_steps")
    runs, rng = whole(runs, "runs", 1), generator(rng)
    total = len(rings) * runs
    check_memory(40 * total, f"the results of {total:,} runs", "Pass the rings in groups.")
    steps, density = np.full(total, -1), np.empty(total)
    size = packed.batch_size(ring)
    for first in range(0, total, size):
        part = slice(first, min(total, first + size))
        batch = rings[np.arange(part.start, part.stop) // runs]
        _settle(rule, ring, batch, max_steps, rng, steps[part], density[part])
    return _outcome(rings, steps.reshape(-1, runs), density.reshape(-1, runs), max_steps)


def _packed_step(
    rule: Rule, ring: Lattice, steps: int, runs: int, rng: np.random.Generator
) -> Callable[[Array], Array]:
    """One step of packed runs. A rule with a large table is run unpacked."""
    if packed.suits(rule):
        return packed.Stepper(rule, ring, steps, runs, rng).step
    stepper = Stepper(rule, ring, steps, runs, rng)

    def step(words: Array) -> Array:
        pair = np.ascontiguousarray(packed.unpack(words).T[:, None].repeat(2, axis=1), np.int8)
        stepper.fill(pair)
        return packed.pack(pair[:, 1])

    return step


def _settle(
    rule: Rule,
    ring: Lattice,
    rings: Array,
    max_steps: int,
    rng: np.random.Generator,
    steps: Array,
    density: Array,
) -> None:
    """Fill ``steps`` and ``density``, repacking whenever many of the runs have finished."""
    resting, likely = resting_states(rule, ring), min(max_steps, 2 * ring.cells)
    step = _packed_step(rule, ring, likely, len(rings), rng)
    words, ids = packed.pack(rings), np.arange(len(rings))
    running = packed.pack(np.ones((len(ids), 1)))[0]
    left = len(ids)
    for t in range(max_steps + 1):
        words = step(words) if t else words
        for state in resting:
            uniform = np.bitwise_and.reduce(words) if state else ~np.bitwise_or.reduce(words)
            if (uniform := uniform & running).any():
                finished = ids[packed.unpack(uniform).nonzero()[0]]
                steps[finished], density[finished] = t, state
                running ^= uniform
                left -= len(finished)
        if not left:
            return
        if len(ids) > 64 and left < 0.7 * len(ids):
            keep = packed.unpack(running).nonzero()[0]
            words, ids = packed.pack(packed.unpack(words)[:, keep].T), ids[keep]
            running = packed.pack(np.ones((left, 1)))[0]
    keep = packed.unpack(running).nonzero()[0]
    density[ids[keep]] = packed.unpack(words)[:, keep].mean(axis=0)
