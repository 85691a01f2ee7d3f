"""The workbook reader agrees with openpyxl's own, on files that another library wrote."""

import io
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlsxwriter

from wdmsim.errors import InputError
from wdmsim.formats.tables.xlsx import XlsxBook


def written(**options):
    with xlsxwriter.Workbook(stream := io.BytesIO(), options) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        day, hours = (book.add_format({"num_format": own}) for own in ("yyyy-mm-dd", "[h]:mm"))
        sheet.write_row(1, 1, [" Köln & <Ulm> ", 12, -0.5, 1e21, True, None, "12"])
        sheet.write_datetime(4, 0, datetime(2027, 6, 1), day)
        sheet.write_datetime(4, 1, timedelta(hours=30), hours)
        sheet.write_rich_string(4, 2, "Ham", bold, "burg")
        sheet.write_formula(4, 27, "=1+2", None, 3)
        sheet.write_formula(4, 28, "=1/0", None, "#DIV/0!")
    return stream.getvalue()


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}, {"date_1904": True}])
def test_every_kind_of_cell_is_read_as_openpyxl_reads_it(options):
    book = XlsxBook(data := written(**options))
    theirs = openpyxl.load_workbook(io.BytesIO(data), data_only=True).active
    rows = [(*row, *[None] * (29 - len(row))) for row in book.rows(book.sheets[0][1])]
    assert rows == list(theirs.values)
    assert rows[4][:3] == (datetime(2027, 6, 1), timedelta(hours=30), "Hamburg")


def test_a_doctype_is_refused_in_any_encoding():
    text = '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'.encode("utf-16")
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(written())) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, text if "sharedStrings" in name else old.read(name))
    with pytest.raises(InputError, match="entities"):
        XlsxBook(stream.getvalue())
