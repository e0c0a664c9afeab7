"""What the student and instructor packs hold."""

import re
import zipfile

import pytest

from book.common import notebooks
from book.common.notebooks import BOOK
from book.tools.packs import contents as packs

TAUGHT = [path for path in notebooks.paths() if path.stem not in ("1-introduction", "6-summary")]


@pytest.mark.parametrize("solutions", [False, True])
def test_course_packs(tmp_path, solutions):
    packs.write_pack(tmp_path / "pack.zip", solutions)
    zipfile.ZipFile(tmp_path / "pack.zip").extractall(tmp_path)
    for member in zipfile.ZipFile(tmp_path / "pack.zip").infolist():
        assert member.external_attr >> 16 == 0o100644, "others must be able to read it"
    pack = tmp_path / "pack"
    assert next(pack.glob("*.whl")).name in (pack / "README.md").read_text(encoding="utf-8")
    assert (pack / "appendices/teaching.md").exists() == solutions
    if solutions:
        guide = (pack / "appendices/teaching.md").read_text(encoding="utf-8")
        assert 'href="../labs/week-6.ipynb"' in guide and 'href="../slides/week-6.html"' in guide
        assert "Working on the book (`book/appendices/contributing.md` in the repository)" in guide
        assert "[glossary](glossary.md)." in guide
    for source in TAUGHT:
        path = pack / source.relative_to(BOOK)
        text = path.read_text(encoding="utf-8")
        assert ("Solution to" in text) == ("Correct:" in text) == solutions
        assert "Exercise" in text and "Not yet" in text
        for link in re.findall(r"\]\(([^)#:]+)[#)]", text):
            assert (path.parent / link).exists()
