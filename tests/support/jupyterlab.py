"""Driving JupyterLite from a Playwright page."""

PATIENCE = 240_000  # milliseconds; only a guard against hanging
PANEL = "window.jupyterapp?.shell.currentWidget"
CELLS = f"{PANEL}.context.model.toJSON().cells"


def wait_for_kernel(tab):
    status = f"{PANEL}?.sessionContext?.session?.kernel?.status"
    tab.wait_for_function(f"{status} === 'idle'", timeout=PATIENCE)


def open_notebook(tab, site, name):
    tab.goto(f"{site}lab/index.html?path={name}")
    wait_for_kernel(tab)


def command(tab, name):
    tab.evaluate("name => jupyterapp.commands.execute(name).then(() => {})", name)


def stop_automatic_saves(tab):
    command(tab, "docmanager:toggle-autosave")


def run_all(tab):
    """Run the notebook, check that every cell ran cleanly, and return the code cells."""
    command(tab, "notebook:clear-all-cell-outputs")
    command(tab, "notebook:run-all-cells")
    cells = [cell for cell in tab.evaluate(CELLS) if cell["cell_type"] == "code"]
    for cell in cells:
        faults = [o for o in cell["outputs"] if "ename" in o or o.get("name") == "stderr"]
        assert not faults and cell["execution_count"], (cell["source"], faults)
    return cells


def select(tab, text):
    """Go to the first cell that holds ``text``."""
    index = next(i for i, cell in enumerate(tab.evaluate(CELLS)) if text in cell["source"])
    tab.evaluate(
        f"i => {{ const n = {PANEL}.content; n.deselectAll(); n.activeCellIndex = i; "
        "return n.scrollToItem(i, 'center'); }",
        index,
    )
    return tab.locator(".jp-Notebook:visible .jp-Cell.jp-mod-active")


def retype(tab, cell, code):
    cell.locator(".cm-content").click()
    tab.keyboard.press("ControlOrMeta+a")
    tab.keyboard.insert_text(code)
    tab.keyboard.press("ControlOrMeta+Enter")


def choose(tab, menu, item):
    tab.get_by_role("menuitem", name=menu, exact=True).click()
    tab.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def text(tab):
    return "\n".join(cell["source"] for cell in tab.evaluate(CELLS))


def wait_for(tab, name):
    tab.wait_for_function(
        f"name => {PANEL}?.context?.path === name && {PANEL}.isRevealed", arg=name
    )
