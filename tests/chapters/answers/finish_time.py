"""Attempts at Exercise 5.2.3."""

import numpy as np


def first(diagram, is_uniform):
    return next((step for step, row in enumerate(diagram) if is_uniform(row)), -1)


def right_with_sets(diagram):
    for step, row in enumerate(diagram):
        if len(set(row)) == 1:
            return step
    return -1


def right_with_sums(diagram):
    steps = np.flatnonzero(diagram.sum(axis=1) % diagram.shape[1] == 0)
    return steps[0] if steps.size else -1


def right_with_all_and_any(diagram):
    return first(diagram, lambda row: row.all() or not row.any())


def wrong_first_two_cells(diagram):
    return first(diagram, lambda row: row[0] == row[1])


def wrong_end_cells(diagram):
    return first(diagram, lambda row: row[0] == row[-1])


def wrong_skips_last_cell(diagram):
    return first(diagram, lambda row: len(set(row[:-1])) == 1)


def wrong_only_ones(diagram):
    return first(diagram, np.all)


def wrong_columns(diagram):
    return right_with_sets(diagram.T)


def wrong_counts_from_one(diagram):
    return next((step for step, row in enumerate(diagram, 1) if len(set(row)) == 1), -1)


def wrong_last_uniform_row(diagram):
    return max((step for step, row in enumerate(diagram) if len(set(row)) == 1), default=-1)


def wrong_bare_argmax(diagram):
    return (diagram.min(axis=1) == diagram.max(axis=1)).argmax()


def wrong_gives_up_at_once(diagram):
    for step, row in enumerate(diagram):
        return step if len(set(row)) == 1 else -1
