"""The default database's files, and constants at a temperature, as NETPATH has them from PHREEQE."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from models.core.data import read_table
from models.core.system import ChemicalSystem, Constant
from models.numerics.arrays import Floats

DATABASE = Path(__file__).with_name("database.dat")
DATABASE_NAME = "aquadeck's default, from WATEQF's constants; not the 1980 database"

KELVIN = 273.15
LN_10 = float(np.log(10.0))
_GAS_CONSTANT_KCAL = 0.00198719


def with_modern_names(database: ChemicalSystem) -> ChemicalSystem:
    """The default database as read, with the names that eight columns cannot hold."""
    rows = {(row["kind"], row["label"]): row for row in read_table(__file__, "database.tsv")}
    names = {one.name: rows["species", one.name]["name"] for one in database.species}

    def renamed(terms: Mapping[str, float]) -> dict[str, float]:
        return {names[label]: coefficient for label, coefficient in terms.items()}

    species = [
        replace(one, name=names[one.name], formed_from=renamed(one.formed_from)) for one in database.species
    ]
    phases = [
        replace(
            one,
            name=row["name"],
            formula=row["formula"],
            dissolves_to=renamed(one.dissolves_to),
            constant=one.constant and replace(one.constant, doubt=row["doubt"]),
        )
        for one in database.phases
        for row in [rows["phase", one.name]]
    ]
    elements = [replace(one, name=one.name.capitalize()) for one in database.components]
    return ChemicalSystem(DATABASE_NAME, tuple(elements), tuple(species), tuple(phases), database.options)


def expressions(constants: Sequence[Constant | None]) -> Floats:
    """Each constant as the six terms of an expression, which can hold van 't Hoff's equation too."""
    rows = []
    for constant in (one or Constant() for one in constants):
        slope = constant.enthalpy_kcal / (_GAS_CONSTANT_KCAL * LN_10)
        rows.append(constant.analytic or (constant.log_k_25c + slope / (25 + KELVIN), 0, -slope, 0, 0, 0))
    return np.array(rows, dtype=np.float64).reshape(-1, 6)


def log_k(terms: Floats, temperature_c: Floats) -> Floats:
    """Samples by constants."""
    kelvin = temperature_c[:, None] + KELVIN
    a, b, c, d, e, f = terms.T
    values: Floats = a + b * kelvin + c / kelvin + d * np.log10(kelvin) + e / kelvin**2 + f * kelvin**2
    return values


def debye_huckel(temperature_c: Floats) -> tuple[Floats, Floats]:
    """A and B, from the density and permittivity of water."""
    t, kelvin, below_critical = temperature_c, temperature_c + KELVIN, 374.11 - temperature_c
    root = np.cbrt(below_critical)
    density = (1 + 0.1342489 * root - 0.003946263 * below_critical) / (
        3.1975 - 0.3151548 * root - 0.001203374 * below_critical + 7.48908e-13 * (below_critical**2) ** 2
    )
    permittivity = np.where(
        t < 100,
        87.74 + t * (-0.4008 + t * (9.398e-4 - 1.41e-6 * t)),
        5321 / kelvin + 233.76 + kelvin * (-0.9297 + kelvin * (1.417e-3 - 8.292e-7 * kelvin)),
    )
    ratio = np.sqrt(density / (permittivity * kelvin))
    return 1.8246e6 * ratio / (permittivity * kelvin), 50.29 * ratio


def each_times(rows: Floats, matrix: Floats) -> Floats:
    """Each sample's row times the matrix. One large product would round differently for each chunk size."""
    product: Floats = (np.ascontiguousarray(rows)[:, None, :] @ matrix)[:, 0]
    return product
