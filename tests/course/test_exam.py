"""The command behind `make exam`, and the form of its two pages."""

import hashlib
import re

import pytest
from bs4 import BeautifulSoup

from book.course.exam.__main__ import main
from book.course.exam.page import pages, questions

SEED = 804117392650184473


def make(folder, seed):
    main([f"--seed={seed}", f"--folder={folder}"])


def read(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.html")}


def test_a_seed_keeps_its_numbers():
    """A lecturer may remake a key months after the paper was printed."""
    numbers = re.findall(r"(?:<td>|data-(?:given|answer)=[^>]*>)([^<]*)", pages(SEED)["key.html"])
    assert hashlib.sha256(" ".join(numbers).encode()).hexdigest()[:12] == "e924628888db"


def test_two_seeds_differ_in_every_question_but_not_in_marks():
    for one, other in zip(questions(SEED), questions(SEED + 1)):
        assert one.text != other.text
        assert [part.marks for part in one.parts] == [part.marks for part in other.parts]
    assert sum(question.marks for question in questions(SEED)) == 100


def test_only_the_key_has_the_seed_and_the_answers():
    paper, key = pages(SEED).values()
    assert str(SEED) in key and str(SEED)[:6] not in paper
    assert "data-answer" not in paper and 'class="step"' not in paper
    assert len(set(re.findall(r"paper ([0-9A-F]{6})", paper + key))) == 1


def test_the_pages_stand_alone():
    for text in pages(SEED).values():
        assert not re.search(r"<script|<link|src=|href=|url\(|@import", text)
        assert not re.search(r"[`*${}]", BeautifulSoup(text, "html.parser").body.text)


@pytest.mark.parametrize("seed", ["", " ", "n", "-3", "1.5", "1e20", "1 2", "²", "9" * 5000])
def test_a_bad_seed_is_refused_with_a_good_one(tmp_path, seed):
    with pytest.raises(SystemExit, match=r"(?s)private.*make exam SEED=\d{18}\n"):
        make(tmp_path, seed)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seed", [0, 2026, SEED])
def test_a_short_seed_is_for_practice(tmp_path, capsys, seed):
    make(tmp_path, seed)
    assert read(tmp_path) == pages(seed)
    for text in (capsys.readouterr().err, read(tmp_path)["key.html"]):
        assert ("practice only" in text) == (seed != SEED)


def test_earlier_and_edited_papers_are_kept(tmp_path, capsys):
    make(tmp_path, 1)
    make(tmp_path, 1)
    assert not (tmp_path / "earlier").exists()
    make(tmp_path, 2)
    assert str(tmp_path / "earlier/1") in capsys.readouterr().out
    (tmp_path / "paper.html").write_text("edited")
    make(tmp_path, 2)
    assert read(tmp_path / "earlier/1") == pages(1)
    assert read(tmp_path / "earlier/2") == pages(2) | {"paper.html": "edited"}
    assert read(tmp_path) == pages(2)


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="file is a writable folder"):
        make(tmp_path / "file", SEED)


@pytest.mark.parametrize(
    ("weeks", "chosen", "cover"),
    [
        ("", [1, 2, 3, 4, 5, 6], "two hours. Answer all six questions, which carry 100 marks"),
        ("1-4", [1, 2, 3, 4], "80 minutes. Answer all four questions, which carry 68 marks"),
        ("6, 5", [5, 6], "40 minutes. Answer both questions, which carry 32 marks"),
        ("3", [3], "20 minutes. Answer the question, which carries"),
    ],
)
def test_the_cover_follows_from_the_weeks(tmp_path, weeks, chosen, cover):
    title = '<Maths> & "chance" *2*'
    main([f"--seed={SEED}", f"--folder={tmp_path}", f"--weeks={weeks}", f"--title={title}"])
    paper, key = (BeautifulSoup(read(tmp_path)[n], "html.parser") for n in pages(SEED))
    assert cover in paper.text and paper.h1.text == key.h1.text == title
    whole = BeautifulSoup(pages(SEED)["key.html"], "html.parser")
    for number, week in enumerate(chosen, 1):
        assert f"Week {week}." in key.select_one(f"#q{number}").text
        assert key.select(f"#q{number} .step") == whole.select(f"#q{week} .step")
    assert not paper.select(f"#q{len(chosen) + 1}")
    assert ("WEEKS=" in key.text) == bool(weeks)


@pytest.mark.parametrize("weeks", ["0", "7", "4-1", "1-9", "one", "1..4", "14"])
def test_bad_weeks_are_refused(tmp_path, weeks):
    with pytest.raises(SystemExit, match="as in WEEKS=1-4"):
        main([f"--seed={SEED}", f"--folder={tmp_path}", f"--weeks={weeks}"])
    assert not list(tmp_path.iterdir())
