"""The library still gives the numbers that it gave when the stored results were made."""

import json

import numpy as np
import pytest

from book.tools.stored import stand_ins

SAVED = json.loads(stand_ins.FILE.read_text(encoding="utf-8"))


@pytest.mark.parametrize("compute", stand_ins.STAND_INS, ids=lambda compute: compute.__name__)
def test_the_numerics_have_not_moved(engine, compute):
    advice = "if the change is meant, run `make stored reproduce outputs`"
    assert np.ravel(compute()) == pytest.approx(SAVED[compute.__name__], rel=1e-9), advice
