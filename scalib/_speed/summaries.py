"""What `ensemble` keeps of a piece of history, which has shape ``(T, cells, runs, K)``.

Each such function has a compiled twin of the same name, which adds in the same order.
`count_true` serves sampled runs.
"""

import numpy as np

from .._support.checks import Array


def cell_totals(history: Array) -> Array:
    """The sum over the cells, shape ``(T, runs, K)``."""
    return np.einsum("tcrk->trk", history)


def gap_totals(history: Array, truth: Array) -> Array:
    """The sum over time of ``abs(history - truth)``. It may overwrite ``history``."""
    history -= truth
    return np.abs(history, out=history).sum(axis=0)


def first_flat(history: Array, tolerance: float) -> Array:
    """For each binary run, the first row in which no two cells differ by ``tolerance``, or -1."""
    ones = history[..., -1]
    # While a few of its cells still differ, there is no need to scan a whole ring.
    few = ones[:, :: 1 + ones.shape[1] // 8]
    flat = np.ptp(few.swapaxes(0, 1).copy(), axis=0) < tolerance
    t, run = flat.nonzero()
    flat[t, run] = np.ptp(ones[t, :, run], axis=1) < tolerance
    return np.where(flat.any(axis=0), flat.argmax(axis=0), -1)


def count_true(flags: Array) -> Array:
    """The same as ``flags.sum(axis=-1)``, several times as fast."""
    cells = flags.shape[-1]
    if cells > 255 and flags.strides[-1] == 1:
        return np.bitwise_count(np.packbits(flags, axis=-1)).sum(axis=-1, dtype=np.int64)
    return np.einsum("...c->...", flags.view(np.uint8), dtype=np.min_scalar_type(cells))
