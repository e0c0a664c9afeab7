"""All that marking does differently for a lab that was begun on an earlier release.

The checks of those labs saw neither rounding nor a changed input. So rounding is forgiven, and a
changed input too, unless the step's text forbade it.
"""

import contextlib
import copy
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

OLD_CHECK = "with contextlib.redirect_stdout(io.StringIO()) as verdict:"  # no later lab has this
FORBADE_CHANGES = ("step_blends", "greedy_slices", "knock_out")
# Lines that those labs came with, and that are therefore no part of a written answer.
WORDING = Path(__file__).parents[1] / "labs/earlier-wording.txt"


def has_old_checks(cells: list[str]) -> bool:
    return any(OLD_CHECK in cell for cell in cells)


def copies(arguments: tuple[Any, ...]) -> list[Any]:
    """Copies of the lists and arrays. A generator is shared, so that a test can see its draws."""
    return [copy.deepcopy(x) if isinstance(x, list | np.ndarray) else x for x in arguments]


def forgiven(answer: Callable[..., Any], model: Callable[..., Any]) -> Callable[..., Any]:
    """The answer, mended in the two ways that its check could not ask for."""

    @functools.wraps(answer)
    def call(*arguments: Any) -> Any:
        unchanged = copies(arguments)
        result = answer(*(arguments if model.__name__ in FORBADE_CHANGES else copies(arguments)))
        with contextlib.suppress(TypeError, ValueError):
            numbers = np.array(result, float)
            if (numbers % 1 > 0).any():
                exact = np.array(model(*copy.deepcopy(unchanged)), float)
                if is_rounding(numbers, exact):
                    return exact
        return result

    return call


def is_rounding(result: Any, exact: Any) -> bool:
    if result.shape != exact.shape:
        return False
    error = abs(result - exact).max()
    return any(
        np.array_equal(result, result.round(digits)) and error <= 0.501 * 10.0**-digits
        for digits in range(2, 13)
    )
