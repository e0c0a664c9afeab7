"""The search for a decomposition with a given number of components.

Every entry of the table is the sum of a subset of the weights, and a row's subsets are disjoint.
The search guesses which subset makes an entry, which gives one linear equation. A shortest
decomposition has independent components, so after q - 1 right guesses all q weights are known.
A subset is a bit mask. All arithmetic is in integers, in the table's own unit.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from .checks import Array

MAX_COMPONENTS = 8
MAX_WORK = 2**20  # a guess among q components costs 2**q


class TooLong(Exception):
    """The search has used up its allowance."""


def fewest_possible(table: Array, noise: int) -> int:
    """A quick lower bound: q weights make at most 2**q sums, and feed at most q states of a row."""
    sums = 1 + np.count_nonzero(
        np.diff(np.unique(np.append(table, [0, table[0].sum()]))) > 2 * noise
    )
    return max(int(sums - 1).bit_length(), int((table > noise).sum(axis=1).max()))


class Sums:
    """What some equations say about the sum of each subset of the weights.

    For a subset S, ``scale * (sum of S) = lines[S, :-1] @ weights + lines[S, -1]``.
    """

    def __init__(self, lines: Array, scale: int = 1) -> None:
        self.lines, self.scale = lines, scale
        settled = np.flatnonzero(~(lines[:, :-1] != 0).any(axis=1))
        self.known = {S: lines[S, -1] for S in settled.tolist()}

    def given(self, subset: int, total: int) -> "Sums":
        """Add an equation, by Bareiss's elimination, in which every division is exact."""
        equation = self.lines[subset].copy()
        equation[-1] -= total * self.scale
        pivot = np.flatnonzero(equation)[0]
        equation *= 1 if equation[pivot] > 0 else -1
        lines = self.lines * equation[pivot] - np.outer(self.lines[:, pivot], equation)
        return Sums(lines // self.scale, equation[pivot])


class Search:
    """Looks for decompositions of one table, within one allowance of work."""

    def __init__(self, table: Array, unit: int, noise: int) -> None:
        self.table, self.unit, self.noise, self.work = table, unit, noise, 0
        rows = {tuple(sorted(x for x in row if x > noise)) for row in table.tolist()}
        self.rows = sorted(rows, key=lambda row: (-len(row), row))  # the most telling first

    def find(self, q: int) -> list[tuple[Fraction, Array]] | None:
        """Each component's weight and outputs, if q are enough and no fewer would do."""
        if q > MAX_COMPONENTS:
            raise TooLong
        self.everything = 2**q - 1
        sums = Sums(np.array([[*(S >> m & 1 for m in range(q)), 0] for S in range(2**q)], object))
        found = self._next_row(sums.given(self.everything, self.unit), 0, self.everything >> 1)
        if found is None:
            return None
        subsets = np.array([self._share(row, found) for row in self.table.tolist()])
        weights = (Fraction(found.known[1 << m], found.scale) for m in range(q))
        return [(weight, (subsets >> m & 1).argmax(axis=1)) for m, weight in enumerate(weights)]

    def _next_row(self, sums: Sums, done: int, alike: int) -> Sums | None:
        """Account for the rows after the first ``done``.

        Bit m of ``alike`` says that no guess has yet told components m and m + 1 apart.
        """
        for row in range(done, len(self.rows)):
            if not self._share(self.rows[row], sums):
                return self._guess(sums, row, self.rows[row], 0, alike)
        return sums if len(sums.known) > self.everything else None

    def _guess(self, sums: Sums, row: int, entries: Any, used: int, alike: int) -> Sums | None:
        """Try each subset for the first of a row's remaining ``entries``."""
        if len(entries) == 1:  # the last takes what is left
            return self._next_row(sums, row + 1, alike)
        for S in range(1, self.everything):
            renamed = ~S & S >> 1 & alike  # another guess differs only in the components' order
            if S & used or renamed or (self.everything ^ used ^ S).bit_count() < len(entries) - 1:
                continue
            more = sums if S in sums.known else self._suppose(sums, S, entries[0])
            if more and self._makes(more, S, entries[0]):
                found = self._guess(more, row, entries[1:], used | S, alike & ~(S ^ S >> 1))
                if found:
                    return found
        return None

    def _suppose(self, sums: Sums, subset: int, entry: int) -> Sums | None:
        """Add an equation, unless it leaves some weights with nothing."""
        self.work += len(sums.lines)
        if self.work > MAX_WORK:
            raise TooLong
        more = sums.given(subset, entry)
        return (
            more if all(x > self.noise * more.scale for S, x in more.known.items() if S) else None
        )

    def _makes(self, sums: Sums, subset: int, entry: int) -> bool:
        return abs(sums.known[subset] - entry * sums.scale) <= self.noise * sums.scale

    def _share(self, row: Any, sums: Sums, used: int = 0) -> list[int] | None:
        """Disjoint subsets with known sums, one for each entry of ``row``, if there are any."""
        if not row:
            return [] if used == self.everything else None
        for S in sums.known:
            if S & used or not self._makes(sums, S, row[0]):
                continue
            if (rest := self._share(row[1:], sums, used | S)) is not None:
                return [S, *rest]
        return None
