import numpy as np

import scalib


def pair(rule, ring, steps, a, b):
    law = np.moveaxis(scalib.exact_distribution(rule, ring, steps), (a, b % len(ring)), (0, 1))
    return law.reshape(2, 2, -1).sum(axis=2)


def of_pair(joint):
    return joint[1, 1] - joint[1].sum() * joint[:, 1].sum()


def right_by_summing_axes(rule, ring, steps, i):
    return of_pair(pair(rule, ring, steps, i, i + 1))


def right_by_a_loop(rule, ring, steps, i):
    j, ones = (i + 1) % len(ring), scalib.exact_marginals(rule, ring, steps)[-1, :, 1]
    law = scalib.exact_distribution(rule, ring, steps)
    return sum(p for x, p in np.ndenumerate(law) if x[i] and x[j]) - ones[i] * ones[j]


def wrong_left_pair(rule, ring, steps, i):
    return of_pair(pair(rule, ring, steps, i - 1, i))


def wrong_right_pair(rule, ring, steps, i):
    return of_pair(pair(rule, ring, steps, (i + 1) % len(ring), i + 2))


def wrong_no_product(rule, ring, steps, i):
    return pair(rule, ring, steps, i, i + 1)[1, 1]


def wrong_squares_one_marginal(rule, ring, steps, i):
    joint = pair(rule, ring, steps, i, i + 1)
    return joint[1, 1] - joint[1].sum() ** 2


def wrong_absolute_value(rule, ring, steps, i):
    return abs(right_by_summing_axes(rule, ring, steps, i))


def wrong_marginals_from_the_cca(rule, ring, steps, i):
    ones = scalib.cca(rule, ring, steps)[-1, :, 1]
    return pair(rule, ring, steps, i, i + 1)[1, 1] - ones[i] * ones[(i + 1) % len(ring)]
