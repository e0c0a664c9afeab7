import tracemalloc

import cellpylib
import numpy as np
import pytest
from support.helpers import SHAPES, assert_frequencies, random_rule

import scalib
from scalib._speed import packed
from scalib.lattice import Lattice


def test_all_256_ecas_against_cellpylib():
    ring = np.array([0, 0, 0, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0])
    for number in range(256):
        expected = cellpylib.evolve(
            ring[None], 11, lambda n, c, t, k=number: cellpylib.nks_rule(n, k)
        )
        rule = scalib.eca(number)
        assert (scalib.sample(rule, ring, 10) == expected).all()
        assert (scalib.cca(rule, ring, 10)[..., 1] == expected).all()
        assert (scalib.estimate_marginals(rule, ring, 10, runs=65)[..., 1] == expected).all()


@pytest.mark.parametrize("ring", [[0, 1, 1], (False, True, True), np.array([0.0, 1, 1]), "011"])
def test_forms_of_initial(ring):
    assert scalib.sample(scalib.eca(170), ring, 1).tolist() == [[0, 1, 1], [1, 1, 0]]


def test_shapes_and_seeds():
    rule = random_rule(3, 1)
    assert scalib.sample(rule, "012", 0).shape == (1, 3)
    runs = scalib.sample(rule, "01201", 9, runs=4, rng=5)
    assert runs.shape == (4, 10, 5) and (runs[0] != runs[1]).any()
    assert (runs == scalib.sample(rule, "01201", 9, runs=4, rng=np.random.default_rng(5))).all()


def test_more_states_than_fit_in_a_byte():
    count_on = scalib.Rule.from_function(lambda cells: (cells[0] + 1) % 300, 300, radius=0)
    assert scalib.sample(count_on, [127, 299], 1)[1].tolist() == [128, 0]


@pytest.mark.parametrize("states, radius", [*SHAPES, (2, 3)])
@pytest.mark.parametrize("cells", [1, 2, 5])
def test_marginals_against_the_exact_chain(states, radius, cells):
    rule, runs = random_rule(states, radius), 20_001
    start = np.random.default_rng(1).dirichlet(np.ones(states), size=cells)
    observed = scalib.estimate_marginals(rule, start, 4, runs=runs, rng=2)
    assert_frequencies(observed, scalib.exact_marginals(rule, start, 4), runs)


@pytest.mark.parametrize("states", [2, 3])
def test_joint_events_against_the_exact_chain(states):
    rule, runs = random_rule(states, 1), 100_000
    last = scalib.sample(rule, "0110", 3, runs=runs, rng=3)[:, -1]
    counts = np.bincount(last @ states ** np.arange(3, -1, -1), minlength=states**4)
    assert_frequencies(counts / runs, scalib.exact_distribution(rule, "0110", 3).ravel(), runs)


def test_joint_events_of_the_packed_sampler(engine):
    rule, runs = random_rule(2, 1), 64 * 2000
    step = packed.Stepper(
        rule, Lattice((4,), rule.offsets, 2), 2, runs, np.random.default_rng(4)
    ).step
    words = step(step(packed.pack(np.tile([0, 1, 1, 0], (runs, 1)))))
    rings = [8, 4, 2, 1] @ packed.unpack(words)
    law = scalib.exact_distribution(rule, "0110", 2).ravel()
    assert_frequencies(np.bincount(rings, minlength=16) / runs, law, runs)
    # Runs that share a word must be independent of one another.
    pairs = np.bincount(16 * rings[::2] + rings[1::2], minlength=256)
    assert_frequencies(pairs / (runs / 2), np.kron(law, law), runs / 2)


@pytest.mark.parametrize("rare", [0, 1])
def test_one_in_a_million_is_not_rounded(rare):
    row = [1e-6, 1 - 1e-6] if rare == 0 else [1 - 1e-6, 1e-6]
    runs, cells, steps = 64_000, 100, 100
    shares = scalib.estimate_marginals(scalib.Rule([row] * 8), [0] * cells, steps, runs=runs, rng=5)
    expected = 1e-6 * runs * cells * steps
    assert abs(shares[1:, :, rare].sum() * runs - expected) < 4 * np.sqrt(expected)


@pytest.mark.parametrize("states, runs", [(2, 100_000), (3, 5000)])
def test_memory_does_not_grow_with_runs(states, runs):
    peaks = []
    for count in (runs, 10 * runs):
        tracemalloc.start()
        scalib.estimate_marginals(random_rule(states, 1), [0] * 50, 2, runs=count, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
