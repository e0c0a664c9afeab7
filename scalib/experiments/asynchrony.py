"""Section 5.1: how far asynchrony moves a rule from its deterministic diagram."""

import json
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from importlib.resources import files
from typing import Any, Literal

import numpy as np

from .. import _speed
from .._support.arrays import numbers
from .._support.checks import Array, Seed, check_memory, generator, whole
from .._support.configurations import as_configurations
from .._support.runs import check_line
from ..ensemble import distances
from ..families import asynchronous
from ..lattice import Lattice
from ..rules import Rule
from ..sampler import estimate_marginals
from ._progress import Progress, reported
from ._sweep import axis, root_seed, run, stream


def distance_curve(
    rule: Rule,
    alphas: Any,
    initials: Any,
    steps: int = 69,
    *,
    runs: int | None = None,
    rng: Seed = None,
) -> Array:
    """Compute D(alpha) for one deterministic rule. See section 5.1.

    D is the probability, averaged over cells and over steps 1 to ``steps``, that the
    asynchronous rule disagrees with the deterministic diagram. For two states it is the mean
    absolute difference in the probability of state 1.

    Parameters
    ----------
    rule
        A deterministic rule on a line, with any states and offsets.
    alphas : array_like, shape (A,)
        The synchrony rates.
    initials : array_like, shape (rings, M)
        The initial conditions.
    steps
        The paper's T.
    runs
        By default the probabilities come from the CCA, as in the paper. Give a number to
        estimate them from that many runs of the SCA instead.
    rng
        The seed for those runs.

    Returns
    -------
    ndarray, shape (rings, A)
    """
    check_line(rule, "distance_curve")
    if not rule.is_deterministic:
        raise ValueError("D(alpha) starts from a deterministic rule; try decompose(rule).rules[0]")
    rings, alphas = as_configurations(initials, rule.states, "initials"), axis(alphas, "alphas")
    steps, rng = whole(steps, "steps", 1), generator(rng)
    check_memory(
        rings.nbytes * (steps + 1) + 8 * len(rings) * len(alphas),
        f"{len(rings):,} diagrams of {steps:,} steps",
        "Pass the rings in several smaller groups.",
    )
    outputs = rule.table.argmax(axis=1)
    # In memory the rings lie side by side, as the CCA's do.
    diagrams = np.empty((steps + 1, *rings.T.shape), rings.dtype).transpose(2, 0, 1)
    diagrams[:, 0] = rings
    ring = Lattice(rings.shape[1:], rule.offsets, rule.states)
    for t in range(steps):
        diagrams[:, t + 1] = outputs[ring.tiles(diagrams[:, t])]
    ring = Lattice(ring.shape, asynchronous(rule, 0.5).offsets, rule.states)
    # Each rate is a small task, but together they may be worth compiling for.
    loop, count = ("advance", steps * len(rings)) if runs else ("interpolate", steps)
    _speed.compiled(loop, ring, count * len(alphas), 1)

    def distance(alpha: float) -> Any:
        noisy = asynchronous(rule, alpha)
        if runs is None:
            return distances(noisy, ring, diagrams)
        averages = (estimate_marginals(noisy, x, steps, runs=runs, rng=rng) for x in rings)
        return [
            1 - np.take_along_axis(average, diagram[..., None], axis=-1)[1:].mean()
            for average, diagram in zip(averages, diagrams)
        ]

    return np.column_stack([distance(alpha) for alpha in alphas])


def distance_curves(
    rules: Iterable[Rule],
    alphas: Any,
    initials: Any,
    steps: int = 69,
    *,
    runs: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Array:
    """Compute `distance_curve` for each of ``rules``; the shape is ``(rules, rings, A)``.

    See section 5.1.
    """
    root, rules, alphas = root_seed(rng), list(rules), axis(alphas, "alphas")
    check_memory(
        16 * len(rules) * len(initials) * len(alphas), "these curves", "Sweep fewer rules at once."
    )
    tasks = (
        partial(distance_curve, rule, alphas, initials, steps, runs=runs, rng=stream(root, i))
        for i, rule in enumerate(rules)
    )
    return np.array(list(reported(run(tasks, executor), progress, len(rules))))


def classify_curves(
    curves: Any, alphas: Any, *, flat: float = 0.01, sudden: float = 0.75, wiggle: float = 0.002
) -> Literal["I", "II", "IIIa", "IIIb"]:
    """Name the class of one rule from its curves, shape ``(rings, A)``. See section 5.1.

    With D the mean curve, the class is I if max D < ``flat``; otherwise II if
    D(0.99) < ``sudden`` * max D; otherwise IIIb if a single curve's upward moves add up, on
    average, to more than ``wiggle``; otherwise IIIa.

    The paper gives no borders. The defaults were fitted to its Table 1, for 69 cells and steps
    and 101 values of alpha from 0.9 to 1. They are meant for the CCA's curves: sampling noise
    would count as wiggles.
    """
    alphas, curves = axis(alphas, "alphas"), np.atleast_2d(numbers(curves, "curves"))
    if curves.shape[1:] != alphas.shape or not curves.size or not np.isfinite(curves).all():
        raise ValueError(f"curves must be finite, of shape (rings, {len(alphas)}): one rule's")
    if (np.diff(alphas) <= 0).any() or not alphas[0] <= 0.99 <= alphas[-1]:
        raise ValueError("alphas must increase and span 0.99, as linspace(0.9, 1, 101) does")
    mean = curves.mean(axis=0)
    if mean.max() < flat:
        return "I"
    if np.interp(0.99, alphas, mean) < sudden * mean.max():
        return "II"
    return "IIIb" if np.diff(curves).clip(0).sum(axis=1).mean() > wiggle else "IIIa"


def paper_classes() -> Array:
    """The class that the paper's Table 1 gives each ECA, as 256 strings. See section 5.1."""
    table = json.loads((files(__package__) / "data/table1.json").read_text(encoding="utf-8"))
    classes = np.empty(256, "U4")
    for name, members in table.items():
        classes[members] = name
    return classes
