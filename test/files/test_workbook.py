import datetime as dt
import io
import re
import zipfile

import openpyxl
import pytest
from cranes import path_in_degrees

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.files import read_path

HEADER = ["Slew angle (°)", "Trolley [m]", "Hoist [m]"]
ROWS = [HEADER, [0, 2.4, 5.5], [-7.5, 12, 4.125]]
PATH = path_in_degrees(*ROWS[1:])
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def edited(content, old, new):
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert re.search(old, source.read(SHEET))
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, re.sub(old, new, part) if name == SHEET else part)
    return result.getvalue()


def test_the_table_is_found_on_any_visible_sheet_and_anywhere_on_it(saved):
    shifted = [["Monday"], [], *([None, *row] for row in ROWS)]
    content = workbook(notes=[["Stop", "at noon"]], hidden=ROWS[:2], lift=shifted)
    with pytest.warns(UserWarning, match="passed over") as notes:
        assert read_path(saved(content, "lift.xlsx")) == PATH
    assert "sheets passed over: 'notes', 'hidden' (hidden)" in str(notes[0].message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'<row r="3">', b'<row r="3" hidden="1">', "hidden rows .*: 3$"),
        (b'<row r="2">', b'<row hidden="true">', "hidden rows .*: 2$"),
        (b'<row r="3">', b'<row r="3" ht="0" customHeight="1">', "hidden rows .*: 3$"),
        (
            b"<sheetData>",
            b'<cols><col min="3" max="16384" hidden="1"/></cols><sheetData>',
            r"hidden columns .*: 'Hoist \[m\]'$",
        ),
    ],
)
def test_hidden_rows_and_columns_are_read_and_named(saved, old, new, message):
    with pytest.warns(UserWarning, match=f"sheet 'lift': {message}"):
        assert read_path(saved(edited(workbook(lift=ROWS), old, new))) == PATH


@pytest.mark.filterwarnings("error")
def test_a_plain_workbook_with_a_spare_empty_sheet_needs_no_warning(saved):
    assert read_path(saved(workbook(lift=ROWS, spare=[]))) == PATH


def test_cells_beside_the_table_are_named(saved):
    with pytest.warns(UserWarning, match="columns passed over: no. 5"):
        assert read_path(saved(workbook(lift=[*ROWS[:2], [*ROWS[2], None, "slowly"]]))) == PATH


def test_numbers_that_were_typed_as_text_are_read(saved):
    assert read_path(saved(workbook(lift=[HEADER, ["0", "2,4", " 5,5"], ROWS[2]]))) == PATH


def test_a_wrongly_stated_size_cuts_no_row_off(saved):
    assert read_path(saved(edited(workbook(lift=ROWS), b'ref="A1:C3"', b'ref="A1:B2"'))) == PATH


def test_formulas_give_their_stored_results_and_empty_text_is_empty(saved):
    content = workbook(lift=[*ROWS[:2], [-7.5, "=6*2", 4.125], ['=""']])
    content = edited(content, rb"<f>6\*2</f><v( ?/|></v)>", b"<f>6*2</f><v>12</v>")
    assert read_path(saved(edited(content, b'<c r="A4">', b'<c r="A4" t="str">'))) == PATH


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"a": ROWS, "b": ROWS}, "sheet 'a' and .*sheet 'b' both fit"),
        ({"a": [*ROWS, ["=A2", "=B2", "=C2"]]}, "sheet 'a', row 4.*'=A2'"),
        ({"a": [HEADER, [0, dt.date(2024, 4, 2), 5]]}, "row 2.*2024-04-02"),
        ({"a": [HEADER, [0, True, 5]]}, "row 2.*True"),
        ({"a": []}, "is empty"),
        ({f"s{number}": [] for number in range(201)}, "limit of 200"),
    ],
)
def test_an_unclear_workbook_is_refused(saved, sheets, message):
    with pytest.raises(PathError, match=message):
        read_path(saved(workbook(**sheets)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 33 * 2**20, "unpacks beyond the limit"),
        (b'<row r="3">', b'<row r="999999999">', "limits are 1048576 rows"),
        (b"</sheetData>", b"<row", "cannot read .* as an .xlsx"),
    ],
    ids=["zip bomb", "far row", "broken XML"],
)
def test_a_bloated_or_damaged_workbook_is_refused(saved, old, new, message):
    with pytest.raises(PathError, match=message):
        read_path(saved(edited(workbook(lift=ROWS), old, new)))


def test_a_cut_off_workbook_is_refused(saved):
    with pytest.raises(PathError, match="cannot read"):
        read_path(saved(workbook(lift=ROWS)[:2000]))
