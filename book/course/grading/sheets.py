"""The spreadsheets: marks.csv, and written-marks.csv, in which the lecturer enters marks."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from .files import decoded
from .lab import Lab
from .rows import Row, step_notes

ENTRIES = "written-marks.csv"
ENTRY_COLUMNS = ("student", "id", "lab", "written")
LARGEST = 20 * 2**20
# What a spreadsheet would take for a formula, a number, a date or a truth value.
NOT_TEXT = re.compile(
    r"\s*[=+@-].*|[\d\s.,:/%()$£€-]+(e[+-]?\d+)?|true|false"
    r"|[\d /-]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ /-]*\d+",
    re.I | re.S,
)
SAFE_NUMBER = re.compile(r"[1-9]\d{0,10}")


@dataclass
class Sheet:
    lines: list[list[str]]
    separator: str = ","

    @classmethod
    def read(cls, path: Path) -> "Sheet":
        if path.stat().st_size > LARGEST:
            raise ValueError(f"{path.name} is too large, at over {LARGEST >> 20} MB")
        text = decoded(path.read_bytes())
        separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
        try:
            lines = list(
                csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
            )
        except csv.Error as error:
            raise ValueError(
                f"{path.name} cannot be read ({error}). Save it again as CSV"
            ) from error
        return cls([line for line in lines if any(map(str.strip, line))], separator)

    def text(self) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator).writerows(self.lines)
        return "\ufeff" + text.getvalue()  # without this mark, Excel does not read it as UTF-8


def as_text(value: str) -> str:
    risky = NOT_TEXT.fullmatch(value) and not SAFE_NUMBER.fullmatch(value)
    return f"'{value}" if risky else value


def number(text: str) -> float | None:
    """A mark, with a decimal point or a decimal comma."""
    is_number = re.fullmatch(r"\d+([.,]\d*)?|[.,]\d+", text.strip())
    return float(text.replace(",", ".")) if is_number else None


def shown(mark: float | None) -> str:
    return "" if mark is None else f"{mark:g}"


def marks(rows: list[Row], labs: dict[int, Lab]) -> str:
    lines = [["student", "lab", "marks", "out_of", "note", "id", "written", "total"]]
    for row in rows:
        notes = row.notes + row.private
        if row.lab and row.result:
            notes += step_notes(row.result)
            if not row.written:
                notes.append("No written answer.")
            elif row.written_mark is None:
                notes.append(
                    f"Written answer ({row.lab.written_marks} more marks): mark it by hand in "
                    f"{row.lab.answers_page}."
                )
        out_of = row.lab.out_of if row.lab else max(lab.out_of for lab in labs.values())
        name, identity, lab = map(as_text, key_of(row))
        note = as_text(" ".join(notes))
        ends = [identity, shown(row.written_mark), shown(row.total)]
        lines.append([name, lab, str(row.marks), str(out_of), note, *ends])
    return Sheet(lines).text()


def key_of(row: Row) -> tuple[str, ...]:
    return row.owner.name, row.owner.id, row.lab.name if row.lab else ""


def plain(name: str, identity: str, lab: str) -> tuple[str, str]:
    """What tells one entry from another. A spreadsheet may spoil a name, so an ID comes first."""
    who = unicodedata.normalize("NFKC", identity.strip() or name)
    return who.strip().lstrip("'"), lab.strip()


class Entries:
    """The lecturer's marks for the written answers. Lines are added, and none is lost."""

    def __init__(self, folder: Path, labs: dict[int, Lab]) -> None:
        self.path = folder / ENTRIES
        self.sheet = Sheet.read(self.path) if self.path.exists() else Sheet([])
        self.sheet.lines = self.sheet.lines or [list(ENTRY_COLUMNS)]
        header = [title.strip().lower() for title in self.sheet.lines[0]]
        if any(header.count(title) != 1 for title in ENTRY_COLUMNS):
            raise ValueError(
                f"the first line of {ENTRIES} must name each of the columns "
                f"{', '.join(ENTRY_COLUMNS)} once. Put those titles back"
            )
        self.columns = [header.index(title) for title in ENTRY_COLUMNS]
        self.marks: dict[tuple[str, ...], float | None] = {}
        most = {lab.name: lab.written_marks for lab in labs.values()}
        for line in self.sheet.lines[1:]:
            name, identity, lab, entry = ((line + [""] * len(header))[i] for i in self.columns)
            key, entry = plain(name, identity, lab), entry.strip()
            mark, limit = number(entry), most.get(key[-1], max(most.values()))
            where = f'{ENTRIES}, in the line for "{name}" and {lab},'
            if any(line[len(header) :]):
                raise ValueError(f"{where} has more entries than titles. Write a half as 2.5")
            if entry and (mark is None or mark > limit):
                raise ValueError(f'{where} has "{entry}". Enter a number from 0 to {limit}')
            earlier = self.marks.get(key)
            if None not in (earlier, mark) and earlier != mark:
                raise ValueError(
                    f"{where} gives a second, different mark. Correct the name or the mark"
                )
            self.marks[key] = earlier if mark is None else mark

    def fill(self, rows: list[Row]) -> list[str]:
        """Give each row its mark, and add a line for each new one. Return any warnings."""
        keys = {plain(*key_of(row)): row for row in rows if row.result}
        new = [row for key, row in keys.items() if key not in self.marks]
        for key, row in keys.items():
            row.written_mark = self.marks.get(key)
        for row in new:
            line = [""] * len(self.sheet.lines[0])
            for column, value in zip(self.columns, key_of(row)):
                line[column] = as_text(value)
            self.sheet.lines.append(line)
        warnings = [
            f'{ENTRIES} has a mark for "{key[0]}" and {key[-1]}, which fits no marked hand-in.'
            for key, mark in self.marks.items()
            if mark is not None and key not in keys
        ]
        if new:
            draft = self.path.with_name(f".{ENTRIES}")
            try:
                draft.write_bytes(self.sheet.text().encode(errors="replace"))
                draft.replace(self.path)
            except PermissionError:  # Excel locks the file that it has open
                draft.unlink(missing_ok=True)
                warnings.append(f"{ENTRIES} lacks {len(new)} lines. Close it, and mark again.")
        return warnings
