"""From a file or a workbook to rows of clean entries, and back without ever leaving half a file."""

import csv
import io
import json
import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | IO[Any]
Row: TypeAlias = tuple[int, list[str]]  # a line number, and that line's entries

MAX_FILE_BYTES = 2**24
SEPARATORS = ("\t", ";", ",", "|", " ")
NOTES = re.compile(r"notes?|comments?|remarks?|description|label", re.I)
# How PNG, JPEG, GIF, TIFF, BMP, WebP and Netpbm files start.
_IMAGE = re.compile(rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|BM....\0|RIFF|P[1-6]\n(#|\d+ \d+\n)")
# Not a spreadsheet's error value, such as #DIV/0!, #N/A or ####: that is a damaged row.
_COMMENT = re.compile(r"#(?!Life 1\.06|Life$|[A-Z/0]+[!?]$|N/?[AV]$|###+$)")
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
        yield data.encode() if isinstance(data, str) else data, remarks
    except ValueError as error:
        fix = "; pass the file's path instead" if isinstance(error, UnicodeError) else ""
        raise ValueError(f"{name}: {error}{fix}") from None
    for remark in remarks:
        warnings.warn(f"{name}: {remark}", stacklevel=4)


def to_text(data: bytes, sheet: str | None) -> str:
    """The clean text of a workbook's sheet, or of a file in any usual encoding."""
    if _IMAGE.match(data):
        raise ValueError("this is an image; load it with plt.imread, and turn pixels into states")
    workbook = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))  # .xlsx and .ods, or .xls
    try:  # json.detect_encoding tells UTF-8, UTF-16 and UTF-32 apart
        text = _sheet_text(data, sheet) if workbook else data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:  # the code pages all agree on digits and punctuation
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("this is not a text file; save the sheet as CSV")
    text = unicodedata.normalize("NFKC", text.translate(_INVISIBLE)).replace("\u2044", "/")
    return re.sub(r"\r+\n|\r", "\n", text)


def _sheet_text(data: bytes, sheet: str | None) -> str:
    """One sheet of a workbook as tab-separated text, with a line for each row."""
    try:
        from python_calamine import CalamineWorkbook

        if data.startswith(b"PK"):
            _check_sheets(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        found = [x for x in names if sheet in (None, x) and book.get_sheet_by_name(x).height]
    except ImportError:
        raise ValueError("a workbook needs `pip install python-calamine`; or save as CSV") from None
    except Exception as error:  # zipfile, zlib and calamine each have errors of their own
        raise ValueError(f"unreadable workbook ({error}); save the sheet as CSV") from None
    if len(found) != 1:
        raise ValueError(f"pass sheet= to name one sheet that holds data, out of {found or names}")
    rows = book.get_sheet_by_name(found[0]).to_python(skip_empty_area=False)
    # A number of more than 15 digits has been rounded, and must show it by an exponent.
    texts = ((f"{x:.15g}" if isinstance(x, float) else str(x)[:99999] for x in row) for row in rows)
    return "\n".join("\t".join(re.sub(r'[\s"]', " ", x) for x in row).rstrip() for row in texts)


def _check_sheets(archive: zipfile.ZipFile) -> None:
    """Refuse what calamine would allocate too much for, and formulas that were never computed."""
    if sum(part.file_size for part in archive.infolist()) > 2**27:
        raise ValueError("it unpacks to over the limit of 128 MiB")
    for xml in (x for name in archive.namelist() for x in archive.read(name).split(b":table>")):
        places = re.findall(rb'<c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>', xml)  # .xlsx: <c r="AB12">
        width = max((26 ** (len(x) - 1) * (x[0] - ord("A") + 1) for x, _ in places), default=0)
        height = max((int(y) for _, y in places), default=0)
        for row in xml.rpartition(b"office:value-type")[0].split(b":table-row>"):  # .ods repeats
            height += 1 + sum(map(int, re.findall(rb'rows-repeated="(\d+)', row)))
            filled = row.rpartition(b"<text:p")[0] or row * (b"</" not in row)
            width = max(width, sum(map(int, re.findall(rb'columns-repeated="(\d+)', filled))))
        if height * width > 2**23:
            raise ValueError("a sheet spans over the limit of 8 million cells; clear far-off cells")
        if re.search(rb"</f>(<v ?/>|<v></v>)?</c>", re.sub(rb't="str".*?</c>', b"", xml)):
            raise ValueError("its formulas have no values; open it in a spreadsheet, and save it")


def split(text: str, separator: str) -> Iterator[Row]:
    """Yield the rows that hold anything, skipping comments, with entries unquoted and trimmed."""
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:  # a quoted note may span lines, but not rows of numbers
            if any(re.search(rf"\n\W*\d+\W*[{separator}] *\d", x) for x in row if "\n" in x):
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
