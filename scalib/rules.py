"""The `Rule`: one table that serves as the paper's LUT, pLUT and generalized LUT."""

import re
import warnings
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from ._support import draws, frames
from ._support.arrays import numbers
from ._support.checks import Array, exceeds, frozen, refuse_fit, whole
from ._support.configurations import all_configurations, label, one_hot, state_type
from ._support.display import ShownAsTable, Table, number
from ._support.distributions import columns_sum_to_one, stochastic
from ._support.tiles import each_result
from .lattice import Offsets, as_offsets, centred

MAX_ENTRIES = 2**24


def table_rows(states: int, neighbours: int) -> int:
    """Check a rule's size, and return the number of its neighbourhoods."""
    if exceeds(states := whole(states, "states", 2), neighbours + 1, MAX_ENTRIES):
        raise ValueError(
            f"a table for {states} states and {neighbours} neighbours has "
            f"{states}**{neighbours + 1} entries; the limit is {MAX_ENTRIES:,}. "
            "Use a smaller radius, fewer offsets or fewer states"
        )
    return states**neighbours


def choose_offsets(states: int, radius: int, offsets: Any) -> Offsets:
    """The offsets asked for by ``radius=`` or by ``offsets=``, if a table can hold them."""
    radius = whole(radius, "radius")
    if offsets is not None and radius != 1:
        raise ValueError("give radius= or offsets=, not both; on a grid, use offsets=moore(radius)")
    offsets = None if offsets is None else as_offsets(offsets)
    table_rows(states, len(offsets) if offsets else 2 * radius + 1)
    return offsets or centred(radius)


def _radius(rows: int, states: int) -> int | None:
    radius = 0
    while states > 1 and states ** (2 * radius + 1) < rows:
        radius += 1
    return radius if states > 1 and states ** (2 * radius + 1) == rows else None


class Rule(ShownAsTable):
    """An immutable local rule, deterministic or stochastic.

    Chapter 2 teaches deterministic rules, and section 4.1 stochastic ones.

    Parameters
    ----------
    table : array_like, shape (N**R, N)
        Row k is the distribution of a cell's next state when the states of its R neighbours spell
        k in base N. Rows must sum to 1 within 1e-9. A table of Fractions keeps them, so that
        `decompose` can give exact weights.

        A table with named columns, as in pandas, polars or Arrow, is read by its labels:
        neighbourhoods in a column ``neighbourhood`` or in the index, and states in column names
        such as ``p0`` and ``p1``. Rows with no labels count by position. So they do, with a
        warning, if the labels are unclear.
        Columns ``p0``, ``p1``, ... with no neighbourhoods also bring a warning, because
        `write_rule` puts the rows in the opposite order.
    offsets : sequence, optional
        Where the neighbours are: integers on a line, or ``(row, column)`` pairs on a grid. Cell
        ``i`` sees cell ``i + offset``, and the first offset gives the most significant digit.
        By default they are -r to r, with the radius r that suits the table.

    Examples
    --------
    >>> from scalib import Rule
    >>> noise = Rule([[0.9, 0.1], [0.1, 0.9]])
    >>> noise.states, noise.radius, noise.is_deterministic
    (2, 0, False)
    """

    __slots__ = ("_entries", "_offsets", "_table")

    def __init__(self, table: Any, offsets: Any = None) -> None:
        frame = frames.as_frame(table)
        array = numbers(table if frame is None else frame.values, "table")
        if array.ndim != 2 or array.size == 0:
            raise ValueError(
                f"table must have a row for each neighbourhood and a column for each state, not "
                f"shape {array.shape}. For a binary rule, stack the columns 1 - p and p"
            )
        rows, states = array.shape
        if frame is not None and (named := frames.offsets(frame)):
            if offsets is not None and as_offsets(offsets) != as_offsets(named):
                raise ValueError(f"the table's columns give the offsets {named}; drop offsets=")
            offsets = named
        if offsets is not None:
            offsets = as_offsets(offsets)
            if rows != (needed := table_rows(states, len(offsets))):
                raise ValueError(
                    f"table has {rows} rows, but {states} states (its columns) at {len(offsets)} "
                    f"offsets need {needed:,}: one for each neighbourhood"
                )
        elif (radius := _radius(rows, states)) is not None:
            offsets = choose_offsets(states, radius, None)
        else:
            if _radius(states, rows) is not None and columns_sum_to_one(array):
                raise ValueError(
                    f"table looks transposed: it has shape {array.shape} and its columns sum "
                    "to 1. Pass its transpose, with one row for each neighbourhood"
                )
            if states < 2:
                raise ValueError("table needs a column for each state, and at least 2 states")
            raise ValueError(
                f"table has {rows} rows, but {states} states need N**(2r+1) of them: "
                f"{states}, {states**3}, {states**5}, ... for radius 0, 1, 2, ... "
                "For another neighbourhood, pass offsets=."
                + ("" if frame is None else f" The columns read as states: {frame.columns}")
            )
        if frame is not None:
            array = frames.in_table_order(frame, array, len(offsets))
        entries = stochastic(
            array, "table", lambda k: f"neighbourhood {label(k, states, len(offsets))} (row {k})"
        )
        self._offsets: Offsets = offsets
        # An array over bytes cannot be made writable again.
        self._table: Array = np.frombuffer(entries.astype(float).tobytes()).reshape(rows, states)
        self._entries: Array = frozen(entries) if entries.dtype == object else self._table

    @classmethod
    def from_number(
        cls, number: int, states: int = 2, radius: int = 1, *, offsets: Any = None
    ) -> "Rule":
        """Build the deterministic rule whose row k outputs digit k of ``number`` in base N.

        Digit 0 is the last one written. Published hex tables and totalistic codes are numbered
        otherwise: use `from_hex` and `from_totalistic` for those.

        See chapter 2.
        """
        offsets = choose_offsets(states, radius, offsets)
        outputs = np.zeros(table_rows(states, len(offsets)), int)
        rest = whole(number, "the rule number")
        for row in range(len(outputs)):
            rest, outputs[row] = divmod(rest, int(states))
        if rest:
            top = int(states) ** len(outputs) - 1 if len(outputs) <= 8 else None
            raise ValueError(
                f"the rule number is too large: with {states} states and {len(offsets)} "
                f"neighbours, numbers run from 0 to {top or f'{states}**{len(outputs)} - 1'}"
            )
        return cls(one_hot(outputs, states), offsets)

    @classmethod
    def from_hex(cls, digits: str) -> "Rule":
        """Build a binary rule from a hex table, as papers on density classification print them.

        The first bit is the output for the neighbourhood of all zeros. There are 2, 8 or 32
        digits for radius 1, 2 or 3, and so on. Spaces are ignored.

        See section 5.2.

        Examples
        --------
        >>> from scalib import Rule
        >>> gkl = Rule.from_hex("005F005F 005F005F 005FFF5F 005FFF5F")
        >>> gkl.radius
        3
        """
        if not isinstance(digits, str):
            raise TypeError("digits must be a string, such as '005F...', to keep its leading zeros")
        digits = "".join(digits.split()).lower().removeprefix("0x")
        if stray := re.search("[^0-9a-f]", digits):
            raise ValueError(f"the hex table has {stray[0]!r}; its digits are 0 to 9 and A to F")
        if _radius(4 * len(digits), 2) is None:
            raise ValueError(
                f"the hex table has {len(digits)} digits; it needs 2, 8, 32, ... for radius "
                "1, 2, 3, ... Keep any leading zeros"
            )
        return cls(one_hot(np.unpackbits(np.frombuffer(bytes.fromhex(digits), np.uint8)), 2))

    @classmethod
    def from_totalistic(cls, code: int, states: int = 2, radius: int = 1) -> "Rule":
        """Build the deterministic rule with Wolfram's totalistic ``code``. See section 5.3.

        A neighbourhood whose states sum to s outputs digit s of ``code`` in base N.

        Examples
        --------
        >>> from scalib import Rule
        >>> Rule.from_totalistic(0b1100).number  # 1 for the sums 2 and 3: the majority rule
        232
        """
        width = len(choose_offsets(states, radius, None))
        code, n = whole(code, "the totalistic code"), int(states)
        sums = width * (n - 1) + 1
        if code >= n**sums:
            raise ValueError(
                f"the totalistic code is too large: with {n} states and radius {radius}, "
                f"codes run from 0 to {n}**{sums} - 1"
            )
        outputs = np.array([code // n**total % n for total in range(sums)])
        return cls(one_hot(outputs[all_configurations(n, width).sum(axis=1)], n))

    @classmethod
    def from_function(
        cls,
        f: Callable[[tuple[int, ...]], Any],
        states: int = 2,
        radius: int = 1,
        *,
        offsets: Any = None,
    ) -> "Rule":
        """Tabulate ``f``, which maps a neighbourhood tuple to a state or to N probabilities.

        The tuple holds the neighbours' states in the order of ``offsets``. It is no array, so in
        place of ``np.sum(cells == 1)`` write ``cells.count(1)``.

        ``f`` is called once for each neighbourhood, so a state that it draws at random is fixed
        for good. For a stochastic rule, return the probabilities instead. A warning says so if
        a global generator moves, or one that ``f`` reaches through variables, attributes, dicts,
        lists or tuples; or if ``f`` names ``default_rng``, ``RandomState`` or ``Random``. Other
        draws go unnoticed, such as those from another module's ``module.rng``.

        See chapter 2.

        Examples
        --------
        >>> from scalib import Rule
        >>> Rule.from_function(lambda cells: sum(cells) % 2).number
        150
        >>> Rule.from_function(lambda cells: (0.1, 0.9) if any(cells) else 0).is_deterministic
        False
        """
        offsets = choose_offsets(states, radius, offsets)
        table = np.zeros((table_rows(states, len(offsets)), states), object)
        has_drawn, gave_state = draws.watch(f), False
        for row, (cells, value) in enumerate(each_result(f, states, len(offsets))):
            output = numbers(value, f"the result for neighbourhood {cells}")
            if output.shape == (states,):
                table[row] = output
            elif output.ndim == 0 and output.item() in range(states):
                table[row, int(output.item())], gave_state = 1, True
            else:
                hint = "; for a probability p of state 1, return (1 - p, p)"
                raise ValueError(
                    f"f returned {value!r} for neighbourhood {cells}; it must return a state from "
                    f"0 to {states - 1}, or {states} probabilities"
                    + (hint if isinstance(value, Real) and states == 2 else "")
                )
        rule = cls(table, offsets)
        if has_drawn() and (gave_state or rule.is_deterministic):
            warnings.warn(
                "f drew random numbers, but it is called only once for each neighbourhood, so "
                "each draw is now fixed in the table. For a stochastic rule, return probabilities: "
                "(1 - p, p) in place of int(random() < p). If you meant to draw a rule at random, "
                "ignore this warning",
                stacklevel=2,
            )
        return rule

    @property
    def table(self) -> Array:
        """The probabilities, as read-only floats of shape ``(N**R, N)``."""
        return self._table.view()

    @property
    def states(self) -> int:
        """The number of states, N."""
        return self._table.shape[1]

    @property
    def entries(self) -> Array:
        """The table as Fractions, if it was given so, and otherwise the same as `table`."""
        return self._entries.view()

    @property
    def offsets(self) -> Offsets:
        """Where a cell's R neighbours are: integers, or ``(row, column)`` pairs."""
        return self._offsets

    @property
    def dimension(self) -> int:
        """1 for a rule on a line, and 2 for a rule on a grid."""
        return 2 if isinstance(self._offsets[0], tuple) else 1

    @property
    def radius(self) -> int:
        """How far a cell can see along any axis, r."""
        steps = sum(self._offsets, ()) if self.dimension == 2 else self._offsets
        return max(map(abs, steps))

    @property
    def neighbourhoods(self) -> Array:
        """The neighbourhood of each row, shape ``(N**R, R)``."""
        return all_configurations(self.states, len(self._offsets)).astype(int)

    @property
    def is_deterministic(self) -> bool:
        """Whether every entry is 0 or 1."""
        return bool(((self._entries == 0) | (self._entries == 1)).all())

    @property
    def number(self) -> int:
        """Wolfram's number of a deterministic rule. A stochastic rule raises ValueError."""
        if not self.is_deterministic:
            raise ValueError("a stochastic rule has no number; see decompose(rule).rules")
        value = 0
        for digit in reversed(self._table.argmax(axis=1).tolist()):
            value = value * self.states + digit
        return value

    @property
    def name(self) -> str:
        """What tables and plots call the rule, such as "ECA 30" or "Stochastic rule"."""
        if not self.is_deterministic:
            return "Stochastic rule"
        if self.states == 2 and self._offsets == centred(1):
            return f"ECA {self.number}"
        return f"Rule {self.number}" if len(self._table) <= 32 else "Deterministic rule"

    def label(self, row: int) -> str:
        """Spell the neighbourhood of a row of the table, as in "110"."""
        return label(row, self.states, len(self._offsets))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rule):
            return False
        return self._offsets == other._offsets and np.array_equal(self._table, other._table)

    def __hash__(self) -> int:
        return hash((self._offsets, self._table.tobytes()))

    def __reduce__(self) -> tuple[type, tuple[Array, Offsets]]:
        return Rule, (self._entries, self._offsets)

    def _as_table(self) -> Table:
        reach = f"radius {self.radius}" if is_centred(self) else f"offsets {list(self._offsets)}"
        caption = f"{self.name}: {self.states} states, {reach}"
        order = range(len(self._table))[::-1]
        if len(order) > 8:
            header = ["neighbourhood", *(f"P({state})" for state in range(self.states))]
            rows = ([self.label(k), *map(number, self._entries[k])] for k in order)
            return Table(header, rows, caption)
        columns = enumerate(self._entries[::-1].T)
        rows = ([f"P({state})", *map(number, column)] for state, column in columns)
        return Table(["neighbourhood", *map(self.label, order)], rows, caption)


def eca(number: int) -> Rule:
    """The elementary CA (two states, radius 1) with Wolfram's ``number``, from 0 to 255.

    See chapter 2.
    """
    return Rule.from_number(number)


def check_rule(rule: Any, name: str = "rule") -> None:
    """Refuse anything that is not a `Rule`."""
    if not isinstance(rule, Rule):
        refuse_fit(rule, name)
        raise TypeError(
            f"{name} must be a Rule, not {type(rule).__name__}; "
            "make one with eca(number), Rule(table) or Rule.from_function(f)"
        )


def is_centred(rule: Rule) -> bool:
    """Whether a rule has the default offsets, -r to r."""
    return rule.offsets == centred(len(rule.offsets) // 2)


def certain_outputs(rule: Rule) -> Array:
    """For each tile, the only state that can follow it, or -1 if there are several."""
    possible = rule.table > 0
    outputs = np.where(possible.sum(axis=1) == 1, possible.argmax(axis=1), -1)
    return outputs.astype(state_type(rule.states))
