"""Workbooks, SAS transport files and R objects."""

import io
import re
import subprocess
from datetime import date
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

from mtreport.tables import limits, read_table


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, style in (formats or {}).items():
        sheet[cell].number_format = style
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def edited(data, pattern, replacement):
    saved = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as source, ZipFile(saved, "w") as target:
        for part in source.namelist():
            target.writestr(part, re.sub(pattern, replacement, source.read(part)))
    return saved.getvalue()


def test_a_sheet_as_people_lay_it_out(read):
    rows = [
        ["Monthly returns"],
        [],
        [None, "id", "date", "dose", "return", "p"],
        [None, 7, date(1997, 1, 31), 10.0, 0.011, 1e-300],
        [],
        [None, "008", date(1997, 2, 28), 2.5, None, "oops"],
    ]
    table = read(workbook({"B4": "000", "E4": "0.0%"}, Data=rows))
    assert table.columns == ("id", "date", "dose", "return", "p")
    assert table.text("id").tolist() == ["007", "008"]
    assert table.text("dose").tolist() == ["10", "2.5"]
    assert table.dates("date").astype(str).tolist() == ["1997-01-31", "1997-02-28"]
    assert table.has_percent_signs("return")
    assert_array_equal(table.numbers("return"), [0.011, np.nan])
    with pytest.raises(ValueError, match="row 6, column 'p'"):
        table.numbers("p")


def test_choosing_a_sheet(read):
    data = workbook(Cover=[["About"], ["A study"]], One=[["p"], [0.1], [0.2]], Two=[["p"], [0.3]])
    assert read(data).numbers("p").tolist() == [0.1, 0.2]
    assert read(data).notes[0].startswith("Sheet 'One' was read, and not 'Cover', 'Two'.")
    for sheet in ("two", "3"):
        assert read(data, sheet=sheet).numbers("p").tolist() == [0.3]
    with pytest.raises(ValueError, match="Did you mean 'Two'"):
        read(data, sheet="Twoo")
    with pytest.raises(ValueError, match="--sheet does not apply"):
        read("p\n0.1\n", sheet="One")


def test_a_formula_counts_only_once_calculated(read):
    data = workbook(Data=[["id", "p"], ["a", 0.1], ["b", "=B2*2"]])
    empty = rb"<v ?/>|<v></v>"
    assert read(edited(data, empty, b"<v>0.2</v>")).numbers("p").tolist() == [0.1, 0.2]
    for uncalculated in (data, edited(data, empty, b"<v>0</v>")):
        with pytest.raises(ValueError, match=r"row 3.*UNCALCULATED FORMULA"):
            read(uncalculated).numbers("p")


def test_a_wrong_dimension_loses_no_rows(read):
    data = workbook(Data=[["p"], [0.1], [0.2]])
    assert len(read(edited(data, rb'ref="A1:A3"', b'ref="A1:A2"'))) == 2


def test_a_damaged_or_oversized_workbook(read, monkeypatch):
    data = workbook(Data=[["p"], [0.1], [0.2]])
    with pytest.raises(ValueError, match=r"not an .xlsx workbook that can be read"):
        read(data[:-100])
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 2)
    with pytest.raises(ValueError, match="more than 2 cells"):
        read(data)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", len(data))
    with pytest.raises(ValueError, match="GiB"):
        read(data)


@pytest.fixture(params=[5, 8])
def transport(request, tmp_path):
    frame = pd.DataFrame(
        {
            "SITE": ["701", "", "Cafe"] * 10,
            "AVAL": [0.0, np.nan, 10.0] * 10,
            "ADT": [date(1997, 1, 31)] * 30,
            "DATE": [13545.0] * 30,
        }
    )
    pyreadstat.write_xport(frame, tmp_path / "a.xpt", file_format_version=request.param)
    return (tmp_path / "a.xpt").read_bytes()


def test_a_transport_file(read, transport):
    table = read(transport)
    assert (len(table), table.is_numeric("SITE"), table.is_numeric("AVAL")) == (30, False, True)
    assert table.text("SITE").isna().tolist()[:3] == [False, True, False]
    assert_array_equal(table.numbers("AVAL")[:3], [0, np.nan, 10])
    for name in ("ADT", "DATE"):
        assert table.is_dates(name)
        assert str(table.dates(name)[0]) == "1997-01-31"


def test_a_transport_file_in_a_code_page(read, transport):
    table = read(transport.replace(b"Cafe", b"Caf\xe9"))
    assert table.text("SITE")[2] == "Café"
    assert "Windows-1252" in table.notes[0]


@pytest.mark.parametrize("lost", [7, 160])
def test_a_transport_file_cut_short(read, transport, lost):
    with pytest.raises(ValueError, match="cut short"):
        read(transport[:-lost])


@pytest.fixture(scope="module")
def saved_by_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rds")
    script = """
    days <- as.Date(c("1997-01-31", NA))
    frame <- data.frame(p = c(1e-300, NA), site = factor(c("10", NA)), n = 1:2, day = days,
                        time = as.POSIXct("1997-01-31 23:30", tz = "America/New_York"),
                        row.names = c("a", "b"))
    saveRDS(frame, "frame.rds")
    saveRDS(c(a = 0.1, b = 0.2), "vector.rds", compress = "xz")
    saveRDS(matrix(c(1, 2, 0.1, 0.2), 2, dimnames = list(c("a", "b"), c("t", "x"))), "matrix.rds")
    saveRDS(ts(matrix(1:4, 2), start = c(1997, 1), frequency = 12), "ts.rds")
    tokyo <- as.numeric(as.POSIXct(c("1997-01-31", "1997-02-28"), tz = "Asia/Tokyo"))
    saveRDS(structure(matrix(1:4, 2), index = structure(tokyo, tzone = "Asia/Tokyo"),
                      class = c("xts", "zoo")), "xts.rds")
    saveRDS(lm(mpg ~ wt, mtcars), "model.rds")
    saveRDS(data.frame(p = 0.1, p = 0.2, check.names = FALSE), "twice.rds")
    saveRDS(1:2e9, "huge.rds")
    writeBin(head(serialize(frame, NULL), 150), "cut.rds")
    """
    subprocess.run(["Rscript", "-"], input=script, text=True, cwd=folder, check=True)
    return folder


@pytest.mark.r
class TestRds:
    def test_a_data_frame(self, saved_by_r):
        table = read_table(saved_by_r / "frame.rds")
        assert table.text(table.row_names).tolist() == ["a", "b"]
        assert [name for name in table.columns if table.is_numeric(name)] == ["p", "n"]
        assert_array_equal(table.numbers("p"), [1e-300, np.nan])
        assert table.text("site").fillna("missing").tolist() == ["10", "missing"]
        assert table.dates("day").astype(str).tolist() == ["1997-01-31", "NaT"]
        assert str(table.dates("time")[0]) == "1997-01-31"

    @pytest.mark.parametrize("name", ["vector", "matrix"])
    def test_names_become_row_names(self, saved_by_r, name):
        table = read_table(saved_by_r / f"{name}.rds")
        assert table.text(table.row_names).tolist() == ["a", "b"]
        assert table.numbers("x").tolist() == [0.1, 0.2]

    @pytest.mark.parametrize("name", ["ts", "xts"])
    def test_a_time_series(self, saved_by_r, name):
        table = read_table(saved_by_r / f"{name}.rds")
        assert table.dates("date").astype(str).tolist() == ["1997-01-31", "1997-02-28"]
        assert table.numbers(table.columns[2]).tolist() == [3, 4]

    @pytest.mark.parametrize(
        ("name", "message"),
        [("model", "a list"), ("twice", "same name"), ("huge", "limit"), ("cut", "cannot be read")],
    )
    def test_what_is_no_table(self, saved_by_r, name, message):
        with pytest.raises(ValueError, match=message):
            read_table(saved_by_r / f"{name}.rds")
