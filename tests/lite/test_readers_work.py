"""A reader's edits in JupyterLite outlast more tabs and new editions. No test here runs Python."""

import json
import shutil

import nbformat
import pytest
from playwright.sync_api import expect
from support.jupyterlab import PANEL, select, text, wait_for
from support.serving import CachingHandler, serve

from book.common.notebooks import ROOT
from book.tools.lite import build as lite
from book.tools.lite import editions

pytestmark = pytest.mark.slow

NAME, OTHER = "2-preliminaries.ipynb", "4-properties/3-decomposition.ipynb"
CORRECTION = "A sentence that the new edition adds."
NEWER = "The book has a newer edition"


@pytest.fixture
def folder(tmp_path):
    """A copy of the built site that a test may publish again, with its runtime at the CDN."""
    leave_out = shutil.ignore_patterns("pyodide", "_frames", "_sources", "*.zip", "*.pdf")
    shutil.copytree(ROOT / "_build/html", tmp_path / "site", ignore=leave_out)
    lite.use_runtime(tmp_path / "site/lite", None)
    return tmp_path / "site"


@pytest.fixture
def address(folder):
    with serve(folder) as address:
        yield address


def visit(reader, address, name=NAME):
    tab = reader.new_page()
    tab.goto(f"{address}lite/lab/index.html?path={name}")
    wait_for(tab, name)
    return tab


def edit(tab, words):
    select(tab, "Your code goes here").locator(".cm-content").click()
    tab.keyboard.press("ControlOrMeta+End")
    tab.keyboard.insert_text(f"  # {words}")


def leave(tab):
    tab.evaluate(f"void {PANEL}.context.save().then(() => window.saved = true)")
    tab.wait_for_function("window.saved")  # unlike `evaluate`, this gives up if a dialog blocks
    tab.close()


def hold_up_saves(tab):
    """Keep a save that has written its file from ending, until the page calls `release()`."""
    tab.evaluate("""() => {
        const { contents } = jupyterapp.serviceManager, save = contents.save.bind(contents);
        const released = new Promise((resolve) => window.release = resolve);
        contents.save = async (...values) => {
            const entry = await save(...values);
            window.written = true;
            await released;
            return entry;
        };
    }""")


def publish(folder, change, unmarked=None):
    """Change the book's copy of the notebook, and list it, as a new build would."""
    path = folder / "lite/files" / NAME
    notebook = nbformat.read(path, 4)
    change(notebook)
    notebook.metadata.sca_edition = editions.fingerprint(notebook)
    nbformat.write(notebook, path)
    editions.write_list(folder / "lite")
    if unmarked:
        listed = json.loads((folder / "lite/editions.json").read_text(encoding="utf-8"))
        listed[NAME]["unmarked"] = unmarked
        (folder / "lite/editions.json").write_text(json.dumps(listed), encoding="utf-8")


def correct(notebook):
    notebook.cells[2].source += CORRECTION


def test_links_go_to_the_open_tab_and_on_to_the_exercise(reader, address):
    page = reader.new_page()
    page.goto(f"{address}book/2-preliminaries.html")
    links = page.get_by_role("link", name="Run in browser")
    with page.expect_popup() as opened:
        links.first.click()
    wait_for(tab := opened.value, NAME)
    tab.evaluate("window.neverReloaded = true")
    edit(tab, "first edit")

    links.last.click()
    expect(tab.locator("strong", has_text="Exercise 2.3 (")).to_be_in_viewport()
    page.goto(f"{address}book/4-properties/3-decomposition.html")
    number = links.nth(1).get_attribute("href").split("=")[-1]
    links.nth(1).click()
    wait_for(tab, OTHER)
    expect(tab.locator("strong", has_text=f"Exercise {number} (")).to_be_in_viewport()
    expect(tab.locator(".jp-Cell:visible", has_text="Your code goes here")).to_be_in_viewport()

    tab.get_by_role("tab", name=NAME).click()
    wait_for(tab, NAME)
    assert "first edit" in text(tab) and tab.evaluate("neverReloaded") and len(reader.pages) == 2


def test_a_link_shows_the_exercise_to_a_reader_who_is_typing(reader, address):
    tab = visit(reader, address)
    edit(tab, "first edit")
    # Opening a notebook that is already open need not take the cursor out of its cell.
    tab.evaluate(f"""() => {{
        const {{ commands }} = jupyterapp, execute = commands.execute.bind(commands);
        commands.execute = async (name, ...values) =>
            name === "filebrowser:open-path" ? {PANEL} : execute(name, ...values);
        new BroadcastChannel(new URL(".", location.href).pathname)
            .postMessage({{ show: "?path={NAME}&exercise=2.3" }});
    }}""")
    tab.wait_for_function(f"{PANEL}.content.activeCell.model.type === 'markdown'")
    expect(tab.locator("strong", has_text="Exercise 2.3 (")).to_be_in_viewport()


def test_saving_during_an_automatic_save_asks_no_question(reader, address):
    tab = visit(reader, address)
    hold_up_saves(tab)
    edit(tab, "first edit")
    tab.wait_for_function("window.written")
    tab.evaluate(f"void {PANEL}.context.save().then(() => window.saved = true)")
    tab.wait_for_timeout(1000)  # time for the second save to meet the first one's file
    tab.evaluate("release()")
    tab.wait_for_function("window.saved || document.querySelector('.jp-Dialog')")
    expect(tab.get_by_text("File Changed")).to_have_count(0)
    assert tab.evaluate("window.saved") and not tab.evaluate(f"{PANEL}.context.model.dirty")


def test_an_edit_during_an_automatic_save_is_saved_by_the_next(reader, address):
    tab = visit(reader, address)
    hold_up_saves(tab)
    edit(tab, "first edit")
    tab.wait_for_function("window.written")
    tab.keyboard.insert_text(", and the last")
    tab.evaluate("window.written = false; release()")
    tab.wait_for_function("window.written")
    tab.close()
    assert "first edit, and the last" in text(visit(reader, address))


@pytest.mark.parametrize("has_locks", [True, False])
def test_a_second_tab_warns_and_can_take_over(reader, address, has_locks):
    if not has_locks:  # as at a plain http:// address
        reader.add_init_script("delete Navigator.prototype.locks")
    first = visit(reader, address)
    edit(first, "first edit")
    second = reader.new_page()
    second.goto(f"{address}lite/lab/index.html?path={OTHER}")
    expect(second.get_by_role("alert")).to_contain_text("already open in another")
    wait_for(first, OTHER)
    assert not second.evaluate("'jupyterapp' in window")

    edit(first, "just before the move")
    second.get_by_role("button", name="Work in this tab").click()
    wait_for(second, OTHER)
    assert "just before the move" in text(second)
    expect(first.get_by_role("alert")).to_contain_text("already open in another")
    first.close()
    leave(second)
    assert "first edit" in text(visit(reader, address))


@pytest.mark.parametrize("has_locks", [True, False])
def test_of_two_waiting_tabs_only_one_starts(reader, address, has_locks):
    if not has_locks:
        reader.add_init_script("delete Navigator.prototype.locks")
    first = visit(reader, address)
    edit(first, "first edit")
    second, third = reader.new_page(), reader.new_page()
    for tab in second, third:
        tab.goto(f"{address}lite/lab/index.html?path={NAME}")
        expect(tab.get_by_role("alert")).to_contain_text("already open in another")
    third.get_by_role("button", name="Work in this tab").click()
    wait_for(third, NAME)
    assert "first edit" in text(third)
    expect(first.get_by_role("alert")).to_contain_text("already open in another")

    leave(third)
    wait_for(second, NAME)
    expect(first.get_by_role("alert")).to_contain_text("already open in another")
    assert not first.evaluate("'jupyterapp' in window")


def test_a_link_that_reaches_the_waiting_tab_is_followed_there(reader, address):
    page = reader.new_page()
    page.goto(f"{address}book/2-preliminaries.html")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Run in browser").first.click()
    wait_for(first := opened.value, NAME)
    second = reader.new_page()
    second.goto(f"{address}lite/lab/index.html?path={NAME}")
    second.get_by_role("button", name="Work in this tab").click()
    wait_for(second, NAME)
    expect(first.get_by_role("alert")).to_contain_text("already open in another")

    page.goto(f"{address}book/4-properties/3-decomposition.html")
    page.get_by_role("link", name="Run in browser").first.click()
    wait_for(second, OTHER)
    expect(first.get_by_role("alert")).to_contain_text("shows the notebook that you asked for")
    first.get_by_role("button", name="Work in this tab").click()
    wait_for(first, OTHER)


def test_on_a_phone_the_notebook_has_the_width_of_the_screen(reader, address):
    tab = reader.new_page()
    tab.set_viewport_size({"width": 390, "height": 760})
    tab.goto(f"{address}lite/lab/index.html?path=labs/week-1.ipynb")
    wide = f"{PANEL}.node.offsetWidth > 300"
    wait_for(tab, "labs/week-1.ipynb")
    tab.wait_for_function(wide)
    tab.get_by_role("tab", name="File Browser").click()
    tab.locator(".jp-DirListing-item", has_text="week-2").dblclick()
    wait_for(tab, "labs/week-2.ipynb")
    tab.wait_for_function(wide)
    expect(tab.get_by_role("button", name="Download")).to_be_in_viewport()
    expect(tab.get_by_role("button", name="Interrupt the kernel")).to_be_in_viewport()


def store(reader, address, marked, words=None):
    """Leave a copy in the browser. An unmarked one is what the book once published."""
    tab = visit(reader, address)
    edition = tab.evaluate(f"{PANEL}.context.model.getMetadata('sca_edition')")
    if not marked:
        tab.evaluate(f"{PANEL}.context.model.deleteMetadata('sca_edition')")
    tab.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    tab.evaluate("jupyterapp.commands.execute('notebook:insert-cell-below')")
    if words:
        edit(tab, words)
    leave(tab)
    return None if marked else edition


@pytest.mark.parametrize("marked", [True, False])
def test_an_untouched_notebook_follows_the_book(reader, address, folder, marked):
    publish(folder, correct, store(reader, address, marked))
    tab = visit(reader, address)
    assert CORRECTION in text(tab)
    expect(tab.get_by_text(NEWER)).to_have_count(0)


@pytest.mark.parametrize("marked", [True, False])
def test_an_edited_notebook_is_kept_and_its_reader_is_told(reader, address, folder, marked):
    unmarked = store(reader, address, marked, "my answer ✓")
    publish(folder, lambda notebook: None, unmarked)
    tab = visit(reader, address)
    assert "my answer ✓" in text(tab)
    expect(tab.get_by_text(NEWER)).to_have_count(0)
    tab.close()

    for copy, words in [("my copy", "my answer ✓"), ("my copy 2", "a later answer")]:
        publish(folder, correct, unmarked)
        tab = visit(reader, address)
        mine = text(tab)
        assert words in mine
        tab.get_by_role("button", name="Get the new edition and keep mine").click()
        expect(tab.get_by_role("tab", name=f"({copy})")).to_be_visible()
        wait_for(tab, NAME)
        assert words not in text(tab) and text(tab).count(CORRECTION) > mine.count(CORRECTION)
        edit(tab, "a later answer")
        leave(tab)
        tab = visit(reader, address, f"2-preliminaries ({copy}).ipynb")
        assert text(tab) == mine
        tab.close()


@pytest.mark.parametrize("words", [None, "my answer"])
def test_a_new_edition_does_not_come_from_the_browsers_cache(browser, folder, words):
    # Playwright turns the cache off in a profile that has routes, so this one cannot get Python.
    with serve(folder, CachingHandler) as address, browser.new_context() as reader:
        tab = visit(reader, address)
        tab.get_by_role("button", name="Close", exact=True).click()
        if words:
            edit(tab, words)
        leave(tab)
        publish(folder, correct)
        tab = visit(reader, address)
        if words:
            tab.get_by_role("button", name="Get the new edition and keep mine").click()
            expect(tab.get_by_role("tab", name="(my copy)")).to_be_visible()
            wait_for(tab, NAME)
        assert CORRECTION in text(tab)


def test_a_stored_output_keeps_its_lines(reader, address):
    output = select(visit(reader, address), "left neighbours: ").locator(".jp-OutputArea")
    expect(output).to_contain_text("the cells:")
    assert "\nthe cells:" in output.inner_text()


def test_a_blocked_cdn_is_explained(reader, address):
    reader.route(f"{lite.CDN}*", lambda route: route.abort())
    warning = visit(reader, address).get_by_role("alert").filter(has_text="could not be loaded")
    expect(warning).to_contain_text("cdn.jsdelivr.net")
    expect(warning).to_contain_text("student pack")
