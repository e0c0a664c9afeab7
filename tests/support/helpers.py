"""Slow, obvious versions of the mathematics, written without the library's own routines."""

from itertools import product

import numpy as np
from hypothesis import strategies as st

import scalib

EXAMPLE = np.array([[0.6, 0, 0.2, 0.4], [0.3, 1, 0.3, 0.4], [0.1, 0, 0.5, 0.2]]).T
SHAPES = [(2, 0), (2, 1), (2, 2), (3, 0), (3, 1), (4, 1)]
seeds = st.integers(0, 2**32)
shapes = st.sampled_from(SHAPES)


def random_rule(states, radius, seed=0):
    rows = states ** (2 * radius + 1)
    return scalib.Rule(np.random.default_rng(seed).dirichlet(np.ones(states), size=rows))


def row_of(rule, ring, cell):
    row = 0
    for offset in range(-rule.radius, rule.radius + 1):
        row = row * rule.states + int(ring[(cell + offset) % len(ring)])
    return row


def transition_matrix(rule, cells):
    rings = list(product(range(rule.states), repeat=cells))
    matrix = np.ones((len(rings), len(rings)))
    for a, before in enumerate(rings):
        for cell in range(cells):
            matrix[a] *= rule.table[row_of(rule, before, cell)][[after[cell] for after in rings]]
    return rings, matrix


def polynomial(table, cells):
    rows = product(range(table.shape[1]), repeat=len(cells))
    return sum(
        table[k] * np.prod([cell[state] for cell, state in zip(cells, row)])
        for k, row in enumerate(rows)
    )


def assert_frequencies(observed, truth, runs):
    """Within five standard errors, plus three counts for the skew of very rare events."""
    truth = np.clip(truth, 0, 1)
    allowed = 5 * np.sqrt(truth * (1 - truth) / runs) + 3 / runs * ((truth > 0) & (truth < 1))
    assert (abs(observed - truth) <= allowed + 1e-12).all()
