"""Fitting on maps: pools, tiles with no data, and the slips that maps invite."""

import re
import warnings
from collections import Counter, deque

import numpy as np
import pandas as pd
import pytest
from support.helpers import random_rule

import scalib

MOORE = scalib.moore()
START = np.random.default_rng(0).integers(3, size=(30, 40))
STICKY = scalib.Rule(0.97 * np.eye(3) + 0.01, [(0, 0)])
MAPS = scalib.sample(STICKY, START, 1, rng=1)


def own_and_ones(cells):
    return cells[4], cells.count(1)


def test_a_pool_by_hand():
    result = scalib.fit(["0110", "1011"], pool=sum, unseen="keep")
    # 001 and 100 gave a 1; 011 gave a 0 and 110 a 1. The sums 0 and 3 never occur.
    assert result.counts.tolist() == [
        [[0, 0], [0, 2], [1, 1], [0, 0]][k.bit_count()] for k in range(8)
    ]
    assert result.rule.table[:, 1].tolist() == [0, 1, 1, 0.5, 1, 0.5, 0.5, 1]
    assert result.lower[2, 1] == scalib.wilson_interval(2, 2)[0]
    assert result.unseen == ((0, 0, 0), (1, 1, 1))
    caption, _, *lines = repr(result).splitlines()
    assert caption.startswith("4 updates") and [x.split()[:2] for x in lines] == [
        ["0", "0"],
        ["1", "2"],
        ["2", "2"],
        ["3", "0"],
    ]


def test_a_pool_on_a_grid_against_a_plain_count():
    padded, found = np.pad(MAPS[0], 1, constant_values=2), Counter()
    for (row, column), outcome in np.ndenumerate(MAPS[1]):
        cells = padded[row : row + 3, column : column + 3].ravel().tolist()
        found[own_and_ones(cells), outcome] += 1
    result = scalib.fit(MAPS, states=3, offsets=MOORE, boundary=2, pool=own_and_ones, unseen="keep")
    keys = map(own_and_ones, result.rule.neighbourhoods.tolist())
    assert result.counts.tolist() == [[found[key, s] for s in range(3)] for key in keys]


@pytest.mark.parametrize("offsets", [(0, 1, 2), (-2, -1, 0), (1, 0, -1)])
def test_unseen_tiles_keep_the_own_state_wherever_it_is_listed(offsets):
    result = scalib.fit(["000", "222"], states=3, offsets=offsets, unseen="keep")
    own = result.rule.neighbourhoods[:, offsets.index(0)]
    assert np.array_equal(result.rule.table, np.eye(3)[[2, *own[1:]]])


def test_the_warning_points_to_the_ways_out_and_a_large_fit_shows_its_data():
    with pytest.warns(UserWarning, match="pool=.*unseen='keep'"):
        result = scalib.fit(MAPS // 2, states=3, offsets=MOORE)
    caption, _, *lines = repr(result).splitlines()
    assert "1 run of 1 step on a grid of 30 by 40 cells" in caption
    most = np.sort(result.counts.sum(axis=1))[::-1][:20]
    assert [int(line.split()[1]) for line in lines] == most.tolist()


def test_keys_stay_text_and_need_no_order():
    result = scalib.fit(["0110", "1011"], pool=lambda cells: "<b>" if cells[1] else 0)
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize(
    "method, options", [(scalib.fit, {}), (scalib.fit_mixture, {"components": 3, "tries": 2})]
)
def test_maps_taken_for_diagrams_bring_a_warning(method, options, masked):
    maps = [np.ma.masked_where(masked & (START == 0), x) for x in MAPS]
    with pytest.warns(UserWarning) as caught:
        result = method(maps, states=3, radius=0, **options)
    assert "offsets=moore()" in str(caught[0].message) and caught[0].filename == __file__
    assert "2 runs of 29 steps on a ring of 40 cells" in repr(result)


def test_true_runs_bring_no_such_warning():
    rng = np.random.default_rng(2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for _ in range(300):
            rule = scalib.asynchronous(
                scalib.eca(int(rng.integers(256))), rng.choice([0.02, 0.5, 1])
            )
            start = rng.integers(2, size=rng.integers(3, 60))
            runs = scalib.sample(rule, start, int(rng.integers(1, 40)), runs=3, rng=rng)
            assert scalib.fit(runs, unseen="keep").counts.sum() == runs[:, 1:].size


@pytest.mark.parametrize(
    "maps, options, message",
    [
        ([MAPS[0], MAPS[1, 1:]], {}, r"\(30, 40\) and another \(29, 40\). Crop or resample"),
        (np.where(MAPS == 2, np.nan, MAPS), {}, "masked_invalid"),
        (np.array([11, 21, 255])[MAPS], {}, r"\(11, 21, 255\) are class codes.*searchsorted"),
        (np.ma.masked_equal(np.array([1, 2, 255])[MAPS], 255), {"states": 2}, r"\(1, 2\) are"),
        (np.array([0, 1, -9999])[MAPS], {}, r"no data.*masked_equal\(.*maps.*, -9999\)"),
        (MAPS[:, None], {}, r"\(years, H, W\).*squeeze"),
        (MAPS[..., None], {"offsets": None}, r"\(years, H, W\).*squeeze"),
        ({1985: MAPS[0], 1991: MAPS[1]}, {}, r"for year in sorted\(maps\)"),
        (MAPS, {"pool": lambda cells: (x for x in cells)}, r"generator.*tuple\(...\)"),
        (MAPS, {"pool": lambda cells: (cells[2], map(bool, cells))}, "generator"),
        (MAPS, {"states": 2}, "pass states=3"),
        (MAPS, {"unseen": "same"}, "'equal' or 'keep'"),
        (MAPS, {"unseen": "keep", "offsets": [(0, 1)]}, r"add \(0, 0\)"),
        (MAPS, {"pool": "count"}, "must be a function"),
        (MAPS, {"pool": sorted}, r"tuple\(...\)"),
        (MAPS, {"pool": lambda cells: None}, "return statement"),
    ],
)
def test_errors_name_the_way_out(maps, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        scalib.fit(maps, **{"states": 3, "offsets": scalib.von_neumann(), **options})


@pytest.mark.parametrize("outside", [0, -9999, 255, np.nan])
@pytest.mark.parametrize("form", [list, np.ma.array])
def test_the_advice_on_class_codes_keeps_the_mask(outside, form):
    cells = form(np.ma.array(np.array([11, 21, outside])[MAPS], mask=MAPS == 2))
    with pytest.raises(ValueError, match="class codes") as error:
        scalib.fit(cells, offsets=[(0, 0)])
    advice = str(error.value).split(" from 0 with ")[1].split(", where")[0]
    recoded = eval(advice, {"np": np, "codes": [11, 21], "cells": cells})
    assert recoded.tolist() == np.ma.masked_equal(MAPS, 2).tolist()


RING = np.ma.array([0, 1, 1, 0, 1], mask=[0, 0, 1, 0, 0])
RULE = random_rule(2, 1)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: scalib.sample(RULE, x, 1),
        lambda x: scalib.cca(RULE, x, 1),
        lambda x: scalib.cca(RULE, np.ma.column_stack([1 - x, x]), 1),
        lambda x: scalib.estimate_marginals(RULE, x, 1, runs=2),
        lambda x: scalib.exact_marginals(RULE, x, 1),
        lambda x: scalib.exact_distribution(RULE, x, 1),
        lambda x: scalib.block_marginals(RULE, x, 1, order=2),
        lambda x: scalib.cca_ensemble(RULE, [x, x], 1),
        lambda x: scalib.sample_ensemble(RULE, deque([x, x]), 1),
        lambda x: scalib.sample_ensemble(RULE, pd.Series([x, x]), 1),
        lambda x: scalib.sample_coupled([scalib.eca(30)], [1], [x, x], 1),
        lambda x: scalib.sample(STICKY, [x, x], 1),
        lambda x: scalib.sample(STICKY, [list(x)], 1),
        lambda x: scalib.experiments.cca_convergence(scalib.traffic_majority(0.1), [x]),
    ],
)
def test_runs_refuse_masked_cells_but_not_an_empty_mask(call):
    with pytest.raises(ValueError, match="masked cells.*a state of its own"):
        call(RING)
    call(np.ma.array(RING.data, mask=False))


@pytest.mark.parametrize(
    "call",
    [
        scalib.Rule,
        scalib.decompose,
        lambda x: scalib.Rule(list(x)),
        lambda x: scalib.Rule(x.view([("a", float), ("b", float)])[:, 0]),
        lambda x: scalib.mixture([RULE, RULE], x[0]),
        lambda x: scalib.wilson_interval(x, 1),
    ],
)
def test_tables_and_counts_refuse_masked_entries(call):
    table = np.full((2, 2), 0.5)
    with pytest.raises(ValueError, match="masked"):
        call(np.ma.array(table, mask=np.eye(2)))
    call(np.ma.array(table, mask=False))


@pytest.mark.parametrize("form", [pd.Series, deque, lambda x: [deque(x)], lambda x: [pd.Series(x)]])
def test_a_mask_survives_any_container(form):
    maps = [np.ma.masked_where(START == 0, x) for x in MAPS]
    counts = scalib.fit(form(maps), states=3, offsets=[(0, 0)], unseen="keep").counts
    assert counts.sum(axis=1).tolist() == [0, (START == 1).sum(), (START == 2).sum()]


@pytest.mark.parametrize(
    "years, move, way_in",
    [
        (3, lambda x: x[..., None], "squeeze"),
        (3, lambda x: np.moveaxis(x, 0, -1), "np.moveaxis"),
        (45, lambda x: np.moveaxis(x, 0, -1), "np.moveaxis"),
        (20, lambda x: np.moveaxis(x, 0, -1), "np.moveaxis"),
    ],
)
def test_time_on_the_wrong_axis_brings_a_warning(years, move, way_in):
    maps = scalib.sample(STICKY, START, years - 1, rng=1)
    with pytest.warns(UserWarning, match=rf"\(years, H, W\).*{way_in}") as caught:
        scalib.fit(move(maps), states=3, offsets=scalib.von_neumann(), unseen="keep")
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(20))
def test_a_long_run_on_an_oblong_grid_brings_none(seed):
    rng, offsets = np.random.default_rng(seed), scalib.von_neumann()
    rule = scalib.Rule(rng.dirichlet([0.2, 0.2], 32), offsets)
    run = scalib.sample(rule, rng.integers(2, size=(30, 6)), 80, rng=rng)
    assert scalib.fit(run, offsets=offsets, unseen="keep").counts.sum() == run[1:].size


@pytest.mark.parametrize("form", [list, pd.Series])
@pytest.mark.parametrize("codes, band", [([0, 1, -9999], ()), ([0, 1, 1], (None,))])
def test_following_the_advice_keeps_a_mask(form, codes, band):
    maps = [np.ma.masked_where(START == 0, np.array(codes)[x])[band] for x in MAPS]
    with pytest.raises(ValueError) as error:
        scalib.fit(form(maps), offsets=[(0, 0)])
    advice = re.search(r"np\.ma\.\S+\(\)|np\.ma\.masked_equal.*?9999\)", str(error.value))[0]
    mended = eval(advice, {"np": np, "maps": form(maps)})
    assert mended.shape == MAPS.shape and mended.mask[:, START == 0].all()
