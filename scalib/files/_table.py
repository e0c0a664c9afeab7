"""Finding the cells in the rows of a diagram file.

From top to bottom there are titles, a header, the steps and a footer. In a step, the cells stand
together. A column beside them is an *aside*: step numbers, the name of the run, or notes.
"""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from .._support.checks import check_memory
from ._text import NOTES, Row, digits_of, fault

STEP = r"(?:t|time|(?:time[ _]?)?steps?|gen(?:eration)?|row|index|day|tick|iteration|unnamed:\ 0)"
STEP_NAME = re.compile(STEP, re.I)
STEP_LABEL = re.compile(rf"(?<![a-z]){STEP}[ =_:]*(\d+)(?![-/:.]?\d)", re.I)  # but not a date
PLACE = re.compile(r"cell|site|position", re.I)
RUN = re.compile(r"\b(run|trial|replicate|seed|sample|experiment)([ _]?(id|no|\d+))?\b", re.I)
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(\.|e[-+]?\d+)?%?|true|false", re.I)
_NO_WORD = re.compile(rf"{_NUMBER.pattern}|nan|n/?a|null|none|x|#.*|err:\d+", re.I)
_STRING = re.compile(r"(\d[ ,;]*){3,}")
_TIME = re.compile(r"-?\d+([.,]\d+)?(e[-+]?\d+)?", re.I)
_FOOTER = re.compile(r"[^\W\d]\D* |\d+ rows x|```")  # a sentence, pandas' shape, Markdown's fence


def integers(entries: Sequence[str]) -> list[int]:
    return [int(x) for x in map(digits_of, entries) if 0 < len(x) < 10]


def counts_up(entries: Sequence[str]) -> bool:
    numbers = integers(entries)
    return len(numbers) == len(entries) > 1 and all(b == a + 1 for a, b in pairwise(numbers))


def _numbers(row: list[str]) -> list[str]:
    return list(filter(_NUMBER.fullmatch, row))


def _is_word(entry: str) -> bool:
    """Whether an entry is a name, a note or a date, and so no attempt at a state."""
    return bool(re.search(r"[^\W\d_]|\d[-/:]\d", entry)) and not _NO_WORD.fullmatch(entry)


def _may_be_step(row: list[str], typical: list[str]) -> bool:
    """Whether a row is like a ``typical`` step, but for a slip or its separators."""
    mostly_numbers = 2 * len(_numbers(row)) >= len(typical)
    wordless = sum(map(bool, row)) >= len(typical) > 1 and not any(map(_is_word, row))
    mistyped_string = len(row[0]) == len(typical[-1]) > 2 and re.fullmatch(r"\d*\D\d*", row[0])
    in_one_entry = re.fullmatch(r"(\d[ ,;]+){3,}\d", row[0])
    return bool(mostly_numbers or wordless or mistyped_string or in_one_entry)


def _header_and_body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Return the column names, if any, and the rows between the titles and the footer."""
    typical = max((_numbers(row) for _, row in reversed(rows[-50:])), key=len, default=[])
    if not typical:
        raise fault(1, "found no states; write a line of whole numbers per step, or pass symbols=")
    while len(rows) > 1 and _FOOTER.match(" ".join(rows[-1][1]).strip()):
        if _may_be_step(rows[-1][1], typical):
            break
        rows.pop()
    width, names, titles = len(typical), list[str](), 0
    for _, row in rows[:-1]:
        numbers = _numbers(row)
        # As in t,0,1,2. A step with blanks for its zeros, such as 0,,,1,, counts up too.
        is_numbering = len(numbers) < width <= len(row) + 1 and counts_up(numbers)
        is_numbering &= all(row[2 : width - 1])
        gives_size = len(row) < 4 and {str(width), str(len(rows) - titles - 1)} & set(row)  # "5 8"
        short_step = numbers and max(map(len, row)) == 1 and not gives_size
        has_blanks = set(map(len, row[1:])) == {0, 1}  # as in "start,,,1,,"
        sparse_step = numbers and has_blanks and (names or STEP_LABEL.match(row[0]))
        if not is_numbering and (short_step or sparse_step or _may_be_step(row, typical)):
            break
        named = sum(map(bool, row))
        blank_corner = all(row[2:]) and len(row) >= width > 3
        is_full = named >= max(2, width - 1) or blank_corner
        # A second row of names, such as units, must not hide which column is which.
        has_header = any(x.fullmatch(name) for name in names for x in (STEP_NAME, RUN, NOTES))
        if is_full and (is_numbering or not numbers) and not has_header:
            names = row
        elif names and PLACE.fullmatch(" ".join(row)):  # pandas prints the rows' name a line lower
            names = [row[0], *names[1:]]
        titles += 1
    return _name_the_index(names, rows[titles:], width), rows[titles:]


def _name_the_index(names: list[str], rows: list[Row], width: int) -> list[str]:
    """Supply the names that pandas and R leave out above their row numbers."""
    one_short = sum(not NOTES.fullmatch(x) for x in names) == width - 1 > 1
    if one_short and counts_up([row[0] for _, row in rows[:9]]):
        names = ["", *names]
    two_blanks = names[:2] == ["", ""] and all(names[2:4])  # pandas' MultiIndex
    if two_blanks and all(digits_of(x) for _, row in rows for x in row[:2]):
        return ["run", "index", *names[2:]]
    return ["index", *names[1:]] if names[:1] == [""] else names


class Table:
    """The steps as named columns. What has to be inferred about them is added to ``remarks``."""

    def __init__(self, rows: list[Row], states: int | None, remarks: list[str]) -> None:
        names, rows = _header_and_body(rows)
        size = 8 * len(rows) * max(len(names), *(len(row) for _, row in rows))
        check_memory(size, "a table with rows this uneven", "Make the rows alike.")
        self.states, self.remarks = states, remarks
        self.lines, self.top = [line for line, _ in rows], rows[0][0]
        named = list(zip_longest(names, *(row for _, row in rows), fillvalue=""))
        self.names, self.columns = [x[0] for x in named], [x[1:] for x in named]
        # Whether the last column holds a string of states, with at most one number beside it.
        self.strings = len(named) > 1 and len(_numbers(rows[-1][1])) <= 2
        self.strings &= any(_STRING.fullmatch(digits_of(x) or x) for x in self.columns[-1])
        # Guess the largest state, leaving out the first row and column, and columns that count.
        inner = (x[1:] for x in self.columns[1:] if len(rows) < 4 or not counts_up(x[1:]))
        self.largest = max(integers(list(set().union(*inner))), default=9)
        first_row = list(filter(digits_of, rows[0][1]))
        if rows[1:] and not (names or self.strings) and self._is_numbering(first_row, "row"):
            remarks.append(f"line {self.top}: a row that counts up was taken for labels")
            self.names = [x[0] for x in self.columns]
            self.columns, self.lines = [x[1:] for x in self.columns], self.lines[1:]

    def find_cells(self) -> list[int]:
        """The columns that are left when the asides are taken off both ends."""
        cells = list(range(len(self.columns)))
        for end in 0, -1:
            while cells[1:]:
                reason, doubt = self._why_aside(cells[end])
                if not reason:
                    break
                if doubt:
                    self.remarks.append(f"line {self.top}: {doubt}")
                cells.pop(end)
        return cells

    def choose_cells(self, chosen: Sequence) -> list[int]:
        """The columns that the caller has given, by name or by position."""
        cells = [self.names.index(x) if x in self.names else x for x in chosen]
        if not set(cells) <= set(valid := range(len(self.columns))):
            raise fault(self.top, f"columns= takes a {valid}, or names: {self.names[:20]}")
        if 0 in chosen and STEP_NAME.fullmatch(self.names[0]):
            fix = 'start at 1, or give names as text, such as "0"'
            raise fault(self.top, f"columns= takes positions, and 0 holds the steps; {fix}")
        self.states = self.states or self.largest + 1  # nor is the number of states asked for
        for i in set(valid) - set(cells):
            self._why_aside(i)  # only for what it tells of a skipped step or a second run
        return cells

    def rows(self, cells: list[int]) -> list[Row]:
        return list(zip(self.lines, map(list, zip(*(self.columns[i] for i in cells)))))

    def _why_aside(self, i: int) -> tuple[str, str]:
        """Why a column is no cell, or "" if it is; and a doubt about that reason, or "".

        Raises for a second run or a skipped step.
        """
        name, entries = self.names[i], self.columns[i]
        are_labels = all(RUN.fullmatch(x) or STEP_LABEL.fullmatch(x) for x in entries)
        if NOTES.fullmatch(name) and not are_labels:
            return "notes", ""
        named_run = RUN.fullmatch(name) and not name[-1].isdigit()
        if named_run or all(map(RUN.match, entries)):
            self._check_one_run(i)
            if all(map(STEP_LABEL.search, entries)):
                self._check_steps(i)  # "Run 1 step 0" holds both
            others_are_clear = any(STEP_NAME.fullmatch(x) or x[-1:].isdigit() for x in self.names)
            if named_run and not others_are_clear:
                return "run", f"the column {name!r} was taken for no cell"
            return "run", ""
        self._check_no_state_clings(i)
        if self._is_marked_as_steps(i):
            self._check_steps(i)
            return "steps", ""
        if self._counts_steps(i):
            self._check_steps(i)
            return "steps", "a column that counts up was taken for labels"
        is_wordy = all(map(_is_word, filter(None, entries)))
        if is_wordy and not name[-1:].isdigit():
            return "words", ""
        return "", ""

    def _check_one_run(self, i: int) -> None:
        entries = self.columns[i]
        runs = len({STEP_LABEL.sub("", x) for x in entries} - {""})
        if runs == len(entries) > 1:
            self.remarks.append(f"line {self.top}: each row names its own run; are they steps?")
        elif runs > 1:
            raise fault(self.top, f"column {i + 1} tells of several runs; save one run per file")

    def _check_no_state_clings(self, i: int) -> None:
        """A state may cling to the side that faces the cells, as in "state = 0" and "1 # note"."""
        entries = self.columns[i]
        edge = r"[\s:=>](\d)$" if 2 * i < len(self.columns) - 1 else r"^(\d)\s.*[^\d\s]"
        digits = [m[1] for x in entries if (m := re.search(edge, x)) and int(m[1]) <= self.largest]
        if not self.names[i] and len(digits) == len(entries) and not counts_up(digits):
            raise fault(self.top, f"{entries[0][:40]!r} joins a state to other text; separate them")

    def _is_marked_as_steps(self, i: int) -> bool:
        after_s = i > 0 and self.names[i - 1].lower() == "s"  # the t of a, ..., s, t is a cell
        if STEP_NAME.fullmatch(self.names[i]) and not after_s:
            return True
        return all(map(STEP_LABEL.search, self.columns[i]))

    def _check_steps(self, i: int) -> None:
        steps = [m[1] if (m := STEP_LABEL.search(x)) else x for x in self.columns[i]]
        check_steps(steps, self.lines)

    def _counts_steps(self, i: int) -> bool:
        """Whether a column that nothing marks as the steps shows it by its numbers."""
        entries, limit = self.columns[i], self.states or self.largest + 1
        # Steps stand on the left. On the right, it takes more to tell them from a rising state.
        unclear = 2 * i > len(self.columns) and not self.states and len(entries) < limit + 3
        if not unclear:
            return self._is_numbering(entries[: limit + 2], "column")
        if counts_up(entries) and integers(entries)[-1] >= limit:
            doubt = "the last column counts up, but was kept; see states="
            self.remarks.append(f"line {self.top}: {doubt}")
        return False

    def _is_numbering(self, entries: Sequence[str], kind: str) -> bool:
        """Whether entries count up beyond the states, or beside strings of them."""
        last, limit = max(integers(entries), default=0), self.states or self.largest + 1
        fewest = 4 if 3 < last < 20 else 3  # 7, 8, 9 may be chance
        beyond = last >= limit and len(entries) >= fewest
        if not (counts_up(entries) and (beyond or self.strings)):
            return False
        if last == limit and not (self.states or self.strings):
            raise fault(self.top, f"an outer {kind} could be labels or states; pass states=")
        return True


def check_steps(steps: list[str], lines: list[int]) -> None:
    """Whole numbers must go up by one. Times such as 0.5 must not go down."""
    times = [float(x.replace(",", ".")) for x in steps if _TIME.fullmatch(x)]
    are_times = len(times) == len(steps) and not all(map(float.is_integer, times))
    for i, (a, b) in enumerate(pairwise(steps), 1):
        in_order = times[i - 1] <= times[i] if are_times else counts_up([a, b]) or not digits_of(a)
        if not in_order:
            raise fault(lines[i], f"step {b or '?'} follows step {a}; give one run, step by step")
