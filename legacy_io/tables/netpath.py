"""The .lon file of NETPATH's program DB (Plummer, Prestemon and Parkhurst, 1994), in both its layouts."""

import re

from legacy_io.cards.text import Text
from legacy_io.tables.grid import CellPlace, Grid, GridBuilder
from models.core.provenance import Diagnostic, InputError

# A well's 41 values in order. `{}` stands for its unit, and `{neutral}` for that of what has no charge.
_VALUES = (
    "Temperature (C)|pH|Dissolved oxygen ({neutral})|Carbon|Tritium|H2S ({neutral} as S)|Ca ({})|Eh (V)|Mg "
    "({})|Na ({})|K ({})|Cl ({})|SO4 ({})|F ({})|SiO2 ({neutral})|Br ({})|B ({neutral})|Ba ({})|Li ({})|Sr "
    "({})|Fe ({})|Mn ({})|NO3 ({} as N)|NH4 ({} as N)|PO4 ({} as P)|DOC ({neutral})|Conductance (uS/cm)|"
    "Density (g/cm3)|13C|14C|34S of sulphate|34S of sulphide|2H|18O|CH4|87Sr/86Sr|Al ({})|N2|15N of N2|"
    "15N of nitrate|15N of ammonium"
)
# What the first three digits of a well's first line choose.
_UNITS = ("mmol/L", "meq/L", "mg/L", "ppm", "mmol/kg water")
_PE_FROM = ("none", "Eh", "oxygen", "Sato", "sulphide")
_CARBON = ("Alkalinity ({} as HCO3)", "Carbonate alkalinity ({} as HCO3)", "DIC ({neutral} as HCO3)")
_WELL = re.compile(r"[0-4 ][0-4 ][0-3 ][0-9 ]")


def grid_of_lon(text: Text) -> Grid:
    builder = GridBuilder(text.name, "a .lon file of NETPATH")
    lines = list(enumerate(text.lines, 1))
    has_one_to_a_line = lines[0][1].startswith("2.14")
    # Before the values: the name, the position, two counts in version 2.14, and five lines of address.
    first, length = (9, 51) if has_one_to_a_line else (7, 17)
    for start in range(has_one_to_a_line, len(lines), length):
        well = lines[start : start + length]
        number, name = well[0]
        if not any(line.strip() for _, line in well):
            continue
        if not _WELL.match(name) or len(well) < length - 1:
            message = f"expected a well of {length} lines, which starts with the digits of its four flags"
            raise InputError([Diagnostic(CellPlace(text.name, number), message)])
        if has_one_to_a_line:
            cells = [(n, line[:15]) for n, line in well[first:]]
        else:
            cells = [(n, line[at : at + 10]) for n, line in well[first:] for at in range(4, 61, 14)]
        _add_well(builder, number, name, [(n, cell.strip(" *")) for n, cell in cells])
    return builder.finish()


def _add_well(builder: GridBuilder, number: int, name: str, cells: list[tuple[int, str]]) -> None:
    unit_flag, redox, carbon_flag = (int(digit.strip() or 0) for digit in name[:3])
    unit = _UNITS[unit_flag]
    # NETPATH takes an alkalinity "as CaCO3" only for a mass.
    as_caco3 = "Alkalinity ({} as CaCO3)" if unit in ("mg/L", "ppm") else _CARBON[0]
    carbon = (*_CARBON, as_caco3)[carbon_flag]
    row = builder.add_row(number)
    builder.put(row, "Sample", name[4:36].strip(), number)
    builder.put(row, "Date", name[63:78].strip(), number)
    given = set()
    for heading, (line, cell) in zip(_VALUES.split("|"), cells, strict=False):
        if (
            cell
            and (heading != "Eh (V)" or redox == 1)
            and not (heading.startswith("Dens") and not cell.strip("0."))
        ):
            heading = (carbon if heading == "Carbon" else heading).format(
                unit, neutral=unit.replace("meq", "mmol")
            )
            builder.put(row, heading, cell, line)
            if heading == "Eh (V)" or (cell.strip("0.") and cell[0] != "<"):
                given.add(heading.partition(" (")[0])
    needs = ({"none"}, {"Eh"}, {"Dissolved oxygen"}, {"Dissolved oxygen"}, {"H2S", "SO4"})[redox]
    builder.put(row, "pe from", _PE_FROM[redox] if needs <= given else "none", number)
    if redox and not needs <= given:
        builder.grid.remarks.append(
            (row, None, f"the pe is to come from {_PE_FROM[redox]}, for which there are no data")
        )
