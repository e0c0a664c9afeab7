"""Every method on every kind of lattice, against loops that look up one neighbour at a time."""

import pickle
from fractions import Fraction
from itertools import product

import cellpylib
import numpy as np
import pytest
from support.helpers import assert_frequencies, polynomial

import scalib as s
from scalib import Rule
from scalib import experiments as e

TOOM = [(-1, 0), (0, 1), (0, 0)]
LATTICES = [  # states, offsets, shape
    (2, [0, 1], (5,)),
    (2, [2, -1, 0], (6,)),
    (2, [-7], (3,)),
    (2, [-2, 0, 1, 40], (5,)),
    (2, [-1, 0, 1], (1,)),
    (3, [1, -2], (4,)),
    (2, TOOM, (2, 3)),
    (2, [(1, -2), (0, 1), (-3, 0), (0, 0)], (3, 2)),
    (2, s.von_neumann(), (2, 4)),
    (2, s.moore(), (2, 3)),
    (3, [(0, -1), (1, 1)], (1, 4)),
    (3, s.moore(), (2, 2)),
]
on_lattices = pytest.mark.parametrize("states, offsets, shape", LATTICES)
on_boundaries = pytest.mark.parametrize("boundary", ["periodic", "reflect", 0, 1])


def random_rule(states, offsets, seed=0):
    rng = np.random.default_rng(seed)
    return Rule(rng.dirichlet(np.ones(states), states ** len(offsets)), offsets)


def look(values, place, offset, shape, boundary, outside):
    """The value at ``place + offset``, found by walking back inside the edges."""
    index = []
    for x, size in zip(np.add(place, offset).tolist(), shape):
        while not 0 <= x < size:
            if boundary == "periodic":
                x += size if x < 0 else -size
            elif boundary == "reflect":
                x = -1 - x if x < 0 else 2 * size - 1 - x
            else:
                return outside
        index.append(x)
    return values[tuple(index)]


def rows(rule, states, boundary):
    """Each cell's row of the table."""
    found = np.zeros(states.shape, int)
    for place, offset in product(np.ndindex(states.shape), rule.offsets):
        state = look(states, place, offset, states.shape, boundary, boundary)
        found[place] = found[place] * rule.states + state
    return found


def chain(rule, shape, boundary):
    configurations = np.array(list(product(range(rule.states), repeat=np.prod(shape))))
    tiles = [rows(rule, x.reshape(shape), boundary).ravel() for x in configurations]
    return configurations, np.array([rule.table[k, configurations].prod(axis=1) for k in tiles])


@on_lattices
@on_boundaries
def test_exact_and_sampled_laws(engine, states, offsets, shape, boundary):
    rule, runs = random_rule(states, offsets), 4001
    start = np.random.default_rng(1).dirichlet(np.ones(states), shape)
    configurations, matrix = chain(rule, shape, boundary)
    first = start.reshape(-1, states)[range(np.prod(shape)), configurations].prod(axis=1)
    laws = np.array([first @ np.linalg.matrix_power(matrix, t) for t in range(4)])
    truth = np.tensordot(laws, np.eye(states)[configurations], 1).reshape(4, *shape, states)
    run = {"initial": start, "steps": 3, "boundary": boundary}
    assert s.exact_distribution(rule, **run).ravel() == pytest.approx(laws[3])
    assert s.exact_marginals(rule, **run) == pytest.approx(truth)
    assert_frequencies(s.estimate_marginals(rule, **run, runs=runs, rng=2), truth, runs)
    diagrams = s.sample(rule, **run, runs=runs, rng=3)
    assert_frequencies(np.eye(states)[diagrams].mean(axis=0), truth, runs)


@pytest.mark.parametrize("states, offsets, shape", LATTICES[:-1])
@on_boundaries
def test_the_cca(engine, states, offsets, shape, boundary):
    rule, outside = random_rule(states, offsets), np.arange(states) == boundary
    starts = np.random.default_rng(1).integers(states, size=(3, *shape))
    history = s.cca(rule, starts[1], 3, boundary=boundary)
    for t, place in product(range(3), np.ndindex(shape)):
        cells = [look(history[t], place, x, shape, boundary, outside) for x in offsets]
        assert history[t + 1][place] == pytest.approx(polynomial(rule.table, cells))
    many = s.cca_ensemble(rule, starts, 3, boundary=boundary)
    assert many.final[1] == pytest.approx(history[3])
    assert many.density[1] == pytest.approx(history.reshape(4, -1, states).mean(axis=1))


@pytest.mark.parametrize("states, offsets", [lattice[:2] for lattice in LATTICES])
@on_boundaries
def test_a_seed_gives_the_same_with_numba_and_without(monkeypatch, states, offsets, boundary):
    pytest.importorskip("numba")
    rule = (
        s.asynchronous(random_rule(states, offsets), 0.1)
        if states == 2
        else random_rule(3, offsets)
    )
    shape = (211,) if rule.dimension == 1 else (7, 30)
    start, found = np.random.default_rng(0).integers(states, size=shape), []
    for threshold in (-1, np.inf):
        monkeypatch.setattr("scalib._speed.WORTH_COMPILING", threshold)
        monkeypatch.setattr("scalib._speed._in_use", set())
        for run in (s.sample, s.estimate_marginals):
            found.append(run(rule, start, 5, runs=330, boundary=boundary, rng=1))
    assert np.array_equal(found[0], found[2]) and np.array_equal(found[1], found[3])


@pytest.mark.filterwarnings("ignore:never saw")
@on_lattices
@on_boundaries
def test_fit(states, offsets, shape, boundary):
    rule, rng = random_rule(states, offsets), np.random.default_rng(2)
    runs = rng.integers(states, size=(2, 6, *shape))
    mask = rng.random(runs.shape) < 0.05
    counts, clear = np.zeros((2, *rule.table.shape), int)
    for run, t in np.ndindex(2, 5):
        tiles, after = rows(rule, runs[run, t], boundary), runs[run, t + 1]
        np.add.at(counts, (tiles, after), 1)
        touched = rows(rule, mask[run, t], boundary if isinstance(boundary, str) else 0)
        np.add.at(clear, (tiles, after), (touched == 0) & ~mask[run, t + 1])
    options = {"states": states, "offsets": offsets, "boundary": boundary}
    assert (s.fit(runs, **options).counts == counts).all()
    assert (sum(s.fit(run.tolist(), **options).counts for run in runs) == counts).all()
    assert (s.fit(np.ma.array(runs, mask=mask), **options).counts == clear).all()
    assert s.fit(runs, **options).rule.offsets == rule.offsets


@pytest.mark.parametrize("offsets, shape", [([0, 1], (4,)), (TOOM, (2, 3))])
@on_boundaries
def test_absorption(offsets, shape, boundary):
    table = random_rule(2, offsets).table.copy()
    table[[0, -1]] = np.eye(2)
    rule = Rule(table, offsets)
    configurations, matrix = chain(rule, shape, boundary)
    ends = [k for k in (0, len(matrix) - 1) if matrix[k, k] == 1]
    moving = np.setdiff1d(range(len(matrix)), ends)
    visits = np.linalg.inv(np.eye(len(moving)) - matrix[np.ix_(moving, moving)])[5]
    fate = s.absorption(rule, configurations[moving[5]].reshape(shape), boundary=boundary)
    assert len(ends) == (2 if isinstance(boundary, str) else 1)
    assert fate.mean_steps == pytest.approx(visits.sum())
    assert fate.probabilities[np.sign(ends)] == pytest.approx(visits @ matrix[moving][:, ends])


def test_sixteen_cells_on_a_grid():
    # A rule that looks only along its row runs each row as a ring of its own.
    line, start = random_rule(2, [-1, 0, 1]), np.random.default_rng(0).dirichlet([1, 1], (2, 8))
    grid = s.exact_marginals(Rule(line.table, [(0, -1), (0, 0), (0, 1)]), start, 2)
    assert grid[:, 1] == pytest.approx(s.exact_marginals(line, start[1], 2))


def test_life_against_cellpylib(engine):
    life = Rule.from_function(lambda x: sum(x) == 3 or sum(x) == 4 and x[4], offsets=s.moore())
    start = np.random.default_rng(0).integers(2, size=(9, 14))
    expected = cellpylib.evolve2d(start[None], 13, cellpylib.game_of_life_rule)
    assert (s.sample(life, start, 12) == expected).all()
    assert (s.cca(life, start, 12)[..., 1] == expected).all()


def test_directions_by_hand():
    north, grid = Rule(np.eye(2), [(-1, 0)]), ["010", "001"]
    assert s.sample(north, grid, 1)[1].tolist() == [[0, 0, 1], [0, 1, 0]]
    assert s.sample(north, grid, 1, boundary="reflect")[1].tolist() == [[0, 1, 0], [0, 1, 0]]
    assert s.sample(north, grid, 1, boundary=1)[1].tolist() == [[1, 1, 1], [0, 1, 0]]
    assert s.sample(Rule(np.eye(3), [-2]), "012", 1, boundary="reflect")[1].tolist() == [1, 0, 0]
    assert s.moore()[:4] == ((-1, -1), (-1, 0), (-1, 1), (0, -1))
    assert [len(f(r)) for f in (s.moore, s.von_neumann) for r in (0, 2)] == [1, 25, 1, 13]


@pytest.mark.parametrize(
    "first, second, union",
    [
        ([1, 0], [-2, 1], (-2, 0, 1)),
        ([1], [1, 0], (1, 0)),
        (TOOM, [(1, 0)], ((-1, 0), (0, 0), (0, 1), (1, 0))),
    ],
)
def test_a_mixture_sees_the_union(first, second, union):
    rules = [random_rule(3, first, 1), random_rule(3, second, 2)]
    start = np.random.default_rng(0).integers(3, size=(4, 5)[-rules[0].dimension :])
    one, two = (s.cca(rule, start, 1) for rule in rules)
    mixed, lazy = s.mixture(rules, [0.3, 0.7]), s.asynchronous(rules[1], 0.2)
    assert mixed.offsets == union
    assert s.cca(mixed, start, 1) == pytest.approx(0.3 * one + 0.7 * two)
    assert s.cca(lazy, start, 1)[1] == pytest.approx(0.2 * two[1] + 0.8 * two[0])


@pytest.mark.parametrize("states, offsets", [(2, TOOM), (2, [0, 1]), (3, s.moore())])
def test_components_keep_the_offsets(states, offsets):
    rule = random_rule(states, offsets)
    parts = s.decompose(rule)
    again = s.mixture(parts.rules, parts.weights)
    assert again.offsets == rule.offsets and again.table == pytest.approx(rule.table, abs=1e-10)
    assert "ECA" not in repr(parts)


def test_offsets_are_part_of_a_rule():
    toom = Rule(s.eca(232).table, TOOM)
    assert toom != s.eca(232) == Rule(toom.table, np.arange(-1, 2))
    assert pickle.loads(pickle.dumps(toom)) == toom == Rule.from_number(232, offsets=TOOM)
    assert (toom.dimension, toom.radius, s.eca(30).offsets) == (2, 1, (-1, 0, 1))
    assert s.asynchronous(toom, Fraction(1, 3)).entries[1].tolist() == [
        Fraction(1, 3),
        Fraction(2, 3),
    ]


def test_methods_for_rings_take_any_offsets_on_a_line(tmp_path):
    rule = s.mixture([Rule.from_number(k, offsets=[0, 1]) for k in (8, 14)], [0.5, 0.5])
    wide = s.mixture([s.eca(136), s.eca(238)], [0.5, 0.5])
    ring, shift = "0110100", Rule(np.eye(2), [1])
    assert s.block_marginals(rule, ring, 4, order=2) == pytest.approx(
        s.block_marginals(wide, ring, 4, order=2)
    )
    assert e.distance_curve(shift, [0.9], [ring]) == pytest.approx(
        e.distance_curve(s.eca(170), [0.9], [ring])
    )
    e.convergence_sweep([rule], [5], initials=4, runs=2).save(tmp_path / "sweep.json")
    assert e.ConvergenceSweep.load(tmp_path / "sweep.json").rules == (wide,)


GRID_RULE, GRID = Rule.from_number(232, offsets=TOOM), np.zeros((3, 4), int)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: s.block_marginals(GRID_RULE, GRID, 1, order=2), "one-dimensional"),
        (lambda: s.block_marginals(s.eca(30), "010", 1, order=2, boundary=0), "ring only"),
        (lambda: e.distance_curve(GRID_RULE, [1], GRID), "one-dimensional"),
        (lambda: e.cca_convergence(GRID_RULE, GRID), "one-dimensional"),
        (lambda: e.convergence_sweep([GRID_RULE], [5]), "one-dimensional"),
        (lambda: s.sample(GRID_RULE, "0110", 1), r"on a grid.*\(H, W\)"),
        (lambda: s.sample(GRID_RULE, [GRID, GRID], 1), r"run\[-1\]"),
        (lambda: s.sample(s.eca(30), GRID, 1), "For a grid.*offsets"),
        (lambda: s.sample(GRID_RULE, GRID + 2, 1), "row 0, cell 0"),
        (lambda: s.cca(GRID_RULE, np.ones((3, 4, 2)), 1), r"cell \(0, 0\).*sum"),
        (lambda: s.sample(GRID_RULE, GRID, 1, boundary=2), "state from 0 to 1"),
        (lambda: s.sample(GRID_RULE, GRID, 1, boundary="fixed"), "'periodic', 'reflect'"),
        (lambda: s.exact_marginals(GRID_RULE, np.zeros((3, 6)), 1), "limit is 16 cells"),
        (lambda: s.absorption(GRID_RULE, np.zeros((2, 7))), "8,192"),
        (lambda: s.fit(GRID, offsets=TOOM), "must be grids"),
        (lambda: s.mixture([GRID_RULE, s.eca(30)], [0.5, 0.5]), "cannot be mixed"),
        (lambda: Rule(GRID_RULE.table, [0, 1]), "need 4"),
        (lambda: Rule(GRID_RULE.table, [0, 1, 1]), "no cell twice"),
        (lambda: Rule(GRID_RULE.table, {0, 1, 2}), "order matters"),
        (lambda: Rule(GRID_RULE.table, [(0, 0, 0)]), "pairs"),
        (lambda: Rule.from_function(max, offsets=s.moore(2)), "limit is 16,777,216"),
        (lambda: Rule.from_function(max, radius=2, offsets=TOOM), "not both"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@on_boundaries
@pytest.mark.parametrize(
    "states, offsets, shape",
    [
        (2, [2, -1, 0], (53,)),
        (3, [1, 2], (49,)),
        (2, TOOM, (25, 19)),
        (3, s.von_neumann(), (3, 30)),
        (3, [(2, 0), (0, 0), (-1, 1)], (41, 23)),
    ],
)
def test_the_cca_in_patches(engine, monkeypatch, states, offsets, shape, boundary):
    rule, rng = random_rule(states, offsets), np.random.default_rng(1)
    starts = rng.integers(states, size=shape), rng.dirichlet(np.ones(states), shape)
    whole = [s.cca(rule, start, 4, boundary=boundary) for start in starts]
    for limit in ("continuous.PATCH_CELLS", "_speed.triples.TURN_CELLS"):
        monkeypatch.setattr(f"scalib.{limit}", 1)
    monkeypatch.setattr("scalib._speed.halves.WORKSPACE", 1)
    monkeypatch.setattr("scalib._speed.halves.FEWEST_CELLS", 7)
    for start, expected in zip(starts, whole):
        assert np.allclose(s.cca(rule, start, 4, boundary=boundary), expected, rtol=0, atol=1e-14)


@on_lattices
@on_boundaries
def test_an_ensemble_of_runs_against_the_chain(states, offsets, shape, boundary):
    rule, runs = random_rule(states, offsets), 3000
    configurations, matrix = chain(rule, shape, boundary)
    first = len(configurations) // 3
    starts = [configurations[first].reshape(shape)] * runs
    found = s.sample_ensemble(rule, starts, 10, boundary=boundary, rng=2)
    ends = (found.final.reshape(runs, 1, -1) == configurations).all(axis=2)
    assert_frequencies(ends.mean(axis=0), np.linalg.matrix_power(matrix, 10)[first], runs)
    assert np.allclose(found.density[:, -1], np.eye(states)[found.final.reshape(runs, -1)].mean(1))
