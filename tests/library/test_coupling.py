import numpy as np
import pytest
from support.helpers import assert_frequencies

import scalib
from scalib import Rule, eca, sample_coupled

HALF = [0.5, 0.5]


@pytest.mark.parametrize("boundary", ["periodic", "reflect", 2])
@pytest.mark.parametrize(
    "offsets, shape", [([[0, 1], [-2]], (7,)), ([[(-1, 0), (0, 1)], [(1, 1)]], (3, 5))]
)
def test_every_cell_follows_its_pick(offsets, shape, boundary):
    rng = np.random.default_rng(0)
    rules = [Rule(np.eye(3)[rng.integers(3, size=3 ** len(x))], x) for x in offsets]
    starts = rng.integers(3, size=(3, *shape))
    runs = sample_coupled(rules, [0.3, 0.7], starts, 6, boundary=boundary, rng=1)
    assert runs.picks.shape == (6, *shape) and (runs.diagrams[:, 0] == starts).all()
    for diagram in runs.diagrams:
        for before, after, picks in zip(diagram, diagram[1:], runs.picks):
            either = [scalib.sample(rule, before, 1, boundary=boundary)[1] for rule in rules]
            assert (after == np.choose(picks, either)).all()


def test_picks_are_independent_and_follow_the_weights():
    weights = np.array([0.2, 0, 0.5, 0.3])
    picks = sample_coupled(map(eca, range(4)), weights, ["0" * 200], 200, rng=2).picks
    for first, second in [(picks[::2], picks[1::2]), (picks[:, ::2], picks[:, 1::2])]:
        pairs = np.bincount((4 * first + second).ravel(), minlength=16)
        assert_frequencies(pairs / first.size, np.kron(weights, weights), first.size)


def test_the_table_of_halves():
    starts = ["0000000", "0001000"]
    calm, wild = (
        sample_coupled(map(eca, pair), HALF, starts, 5, rng=3).diagrams
        for pair in [(0, 255), (90, 165)]
    )
    assert (calm[0, 1:] == calm[1, 1:]).all()
    assert (wild[0] ^ wild[1] == scalib.sample(eca(90), starts[1], 5)).all()


def test_no_steps():
    runs = sample_coupled([eca(30)], [1], ["010", "011"], 0)
    assert runs.picks.shape == (0, 3) and "0.333333" in repr(runs)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (([scalib.traffic_majority(0.1)], [1], ["010"], 1), "stochastic; decompose"),
        (([eca(0), eca(1)], [0.5, 0.6], ["010"], 1), "sum to 1.1"),
        (([eca(0)], [1], "010", 1), "rows of states"),
        (([eca(0)], [1], ["010"], 10**10), "limit is 2 GiB"),
    ],
)
def test_errors_name_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        sample_coupled(*arguments)
