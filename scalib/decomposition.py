"""Three ways to write a stochastic table as a mixture of deterministic ones."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any, Literal, TypeAlias

import numpy as np

from ._support.arrays import numbers
from ._support.checks import Array, check_memory, frozen
from ._support.display import ShownAsTable, Table, counted, number
from ._support.distributions import stochastic
from ._support.shortest import Search, TooLong, fewest_possible
from ._support.tiles import pools
from .lattice import Offsets
from .rules import Rule

# Floats are counted in whole units of 1e-15, in which decimals subtract without error.
UNITS = 10**15
NOISE = 1000  # 1e-12: smaller amounts, and smaller differences, are round-off
MOST_COLUMNS = 12  # of components, side by side in the display of a pooled decomposition

Slice: TypeAlias = tuple[Any, Array]  # a component's weight, in units, and its state for each row


@dataclass(frozen=True, repr=False, eq=False)
class Decomposition(ShownAsTable):
    """A table written as ``sum(weights[m] * tables[m])``. See section 4.3.

    The heaviest component comes first, except in an ordered decomposition. With ``pool=``, there
    is a row for each key, in the order of the display: sorted, if the keys can be compared.

    Attributes
    ----------
    weights : ndarray, shape (q,)
        Floats, or Fractions if Fractions went in.
    tables : ndarray, shape (q, rows, N)
        Zeros and ones.
    residuals : ndarray, shape (q + 1, rows, N)
        The paper's P^m: what is left after m components. The first is the table itself, or
        the pooled table, and the last is zero.
    offsets : tuple or None
        Those of the rule, if a `Rule` was decomposed.
    """

    weights: Array
    tables: Array
    residuals: Array
    offsets: Offsets | None = None
    _keys: tuple[str, ...] = ()  # with a pool, each row's key as text
    _row_of: Array | None = None  # and each tile's row

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if state.get("_of_rule"):  # a pickle from the time when all rules were centred
            vars(self)["offsets"] = Rule(self.tables[0]).offsets

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The components as whole deterministic rules, if a `Rule` was decomposed."""
        if not self.offsets:
            raise ValueError("a bare matrix has .tables only; for rules, decompose Rule(matrix)")
        if self._row_of is None:
            return tuple(Rule(table, self.offsets) for table in self.tables)
        count, _, states = self.tables.shape
        size = 8 * count * len(self._row_of) * states
        check_memory(size, f"{count} whole rules", "Read .tables, which has a row for each key.")
        return tuple(Rule(table[self._row_of], self.offsets) for table in self.tables)

    @property
    def names(self) -> tuple[str, ...]:
        """What tables and plots call the components: "ECA 184" and the like, or L1, L2, ..."""
        if self.offsets and self.tables.shape[2] ** len(self.offsets) <= 8:
            return tuple(rule.name for rule in self.rules)
        return tuple(f"L{m}" for m in range(1, len(self.tables) + 1))

    def _as_table(self) -> Table:
        count, rows, states = self.tables.shape
        caption = f"Decomposition into {counted(count, 'component')}"
        if self._keys:
            return self._by_key(caption)

        def outputs(table: Array) -> str:
            chosen = table.argmax(axis=1)[:: -1 if self.offsets else 1]
            text = ("" if states <= 10 and rows > 8 else " ").join(map(str, chosen[:32]))
            return text + ("..." if rows > 32 else "")

        if self.offsets and rows > 32:
            caption += "; to read them key by key, pass pool="
        order = "highest neighbourhood first" if self.offsets else "in order"
        lines = zip(self.names, map(number, self.weights), map(outputs, self.tables))
        return Table(["component", "weight", f"outputs, {order}"], lines, caption)

    def _by_key(self, caption: str) -> Table:
        """A column for each component: its weight, and then its output for each key."""
        shown = slice(MOST_COLUMNS)
        if len(self.weights) > MOST_COLUMNS:
            rest = float(self.weights[MOST_COLUMNS:].sum())
            caption += f"; those after the first {MOST_COLUMNS} weigh {rest:.3g} in all"
        weights = [w if isinstance(w, Fraction) else f"{w:.4g}" for w in self.weights[shown]]
        outputs = self.tables[shown].argmax(axis=2).T
        lines = [["weight", *weights], *([key, *row] for key, row in zip(self._keys, outputs))]
        return Table(["key", *self.names[shown]], lines, caption)


def greedy(table: Array, noise: int, ties: str) -> Iterator[Slice]:
    """Pick the largest remaining entry of every row, and subtract the least of these from all."""
    left, rows, last = table.copy(), np.arange(len(table)), table.shape[1] - 1
    while (largest := left.max(axis=1, keepdims=True)).min() > noise:
        tied = (left >= largest - noise) & (left > noise)
        chosen = tied.argmax(axis=1) if ties == "lowest" else last - tied[:, ::-1].argmax(axis=1)
        weight = left[rows, chosen].min()
        left[rows, chosen] -= weight
        yield weight, chosen


def ordered(table: Array, noise: int) -> Iterator[Slice]:
    """Stack each row's entries, lowest state first, and cut wherever any row changes state."""
    tops, height = table.cumsum(axis=1), 0
    while tops[:, -1].min() > height + noise:
        chosen = (tops > height + noise).argmax(axis=1)
        cut = tops[np.arange(len(tops)), chosen].min()
        yield cut - height, chosen
        height = cut


def shortest(table: Array, unit: int, noise: int, ties: str) -> list[Slice]:
    """Try each number of components in turn, up to that of the greedy decomposition."""
    known, search = list(greedy(table, noise, ties)), Search(table, unit, noise)
    for q in range(fewest_possible(table, noise), len(known)):
        try:
            if found := search.find(q):
                return sorted(found, key=lambda part: -part[0])
        except TooLong:
            raise ValueError(
                f"the search for the shortest decomposition reached its limit. There is none with "
                f"fewer than {q} components, and method='greedy' gives one with {len(known)}. For "
                "a table that was estimated from data, use fit_mixture"
            ) from None
    return known


def decompose(
    rule_or_matrix: Any,
    *,
    method: Literal["greedy", "ordered", "shortest"] = "greedy",
    ties: Literal["lowest", "highest"] = "lowest",
    pool: Callable[[tuple[int, ...]], Hashable] | None = None,
) -> Decomposition:
    """Write a rule, or any row-stochastic matrix, as a mixture of deterministic ones.

    Section 4.3 teaches the greedy method, section 9.1 the others, and section 8.3 ``pool=``.

    Parameters
    ----------
    rule_or_matrix : Rule or array_like, shape (rows, N)
        With floats, amounts below 1e-12 count as round-off. With Fractions all is exact.
        A matrix is read by position, so pass ``Rule(frame)`` for a table with labels.
    method
        ``"greedy"`` is the paper's Proposition 4. No decomposition has a larger first weight.

        In ``"ordered"``, one uniform number picks the state in every row, lowest state first.
        The components come in the order of that number.

        ``"shortest"`` has the fewest components possible. The search is exhaustive, and always
        settles up to four components for up to three states. It may try up to eight, but stops
        after ``2**20 / 2**q`` guesses among q components, which takes a few seconds. It then
        raises a ValueError that says which lengths it has ruled out.
    ties
        Which state the greedy method takes among equal entries. The paper takes the lowest.
    pool
        A function from a neighbourhood tuple to a key, as for `fit`. Tiles with the same key must
        have the same row. The result has one row for each key, so a large rule becomes small
        enough to decompose and to read.

    Examples
    --------
    >>> from scalib import decompose, totalistic, traffic_majority
    >>> parts = decompose(traffic_majority(0.1))
    >>> [rule.number for rule in parts.rules], parts.weights.tolist()
    ([184, 232], [0.9, 0.1])
    >>> decompose(totalistic(0.25, 0.5), pool=sum)
    Decomposition into 3 components
    key     ECA 128  ECA 232  ECA 254
    weight  0.5      0.25     0.25
    0       0        0        0
    1       0        0        1
    2       0        1        1
    3       1        1        1
    """
    if ties not in ("lowest", "highest"):
        raise ValueError(f"ties must be 'lowest' or 'highest', not {ties!r}")
    if method not in ("greedy", "ordered", "shortest"):
        raise ValueError(f"method must be 'greedy', 'ordered' or 'shortest', not {method!r}")
    of_rule = isinstance(rule_or_matrix, Rule)
    matrix = rule_or_matrix.entries if of_rule else numbers(rule_or_matrix, "the matrix")
    if matrix.ndim != 2 or matrix.size == 0:
        raise ValueError(f"decompose needs a Rule or a matrix, not shape {matrix.shape}")
    keys: tuple[str, ...] = ()
    row_of = None
    if pool is not None:
        matrix, keys, row_of = _pooled(rule_or_matrix, pool)
    _check_size(matrix, 1)
    matrix = stochastic(matrix, "the matrix", lambda row: f"row {row}")
    unit: Any
    if matrix.dtype == object:
        scale, noise = lcm(*(entry.denominator for entry in matrix.flat)), 0
        left, unit = np.frompyfunc(int, 1, 1)(matrix * scale), Fraction(scale)
    else:
        left, unit, noise = np.rint(matrix * UNITS).astype(np.int64), float(UNITS), NOISE
    # Each round empties an entry, and a greedy one removes at least 1/N of what is left.
    most = int(np.count_nonzero(left)) - len(left) + 1
    if method == "ordered":
        most = min(most, 1 + int((np.diff(np.unique(left.cumsum(axis=1))) > noise // 2).sum()))
    else:
        most = min(most, matrix.shape[1] * (int(unit).bit_length() - noise.bit_length() + 1))
    _check_size(matrix, most)
    if method == "shortest":
        slices = shortest(left, int(unit), noise, ties)
    else:
        slices = list(ordered(left, noise) if method == "ordered" else greedy(left, noise, ties))

    weights, tables, residuals = [], [], [matrix]
    for weight, chosen in slices:
        weights.append(weight / unit)
        tables.append(chosen[:, None] == np.arange(left.shape[1]))
        left[tables[-1]] -= weight if left.dtype == object else round(weight)
        left[left <= noise] = 0
        residuals.append(left / unit)
    residuals[-1] = residuals[-1] * 0
    return Decomposition(
        frozen(np.array(weights)),
        frozen(np.array(tables, int)),
        frozen(np.array(residuals)),
        rule_or_matrix.offsets if of_rule else None,
        keys,
        row_of,
    )


def _pooled(rule: Any, pool: Any) -> tuple[Array, tuple[str, ...], Array]:
    """The table with one row for each key, the keys as text, and each tile's row in that table."""
    if not isinstance(rule, Rule):
        raise TypeError("pool= needs a rule's neighbourhoods; pass Rule(matrix), or drop pool=")
    leaders, keys = pools(pool, rule.states, len(rule.offsets))
    noise = 0 if rule.entries.dtype == object else NOISE / UNITS
    differs = (abs(rule.entries - rule.entries[leaders]) > noise).any(axis=1)
    if differs.any():
        tile = int(differs.argmax())
        first, second = (
            f"{rule.label(k)} has the row ({', '.join(map(number, rule.entries[k]))})"
            for k in (int(leaders[tile]), tile)
        )
        raise ValueError(
            f"two tiles have the key {keys[leaders[tile]]}, but {first} and {second}. Put "
            "everything that the rule depends on into the key, such as the cell's own state"
        )
    place = np.empty(len(leaders), int)
    place[list(keys)] = range(len(keys))
    return rule.entries[list(keys)], tuple(keys.values()), frozen(place[leaders])


def _check_size(matrix: Array, components: int) -> None:
    check_memory(
        24 * matrix.size * (components + 1),
        f"the components of a table of shape {matrix.shape}",
        "If many tiles share a row, pass pool= to decompose one row for each key.",
    )
