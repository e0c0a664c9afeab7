"""Running independent, separately seeded pieces of work, here or on an executor."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

import numpy as np

from .._support.arrays import numbers
from .._support.checks import Array, Seed, generator, probability, whole

T = TypeVar("T")
IN_FLIGHT = 1024


def root_seed(rng: Seed) -> int:
    """The integer from which a sweep seeds its pieces: the seed itself, if one was given."""
    if isinstance(rng, int | np.integer):
        return whole(rng, "rng")
    return int(generator(rng).integers(2**63))


def stream(root: int, *key: int) -> np.random.Generator:
    """The random numbers of the piece named ``key``."""
    return np.random.default_rng(np.random.SeedSequence(root, spawn_key=key))


def axis(values: Any, name: str) -> Array:
    """Check the probabilities along one axis of a sweep."""
    array = numbers(values, name)
    if array.ndim != 1 or not len(array):
        raise ValueError(f"{name} must be a list of at least one probability")
    return np.array([probability(value, f"each of {name}") for value in array], float)


def run(tasks: Iterable[Callable[[], T]], executor: Executor | None) -> Iterator[T]:
    """Yield each task's result, in order."""
    if executor is None:
        yield from (task() for task in tasks)
        return
    if not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be a concurrent.futures executor, not {executor!r}; "
            "try ProcessPoolExecutor(), or client.get_executor(pure=False) for Dask"
        )
    pending: deque[Future[T]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(task))
            if len(pending) >= IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
