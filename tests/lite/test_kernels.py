"""In the browser, Python keeps working or says why not: loops, crashes and cells out of order."""

import pytest
from playwright.sync_api import expect
from support.jupyterlab import (
    CELLS,
    PANEL,
    PATIENCE,
    choose,
    open_notebook,
    retype,
    run_all,
    select,
    stop_automatic_saves,
    text,
    wait_for,
    wait_for_kernel,
)

pytestmark = pytest.mark.slow

LAB, OTHER_LAB = "labs/week-1.ipynb", "labs/week-2.ipynb"
LEFT_OUT = "Some of this cell's output is left out"
OFFER = "Run them, and then this cell"


def run(tab, code):
    """Type ``code`` into the cell of step A, and run it."""
    retype(tab, cell := select(tab, "def heart_outputs"), f"# def heart_outputs\n{code}")
    return cell


def restart(tab):
    choose(tab, "Kernel", "Restart Kernel…")
    tab.get_by_role("button", name="Confirm Kernel Restart").click()


def stop(tab):
    tab.get_by_title("Interrupt the kernel").first.click()
    tab.get_by_role("button", name="Restart Python").click()


def test_an_endless_loop_can_be_stopped(tab, online):
    open_notebook(tab, online, LAB)
    expect(run(tab, "while True: print(1)")).to_contain_text(LEFT_OUT, timeout=PATIENCE)
    stop(tab)
    # The limit comes back after the restart, and holds in a function that is being checked.
    cell = run(tab, "def f(states):\n    while True: print(6 * 7000)\ncheck('A', f)")
    tab.get_by_role("button", name=OFFER).click(timeout=PATIENCE)
    expect(cell).to_contain_text("42000", timeout=PATIENCE)
    expect(cell).to_contain_text(LEFT_OUT)


def test_a_cell_with_much_output_shows_its_start_and_its_end(tab, online):
    open_notebook(tab, online, LAB)
    for body in "print(n)", "print('1' * 10**6)", "display(n)":
        cell = run(tab, f"for n in range(3000): {body}\nprint(n * 14)")
        expect(cell).to_contain_text("41986", timeout=PATIENCE)
        expect(cell).to_contain_text(LEFT_OUT)
        assert tab.evaluate(f"JSON.stringify({CELLS}).length") < 500_000
    loop = "for n in range(3000): clear_output(wait=True); print(n * 15)"
    expect(run(tab, f"from IPython.display import clear_output\n{loop}")).to_contain_text("44985")
    expect(cell := run(tab, "print(n * 16)")).to_contain_text("47984")
    expect(cell).not_to_contain_text(LEFT_OUT)


def test_a_cell_is_saved_when_it_is_run(tab, online):
    open_notebook(tab, online, LAB)
    stop_automatic_saves(tab)
    expect(run(tab, "while True: print('my last words')")).to_contain_text(LEFT_OUT)
    tab.reload()
    wait_for(tab, LAB)
    assert "my last words" in text(tab)


def test_two_kernels_can_start_together(tab, online):
    tab.goto(f"{online}lab/index.html?path={OTHER_LAB}&path={LAB}")
    wait_for(tab, LAB)
    for name in LAB, OTHER_LAB:
        tab.get_by_role("tab", name=name.removeprefix("labs/")).click()
        wait_for(tab, name)
        wait_for_kernel(tab)
        assert run_all(tab)


def test_two_kernels_can_read_files_together(tab, online):
    open_notebook(tab, online, LAB)
    tab.locator(".jp-DirListing-item", has_text="week-2").dblclick()
    wait_for(tab, OTHER_LAB)
    wait_for_kernel(tab)
    code = """import json, os
for _ in range(40):
    assert "week-6.ipynb" in os.listdir() and json.load(open("week-3.ipynb"))["cells"]"""
    tab.evaluate(
        """code => {
            window.replies = [];
            for (const { sessionContext } of jupyterapp.shell.widgets("main")) {
                const running = sessionContext?.session.kernel.requestExecute({ code });
                running?.done.then((reply) => replies.push(reply.content.status));
            }
        }""",
        code,
    )
    tab.wait_for_function("replies.length === 2", timeout=PATIENCE)
    assert tab.evaluate("replies") == ["ok", "ok"]


def test_two_notebooks_of_one_name_both_have_python(tab, online):
    open_notebook(tab, online, LAB)
    tab.evaluate("path => jupyterapp.serviceManager.contents.copy(path, '')", LAB)
    tab.evaluate("void jupyterapp.commands.execute('docmanager:open', { path: 'week-1.ipynb' })")
    for place, name in (1, "week-1.ipynb"), (0, LAB):
        tab.get_by_role("tab", name="week-1.ipynb").nth(place).click()
        wait_for(tab, name)
        wait_for_kernel(tab)
        expect(run(tab, "print(6 * 7000)")).to_contain_text("42000")


def test_a_dead_kernel_is_announced_and_the_edits_survive(tab, online):
    open_notebook(tab, online, LAB)
    run(tab, "import os; os.abort()")
    expect(tab.get_by_role("alert").filter(has_text="Python has stopped")).to_be_visible()
    with tab.expect_navigation():
        tab.get_by_role("button", name="Save and reload").click()
    wait_for_kernel(tab)
    assert "os.abort()" in text(tab)
    expect(run(tab, "print(6 * 7000)")).to_contain_text("42000")


def test_a_start_that_breaks_off_is_announced(tab, online):
    tab.context.route("**/piplite-*.whl", lambda route: route.abort())
    tab.goto(f"{online}lab/index.html?path={LAB}")
    stopped = tab.get_by_role("alert").filter(has_text="Python has stopped")
    expect(stopped).to_be_visible(timeout=PATIENCE)


def test_an_exercise_works_from_its_link_on_a_first_visit(tab, site):
    tab.goto(f"{site}book/4-properties/3-decomposition.html")
    with tab.expect_popup() as opened:
        tab.locator("#exercise-4-3-3").get_by_role("link", name="Run in browser").click()
    tab = opened.value
    stub = tab.locator(".jp-CodeCell:visible", has_text="check_weight(first_weight)")
    expect(stub).to_be_in_viewport(timeout=PATIENCE)
    wait_for_kernel(tab)
    retype(tab, stub, "def first_weight(m): return m.max(axis=1).min()\ncheck_weight(first_weight)")
    tab.get_by_role("button", name=OFFER).click(timeout=PATIENCE)
    expect(stub).to_contain_text("Correct: 3 of 3", timeout=PATIENCE)
    expect(stub.get_by_text("Correct: 3 of 3")).to_be_in_viewport()


def test_the_cells_above_are_offered_again_after_a_restart_and_not_for_a_typo(tab, online):
    open_notebook(tab, online, LAB)
    for _ in range(2):
        cell = run(tab, "print(len(CHECKS) * 7000)")
        tab.get_by_role("button", name=OFFER).click(timeout=PATIENCE)
        expect(cell).to_contain_text("42000", timeout=PATIENCE)
        expect(run(tab, "print(CHEKS)")).to_contain_text("NameError")
        tab.wait_for_function(f"{PANEL}.sessionContext.session.kernel.status === 'idle'")
        expect(tab.get_by_role("button", name=OFFER)).to_have_count(0)
        restart(tab)


def test_an_earlier_cell_that_fails_is_shown(tab, online):
    open_notebook(tab, online, LAB)
    expect(run(tab, "def broken(:")).to_contain_text("SyntaxError")
    retype(tab, select(tab, "def run_automaton"), "check")
    tab.get_by_role("button", name=OFFER).click()
    expect(tab.get_by_text("This earlier cell did not finish")).to_be_visible(timeout=PATIENCE)
    expect(tab.locator(".jp-Cell.jp-mod-active").get_by_text("SyntaxError")).to_be_in_viewport()
    expect(tab.get_by_text("[*]")).to_have_count(0)
