import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support.helpers import random_rule, seeds, shapes

import scalib
from scalib import Rule, eca
from scalib.plots import Table


def test_the_papers_lut_of_eca_150():
    assert eca(150).table[:, 1].tolist() == [0, 1, 1, 0, 1, 0, 0, 1]


def test_the_left_cell_is_most_significant():
    rule = Rule.from_function(lambda cells: cells[0], states=3)
    assert rule.table[19].tolist() == [0, 0, 1]
    assert rule.neighbourhoods[19].tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    "states, radius, number", [(2, 0, 2), (3, 1, 3**27 - 5), (2, 3, 2**127 + 1)]
)
def test_numbers_round_trip(states, radius, number):
    rule = Rule.from_number(number, states, radius)
    assert (rule.states, rule.radius, rule.number) == (states, radius, number)
    assert type(rule.number) is int


def test_a_rule_cannot_be_changed():
    source = np.eye(2)
    rule = Rule(source)
    source[0] = [0, 1]
    with pytest.raises(ValueError):
        rule.table.setflags(write=True)
    with pytest.raises(AttributeError):
        rule.radius = 3
    copy = pickle.loads(pickle.dumps(rule))
    assert copy.number == 2 and not copy.table.flags.writeable
    assert len({rule, copy}) == 1


def test_round_off_and_single_precision_are_accepted():
    assert Rule([[0.9, 0.1, 1 - 0.9 - 0.1]] * 3).table.min() == 0
    assert Rule(np.array([[0.9, 0.1], [0.3, 0.7]], np.float32)) == Rule([[0.9, 0.1], [0.3, 0.7]])


def test_table_2():
    assert scalib.traffic_majority(0.3).table[::-1, 1].tolist() == [1, 0.3, 1, 0.7, 1, 0, 0, 0]


def test_totalistic_table():
    assert scalib.totalistic(0.2, 0.7).table[:, 1].tolist() == [0, 0.2, 0.2, 0.7, 0.2, 0.7, 0.7, 1]


@given(shapes, seeds)
def test_asynchronous_keeps_the_middle_cell(shape, seed):
    rule = random_rule(*shape, seed)
    keep = Rule.from_function(lambda cells: cells[rule.radius], *shape)
    assert np.allclose(scalib.asynchronous(rule, 0.3).table, 0.3 * rule.table + 0.7 * keep.table)


def test_a_narrow_rule_is_widened_about_the_middle():
    wide = scalib.mixture([eca(240), Rule.from_number(0, radius=2)], [1, 0])
    assert wide == Rule.from_function(lambda cells: cells[1], radius=2)


def test_agreeing_rules_mix_to_a_deterministic_one():
    assert scalib.mixture([eca(30)] * 10, [0.1] * 10).number == 30


@given(seeds)
def test_fact_1_against_drawing_a_rule_for_each_cell(seed):
    rng = np.random.default_rng(seed)
    numbers, weights = rng.integers(256, size=3), rng.dirichlet(np.ones(3))
    chance = [sum(w for n, w in zip(numbers, weights) if n >> row & 1) for row in range(8)]
    assert np.allclose(scalib.mixture(map(eca, numbers), weights).table[:, 1], chance)


def test_rules_display_as_tables():
    rule = scalib.traffic_majority(Fraction(1, 3))
    assert "<th>110</th>" in rule._repr_html_() and "<td>2/3</td>" in rule._repr_html_()
    assert "0.999999999" in repr(scalib.traffic_majority(1e-9))
    assert "first 64 rows" in repr(random_rule(2, 4))


def test_text_in_a_table_stays_text():
    html = Table(["<b>"], [["<script>"]], "<i>")._repr_html_()
    assert not any(tag in html for tag in ("<b>", "<script>", "<i>")) and "&lt;script&gt;" in html
