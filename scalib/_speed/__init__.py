"""Speed tricks. None of them changes a probability, or is needed to follow the book.

`packed` and `triples` are quicker ways to run binary rules in NumPy, and `halves` to run the CCA of
any table. `patches` cuts up a large lattice, and `summaries` condenses many runs' histories.
`loops` holds the compiled twins of the hottest loops. Each does a few milliseconds of work at most,
and then returns to Python, which is where Ctrl-C is seen.
"""

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from .._support.checks import Array
from ..lattice import Lattice

WORTH_COMPILING = 0.02  # seconds that a call would take in NumPy; less, and it must not wait
STEP_SECONDS, UPDATE_SECONDS = 1e-5, 5e-9  # NumPy's usual cost of a step, and of a cell in it
TURN_CELLS = 2**15  # updates in one call of a loop, unless a single step has more
MAX_CELLS = 2**21  # on a larger lattice, the list of every cell's neighbours takes too much room

_in_use: set[str] = set()


@cache
def _loops() -> ModuleType | None:
    try:
        return import_module(".loops", __package__)
    except ImportError:  # numba is optional
        return None


def compiled(name: str, lattice: Lattice, steps: int, runs: float) -> Callable[..., Any] | None:
    """The loop ``name``, if numba is there, and the work is long or the loop is already in use."""
    if lattice.cells > MAX_CELLS:
        return None
    if steps * (STEP_SECONDS + runs * lattice.cells * UPDATE_SECONDS) > WORTH_COMPILING:
        _in_use.add(name)
    return getattr(_loops(), name, None) if name in _in_use else None


def twin(function: Callable[..., Array]) -> Callable[..., Array]:
    """The compiled twin of a function in `summaries`, or itself if numba is not there."""
    return getattr(_loops(), function.__name__, function)


def sampler(
    borders: Array, lattice: Lattice, steps: int, runs: int, rng: np.random.Generator
) -> Callable[[Array], None] | None:
    """A compiled `sampler.Stepper.fill`, if it is worth having. NumPy still draws the numbers."""
    loop = compiled("draw", lattice, steps, runs) if lattice.states <= 128 else None
    if not loop:
        return None
    fixed = borders, lattice.stretches, lattice.outside or 0

    def fill(diagrams: Array) -> None:
        count, rows, cells = diagrams.shape
        turn = max(1, TURN_CELLS // (count * cells))
        for done in range(0, rows - 1, turn):
            loop(*fixed, rng.random((min(turn, rows - 1 - done), count, cells)), diagrams, done)

    return fill


def quick_source(rng: np.random.Generator, lattice: Lattice, steps: int, runs: int) -> Any:
    """Something whose ``random(shape)`` gives the numbers of an SFC64 generator, seeded by ``rng``.

    Random numbers are half the cost of sampling, and the compiled twin makes them twice as fast.
    """
    bits = np.random.SFC64(rng.integers(2**63, size=4))
    loop = compiled("uniforms", lattice, steps, runs)
    if not loop:
        return np.random.Generator(bits)
    state = bits.state["state"]["state"].copy()
    return SimpleNamespace(random=lambda shape: loop(state, math.prod(shape)).reshape(shape))
