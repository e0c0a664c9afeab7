"""Signs that a diagram file holds something other than one whole run, with a row for each step.

These checks refuse or warn. None changes what is read. A small diagram can show any of the signs by
chance, so most checks ask for a least number of rows or entries.
"""

import re
from itertools import combinations, pairwise

import numpy as np

from .._support.checks import Array
from ._table import PLACE, RUN, STEP, STEP_LABEL, STEP_NAME, Table, check_steps, counts_up, integers
from ._text import fault

_STATES_IN_TEXT = re.compile(r"(?<![\d.])(?:\d(?:[ ,;\t]+\d\b)+|\d+)(?!\.?\d)")  # 0 1 1, or 011


def check_gaps(table: Table, lines: list[str]) -> None:
    """Comments and empty lines among the rows may part two runs, or number the steps."""
    gaps = {b: " ".join(lines[a : b - 1]) for a, b in pairwise(table.lines) if b > a + 1}
    runs = {line: match[0] for line, gap in gaps.items() if (match := RUN.search(gap))}
    names_each_step = len(runs) == len(table.lines) - 1 > 1  # "run 1, step 3", or "sample 3"
    if names_each_step and len(set(runs.values())) == len(runs):
        table.remarks.append(f"line {table.top}: each row names its own run; are they steps?")
    elif runs and not (names_each_step and len(set(runs.values())) == 1):
        raise fault(min(runs), "a second run starts here; save the two runs in separate files")
    distance = {b: b - a for a, b in pairwise(table.lines)}  # even, if all rows are wrapped alike
    if len(set(distance.values())) > 1:
        line = max(distance, key=lambda line: distance[line])
        table.remarks.append(f"line {line}: the rows were joined across a gap, as one run")
    elif all(map(STEP_LABEL.search, gaps.values())):
        check_steps([STEP_LABEL.findall(gap)[0] for gap in gaps.values()], list(gaps))


def check_layout(table: Table) -> None:
    """A table may have a row for each cell, or for each cell at each step."""
    names, columns = table.names, table.columns
    pairs = combinations(columns, 2) if len(columns) in (3, 4) else ()
    for a, b in pairs:
        every_pair_once = len(set(zip(a, b))) == len(a) == len(set(a)) * len(set(b))
        if every_pair_once and len(a) > 9 and len(set(a)) > 1 and len(set(b)) > 1:
            raise fault(table.top, "there is a row for each cell; pivot to one for each step")
    corner, heads = names[0], list(filter(None, names[1:]))
    times = heads and all(re.fullmatch(rf"{STEP}[ =_]*\d+", x, re.I) for x in heads)
    places = all(re.match(r"(c|cell|site)[ _]?\d", x, re.I) for x in columns[0])
    if times or places or (PLACE.fullmatch(corner) and counts_up(columns[0])):
        raise fault(table.top, "time seems to run across; transpose the table, or pass columns=")
    under_days = STEP_NAME.fullmatch(corner) and counts_up(heads) and columns[0][0].isalpha()
    assigned = columns[1:] and not columns[1][0]  # "x0 = ..." names a ring; split() empties the =
    if under_days or (all(re.fullmatch(r"[xX]_?\d+", x) for x in columns[0]) and not assigned):
        table.remarks.append(f"line {table.top}: if the named rows are cells, transpose them")


def _stem(name: str) -> str:
    """c12 gives c#, and a or AB gives @."""
    return "@" if re.fullmatch(r"[a-z]{1,2}|[A-Z]{1,2}", name) else re.sub(r"-?\d+", "#", name)


def check_names(table: Table, cells: list[int]) -> None:
    """If most cells are named alike, as c0, c1 or a, b, then all must be. Numbers go in order."""
    names = [table.names[i] for i in cells]
    if names[1:2] == [f"{names[0]}.1"]:  # pandas numbers a name that repeats: cell, cell.1, ...
        names[0] += ".0"
    stems = list(map(_stem, names))
    usual = sorted(stems)[len(stems) // 2]  # a majority, if there is one, covers the middle
    odd = [name for name, stem in zip(names, stems) if stem != usual]
    if usual and 0 < 2 * len(odd) < len(names):
        unnamed = f"{'a' if names[-1] else 'the last'} column has no name"
        cause = f"{odd[0]!r} is unlike the cells' names" if odd[0] else unnamed
        cause += "; correct the header, or pick cells with columns="
        are_initials = usual == "@" and odd[0] and 1 not in map(len, names)  # NY, NJ, Ohio
        if not are_initials:
            raise fault(table.top, cause)
        table.remarks.append(f"line {table.top}: {cause}")
    for a, b in pairwise(re.fullmatch(r"(\D*\w-|\D*?)(-?\d{1,9})", x) for x in names):
        if a and b and a[1] == b[1] and a[1] != "i-" and int(b[2]) != int(a[2]) + 1:
            raise fault(table.top, f"column {b[0]} follows {a[0]}; give every cell, in order")
    if names == ["x", "y"] and table.largest > 3:
        raise fault(table.top, "these seem to be places of live cells; give a row for each step")


def check_outer_cells(table: Table, cells: list[int]) -> None:
    """What passed for an outer cell may be a stray entry, or numbers well above the states."""
    filled = [line for line, entry in zip(table.lines, table.columns[cells[-1]]) if entry]
    if 0 < 2 * len(filled) < len(table.lines) and not table.names[cells[-1]]:
        raise fault(filled[0], "the row is longer than the others; make them alike")
    left = 2 if len(cells) > 5 else 1  # steps may follow a run's number
    inner = integers([x for i in cells[left:-1] for x in table.columns[i]])
    ends = [
        table.columns[i] for i in cells[:left] + cells[-1:] if not table.names[i][-1:].isdigit()
    ]
    limit = max([1, *inner]) + 1
    high = [end for end in ends if sum(x > limit for x in integers(end)) > max(1, len(end) / 3)]
    are_walls = len(high) > 1 and len(set().union(*high)) == 1
    if not high or table.states or len(inner) < 12 or are_walls:
        return
    totals = [sum(integers(row)) for _, row in table.rows(cells)]
    doubt = "an outer column may be steps or sums; pass columns= or states="
    for numbers in map(integers, high):
        rises = 2 * sum(b > a for a, b in pairwise(numbers)) >= len(numbers)
        if rises or totals == [2 * x for x in numbers]:
            raise fault(table.top, doubt)
        table.remarks.append(f"line {table.top}: {doubt}")


def check_brackets(table: Table, cells: list[int], lines: list[str]) -> None:
    """Where each step has one list, the cells are that list and nothing beside it."""
    lists = [re.findall(r"\[\d\.?(?:[, ]+\d\.?)+\]", lines[line - 1]) for line in table.lines]
    if all(len(x) == 1 and len(re.findall(r"\d", x[0])) < len(cells) for x in lists):
        raise fault(table.top, "numbers stand beside the list; pick the cells with columns=")


def check_labels(table: Table, labels: tuple[str, ...]) -> None:
    """Labels such as "Round 3" or 2024-05-01 may show that the steps are not in order."""
    if len({re.sub(r"\d+", "#", x) for x in labels[1:]}) > 1:
        return
    if all(re.match(r"\d{4}-\d\d-\d\d", x) for x in labels) and list(labels) != sorted(labels):
        table.remarks.append(f"line {table.top}: the dates are not in order; is this one run?")
    found = [re.fullmatch(r"\D*(\d{1,9})\D*", x) for x in labels]
    steps = [match[1] for match in found if match]
    if len(set(steps)) > 1 and not counts_up(steps):
        if counts_up(steps[:3]) and steps[0] in steps[3:]:
            check_steps(steps, table.lines[-len(steps) :])
        table.remarks.append(
            f"line {table.top}: the labels do not go up by one; is a step missing?"
        )


def check_rows(diagram: Array, lines: list[int]) -> None:
    """A row that counts the cells, or sums the rows above, shows itself by its high numbers."""
    rises = np.diff(diagram.astype(int)) % 10 == 1  # a ruler goes on from 9 to 0
    counts = rises.all(axis=1) & (diagram.shape[1] > 3)
    if not counts.all() and diagram.max() > diagram[~counts].max() + 1:
        cause = "the row counts the cells, like a ruler or the header of a second run"
        raise fault(lines[counts.argmax()], f"{cause}; remove it, and keep one run per file")
    above, last = diagram[:-1], diagram[-1]
    if len(above) and last.max() > above.max() and np.array_equal(last, above.sum(axis=0)):
        raise fault(lines[-1], "the row holds the totals of the others; remove it, or pass states=")


def check_outside(lines: list[str], diagram: Array, top: int, remarks: list[str]) -> None:
    """Titles and footers may repeat the step beside them, but hold no other of 4 cells or more."""
    width, largest = diagram.shape[1], max(1, diagram.max())
    for line, text in enumerate(lines, 1):
        for found in _STATES_IN_TEXT.findall(text) if not text.lstrip().startswith("#") else ():
            digits = re.findall(r"\d", found)
            if len(digits) != width or width < 4 or counts_up(digits):
                continue
            row = list(map(int, digits))
            if max(row) > largest or row == diagram[0 if line <= top else -1].tolist():
                continue
            doubt = f"{found[:40]!r} may be a step"
            fix = "write it like the other steps, or start the line with #"
            if (
                re.search(r"\b(init|start|final|last|after)", text, re.I)
                and "rule" not in text.lower()
            ):
                raise fault(line, f"{doubt}; {fix}")
            remarks.append(f"line {line}: {doubt}, but was left out; {fix}")
