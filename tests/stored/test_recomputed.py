"""The stored results are what the notebooks' code gives today. This runs it at full scale."""

import pytest

from book.tools.stored import results


@pytest.mark.slow
@pytest.mark.parametrize("path", results.paths(), ids=lambda path: path.stem)
def test_stored_results_are_current(tmp_path, path):
    results.recompute(path, tmp_path)
    fresh = list(tmp_path.iterdir())
    assert fresh
    assert not [file.name for file in fresh if not results.is_current(file)], "run `make stored`"
