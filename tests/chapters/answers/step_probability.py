import numpy as np


def chances(p, ring):
    return p[4 * np.roll(ring, 1) + 2 * ring + np.roll(ring, -1)]


def right_by_arrays(p, before, after):
    return np.prod(after * chances(p, before) + (1 - after) * (1 - chances(p, before)))


def right_by_a_loop(p, before, after):
    total = 1
    for i, state in enumerate(after):
        one = p[int(f"{before[i - 1]}{before[i]}{before[(i + 1) % len(before)]}", 2)]
        total *= one if state else 1 - one
    return total


def wrong_mirrored(p, before, after):
    return right_by_arrays(p, before[::-1], after[::-1])


def wrong_ignores_zeros(p, before, after):
    return chances(p, before)[after == 1].prod()


def wrong_reads_the_new_ring(p, before, after):
    return right_by_arrays(p, after, before)


def wrong_ends_not_joined(p, before, after):
    one = chances(p, np.pad(before, 1))[1:-1]
    return np.where(after, one, 1 - one).prod()
