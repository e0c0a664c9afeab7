"""Attempts at Exercise 7.1.3."""

import numpy as np


def right_broadcast(ab, bc):
    b = bc.sum(axis=1, keepdims=True)
    return ab[:, :, None] * bc / np.where(b > 0, b, 1)


def right_loops(ab, bc):
    states = len(ab)
    triple = np.zeros((states,) * 3)
    for a, b, c in np.ndindex(triple.shape):
        if ab[a, b] > 0:
            triple[a, b, c] = ab[a, b] * bc[b, c] / ab[:, b].sum()
    return triple


def right_einsum(ab, bc):
    return np.einsum("ab,bc->abc", np.nan_to_num(ab / ab.sum(axis=0)), bc)


def wrong_never_divides(ab, bc):
    return ab[:, :, None] * bc


def wrong_divides_by_the_first_cell(ab, bc):
    return np.nan_to_num(ab[:, :, None] * bc / ab.sum(axis=1)[:, None])


def wrong_divides_along_the_last_axis(ab, bc):
    return np.nan_to_num(ab[:, :, None] * bc / bc.sum(axis=1))


def wrong_independent_last_cell(ab, bc):
    return ab[:, :, None] * bc.sum(axis=0)


def wrong_two_states_only(ab, bc):
    return right_broadcast(ab[:2, :2], bc[:2, :2])


def wrong_zero_over_zero(ab, bc):
    return ab[:, :, None] * bc / bc.sum(axis=1, keepdims=True)


def right_with_a_guard(ab, bc):
    return ab[:, :, None] * bc / (bc.sum(axis=1, keepdims=True) + 1e-9)
