"""Checks of single numbers and of sizes, shared by every public function."""

import math
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Probability: TypeAlias = float | Fraction

MAX_BYTES = 2**31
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


def frozen(array: Array) -> Array:
    """Make an array read-only, and return it."""
    array.setflags(write=False)
    return array
