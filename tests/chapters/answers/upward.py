from itertools import pairwise

import numpy as np


def right_by_slices(curve):
    change = curve[1:] - curve[:-1]
    return change[change > 0].sum()


def right_by_a_loop(curve):
    return sum(max(0, b - a) for a, b in pairwise(curve))


def wrong_all_movement(curve):
    return abs(np.diff(curve)).sum()


def wrong_largest_rise(curve):
    return (curve - np.minimum.accumulate(curve)).max()


def wrong_joins_the_ends(curve):
    return (curve - np.roll(curve, 1)).clip(0).sum()


def wrong_counts_the_rises(curve):
    return (np.diff(curve) > 0).sum()
