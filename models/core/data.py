"""The ports' own tables: tab-separated files beside their code."""

from pathlib import Path

from models.core.names import parse_reaction
from models.core.system import Constant


def read_table(module_file: str, name: str) -> list[dict[str, str]]:
    """The rows of a table by column heading. Lines that start with # are its notes."""
    lines = Path(module_file).with_name(name).read_text(encoding="utf-8").splitlines()
    headings, *rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return [dict(zip(headings, row, strict=True)) for row in rows]


def constant_of(row: dict[str, str]) -> Constant:
    analytic = tuple(float(term) for term in row["analytic"].split())
    return Constant(
        float(row["log_k_25c"] or 0),
        float(row["enthalpy_kcal"] or 0),
        analytic + (0.0,) * (6 - len(analytic)) if analytic else None,
        row["source"],
    )


def formation_of(species: str, equation: str) -> dict[str, float]:
    """What a reaction with the species on its right forms it from."""
    return {name: -coefficient for name, coefficient in parse_reaction(equation).items() if name != species}


def dissolution_of(equation: str) -> tuple[str, dict[str, float]]:
    """The formula that a reaction starts with, and what it dissolves to."""
    (formula, _), *products = parse_reaction(equation).items()
    return formula, dict(products)
