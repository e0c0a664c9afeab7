"""Other right answers to lab 1, and plausible mistakes. They run in the lab's namespace."""

# ruff: noqa: F821
from itertools import product

import numpy as np


def right_heart_outputs_arrays(states):
    left, own, right = np.indices((states,) * 3).reshape(3, -1)
    return np.where(own == 0, (left == 1) | (right == 1), (own + 1) % states)


def wrong_heart_outputs_any_neighbour_wakes(states):
    tiles = product(range(states), repeat=3)
    return [(b + 1) % states if b else int(a + c > 0) for a, b, c in tiles]


def wrong_heart_outputs_never_rests(states):
    tiles = product(range(states), repeat=3)
    return [min(b + 1, states - 1) if b else int(1 in (a, c)) for a, b, c in tiles]


def right_run_automaton_lists(outputs, states, start, steps):
    rows = [list(start)]
    for _ in range(steps):
        old = rows[-1]
        tiles = zip(old[-1:] + old, old, old[1:] + old[:1])
        rows.append([outputs[(a * states + b) * states + c] for a, b, c in tiles])
    return rows


def wrong_run_automaton_base_two(outputs, states, start, steps):
    return run_automaton(outputs, 2, start, steps)


def wrong_run_automaton_mirrored(outputs, states, start, steps):
    return run_automaton(outputs, states, start[::-1], steps)[:, ::-1]


def right_weakened_table_corners(outputs, states, strength):
    table = np.eye(states)[outputs]
    table[:, 0] += (1 - strength) * table[:, 1]
    table[:, 1] *= strength
    return table.tolist()


def wrong_weakened_table_loses_the_rest(outputs, states, strength):
    table = np.eye(states)[outputs]
    table[:, 1] *= strength
    return table


def wrong_weakened_table_every_output(outputs, states, strength):
    return strength * np.eye(states)[outputs] + (1 - strength) * np.eye(states)[0]


def right_step_blends_kron(table, blends):
    cells = zip(np.roll(blends, 1, axis=0), blends, np.roll(blends, -1, axis=0))
    return [np.kron(np.kron(a, b), c) @ table for a, b, c in cells]


def wrong_step_blends_in_place(table, blends):
    for i in range(len(blends)):
        right = blends[(i + 1) % len(blends)]
        blends[i] = np.kron(np.kron(blends[i - 1], blends[i]), right) @ table
    return blends


def wrong_step_blends_skips_the_ends(table, blends):
    return np.vstack([blends[0], step_blends(table, blends)[1:-1], blends[-1]])


def right_run_blends_lists(table, start, steps):
    history = [[[float(j == state) for j in range(len(table[0]))] for state in start]]
    for _ in range(steps):
        new = step_blends(table, np.array(history[-1]))
        history.append([cell / sum(cell) for cell in new])
    return history


def wrong_run_blends_never_divides(table, start, steps):
    history = [np.eye(table.shape[1])[start]]
    for _ in range(steps):
        history.append(step_blends(table, history[-1]))
    return history


def wrong_run_blends_omits_the_start(table, start, steps):
    return run_blends(table, start, steps)[1:]


def right_last_firing_places(history, level):
    return max(np.nonzero(history[:, :, 1] > level)[0], default=-1)


def wrong_last_firing_stops_at_a_pause(history, level):
    quiet = [t for t, blends in enumerate(history) if blends[:, 1].max() <= level]
    return min(quiet, default=len(history)) - 1


def wrong_last_firing_uses_the_mean(history, level):
    return last_firing(history.mean(axis=1, keepdims=True), level)


def wrong_last_firing_uses_the_total(history, level):
    return last_firing(history.sum(axis=1, keepdims=True), level)


def wrong_heart_outputs_one_stage_of_recovery(states):
    return [output if output < 3 else 0 for output in heart_outputs(states)]


def wrong_run_automaton_doubles_for_squares(outputs, states, start, steps):
    rows = [np.array(start)]
    for _ in range(steps):
        ring = rows[-1]
        tile = states * 2 * np.roll(ring, 1) + states * ring + np.roll(ring, -1)
        rows.append(np.array(outputs)[tile])
    return rows
