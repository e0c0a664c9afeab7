"""Run each student notebook in a kernel, and drive its explorer's ipywidgets."""

import nbformat
import pytest
from nbclient import NotebookClient

from book.common import notebooks
from book.tools.packs import contents as packs

CAPTURE = """
from scalib.explorers import Explorer
_boxes = []
Explorer._ipython_display_ = lambda self: _boxes.append(self.widget())
"""
DRIVE = """
def _drive(box):  # a function, so that it leaves the notebook's variables alone
    picture = box.children[-1].children[0]
    controls = [child for child in box.children if hasattr(child, "options")]
    assert controls
    for control in controls:
        start, seen = control.index, {bytes(picture.value)}
        for index in (0, len(control.options) - 1, start):
            control.index = index
            assert bytes(picture.value).startswith(b"\\x89PNG"), box.children[-2].value
            seen.add(bytes(picture.value))
        assert len(seen) > 1, f"{control.description} changes nothing"
assert _boxes
for _box in _boxes:
    _drive(_box)
print("driven")
"""


@pytest.mark.slow
@pytest.mark.parametrize("path", notebooks.explorer_paths(), ids=lambda path: path.stem)
def test_every_control_changes_the_picture(path, tmp_path):
    notebook = packs.pack_notebook(path, solutions=False)
    new_cell = nbformat.v4.new_code_cell
    notebook.cells = [new_cell(CAPTURE), *notebook.cells, new_cell(DRIVE)]
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert notebook.cells[-1].outputs[-1].text == "driven\n"
