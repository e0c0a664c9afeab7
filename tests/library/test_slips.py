"""Calls that are easy to make in a notebook: each gives the right answer, or says what to do."""

import random
import warnings
from fractions import Fraction
from functools import partial

import cellpylib
import numpy as np
import pytest
from support.helpers import random_rule, row_of

import scalib as s
from scalib import Rule
from scalib import experiments as e
from scalib.explorers import Slider

C3 = s.traffic_majority(0.1)
RUN = s.sample(C3, e.random_rings(1, 40, density=0.5, rng=0)[0], 30, rng=0)
GLOBAL_RNG = np.random.default_rng(0)
HELD = {"table": list(range(10**4)), "generators": [(np.random.default_rng(0),)]}


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


@pytest.mark.parametrize("shape", [(2, 0), (2, 1), (2, 2), (3, 1), (10, 1), (11, 0), (11, 1)])
@pytest.mark.parametrize(
    "options", [{}, {"index_col": 0}, {"index_col": 0, "dtype": {"neighbourhood": str}}]
)
def test_a_frame_is_read_by_its_labels(pd, tmp_path, shape, options):
    rule = random_rule(*shape)
    s.write_rule(rule, tmp_path / "rule.csv")
    frame = pd.read_csv(tmp_path / "rule.csv", **options)
    for table in (frame, frame.sample(frac=1, random_state=0).iloc[:, ::-1]):
        assert abs(Rule(table).table - rule.table).max() < 1e-14


def test_other_frames(pd):
    frame = pd.DataFrame(C3.table)
    assert Rule(frame) == Rule(frame.set_axis(range(1, 9))) == C3
    for names in (["dead", "alive"], ["P(s=0)", "P(s=1)"], [1, 2], ["rest", "p1"]):
        assert Rule(frame.set_axis(names, axis=1)) == C3
    assert Rule(frame.set_axis(pd.MultiIndex.from_product([[0, 1]] * 3))[::-1]) == C3
    weather = pd.DataFrame([[0.9, 0.1], [0.5, 0.5]], ["sun", "rain"], ["sun", "rain"])
    assert Rule(weather) == Rule(weather.to_numpy())
    for doubtful in (
        frame[::-1],
        frame.set_axis(list("abcdefgh")),
        frame.set_axis([0, 1, 10, 11, 100, 101, 110, 110]),
        frame.set_axis([0, 1, 10, 11, 100, 101, 110, 112]),
        frame.set_axis(["p1", "rest"], axis=1),
        frame.set_axis(["P(s=1)", "P(s=0)"], axis=1),
    ):
        with pytest.warns(UserWarning, match="to_numpy"):
            assert Rule(doubtful) == Rule(doubtful.to_numpy())


def test_a_frame_that_lost_or_gained_a_column(pd, tmp_path):
    s.write_rule(s.eca(184), tmp_path / "rule.csv")
    frame = pd.read_csv(tmp_path / "rule.csv")
    for table in (frame[["p0", "p1"]], frame[["p1", "p0"]]):
        with pytest.warns(UserWarning, match="highest neighbourhood first"):
            assert Rule(table).number == 29
    with pytest.warns(UserWarning, match="Keep the neighbourhood column") as caught:
        assert Rule(frame[["p0", "p1"]][::-1]).number == 184
    assert len(caught) == 1 and "sort_index" not in str(caught[0].message)
    frame.to_csv(tmp_path / "again.csv")
    with pytest.raises(ValueError, match="'Unnamed: 0', 'p0', 'p1'"):
        Rule(pd.read_csv(tmp_path / "again.csv"))


class Columns:
    """What polars and Arrow have in common: named columns, and no index."""

    def __init__(self, frame, attribute):
        self.frame = frame
        setattr(self, attribute, list(frame.columns))

    def __getitem__(self, name):
        return self.frame[name].to_numpy()

    def __array__(self, dtype=None, copy=None):
        return self.frame.to_numpy()


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: Columns(frame, "columns"),
        lambda frame: Columns(frame, "column_names"),
        lambda frame: frame.to_records(index=False),
    ],
)
def test_any_table_with_named_columns_is_read_by_its_labels(pd, tmp_path, convert):
    toom = Rule(C3.table, offsets=[(-1, 0), (0, 0), (0, 1)])
    for rule in (toom, random_rule(3, 1), C3):
        s.write_rule(rule, tmp_path / "rule.csv")
        frame = pd.read_csv(tmp_path / "rule.csv")
        for table in (frame, frame.sample(frac=1, random_state=0).iloc[:, ::-1]):
            if rule is toom:  # the order of these columns is the order of the offsets
                table = table[frame.columns]
            found = Rule(convert(table))
            assert found.offsets == rule.offsets and abs(found.table - rule.table).max() < 1e-14
    with pytest.warns(UserWarning, match="highest neighbourhood first"):
        Rule(convert(frame[["p0", "p1"]]))
    assert Rule(convert(pd.DataFrame(C3.table, columns=["column_0", "column_1"]))) == C3
    with pytest.raises(TypeError, match="'a note'"):
        Rule(convert(frame.assign(notes="a note")))


@pytest.mark.parametrize("name", ["rule.xlsx", "rule.XLS", "my.rule.ods"])
def test_csv_is_not_written_under_a_workbooks_name(tmp_path, name):
    (tmp_path / name).write_bytes(b"my work")
    with pytest.raises(ValueError, match=r"names a workbook; write '(my\.)?rule\.csv'"):
        s.write_rule(C3, tmp_path / name)
    assert (tmp_path / name).read_bytes() == b"my work"
    s.write_rule(C3, tmp_path / "rule.csv")
    assert s.read_rule((tmp_path / "rule.csv").replace(tmp_path / name)) == C3, "as once saved"


class Shared:
    rng = np.random.default_rng(0)

    def __call__(self, cells):
        return self.rng.integers(2)


class Coin:
    def __init__(self):
        self.rng = random.Random(0)

    def __call__(self, cells):
        return self.rng.random() < 0.5


@pytest.mark.parametrize(
    "f",
    [
        lambda _: random.random() < 0.5,
        lambda _: np.random.randint(2),  # noqa: NPY002
        lambda _: GLOBAL_RNG.integers(2),
        lambda cells: any(GLOBAL_RNG.random() < 0.5 for _ in cells),
        lambda _, draw=GLOBAL_RNG.integers: np.eye(2)[draw(2)],
        partial(lambda rng, _: rng.randint(2), np.random.RandomState(0)),
        Coin(),
        Coin().__call__,
        Shared(),
        lambda _: Shared.rng.integers(2),
        lambda _: HELD["generators"][0][0].integers(2),
        lambda cells: any(any(GLOBAL_RNG.random() < 0.1 for _ in cells) for _ in cells),
        lambda _: np.random.default_rng().integers(2),
        lambda _: np.random.RandomState().randint(2),
        lambda _: random.Random().randrange(2),
    ],
)
def test_a_frozen_draw_is_noticed(f):
    calls = []
    for function in (f, lambda cells: calls.append(cells) or f(cells)):
        with pytest.warns(UserWarning, match=r"\(1 - p, p\)"):
            assert Rule.from_function(function).is_deterministic
    assert len(calls) == 8


def test_no_warning_without_a_frozen_draw():
    with warnings.catch_warnings(action="error"):
        Rule.from_function(max)
        Rule.from_function(lambda cells: cells[0] if GLOBAL_RNG else 0)
        Rule.from_function(lambda _: GLOBAL_RNG.dirichlet([1, 1]))
        Rule.from_function(lambda _: np.random.default_rng(0).dirichlet([1, 1]))
        Rule.from_function(lambda cells, step=s.sample: step(s.eca(30), cells, 1)[1, 1])
        Rule.from_function(lambda cells: cells[0] if Coin and HELD else 0)


def test_the_hex_table_of_gkl():
    def gkl(c):
        return (c[3] + c[4] + c[6] if c[3] else c[3] + c[2] + c[0]) >= 2

    assert Rule.from_hex("005F005F 005F005F 005fff5f 005fff5f") == Rule.from_function(gkl, radius=3)
    assert Rule.from_hex("1D").number == 184  # 00011101 is 10111000 backwards


def test_totalistic_codes():
    assert [Rule.from_totalistic(code).number for code in (6, 10, 12)] == [126, 150, 232]
    rule, by_sum = Rule.from_totalistic(777, states=3), np.array([0, 1, 2, 1, 0, 0, 1])
    assert by_sum @ 3 ** np.arange(7) == 777
    assert (rule.table.argmax(axis=1) == by_sum[rule.neighbourhoods.sum(axis=1)]).all()
    assert Rule.from_totalistic(20, radius=2) == Rule.from_function(
        lambda c: sum(c) in (2, 4), 2, 2
    )


@pytest.mark.parametrize(
    "rule, theirs",
    [
        (Rule.from_totalistic(777, 3), lambda n: cellpylib.totalistic_rule(n, 3, 777)),
        (Rule.from_totalistic(107396, 4), lambda n: cellpylib.totalistic_rule(n, 4, 107396)),
        (s.eca(30), lambda n: cellpylib.nks_rule(n, 30)),
        (s.eca(225), lambda n: cellpylib.nks_rule(n, 225)),
    ],
)
def test_the_rules_of_cellpylibs_atlas(rule, theirs):
    ring = np.random.default_rng(0).integers(rule.states, size=1000)
    expected = cellpylib.evolve(ring[None], 21, lambda n, c, t: theirs(n))
    assert np.array_equal(s.sample(rule, ring, 20), expected)
    assert s.fit(expected, states=rule.states).rule == rule  # every neighbourhood occurred


@pytest.mark.filterwarnings("ignore:never saw")
@pytest.mark.parametrize("radius", [0, 1, 2])
@pytest.mark.parametrize("filler", [1, -1, np.nan])
def test_fit_skips_updates_that_touch_a_masked_cell(monkeypatch, radius, filler):
    monkeypatch.setattr(s._support.updates, "BATCH_CELLS", 200)
    mask, shape = np.random.default_rng(1).random(RUN.shape) < 0.1, random_rule(2, radius)
    expected = np.zeros(shape.table.shape, int)
    for t, i in np.ndindex(RUN[1:].shape):
        if not row_of(shape, mask[t], i) and not mask[t + 1, i]:
            expected[row_of(shape, RUN[t], i), RUN[t + 1, i]] += 1
    masked = np.ma.array(np.where(mask, filler, RUN), mask=mask)
    for data in (masked, [masked], masked[None], list(masked), [list(masked)]):
        assert (s.fit(data, radius=radius).counts == expected).all()


def test_fit_takes_frames_and_strings(pd):
    counts, frame = s.fit(RUN).counts, pd.DataFrame(RUN)
    text = np.array(["".join(map(str, row)) for row in RUN])
    cells = RUN.astype(str)
    columns = text[:, None], pd.DataFrame(text)
    for one in (frame, frame.add_prefix("c"), text, text.astype("S"), pd.Series(text), *columns):
        assert (s.fit(one).counts == counts).all()
        assert (s.fit([one, one]).counts == 2 * counts).all()
    for one in (cells, cells.tolist(), frame.astype(str)):
        assert (s.fit(one).counts == counts).all()
    for two in ([cells, cells], [frame.astype(str)] * 2, np.array([cells, cells])):
        assert (s.fit(two).counts == 2 * counts).all()
    assert (s.fit(np.array([text, text])).counts == 2 * counts).all()


def test_round_off_is_forgiven():
    assert Slider("p", np.linspace(0, 1, 11), 0.3).start == 3
    assert Slider("p", np.arange(1, -0.01, -0.01), 0).start == 100
    assert Slider("p", np.arange(1, -0.01, -0.1), 0).texts[-2:] == ["0.1", "0"]
    assert Slider("p", np.logspace(-20, 0, 5)).texts[0] == "1e-20"
    assert s.totalistic(-9e-16, 1 + 2e-16) == s.totalistic(0, 1)
    assert s.asynchronous(C3, -9e-16) == s.eca(204)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: s.sample(C3, RUN, 1), r"use run\[-1\]"),
        (lambda: s.cca(C3, s.cca(C3, "0110", 3), 1), r"use run\[-1\]"),
        (lambda: s.sample(C3, ["010", "001"], 1), r"use run\[-1\]"),
        (lambda: s.sample(C3, np.array(["010", "001"]), 1), r"use run\[-1\]"),
        (lambda: s.cca_ensemble(C3, [RUN, RUN], 1), r"runs\[:, -1\]"),
        (lambda: s.sample(s.fit(RUN), "01", 1), r"use \.rule"),
        (lambda: s.decompose(s.fit(RUN)), r"use \.rule"),
        (lambda: Rule(s.fit(RUN)), r"use \.rule"),
        (lambda: Slider("p", np.linspace(0, 1, 11), 0.35), "start among them"),
        (lambda: s.traffic_majority(-1e-9), "from 0 to 1"),
        (lambda: s.traffic_majority(Fraction(-1, 10**20)), "from 0 to 1"),
        (lambda: Rule.from_hex("5F005F"), "leading zeros"),
        (lambda: Rule.from_hex(""), "0 digits"),
        (lambda: Rule.from_hex(0x1D), "string"),
        (lambda: Rule.from_hex("1G"), "'g'"),
        (lambda: Rule.from_totalistic(16), "too large"),
        (lambda: e.hamming_plane("01", [0], progress="yes"), "progress must be"),
    ],
)
def test_the_error_shows_the_way_out(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
