"""Tables with one result to a row, or one sample to a column, turned into one sample to a row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from legacy_io.tables import nwis
from legacy_io.tables import vocabulary as keys
from legacy_io.tables.flags import FLAG_WORDS, signs_of
from legacy_io.tables.grid import CellPlace, Grid, GridBuilder, text_of_cell
from legacy_io.tables.headings import IncompleteHeadingError, plain_spelling, read_heading
from legacy_io.tables.numbers import Cell, Qualifier, is_missing, is_number, qualifier_of
from legacy_io.tables.rows import LOOKAHEAD, UNITS_LABEL, Row, grid_of_rows, holds_units
from models.core.analysis import SOLUTES
from models.core.provenance import Diagnostic, InputError, Place, file_error

# The headings of each part of a result, in letters and digits alone. The first that is there is used. They
# are those of USGS Samples, the Water Quality Portal, NWIS, EQuIS and England's Environment Agency.
_ROLES = {
    "name": "resultcharacteristic characteristicname characteristic determinanddefinition determinandlabel "
    "determinand chemicalname analytename analyte parametername parameter param constituent compound "
    "variable component chemname test",
    "code": "usgspcode parmcd parametercode pcode",
    "value": "resultmeasure resultmeasurevalue resultva resultvalue reportresultvalue result value "
    "concentration conc measurement amount",
    "unit": "resultmeasureunit resultmeasuremeasureunitcode determinandunitlabel resultunit resultunits "
    "reportresultunit unit units uom",
    "basis": "resultmethodspeciation methodspeciationname methodspeciation speciation",
    "fraction": "resultsamplefraction resultsamplefractiontext samplefraction fraction totalordissolved "
    "totalorfiltered",
    "condition": "resultresultdetectioncondition resultdetectionconditiontext remarkcd "
    "resultqualifiernotation prefix sign operator",
    "flag": "resultmeasurequalifiercode measurequalifiercode interpretedqualifiers labqualifiers qualifiers "
    "qualifier resultqualifier labqualifier qual flags flag remark remarkcode q",
    "detected": "detectflag detected detect censored nondetect",
    "limit": "detectionlimitmeasurea detectionquantitationlimitmeasuremeasurevalue rptlevva "
    "reportingdetectionlimit reportinglimit detectionlimit rl lor eql mdl lod dl",
    "limit unit": "detectionlimitmeasureunita detectionquantitationlimitmeasuremeasureunitcode "
    "detectionlimitunit",
    "matrix": "activitymedia activitymedianame",
    "sample": "activityactivityidentifier activityidentifier syssamplecode sampleid samplename sample "
    "samplecode sampleno samplenumber clientsampleid fieldid labsampleid labid",
    "site": "locationidentifier monitoringlocationidentifier siteno samplesamplingpointnotation sysloccode "
    "siteid site sitename stationid station stationname wellid well locationid location borehole",
    "date": "activitystartdate sampledt samplesampledatetime sampledate datesampled samplingdate "
    "collectiondate datetime date",
    "time": "activitystarttime activitystarttimetime sampletm sampletime time",
    "depth": "activitydepthheightmeasure activitydepthheightmeasuremeasurevalue sampledepth depth",
    "matrix code": "mediumcd",
}
_SAMPLE_ROLES = ("sample", "site", "date", "time", "depth", "matrix code")


def key_of(heading: str) -> str | None:
    """The quantity that a heading names, even if it lacks a unit."""
    try:
        read = read_heading(heading)
    except IncompleteHeadingError as error:
        return error.key
    return read.key if read else None


def roles_of(rows: Sequence[Row], renames: Mapping[str, str]) -> tuple[int, dict[str, int]] | None:
    """For a table with one result to a row: the index of its headings, and the column of each part."""
    for start, (_, cells) in enumerate(rows[:LOOKAHEAD]):
        texts = [renames.get(text.casefold(), text) for text in map(text_of_cell, cells)]
        squeezed = [re.sub(r"[^a-z0-9]", "", text.lower()) for text in texts]
        if not {*squeezed} & {*_ROLES["value"].split()}:
            continue
        found = {role: [n for n in names.split() if n in squeezed] for role, names in _ROLES.items()}
        roles = {role: squeezed.index(names[0]) for role, names in found.items() if names}
        is_single = squeezed.count(found["value"][0]) == 1  # if not, each of them is a sample
        if is_single and roles.keys() & {"name", "code"}:
            has_solutes = len(texts) < 100 and any(key_of(text) in SOLUTES for text in texts)
            return None if has_solutes else (start, roles)
    return None


def grid_of_results(table: Grid, roles: dict[str, int], descriptions: Mapping[str, str]) -> Grid:
    builder = GridBuilder(table.name, "a table with one result to a row")
    builder.grid.is_export = not roles.keys().isdisjoint({"code", "matrix", "condition"})
    if (
        roles.keys().isdisjoint({"sample", "site"})
        and 0 not in roles.values()
        and not _is_group(table.headings[0])
    ):
        roles = roles | {"sample": 0}
    blank = [""] * len(table)
    parts = {role: table.texts(roles[role]) if role in roles else blank for role in _ROLES}
    values = table.cells(roles["value"])
    limits = table.cells(roles["limit"]) if "limit" in roles else blank
    detected = plain_spelling(table.headings[roles["detected"]]) if "detected" in roles else ""
    signs = signs_of(detected, set(parts["detected"]))
    # Columns beside the results, such as a field pH, repeat for each result of a sample.
    others = [n for n, text in enumerate(table.headings) if n not in roles.values() and table.is_numeric(n)]
    others = [n for n in others if key_of(table.headings[n]) in (keys.PH, keys.TEMPERATURE)]
    samples: dict[tuple[str, ...], int] = {}
    headings: dict[tuple[str, ...], str] = {}
    skipped = 0
    for n, line in enumerate(table.numbers):
        if parts["matrix"][n].lower() not in ("", "water") or parts["matrix code"][n][:1] in ("S", "B"):
            skipped += 1
            continue
        identity = tuple(parts[role][n] for role in _SAMPLE_ROLES)
        if (row := samples.get(identity)) is None:
            row = samples[identity] = builder.add_row(line)
            sample, site, date, *_ = identity
            is_opaque = site and re.fullmatch(r"[0-9a-f-]{36}", sample)  # a UUID tells a reader nothing
            builder.put(row, "Sample", f"{site} {date}".strip() if is_opaque or not sample else sample, line)
            builder.put(row, "Date", date, line)
            for column in others:
                builder.put(row, table.headings[column], table.text(n, column), line)
        value, unit = values[n], parts["unit"][n]
        flag = signs.get(parts["detected"][n]) or parts["condition"][n] or parts["flag"][n]
        if not is_number(value) and Qualifier.BELOW in (qualifier_of(flag), qualifier_of(str(value))):
            value, unit, flag = limits[n], parts["limit unit"][n] or unit, "<"
        described = parts["name"][n], parts["code"][n], parts["fraction"][n], unit, parts["basis"][n]
        if described not in headings:
            headings[described] = _heading(*described, descriptions)
        column = builder.put(row, headings[described], value, line)
        if flag:
            builder.flag(row, column, flag)
    notices = table.notices
    if skipped:
        notices.append(Diagnostic(Place(table.name), f"{skipped} results are not of water, and are not read"))
    if not samples:
        raise InputError(notices)
    return replace(builder.finish(), notices=notices, heading_number=table.heading_number)


def _is_group(heading: str) -> bool:
    return (
        re.search(r"group|class|categ|suite|method|cas\b|^(?:no\.?|#|)$", heading, re.IGNORECASE) is not None
    )


def _heading(
    name: str, code: str, fraction: str, unit: str, basis: str, descriptions: Mapping[str, str]
) -> str:
    code = code.removesuffix(".0").zfill(5) if code else ""
    unit = "" if is_missing(unit) else unit
    known = nwis.HEADINGS.get(code)
    if known and ("/L" not in known or not unit or f"({unit.split()[0].lower()}" in known.lower()):
        return known
    if not name:
        return descriptions.get(code, f"p{code}") if code else "no name"
    fraction = {"D": "dissolved", "F": "dissolved", "T": "total", "N": ""}.get(
        fraction, "" if is_missing(fraction) else fraction
    )
    basis = "" if is_missing(basis) else "as " + basis.removeprefix("as ")
    unit = f"{unit} {basis}".strip()
    return ", ".join(filter(None, [name, fraction])) + f" ({unit})" * bool(unit)


def names_column(rows: Sequence[Row]) -> int | None:
    """For a table with one sample to a column, the column that names the quantities."""
    first = [cells for _, cells in rows[: 4 * LOOKAHEAD]]

    def quantities(cells: Sequence[Cell]) -> set[str | None]:
        words = {cell for cell in cells if isinstance(cell, str) and cell and not is_number(cell)}
        return {key_of(word) for word in words} - {None, *keys.TEXTS}

    widest = max(
        (cells for cells in first[:10]), key=lambda cells: sum(not is_number(c) and c != "" for c in cells)
    )
    across = set() if any(map(is_number, widest)) else quantities(widest[:60])
    if len(across) > 2 or (keys.PH in across and len(across) > 1):  # its sites may be named B, C and K
        return None
    for column in range(3):
        down = quantities([cells[column] for cells in first if len(cells) > column])
        if len(down) > (1 if keys.PH in down else 2) and (keys.PH in down or not across):
            return column
    return None


def grid_of_transposed(name: str, rows: list[Row], names: int) -> Grid:
    """What stands left of the quantities' names is a group or a code. The first row names the samples."""
    width = max(len(cells) for _, cells in rows)
    rows = [row for row in rows if any(cell != "" for cell in row[1][names + 1 :])]  # no titles
    turned: list[Row] = [
        (number, [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in cells])
        for number, cells in enumerate(zip_longest(*(cells for _, cells in rows), fillvalue=""), 1)
    ][names:width]
    turned = [row for row in turned if any(cell != "" for cell in row[1])]
    headings = turned[0][1]
    if key_of(text_of_cell(headings[0])) is None:
        headings[0] = "Sample"
    if headings[1:2] == [""]:  # the samples' names run over two rows
        headings[1] = "Sample"
    if len({*headings}) < 0.67 * (len(headings) - headings.count("")):
        advice = "with --column 'HEADING=Parameter', name its Parameter, Value, Unit and Sample"
        raise file_error(name, f"seems to have one result to a row; {advice}")
    for position, (_, cells) in enumerate(turned[1:], 1):
        labels = [cell for cell in cells[:5] if UNITS_LABEL.fullmatch(text_of_cell(cell))]
        if labels or holds_units(cells):
            turned[position][1][:] = ["" if cell in labels else cell for cell in cells]
            cells[0] = "" if key_of(text_of_cell(headings[0])) in keys.TEXTS else cells[0]
            units = turned.pop(position)[1]
            headings[:] = [h if is_missing(u) else f"{h} ({u})" for h, u in zip(headings, units, strict=True)]
            break
    lines = [number for number, _ in rows]
    grid = grid_of_rows(
        name, [(0, [f"heading {n}" for n in range(len(headings))]), *_with_flags(turned[1:])], True
    )
    notices = [
        Diagnostic(
            CellPlace(name, lines[0], column=(notice.place.card or 1) - 1),
            notice.message.replace("row", "column", 1),
            notice.kind,
        )
        for notice in grid.notices
    ]
    texts = [text_of_cell(cell) for cell in headings]
    shape = "a transposed table, with one sample to a column"
    return replace(
        grid, headings=texts, heading_lines=lines, heading_number=lines[0], shape=shape, notices=notices
    )


def _with_flags(samples: list[Row]) -> list[Row]:
    """A report has a column of qualifiers after each sample's results, or one of signs before them."""
    kept: list[Row] = []
    signs: list[Cell] = []
    for number, cells in samples:
        texts = [text_of_cell(cell) for cell in cells]
        is_labelled = any(FLAG_WORDS.fullmatch(text.lower()) and text not in "<>" for text in texts[:5])
        flags = [
            text if qualifier_of(text) not in (Qualifier.NONE, Qualifier.UNKNOWN) else "" for text in texts
        ]
        if any(map(is_number, texts[1:])) or not (is_labelled or not texts[0]):
            kept.append((number, [f"{s}{text_of_cell(c)}" if s else c for s, c in zip_longest(signs, cells)]))
            signs = []
        elif {*flags} <= {"", "<", ">"} or not kept:
            signs = [*flags]
        else:
            kept[-1][1][:] = [
                f"{text_of_cell(c)} {f}" if f else c for c, f in zip(kept[-1][1], flags, strict=True)
            ]
    return kept
