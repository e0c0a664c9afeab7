"""Search the built site as a reader would."""

import re
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from book.common.notebooks import ROOT
from book.tools.pages.search import names_in


def search(page, site, query):
    page.goto(f"{site}search.html?q={quote(query)}")
    expect(page.locator("#search-results")).to_have_attribute("aria-busy", "false")
    return page.locator(".sca-results li")


def addresses(results):
    return results.locator("a").evaluate_all("all => all.map(a => a.href)")


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("Table 2", "2-density.html#figure-5-2-2"),
        ("Figure 3", "2-density.html#figure-5-2-7"),
        ("fig. 6", "3-totalistic.html#figure-5-3-6"),
        ("Proposition 3", "2-relation.html#claim-4-2-1"),
        ("Exercise 4.3.3", "3-decomposition.html#exercise-4-3-3"),
        ("solution to exercise 4.3.3", "3-decomposition.html#exercise-4-3-3"),
        ("5.1", "1-asynchrony.html#asynchronous-ecas"),
        ("section 4.2", "2-relation.html#"),
        ("scalib.decompose", "api.html#scalib.decompose"),
        ("simplex", "2-multi-state.html#definition-3-2-1"),
    ],
)
def test_a_name_has_its_own_place_first(page, site, query, place):
    assert place in addresses(search(page, site, query))[0]


@pytest.mark.parametrize(("number", "name"), [(184, "traffic"), (150, "parity")])
def test_a_well_known_rule_has_its_entry_in_the_glossary_first(page, site, number, name):
    first = search(page, site, f"rule {number}").first
    expect(first.locator("a")).to_have_text(f"ECA {number}")
    expect(first).to_contain_text(name)


@pytest.mark.parametrize("word", ["why", "dry", "tries", "figsize"])
def test_a_word_of_the_book_is_found_as_it_is_written(page, site, word):
    assert search(page, site, word).count()


def test_a_rules_number_is_matched_whole(page, site):
    for number in (18, 184, 22):
        results = search(page, site, f"ECA {number}")
        assert results.count() > 1
        for text in results.all_inner_texts():
            assert re.search(rf"\b{number}\b", text), text


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("rule 184", "ECA184"),
        ("neighborhood", "neighbourhood"),
        ("color", "colour"),
        ("what is a simplex", "simplex"),
        ("ε", "epsilon"),
        ("magnetization", "magnetisation"),
    ],
)
def test_two_ways_to_write_a_query_give_the_same(page, site, one, other):
    found = addresses(search(page, site, one))
    assert found and found == addresses(search(page, site, other))


@pytest.mark.parametrize("query", ["rule 184", "GeoTIFF", "overfitting"])
def test_a_result_opens_at_its_passage(page, site, query):
    search(page, site, query).locator("a").first.click()
    expect(page.locator(":target")).to_contain_text(query.split()[-1], ignore_case=True)
    page.wait_for_load_state("networkidle")
    page.evaluate("window.MathJax?.startup?.promise")
    expect(page.locator(":target")).to_be_in_viewport()


@pytest.mark.parametrize("query", ["Exercise 4.3.3", "Question 4.1.3", '"Not quite"', "solution"])
def test_no_excerpt_gives_an_answer_away(page, site, query):
    text = " ".join(search(page, site, query).all_inner_texts())
    assert not re.search(r"Solution to Exercise \d|Not quite\. [A-Z]|Right\. |0\.0253", text)


def test_the_formulas_of_an_excerpt_are_typeset(page, site):
    results = search(page, site, "Proposition 4.3.1")
    assert results.first.locator("mjx-container").count() > 2
    assert not results.locator("mjx-merror").count()
    assert not re.search(r"\\|␣", " ".join(results.all_inner_texts()))


def test_more_results_come_on_request_and_none_for_nonsense(page, site):
    results = search(page, site, "ring")
    expect(results).to_have_count(10)
    page.get_by_role("button", name="Show more").click()
    expect(results).to_have_count(20)
    for query in ("xylophone", "quantum", "Figure 77.1", "<img src=x>zzz"):
        assert not search(page, site, query).count(), query
        expect(page.get_by_role("status")).to_contain_text("Nothing found")


def test_search_works_from_a_file(browser):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(f"{(ROOT / '_build/html/search.html').as_uri()}?q=neighborhood")
        expect(page.locator("#search-results a", has_text="Preliminaries").first).to_be_visible()


def test_the_names_in_a_text():
    text = "Rules 30, 90 and 110 of chapter 2 (Figure 2.4; the paper’s Table 1). It takes 3 steps."
    assert names_in(text) == {"eca 30", "eca 90", "eca 110", "section 2", "figure 2.4", "table 1"}
