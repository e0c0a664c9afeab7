from itertools import pairwise

import numpy as np


def right_by_a_set(ones):
    return [b - a for a, b in pairwise(sorted({0, 1, *(1 - ones)}))]


def right_by_dropping_zeros(ones):
    gaps = np.diff(np.sort(ones), prepend=0, append=1)[::-1]
    return gaps[gaps > 0]


def wrong_state_one_first(ones):
    return right_by_a_set(ones)[::-1]


def wrong_keeps_zeros(ones):
    return np.diff(np.sort(1 - ones), prepend=0, append=1)


def wrong_heaviest_first(ones):
    return sorted(right_by_a_set(ones), reverse=True)


def wrong_no_ends(ones):
    return np.diff(np.unique(1 - ones))


def wrong_never_sorts(ones):
    gaps = np.diff([0, *(1 - ones)[::-1], 1])
    return gaps[gaps > 0]
