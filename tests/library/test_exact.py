import tracemalloc
from itertools import product

import numpy as np
import pytest
from support.helpers import SHAPES, random_rule, row_of, transition_matrix

import scalib

C3 = scalib.traffic_majority(0.1)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("cells", [1, 2, 3, 4])
def test_against_the_transition_matrix(shape, cells):
    rule = random_rule(*shape)
    rings, matrix = transition_matrix(rule, cells)
    start = len(rings) // 3
    law = np.linalg.matrix_power(matrix, 3)[start]
    assert np.allclose(scalib.exact_distribution(rule, rings[start], 3).ravel(), law)
    marginals = np.tensordot(law, np.eye(rule.states)[np.array(rings)], 1)
    assert np.allclose(scalib.exact_marginals(rule, rings[start], 3)[3], marginals)


def test_the_counterexample_to_proposition_3():
    rule = scalib.totalistic(0.5, 0.5)
    assert scalib.exact_marginals(rule, "0001000", 3)[3, 3, 1] == 27 / 64
    assert scalib.cca(rule, "0001000", 3)[3, 3, 1] == 7 / 16


def test_18_cells_in_little_memory():
    copying = scalib.mixture(map(scalib.eca, (240, 204, 170)), [0.5, 0.3, 0.2])
    tracemalloc.start()
    result = scalib.exact_marginals(copying, "110100110000101110", 20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**27
    assert np.allclose(result, scalib.cca(copying, "110100110000101110", 20))


def test_absorption_reference_values():
    fate = scalib.absorption(C3, "110100110")
    assert fate.probabilities[1] == pytest.approx(0.927847, abs=5e-7)
    assert fate.mean_steps == pytest.approx(39.2264, abs=5e-5)


def test_absorption_on_12_cells_is_the_density_for_fuks_rule():
    voter = scalib.mixture(map(scalib.eca, (240, 204, 170)), [0.25, 0.5, 0.25])
    assert scalib.absorption(voter, "110100100010").probabilities == pytest.approx([7 / 12, 5 / 12])


def test_absorption_with_three_states():
    shifts = [scalib.Rule.from_function(lambda cells, m=m: cells[m], 3) for m in (0, 1)]
    fate = scalib.absorption(scalib.mixture(shifts, [0.5, 0.5]), "01222")
    assert fate.probabilities == pytest.approx([0.2, 0.2, 0.6])


@pytest.mark.parametrize(
    "rule, ring, probabilities, steps",
    [
        (C3, "111", [0, 1], 0),
        (C3, "1", [0, 1], 0),
        (C3, "0101", [0, 0], np.inf),
        (scalib.eca(204), "011", [0, 0], np.inf),
        (scalib.eca(51), "000", [0, 0], np.inf),
        (scalib.eca(0), "111", [1, 0], 1),
        (scalib.Rule([[1, 0], [1e-15, 1 - 1e-15]]), "1", [1, 0], 1e15),
    ],
)
def test_absorption_by_hand(rule, ring, probabilities, steps):
    fate = scalib.absorption(rule, ring)
    assert fate.probabilities.tolist() == probabilities and fate.mean_steps == pytest.approx(steps)


def test_a_ring_that_only_sometimes_settles():
    rings, matrix = transition_matrix(C3, 6)
    limit = np.linalg.matrix_power(matrix, 4096)[rings.index((1, 1, 1, 0, 0, 0))]
    fate = scalib.absorption(C3, "111000")
    assert fate.probabilities == pytest.approx(limit[[0, -1]]) and 0 < limit[0] < 0.5
    assert fate.mean_steps == np.inf and "never settles" in repr(fate)


def test_a_hopelessly_slow_ring_gets_a_clear_error():
    stubborn = scalib.Rule.from_function(lambda cells: (0.001, 0.999) if any(cells) else 0)
    with pytest.raises(ValueError, match="too slowly"):
        scalib.absorption(stubborn, "1" * 9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("cells", [1, 2, 7])
def test_blocks_of_one_are_the_cca(shape, cells):
    rule = random_rule(*shape)
    start = np.random.default_rng(0).dirichlet(np.ones(rule.states), size=cells)
    assert np.allclose(
        scalib.block_marginals(rule, start, 30, order=1), scalib.cca(rule, start, 30)
    )


@pytest.mark.parametrize("states, radius", [(2, 1), (3, 1), (2, 2)])
def test_a_block_as_wide_as_the_neighbourhood_is_exact_for_three_steps(states, radius):
    rule, ring = random_rule(states, radius), "0110100101110"[: 6 * radius + 1]
    blocks = scalib.block_marginals(rule, ring, 3, order=2 * radius + 1)
    assert np.allclose(blocks, scalib.exact_marginals(rule, ring, 3), rtol=0, atol=1e-13)


def test_blocks_of_two_against_plain_loops():
    rule, ring = random_rule(2, 1), [0, 1, 1, 0, 1, 0]
    pairs = [np.outer(np.eye(2)[a], np.eye(2)[b]) for a, b in zip(ring, np.roll(ring, -1))]
    for _ in range(6):
        new = [np.zeros((2, 2)) for _ in ring]
        for i, x in product(range(6), product((0, 1), repeat=4)):
            ab, bc, cd = pairs[i - 1], pairs[i], pairs[(i + 1) % 6]
            if top := ab[x[:2]] * bc[x[1:3]] * cd[x[2:]]:
                outputs = np.outer(rule.table[row_of(rule, x, 1)], rule.table[row_of(rule, x, 2)])
                new[i] += top / bc[x[1]].sum() / cd[x[2]].sum() * outputs
        pairs = new
    assert np.allclose(scalib.block_marginals(rule, ring, 6, order=2)[6], np.sum(pairs, axis=2))


def test_blocks_keep_a_mirror_symmetry_in_the_long_run():
    history = scalib.block_marginals(scalib.totalistic(0.7, 0.2), "000101000", 3000, order=4)
    assert np.allclose(history, history[:, ::-1]) and np.allclose(history.sum(axis=2), 1)
