"""Each self-check must accept right answers, however written, and reject likely mistakes.

`answers/NAME.py` holds the attempts at the exercise whose function is NAME. Their own names start
with ``right_`` or ``wrong_``.
"""

import re
from functools import cache
from importlib import import_module

import numpy as np
import pytest

import scalib
from book.common import notebooks
from scalib.selfcheck import SelfCheck

CELLS = [cell for path in notebooks.paths() for cell in notebooks.read(path).cells]
# An exercise's stub comes straight after the folded cell that sets up its check.
SOURCES = {
    re.search(r"def (\w+)", stub.source)[1]: setup.source
    for setup, stub in zip(CELLS, CELLS[1:])
    if notebooks.has_tag(stub, "stub")
}


@cache
def self_check(name):
    variables = {"np": np, "scalib": scalib, "SelfCheck": SelfCheck}
    exec(SOURCES[name], variables)
    (check,) = (value for value in variables.values() if isinstance(value, SelfCheck))
    return check


def verdicts(name, kind, capsys):
    found = {}
    for title, attempt in vars(import_module(f"answers.{name}")).items():
        if title.startswith(kind):
            with np.errstate(all="ignore"):
                self_check(name)(attempt)
            found[title] = capsys.readouterr().out
    return found


@pytest.mark.parametrize("name", SOURCES)
def test_right_answers_pass(name, capsys):
    found = verdicts(name, "right_", capsys)
    assert len(found) >= 2
    assert not {title: text for title, text in found.items() if not text.startswith("Correct")}


@pytest.mark.parametrize("name", SOURCES)
def test_mistakes_are_caught(name, capsys):
    found = verdicts(name, "wrong_", capsys)
    assert len(found) >= 3
    assert not {title: text for title, text in found.items() if not text.startswith("Not yet")}
    # A mistake that merely crashes says nothing about the cases.
    assert sum(" raised " not in text for text in found.values()) >= 3


def test_a_check_can_ask_for_an_unchanged_input_and_for_integers():
    def doubled_in_place(values):
        values *= 2
        return values

    case = ((np.array([1, 2]),), [2, 4], "Double them.")
    lenient, strict = SelfCheck(case), SelfCheck(case, keep_input=True, integers=True)
    for function, fault in [(doubled_in_place, "changed its input"), (lambda x: 2.0 * x, "floats")]:
        assert lenient.verdict(function) == "Correct: 1 of 1 cases pass."
        assert fault in strict.verdict(function)
    assert strict.verdict(lambda x: 2 * x) == "Correct: 1 of 1 cases pass."
