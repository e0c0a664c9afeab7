"""What leads a reader from the library to the book and the paper."""

import re
from pathlib import Path

import pytest
import yaml

import scalib
from scalib import experiments, plots

ROOT = Path(__file__).parents[2]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (scalib, experiments, plots)
    for name in module.__all__
    if callable(getattr(module, name))
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_names_a_part_of_the_book(name):
    places = re.findall(r"(?i)(?:section|chapter) (\d)(?:\.(\d))?", PUBLIC[name].__doc__)
    assert places
    for chapter, section in places:
        assert list(ROOT.glob(f"book/{chapter}-*/{section}-*" if section else f"book/{chapter}-*"))


def test_the_citation_file_agrees_with_the_library_and_the_bibliography():
    record = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    entry = (ROOT / "book/appendices/references.bib").read_text(encoding="utf-8").split("\n}")[0]
    paper = record["preferred-citation"]
    assert record["version"] == scalib.__version__
    assert all(str(paper[key]) in entry for key in ("title", "journal", "doi", "start", "end"))
    assert all("{family-names}, {given-names}".format_map(x) in entry for x in paper["authors"])
