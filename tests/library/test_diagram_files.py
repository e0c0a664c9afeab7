import io

import numpy as np
import pytest

import scalib

DIAGRAM = [[0, 1, 1, 0, 1], [1, 0, 0, 1, 1], [0, 0, 0, 1, 0], [1, 1, 0, 0, 0]]
ROWS = [",".join(map(str, row)) for row in DIAGRAM]
TEXT = "\n".join(ROWS) + "\n"
STRINGS = TEXT.replace(",", "")
NUMBERED = "".join(f"{t},{row}\n" for t, row in enumerate(ROWS))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "diagram.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return scalib.read_diagram(path, **options).tolist()

    return read


def by_numpy():
    text = io.StringIO()
    np.savetxt(text, DIAGRAM)
    return text.getvalue()


VARIANTS = {
    "plain": TEXT,
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "legacy title": ("Été 2020, série 3\n\n" + TEXT).encode("cp1252"),
    "short title": "Run 3\n" + TEXT.replace(",", " "),
    "padded title": "Moss,,,,\n,,,,\n" + TEXT + "Seen from the north,,,,\n",
    "decimal commas": TEXT.replace(",", ";").replace("1", "1,0"),
    "spaces": TEXT.replace(",", " , ").replace("\n", "\r\n\r\n"),
    "numpy": by_numpy(),
    "booleans": TEXT.replace("0", "FALSE").replace("1", "True"),
    "lists": "".join(f"{row}\n" for row in DIAGRAM),
    "header": "c0,c1,c2,c3,c4\n" + TEXT,
    "steps": "Step,a,b,c,d,e\n" + NUMBERED,
    "units": "step,a,b,c,d,e\n-,on,on,on,on,on\n" + NUMBERED,
    "exponents": TEXT.replace("0", "0E+00"),
    "comments": "# seen at noon\n" + TEXT + "#1,1,1,1,1\n",
    "numbered header": "t,1,2,3,4,5\n" + NUMBERED,
    "pandas": ",0,1,2,3,4\n" + NUMBERED,
    "notes": "a,b,c,d,e,Notes\n" + TEXT.replace("\n", ",1\n"),
    "unnamed notes": TEXT.replace("\n", ",start\n", 1),
    "strings": STRINGS,
    "strings with notes": STRINGS.replace("\n", ",\n").replace(",", ",start", 1),
    "dates": "".join(f"2024-01-0{t + 1},{row}\n" for t, row in enumerate(ROWS)),
    "strings with a title": "Run 3\n" + STRINGS,
    "strings with steps": "t,ring\n" + "".join(f"{t},{x}\n" for t, x in enumerate(STRINGS.split())),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_save_them(read, name):
    assert read(VARIANTS[name]) == DIAGRAM


@pytest.mark.parametrize("content", ["0,1,2,3,4\n" + TEXT, NUMBERED, "x,a,b,c,d,e\n" + NUMBERED])
def test_unnamed_labels_are_dropped_with_a_warning(read, content):
    with pytest.warns(UserWarning, match="taken for labels"):
        assert read(content) == DIAGRAM


def test_states_settles_an_ambiguous_first_row(read):
    with pytest.raises(ValueError, match="line 1.*states="):
        read("0,1,2\n1,0,1\n")
    assert read("0,1,2\n1,0,1\n", states=3) == [[0, 1, 2], [1, 0, 1]]


def test_cells_restores_lost_zeros(read):
    stripped = "\n".join(str(int(row)) for row in STRINGS.split())
    with pytest.raises(ValueError, match="line 2.*cells="):
        read(stripped)
    assert read(stripped, cells=5) == DIAGRAM


def test_states_of_two_digits(read):
    assert read("10,0,3\n11,11,2\n") == [[10, 0, 3], [11, 11, 2]]


@pytest.mark.parametrize(
    "content, message",
    [
        (TEXT + "1,0,1\n", "line 5: cell 4 is empty"),
        (TEXT.replace("0", "O", 1), "line 1: cell 1 is 'O'"),
        (TEXT.replace("0", "", 1), "line 1: cell 1 is empty"),
        (STRINGS.replace("1", "l", 1), "line 1.*not a row of digits"),
        (STRINGS + "1.1E+20\n", "line 5.*own column"),
        (TEXT + "0,0.5,1,1,0\n", "line 5: cell 2 is '0.5'"),
        (TEXT + "0,-1,1,1,0\n", "line 5: cell 2 is '-1'"),
        ("t,a,b,c,d,e\n" + NUMBERED.replace("3,", "4,"), "line 5: step 4 follows step 2"),
        (TEXT.replace("0", "#DIV/0!", 1), "line 1: cell 1 is '#DIV/0!'"),
        ("c4,c3,c2,c1,c0\n" + TEXT, "c3 follows c4"),
        ("c0,c1,c2,c3,c4,c5\n" + TEXT.replace("\n", ",\n"), "line 2: cell 6 is empty"),
        ("NaN,NaN,NaN,NaN,NaN\n" + TEXT, "line 1: cell 1 is 'NaN'"),
        (TEXT.replace("\n", ",?\n"), r"line 1: cell 6 is '\?'"),
        (TEXT.replace("\n", ";\n"), "line 1: cell 5 is '1;'"),
        ("a,b,c,d\n" + TEXT, "last column has no name"),
        ("just words\n", "no states"),
        ("", "no states"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
