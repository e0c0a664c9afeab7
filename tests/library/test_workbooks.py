import io
import sys
import zipfile
from pathlib import Path

import pytest

import scalib

DIAGRAM = [[0, 1, 1, 0, 1], [1, 0, 0, 1, 1], [0, 0, 0, 1, 0], [1, 1, 0, 0, 0]]
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def archive(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, text in parts.items():
            zipped.writestr(name, text)
    file.seek(0)
    return file


def xlsx(extra="", **sheets):
    def cell(x):
        if isinstance(x, str):
            return f'<c t="inlineStr"><is><t>{x}</t></is></c>'
        return f"<c><v>{x}</v></c>"

    parts, names, links = {}, "", ""
    for i, (name, rows) in enumerate(sheets.items(), 1):
        body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows) + extra
        parts[f"xl/worksheets/{i}.xml"] = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
        names += f'<sheet name="{name}" sheetId="{i}" r:id="r{i}"/>'
        links += f'<Relationship Id="r{i}" Type="{LINKS}/worksheet" Target="worksheets/{i}.xml"/>'
    parts["xl/workbook.xml"] = f'<workbook xmlns:r="{LINKS}"><sheets>{names}</sheets></workbook>'
    parts["xl/_rels/workbook.xml.rels"] = f"<Relationships>{links}</Relationships>"
    parts["_rels/.rels"] = (
        f'<Relationships><Relationship Id="r" Type="{LINKS}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>'
    )
    return archive(parts)


def ods(extra="", **sheets):
    def cell(x):
        kind = "string" if isinstance(x, str) else "float"
        value = "" if isinstance(x, str) else f' office:value="{x}"'
        return (
            f'<table:table-cell office:value-type="{kind}"{value}>'
            f"<text:p>{x}</text:p></table:table-cell>"
        )

    body = ""
    for name, rows in sheets.items():
        lines = "".join(f"<table:table-row>{''.join(map(cell, x))}</table:table-row>" for x in rows)
        body += f'<table:table table:name="{name}">{lines}{extra}</table:table>'
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


def repeated(attributes):
    return (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        f'table:number-columns-repeated="1024" {attributes}/></table:table-row>'
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("book", [xlsx, ods])
def test_diagrams_and_rules(book):
    table = [["Moss, day 3"], ["t", *"abcde"], *([t, *row] for t, row in enumerate(DIAGRAM))]
    assert scalib.read_diagram(book(Empty=[], Moss=table)).tolist() == DIAGRAM
    rule = scalib.traffic_majority(0.1)
    table = [[int(f"{k:b}"), *row] for k, row in enumerate(rule.table.tolist())]
    both = {"Rule": [["neighbourhood", "p0", "p1"], *table], "Run": DIAGRAM}
    assert scalib.read_rule(book(**both), sheet="Rule") == rule
    assert scalib.read_diagram(book(**both), sheet="Run").tolist() == DIAGRAM
    for sheet in (None, "Other"):
        with pytest.raises(ValueError, match="sheet=.*Rule.*Run"):
            scalib.read_diagram(book(**both), sheet=sheet)


def test_xls():
    assert scalib.read_diagram(Path(__file__).parents[1] / "data/diagram.xls").tolist() == DIAGRAM


def test_a_string_that_the_spreadsheet_rounded_is_refused():
    with pytest.raises(ValueError, match="line 1.*round long numbers"):
        scalib.read_diagram(xlsx(A=[[10110111011101110111], [11110111011101110111]]))


def test_formulas_without_values_are_refused():
    with pytest.raises(ValueError, match="formulas have no values"):
        scalib.read_diagram(xlsx("<row><c><f>A1</f><v/></c></row>", A=DIAGRAM))


def test_a_stand_in_for_a_formulas_value_is_refused():
    book = xlsx(
        "<row><c><v>1</v></c><c><f>1/3</f><v>0</v></c></row>", A=[["neighbourhood", "p1"], [0, 1]]
    )
    assert scalib.read_rule(book).table.tolist() == [[0, 1], [1, 0]]
    with zipfile.ZipFile(book) as zipped:
        parts = {name: zipped.read(name).decode() for name in zipped.namelist()}
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        "</sheets>", '</sheets><calcPr fullCalcOnLoad="1"/>'
    )
    with pytest.raises(ValueError, match="formulas have no values"):
        scalib.read_rule(archive(parts))


def test_a_row_of_error_values_does_not_vanish():
    errors = '<c t="e"><v>#REF!</v></c>' * 5
    with pytest.raises(ValueError, match="line 5.*#REF!"):
        scalib.read_diagram(xlsx(f"<row>{errors}</row>", A=DIAGRAM))
    error = (
        '<table:table-cell office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell>'
    )
    with pytest.raises(ValueError, match="line 5.*#REF!"):
        scalib.read_diagram(ods(f"<table:table-row>{error * 5}</table:table-row>", A=DIAGRAM))


def test_an_npz_file_is_named():
    with pytest.raises(ValueError, match="numpy.load"):
        scalib.read_diagram(archive({"run.npy": ""}))


def test_cells_shown_as_percentages_are_not_divided_again():
    header = ["neighbourhood", "p1 (%)"]
    assert scalib.read_rule(xlsx(A=[header, [0, 25], [1, 90]])).table[:, 1].tolist() == [0.25, 0.9]
    with pytest.raises(ValueError, match="line 1.*out of the header"):
        scalib.read_rule(xlsx(A=[header, [0, 0.25], [1, 0.9]]))


def test_sizes_are_checked_before_loading():
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    full = repeated('office:value-type="float" office:value="1"')
    for book in xlsx(far, A=DIAGRAM), ods(full, A=DIAGRAM), archive({"a.xml": bytes(2**27 + 1)}):
        with pytest.raises(ValueError, match="over the limit"):
            scalib.read_diagram(book)
    assert scalib.read_diagram(ods(repeated(""), A=DIAGRAM)).tolist() == DIAGRAM


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ValueError, match="pip install python-calamine"):
        scalib.read_rule(xlsx(A=DIAGRAM))
    monkeypatch.setattr(sys, "platform", "emscripten")
    with pytest.raises(ValueError, match="in the browser; save as CSV") as caught:
        scalib.read_rule(xlsx(A=DIAGRAM))
    assert "pip" not in str(caught.value)
