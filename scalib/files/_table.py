"""Finding the states in the rows of a diagram file: titles, a header, the steps, and a footer.

In a step, the cells stand together. A column beside them holds *steps*, which go up by one; a
*run's* name, which never changes; *notes*; or *labels*, which count up beyond the states.
"""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise, zip_longest

from .._checks import check_memory
from ._text import NOTES, Row, digits_of, fault

STEP = r"(?:t|time|(?:time[ _]?)?steps?|gen(?:eration)?|row|index|day|tick|iteration|unnamed: 0)"
RUN = re.compile(r"\b(run|trial|replicate|seed|sample|experiment)([ _]?(id|no|\d+))?\b", re.I)
_STEP_LABEL = re.compile(rf"(?<![a-z]){STEP}[ =_]*(\d+)(?![-/:.]?\d)", re.I)  # but not a date
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(\.|e[-+]?\d+)?%?|true|false", re.I)
_NO_WORD = re.compile(rf"{_NUMBER.pattern}|nan|n/?a|null|none|x|#.*", re.I)


def _is_word(entry: str) -> bool:
    """Whether an entry is a name, a note or a date, and so no attempt at a state."""
    return bool(re.search(r"[^\W\d_]|\d[-/:]\d", entry)) and not _NO_WORD.fullmatch(entry)


def _integers(entries: Sequence[str]) -> list[int]:
    return [int(x) for x in map(digits_of, entries) if 0 < len(x) < 10]


def _counts_up(entries: Sequence[str]) -> bool:
    numbers = _integers(entries)
    return len(numbers) == len(entries) > 1 and all(b == a + 1 for a, b in pairwise(numbers))


def _header_and_body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Return the column names, if any, and the rows between the titles and the footer."""
    sample = (list(filter(_NUMBER.fullmatch, row)) for _, row in rows[:-51:-1])
    if not (typical := max(sample, key=len, default=[])):
        raise fault(1, "found no states; write a line of whole numbers per step, or pass symbols=")
    while len(rows) > 1 and re.match(r"[^\W\d]\D* |\d+ rows x", " ".join(rows[-1][1]).strip()):
        if _may_be_step(rows[-1][1], typical, rows[-2][1]):
            break
        rows = rows[:-1]  # a sentence, or the shape that pandas prints
    width, names = len(typical), list[str]()
    for (_, row), (_, below) in pairwise(rows):  # drop titles and headers from the top
        numbers = list(filter(_NUMBER.fullmatch, row))
        is_numbering = len(numbers) < width <= len(row) + 1 and _counts_up(numbers)  # t,0,1,2
        gives_size = len(row) < 4 and {str(width), str(len(rows) - 1)} & set(row)  # "5 8"
        short_step = numbers and max(map(len, row)) == 1 and not gives_size
        if not is_numbering and (short_step or _may_be_step(row, typical, below)):
            break
        is_header = sum(map(bool, row)) >= max(2, width - 1) and (is_numbering or not numbers)
        # A second row of names, such as units, must not hide which column is which.
        if is_header and not any(re.fullmatch(STEP, x, re.I) or NOTES.fullmatch(x) for x in names):
            names = row
        rows = rows[1:]
    one_short = sum(not NOTES.fullmatch(x) for x in names) == width - 1 > 1
    if one_short and _counts_up([row[0] for _, row in rows[:9]]):
        names = ["", *names]  # pandas and R print no name above their row numbers
    return (["index", *names[1:]] if names[:1] == [""] else names), rows


def _may_be_step(row: list[str], typical: list[str], beside: list[str]) -> bool:
    """Whether a row is like a ``typical`` step, but for a slip, a label or its separators."""
    most = 2 * len(list(filter(_NUMBER.fullmatch, row))) >= len(typical)
    wordless = sum(map(bool, row)) >= len(typical) > 1 and not any(map(_is_word, row))
    string = re.fullmatch(r"(?i)(?!rule|seed)(?:\D*[:=] )?(\d*.\d*)", row[0])  # "Start: 0110"
    new_string = string and len(string[1]) == len(typical[-1]) > 2 and string[1] not in beside
    return bool(most or wordless or new_string or re.fullmatch(r"(\d[ ,;]+){2,}\d", row[0]))


class Table:
    """Columns with their names. What has to be inferred about them is added to ``remarks``."""

    def __init__(self, rows: list[Row], states: int | None, remarks: list[str]) -> None:
        names, rows = _header_and_body(rows)
        size = 8 * len(rows) * max(len(names), *(len(row) for _, row in rows))
        check_memory(size, "a table with rows this uneven", "Make the rows alike.")
        columns = list(zip_longest(names, *(row for _, row in rows), fillvalue=""))  # name first
        self.lines, self.top = [line for line, _ in rows], rows[0][0]
        self.states, self.remarks = states, remarks
        self.strings = len(columns) == 2 and any(len(digits_of(x)) > 2 for x in columns[1][1:])
        # Guess the largest state, leaving out the first row and column, and columns that count.
        inner = (x[2:] for x in columns[1:] if len(rows) < 4 or not _counts_up(x[2:]))
        self.largest = max(_integers(list(set().union(*inner))), default=9)
        first = list(filter(digits_of, rows[0][1]))
        if rows[1:] and not (names or self.strings) and self.are_labels(first, "row"):
            columns, self.lines = [x[1:] for x in columns], self.lines[1:]
        self.names, self.columns = [x[0] for x in columns], [x[1:] for x in columns]

    def cells(self, chosen: Sequence | None) -> list[Row]:
        """The rows, cut down to the ``chosen`` columns, or to those that are not an aside."""
        keep = list(range(len(self.columns)))
        if chosen is None:
            self.check_layout(self.names, self.columns)
            for end in 0, -1:
                while keep[1:] and self.is_aside(keep[end]):
                    keep.pop(end)
            self.check_names([self.names[i] for i in keep])
            self.check_ends(keep)
        else:
            self.remarks = []  # the caller has chosen, so later guesses are not reported
            valid = range(1 if self.names[0] == "index" else 0, len(self.columns))  # not the index
            keep = [self.names.index(x) if x in self.names else x for x in chosen]
            if not keep or not set(keep) <= set(valid):
                raise fault(self.top, f"columns= takes a {valid}, or names: {self.names[:20]}")
            for i in set(range(len(self.columns))) - set(keep):
                self.is_aside(i)  # only for its errors: a skipped step, or a second run
        return list(zip(self.lines, map(list, zip(*(self.columns[i] for i in keep)))))

    def is_aside(self, i: int) -> bool:
        """Whether a column holds a run's name, steps or notes, and so no cells."""
        name, entries = self.names[i], self.columns[i]
        run = RUN.fullmatch(name) and not name[-1].isdigit() or all(map(RUN.match, entries))
        if run and len(set(entries) - {""}) > 1:
            raise fault(self.top, f"column {i + 1} tells of several runs; save one run per file")
        # A state may cling to the side that faces the cells, as in "state = 0" and "1 # note".
        edge = r"[\s:=>](\d)$" if 2 * i < len(self.columns) - 1 else r"^(\d)\s+\D"
        joined = [m[1] for x in entries if (m := re.search(edge, x)) and int(m[1]) <= self.largest]
        if not (name or run) and len(joined) == len(entries) and not _counts_up(joined):
            raise fault(self.top, f"{entries[0][:40]!r} joins a state to other text; separate them")
        words = all(map(_is_word, filter(None, entries))) and not name[-1:].isdigit()
        return bool(run or self.holds_steps(i) or words or NOTES.fullmatch(name))

    def holds_steps(self, i: int) -> bool:
        name, entries = self.names[i], self.columns[i]
        after_s = i > 0 and self.names[i - 1].lower() == "s"  # the t of a, ..., s, t is a cell
        named = re.fullmatch(STEP, name, re.I) and not after_s
        marked = named or all(map(_STEP_LABEL.search, entries))
        if not (marked or self.are_labels(entries[: (self.states or self.largest) + 3], "column")):
            return False
        steps = [match[1] if (match := _STEP_LABEL.search(x)) else x for x in entries]
        for line, (a, b) in zip(self.lines[1:], pairwise(steps)):
            if digits_of(a) and not _counts_up([a, b]):
                raise fault(line, f"step {b or '?'} follows step {a}; give one run, step by step")
        return True

    def are_labels(self, entries: Sequence[str], kind: str) -> bool:
        """Whether entries count up beyond the states, or beside strings of them."""
        last, limit = max(_integers(entries), default=0), self.states or self.largest + 1
        beyond = last >= limit and len(entries) >= (3 if last < 4 else 4)  # 7, 8, 9 may be chance
        if not (_counts_up(entries) and (beyond or self.strings)):
            return False
        if last == limit and not (self.states or self.strings):
            raise fault(self.top, f"an outer {kind} could be labels or states; pass states=")
        self.remarks.append(f"line {self.top}: a {kind} that counts up was taken for labels")
        return True

    def check_gaps(self, text: list[str]) -> None:
        """Notice comments and empty lines among the rows, which may part two runs."""
        gaps = {b: " ".join(text[a : b - 1]) for a, b in pairwise(self.lines) if b > a + 1}
        if starts := [line for line, gap in gaps.items() if RUN.search(gap)]:
            raise fault(starts[0], "a second run starts here; save the two runs in separate files")
        if 0 < len(gaps) < len(self.lines) - 1:
            self.remarks.append(f"line {min(gaps)}: the rows were joined across a gap, as one run")

    def check_layout(self, names: list[str], columns: list[tuple[str, ...]]) -> None:
        """Refuse a table that has anything but a row for each step."""
        for a, b in combinations(columns, 2) if len(columns) in (3, 4) else ():  # step, cell, state
            every_pair_once = len(set(zip(a, b))) == len(a) == len(set(a)) * len(set(b))
            if every_pair_once and len(a) > 9 and len(set(a)) > 1 and len(set(b)) > 1:
                raise fault(self.top, "there is a row for each cell; pivot to one for each step")
        times = names[1:] and all(re.fullmatch(rf"{STEP}[ =_]*\d+", x, re.I) for x in names[1:])
        places = all(re.match(r"(c|x|cell|site)[ _]?\d", x, re.I) for x in columns[0])
        if times or places or names[0].lower() in ("cell", "site") and _counts_up(columns[0]):
            raise fault(self.top, "time seems to run across the columns; transpose the table")
        if re.fullmatch(STEP, names[0], re.I) and _counts_up(names[1:]) and columns[0][0].isalpha():
            self.remarks.append(f"line {self.top}: if the named rows are cells, transpose them")

    def check_names(self, names: list[str]) -> None:
        """If most cells are named alike, as c0, c1 or a, b, then all must be, and in order."""
        stems = [re.sub(r"-?\d+", "#", re.sub(r"^([a-z]{1,2}|[A-Z]{1,2})$", "@", x)) for x in names]
        usual = sorted(stems)[len(stems) // 2]  # a majority, if there is one, covers the middle
        odd = [repr(name) if name else "" for name, stem in zip(names, stems) if stem != usual]
        if usual and 0 < 2 * len(odd) < len(names):
            cause = f"{odd[0] or 'the last column has no name, and'} is unlike the cells' names"
            raise fault(self.top, f"{cause}; correct the header, or pick cells with columns=")
        for a, b in pairwise(re.fullmatch(r"(\D*\w-|\D*?)(-?\d{1,9})", x) for x in names):
            if a and b and a[1] == b[1] and int(b[2]) != int(a[2]) + 1:
                raise fault(self.top, f"column {b[0]} follows {a[0]}; give every cell, in order")

    def check_ends(self, keep: list[int]) -> None:
        """Refuse a mostly empty last column, or an outer one with values well above the rest."""
        filled = [line for line, entry in zip(self.lines, self.columns[keep[-1]]) if entry]
        if 0 < 2 * len(filled) < len(self.lines) and not self.names[keep[-1]]:
            raise fault(filled[0], "the row is longer than the others; make them alike")
        inner = _integers([x for i in keep[1:-1] for x in self.columns[i]])
        ends = [self.columns[i] for i in (keep[0], keep[-1]) if not self.names[i][-1:].isdigit()]
        limit, are_walls = max([1, *inner]) + 1, len(set().union(*ends)) == 1
        high = any(sum(x > limit for x in _integers(end)) > max(1, len(end) / 3) for end in ends)
        if high and len(inner) > 11 and not self.states and not are_walls:
            raise fault(self.top, "an outer column may be steps or sums; pass columns= or states=")
