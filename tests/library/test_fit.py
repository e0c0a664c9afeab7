import cellpylib
import numpy as np
import pytest
from support.helpers import assert_frequencies, random_rule

import scalib


def test_counts_by_hand_and_unseen_rows():
    with pytest.warns(UserWarning, match="000, 010, 101, 111"):
        result = scalib.fit(["0110", "1011"])
    assert result.counts[[1, 3, 4, 6]].tolist() == [[0, 1], [1, 0], [0, 1], [0, 1]]
    assert result.unseen == ((0, 0, 0), (0, 1, 0), (1, 0, 1), (1, 1, 1))
    assert (result.lower[0, 1], result.upper[0, 1]) == (0, 1) and "never seen" in repr(result)


def test_a_cellpylib_array():
    diagram = cellpylib.evolve(
        cellpylib.init_simple(31), 15, lambda n, c, t: cellpylib.nks_rule(n, 30)
    )
    assert scalib.fit(diagram).rule.number == 30


def test_several_diagrams_add_up_and_are_not_joined():
    runs = scalib.sample(random_rule(2, 1), "00010111" * 3, 9, runs=3, rng=0)
    other = scalib.sample(random_rule(2, 1), "00010111", 4, rng=0)
    assert (scalib.fit(runs).counts == sum(scalib.fit(run).counts for run in runs)).all()
    assert scalib.fit([*runs, other]).counts.sum() == 3 * 9 * 24 + 4 * 8


@pytest.mark.parametrize("states, radius", [(2, 0), (2, 2), (3, 1)])
def test_a_table_is_recovered(states, radius):
    rule = random_rule(states, radius)
    result = scalib.fit(
        scalib.sample(rule, [0, 1] * 600, 1000, rng=1), states=states, radius=radius
    )
    assert result.counts.sum() == 1200 * 1000
    assert_frequencies(result.rule.table, rule.table, result.counts.sum(axis=1, keepdims=True))


def test_wilsons_ends_solve_the_score_equation():
    for end in scalib.wilson_interval(40, 50):
        assert abs(0.8 - end) / np.sqrt(end * (1 - end) / 50) == pytest.approx(1.959964)


def test_the_intervals_cover_as_often_as_they_claim():
    rule = scalib.Rule([[0.3, 0.7], [0.6, 0.4]] * 4)
    fits = map(scalib.fit, scalib.sample(rule, "00010111" * 10, 20, runs=400, rng=2))
    covered = np.array([((f.lower <= rule.table) & (rule.table <= f.upper))[:, 1] for f in fits])
    assert_frequencies(covered.mean(), 0.95, covered.size)
