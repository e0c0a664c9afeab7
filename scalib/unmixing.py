"""Estimate a mixture of a given length from observed space-time diagrams."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._support.checks import Array, Seed, exceeds, frozen, generator, whole
from ._support.configurations import all_configurations, one_hot
from ._support.display import ShownAsTable, Table, number
from ._support.updates import count_updates
from .lattice import Boundary
from .rules import Rule, choose_offsets

MAX_CHOICES = 2**20  # neighbourhoods seen, times the ways to give the components their outputs
WORKSPACE = 2**20
ROUNDS, POLISH = 25, 2000
TINY = 1e-200  # stands in for a probability of 0, so that impossible mixtures can be compared


@dataclass(frozen=True, repr=False, eq=False)
class MixtureFit(ShownAsTable):
    """The likeliest mixture that `fit_mixture` found, heaviest component first. See section 9.1.

    Attributes
    ----------
    rules : tuple of Rule
        The deterministic components.
    weights : ndarray, shape (q,)
        Their probabilities.
    log_likelihood : float
        The natural logarithm of the probability of the observed updates.
    """

    rules: tuple[Rule, ...]
    weights: Array
    log_likelihood: float
    _read_as: str = ""

    def _as_table(self) -> Table:
        rows = zip((rule.name for rule in self.rules), map(number, self.weights))
        caption = f"Log-likelihood {self.log_likelihood:,.1f}"
        if self._read_as:
            caption += f", from {self._read_as}"
        return Table(["component", "weight"], rows, caption)


def fit_mixture(
    diagrams: Any,
    *,
    components: int,
    states: int = 2,
    radius: int = 1,
    offsets: Any = None,
    boundary: Boundary = "periodic",
    tries: int = 200,
    rng: Seed = 0,
) -> MixtureFit:
    """Find the mixture of ``components`` deterministic rules that makes the diagrams likeliest.

    Given the weights, the best outputs can be chosen for each neighbourhood by itself. Given the
    outputs, the weights are improved by sharing each update among the components that explain it
    (the EM algorithm). The two moves take turns, from each of ``tries`` random sets of weights.
    That usually finds the best mixture, but nothing guarantees it, and others may be as likely.

    The other arguments are as in `fit`. The seed is fixed by default, so a fit is repeatable.
    ``states**components`` times the number of neighbourhoods seen may not pass ``2**20``.

    Warns if two components are equal, if a neighbourhood never occurs, or if one was followed by
    more states than there are components. In the last case the log-likelihood is minus infinity.
    Like `fit`, it also warns if the diagrams look like maps of one place.

    See section 9.1.
    """
    offsets, q = choose_offsets(states, radius, offsets), whole(components, "components", 1)
    tries, rng, n = whole(tries, "tries", 1), generator(rng), int(states)
    table, read_as = count_updates(diagrams, n, offsets, boundary)
    seen = table.any(axis=1)
    if not seen.any():
        raise ValueError("every update touches a masked cell, so there is nothing to fit")
    if exceeds(n, q, MAX_CHOICES // max(n, int(seen.sum())) or 1):
        raise ValueError(
            f"{q} components give {n}**{q} choices for each of {seen.sum():,} neighbourhoods; the "
            f"limit is {MAX_CHOICES:,} in all. Use fewer components, or decompose(fit(...).rule)"
        )
    counts, choices = table[seen].astype(float), one_hot(all_configurations(n, q), n)
    # Even weights and very uneven ones both need their tries.
    starts = rng.gamma(rng.uniform(0.3, 3, (tries, 1)), size=(tries, q)) + 1e-6
    groups = np.array_split(
        starts, min(tries, 1 + tries * choices.size * len(counts) // q // n // WORKSPACE)
    )
    weights = np.vstack([_climb(counts, choices, group, ROUNDS) for group in groups])
    scores = [_best_outputs(counts, choices, w[None])[1] for w in weights]
    best = _climb(counts, choices, weights[[np.argmax(scores)]], POLISH)
    best = -np.sort(-best)
    chosen, score = _best_outputs(counts, choices, best)

    outputs = np.zeros((q, len(table)), int)
    outputs[:, seen] = chosen[0].argmax(axis=2).T
    if not seen.all():
        warnings.warn(
            f"never saw {(~seen).sum()} of {len(table)} neighbourhoods; every component gives "
            "state 0 there, which is no estimate. Add diagrams from other initial conditions",
            stacklevel=2,
        )
    if (needed := np.count_nonzero(table, axis=1).max()) > q:
        score[0] = -np.inf
        warnings.warn(
            f"a neighbourhood was followed by {needed} different states, and each needs a "
            f"component of its own; use components={needed} or more",
            stacklevel=2,
        )
    rules = tuple(Rule(one_hot(row, n), offsets) for row in outputs)
    if (distinct := len(set(rules))) < q:
        warnings.warn(
            f"only {distinct} of the {q} components differ, and how equal ones share their weight "
            "is arbitrary; use fewer components",
            stacklevel=2,
        )
    return MixtureFit(rules, frozen(best[0]), float(score[0]), read_as)


def _best_outputs(counts: Array, choices: Array, weights: Array) -> tuple[Array, Array]:
    """For ``(tries, q)`` weights, the best ``(tries, rows, q, N)`` outputs and their scores."""
    chances = np.einsum("tm,cmj->tjc", weights, choices)
    scores = counts @ np.log(chances + TINY)
    return choices[scores.argmax(axis=2)], scores.max(axis=2).sum(axis=1)


def _climb(counts: Array, choices: Array, weights: Array, rounds: int) -> Array:
    """Improve the outputs and the ``(tries, q)`` weights in turn. Neither lowers the likelihood."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    for _ in range(rounds):
        before, outputs = weights, _best_outputs(counts, choices, weights)[0]
        gives = outputs.swapaxes(2, 3).reshape(len(weights), counts.size, -1)
        for _ in range(4):
            chances = (gives @ weights[..., None])[..., 0]
            weights = weights * ((counts.ravel() / (chances + TINY))[:, None] @ gives)[:, 0]
            weights /= weights.sum(axis=1, keepdims=True)
        if abs(weights - before).max() < 1e-12:
            break
    return weights
