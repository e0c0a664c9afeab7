"""Functions of a tile: a rule's definition, and the keys that pool tiles."""

from fractions import Fraction

import numpy as np
import pytest

import scalib as s
from scalib import plots


def own_and_ones(cells):
    return cells[4], cells.count(1)


@pytest.fixture(scope="module")
def town():
    rows = np.random.default_rng(0).dirichlet([1, 1, 1], (3, 10))
    return s.Rule.from_function(lambda c: rows[own_and_ones(c)], 3, offsets=s.moore()), rows


@pytest.mark.parametrize("method", ["greedy", "ordered"])
def test_a_pooled_decomposition_has_a_row_for_each_key_and_whole_rules(town, method):
    rule, rows = town
    parts = s.decompose(rule, pool=own_and_ones, method=method)
    keys = [(own, ones) for own in range(3) for ones in range(own == 1, 9 + (own == 1))]
    assert np.allclose(parts.residuals[0], [rows[key] for key in keys])
    assert np.allclose(s.mixture(parts.rules, parts.weights).table, rule.table)
    shown = repr(parts).splitlines()[3:]
    assert [line[:6] for line in shown] == list(map(str, keys))
    assert [int(line.split()[2]) for line in shown] == parts.tables[0].argmax(axis=1).tolist()
    labels = plots.decomposition(parts)[0].get_xticklabels()
    assert [label.get_text() for label in labels] == list(map(str, keys))


@pytest.mark.parametrize("method", ["greedy", "ordered", "shortest"])
def test_pooling_changes_no_component(method):
    rule = s.totalistic(Fraction(1, 3), Fraction(3, 4))
    pooled, whole = (s.decompose(rule, pool=pool, method=method) for pool in (sum, None))
    assert pooled.rules == whole.rules and pooled.weights.tolist() == whole.weights.tolist()
    assert pooled.names == whole.names and pooled.tables.shape[1] == 4


def test_refusals_name_the_tiles_and_the_way_in():
    with pytest.raises(ValueError, match=r"key 1.* 001 has the row \(1, 0\) and 100 has"):
        s.decompose(s.traffic_majority(0.1), pool=sum)
    with pytest.raises(TypeError, match=r"Rule\(matrix\)"):
        s.decompose(np.eye(2), pool=sum)
    with pytest.raises(ValueError, match="GiB.*pool="):
        s.decompose(s.Rule(np.full((4**9, 4), 0.25), s.moore()))


def test_keys_stay_text():
    parts = s.decompose(s.eca(204), pool=lambda cells: "<b>$\\no$" if cells[1] else "a")
    assert "<b>" not in parts._repr_html_()
    for axes in (plots.decomposition(parts), plots.decomposition_step(parts, 1)):
        axes[0].figure.canvas.draw()
        assert axes[0].get_xticklabels()[0].get_text() == "<b>$\\no$"


@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: (0, x)])
def test_every_nan_is_one_key_and_comes_last(wrap):
    parts = s.decompose(s.eca(204), pool=lambda cells: wrap(1.5 if cells[1] else float("nan")))
    assert parts.tables[0].argmax(axis=1).tolist() == [1, 0] and "nan" in repr(parts)


@pytest.mark.parametrize(
    "slip",
    [
        lambda n: int(np.sum(n == 1) >= 2),
        lambda n: int(np.count_nonzero(n != 0) >= 2),
        lambda n: int((n == 1).sum() >= 2),
        lambda n: int(sum(n == 1) >= 2),
        lambda n: int(np.any(n[1:] == 1)),
        lambda n: int(np.any(n[:1] + n[2:] == 1)),
        lambda n: int(np.any((n[1],) + n[2:] == 1)),
        lambda n: int(np.all(n == [1, 1, 0])),
        lambda n: n == 1,
    ],
)
def test_a_tuple_taken_for_an_array_is_refused(slip):
    for call in (s.Rule.from_function, lambda f: s.fit(["0110", "1011"], pool=f)):
        with pytest.raises(TypeError, match=r"is a tuple.*cells.count\(1\)"):
            call(slip)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "majority",
    [
        lambda n: n.count(1) >= 2,
        lambda n: np.sum(np.array(n) == 1) >= 2,
        lambda n: np.sum(n == np.int64(1)) >= 2,
        lambda n: n in {(0, 1, 1), (1, 0, 1), (1, 1, 0), (1, 1, 1)},
        lambda n: n[:2] == (1, 1) or (n[::-1][0] == 1 and n != (0, 0, 1)),
        lambda n: (np.indices((2, 2, 2)).sum(axis=0) > 1)[n],
        lambda n: sum(n + (0,)) > 1 and isinstance(n, tuple) and str(n) == str(tuple(n)),
    ],
)
def test_functions_of_a_tuple_work(majority):
    assert s.Rule.from_function(majority).number == 232


def test_patterns_of_two_kinds_work_with_a_warning():
    with pytest.warns(UserWarning, match="is a tuple"):
        rule = s.Rule.from_function(lambda n: any(p in (n, sum(n)) for p in [(1, 1, 1), 2]))
    assert rule.number == 232


def test_a_compiled_function_works():
    majority = pytest.importorskip("numba").njit(lambda n: int(n[0] + n[1] + n[2] >= 2))
    assert s.Rule.from_function(majority).number == 232
    assert s.decompose(s.eca(232), pool=majority).tables.shape == (1, 2, 2)
