"""A sheet of an .xlsx, .xls or .ods workbook, as text."""

import io
import re
import zipfile

_FORMULA_VALUE = re.compile(rb"</f>(?:<v ?/>|<v>([^<]*)</v>)?</c>")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))  # .xlsx and .ods, or .xls


def sheet_text(data: bytes, sheet: str | None) -> str:
    """One sheet as tab-separated text, with a line for each row."""
    try:
        from python_calamine import CalamineWorkbook

        if data.startswith(b"PK"):
            _check_archive(zipfile.ZipFile(io.BytesIO(data)))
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
    return "\n".join("\t".join(map(_entry, row)).rstrip() for row in rows)


def _entry(value: object) -> str:
    # A number of more than 15 digits has been rounded, and must show it by an exponent.
    text = f"{value:.15g}" if isinstance(value, float) else str(value)[:99999]
    return re.sub(r'[\s"]', " ", text)


def _check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse what calamine would allocate too much for, and formulas that were never computed."""
    if sum(part.file_size for part in archive.infolist()) > 2**27:
        raise ValueError("it unpacks to over the limit of 128 MiB")
    parts = [archive.read(name) for name in archive.namelist()]
    # Programs that cannot compute a formula store nothing or 0, and ask for a full calculation.
    blanks = {b"", b"0"} if any(b'fullCalcOnLoad="1"' in part for part in parts) else {b""}
    for xml in (sheet for part in parts for sheet in part.split(b":table>")):
        if _span(xml) > 2**23:
            raise ValueError("a sheet spans over the limit of 8 million cells; clear far-off cells")
        values = set(_FORMULA_VALUE.findall(re.sub(rb't="str".*?</c>', b"", xml)))
        if b"" in values or (values and values <= blanks):
            raise ValueError("its formulas have no values; open it in a spreadsheet, and save it")


def _span(xml: bytes) -> int:
    """About how many cells lie between A1 and a sheet's furthest entries."""
    places = re.findall(rb'<c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>', xml)  # .xlsx: <c r="AB12">
    width = max((26 ** (len(x) - 1) * (x[0] - ord("A") + 1) for x, _ in places), default=0)
    height = max((int(y) for _, y in places), default=0)
    for row in xml.rpartition(b"office:value-type")[0].split(b":table-row>"):  # .ods repeats
        height += 1 + sum(map(int, re.findall(rb'rows-repeated="(\d+)', row)))
        filled = row.rpartition(b"<text:p")[0] or row * (b"</" not in row)
        width = max(width, sum(map(int, re.findall(rb'columns-repeated="(\d+)', filled))))
    return height * width
