"""A compared water as tables, for terminals, notebooks and the report."""

from collections.abc import Iterable, Sequence

from aquadeck import registry
from aquadeck.outputs.display import Cell, Figures, Table
from aquadeck.tasks.compare.side_by_side import Attribution, ComparedWater, Row
from aquadeck.tasks.compare.summary import LARGE_SET, Summary

CAUSES = ("equilibrium constant", "activity coefficients", "complexation", "input conversion", "known bug")

_GROUPS = {
    "The water": ("ionic_strength", "pe", "log_pco2"),
    "Free ions": ("free_ion",),
    "Activity coefficients": ("gamma",),
    "Main complexes": ("complex",),
}
_MINERALS_EXPLAINED = 10
_LOGARITHMS = ("pe", "log_pco2", "saturation_index")


def key_to(programs: Iterable[str]) -> list[str]:
    """What a column is, where its name does not say all."""
    titled = [program for program in registry.programs() if program.title and program.name in programs]
    return [f"{program.name} is {program.title}." for program in titled]


def opening(summary: Summary) -> list[str | Table]:
    return [f"Summary of {summary.count} waters", *summary.tables()] if summary.count >= LARGE_SET else []


def parts_of(water: ComparedWater) -> list[str | Table]:
    attributions = water.attributions_of(water.nearest_saturation(_MINERALS_EXPLAINED))
    explained = [attribution for attribution in attributions if attribution.is_notable]
    shown = [
        *speciation_tables(water),
        index_table(water),
        attribution_table("Why they differ, for the minerals nearest saturation", explained),
        Table(("Notes",), [(f"{names}: {note}",) for names, note in notes(water)]),
    ]
    return [heading(water), *(table for table in shown if table.rows)]


def heading(water: ComparedWater) -> str:
    run = next(iter(water.converged.values()), None)
    conditions = f" ({run.temperature_c:g} C, pH {run.ph:g})" if run and run.temperature_c is not None else ""
    return f"{water.number}. {water.title}{conditions}"


def notes(water: ComparedWater) -> list[tuple[str, str]]:
    """What each program dropped, assumed, refused or warned of."""
    programs: dict[str, list[str]] = {}
    for program, run in water.runs.items():
        for note in run.notes:
            programs.setdefault(note, []).append(program)
    return [(", ".join(names), note) for note, names in programs.items()]


def speciation_tables(water: ComparedWater) -> list[Table]:
    bases = {run.basis for run in water.converged.values()}
    by_litre = [program for program, run in water.converged.items() if run.basis == "mol/L"]
    unit = f"mol/kg; mol/L in {' and '.join(by_litre)}" if len(bases) > 1 else "".join(bases)
    tables = []
    for caption, quantities in _GROUPS.items():
        if rows := [row for row in water.rows if row.quantity in quantities]:
            is_amount = quantities[0] in ("free_ion", "complex")
            tables.append(_table(f"{caption} ({unit})" if is_amount else caption, water, rows))
    return tables


def index_table(water: ComparedWater) -> Table:
    key = " (? rests on a doubtful constant of a rebuilt table)" * any(row.doubtful for row in water.indices)
    return _table(f"Saturation indices{key}", water, water.indices)


def attribution_table(caption: str, attributions: Iterable[Attribution]) -> Table:
    rows = [
        [
            attribution.mineral,
            f"{attribution.program} - {attribution.reference}",
            *(_logarithm(value, 3) for value in (attribution.difference, *(attribution.parts or ()))),
            *([] if attribution.parts else [None] * len(CAUSES)),
        ]
        for attribution in attributions
    ]
    return Table(("", "", "difference", "log K", "gammas", "complexes", "input", "bug"), rows, caption)


def _table(caption: str, water: ComparedWater, rows: Sequence[Row]) -> Table:
    programs = [program for program in water.converged if any(program in row.values for row in rows)]
    remarks = ["; ".join(filter(None, ["signs differ" * row.signs_differ, row.remark])) for row in rows]
    cells: list[list[Cell]] = [
        [row.name, *(_value(row, program) for program in programs), _spread(row), *[remark] * any(remarks)]
        for row, remark in zip(rows, remarks, strict=True)
    ]
    return Table(["", *programs, "spread", *[""] * any(remarks)], cells, caption)


def _value(row: Row, program: str) -> Figures | None:
    if (value := row.values.get(program)) is None:
        return None
    if row.quantity in _LOGARITHMS:
        deviation = f" ± {row.deviations[program]:.2f}" if program in row.deviations else ""
        return Figures("? " * (program in row.doubtful) + _logarithm(value, 2) + deviation)
    return Figures(f"{value:.3e}" if row.quantity in ("free_ion", "complex") else f"{value:#.4g}")


def _spread(row: Row) -> Figures | None:
    if row.spread is None:
        return None
    if row.quantity in _LOGARITHMS:
        return _logarithm(row.spread, 2)
    least = min(row.values.values())
    if row.spread < least:
        return Figures(f"{100 * row.spread / least:.1f} %")
    return Figures(f"{1 + row.spread / least:.2g}-fold") if least > 0 else None


def _logarithm(value: float, decimals: int) -> Figures:
    return Figures(f"{value:z.{decimals}f}")
