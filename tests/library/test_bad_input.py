import tracemalloc
from functools import partial

import numpy as np
import pytest
from support.helpers import EXAMPLE

import scalib as s
from scalib import experiments as e

C3 = s.traffic_majority(0.1)
RUNNERS = [
    s.sample,
    s.cca,
    s.exact_marginals,
    partial(s.estimate_marginals, runs=3),
    partial(s.block_marginals, order=2),
]


def with_row_6(row):
    table = C3.table.copy()
    table[6] = row
    return table


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: s.Rule(with_row_6([0.5, 0.4])), "neighbourhood 110.*sum to 0.9"),
        (lambda: s.Rule(with_row_6([np.nan, 1])), "neighbourhood 110.*NaN"),
        (lambda: s.Rule(with_row_6([-0.5, 1.5])), "neighbourhood 110.*negative"),
        (lambda: s.Rule(C3.table.T), "transposed"),
        (lambda: s.Rule([[0.9, 0.3], [0.1, 0.7]]), "transposed"),
        (lambda: s.decompose(EXAMPLE.T), "transposed"),
        (lambda: s.Rule(C3.table[:4]), "4 rows.*2, 8, 32"),
        (lambda: s.Rule(C3.table[:, 1]), "stack the columns"),
        (lambda: s.Rule([[1, 0], [1]]), "differ in length"),
        (lambda: s.Rule([[1, 0], [0, "1"]]), r"'1' at position \[1, 1\]"),
        (lambda: s.eca(256), "0 to 255"),
        (lambda: s.eca(1.5), "integer"),
        (lambda: s.Rule.from_function(lambda cells: 0.3), r"\(0, 0, 0\).*\(1 - p, p\)"),
        (lambda: s.Rule.from_function(sum), r"\(0, 1, 1\)"),
        (lambda: C3.number, "stochastic"),
        (lambda: s.mixture([C3], [0.5, 0.5]), "one weight for each"),
        (lambda: s.mixture([C3, C3], [0.5, 0.6]), "sum to 1.1"),
        (lambda: s.mixture([C3, s.Rule(np.eye(3))], [0.5, 0.5]), "share their states"),
        (lambda: s.asynchronous(C3, float("nan")), "alpha"),
        (lambda: s.totalistic(0.5, 2), "p2"),
        (lambda: s.sample(C3, "01", 1, runs=0), "runs"),
        (lambda: s.sample(C3, "01", 1, rng="x"), "rng"),
        (lambda: s.decompose(EXAMPLE).rules, "bare matrix"),
        (lambda: s.block_marginals(C3, "01", 1, order=0), "order"),
        (lambda: s.fit([[0, 1], [0, 2]]), "row 1, cell 1"),
        (lambda: s.fit([[0, 1]]), "one row"),
        (lambda: s.fit("data.csv"), "read_diagram"),
        (lambda: e.convergence_sweep([C3], [10]), "odd"),
        (lambda: e.distance_curve(C3, [1], ["01"]), "deterministic"),
        (lambda: e.hamming_plane("01", [0, 1], executor=4), "executor"),
    ],
)
def test_the_error_names_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("run", RUNNERS)
@pytest.mark.parametrize(
    "rule, initial, steps, message",
    [
        (C3, "0120", 1, "2 at cell 2"),
        (C3, [0, -1], 1, "-1 at cell 1"),
        (C3, [0, 0.5], 1, "0.5 at cell 1"),
        (C3, [0, np.nan], 1, "nan at cell 1"),
        (C3, "01x", 1, "'x' at cell 2"),
        (C3, "", 1, "empty"),
        (C3, [], 1, "empty"),
        (C3, 101, 1, "list, array or string"),
        (C3, [[1, 0], [0.5, 0.6]], 1, "cell 1 of initial"),
        (C3, "01", -1, "steps must be at least 0"),
        (C3, "01", 2.5, "steps must be an integer"),
        (30, "01", 1, "eca"),
    ],
)
def test_every_method_checks_its_arguments(run, rule, initial, steps, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(rule, initial, steps)


@pytest.mark.parametrize(
    "call",
    [
        lambda: s.exact_marginals(C3, "0" * 60, 1),
        lambda: s.absorption(C3, "0" * 14),
        lambda: s.Rule.from_number(0, radius=20),
        lambda: s.Rule.from_function(max, radius=10**9),
        lambda: s.block_marginals(C3, "010", 1, order=40),
        lambda: s.block_marginals(C3, "0" * 1000, 1, order=20),
        lambda: s.sample(C3, "0" * 1000, 1000, runs=10**6),
        lambda: s.cca_ensemble(C3, ["01"], 10**12),
        lambda: s.fit([[0], [0]], radius=20),
        lambda: e.random_rings(10**6, 10**6),
        lambda: e.hamming_spread(C3, "01", runs=10**6),
        *(partial(run, C3, "0" * 10, 10**11) for run in RUNNERS),
    ],
)
def test_too_large_is_refused_before_memory_is_taken(call):
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"limit is .*\. [A-Z]"):
        call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


@pytest.mark.parametrize("call", [s.Rule, s.decompose])
def test_rounded_rows_are_not_taken_for_a_transposed_table(call):
    p = [[0.33, 0.33, 0.33], [0.33, 0.34, 0.33], [0.34, 0.33, 0.34]]
    with pytest.raises(ValueError, match="sum to 0.99.*only by rounding") as error:
        call(p)
    assert "transposed" not in str(error.value)
    call(eval(str(error.value).rpartition(": ")[2], {"np": np, "p": p}))
    with pytest.raises(ValueError, match="transposed"):
        call([[0.999, 0.003], [0.001, 0.997]])


def test_a_sweep_with_a_float32_tolerance_can_be_saved(tmp_path):
    tolerance = np.float32(0.001)
    e.convergence_sweep([C3], [5], initials=2, runs=2, tolerance=tolerance).save(tmp_path / "x")
    assert e.ConvergenceSweep.load(tmp_path / "x").tolerance == tolerance
