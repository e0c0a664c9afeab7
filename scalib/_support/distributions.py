"""Checking that each row of a matrix is a distribution, and saying what is wrong if not."""

from collections.abc import Callable
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from .checks import Array

SUM_TOLERANCE = 1e-9
ROUND_OFF = 1e-14
AT_ONCE = 2**12  # rows that are turned into text together


def stochastic(matrix: Array, name: str, row_name: Callable[[int], str]) -> Array:
    """Check that each row is a distribution, and return it free of round-off.

    The result holds Fractions if the input has some and no floats; otherwise it holds floats.
    Floats that need no cleaning are not copied.
    """
    exact = (
        matrix.dtype == object
        and all(isinstance(x, Rational) for x in matrix.flat)
        and any(isinstance(x, Fraction) for x in matrix.flat)
    )
    rows: Any
    if matrix.dtype in (np.float16, np.float32):
        rows, tolerance = _as_written(matrix), 4 * float(np.finfo(matrix.dtype).eps)
    else:
        rows, tolerance = matrix.astype(float, copy=False), SUM_TOLERANCE
    _check_entries(rows, row_name)
    if exact:
        rows, tolerance = np.frompyfunc(Fraction, 1, 1)(matrix), 0
    totals = rows.sum(axis=1)
    misses = abs(totals - 1)
    if (misses > tolerance).any():
        raise ValueError(_why_not(rows, name, row_name, int((misses > tolerance).argmax())))
    if exact:
        return rows
    drifted = misses > ROUND_OFF
    if drifted.any() or np.signbit(rows).any() or (rows > 1).any():
        rows = rows / np.where(drifted, totals, 1)[:, None]
        rows.clip(0, 1, out=rows)
        rows += 0.0  # this turns -0.0 into 0.0
    return rows


def _as_written(matrix: Array) -> Array:
    """Widen short floats to the digits that were meant, without the binary tail."""
    rows = np.empty(matrix.shape)
    for first in range(0, len(rows), AT_ONCE):
        rows[first : first + AT_ONCE] = matrix[first : first + AT_ONCE].astype(str)
    return rows


def _check_entries(rows: Array, row_name: Callable[[int], str]) -> None:
    bad = ~np.isfinite(rows) | (rows < -ROUND_OFF)
    if bad.any():
        row, column = np.argwhere(bad)[0]
        value = rows[row, column]
        fault = "NaN" if np.isnan(value) else f"{'negative' if value < 0 else 'infinite'} ({value})"
        raise ValueError(
            f"{row_name(row)}: entry {column} is {fault}; probabilities lie from 0 to 1"
        )


def _why_not(rows: Array, name: str, row_name: Callable[[int], str], row: int) -> str:
    """The message for a ``row`` that does not sum to 1."""
    total = rows[row].sum() if rows.dtype == object else f"{rows[row].sum():.12g}"
    fault = f"{row_name(row)}: the probabilities sum to {total}, and must sum to 1"
    turned = len(rows) > 1 and columns_sum_to_one(rows)
    if rows.dtype != object and _only_rounded(rows):
        proviso = ". If each row is meant to be one distribution, they" if turned else ". They"
        return (
            f"{fault}{proviso} miss it only by rounding, so divide them by their sum: "
            "p / np.asarray(p).sum(axis=-1, keepdims=True)"
        )
    if turned:
        return (
            f"{name} looks transposed: its columns sum to 1, but {row_name(row)} does not. "
            "Pass its transpose, with one distribution in each row"
        )
    return fault


def _only_rounded(rows: Array) -> bool:
    """Whether rounding to the decimals shown explains how far each row misses 1."""
    for decimals in range(1, 10):
        if np.allclose(rows, rows.round(decimals), rtol=0, atol=ROUND_OFF):
            slack = np.count_nonzero(rows, axis=1) * 10.0**-decimals / 2
            # The very limit needs every entry to have ended in a 5. Of tenths, that is far-fetched.
            slack += ROUND_OFF if decimals > 1 else -ROUND_OFF
            return bool((abs(rows.sum(axis=1) - 1) < slack).all())
    return False


def columns_sum_to_one(matrix: Array) -> bool:
    """Say whether ``matrix`` is laid out as the paper prints it."""
    return bool(np.allclose(matrix.astype(float).sum(axis=0), 1, rtol=0, atol=1e-6))
