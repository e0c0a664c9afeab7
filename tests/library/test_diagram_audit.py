"""Files that look like one run and are not, and their look-alikes that are."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import scalib

# ECA 30 from one cell.
STRINGS = ["0001000", "0011100", "0110010", "1101111", "0001000", "0011100"]
RUN = np.array([list(map(int, row)) for row in STRINGS])
FRAME = pd.DataFrame(RUN)


def read(text, **options):
    return scalib.read_diagram(io.StringIO(text), **options)


def lines(form, steps=range(6)):
    return "".join(
        form.format(t=t, string=string, list=row, csv=",".join(string), spaced=" ".join(string))
        + "\n"
        for t, string, row in zip(steps, STRINGS, RUN.tolist())
    )


@pytest.mark.parametrize("label", ["Step: {t}", "time: {t}", "Iter {t}:", "Step: {t}, State:"])
def test_labels_that_start_again(label):
    text = lines(label + " {list}")
    assert np.array_equal(read(text), RUN)
    with pytest.raises(ValueError, match="line 7: step 0 follows step 5"):
        read(text * 2, cells=7, states=2)


@pytest.mark.parametrize(
    "text, message",
    [
        (lines("Step: {t} {list}", range(0, 60, 10)), "step 10 follows step 0"),
        (lines("# step {t}\n{csv}", range(0, 60, 10)), "step 20 follows step 10"),
        ("Initial state 1001000\n" + lines("Step {t}: {string}"), "line 1.*may be a step"),
        ("1001000,start\n" + lines("{string}"), "line 1"),
        ("step,a,b,c,d,e,f,g\n0,,,,1,,,\n" + lines("{t},{csv}", range(1, 7)), "line 2.*empty"),
        ("Step 0,,,,1,,,\n" + lines("Step {t},{csv}", range(1, 7)), "line 1.*empty"),
        (lines("{csv} (3 alive)"), "joins a state"),
        ("X.1,X.2,X.3,X.5,X.6,X.7,X.8\n" + lines("{csv}"), "X.5 follows X.3"),
        (lines("Run A,{csv}") + lines("Run B,{csv}"), "several runs"),
        (lines("run=1 t={t},{csv}") + lines("run=2 t={t},{csv}"), "several runs"),
        (lines("Run 1 step {t},{csv}", range(0, 60, 10)), "step 10 follows step 0"),
        ("a,b,c,d,e,f,g,label\n" + lines("{csv},run 1") + lines("{csv},run 2"), "several runs"),
        (lines("{csv},Err:502"), "Err:502"),
        (lines("{list},1"), "beside the list"),
        ("t,a,b,c,d,e,f,g\n" + lines("{t},{csv}", [0, 0.5, 1]) * 2, "step 0 follows step 1"),
        ("init=1001000\n" + lines("{string}"), "line 1.*may be a step"),
        (lines("{string}") + "After 6 steps: 0110010", "line 7.*may be a step"),
        (json.dumps({"initial": "1001000", "steps": STRINGS}), "line 1.*may be a step"),
        (FRAME.to_csv(index=False) * 2, "line 1.*counts the cells"),
        ("0123456\n" + lines("{string}"), "line 1.*ruler"),
        (pd.concat([FRAME, FRAME], keys=[0, 1]).to_csv(), "several runs"),
        (lines("0,{t},{csv}") + lines("1,{t},{csv}"), "may be steps"),
        (lines("2026-05-1{t},{csv}") + "Total,1,2,3,5,3,2,1", "line 7.*totals"),
        (FRAME.T.rename_axis(index="cell", columns="t").to_string(), "across"),
        ("| |t0|t1|t2|\n|-|-|-|-|\n|0|0|1|1|\n|1|1|1|0|\n|2|0|0|1|\n|3|1|0|0|", "across"),
        ("x,y\n" + "".join(f"{x},{y}\n" for y, x in np.argwhere(RUN)), "live cells"),
        (FRAME.to_json(), "as CSV"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text, message",
    [
        (lines("Year {t},{csv}", range(2000, 2030, 5)), "do not go up by one"),
        (lines("2026-05-1{t},{csv}", range(6, 0, -1)), "dates are not in order"),
        (lines("x{t},{csv}"), "transpose"),
        ("NY,NJ,PA,MA,CT,VT,Ohio\n" + lines("{csv}"), "'Ohio' is unlike"),
        (lines("# seed {t}\n{csv}"), "its own run"),
        (lines("seed={t}:,{csv}"), "its own run"),
        ("On a finite ring, 1001000\n" + lines("{string}"), "left out"),
        ("Seed: 1001000\n" + lines("{string}"), "line 1.*may be a step"),
        (lines("Sample {t},{csv}"), "its own run"),
    ],
)
def test_read_with_a_warning(text, message):
    with pytest.warns(UserWarning, match=message):
        assert np.array_equal(read(text), RUN)


@pytest.mark.filterwarnings("error", "ignore:.*taken for labels")
@pytest.mark.parametrize(
    "text",
    [
        "t 0 1 2 3 4 5 6\n" + lines("{t} {spaced}"),
        lines("x[{t}] = {string}"),
        lines("t: {t} {string}"),
        lines("Epoch {t} {string}"),
        lines("[{spaced}] (t={t})"),
        lines('{t} "[{spaced}]"'),
        "Initial state 0001000\n" + lines("{string}"),
        "Rule table: [0, 0, 0, 1, 1, 1, 1, 0]\n" + lines("{string}"),
        "x = 7, y = 6, rule = W30\n" + lines("{spaced}"),
        "Evolution from a single seed of moss\n" + lines("{spaced}"),
        ",state\n" + lines('{t},"{list}"'),
        "# steps 0, 1, ..., 5\nRunning rule 30 ...\n" + lines("{csv}"),
        "t,a,b,c,d,e,f,g,notes\n"
        + lines("{t},{csv},run seen on day {t}", range(5, 11)).replace("day 7", "day 6"),
        lines("Run 1 step {t},{csv}"),
        lines("# run 1, step {t}\n{csv}"),
        "time,a,b,c,d,e,f,g\n" + lines("{t},{csv}", np.arange(6) / 2),
        "i-3,i-2,i-1,i,i+1,i+2,i+3\n" + lines("{csv}"),
        "time,a,b,c,d,e,f,g\n" + lines("{t:e},{csv}", np.arange(-1, 2, 0.5)),
        ",".join(f"x={i / 10}" for i in range(7)) + "\n" + lines("{csv}"),
        "Day 1,Rule,30,,,,\n" + lines("{csv}"),
        "cell,cell.1,cell.2,cell.3,cell.4,cell.5,cell.6\n" + lines("{csv}"),
        "7 6 2\n" + lines("{csv}"),
        "```\n" + lines("{string}") + "```\n",
        "|| ||0||1||2||3||4||5||6||\n" + lines("|{t}|{csv}|").replace(",", "|"),
        pd.concat([FRAME], keys=[1]).to_csv(),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_read(text):
    assert np.array_equal(read(text), RUN)


@pytest.mark.filterwarnings("ignore:.*taken for labels")
def test_a_printed_frame_of_floats():
    wide = np.hstack([RUN, RUN])
    assert np.array_equal(read(pd.DataFrame(wide * 1.0).to_string(index=False)), wide)


def test_eight_bits_above_eight_cells_are_left_out_with_a_warning():
    wide = np.pad(RUN, [(0, 0), (0, 1)])
    text = "rule = [0, 0, 0, 1, 1, 1, 1, 0]\n" + "\n".join(map(str, wide.tolist()))
    with pytest.warns(UserWarning, match="line 1.*left out"):
        assert np.array_equal(read(text), wide)


def test_a_wave_of_rising_states_is_no_column_of_steps():
    wave = [[1, 0, 0, 0, 0, 0], [2, 1, 0, 0, 0, 1], [3, 2, 1, 0, 1, 2], [0, 3, 2, 1, 2, 3]]
    with pytest.warns(UserWarning, match="kept"):
        assert read("\n".join(",".join(map(str, row)) for row in wave)).tolist() == wave


def test_one_wall_of_a_high_state_is_kept_with_a_warning():
    with pytest.warns(UserWarning, match="outer column"):
        assert np.array_equal(read(lines("3,{csv}")), np.insert(RUN, 0, 3, axis=1))


def test_wrapped_rows_do_not_hide_a_gap():
    text = "".join(f"{row}\n" for row in np.tile(RUN, 10))
    with pytest.warns(UserWarning, match="line 14.*gap"):
        read(text + "\n" + text)


@pytest.mark.parametrize("label", ["{} ", "{}: ", "{:2} "])
def test_a_label_does_not_swallow_a_blank_cell(label):
    run = np.pad(RUN, [(0, 0), (1, 1)])
    rows = (label.format(t) + "".join(" #"[x] for x in row) for t, row in enumerate(run))
    assert np.array_equal(read("\n".join(rows), symbols=" #"), run)


def test_padding_that_looks_needless_comes_with_a_warning():
    with pytest.warns(UserWarning, match="line 7.*padded"):
        read(lines("{string}") + "6", cells=7)


def test_states_vouch_for_a_row_that_looks_like_totals():
    assert read("0,1,1,0\n1,1,0,0\n1,2,1,0", states=3).tolist()[-1] == [1, 2, 1, 0]


def test_columns_settle_what_could_be_labels_or_states():
    assert read("0,1,0\n1,1,1\n2,0,1", columns=[1, 2]).tolist() == [[1, 0], [1, 1], [0, 1]]


def test_positions_do_not_pick_the_steps():
    text = FRAME.rename_axis("t").to_csv()
    with pytest.raises(ValueError, match="0 holds the steps"):
        read(text, columns=FRAME.columns)
    assert np.array_equal(read(text, columns=FRAME.columns.astype(str)), RUN)


@pytest.mark.parametrize(
    "name, value",
    [
        ("symbols", ""),
        ("symbols", 2),
        ("symbols", ["", "x"]),
        ("columns", 7),
        ("columns", [True] * 7),
        ("columns", [0.5]),
        ("sheet", "Run"),
    ],
)
def test_bad_arguments(name, value):
    with pytest.raises(ValueError, match=name):
        read(lines("{csv}"), **{name: value})
