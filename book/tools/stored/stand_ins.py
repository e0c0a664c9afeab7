"""Small seeded results that stand for the stored ones, which are too slow for `make test`.

Each makes the calls behind some stored result, at a small size. If one of them moves, the
library's numerics have changed. `make stored` rewrites them together with the stored results.
"""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

import scalib
from book.common.notebooks import ROOT
from scalib import experiments

FILE = ROOT / "tests/data/stand-ins.json"

C3 = scalib.traffic_majority(0.1)
LAZY = scalib.asynchronous(scalib.eca(50), 0.63)
ECAS = [scalib.eca(number) for number in (6, 43, 110)]


def _rings(count: int, cells: int) -> Any:
    return experiments.random_rings(count, cells, rng=1)


def _random_rule(states: int, offsets: Any) -> scalib.Rule:
    rows = states ** len(offsets)
    return scalib.Rule(np.random.default_rng(2).dirichlet([1] * states, rows), offsets)


def _grid(states: int) -> Any:
    return np.random.default_rng(3).integers(states, size=(5, 6))


def distance_curves() -> Any:
    return experiments.distance_curves(ECAS, [0.9, 0.99], _rings(2, 69))


def sampled_curve() -> Any:
    return experiments.distance_curve(ECAS[1], [0.9, 0.99], _rings(2, 29), runs=200, rng=4)


def cca_convergence() -> Any:
    ended = experiments.cca_convergence(C3, _rings(8, 49), max_steps=150)
    return [ended.steps, ended.capped, ended.density]


def sca_convergence() -> Any:
    rings = experiments.rings_with_ones(2, 29, 15, rng=5)
    ended = experiments.sca_convergence(C3, rings, runs=100, rng=6)
    return [ended.steps.mean(axis=1), ended.density.mean(axis=1)]


def cca_ensemble() -> Any:
    ensemble = scalib.cca_ensemble(C3, _rings(3, 29), 40)
    return [ensemble.density[:, 20, 1], ensemble.final[:, 0, 1]]


def hamming_plane() -> Any:
    spread = experiments.hamming_plane(_rings(1, 19)[0], [0.2, 0.7], steps=9, runs=10, rng=7)
    return [spread.diagram, spread.final]


def exact_and_approximate() -> Any:
    methods = scalib.exact_marginals, scalib.cca
    found = [method(scalib.totalistic(0.3, 0.6), "1101000", 9) for method in methods]
    found += [scalib.block_marginals(LAZY, "1101000", 9, order=order) for order in (1, 2, 4)]
    return [marginals[-1, :3, 1] for marginals in found]


def faint_trace() -> Any:
    start = [[1 - 1e-12, 1e-12]]
    return np.log([scalib.block_marginals(LAZY, start, 40, order=k)[-1, 0, 1] for k in (1, 3, 6)])


def estimated_decay() -> Any:
    start = np.full((100, 2), 0.5)
    return scalib.estimate_marginals(LAZY, start, 40, runs=256, rng=8)[::10, :, 1].mean(axis=1)


def three_states_on_a_bounded_grid() -> Any:
    rule = _random_rule(3, scalib.von_neumann())
    run = scalib.sample(rule, _grid(3), 9, boundary=2, rng=9)
    return [run[-1, 0], scalib.cca(rule, _grid(3), 9, boundary=2)[-1, 0, :, 1]]


def moore_on_a_torus() -> Any:
    rule = scalib.asynchronous(_random_rule(2, scalib.moore()), 0.9)
    return scalib.sample(rule, _grid(2), 9, rng=10).sum(axis=(1, 2))


def fitted_mixture() -> Any:
    outputs = np.random.default_rng(11).integers(3, size=(3, 27))
    rule = scalib.mixture([scalib.Rule(np.eye(3)[row]) for row in outputs], [0.5, 0.3, 0.2])
    runs = [scalib.sample(rule, np.full((99, 3), 1 / 3), 5, rng=seed) for seed in range(8)]
    found = scalib.fit_mixture(runs, components=3, states=3)
    return [*found.weights, found.log_likelihood, scalib.fit(runs, states=3).rule.table[5, 1]]


def coupled_runs() -> Any:
    apart = []
    for method in ("greedy", "ordered"):
        parts = scalib.decompose(_random_rule(2, (-1, 0, 1)), method=method)
        runs = scalib.sample_coupled(parts.rules, parts.weights, _rings(2, 99), 8, rng=12)
        apart.append((runs.diagrams[0] != runs.diagrams[1]).sum(axis=1))
    return apart


STAND_INS: list[Callable[[], Any]] = [
    distance_curves,
    sampled_curve,
    cca_convergence,
    sca_convergence,
    cca_ensemble,
    hamming_plane,
    exact_and_approximate,
    faint_trace,
    estimated_decay,
    three_states_on_a_bounded_grid,
    moore_on_a_torus,
    fitted_mixture,
    coupled_runs,
]


def write() -> None:
    """Save today's values, to twelve significant digits, with a line for each stand-in."""
    lines = []
    for compute in STAND_INS:
        values = [float(f"{value:.12g}") for value in np.ravel(compute())]
        lines.append(f' "{compute.__name__}": {json.dumps(values)}')
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
