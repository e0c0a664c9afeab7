"""Other right answers to lab 2, and plausible mistakes. They run in the lab's namespace."""

# ruff: noqa: F821
from itertools import product

import numpy as np


def right_colony_table_lists(fitness):
    strains = range(len(fitness))
    return [
        [tile.count(j) * fitness[j] / sum(fitness[k] for k in tile) for j in strains]
        for tile in product(strains, repeat=3)
    ]


def wrong_colony_table_ignores_fitness(fitness):
    return colony_table([1] * len(fitness))


def wrong_colony_table_counts_a_strain_once(fitness):
    table = (colony_table(fitness) > 0) * np.array(fitness)
    return table / table.sum(axis=1, keepdims=True)


def right_pick_states_loop(chances, darts):
    states = []
    for row, dart in zip(chances, darts):
        state, end = 0, row[0]
        while dart >= end:
            state += 1
            end += row[state]
        states.append(state)
    return states


def wrong_pick_states_boundary(chances, darts):
    return (darts[:, None] > chances.cumsum(axis=1)).sum(axis=1)


def wrong_pick_states_no_running_total(chances, darts):
    return (darts[:, None] < chances).argmax(axis=1)


def _run(table, start, darts):
    rows, cube = [list(start)], table.reshape((table.shape[1],) * 4)
    for thrown in darts:
        old = rows[-1]
        rows.append(list(pick_states(cube[np.roll(old, 1), old, np.roll(old, -1)], thrown)))
    return rows


def right_draw_run_darts_first(table, start, steps, seed):
    return _run(table, start, np.random.default_rng(seed).random((steps, len(start))))


def wrong_draw_run_seeds_every_step(table, start, steps, seed):
    return _run(table, start, [np.random.default_rng(seed).random(len(start))] * steps)


def wrong_draw_run_one_dart_for_all(table, start, steps, seed):
    darts = np.random.default_rng(seed).random((steps, 1))
    return _run(table, start, darts.repeat(len(start), axis=1))


def right_average_runs_counts(runs, states):
    counts = np.zeros((*runs.shape[1:], states))
    for (_, step, cell), state in np.ndenumerate(runs):
        counts[step, cell, state] += 1
    return counts / len(runs)


def wrong_average_runs_two_states(runs, states):
    return np.stack([1 - runs.mean(axis=0), runs.mean(axis=0)], axis=-1)


def wrong_average_runs_states_first(runs, states):
    return [(runs == state).mean(axis=0) for state in range(states)]


def right_presence_lists(runs, strain):
    shares = [sum(strain in ring for ring in rings) / len(runs) for rings in zip(*runs)]
    return [shares, [(x * (1 - x) / len(runs)) ** 0.5 for x in shares]]


def wrong_presence_no_root(runs, strain):
    share, error = presence(runs, strain)
    return share, error**2


def wrong_presence_any_strain(runs, strain):
    return presence(runs > 0, 1)


def right_independent_borders_loop(blends):
    return sum(1 - blends[i - 1] @ blends[i] for i in range(len(blends)))


def wrong_independent_borders_open_line(blends):
    return sum(1 - a @ b for a, b in zip(blends, blends[1:]))


def wrong_independent_borders_likeliest_strain(blends):
    ring = blends.argmax(axis=1)
    return (ring != np.roll(ring, 1)).sum()


def wrong_colony_table_whole_fitness(fitness):
    return colony_table([max(int(x), 1) for x in fitness])


def wrong_draw_run_states_from_the_start(table, start, steps, seed):
    rng, rows, n = np.random.default_rng(seed), [np.array(start)], max(start) + 1
    for _ in range(steps):
        ring = rows[-1]
        tile = n**2 * np.roll(ring, 1) + n * ring + np.roll(ring, -1)
        rows.append(pick_states(table[tile], rng.random(len(ring))))
    return rows


def wrong_average_runs_counts_the_states(runs, states):
    return average_runs(runs, runs.max() + 1)


def wrong_presence_higher_strains_too(runs, strain):
    return presence(runs >= strain, 1)
