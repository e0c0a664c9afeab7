"""Compiled twins of the hottest NumPy loops, with the same results bit for bit.

Only this module needs numba. ``stretches`` comes from the `Lattice`. Indices are unsigned, since
numba checks signed ones for counting from the end, and that keeps a loop from being vectorised.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from .._support.checks import Array
from .packed import ALL, BLOCK

uint64: Any = np.uint64


def _compile(function: Callable[..., Any]) -> Any:
    try:
        return njit(cache=True, nogil=True)(function)
    except RuntimeError:  # numba found no folder in which it may write its cache
        return njit(nogil=True)(function)


@_compile
def interpolate(p: Array, stretches: Array, history: Array, runs: int) -> None:
    """The twin of `triples.Stepper.fill`."""
    p0, p2, p4, p6 = p[0], p[2], p[4], p[6]
    d0, d2, d4, d6 = p[1] - p0, p[3] - p2, p[5] - p4, p[7] - p6
    width = uint64(runs)
    for t in range(1, len(history)):
        old, new = history[t - 1], history[t]
        for s in range(len(stretches)):
            cell, length = stretches[s, 0] * width, stretches[s, 1] * width
            x, y, z = stretches[s, 2] * width, stretches[s, 3] * width, stretches[s, 4] * width
            for i in range(length):
                first, second, third = old[x + i], old[y + i], old[z + i]
                a, b, c, d = p0 + third * d0, p2 + third * d2, p4 + third * d4, p6 + third * d6
                low, high = a + second * (b - a), c + second * (d - c)
                new[cell + i] = low + first * (high - low)


@_compile
def _row(history: Array, t: int) -> Array:
    """One step as a flat array. A plain ``ravel`` would copy it, even if it is contiguous."""
    return np.ascontiguousarray(history[t]).ravel()


@_compile
def cell_totals(history: Array) -> Array:
    """The twin of `summaries.cell_totals`, for K = 1 and two runs or more."""
    steps, cells, runs, _ = history.shape
    totals, width = np.zeros((steps, runs)), uint64(runs)
    for t in range(steps):
        row, total = _row(history, t), totals[t]
        # Taking four cells at a time keeps the inner loop worthwhile when there are few runs.
        for cell in range(0, cells - 3, 4):
            a = uint64(cell) * width
            b, c, d = a + width, a + width + width, a + width + width + width
            for i in range(width):
                total[i] = total[i] + row[a + i] + row[b + i] + row[c + i] + row[d + i]
        for cell in range(cells - cells % 4, cells):
            total += row[cell * runs : (cell + 1) * runs]
    return totals.reshape(steps, runs, 1)


@_compile
def gap_totals(history: Array, truth: Array) -> Array:
    """The twin of `summaries.gap_totals`."""
    totals = np.zeros(history[0].size)
    for t in range(len(history)):
        row, certain = _row(history, t), _row(truth, t)
        for i in range(uint64(len(totals))):
            totals[i] += abs(row[i] - certain[i])
    return totals.reshape(history[0].shape)


@_compile
def _is_flat(ones: Array, stride: int, tolerance: float) -> bool:
    """Whether cells this far apart all differ by less than ``tolerance``."""
    low = high = ones[0]
    for cell in range(0, len(ones), stride):
        low, high = min(low, ones[cell]), max(high, ones[cell])
        if high - low >= tolerance:
            return False
    return True


@_compile
def first_flat(history: Array, tolerance: float) -> Array:
    """The twin of `summaries.first_flat`."""
    found = np.full(history.shape[2], -1)
    for run in range(len(found)):
        for t in range(len(history)):
            ones = history[t, :, run, -1]
            if _is_flat(ones, 1 + len(ones) // 8, tolerance) and _is_flat(ones, 1, tolerance):
                found[run] = t
                break
    return found


@_compile
def draw(
    borders: Array, stretches: Array, outside: int, chances: Array, diagrams: Array, done: int
) -> None:
    """The twin of `sampler.Stepper.fill`, for the steps that follow step ``done``."""
    steps, runs, cells = chances.shape
    states = np.int32(len(borders) + 1)
    old, tiles = np.empty(cells + 1, np.int8), np.empty(cells, np.uint32)
    old[cells] = outside
    for run in range(runs):
        for t in range(steps):
            before, after = diagrams[run, done + t], diagrams[run, done + t + 1]
            for i in range(cells):
                old[i], after[i], tiles[i] = before[i], 0, 0
            for s in range(len(stretches)):
                cell, length = stretches[s, 0], stretches[s, 1]
                for offset in range(2, stretches.shape[1]):
                    source = stretches[s, offset]
                    for i in range(length):
                        tiles[cell + i] = tiles[cell + i] * states + old[source + i]
            chance = chances[t, run]
            for border in borders:
                for i in range(cells):
                    after[i] += chance[i] >= border[tiles[i]]


@_compile
def _eight(rows: Array, k: int) -> tuple[Any, ...]:
    """Eight entries from ``k`` on, which a loop can then keep in registers."""
    r = rows[k:]
    return r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]


@_compile
def _choose(r: tuple[Any, ...], x: Any, y: Any, z: Any) -> Any:
    """Take each bit from the entry of ``r`` that the bits of x, y and z spell, with no branch."""
    a, b = r[0] ^ z & (r[0] ^ r[1]), r[2] ^ z & (r[2] ^ r[3])
    c, d = r[4] ^ z & (r[4] ^ r[5]), r[6] ^ z & (r[6] ^ r[7])
    low, high = a ^ y & (a ^ b), c ^ y & (c ^ d)
    return low ^ x & (low ^ high)


@_compile
def _select(rows: Array, words: Array, stretch: Array, out: Array, at: Any) -> None:
    """Set the bits whose neighbourhood is among ``rows``, which are words of zeros or of ones.

    The last three neighbours choose, once for each way in which those before them can stand.
    """
    v, w, x, y, z = stretch[2], stretch[-4], stretch[-3], stretch[-2], stretch[-1]
    for k in range(0, len(rows), 8):
        r, not_v, not_w = (
            _eight(rows, k),
            ALL * uint64(k < len(rows) // 2),
            ALL * uint64(k & 8 == 0),
        )
        for i in range(stretch[1]):
            chosen = _choose(r, words[x + i], words[y + i], words[z + i])
            if k:
                here = (words[v + i] ^ not_v) & (words[w + i] ^ not_w)
                chosen = out[at + i] ^ here & (out[at + i] ^ chosen)
            out[at + i] = chosen


@_compile
def _toss(state: Array, size: Any, out: Array) -> None:
    """Step the generator SFC64, as ``numpy.random.SFC64.random_raw`` does."""
    b, c, counter = state[1], state[2], state[3]
    a = state[0] + counter  # adding it a turn early shortens the chain of waits
    i, one = uint64(0), uint64(len(state) // 4)  # if it saw this 1, LLVM would unroll, and slow it
    while i < size:
        out[i] = word = a + b
        counter, i = counter + one, i + one
        a, b = (b ^ b >> uint64(11)) + counter, c + (c << uint64(3))
        c = (c << uint64(24) | c >> uint64(40)) + word
    state[0], state[1], state[2], state[3] = a - counter, b, c, counter


@_compile
def uniforms(state: Array, size: int) -> Array:
    """The twin of ``Generator(SFC64).random``."""
    numbers, words = np.empty(size), np.empty(BLOCK, uint64)
    for first in range(0, size, BLOCK):
        part = numbers[first : first + BLOCK]
        _toss(state, uint64(len(part)), words)
        for i in range(uint64(len(part))):
            part[i] = np.int64(words[i] >> uint64(11)) * 2.0**-53
    return numbers


@_compile
def _ones(word: Any) -> Any:
    """Count a word's bits, in a form that the compiler turns into one instruction."""
    word -= word >> uint64(1) & uint64(0x5555555555555555)
    word = (word & uint64(0x3333333333333333)) + (word >> uint64(2) & uint64(0x3333333333333333))
    word = word + (word >> uint64(4)) & uint64(0x0F0F0F0F0F0F0F0F)
    return word * uint64(0x0101010101010101) >> uint64(56)


@_compile
def _drop_finished(words: Array, stretches: Array, work: Array, whole: bool) -> Array:
    """Gather the words still tossing, and their neighbours, in ``work``; return their stretches."""
    tossing, place, keep, kept = work[0], work[2], np.empty(BLOCK + 1, uint64), uint64(0)
    for stretch in stretches:
        first, count = stretch[0], uint64(0)
        for i in range(stretch[1]):
            keep[count] = i
            count += uint64(tossing[first + i] != 0)
        for i in range(count):
            j = first + keep[i]
            tossing[kept + i], place[kept + i] = tossing[j], j if whole else place[j]
        for m in range(2, len(stretch)):
            for i in range(count):
                work[m + 1, kept + i] = words[stretch[m] + keep[i]]
        kept += count
    gathered = np.empty(((int(kept) + BLOCK - 1) // BLOCK, stretches.shape[1]), uint64)
    for s in range(len(gathered)):
        gathered[s, 0], gathered[s, 1] = s * BLOCK, min(BLOCK, np.int64(kept) - s * BLOCK)
        for m in range(2, stretches.shape[1]):
            gathered[s, m] = (m + 1) * work.shape[1] + s * BLOCK
    return gathered


@_compile
def _flip(
    chances: Array, stretches: Array, state: Array, work: Array, old: Array, new: Array
) -> None:
    """Flip bits of ``new`` as `packed.Stepper` does, reading the same random words."""
    tossing, found, place, target, whole = work[0], work[1], work[2], new, True
    heads, ones, rest = np.empty(BLOCK, uint64), np.empty(BLOCK, uint64), chances.copy()
    rows = np.empty(len(chances), uint64)
    for k in range(len(rows)):
        rows[k] = ALL * uint64(rest[k] > 0)
    for stretch in stretches:
        _select(rows, old, stretch, tossing, stretch[0])
    while len(stretches):
        size, busy = stretches[-1, 0] + stretches[-1, 1], uint64(0)
        for i in range(size):
            busy += uint64(tossing[i] != 0)
        if busy <= size // uint64(3):
            for i in range(uint64(0) if whole else size):
                new[place[i]] ^= found[i]
            stretches = _drop_finished(old, stretches, work, whole)
            old, target, whole = work.reshape(-1), found, False
            found[:busy] = 0
        for _ in range(4):
            for k in range(len(rows)):  # the next binary digit of each chance
                digit = 2 * rest[k] >= 1
                rest[k], rows[k] = 2 * rest[k] - digit, ALL * uint64(digit)
            r, wide = _eight(rows, 0), len(rows) > 8
            for stretch in stretches:
                first, count, x, y, z = stretch[0], stretch[1], stretch[2], stretch[3], stretch[4]
                _toss(state, count, heads)
                if wide:
                    _select(rows, old, stretch, ones, uint64(0))
                for i in range(count):
                    digits = ones[i] if wide else _choose(r, old[x + i], old[y + i], old[z + i])
                    landed = heads[i] & tossing[first + i]
                    tossing[first + i] ^= landed
                    target[first + i] ^= landed & digits


@_compile
def advance(
    usual: Array,
    chances: Array,
    stretches: Array,
    state: Array,
    in_use: Any,
    work: Array,
    words: Array,
    counts: Array,
) -> None:
    """The twin of `packed.Stepper.advance`. Step t is in ``words[t % 2]``, before the outside's."""
    width = uint64(work.shape[1] // counts.shape[1])
    for t in range(len(counts)):
        old, new = words[t % 2], words[1 - t % 2]
        for stretch in stretches:
            _select(usual, old, stretch, new, stretch[0])
        _flip(chances, stretches, state, work, old, new)
        for cell in range(uint64(counts.shape[1])):
            new[(cell + uint64(1)) * width - uint64(1)] &= in_use
            total = uint64(0)
            for i in range(width):
                total += _ones(new[cell * width + i])
            counts[t, cell] += total
