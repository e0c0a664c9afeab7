"""Calling a user's function on every tile, and pooling the tiles to which it gives one key."""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import Any, NoReturn

import numpy as np

from .checks import Array

_A_TUPLE = (
    "the neighbourhood is a tuple, so it never equals a number or a list. Count a state with "
    "cells.count(1), or compare cell by cell with np.array(cells) == 1"
)


class _Mismatch:
    """The result of ``cells == 1``, which was almost certainly meant for an array.

    An ``if`` gets what a tuple would answer, with a warning, since a working function may try
    patterns of several kinds in turn. Any use as an array or a number is refused.
    """

    def __init__(self, answer: bool) -> None:
        self.answer = answer

    def __bool__(self) -> bool:
        warnings.warn(_A_TUPLE, stacklevel=2)
        return self.answer

    def _refuse(self, *_: Any) -> NoReturn:
        raise TypeError(_A_TUPLE)

    __getattr__ = __getitem__ = __iter__ = __index__ = __hash__ = __invert__ = _refuse
    __add__ = __radd__ = __mul__ = __rmul__ = __and__ = __or__ = __eq__ = __ne__ = _refuse


def _never_equal(other: Any) -> bool:
    """Whether ``other`` is a list or one of Python's numbers. NumPy's do compare cell by cell."""
    return isinstance(other, int | float | list) and not isinstance(other, np.generic)


class CellTuple(tuple[int, ...]):
    """A tuple of states that notices when it, or a part of it, is taken for an array."""

    __slots__ = ()
    __hash__ = tuple.__hash__

    def __eq__(self, other: Any) -> Any:
        return _Mismatch(False) if _never_equal(other) else super().__eq__(other)

    def __ne__(self, other: Any) -> Any:
        return _Mismatch(True) if _never_equal(other) else super().__ne__(other)

    def __getitem__(self, index: Any) -> Any:
        found = tuple.__getitem__(self, index)
        return CellTuple(found) if isinstance(index, slice) else found

    def __add__(self, other: Any) -> Any:
        return CellTuple((*self, *other)) if isinstance(other, tuple) else NotImplemented

    def __radd__(self, other: Any) -> Any:
        return CellTuple((*other, *self)) if isinstance(other, tuple) else NotImplemented


def each_result(f: Any, states: int, neighbours: int) -> Iterator[tuple[tuple[int, ...], Any]]:
    """Each neighbourhood, in the order of a table's rows, with what ``f`` makes of it."""
    watching = True
    for cells in product(range(states), repeat=neighbours):
        if watching:
            try:
                result = f(CellTuple(cells))
            except Exception as error:
                if error.args == (_A_TUPLE,):
                    raise
                watching = False  # some functions, such as numba's, take only a plain tuple
        yield cells, result if watching else f(cells)


def pools(pool: Any, states: int, neighbours: int) -> tuple[Array, dict[int, str]]:
    """Group the tiles by their keys.

    Returns, for each tile, the first tile with the same key. Also returns those first tiles with
    their keys as text, sorted by key if the keys have an order.
    """
    if not callable(pool):
        raise TypeError(f"pool must be a function of the neighbourhood, such as sum, not {pool!r}")
    first_tile: dict[Any, int] = {}
    leaders = np.empty(states**neighbours, int)
    for tile, (cells, key) in enumerate(each_result(pool, states, neighbours)):
        try:
            leaders[tile] = first_tile.setdefault(_comparable(key), tile)
        except TypeError as error:
            if error.args == (_A_TUPLE,):
                raise
            raise TypeError(
                f"pool returned {key!r} for neighbourhood {cells}; a key must be a number, a "
                "string or a tuple of them. Turn a list, an array or a generator into one with "
                "tuple(...)"
            ) from None
    if list(first_tile) == [None]:
        raise TypeError("pool returned None for every neighbourhood; it needs a return statement")
    keys = list(first_tile)
    with suppress(TypeError):  # keys of different types have no order
        keys = sorted(keys, key=_rank)
    return leaders, {first_tile[key]: _key_text(key) for key in keys}


def _comparable(key: Any) -> Any:
    """Make sure that a key equals its like. No two NaNs do, and no two generators."""
    if isinstance(key, int | str):
        return key
    if isinstance(key, tuple):
        return tuple(map(_comparable, key))
    if isinstance(key, float | np.floating) and math.isnan(key):
        return math.nan  # a dict finds this one object again
    if isinstance(key, Iterable) and type(key).__hash__ is object.__hash__:
        raise TypeError
    return key


def _rank(key: Any) -> Any:
    """What a key is sorted by. NaN comes last."""
    if isinstance(key, tuple):
        return tuple(map(_rank, key))
    return math.inf if key is math.nan else key


def _key_text(key: Any) -> str:
    """Write a key as ``(1, 3)``, also when it holds NumPy's integers."""
    return f"({', '.join(map(_key_text, key))})" if isinstance(key, tuple) else str(key)
