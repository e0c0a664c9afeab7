"""From a file or a workbook to rows of clean entries, and back without ever leaving half a file."""

import csv
import io
import json
import os
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, TypeAlias

from ._workbook import is_workbook, sheet_text

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | IO[Any]
Row: TypeAlias = tuple[int, list[str]]  # a line number, and that line's entries

MAX_FILE_BYTES = 2**24
SEPARATORS = ("\t", ";", ",", "|", " ")
NOTES = re.compile(r"notes?|comments?|remarks?|description|label", re.I)
# Not a spreadsheet's error value, such as #DIV/0!, #N/A or ####: that is a damaged row.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/?[AV]$|###+$)")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


def fault(line: int, cause: str) -> ValueError:
    return ValueError(f"line {line}: {cause}")


@contextmanager
def reading(source: Source) -> Iterator[tuple[bytes, list[str]]]:
    """Yield a file's contents and a list for warnings; name the file in those and in errors."""
    name = getattr(source, "name", "the open file") if hasattr(source, "read") else source
    remarks: list[str] = []
    try:
        with nullcontext(source) if hasattr(source, "read") else Path(source).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise ValueError("the file is over the limit of 16 MiB; split it, or use NumPy")
        if not data and hasattr(source, "read"):
            raise ValueError("nothing is left to read; rewind the file with seek(0)")
        yield data.encode() if isinstance(data, str) else data, remarks
    except ValueError as error:
        fix = "; pass the file's path instead" if isinstance(error, UnicodeError) else ""
        raise ValueError(f"{name}: {error}{fix}") from None
    for remark in remarks:
        warnings.warn(f"{name}: {remark}", stacklevel=4)


def to_text(data: bytes, sheet: str | None) -> str:
    """The clean text of a workbook's sheet, or of a file in any usual encoding."""
    if sheet is not None and not is_workbook(data):
        raise ValueError("this is not a workbook; leave out sheet=")
    text = sheet_text(data, sheet) if is_workbook(data) else _decode(data)
    if "\0" in text:
        raise ValueError("this is not a text file; save the sheet as CSV")
    text = text.removeprefix("ï»¿").translate(_INVISIBLE)  # UTF-8's mark, if opened as cp1252
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)  # or 12½ would become 121/2
    text = unicodedata.normalize("NFKC", text).replace("\u2044", "/")
    return re.sub(r"\r+\n|\r", "\n", text)


def _decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)  # it tells UTF-8, UTF-16 and UTF-32 apart by the start
    if encoding == "utf-8" and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise ValueError(f"the file is damaged {encoding} text; save it again") from None
        # The code pages all agree on digits and punctuation.
        return data.decode("cp1252", errors="replace")


def split(text: str, separator: str) -> Iterator[Row]:
    """Yield the rows that hold anything, skipping comments, with entries unquoted and trimmed."""
    if separator == " ":
        text = "\n".join(line.strip(" ") for line in text.replace("\t", " ").split("\n"))
    row_of_numbers = re.compile(rf"\n[^\w\n]*\d+\W*[{separator}] *\d")
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:  # a quoted note may span lines, but not rows of numbers
            if any(row_of_numbers.search(x) for x in row if "\n" in x):
                raise fault(line, "a quotation mark is never closed; close or remove it")
            # People write '001 or ="001" to keep a spreadsheet from changing a number.
            row = [x.strip("='\"‘’“” ") if x[:1] in "='‘“" else x for x in map(str.strip, row)]
            if any(row) and not _COMMENT.match(row[0]):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise fault(line, f"cannot be split into entries ({error}); check its quotes") from None


@lru_cache(maxsize=1024)
def digits_of(entry: str) -> str:
    """The digits of an entry that holds a whole number or a truth value, and otherwise nothing."""
    if re.fullmatch(r"-?\d(\.\d+)?e\+?0?[0-3]", entry, re.I) and float(entry).is_integer():
        return str(int(float(entry)))  # as numpy.savetxt writes it
    match = re.fullmatch(r"(-?\d+)(?:\.0*|,0+)?", entry)
    return match[1] if match else {"true": "1", "false": "0"}.get(entry.lower(), "")


def write_text(path: FilePath, text: str) -> None:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    target = Path(path).resolve()
    draft = target.with_name(f".{os.urandom(16).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error
    finally:
        draft.unlink(missing_ok=True)
