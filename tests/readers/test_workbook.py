import datetime
import io
import sys
import zipfile

import openpyxl
import pytest

import drudefit as df
from drudefit.readers.formats import workbook

TABLE = [["eV", "n", "k"], [2, 2, 1], [3, 2, 1]]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_member(content, text):
    with zipfile.ZipFile(buffer := io.BytesIO(content), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("extra.xml", text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        [[], [None, "Film"], *([None, *row] for row in TABLE)],
        [["Energy\n(eV)", "n", "k"], ["2,0", "2,0", " 1,0"], ["3", "2,0", "1,0"]],
        [["eV", "eps'", 'eps"'], [2, 3, 4, None, "a remark"], [3, 3, 4, None, 0.5]],
        [["eV;n;k"], ["2;2;1"], ["3;2;1"]],
    ],
    ids=["offset", "numbers as text", "margin", "pasted into one column"],
)
def test_layout(rows, read):
    assert list(read(xlsx(Data=rows)).eps) == [3 + 4j] * 2


def test_the_only_sheet_with_optical_constants_is_found(read):
    data = read(xlsx(Notes=[["Measured in May"]], Log=[["T", "p"], [300, 1]], Data=TABLE, Empty=[]))
    assert "sheet 'Data'" in data.notes


def test_several_sheets_need_a_choice(read, refusal):
    content = xlsx(Gold=TABLE, Silver=TABLE[:2])
    assert "'Gold', 'Silver' all hold data; choose one with sheet=" in refusal(content)
    assert [len(read(content, sheet=sheet)) for sheet in ("Gold", "silver", 2, "1")] == [2, 1, 1, 2]
    assert "'Gold', 'Silver'" in refusal(content, sheet="Lead")


def test_n_and_k_on_two_sheets(write):
    path = write(xlsx(n=[["eV", "n"], [2, 2]], k=[["eV", "k"], [2, 1]]))
    assert df.load(path, sheet="n", k_source=path).eps[0] == 3 + 4j


@pytest.mark.parametrize("cell", ["#DIV/0!", datetime.date(2024, 5, 1), True, None, "=B2"])
def test_bad_cell_is_named_by_row(cell, refusal):
    assert "row 5 has" in refusal(xlsx(Data=[*TABLE, [], [4, cell, 1]]))


def test_row_of_uncalculated_formulas_is_reported(read):
    assert "never calculated" in read(xlsx(Data=[*TABLE, ["=A3+1", "=B3", "=C3"]])).warnings[0]


def test_damaged_or_swollen_archives(refusal, monkeypatch):
    content = xlsx(Data=TABLE)
    assert "not a readable xlsx" in refusal(content[:2000])
    assert "XML entities" in refusal(with_member(content, '<!DOCTYPE a [<!ENTITY b "c">]>'))
    monkeypatch.setattr(workbook, "MAX_BYTES", 100_000)
    assert "unpacks to more than" in refusal(with_member(content, "0" * 100_000))
    monkeypatch.setattr(workbook, "MAX_CELLS", 5)
    assert "5 cells" in refusal(content)


def test_missing_extra_is_named(samples, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="xlsx extra"):
        df.load(samples / "workbook.xlsx")
