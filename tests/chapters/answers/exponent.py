import math

import numpy as np


def right_by_a_base(weights, changes):
    return math.log(changes[-1] / changes[0], weights[-1] / weights[0])


def right_by_a_line(weights, changes):
    return np.polyfit(np.log10(weights[[0, -1]]), np.log10(changes[[0, -1]]), 1)[0]


def wrong_upside_down(weights, changes):
    return np.log(weights[-1] / weights[0]) / np.log(changes[-1] / changes[0])


def wrong_no_logarithms(weights, changes):
    return (changes[-1] / changes[0]) / (weights[-1] / weights[0])


def wrong_one_point(weights, changes):
    return np.log(changes[0]) / np.log(weights[0])


def wrong_first_two(weights, changes):
    return right_by_a_base(weights[:2], changes[:2])


def wrong_absolute_value(weights, changes):
    return abs(right_by_a_base(weights, changes))


def wrong_absolute_logarithms(weights, changes):
    return abs(np.log(changes[-1] / changes[0])) / abs(np.log(weights[-1] / weights[0]))


def wrong_differences(weights, changes):
    return (changes[-1] - changes[0]) / (weights[-1] - weights[0])


def wrong_line_through_all(weights, changes):
    return np.polyfit(np.log(weights), np.log(changes), 1)[0]


def wrong_largest_and_smallest(weights, changes):
    return np.log(changes.max() / changes.min()) / np.log(weights.max() / weights.min())


def wrong_second_weight(weights, changes):
    return np.log(changes[-1] / changes[0]) / np.log(weights[1] / weights[0])
