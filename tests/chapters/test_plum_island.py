"""Section 8.3's figures, against the maps that `SCA_MAPS` names."""

import ast
import os

import numpy as np
import pytest

import scalib
from book.common import notebooks

pytestmark = pytest.mark.skipif(
    not os.environ.get("SCA_MAPS"), reason="set SCA_MAPS to check the Plum Island counts"
)


def from_the_chapter(name):
    """The value that one statement of the notebook gives to ``name``."""
    cells = notebooks.read(notebooks.BOOK / "8-grids/3-maps.ipynb").cells
    (source,) = (c.source for c in cells if f"{name} = " in c.source or f"def {name}(" in c.source)
    (statement,) = (
        text
        for text in map(ast.unparse, ast.parse(source).body)
        if text.startswith((f"{name} = ", f"def {name}("))
    )
    variables = {"np": np, "scalib": scalib}
    exec(statement, variables)
    return variables[name]


@pytest.fixture(scope="module")
def rasters():
    return np.load(os.environ["SCA_MAPS"])["maps"]


@pytest.mark.parametrize("period", [0, 1])
def test_the_counts_by_a_plain_loop(rasters, period):
    before, after = rasters[period : period + 2]
    built, counts = np.pad(before == 2, 1), np.zeros((9, 3, 3), int)
    for row, column in np.argwhere(before != 255):
        neighbours = built[row : row + 3, column : column + 3].sum() - (before[row, column] == 2)
        counts[neighbours, before[row, column] - 1, after[row, column] - 1] += 1
    assert counts.tolist() == from_the_chapter("PLUM_ISLAND")[period]


@pytest.mark.parametrize("period", [0, 1])
def test_the_readers_recipe_gives_the_table_of_the_counts(rasters, period):
    masked = list(np.ma.masked_equal(rasters[period : period + 2], 255))
    _, rule, key = from_the_chapter("fit_rasters")(masked, [1, 2, 3], 2)
    counts = np.swapaxes(from_the_chapter("PLUM_ISLAND")[period], 0, 1).reshape(27, 3)
    pooled = scalib.decompose(rule, pool=key).residuals[0]
    assert np.allclose(pooled[:27, :3], counts / counts.sum(axis=1, keepdims=True))


@pytest.mark.filterwarnings("ignore:never saw")
@pytest.mark.parametrize("unseen", ["equal", "keep"])
def test_the_scores_with_no_pooling(rasters, unseen):
    maps = np.minimum(rasters - 1, 3)
    rule = scalib.fit(maps[:2], states=4, offsets=scalib.moore(), boundary=3, unseen=unseen).rule
    errors = scalib.cca(rule, maps[1], 1, boundary=3)[1] - np.eye(4)[maps[2]]
    score = (errors[maps[1] != 3] ** 2).sum(axis=1).mean()
    assert round(score, 4) == from_the_chapter("UNPOOLED")[unseen]
