from functools import reduce
from itertools import product

import numpy as np


def right_by_kron(cells):
    return reduce(np.kron, cells)


def right_by_product(cells):
    return [np.prod(shares) for shares in product(*cells)]


def wrong_order(cells):
    return reduce(np.kron, cells[::-1])


def wrong_adds(cells):
    return [sum(shares) for shares in product(*cells)]


def wrong_three_cells_at_most(cells):
    return reduce(np.kron, cells[:3])


def wrong_two_states_only(cells):
    return reduce(np.kron, cells[:, :2])
