from itertools import product

import numpy as np
import pytest

import scalib
from scalib import Rule, fit_mixture


def watch(rules, weights, rng, shape=(200,), **options):
    """A hundred short runs from random starts."""
    rule = scalib.mixture(rules, weights)
    start = np.full((*shape, rule.states), 1 / rule.states)
    return scalib.sample(rule, start, 10, runs=100, rng=rng, **options)


def log_likelihood(counts, table):
    return (counts[counts > 0] * np.log(table[counts > 0])).sum()


# With random weights, about one mixture in five has two weights, or sums of them, too close to tell
# apart. The likeliest mixture is then another, so only the search itself can be tested.
@pytest.mark.parametrize("apart", [True, False])
def test_three_hidden_rules_come_back_from_200_000_updates(apart):
    recovered = 0
    for rng in map(np.random.default_rng, range(40)):
        hidden = [Rule(np.eye(3)[rng.integers(3, size=27)]) for _ in range(3)]
        weights = [0.6, 0.3, 0.1] if apart else rng.dirichlet([3] * 3)
        data = watch(hidden, weights, rng)
        found, counts = fit_mixture(data, components=3, states=3), scalib.fit(data, states=3).counts
        table = scalib.mixture(found.rules, found.weights).table
        assert found.log_likelihood == pytest.approx(log_likelihood(counts, table))
        # The search never does worse than the truth, even where the data favour another mixture.
        assert found.log_likelihood >= log_likelihood(counts, scalib.mixture(hidden, weights).table)
        recovered += set(found.rules) == set(hidden)
    assert recovered >= 36 or not apart


@pytest.mark.parametrize("seed", range(4))
def test_against_every_pair_of_rules(seed):
    rule = Rule(np.random.default_rng(seed).dirichlet([1, 1], 4), [0, 1])
    data = scalib.sample(rule, "0110100" * 9, 20, rng=seed)
    counts, weight = scalib.fit(data, offsets=[0, 1]).counts, np.linspace(0.001, 0.999, 999)
    best = -np.inf
    for first, second in product(product((0, 1), repeat=4), repeat=2):
        ones = np.outer(weight, first) + np.outer(1 - weight, second)
        scores = np.log(np.clip([1 - ones, ones], 1e-300, 1)) * counts.T[:, None]
        best = max(best, scores.sum(axis=(0, 2)).max())
    assert 0 <= fit_mixture(data, components=2, offsets=[0, 1]).log_likelihood - best < 0.01


def test_on_a_grid_with_edges():
    toom = [(-1, 0), (0, 0), (0, 1)]
    hidden = tuple(Rule.from_number(k, offsets=toom) for k in (232, 90))
    data = watch(hidden, [0.8, 0.2], 0, shape=(5, 9), boundary=1)
    found = fit_mixture(data, components=2, offsets=toom, boundary=1)
    assert found.rules == hidden and abs(found.weights[0] - 0.8) < 5 * 0.4 / np.sqrt(data.size / 4)


def test_what_the_data_cannot_give_is_said():
    data = watch(map(scalib.eca, (90, 150)), [0.5, 0.5], 0)
    with pytest.warns(UserWarning, match="components=2 or more"):
        assert fit_mixture(data, components=1).log_likelihood == -np.inf
    with pytest.warns(UserWarning, match="never saw 7 of 8"):
        assert fit_mixture(["000", "111"], components=1).rules == (scalib.eca(1),)
    with pytest.warns(UserWarning, match="only 1 of the 3 components differ"):
        fit_mixture(watch([scalib.eca(30)], [1], 0), components=3)
    with pytest.raises(ValueError, match="fewer components"):
        fit_mixture(data, components=10**9)
