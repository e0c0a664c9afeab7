"""Fill the totals into a copy of Moodle's grading worksheet, or of Canvas's gradebook export.

The formats follow the importers: `mod/assign/feedback/offline/importgradeslib.php` in Moodle, and
`lib/gradebook_importer.rb` in Canvas. Only the cells that get a total are changed.
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from .folder import UPLOAD
from .lab import Lab
from .rows import Row
from .sheets import ENTRIES, Sheet, number, shown

OURS = (UPLOAD, ENTRIES, "marks", ".")


def copies(folder: Path, rows: list[Row]) -> Iterator[tuple[str, str, str]]:
    """For each gradebook here: its copy's name, its text if it was filled, and a report."""
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() != ".csv" or path.name.startswith(OURS):
            continue
        try:
            sheet = Sheet.read(path)
            header = sheet.lines[0] if sheet.lines else []
            sheet.lines = [line + [""] * (len(header) - len(line)) for line in sheet.lines]
            if {"Identifier", "Grade"} <= set(header):
                told = fill_moodle(sheet, rows)
            elif "ID" in header[1:3] and "Section" in header:
                told = fill_canvas(sheet, rows)
            else:
                raise ValueError("its first line is not that of Moodle or Canvas, in English")
        except (OSError, ValueError) as error:
            yield UPLOAD + path.name, "", f"{path.name} was not filled in: {error}."
        else:
            sheet.separator = ","  # both read commas
            yield UPLOAD + path.name, sheet.text(), f"{UPLOAD}{path.name}: {told}."


def listed(rows: list[Row], platform: str, lines: dict[str, list[str]]) -> list[Row]:
    found = [row for row in rows if row.owner.platform == platform and row.owner.id in lines]
    if not any(row.result for row in found):
        raise ValueError(
            f"it lists none of the marked students. Download it and the hand-ins from the same "
            f"assignment in {platform}, and keep the names that {platform} gave the files"
        )
    return found


def set_labs(rows: list[Row]) -> list[Lab]:
    """The labs that most students handed in. A stray one must not replace an earlier grade."""
    marked = [(row.owner, row.lab) for row in rows if row.lab and row.result]
    counts, students = Counter(lab.week for _, lab in marked), {owner for owner, _ in marked}
    labs = {lab.week: lab for _, lab in marked if 2 * counts[lab.week] > len(students)}
    return [labs[week] for week in sorted(labs)]


def only_lab(rows: list[Row]) -> Lab:
    if len(labs := set_labs(rows)) != 1:
        raise ValueError("the hand-ins are of several labs. Mark each lab in a folder of its own")
    return labs[0]


def check_maximum(text: str, lab: Lab, name: str) -> None:
    wanted = lab.out_of + lab.written_marks
    if number(text) != wanted:
        raise ValueError(
            f'{name} is out of "{text.strip()}". Make that {wanted}, and download the file again'
        )


def enter(
    lines: dict[str, list[str]], column: int, rows: list[Row], lab: Lab, platform: str
) -> str:
    its_rows = [row for row in rows if row.lab is lab]
    left_out, replaced = [], []
    for row in its_rows:
        if row.total is not None and row.owner.platform == platform and row.owner.id in lines:
            line = lines[row.owner.id]
            if line[column].strip() and number(line[column]) != row.total:
                replaced.append(f"{row.owner.name}'s {line[column]}")
            line[column] = shown(row.total)
        else:
            left_out.append(row.owner.name)
    told = f"{len(its_rows) - len(left_out)} of {len(its_rows)} totals for {lab.name} filled in"
    if 0 < len(left_out) < len(its_rows):
        told += f", but none for {', '.join(left_out)}"
    if replaced:
        told += f". They replace {', '.join(replaced)}"
    return told


def fill_moodle(sheet: Sheet, rows: list[Row]) -> str:
    header, *body = sheet.lines
    lines = {re.sub(r"\D", "", line[header.index("Identifier")]): line for line in body}
    lab = only_lab(listed(rows, "Moodle", lines))
    for column, title in enumerate(header):
        if title.lower() == "maximum grade":
            check_maximum(body[0][column], lab, "the assignment")
    return enter(lines, header.index("Grade"), rows, lab, "Moodle")


def lab_number(title: str) -> int | None:
    match = re.search(r"(?i)\blab[-_ #]*(\d+)", title)
    return int(match[1]) if match else None


def fill_canvas(sheet: Sheet, rows: list[Row]) -> str:
    header, *body = sheet.lines
    lines = {line[header.index("ID")].strip(): line for line in body}
    found = listed(rows, "Canvas", lines)
    points = next((line for line in body if "Points Possible" in line[0]), None)
    assignments = [i for i, title in enumerate(header) if re.search(r"\(\d+\)$", title)]
    told = []
    for lab in set_labs(found) or [only_lab(found)]:
        columns = [i for i in assignments if lab_number(header[i]) == lab.week]
        if len(assignments) == 1 and lab_number(header[assignments[0]]) is None:
            columns = assignments if lab is only_lab(found) else []
        if len(columns) == 1:
            if points:
                check_maximum(points[columns[0]], lab, f'"{header[columns[0]]}"')
            done = enter(lines, columns[0], rows, lab, "Canvas")
            told.append(f'under "{header[columns[0]]}", {done}')
    if not told:
        raise ValueError(
            'no one column is the lab\'s. Give that assignment a name like "Lab 1", or delete the '
            "columns of the other assignments from this file"
        )
    return "; ".join(told)
