from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import EXAMPLE, random_rule, seeds, shapes

import scalib
from scalib import decompose


def test_the_papers_example():
    parts = decompose(EXAMPLE)
    assert parts.weights.tolist() == [0.4, 0.3, 0.2, 0.1]
    assert parts.tables.transpose(0, 2, 1).tolist() == [
        [[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]],
        [[0, 0, 0, 0], [1, 1, 1, 1], [0, 0, 0, 0]],
        [[1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]],
        [[0, 0, 0, 0], [0, 1, 0, 1], [1, 0, 1, 0]],
    ]
    assert parts.residuals[2].T.tolist() == [[0.2, 0, 0.2, 0], [0, 0.3, 0, 0.1], [0.1, 0, 0.1, 0.2]]
    assert not parts.residuals[4].any()


def test_the_other_tie_break():
    parts = decompose(EXAMPLE, ties="highest")
    assert parts.weights.tolist() == [0.4, 0.3, 0.2, 0.1] and parts.tables[0, 3, 1] == 1


def test_a_tiny_probability_keeps_its_component():
    parts = decompose(scalib.traffic_majority(1e-9))
    assert [rule.number for rule in parts.rules] == [184, 232] and parts.weights[1] == 1e-9


@pytest.mark.parametrize("eta", [Fraction(1, 3), Fraction(1, 10**40)])
def test_fractions_are_exact(eta):
    weights = decompose(scalib.traffic_majority(eta)).weights
    assert weights.tolist() == [1 - eta, eta] and all(type(w) is Fraction for w in weights)
    assert decompose([[eta, 1 - eta], [0, 1]]).weights.tolist() == [1 - eta, eta]


@pytest.mark.parametrize("denominator", [3, 7, 10, 60, 97, 1000, 9973])
@given(seed=seeds, rows=st.integers(1, 32), states=st.integers(1, 5))
def test_rounding_makes_no_dust_and_breaks_no_tie(denominator, seed, rows, states):
    rng = np.random.default_rng(seed)
    counts = rng.multinomial(denominator, rng.dirichlet(np.ones(states), size=rows))
    rounded = decompose(counts / denominator)
    left = counts.copy()
    for weight, table in zip(rounded.weights, rounded.tables):
        assert left.any() and (table.argmax(axis=1) == left.argmax(axis=1)).all()
        assert weight * denominator == pytest.approx(left.max(axis=1).min())
        left -= left.max(axis=1).min() * table
    assert not left.any()


@given(shapes, seeds)
def test_proposition_4_and_theorem_1(shape, seed):
    rule = random_rule(*shape, seed)
    parts = decompose(rule)
    assert parts.weights.min() > 0 and (np.diff(parts.weights) <= 0).all()
    assert len(parts.weights) <= rule.table.size - len(rule.table) + 1
    assert all(part.is_deterministic for part in parts.rules)
    assert abs(scalib.mixture(parts.rules, parts.weights).table - rule.table).max() < 1e-11
    removed = np.cumsum(parts.weights[:, None, None] * parts.tables, axis=0)
    assert np.allclose(parts.residuals[1:], rule.table - removed)


@given(seeds)
def test_proposition_5_against_every_deterministic_table(seed):
    matrix = np.random.default_rng(seed).dirichlet(np.ones(3), size=4)
    best = max(matrix[range(4), choice].min() for choice in product(range(3), repeat=4))
    assert decompose(matrix).weights[0] == pytest.approx(best)


@pytest.mark.parametrize(
    "p1, p2, numbers", [(0.7, 0.2, [150, 232, 128]), (0.2, 0.7, [232, 150, 128])]
)
def test_the_corrected_regions_of_fact_2(p1, p2, numbers):
    parts = decompose(scalib.totalistic(p1, p2))
    assert [rule.number for rule in parts.rules] == numbers
    assert parts.weights.tolist() == [0.7, 0.2, 0.1]
    assert f"<td>ECA {numbers[0]}</td><td>0.7</td>" in parts._repr_html_()
