"""Attempts at Exercise 5.3.3."""

import numpy as np


def right_by_agreement(ones):
    return 1 - np.mean(ones**2 + (1 - ones) ** 2)


def right_with_a_loop(ones):
    total = 0
    for x in ones.flat:
        total += x * (1 - x) + (1 - x) * x
    return total / ones.size


def wrong_chance_of_agreeing(ones):
    return np.mean(ones**2 + (1 - ones) ** 2)


def wrong_one_order_only(ones):
    return np.mean(ones * (1 - ones))


def wrong_distance_from_likeliest_row(ones):
    return np.minimum(ones, 1 - ones).mean()


def wrong_count(ones):
    return np.sum(2 * ones * (1 - ones))


def wrong_averages_first(ones):
    return 2 * ones.mean() * (1 - ones.mean())


def wrong_divides_by_rows(ones):
    return np.sum(2 * ones * (1 - ones)) / len(ones)
