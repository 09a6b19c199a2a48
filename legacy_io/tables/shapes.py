"""Any table's file, with the user's options, as a grid of one sample to a row."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from legacy_io.cards.text import Input, Text, read_bytes, text_of
from legacy_io.tables import nwis, reshape
from legacy_io.tables.flags import link_flags
from legacy_io.tables.grid import Grid, column_letters, stem, text_of_cell
from legacy_io.tables.headings import plain_spelling
from legacy_io.tables.rows import Row, grid_of_rows, heading_row, numbers_found, rows_of_text
from legacy_io.tables.signature import has_phreeqc_solutions, is_lon, is_workbook
from legacy_io.tables.unit_columns import apply_unit_columns
from legacy_io.tables.units import split_unit
from models.core.provenance import AquadeckError, Diagnostic, Place, file_error
from models.core.wording import listed

# The part of its limit that a value such as <0.01 is taken as.
BELOW_DETECTION = {"zero": 0.0, "half": 0.5, "limit": 1.0}

_DECIMAL_MARKS = {None: "", "point": ".", "comma": ","}
_NADP_HEADINGS = {"dateon", "dateoff"}  # of the National Atmospheric Deposition Program's weekly samples


@dataclass(frozen=True)
class TableOptions:
    """`columns` gives a new heading for each old one, which is in lower case; an empty one leaves it out."""

    units: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    below_detection: str | None = None
    decimal_mark: str = ""


def table_options(
    units: str | None = None,
    columns: Mapping[str, str | None] | Iterable[str] | None = None,
    missing: Iterable[str | float] | float | None = None,
    below_detection: str | None = None,
    decimal: str | None = None,
) -> TableOptions:
    """From the keyword arguments, which may also be spelt as on the command line."""
    if below_detection not in (None, *BELOW_DETECTION):
        raise AquadeckError(
            f"below_detection must be one of {', '.join(BELOW_DETECTION)}, not {below_detection!r}"
        )
    if decimal not in _DECIMAL_MARKS:
        raise AquadeckError(f"decimal must be point or comma, not {decimal!r}")
    if units:
        unit, rest = split_unit(plain_spelling(f" {units}"))
        if unit is None or rest.split()[:1] not in ([], ["as"]):
            raise AquadeckError(f"--units must be a concentration such as mg/L, mmol/L or ppm, not {units!r}")
    if not isinstance(columns, Mapping):
        texts = [columns] if isinstance(columns, str) else [str(text) for text in columns or ()]
        if wrong := [text for text in texts if "=" not in text[1:]]:
            raise AquadeckError(f"--column must be OLD=NEW, as in 'Calc=Ca (mg/L)', not {wrong[0]!r}")
        columns = {old: new for old, _, new in (text.rpartition("=") for text in texts)}
    renames = {" ".join(str(old).split()).casefold(): str(new or "").strip() for old, new in columns.items()}
    renames = {old: "" if new.lower() in ("ignore", "skip", "-") else new for old, new in renames.items()}
    if isinstance(missing, str | int | float):
        missing = str(missing).split(",")
    codes = tuple(str(code).strip().replace("\u2212", "-") for code in missing or ())
    return TableOptions(units or "", renames, codes, below_detection, _DECIMAL_MARKS[decimal])


def read_grid(source: Input, encoding: str | None = None, options: TableOptions | None = None) -> Grid:
    name, content = read_bytes(source)
    return grid_of(name, text_or_workbook(name, content, encoding), options or TableOptions())


def text_or_workbook(name: str, content: bytes | str, encoding: str | None) -> Text | bytes:
    return (
        content
        if isinstance(content, bytes) and is_workbook(content)
        else text_of(name, content, encoding, ())
    )


def grid_of(
    name: str,
    content: Text | bytes,
    options: TableOptions,
    suits: Callable[[Sequence[str]], bool] = lambda _headings: False,
) -> Grid:
    """A table whose own headings the caller `suits` is not reshaped."""
    if isinstance(content, bytes):
        rows, notices = _rows_of_workbook(name, content)
        grid = _shaped(name, rows, options, suits, None)
    elif is_lon(name, content.lines):
        from legacy_io.tables.netpath import grid_of_lon

        grid, notices = grid_of_lon(content), content.notices
    elif has_phreeqc_solutions(content.lines) and not name.lower().endswith((".csv", ".tsv")):
        from legacy_io.tables.phreeqc import grid_of_phreeqc

        grid, notices = grid_of_phreeqc(content), content.notices
    else:
        grid, notices = _shaped(name, rows_of_text(content), options, suits, content), content.notices
    grid.notices[:0] = notices
    grid.missing += options.missing
    grid.decimal_mark = options.decimal_mark
    _rename(grid, options.columns)
    link_flags(grid)
    apply_unit_columns(grid)
    return grid


def _shaped(
    name: str,
    rows: list[Row],
    options: TableOptions,
    suits: Callable[[Sequence[str]], bool],
    text: Text | None,
) -> Grid:
    descriptions = nwis.descriptions(text.lines[:5000]) if text else {}
    if rows and not suits([text_of_cell(cell) for cell in rows[heading_row(rows)][1]]):
        if found := reshape.roles_of(rows, options.columns):
            table = grid_of_rows(name, rows, text is None, found[0])
            grid = reshape.grid_of_results(table, found[1], descriptions)
            return replace(grid, file_headings=table.headings)
        if (names := reshape.names_column(rows)) is not None:
            return reshape.grid_of_transposed(name, rows, names)
    grid = grid_of_rows(name, rows, text is None)
    codes = {n: code for n, heading in enumerate(grid.headings) if (code := nwis.code_of(heading))}
    if meanings := {
        n: known for n, code in codes.items() if (known := nwis.HEADINGS.get(code) or descriptions.get(code))
    }:
        return replace(grid, meanings=meanings, is_export=True, shape="a table of NWIS parameter codes")
    if {heading.lower() for heading in grid.headings} >= _NADP_HEADINGS:
        return replace(grid, is_export=True, missing=("-9", "-9.99"), shape="a table of NADP samples")
    return grid


def _rows_of_workbook(name: str, content: bytes) -> tuple[list[Row], list[Diagnostic]]:
    """The first sheet with a pH, or else with numbers under headings."""
    from legacy_io.tables.workbook import sheets_of

    if not content.startswith(b"PK"):
        raise file_error(name, "is an xls workbook, or a protected one; save it as xlsx or CSV")
    if not (sheets := [sheet for sheet in sheets_of(name, content) if sheet.rows]):
        raise file_error(name, "is empty")

    def merit(rows: list[Row]) -> tuple[bool, bool]:
        has_ph = any(
            str(cell).lower().startswith("ph") and reshape.key_of(str(cell))
            for _, row in rows[:50]
            for cell in row
        )
        return numbers_found(rows) > 0, has_ph

    chosen = max(sheets, key=lambda sheet: merit(sheet.rows))
    others = ", ".join(repr(sheet.title) for sheet in sheets if sheet is not chosen)
    notice = Diagnostic(Place(name), f"the sheet {chosen.title!r} is read, and not {others}", "sheets")
    return chosen.rows, [notice] * bool(others) + chosen.notices


def _rename(grid: Grid, renames: Mapping[str, str]) -> None:
    """A column is named by its heading, with or without its unit, or as in `column C`."""
    for old, new in renames.items():
        spellings: tuple[list[str], ...] = (
            [heading.casefold() for heading in grid.headings],
            [stem(heading).casefold() for heading in grid.headings],
            [f"column {column_letters(n)}".lower() for n in range(len(grid.headings))],
            [plain_spelling(heading) for heading in grid.headings],
        )
        asked = (old, old, old, plain_spelling(old) or old)
        matches = (
            [n for n, own in enumerate(names) if own == name]
            for name, names in zip(asked, spellings, strict=True)
        )
        found = next(filter(None, matches), [])
        if not found and old not in map(str.casefold, grid.file_headings):
            choices = listed([repr(heading) for heading in grid.headings if heading], 40)
            raise file_error(grid.name, f"has no column {old!r} for --column; choose from {choices}")
        if len(found) > 1 and not grid.is_export and new:
            choices = " or ".join(grid.option(column, new) for column in found[:5])
            raise file_error(grid.name, f"has several columns {old!r}; pass {choices}")
        grid.renamed |= dict.fromkeys(found, new)
