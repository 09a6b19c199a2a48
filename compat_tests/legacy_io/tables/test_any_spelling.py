"""One analysis, written in random shapes, units, spellings and separators."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compat_tests.legacy_io.tables.support import mmol_l, read, refusal

# For each total: its mmol/L, its charge, and its names, each with the grams in a mole of what it is given as.
WATER = {
    "Ca": (1.25, 2, {"Ca": 40.078, "Calcium": 40.078, "Ca\u00b2\u207a": 40.078, "Ca as CaCO3": 100.086}),
    "Mg": (0.4, 2, {"Mg": 24.305, "Magnesium, dissolved": 24.305, "Mg++": 24.305, "Mg as CaCO3": 100.086}),
    "Na": (2.1, 1, {"Na": 22.99, "sodium": 22.99, "Na+": 22.99, "Na_diss": 22.99}),
    "Cl": (1.3, 1, {"Cl": 35.45, "CHLORIDE": 35.45, "Cl-": 35.45, "Cl as CaCO3": 50.043}),
    "SO4": (0.5, 2, {"SO4": 96.056, "Sulphate": 96.056, "SO4-S": 32.06, "S(6)": 96.056}),
    "NO3": (0.1, 1, {"NO3": 62.004, "Nitrate as N": 14.007, "N-NO3": 14.007, "Nitrate-nitrogen": 14.007}),
    "Alkalinity": (3.0, 1, {"HCO3": 61.016, "Total alkalinity as CaCO3": 50.043, "Alk as HCO3": 61.016}),
}
MASSES = {
    "mg/L": 1,
    "mg L-1": 1,
    "mg\u00b7L\u207b\u00b9": 1,
    "g/m3": 1,
    "\u00b5g/l": 1e3,
    "mg/dm3": 1,
    "g/L": 1e-3,
}
EQUIVALENTS = {"meq/L": 1, "ueq/L": 1e3, "mval/l": 1}
MOLES = {"mmol/L": 1, "\u00b5mol/L": 1e3, "mol/m3": 1}


@st.composite
def quantities(draw):
    """A name, a unit and a value for each total, in any order."""
    found = [(draw(st.sampled_from(["pH", "PH", "Field pH"])), "", 7.25)]
    for mmol, charge, names in WATER.values():
        name = draw(st.sampled_from(list(names)))
        units = {unit: mmol * names[name] * scale for unit, scale in MASSES.items()}
        units |= {unit: mmol * charge * scale for unit, scale in EQUIVALENTS.items()}
        if "CaCO3" not in name:
            units |= {unit: mmol * scale for unit, scale in MOLES.items()}
        found.append((name, *draw(st.sampled_from(list(units.items())))))
    return draw(st.permutations(found))


def wide(cells, form="{} ({})"):
    headings = [form.format(name, unit) if unit else name for name, unit, _ in cells]
    return [["Sample", *headings], ["Ash well", *(value for *_, value in cells)]]


def with_a_row_of_units(cells):
    return [list(row) for row in zip(("Sample", "", "Ash well"), *cells, strict=True)]


SHAPES = [
    wide,
    lambda cells: wide(cells, "{} [{}]"),
    lambda cells: wide(cells, "{}_{}"),
    with_a_row_of_units,
    lambda cells: [["Parameter", "Unit", "Ash well"], *cells],
    lambda cells: list(zip(*wide(cells), strict=True)),
    lambda cells: [["Sample", "Analyte", "Units", "Result"], *(["Ash well", *cell] for cell in cells)],
]


def written(rows, separator, title):
    file = io.StringIO()
    file.name = "water.csv"
    csv.writer(file, delimiter=separator).writerows([["Wells of 1979"], []] * title + [*rows])
    file.seek(0)
    return file


@settings(max_examples=70, deadline=None, derandomize=True)
@given(
    quantities(),
    st.sampled_from(SHAPES),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from([".6g", ".5E", ".7f"]),
    st.booleans(),
    st.sampled_from([False, False, False, True]),
)
def test_any_spelling_gives_the_same_totals_or_a_cause(
    found, shape, separator, mark, digits, title, lacks_unit
):
    cells = [(name, unit, format(value, digits).replace(".", mark)) for name, unit, value in found]
    if lacks_unit:
        position = next(n for n, (_, unit, _) in enumerate(cells) if unit)
        cells[position] = cells[position][0], "", cells[position][2]
        assert "expected a unit" in refusal(written(shape(cells), separator, title))
    else:
        (water,) = read(written(shape(cells), separator, title))
        assert (water.title, water.ph) == ("Ash well", 7.25)
        assert mmol_l(water) == pytest.approx({name: own[0] for name, own in WATER.items()}, rel=1e-4)
