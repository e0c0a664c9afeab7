"""`make bench`: time scalib and its baselines side by side, and print the tables as Markdown."""

import platform
import sys
import time
import tracemalloc
from functools import partial
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import cellpylib
import numpy as np

import scalib
from scalib import experiments

CELLS, STEPS, RUNS = 149, 100, 10_240
LONG, REPEATS = 20_000, 5
C3 = scalib.traffic_majority(0.1)
P8 = np.array([0.07, 0.83, 0.31, 0.59, 0.43, 0.71, 0.19, 0.97])
EIGHT = scalib.Rule(np.column_stack([1 - P8, P8]))
THREE = scalib.Rule(np.random.default_rng(0).dirichlet([1, 1, 1], 27))
MOORE = scalib.Rule(np.random.default_rng(0).dirichlet([1, 1, 1], 3**9), scalib.moore())
TOOM = scalib.Rule.from_function(
    lambda cells: (0.05, 0.95) if sum(cells) > 1 else (0.95, 0.05),
    offsets=[(-1, 0), (0, 0), (0, 1)],
)
LIFE = scalib.asynchronous(
    scalib.Rule.from_function(
        lambda x: sum(x) == 3 or sum(x) == 4 and x[4], offsets=scalib.moore()
    ),
    0.5,
)


def grid(size):
    return np.random.default_rng(1).integers(2, size=(size, size))


def ring(cells=CELLS):
    return experiments.rings_with_ones(1, cells, (cells + 1) // 2, rng=1)[0]


def best_times(*calls):
    """The least time of each call, taking turns so that all meet the same machine load."""
    times = np.empty((REPEATS + 1, len(calls)))
    for row in times:
        for column, call in enumerate(calls):
            start = time.perf_counter()
            call()
            row[column] = time.perf_counter() - start
    return times[1:].min(axis=0)  # the first round warms caches and compiles


def plain_sampler(rule):
    rng, p = np.random.default_rng(0), rule.table[:, 1].copy()
    state = np.tile(ring().astype(np.uint8), (RUNS, 1))
    for _ in range(STEPS):
        index = 4 * np.roll(state, 1, axis=1) + 2 * state + np.roll(state, -1, axis=1)
        state = (rng.random(state.shape) < p[index]).view(np.uint8)
        state.sum(axis=0, dtype=np.uint32)


def cellpylib_sampler(runs):
    rng, p = np.random.default_rng(0), C3.table[:, 1].tolist()

    def local(cells, _cell, _step):
        return int(rng.random() < p[4 * cells[0] + 2 * cells[1] + cells[2]])

    for _ in range(runs):
        cellpylib.evolve(ring().astype(int)[None], STEPS + 1, local)


def polynomial(state):
    values = C3.table[:, 1].tolist()
    for cell in (np.roll(state, -1, axis=-1), state, np.roll(state, 1, axis=-1)):
        values = [a + cell * (b - a) for a, b in zip(values[::2], values[1::2])]
    return values[0]


def batched_cca(rings):
    state = rings.astype(float)
    for _ in range(STEPS):
        state = polynomial(state)
        state.mean(axis=1)


def estimate(rule, cells=CELLS, steps=STEPS, runs=RUNS):
    return partial(scalib.estimate_marginals, rule, ring(cells), steps, runs=runs, rng=0)


def ensemble(cells=CELLS, steps=STEPS, runs=RUNS):
    rings = experiments.random_rings(runs, cells, density=0.5, rng=2)
    return partial(scalib.cca_ensemble, C3, rings, steps)


def sampled_ensemble(runs):
    rings = experiments.random_rings(runs, CELLS, density=0.5, rng=2)
    return partial(scalib.sample_ensemble, C3, rings, STEPS, rng=0)


def blocks(cells=CELLS, steps=STEPS):
    return partial(scalib.block_marginals, EIGHT, ring(cells), steps, order=4)


def brief(rate):
    return f"{rate:,.0f}" if rate >= 10 else f"{rate:.2g}"


def table(header, rows):
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def plain_run():
    rng, p = np.random.default_rng(0), C3.table[:, 1].copy()
    diagram = np.empty((LONG + 1, CELLS), np.uint8)
    diagram[0] = state = ring().astype(np.uint8)
    for row in diagram[1:]:
        index = 4 * np.roll(state, 1) + 2 * state + np.roll(state, -1)
        row[:] = state = (rng.random(CELLS) < p[index]).view(np.uint8)


def plain_cca():
    history = np.empty((LONG + 1, CELLS))
    history[0] = state = ring().astype(float)
    for row in history[1:]:
        row[:] = state = polynomial(state)


def plain_lattice(rule, start, runs):
    """The plain method for any rule on a ring or a torus, keeping each cell's counts."""
    rng, borders = np.random.default_rng(0), rule.table.cumsum(axis=1).T[:-1].copy()
    state, axes = np.repeat([start], runs, axis=0).astype(np.uint8), range(1, start.ndim + 1)
    for _ in range(STEPS):
        index = np.zeros(state.shape, np.min_scalar_type(len(rule.table)))
        for offset in rule.offsets:
            index = rule.states * index + np.roll(state, np.negative(offset), tuple(axes))
        chance = rng.random(state.shape)
        state = sum((chance >= border[index]).view(np.uint8) for border in borders)
        for value in range(1, rule.states if runs > 1 else 1):
            (state == value).sum(axis=0, dtype=np.uint32)


def cellpylib_life():
    rng = np.random.default_rng(0)

    def local(cells, place, step):
        return (
            cellpylib.game_of_life_rule(cells, place, step) if rng.random() < 0.5 else cells[1, 1]
        )

    cellpylib.evolve2d(grid(512).astype(int)[None], 2, local)


def plain_cca_step(rule, marginals):
    """List every neighbourhood's probability for a few cells at a time, and average the table."""
    shifted = [np.roll(marginals, np.negative(offset), (0, 1)) for offset in rule.offsets]
    laws = np.reshape(shifted, (len(shifted), -1, rule.states))
    for first in range(0, laws.shape[1], 13):  # so that the list stays in the cache
        joint, *others = laws[:, first : first + 13]
        for law in others:
            joint = (joint[:, :, None] * law[:, None]).reshape(len(law), -1)
        joint @ rule.table


def speed():
    few = 8  # CellPyLib's rate does not depend on the number of runs or steps, so it does fewer
    many, long, life = CELLS * STEPS * RUNS, CELLS * LONG, 512**2 * STEPS
    toom = partial(scalib.estimate_marginals, TOOM, grid(64), STEPS, runs=512, rng=0)
    lives = partial(scalib.sample, LIFE, grid(512), STEPS, rng=0)
    c3, eight, three, ccas = estimate(C3), estimate(EIGHT), estimate(THREE), ensemble()
    blends = np.random.default_rng(1).dirichlet([1, 1, 1], (200, 200))
    moore, plain_moore = (partial(f, MOORE, blends) for f in (scalib.cca, plain_cca_step))
    cases = [  # the call, its updates, the baseline, and the target
        ("`estimate_marginals`, C3", c3, many, partial(plain_sampler, C3), 50),
        ("The same, eight probabilities", eight, many, partial(plain_sampler, EIGHT), 30),
        ("The same, three states", three, many, partial(plain_lattice, THREE, ring(), RUNS), 0),
        ("The same, Toom's rule", toom, 8 * life, partial(plain_lattice, TOOM, grid(64), 512), 20),
        ("`sample`, one long run", partial(scalib.sample, C3, ring(), LONG), long, plain_run, 20),
        ("`sample`, Life", lives, life, partial(plain_lattice, LIFE, grid(512), 1), 0),
        ("`cca`, one long run", partial(scalib.cca, C3, ring(), LONG), long, plain_cca, 20),
        ("`cca_ensemble`, C3", ccas, many, partial(batched_cca, ccas.args[1]), 10),
        ("`cca`, three states, Moore", partial(moore, 1), 200**2, plain_moore, 15),
    ]
    cases = [(*case[:3], "plain NumPy", case[3], case[2], case[4]) for case in cases] + [
        (*cases[0][:3], "CellPyLib", partial(cellpylib_sampler, few), CELLS * STEPS * few, 1000),
        (*cases[5][:3], "CellPyLib", cellpylib_life, 512**2, 0),
    ]
    rows, met = [], True
    for name, call, updates, base, baseline, base_updates, goal in cases:
        rate, base_rate = np.array([updates, base_updates]) / 1e6 / best_times(call, baseline)
        figures = brief(rate), base, brief(base_rate), f"{rate / base_rate:,.1f}"
        rows.append([name, *figures, f"{goal:,}" if goal else "none"])
        met &= rate / base_rate >= goal
    table(
        ["Call", "Million updates/s", "Baseline", "Its million updates/s", "Ratio", "Target"], rows
    )
    return met


def random_rule(states, offsets):
    table = np.random.default_rng(0).dirichlet([1] * states, states ** len(offsets))
    return scalib.Rule(table, offsets)


def against_sample():
    """Each call's cost for an update, in updates of `sample` with the same rule and lattice."""
    cross, plain = scalib.von_neumann(), (-1, 0, 1)
    seed, lazy = np.arange(401) == 200, scalib.asynchronous(scalib.eca(50), 0.4)

    def ensemble_of(rule, start, steps, runs):
        return partial(scalib.sample_ensemble, rule, [start] * runs, steps, rng=0)

    def estimate_of(rule, start, steps, runs):
        return partial(scalib.estimate_marginals, rule, start, steps, runs=runs, rng=0)

    def cca_of(rule, start, steps, runs):
        return lambda: [scalib.cca(rule, start, steps) for _ in range(runs)]

    three, two = partial(random_rule, 3), partial(random_rule, 2)
    rows = []
    for name, make, rule, start, steps, runs in [
        ("`sample_ensemble`, C3, 149 cells", ensemble_of, C3, ring(), STEPS, 2000),
        ("The same, three states, 64 by 64", ensemble_of, three(cross), grid(64), STEPS, 50),
        ("The same, a seed that dies out, 401 cells", ensemble_of, lazy, seed, 400, 500),
        (
            "`estimate_marginals`, three states, 512 by 512",
            estimate_of,
            three(cross),
            grid(512),
            20,
            16,
        ),
        ("`cca`, three states, 149 cells", cca_of, three(plain), ring(), STEPS, 100),
        ("The same, 10,000 cells", cca_of, three(plain), ring(10_000), STEPS, 4),
        ("The same, two states, 64 by 64", cca_of, two(cross), grid(64), STEPS, 10),
    ]:
        sampled = partial(scalib.sample, rule, start, steps, runs=runs, rng=0)
        own, base = best_times(make(rule, start, steps, runs), sampled)
        rows.append([name, brief(start.size * steps * runs / own / 1e6), f"{own / base:.2g}"])
    table(["Call", "Million updates/s", "Its time / `sample`'s"], rows)


def large_tasks():
    rule, start = random_rule(2, scalib.von_neumann()), grid(1000)
    tracemalloc.start()
    size = scalib.cca(rule, start, 2).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    large = scalib.Rule(np.tile([0.25, 0.25, 0.5, 0], (4**9, 1)), scalib.moore())
    with TemporaryDirectory() as folder:
        path = Path(folder, "rule.csv")
        times = best_times(partial(scalib.write_rule, large, path), partial(scalib.read_rule, path))
    table(
        ["Task", "Measured"],
        [
            ["`cca`, two steps of 1,000 by 1,000: peak memory / result", f"{peak / size:.2f}"],
            ["`write_rule`, four states on the Moore neighbourhood", f"{times[0]:.1f} s"],
            ["`read_rule`, the same file", f"{times[1]:.1f} s"],
        ],
    )


def scaling():
    rows, larger = [], {"cells": 10 * CELLS, "steps": 10 * STEPS, "runs": 10 * RUNS}
    for name, make, axes in [
        ("`estimate_marginals`, eight probabilities", partial(estimate, EIGHT), larger),
        ("`cca_ensemble`, C3", ensemble, larger),
        ("`block_marginals`, order 4", blocks, ["cells", "steps"]),
    ]:
        base, *times = best_times(make(), *(make(**{axis: larger[axis]}) for axis in axes))
        ratios = [f"{seconds / base:.1f}" for seconds in times]
        rows.append([name, f"{1000 * base:.0f} ms", *ratios, *["n/a"] * (3 - len(ratios))])
    table(["Call", "Time", "10 x cells", "10 x steps", "10 x runs"], rows)


def working_memory(call):
    tracemalloc.start()
    result = call()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return f"{(peak - kept) / 2**20:.1f} MiB"


def memory():
    makers = [("`estimate_marginals`", partial(estimate, EIGHT)), ("`cca_ensemble`", ensemble)]
    makers.append(("`sample_ensemble`", sampled_ensemble))
    table(
        ["Peak memory beyond the result", f"{RUNS:,} runs", f"{10 * RUNS:,} runs"],
        [
            [name, *(working_memory(make(runs=n)) for n in (RUNS, 10 * RUNS))]
            for name, make in makers
        ],
    )


def cca_against_sampling():
    many = ensemble()
    cca, tuned, sampled = best_times(partial(scalib.cca, C3, ring(), STEPS), many, estimate(C3))
    rows = [
        [f"One image; {RUNS:,} runs", cca, sampled],
        ["The same, the CCA's cost for each ring of an ensemble", tuned / RUNS, sampled],
    ]
    for cells in (69, 149, 299):
        rings = experiments.random_rings(250, cells, rng=3)
        times = best_times(
            partial(experiments.cca_convergence, C3, rings),
            partial(experiments.sca_convergence, C3, rings, rng=0),
        )
        rows.append([f"Classify 250 rings of {cells} cells; 100 runs each", *times])
    table(
        ["Task", "CCA", "Sampling", "Sampling / CCA"],
        [[task, f"{1e3 * a:.3g} ms", f"{1e3 * b:.0f} ms", f"{b / a:,.1f}"] for task, a, b in rows],
    )


if __name__ == "__main__":
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "cellpylib"))
    print(f"Python {platform.python_version()} on {platform.machine()}; {packages}\n")
    met = speed()
    against_sample()
    scaling()
    memory()
    large_tasks()
    cca_against_sampling()
    sys.exit(0 if met else "A speed target was missed on this machine.")
