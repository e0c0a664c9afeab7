import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import SHAPES, polynomial, random_rule, seeds, shapes

import scalib
from scalib import _speed, experiments
from scalib._speed import summaries
from scalib._support.configurations import independent_joint


@given(shapes, seeds)
def test_lemma_2(shape, seed):
    states, radius = shape
    cells = np.random.default_rng(seed).dirichlet(np.ones(states), size=2 * radius + 1)
    assert independent_joint(cells).sum() == pytest.approx(1)


@given(shapes, seeds, st.integers(1, 6))
def test_the_polynomial_and_propositions_1_and_2(shape, seed, cells):
    rule = random_rule(*shape, seed)
    ring = np.random.default_rng(seed).dirichlet(np.ones(rule.states), size=cells)
    offsets = np.arange(-rule.radius, rule.radius + 1)
    raw = np.array([polynomial(rule.table, ring[(i + offsets) % cells]) for i in range(cells)])
    assert raw.min() >= 0 and raw.max() <= 1 and np.allclose(raw.sum(axis=1), 1)
    assert np.allclose(scalib.cca(rule, ring, 1)[1], raw)


@pytest.mark.parametrize("states", [2, 3])
def test_on_the_simplex_for_100_000_steps(states):
    history = scalib.cca(random_rule(states, 1), "01101", 100_000)
    assert history.min() >= 0 and history.max() <= 1
    assert abs(history.sum(axis=2) - 1).max() < 1e-14


@pytest.mark.filterwarnings("ignore:f drew random numbers")
@given(shapes, seeds, st.integers(1, 9))
def test_equal_to_sample_for_a_deterministic_rule(shape, seed, cells):
    rng = np.random.default_rng(seed)
    rule = scalib.Rule.from_function(lambda _: rng.integers(shape[0]), *shape)
    ring = rng.integers(rule.states, size=cells)
    assert (scalib.cca(rule, ring, 20) == np.eye(rule.states)[scalib.sample(rule, ring, 20)]).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_an_ensemble_is_many_single_runs(shape):
    rule = random_rule(*shape)
    rings = np.random.default_rng(0).integers(rule.states, size=(3, 3000))
    result = scalib.cca_ensemble(rule, rings, 4)
    single = np.array([scalib.cca(rule, ring, 4) for ring in rings])
    assert np.allclose(result.density, single.mean(axis=2))
    assert np.allclose(result.final, single[:, -1])


@pytest.mark.parametrize("cells", [1, 2, 29])
def test_numba_and_numpy_agree(monkeypatch, cells):
    pytest.importorskip("numba")
    rings, c3 = experiments.random_rings(20, cells, rng=0), scalib.traffic_majority(0.1)

    def results():
        chaotic = scalib.cca_ensemble(scalib.asynchronous(scalib.eca(43), 0.999), rings, 200)
        stopped = experiments.cca_convergence(c3, rings, max_steps=90)
        curve = experiments.distance_curve(scalib.eca(43), [0.9, 0.999], rings)
        return chaotic.final, stopped.steps, stopped.capped, chaotic.density, stopped.density, curve

    monkeypatch.setattr(_speed, "WORTH_COMPILING", -1)
    fast = results()
    monkeypatch.setattr(_speed, "_loops", lambda: None)
    plain = results()
    assert all(np.array_equal(a, b) for a, b in zip(fast, plain))


@pytest.mark.parametrize("cells, runs", [(1, 2), (3, 5), (8, 2), (69, 17), (150, 3)])
def test_compiled_summaries_agree_with_numpy_bit_for_bit(cells, runs):
    loops = pytest.importorskip("scalib._speed.loops", exc_type=ImportError)
    rng = np.random.default_rng(cells)
    fading = 0.5 ** np.arange(12)[:, None, None, None] * rng.random((12, cells + 1, runs, 1))
    history, truth = fading[:, :-1], rng.integers(2, size=(12, cells, runs, 1), dtype=np.int8)
    for name, *rest in [
        ("cell_totals",),
        ("first_flat", 0.06),
        ("first_flat", 1e-9),
        ("gap_totals", truth),  # last, since NumPy's overwrites the history
    ]:
        compiled = getattr(loops, name)(history, *rest)
        assert np.array_equal(compiled, getattr(summaries, name)(history, *rest)), name


LARGE = [(3, scalib.moore()), (4, scalib.von_neumann()[:4]), (2, tuple(range(-3, 4))), (11, (0, 1))]


@pytest.mark.parametrize("states, offsets", LARGE)
def test_a_large_table_against_a_sum_over_its_tiles(states, offsets):
    rng, axes = np.random.default_rng(0), tuple(range(np.ndim(offsets)))
    rule = scalib.Rule(rng.dirichlet([0.3] * states, states ** len(offsets)), offsets)
    start = rng.dirichlet([0.5] * states, (17, 19) if rule.dimension == 2 else 6000)
    chances = np.ones((*start.shape[:-1], len(rule.table)))
    for offset, column in zip(offsets, rule.neighbourhoods.T):
        chances *= np.roll(start, np.negative(offset), axes)[..., column]
    assert np.allclose(scalib.cca(rule, start, 1)[1], chances @ rule.table, rtol=1e-12, atol=0)
    cells = start.argmax(axis=-1)
    by_states, by_certainties = (scalib.cca(rule, x, 2) for x in (cells, np.eye(states)[cells]))
    assert np.array_equal(by_states, by_certainties)


def test_a_large_table_takes_little_memory():
    rule = scalib.Rule(np.full((3**9, 3), 1 / 3), scalib.moore())
    start = np.full((100, 100, 3), 1 / 3)
    tracemalloc.start()
    scalib.cca(rule, start, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * start.nbytes  # both halves' laws for all cells would take over 100 times


@pytest.mark.parametrize(
    "states, offsets", [(2, [(-1, 0), (0, 0), (0, 1)]), (3, scalib.moore()[:4])]
)
@pytest.mark.parametrize("shape", [(800, 800), (16, 40_000)])
@pytest.mark.parametrize("certain", [True, False])
def test_a_large_grid_takes_little_more_than_its_result(states, offsets, certain, shape):
    rule = scalib.Rule(np.full((states ** len(offsets), states), 1 / states), offsets)
    start = np.zeros(shape, np.int8) if certain else np.full((*shape, states), 1 / states)
    scalib.cca(rule, start, 1)  # any compiling is no part of it
    tracemalloc.start()
    result = scalib.cca(rule, start, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * result.nbytes
