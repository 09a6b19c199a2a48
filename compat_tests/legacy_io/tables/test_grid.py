"""Tables as people and spreadsheets save them."""

import io

import openpyxl
import pytest

from legacy_io.tables.shapes import read_grid
from models.core.provenance import InputError

PLAIN = "Site,pH,Fe (\u00b5g/L)\nS\u00e8vres,7.5,1250\nWell 2,6.25,<0.5\n"
ROWS = [["Site", "pH", "Fe (\u00b5g/L)"], ["S\u00e8vres", 7.5, 1250], ["Well 2", 6.25, "<0.5"]]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


FORMS = {
    "plain": PLAIN,
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": PLAIN.replace("7.5", '"7,5"')
    .replace("6.25", '"6,25"')
    .replace("<0.5", '"< 0,5"'),
    "tabs": PLAIN.replace(",", "\t"),
    "stated separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "thousands": PLAIN.replace("1250", '"1,250"'),
    "title": "Wells of the county, 1979\n\n" + PLAIN,
    "empty rows and columns": PLAIN.replace("\n", ",,\n,,,,\n\n"),
    "row of units": PLAIN.replace(" (\u00b5g/L)", "\n,,\u00b5g/L"),
    "remark at the end": PLAIN + "Analysed in May\n",
    "utf-16": PLAIN.encode("utf-16"),
    "cp1252": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "marked utf-8": PLAIN.encode("utf-8-sig"),
    "workbook": workbook(data=ROWS),
    "workbook with notes": workbook(notes=[["Read me"]], data=[["Wells"], [], *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_cells(form):
    grid = read_grid(FORMS[form])
    assert grid.headings == ROWS[0]
    assert grid.texts(0) == ["S\u00e8vres", "Well 2"]
    assert grid.read(1).values.tolist() == [7.5, 6.25]
    iron = grid.read(2)
    assert (iron.values.tolist(), iron.below.tolist()) == ([1250, 0.5], [False, True])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;b\n7,5;1.250\n", "row 2, column B (b): 1.250 may have decimals or thousands"),
        ("a;b\n7;1,250\n", "pass --decimal comma"),
        ("a,b\n\n7,some\n", "row 3, column B (b): expected a number, found 'some'"),
        ("a,b\n7,1e999\n", "expected a number below"),
        ("a,b\n7,1.2.3\n", "expected a number, found '1.2.3'"),
        (workbook(data=[["a", "b"], [7, "=A2*2"]]), "expected a number, found '=A2*2'"),
    ],
    ids=range(6),
)
def test_an_unreadable_cell_is_a_located_fault(content, message):
    grid = read_grid(content)
    assert message in f"{grid.place(0, 1)}: {grid.read(1).faults[0]}"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n7,5,3\n", "row 2: expected 2 cells, as there are headings, found 3"),
        ('a,b,c\n1,2,3\n"x,2,3\ny,4,5\n', "row 3: a quotation mark is not closed"),
        ("1,2\n3,4\n", "has no row of headings"),
        ("a,b\n", "has no rows under its headings"),
        (workbook(data=ROWS)[:900], "is a damaged workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as xlsx or CSV"),
    ],
    ids=range(6),
)
def test_a_broken_table_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError) as refusal:
        read_grid(content)
    assert message in str(refusal.value)
