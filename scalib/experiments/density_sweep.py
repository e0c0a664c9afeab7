"""The paper's Figure 3: convergence times over rules and ring sizes, in resumable batches."""

import hashlib
import json
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .._support.checks import Array, Seed, check_memory, frozen, whole
from .._support.display import ShownAsTable, Table
from .._support.runs import check_line
from ..families import widened
from ..files._text import FilePath, write_text
from ..rules import Rule
from ._progress import Progress, reported
from ._sweep import root_seed, run, stream
from .density import Convergence, cca_convergence, random_rings, sca_convergence

FORMAT = 1
BATCH = 250  # rings in a batch; part of the format, since each batch has its own seed
METHODS = ("cca", "sca")
TALLIES = ("rings", "finished", "correct", "steps", "finished^2", "correct^2", "steps^2", "cross")
Method = Literal["cca", "sca"]


@dataclass(frozen=True, repr=False, eq=False)
class ConvergenceSweep(ShownAsTable):
    """Totals from `convergence_sweep`, with its parameters and its seed as attributes.

    The summary methods take ``"cca"`` or ``"sca"`` and return arrays of shape ``(rules, sizes)``.
    Standard errors treat each ring, with all of its runs, as one observation.

    See section 5.2.

    Attributes
    ----------
    tallies : ndarray, shape (rules, sizes, batches, 2, 8)
        For each batch of 250 rings and each method: the number of rings, then the sums over
        rings of finished attempts f, correct attempts c, steps s of the finished attempts,
        f*f, c*c, s*s and f*s.
    """

    rules: tuple[Rule, ...]
    sizes: tuple[int, ...]
    initials: int
    runs: int
    max_steps: int
    tolerance: float
    seed: int
    tallies: Array

    def _totals(self, method: Method) -> Array:
        if method not in METHODS:
            raise ValueError(f"method must be 'cca' or 'sca', not {method!r}")
        return np.moveaxis(self.tallies[:, :, :, METHODS.index(method)].sum(axis=2), -1, 0)

    def _attempts(self, method: Method) -> int:
        return self.initials * (self.runs if method == "sca" else 1)

    def mean_steps(self, method: Method) -> tuple[Array, Array]:
        """The mean time of the attempts that finished, and its standard error."""
        _, f, _, s, ff, _, ss, fs = self._totals(method)
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = s / f
            return mean, np.sqrt((ss - 2 * mean * fs + mean**2 * ff).clip(0)) / f

    def accuracy(self, method: Method) -> tuple[Array, Array]:
        """The share of all attempts that finished correctly, and its standard error."""
        n, _, c, _, _, cc, _, _ = self._totals(method)
        return c / self._attempts(method), np.sqrt((cc - c**2 / n).clip(0)) / self._attempts(method)

    def capped(self, method: Method) -> Array:
        """The share of attempts that were cut off at ``max_steps``."""
        return 1 - self._totals(method)[1] / self._attempts(method)

    def save(self, path: FilePath) -> None:
        """Write the sweep as JSON."""
        record = {"format": FORMAT, **vars(self), "tolerance": float(self.tolerance)}
        record["rules"] = [rule.table.tolist() for rule in self.rules]
        record["tallies"] = np.vectorize(int, [object])(self.tallies).tolist()
        lines = (f'"{k}": {json.dumps(v, separators=(",", ":"))}' for k, v in record.items())
        write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")

    @classmethod
    def load(cls, path: FilePath) -> "ConvergenceSweep":
        """Read what `save` wrote."""
        try:
            record = json.loads(Path(path).read_text(encoding="utf-8"))
            if (version := record.pop("format")) != FORMAT:
                raise ValueError(f"its format is {version}; upgrade sca-book to read it")
            record["rules"] = tuple(map(Rule, record["rules"]))
            record["sizes"] = tuple(record["sizes"])
            shape = _shape(len(record["rules"]), len(record["sizes"]), record["initials"])
            record["tallies"] = frozen(np.array(record["tallies"], float).reshape(shape))
            return cls(**record)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{path} is not a sweep that this version saved: {error}") from None

    def _as_table(self) -> Table:
        columns = [
            (self.mean_steps(m)[0], self.accuracy(m)[0], self.capped(m)) for m in ("cca", "sca")
        ]
        rows = (
            [i, size, *(f"{t[i, j]:.1f}, {a[i, j]:.1%}, {c[i, j]:.1%}" for t, a, c in columns)]
            for i in range(len(self.rules))
            for j, size in enumerate(self.sizes)
        )
        caption = f"Mean steps, accuracy and share cut off, over {self.initials:,} rings"
        return Table(["rule", "cells", "CCA", "SCA"], rows, caption)


def _shape(rules: int, sizes: int, initials: int) -> tuple[int, ...]:
    return rules, sizes, -(-initials // BATCH), len(METHODS), len(TALLIES)


def convergence_sweep(
    rules: Iterable[Rule],
    sizes: Iterable[int],
    *,
    initials: int = 5000,
    runs: int = 100,
    max_steps: int = 100_000,
    tolerance: float = 0.001,
    rng: Seed = None,
    executor: Executor | None = None,
    checkpoints: FilePath | None = None,
    progress: Progress = None,
) -> ConvergenceSweep:
    """Run `cca_convergence` and `sca_convergence` for each binary rule and each odd ring size.

    Both methods and all rules start from the same `random_rings`. A batch's result depends on
    neither the other sizes nor the other rules, so any slice can be recomputed alone. A rule with
    other offsets is first widened to all those from -r to r.

    See section 5.2.

    Parameters
    ----------
    initials
        The number of rings of each size.
    checkpoints
        A folder in which to keep finished batches. A second call with the same integer seed
        skips them. Empty it after changing the library's code.
    progress
        True for a progress bar, or a function to call with the batches done and their total.
    """
    rules, sizes = tuple(rules), tuple(whole(size, "each size", 1) for size in sizes)
    for rule in rules:
        check_line(rule, "convergence_sweep")
    rules = tuple(map(widened, rules))  # a saved sweep holds tables alone
    if not rules or not sizes or any(size % 2 == 0 for size in sizes):
        raise ValueError("give at least one rule, and odd sizes: an even ring may have no majority")
    initials, runs = whole(initials, "initials", 1), whole(runs, "runs", 1)
    max_steps, seed = whole(max_steps, "max_steps"), root_seed(rng)
    shape = _shape(len(rules), len(sizes), initials)
    check_memory(1024 * shape[0] * shape[1] * shape[2], "this sweep", "Use fewer initials.")
    if checkpoints is not None:
        Path(checkpoints).mkdir(parents=True, exist_ok=True)
    jobs = [
        (rule, size, first // BATCH, min(BATCH, initials - first), runs, max_steps, tolerance, seed)
        for rule, size, first in product(rules, sizes, range(0, initials, BATCH))
    ]
    paths = [None if checkpoints is None else Path(checkpoints, _file_name(*job)) for job in jobs]
    results = [_recall(path) for path in paths]
    todo = [i for i, result in enumerate(results) if result is None]
    tasks = (partial(_batch, *jobs[i]) for i in todo)
    finished = reported(run(tasks, executor), progress, len(jobs), len(jobs) - len(todo))
    for done, result in enumerate(finished):
        results[todo[done]] = result
        if path := paths[todo[done]]:
            write_text(path, json.dumps(result.tolist()))
    tallies = frozen(np.array(results).reshape(shape))
    return ConvergenceSweep(rules, sizes, initials, runs, max_steps, tolerance, seed, tallies)


def _file_name(rule: Rule, *parameters: Any) -> str:
    key = repr((FORMAT, rule.table.tolist(), parameters))
    return hashlib.sha256(key.encode()).hexdigest()[:32] + ".json"


def _recall(path: Path | None) -> Array | None:
    """A finished batch, or None if it is absent or damaged and must be computed."""
    if path:
        with suppress(OSError, ValueError, TypeError):
            return np.array(json.loads(path.read_bytes()), float).reshape(2, len(TALLIES))
    return None


def _batch(
    rule: Rule,
    size: int,
    index: int,
    count: int,
    runs: int,
    max_steps: int,
    tolerance: float,
    seed: int,
) -> Array:
    rng = stream(seed, size, index)
    rings = random_rings(count, size, rng=rng)
    by_cca = cca_convergence(rule, rings, tolerance=tolerance, max_steps=max_steps)
    by_sca = sca_convergence(rule, rings, runs=runs, max_steps=max_steps, rng=rng)
    return np.array([_tally(by_cca), _tally(by_sca)])


def _tally(result: Convergence) -> list[float]:
    # Products are taken as Python ints, which cannot overflow.
    f, c, s = (
        values.reshape(len(values), -1).sum(axis=1, dtype=np.int64).astype(object)
        for values in (~result.capped, result.correct, result.steps * ~result.capped)
    )
    return [float(len(f)), *(float(x.sum()) for x in (f, c, s, f * f, c * c, s * s, f * s))]


def stored_convergence() -> ConvergenceSweep:
    """The book's Figure 3 sweep of C3, as ``make reproduce`` computed it. See section 5.2."""
    return ConvergenceSweep.load(str(files(__package__) / "data/convergence.json"))
