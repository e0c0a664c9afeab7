"""Each form of diagram file gives the right diagram or a ValueError, and nothing else."""

import io
import json
import pprint
import random
import sys
import warnings

import numpy as np
import pytest

import scalib

RUN = np.random.default_rng(0).integers(2, size=(6, 8))
NAMES = [f"c{i}" for i in range(8)]


def read(content, **options):
    file = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
    return scalib.read_diagram(file, **options)


def table(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def numbered(a, first=0):
    return [[t, *row] for t, row in enumerate(a.tolist(), first)]


def names(a):
    return [f"c{i}" for i in range(a.shape[1])]


def whole(show, a):
    with np.printoptions(threshold=sys.maxsize):
        return show(a)


FORMS = {
    "csv": table,
    "spaces": lambda a: table(a, " "),
    "floats": lambda a: table(a * 1.0, ";"),
    "header": lambda a: table([["step", *names(a)], *numbered(a, 100)], "\t"),
    "run column": lambda a: table([["run", "t", *names(a)], *([1, *x] for x in numbered(a))]),
    "run and plain names": lambda a: table(
        [["run", "step", *("n" + "o" * i for i in range(2, a.shape[1] + 2))]]
        + [[1, *x] for x in numbered(a)]
    ),
    "padded steps": lambda a: table(
        [["t", *names(a)], *([f"{t:02}", *x] for t, *x in numbered(a))]
    ),
    "padded labels": lambda a: table([[f"Step {t:03}: ", *x] for t, *x in numbered(a)], ""),
    "markdown": lambda a: table(
        [["", *x, ""] for x in ([" ", *names(a)], ["---:"] * (len(a.T) + 1), *numbered(a))], "|"
    ),
    "commented header": lambda a: "# " + table([["t", *names(a)], *numbered(a)]),
    "pandas": lambda a: table([["", *range(a.shape[1])], *numbered(a, 2)]),
    "pandas twice": lambda a: table([["Unnamed: 0", *names(a)], *numbered(a)]),
    "printed frame": lambda a: table([["", *range(a.shape[1])], *numbered(a)], "  "),
    "R": lambda a: table([names(a), *numbered(a, 1)], " "),
    "strings": lambda a: table(a, ""),
    "labelled strings": lambda a: table([[f"Generation {t}: ", *x] for t, *x in numbered(a)], ""),
    "t=": lambda a: table([[f"t={t} ", *x] for t, *x in numbered(a)], ""),
    "t= and columns": lambda a: table([[f"t = {t}", *x] for t, *x in numbered(a)], " "),
    "labelled lists": lambda a: table([[f"Step {t}:", x] for t, *x in numbered(a)], " "),
    "printed rows": lambda a: table(enumerate(a), " "),
    "column of lists": lambda a: "t,ring\n" + table([[t, f'"{x}"'] for t, *x in numbered(a)]),
    "json": lambda a: json.dumps(a.tolist(), indent=2),
    "json object": lambda a: json.dumps({"rule": 30, "shape": a.shape, "run": a.tolist()}),
    "json strings": lambda a: json.dumps(table(a, "").split()),
    "python": lambda a: "run = " + pprint.pformat(a.tolist(), compact=True),
    "tuples": lambda a: str(tuple(map(tuple, a.tolist()))),
    "numpy scalars": lambda a: str([list(row) for row in a]),
    "list of arrays": lambda a: str(list(a.astype("int8"))),
    "wolfram": lambda a: str(a.tolist()).replace("[", "{").replace("]", "}"),
    "matrix": lambda a: "[" + table(a, " ").strip() + "]",
    "print": lambda a: whole(str, a * 1.0),
    "repr": lambda a: whole(repr, a.astype("uint8")),
    "notebook": lambda a: "Out[3]:\n" + whole(repr, a),
    "npy": lambda a: npy(np.asfortranarray(a)),
}

# Forms that are not described, and so need not be read, but must never be misread.
OTHERS = {
    "matlab": lambda a: "A = [" + table(a, " ").strip().replace("\n", "; ") + "];",
    "R matrix": lambda a: table(
        [[f"[,{i}]" for i in range(1, len(a.T) + 1)]]
        + [[f"[{t},]", *x] for t, *x in numbered(a, 1)],
        " ",
    ),
    "R vectors": lambda a: table([["[1]", *row] for row in a], " "),
    "json records": lambda a: json.dumps([{"t": t, "ring": x} for t, *x in numbered(a)]),
    "json lines": lambda a: table([json.dumps({"t": t, "ring": x})] for t, *x in numbered(a)),
    "json columns": lambda a: json.dumps(dict(zip(names(a), a.T.tolist()))),
    "json flat": lambda a: json.dumps({"cells": len(a.T), "run": a.ravel().tolist()}, indent=1),
    "lists on one line": lambda a: " ".join(map(str, a.tolist())),
    "enumerated": lambda a: str(list(enumerate(a.tolist()))),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("width", [8, 40, 72])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read(form, width):
    run = np.random.default_rng(width).integers(2, size=(6, width))
    found = read(FORMS[form](run))
    assert found.tolist() == run.tolist() and found.dtype == np.int8


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("form", FORMS | OTHERS)
def test_a_decorated_diagram_is_read_rightly_or_refused(form):
    choose, refused = random.Random(form).choice, 0
    for seed in range(100):
        shape = choose([2, 3, 5, 12]), choose([3, 4, 7, 37, 80])
        states = choose([2, 2, 3, 5])
        run = np.random.default_rng(seed).integers(states, size=shape)
        content = (FORMS | OTHERS)[form](run)
        if isinstance(content, str):
            title = choose(["", "", "Rule 30\n", "# 0 1 1 0\n", "Moss (north side)\n\n", "\n\n"])
            footer = choose(["", "\n", "\n# end", "\nSeen from the north\n"])
            content = (title + content + footer).replace("\n", choose(["\n", "\r\n", " \n"]))
            content = content.encode(choose(["utf-8", "utf-8-sig", "utf-16"]))
        try:
            found = read(content, states=choose([None, states]))
        except ValueError:
            refused += 1
        else:
            assert found.tolist() == run.tolist(), content
    assert refused < 25 or form in OTHERS


@pytest.mark.parametrize("form", FORMS)
def test_two_runs_never_pass_in_silence(form):
    content = FORMS[form](RUN)
    with pytest.raises(ValueError):
        read(content + (b"" if form == "npy" else "\n# run 2\n") + content)
    with warnings.catch_warnings(action="error"), pytest.raises((ValueError, UserWarning)):
        read(content + (b"" if form == "npy" else "\n\n") + content)


@pytest.mark.parametrize("symbols", [".#", "#.", " █", "_X", "10"])
@pytest.mark.parametrize("label", ["", "Step {}: "])
def test_symbols(symbols, label):
    lines = [[label.format(t), *(symbols[x] for x in row)] for t, *row in numbered(RUN)]
    assert read(table(lines, ""), symbols=symbols).tolist() == RUN.tolist()


@pytest.mark.parametrize("symbols", [["dead", "alive"], ["-1", "1"], ["1", "2"], ".#"])
def test_symbols_in_a_table_leave_the_steps_alone(symbols):
    rows = [["t", *NAMES], *([t, *(symbols[x] for x in row)] for t, *row in numbered(RUN))]
    assert read(table(rows), symbols=symbols).tolist() == RUN.tolist()


@pytest.mark.parametrize("slip", ["#.x#.##.", "#?", "# .#.##."])
def test_a_slip_among_symbols_is_no_comment(slip):
    with pytest.raises(ValueError, match="line 3"):
        read("..#.##..\n.##.#..#\n" + slip, symbols=".#")


def test_trimmed_symbols_are_not_padded():
    with pytest.raises(
        ValueError, match="line 1: the row has 3 cells where 5 were expected; correct"
    ):
        read("..O\n.OOO\nOO..O\n", symbols=".O", cells=5)


def test_columns():
    text = table([[*NAMES, "alive"], *([*row, row[0]] for row in RUN)])
    with pytest.raises(ValueError, match="'alive'.*columns="):
        read(text)
    for columns in NAMES, range(8):
        assert read(text, columns=columns).tolist() == RUN.tolist()
    with pytest.raises(ValueError, match="columns= takes"):
        read(text, columns=["c9"])


def test_a_lone_gap_is_joined_with_a_warning():
    with pytest.warns(UserWarning, match="line 4.*gap") as caught:
        assert read(table(RUN[:2]) + "\n" + table(RUN[2:])).tolist() == RUN.tolist()
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "content, message",
    [
        (str(np.zeros((50, 50), int)), r"line 1: '\.\.\.'"),
        (str(RUN)[:-12], "never closed"),
        (str([RUN.tolist()] * 2), "several runs"),
        (str(RUN) + "\n0 1 1 0 1 0 0 1", "line 7.*outside"),
        (table([["run", *NAMES], *([t // 3, *x] for t, *x in numbered(RUN))]), "several runs"),
        (table([["cell", *range(6)], *numbered(RUN.T)]), "across"),
        (table([[f"t{t}" for t in range(6)], *RUN.T]), "across"),
        (table([name, *row] for name, row in zip(NAMES, RUN.T)), "across"),
        (table([f"step {2 * t}", *x] for t, *x in numbered(RUN)), "line 2.*follows step"),
        (table([*place, x] for place, x in np.ndenumerate(RUN)), "row for each cell"),
        (table([*row, row.sum()] for row in RUN), "outer column"),
        (table([10 * t, *x] for t, *x in numbered(RUN[:3])), "outer column"),
        (table([NAMES, *RUN[:, 1:]]), "line 2: cell 8 is empty"),
        (table([NAMES[:7], *RUN]), "columns="),
        (table([["t", *NAMES], *numbered(RUN), ["", *RUN.sum(axis=0)]]), "line 8: step . follows"),
        (table([["", *NAMES], *numbered(RUN)[::2]]), "step 2 follows step 0"),
        (table([x] for x in RUN.tolist()) + f"Final: {RUN[-1].tolist()}", "line 7.*longer"),
        ("-----\n".join([table([x] for x in RUN.tolist())] * 2), "line 7.*'-----'"),
        (table(RUN) + "," * 25 + "1", "line 7.*longer"),
        ("run,Ann,Bob\n1,0,1\n1,1,1\n2,0,0\n2,0,1\n", "several runs"),
        (table(numbered(RUN[:5]) * 2, " "), "line 6: step 0 follows step 4"),
        (table(numbered(RUN)[:3] + numbered(RUN)[4:]), "may be steps"),
        (json.dumps({"step": [0, 1, 2, 3], "Ann": [0, 1, 1, 0], "Bob": [1, 1, 0, 0]}), "nested"),
        ("#Life 1.06\n0 1\n1 2\n2 0\n", "line 1.*#Life"),
        ("[[0,,1],[1,,0]]", "empty"),
        ("[nan,1,1]\n[0,1,1]\n[1,1,0]", "line 1"),
        (table(RUN, "") + "Final state: 10101010", "line 7.*may be a step"),
        (b"\x93NUMPY\x01\x00\x04\x00{((\n", "unreadable array"),
        ("Initial: " + table(RUN, ""), "line 1"),
        ("3 9\n" + table(RUN, " "), "line 1"),
        (b"P1\n8 6\n" + table(RUN, " ").encode(), "image"),
        (b"\x89PNG\r\n\x1a\n", "image.*imread"),
        (npy(RUN.astype(object)), "save numbers"),
        (npy(RUN).replace(b"(6, 8), }" + b" " * 9, b"(6000000000, 8), }"), "unreadable array"),
        (npy(RUN / 2), "'0.5'"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_errors_name_the_cause(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


QUIET_EDGE = np.array([[0, 0, 1, 0, 0], [0, 1, 1, 1, 0], [0, 1, 0, 0, 1], [0, 1, 1, 1, 1]])
ROWS = table(QUIET_EDGE).split()
LISTS = "".join(f"[{row}]\n" for row in ROWS)


@pytest.mark.filterwarnings("ignore:.*taken for labels")
@pytest.mark.parametrize(
    "text",
    [
        "Seed in the middle cell\n" + table(QUIET_EDGE, " "),
        "Sample output of my program\n" + table(QUIET_EDGE, " "),
        "Data from the first run\n" + table(QUIET_EDGE, " "),
        "  0 1 2 3 4 notes\n0 0 0 1 0 0 one seed\n" + table(numbered(QUIET_EDGE)[1:], " "),
        "Ann,Bob,Cy,Di,Ed\n" + table(QUIET_EDGE),
        "".join(f"{t}) {row.replace(',', '')}\n" for t, row in enumerate(ROWS)),
        "a,b,c,d,e,notes\n" + "".join(f"{row},... and so on\n" for row in ROWS),
        "Rule 30 (5 cells, 4 steps)\n" + LISTS,
        "p=(0.1, 0.9)\n" + LISTS,
        "Rule 30 [1]\n" + LISTS + "Source: Smith [2]\n",
        "(4, 5)\n" + str(QUIET_EDGE),
        "(4, 5)\n" + table(QUIET_EDGE, " "),
        "rules = [(30, 0.5), (90, 0.5), (0, 0)]\n" + table(QUIET_EDGE, ""),
        table(QUIET_EDGE, "") + "Final state: 01111",
        "".join(f"{row},3 days\n" for row in ROWS),
        "".join(f"ring = [{row}]\n" for row in ROWS),
        "seed 12345\n" + table(QUIET_EDGE, ""),
        "".join(f"Step {t} -> {row}\n" for t, row in enumerate(ROWS)),
        table([[f"sample{i}" for i in range(5)], *QUIET_EDGE]),
        table([["t", *range(-1, 4)], *numbered(QUIET_EDGE)]),
        table([[f"cell-{i}" for i in range(5)], *QUIET_EDGE]),
        "4 5\n" + table(QUIET_EDGE, " "),
        "5\n" + table(QUIET_EDGE),
        table(QUIET_EDGE, "") + "p = (0.1, 0.9)\n",
        pprint.pformat(list(enumerate(table(QUIET_EDGE, "").split())), width=20),
        "".join(f"Step {t} {row}\n" for t, row in enumerate(ROWS)),
        "".join(f"[{row}]\n".replace(",", "][") for row in ROWS),
        table([[f"week {t}", *row] for t, *row in numbered(QUIET_EDGE)], "\t"),
        table([["kind", *range(5)], *(["moss", *row] for row in QUIET_EDGE)], "|"),
        table([t, t, *row] for t, *row in numbered(QUIET_EDGE)),
    ],
)
def test_titles_labels_and_notes_leave_the_cells_alone(text):
    assert np.array_equal(read(text), QUIET_EDGE)


@pytest.mark.parametrize(
    "form", ["{row} # note", "{row} sum=2", "{row} (t={t})", "Step {t} => {row}", "state = {row}"]
)
def test_a_state_joined_to_text_is_not_dropped(form):
    with pytest.raises(ValueError, match="joins a state"):
        read("\n".join(form.format(t=t, row=row) for t, row in enumerate(ROWS)))


def test_a_short_name_beside_numbered_cells_is_not_a_cell():
    with pytest.raises(ValueError, match="'ok' is unlike"):
        read("0,1,2,3,4,ok\n" + "".join(f"{row},True\n" for row in ROWS))


@pytest.mark.filterwarnings("ignore:.*taken for labels")
def test_named_rows_under_numbered_days_come_with_a_warning():
    with pytest.warns(UserWarning, match="transpose"):
        found = read(table([["day", *range(5)], *zip(["Mon", "Tue", "Wed", "Thu"], ROWS)]))
    assert np.array_equal(found, QUIET_EDGE)


def test_a_number_above_whole_strings_is_not_padded_into_a_step():
    with pytest.raises(ValueError, match="line 1: the row has 3 cells"):
        read("110\n" + table(QUIET_EDGE, ""), cells=5)


def test_cells_may_be_named_by_the_alphabet_as_far_as_t():
    run = np.random.default_rng(0).integers(2, size=(5, 20))
    assert np.array_equal(read(table(["ABCDEFGHIJKLMNOPQRST", *run])), run)
    steps_first = table(["tabcdefghijklmnopqrs", *numbered(run[:2, :19])])
    assert np.array_equal(read(steps_first), run[:2, :19])


def test_spins_as_numpy_saves_them():
    np.savetxt(file := io.StringIO(), 2 * RUN - 1)
    assert np.array_equal(read(file.getvalue(), symbols=[-1, 1]), RUN)


def test_choosing_columns_does_not_join_two_runs():
    with pytest.raises(ValueError, match="line 7: step 0 follows step 5"):
        read(table(numbered(RUN) * 2), columns=range(1, 9))


def test_walls_of_a_high_state_are_cells():
    walled = np.pad(RUN, [(0, 0), (1, 1)], constant_values=3)
    assert np.array_equal(read(table(walled)), walled)


def test_an_array_of_symbols():
    assert np.array_equal(read(npy(np.where(RUN, "#", ".")), symbols=".#"), RUN)
