"""The ordered and the shortest decomposition."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from support.helpers import random_rule, seeds, shapes

import scalib
from scalib import decompose


def rebuilt(parts):
    return np.tensordot(parts.weights, parts.tables, 1)


def fewest_by_brute_force(matrix):
    """Try every set of deterministic tables. A smallest one determines its weights."""
    rows, states = matrix.shape
    tables = [np.eye(states)[list(x)].ravel() for x in product(range(states), repeat=rows)]
    tables = [table for table in tables if (matrix.ravel()[table == 1] > 0).all()]
    for q in range(1, len(tables) + 1):
        for chosen in map(np.transpose, combinations(tables, q)):
            weights = np.linalg.lstsq(chosen, matrix.ravel())[0]
            if weights.min() > 1e-9 and np.allclose(chosen @ weights, matrix.ravel(), atol=1e-9):
                return q


@given(shapes, seeds)
def test_one_number_picks_the_state_in_every_row(shape, seed):
    rule = random_rule(*shape, seed)
    parts = decompose(rule, method="ordered")
    assert rebuilt(parts) == pytest.approx(rule.table, abs=1e-10)
    middles = parts.weights.cumsum() - parts.weights / 2
    passed = (middles[:, None, None] >= rule.table.cumsum(axis=1)).sum(axis=2)
    assert (parts.tables.argmax(axis=2) == passed).all()
    assert parts.residuals[1] == pytest.approx(rule.table - parts.weights[0] * parts.tables[0])


def test_ordered_by_hand():
    parts = decompose(scalib.totalistic(Fraction(1, 3), Fraction(3, 4)), method="ordered")
    assert [rule.number for rule in parts.rules] == [128, 232, 254]
    assert parts.weights.tolist() == [Fraction(1, 4), Fraction(5, 12), Fraction(1, 3)]


@pytest.mark.parametrize("rows, states", [(3, 2), (4, 2), (2, 3), (2, 4)])
@pytest.mark.parametrize("seed", range(12))
def test_shortest_against_brute_force(rows, states, seed):
    counts = np.random.default_rng(seed).multinomial(
        total := 9 + 2 * seed, np.ones(states) / states, rows
    )
    fewest = fewest_by_brute_force(counts / total) if states < 4 or seed < 3 else None
    exact, rounded = (
        decompose(x, method="shortest") for x in (counts * Fraction(1, total), counts / total)
    )
    assert len(exact.weights) == len(rounded.weights) == (fewest or len(exact.weights))
    assert (rebuilt(exact) == counts * Fraction(1, total)).all()
    assert rebuilt(rounded) == pytest.approx(counts / total, abs=1e-12)


@pytest.mark.parametrize("states", [2, 3])
@pytest.mark.parametrize("q", [1, 2, 3, 4])
def test_shortest_finds_any_mixture_of_four(states, q):
    for rng in map(np.random.default_rng, range(15)):
        tables = np.eye(states)[rng.integers(states, size=(q, states**3))]
        rule = scalib.mixture(map(scalib.Rule, tables), rng.dirichlet(np.ones(q)))
        parts = decompose(rule, method="shortest")
        assert len(parts.weights) <= q and (np.diff(parts.weights) <= 0).all()
        assert scalib.mixture(parts.rules, parts.weights).table == pytest.approx(rule.table)


@pytest.mark.parametrize("gap, length", [(0, 4), (Fraction(1, 10**40), 5)])
def test_fractions_are_exact_however_close(gap, length):
    half = Fraction(1, 2)
    matrix = [[Fraction(x, 20) for x in (2, 3, 7, 8)], [half + gap, half - gap, 0, 0]]
    assert len(decompose(matrix, method="shortest").weights) == length


def test_a_long_search_says_what_it_has_ruled_out():
    with pytest.raises(ValueError, match=r"none with fewer than [567] components.*greedy.* 9\."):
        decompose(random_rule(2, 1), method="shortest")
    with pytest.raises(ValueError, match="'greedy', 'ordered' or 'shortest'"):
        decompose(random_rule(2, 1), method="short")
