"""Self-checks for the coding exercises."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from ._support.configurations import label
from .families import joint_offsets, rows_within
from .rules import Rule

_NOTHING = "returned nothing; replace the dots with your code and a return statement"


class SelfCheck:
    """Call it with a function to hear whether that function passes, and if not, why.

    It prints its verdict and never raises, so a notebook with unfinished exercises still runs.
    The exercises of chapter 2 are the first to use it.

    Parameters
    ----------
    *cases
        Each is ``(arguments, expected result, hint)``, with the arguments in a tuple.
    tolerance
        How far numbers may lie from the expected ones.
    keep_input
        Whether the function must leave the lists and arrays that it is given as they were.
    integers
        Whether the result must hold integers, and not floats or booleans of the same value.

    Examples
    --------
    >>> from scalib.selfcheck import SelfCheck
    >>> SelfCheck(((2,), 4, "Multiply by two."))(lambda x: 2 * x)
    Correct: 1 of 1 cases pass.
    """

    def __init__(
        self,
        *cases: tuple[tuple[Any, ...], Any, str],
        tolerance: float = 1e-9,
        keep_input: bool = False,
        integers: bool = False,
    ) -> None:
        if not cases:
            raise ValueError("a self-check needs at least one case")
        self.cases, self.tolerance = cases, tolerance
        self.keep_input, self.integers = keep_input, integers

    def __call__(self, function: Callable[..., Any]) -> None:
        print(self.verdict(function))

    def verdict(self, function: Callable[..., Any]) -> str:
        """The text that a call prints. It starts with "Correct" or with "Not yet"."""
        for arguments, expected, hint in self.cases:
            given = deepcopy(arguments)
            call = f"{getattr(function, '__name__', 'f')}({', '.join(map(_brief, arguments))})"
            try:
                result = function(*given)
                if result is None or result is ...:  # no hint until there has been an attempt
                    return f"Not yet: {call} {_NOTHING}."
                fault = self._fault(result, expected)
            except Exception as error:
                fault = f"raised {type(error).__name__}: {error}"
            if not fault and self.keep_input and _changed(arguments, given):
                fault = "gave the right result, but changed its input"
                hint = "Work on a copy, which np.array(x) makes. After y = x, both names mean x."
            if not fault and self.integers and not _holds_integers(result):
                fault = "gave the right values, but as floats or booleans"
                hint = "Later steps need integers, which .astype(int) gives."
            if fault:
                return f"Not yet: {call} {fault}.\nHint: {hint}"
        return f"Correct: {len(self.cases)} of {len(self.cases)} cases pass."

    def _fault(self, result: Any, expected: Any) -> str:
        if isinstance(expected, Rule):
            if not isinstance(result, Rule):
                return f"returned {_brief(result)}, which is not a Rule"
            if (result.states, result.dimension) != (expected.states, expected.dimension):
                return f"returned a rule with {_kind(result)}; expected {_kind(expected)}"
            # Other offsets may still describe the same rule, so compare on all of them.
            offsets = joint_offsets([expected, result])
            result, expected = (x.table[rows_within(x, offsets)] for x in (result, expected))
            differs = abs(result - expected) > self.tolerance
            if differs.any():
                k, state = np.argwhere(differs)[0].tolist()
                tile = label(k, result.shape[1], len(offsets))
                found = f"P({state}) = {result[k, state]:.10g}; expected {expected[k, state]:.10g}"
                return f"gave, for neighbourhood {tile}, {found}"
        try:
            got, wanted = np.asarray(result, float), np.asarray(expected, float)
        except (TypeError, ValueError):
            return f"returned {_brief(result)}; expected {_brief(expected)}"
        if got.shape != wanted.shape:
            return f"returned shape {got.shape}; expected shape {wanted.shape}"
        wrong = ~np.isclose(got, wanted, rtol=0, atol=self.tolerance)
        if not wrong.any():
            return ""
        place = np.unravel_index(wrong.argmax(), wrong.shape)
        where = f" at index {[int(i) for i in place]}" if place else ""
        return f"gave {got[place]:.10g}{where}; expected {wanted[place]:.10g}"


def _changed(before: Any, after: Any) -> bool:
    if isinstance(before, np.ndarray):
        return not np.array_equal(before, after)
    if isinstance(before, list | tuple):
        if not isinstance(after, list | tuple) or len(before) != len(after):
            return True
        return any(map(_changed, before, after))
    return isinstance(before, int | float) and not np.array_equal(before, after)


def _holds_integers(result: Any) -> bool:
    return np.asarray(result).dtype.kind in "iu"


def _kind(rule: Rule) -> str:
    return f"{rule.states} states on a {'line' if rule.dimension == 1 else 'grid'}"


def _brief(value: Any) -> str:
    if isinstance(value, Rule):
        return f"<{value.name} on a grid>" if value.dimension == 2 else f"<{value.name}>"
    text = repr(value.tolist() if isinstance(value, np.ndarray) else value)
    return text if len(text) <= 40 else text[:37] + "..."
