"""A sampler for binary rules that keeps 64 runs in the bits of each machine word.

To draw a 1 with probability p, toss a fair coin until it shows heads; if that took d tosses,
answer with the d-th binary digit of p. The chance of a 1 is the sum of digit_d / 2**d, which
is p exactly, however small p is. One random word tosses the coin for 64 runs at once.
"""

import math
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from .._support.checks import Array
from ..lattice import Lattice
from ..rules import Rule
from . import compiled

BATCH_WORDS = 2**15
MAX_CELLS = 2**18  # packing unfolds 64 runs at once, too many for a larger lattice
TURN_WORDS = 2**18  # words updated before Python gets a turn
BLOCK = 512  # words that the compiled loop handles together, so that they stay in cache
ALL = np.uint64(2**64 - 1)


def suits(rule: Rule) -> bool:
    """Whether packing pays: its work grows with the number of neighbourhoods."""
    return rule.states == 2 and len(rule.offsets) <= 5


def batch_size(lattice: Lattice) -> int:
    """How many runs to advance together."""
    return 64 * max(1, BATCH_WORDS // lattice.cells)


def pack(rings: Array) -> Array:
    """Turn ``(runs, M)`` states into ``(M, words)``; spare bits are zero."""
    runs, cells = rings.shape
    if runs > 64 and not rings.strides[0]:  # all the runs are one array, so pack only one
        return rings[0, :, None].astype(np.uint64) * pack(np.ones((runs, 1), np.uint8))
    bits = np.zeros((cells, -(-runs // 64) * 64), np.uint8)
    bits[:, :runs] = rings.T
    return np.packbits(bits, axis=1, bitorder="little").view("<u8")


def unpack(words: Array) -> Array:
    """Turn words into bits along the last axis."""
    return np.unpackbits(np.ascontiguousarray(words, "<u8").view(np.uint8), -1, bitorder="little")


class Stepper:
    """Advances packed runs, shape ``(cells, words)``, for about ``steps`` steps of ``runs``."""

    def __init__(
        self, rule: Rule, lattice: Lattice, steps: int, runs: int, rng: np.random.Generator
    ) -> None:
        self.lattice, self.outside = lattice, ALL * np.uint64(lattice.outside or 0)
        # Random words are the main cost, and SFC64 is NumPy's fastest source of them.
        source = np.random.SFC64(rng.integers(2**63, size=4))
        self.toss = source.random_raw
        # Each row has a usual output, which it flips with a probability of at most one half.
        self.usual, flip = rule.table.argmax(axis=1) == 1, rule.table.min(axis=1)
        chances = np.unique(flip[flip > 0])
        self.groups = [flip == chance for chance in chances]
        self.ratios = [float(chance).as_integer_ratio() for chance in chances]
        self.loop = compiled("advance", lattice, steps, runs / 8)
        spare = max(1, 8 // len(flip))  # the loop reads three cells, even if it needs fewer
        self.table = (ALL * self.usual).repeat(spare), flip.repeat(spare)
        self.state, self.width = source.state["state"]["state"].copy(), 0

    def advance(self, words: Array, counts: Array, in_use: np.uint64 = ALL) -> Array:
        """Take a step for each row of ``counts``, and add to it each cell's number of ones.

        ``in_use`` marks the bits of each cell's last word that hold a run.
        """
        if self.loop:
            return self._compiled(self.loop, words, counts, in_use)
        for ones in counts:
            words = self.step(words)
            words[:, -1] &= in_use
            ones += np.bitwise_count(words).sum(axis=1, dtype=np.uint32)
        return words

    def step(self, words: Array) -> Array:
        """Take one step."""
        if self.loop:
            return self.advance(words, np.zeros((1, len(words))))
        cells = [view.reshape(-1) for view in self.lattice.neighbours(words, 0, self.outside)]
        known: dict[bytes, Array] = {}
        result = _select(self.usual, cells, known)
        if self.groups:
            result = result ^ self._flips([_select(rows, cells, known) for rows in self.groups])
        return result.reshape(words.shape)

    def _compiled(
        self, loop: Callable[..., None], words: Array, counts: Array, in_use: Any
    ) -> Array:
        if self.width != words.shape[1]:
            self.width = words.shape[1]
            self.stretches = _in_blocks(self.lattice.stretches * np.uint64(self.width))
        pair = _aligned(2, len(words) + 1, self.width)
        pair[0, :-1], pair[:, -1] = words, self.outside
        work = _aligned(self.stretches.shape[1] + 1, words.size)
        fixed = *self.table, self.stretches, self.state, in_use, work, pair.reshape(2, -1)
        turn = 2 * max(1, TURN_WORDS // words.size)
        for t in range(0, len(counts), turn):
            loop(*fixed, ones := np.zeros(counts[t : t + turn].shape))
            counts[t : t + turn] += ones
        return pair[len(counts) % 2, :-1]

    def _flips(self, masks: list[Array]) -> Array:
        """Set each bit of ``masks[g]`` with the probability of group g."""
        tossing = _union(masks).copy()
        flips = found = np.zeros_like(tossing)
        place = None  # once few words are still tossing, where those words belong
        for digit in count(1):
            if digit % 4 == 1 and np.count_nonzero(tossing != 0) <= len(tossing) // 3:
                if place is not None:
                    flips[place] |= found
                keep = (tossing != 0).nonzero()[0]
                if not len(keep):
                    break
                place = keep if place is None else place[keep]
                tossing, masks = tossing[keep], [mask[keep] for mask in masks]
                found = np.zeros_like(tossing)
            heads = self.toss(len(tossing))
            heads &= tossing
            tossing ^= heads
            ones = [m for m, (a, b) in zip(masks, self.ratios) if (a << digit) // b & 1]
            if ones:
                if len(ones) < len(masks):
                    heads &= _union(ones)
                found |= heads
        return flips


def _aligned(*shape: int) -> Array:
    """Empty words that begin at a line of the processor's cache, where they are read fastest."""
    words = np.empty(math.prod(shape) + 7, np.uint64)
    return words[-words.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)


def _in_blocks(stretches: Array) -> Array:
    """Cut stretches of words into blocks, and give them at least three neighbours."""
    columns = np.minimum(np.arange(max(5, stretches.shape[1])), stretches.shape[1] - 1)
    pieces = -(-stretches[:, 1].astype(int) // BLOCK)
    blocks = stretches[:, columns].astype(int).repeat(pieces, axis=0)
    done = BLOCK * (np.arange(len(blocks)) - (pieces.cumsum() - pieces).repeat(pieces))
    lengths = np.minimum(BLOCK, blocks[:, 1] - done)
    blocks += done[:, None]
    blocks[:, 1] = lengths
    return np.ascontiguousarray(blocks, np.uint64)


def count_ones(
    rule: Rule,
    lattice: Lattice,
    first_states: Callable[[int, np.random.Generator], Array],
    runs: int,
    rng: np.random.Generator,
    counts: Array,
) -> None:
    """Add to ``(steps + 1, cells)`` counts the number of runs in which each cell is 1."""
    stepper, size = Stepper(rule, lattice, len(counts), runs, rng), batch_size(lattice)
    for first in range(0, runs, size):
        batch = min(size, runs - first)
        words = pack(first_states(batch, rng))
        counts[0] += np.bitwise_count(words).sum(axis=1)
        stepper.advance(words, counts[1:], ALL >> np.uint64(-batch % 64))


def _union(masks: list[Array]) -> Array:
    if len(masks) == 1:
        return masks[0]
    union = masks[0] | masks[1]
    for mask in masks[2:]:
        union |= mask
    return union


def _select(rows: Array, cells: list[Array], known: dict[bytes, Array]) -> Array:
    """The bits whose neighbourhood is one of ``rows``, by splitting on the first cell."""
    key = rows.tobytes()
    if key not in known:
        half = len(key) // 2
        low, high, first = key[:half], key[half:], cells[0]
        if not any(key) or all(key):
            known[key] = np.full_like(first, 2**64 - 1 if key[0] else 0)
        elif low == high:
            known[key] = _select(rows[:half], cells[1:], known)
        elif not any(low):
            known[key] = first if all(high) else first & _select(rows[half:], cells[1:], known)
        elif not any(high):
            known[key] = ~first if all(low) else ~first & _select(rows[:half], cells[1:], known)
        else:
            a, b = _select(rows[:half], cells[1:], known), _select(rows[half:], cells[1:], known)
            known[key] = a ^ (first & (a ^ b))
    return known[key]
