"""Checks of numbers, probabilities and sizes, shared by every public function."""

import math
from collections.abc import Callable
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Probability: TypeAlias = float | Fraction

MAX_BYTES = 2**31
SUM_TOLERANCE = 1e-9
ROUND_OFF = 1e-14
OVERSHOOT = 1e-12  # how far the round-off of a long np.arange may carry it past 0 or 1


def whole(value: Any, name: str, least: int = 0) -> int:
    """Return ``value`` as a Python int of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def probability(value: Any, name: str) -> Probability:
    """Return a number of [0, 1] as a float, or unchanged if it is a Fraction."""
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be a number from 0 to 1, not {value!r}")
    slack = 0 if isinstance(value, Fraction) else OVERSHOOT
    if not -slack <= float(value) <= 1 + slack:
        raise ValueError(f"{name} must be a probability from 0 to 1, not {value}")
    return value if isinstance(value, Fraction) else min(max(float(value), 0.0), 1.0)


def complement(p: Probability) -> Probability:
    """Return 1 - p, in decimal arithmetic so that 0.9 gives 0.1 and not 0.09999999999999998."""
    return 1 - p if isinstance(p, Fraction) else float(1 - Fraction(repr(p)))


def generator(rng: Seed) -> np.random.Generator:
    """Turn the ``rng=`` argument into a generator."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a non-negative integer seed or a numpy.random.Generator, not {rng!r}"
        ) from None


def check_memory(size: int, what: str, alternative: str) -> None:
    """Refuse to take more than ``MAX_BYTES``."""
    if size > MAX_BYTES:
        amount = f"{size / 2**30:,.1f} GiB" if size < 2**70 else "far more"
        raise ValueError(
            f"{what} would need {amount}; the limit is {MAX_BYTES // 2**30} GiB. {alternative}"
        )


def exceeds(base: int, exponent: int, limit: int) -> bool:
    """Say whether ``base**exponent > limit`` without forming a huge power."""
    return exponent > math.log2(limit) or base**exponent > limit


def refuse_fit(value: Any, name: str) -> None:
    """Point from a `Fit` to its rule. The class is known by name, as it is defined further up."""
    if type(value).__name__ == "Fit":
        raise TypeError(f"{name} is a Fit, which holds a rule and its intervals; use .rule")


def numbers(values: Any, name: str) -> Array:
    """View ``values`` as a rectangular array of real numbers, which may be Fractions."""
    refuse_fit(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"the rows of {name} differ in length; make them all alike") from None
    if array.dtype.kind not in "biuf":
        for index, value in np.ndenumerate(np.asarray(values, dtype=object)):
            if not isinstance(value, Real):
                place = f" at position {list(index)}" if index else ""
                raise TypeError(f"{name} must hold real numbers, but has {value!r}{place}")
    return array


def stochastic(matrix: Array, name: str, row_name: Callable[[int], str]) -> Array:
    """Check that each row is a distribution, and return a clean copy.

    The copy holds Fractions if the input has some and no floats; otherwise it holds floats.
    """
    exact = (
        matrix.dtype == object
        and all(isinstance(x, Rational) for x in matrix.flat)
        and any(isinstance(x, Fraction) for x in matrix.flat)
    )
    tolerance = SUM_TOLERANCE
    if matrix.dtype in (np.float16, np.float32):
        tolerance = 4 * float(np.finfo(matrix.dtype).eps)
        matrix = matrix.astype(str)  # the digits that were meant, without the binary tail
    rows: Any = matrix.astype(float)
    for row, column in np.argwhere(~np.isfinite(rows) | (rows < -ROUND_OFF))[:1]:
        value = rows[row, column]
        fault = "NaN" if np.isnan(value) else f"{'negative' if value < 0 else 'infinite'} ({value})"
        raise ValueError(
            f"{row_name(row)}: entry {column} is {fault}; probabilities lie from 0 to 1"
        )
    if exact:
        rows = np.frompyfunc(Fraction, 1, 1)(matrix)
    totals = rows.sum(axis=1)
    for row in np.flatnonzero(abs(totals - 1) > (0 if exact else tolerance))[:1]:
        if len(rows) > 1 and columns_sum_to_one(rows):
            raise ValueError(
                f"{name} looks transposed: its columns sum to 1, but {row_name(row)} does not. "
                "Pass its transpose, with one distribution in each row"
            )
        total = totals[row] if exact else f"{totals[row]:.12g}"
        raise ValueError(f"{row_name(row)}: the probabilities sum to {total}, and must sum to 1")
    if not exact:
        drifted = abs(totals - 1) > ROUND_OFF
        rows[drifted] /= totals[drifted, None]
        rows = rows.clip(0, 1) + 0.0  # adding zero turns -0.0 into 0.0
    return rows


def columns_sum_to_one(matrix: Array) -> bool:
    """Say whether ``matrix`` is laid out as the paper prints it."""
    return bool(np.allclose(matrix.astype(float).sum(axis=0), 1, rtol=0, atol=1e-6))


def frozen(array: Array) -> Array:
    """Make an array read-only, and return it."""
    array.setflags(write=False)
    return array
