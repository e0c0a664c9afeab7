import io
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support.helpers import SHAPES, random_rule

import scalib

C3 = scalib.traffic_majority(0.1)
SAVED = Path(__file__).parents[1] / "data/rule-format-1.csv"
TEXT = SAVED.read_text(encoding="utf-8")
HEADER, *ROWS = TEXT.splitlines()
CELLS = [row.split(",") for row in ROWS]


def lines(header, rows):
    return "\n".join([header, *rows]) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "rule.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return scalib.read_rule(path)

    return read


def test_format_1_is_read_and_written(tmp_path):
    assert scalib.read_rule(SAVED) == C3
    scalib.write_rule(C3, tmp_path / "c3.csv")
    assert (tmp_path / "c3.csv").read_text(encoding="utf-8") == TEXT


@pytest.mark.parametrize("shape", [*SHAPES, (10, 1), (12, 0), (11, 1)])
def test_no_precision_is_lost(tmp_path, shape):
    rule = random_rule(*shape)
    scalib.write_rule(rule, tmp_path / "rule.csv")
    assert scalib.read_rule(tmp_path / "rule.csv") == rule


@pytest.mark.parametrize("eta", [Fraction(1, 3), 1e-300])
def test_fractions_and_tiny_numbers_survive(tmp_path, eta):
    rule = scalib.traffic_majority(eta)
    scalib.write_rule(rule, tmp_path / "rule.csv")
    back = scalib.read_rule(tmp_path / "rule.csv")
    assert back == rule and repr(back) == repr(rule)


VARIANTS = {
    **{name: TEXT.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    "cp1252": ("Règle C3\n" + TEXT.replace(",1\n", ",1\xa0\n")).encode("cp1252"),
    "shift-jis": ("規則表\n" + TEXT).encode("shift-jis"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(",", "\t"),
    "spaces": TEXT.replace(",", "   "),
    "decimal commas": "sep=;\n" + TEXT.replace(",", ";").replace(".", ","),
    "quoted decimal commas": TEXT.replace("0.9", '"0,9"').replace("0.1", '"0,1"'),
    "percentages": TEXT.replace("0.9", "90%").replace("0.1", "10.0 %"),
    "percent column": lines("neighbourhood,p1 (%)", [f"{n},{100 * float(p)}" for n, _, p in CELLS]),
    "fractions": TEXT.replace("0.9", "9/10").replace("0.1", "1 / 10"),
    "spelling": lines("NEIGHBORHOOD,P(0),P_1", ROWS),
    "stray spaces": TEXT.replace(",", " , ").replace("\n", " \n "),
    "empty rows": "\n" + TEXT.replace("\n", "\n,,\n\n"),
    "title": "Neighbourhood, and what follows it\n\n" + TEXT + "Source: my notes\n",
    "notes": lines(HEADER + ",notes", [ROWS[0] + ',"two\nlines"', ROWS[1] + ",a, b", *ROWS[2:]]),
    "counts": lines(HEADER + ",seen", [row + ",25" for row in ROWS]),
    "tuples": lines(HEADER, [f"({','.join(n)}),{a},{b}" for n, a, b in CELLS]),
    "quoted tuples": lines(HEADER, [f'"({", ".join(n)})",{a},{b}' for n, a, b in CELLS]),
    "tuples with semicolons": lines(
        HEADER, [f"({','.join(n)}),{a},{b}" for n, a, b in CELLS]
    ).replace(",", ";"),
    "utf-16 with no mark": ("Правило\n" + TEXT).encode("utf-16-le"),
    "a mark read as cp1252": TEXT.encode("utf-8-sig").decode("cp1252"),
    "helper columns": lines(
        "neighbourhood,cell[0],p0,p1", [f"{n},{n[1]},{a},{b}" for n, a, b in CELLS]
    ),
    "numbers in a long note": lines("notes," + HEADER, ['"see\n1; 2",' + row for row in ROWS]),
    "lost zeros": lines(HEADER, [f"{int(n)},{a},{b}" for n, a, b in CELLS]),
    "kept zeros": lines(HEADER, [f'="{n}",{a},{b}' for n, a, b in CELLS]),
    "any order": lines("p1,neighbourhood,p0", sorted(f"{b},{n},{a}" for n, a, b in CELLS)),
    "state 1 only": lines("neighbourhood,p1", [f"{n},{p}" for n, _, p in CELLS]),
    "code block": f"```csv\n{TEXT}```\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_save_them(read, name):
    assert read(VARIANTS[name]) == C3


def test_a_file_that_was_read_to_its_end():
    with SAVED.open() as file:
        assert scalib.read_rule(file) == C3
        with pytest.raises(ValueError, match="seek"):
            scalib.read_rule(file)


@pytest.mark.parametrize("third", ["0.333", "0.33", "33.3%"])
def test_rounded_thirds_are_renormalised_with_a_warning(read, third):
    text = lines("neighbourhood,p0,p1,p2", [f"0,{third},{third},{third}", "1,0,1,0", "2,0,0,1"])
    with pytest.warns(UserWarning, match="line 2.*renormalised"):
        assert read(text).table[0].tolist() == [1 / 3] * 3


@pytest.mark.parametrize(
    "content, message",
    [
        (TEXT.replace("011,0,1\n", ""), "line 8.*missing: 011"),
        (TEXT + "1,1,0\n", "line 10.*001 is repeated from line 8"),
        (TEXT.replace("0.9,0.1", "0.9,0.09"), "line 3.*sum to 0.99"),
        (TEXT.replace("0.9,0.1", "90,10"), "line 3.*% sign"),
        (TEXT.replace("0.9,0.1", ",0.1"), "line 3.*p0 is empty"),
        (TEXT.replace("0.9,0.1", "nan,0.1"), "line 3.*'nan'"),
        (TEXT.replace("0.9,0.1", "1/0,0.1"), "line 3.*'1/0'"),
        (TEXT.replace("0.9,0.1", "1e999999999,0"), "line 3"),
        (TEXT.replace("0.9,0.1", "10-Sep,10-Jan"), "line 3.*date"),
        (TEXT.replace("0.9,0.1", "0,9,0,1"), "line 3.*ambiguous"),
        (VARIANTS["state 1 only"].replace(".", ","), "line 3.*ambiguous"),
        (VARIANTS["state 1 only"].replace(".", ",").replace("p1", "p1,why"), "line 3.*ambiguous"),
        (TEXT.replace("0.9,0.1", "87½%,12½%"), "line 3.*'87 1/2%'"),
        (TEXT.replace("0.9,0.1", "1/٠,0.1"), "line 3"),
        (TEXT.replace("110,", "11000,"), "missing.*line 3 has 5 cells"),
        ("neighbourhood\tsample size\tp1 estimate\terror\n0\t9\t0.2\t0.04\n", "more words"),
        (TEXT.replace("110,", "120,"), "line 3.*state 2"),
        (TEXT.replace("110,", "1100,"), "line 3.*4 cells"),
        (TEXT.replace("110,", "(1 1),"), "line 3.*2 cells"),
        (TEXT.replace("110,", "1" * 29 + ","), "line 3.*limit"),
        (TEXT.replace("110,", '"110,'), "line 3.*quotation"),
        (TEXT.replace("p0,p1", "p1,p2"), "line 1.*needs p0"),
        (TEXT.replace("p0,p1", "p1,P1"), "line 1.*twice"),
        (TEXT.replace("p0,p1", "a,b"), "line 1.*no columns"),
        ("\n".join(ROWS), "no header"),
        (HEADER, "no rows"),
        ("", "no header"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, content, message):
    with pytest.raises(ValueError, match="rule.csv: .*" + message):
        read(content)


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(2**24 + 1)
    with pytest.raises(ValueError, match="16 MiB"):
        scalib.read_rule(tmp_path / "big.csv")


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "rule.csv"
    path.write_text(TEXT)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space.*rule.csv"):
        scalib.write_rule(scalib.eca(30), path)
    assert path.read_text(encoding="utf-8") == TEXT and list(tmp_path.iterdir()) == [path]


SECOND = (Path(__file__).parents[1] / "data/rule-format-2.csv").read_text(encoding="utf-8")
EITHER = scalib.Rule([[1, 0], [0.25, 0.75], [0.25, 0.75], [0, 1]], [(-1, 0), (0, 1)])


@pytest.mark.parametrize(
    "text",
    [
        SECOND,
        SECOND.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n").upper(),
        SECOND.replace("1,1,", "1.0,TRUE,"),
        SECOND.replace("cell[-1][0]", '"cell[-1, 0]"'),
    ],
)
def test_the_second_format_is_read(text):
    assert scalib.read_rule(io.StringIO(text)) == EITHER


@pytest.mark.parametrize(
    "states, offsets", [(2, [0, 1]), (2, [1, 0, -1]), (12, [3]), (11, [-1, 2]), (3, scalib.moore())]
)
def test_offsets_are_saved(tmp_path, states, offsets):
    rows = np.random.default_rng(0).dirichlet(np.ones(states), states ** len(offsets))
    rule = scalib.Rule(rows, offsets)
    scalib.write_rule(rule, tmp_path / "rule.csv")
    assert scalib.read_rule(tmp_path / "rule.csv") == rule
    frame = pytest.importorskip("pandas").read_csv(tmp_path / "rule.csv")
    assert scalib.Rule(frame) == scalib.Rule(frame.astype(float), offsets)
    with pytest.raises(ValueError, match="drop offsets="):
        scalib.Rule(frame, [7])
    assert scalib.Rule(frame).offsets == rule.offsets
    assert abs(scalib.Rule(frame).table - rule.table).max() < 1e-14


def test_the_second_format_is_written_as_documented(tmp_path):
    scalib.write_rule(EITHER, tmp_path / "rule.csv")
    assert (tmp_path / "rule.csv").read_text(encoding="utf-8") == SECOND
    assert SECOND in (Path(__file__).parents[2] / "book/appendices/formats.md").read_text("utf-8")


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("cell[0][1]", "cell[-1][0]", "line 1.*twice"),
        ("cell[0][1]", "cell[1]", "line 1.*pairs"),
        ("cell[0][1]", "east", "line 3.*repeated"),
        ("1,0,0.25", "1,,0.25", "line 3.*not a neighbourhood"),
        ("1,0,0.25", "1,-1,0.25", "line 3.*not a neighbourhood"),
    ],
)
def test_errors_in_the_second_format(old, new, message):
    with pytest.raises(ValueError, match=message):
        scalib.read_rule(io.StringIO(SECOND.replace(old, new)))
