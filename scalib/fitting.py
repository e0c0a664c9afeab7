"""Estimate a rule's table from observed space-time diagrams."""

import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from ._support.arrays import numbers
from ._support.checks import Array, frozen, probability
from ._support.configurations import all_configurations, one_hot
from ._support.display import MAX_ROWS, ShownAsTable, Table, first_few
from ._support.tiles import pools
from ._support.updates import count_updates
from .lattice import Boundary, Offsets
from .rules import Rule, choose_offsets

MOST_SEEN = 20  # the lines that a large fit displays


def wilson_interval(successes: Any, trials: Any, confidence: float = 0.95) -> tuple[Array, Array]:
    """Wilson's confidence interval for a probability: its lower and upper ends. See section 5.2.

    The arguments broadcast. With no trials the interval is all of [0, 1].
    """
    if probability(confidence, "confidence") in (0, 1):
        raise ValueError("confidence must lie strictly between 0 and 1, such as 0.95")
    k, n = numbers(successes, "successes").astype(float), numbers(trials, "trials").astype(float)
    if not ((k >= 0) & (k <= n)).all():
        raise ValueError("successes must lie from 0 to the number of trials")
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    centre = (k + z * z / 2) / (n + z * z)
    half = z * np.sqrt(k * (n - k) / np.maximum(n, 1) + z * z / 4) / (n + z * z)
    return np.where(k == 0, 0.0, centre - half), np.where(k == n, 1.0, centre + half)


@dataclass(frozen=True, repr=False, eq=False)
class Fit(ShownAsTable):
    """A table estimated from data. See section 7.3.

    It displays what the data were taken for, and a line for each tile, or for each key of a pool.
    If there are more than 64, it displays the 20 that were seen most.

    Attributes
    ----------
    rule : Rule
        The observed frequencies. A neighbourhood with no data is filled in as ``unseen=`` said.
    counts : ndarray, shape (N**R, N)
        How often each neighbourhood was followed by each state. With ``pool=``, each row holds
        the counts of its whole pool.
    lower : ndarray, shape (N**R, N)
        The lower end of each entry's Wilson interval.
    upper : ndarray, shape (N**R, N)
        Its upper end.
    confidence : float
        The level of each interval, taken singly.
    """

    rule: Rule
    counts: Array
    lower: Array
    upper: Array
    confidence: float
    _read_as: str = ""
    _pools: dict[int, str] | None = None  # one tile of each pool, and that pool's key as text

    @property
    def unseen(self) -> tuple[tuple[int, ...], ...]:
        """The neighbourhoods about which the data say nothing."""
        return tuple(map(tuple, self.rule.neighbourhoods[~self.counts.any(axis=1)].tolist()))

    def _label(self, tile: int) -> str:
        return self._pools[tile] if self._pools else self.rule.label(tile)

    def _as_table(self) -> Table:
        shown = [1] if self.rule.states == 2 else range(self.rule.states)
        seen, kind = self.counts.sum(axis=1), "key" if self._pools else "neighbourhood"
        tiles = np.array(list(self._pools)) if self._pools else np.arange(len(seen))[::-1]

        def entry(k: int, state: int) -> str:
            if not seen[k]:
                return "never seen"
            p, low, high = (x[k, state] for x in (self.rule.table, self.lower, self.upper))
            return f"{p:.3f} ({low:.3f} to {high:.3f})"

        source = f" from {self._read_as}" if self._read_as else ""
        caption = f"{seen[tiles].sum():,} updates{source}, {100 * self.confidence:g}% intervals"
        if len(tiles) > MAX_ROWS:
            found = tiles[seen[tiles] > 0]
            caption += f"; {len(found):,} of {len(tiles):,} {kind}s were seen, these most often"
            tiles = found[np.argsort(-seen[found], kind="stable")[:MOST_SEEN]]
        rows = (
            [self._label(k), seen[k], *(entry(k, state) for state in shown)] for k in tiles.tolist()
        )
        return Table([kind, "seen", *(f"P({s})" for s in shown)], rows, caption)


def fit(
    diagrams: Any,
    *,
    states: int = 2,
    radius: int = 1,
    offsets: Any = None,
    boundary: Boundary = "periodic",
    confidence: float = 0.95,
    pool: Callable[[tuple[int, ...]], Hashable] | None = None,
    unseen: Literal["equal", "keep"] = "equal",
) -> Fit:
    """Estimate the table that produced some diagrams, by counting what follows each neighbourhood.

    Warns if a tile gets equal probabilities for want of data. Also warns if the diagrams look like
    maps of one place: that is, if the same cell of the previous diagram predicts a cell clearly
    better than its neighbourhood does. On a grid, it warns if the last axis looks like time or
    like a raster's band.

    Section 7.3 teaches it, and section 8.3 takes it to maps.

    Parameters
    ----------
    diagrams : array_like
        One diagram of shape ``(rows, M)``, or ``(rows, H, W)`` on a grid; or several, which may
        differ in shape. Each is taken to be a whole lattice, observed at every step. A diagram
        may be a DataFrame, and a row may be a string of digits. In a masked array, an update is
        skipped if its neighbourhood or its outcome has a masked cell.
    states, radius, offsets
        The size of the rule to fit. Give a radius or offsets, as for `Rule.from_function`.
        A run on a grid needs offsets; without them, each step is taken for a ring's diagram.
    boundary
        What lay beyond the edges, as in `sample`.
    confidence
        The level of the intervals.
    pool
        A function from a neighbourhood tuple to a key, such as a number or a tuple. Tiles with
        the same key share their counts, and so one estimate and one interval. For the table
        with one row for each key, pass ``.rule`` and the same function to `decompose`.
    unseen
        What a tile with no data does: ``"equal"`` gives every state the same probability, and
        ``"keep"`` keeps the cell's own state.

    Examples
    --------
    >>> from scalib import fit
    >>> fit(["0110", "1011"], pool=any, unseen="keep")
    4 updates from 1 run of 1 step on a ring of 4 cells, 95% intervals
    key    seen  P(1)
    False  0     never seen
    True   4     0.750 (0.301 to 0.954)
    """
    offsets = choose_offsets(states, radius, offsets)
    table = _without_data(int(states), offsets, unseen)
    counts, read_as = count_updates(diagrams, int(states), offsets, boundary)
    keys = None
    if pool is not None:
        leaders, keys = pools(pool, int(states), len(offsets))
        totals = np.zeros_like(counts)
        np.add.at(totals, leaders, counts)
        counts = totals[leaders]
    seen = counts.sum(axis=1, keepdims=True)
    lower, upper = wilson_interval(counts, seen, confidence)
    rule = Rule(np.divide(counts, seen, out=table, where=seen > 0), offsets)
    result = Fit(rule, frozen(counts), frozen(lower), frozen(upper), confidence, read_as, keys)
    if unseen == "equal" and not seen.all():
        _warn_of_unseen(result)
    return result


def _without_data(states: int, offsets: Offsets, unseen: str) -> Array:
    """The table that `fit` would give if it had seen nothing."""
    if unseen == "equal":
        return np.full((states ** len(offsets), states), 1 / states)
    if unseen != "keep":
        raise ValueError(f"unseen must be 'equal' or 'keep', not {unseen!r}")
    own = 0 if np.ndim(offsets) == 1 else (0, 0)
    if own not in offsets:
        raise ValueError(
            f"unseen='keep' needs the rule to see the cell's own state; add {own} to the offsets"
        )
    return one_hot(all_configurations(states, len(offsets))[:, offsets.index(own)], states)


def _warn_of_unseen(result: Fit) -> None:
    tiles = np.array(list(result._pools)) if result._pools else np.arange(len(result.counts))
    missing = tiles[~result.counts[tiles].any(axis=1)].tolist()
    names = first_few([result._label(tile) for tile in missing[:9]])
    warnings.warn(
        f"never saw {len(missing)} of {len(tiles)} {'keys' if result._pools else 'neighbourhoods'} "
        f"({names}); their tiles hold equal probabilities, not estimates. Add diagrams from other "
        "initial conditions, let more tiles share their counts with pool=, or pass unseen='keep' "
        "so that such a cell keeps its state",
        stacklevel=3,
    )
